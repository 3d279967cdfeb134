"""A table with a row for each length and a column for each age, turned into counted fish."""

import re
from dataclasses import replace

import numpy as np

from agecomp.arrays import Floats, Ints, distinct_rows
from agecomp.errors import InputError
from agecomp.file_options import LAYOUT
from agecomp.files.fish_rows import FishRows
from agecomp.files.header import is_unnamed
from agecomp.files.names import plain_name
from agecomp.files.options import with_roles
from agecomp.files.sheet import Sheet
from agecomp.notes import info
from agecomp.wording import listing

_AGE_HEADER = re.compile(r"(?:age|a|x)?[ _.]?([0-9]{1,3}(?:\+|\.?plus)?)", re.IGNORECASE)
_PLUS_IN_WORDS = re.compile(r"\.?plus", re.IGNORECASE)


def _age_columns(sheet: Sheet) -> dict[str, str]:
    """Headers such as "3", "age3" or "A10+", each with its age."""
    ages = {}
    for header in sheet.free_headers:
        if match := _AGE_HEADER.fullmatch(header):
            ages[header] = _PLUS_IN_WORDS.sub("+", match[1])
    return ages


def is_age_table(sheet: Sheet) -> bool:
    """Whether "age1" and "age2" count fish at those ages, rather than hold two readings."""
    if sheet.options.layout:
        return sheet.options.layout == "table"
    columns = _age_columns(sheet)
    if len(columns) < 2 or sheet.find("age"):
        return False
    if not _could_name_readers(columns):
        return True
    values = np.column_stack([sheet.convert(header, _leading_number) for header in columns])
    if _other_columns_repeat(sheet, columns) or _agree_like_readings(values):
        return False
    many_empty = (values == 0).mean() > 0.25
    if len(columns) > 3 or (len(columns) == 3 and many_empty):
        return True
    doubt = f"{listing(columns)} could be readings of each fish, or numbers of fish at each age."
    either = LAYOUT.mention("rows") + " or " + LAYOUT.mention("table")
    raise InputError(f"{sheet.name}: {doubt} Say which, with " + either + ".", "file")


def _could_name_readers(columns: dict[str, str]) -> bool:
    """Readers are numbered from 1, after a word, and have no plus group."""
    if min(int(age.rstrip("+")) for age in columns.values()) != 1:
        return False
    return not any(header[0].isdigit() or "+" in header for header in columns)


def _leading_number(cell: object, mark: str) -> float:
    """Enough of a cell to judge the layout by, whether it is a count or an age. 0 if empty."""
    digits = re.match(r"\s*([0-9]{1,12})", str(cell))
    return float(digits[1]) if digits else 0.0


def _other_columns_repeat(sheet: Sheet, columns: dict[str, str]) -> bool:
    """Two fish may share a length, but a table of counts gives each length once."""
    others = [sheet.labels(header).codes for header in sheet.headers if header not in columns]
    if not others:
        return False
    kinds, _ = distinct_rows(np.column_stack(others))
    return len(kinds) < len(sheet)


def _agree_like_readings(values: Floats) -> bool:
    """Whether most rows (of rows × columns) hold several numbers, and those lie close together."""
    filled = values > 0
    has_several = filled.sum(axis=1) > 1
    if has_several.sum() <= len(values) / 2:
        return False
    readings = np.where(filled, values, np.nan)[has_several]
    highest = np.nanmax(readings, axis=1)
    lowest = np.nanmin(readings, axis=1)
    close = highest - lowest <= 1 + 0.2 * highest
    return bool(close.mean() > 0.7)


def from_age_table(sheet: Sheet) -> FishRows:
    """A row for each filled cell, and one for the fish of each length that were not aged."""
    columns = _age_columns(sheet)
    if not columns:
        raise InputError(f'{sheet.name} has no columns named for ages, such as "3".', "file")
    aged = np.nan_to_num(np.column_stack([sheet.amounts(header) for header in columns]))
    frequency = _frequency_column(sheet)
    counts = np.column_stack([aged, _unaged(sheet, frequency, aged)])
    if not (counts > 0).any():
        raise InputError(f"{sheet.name} counts no fish.", "file")
    rows, places = _cells_to_keep(counts)
    long = sheet.take(rows)

    frame = long.frame.drop(columns=list(columns))
    text = f"{sheet.name}: {listing(columns, 3)} were read as numbers of fish at age"
    if frequency:
        frame = frame.drop(columns=frequency, errors="ignore")
        text += f', and "{frequency}" as all the fish measured'
    if not sheet.find("length") and not sheet.find("haul") and is_unnamed(sheet.headers[0]):
        frame = frame.rename(columns={sheet.headers[0]: "length"})
    ages = np.array([*columns.values(), ""])
    counted = replace(
        long,
        frame=frame.assign(age=ages[places], count=counts[rows, places]),
        notes=(*sheet.notes, info("read-as-age-table", text + ".", LAYOUT)),
        # The codes for missing were applied to the counts, and 0 may now be an age.
        options=replace(with_roles(sheet.options, age="age", count="count"), missing=()),
    )
    roles = [(header, "number at age") for header in columns]
    roles += [(frequency, "count")] if frequency else []
    return FishRows(counted, ["age"], shape="age table", roles=tuple(roles))


def _frequency_column(sheet: Sheet) -> str | None:
    """The column that counts all the fish measured, aged or not."""
    if counter := sheet.find("count"):
        return counter
    for header in sheet.headers:
        if plain_name(header) in ("total", "measured"):
            return header
    return None


def _unaged(sheet: Sheet, frequency: str | None, aged: Floats) -> Floats:
    """The fish of each row that were measured and not aged. `aged` is rows × ages."""
    if not frequency:
        return np.zeros(len(sheet))
    unaged = np.nan_to_num(sheet.amounts(frequency)) - aged.sum(axis=1)
    cause = "fewer fish were measured than aged. This column must include the aged fish."
    sheet.refuse(unaged < -1e-9, frequency, cause)
    return unaged


def _cells_to_keep(counts: Floats) -> tuple[Ints, Ints]:
    """The row and column of each cell with fish, in rows × (ages, then unaged)."""
    rows, places = np.nonzero(counts > 0)
    # Empty length classes stay, since they mark the edges of their neighbours.
    empty_rows = np.setdiff1d(np.arange(len(counts)), rows)
    unaged_places = np.full(len(empty_rows), counts.shape[1] - 1)
    return np.append(rows, empty_rows), np.append(places, unaged_places)
