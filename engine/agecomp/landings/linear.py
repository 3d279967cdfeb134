"""The key estimator (eq. 9) and its covariance (eq. 10), by linearisation.

A measured fish adds u, the key of its bin. An aged fish also adds d = g × (its age − u), where g
raises the bin's aged fish to its measured ones. With one bin this is the basic estimator (eq. 8).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agecomp.arrays import Floats, Ints, crosstab, ratio, shares
from agecomp.bins import nearest_aged


@dataclass(frozen=True)
class Tally:
    """Fish by trip. The aged fish are listed: `trip`, `bin`, `age` and `count` run together."""

    numbers: Floats
    number_variance: Floats
    category: Ints
    lengths: Floats  # (trips, bins)
    trip: Ints
    bin: Ints
    age: Ints
    count: Floats
    ages: int

    @cached_property
    def measured(self) -> Floats:
        return self.lengths.sum(axis=1)

    @cached_property
    def aged(self) -> Floats:
        return np.bincount(self.trip, self.count, len(self.numbers))

    def sum_over_aged(self, by_bin: Floats) -> Floats:
        """For each trip, the sum of the rows that belong to its aged fish's bins."""
        return crosstab(self.trip, self.bin, self.count, self.lengths.shape) @ by_bin

    def take(self, trips: Ints, aged: Ints) -> "Tally":
        """Some trips, with the rows of their aged fish."""
        renumbered = np.empty(len(self.numbers), int)
        renumbered[trips] = np.arange(len(trips))
        return replace(
            self,
            numbers=self.numbers[trips],
            number_variance=self.number_variance[trips],
            category=self.category[trips],
            lengths=self.lengths[trips],
            trip=renumbered[self.trip[aged]],
            bin=self.bin[aged],
            age=self.age[aged],
            count=self.count[aged],
        )

    def at_length(self, factors: Floats) -> Floats:
        return ratio(factors * self.numbers, self.measured) @ self.lengths

    def at_length_and_age(self, factors: Floats) -> Floats:
        return self.table(ratio(factors * self.numbers, self.aged))

    def table(self, weights: Floats) -> Floats:
        """The aged fish by bin and age, under a weight for each trip."""
        return crosstab(
            self.bin, self.age, weights[self.trip] * self.count, (self.lengths.shape[1], self.ages)
        )


def apply_key(at_length: Floats, at_length_and_age: Floats) -> tuple[Floats, Floats]:
    """The key, with bins that have no ages filled from the nearest, and g."""
    aged = at_length_and_age.sum(axis=1)
    borrow = nearest_aged(np.arange(len(aged), dtype=float), aged > 0)
    return borrow @ shares(at_length_and_age), ratio(at_length @ borrow, aged)


class Influence:
    """Each trip's pull on an estimate. `by_length` and `by_age` say which trips give u and d."""

    def __init__(
        self, tally: Tally, key: Floats, g: Floats, by_length: np.ndarray, by_age: np.ndarray
    ) -> None:
        self.tally, self.key, self.g = tally, key, g
        self.by_length, self.by_age = by_length & (tally.measured > 0), by_age & (tally.aged > 0)
        self.u = ratio(self.by_length, tally.measured)[:, None] * (tally.lengths @ key)
        self.d = np.zeros_like(self.u)
        if self.by_age.any():
            shape = len(tally.numbers), tally.ages
            sums = crosstab(
                tally.trip, tally.age, g[tally.bin] * tally.count, shape
            ) - tally.sum_over_aged(g[:, None] * key)
            self.d = ratio(self.by_age, tally.aged)[:, None] * sums

    @property
    def z(self) -> Floats:
        return self.tally.numbers[:, None] * (self.u + self.d)

    def within(self, weights: Floats) -> Floats:
        """The weighted sum of the trips' own covariances."""
        if not weights.any():
            return np.zeros((self.key.shape[1],) * 2)
        mean = self.u + self.d
        boxes = (mean.T * (weights * self.tally.number_variance)) @ mean
        return self.from_lengths(weights) + self.from_ages(weights) + boxes

    def _scale(self, weights: Floats, sample: Floats) -> Floats:
        """N²(1/n − 1/N), less the share that counting boxes already covers."""
        tally = self.tally
        unseen = np.maximum(ratio(1.0, sample) - 1 / tally.numbers, 0)
        return weights * np.maximum(tally.numbers**2 - tally.number_variance, 0) * unseen

    def _per_fish(self, scale: Floats, sample: Floats, counted: np.ndarray) -> Floats:
        """scale/(n − 1). A trip with one fish borrows the spread within its category's others."""
        free, category = np.maximum(sample - 1, 0) * counted, self.tally.category
        owed = np.bincount(category, scale * counted * (free == 0))
        lenders = np.bincount(category, free)
        borrowed = ratio(owed, lenders)[category] + ratio(owed[lenders == 0].sum(), free.sum())
        return (ratio(scale, free) + borrowed) * (free > 0)

    def from_lengths(self, weights: Floats) -> Floats:
        tally, key = self.tally, self.key
        scale = self._scale(weights, tally.measured)
        each = self._per_fish(scale, tally.measured, self.by_length)
        covariance = (key.T * (each @ tally.lengths)) @ key - (
            self.u.T * (each * tally.measured)
        ) @ self.u
        each = ratio(scale, np.maximum(tally.aged - 1, 0)) * self.by_length * self.by_age
        if not each.any():
            return covariance
        table = tally.table(each)
        aged_u = ratio(tally.sum_over_aged(key), tally.aged[:, None])
        cross = (key.T * self.g) @ (table - table.sum(axis=1, keepdims=True) * key)
        cross -= (aged_u.T * (each * tally.aged)) @ self.d
        return covariance + cross + cross.T

    def from_ages(self, weights: Floats) -> Floats:
        tally, key = self.tally, self.key
        if not self.by_age.any():
            return np.zeros((key.shape[1],) * 2)
        each = self._per_fish(self._scale(weights, tally.aged), tally.aged, self.by_age)
        table = tally.table(each) * self.g[:, None] ** 2
        squares = (
            np.diag(table.sum(axis=0))
            - table.T @ key
            - key.T @ table
            + (key.T * table.sum(axis=1)) @ key
        )
        return squares - (self.d.T * (each * tally.aged)) @ self.d
