"""A sample as the correction sees it, and its scores raised to the catch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh

from agecomp.arrays import Flags, Floats, Ints, crosstab, ratio, shares, sum_rows
from agecomp.stabilised.scores import Scores

RIDGE = 1e-3  # Of the least variance that a sample of this size can have.


class LengthSample(NamedTuple):
    """The measured fish, by bin. `NO_LENGTHS` stands for a random sample of aged fish alone."""

    middles: Floats
    shares: Floats  # Of the catch.
    # The independent fish that they are worth. If fish have unequal weights, it differs by bin.
    size: float | Floats


NO_LENGTHS = LengthSample(np.ones(1), np.ones(1), size=1.0)


class Hauls(NamedTuple):
    of_aged: Ints  # The haul of each row of aged fish.
    lengths: Floats  # The share of the catch in each haul and bin: hauls × bins.


class RaisedOutcomes(NamedTuple):
    """The outcomes of the whole catch, where a survey has raised them by its own method."""

    way: Ints
    outcome: Ints
    shares: Floats
    covariance_of: Callable[[Floats], Floats]  # Of `shares` @ any table of outcomes × scores.


class RaisedScores(NamedTuple):
    scores: Floats
    working: Floats  # Their covariance for independent fish.
    real: Floats  # Their covariance as they were sampled.
    is_weighted: bool = False

    @property
    def assumed(self) -> Floats:
        """The working covariance, times the usual design effect.

        Hauls differ most in a few smooth ways, which must not set the smoothing. Where catches are
        weighted, one huge catch can enter every score, so the ways are first taken apart.
        """
        if not len(self.scores):
            return self.working
        if self.is_weighted:
            ratios = eigvalsh(self.real, self.working)
        else:
            ratios = ratio(self.real.diagonal(), self.working.diagonal())
        return self.working * max(float(np.median(ratios)), 1.0)


@dataclass(frozen=True)
class Sample:
    """`count`, `bin`, `way` and `outcome` have a value for each row of aged fish.

    If their outcomes are `raised` already, the rows serve only the working covariance.
    """

    count: Floats
    bin: Ints
    way: Ints  # How it was read.
    outcome: Ints  # Among those of its way.
    lengths: LengthSample = NO_LENGTHS
    hauls: Hauls | None = None
    is_second_alone: Flags | None = None  # For each way: whether it has no reading by eye.
    raised: RaisedOutcomes | None = None

    @cached_property
    def aged_by_bin(self) -> Floats:
        return np.bincount(self.bin, self.count, len(self.lengths.shares))

    @cached_property
    def raising(self) -> Floats:
        """The share of the catch that one aged fish of each bin stands for: f(s)/n_s."""
        return ratio(self.lengths.shares, self.aged_by_bin)

    @cached_property
    def weights(self) -> Floats:
        """The share of the catch that each row stands for."""
        return self.count * self.raising[self.bin]

    @cached_property
    def way_shares(self) -> Floats:
        # One year of a survey may lack a way that another year has.
        ways = 1 if self.is_second_alone is None else len(self.is_second_alone)
        # The second term only matters if no aged fish shares a bin with a measured one.
        return shares(np.bincount(self.way, self.weights + 1e-12 * self.count, ways))

    @cached_property
    def aged_by_bin_and_way(self) -> Floats:
        shape = (len(self.lengths.shares), len(self.way_shares))
        return crosstab(self.bin, self.way, self.count, shape)

    def way_shares_by_age(self, key: Floats) -> Floats:
        """Ways × ages: how the fish of each age were read, as far as their lengths show."""
        catch = (self.aged_by_bin_and_way.T * self.raising) @ key
        return shares(catch.T + 1e-15 * self.way_shares).T

    def of_rows(self, by_way: Sequence[Floats]) -> Floats:
        """Each row's line from the table of its way, which has a line for each outcome."""
        return lines_of(by_way, self.way, self.outcome)

    def by_bin(self, values: Floats) -> Floats:
        """Sum a table with a line for each row into one with a line for each bin."""
        return sum_rows(self.bin, values, len(self.lengths.shares))


def lines_of(by_way: Sequence[Floats], way: Ints, outcome: Ints) -> Floats:
    """For each pair of a `way` and an `outcome`, that line of that way's table."""
    lines = np.empty((len(way), by_way[0].shape[1]))
    for place, table in enumerate(by_way):
        own = way == place
        lines[own] = table[outcome[own]]
    return lines


def raise_scores(sample: Sample, scores: Scores, key: Floats) -> RaisedScores:
    """`key` is the working one, as bins × true ages."""
    working = working_covariance(sample, scores, key)
    if sample.raised is not None:
        way, outcome, outcome_shares, covariance_of = sample.raised
        values = lines_of(scores.values, way, outcome)
        return RaisedScores(
            outcome_shares @ values, working, covariance_of(values), is_weighted=True
        )
    residuals = residual_scores(sample, scores, key)
    real = working if sample.hauls is None else haul_covariance(sample, scores, key, residuals)
    return RaisedScores(raised_scores(sample, scores, key, residuals), working, real)


def residual_scores(sample: Sample, scores: Scores, key: Floats) -> Floats:
    """Each row's scores, less those expected of its bin and its way of reading."""
    expected = np.array([key @ by_age for by_age in scores.by_age])  # Ways × bins × scores.
    return sample.of_rows(scores.values) - expected[sample.way, sample.bin]


def raised_scores(sample: Sample, scores: Scores, key: Floats, residuals: Floats) -> Floats:
    """What the working key expects of the catch, plus the raised residuals.

    With one way of reading the working key cancels, and this is the plain key of the scores. With
    several, it keeps the sum fair when the way depends on length, as when big fish are re-read.
    """
    return sample.lengths.shares @ key @ scores.mean_by_age + sample.weights @ residuals


def working_covariance(sample: Sample, scores: Scores, key: Floats) -> Floats:
    """Of the raised scores, for independent fish: the key's own formula, with scores for ages."""
    lengths = sample.lengths
    weights = sample.aged_by_bin_and_way * sample.raising[:, None] ** 2
    # A bin that the working key fills is taken to be as uncertain as one with a single fish.
    is_bare = sample.aged_by_bin == 0
    weights[is_bare] = np.outer(lengths.shares[is_bare] ** 2, sample.way_shares)
    within = scores.within_bins(key, weights)
    between = scores.between_bins(key, lengths.shares, lengths.size)
    return with_ridge(within + between, max(np.median(lengths.size), sample.count.sum()))


def with_ridge(covariance: Floats, fish: float) -> Floats:
    return covariance + RIDGE / fish * np.eye(len(covariance))


def haul_covariance(sample: Sample, scores: Scores, key: Floats, residuals: Floats) -> Floats:
    """Of the raised scores, from the differences between hauls."""
    assert sample.hauls is not None
    haul_count = len(sample.hauls.lengths)
    bin_means = key @ scores.mean_by_age
    from_lengths = sample.hauls.lengths @ (bin_means - sample.lengths.shares @ bin_means)
    from_ages = sum_rows(sample.hauls.of_aged, sample.weights[:, None] * residuals, haul_count)
    totals = from_lengths + from_ages
    centred = totals - totals.mean(axis=0)
    return centred.T @ centred * haul_count / (haul_count - 1)
