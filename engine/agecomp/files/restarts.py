"""Hauls and trips whose numbers start afresh, as in each year, trip or area."""

from typing import Literal

import numpy as np

from agecomp.arrays import Ints, distinct_labels, run_starts
from agecomp.columns import Columns, Restarts
from agecomp.files import vocabulary
from agecomp.files.names import words
from agecomp.files.vocabulary import Level

MOSTLY = 0.8
MOST_GROUPS_TO_DOUBT = 12


def find_restarts(table: Columns, headers: list[str], candidates: list[str]) -> Restarts:
    """Those of the `candidates` under which the numbers in `headers` restart."""
    levels = [vocabulary.level_of(header) for header in headers]
    own_level = max(Level.HAUL if level is None else level for level in levels)
    found = Restarts([], [])
    if own_level == Level.SURVEY:
        return found
    _, units = distinct_labels(*(table.codes(header) for header in headers))
    # A column with a telling name comes first, so that it and no twin of it is the one reported.
    for header in sorted(candidates, key=lambda header: not vocabulary.is_plain_level(header)):
        if header in headers or not _could_be_outer(table, header):
            continue
        verdict = _verdict(table.codes(header), header, units, own_level)
        if verdict == "yes":
            found.sure.append(header)
            _, units = distinct_labels(units, table.codes(header))
        elif verdict == "maybe":
            found.possible.append(header)
    return found


def _could_be_outer(table: Columns, header: str) -> bool:
    if vocabulary.describes_the_fish(header) or vocabulary.describes_the_reading(header):
        return False
    if vocabulary.level_of(header) is not None:
        return True
    if vocabulary.suggests_fish(header) or vocabulary.hints_at_count(header):
        return False
    is_an_id = len(words(header)) > 1 and words(header)[-1] in ("id", "no", "code", "name")
    if vocabulary.suggests_count(header) or (
        vocabulary.has_another_meaning(header) and not is_an_id
    ):
        return False
    return table.group_kind(header) in (None, "years", "quarters", "gears")


def _verdict(
    codes: Ints, header: str, units: Ints, own_level: Level
) -> Literal["yes", "maybe", "no"]:
    reused = _share_reused(units[codes >= 0], codes[codes >= 0])
    level = vocabulary.level_of(header)
    if not reused or (level is None and reused < MOSTLY):
        return "no"
    # Where each haul's rows come together and the column's values mingle there, it is the fish's.
    is_by_haul = len(run_starts(units)) == units.max() + 1
    mingles = is_by_haul and len(run_starts(units, codes)) > len(distinct_labels(units, codes)[0])
    if level is None or level >= own_level:
        if reused >= MOSTLY and _comes_in_blocks(units, codes):
            return "yes"
        is_coarse = codes.max() + 1 <= MOST_GROUPS_TO_DOUBT
        return "maybe" if level is None and is_coarse and not is_by_haul else "no"
    if mingles and (level == Level.OCCASION or not vocabulary.is_plain_level(header)):
        return "no"
    # One haul is never in two places, but one trip may be.
    is_exclusive = level == Level.SURVEY or own_level > Level.TRIP
    if is_exclusive:
        return "yes"
    if reused < MOSTLY:
        return "no"
    return "maybe" if is_by_haul else "yes"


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
