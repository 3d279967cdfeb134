"""Files of fish, and files of repeated age readings."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.files.assemble import assemble_fish
from agecomp.files.filters import filtered_alike
from agecomp.files.layout import Wanted, find_layout
from agecomp.files.long_readings import from_long
from agecomp.files.options import FileOptions, with_roles
from agecomp.files.reader_columns import find_readers
from agecomp.files.sheet import Sheet
from agecomp.files.source import Source, open_sheet
from agecomp.fish import Fish
from agecomp.notes import info


def read_fish(
    source: Source | list[Source],
    options: FileOptions | None = None,
    *,
    readers: Sequence[str] | None = None,
) -> Fish:
    """Read lengths, and ages where they were read, from a file or DataFrame.

    Every analysis reads a file by itself. Call this first to settle what the file leaves open, to
    see how it was understood, or to keep only some of its fish.

    Parameters
    ----------
    source : path, open file, DataFrame or list of these
        Delimited text, a workbook (xlsx, xls or ods), or a DATRAS exchange file. It has a row for
        each fish, with `length`, `age` where it was read, and `count` if a row stands for several.
        It may instead have a row for each length and a column for each age, or a row for each
        reading. The usual other names of columns are found unaided. A list holds the HH, HL and
        CA files of one DATRAS download.
    options : FileOptions, optional
        Settles what the file leaves open, such as which column holds the lengths.
    readers : sequence of str, optional
        The columns of several readings of each fish, if they are not found unaided.

    Returns
    -------
    Fish
        Its `table` has the file's other columns, then `length`, `age` (or a column for each
        reader) and `count`. Its `notes` say what was left out or assumed.

    Raises
    ------
    InputError
        If the file or one of its cells cannot be used. The message names the row and column.

    Examples
    --------
    >>> import io
    >>> import agecomp
    >>> text = io.StringIO("Snapper survey\\nTL (cm);Age\\n31,5;2\\n40;NA\\n44;5\\n")
    >>> fish = agecomp.read_fish(text)
    >>> fish.columns
    {'length': 'TL (cm)', 'age': 'Age'}
    >>> fish.table
       length   age  count
    0    31.5     2    1.0
    1    40.0  <NA>    1.0
    2    44.0     5    1.0
    """
    return open_fish(source, options, Wanted(readers or ()))


def read_readings(
    source: Source, options: FileOptions | None = None, *, readers: Sequence[str] | None = None
) -> Fish:
    """Read repeated age readings: a column for each reader, or a row for each reading.

    Parameters
    ----------
    source : path, open file or DataFrame
        Delimited text, a workbook, a SmartDots export or an AgeingError .dat file. It has a row
        for each fish and a column for each reader, or the columns `fish`, `reader` and `age`.
    options : FileOptions, optional
        Settles what the file leaves open, such as which sheet to read.
    readers : sequence of str, optional
        The readers to use, by their columns or names. The default is all that are found.

    Returns
    -------
    Fish
        The fish that have a reading, ready for `agreement` and `fit_readers`. Its `table` has the
        file's other columns, then a column for each reader, and `count`. Lengths are not read.

    Raises
    ------
    InputError
        If the file or one of its cells cannot be used. The message names the row and column.

    Examples
    --------
    >>> import io
    >>> import agecomp
    >>> text = io.StringIO("fish,reader,age\\n1,Ana,3\\n1,Ben,4\\n2,Ana,7\\n2,Ben,7\\n")
    >>> agecomp.read_readings(text).table
      fish  Ana  Ben  count
    0    1    3    4    1.0
    1    2    7    7    1.0
    """
    return open_fish(source, options, Wanted(readers or (), only_readings=True))


def open_fish(
    source: Source | list[Source],
    options: FileOptions | None,
    wanted: Wanted,
    beside: Columns | None = None,
) -> Fish:
    """Read what one analysis wants. A filter's column may be only in the table `beside` this."""
    return fish_from_sheet(open_table(source, options, wanted, beside), wanted)


def open_table(
    source: Source | list[Source],
    options: FileOptions | None,
    wanted: Wanted,
    beside: Columns | None = None,
) -> Sheet:
    fits = _has_repeated_readings if wanted.only_readings else _has_lengths_or_ages
    return open_sheet(source, options, fits, beside)


def open_key(source: Source, options: FileOptions, readers: Sequence[str] = ()) -> Fish:
    """Another sample, which may name its columns as the main one does, or in the usual way."""
    alike = replace(options, sheet=None, where={})
    usual = FileOptions(
        decimal=options.decimal,
        encoding=options.encoding,
        missing=options.missing,
        round_ages=options.round_ages,
    )
    try:
        sheet = filtered_alike(open_table(source, alike, Wanted()), options.where)
        for role in alike.columns.keys() - {"fish", "ignore", "other", "second_age"}:
            sheet.find(role)
        return fish_from_sheet(sheet, Wanted(readers))
    except InputError:
        if isinstance(source, io.IOBase) and source.seekable():
            source.seek(0)
        sheet = filtered_alike(open_table(source, usual, Wanted()), options.where)
        return fish_from_sheet(sheet, Wanted())


def with_second_age(options: FileOptions, column: str | None) -> FileOptions:
    """Keep a second method's column from being taken for a reader's."""
    return with_roles(options, second_age=column) if column else options


def with_other_columns(options: FileOptions, headers: Sequence[str]) -> FileOptions:
    """Likewise for columns that an analysis has a use for, such as known ages."""
    return with_roles(options, other=",".join(headers)) if headers else options


def as_fish(
    data: Fish | Source, second_age: str | None = None, by: str | None = None, unused: str = ""
) -> Fish:
    """The fish that a public function was given, read first if need be. See `Wanted`."""
    if isinstance(data, Fish):
        return data.ready_for(by)
    return open_fish(data, with_second_age(FileOptions(), second_age), Wanted(by=by, unused=unused))


def as_readings(data: Fish | Source, by: str | None = None, others: Sequence[str] = ()) -> Fish:
    """Like `as_fish`, but only the fish that have a reading."""
    if isinstance(data, Fish):
        return _with_readings(data.ready_for(by))
    options = with_other_columns(FileOptions(), others)
    return open_fish(data, options, Wanted(only_readings=True, by=by))


def _with_readings(fish: Fish) -> Fish:
    return fish.without(~fish.aged, "with no reading")


def fish_from_sheet(sheet: Sheet, wanted: Wanted) -> Fish:
    """The fish of a table in any layout. A table without ages must have lengths."""
    try:
        layout = find_layout(sheet, wanted)
        fish = assemble_fish(layout)
    except InputError as fault:
        # A doubt about what one row is stands, whichever columns are used.
        if not wanted.unused or fault.setting in ("count", "fish"):
            raise
        return _without_the_unused(sheet, wanted, fault)
    if wanted.only_readings:
        fish = _with_readings(fish)
    # Some rows decide what the others mean: they may hold a plus group, or the same fish.
    if fish.plus_age is not None or layout.rows.shape == "readings":
        fish = replace(fish, origin=_Origin(sheet, wanted, layout.rows.shape == "readings"))
    return fish


def _without_the_unused(sheet: Sheet, wanted: Wanted, fault: InputError) -> Fish:
    options = with_roles(sheet.options, **{wanted.unused: ""})
    readers = () if wanted.unused == "age" else wanted.readers
    try:
        fish = fish_from_sheet(replace(sheet, options=options), Wanted(readers, by=wanted.by))
    except InputError as second_fault:
        # If the column cannot be done without after all, its own fault is the one to mend.
        raise (second_fault if ", row " in second_fault.message else fault) from None
    text = f"The {wanted.unused}s could not be read, and are not needed here. "
    return fish.noting(info("column-not-read", text + fault.message))


@dataclass(frozen=True)
class _Origin:
    """The rows as written, from which the fish can be read afresh. See `fish.Origin`."""

    sheet: Sheet
    wanted: Wanted
    has_a_row_a_reading: bool

    def where(self, column: str, value: object) -> Fish | None:
        if not self.sheet.has(column):
            return None
        return fish_from_sheet(self.sheet.where(column, value), self.wanted)

    def split_by(self, by: str) -> Fish | None:
        if not self.has_a_row_a_reading or by == self.wanted.by:
            return None
        return fish_from_sheet(self.sheet, self.wanted._replace(by=by))


def _has_lengths_or_ages(sheet: Sheet) -> bool:
    return any(sheet.find_first(role) for role in ("length", "age"))


def _has_repeated_readings(sheet: Sheet) -> bool:
    try:
        rows = from_long(sheet) or find_readers(sheet)
    except InputError:
        return True  # It has readings, but not which to use.
    return len(rows.readers) > 1
