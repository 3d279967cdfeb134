"""A simulated fishery whose landings at age are known, and port samples from it."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, Ints, ratio, shares
from agecomp.landings.weights import fish_weights
from agecomp.stock import Stock

COD_LENGTH_WEIGHT = (1e-5, 3.0)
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

# A tilt is a slope of log abundance on age. Above 0, the fish run older than the stock's.
CATEGORY_TILTS = {"market": -0.3, "large": 0.4}
PORT_TILT_SD = 0.05
TRIP_TILT_SD = 0.2
FEWEST_FISH = 120  # In a trip, so that there are enough to sample.


@dataclass(frozen=True)
class Fishery:
    """`trips` has a row for each landing, and the rest give its fish."""

    trips: pd.DataFrame
    numbers: Floats  # Trips × ages.
    lengths: list[Floats]  # Of each fish of each trip.
    ages: list[Ints]

    def totals(self, levels: list[str]) -> pd.DataFrame:
        """The table of landed weights, with a row for each combination of these levels."""
        groups = self.trips.groupby(levels, as_index=False, sort=False)
        return groups.agg(landed_weight=("landed_weight", "sum"), trips=("trip", "size"))

    def raised_by_count(self, chosen: Ints) -> Floats:
        """Numbers at age with no weight ratio: each category's mean chosen trip × its trips."""
        category, _ = self.trips["category"].factorize()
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
    size_sd: float = 0.5,
) -> Fishery:
    """Two market categories at each port. Ports and trips differ in how old their fish run.

    Each period, port and category has `trips` trips. A trip catches a random number of fish, so
    heavy trips tend to hold old ones. With `by_weight` it catches a random weight, and a tonne
    holds the same fish on big trips as on small ones. `size_sd` is the SD of log trip size.
    """
    means = np.array(stock.means)
    sds = np.array(stock.sds)
    weight_at_age = weigh(means)
    port_tilts = rng.normal(0, PORT_TILT_SD, ports)

    rows: list[tuple[str, str, str, str, int, float]] = []
    numbers = []
    lengths = []
    ages = []
    for period, port, category, _ in product(
        range(periods), range(ports), CATEGORY_TILTS, range(trips)
    ):
        tilt = CATEGORY_TILTS[category]
        proportions = _tilted(stock, tilt + port_tilts[port] + rng.normal(0, TRIP_TILT_SD))
        caught = int(fish * rng.lognormal(0, size_sd)) + FEWEST_FISH
        if by_weight:
            usual_fish_weight = _tilted(stock, tilt) @ weight_at_age
            caught = round(caught * usual_fish_weight / (proportions @ weight_at_age))
        age_index = rng.choice(len(proportions), caught, p=proportions)
        length = np.round(rng.normal(means[age_index], sds[age_index]))
        landed = round(float(weigh(length).sum()), 1)
        trip = len(rows) + 1
        rows.append((f"Q{period + 1}", "north", f"port {port + 1}", category, trip, landed))
        numbers.append(np.bincount(age_index, minlength=len(proportions)))
        lengths.append(length)
        ages.append(age_index + stock.ages[0])
    columns = ["period", "region", "port", "category", "trip", "landed_weight"]
    return Fishery(pd.DataFrame(rows, columns=columns), np.array(numbers, float), lengths, ages)


def _tilted(stock: Stock, tilt: float) -> Floats:
    """Proportions at age. Ages are rescaled to nine years, so that a tilt suits any stock."""
    ages = np.array(stock.ages)
    years_from_middle = (ages - ages.mean()) / len(ages) * 9
    return shares(np.array(stock.proportions) * np.exp(tilt * years_from_middle))


def weigh(lengths: Floats) -> Floats:
    """Kilograms, from centimetres."""
    return fish_weights(lengths, COD_LENGTH_WEIGHT, "kg")


def sample_trips(
    fishery: Fishery, chosen: Ints, measured: int, aged: Ints | int, rng: np.random.Generator
) -> pd.DataFrame:
    """Measure fish at random from each chosen trip, and age some of those.

    `aged` is one number for all the trips, or one for each.
    """
    lengths = np.empty((len(chosen), measured))
    ages = np.empty((len(chosen), measured))
    for row, trip in enumerate(chosen):
        picked = rng.choice(len(fishery.lengths[trip]), measured, replace=False)
        lengths[row] = fishery.lengths[trip][picked]
        ages[row] = fishery.ages[trip][picked]
    aged_in_trip = np.broadcast_to(aged, len(chosen))
    not_aged = np.arange(measured) >= aged_in_trip[:, None]
    ages[not_aged] = np.nan

    sample_weights = weigh(lengths).sum(axis=1).round(2)
    table = fishery.trips.iloc[np.repeat(chosen, measured)].reset_index(drop=True)
    return table.assign(
        sample_weight=np.repeat(sample_weights, measured), length=lengths.ravel(), age=ages.ravel()
    )


def choose_trips(fishery: Fishery, levels: list[str], each: int, rng: np.random.Generator) -> Ints:
    """The same number of trips at random from each combination of these levels."""
    groups = fishery.trips.groupby(levels, sort=False).indices.values()
    return np.concatenate([rng.choice(members, each, replace=False) for members in groups])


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
