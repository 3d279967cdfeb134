"""From repeated readings to true-age proportions, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp.ageing import summaries
from agecomp.ageing.alike import CorrelationEvidence, correlation_from_known_ages
from agecomp.ageing.catalogue import FAMILIES
from agecomp.ageing.commentary import (
    READER_INTERVALS,
    fit_notes,
    fit_passages,
    modal_notes,
    table_notes,
)
from agecomp.ageing.correlation_notes import evidence_note, what_if_notes
from agecomp.ageing.each_age import AgedFit, fit_each_age, likeliest_ages, naive_proportions
from agecomp.ageing.fit_checks import FittedAges, agreements
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import ASSIGN_AGES, LIKELIHOOD, STABILISED, TRUE_AGES, study_columns
from agecomp.ageing.outliers import fish_table
from agecomp.ageing.problem import (
    ModelFit,
    Problem,
    check_repeats,
    gather,
    observed_proportions,
)
from agecomp.ageing.proportions import (
    from_assigned_ages,
    from_correction,
    from_likelihood,
    tabulate,
)
from agecomp.ageing.readers import GroupedReaderFits, ReaderFit
from agecomp.ageing.regions import Surface
from agecomp.ageing.selection import (
    ModelChoice,
    best_position,
    fit_rivals,
    left_out_for_correlation,
    model_table,
    with_correlation_fitted,
)
from agecomp.ageing.true_ages import stabilised_ages
from agecomp.ageing_error import AgeingError, square_matrix
from agecomp.ages import (
    NOT_READ,
    AgeGroups,
    AgeRange,
    AgesUsed,
    fitted_and_shown,
    in_groups,
)
from agecomp.arrays import Ints
from agecomp.citations import Passage
from agecomp.errors import InputError, check_choice
from agecomp.fish import Fish
from agecomp.likelihood.mixture import NO_GROUP
from agecomp.notes import Note
from agecomp.options import AGES, INTERVALS, YEAR_CLASS_SD
from agecomp.pooling import pooling_notes
from agecomp.results import side_by_side
from agecomp.sample_facts import facts_of
from agecomp.shared_error import check_correlation
from agecomp.stabilised.correction import Correction
from agecomp.stabilised.prior import check_year_class_sd
from agecomp.stabilised.wording import INTERVALS_TEXT, METHOD_TEXT, year_class_passage
from agecomp.wording import listing

DATA_SET_HEADER = "data_set"  # The reader of AgeingError's files gives their data sets this column.


@dataclass(frozen=True, kw_only=True)
class ReaderSettings:
    """The arguments of `fit_readers` that shape one fit. Its docstring explains them."""

    model: ModelChoice
    ages: str | None
    known_age: str | None
    data_set: str | None
    error_by: str | None
    marks: Sequence[str]
    years_marked: str | None
    assign_ages: bool
    intervals: str
    method: str
    age_groups: AgeGroups
    reader_correlation: float | None
    year_class_sd: float | None

    def __post_init__(self) -> None:
        TRUE_AGES.check_choice(self.method)
        if self.reader_correlation is not None:
            check_correlation(self.reader_correlation)
        if self.year_class_sd is not None:
            check_year_class_sd(self.year_class_sd)
        check_choice(self.intervals, INTERVALS.choices, "The kind of interval", INTERVALS.name)
        if self.assign_ages and self.intervals == "profile":
            cause = "A fit with " + ASSIGN_AGES.mention() + " has no proportions to profile."
            advice = " Leave out " + INTERVALS.mention("profile") + " for Wilson's intervals."
            raise InputError(cause + advice, INTERVALS.name)

    @property
    def other_columns(self) -> list[str]:
        """Columns that hold something other than readings, however much they look like them."""
        return study_columns(vars(self))


class _Study(NamedTuple):
    """The models that were fitted, and the one that was kept."""

    problem: Problem
    ages: AgesUsed
    data_set: str | None
    fits: list[ModelFit]
    best: AgedFit
    notes: list[Note]


def fit_groups(fish: Fish, by: str, settings: ReaderSettings) -> GroupedReaderFits:
    """Groups share nothing: each has its own ages, model, error and proportions."""
    groups = fish.without_readers([by]).groups(by)
    fits = {name: fit_study(group, settings) for name, group in groups}
    return GroupedReaderFits(**vars(side_by_side(by, fits)), by=by, groups=fits)


def fit_study(fish: Fish, settings: ReaderSettings) -> ReaderFit:
    """Gather the readings, fit each model, keep the best, and say what it shows."""
    fish = _with_readings(_with_readings(fish).without_readers(settings.other_columns))
    data_set = _data_set_column(fish, settings.data_set)
    problem, ages = _gather_study(fish, settings, data_set)
    fits = fit_rivals(problem, settings.model)
    evidence = _evidence_of_correlation(problem, fits, settings)
    if evidence is not None and evidence.lower > 0:
        fits += with_correlation_fitted(problem, fits)
    if settings.assign_ages:
        refits = [fit_each_age(problem, fitted) for fitted in fits]
        fits = [refit.fitted for refit in refits]
        best = refits[best_position(fits)]
    else:
        kept = fits[best_position(fits)]
        best = AgedFit(kept, likeliest_ages(kept.fit.model, kept.fit.theta))
    notes = left_out_for_correlation(problem, settings.model)
    if evidence is not None:
        notes = [evidence_note(evidence, best.fitted)]
    elif settings.reader_correlation is None and best.fitted.readers.correlation is None:
        notes = what_if_notes(problem, fits)
    return _result(_Study(problem, ages, data_set, fits, best, notes), settings)


def _evidence_of_correlation(
    problem: Problem, fits: list[ModelFit], settings: ReaderSettings
) -> CorrelationEvidence | None:
    """None if the user has settled the matter, or the fish cannot."""
    is_fitted = any(fitted.readers.correlation is not None for fitted in fits)
    if is_fitted or settings.reader_correlation is not None or settings.marks:
        return None
    best = fits[best_position(fits)]
    return correlation_from_known_ages(problem.patterns, best.readers, best.fit.theta)


def _with_readings(fish: Fish) -> Fish:
    return fish.without(~fish.aged, "with no reading")


def _data_set_column(fish: Fish, named: str | None) -> str | None:
    if named is not None or DATA_SET_HEADER not in fish.sheet.headers:
        return named
    _, names = fish.codes(DATA_SET_HEADER)
    return DATA_SET_HEADER if len(names) > 1 else None


def _gather_study(
    fish: Fish, settings: ReaderSettings, data_set: str | None
) -> tuple[Problem, AgesUsed]:
    error_is_known = isinstance(settings.model, AgeingError)
    if settings.error_by and (settings.marks or error_is_known):
        raise InputError("Errors by group need a model to fit, and no marked fish.", "error_by")
    known = _ages_in(fish, settings.known_age) if settings.known_age else None
    marks, years_marked = _marks(fish, settings.marks, settings.years_marked)
    some_age_is_known = known is not None and (known != NOT_READ).any()
    if not (error_is_known or settings.marks or some_age_is_known):
        check_repeats(fish, settings.error_by)
    ages = fitted_and_shown(_ages_seen(fish, known, marks), settings.ages)
    if len(ages.fitted) < 2:
        cause = f"Every reading is {ages.fitted.first}. Give a wider range with "
        raise InputError(cause + AGES.mention() + ".", AGES.name)
    correlation = settings.reader_correlation or 0.0
    problem = gather(
        fish, ages.fitted, known, data_set, settings.error_by, marks, years_marked, correlation
    )
    return problem, in_groups(ages, settings.age_groups)


def _ages_in(fish: Fish, column: str) -> Ints:
    ages, _ = fish.sheet.ages(fish.sheet.column(column))
    return ages


def _marks(
    fish: Fish, mark_columns: Sequence[str], years_column: str | None
) -> tuple[Ints | None, Ints | None]:
    """The ages read at the mark (fish × readers), and each fish's years from mark to capture."""
    if not mark_columns and not years_column:
        return None, None
    if len(mark_columns) != len(fish.readers) or not years_column:
        raise InputError(
            f"Marked fish need a column of ages at the mark for each of {listing(fish.readers)}, "
            "and a column of the years since marking.",
            "marks",
        )
    marks = np.column_stack([_ages_in(fish, column) for column in mark_columns])
    years = _ages_in(fish, years_column)
    marked = (marks != NOT_READ).any(axis=1)
    fish.sheet.refuse(marked & (years == NOT_READ), years_column, "a marked fish needs its years.")
    return marks, years


def _ages_seen(fish: Fish, known: Ints | None, marks: Ints | None) -> AgeRange:
    """The range of the readings, widened to take in known ages and marks, up to any plus group."""
    read = fish.age_range
    seen = np.array([read.first, read.last])
    for ages in (known, marks):
        if ages is not None:
            seen = np.append(seen, ages[ages != NOT_READ])
    last = read.last if read.plus else int(seen.max())
    return AgeRange(int(seen.min()), last, read.plus)


def _result(study: _Study, settings: ReaderSettings) -> ReaderFit:
    problem = study.problem
    fitted = study.best.fitted
    fit = fitted.fit
    true_ages = problem.patterns.ages
    pooling = study.ages.shown.pooling(true_ages)
    counted = problem.groups != NO_GROUP
    fish_counts = np.bincount(problem.groups[counted], problem.patterns.counts[counted])
    naive = naive_proportions(problem, study.best.likeliest)
    corrections = _corrections(problem, fitted, settings)
    estimates = []
    for place, (correction, count) in enumerate(zip(corrections, fish_counts, strict=True)):
        if correction is not None:
            estimates.append(from_correction(correction, count, pooling, settings.intervals))
        elif settings.assign_ages:
            estimates.append(from_assigned_ages(naive[place], count, pooling))
        else:
            estimates.append(from_likelihood(fit, place, count, pooling, settings.intervals))
    table, covariance = tabulate(problem, estimates, study.ages.shown, study.data_set)

    made = [correction for correction in corrections if correction is not None]
    fish = fish_table(problem, fitted, study.best.likeliest)
    matrices = summaries.reader_matrices(problem, fitted)
    passages = fit_passages(problem, fitted, len(study.fits), settings.assign_ages)
    data_sets = problem.data_set_names if study.data_set else [None]
    return ReaderFit(
        table=table,
        notes=(
            *problem.fish.notes,
            *pooling_notes(problem.fish.sheet, [study.data_set, settings.error_by]),
            *study.ages.notes,
            *fit_notes(problem, fitted, len(study.fits), settings.assign_ages, made),
            *study.notes,
            *table_notes(table, fish),
            *modal_notes(fish, matrices, true_ages),
        ),
        parameters=fit.parameters | summaries.all_offsets(problem, fitted),
        log_likelihood=fit.log_likelihood,
        converged=fit.optimum.converged and all(correction.converged for correction in made),
        methods_text=(*passages, *_proportion_passages(bool(made), settings)),
        model=fitted.label,
        models=model_table(problem, study.fits),
        covariance=covariance,
        parameter_errors=fit.parameter_errors,
        error=summaries.random_reading_error(problem, fitted, list(matrices.values())),
        errors={name: square_matrix(true_ages, matrix) for name, matrix in matrices.items()},
        spread=summaries.spread_table(problem, fitted, matrices),
        variance=summaries.variance_split(true_ages, list(matrices.values())),
        fish=fish,
        naive=pd.Series((naive @ pooling.T).ravel(), name="naive"),
        gradient=fit.optimum.gradient,
        fish_counts=fish_counts,
        method=STABILISED if made else LIKELIHOOD,
        reader_correlation=fitted.readers.correlation_at(fit.theta),
        agreement=agreements(problem.patterns, fitted.readers, FittedAges.of(fit)).table(),
        _surface=None if settings.assign_ages else Surface(problem, fitted.model, fit.optimum),
        _sample=facts_of(problem.fish, study.ages.fitted, study.ages.shown),
        _as_read=dict(zip(data_sets, observed_proportions(problem), strict=True)),
    )


def _corrections(
    problem: Problem, fitted: ModelFit, settings: ReaderSettings
) -> Sequence[Correction | None]:
    """Each data set's stabilised correction, or None where the likelihood's estimate stands."""
    is_free = isinstance(fitted.model, ReaderModel) and FAMILIES[fitted.model.name].needs_known_ages
    needs_likelihood = settings.assign_ages or settings.marks or settings.intervals == "profile"
    if settings.method != LIKELIHOOD and not (is_free or needs_likelihood):
        return stabilised_ages(problem, fitted.readers, fitted.fit, settings.year_class_sd)
    if settings.method == STABILISED or settings.year_class_sd is not None:
        raise InputError(
            "The stabilised correction, and so " + YEAR_CLASS_SD.mention() + ", cannot be used with"
            " the likelihood's estimate, marks, a free matrix, assigned ages or profile intervals.",
            TRUE_AGES.name,
        )
    return [None] * len(problem.data_set_names)


def _proportion_passages(is_stabilised: bool, settings: ReaderSettings) -> list[Passage]:
    if not is_stabilised:
        return [READER_INTERVALS["wilson" if settings.assign_ages else settings.intervals]]
    return [
        Passage("The proportions that are reported " + METHOD_TEXT),
        year_class_passage(settings.year_class_sd),
        INTERVALS_TEXT if settings.intervals == "auto" else READER_INTERVALS["wilson"],
    ]
