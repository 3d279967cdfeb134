"""What a file holds, as users see it before they compute on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agecomp.errors import InputError
from agecomp.files import vocabulary
from agecomp.files.fish_file import fish_from_sheet, open_table
from agecomp.files.fish_ids import Evidence, fish_key, id_columns
from agecomp.files.layout import Layout, Wanted, find_layout
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.smartdots import is_smartdots
from agecomp.files.source import Source
from agecomp.files.vocabulary import Level
from agecomp.files.written import EVERY_ROW
from agecomp.fish import Fish
from agecomp.notes import Note, info, serious
from agecomp.pooling import pooling_notes
from agecomp.results import Result
from agecomp.wording import counted, listing, quoted

_ROLE_OF_GROUPS = {
    "species": "species",
    "structures": "structure",
    "kinds of length": "kind of length",
    "years": "year",
    "quarters": "quarter",
    "gears": "gear",
    "sexes": "sex",
}
_ROLE_OF_LEVEL = {Level.TRIP: "trip", Level.HAUL: "haul", Level.SAMPLE: "sample"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Description(Result):
    """What a file holds. `describe` returns one.

    Attributes
    ----------
    table : DataFrame
        A row for each `column`: the `role` that it was given, another that it `could_be`, how many
        cells are `filled`, and what it `holds`.
    one_row : str
        What a row stands for, such as "a fish". Empty if the file leaves that open.
    identifies : mapping of str to list of str
        The columns that together identify a "fish", a "haul", a "trip" and a "sample".
    groups : mapping of str to list
        The values in each column of species, structures, kinds of length, years, quarters, gears
        or sexes.
    hauls : DataFrame or None
        For a DATRAS file, each haul with its position, depth, duration and rectangle, whether or
        not it caught the species.
    notes : tuple of Note
        What was taken and any doubts. If the file would be refused, the first says why.

    Examples
    --------
    >>> import agecomp
    >>> agecomp.describe(agecomp.examples.hauls()).identifies
    {'haul': ['haul', 'year']}
    """

    one_row: str
    identifies: dict[str, list[str]]
    groups: dict[str, list[object]]
    hauls: pd.DataFrame | None


def describe(
    source: Source | list[Source],
    options: FileOptions | None = None,
    *,
    readers: Sequence[str] | None = None,
) -> Description:
    """Say what a file holds: what one row is, each column's role, and its groups.

    A file that an analysis would refuse is still described, with the reason as its first note.

    Parameters
    ----------
    source : path, open file, DataFrame or list of these
        Anything that `read_fish` or `read_readings` takes.
    options : FileOptions, optional
        Settles what the file leaves open, or keeps only some rows.
    readers : sequence of str, optional
        The columns of several readings of each fish, if they are not found unaided.

    Returns
    -------
    Description
        Its `table` has a row for each column.

    Raises
    ------
    InputError
        If the file is not a table at all, or a filter matches nothing.

    Examples
    --------
    >>> import io
    >>> import agecomp
    >>> text = io.StringIO("N°,Species,Fork_Len,Age\\n1,cod,31,2\\n2,dab,20,3\\n3,cod,44,5\\n")
    >>> found = agecomp.describe(text)
    >>> found.table["role"].tolist()
    ['row number', 'species', 'length', 'age']
    >>> found.one_row, found.groups
    ('a fish', {'Species': ['cod', 'dab']})
    """
    wanted = Wanted(readers or ())
    sheet = open_table(source, options, wanted)
    as_fish = _attempt(sheet, wanted)
    if isinstance(as_fish, Fish) and len(as_fish.readers) > 1:
        return describe_sheet(sheet, wanted, as_fish)
    to_compare = wanted._replace(only_readings=True)
    as_readings = _attempt(sheet, to_compare)
    has_lengths = sheet.find_first("length") is not None
    is_repeated = isinstance(as_readings, Fish) and len(as_readings.readers) > 1
    if isinstance(as_fish, Fish):
        is_incomplete = not as_fish.readers or not (has_lengths or "count" in as_fish.columns)
    else:
        is_incomplete = not has_lengths
    if is_repeated and is_incomplete:
        return describe_sheet(sheet, to_compare, as_readings)
    return describe_sheet(sheet, wanted, as_fish)


def _attempt(sheet: Sheet, wanted: Wanted) -> Fish | InputError:
    try:
        return fish_from_sheet(sheet, wanted)
    except InputError as refusal:
        return refusal


def describe_sheet(sheet: Sheet, wanted: Wanted, outcome: Fish | InputError | None) -> Description:
    """`outcome` is what came of reading the sheet as `wanted`. None if it is no table of fish."""
    try:
        layout = None if outcome is None else find_layout(sheet, wanted)
    except InputError:
        layout = None
    identifies = _identifying_columns(sheet, layout)
    if isinstance(outcome, Fish):
        notes = [*outcome.notes, *pooling_notes(sheet)]
    elif outcome is None:
        notes = list(sheet.notes)
    else:
        notes = [serious("file-refused", outcome.message), *sheet.notes]
        notes += layout.notes if layout else ()
    groups = {
        header: sheet.values_of(header) for header in sheet.headers if sheet.group_kind(header)
    }
    return Description(
        table=_column_table(sheet, layout, identifies),
        notes=(*notes, *_identity_notes(identifies)),
        parameters=_sizes(sheet, outcome),
        one_row=layout.one_row if layout else "",
        identifies=identifies,
        groups={header: values for header, values in groups.items() if values},
        hauls=sheet.hauls,
    )


def _sizes(sheet: Sheet, outcome: Fish | InputError | None) -> dict[str, float]:
    sizes: dict[str, float] = {"rows": len(sheet)}
    if isinstance(outcome, Fish):
        sizes |= {"fish": float(outcome.measured.sum()), "aged": float(outcome.number_aged)}
    return sizes


def _identifying_columns(sheet: Sheet, layout: Layout | None) -> dict[str, list[str]]:
    roles = layout.roles if layout else {}
    found = {}
    if ids := [header for header, role in roles.items() if role == "fish"]:
        found["fish"] = ids
    else:
        ids = [header for header in id_columns(sheet) if header not in roles]
        if ids and vocabulary.level_of(ids[0]) is None:
            found["fish"] = fish_key(sheet, ids, Evidence(None, None, None)).headers
    for header in sheet.headers_in_play:
        level = vocabulary.level_of(header)
        if level == Level.SAMPLE and is_smartdots(sheet):
            continue  # There, a sample is an image.
        unit = _ROLE_OF_LEVEL.get(level) if level is not None else None
        is_the_fish = header in found.get("fish", ())[:1]
        if unit and unit not in found and roles.get(header) in (None, "fish") and not is_the_fish:
            found[unit] = [header, *sheet.restarts(header).sure]
    return found


def _identity_notes(identifies: dict[str, list[str]]) -> list[Note]:
    if not identifies:
        return []
    parts = [f"a {unit} by {quoted(headers)}" for unit, headers in identifies.items()]
    return [info("identified-by", f"The file identifies {'; '.join(parts)}.")]


def _column_table(
    sheet: Sheet, layout: Layout | None, identifies: dict[str, list[str]]
) -> pd.DataFrame:
    roles = {headers[0]: unit for unit, headers in identifies.items()}
    rivals = {}
    if layout:
        roles |= dict.fromkeys(layout.row_numbers, "row number") | layout.roles
        rivals = layout.rivals
    rows = []
    for header in sheet.own_headers:
        kind = sheet.group_kind(header)
        role = roles.get(header) or _ROLE_OF_GROUPS.get(kind or "", "")
        if header not in sheet.headers_in_play:
            role = "ignore"
        could_be = rivals.get(header, "") if layout else _suggested_role(header)
        filled = int((sheet.codes(header) >= 0).sum())
        rows.append((header, role, could_be, filled, _contents(sheet, header)))
    return pd.DataFrame(rows, columns=["column", "role", "could_be", "filled", "holds"])


def _suggested_role(header: str) -> str:
    if vocabulary.suggests_length(header):
        return "length"
    if vocabulary.suggests_age(header):
        return "age"
    return "count" if vocabulary.suggests_count(header) or vocabulary.hints_at_count(header) else ""


def _contents(sheet: Sheet, header: str) -> str:
    """Its values if they are few, and else their range."""
    seen = sheet.glimpse(header, EVERY_ROW)
    if len(seen.values) <= 4:
        return listing(str(value)[:20] for value in sheet.values_of(header))
    if seen.is_numeric and not np.isnan(seen.numbers).all():
        return f"{np.nanmin(seen.numbers):.12g} to {np.nanmax(seen.numbers):.12g}"
    return f"{counted(len(seen.values), 'value')}, such as {seen.texts[0][:20]}"
