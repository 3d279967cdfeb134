"""The ages within a plus group of the readings, as far as the plain key shows them."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, shares
from agecomp.composition.binning import aged_counts, length_moments, length_weights, make_bins
from agecomp.fish import Fish
from agecomp.plus_group import shares_within_plus_group


class PlusGroup(NamedTuple):
    """By age within the group."""

    shares: Floats
    means: Floats  # Of length.
    sd: float

    def given_length(self, lengths: Floats) -> Floats:
        """Lengths × ages. Short fish are the young ones, which can be misread out of the group."""
        misfit = 0.5 * ((lengths[:, None] - self.means) / self.sd) ** 2
        return softmax(np.log(self.shares) - misfit, axis=1)


def plus_group_of(fish: Fish, ages: AgeRange, width: float | None) -> PlusGroup | None:
    """None unless the readings' plus group is the last of the ages.

    Within it, fish grow at the steady rate that would give the group its mean length.
    """
    if fish.plus_age != ages.last:
        return None
    bins = make_bins(fish, width)
    counts = aged_counts(fish, bins, ages)
    measured = np.maximum(bins.total(length_weights(fish)), counts.sum(axis=1))
    numbers = measured[:, None] * shares(counts)
    within = shares_within_plus_group(numbers.sum(axis=0))
    means, sds = length_moments(bins.middles, numbers[:, -2:])
    if len(means) < 2 or not (means[1] > means[0] and sds[0] > 0):
        return PlusGroup(within, np.zeros(len(within)), np.inf)  # Length then tells nothing.
    years = np.arange(1, len(within) + 1)
    yearly_growth = (means[1] - means[0]) / (within @ years)
    return PlusGroup(within, means[0] + yearly_growth * years, float(sds.max()))
