"""Published stocks, and data simulated from published figures. None is a real sample."""

import numpy as np
import pandas as pd

from agecomp.ageing_error import AgeingError, ExponentialError
from agecomp.design.design import Design
from agecomp.design.presets import stock
from agecomp.design.simulate import simulate_fish
from agecomp.errors import check_number
from agecomp.landings import simulate as port
from agecomp.replicates import draw_from_rows, generator
from agecomp.sample_size.simulate import simulate_hauls

__all__ = ["fish", "hauls", "port_samples", "readings", "stock"]

# Walleye pollock at ages 2 to 17: case 14 of Richards et al. (1992), Tables 5, 6 and 9.
POLLOCK_PERCENT = (2.4, 0.8, 3.3, 24.4, 5.8, 19.3, 5.1, 6.3, 9.9, 10.5, 6.6, 0, 1.1, 1.4, 3.2, 0)
POLLOCK_OFFSETS = (0.082, 0.005, -0.357, 0.424, 0.250, -0.404)
POLLOCK_SIGMAS, POLLOCK_BETA = (0.028, 0.271), 0.864


def fish(seed: int = 1) -> pd.DataFrame:
    """Lengths of 2,000 tuna and ages of 500, simulated from the Japanese longline stock."""
    sample = simulate_fish(stock("sbt-japan"), Design(500, 2000), seed=seed)
    ages = [None if np.isnan(age) else "17+" if age == 17 else int(age) for age in sample["age"]]
    return pd.DataFrame({"length_cm": sample["length"].round().astype(int), "age": ages})


def readings(fish: int = 400, readers: int = 6, error: float = 1.0, seed: int = 1) -> pd.DataFrame:
    """Readings simulated from the pollock of Richards et al., with their error times `error`."""
    check_number(fish, "The number of fish", "fish", low=10, high=1_000_000, whole=True)
    check_number(readers, "The number of readers", "readers", low=2, high=6, whole=True)
    check_number(error, "The size of the error", "error", low=0.2, high=5)
    first, last = (sigma ** (error**-POLLOCK_BETA) for sigma in POLLOCK_SIGMAS)
    errors = [
        ExponentialError(first, last, 0, POLLOCK_BETA, r, exact_to=2) for r in POLLOCK_OFFSETS
    ]
    return simulate_readings(
        np.array(POLLOCK_PERCENT), errors[: int(readers)], int(fish), generator(seed)
    )


def simulate_readings(
    numbers: np.ndarray,
    errors: list[AgeingError] | list[ExponentialError],
    size: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    ages = np.arange(2, 2 + len(numbers))
    true = rng.choice(len(ages), size, p=numbers / numbers.sum())
    read = {
        f"reader_{chr(65 + j)}": ages[draw_from_rows(e.matrix(ages)[true], rng)]
        for j, e in enumerate(errors)
    }
    return pd.DataFrame({**read, "true_age": ages[true]})


def hauls(seed: int = 1) -> pd.DataFrame:
    """Ten years of toothfish lengths by haul, simulated from model 3 of Candy (2008)."""
    table = simulate_hauls(3, seed=seed, years=10, hauls=60, fish_per_haul=120, peak_age_trend=0.3)
    return (
        table.assign(year=table["year"] + 2015)
        .drop(columns="true_ess")
        .rename(columns={"length": "length_mm"})
    )


def port_samples(seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The samples and the totals of a simulated cod fishery."""
    rng, levels = generator(seed), ["period", "region", "port", "category"]
    fishery = port.make_fishery(rng, trips=40)
    samples = port.sample_trips(fishery, port.choose_trips(fishery, levels, 4, rng), 80, 20, rng)
    return samples.astype({"age": "Int64"}), fishery.totals(levels).round(1)
