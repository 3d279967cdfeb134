"""Which rows are one fish. A fish is its number, and all that the number restarts under."""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, distinct_rows, first_rows, ratio
from agecomp.files import vocabulary
from agecomp.files.names import ROLE_NAMES, plain_name
from agecomp.files.sheet import Sheet
from agecomp.files.vocabulary import Level
from agecomp.files.written import EVERY_ROW

# How far apart in age one number's rows must be, relative to any two fish, to be different fish.
UNLIKE_IN_AGE = 0.6
REMEASURED = 0.02  # Two lengths within this share of each other may be one fish's.
FEW_PAIRS = 8


class FishKey(NamedTuple):
    headers: list[str]  # The number's column comes first.
    of_row: Ints  # Each row's fish, from 0.

    @property
    def size(self) -> int:
        return int(self.of_row.max()) + 1

    @property
    def first_rows(self) -> Ints:
        return first_rows(self.of_row)

    def within(self, sheet: Sheet, header: str) -> "FishKey":
        """The same number with another value in this column is then another fish."""
        return FishKey([*self.headers, header], _split(self.of_row, sheet.codes(header)))

    def varies(self, codes: Ints) -> Flags:
        """The rows that differ from their fish's first. A blank (−1) differs from nothing."""
        filled = np.flatnonzero(codes >= 0)
        first = np.full(self.size, -1)
        first[self.of_row[filled[::-1]]] = codes[filled[::-1]]
        return (codes >= 0) & (codes != first[self.of_row])


class Evidence(NamedTuple):
    """The columns that show whether two rows can be of one fish. Each may be absent."""

    length: str | None
    reader: str | None
    age: str | None


def id_columns(sheet: Sheet) -> list[str]:
    """As the user named them, or else the likeliest one."""
    if "fish" in sheet.options.columns:
        return sheet.named(sheet.options.columns["fish"])
    usual = sheet.find("fish")
    is_vague = usual is None or plain_name(usual) in ("otolith", "sampleid", "sample", "id")
    if is_vague:
        for header in sheet.free_headers:
            if vocabulary.suggests_fish(header) and plain_name(header) != "otolith":
                return [header]
    return [usual] if usual else []


def fish_key(sheet: Sheet, ids: list[str], evidence: Evidence) -> FishKey:
    """Add to `ids` each column under which they restart."""
    key = plain_key(sheet, ids)
    taken = {*ids, *evidence}
    candidates = [
        header
        for header in sheet.headers_in_play
        if header not in taken
        and not vocabulary.describes_the_fish(header)
        and not vocabulary.describes_the_reading(header)
        and sheet.group_kind(header) not in ("structures", "kinds of length")
    ]
    candidates.sort(key=lambda header: not _names_a_sample(sheet, header))
    for header in candidates:
        if key.size == len(sheet):
            break
        if key.varies(sheet.codes(header)).any() and _restarts_under(sheet, key, header, evidence):
            key = key.within(sheet, header)
    return key


def plain_key(sheet: Sheet, ids: list[str]) -> FishKey:
    codes = [sheet.codes(header) for header in ids]
    return FishKey(ids, distinct_rows(np.column_stack(codes))[1])


def _names_a_sample(sheet: Sheet, header: str) -> bool:
    """A bare date may be that of the reading."""
    level = vocabulary.level_of(header)
    is_a_unit = level is not None and level != Level.OCCASION
    return is_a_unit or sheet.group_kind(header) in ("species", "gears")


def lengths_differ(sheet: Sheet, length: str, rows: Ints, others: Ints) -> Flags:
    """For the pairs of rows that both have a length. One fish may have been measured twice."""
    lengths = sheet.glimpse(length, EVERY_ROW).numbers
    if np.isnan(lengths).all():  # They are classes, or carry their unit.
        codes = sheet.codes(length)
        return (codes[rows] != codes[others]) & (codes[rows] >= 0) & (codes[others] >= 0)
    return np.abs(lengths[rows] - lengths[others]) > REMEASURED * lengths[others]


def _restarts_under(sheet: Sheet, key: FishKey, header: str, evidence: Evidence) -> bool:
    finer = key.within(sheet, header)
    # Each new part of a number's rows is set against that number's first part.
    part_rows = finer.first_rows
    first_rows = key.first_rows[key.of_row[part_rows]]
    is_new = part_rows != first_rows
    part_rows = part_rows[is_new]
    first_rows = first_rows[is_new]
    is_named = _names_a_sample(sheet, header)
    if not is_named:
        # A column such as the reading's own number would part any rows, and so explains nothing.
        is_coarse = sheet.codes(header).max() + 1 <= finer.size / 2
        is_an_id = vocabulary.suggests_fish(header) or plain_name(header) in ROLE_NAMES["fish"]
        if not (is_coarse or (is_an_id and finer.size <= len(sheet) / 1.5)):
            return False
    is_few = len(part_rows) < FEW_PAIRS
    has_one_length = False

    if evidence.length:
        codes = sheet.codes(evidence.length)
        both = (codes[part_rows] >= 0) & (codes[first_rows] >= 0)
        differ = lengths_differ(sheet, evidence.length, part_rows, first_rows)[both]
        # A few fish can be as long as each other by chance.
        if len(differ) and (differ.mean() >= 0.5 or (is_named and is_few and differ.any())):
            return True
        if len(differ) >= FEW_PAIRS or (len(differ) and not is_named):
            return False
        has_one_length = len(differ) > 0
    if not (evidence.reader and evidence.age):
        return is_named
    readers = sheet.codes(evidence.reader)
    parts_repeats = _split(finer.of_row, readers).max() > _split(key.of_row, readers).max()
    ages = sheet.glimpse(evidence.age, EVERY_ROW).numbers
    if not parts_repeats and (has_one_length or finer.size == len(sheet)):
        return False  # The reader settles this column, as with a country.
    if _unlike_in_age(ages, finer.of_row, part_rows, first_rows):
        return is_named or bool(parts_repeats)
    # The ages are alike, as under a reader's country or the year of a second reading. Only for a
    # few fish, each still read twice, is that as likely to be chance.
    return is_named and is_few and bool(parts_repeats) and finer.size < len(sheet)


def _unlike_in_age(ages: Floats, parts: Ints, one_rows: Ints, other_rows: Ints) -> bool:
    """Whether the parts of one number differ about as much as any two fish do."""
    is_read = ~np.isnan(ages)
    means = ratio(np.bincount(parts, np.nan_to_num(ages)), np.bincount(parts, is_read), np.nan)
    gaps = means[parts[one_rows]] - means[parts[other_rows]]
    gaps = gaps[~np.isnan(gaps)]
    if not len(gaps):
        return False
    between_any_two = np.sqrt(2) * np.nanstd(means)
    return bool(np.sqrt(np.mean(gaps**2)) > UNLIKE_IN_AGE * between_any_two)


def _split(groups: Ints, codes: Ints) -> Ints:
    return distinct_rows(np.column_stack([groups, codes]))[1]
