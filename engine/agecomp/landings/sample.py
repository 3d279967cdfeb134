"""The sampled trips, matched to the landings that they stand for. The estimators start here."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, members_of
from agecomp.errors import InputError
from agecomp.landings.options import POOL_KEY
from agecomp.landings.pooling import make_raising
from agecomp.landings.raising import NOT_USED, Raising, RaisingRules
from agecomp.landings.tally import TripTally
from agecomp.landings.totals import Place, Totals
from agecomp.landings.trips import Trips
from agecomp.notes import Note


@dataclass(frozen=True)
class PortSample:
    """Some trips' fish, and how those trips are raised."""

    tally: TripTally
    raising: Raising
    # Where these trips lie among those of all periods.
    positions: Ints | slice = field(default_factory=lambda: slice(None))

    @cached_property
    def factors(self) -> Floats:
        """What raises each trip to the fishery. 0 for a trip that is not used."""
        return self.raising.factors()

    @cached_property
    def by_period(self) -> dict[int, "PortSample"]:
        """Each period's trips apart, so that the work on one does not grow with the others."""
        period_of_trip = self.raising.trip_periods
        aged_rows = members_of(period_of_trip[self.tally.trip])
        no_rows = np.array([], int)
        samples = {}
        for period, trips in members_of(period_of_trip).items():
            if period != NOT_USED:
                tally = self.tally.take(trips, aged_rows.get(period, no_rows))
                samples[period] = PortSample(tally, self.raising.take(trips), trips)
        return samples


@dataclass(frozen=True, kw_only=True)
class PortData:
    """All that an estimator may draw on."""

    measured: PortSample  # Raises the trips that have lengths.
    aged: PortSample | None  # Raises only those that have ages, if any of them has landings.
    for_key: PortSample  # `measured`, or other trips.
    key_notes: tuple[Note, ...]  # On those other trips.
    one_key: bool  # For all periods.
    otoliths: str  # How they were taken, as its option says.
    edges: Floats  # The lower edge of each length bin.
    mean_lengths: Floats  # The mean length of a fish in each bin.
    mean_weights: Floats  # And its mean weight.
    totals: Totals


def raise_sample(
    trips: Trips,
    tally: TripTally,
    usable: Flags,
    totals: Totals,
    pool: Sequence[str],
    periods: list[str],
    rules: RaisingRules,
) -> tuple[PortSample | None, list[Note]]:
    """The usable trips raised to the totals, or None if they come from no place with landings."""
    if not any(totals.weights.get(place, 0) > 0 for place in trips.places_of(usable)):
        return None, []
    raising, notes = make_raising(trips, usable, totals, pool, periods, rules)
    return PortSample(tally, raising), notes


def raise_key_sample(
    trips: Trips, tally: TripTally, periods: list[str], one_key: bool, variance: str
) -> PortSample:
    """Other trips have no totals of their own, so each counts by its own landing."""
    if one_key:
        places = [Place(periods[0])] * len(trips)
    else:
        places = [Place(place.period) for place in trips.places]
    weights = {place: 1.0 for place in places if place.period in periods}
    nominal = Totals(name="", weights=weights, trips=dict.fromkeys(weights, np.nan))
    placed = replace(trips, places=places)
    rules = RaisingRules(variance=variance)
    sample, _ = raise_sample(placed, tally, tally.aged > 0, nominal, (), periods, rules)
    if sample is None:
        advice = "Try " + POOL_KEY.mention() + "."
        raise InputError("The key has no aged fish in these periods. " + advice, "key")
    return sample
