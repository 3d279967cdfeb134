"""The stocks that several lessons use, and their simulated samples."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import agecomp
from agecomp.arrays import Floats
from agecomp.composition.api import read_simulated
from agecomp.composition.result import Composition
from agecomp.design.simulate import reading_columns
from agecomp.normal import interval_chances
from agecomp.progress import report
from agecomp.stock import Stock
from agecomp_widgets.lessons.pile import Estimate

BIN_WIDTH = 5
USUAL_SEED = 3  # For a sample that is looked at closely: an ordinary one.
YEARS_TRIED = 40  # For each choice of a decision.
MISPLACED = "Fish put at the wrong age"
HOW_MISPLACED = (
    "The figure is the share of the catch that would have to change age to match the truth,"
    f" averaged over {YEARS_TRIED} simulated samples."
)

# Invented, with so few ages that each can have a colour.
COD = Stock.from_curves(
    first_age=1,
    last_age=7,
    linf=100,
    k=0.25,
    t0=-0.3,
    length_cv=0.09,
    mortality=0.4,
    selected_age=1.8,
    plus=False,
)
TUNA = agecomp.examples.stock("sbt-japan")
COMMON_AGES = range(3, 10)  # The tuna's single ages that each have 5% of the catch or more.


def with_year_class(stock: Stock, age: int, strength: float) -> Stock:
    """The same stock, with `strength` times as many fish of this age."""
    numbers = np.array(stock.proportions)
    numbers[stock.ages.index(age)] *= strength
    return replace(stock, proportions=numbers.tolist())


def true_share(stock: Stock, age: int) -> float:
    return stock.proportions[stock.ages.index(age)]


def recorded_shares(stock: Stock, edges: Floats) -> Floats:
    """The share of each age's fish that `sample_of` puts in each bin, as bins × ages."""
    true_edges = edges - 0.5  # A fish of 39.5 cm is recorded as 40.
    means = np.array(stock.means)
    return interval_chances(true_edges[:-1], true_edges[1:], means, np.array(stock.sds))


def sample_of(
    stock: Stock, design: agecomp.Design, seed: int, error: agecomp.AgeingError | None = None
) -> pd.DataFrame:
    """Measured to the nearest centimetre."""
    fish = agecomp.simulate_fish(stock, design, error, seed=seed)
    return fish.assign(length=fish["length"].round())


def fit(sample: pd.DataFrame, stock: Stock, method: str = "alk", **options: Any) -> Composition:
    """An estimate for each of the stock's ages."""
    seen = sample.drop(columns="true_age", errors="ignore")
    fish = read_simulated(seen, reading_columns(seen))
    if method not in ("direct", "known-growth", "unknown-growth"):
        options["bin_width"] = BIN_WIDTH
    return agecomp.estimate(fish, method, ages=f"{stock.ages[0]}:{stock.ages[-1]}", **options)


def at_age(table: pd.DataFrame, age: int, column: str = "proportion") -> Estimate:
    row = table[table["age"] == age].iloc[0]
    return Estimate(row[column], row["lower"], row["upper"])


def misplaced(stock: Stock, estimate: Callable[[int], Composition]) -> float:
    """See `HOW_MISPLACED`. `estimate` gets each sample's seed."""
    shares = []
    for seed in range(1, YEARS_TRIED + 1):
        report()
        found = estimate(seed).table["proportion"].to_numpy()
        shares.append(np.abs(found - stock.proportions).sum() / 2)
    return float(np.mean(shares))


def by_age(precision: agecomp.Result, ages: Iterable[int], column: str = "cv") -> pd.DataFrame:
    """One column of a design's precision, as ages × methods."""
    table = precision.table[precision.table["age"].isin(list(ages))].astype({"age": int})
    return table.pivot(index="age", columns="method", values=column)[table["method"].unique()]
