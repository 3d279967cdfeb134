"""A stock: the proportion of the catch at each age, and length at age."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, shares
from agecomp.errors import InputError, check_number
from agecomp.normal import interval_chances

YEARS_IN_A_PLUS_GROUP = 200  # How far past the last age a curve is summed.


@dataclass(frozen=True)
class Stock:
    """Proportions of the catch at consecutive ages, with Normal length at each age.

    Parameters
    ----------
    ages : sequence of int
        Whole ages that rise one at a time. Give a missing age a proportion of 0.
    proportions : sequence of float
        Of the catch at each age. They are rescaled to sum to 1, and two or more must be above 0.
    means, sds : sequence of float
        The mean and SD of length at each age, in any one unit.
    plus : bool, default False
        The last age is a plus group.
    name : str, optional
        What charts and reports call the stock.

    Attributes
    ----------
    table : DataFrame
        The columns `age`, `proportion`, `mean` and `sd`, as `read_stock` reads them.

    Examples
    --------
    >>> import agecomp
    >>> agecomp.Stock([1, 2, 3], [5, 3, 2], [20, 30, 36], [2, 3, 4], plus=True).table
      age  proportion  mean   sd
    0   1         0.5  20.0  2.0
    1   2         0.3  30.0  3.0
    2  3+         0.2  36.0  4.0
    """

    ages: Sequence[int]
    proportions: Sequence[float]
    means: Sequence[float]
    sds: Sequence[float]
    plus: bool = False
    name: str = ""

    def __post_init__(self) -> None:
        self._check()
        total = sum(self.proportions)
        # Leave a total that is 1 but for rounding, so that saving and loading changes nothing.
        if abs(total - 1) < 1e-12:
            total = 1.0
        proportions = tuple(float(proportion / total) for proportion in self.proportions)
        # Tuples let a stock be the key of a cache.
        object.__setattr__(self, "ages", tuple(map(int, self.ages)))
        object.__setattr__(self, "proportions", proportions)
        object.__setattr__(self, "means", tuple(map(float, self.means)))
        object.__setattr__(self, "sds", tuple(map(float, self.sds)))

    def _check(self) -> None:
        columns = (self.ages, self.proportions, self.means, self.sds)
        if len({len(column) for column in columns}) > 1:
            raise InputError("A stock needs a proportion, a mean and an SD for every age.", "stock")
        for age, proportion, mean, sd in zip(*columns, strict=True):
            check_number(age, "An age", "stock", high=limits.OLDEST_AGE, whole=True)
            check_number(proportion, f"The proportion at age {age}", "stock")
            _check_length(mean, f"The mean length at age {age}", "stock")
            _check_length(sd, f"The SD of length at age {age}", "stock")
        if (np.diff(self.ages) != 1).any():
            raise InputError(
                "A stock's ages must rise one at a time. Give a missing age a proportion of 0.",
                "stock",
            )
        if np.count_nonzero(self.proportions) < 2:
            raise InputError("A stock needs two or more ages with a proportion above 0.", "stock")

    @classmethod
    def from_curves(
        cls,
        *,
        first_age: int,
        last_age: int,
        linf: float,
        k: float,
        t0: float = 0.0,
        length_cv: float = 0.08,
        mortality: float = 0.3,
        selected_age: float = 0.0,
        selection_width: float = 1.0,
        strong_age: int | None = None,
        strength: float = 1.0,
        plus: bool = True,
    ) -> "Stock":
        """A stock from von Bertalanffy growth, total mortality and logistic selectivity.

        Parameters
        ----------
        first_age, last_age : int
            The youngest and the oldest age.
        linf : float
            L∞, the mean length of very old fish.
        k : float
            The growth rate K, per year.
        t0 : float, default 0
            The age at length 0. It must be below `first_age`.
        length_cv : float, default 0.08
            The SD of length at each age, over the mean.
        mortality : float, default 0.3
            Total mortality Z, per year.
        selected_age : float, default 0
            The age at which half the fish can be caught.
        selection_width : float, default 1
            The years from 50% selection to 95%.
        strong_age : int, optional
            The present age of an unusual year class.
        strength : float, default 1
            How many times the usual size that year class is.
        plus : bool, default True
            The last age holds all older fish too, with the mean and SD of their lengths.

        Returns
        -------
        Stock

        Examples
        --------
        >>> import agecomp
        >>> stock = agecomp.Stock.from_curves(first_age=1, last_age=3, linf=100, k=0.2)
        >>> stock.table.round(2)
          age  proportion   mean     sd
        0   1        0.25  18.13   1.45
        1   2        0.19  32.97   2.64
        2  3+        0.56  63.85  16.48
        """
        check_number(
            first_age, "The youngest age", "first_age", high=limits.OLDEST_AGE - 1, whole=True
        )
        check_number(
            last_age,
            "The oldest age",
            "last_age",
            low=first_age + 1,
            high=limits.OLDEST_AGE,
            whole=True,
        )
        oldest = last_age + YEARS_IN_A_PLUS_GROUP if plus else last_age
        ages = np.arange(first_age, oldest + 1)
        numbers = catch_curve(ages, mortality, selected_age, selection_width, strong_age, strength)
        means, sds = von_bertalanffy(ages, linf, k, t0, length_cv)
        last = int(last_age - first_age)
        last_mean, last_sd = _pooled_length(numbers[last:], means[last:], sds[last:])
        return cls(
            ages=ages[: last + 1].tolist(),
            proportions=[*numbers[:last], numbers[last:].sum()],
            means=[*means[:last], last_mean],
            sds=[*sds[:last], last_sd],
            plus=plus,
        )

    @property
    def age_range(self) -> AgeRange:
        """The first age, the last, and whether that is a plus group."""
        return AgeRange(self.ages[0], self.ages[-1], self.plus)

    @property
    def table(self) -> pd.DataFrame:
        """The columns `age`, `proportion`, `mean` and `sd`."""
        columns = {"proportion": self.proportions, "mean": self.means, "sd": self.sds}
        return pd.DataFrame({"age": self.age_range.labels, **columns})


def _check_length(length: float, what: str, setting: str) -> None:
    check_number(length, what, setting, above=True, high=limits.LONGEST_FISH)


def _pooled_length(numbers: Floats, means: Floats, sds: Floats) -> tuple[float, float]:
    """The mean and SD of length in a mixture of ages."""
    mix = shares(numbers + 1e-300)  # An empty plus group still needs a length.
    mean = float(mix @ means)
    variance = mix @ (sds**2 + (means - mean) ** 2)
    return mean, np.sqrt(variance)


@dataclass(frozen=True)
class Growth:
    """The mean and SD of length at each age."""

    ages: AgeRange
    means: Floats
    sds: Floats


class CaughtAges(NamedTuple):
    """A stock's columns, without the ages whose proportion is 0."""

    proportions: Floats
    means: Floats
    sds: Floats


def caught_ages(stock: Stock) -> CaughtAges:
    columns = np.array([stock.proportions, stock.means, stock.sds])
    is_caught = columns[0] > 0
    return CaughtAges(*columns[:, is_caught])


def length_span(stock: Stock, reach: float) -> tuple[float, float]:
    """The least and the greatest length that lie within `reach` SDs of some age's mean."""
    caught = caught_ages(stock)
    shortest = (caught.means - reach * caught.sds).min()
    longest = (caught.means + reach * caught.sds).max()
    return float(shortest), float(longest)


def length_shares(stock: Stock, edges: Floats) -> Floats:
    """The share of the catch between each pair of neighbouring edges."""
    caught = caught_ages(stock)
    return interval_chances(edges[:-1], edges[1:], caught.means, caught.sds) @ caught.proportions


def von_bertalanffy(
    ages: Sequence[int] | Floats, linf: float, k: float, t0: float, length_cv: float
) -> tuple[Floats, Floats]:
    """The mean length at each age, L∞(1 − exp(−K(age − t0))), and its SD."""
    _check_length(linf, "The largest mean length (L∞)", "linf")
    check_number(k, "The growth rate (K)", "k", low=0.001, high=10)
    check_number(length_cv, "The spread of length at age", "length_cv", low=0.001, high=1)
    check_number(t0, "The age at length 0 (t0)", "t0", low=-100)
    if t0 >= ages[0]:
        raise InputError(
            f"With t0 = {t0:g}, fish of age {ages[0]} have no length. Put t0 below {ages[0]}.", "t0"
        )
    means = linf * -np.expm1(-k * (np.asarray(ages) - t0))
    return means, length_cv * means


def catch_curve(
    ages: Sequence[int] | Ints,
    mortality: float,
    selected_age: float,
    selection_width: float,
    strong_age: int | None,
    strength: float,
) -> Floats:
    """Relative numbers caught at each age: survival × selectivity × year-class strength."""
    check_number(mortality, "Total mortality (Z)", "mortality", above=True, high=5)
    check_number(selected_age, "The age at 50% selection", "selected_age", high=limits.OLDEST_AGE)
    check_number(selection_width, "The width of selection", "selection_width", above=True)
    check_number(strength, "The strength of the year class", "strength", high=1000)
    ages = np.asarray(ages)
    log_survival = -mortality * ages
    # The odds of being caught are 1 at 50% selection, and 19 at 95%.
    log_odds_of_escape = np.log(19) * (selected_age - ages) / selection_width
    log_selectivity = -np.logaddexp(0, log_odds_of_escape)
    log_numbers = log_survival + log_selectivity
    year_classes = np.where(ages == strong_age, strength, 1.0)
    numbers = np.exp(log_numbers - log_numbers.max()) * year_classes
    return np.where(numbers < 1e-12, 0.0, numbers)


def fitted_stock(ages: AgeRange, proportions: Floats, means: Floats, sds: Floats) -> Stock:
    """From an estimate, in which an age that was not seen has NaN for its lengths."""
    has_mean = ~np.isnan(means)
    has_sd = sds > 0
    if not has_sd.any():
        raise InputError("This estimate has no length at age, so it makes no stock.", "stock")
    usual_cv = np.median(sds[has_sd] / means[has_sd])
    means = np.interp(ages.values, ages.values[has_mean], means[has_mean])
    # An age seen at one length has no SD of its own, and takes the usual CV.
    sds = np.where(sds > usual_cv * means / 4, sds, usual_cv * means)
    return Stock(
        ages=ages.values.tolist(),
        proportions=proportions.tolist(),
        means=means.tolist(),
        sds=sds.tolist(),
        plus=ages.plus,
        name="Fitted stock",
    )
