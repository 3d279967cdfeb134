"""Hauls and trips whose numbers start afresh, as in each year, trip or area."""

import numpy as np

from agecomp.arrays import Ints, distinct_labels, run_starts
from agecomp.columns import Columns
from agecomp.files import vocabulary
from agecomp.files.vocabulary import Level

MOSTLY = 0.8


def outer_columns(table: Columns, headers: list[str], candidates: list[str]) -> list[str]:
    """Those of the `candidates` under which the numbers in `headers` restart."""
    levels = [vocabulary.level_of(header) for header in headers]
    own_level = max(Level.HAUL if level is None else level for level in levels)
    if own_level == Level.SURVEY:
        return []
    _, units = distinct_labels(*(table.codes(header) for header in headers))
    outer = []
    # A column with a telling name comes first, so that it and no twin of it is the one reported.
    for header in sorted(candidates, key=lambda header: vocabulary.level_of(header) is None):
        if header not in headers and _restarts_under(table, header, units, own_level):
            outer.append(header)
            _, units = distinct_labels(units, table.codes(header))
    return outer


def _restarts_under(table: Columns, header: str, units: Ints, own_level: Level) -> bool:
    level = vocabulary.level_of(header)
    if level is None:
        if vocabulary.describes_the_fish(header) or vocabulary.has_another_meaning(header):
            return False
        if vocabulary.hints_at_count(header) or vocabulary.describes_the_reading(header):
            return False
    elif level >= own_level:
        return False
    codes = table.codes(header)
    reused = _share_reused(units[codes >= 0], codes[codes >= 0])
    if level is None:
        is_an_occasion = table.group_kind(header) in (None, "years", "quarters", "gears")
        return reused >= MOSTLY and is_an_occasion and _comes_in_blocks(units, codes)
    # One haul is never in two places, but one trip may be.
    is_exclusive = level == Level.SURVEY or (level != Level.OCCASION and own_level > Level.TRIP)
    return reused > 0 if is_exclusive else reused >= MOSTLY


def _share_reused(units: Ints, codes: Ints) -> float:
    """1 if every group uses only numbers that the largest has, and 0 if no number is used twice."""
    if not len(units):
        return 0.0
    pairs, _ = distinct_labels(units, codes)
    repeats = len(pairs) - len(np.unique(pairs[:, 0]))
    return repeats / max(len(pairs) - np.bincount(pairs[:, 1]).max(), 1)


def _comes_in_blocks(units: Ints, codes: Ints) -> bool:
    """Whether the file lists all of one group's hauls, and then starts their numbers again."""
    groups = len(np.unique(codes))
    pairs, _ = distinct_labels(units, codes)
    return len(run_starts(codes)) == groups and len(pairs) >= 1.5 * groups
