"""The ages within a plus group of the readings, and their lengths."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from agecomp.ageing_error import AgeingError, RoundedNormal
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, ratio, shares
from agecomp.composition.binning import aged_counts, length_moments, length_weights, make_bins
from agecomp.composition.request import Request
from agecomp.fish import Fish
from agecomp.plus_group import shares_within_plus_group, with_older_fish
from agecomp.stabilised.working_key import smooth_means

ROUGH_CV = 0.1  # Stands in for an error that is still to be fitted.
AGES_FOR_GROWTH = 4
ROUNDS = 30


class PlusGroup(NamedTuple):
    """By age within the group."""

    shares: Floats
    means: Floats  # Of length.
    sd: float

    def given_length(self, lengths: Floats) -> Floats:
        """Lengths × ages. Short fish are the young ones, which can be misread out of the group."""
        misfit = 0.5 * ((lengths[:, None] - self.means) / self.sd) ** 2
        return softmax(np.log(self.shares) - misfit, axis=1)


def plus_group_of(fish: Fish, ages: AgeRange, request: Request) -> PlusGroup | None:
    """None unless the readings' plus group is the last of the ages."""
    if fish.plus_age != ages.last:
        return None
    bins = make_bins(fish, request.width)
    counts = aged_counts(fish, bins, ages)
    measured = np.maximum(bins.total(length_weights(fish)), counts.sum(axis=1))
    as_read = measured[:, None] * shares(counts)
    within = shares_within_plus_group(as_read.sum(axis=0))
    if request.ageing_error is None or len(ages) < 3:
        return PlusGroup(within, np.zeros(len(within)), np.inf)  # Length then tells nothing.
    error = request.ageing_error
    if not isinstance(error, AgeingError):
        error = RoundedNormal(ROUGH_CV)
    matrix = with_older_fish(error.matrix(ages.values), error, ages.values)
    by_age = np.append(as_read.sum(axis=0)[:-1], as_read[:, -1].sum() * within)
    means, sd = _growth_of_old_fish(bins.middles, as_read, matrix * by_age[:, None] + 1e-300)
    return PlusGroup(within, means[-len(within) :], sd)


def _growth_of_old_fish(lengths: Floats, as_read: Floats, joint: Floats) -> tuple[Floats, float]:
    """Mean length at every true age, and its SD near the plus group, by EM.

    `as_read` is bins × read ages, and `joint` is true ages × read ages. From a few years below the
    group, means follow a von Bertalanffy curve.
    """
    first = max(joint.shape[1] - 1 - AGES_FOR_GROWTH, 0)
    numbers = as_read @ shares(joint.T)  # Bins × true ages.
    least_sd = np.diff(lengths).min(initial=1.0) / 4
    for _ in range(ROUNDS):
        means, sds = length_moments(lengths, numbers + 1e-12)
        means[first:] = smooth_means(means[first:], numbers[:, first:].sum(axis=0) + 1e-12)
        squares = (lengths[:, None] - means[first:]) ** 2
        sds[first:] = np.sqrt(np.average(squares, weights=numbers[:, first:] + 1e-12))
        sds = np.maximum(sds, least_sd)
        density = np.exp(-0.5 * ((lengths[:, None] - means) / sds) ** 2) / sds + 1e-200
        numbers = density * (ratio(as_read, density @ joint) @ joint.T)
    return means, float(sds[-1])
