"""What a fit of the readers returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from agecomp.ageing.options import ASSIGN_AGES
from agecomp.ageing.regions import Surface
from agecomp.ageing_error import AgeingError, ErrorMatrix
from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.results import Result
from agecomp.sample_facts import SampleFacts


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReaderFit(Result):
    """Ageing error and true-age proportions, as `fit_readers` returns them.

    It also has the `notes`, `parameters`, `log_likelihood`, `converged` and `methods_text` of
    every `Result`.

    Attributes
    ----------
    table : DataFrame
        `age`; `observed`, the proportion as read; `proportion`, of true ages; its `se`, `lower`
        and `upper`. With data sets, their column comes first.
    model : str
        The label of the model that was kept.
    models : DataFrame
        Every model tried, by rising AIC: `model`, `parameters`, `log_likelihood`, `aic`,
        `delta_aic`, `converged`, and the likelihood-ratio `p` of the model `tested_against`.
        `observed_agreement` and `predicted_agreement` are the first row of its `agreement`.
    covariance : DataFrame
        Of the proportions: ages × ages, for each data set.
    parameter_errors : mapping of str to float
        The standard errors of the fitted `parameters`.
    parameter_limits : DataFrame
        Their 95% limits, from the profile likelihood. It refits the model many times.
    error : AgeingError
        That of a reading picked at random, ready for `estimate` and `precision`.
    matrix : DataFrame
        That error as a table, of true ages × readings.
    errors : mapping of str to ErrorMatrix
        Each reader's own.
    spread : DataFrame
        `reader`, `age`, `sd` and `bias`, in years. A rounded normal's are those before rounding.
    variance : DataFrame
        A random reader's variance at each `age`: `within` readers, `among` them, and `total`.
    fish : DataFrame
        For each `row` of the file: the readings, `count`, `likeliest_age` and its `probability`;
        `discrepancy`, the most years from a reading to that age; `disparity`, the sum of the
        differences between readings; `worst_reading` and `contribution`, the −2 log likelihood of
        its worst reading and of them all; whether it is an `outlier`; its `modal_age`, if one
        reading is the commonest; and its rounded `mean_age`.
    outliers : DataFrame
        The rows of `fish` to check for typing errors.
    agreement : DataFrame
        The `observed` and `predicted` shares of fish whose first two readings lie 0, 1, 2 or more
        `years_apart`.
    naive : Series
        The proportions if each fish had its likeliest age, in the order of `table`.
    gradient : float
        The largest slope of the log-likelihood that is left at the fit, per standard error.
    method : str
        "stabilised" or "likelihood": how the proportions were estimated.
    reader_correlation : float
        As given or fitted. Pass it on with `error`.
    fish_counts : ndarray
        The number of fish behind each data set's proportions.

    Examples
    --------
    >>> import agecomp
    >>> fit = agecomp.fit_readers(agecomp.examples.readings(), ["normal", "exponential"])
    >>> fit.model, fit.converged
    ('exponential', True)
    """

    model: str
    models: pd.DataFrame
    covariance: pd.DataFrame
    parameter_errors: Mapping[str, float]
    error: AgeingError
    errors: Mapping[str, ErrorMatrix]
    spread: pd.DataFrame
    variance: pd.DataFrame
    fish: pd.DataFrame
    naive: pd.Series
    gradient: float
    fish_counts: Floats
    method: str = "likelihood"
    reader_correlation: float = 0.0
    agreement: pd.DataFrame = field(default_factory=pd.DataFrame)
    _surface: Surface | None = None
    # For assessment files: the proportions at single ages, by data set or under None alone.
    _sample: SampleFacts | None = None
    _as_read: Mapping[object, Floats] = field(default_factory=dict)

    @cached_property
    def parameter_limits(self) -> pd.DataFrame:
        """95% limits for each fitted parameter of the error, from the profile likelihood.

        It is worked out when it is first used, and refits the model many times.

        Returns
        -------
        DataFrame
            Whether the fits at both limits `converged`, then `parameter`, `estimate`, `se`, `lower`
            and `upper`. A limit that the data do not set is the bound of the search.

        References
        ----------
        Richards et al. (1992), eqs. 1.14 and 1.17.

        Examples
        --------
        >>> import agecomp
        >>> fit = agecomp.fit_readers(agecomp.examples.readings(), "rounded-normal")
        >>> list(fit.parameter_limits.columns)
        ['converged', 'parameter', 'estimate', 'se', 'lower', 'upper']
        """
        return self._profiled().limits(self.parameter_errors)

    def profile_region(self, first: str, second: str, points: int = 15) -> pd.DataFrame:
        """The joint 95% confidence region of two parameters of the error, on a grid.

        Parameters
        ----------
        first, second : str
            Their names, as in `parameters`. All else is refitted at each point.
        points : int, default 15
            Along each side of the grid.

        Returns
        -------
        DataFrame
            Whether the point's fit `converged`; a column for each parameter; the `rise` in −2 log
            likelihood; and whether the point is `inside` the region.

        References
        ----------
        Richards et al. (1992), eqs. 1.14 and 1.17.

        Examples
        --------
        >>> import agecomp
        >>> fit = agecomp.fit_readers(agecomp.examples.readings(), "normal")
        >>> list(fit.profile_region("sigma_first", "sigma_last", points=3).columns)
        ['converged', 'sigma_first', 'sigma_last', 'rise', 'inside']
        """
        return self._profiled().region((first, second), points, self.parameter_errors)

    def _profiled(self) -> Surface:
        if self._surface is None:
            cause = (
                "A fit with "
                + ASSIGN_AGES.mention()
                + " understates the error, and has no profile."
            )
            raise InputError(cause, ASSIGN_AGES.name)
        return self._surface

    @property
    def matrix(self) -> pd.DataFrame:
        """`error` as a table: the chance of each reading (columns), given the true age (rows).

        Examples
        --------
        >>> import agecomp
        >>> fit = agecomp.fit_readers(agecomp.examples.readings(), "normal")
        >>> int(fit.matrix.loc[7].idxmax())
        7
        """
        ages = next(iter(self.errors.values())).true_ages
        true_ages = pd.Index(ages, name="true_age")
        return pd.DataFrame(self.error.matrix(ages), index=true_ages, columns=ages)

    @property
    def outliers(self) -> pd.DataFrame:
        """The rows of `fish` to check for typing errors, with the most surprising first.

        Examples
        --------
        >>> import agecomp
        >>> readings = agecomp.examples.readings()
        >>> readings.loc[40, "reader_A"] = 30
        >>> int(agecomp.fit_readers(readings, "rounded-normal").outliers["reader_A"][0])
        30
        """
        odd = self.fish[self.fish["outlier"]].drop(columns="outlier")
        return odd.sort_values("contribution", ascending=False, ignore_index=True)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GroupedReaderFits(Result):
    """A separate fit for each group, as `fit_readers` returns with `by`.

    Its `parameters` are named as in "2021: cv", its `log_likelihood` is the groups' sum, and it has
    `converged` if they all have.

    Attributes
    ----------
    table : DataFrame
        The groups' tables, one under another, with the group as the first column.
    by : str
        The name of that column.
    groups : mapping of group to ReaderFit
        Each group's whole fit, with its own `error` and its other tables.

    Examples
    --------
    >>> import agecomp
    >>> readings = agecomp.examples.readings().assign(lab=["north", "south"] * 200)
    >>> fits = agecomp.fit_readers(readings, "rounded-normal", by="lab")
    >>> list(fits.parameters)
    ['north: cv', 'south: cv']
    >>> fits.groups["south"].converged
    True
    """

    by: str
    groups: Mapping[object, ReaderFit]
