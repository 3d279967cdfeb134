"""A table with a row for each reading, turned into a row a fish and a column a reader."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.arrays import Ints, distinct_rows
from agecomp.errors import InputError
from agecomp.file_options import WHERE
from agecomp.files import vocabulary
from agecomp.files.fish_ids import FishKey
from agecomp.files.fish_rows import FishRows
from agecomp.files.options import without_roles
from agecomp.files.sheet import Sheet
from agecomp.files.written import EVERY_ROW
from agecomp.notes import Note, info, warning
from agecomp.wording import quoted

MOST_METHODS = 30


def spread_readings(
    sheet: Sheet, key: FishKey, reader: str | None, age: str, by: Sequence[str]
) -> FishRows:
    """A column for each reader, and for each of a reader's repeats."""
    notes = []
    if len(key.headers) > 1:
        text = f"A fish is identified by {quoted(key.headers)} together, as its numbers restart."
        notes.append(info("fish-nested", text))
    roles = [(header, "fish") for header in key.headers]
    roles += [(age, "reading"), *([(reader, "reader")] if reader else [])]
    names = [reader] if reader else []
    for header in sheet.headers_in_play:
        is_structure = sheet.group_kind(header) == "structures"
        if not (is_structure or header in by) or not key.varies(sheet.codes(header)).any():
            continue
        finer = key.within(sheet, header)
        if header in by or finer.size < len(sheet):
            key = finer
        elif header != reader:  # One reading of each structure: they are what can be compared.
            names.append(header)
    readings = _readings_by_reader(sheet, key, names, age)
    notes += _repeat_notes(sheet, key, names, age)

    length = sheet.find_first("length")
    wide = sheet.take(fullest_rows(sheet, key, [length] if length else []))
    used_up = [header for header in (*names, age) if header not in by]
    wide = replace(
        wide,
        frame=pd.concat([wide.frame.drop(columns=used_up), readings], axis=1),
        options=without_roles(sheet.options, "reader", "reading", "age"),
    )
    return FishRows(wide, list(readings.columns), (), tuple(notes), "readings", tuple(roles))


def _repeat_notes(sheet: Sheet, key: FishKey, names: list[str], age: str) -> list[Note]:
    """A column that tells one reader's repeats apart may be a method, or a year of other fish."""
    for header in names:
        key = key.within(sheet, header)
    repeats = len(sheet) - key.size
    for header in sheet.headers_in_play if repeats > 0.1 * len(sheet) else ():
        if header == age or vocabulary.describes_the_fish(header):
            continue
        values = sheet.glimpse(header, EVERY_ROW).texts
        if (
            len(values) <= MOST_METHODS
            and key.within(sheet, header).size - key.size > 0.8 * repeats
        ):
            text = (
                f'A reader\'s readings of one fish under each "{header}" were taken as repeats,'
                " each as if by another reader. To use one, give "
            )
            return [
                warning(
                    "repeats-pooled", text + WHERE.mention(f"{header}={values[0]}") + ".", WHERE
                )
            ]
    return []


def _readings_by_reader(sheet: Sheet, key: FishKey, names: list[str], age: str) -> pd.DataFrame:
    """The ages as text, fish × readers. The columns `names` say whose each reading is."""
    if sheet.options.columns.get("age") == "":
        return pd.DataFrame(index=range(key.size))
    ages, plus = sheet.ages(age)
    labels = [sheet.labels(header) for header in names]
    whose = [label.codes for label in labels]
    # A reader's first reading of a fish is turn 0, the second is turn 1, and so on.
    turns = pd.Series(key.of_row).groupby([key.of_row, *whose]).cumcount().to_numpy()
    kinds, columns = distinct_rows(np.column_stack([*whose, turns]))
    if len(kinds) > limits.MOST_READERS or key.size * len(kinds) > limits.TABLE_CELLS:
        raise InputError(
            f"{sheet.name} has more than {limits.MOST_READERS} readers, the limit.", "file"
        )
    headers = []
    for *codes, turn in kinds:
        parts = [str(label.categories[code]) for label, code in zip(labels, codes, strict=True)]
        headers.append(_header_for(sheet, " ".join(parts) or "reading", turn))
    texts = ages.astype(str) + np.where(plus, "+", "")
    table = np.full((key.size, len(kinds)), "", object)
    table[key.of_row, columns] = np.where(ages < 0, "", texts)
    return pd.DataFrame(table, columns=headers)


def _header_for(sheet: Sheet, reader: str, turn: int) -> str:
    header = f"{reader} ({turn + 1})" if turn else reader
    if header in sheet.headers or header[0].isdigit():
        return f"reader {header}"
    return header


def fullest_rows(sheet: Sheet, key: FishKey, headers: list[str]) -> Ints:
    """Each fish's first row, unless a later one has more of these columns filled."""
    blanks = sum((sheet.codes(header) < 0).astype(int) for header in headers)
    order = np.argsort(blanks + np.zeros(len(sheet), int), kind="stable")
    _, first = np.unique(key.of_row[order], return_index=True)
    return order[first]
