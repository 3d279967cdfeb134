"""The stabilised correction, raised by the lengths. `agecomp.stabilised` has its mathematics."""

from dataclasses import replace
from functools import partial

import numpy as np

from agecomp.ageing.fit_checks import FittedAges, fit_checks
from agecomp.ageing.problem import gather
from agecomp.ageing.reading_model import ReadingModel, model_readings, refuse_impossible_readings
from agecomp.ageing.second_method import EYES_TAKEN_AS_EXACT, by_eye, second_ages
from agecomp.ageing.ways import Ways
from agecomp.ageing_error import RoundedNormal
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, crosstab, distinct_rows, shares
from agecomp.citations import Passage
from agecomp.composition.binning import (
    Bins,
    aged_counts,
    length_weights,
    make_bins,
)
from agecomp.composition.estimator import Estimator
from agecomp.composition.keys import key_solution, worth_of_key
from agecomp.composition.options import EFFECTIVE_SIZE
from agecomp.composition.plus_lengths import plus_group_of
from agecomp.composition.request import Request
from agecomp.composition.solution import AgeChances, Solution
from agecomp.composition.unaged_bins import FROM_GROWTH, unaged_bins
from agecomp.fish import Fish
from agecomp.options import SECOND_AGE, YEAR_CLASS_SD
from agecomp.stabilised.correction import TrueAgeChances, correct
from agecomp.stabilised.sample import Hauls, LengthSample, Sample
from agecomp.stabilised.wording import METHOD_TEXT, correction_notes, year_class_passage


def fit(fish: Fish, ages: AgeRange, request: Request) -> Solution:
    bins = make_bins(fish, request.width)
    measured = bins.total(length_weights(fish))
    rows = np.flatnonzero(fish.aged)
    aged_by_bin = np.bincount(bins.index[rows], fish.count[rows], len(bins))
    plus_group = plus_group_of(fish, ages, request)
    within_plus = None if plus_group is None else plus_group.shares
    reading = _reading(fish.take(rows), bins.index[rows], ages, within_plus, request)
    ways, error_fit, patterns = reading

    sample, row_in_sample = _sample(fish, bins, ways, request)
    chances = reading.chances()
    refuse_impossible_readings(fish, sample.of_rows(chances)[row_in_sample])
    correction = correct(sample, chances, request.year_class_sd, reading.doubts(), ways.older_ages)

    notes = [*ways.notes, *correction_notes(correction)]
    if request.ageing_error is None and by_eye(fish, request.second_error).readers:
        notes.append(EYES_TAKEN_AS_EXACT)
    parameters = {YEAR_CLASS_SD.name: correction.year_class_sd}
    converged = correction.converged
    if error_fit is not None:
        notes += reading.fit_warnings()
        parameters |= error_fit.parameters
        converged = converged and error_fit.optimum.converged
    true_ages = correction.chances()
    if request.ageing_error is not None:
        found = FittedAges(reading.theta, lambda rows: true_ages.of_rows[row_in_sample[rows]])
        notes += fit_checks(patterns, ways.readers, found)
    solution = key_solution(
        fish,
        ages,
        bins,
        true_ages.key,
        measured,
        covariance=correction.covariance,
        worth=worth_of_key(shares(measured * (aged_by_bin > 0) + 1e-12), aged_by_bin),
        notes=notes,
        methods_text=[year_class_passage(request.year_class_sd)],
        unaged=unaged_bins(
            bins, measured, aged_counts(fish, bins, ages), true_ages.key, FROM_GROWTH
        ),
    )
    return replace(
        solution,
        proportions=correction.proportions,
        chances=partial(_chances, fish, bins, row_in_sample, true_ages),
        parameters=parameters,
        converged=converged,
    )


def _reading(
    aged: Fish, bin_of: Ints, ages: AgeRange, within_plus: Floats | None, request: Request
) -> ReadingModel:
    second = second_ages(aged, ages, request.second_error)
    aged = by_eye(aged, request.second_error)
    correlation = request.reader_correlation or 0.0
    problem = gather(
        aged, ages, error_by=request.error_by, correlation=correlation, within_plus=within_plus
    )
    error = request.ageing_error or RoundedNormal(0)
    return model_readings(problem, error, bin_of, request.error_by, second)


def _sample(fish: Fish, bins: Bins, ways: Ways, request: Request) -> tuple[Sample, Ints]:
    """The aged fish with like ones merged, and where each went."""
    rows = np.flatnonzero(fish.aged)
    haul_of = np.zeros(len(rows), int) if request.hauls is None else request.hauls[rows]
    columns = [bins.index[rows], ways.of_pattern, ways.outcome, haul_of]
    distinct, index = distinct_rows(np.column_stack(columns))
    bin_of, way, outcome, haul = distinct.T
    length_shares = shares(length_weights(fish))
    size = request.effective_size or fish.measured.sum()
    hauls = None
    if request.hauls is not None:
        shape = (int(request.hauls.max()) + 1, len(bins))
        hauls = Hauls(haul, crosstab(request.hauls, bins.index, length_shares, shape))
    lengths = LengthSample(bins.middles, bins.total(length_shares), size)
    count = np.bincount(index, fish.count[rows])
    return Sample(count, bin_of, way, outcome, lengths, hauls, ways.is_second_alone), index


def _chances(fish: Fish, bins: Bins, row_in_sample: Ints, true_ages: TrueAgeChances) -> AgeChances:
    """An unaged fish has its bin's key. An aged one's readings then weigh each age."""
    kind_of_row = bins.index.copy()
    kind_of_row[fish.aged] = len(bins) + row_in_sample
    return AgeChances(np.vstack([true_ages.key, true_ages.of_rows]), kind_of_row)


ESTIMATOR = Estimator(
    name="stabilised",
    label="Stabilised correction",
    about="Corrects ageing error, for any stock.",
    passage=Passage("Proportions at age " + METHOD_TEXT),
    fit=fit,
    takes={EFFECTIVE_SIZE, YEAR_CLASS_SD, SECOND_AGE},
    corrects_error=True,
    is_smoothed=True,
)
