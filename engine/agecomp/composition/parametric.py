"""Normal length at age and the proportions, by maximum likelihood, with any ageing error.

This is the likelihood (A5) of Morton and Bravington (2003), with a term for each fish's readings.
"""

from collections import defaultdict
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from agecomp.ageing.fit_checks import FittedAges, fit_checks
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, shares
from agecomp.citations import Passage
from agecomp.composition.binning import aged_counts, length_weights, make_bins
from agecomp.composition.growth import GrowthModel, usual_growth_parameters
from agecomp.composition.growth_fit import fit_growth
from agecomp.composition.guess import GrowthGuess, start_from_key
from agecomp.composition.length_rows import LengthClasses, LikelihoodRows, gather_rows
from agecomp.composition.length_term import LengthModel
from agecomp.composition.misfit import misfit
from agecomp.composition.options import GROWTH, MEANS, SDS
from agecomp.composition.request import Request
from agecomp.composition.resampling import between_hauls
from agecomp.composition.solution import AgeChances, Solution
from agecomp.composition.unaged_bins import FROM_LENGTH_MODEL, unaged_bins
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.profile import better_limits
from agecomp.notes import Note, warning
from agecomp.wording import named

_IF_IT_FAILS = (
    "Constrain growth ("
    + SDS.mention("cv")
    + ", "
    + MEANS.mention("von-bertalanffy")
    + "), or age more fish."
)
_SKEWED = Passage(
    "In place of the Normal, length at age was a shifted lognormal of fitted skewness."
)
_PROFILE_NEAR_ZERO = Passage("For proportions near 0, limits come from the profile likelihood.")
_PROFILE_THROUGHOUT = Passage(
    "Lengths alone tell of the proportions here, so all limits come from the profile likelihood."
)


def require_growth(method: str, request: Request) -> None:
    if request.growth is None:
        cause = f"{method} needs a growth table: age, mean and sd (" + GROWTH.mention() + ")."
        raise InputError(cause, GROWTH.name)


def parametric(growth: GrowthModel, fish: Fish, ages: AgeRange, request: Request) -> Solution:
    rows = gather_rows(fish, ages, request)
    table = request.growth if growth.from_table else None
    start = start_from_key(fish, ages, rows.classes, table, request)
    fit, likelihood = fit_growth(growth, fish, rows, start, request)

    means, sds, *_ = _fitted_curves(fit)
    bins = make_bins(fish, request.width)
    observed = bins.total(length_weights(fish))
    bin_chances = _bin_chances(fit, likelihood.lengths, rows, bins.edges, request)
    expected = bin_chances * fit.proportions[0] * observed.sum()
    notes = [*rows.notes, *likelihood.notes, *fit.warnings(_IF_IT_FAILS)]
    if likelihood.readers is not None and not request.is_simulated:
        notes += fit_checks(rows.patterns, likelihood.readers, FittedAges.of(fit))
    if not growth.from_table:
        notes += _doubts_about_growth(fit, start.growth, sds)
        if start.growth.has_ages and not request.is_simulated:
            counts = aged_counts(fish, bins, ages)
            # The model is tested against these lengths, and its own errors allow for few ages.
            key = shares(expected)
            notes += unaged_bins(bins, observed, counts, key, FROM_LENGTH_MODEL, widen=False).notes
    misfit_notes = misfit(fit, rows, fish, bins, expected.sum(axis=1), request)

    by_length_alone = not start.growth.has_ages or request.sampling == "by-age"
    blurred = by_length_alone or request.ageing_error is not None
    intervals = request.intervals
    methods_text = [_SKEWED] if likelihood.lengths.is_skewed else []
    if intervals == "auto" and blurred:
        # By length alone, growth and numbers trade off along a curved ridge.
        if by_length_alone and not growth.is_exact:
            intervals = "profile"
        if not request.bootstrap:
            methods_text.append(
                _PROFILE_THROUGHOUT if intervals == "profile" else _PROFILE_NEAR_ZERO
            )
    return Solution(
        proportions=fit.proportions[0],
        covariance=_covariance(fit, rows, request),
        worth=start.worth,
        edges=bins.edges,
        observed=observed,
        expected=expected,
        chances=partial(_chances, fit, rows),
        means=means,
        sds=sds,
        improve_limits=partial(better_limits, fit, intervals, blurred, truth=request.truth),
        growth_misfits=bool(misfit_notes),
        notes=[*notes, *misfit_notes],
        methods_text=methods_text,
        parameters=fit.parameters | usual_growth_parameters(fit.parameters, ages),
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        converged=fit.optimum.converged,
    )


def _fitted_curves(fit: MixtureFit) -> list[Floats]:
    """At each age: the mean length, its SD, and whatever else its `LengthModel` has."""
    return [curve.values(fit.theta) for curve in fit.model.terms[0].curves]


def _chances(fit: MixtureFit, rows: LikelihoodRows) -> AgeChances:
    return AgeChances(fit.age_chances, rows.row_of_fish)


def _covariance(fit: MixtureFit, rows: LikelihoodRows, request: Request) -> Floats:
    """From the likelihood's curvature, or with hauls from the sandwich of their scores."""
    if request.hauls is None:
        return fit.proportion_covariance()
    influence = fit.model.row_scores(fit.optimum.x) @ fit.covariance @ fit.rescaling().T
    parts = rows.parts
    weights_by_haul = csr_array((parts.weights, (request.hauls[parts.from_fish], parts.to_row)))
    return between_hauls(weights_by_haul @ influence)


def _bin_chances(
    fit: MixtureFit, model: LengthModel, rows: LikelihoodRows, edges: Floats, request: Request
) -> Floats:
    """P(bin | age) over all the measured fish, as bins × ages. The end bins take the tails."""
    curves = _fitted_curves(fit)
    times = rows.classes.times.tolist()
    is_mismeasured = rows.classes.is_mismeasured.tolist()
    fish_in_class = np.bincount(rows.class_of, rows.patterns.counts).tolist()
    fish_on: dict[tuple[float, bool], float] = defaultdict(float)
    for time, has_error, fish in zip(times, is_mismeasured, fish_in_class, strict=True):
        fish_on[time, has_error] += fish
    ends = np.concatenate([[-np.inf], rows.recording.true_edges(edges[1:-1]), [np.inf]])
    if request.selectivity is None:
        selected = np.ones(len(edges) - 1)
    else:
        selected = np.interp((edges[:-1] + edges[1:]) / 2, *request.selectivity)
    total = np.zeros((len(selected), fit.model.ages))
    shares_of_fish = shares([max(fish, 1e-9) for fish in fish_on.values()])
    for (time, has_error), share in zip(fish_on, shares_of_fish, strict=True):
        classes = LengthClasses.between(ends, time, has_error)
        chances = np.exp(model.log_chances(classes, *curves))
        total += share * shares(chances.T * selected).T
    return total


def _doubts_about_growth(fit: MixtureFit, guess: GrowthGuess, sds: Floats) -> list[Note]:
    notes = []
    least_sd, _ = guess.sd_range
    collapsed = (sds <= least_sd * 1.01) & (fit.proportions[0] > 0)
    if collapsed.any():
        where = named("age", guess.ages.values[collapsed])
        advice = "Leave " + SDS.mention() + " at auto, or use cv."
        finding = f"The SD of length has collapsed at {where}. "
        notes.append(warning("sd-collapsed", finding + advice, SDS))
    if not guess.has_ages:
        text = "With no aged fish, the modes of length are only assumed to be these ages."
        notes.append(warning("modes-assumed-to-be-ages", text))
    return notes
