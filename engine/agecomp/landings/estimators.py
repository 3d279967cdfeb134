"""The basic and key estimators, for any set of periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Flags, Floats, Ints, crosstab, ratio
from agecomp.landings.cells import Raising
from agecomp.landings.linear import Influence, Tally, apply_key
from agecomp.landings.trips import Trips


class Total(NamedTuple):
    numbers: Floats
    covariance: Floats
    freedom: Floats  # Degrees of freedom of each variance.


def add(parts: Sequence[Total]) -> Total:
    """Independent totals, with Satterthwaite's degrees of freedom."""
    covariance = np.sum([part.covariance for part in parts], axis=0)
    doubt = np.sum([np.diag(part.covariance) ** 2 / part.freedom for part in parts], axis=0)
    numbers = np.sum([part.numbers for part in parts], axis=0)
    return Total(numbers, covariance, ratio(np.diag(covariance) ** 2, doubt, np.inf))


def make_tally(trips: Trips, bins: Ints, size: int, ages: AgeRange) -> Tally:
    fish, rows = trips.fish, np.flatnonzero(trips.fish.aged)
    category = np.unique([key[1] for key in trips.keys], return_inverse=True)[1]
    lengths = crosstab(trips.of_fish, bins, fish.count, (len(trips.keys), size))
    age = (
        np.minimum(fish.readings[rows].max(axis=1, initial=0), ages.last).astype(np.int64)
        - ages.first
    )
    listed = trips.of_fish[rows], bins[rows], age, fish.count[rows]
    return Tally(trips.numbers, trips.number_variance, category, lengths, *listed, len(ages))


@dataclass(frozen=True)
class Sample:
    tally: Tally
    raising: Raising
    period: Ints  # Of each trip.

    @cached_property
    def factors(self) -> Floats:
        return self.raising.factors()

    def during(self, periods: Sequence[int]) -> Flags:
        return np.isin(self.period, periods) & (self.raising.cell >= 0)

    def unbinned(self) -> "Sample":
        """With all lengths in one bin, and the aged fish as the only sample."""
        return replace(
            self,
            tally=replace(self.tally, lengths=self.tally.aged[:, None], bin=0 * self.tally.bin),
        )

    def by_class(self, counts: Floats, periods: Sequence[int]) -> Total:
        """Numbers in any classes, from each trip's counts in them."""
        tally, chosen = replace(self.tally, lengths=counts), self.during(periods)
        pull = Influence(
            tally, np.eye(counts.shape[1]), np.zeros(counts.shape[1]), chosen, chosen & False
        )
        return Total(
            tally.at_length(self.factors * chosen), *self.raising.covariance(pull.z, pull.within)
        )


@dataclass(frozen=True)
class Estimator:
    """Lengths from one sample, and a key from the same or another, in each period or in all."""

    lengths: Sample
    ages: Sample
    pooled: bool

    def _chosen(self, periods: Sequence[int]) -> tuple[Flags, Flags]:
        every = self.ages.raising.cell >= 0
        return self.lengths.during(periods), every if self.pooled else self.ages.during(periods)

    def covers(self, period: int) -> bool:
        by_length, by_age = self._chosen([period])
        return bool(by_length.any() and self.ages.tally.aged[by_age].any())

    def key(
        self, periods: Sequence[int], factors: tuple[Floats, Floats] | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Numbers at length, the key, and g. `factors` are those of a bootstrap sample."""
        by_length, by_age = self._chosen(periods)
        for_lengths, for_ages = factors or (self.lengths.factors, self.ages.factors)
        at_length = self.lengths.tally.at_length(for_lengths * by_length)
        return at_length, *apply_key(
            at_length, self.ages.tally.at_length_and_age(for_ages * by_age)
        )

    def redraw(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        factors = self.lengths.raising.factors(rng)
        return factors, factors if self.ages is self.lengths else self.ages.raising.factors(rng)

    def pulls(
        self, periods: Sequence[int], key: Floats, g: Floats
    ) -> list[tuple[Sample, Influence]]:
        by_length, by_age = self._chosen(periods)
        if self.ages is self.lengths:
            return [(self.lengths, Influence(self.lengths.tally, key, g, by_length, by_age))]
        return [
            (self.lengths, Influence(self.lengths.tally, key, g, by_length, by_length & False)),
            (self.ages, Influence(self.ages.tally, key, g, by_age & False, by_age)),
        ]

    def total(self, periods: Sequence[int]) -> Total:
        """Of one period, or of several under a pooled key."""
        at_length, key, g = self.key(periods)
        parts = [
            Total(0 * key[0], *sample.raising.covariance(pull.z, pull.within))
            for sample, pull in self.pulls(periods, key, g)
        ]
        total = add(parts)._replace(numbers=at_length @ key)
        by_length, by_age = self._chosen(periods)
        fraction = self.lengths.raising.fraction[self.lengths.raising.cell[by_length]]
        if (
            min(by_length.sum(), (self.ages.tally.aged[by_age] > 0).sum()) < 2
            and fraction.min() < 1
        ):
            return total._replace(covariance=total.covariance * np.nan)
        return total

    def within_trips(self, period: int, pooling: Floats) -> list[Floats]:
        """The variance at each age that comes from sampling lengths, and ages, within trips."""
        pulls = self.pulls([period], *self.key([period])[1:])
        lengths = np.sum([pull.from_lengths(sample.factors**2) for sample, pull in pulls], axis=0)
        ages = np.sum([pull.from_ages(sample.factors**2) for sample, pull in pulls], axis=0)
        return [np.diag(pooling @ part @ pooling.T).clip(0) for part in (lengths, ages)]
