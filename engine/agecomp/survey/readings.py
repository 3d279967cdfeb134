"""How the otoliths were read, and the ageing error that is to be taken out of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from agecomp.ageing.as_read import fit_one_reading
from agecomp.ageing.fit_checks import FittedAges, fit_checks
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import STABILISED
from agecomp.ageing.problem import gather, has_repeats
from agecomp.ageing.readers import ReaderFit
from agecomp.ageing.reading_model import (
    ReadingModel,
    check_error_by,
    fitted_error_note,
    independence_notes,
    model_readings,
    refuse_impossible_readings,
)
from agecomp.ageing.second_method import EYES_TAKEN_AS_EXACT, by_eye, second_ages
from agecomp.ageing_error import AgeingError, RoundedNormal, extend
from agecomp.ages import NOT_READ, AgeRange, age_positions
from agecomp.arrays import Floats, Ints, distinct_rows
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.notes import NOT_CONVERGED, Note, info, unused
from agecomp.options import READER_CORRELATION, SECOND_AGE
from agecomp.plus_group import OLDER_AGES, ends_in_the_group, with_older_fish
from agecomp.stabilised.correction import correct
from agecomp.stabilised.sample import Sample, lines_of
from agecomp.survey.options import CORRECTION, SURVEY_ERROR_BY
from agecomp.survey.settings import SurveySettings


class OutcomeChances(NamedTuple):
    """What the stabilised correction needs. The tables are as `correct` takes them."""

    way: Ints  # By outcome: its table among the `chances`.
    line: Ints  # By outcome: its line in that table.
    chances: list[Floats]
    doubts: list[list[Floats]]
    older_ages: int


@dataclass(frozen=True)
class Readings:
    """A method raises outcomes. One is an age as first read, with the sum of any later readings."""

    outcome_of_fish: Ints  # By row, or NOT_READ.
    first_age: Ints  # By outcome, from 0 at the first fitted age.
    error: AgeingError | ReaderModel | None = None
    for_stabilising: OutcomeChances | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)  # Of a fitted error.

    @property
    def are_corrected(self) -> bool:
        """`error` is that of readings by eye, and a second method has its own."""
        return self.error is not None or self.for_stabilising is not None


def sort_readings(
    fish: Fish, ages: AgeRange, bin_of_fish: Ints, settings: SurveySettings, only_first: bool
) -> tuple[Readings, list[Note]]:
    """Repeated readings are never ignored: with no error given, one is fitted to them.

    One error serves all the years, unless it is asked to differ by them. A method may be able to
    raise `only_first` readings.
    """
    as_read = Readings(age_positions(fish.first_reading, ages), np.arange(len(ages)))
    error = settings.ageing_error
    read_by_eye = by_eye(fish, settings.second_error)
    is_reread = has_repeats(read_by_eye)
    if error is None and is_reread:
        error = ReaderModel()
    check_error_by(settings.error_by, error)
    notes = independence_notes(read_by_eye, settings.reader_correlation)
    if only_first or not settings.is_stabilised:
        _refuse_several_errors(settings)
    elif is_reread or settings.second_age or settings.error_by:
        readings, more = _every_reading(fish, ages, bin_of_fish, error, settings)
        return readings, notes + more
    if error is None:
        return as_read, []

    if isinstance(error, ReaderModel):
        fitted = fit_one_reading(fish, error, settings.reader_correlation)
        as_read = replace(as_read, parameters=fitted.parameters)
        error, more = extend(fitted.error, ages)
        notes += [*more, *_fitted_notes(fitted)]
    elif is_reread:
        text = "Each fish has its first reading, corrected for the error given."
        notes = [info("survey-first-reading", text)]
        if settings.reader_correlation is not None:
            notes.append(unused(READER_CORRELATION, "only the first readings are used"))
    if not settings.is_stabilised:
        return replace(as_read, error=error), notes
    tables = _of_one_reading(error, ages)
    refuse_impossible_readings(fish, tables.chances[0][as_read.outcome_of_fish[fish.aged]])
    return replace(as_read, error=error, for_stabilising=tables), notes


def _refuse_several_errors(settings: SurveySettings) -> None:
    asked = {SURVEY_ERROR_BY: "An error for each group", SECOND_AGE: "A second way to age"}
    for option, what in asked.items():
        if getattr(settings, option.name):
            cause = what + " needs " + CORRECTION.mention(STABILISED)
            cause += ", and any method but the smooth key. The others take one error for all fish."
            raise InputError(cause, option.name)


def _of_one_reading(error: AgeingError, ages: AgeRange) -> OutcomeChances:
    matrix = error.matrix(ages.values)
    has_older_fish = ages.plus and not ends_in_the_group(error, ages.values)
    if has_older_fish:
        matrix = with_older_fish(matrix, error, ages.values)
    return OutcomeChances(
        way=np.zeros(len(ages), int),
        line=np.arange(len(ages)),
        chances=[matrix.T],
        doubts=[],
        older_ages=OLDER_AGES if has_older_fish else 0,
    )


def _fitted_notes(fitted: ReaderFit) -> list[Note]:
    text = (
        "Each fish has its first reading, corrected for an error fitted to the repeated readings."
        " The intervals take it as known."
    )
    doubts = [note for note in fitted.notes if note.code in (NOT_CONVERGED, "agreement-misfit")]
    return [info("survey-first-reading", text), *doubts]


def _every_reading(
    fish: Fish,
    ages: AgeRange,
    bin_of_fish: Ints,
    error: AgeingError | ReaderModel | None,
    settings: SurveySettings,
) -> tuple[Readings, list[Note]]:
    """`error` is that of the readings by eye. It is None if only a second method has one."""
    aged = fish.take(fish.aged)
    read_by_eye = by_eye(aged, settings.second_error)
    correlation = settings.reader_correlation or 0.0
    problem = gather(read_by_eye, ages, error_by=settings.error_by, correlation=correlation)
    # Fish with no length are a bin of their own, in judging which fish were read again.
    _, bins = np.unique(bin_of_fish[fish.aged], return_inverse=True)
    second = second_ages(aged, ages, settings.second_error)
    model = model_readings(problem, error or RoundedNormal(0), bins, settings.error_by, second)
    ways = model.ways
    chances = model.chances()
    refuse_impossible_readings(fish, lines_of(chances, ways.of_pattern, ways.outcome))

    first_age = age_positions(aged.first_reading, ages)
    outcomes, outcome_of_aged = distinct_rows(
        np.column_stack([first_age, ways.of_pattern, ways.outcome])
    )
    outcome_of_fish = np.full(len(fish.count), NOT_READ)
    outcome_of_fish[fish.aged] = outcome_of_aged
    first_age, way, line = outcomes.T
    tables = OutcomeChances(way, line, chances, model.doubts(), ways.older_ages)
    notes = [*ways.notes, *model.fit_warnings()]
    if error is not None:
        notes += _agreement_notes(model, tables, outcome_of_aged)
    elif read_by_eye.aged.any():
        notes.append(EYES_TAKEN_AS_EXACT)
    if isinstance(error, ReaderModel):
        notes.append(fitted_error_note(error))
    parameters = {} if model.error_fit is None else model.error_fit.parameters
    return Readings(outcome_of_fish, first_age, error, tables, parameters), notes


def _agreement_notes(model: ReadingModel, tables: OutcomeChances, outcome: Ints) -> list[Note]:
    """How often readers should agree depends on the otoliths' own ages, and not the stock's."""
    otoliths = np.bincount(outcome, model.patterns.counts)
    sample = Sample(otoliths, np.zeros(len(otoliths), int), tables.way, tables.line)
    true_ages = correct(sample, tables.chances, older_ages=tables.older_ages).chances().of_rows
    found = FittedAges(model.theta, lambda rows: true_ages[outcome[rows]])
    return fit_checks(model.patterns, model.ways.readers, found)
