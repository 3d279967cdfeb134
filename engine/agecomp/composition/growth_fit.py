"""The likelihood of lengths and readings under a model of growth, and its fit."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from agecomp.ageing.peaks import COLD_BARRIER, has_cusps
from agecomp.ageing.problem import error_terms, refuse_impossible
from agecomp.ageing.terms import ReaderTerms
from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.composition.empty_ages import with_empty_ages_settled
from agecomp.composition.growth import GrowthModel, season_curve
from agecomp.composition.guess import GrowthGuess, Start, blind_guesses
from agecomp.composition.length_rows import LikelihoodRows
from agecomp.composition.length_term import LengthModel, length_term
from agecomp.composition.options import GROWTH, LENGTH_SHAPE
from agecomp.composition.request import Request
from agecomp.composition.ring_months import with_ring_errors
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.likelihood.curves import Parameters, linear
from agecomp.likelihood.fit import MixtureFit, best_fit, fit_mixture
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.newton import invert, without_barrier
from agecomp.likelihood.terms import IMPOSSIBLE, Term, known_term, pooled_from, tally
from agecomp.notes import Note, info, warning

SKEWNESS = "length_skewness"  # The parameter's name.
MOST_SKEWNESS = 2.5
SIMULATED_PRECISION = 1e-4  # It leaves a proportion within a few per cent of its standard error.
STRONG_SKEWNESS = 1.0
FISH_FOR_A_SKEW = 30  # With fewer aged, a skew could as well be an age that is missing.
PLAIN_SKEW = chdtri(1, 0.05)  # A skew that is missed does more harm than one fitted in vain.


class GrowthLikelihood(NamedTuple):
    mixture: Mixture  # Its first term is the length's.
    lengths: LengthModel
    readers: ReaderTerms | None
    notes: list[Note]  # On how growth was constrained.


class GrowthFit(NamedTuple):
    fit: MixtureFit
    likelihood: GrowthLikelihood


def fit_growth(
    growth: GrowthModel, fish: Fish, rows: LikelihoodRows, start: Start, request: Request
) -> GrowthFit:
    """With Normal lengths first, since a skewed fit starts from that one."""
    is_blind = not growth.from_table and not start.growth.has_ages
    guesses = blind_guesses(start.growth, fish) if is_blind else [start.growth]
    built = [normal_likelihood(growth, fish, rows, guess, request) for guess in guesses]
    if request.ageing_error is not None:
        refuse_impossible(built[0].mixture, fish, rows.row_of_fish, first_term=1)
    climb = partial(_climbed, request, is_blind)
    normal = best_fit([climb(each.mixture, start.proportions) for each in built])

    is_asked = request.length_shape == "skewed"
    # A skew can mask wrong growth, so unasked it is fitted only where a key can check the result.
    is_testable = request.suits_a_key and start.growth.fish.sum() >= FISH_FOR_A_SKEW
    if not (is_asked or (request.length_shape == "auto" and is_testable)):
        return GrowthFit(normal, built[0])
    skewed = with_skew(built[0], rows, request)
    if not is_asked and _score_test(normal, skewed.mixture) < PLAIN_SKEW:
        return GrowthFit(normal, built[0])
    fit = climb(skewed.mixture, normal.proportions, normal.parameters, barrier=0.01)
    if is_asked:
        return GrowthFit(fit, skewed)
    if not fit.optimum.converged or 2 * (fit.optimum.value - normal.optimum.value) < PLAIN_SKEW:
        return GrowthFit(normal, built[0])
    text = (
        "Length at age is not Normal, so it was fitted with a skewness of"
        f" {fit.parameters[SKEWNESS]:.2f}."
    )
    note = info("lengths-skewed", text, LENGTH_SHAPE)
    if abs(fit.parameters[SKEWNESS]) > STRONG_SKEWNESS:
        text += " So strong a skew may hide wrong growth, or mixed sexes: compare it with the key."
        note = warning("lengths-skewed", text, LENGTH_SHAPE)
    return GrowthFit(fit, skewed._replace(notes=[*skewed.notes, note]))


def _climbed(
    request: Request,
    is_blind: bool,
    mixture: Mixture,
    proportions: Floats | None,
    start: Mapping[str, float] | None = None,
    barrier: float = COLD_BARRIER,
) -> MixtureFit:
    """Scoring is quicker, but may end on another of the peaks. So only a simulation uses it."""
    fit_from_start = partial(fit_mixture, mixture, proportions, start, barrier)
    if not request.is_simulated:
        return with_empty_ages_settled(fit_from_start())
    error = request.ageing_error
    suits_scoring = not (is_blind or (error is not None and has_cusps(error)))
    fit = fit_from_start(precision=SIMULATED_PRECISION, by_scoring=suits_scoring)
    if suits_scoring and not fit.optimum.converged:
        fit = best_fit([fit_from_start(precision=SIMULATED_PRECISION), fit])
    optimum = without_barrier(fit.optimum, *mixture.bounds(), SIMULATED_PRECISION)
    return with_empty_ages_settled(MixtureFit(mixture, optimum))


def _score_test(normal: MixtureFit, skewed: Mixture) -> float:
    """Rao's statistic for the skewness, which is the last parameter. It needs no second fit."""
    _, gradient, hessian = skewed.derivatives(np.append(normal.optimum.x, 0.0))
    free = np.flatnonzero(np.append(~normal.optimum.on_bound, True))
    covariance, flat_directions = invert(-hessian[np.ix_(free, free)])
    if np.abs(flat_directions[-1]).max(initial=0.0) > 0.01:
        return np.inf  # The likelihood is no parabola here, so only a fit can tell.
    # A rough fit leaves the other slopes a little off 0, which Newton's step allows for.
    skewness = covariance[-1] @ gradient[free]
    return float(skewness**2 / covariance[-1, -1])


def normal_likelihood(
    growth: GrowthModel, fish: Fish, rows: LikelihoodRows, guess: GrowthGuess, request: Request
) -> GrowthLikelihood:
    lengths = LengthModel(
        in_season=bool(np.ptp(rows.classes.times) > 0),
        error_sd=request.length_error or 0.0,
        bias=request.length_bias or 0.0,
    )
    parameters = Parameters()
    at_age = growth.curves(guess, request, parameters)
    curves = [at_age.means, at_age.sds]
    if lengths.in_season:
        curves.append(season_curve(guess, growth.from_table, parameters))
    readers = None
    if request.ageing_error is not None:
        readers = error_terms(request.ageing_error, rows.patterns, parameters)
    readings = _reading_terms(fish, rows, guess.ages, readers)
    if request.ring_months:
        readings = with_ring_errors(readings, rows.ring_month, parameters)
    seen = tally(rows.class_of, len(rows.classes))
    terms = [length_term(seen, rows.classes, lengths, curves, request.selectivity), *readings]
    mixture = Mixture(rows.patterns.counts, terms, parameters, len(guess.ages), rows.groups)
    return GrowthLikelihood(mixture, lengths, readers, at_age.notes)


def with_skew(normal: GrowthLikelihood, rows: LikelihoodRows, request: Request) -> GrowthLikelihood:
    """The same with one more parameter, which comes last."""
    lengths = replace(normal.lengths, is_skewed=True)
    ages = normal.mixture.ages
    parameters = normal.mixture.parameters.copy()
    place = parameters.add(SKEWNESS, 0.0, -MOST_SKEWNESS, MOST_SKEWNESS)
    of_lengths, *readings = normal.mixture.terms
    curves = [*of_lengths.curves, linear([place], np.ones((ages, 1)))]
    skewed = length_term(of_lengths.seen, rows.classes, lengths, curves, request.selectivity)
    mixture = Mixture(rows.patterns.counts, [skewed, *readings], parameters, ages, rows.groups)
    return normal._replace(mixture=mixture, lengths=lengths)


def _reading_terms(
    fish: Fish, rows: LikelihoodRows, ages: AgeRange, readers: ReaderTerms | None
) -> list[Term]:
    if readers is not None:
        terms = readers.terms
    else:
        logs = IMPOSSIBLE * (1 - np.eye(len(ages)))
        terms = [known_term(tally(rows.patterns.readings, len(ages)), logs)]
    # A reading of "10+" may be of any age from 10 that the growth table has.
    if fish.plus_age is not None and ages.first <= fish.plus_age < ages.last:
        if readers is not None and readers.correlation is not None:
            cause = f"With readers who err alike, end the growth table at {fish.plus_age}+."
            raise InputError(cause, GROWTH.name)
        return [pooled_from(term, fish.plus_age - ages.first) for term in terms]
    return terms
