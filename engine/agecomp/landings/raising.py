"""From the sampled trips to the whole fishery.

A cell is a place in the totals, or several thin ones pooled. A cluster is a region whose sampled
ports stand for its others. Any other cell is a cluster of one.

At each stage the sample is raised by size: the whole size over the sampled size. The size is the
landed weight if each cell has its own weight ratio, and otherwise a count of trips or of ports.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, ratio, sum_rows
from agecomp.replicates import redraw_within

NOT_USED = -1  # In place of a trip's cell or period.


class RaisingRules(NamedTuple):
    """The choices of the options with these names."""

    weight_ratio: str = "cell"
    variance: str = "jackknife"


@dataclass(frozen=True)
class Raising:
    """Which trips stand for which landings."""

    rules: RaisingRules
    # By trip.
    landed: Floats
    cell: Ints
    probability: Floats | None  # That it would be sampled, if the samples say.
    # By cell.
    cell_weight: Floats
    trip_fraction: Floats  # Of its trips that were sampled; 0 if unknown.
    period: Ints
    cluster: Ints
    # By cluster.
    cluster_weight: Floats
    port_fraction: Floats  # Of its ports that were sampled.

    @property
    def used(self) -> Flags:
        return self.cell != NOT_USED

    @property
    def trip_periods(self) -> Ints:
        return np.where(self.used, self.period[self.cell], NOT_USED)

    @property
    def sampled_trips(self) -> Floats:
        """How many each cell has."""
        return self.sum_by_cell(np.ones(len(self.cell)))

    @property
    def stands_for(self) -> Floats:
        """By trip: how many trips it stands for, up to a constant in each cell."""
        return np.ones(len(self.cell)) if self.probability is None else 1 / self.probability

    @property
    def chance_sampled(self) -> Floats:
        """By trip, within its port. It is 0 if unknown, as if trips were drawn with replacement."""
        return self.on_trips(self.trip_fraction) if self.probability is None else self.probability

    @property
    def trip_size(self) -> Floats:
        return self.stands_for * self.landed if self._by_weight else self.stands_for

    @property
    def cell_size(self) -> Floats:
        if self._by_weight:
            return self.cell_weight
        return ratio(self.sampled_trips, self.trip_fraction)

    @property
    def port_size(self) -> Floats:
        """By cell."""
        return self.cell_weight if self._by_weight else np.ones(len(self.cluster))

    @property
    def cluster_size(self) -> Floats:
        if self._by_weight:
            return self.cluster_weight
        return np.bincount(self.cluster) / self.port_fraction

    @property
    def _by_weight(self) -> bool:
        return self.rules.weight_ratio == "cell"

    @property
    def period_weight(self) -> Floats:
        """The landed weight that each period's sampled trips stand for."""
        period_of_cluster = np.zeros(len(self.cluster_weight), int)
        period_of_cluster[self.cluster] = self.period
        return np.bincount(period_of_cluster, self.cluster_weight)

    def take(self, trips: Ints) -> "Raising":
        """Only these trips, which must make up whole periods."""
        probability = None if self.probability is None else self.probability[trips]
        landed = self.landed[trips]
        return replace(self, landed=landed, cell=self.cell[trips], probability=probability)

    def sum_by_cell(self, by_trip: Floats) -> Floats:
        """Sum a value, or a row of values, over each cell's trips."""
        groups = self.cell + 1  # Unused trips fall in group 0, which is dropped.
        size = len(self.cell_weight) + 1
        if by_trip.ndim == 1:
            return np.bincount(groups, by_trip, size)[1:]
        return sum_rows(groups, by_trip, size)[1:]

    def on_trips(self, by_cell: Floats) -> Floats:
        """Give each trip its cell's value or row, and an unused trip 0."""
        for_unused = np.zeros((1, *by_cell.shape[1:]))  # Last, where NOT_USED points.
        return np.concatenate([by_cell, for_unused])[self.cell]

    def factors(self) -> Floats:
        """What multiplies each trip's numbers to give its share of the fishery's."""
        return self._factors(np.ones(len(self.cell)), np.ones(len(self.cell_weight)))

    def redrawn_factors(self, rng: np.random.Generator) -> Floats:
        """The factors of a bootstrap sample: of ports where some were unsampled, else of trips."""
        redraws_ports = self.port_fraction[self.cluster] < 1
        keeps_trips = self.on_trips(redraws_ports) > 0
        trips_drawn = np.where(keeps_trips, 1.0, redraw_within(self.cell, rng))
        ports_drawn = np.where(redraws_ports, redraw_within(self.cluster, rng), 1.0)
        return self._factors(trips_drawn, ports_drawn)

    def _factors(self, trips_drawn: Floats, ports_drawn: Floats) -> Floats:
        sampled_trips = self.sum_by_cell(trips_drawn * self.trip_size)
        sampled_ports = np.bincount(self.cluster, ports_drawn * self.port_size)
        to_cluster = ports_drawn * ratio(self.cluster_size, sampled_ports)[self.cluster]
        by_cell = ratio(self.cell_size, sampled_trips) * to_cluster
        factors = trips_drawn * self.stands_for * self.on_trips(by_cell)
        if self.rules.weight_ratio != "overall":
            return factors
        raised_weight = np.bincount(self.period, self.sum_by_cell(factors * self.landed))
        return factors * self.on_trips(
            overall_ratio(self.period_weight, raised_weight)[self.period]
        )


def overall_ratio(landed_weight: Floats, raised_weight: Floats) -> Floats:
    """All that was landed, over the trips' raised weight (Northeast working paper, eq. 8).

    It corrects for big trips being sampled more. Raising each cell by weight takes this same ratio
    cell by cell.
    """
    return ratio(landed_weight, raised_weight)
