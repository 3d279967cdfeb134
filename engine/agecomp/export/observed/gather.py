"""From any result to its observations. Correcting twice is refused here, for every format."""

from dataclasses import replace

from agecomp.ageing.readers import ReaderFit
from agecomp.ageing_error import AgeingError
from agecomp.composition.result import Composition
from agecomp.errors import InputError
from agecomp.export.observed import of_estimate, of_landings, of_survey
from agecomp.export.observed.groups import Wanted
from agecomp.export.observed.kinds import (
    AgedAtLength,
    Ages,
    Lengths,
    Numbers,
    check_sizes,
    small_size_notes,
)
from agecomp.landings.result import Landings
from agecomp.notes import Note
from agecomp.survey.result import Survey

Exportable = Composition | Landings | ReaderFit | Survey
EXPORTABLE = (Composition, Landings, ReaderFit, Survey)
WITH_LENGTHS = (Composition, Landings, Survey)


def is_of_lengths(result: Exportable) -> bool:
    return isinstance(result, Survey) and not result._fit.prepared.settings.of_ages


def ages_in(result: Exportable, error: AgeingError | None, wanted: Wanted) -> Ages:
    """`error` is for the assessment model to apply."""
    _check_result(result)
    if isinstance(result, ReaderFit):
        if error is not None:
            cause = "A fit of the readers is written with its own error. Give no other."
            raise InputError(cause, "ageing_error")
        return of_estimate.ages_of_readings(result, wanted)
    if not isinstance(error, AgeingError | None):
        raise InputError(
            "Give ageing error as RoundedNormal(cv), or another error.", "ageing_error"
        )
    if isinstance(result, Composition):
        found = of_estimate.ages(result, wanted)
    elif isinstance(result, Survey):
        found = of_survey.ages(result, wanted)
    else:
        found = of_landings.ages(result, wanted)
    if error is not None:
        require_as_read(found, "ageing_error")
    check_sizes(found.rows)
    notes = [*found.notes, *small_size_notes(found.rows, found.corrected)]
    return replace(found, error=error, notes=notes)


def require_as_read(ages: Ages, setting: str) -> None:
    """Before a model is given an error to apply to them."""
    if ages.corrected:
        raise InputError(
            "These ages are already true ages, so the assessment model must not correct them again."
            " Write them with no ageing error, or estimate without correction and give it here.",
            setting,
        )
    if ages.is_smoothed:
        raise InputError(
            "These ages are smoothed, and a model that applies ageing error needs them as read."
            " Estimate them with the age-length key.",
            setting,
        )


def lengths_in(result: Exportable, wanted: Wanted) -> Lengths:
    _check_result(result)
    if isinstance(result, Composition):
        found = of_estimate.lengths(result, wanted)
    elif isinstance(result, Survey):
        found = of_survey.lengths(result, wanted)
    elif isinstance(result, Landings):
        found = of_landings.lengths(result, wanted)
    else:
        raise InputError("A fit of the readers has no lengths to write.", "output")
    check_sizes(found.rows)
    return replace(found, notes=[*found.notes, *small_size_notes(found.rows)])


def aged_at_length_in(result: Exportable, wanted: Wanted) -> tuple[list[AgedAtLength], list[Note]]:
    if not isinstance(result, Composition | Survey) or result.corrected:
        cause = (
            "Ages at length are written as read, from an estimate or a survey with no correction."
        )
        raise InputError(cause, "conditional")
    if isinstance(result, Survey):
        tables, notes = of_survey.aged_at_length(result, wanted)
    else:
        tables, notes = of_estimate.aged_at_length(result, wanted)
    if not any(table.counts.any() for table in tables):
        raise InputError("None of these fish has both an age and a length.", "conditional")
    return tables, notes


def numbers_in(result: Exportable, wanted: Wanted) -> Numbers:
    if not isinstance(result, Landings | Survey):
        cause = "A Lowestoft file holds numbers, so it needs landings at age or a survey."
        raise InputError(cause, "output")
    _check_result(result)
    if isinstance(result, Survey):
        return of_survey.numbers(result, wanted)
    return of_landings.numbers(result, wanted)


def _check_result(result: Exportable) -> None:
    if not isinstance(result, EXPORTABLE):
        cause = (
            "An assessment file needs an age composition, a fit of readers, landings or a survey."
        )
        raise InputError(cause, "output")
    if result.converged is False:
        cause = "The fit did not converge, so it was not written for an assessment."
        raise InputError(cause, "output")
