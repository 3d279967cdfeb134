"""Candy's simulation models 1 to 5."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.arrays import Floats, shares
from agecomp.errors import InputError, check_choice, check_number
from agecomp.normal import interval_chances
from agecomp.replicates import generator
from agecomp.sample_size.dirichlet import design_effect
from agecomp.stock import von_bertalanffy


@dataclass(frozen=True)
class HaulModel:
    """A trend is the fraction by which a value starts below its mean and ends above it.

    The paper does not print its growth curve; this one is a stand-in for Patagonian toothfish.
    """

    years: int = 20
    hauls: int = 100
    fish_per_haul: float = 150
    overdispersion: float = 10
    overdispersion_cv: float = 0.1
    oldest_age: int = 50
    mortality: float = 0.13
    mortality_cv: float = 0.0
    mortality_trend: float = 0.0
    recruitment_cv: float = 0.0
    recruitment_trend: float = 0.0
    peak_age: float = 7.0
    peak_age_cv: float = 0.0
    peak_age_trend: float = 0.0
    lower_width: float = 1.0
    upper_width: float = 25.0
    linf: float = 2870.8
    k: float = 0.02056
    t0: float = -4.2897
    length_cv: float = 0.1
    first_edge: float = 300
    last_edge: float = 2200
    bin_width: float = 100

    def __post_init__(self) -> None:
        for item in fields(self):
            name, value = item.name, getattr(self, item.name)
            if name.endswith("_trend"):
                check_number(value, name, name, low=-0.999, high=0.999)
            elif name != "t0":
                check_number(
                    value,
                    name,
                    name,
                    above=not name.endswith("_cv"),
                    high=1e6,
                    whole=item.type is int,
                )
        check_number(self.oldest_age, "oldest_age", "oldest_age", low=2, high=limits.AGE)
        check_number(self.fish_per_haul, "fish_per_haul", "fish_per_haul", low=3)
        bins = (self.last_edge - self.first_edge) / self.bin_width
        check_number(bins, "The number of length bins", "bin_width", low=1, high=limits.BINS)
        if self.years * self.hauls * max(bins, self.oldest_age) > limits.ROWS:
            raise InputError("That is too many years, hauls and classes to simulate.", "hauls")

    @property
    def edges(self) -> Floats:
        """The lower edge of each length bin. The first and last take the tails."""
        return np.arange(self.first_edge - self.bin_width, self.last_edge, self.bin_width)


MODELS = {
    1: HaulModel(),
    2: HaulModel(peak_age_cv=0.2),
    3: HaulModel(peak_age_trend=0.16),
    4: HaulModel(recruitment_cv=0.6, mortality_cv=0.2),
    5: HaulModel(recruitment_trend=-0.96939, mortality_trend=0.188),
}


def simulate_hauls(
    model: int = 1, classes: str = "length", *, seed: int = 0, **parameters: float
) -> pd.DataFrame:
    """Counts by year, haul and class, with each year's true effective size.

    Model 1 is steady; 2 and 3 give selectivity noise or a trend; 4 and 5 do so for recruitment
    and mortality. Any of the parameters that the manual lists can be set by name.
    """
    check_choice(str(model), [str(number) for number in MODELS], "The model", "model")
    check_choice(classes, ("length", "age"), "The kind of class", "classes")
    whole = {item.name: item.type is int for item in fields(HaulModel)}
    for name in parameters:
        check_choice(name, whole, "The parameter", "parameters")
    given = {
        name: int(v) if whole[name] and float(v).is_integer() else v
        for name, v in parameters.items()
    }
    chosen = replace(MODELS[model], **given)  # type: ignore[arg-type]
    values = chosen.edges if classes == "length" else np.arange(1, chosen.oldest_age + 1)
    tables = []
    for year, (counts, size) in enumerate(draw_years(chosen, classes, generator(seed)), start=1):
        haul, column = np.nonzero(counts)
        cells = {
            "haul": haul + 1,
            classes: values[column],
            "count": counts[haul, column].astype(int),
        }
        tables.append(pd.DataFrame({"year": year, **cells, "true_ess": size}))
    return pd.concat(tables, ignore_index=True)


def draw_years(
    model: HaulModel, classes: str, rng: np.random.Generator
) -> Iterator[tuple[Floats, float]]:
    """Each year's counts by haul and class, and their true effective size."""
    proportions = _catch_at_age(model, rng)
    if classes == "length":
        proportions = proportions @ _length_at_age(model)
    for p in proportions:
        mean = model.overdispersion * np.exp(rng.normal(0, model.overdispersion_cv))
        phi = float(np.clip(rng.poisson(mean), 2, model.fish_per_haul - 0.5))
        omega = (model.fish_per_haul - phi) / (phi - 1)
        sizes = np.maximum(rng.poisson(model.fish_per_haul, model.hauls), 1)
        counts = rng.multinomial(sizes, rng.dirichlet(np.maximum(omega * p, 1e-100), model.hauls))
        yield counts.astype(float), sizes.sum() / design_effect(sizes * 1.0, omega)


def _series(
    model: HaulModel, mean: float, cv: float, trend: float, rng: np.random.Generator
) -> Floats:
    """A value for each year, after as many years of warming up as there are ages."""
    sd = np.sqrt(np.log1p(cv**2))
    slope = np.append(np.zeros(model.oldest_age), np.linspace(-trend, trend, model.years))
    return mean * (1 + slope) * rng.lognormal(-(sd**2) / 2, sd, len(slope))


def _catch_at_age(model: HaulModel, rng: np.random.Generator) -> Floats:
    recruits = _series(model, 1.0, model.recruitment_cv, model.recruitment_trend, rng)
    mortality = _series(model, model.mortality, model.mortality_cv, model.mortality_trend, rng)
    peaks = _series(model, model.peak_age, model.peak_age_cv, model.peak_age_trend, rng)
    within = (np.arange(20) + 0.5) / 20
    ages = np.arange(model.oldest_age)[:, None] + within
    numbers, catches = np.zeros(model.oldest_age), []
    for born, rate, peak in zip(recruits, mortality, peaks, strict=True):
        numbers = np.append(born, numbers[:-1])
        selected = 2 ** -(
            ((ages - peak) / np.where(ages <= peak, model.lower_width, model.upper_width)) ** 2
        )
        catches.append(numbers * (selected @ np.exp(-rate * within)))
        numbers = numbers * np.exp(-rate)
    return shares(catches[model.oldest_age :])


def _length_at_age(model: HaulModel) -> Floats:
    means = von_bertalanffy(
        np.arange(1, model.oldest_age + 1), model.linf, model.k, model.t0, model.length_cv
    )[0]
    sd = np.full(len(means), np.sqrt(np.log1p(model.length_cv**2)))
    cuts = np.concatenate([[-np.inf], np.log(model.edges[1:]), [np.inf]])
    return interval_chances(cuts[:-1], cuts[1:], np.log(means) - sd**2 / 2, sd).T
