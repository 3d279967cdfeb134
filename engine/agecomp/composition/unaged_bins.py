"""Length bins that hold fish but no ages: what to say of them, and when to widen the intervals."""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, ratio, shares
from agecomp.bins import FEW_UNAGED, MANY_UNAGED
from agecomp.composition.binning import Bins, length_moments
from agecomp.composition.doubts import Doubt, UnagedFish
from agecomp.notes import Note, info, serious, warning
from agecomp.options import BIN_WIDTH
from agecomp.wording import counted, listing

NEAR = 0.5  # In SDs of length at age. Over so short a step the ages at a length barely change.
NEIGHBOURING_FISH = 10  # So many aged fish on each side say which ages a bin could hold.
BORROWED = "Each takes the key of the nearest bin with ages, or the mean of two equally near."
FROM_GROWTH = "Their ages come from a rough growth curve."
FROM_LENGTH_MODEL = "Their ages rest on the fitted model of length at age."
IGNORED = " They may be of an age that was not seen, and the intervals ignore that."
WIDENED = (
    " That is little more than a guess, so the SEs and intervals are widened. An age may be missing"
    " altogether. Age some fish of these lengths."
)


class UnagedBins(NamedTuple):
    notes: list[Note]
    doubts: list[Doubt]


NONE_UNAGED = UnagedBins([], [])


def unaged_bins(
    bins: Bins, measured: Floats, counts: Floats, key: Floats, how: str, widen: bool = True
) -> UnagedBins:
    """`counts` of aged fish and the estimate's `key` are bins × ages.

    `how` tells the user how the bins were filled.
    """
    is_bare = (measured > 0) & ~counts.any(axis=1)
    if not is_bare.any():
        return NONE_UNAGED
    length_shares = shares(measured)
    far = fish_far_from_ages(bins.middles, length_shares, counts, key)
    far_share = far.assigned.sum()
    finding = (
        f"No fish was aged in {counted(is_bare.sum(), 'length bin')} (from"
        f" {listing(bins.edges[:-1][is_bare], 5)}), holding {length_shares[is_bare].sum():.1%} of"
        f" the fish. {how}"
    )
    if far_share < FEW_UNAGED:
        return UnagedBins([info("bins-without-ages", finding, BIN_WIDTH)], [])
    if far_share < MANY_UNAGED or not widen:
        return UnagedBins([warning("bins-without-ages", finding + IGNORED, BIN_WIDTH)], [])
    return UnagedBins([serious("bins-without-ages", finding + WIDENED)], [far])


def fish_far_from_ages(middles: Floats, fish: Floats, counts: Floats, key: Floats) -> UnagedFish:
    """Those of the `fish` in each bin whose ages are a guess."""
    places = np.flatnonzero((fish > 0) & _far_from_ages(middles, counts))
    is_possible = key[places] > 0.05
    for row, place in enumerate(places.tolist()):
        is_possible[row] |= _possible_ages(counts, place)
    return UnagedFish(fish[places, None] * key[places], is_possible)


def _far_from_ages(middles: Floats, counts: Floats) -> Flags:
    """Narrow bins are often empty by chance, and come to no harm by borrowing."""
    _, sds = length_moments(middles, counts)
    fish_at_age = counts.sum(axis=0)
    usual_sd = np.sqrt(ratio(np.nan_to_num(sds) ** 2 @ fish_at_age, fish_at_age.sum()))
    distances = np.abs(middles[:, None] - middles[counts.any(axis=1)])
    return distances.min(axis=1) > NEAR * usual_sd


def _possible_ages(counts: Floats, place: int) -> Flags:
    """From the youngest of the next shorter aged fish to the oldest of the next longer ones."""
    shorter = _ages_among_first(counts[:place][::-1])
    longer = _ages_among_first(counts[place:])
    seen = np.flatnonzero(shorter | longer)
    youngest = seen[0] if shorter.any() else 0
    oldest = seen[-1] if longer.any() else counts.shape[1]
    ages = np.arange(counts.shape[1])
    return (youngest <= ages) & (ages <= oldest)


def _ages_among_first(counts: Floats) -> Flags:
    """Those in the first bins that hold enough aged fish."""
    in_bin = counts.sum(axis=1)
    before = np.cumsum(in_bin) - in_bin
    return counts[before < NEIGHBOURING_FISH].sum(axis=0) > 0
