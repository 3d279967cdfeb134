"""Fit the proportions to the raised scores, under the prior.

With t the raised scores, C their covariance and B their means at each true age, the fit minimises
(t − B′p)′C⁻¹(t − B′p) + η′K⁻¹η, where p = softmax(η).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from agecomp.arrays import Floats, multinomial_covariance, shares
from agecomp.stabilised.prior import Prior, log_prior_of_sd, prior_for

MOST_STEPS = 200
LONGEST_STEP = 2.0  # In any log proportion.
CLOSE_ENOUGH = 1e-4  # What a further step would gain, in units of χ².
NEGLIGIBLE = 9.0  # A σ whose log evidence is this far below the best ends the search.


class Evidence(NamedTuple):
    """The raised scores, scaled to be uncorrelated with variance 1."""

    observed: Floats
    by_age: Floats  # Their expectation at each true age: scores × ages.
    scaling: Floats  # What did the scaling: scores × scores.


class Mode(NamedTuple):
    """The best fit under one σ."""

    logs: Floats  # η.
    hessian: Floats  # H, of half the misfit by η.
    log_evidence: float  # Laplace's, up to a constant.
    converged: bool
    prior: Prior


class Posterior(NamedTuple):
    """The fits under each σ, averaged by the evidence for each."""

    logs: Floats
    proportions: Floats
    covariance: Floats  # Of the error in the proportions, with that from smoothing.
    influence: Floats  # How the proportions move with the raised scores: ages × scores.
    year_class_sd: float
    converged: bool
    modes: Sequence[Mode]
    weights: Floats  # Of the modes.


def evidence_from(raised: Floats, covariance: Floats, mean_by_age: Floats) -> Evidence:
    scaling = np.linalg.inv(np.linalg.cholesky(covariance))
    return Evidence(scaling @ raised, scaling @ mean_by_age.T, scaling)


def proportions_of(logs: Floats) -> Floats:
    """The softmax. No proportion is quite 0, so that its root and its log stay of use."""
    odds = np.exp(np.maximum(logs - logs.max(), -40))
    return odds / odds.sum()


def slopes_by_logs(by_age: Floats, proportions: Floats) -> Floats:
    """G = B′D, where D = diag p − pp′ is the derivative of p by η: scores × ages."""
    return (by_age - (by_age @ proportions)[:, None]) * proportions


class _Point(NamedTuple):
    logs: Floats
    proportions: Floats
    residuals: Floats
    pull: Floats  # Of the prior: K⁻¹η.
    misfit: float

    @classmethod
    def at(cls, evidence: Evidence, prior: Prior, logs: Floats) -> "_Point":
        proportions = proportions_of(logs)
        residuals = evidence.observed - evidence.by_age @ proportions
        pull = prior.precision @ logs
        return cls(logs, proportions, residuals, pull, float(residuals @ residuals + logs @ pull))


def find_mode(evidence: Evidence, prior: Prior, logs: Floats) -> Mode:
    """Gauss–Newton from these logs, with the Hessian H = G′C⁻¹G + K⁻¹."""
    here = _Point.at(evidence, prior, logs)
    for _ in range(MOST_STEPS):
        slopes = slopes_by_logs(evidence.by_age, here.proportions)
        downhill = slopes.T @ here.residuals - here.pull
        hessian = slopes.T @ slopes + prior.precision
        root, step, _ = dposv(hessian, downhill)
        promise = float(step @ downhill)
        converged = promise < CLOSE_ENOUGH
        if converged:
            break
        here = _step_down(evidence, prior, here, step, promise)
    log_determinant = 2 * np.log(root.diagonal()).sum()
    log_evidence = -0.5 * (here.misfit + log_determinant + prior.log_determinant)
    return Mode(here.logs, hessian, log_evidence, converged, prior)


def _step_down(
    evidence: Evidence, prior: Prior, here: _Point, step: Floats, promise: float
) -> _Point:
    """Halve the step for as long as that helps, since a whole one can overshoot."""
    step = step * min(1.0, LONGEST_STEP / np.abs(step).max())
    reached = _Point.at(evidence, prior, here.logs + step)
    if here.misfit - reached.misfit > 0.9 * promise:
        return reached
    for _ in range(20):
        halfway = _Point.at(evidence, prior, here.logs + step / 2)
        if reached.misfit < here.misfit and reached.misfit <= halfway.misfit:
            break
        step = step / 2
        reached = halfway
    return reached


def average_over_sds(evidence: Evidence, year_class_sds: Floats, logs: Floats) -> Posterior:
    """Fit under each σ, outward from the middle one, with each fit starting from the last."""
    log_priors = log_prior_of_sd(year_class_sds.clip(1e-9))
    middle = len(year_class_sds) // 2
    modes: dict[int, Mode] = {}
    merits: dict[int, float] = {}
    for places in (range(middle, len(year_class_sds)), range(middle - 1, -1, -1)):
        start = modes[middle].logs if modes else logs
        for place in places:
            prior = prior_for(len(logs), float(year_class_sds[place]))
            modes[place] = find_mode(evidence, prior, start)
            merits[place] = modes[place].log_evidence + log_priors[place]
            start = modes[place].logs
            if merits[place] < max(merits.values()) - NEGLIGIBLE:
                break
    log_weights = np.array(list(merits.values()))
    weights = shares(np.exp(log_weights - log_weights.max()))
    return _averaged(evidence, list(modes.values()), weights)


def _averaged(evidence: Evidence, modes: Sequence[Mode], weights: Floats) -> Posterior:
    each = np.array([proportions_of(mode.logs) for mode in modes])
    proportions = weights @ each
    deviations = each - proportions
    covariance = (deviations.T * weights) @ deviations
    influence = np.zeros(evidence.by_age.T.shape)
    for mode, own, weight in zip(modes, each, weights, strict=True):
        by_logs = multinomial_covariance(own)
        own_covariance = by_logs @ np.linalg.solve(mode.hessian, by_logs)
        covariance += weight * own_covariance
        influence += weight * own_covariance @ evidence.by_age.T
    unfinished = weights[[not mode.converged for mode in modes]].sum()
    return Posterior(
        logs=modes[int(weights.argmax())].logs,
        proportions=proportions,
        covariance=(covariance + covariance.T) / 2,
        influence=influence @ evidence.scaling,
        year_class_sd=float(weights @ [mode.prior.year_class_sd for mode in modes]),
        converged=bool(unfinished < 0.01),
        modes=modes,
        weights=weights,
    )


def under_other_noise(fit: Posterior, evidence: Evidence) -> Posterior:
    """The same proportions, with the error that they would have if the scores were this noisy."""
    modes = []
    for mode in fit.modes:
        slopes = slopes_by_logs(evidence.by_age, proportions_of(mode.logs))
        modes.append(mode._replace(hessian=slopes.T @ slopes + mode.prior.precision))
    return _averaged(evidence, modes, fit.weights)
