"""The Lowestoft files of numbers and weights at age, which SAM and FLR read."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, ratio
from agecomp.errors import InputError, check_choice
from agecomp.export.assessment_format import AssessmentFormat
from agecomp.export.cov_weights import cov_weights
from agecomp.export.observed.gather import numbers_in
from agecomp.export.observed.groups import Wanted
from agecomp.export.observed.kinds import smoothing_notes, without_the_young, young_fish_notes
from agecomp.export.options import ASSESSMENT_GROUP, LABEL, LANDINGS_ESTIMATOR, YEAR
from agecomp.export.ss3.options import MONTH, check_month
from agecomp.export.ss3.rows import USUAL_MONTH
from agecomp.export.text import Written, commented, doubt, file_text, number_line, one_line, remark
from agecomp.landings.result import Landings
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.survey.result import Survey

COV_WEIGHT = Option(
    "cov_weight",
    "With SAM's covariance weights",
    "End a cn.dat with each year's covariance of log numbers, which SAM weights the ages by.",
    kind="switch",
    default=False,
    group=ASSESSMENT_GROUP,
    hint="Recent versions of SAM read them from the end of cn.dat.",
)
CONTENTS = ("numbers", "weights", "covariance")
NO_SURVEY = -1  # SAM takes any negative index as missing.
_ONE_YEAR = doubt("SAM cannot read a file of one year, so add these lines to your series.")


class _Series(NamedTuple):
    """In order of year."""

    years: list[int]
    ages: AgeRange
    numbers: Floats  # Years × ages, as are the next two.
    kilograms: Floats | None
    covariances: Floats
    kind_of_ages: str
    notes: list[Note]


def to_lowestoft(
    result: Landings | Survey,
    *,
    year: int | None = None,
    title: str | None = None,
    contents: str = "numbers",
    cov_weight: bool = False,
    month: float | None = None,
    estimator: str = "key",
) -> str:
    """A file for SAM or FLR: cn.dat or cw.dat from landings, and survey.dat from a survey.

    Parameters
    ----------
    result : Landings or Survey
        Periods within one year are summed, as are the sexes. Fish under its first age are left
        out, as these files have no minus group.
    year : int, optional
        The year of the sample. If the periods or groups are years, it picks one of them.
    title : str, optional
        Starts the file's first line, and names a survey. By default "Landings" or "Survey".
    contents : {"numbers", "weights", "covariance"}, default "numbers"
        Numbers at age, in thousands for landings; the mean weights of landings, in kg; or an R list
        of each year's covariance of log numbers, for `attr(fleet, "cov-weight") <- dget(file)`.
    cov_weight : bool, default False
        End the numbers landed with that list, where recent versions of SAM read it unaided.
    month : float, optional
        That of a survey. By default 7.
    estimator : {"key", "basic"}, default "key"
        For landings, whose numbers to write.

    Returns
    -------
    str
        The file's text, for `save`. Its first line ends with any warnings.

    Examples
    --------
    >>> import agecomp
    >>> landings = agecomp.landings_at_age(*agecomp.examples.port_samples())
    >>> agecomp.to_lowestoft(landings, year=2024, title="Cod").splitlines()[1:4]
    ['1 2', '2024 2024', '2 10']
    """
    return _write(result, Wanted(year, estimator), contents, title, cov_weight, month).text


def _write(
    result: Landings | Survey,
    wanted: Wanted,
    contents: str = "numbers",
    label: str | None = None,
    cov_weight: bool = False,
    month: float | None = None,
) -> Written:
    check_choice(contents, CONTENTS, "The contents", "contents")
    series = _series(result, wanted)
    if contents == "covariance":
        return _covariance_file(series)
    if len(series.years) == 1:
        series.notes.append(_ONE_YEAR)
    if isinstance(result, Survey):
        if contents == "weights" or cov_weight:
            cause = (
                "A survey file holds only the indices. Write its covariance as a file of its own."
            )
            raise InputError(cause, "output")
        return _survey_file(series, label or "Survey", month or USUAL_MONTH)
    if (np.diff(series.years) != 1).any():
        raise InputError("A Lowestoft file needs every year, with none skipped.", "year")
    if contents == "weights":
        return _weights_file(series, label or "Landings")
    return _numbers_file(series, label or "Landings", cov_weight)


def _series(result: Landings | Survey, wanted: Wanted) -> _Series:
    data = numbers_in(result, wanted)
    ages, pooling = without_the_young(data.sample)
    order = np.argsort(data.years)
    numbers = data.numbers[order] @ pooling.T
    kept = ratio(numbers.sum(axis=1), data.numbers[order].sum(axis=1), 1.0)
    return _Series(
        years=sorted(data.years),
        ages=ages,
        numbers=numbers,
        kilograms=None if data.kilograms is None else data.kilograms[order] @ pooling.T,
        covariances=pooling @ data.covariances[order] @ pooling.T,
        kind_of_ages="true ages" if data.corrected else "ages as read",
        notes=[*young_fish_notes("SAM", ages.first, kept), *smoothing_notes(data.is_smoothed)],
    )


def _title(series: _Series, label: str, what: str, notes: list[Note]) -> str:
    """The only line that is free for notes."""
    title = f"{label}: {what}, {series.kind_of_ages}"
    if series.ages.plus:
        title += f", {series.ages.last} is a plus group"
    return one_line(f"{title}. {' '.join(notes)}" if notes else title)


def _table(series: _Series, code: int, values: Floats) -> list[str]:
    """All but the title. `code` says what the values are."""
    return [
        f"1 {code}",  # The sexes are combined.
        f"{series.years[0]} {series.years[-1]}",
        f"{series.ages.first} {series.ages.last}",
        "1",  # A row for each year follows.
        *map(number_line, values),
    ]


def _numbers_file(series: _Series, label: str, cov_weight: bool) -> Written:
    lines = _table(series, 2, series.numbers / 1000)
    notes = series.notes
    if cov_weight:
        weights, more = cov_weights(series.years, series.numbers, series.covariances)
        lines += ["#' @cov-weight", *(f"#' {line}" for line in weights)]
        notes = notes + more
    title = _title(series, label, "numbers at age in thousands", notes)
    return Written(file_text([title, *lines]), notes)


def _weights_file(series: _Series, label: str) -> Written:
    """An age with no fish takes its mean over the years, or else its neighbours'."""
    assert series.kilograms is not None
    weights = ratio(series.kilograms, series.numbers, np.nan)
    is_known = weights > 0
    if not is_known.any():
        raise InputError("These landings have no mean weights at age.", "output")
    usual = ratio(np.where(is_known, weights, 0).sum(axis=0), is_known.sum(axis=0))
    ages = series.ages.values
    usual = np.interp(ages, ages[usual > 0], usual[usual > 0])
    notes = list(series.notes)
    if not is_known.all():
        text = "Where an age has no fish, its weight is from other years, or else the nearest ages."
        notes.append(remark(text))
    title = _title(series, label, "mean weight at age in kg", notes)
    return Written(
        file_text([title, *_table(series, 3, np.where(is_known, weights, usual))]), notes
    )


def _survey_file(series: _Series, label: str, month: float) -> Written:
    check_month(month)
    series = _every_year(series)
    name = one_line(label)
    time = (month - 1) / 12
    lines = [
        _title(series, label, "indices at age", series.notes),
        "101",  # 100, and the number of surveys.
        name if name[:1].isalpha() else f"Survey {name}",  # SAM finds a survey by that letter.
        f"{series.years[0]} {series.years[-1]}",
        f"1 1 {time:.4f} {time:.4f}",
        f"{series.ages.first} {series.ages.last}",
        *(number_line([1, *numbers]) for numbers in series.numbers),  # The effort comes first.
    ]
    return Written(file_text(lines), series.notes)


def _every_year(series: _Series) -> _Series:
    """With a row for each year that had no survey."""
    years = list(range(series.years[0], series.years[-1] + 1))
    places = np.array(series.years) - years[0]
    numbers = np.full((len(years), len(series.ages)), float(NO_SURVEY))
    numbers[places] = series.numbers
    covariances = np.zeros((len(years), *series.covariances.shape[1:]))
    covariances[places] = series.covariances
    return series._replace(years=years, numbers=numbers, covariances=covariances)


def _covariance_file(series: _Series) -> Written:
    series = _every_year(series)
    lines, notes = cov_weights(series.years, series.numbers, series.covariances)
    use = remark(
        f"These are for the years {series.years[0]} to {series.years[-1]}, and ages"
        f" {series.ages.first} to {series.ages.last}. In R, read them with dget, and make them the"
        " fleet's attribute cov-weight."
    )
    return commented(lines, [use, *series.notes, *notes])


def _labelled(result: Landings | Survey, wanted: Wanted, label: str = "", **more: Any) -> Written:
    """The label's default suits Casal2 alone."""
    return _write(result, wanted, label=None if label == LABEL.default else label, **more)


LOWESTOFT = AssessmentFormat(
    name="lowestoft",
    label="SAM or FLR, numbers (cn.dat)",
    file_name="cn.dat",
    write=_labelled,
    options=(YEAR, COV_WEIGHT, LABEL, LANDINGS_ESTIMATOR),
    results=(Landings,),
    holds_error=False,
)
WEIGHTS = replace(
    LOWESTOFT,
    name="lowestoft-weights",
    label="SAM or FLR, mean weights (cw.dat)",
    file_name="cw.dat",
    write=partial(_labelled, contents="weights"),
    options=(YEAR, LABEL, LANDINGS_ESTIMATOR),
)
SURVEY = replace(
    LOWESTOFT,
    name="lowestoft-survey",
    label="SAM or FLR, indices (survey.dat)",
    file_name="survey.dat",
    options=(YEAR, MONTH, LABEL),
    results=(Survey,),
)
COVARIANCE = replace(
    LOWESTOFT,
    name="sam-covariance",
    label="SAM, covariance weights",
    file_name="cov-weight.R",
    write=partial(_write, contents="covariance"),
    options=(YEAR, LANDINGS_ESTIMATOR),
    results=(Landings, Survey),
)
