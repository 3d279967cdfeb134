"""A simulated fishery whose landings at age are known, and port samples from it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, Ints, ratio, shares
from agecomp.stock import Stock

LENGTH_WEIGHT = (1e-5, 3.0)
COD = Stock.from_curves(
    first_age=2,
    last_age=10,
    linf=120,
    k=0.17,
    t0=0.1,
    length_cv=0.09,
    mortality=0.6,
    selected_age=3.2,
    plus=False,
)


@dataclass(frozen=True)
class Fishery:
    """`trips` has a row for each landing, and the rest give its fish."""

    trips: pd.DataFrame
    numbers: Floats
    lengths: list[Floats]
    ages: list[Ints]

    def totals(self, levels: list[str]) -> pd.DataFrame:
        groups = self.trips.groupby(levels, as_index=False, sort=False)
        return groups.agg(landed_weight=("landed_weight", "sum"), trips=("trip", "size"))

    def raised_by_count(self, chosen: Ints) -> Floats:
        """Numbers at age with no weight ratio: each category's mean chosen trip × its trips."""
        category = self.trips["category"].factorize()[0]
        factors = ratio(np.bincount(category), np.bincount(category[chosen]))
        return factors[category[chosen]] @ self.numbers[chosen]


def make_fishery(
    rng: np.random.Generator,
    periods: int = 4,
    ports: int = 2,
    trips: int = 60,
    fish: int = 600,
    stock: Stock = COD,
    by_weight: bool = False,
) -> Fishery:
    """Two market categories at each port. Ports and trips differ in how old their fish run.

    A trip catches a random number of fish, so heavy trips tend to hold old ones. With `by_weight`
    it catches a random weight, and a tonne holds the same fish on big trips as on small ones.
    """
    rows: list[tuple] = []
    numbers, lengths, ages = [], [], []
    years = (np.array(stock.ages) - np.mean(stock.ages)) / len(stock.ages) * 9
    port_tilts = rng.normal(0, 0.05, ports)
    weights = weigh(np.array(stock.means))

    def tilted(tilt: float) -> Floats:
        return shares(np.array(stock.proportions) * np.exp(tilt * years))

    for period, port, (category, tilt) in (
        (q, p, c)
        for q in range(periods)
        for p in range(ports)
        for c in (("market", -0.3), ("large", 0.4))
    ):
        for _ in range(trips):
            p = tilted(tilt + port_tilts[port] + rng.normal(0, 0.2))
            caught = int(fish * rng.lognormal(0, 0.5)) + 120
            if by_weight:
                caught = round(caught * (tilted(tilt) @ weights) / (p @ weights))
            age = rng.choice(len(p), caught, p=p)
            length = np.round(rng.normal(np.array(stock.means)[age], np.array(stock.sds)[age]))
            weight = round(float(weigh(length).sum()), 1)
            rows.append(
                (f"Q{period + 1}", "north", f"port {port + 1}", category, len(rows) + 1, weight)
            )
            numbers.append(np.bincount(age, minlength=len(p)))
            lengths.append(length)
            ages.append(age + stock.ages[0])
    table = pd.DataFrame(
        rows, columns=["period", "region", "port", "category", "trip", "landed_weight"]
    )
    return Fishery(table, np.array(numbers, float), lengths, ages)


def weigh(lengths: Floats) -> Floats:
    return LENGTH_WEIGHT[0] * lengths ** LENGTH_WEIGHT[1]


def sample_trips(
    fishery: Fishery, chosen: Ints, measured: int, aged: Ints | int, rng: np.random.Generator
) -> pd.DataFrame:
    """Measure fish at random from each chosen trip, and age some of those."""
    picks = [rng.choice(len(fishery.lengths[trip]), measured, replace=False) for trip in chosen]
    lengths = np.array(
        [fishery.lengths[trip][pick] for trip, pick in zip(chosen, picks, strict=True)]
    )
    ages = np.array(
        [fishery.ages[trip][pick] for trip, pick in zip(chosen, picks, strict=True)], float
    )
    ages[np.arange(measured) >= np.broadcast_to(aged, len(chosen))[:, None]] = np.nan
    table = fishery.trips.iloc[np.repeat(chosen, measured)].reset_index(drop=True)
    weights = np.repeat(weigh(lengths).sum(axis=1).round(2), measured)
    return table.assign(sample_weight=weights, length=lengths.ravel(), age=ages.ravel())


def choose_big_trips(fishery: Fishery, trips: int, rng: np.random.Generator) -> Ints:
    """Each draw's chance is in proportion to the landed weight."""
    chances = shares(fishery.trips["landed_weight"])
    return rng.choice(len(chances), trips, replace=False, p=chances)


def split_by_size(fishery: Fishery, classes: int) -> Fishery:
    """Each category becomes several, with equal numbers of trips from the lightest up."""
    trips = fishery.trips
    rank = trips.groupby("category")["landed_weight"].rank(pct=True)
    size = np.ceil(rank * classes).astype(int).astype(str)
    return replace(fishery, trips=trips.assign(category=trips["category"] + " size " + size))


def choose_trips(fishery: Fishery, levels: list[str], each: int, rng: np.random.Generator) -> Ints:
    groups = fishery.trips.groupby(levels, sort=False).indices.values()
    return np.concatenate([rng.choice(members, each, replace=False) for members in groups])
