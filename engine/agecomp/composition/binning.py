"""Fish sorted into length bins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from agecomp import limits
from agecomp.ages import AgeRange, age_positions
from agecomp.arrays import Floats, Ints, crosstab, ratio, shares
from agecomp.bins import SLACK, bin_lengths, resolution, round_width, runs_holding
from agecomp.fish import Fish

MOST_CLASSES_AS_BINS = 60


@dataclass(frozen=True)
class Bins:
    """The length bins of one sample."""

    index: Ints  # The bin of each row.
    edges: Floats

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def total(self, weights: Floats) -> Floats:
        """The sum of the rows' weights in each bin."""
        return np.bincount(self.index, weights, len(self))


def has_own_classes(fish: Fish) -> bool:
    """Whether the file's length classes are few and do not overlap, and so can be the bins."""
    if fish.upper is None:
        return False
    starts, class_of = np.unique(fish.length, return_inverse=True)
    next_start = np.append(starts, np.inf)[class_of + 1]
    return len(starts) <= MOST_CLASSES_AS_BINS and bool((fish.upper <= next_start + SLACK).all())


def choose_width(fish: Fish, groups: int = 1) -> float:
    """A round width that leaves a few aged fish in most bins, and splits no recorded length."""
    aged_per_group = fish.number_aged / groups
    wanted_bins = int(np.clip(1.2 * np.sqrt(aged_per_group or 600), 8, 50))
    shortest, longest = np.quantile(fish.length, [0.0005, 0.9995], method="nearest")
    width = round_width(float(longest - shortest), wanted_bins)

    if fish.upper is None:
        step = resolution(fish.length)
        splits_a_length = width < step
    else:
        widest_class = np.max(fish.upper - fish.length, where=np.isfinite(fish.upper), initial=0)
        step = float(np.round(widest_class, 9))
        splits_a_length = step > 0 and (width < step or width % step > SLACK)
    if splits_a_length:
        width = step * max(round(width / step), 1)

    # One wild length must not make more bins than the limit allows.
    whole_range = float(np.ptp(fish.length))
    if whole_range > 0:
        width = max(width, round_width(whole_range, limits.MOST_BINS // 4))
    return width


def make_bins(fish: Fish, width: float | None) -> Bins:
    """With no width, each of the file's own classes is a bin."""
    if width is None:
        starts, index = np.unique(fish.length, return_inverse=True)
        last_width = np.diff(starts)[-1] if len(starts) > 1 else 1.0
        return Bins(index, np.append(starts, starts[-1] + last_width))
    index, lower = bin_lengths(fish.length, width)
    return Bins(index, np.append(lower, lower[-1] + width))


def shared_bins(samples: Sequence[Fish], width: float | None) -> list[Bins]:
    """Each sample's bins, all with the same edges."""
    lengths = np.concatenate([fish.length for fish in samples])
    bins = make_bins(replace(samples[0], length=lengths), width)
    ends = np.cumsum([len(fish.length) for fish in samples])[:-1]
    return [Bins(index, bins.edges) for index in np.split(bins.index, ends)]


def length_weights(fish: Fish) -> Floats:
    """Each row's part in the length frequency, on the scale of the fish measured."""
    if fish.raised is None:
        return fish.measured
    return shares(fish.raised) * fish.measured.sum()


def aged_counts(fish: Fish, bins: Bins, ages: AgeRange) -> Floats:
    """Aged fish as bins × ages, by their first reading."""
    rows = np.flatnonzero(fish.aged)
    age_of = age_positions(fish.first_reading[rows], ages)
    return crosstab(bins.index[rows], age_of, fish.count[rows], (len(bins), len(ages)))


def length_moments(lengths: Floats, numbers: Floats) -> tuple[Floats, Floats]:
    """Mean and SD of length at each age (Morton and Bravington 2003, eqs. A9 and A10).

    `numbers` of fish are lengths × ages. An age with none gets NaN.
    """
    total = numbers.sum(axis=0)
    means = ratio(lengths @ numbers, total, np.nan)
    squares = (numbers * (lengths[:, None] - means) ** 2).sum(axis=0)
    return means, np.sqrt(ratio(squares, total, np.nan))


def random_in_length(aged: Floats, measured: Floats) -> float:
    """The p-value of a chi-square test that the aged fish are a random part of those measured."""
    rate = aged.sum() / max(measured.sum(), 1e-300)
    if not 0 < rate < 1:
        return np.nan
    # Neighbouring bins are merged until each expects five fish of both kinds.
    merged = runs_holding(measured, 5 / min(rate, 1 - rate))
    aged = np.bincount(merged, aged)
    measured = np.bincount(merged, measured)
    if len(aged) < 2:
        return np.nan
    chi_square = ratio((aged - rate * measured) ** 2, measured * rate * (1 - rate)).sum()
    return float(chdtrc(len(aged) - 1, chi_square))
