"""A sample of fish, with a record of what was done to it. Every method takes one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.ages import NOT_READ, AgeRange
from agecomp.arrays import Flags, Floats, Ints, distinct_labels, members_of
from agecomp.columns import BLANK, Columns
from agecomp.errors import InputError
from agecomp.file_options import AGE, LENGTH_UNIT, READER_COLUMNS
from agecomp.findings import Finding, left_out
from agecomp.notes import Note, info, serious
from agecomp.pooling import restart_notes
from agecomp.units import CENTIMETRES
from agecomp.wording import counted

_PER_ROW = ("length", "count", "readings", "measured", "raised", "lower", "upper", "lacks_haul")


class Origin(Protocol):
    """The rows that some fish were read from. Each method gives None if it changes nothing."""

    def where(self, column: str, value: object) -> "Fish | None":
        """The fish of only those rows."""

    def split_by(self, by: str) -> "Fish | None":
        """With a row for each fish in each group, where its readings are in several."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fish:
    """Fish with their lengths, their age readings, and any other columns of the file.

    Make one with `read_fish` or `read_readings`, and pass it to any analysis. The attributes
    below and `where` are for users; the rest is the engine's.

    Attributes
    ----------
    table : DataFrame
        The fish as they were understood, a row for each row of the file that was kept.
    notes : tuple of Note
        What was left out or assumed in reading them.
    columns : mapping of str to str
        The header that was taken for each role, such as "length".
    readers : tuple of str
        The headers of the age readings.

    Examples
    --------
    >>> import agecomp
    >>> fish = agecomp.read_fish(agecomp.examples.fish())
    >>> fish
    The table: 2,000 fish, 500 of them aged
    >>> fish.columns
    {'length': 'length_cm', 'age': 'age'}
    """

    sheet: Columns
    columns: Mapping[str, str]
    length: Floats  # NaN where missing. For a length class, its lower edge.
    count: Floats
    readings: Ints  # Rows × readers, with NOT_READ where there is none.
    readers: tuple[str, ...]
    measured: Floats  # How many of the row's fish belong to the length sample.
    raised: Floats | None = None  # How many caught fish they stand for.
    lower: Floats | None = None  # Edges, where the file gives length classes.
    upper: Floats | None = None
    plus_age: int | None = None
    unit: str = ""
    findings: tuple[Finding, ...] = ()
    remarks: tuple[Note, ...] = ()
    own_hauls: str | None = None  # The column of hauls, where the format itself has them.
    lacks_haul: Flags | None = None  # Rows whose haul there is only a stand-in for unknown ones.
    nestings: Mapping[str, list[str]] = field(default_factory=dict)  # See `nesting`.
    origin: Origin | None = None

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*self.sheet.notes, *self.remarks, *(found.note for found in self.findings))

    @property
    def table(self) -> pd.DataFrame:
        ages = {
            reader: pd.arrays.IntegerArray(column.astype(np.int64), column == NOT_READ)
            for reader, column in zip(self.readers, self.readings.T, strict=True)
        }
        if len(ages) == 1:
            ages = {"age": ages[self.readers[0]]}
        lengths = {} if np.isnan(self.length).all() else {"length": self.length}
        understood = [*self.columns.values(), *self.readers]
        others = self.sheet.frame.drop(columns=understood, errors="ignore")
        return pd.DataFrame({**others, **lengths, **ages, "count": self.count})

    def __repr__(self) -> str:
        total = counted(self.count.sum(), "fish")
        return f"{self.sheet.name}: {total}, {self.number_aged:,.0f} of them aged"

    def where(self, column: str, value: object) -> "Fish":
        """Keep the fish that have one value in a column, such as one year.

        Parameters
        ----------
        column : str
            The column's name.
        value : object
            The value to keep, or a list of them. They are compared as text, in any case.

        Returns
        -------
        Fish
            Those fish. If there are none, `InputError` lists the values that the column has.

        Examples
        --------
        >>> import agecomp
        >>> fish = agecomp.read_fish(agecomp.examples.hauls())
        >>> fish.where("year", 2020).table["year"].unique().tolist()
        [2020]
        """
        if self.origin and (afresh := self.origin.where(column, value)):
            return afresh
        kept = self.take(self.sheet.rows_with(column, value))
        return replace(kept, sheet=self.sheet.where(column, value))

    def ready_for(self, by: str | None) -> "Fish":
        """Groups act on the rows as written, which may have been one for each reading."""
        return (self.origin and by and self.origin.split_by(by)) or self

    @property
    def aged(self) -> Flags:
        """Which rows have a reading."""
        aged = np.zeros(len(self.count), bool)
        for column in self.readings.T:  # Far quicker than `any` along so short an axis.
            aged |= column != NOT_READ
        return aged

    @property
    def number_aged(self) -> float:
        return self.count[self.aged].sum()

    @property
    def middles(self) -> Floats:
        """Lengths, with each class at its middle. An open class is as wide as most others."""
        if self.upper is None:
            return self.length
        widths = self.upper - self.length
        closed = np.isfinite(widths)
        usual = np.median(widths[closed]) if closed.any() else 0.0
        return self.length + np.where(closed, widths, usual) / 2

    @property
    def first_reading(self) -> Ints:
        """Each row's age, by the first reader who read it."""
        first = np.full(len(self.count), NOT_READ, self.readings.dtype)
        for column in self.readings.T[::-1]:
            first = np.where(column == NOT_READ, first, column)
        return first

    @property
    def age_range(self) -> AgeRange:
        """From the lowest reading to the highest."""
        self.require_ages()
        read = self.readings[self.readings != NOT_READ]
        last = int(read.max()) if self.plus_age is None else self.plus_age
        return AgeRange(int(read.min()), last, self.plus_age is not None)

    def require_ages(self) -> None:
        if (self.readings != NOT_READ).any():
            return
        cause = f"{self.sheet.name} has no aged fish."
        if not self.readers:
            cause += ' Call its column "age", or name it with ' + AGE.mention()
            cause += ", or several readers' with " + READER_COLUMNS.mention() + "."
        for found in self.findings:
            if found.left_out:  # They may have been the aged ones.
                cause += " " + found.note
        raise InputError(cause, "file")

    def take(self, rows: Ints | Flags) -> "Fish":
        """Only these rows, with no record of the others."""
        arrays: dict[str, Any] = {name: getattr(self, name) for name in _PER_ROW}
        taken = {name: values[rows] for name, values in arrays.items() if values is not None}
        return replace(self, sheet=self.sheet.take(rows), origin=None, **taken)

    def without(self, flagged: Flags, reason: str) -> "Fish":
        """Leave rows out, and keep a record of them. `reason` is as in "with no length"."""
        if not flagged.any():
            return self
        if flagged.all():
            raise InputError(f"{self.sheet.name} has only rows {reason}.", "file")
        found = (*self.findings, *left_out(self.sheet, flagged, reason))
        return replace(self.take(~flagged), findings=found)

    def without_readers(self, columns: Sequence[str]) -> "Fish":
        """Undo the guess that these columns hold readings."""
        headers = {self.sheet.column(name) for name in columns if "," not in name}
        kept = [name not in headers for name in self.readers]
        if all(kept):
            return self
        readers = tuple(name for name in self.readers if name not in headers)
        return replace(self, readers=readers, readings=self.readings[:, kept])

    def noting(self, *remarks: Note) -> "Fish":
        return replace(self, remarks=(*self.remarks, *remarks))

    def with_lengths(self) -> "Fish":
        """Only the fish that were measured."""
        if "length" not in self.columns:
            self.sheet.require("length")
        return self.without(np.isnan(self.length), "with no length")

    def as_key_for(self, other: "Fish") -> "Fish":
        """In the other's unit of length if both name theirs, and with a note if they lie apart."""
        key = self._in_unit(other.unit)
        ours = key.length[~np.isnan(key.length)]
        theirs = other.length[~np.isnan(other.length)]
        if not (len(ours) and len(theirs)):
            return key
        covered = (ours.min() <= theirs) & (theirs <= ours.max())
        if covered.mean() > 0.25:
            return key
        text = (
            f"CHECK THE UNITS: its lengths run from {ours.min():g} to {ours.max():g}, and most of"
            f" those in {other.sheet.name} lie outside that. Name the unit in both headers, as in"
            ' "length (cm)".'
        )
        return key.noting(serious("key-lengths-apart", text, LENGTH_UNIT))

    def _in_unit(self, unit: str) -> "Fish":
        if not (self.unit and unit) or CENTIMETRES[self.unit] == CENTIMETRES[unit]:
            return self
        factor = CENTIMETRES[self.unit] / CENTIMETRES[unit]
        ends = {"length": self.length, "lower": self.lower, "upper": self.upper}
        scaled: dict[str, Any] = {
            name: np.round(values * factor, 6)
            for name, values in ends.items()
            if values is not None
        }
        note = info("lengths-converted", f"Lengths were changed from {self.unit} to {unit}.")
        return replace(self, unit=unit, **scaled).noting(note)

    def codes(self, columns: str) -> tuple[Ints, list[Any]]:
        """Each row's group, and the groups' names. Several columns are joined by commas."""
        headers = self.sheet.named(columns) or [self.sheet.column(columns)]
        labels = [self.sheet.labels(header) for header in headers]
        if len(labels) == 1:
            return labels[0].codes.astype(np.int64), labels[0].categories.tolist()
        kinds, index = distinct_labels(*(label.codes for label in labels))
        names = [
            " ".join(str(label.categories[code]) for label, code in zip(labels, kind, strict=True))
            for kind in kinds
        ]
        return index, names

    def groups(self, by: str) -> Iterator[tuple[Any, "Fish"]]:
        """Each group's name and fish."""
        codes, names = self.codes(by)
        if len(names) > limits.MOST_GROUPS:
            cause = (
                f'Column "{by}" makes {len(names):,} groups; the limit is {limits.MOST_GROUPS:,}.'
            )
            raise InputError(cause, "by")
        for code, rows in members_of(codes).items():
            yield names[code], self.take(rows)

    def hauls(self, column: str) -> tuple["Fish", Ints]:
        """The fish that have a haul, and its number from 0.

        Hauls are often numbered afresh in each year, trip or area, so those count too.
        """
        codes, names = self.codes(column)
        fish = self
        if BLANK in names:
            blank = codes == names.index(BLANK)
            fish = self.without(blank, "with no haul")
            codes = codes[~blank]
        if column not in fish.nestings:
            restarts = fish.sheet.restarts(column)
            fish = replace(fish, nestings={**fish.nestings, column: restarts.sure})
            fish = fish.noting(*restart_notes(column, restarts))
        outer_codes = [fish.codes(header)[0] for header in fish.nesting(column)]
        return fish, distinct_labels(codes, *outer_codes)[1]

    def nesting(self, column: str) -> list[str]:
        """The columns under which the hauls' numbers restart. `hauls` settles that, once."""
        return self.nestings[column]
