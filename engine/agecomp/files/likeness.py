"""How alike some columns of numbers are, judged as if they were readers' ages of the same fish."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats
from agecomp.files.age_columns import USUAL_CODES
from agecomp.files.sheet import Sheet
from agecomp.files.written import SPREAD_ROWS

# Two readers mostly differ by at most a year, or this share of the age, and their ages rise
# together. Scales against otoliths meet this too, in all but the longest-lived fish.
LIKE_SCALE = 0.4
LEAST_CORRELATION = 0.5
FEW_SHARED = 5  # Two columns with fewer fish in common show nothing, unless the file is as small.


class _Pair(NamedTuple):
    agree: bool
    match: bool  # They agree too well for it to be growth or maturity that links them.
    gap: float  # Their mean difference, without its sign.


class Likeness:
    """`ages` is rows × columns, from rows throughout the table. The rest are columns × columns."""

    def __init__(self, sheet: Sheet, headers: Sequence[str]) -> None:
        ages = np.column_stack([sheet.glimpse(header, SPREAD_ROWS).numbers for header in headers])
        self.ages: Floats = np.where(
            np.isin(ages, sheet.missing_numbers) | (ages < 0), np.nan, ages
        )
        is_read = ~np.isnan(self.ages)
        shared = is_read.T.astype(float) @ is_read
        np.fill_diagonal(shared, 0)
        self.overlap: Flags = shared >= max(min(FEW_SHARED, shared.max()), 1)
        self.agree: Flags = np.zeros(shared.shape, bool)
        self.match: Flags = np.zeros(shared.shape, bool)
        self.gaps: Floats = np.full(shared.shape, np.inf)
        for one, other in np.argwhere(np.triu(self.overlap)):
            both = is_read[:, one] & is_read[:, other]
            pair = _compare(self.ages[both, one], self.ages[both, other])
            for table, value in zip((self.agree, self.match, self.gaps), pair, strict=True):
                table[one, other] = table[other, one] = value

    @property
    def varies(self) -> Flags:
        """By column. One with only a few values is given the benefit of the doubt."""
        values = [column[~np.isnan(column)] for column in self.ages.T]
        return np.array([len(each) <= 2 * FEW_SHARED or np.ptp(each) > 0 for each in values])

    def sets_that_agree(self) -> list[list[int]]:
        """The columns that agreement links. Sets that read different fish make one study."""
        agree = self.agree
        both_vary = np.outer(self.varies, self.varies)
        if (agree & both_vary).any():
            agree = agree & both_vary  # Two codes that never change agree perfectly.
        linked = agree | np.diag(agree.any(axis=1))
        for _ in range(len(linked).bit_length()):
            linked = linked @ linked
        sets: list[list[int]] = []
        for members in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked):
            apart = [each for each in sets if not self.overlap[np.ix_(each, members)].any()]
            if members and apart:
                apart[0] += members
            elif members:
                sets.append(list(members))
        return [sorted(each) for each in sets]

    def is_loosely_linked(self, column: int, members: list[int]) -> bool:
        """Whether it is far further from the others than the closest two of them are."""
        nearest = self.gaps[column, members].min()
        closest = self.gaps[np.ix_(members, members)].min()
        return bool(nearest > 2.5 * closest + 0.3 and not self.match[column, members].any())

    def strays_missing(self, column: int, others: list[int]) -> float | None:
        """How often a reader would differ from agreeing others. None if this one ever does."""
        ages = self.ages[:, [column, *others]]
        ages = ages[~np.isnan(ages).any(axis=1)]
        unanimous = np.ptp(ages[:, 1:], axis=1) == 0 if len(others) > 1 else np.zeros(0, bool)
        if not unanimous.any() or (ages[unanimous, 0] != ages[unanimous, 1]).any():
            return None
        return float(unanimous.sum() * (1 - unanimous.mean()) / len(others))


def _compare(one: Floats, other: Floats) -> _Pair:
    older = np.maximum(one, other)
    is_close = np.abs(one - other) <= np.maximum(1, LIKE_SCALE * older)
    # Codes for "not read" must not hide a reader.
    is_code = ~is_close & ((older >= min(USUAL_CODES)) | (np.minimum(one, other) == 0))
    if is_code.mean() > 0.5:
        return _Pair(False, False, np.inf)
    one = one[~is_code]
    other = other[~is_code]
    gap = float(np.abs(one - other).mean())
    same = np.mean(one == other)
    spread = one.std() * other.std()
    if is_close[~is_code].mean() < 0.7 or not spread:
        return _Pair(bool(same >= 0.5 and not spread), False, gap)
    correlation = np.mean((one - one.mean()) * (other - other.mean())) / spread
    # With only two or three ages, even good readers correlate weakly.
    agree = correlation >= (LEAST_CORRELATION / 2 if same >= 0.6 else LEAST_CORRELATION)
    match = correlation >= 0.8 and (same >= 0.5 or gap <= 0.12 * one.mean())
    return _Pair(bool(agree), bool(match), gap)
