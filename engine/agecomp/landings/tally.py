"""The sampled fish of each trip, counted by length bin and age."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from agecomp.ages import AgeRange, age_positions
from agecomp.arrays import Floats, Ints, crosstab, ratio
from agecomp.landings.trips import Trips


@dataclass(frozen=True)
class TripTally:
    """Measured fish are counted. Aged fish are listed, as trips × bins × ages is mostly empty."""

    # By trip.
    numbers: Floats  # Of fish landed.
    number_variance: Floats
    category: Ints
    lengths: Floats  # Measured fish: trips × bins.
    # By row of aged fish.
    trip: Ints
    bin: Ints
    age: Ints  # From 0 at the first age.
    count: Floats

    number_of_ages: int
    by_length: bool = False  # An aged fish stands for its own trip and bin, not its whole trip.

    @cached_property
    def measured(self) -> Floats:
        """How many fish each trip had measured."""
        return self.lengths.sum(axis=1)

    @cached_property
    def aged(self) -> Floats:
        """How many fish each trip had aged."""
        return np.bincount(self.trip, self.count, len(self.numbers))

    @cached_property
    def aged_by_bin(self) -> Floats:
        """Trips × bins."""
        return crosstab(self.trip, self.bin, self.count, self.lengths.shape)

    @cached_property
    def weighted_count(self) -> Floats:
        """By row: its aged fish, as they would number in a random subsample of the same size."""
        if not self.by_length:
            return self.count
        in_bin = self.lengths[self.trip, self.bin]
        stands_for = ratio(in_bin, self.aged_by_bin[self.trip, self.bin])
        return self.count * stands_for * ratio(self.aged, self.measured)[self.trip]

    def take(self, trips: Ints, aged_rows: Ints) -> "TripTally":
        """Some trips, with the rows of their aged fish."""
        renumbered = np.empty(len(self.numbers), int)
        renumbered[trips] = np.arange(len(trips))
        return replace(
            self,
            numbers=self.numbers[trips],
            number_variance=self.number_variance[trips],
            category=self.category[trips],
            lengths=self.lengths[trips],
            trip=renumbered[self.trip[aged_rows]],
            bin=self.bin[aged_rows],
            age=self.age[aged_rows],
            count=self.count[aged_rows],
        )

    def sum_over_aged(self, by_bin: Floats) -> Floats:
        """Give each aged fish its bin's row of bins × ages, and sum by trip: trips × ages."""
        return crosstab(self.trip, self.bin, self.weighted_count, self.lengths.shape) @ by_bin

    def aged_table(self, trip_weights: Floats) -> Floats:
        """The aged fish under a weight for each trip: bins × ages."""
        shape = (self.lengths.shape[1], self.number_of_ages)
        return crosstab(self.bin, self.age, trip_weights[self.trip] * self.weighted_count, shape)


def make_tally(trips: Trips, bin_of_fish: Ints, number_of_bins: int, ages: AgeRange) -> TripTally:
    fish = trips.fish
    aged_rows = np.flatnonzero(fish.aged)
    _, category = np.unique([place.category for place in trips.places], return_inverse=True)
    return TripTally(
        numbers=trips.numbers,
        number_variance=trips.number_variance,
        category=category,
        lengths=crosstab(trips.of_fish, bin_of_fish, fish.count, (len(trips), number_of_bins)),
        trip=trips.of_fish[aged_rows],
        bin=bin_of_fish[aged_rows],
        age=age_positions(fish.first_reading[aged_rows], ages),
        count=fish.count[aged_rows],
        number_of_ages=len(ages),
    )


def numbers_at_length(tally: TripTally, factors: Floats) -> Floats:
    """Each trip's fish × its shares at length, raised and summed (Northeast working paper, eq. 1).

    `factors` raise each trip to the fishery. The result is by bin.
    """
    stands_for = ratio(factors * tally.numbers, tally.measured)
    return stands_for @ tally.lengths


def numbers_at_length_and_age(tally: TripTally, factors: Floats) -> Floats:
    """The same from the aged fish alone: bins × ages (Northeast working paper, eq. 1)."""
    stands_for = ratio(factors * tally.numbers, tally.aged)
    return tally.aged_table(stands_for)
