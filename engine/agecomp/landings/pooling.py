"""Which trips stand for which landings, where some places have few sampled trips or none."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, ratio
from agecomp.errors import InputError
from agecomp.landings.options import POOL, WEIGHT_RATIO
from agecomp.landings.raising import NOT_USED, Raising, RaisingRules
from agecomp.landings.totals import Place, Totals
from agecomp.landings.trips import Trips
from agecomp.notes import Note, info, serious, warning
from agecomp.wording import listing

Cell = list[Place]  # Places that share one weight ratio.
Cluster = list[Cell]  # A region's ports, of which the sampled ones stand for all.


def make_raising(
    trips: Trips,
    usable: Flags,
    totals: Totals,
    pool: Sequence[str],
    periods: list[str],
    rules: RaisingRules,
) -> tuple[Raising, list[Note]]:
    """Pool thin cells over the levels in `pool`, and match the usable trips to the cells."""
    pooler = _Pooler(totals, Counter(trips.places_of(usable)))
    cells = [[place] for place, weight in totals.weights.items() if weight > 0]
    cells, clusters = pooler.pool_ports(cells, may_pool="port" in pool)
    if "region" in pool:
        cells = pooler.pool_thin(cells, "region")
    if totals.may_pool_gears(pool):
        kept_apart = [level for level in ("region", "port") if level not in pool]
        cells = pooler.pool_thin(cells, "gear", kept_apart)
    if "category" in pool:
        cells = pooler.pool_thin(cells, "category")
    pooler.note_still_thin(cells)
    clusters += [[cell] for cell in pooler.with_samples(cells)]

    sampled_cells = []
    cluster_of_cell = []
    for number, cluster in enumerate(clusters):
        for cell in pooler.with_samples(cluster):
            sampled_cells.append(cell)
            cluster_of_cell.append(number)
    cell_of_place = {}
    for number, cell in enumerate(sampled_cells):
        cell_of_place.update(dict.fromkeys(cell, number))
    cell_of_trip = [cell_of_place.get(place, NOT_USED) for place in trips.places]

    raising = Raising(
        rules=rules,
        landed=trips.landed,
        probability=_chance_of_being_usable(trips, usable, np.array(cell_of_trip)),
        cell=np.where(usable, cell_of_trip, NOT_USED),
        cell_weight=np.array([pooler.weight(cell) for cell in sampled_cells]),
        trip_fraction=pooler.trip_fractions(sampled_cells),
        period=np.array([periods.index(cell[0].period) for cell in sampled_cells], int),
        cluster=np.array(cluster_of_cell, int),
        cluster_weight=np.array([sum(map(pooler.weight, cluster)) for cluster in clusters]),
        port_fraction=np.bincount(cluster_of_cell) / [len(cluster) for cluster in clusters],
    )
    if rules.weight_ratio != "cell" and not raising.trip_fraction.all():
        lacking = sampled_cells[int(raising.trip_fraction.argmin())]
        raise InputError(
            WEIGHT_RATIO.mention(rules.weight_ratio)
            + f" raises by the number of trips that landed,"
            f" which {totals.name} lacks or understates for {_common_labels(lacking).name}. Give it"
            ' on every row, in a column "trips".',
            WEIGHT_RATIO.name,
        )
    return raising, pooler.notes


def _chance_of_being_usable(trips: Trips, usable: Flags, cell_of_trip: Ints) -> Floats | None:
    """Where only some of a cell's sampled trips were aged, those are a sample of the sample."""
    if trips.probability is None:
        return None
    _, cell = np.unique(cell_of_trip, return_inverse=True)
    usable_share = np.bincount(cell, usable) / np.bincount(cell)
    return trips.probability * np.where(usable, usable_share[cell], 1.0)


class _Pooler:
    """Joins cells, and keeps a note of each step."""

    def __init__(self, totals: Totals, sampled_trips: Counter[Place]) -> None:
        self.totals = totals
        self.sampled_trips = sampled_trips
        self.notes: list[Note] = []

    def trips(self, cell: Cell) -> int:
        """How many were sampled."""
        return sum(self.sampled_trips[place] for place in cell)

    def weight(self, cell: Cell) -> float:
        return sum(self.totals.weights[place] for place in cell)

    def with_samples(self, cells: list[Cell]) -> list[Cell]:
        return [cell for cell in cells if self.trips(cell) > 0]

    def without_samples(self, cells: list[Cell]) -> list[Cell]:
        return [cell for cell in cells if self.trips(cell) == 0]

    def pool_ports(self, cells: list[Cell], may_pool: bool) -> tuple[list[Cell], list[Cluster]]:
        """The cells that stand alone, and the clusters in which sampled ports stand for all."""
        if "port" not in self.totals.levels:
            return cells, []
        alone: list[Cell] = []
        regions: list[Cell] = []
        clusters: list[Cluster] = []
        for ports in _siblings(cells, "port"):
            trips = [self.trips(port) for port in ports]
            if min(trips) > 1 or len(ports) == 1 or not may_pool:
                alone += ports
            elif 1 in trips or np.count_nonzero(trips) < 2:
                # There is no variance within a port, or none between ports. This is the paper's
                # "alternative model-based estimation".
                regions.append(_joined(ports))
            else:
                clusters.append(ports)
        self._note_ports(regions, clusters)
        return alone + regions, clusters

    def _note_ports(self, regions: list[Cell], clusters: list[Cluster]) -> None:
        if sampled_regions := self.with_samples(regions):
            text = "Regional model, as a port has one sampled trip or none"
            self.notes.append(info("regional-model", text + self._which(sampled_regions), POOL))
        unsampled_ports = []
        for cluster in clusters:
            unsampled_ports += self.without_samples(cluster)
        if unsampled_ports:
            text = "No samples, so raised from the region's sampled ports"
            self.notes.append(info("ports-unsampled", text + self._which(unsampled_ports), POOL))
        if not regions:
            text = "Port model: each sampled port is raised by its own trips."
            self.notes.append(info("port-model", text))

    def pool_thin(
        self, cells: list[Cell], level: str, kept_apart: Sequence[str] = ()
    ) -> list[Cell]:
        """Join cells of under two trips, and if need be to their best-sampled sibling."""
        result: list[Cell] = []
        pooled: list[Cell] = []
        for family in _siblings(cells, level, kept_apart):
            family.sort(key=self.trips)
            thin = [cell for cell in family if self.trips(cell) < 2]
            if not thin or len(family) == 1 or not self.with_samples(family):
                result += family
                continue
            well_sampled = family[len(thin) :]
            joined = _joined(thin)
            if well_sampled and self.trips(joined) < 2:
                joined += well_sampled.pop()
            result += [*well_sampled, joined]
            pooled += thin
        if pooled:
            text = f"Under two trips, so pooled over {self.totals.level_name(level)}"
            self.notes.append(info("cells-pooled", text + self._which(pooled), POOL))
        return result

    def note_still_thin(self, cells: list[Cell]) -> None:
        if unsampled := self.without_samples(cells):
            text = "No samples, so NOT in the totals (see " + POOL.mention() + ")"
            self.notes.append(serious("cells-unsampled", text + self._which(unsampled), POOL))
        if lone := [cell for cell in cells if self.trips(cell) == 1]:
            text = "Only one trip, so the variance is rough or unknown (see " + POOL.mention() + ")"
            self.notes.append(warning("cells-with-one-trip", text + self._which(lone), POOL))

    def trip_fractions(self, cells: list[Cell]) -> Floats:
        """The share of each cell's trips that was sampled, or 0 where that is not known."""
        sampled = np.array([self.trips(cell) for cell in cells])
        landed = np.array([self._landed_trips(cell) for cell in cells])
        if impossible := [cells[number] for number in np.flatnonzero(landed < sampled)]:
            text = "More trips sampled than landed, so their number is ignored"
            self.notes.append(warning("more-trips-than-landed", text + self._which(impossible)))
        return np.where(landed >= sampled, ratio(sampled, landed), 0.0)

    def _landed_trips(self, cell: Cell) -> float:
        return sum(self.totals.trips[place] for place in cell)

    def _which(self, cells: list[Cell]) -> str:
        """The end of a note: the cells' names, and how much they matter."""
        share = sum(map(self.weight, cells)) / self.totals.whole_weight
        names = [_common_labels(cell).name for cell in cells]
        return f": {listing(names)}, with {share:.1%} of the landed weight."


def _siblings(cells: list[Cell], level: str, kept_apart: Sequence[str] = ()) -> list[list[Cell]]:
    """Families of cells that agree at every level wider than this one, and at those kept apart."""
    levels = [*Place._fields[: Place._fields.index(level)], *kept_apart]
    families: dict[tuple[str, ...], list[Cell]] = defaultdict(list)
    for cell in cells:
        families[tuple(getattr(cell[0], name) for name in levels)].append(cell)
    return list(families.values())


def _joined(cells: list[Cell]) -> Cell:
    places = []
    for cell in cells:
        places += cell
    return places


def _common_labels(cell: Cell) -> Place:
    """What the cell's places share, with "" at the levels where they differ."""
    common = []
    for labels in zip(*cell, strict=True):
        common.append(labels[0] if len(set(labels)) == 1 else "")
    return Place(*common)
