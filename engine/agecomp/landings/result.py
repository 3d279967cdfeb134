"""Landings at age, as users get them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from agecomp.arrays import Floats, ratio, shares, standard_errors
from agecomp.errors import check_number
from agecomp.intervals import proportion_limits
from agecomp.results import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Landings(Result):
    """`annual` sums the periods. `covariance` is indexed by period ("all" too), estimator and age.

    `effort` sets the sampling against the landings. `corrected` says that these are true ages.
    """

    annual: pd.DataFrame
    covariance: pd.DataFrame
    effort: pd.DataFrame
    corrected: bool
    _units: Mapping[str, str]  # Of the columns that have one.
    _later: Mapping[str, Callable[[], pd.DataFrame]]

    @cached_property
    def at_length(self) -> pd.DataFrame:
        return self._later["at_length"]()

    @cached_property
    def at_age_and_length(self) -> pd.DataFrame:
        """From the aged fish alone, by the basic estimator, with ages as read."""
        return self._later["at_age_and_length"]()

    @cached_property
    def variance_parts(self) -> pd.DataFrame:
        """The year's variance at each age as read: from trips, lengths and ages."""
        return self._later["variance_parts"]()

    def correlation(self, estimator: str = "key", period: object = "all") -> pd.DataFrame:
        covariance = self.covariance.xs(period).xs(estimator)
        se = standard_errors(covariance.to_numpy())
        return pd.DataFrame(
            ratio(covariance, np.outer(se, se), np.nan), covariance.index, covariance.columns
        )

    def what_if(self, trips: float = 1.0, lengths: float = 1.0, ages: float = 1.0) -> pd.DataFrame:
        """The year's CVs with this many times the trips, and the lengths and ages of each trip.

        It ignores finite corrections, so it overstates CVs where most trips or fish are sampled.
        """
        for name, value in {"trips": trips, "lengths": lengths, "ages": ages}.items():
            check_number(value, f"The multiple of {name}", name, above=True)
        table = self.variance_parts
        table = table.assign(
            trips=table["trips"] / trips,
            lengths=table["lengths"] / lengths / trips,
            ages=table["ages"] / ages / trips,
        )
        return table.assign(
            cv=ratio(
                np.sqrt(table[["trips", "lengths", "ages"]].sum(axis=1)), table["number"], np.nan
            )
        )


def columns_of(numbers: Floats, se: Floats, freedom: Floats) -> dict[str, Floats]:
    """Limits are symmetric in logs, since numbers are positive and their errors skewed."""
    cv = ratio(se, numbers, np.nan)
    t = stdtrit(np.nan_to_num(np.minimum(freedom, 1e6), nan=1.0), 0.975)
    reach = np.exp(t * np.sqrt(np.log1p(np.nan_to_num(cv) ** 2)))
    # An age with no fish may still be there, as in any sample of this worth.
    p = shares(numbers)
    worth = float(ratio(p @ (1 - p) * numbers.sum() ** 2, se @ se, 1.0))
    unseen = numbers.sum() * proportion_limits(0 * p, 0 * p, np.nan_to_num(worth, nan=1.0))[1]
    upper = np.where(numbers > 0, numbers * reach, np.maximum(t * se, unseen))
    limits = {"lower": numbers / reach + 0 * se, "upper": upper + 0 * se}
    return {"number": numbers, "se": se, "cv": cv, **limits, "proportion": shares(numbers)}
