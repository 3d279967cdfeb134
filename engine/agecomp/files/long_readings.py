"""Whether a table has several rows for each fish, as one for each reading or each ring."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp.arrays import Flags
from agecomp.errors import InputError
from agecomp.file_options import READER_COLUMNS, mention_role
from agecomp.files import smartdots, vocabulary
from agecomp.files.fish_ids import (
    FEW_PAIRS,
    Evidence,
    FishKey,
    fish_key,
    id_columns,
    lengths_differ,
    plain_key,
)
from agecomp.files.fish_rows import FishRows
from agecomp.files.names import plain_name
from agecomp.files.reader_columns import named_as_readings
from agecomp.files.sheet import Sheet
from agecomp.files.spread import fullest_rows, spread_readings
from agecomp.files.written import EVERY_ROW
from agecomp.findings import Finding, to_check
from agecomp.notes import warning
from agecomp.wording import counted, quoted

MISTYPED_AT_MOST = 0.1  # Of the repeated rows, those whose length may differ from the fish's.
_EACH_ROW_A_FISH = mention_role("fish", "", '"Not used" as the role of that column')

_NOT_ONE_FISH = (
    " So they are not one fish. Name the columns that identify a fish with "
    + mention_role("fish", "A,B", "the roles above the columns")
    + ", or take each row as a fish with "
    + _EACH_ROW_A_FISH
    + "."
)


def from_long(sheet: Sheet, by: Sequence[str] = (), readers: Sequence[str] = ()) -> FishRows | None:
    """None if each row is a fish already. A fish gets a row for each of its values of `by`.

    If the user named some `readers`, the others' ages are not read.
    """
    reader = sheet.find("reader")
    if reader is None:
        return _without_a_reader_column(sheet, by)
    ids = smartdots.fish_columns(sheet) if smartdots.is_smartdots(sheet) else id_columns(sheet)
    age = sheet.find("reading") if ids else None
    if age is None or (len(_age_columns(sheet)) > 1 and plain_name(age) != "age"):
        return None
    key = plain_key(sheet, ids)
    if key.size == len(sheet):
        return None
    findings: list[Finding] = []
    if smartdots.is_smartdots(sheet):
        sheet, findings = smartdots.as_reported(sheet)
        key = plain_key(sheet, smartdots.fish_columns(sheet))
    else:
        length = sheet.find_first("length")
        key = fish_key(sheet, ids, Evidence(length, reader, age))
        if key.size == len(sheet):
            return None
        findings = _second_lengths(sheet, key, length)
        _refuse_batches(sheet, key, reader, age)
    cause = "this reading does not say which fish it is of."
    sheet.refuse(sheet.codes(key.headers[0]) < 0, None, cause)
    sheet = _without_other_readers(sheet, reader, age, readers)
    rows = spread_readings(sheet, key, reader, age, by)
    rows = rows._replace(findings=tuple(findings))
    return rows if readers else _without_a_consensus(rows)


def _without_a_consensus(rows: FishRows) -> FishRows:
    """It may have rows of its own, under a reader's name such as "final"."""
    settled = list(filter(vocabulary.is_settled_age, rows.readers))
    readers = [name for name in rows.readers if name not in settled]
    if not settled or not readers:
        return rows
    text = f"Not taken as readers, being the others' consensus: {quoted(settled)}. See "
    note = warning("not-readers", text + READER_COLUMNS.mention() + ".", READER_COLUMNS)
    return rows._replace(readers=readers).noting(note)


def _without_other_readers(sheet: Sheet, reader: str, age: str, wanted: Sequence[str]) -> Sheet:
    """With the ages blank for any reader whose name is in none of those wanted."""
    if not wanted:
        return sheet
    labels = sheet.labels(reader)
    asked = " ".join(wanted).casefold()
    is_wanted = np.array([str(name).casefold() in asked for name in labels.categories])
    ages = sheet.frame[age].astype(object).where(is_wanted[labels.codes], None)
    return replace(sheet, frame=sheet.frame.assign(**{age: ages}))


def _age_columns(sheet: Sheet) -> list[str]:
    age = sheet.find_first("age")
    return list(dict.fromkeys([*([age] if age else []), *named_as_readings(sheet)]))


def _other_lengths(sheet: Sheet, key: FishKey, length: str) -> Flags:
    """The rows whose length is not that of their fish's first row."""
    return lengths_differ(sheet, length, np.arange(len(sheet)), key.first_rows[key.of_row])


def _second_lengths(sheet: Sheet, key: FishKey, length: str | None) -> list[Finding]:
    """A fish has one length. Many with two mean that the numbers are not those of single fish."""
    if length is None:
        return []
    differs = _other_lengths(sheet, key, length)
    is_common = differs.sum() > max((len(sheet) - key.size) / 2, 1)
    if is_common and "fish" not in sheet.options.columns:
        cause = (
            f"{sheet.name}, row {sheet.rows[differs][0]}: an earlier row has the same"
            f" {quoted(key.headers)} and another length."
        )
        raise InputError(cause + _NOT_ONE_FISH, "fish")
    return to_check(sheet, differs, "whose length differs from the same fish's first")


def _refuse_batches(sheet: Sheet, key: FishKey, reader: str, age: str) -> None:
    """One reader who gives one number many unrelated ages is reading a batch of fish."""
    if "fish" in sheet.options.columns or len(sheet) < 20:
        return
    by_one_reader = key.within(sheet, reader)
    if by_one_reader.size > len(sheet) / 2:
        return
    ages = pd.Series(sheet.glimpse(age, EVERY_ROW).numbers)
    if ages.groupby(by_one_reader.of_row).var().mean() > ages.var() / 2:
        cause = f"{sheet.name}: one reader gives unrelated ages to the same {quoted(key.headers)}."
        raise InputError(cause + _NOT_ONE_FISH, "fish")


def _without_a_reader_column(sheet: Sheet, by: Sequence[str]) -> FishRows | None:
    """Rows with one number and one length are one fish, such as the rings of a back-calculation."""
    ids = id_columns(sheet)
    if not ids or not _may_repeat(sheet, ids[0]):
        return None
    length = sheet.find_first("length")
    ages = _age_columns(sheet)
    if "age" not in sheet.options.columns:
        others = filter(
            sheet.could_hold_numbers, filter(vocabulary.suggests_age, sheet.free_headers)
        )
        ages = list(dict.fromkeys([*ages, *others]))
    reader = _who_read(sheet, plain_key(sheet, ids))
    key = fish_key(sheet, ids, Evidence(length, reader, ages[0] if ages else None))
    repeats = len(sheet) - key.size
    if not repeats or (sheet.codes(ids[0]) < 0).any():
        return None
    if length is None:
        if reader is None and not (ages and _has_one_age(sheet, key, ages[0])):
            return None
    elif _other_lengths(sheet, key, length).sum() > MISTYPED_AT_MOST * repeats:
        _refuse_rings(sheet, key, ages, lengths_change=True)
        return None
    changes = {header: key.varies(sheet.codes(header)).sum() for header in ages}
    steady = [header for header in ages if not changes[header]]
    if len(ages) > 1:  # A ring's own age changes on every row, and the fish's only by a slip.
        steady = [header for header in ages if changes[header] <= MISTYPED_AT_MOST * repeats]
    if len(ages) == 1 and (reader or not steady):
        if reader is None:
            _refuse_rings(sheet, key, ages, lengths_change=False)
        return spread_readings(sheet, key, reader, ages[0], by)
    if reader or (ages and not steady):
        return None  # Each row has several readings of its own, as of one structure.
    text = (
        f"{sheet.name} has {len(sheet):,} rows for {counted(key.size, 'fish')}, going by"
        f" {quoted(key.headers)} and the length, so each fish was counted once. If every row is a"
        " fish, say so with " + _EACH_ROW_A_FISH + "."
    )
    note = warning("fish-repeated", text)
    roles = tuple((header, "fish") for header in key.headers)
    once = sheet.take(fullest_rows(sheet, key, [*steady[:1], *([length] if length else [])]))
    return FishRows(once, steady[:1], notes=(note,), shape="repeats", roles=roles)


def _has_one_age(sheet: Sheet, key: FishKey, age: str) -> bool:
    """Whether the rows of one number are far closer in age than any two fish."""
    if len(sheet) - key.size < FEW_PAIRS:
        return False
    ages = pd.Series(sheet.glimpse(age, EVERY_ROW).numbers)
    return bool(ages.groupby(key.of_row).var().mean() < ages.var() / 4)


def _refuse_rings(sheet: Sheet, key: FishKey, ages: list[str], lengths_change: bool) -> None:
    """In a back-calculation, a fish has a row for every age that it has been."""
    same_fish = key.of_row[1:] == key.of_row[:-1]
    if not ages or same_fish.sum() < FEW_PAIRS or "fish" in sheet.options.columns:
        return
    steps = np.diff(sheet.glimpse(ages[0], EVERY_ROW).numbers)[same_fish]
    if (steps == 1).mean() > 0.9:
        sign = f'"{ages[0]}" rises by one'
    elif lengths_change and (steps == 0).mean() > 0.9 and _has_one_age(sheet, key, ages[0]):
        sign = f'the length changes, and "{ages[0]}" does not,'
    else:
        return
    cause = (
        f"{sheet.name} has a row for each age that a fish has been: {sign} within each"
        f" {quoted(key.headers)}. Keep only each fish's last row, or take each row as a fish with "
    )
    raise InputError(cause + _EACH_ROW_A_FISH + ".", "fish")


def _may_repeat(sheet: Sheet, header: str) -> bool:
    """A quick look, since most files have a row a fish."""
    if vocabulary.level_of(header) is not None or plain_name(header) == "otolith":
        return False
    if sheet.find_first("count"):
        return False
    if sheet.glimpse(header).is_typed and pd.Index(sheet.frame[header]).is_unique:
        return False
    codes = sheet.glimpse(header).codes
    has_structures = any(sheet.group_kind(other) == "structures" for other in sheet.headers)
    return has_structures or len(sheet.glimpse(header).values) < (codes >= 0).sum()


def _who_read(sheet: Sheet, key: FishKey) -> str | None:
    """A column of a few names that tells a fish's rows apart: its readers, or its structures."""
    for header in sheet.free_headers:
        if header in key.headers or vocabulary.level_of(header) is not None:
            continue
        kind = sheet.group_kind(header)
        seen = sheet.glimpse(header)
        if kind not in (None, "structures") or seen.is_numeric or len(seen.values) > 30:
            continue
        if key.size < len(sheet) <= key.within(sheet, header).size / 0.9:
            return header
    return None
