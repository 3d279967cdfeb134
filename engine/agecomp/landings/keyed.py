"""Numbers at age from lengths and a key, with their covariance. Both estimators rest on this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from agecomp.arrays import Flags, Floats, ratio
from agecomp.composition.doubts import UnagedFish
from agecomp.landings.between_trips import TripEffects, raised_covariance
from agecomp.landings.influence import (
    Influence,
    covariance_from_ages,
    covariance_from_lengths,
    trip_contributions,
    within_trip_covariance,
)
from agecomp.landings.raised_key import (
    RaisedKey,
    changes_without_each_trip,
    make_key,
    numbers_by_key,
)
from agecomp.landings.raised_numbers import RaisedNumbers, add_independent
from agecomp.landings.sample import PortSample
from agecomp.landings.tally import numbers_at_length, numbers_at_length_and_age


def linearised_effects(influence: Influence) -> TripEffects:
    """The trips' effects on the numbers, by the delta method (Northeast working paper, eq. 10)."""
    return TripEffects(trip_contributions(influence), partial(within_trip_covariance, influence))


def from_ageing_only_some_trips(sample: PortSample, influence: Influence) -> RaisedNumbers:
    """The variance that the finite correction wrongly takes away, if some trips have no ages.

    That correction is for the share of trips that were measured. The key rests on fewer.
    """
    raising = sample.raising
    aged_share = ratio(raising.sum_by_cell(influence.gives_ages * 1.0), raising.sampled_trips)
    port_fraction = raising.port_fraction[raising.cluster]
    taken_away = raising.chance_sampled * raising.on_trips(port_fraction * (1 - aged_share))
    raised = (sample.factors * sample.tally.numbers)[:, None] * influence.mean_d
    freedom = max(influence.gives_ages.sum() - 1, 1)
    covariance = (raised.T * taken_away) @ raised * (freedom + 1) / freedom
    ages = len(covariance)
    return RaisedNumbers(np.zeros(ages), covariance, np.full(ages, freedom))


@dataclass(frozen=True)
class Keyed:
    """The key of every trip in `ages`, applied to the `chosen` trips of `lengths`."""

    lengths: PortSample
    ages: PortSample  # The same object as `lengths`, unless the trips are independent.
    chosen: Flags

    @cached_property
    def raised_key(self) -> RaisedKey:
        return self._raise_key(self.lengths.factors, self.ages.factors)

    @property
    def aged_trips(self) -> int:
        """How many trips the key rests on."""
        return int(np.count_nonzero(self.ages.tally.aged[self.ages.raising.used]))

    @cached_property
    def at_age(self) -> RaisedNumbers:
        numbers = numbers_by_key(self.raised_key)
        parts = []
        for sample, influence in self._influences():
            gives = (influence.gives_lengths, influence.gives_ages)
            exact = partial(changes_without_each_trip, self.raised_key, sample, *gives)
            effects = linearised_effects(influence)._replace(exact_changes=exact)
            covariance, freedom = raised_covariance(sample.raising, effects)
            parts.append(RaisedNumbers(np.zeros(len(numbers)), covariance, freedom))
            parts.append(from_ageing_only_some_trips(sample, influence))
        _, covariance, freedom = add_independent(parts)
        if self._variance_is_unknown():
            covariance = np.full_like(covariance, np.nan)
        return RaisedNumbers(numbers, covariance, freedom)

    def redrawn_numbers(self, length_factors: Floats, age_factors: Floats) -> Floats:
        """Under a bootstrap sample's factors, which run over the trips of all periods."""
        length_factors = length_factors[self.lengths.positions]
        age_factors = age_factors[self.ages.positions]
        return numbers_by_key(self._raise_key(length_factors, age_factors))

    def variances_within_trips(self, pooling: Floats) -> tuple[Floats, Floats]:
        """The variance at each reported age from sampling lengths, and from sampling ages.

        `pooling` is reported ages × fitted ages.
        """
        from_lengths = []
        from_ages = []
        for sample, influence in self._influences():
            from_lengths.append(covariance_from_lengths(influence, sample.factors**2))
            from_ages.append(covariance_from_ages(influence, sample.factors**2))
        return _pooled_variances(from_lengths, pooling), _pooled_variances(from_ages, pooling)

    def _raise_key(self, length_factors: Floats, age_factors: Floats) -> RaisedKey:
        chosen_factors = np.where(self.chosen, length_factors, 0.0)
        at_length = numbers_at_length(self.lengths.tally, chosen_factors)
        return make_key(at_length, numbers_at_length_and_age(self.ages.tally, age_factors))

    def _influences(self) -> list[tuple[PortSample, Influence]]:
        """One for each independent set of trips, so that their covariances add."""
        gives_lengths = self.chosen & (self.lengths.tally.measured > 0)
        gives_ages = self.ages.raising.used & (self.ages.tally.aged > 0)
        if self.ages is self.lengths:
            return [(self.lengths, self._influence(self.lengths, gives_lengths, gives_ages))]
        of_lengths = self._influence(self.lengths, gives_lengths, np.zeros_like(gives_lengths))
        of_ages = self._influence(self.ages, np.zeros_like(gives_ages), gives_ages)
        return [(self.lengths, of_lengths), (self.ages, of_ages)]

    def _influence(self, sample: PortSample, gives_lengths: Flags, gives_ages: Flags) -> Influence:
        raised = self.raised_key
        return Influence(
            sample.tally, raised.key, raised.aged_to_measured, gives_lengths, gives_ages
        )

    def _variance_is_unknown(self) -> bool:
        """One trip cannot show how trips differ, which matters unless all of them were sampled."""
        if min(self.chosen.sum(), self.aged_trips) >= 2:
            return False
        if self.aged_trips < self.chosen.sum():
            return True
        return bool(self.lengths.raising.chance_sampled[self.chosen].min() < 1)


def _pooled_variances(covariances: list[Floats], pooling: Floats) -> Floats:
    covariance = np.sum(covariances, axis=0)
    return np.diag(pooling @ covariance @ pooling.T).clip(0)


@dataclass(frozen=True)
class PeriodEstimates:
    """What one estimator found, period by period."""

    lengths: PortSample
    ages: PortSample
    by_period: dict[int, Keyed]  # Those that have both lengths and ages.
    one_key: bool = False  # For all periods.
    unaged: Mapping[int, UnagedFish] = field(default_factory=dict)  # In periods that have many.

    @property
    def weight_covered(self) -> float:
        """The landed weight that the estimates stand for."""
        return float(self.lengths.raising.period_weight[list(self.by_period)].sum())

    def under_one_key(self) -> Keyed:
        """All the periods as one estimate."""
        chosen = np.isin(self.lengths.raising.trip_periods, list(self.by_period))
        return Keyed(self.lengths, self.ages, chosen)

    def redrawn(self, rng: np.random.Generator) -> Floats:
        """The numbers in a bootstrap sample of the trips: periods × ages."""
        length_factors = self.lengths.raising.redrawn_factors(rng)
        if self.ages is self.lengths:
            age_factors = length_factors
        else:
            age_factors = self.ages.raising.redrawn_factors(rng)
        periods = self.by_period.values()
        return np.array([keyed.redrawn_numbers(length_factors, age_factors) for keyed in periods])
