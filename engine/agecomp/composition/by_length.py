"""Each group's fish counted in the same length bins, for an assessment file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, crosstab, shares
from agecomp.composition.binning import Bins, aged_counts, length_weights, shared_bins
from agecomp.composition.request import Group
from agecomp.composition.resampling import between_hauls
from agecomp.intervals import random_fish_worth


class ByLength(NamedTuple):
    edges: Floats
    measured: Floats  # By bin.
    worth: float  # The random fish that would give these lengths as precisely.
    aged: Floats  # Bins × single ages, as first read.


def count_by_length(groups: Mapping[Any, Group], ages: AgeRange) -> dict[Any, ByLength]:
    """Empty if some fish have no length."""
    samples = [group.fish for group in groups.values()]
    if any(np.isnan(fish.length).any() for fish in samples):
        return {}
    width = next(iter(groups.values())).request.width
    return {
        name: _counted(group, bins, ages)
        for (name, group), bins in zip(groups.items(), shared_bins(samples, width), strict=True)
    }


def _counted(group: Group, bins: Bins, ages: AgeRange) -> ByLength:
    fish, request = group
    weights = length_weights(fish)
    worth = request.effective_size or float(fish.measured.sum())
    if request.hauls is not None:
        worth = min(worth, _worth_in_hauls(request.hauls, bins, weights))
    return ByLength(bins.edges, bins.total(weights), worth, aged_counts(fish, bins, ages))


def _worth_in_hauls(hauls: Ints, bins: Bins, weights: Floats) -> float:
    """From the differences between the hauls' lengths."""
    counts = crosstab(hauls, bins.index, shares(weights), (int(hauls.max()) + 1, len(bins)))
    proportions = counts.sum(axis=0)
    departures = counts - counts.sum(axis=1, keepdims=True) * proportions
    return random_fish_worth(proportions, np.trace(between_hauls(departures)), np.inf)
