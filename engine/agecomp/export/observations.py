"""Any result as yearly age compositions, paired with the one ageing error that is right for it."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.ageing.options import STABILISED
from agecomp.ageing.readers import ReaderFit
from agecomp.ageing_error import AgeingError, ErrorMatrix, RoundedNormal, extend, square_matrix
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, ratio, shares
from agecomp.composition.result import Composition
from agecomp.errors import InputError, check_choice, check_number
from agecomp.export.options import YEAR
from agecomp.file_options import COLUMN
from agecomp.landings.options import POOL, POOL_KEY
from agecomp.landings.result import Landings
from agecomp.notes import Note, info
from agecomp.survey.options import CLASSES, SEX
from agecomp.survey.result import Survey
from agecomp.wording import listing

Exportable = Composition | Landings | ReaderFit | Survey
EXPORTABLE = (Composition, Landings, ReaderFit, Survey)


@dataclass(frozen=True)
class Observations:
    """What every assessment format writes."""

    years: list[int]
    ages: AgeRange
    values: Floats  # Years × ages: numbers for landings, and proportions otherwise.
    sizes: Floats  # Each year's effective sample size.
    error: AgeingError | None  # For the assessment model to apply.
    corrected: bool
    is_smoothed: bool = False

    @property
    def pairing(self) -> str:
        """Tells the file's reader where ageing error is allowed for."""
        if self.error is not None:
            return "Ages are as read, and the model must apply this ageing error."
        if self.is_smoothed:
            return (
                "These are true ages: the model must not apply ageing error again. They are"
                " smoothed, so a model does better with the ages as read and their error."
            )
        if self.corrected:
            return "These are true ages: the model must not apply ageing error again."
        return "Ages are as read, and are declared exact."

    def check_for_model(self, max_age: int) -> None:
        """A model that weights the years needs their sizes, and must cover their ages."""
        if not (self.sizes > 0).all():
            cause = "A year has no variance, so it has no effective sample size to write."
            raise InputError(cause, "output")
        what = "The model's oldest age"
        check_number(
            max_age, what, "max_age", low=self.ages.last, high=limits.OLDEST_AGE, whole=True
        )

    def error_on(self, ages: AgeRange) -> tuple[AgeingError | None, list[Note]]:
        """The error at every age of the assessment model, which may go beyond the data."""
        if self.error is None:
            return None, []
        if isinstance(self.error, RoundedNormal):
            notes = []
            if ages.first < self.ages.first or ages.last > self.ages.last:
                text = f"The CV is extrapolated beyond ages {self.ages.first} to {self.ages.last}."
                notes.append(info("error-cv-extrapolated", text))
            return self.error, notes
        if isinstance(self.error, ErrorMatrix):
            return extend(self.error, ages)
        # Richards' models are defined by the youngest and oldest ages, so fix them to the data's.
        own_ages = self.ages.values
        return extend(square_matrix(own_ages, self.error.matrix(own_ages)), ages)


def observations(
    result: Exportable, error: AgeingError | None, year: int | None, estimator: str
) -> Observations:
    """Correcting twice is refused here, for every format."""
    if not isinstance(result, EXPORTABLE):
        cause = (
            "An assessment file needs an age composition, a fit of readers, landings or a survey."
        )
        raise InputError(cause, "output")
    if result.converged is False:
        cause = "The fit did not converge, so it was not written for an assessment."
        raise InputError(cause, "output")
    if isinstance(result, ReaderFit):
        if error is not None:
            cause = "A fit of the readers is written with its own error. Give no other."
            raise InputError(cause, "ageing_error")
        sizes = result.fish_counts
        return _from_table(result.table, "observed", sizes, year, result.error, corrected=False)
    if result.corrected and error is not None:
        raise InputError(
            "These ages are already true ages, so the assessment model must not correct them again."
            " Write them with no ageing error, or estimate without correction and give it here.",
            "ageing_error",
        )
    if isinstance(result, Composition):
        sizes = result.effective_size.to_numpy()
        return _from_table(result.table, "proportion", sizes, year, error, result.corrected)
    if isinstance(result, Survey):
        return _from_survey(result, error, year)
    return _from_landings(result, error, year, estimator)


def _from_survey(result: Survey, error: AgeingError | None, year: int | None) -> Observations:
    if "age" not in result.table:
        advice = "Use " + CLASSES.mention("age") + "."
        raise InputError("An assessment file holds ages. " + advice, "output")
    if "sex" in result.table:
        cause = "An assessment file is written for the sexes together. Leave out "
        raise InputError(cause + SEX.mention() + ".", "output")
    _years_of(result.table, year)  # Refuse a wrong year before the bootstrap is run.
    sizes = result.input_sizes["input_size"].to_numpy()
    found = _from_table(result.table, "proportion", sizes, year, error, result.corrected)
    return replace(found, is_smoothed=result.correction == STABILISED)


def _from_landings(
    result: Landings, error: AgeingError | None, year: int | None, estimator: str
) -> Observations:
    """Periods that are years stay apart. Parts of one year are summed."""
    periods = result.table["period"].unique()
    are_years = all(_is_year(period) for period in periods)
    if not are_years:
        _refuse_several_years(periods)
    table = result.table if are_years else result.annual
    check_choice(estimator, list(table["estimator"].unique()), "The estimator", "estimator")
    _refuse_part_of_the_landings(result.parameters[f"{estimator}_share_of_landings"])
    table = table[table["estimator"] == estimator].drop(columns="estimator")
    sizes = []
    for period, rows in table.groupby("period", sort=False):
        covariance = result.covariance.xs(period).xs(estimator).to_numpy()
        sizes.append(_effective_size(rows["number"].to_numpy(), covariance))
    if not are_years:
        table = table.drop(columns="period")
    return _from_table(table, "number", np.array(sizes), year, error, result.corrected)


def _refuse_several_years(periods: Any) -> None:
    names = " ".join(str(period) for period in periods)
    years = set(re.findall(r"\b[12]\d{3}\b", names))
    if len(years) > 1:
        cause = "These periods span several years. Write one year at a time, or use "
        raise InputError(cause + COLUMN.mention("period=year") + ".", "year")


def _refuse_part_of_the_landings(share_covered: float) -> None:
    if share_covered < 0.9995:
        cause = (
            f"The estimate covers only {share_covered:.1%} of the landed weight, and an assessment"
            " would take it for all. "
        )
        advice = "Bring the rest in with " + POOL.mention() + " or " + POOL_KEY.mention()
        raise InputError(cause + advice + ", or take it out of the totals.", "output")


def _is_year(group: object) -> bool:
    return isinstance(group, int | np.integer) and 1800 <= int(group) <= 2500


def _effective_size(numbers: Floats, covariance: Floats) -> float:
    """The random fish that would give the proportions the same total variance."""
    proportions = shares(numbers)
    slopes = (np.eye(len(numbers)) - proportions[:, None]) / numbers.sum()
    total_variance = np.trace(slopes @ covariance @ slopes.T)
    return float(ratio(proportions @ (1 - proportions), total_variance, np.nan))


def _from_table(
    table: pd.DataFrame,
    column: str,
    sizes: Floats,
    year: int | None,
    error: AgeingError | None,
    corrected: bool,
) -> Observations:
    years = _years_of(table, year)
    labels = table["age"].tolist()[: len(table) // len(years)]
    values = table[column].to_numpy().reshape(len(years), -1)
    kept = [position for position, each in enumerate(years) if year in (None, each)]
    return Observations(
        years=[years[position] for position in kept],
        ages=AgeRange.of_labels(labels),
        values=values[kept],
        sizes=sizes[kept],
        error=error,
        corrected=corrected,
    )


def _years_of(table: pd.DataFrame, year: int | None) -> list[int]:
    """The table's groups, or else the one year that was given."""
    if table.columns[0] != "age":
        years = table.iloc[:, 0].unique().tolist()
        if not all(_is_year(group) for group in years):
            cause = f"An assessment file needs groups that are years, not {listing(years, 4)}."
            raise InputError(cause, "year")
    elif year is None:
        cause = "An assessment file needs the year. Give it with " + YEAR.mention() + "."
        raise InputError(cause, "year")
    else:
        years = [year]
    if year is not None:
        check_number(year, "The year", "year", low=1, high=9998, whole=True)
        check_choice(str(year), [str(each) for each in years], "The year", "year")
    return years
