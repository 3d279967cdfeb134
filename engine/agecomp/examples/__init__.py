"""Published stocks, and data simulated from published figures. None is a real sample."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agecomp.ageing_error import AgeingError, ExponentialError
from agecomp.arrays import Floats
from agecomp.design.design import Design
from agecomp.design.presets import stock
from agecomp.design.simulate import simulate_fish
from agecomp.errors import check_number
from agecomp.landings.simulate import choose_trips, make_fishery, sample_trips
from agecomp.replicates import draw_from_rows, generator
from agecomp.sample_size.api import simulate_hauls
from agecomp.survey.simulate import STRATA, Protocol, simulate_years

__all__ = ["fish", "hauls", "port_samples", "readings", "stock", "survey"]

TUNA_PLUS_AGE = 17
LAST_SURVEY_YEAR = 2025

# Walleye pollock at ages 2 to 17: case 14 of Richards et al. (1992), Tables 5, 6 and 9.
POLLOCK_FIRST_AGE = 2
POLLOCK_PERCENT = (2.4, 0.8, 3.3, 24.4, 5.8, 19.3, 5.1, 6.3, 9.9, 10.5, 6.6, 0, 1.1, 1.4, 3.2, 0)
POLLOCK_OFFSETS = (0.082, 0.005, -0.357, 0.424, 0.250, -0.404)  # One for each reader.
POLLOCK_SIGMAS = (0.028, 0.271)  # At the first age and the last.
POLLOCK_BETA = 0.864


def fish(seed: int = 1) -> pd.DataFrame:
    """Lengths of 2,000 tuna and ages of 500, simulated from the Japanese longline stock.

    Parameters
    ----------
    seed : int, default 1
        The same seed gives the same fish.

    Returns
    -------
    DataFrame
        A row for each fish: `length_cm`, and `age` if it was read. The oldest are "17+".

    References
    ----------
    Morton and Bravington (2003), CCSBT-ESC/0309/32, for the stock.

    Examples
    --------
    >>> import agecomp
    >>> agecomp.examples.fish().count().to_dict()
    {'length_cm': 2000, 'age': 500}
    """
    sample = simulate_fish(stock("sbt-japan"), Design(aged=500, measured=2000), seed=seed)
    lengths = sample["length"].round().astype(int)
    ages = [_written_age(age) for age in sample["age"]]
    return pd.DataFrame({"length_cm": lengths, "age": ages})


def _written_age(age: float) -> int | str | None:
    if np.isnan(age):
        return None
    if age == TUNA_PLUS_AGE:
        return f"{TUNA_PLUS_AGE}+"
    return int(age)


def readings(fish: int = 400, readers: int = 6, error: float = 1.0, seed: int = 1) -> pd.DataFrame:
    """Several readers' ages of the same fish, simulated from the pollock of Richards et al.

    Parameters
    ----------
    fish : int, default 400
        The number of fish, from 10 to 1,000,000.
    readers : int, default 6
        The number of readers, from 2 to 6. Each has the bias of one of the paper's.
    error : float, default 1
        The spread of the readings relative to the paper's, from 0.2 to 5.
    seed : int, default 1
        The same seed gives the same readings.

    Returns
    -------
    DataFrame
        A row for each fish: `reader_A`, `reader_B` and so on, and `true_age`.

    References
    ----------
    Richards et al. (1992), Can. J. Fish. Aquat. Sci. 49, case 14 of Tables 5, 6 and 9.

    Examples
    --------
    >>> import agecomp
    >>> list(agecomp.examples.readings(fish=50, readers=2).columns)
    ['reader_A', 'reader_B', 'true_age']
    """
    check_number(fish, "The number of fish", "fish", low=10, high=1_000_000, whole=True)
    check_number(readers, "The number of readers", "readers", low=2, high=6, whole=True)
    check_number(error, "The size of the error", "error", low=0.2, high=5)
    # A reading d years out has a chance in proportion to σ^(d^β). This power stretches every d.
    power = error**-POLLOCK_BETA
    first_sigma, last_sigma = (sigma**power for sigma in POLLOCK_SIGMAS)
    errors = [
        ExponentialError(first_sigma, last_sigma, 0, POLLOCK_BETA, offset, exact_to=2)
        for offset in POLLOCK_OFFSETS[: int(readers)]
    ]
    return simulate_readings(np.array(POLLOCK_PERCENT), errors, int(fish), generator(seed))


def simulate_readings(
    numbers: Floats, errors: Sequence[AgeingError], size: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Draw `size` fish from the `numbers` at ages 2 and up, and read each with every error."""
    ages = POLLOCK_FIRST_AGE + np.arange(len(numbers))
    true_positions = rng.choice(len(ages), size, p=numbers / numbers.sum())
    columns = {}
    for reader, error in enumerate(errors):
        letter = chr(ord("A") + reader)
        chances = error.matrix(ages)[true_positions]
        columns[f"reader_{letter}"] = ages[draw_from_rows(chances, rng)]
    columns["true_age"] = ages[true_positions]
    return pd.DataFrame(columns)


def hauls(seed: int = 1) -> pd.DataFrame:
    """Ten years of toothfish lengths by haul, from a fishery whose selectivity drifts.

    Parameters
    ----------
    seed : int, default 1
        The same seed gives the same hauls.

    Returns
    -------
    DataFrame
        A row for each year, haul and length bin: `year`, `haul`, `length_mm` (the bin's lower
        edge) and `count`.

    References
    ----------
    Candy (2008), CCAMLR Science 15, simulation model 3.

    Examples
    --------
    >>> import agecomp
    >>> hauls = agecomp.examples.hauls()
    >>> hauls["year"].nunique(), hauls["haul"].nunique()
    (10, 60)
    """
    table = simulate_hauls(3, seed=seed, years=10, hauls=60, fish_per_haul=120, peak_age_trend=0.3)
    table["year"] += 2015
    return table.drop(columns="true_ess").rename(columns={"length": "length_mm"})


def port_samples(seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The port samples and the landed totals of a simulated cod fishery.

    Parameters
    ----------
    seed : int, default 1
        The same seed gives the same fishery and samples.

    Returns
    -------
    samples : DataFrame
        A row for each fish: `period`, `region`, `port`, `category`, `trip`, the trip's
        `landed_weight` and `sample_weight`, `length`, and `age` if it was read.
    totals : DataFrame
        A row for each `period`, `region`, `port` and `category`, with its `landed_weight` and its
        number of `trips`.

    Examples
    --------
    >>> import agecomp
    >>> samples, totals = agecomp.examples.port_samples()
    >>> list(totals.columns)
    ['period', 'region', 'port', 'category', 'landed_weight', 'trips']
    """
    rng = generator(seed)
    levels = ["period", "region", "port", "category"]
    trips_in_each_cell = 4
    measured_per_trip = 80
    aged_per_trip = 20
    fishery = make_fishery(rng, trips=40)
    trips = choose_trips(fishery, levels, trips_in_each_cell, rng)
    samples = sample_trips(fishery, trips, measured_per_trip, aged_per_trip, rng)
    return samples.astype({"age": "Int64"}), fishery.totals(levels).round(1)


def survey(seed: int = 1, years: int = 10) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A simulated trawl survey of a fish like cod, with four strata and skewed catches.

    Parameters
    ----------
    seed : int, default 1
        The same seed gives the same survey.
    years : int, default 10
        How many years, from 1 to 50. The last is 2025.

    Returns
    -------
    fish : DataFrame
        A row for each measured fish: `year`, `haul`, `sex`, `length_cm`, and `age` if it was read.
    hauls : DataFrame
        A row for each haul, empty ones included: `year`, `haul`, `stratum`, `longitude`,
        `latitude`, `catch` and `swept_area_km2`.
    strata : DataFrame
        Each `stratum` and its `area_km2`.

    Examples
    --------
    >>> import agecomp
    >>> fish, hauls, strata = agecomp.examples.survey()
    >>> len(hauls), len(strata)
    (1200, 4)
    """
    check_number(years, "The number of years", "years", low=1, high=50, whole=True)
    span = range(LAST_SURVEY_YEAR + 1 - int(years), LAST_SURVEY_YEAR + 1)
    fish, hauls = simulate_years(generator(seed), span, Protocol(most_measured=40))
    return fish, hauls, STRATA.copy()
