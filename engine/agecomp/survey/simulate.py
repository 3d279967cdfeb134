"""A simulated bottom-trawl survey with known truth: patchy fish, skewed catches, cohorts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, Ints, shares, sum_rows
from agecomp.replicates import draw_from_rows
from agecomp.survey.draws import ranks_in_runs

AGES = np.arange(1, 11)
STRATA = pd.DataFrame(
    {
        "stratum": ["Inshore south", "Inshore north", "Offshore south", "Offshore north"],
        "area_km2": [6000, 5000, 14000, 11000],
    }
)
_SHARE_OF_HAULS = np.array([0.3, 0.25, 0.25, 0.2])
_STATIONS = 2000  # In each stratum.
_MORTALITY = 0.35
_FISH_PER_KM2 = 350


@dataclass(frozen=True)
class Ground:
    """Every station that could be fished in one year. Each array runs over the stations."""

    stratum: Ints
    position: Floats  # Stations × (longitude, latitude).
    density: Floats  # Fish per km²: stations × ages.
    growth: Floats  # How long its fish are for their age, relative to the usual.

    @property
    def ages(self) -> Ints:
        return np.arange(1, self.density.shape[1] + 1)

    @property
    def numbers(self) -> Floats:
        """The truth, at each age."""
        mean_density = sum_rows(self.stratum, self.density, len(STRATA)) / _STATIONS
        return STRATA["area_km2"].to_numpy() @ mean_density


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """What the deck does. Otoliths are taken at random, unless `per_bin` is given."""

    hauls: int = 120
    most_measured: int = 100
    most_aged: int = 8
    per_bin: int | None = None
    bin_width: float = 5


def make_ground(rng: np.random.Generator, year_classes: Floats, skew: float = 1.0) -> Ground:
    """`year_classes` has the relative strength at each age, and `skew` is the SD of log density.

    Young fish keep inshore, each station favours fish of about one age, and a fifth are bare.
    With more than ten ages, the fish die and move offshore that much more slowly.
    """
    ages = np.arange(1, len(year_classes) + 1)
    on_scale_of_ten = ages * len(AGES) / len(ages)
    stratum = np.repeat(np.arange(len(STRATA)), _STATIONS)
    offshore = (stratum // 2 + rng.random(len(stratum))) / 2  # From 0 at the coast to 1.
    north = (stratum % 2 + rng.random(len(stratum))) / 2
    position = np.column_stack([-10 - 2.4 * offshore + 1.2 * north**2, 52 + 3 * north])
    favourite = 1 + 6 * offshore + rng.normal(0, 1.5, len(stratum))
    suits = np.exp(-(((on_scale_of_ten - favourite[:, None]) / 3) ** 2) / 2)
    abundance = rng.lognormal(-(skew**2) / 2, skew, len(stratum)) * (rng.random(len(stratum)) > 0.2)
    at_age = (
        year_classes * np.exp(-_MORTALITY * (on_scale_of_ten - 1)) * np.where(ages == 1, 0.5, 1)
    )
    density = _FISH_PER_KM2 * abundance[:, None] * suits * at_age
    return Ground(stratum, position, density, rng.normal(1.03 - 0.06 * north, 0.02))


def mean_lengths(ages: Floats, oldest: int) -> Floats:
    """In cm. With ten ages the fish is like cod, and with more it stops growing for longer."""
    rate = 0.2 * np.sqrt(len(AGES) / oldest)
    return 105 * (1 - np.exp(-rate * (ages + 0.1)))


def fish_ground(
    ground: Ground, protocol: Protocol, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One survey's tables of fish and of hauls."""
    stratum = np.repeat(
        np.arange(len(STRATA)), np.round(protocol.hauls * _SHARE_OF_HAULS).astype(int)
    )
    station = stratum * _STATIONS + rng.integers(_STATIONS, size=len(stratum))
    swept = rng.uniform(0.04, 0.06, len(station)).round(4)
    catch = rng.poisson(ground.density[station].sum(axis=1) * swept)
    hauls = pd.DataFrame(
        {
            "haul": np.arange(len(station)) + 1,
            "stratum": STRATA["stratum"].to_numpy()[stratum],
            "longitude": ground.position[station, 0].round(3),
            "latitude": ground.position[station, 1].round(3),
            "catch": catch,
            "swept_area_km2": swept,
        }
    )
    haul = np.repeat(np.arange(len(station)), np.minimum(catch, protocol.most_measured))
    age = ground.ages[draw_from_rows(shares(ground.density[station[haul]]), rng)]
    is_female = rng.random(len(haul)) < 0.5
    usual = mean_lengths(age, len(ground.ages)) * ground.growth[station[haul]]
    usual = usual * np.where(is_female, 1.03, 0.97)
    length = np.round(usual * rng.normal(1, 0.08, len(haul))).astype(int)
    fish = pd.DataFrame(
        {"haul": haul + 1, "sex": np.where(is_female, "F", "M"), "length_cm": length}
    )
    fish["age"] = pd.Series(age, dtype="Int64").where(_is_aged(haul, length, protocol))
    return fish, hauls


def _is_aged(haul: Ints, length: Ints, protocol: Protocol) -> np.ndarray:
    """The fish come in random order, so the first ones are a random choice."""
    if protocol.per_bin is None:
        return ranks_in_runs(haul) < protocol.most_aged
    in_bin = pd.Series(haul).groupby([haul, length // protocol.bin_width]).cumcount()
    return in_bin.to_numpy() < protocol.per_bin


def simulate_years(
    rng: np.random.Generator, years: range, protocol: Protocol
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same tables for a run of years, through which strong year classes pass."""
    strengths = rng.lognormal(0, 0.7, len(years) + len(AGES))
    fish = {}
    hauls = {}
    for place, year in enumerate(years):
        ground = make_ground(rng, strengths[place + len(AGES) - AGES])
        fish[year], hauls[year] = fish_ground(ground, protocol, rng)
    return _stacked(fish), _stacked(hauls)


def _stacked(tables: dict[int, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["year"]).reset_index(0).reset_index(drop=True)
