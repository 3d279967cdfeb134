"""Landings at age, as users get them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agecomp.arrays import ratio, standard_errors
from agecomp.errors import check_number
from agecomp.landings.class_tables import (
    at_age_and_length_table,
    at_length_table,
    length_covariance_table,
)
from agecomp.landings.tables import VARIANCE_SOURCES, LandingsFit, variance_parts_table
from agecomp.results import Result
from agecomp.sample_facts import SampleFacts


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Landings(Result):
    """Numbers landed at age, with their covariance. `landings_at_age` returns one.

    Attributes
    ----------
    table : DataFrame
        A row for each `period`, `estimator` and `age`: `number`, `se`, `cv`, the 95% limits
        `lower` and `upper`, `proportion`, `mean_length`, `mean_weight`, and any `bootstrap_se`.
    annual : DataFrame
        The same for the sum of the periods, whose `period` is "all".
    covariance : DataFrame
        Of the numbers. Its rows are indexed by period ("all" too), estimator and age, and it has
        a column for each age.
    effort : DataFrame
        A row for each cell of the fishery: its `landed_weight`, and the `trips` sampled, fish
        `measured` and fish `aged`.
    at_length, length_covariance, at_age_and_length, variance_parts : DataFrame
        Further tables, each worked out when it is first used. See their own help.
    corrected : bool
        Whether the ages are true ones, corrected for ageing error.
    units : mapping of str to str
        The units of `mean_length` and `mean_weight`.
    parameters : mapping of str to float
        `bin_width`, and the share of the landed weight that each estimator covers, as in
        `key_share_of_landings`. With a length-weight relation, `weight_check` is what the numbers
        would weigh by it, over what was landed.
    notes : tuple of Note
        What was left out, pooled or doubtful. Read them.
    methods_text : tuple of Passage
        How this result was computed, for a report.

    Examples
    --------
    >>> import agecomp
    >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples())
    >>> landings.table["period"].unique().tolist()
    ['Q1', 'Q2', 'Q3', 'Q4']
    >>> landings.covariance.xs("all").xs("key").shape
    (9, 9)
    """

    annual: pd.DataFrame
    covariance: pd.DataFrame
    effort: pd.DataFrame
    corrected: bool
    units: Mapping[str, str]
    _fit: LandingsFit
    _sample: SampleFacts

    @cached_property
    def at_length(self) -> pd.DataFrame:
        """Numbers landed in each length bin, from all the measured fish.

        Returns
        -------
        DataFrame
            `period` ("all" too), the bin's lower edge `length`, `number`, `se`, `cv`, `lower`,
            `upper` and `proportion`.

        Examples
        --------
        >>> import agecomp
        >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples(), bin_width=20)
        >>> landings.at_length.query("period == 'all'")["length"].tolist()
        [20, 40, 60, 80, 100, 120]
        """
        return at_length_table(self._fit)

    @cached_property
    def length_covariance(self) -> pd.DataFrame:
        """The covariance of the numbers in `at_length`.

        Returns
        -------
        DataFrame
            Its rows are indexed by period ("all" too) and length, and it has a column for each
            length.

        References
        ----------
        Working paper on model-based estimation of landings at age in the Northeast United States
        (undated), eq. 7.

        Examples
        --------
        >>> import agecomp
        >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples(), bin_width=20)
        >>> landings.length_covariance.xs("all").shape
        (6, 6)
        """
        return length_covariance_table(self._fit)

    @cached_property
    def at_age_and_length(self) -> pd.DataFrame:
        """Numbers at age and length from the aged fish alone, with ages as read.

        Returns
        -------
        DataFrame
            Like `at_length`, with a row for each `age` and `length` that were seen together. It
            is empty if the samples have no ages of their own.

        Examples
        --------
        >>> import agecomp
        >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples(), bin_width=20)
        >>> landings.at_age_and_length.query("period == 'all' and age == 4")["length"].tolist()
        [40, 60]
        """
        return at_age_and_length_table(self._fit)

    @cached_property
    def variance_parts(self) -> pd.DataFrame:
        """Where the variance of the sum of the periods comes from, at each age as read.

        Returns
        -------
        DataFrame
            `estimator`, `age` and `number`, then the variance from sampling `trips`, and from
            sampling `lengths` and `ages` within them.

        Examples
        --------
        >>> import agecomp
        >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples())
        >>> list(landings.variance_parts.columns)
        ['estimator', 'age', 'number', 'trips', 'lengths', 'ages']
        """
        return variance_parts_table(self._fit)

    def correlation(self, estimator: str = "key", period: object = "all") -> pd.DataFrame:
        """The correlation between the errors of the numbers at each pair of ages.

        Parameters
        ----------
        estimator : {"key", "basic"}, default "key"
            Whose numbers.
        period : object, default "all"
            A period as `table` names it, or "all" for their sum.

        Returns
        -------
        DataFrame
            Ages × ages, with NaN for an age that has no variance.

        References
        ----------
        Working paper on model-based estimation of landings at age in the Northeast United States
        (undated). Its Tables 2 and 3 have this form.

        Examples
        --------
        >>> import agecomp
        >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples())
        >>> print(landings.correlation("basic", "Q1").loc[3, 4].round(2))
        0.03
        """
        covariance = self.covariance.xs(period).xs(estimator)
        se = standard_errors(covariance.to_numpy())
        correlation = ratio(covariance, np.outer(se, se), np.nan)
        return pd.DataFrame(correlation, covariance.index, covariance.columns)

    def what_if(self, trips: float = 1.0, lengths: float = 1.0, ages: float = 1.0) -> pd.DataFrame:
        """The CVs that the sum of the periods would have with more sampling, or less.

        It ignores finite corrections, so it overstates CVs where most trips or fish are sampled.

        Parameters
        ----------
        trips : float, default 1
            This many times the sampled trips.
        lengths : float, default 1
            This many times the fish measured in each trip.
        ages : float, default 1
            This many times the fish aged in each trip.

        Returns
        -------
        DataFrame
            The columns of `variance_parts` under that sampling, and `cv`.

        Examples
        --------
        >>> import agecomp
        >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples())
        >>> change = landings.what_if(trips=4)["cv"] / landings.what_if()["cv"]
        >>> change.round(2).unique().tolist()
        [0.5]
        """
        for name, value in {"trips": trips, "lengths": lengths, "ages": ages}.items():
            check_number(value, f"The multiple of {name}", name, above=True)
        parts = self.variance_parts
        table = parts.assign(
            trips=parts["trips"] / trips,
            lengths=parts["lengths"] / lengths / trips,
            ages=parts["ages"] / ages / trips,
        )
        se = np.sqrt(table[list(VARIANCE_SOURCES)].sum(axis=1))
        return table.assign(cv=ratio(se, table["number"], np.nan))
