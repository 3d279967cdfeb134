"""The public functions. Only these read files."""

from collections.abc import Sequence
from typing import overload

from agecomp.ageing.agreement import Agreement, compare_readers
from agecomp.ageing.fitting import ReaderSettings, fit_groups, fit_study
from agecomp.ageing.readers import GroupedReaderFits, ReaderFit
from agecomp.ageing.selection import ModelChoice
from agecomp.ages import AgeGroups
from agecomp.files.fish_file import as_readings
from agecomp.files.source import Source
from agecomp.fish import Fish


def agreement(readings: Fish | Source, *, complete_only: bool = False) -> Agreement:
    """Per cent agreement, APE and ACV, and tests of symmetry between each pair of readers.

    Parameters
    ----------
    readings : Fish, DataFrame, path or open file
        A column for each reader, or a row for each reading. See `read_readings`.
    complete_only : bool, default False
        Use only the fish that every reader read, as FSA does. Otherwise every fish that was read
        twice or more counts.

    Returns
    -------
    Agreement
        Its `table` has `statistic` and `value`, with `percent_agreement`, `ape` and `acv` in per
        cent. Its other tables are `by_age`, `by_reader`, `symmetry`, `pairs` and `age_bias`.

    References
    ----------
    With `complete_only`, the statistics equal those of `agePrecision` in the R package FSA. The
    tests of symmetry equal those of its `ageBias`.

    Examples
    --------
    >>> import agecomp, pandas as pd
    >>> readings = pd.DataFrame({"reader_A": [3, 4, 6, 9], "reader_B": [3, 4, 6, 11]})
    >>> agecomp.agreement(readings).table.head(3).round(1)
               statistic  value
    0  percent_agreement   75.0
    1                ape    2.5
    2                acv    3.5
    """
    return compare_readers(as_readings(readings), complete_only)


# The two overloads tell editors which kind of result `by` gives.
@overload
def fit_readers(
    readings: Fish | Source,
    model: ModelChoice = ...,
    *,
    ages: str | None = ...,
    known_age: str | None = ...,
    data_set: str | None = ...,
    error_by: str | None = ...,
    marks: Sequence[str] = ...,
    years_marked: str | None = ...,
    assign_ages: bool = ...,
    intervals: str = ...,
    method: str = ...,
    age_groups: AgeGroups = ...,
    reader_correlation: float | None = ...,
    year_class_sd: float | None = ...,
    by: None = ...,
) -> ReaderFit: ...


@overload
def fit_readers(
    readings: Fish | Source,
    model: ModelChoice = ...,
    *,
    ages: str | None = ...,
    known_age: str | None = ...,
    data_set: str | None = ...,
    error_by: str | None = ...,
    marks: Sequence[str] = ...,
    years_marked: str | None = ...,
    assign_ages: bool = ...,
    intervals: str = ...,
    method: str = ...,
    age_groups: AgeGroups = ...,
    reader_correlation: float | None = ...,
    year_class_sd: float | None = ...,
    by: str,
) -> GroupedReaderFits: ...


def fit_readers(
    readings: Fish | Source,
    model: ModelChoice = None,
    *,
    ages: str | None = None,
    known_age: str | None = None,
    data_set: str | None = None,
    error_by: str | None = None,
    marks: Sequence[str] = (),
    years_marked: str | None = None,
    assign_ages: bool = False,
    intervals: str = "auto",
    by: str | None = None,
    method: str = "auto",
    age_groups: AgeGroups = None,
    reader_correlation: float | None = None,
    year_class_sd: float | None = None,
) -> ReaderFit | GroupedReaderFits:
    """Fit ageing error and true-age proportions together, from repeated readings.

    Parameters
    ----------
    readings : Fish, DataFrame, path or open file
        A column for each reader, or a row for each reading. See `read_readings`. Fish that were
        read only once count too.
    model : str, ReaderModel, a list of those, or AgeingError, optional
        "rounded-normal", "normal", "exponential", "reader-effects", "peaked", "lopsided",
        "lopsided-peaked" or "free", or a `ReaderModel` with constraints. Of several, the fit with
        the lowest AIC is kept. By default all but "free" are tried, the lopsided ones only if some
        ages are known. Given a known `AgeingError`, only the proportions are fitted.
    ages : str, optional
        The ages to report, as "2:17", or "2:12+" for a plus group. By default they run from the
        lowest reading to the highest.
    known_age : str, optional
        The column of true ages, where they are known. Only these can show a shared bias.
    data_set : str, optional
        A column whose groups have their own proportions, and share the error.
    error_by : str, optional
        A column whose groups have their own error, and share the proportions.
    marks : sequence of str, optional
        For marked fish, the columns of each reader's age at the mark.
    years_marked : str, optional
        The column of years from mark to capture.
    assign_ages : bool, default False
        Fit one age to each fish in place of the proportions. This understates the error.
    intervals : {"auto", "profile", "wilson"}, default "auto"
        "auto" gives the stabilised correction its own intervals. By likelihood it gives Wilson's,
        and the profile likelihood's for proportions near 0. With `assign_ages` it gives Wilson's
        throughout, and "profile" is refused.
    by : str, optional
        A column whose groups are fitted apart, each with its own error and proportions.
    method : {"auto", "stabilised", "likelihood"}, default "auto"
        How the true ages are estimated. "likelihood" is Richards' own. "auto" is "stabilised",
        except with marks, a free matrix, assigned ages or profile intervals.
    age_groups : sequence of int or str, optional
        The first age of each group of ages to report, as [8, 11, 14]. Younger ages stay single.
    reader_correlation : float, optional
        The share of their error variance that readers of one otolith have in common, up to 0.95.
        By default it is estimated if 20 fish of known age were read twice, and otherwise is 0.
    year_class_sd : float, optional
        For the stabilised correction: the SD of log year-class strength. By default it is
        estimated.

    Returns
    -------
    ReaderFit
        Its `table` has `age`, `observed` (the proportion as read), `proportion`, `se`, `lower`
        and `upper`. Its `error` is ready to pass to `estimate` or `precision`.
    GroupedReaderFits
        With `by`. Its `table` starts with the group, and `groups` holds each group's `ReaderFit`.

    References
    ----------
    Richards et al. (1992), Table 2: questions 3 and 6 by default, question 5 with a known error,
    and question 2 with `assign_ages`. The result's `fish` answers questions 1 and 4.

    Examples
    --------
    >>> import agecomp
    >>> fit = agecomp.fit_readers(agecomp.examples.readings(), "rounded-normal", ages="2:12+")
    >>> list(fit.table.columns)
    ['age', 'observed', 'proportion', 'se', 'lower', 'upper']
    >>> round(fit.parameters["cv"], 2)
    0.1
    """
    settings = ReaderSettings(
        model=model,
        ages=ages,
        known_age=known_age,
        data_set=data_set,
        error_by=error_by,
        marks=marks,
        years_marked=years_marked,
        assign_ages=assign_ages,
        intervals=intervals,
        method=method,
        age_groups=age_groups,
        reader_correlation=reader_correlation,
        year_class_sd=year_class_sd,
    )
    fish = as_readings(readings, by, settings.other_columns)
    if by:
        return fit_groups(fish, by, settings)
    return fit_study(fish, settings)
