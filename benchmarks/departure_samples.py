"""Samples with known truth, taken as people really take them, for `departures.py`."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

import agecomp
from agecomp.landings import simulate

READ_CV = 0.1
KNOWN_ERROR = {"ageing_error": agecomp.RoundedNormal(READ_CV)}


def _labelled(ages: np.ndarray, plus: int | None) -> list[int | str | None]:
    """As a file has them, from NaN for none."""
    labels: list[int | str | None] = []
    for age in ages:
        if np.isnan(age):
            labels.append(None)
        else:
            labels.append(f"{plus}+" if plus and age >= plus else int(age))
    return labels


def _truth(ages: np.ndarray, numbers: np.ndarray, plus: int | None) -> pd.Series:
    return pd.Series(numbers).groupby(pd.Series(_labelled(ages, plus)), sort=False).sum()


def _read(ages: np.ndarray, scores: np.ndarray) -> np.ndarray:
    return np.round(ages * (1 + READ_CV * scores))


@dataclass(frozen=True)
class FishSample:
    stock_name: str = "cod-like"
    aged: int = 300
    measured: int = 10_000
    skewness: float = 0.0  # Of a gamma, which is not the skewed form that agecomp fits.
    youngest_is_aged: bool = True
    shortest_unaged: float = 0.0  # This share of the fish, from the shortest up, is never aged.
    readers: int = 0  # With none, ages are exact.
    plus: int | None = None
    unaged_bias: float = 0.0  # In their lengths, with an SD as large.
    length_sd: float = 0.0  # Of the error in measuring every fish.
    rings_missed: float = 0.0  # In July, when a third of the fish are caught.
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def growth(self) -> agecomp.Stock:
        return agecomp.examples.stock(self.stock_name)

    def draw(self, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
        stock = self.growth
        every_age = np.array(stock.ages)
        places = rng.choice(len(every_age), self.measured, p=stock.proportions)
        ages = every_age[places]
        lengths = np.array(stock.means)[places] + np.array(stock.sds)[places] * self._scores(rng)
        may_be_aged = lengths >= np.quantile(lengths, self.shortest_unaged)
        may_be_aged &= self.youngest_is_aged | (places > 0)
        is_aged = may_be_aged & (np.cumsum(may_be_aged) <= self.aged)
        lengths += ~is_aged * self.unaged_bias * rng.normal(1, 1, self.measured)
        if self.length_sd:
            lengths += rng.normal(0, self.length_sd, self.measured)
        months = rng.choice([5, 7, 9], self.measured)
        rings = ages - (months == 7) * (rng.random(self.measured) < self.rings_missed)

        table = pd.DataFrame({"length": lengths.round(), "month": months})
        for reader in range(max(self.readers, 1)):
            read = _read(rings, rng.normal(size=self.measured)) if self.readers else rings
            read = np.where(is_aged, read.clip(every_age[0], every_age[-1]), np.nan)
            name = f"reader{reader}" if self.readers > 1 else "age"
            table[name] = pd.Series(
                _labelled(read[is_aged], self.plus), np.flatnonzero(is_aged), object
            )
        last = self.plus or (every_age[-1] if stock.plus else None)
        truth = _truth(every_age, np.array(stock.proportions), last)
        return table, truth

    def _scores(self, rng: np.random.Generator) -> np.ndarray:
        if not self.skewness:
            return rng.normal(size=self.measured)
        shape = 4 / self.skewness**2
        return np.sign(self.skewness) * (rng.gamma(shape, size=self.measured) - shape) / shape**0.5


_WITH_ERROR = FishSample(aged=1000, measured=4000, readers=1, options=KNOWN_ERROR)
FISH_SAMPLES = {
    "Clean: 300 cod aged of 10,000": FishSample(),
    "Clean: the same of `sbt-gab`": FishSample("sbt-gab"),
    "The youngest age is never aged": FishSample(youngest_is_aged=False),
    "Length at age has a skewness of 0.5": FishSample(skewness=0.5),
    "The same for `sbt-gab`": FishSample("sbt-gab", skewness=0.5),
    "The shortest 70% are never aged": FishSample(shortest_unaged=0.7),
    "Unaged fish measured 2 ± 2 cm too long, as given": FishSample(
        unaged_bias=2, options={"length_bias": 2, "length_error": 2, "mismeasured": "unaged"}
    ),
    "All fish measured to ± 2 cm, not declared": FishSample(length_sd=2),
    "A ring missed in 40% of July's fish, with `--ring-months`": FishSample(
        aged=600, rings_missed=0.4, options={"ring_months": "7"}
    ),
    "Clean: 1,000 read with a known CV of 10%": _WITH_ERROR,
    "The same with 8+ in the file": replace(_WITH_ERROR, plus=8),
    "8+, and the error fitted to two readers": replace(_WITH_ERROR, plus=8, readers=2, options={}),
}
# These mimic a clean sample of other ages, so most methods fail here with no warning.
UNDECLARED_SAMPLES = {
    "Unaged fish measured 2 ± 2 cm too long": FishSample(unaged_bias=2),
    "A ring missed in 40% of July's fish": FishSample(aged=600, rings_missed=0.4),
}


@dataclass(frozen=True)
class ReaderSample:
    """800 cod, each read twice."""

    plus: int | None = None
    exact_share: float = 0.0
    under_ageing: float = 1.0  # At the oldest age, low readings stray so much further.
    known_ages: int = 0  # So many more fish have theirs.

    @property
    def options(self) -> dict[str, Any]:
        return {"known_age": "true_age"} if self.known_ages else {}

    def draw(self, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
        stock = agecomp.examples.stock("cod-like")
        every_age = np.array(stock.ages)
        ages = rng.choice(every_age, 800 + self.known_ages, p=stock.proportions)
        stretch = np.interp(ages, every_age[[0, -1]], [1, self.under_ageing])
        table = pd.DataFrame()
        for reader in ("reader_A", "reader_B"):
            scores = rng.normal(size=len(ages)) * (rng.random(len(ages)) >= self.exact_share)
            read = _read(ages, np.where(scores < 0, stretch * scores, scores))
            table[reader] = _labelled(read.clip(every_age[0], every_age[-1]), self.plus)
        if self.known_ages:
            table["true_age"] = np.where(table.index < self.known_ages, ages, np.nan)
        return table, _truth(every_age, np.array(stock.proportions), self.plus)


READER_SAMPLES = {
    "Clean: 800 cod read twice": ReaderSample(),
    "8+ in the file": ReaderSample(plus=8),
    "A further 30% of readings are exact": ReaderSample(exact_share=0.3),
    "Old fish under-aged, with 300 of known age": ReaderSample(under_ageing=3, known_ages=300),
    "The same, with none of known age": ReaderSample(under_ageing=3),
}


@dataclass(frozen=True)
class PortSample:
    """16 of 150 trips in each of two categories. Each has 100 fish measured, and 20 aged."""

    size_sd: float = 0.5  # Of log trip size.
    per_bin: int = 0  # If so many are aged in each 5 cm bin, in place of 20 at random.
    shortest_unaged: float = 0.0  # This share of the fish, from the shortest up, is never aged.
    by_weight: bool = False  # Trips are drawn by their weight, with their chances given.
    by_gear: bool = False  # The categories are gears, and one is sampled a third as often.
    plus: int | None = None  # With ageing error.

    @property
    def options(self) -> dict[str, Any]:
        return KNOWN_ERROR if self.plus else {}

    def draw(self, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
        fishery = simulate.make_fishery(rng, 1, 1, trips=150, fish=300, size_sd=self.size_sd)
        trips = fishery.trips
        chosen = simulate.choose_trips(fishery, ["category"], 16, rng)
        if self.by_gear:
            chosen = chosen[10:]
        if self.by_weight:
            weights = trips["landed_weight"]
            chances = (16 * weights / weights.groupby(trips["category"]).transform("sum")).clip(
                0, 1
            )
            trips["selection_probability"] = chances
            chosen = np.flatnonzero(rng.random(len(trips)) < chances)
        samples = simulate.sample_trips(fishery, chosen, 100, 100 if self.per_bin else 20, rng)
        if self.per_bin:
            place_in_bin = samples.groupby(["trip", samples["length"] // 5]).cumcount()
            samples["age"] = samples["age"].where(place_in_bin < self.per_bin)
        may_be_aged = samples["length"] >= samples["length"].quantile(self.shortest_unaged)
        samples["age"] = samples["age"].where(may_be_aged)
        every_age = np.array(simulate.COD.ages)
        if self.plus:
            read = _read(samples["age"].to_numpy(), rng.normal(size=len(samples)))
            samples["age"] = pd.Series(_labelled(read.clip(every_age[0]), self.plus), dtype=object)
        totals = fishery.totals(["period", "category"])
        names = {"category": "gear"} if self.by_gear else {}
        truth = _truth(every_age, fishery.numbers.sum(axis=0), self.plus)
        return samples.rename(columns=names), totals.rename(columns=names), truth


PORT_SAMPLES = {
    "Clean: 32 trips": PortSample(),
    "One otolith from each trip's length bins": PortSample(per_bin=1),
    "Skewed trips (log SD 1.5)": PortSample(size_sd=1.5),
    "Both of those": PortSample(size_sd=1.5, per_bin=1),
    "The shortest 70% are never aged": PortSample(shortest_unaged=0.7),
    "Trips drawn by weight, with their chances": PortSample(size_sd=1.0, by_weight=True),
    "Two gears, unevenly sampled": PortSample(by_gear=True),
    "6+ in the file, with a known CV of 10%": PortSample(plus=6),
}


@dataclass(frozen=True)
class HaulSample:
    """80 hauls of 50 fish, in eight classes."""

    column: str = ""  # "stratum" for four that differ; "vessel"; or "catch".
    vessels: int = 40

    @property
    def options(self) -> dict[str, Any]:
        return {self.column: self.column} if self.column else {}

    def draw(self, rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
        """The table, and the composition that it gives and the true one."""
        hauls = np.arange(80)
        vessel = hauls * self.vessels // len(hauls)
        classes = np.arange(8)
        tilts = np.repeat([-0.3, -0.1, 0.1, 0.3], 20) * (self.column == "stratum")
        usual = np.exp(tilts[:, None] * classes)
        usual /= usual.sum(axis=1, keepdims=True)
        truth = usual.mean(axis=0)
        if self.column == "vessel":
            usual = rng.dirichlet(25 * truth, self.vessels)[vessel]
        catches = 500 * rng.lognormal(0, 1.0 * (self.column == "catch"), len(hauls))
        gammas = rng.gamma(40 * usual)
        counts = rng.multinomial(50, gammas / gammas.sum(axis=1, keepdims=True))
        haul, length = np.nonzero(counts)
        table = pd.DataFrame({"haul": haul, "length": 30 + length, "count": counts[haul, length]})
        if self.column:
            by_haul = {"stratum": hauls // 20, "vessel": vessel, "catch": catches}
            table[self.column] = by_haul[self.column][haul]
        return table, catches @ counts / (50 * catches.sum()), truth


HAUL_SAMPLES = {
    "Clean: 80 hauls": HaulSample(),
    "Four strata that differ": HaulSample("stratum"),
    "Forty vessels that differ": HaulSample("vessel"),
    "Twenty vessels": HaulSample("vessel", vessels=20),
    "Skewed catches (log SD 1)": HaulSample("catch"),
}
