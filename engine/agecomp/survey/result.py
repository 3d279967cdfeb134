"""A survey's composition, as users get it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from agecomp.ages import AgeRange
from agecomp.errors import InputError, check_choice
from agecomp.results import Result
from agecomp.stock import Stock, fitted_stock
from agecomp.survey import result_tables
from agecomp.survey.fit import SurveyFit
from agecomp.survey.growth import growth_in_survey
from agecomp.survey.key import expand_by_key
from agecomp.survey.variance import Estimate


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Survey(Result):
    """Numbers and proportions at age or length. `expand_survey` returns one.

    Every table starts with the column of groups, if there are any.

    Attributes
    ----------
    table : DataFrame
        Any `sex`, the `age` or the bin's lower `length`, `number` and `proportion`, and the
        proportion's `se` and 95% limits `lower` and `upper`. A group's proportions sum to 1.
    covariance, number_covariance : DataFrame
        Of the proportions and of the numbers, with a column for each class.
    totals : DataFrame
        A row for each group: its `hauls`, `hauls_with_fish`, fish `caught`, `measured` and `aged`,
        the total `number` and its `se`, the share `not_sampled`, the `mwcv`, and the
        `effective_size` that the SEs imply.
    hauls : DataFrame
        Each `haul`, with its `stratum`, `longitude`, `latitude`, `catch` and `effort`, and its
        `share` of its group's total.
    numbers, by_stratum, stratum_covariance, input_sizes : DataFrame
        Further tables, each worked out when it is first used. See their own help.
    corrected : bool
        Whether the ages are true ones, corrected for ageing error.
    correction : str or None
        How they were: "stabilised" or "likelihood".
    by : str or None
        The heading of the column of groups.
    parameters : mapping of str to float
        The `bin_width`, and each group's `total` and `mwcv`. A `bootstrap` adds its `input_size`.

    Examples
    --------
    >>> import agecomp
    >>> survey = agecomp.expand_survey(*agecomp.examples.survey(), by="year")
    >>> survey.totals["hauls"].unique().tolist()
    [120]
    >>> survey.covariance.xs(2025).shape
    (10, 10)
    """

    covariance: pd.DataFrame
    number_covariance: pd.DataFrame
    totals: pd.DataFrame
    hauls: pd.DataFrame
    corrected: bool
    correction: str | None
    by: str | None
    _fit: SurveyFit
    _sizes: pd.DataFrame | None  # If they were asked for at the start.
    _deferred_tables = ("numbers",)

    @cached_property
    def numbers(self) -> pd.DataFrame:
        """The numbers, with their own errors. The limits allow for huge catches that were missed.

        Returns
        -------
        DataFrame
            The classes of `table`, with the `number` and its `se`, `cv`, `lower` and `upper`.

        Examples
        --------
        >>> import agecomp
        >>> numbers = agecomp.expand_survey(*agecomp.examples.survey(years=1)).numbers
        >>> bool((numbers["number"] < numbers["upper"]).all())
        True
        """
        return result_tables.numbers_table(self._fit)

    @cached_property
    def by_stratum(self) -> pd.DataFrame:
        """Each stratum's own composition. A key is still that of the whole survey.

        Returns
        -------
        DataFrame
            Like `table`, with the `stratum`, and the `number_se`. A stratum's proportions sum to 1.

        Examples
        --------
        >>> import agecomp
        >>> survey = agecomp.expand_survey(*agecomp.examples.survey(years=1))
        >>> survey.by_stratum.groupby("stratum")["proportion"].sum().round(9).tolist()
        [1.0, 1.0, 1.0, 1.0]
        """
        return result_tables.stratum_table(self._fit.prepared, self._strata)

    @cached_property
    def stratum_covariance(self) -> pd.DataFrame:
        """The covariance of the numbers within each stratum.

        Returns
        -------
        DataFrame
            Like `number_covariance`, with the stratum in its index too.

        Examples
        --------
        >>> import agecomp
        >>> survey = agecomp.expand_survey(*agecomp.examples.survey(years=1))
        >>> survey.stratum_covariance.xs("Inshore south").shape
        (10, 10)
        """
        matrices = [(group, more, each.numbers.covariance) for group, more, each in self._strata]
        return result_tables.covariance_table(self._fit.prepared, matrices)

    @cached_property
    def input_sizes(self) -> pd.DataFrame:
        """The sample size to give an assessment, by the two-stage bootstrap. Exports write it.

        Returns
        -------
        DataFrame
            Each group's `input_size` and its `monte_carlo_se`. With sexes, `sex` is "all" for them
            as one composition, and then each alone.

        References
        ----------
        Stewart and Hamel (2014), and Hulson and others (2023), as in the R package surveyISS.

        Examples
        --------
        >>> import agecomp
        >>> survey = agecomp.expand_survey(*agecomp.examples.survey(years=1))
        >>> bool(survey.input_sizes["input_size"][0] < survey.totals["aged"][0])
        True
        """
        return result_tables.input_size_table(self._fit) if self._sizes is None else self._sizes

    @cached_property
    def _strata(self) -> list[tuple[Any, result_tables.Part, Estimate]]:
        return result_tables.stratum_estimates(self._fit)

    def stock(self, group: object = None) -> Stock:
        """The proportions at age and the lengths at age, as a stock to design for.

        Parameters
        ----------
        group : object, optional
            With `by`, the group to take. The default is the last.

        Returns
        -------
        Stock
            With the sexes together, for `precision` and `plan`.

        Examples
        --------
        >>> import agecomp
        >>> agecomp.expand_survey(*agecomp.examples.survey(years=1), ages="1:6+").stock().ages
        (1, 2, 3, 4, 5, 6)
        """
        groups = {str(name): fit for name, fit in self._fit.groups.items()}
        name = list(groups)[-1] if group is None else str(group)
        check_choice(name, groups, "The group", "group")
        fit = groups[name]
        if not len(fit.sample.for_key.haul):
            raise InputError("A stock needs ages, and the lengths of the aged fish.", "stock")
        labels = fit.sample.classes.labels
        proportions = fit.estimate.shares.proportions.reshape(-1, len(labels)).sum(axis=0)
        means, sds = growth_in_survey(expand_by_key(fit.sample, self._fit.prepared.settings))
        return fitted_stock(AgeRange.of_labels(labels), proportions, means, sds)
