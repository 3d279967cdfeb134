"""Bootstrap samples that repeat how the fish were taken."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agecomp.arrays import (
    Floats,
    Ints,
    crosstab,
    distinct_rows,
    members_of,
    ratio,
    shares,
    sum_rows,
)
from agecomp.bins import runs_holding
from agecomp.composition.binning import Bins, length_weights, make_bins
from agecomp.composition.request import Request
from agecomp.fish import Fish
from agecomp.replicates import Task, redraw, redraw_many, redrawing


class Tallies(NamedTuple):
    """Bootstrap samples, as no more than a key needs of them."""

    aged: Floats  # Replicates × kinds of aged fish.
    length_shares: Floats  # Replicates × bins.


class Resampler:
    """Draws hauls if there are any. Otherwise draws the lengths, and the ages within bins.

    With `random_ages`, the aged fish are a random sample, and so are drawn all together.
    """

    def __init__(self, fish: Fish, request: Request, random_ages: bool = False) -> None:
        self.fish = fish
        self.hauls = request.hauls
        self.lengths_to_draw = round(request.effective_size or fish.measured.sum())
        self._stratum_of_aged = _strata(fish, request, random_ages)

    @cached_property
    def _strata(self) -> list[Ints]:
        """The rows of each."""
        aged = np.flatnonzero(self.fish.aged)
        return [aged[own] for own in members_of(self._stratum_of_aged).values()]

    @cached_property
    def _redraws(self) -> list[Task[Floats]]:
        return [redrawing(self.fish.count[rows]) for rows in self._strata]

    def __call__(self, rng: np.random.Generator) -> Fish:
        fish = self.fish
        if self.hauls is None:
            count = self._redrawn_ages(rng)
            measured = self._redrawn_lengths(rng)
        else:
            times_drawn = redraw(np.ones(self.hauls.max() + 1), rng)[self.hauls]
            count = fish.count * times_drawn
            measured = fish.measured * times_drawn
        raised = None if fish.raised is None else fish.raised * ratio(measured, fish.measured)
        return replace(fish, count=count, measured=measured, raised=raised)

    def tallies(
        self, kind_of_aged: Ints, bins: Bins, replicates: int, rng: np.random.Generator
    ) -> Tallies:
        """Many samples at once. The aged fish of one kind must all be in one stratum."""
        fish = self.fish
        aged = np.flatnonzero(fish.aged)
        kinds = int(kind_of_aged.max()) + 1
        if self.hauls is not None:
            hauls = int(self.hauls.max()) + 1
            ages = crosstab(self.hauls[aged], kind_of_aged, fish.count[aged], (hauls, kinds))
            lengths = crosstab(self.hauls, bins.index, length_weights(fish), (hauls, len(bins)))
            times_drawn = redraw_many(np.ones(hauls), replicates, rng)
            return Tallies(times_drawn @ ages, shares(times_drawn @ lengths))

        counts = np.bincount(kind_of_aged, fish.count[aged])
        drawn = np.zeros((replicates, kinds))
        stratum_of_kind = np.empty(kinds, int)
        stratum_of_kind[kind_of_aged] = self._stratum_of_aged
        for own in members_of(stratum_of_kind).values():
            drawn[:, own] = redraw_many(counts[own], replicates, rng)
        return Tallies(drawn, self._many_length_shares(bins, replicates, rng))

    def _many_length_shares(self, bins: Bins, replicates: int, rng: np.random.Generator) -> Floats:
        """Fish are alike here if they are in one bin, and each stands for as many in the catch."""
        measured = self.fish.measured
        factors, factor_of = np.unique(
            ratio(length_weights(self.fish), measured), return_inverse=True
        )
        kinds, kind_of = distinct_rows(np.column_stack([bins.index, factor_of]))
        bin_of_kind, factor_of_kind = kinds.T
        chances = shares(np.bincount(kind_of, measured))
        drawn = rng.multinomial(self.lengths_to_draw, chances, replicates)
        raised = drawn * factors[factor_of_kind]
        return shares(sum_rows(bin_of_kind, raised.T, len(bins)).T)

    def _redrawn_ages(self, rng: np.random.Generator) -> Floats:
        count = self.fish.count.copy()
        for rows, redraw_stratum in zip(self._strata, self._redraws, strict=True):
            count[rows] = redraw_stratum(rng)
        return count

    def _redrawn_lengths(self, rng: np.random.Generator) -> Floats:
        measured = self.fish.measured
        if not measured.any():
            return measured
        return shares(rng.multinomial(self.lengths_to_draw, shares(measured))) * measured.sum()


def _strata(fish: Fish, request: Request, random_ages: bool) -> Ints:
    """The stratum of each row of aged fish. The sampler fixed the number of them in each."""
    aged = np.flatnonzero(fish.aged)
    if not len(aged):
        return aged
    if request.sampling == "by-age":
        stratum_of = fish.first_reading[aged]
    elif random_ages or np.isnan(fish.length).any():
        stratum_of = np.zeros_like(aged)
    else:
        stratum_of = make_bins(fish, request.width).index[aged]
    # A lone fish cannot be redrawn, so it joins its neighbours.
    return runs_holding(np.bincount(stratum_of, fish.count[aged]), 2)[stratum_of]


def key_resampler(request: Request) -> Resampler:
    """For the other sample that a key comes from, which has its own hauls."""
    assert request.key is not None
    return Resampler(request.key, Request(width=request.width, hauls=request.key_hauls))


def covariance_of_draws(draws: Floats | None) -> Floats | None:
    """`draws` are replicates × ages, or None if there was no bootstrap."""
    if draws is None:
        return None
    return np.atleast_2d(np.cov(draws.T))


def between_hauls(totals: Floats) -> Floats:
    """The covariance of an estimate, from each haul's total influence on it (hauls × ages)."""
    centred = totals - totals.mean(axis=0)
    return centred.T @ centred * len(totals) / (len(totals) - 1)
