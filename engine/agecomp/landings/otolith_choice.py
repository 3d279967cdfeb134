"""Whether each trip's otoliths were taken at random from its measured fish, or by length."""

import numpy as np
from scipy.special import chdtrc

from agecomp.arrays import ratio
from agecomp.landings.tally import TripTally

SURELY_BY_LENGTH = 0.001  # The p-value below which the basic estimator is said to be biased.
PERHAPS_BY_LENGTH = 0.01  # And below which the key allows for it, since that costs little.
LEAST_BIN_VARIANCE = 2  # A bin with less has too few fish for a chi-squared test.
FEW_UNCOVERED = 0.05


def chance_if_random(tally: TripTally) -> float:
    """The p-value of otoliths taken at random, by the more telling of two tests."""
    return min(1.0, 2 * min(_over_all_trips(tally), _trip_by_trip(tally)))


def suits_weights_by_length(tally: TripTally) -> bool:
    """Whether an aged fish should stand for its own trip and bin, and not for its whole trip.

    That is right for random otoliths too, if nearly every measured fish has an aged one in its trip
    and bin. So a sample too small for the tests is still safe.
    """
    in_aged_trips = tally.lengths[tally.aged > 0]
    uncovered = in_aged_trips[tally.aged_by_bin[tally.aged > 0] == 0].sum()
    if uncovered <= FEW_UNCOVERED * in_aged_trips.sum():
        return bool((tally.aged < tally.measured)[tally.aged > 0].any())
    return chance_if_random(tally) < PERHAPS_BY_LENGTH


def _over_all_trips(tally: TripTally) -> float:
    """Test each bin's aged fish against a random draw from the measured fish of the same trips."""
    share_aged = ratio(tally.aged, tally.measured)
    expected = share_aged @ tally.lengths
    observed = tally.aged_by_bin.sum(axis=0)

    # The hypergeometric variance of each bin's count, summed over the trips.
    scale = ratio(share_aged * (1 - share_aged), tally.measured - 1).clip(0)
    squares = np.einsum("t,tb,tb->b", scale, tally.lengths, tally.lengths)
    variance = (scale * tally.measured) @ tally.lengths - squares

    tested = variance > LEAST_BIN_VARIANCE
    if tested.sum() < 2:
        return 1.0
    chi_squared = ((observed - expected)[tested] ** 2 / variance[tested]).sum()
    return float(chdtrc(tested.sum(), chi_squared))


def _trip_by_trip(tally: TripTally) -> float:
    """Pearson's statistic within each trip, summed. Trips' departures may cancel in the other test.

    Its cells are sparse, so it is referred to a chi-squared with its own mean and variance.
    """
    subsampled = (tally.aged > 0) & (tally.aged < tally.measured)
    lengths = tally.lengths[subsampled]
    measured = tally.measured[subsampled]
    share_aged = tally.aged[subsampled] / measured
    spread = share_aged * (1 - share_aged)
    per_fish = ratio(1.0, lengths)
    departures = tally.aged_by_bin[subsampled] - share_aged[:, None] * lengths
    statistic = (departures**2 * per_fish).sum(axis=1) @ (1 / spread)

    bins = np.count_nonzero(lengths, axis=1)
    mean = (bins - 1) @ ratio(measured, measured - 1)
    from_sparseness = (1 / spread - 6) * (per_fish.sum(axis=1) - bins**2 / measured)
    variance = 2 * mean + from_sparseness.clip(0).sum()
    if mean <= 0:
        return 1.0
    scale = variance / (2 * mean)
    return float(chdtrc(mean / scale, statistic / scale))
