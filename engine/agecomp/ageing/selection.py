"""Rival models: fit each, and compare them by AIC and by likelihood ratio."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from agecomp.ageing.alike import can_err_alike
from agecomp.ageing.fit_checks import FittedAges, agreements
from agecomp.ageing.models import ReaderModel, candidates
from agecomp.ageing.peaks import (
    finished,
    first_peak,
    fit_model,
    has_cusps,
    highest_peak,
    rough_precision,
)
from agecomp.ageing.problem import ModelFit, Problem, error_terms
from agecomp.ageing_error import AgeingError
from agecomp.arrays import ratio
from agecomp.errors import InputError
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.fit import akaike_criterion
from agecomp.likelihood.newton import FINE
from agecomp.notes import Note, warning
from agecomp.options import READER_CORRELATION
from agecomp.progress import report
from agecomp.wording import listing

# One model or several, by name or in full; a known error; or None for the usual candidates.
ModelChoice = str | ReaderModel | AgeingError | Sequence[str | ReaderModel] | None
SMALL_STUDY = 20_000  # Patterns × ages, up to which all the paper's constrained cases are tried.
SAME_AIC = 0.1


def fit_rivals(problem: Problem, choice: ModelChoice) -> list[ModelFit]:
    """Fit each model in turn, starting from the best fit so far that it contains."""
    if isinstance(choice, AgeingError):
        return [fit_model(problem, choice)]
    rivals = _rivals(problem, choice)
    if problem.patterns.correlation:  # If none can allow for it, the first says why.
        rivals = [rival for rival in rivals if _can_be_alike(problem, rival)] or rivals
    if choice is None:
        fits = _fit_in_turn(problem, rivals, is_thorough=False)
        if not _hides_a_higher_peak(problem, fits):
            return _with_best_finished(fits)
    return [finished(fitted) for fitted in _fit_in_turn(problem, rivals, is_thorough=True)]


def _fit_in_turn(
    problem: Problem, rivals: Sequence[ReaderModel], is_thorough: bool
) -> list[ModelFit]:
    """Unless it is thorough, the fits are rough, and those with cusps get no second start."""
    precision = FINE if is_thorough else rough_precision(problem)
    fits: list[ModelFit] = []
    for rival in rivals:
        report(len(fits) / len(rivals))
        simpler = nearest_simpler(rival, fits)
        proportions = fits[best_position(fits)].fit.proportions if fits else None
        fitted = first_peak(problem, rival, simpler, proportions, precision=precision)
        if is_thorough or not has_cusps(rival):
            fitted = highest_peak(problem, fitted)
        fits.append(fitted)
    return fits


def _hides_a_higher_peak(problem: Problem, fits: Sequence[ModelFit]) -> bool:
    """The cases of reader effects have much the same cusps, so the best stands for them all."""
    with_cusps = [fitted for fitted in fits if has_cusps(fitted.model)]
    if not with_cusps:
        return False
    if not all(fitted.fit.optimum.converged for fitted in with_cusps):
        return True
    leader = min(with_cusps, key=aic)
    return aic(highest_peak(problem, leader)) < aic(leader) - SAME_AIC


def _with_best_finished(fits: list[ModelFit]) -> list[ModelFit]:
    """If the best then fails to converge, the next best takes its place."""
    while fits[best := best_position(fits)].fit.optimum.is_rough:
        fits[best] = finished(fits[best])
    return fits


def left_out_for_correlation(problem: Problem, choice: ModelChoice) -> list[Note]:
    """A warning about the models that were not tried, as they cannot let readers err alike."""
    if isinstance(choice, AgeingError) or not problem.patterns.correlation:
        return []
    rivals = _rivals(problem, choice)
    names = dict.fromkeys(rival.name for rival in rivals if not _can_be_alike(problem, rival))
    if not names:
        return []
    text = (
        f"With readers who err alike, {listing(names)} could not be tried. If the readers differ in"
        " bias or spread, that can matter more than their likeness: compare the fit without "
    )
    return [
        warning("models-left-out", text + READER_CORRELATION.mention() + ".", READER_CORRELATION)
    ]


def with_correlation_fitted(problem: Problem, fits: Sequence[ModelFit]) -> list[ModelFit]:
    """A refit of the best model that can allow for readers who err alike, if any can."""
    for fitted in sorted(fits, key=aic):
        if isinstance(fitted.model, ReaderModel) and _can_be_alike(problem, fitted.model):
            return [fit_model(problem, replace(fitted.model, fit_correlation=True), fitted)]
    return []


def _can_be_alike(problem: Problem, model: ReaderModel) -> bool:
    return can_err_alike(error_terms(model, problem.patterns, Parameters(), joined=False))


def _rivals(problem: Problem, choice: ModelChoice) -> Sequence[ReaderModel]:
    if choice is None:
        size = len(problem.patterns.counts) * len(problem.patterns.ages)
        return candidates(
            size < SMALL_STUDY, has_known_ages=bool(problem.patterns.age_is_known.any())
        )
    if isinstance(choice, str | ReaderModel):
        choice = [choice]
    if isinstance(choice, Sequence) and choice:
        return [ReaderModel(each) if isinstance(each, str) else each for each in choice]
    raise InputError("Name a model, as in 'exponential', or give a known ageing error.", "model")


def inference(log_likelihood: float) -> float:
    """The paper's measure of misfit, −2 log L (Richards et al. 1992, eqs. 1.12, 1.15 and 1.16)."""
    return -2 * log_likelihood


def aic(fitted: ModelFit) -> float:
    """Akaike's information criterion, which counts any assigned ages as parameters."""
    return akaike_criterion(fitted.fit.log_likelihood, fitted.parameter_count)


def best_position(fits: Sequence[ModelFit]) -> int:
    """Which fit has the lowest AIC, among those that converged if any did."""
    ranks = [(not fitted.fit.optimum.converged, aic(fitted)) for fitted in fits]
    return ranks.index(min(ranks))


def nearest_simpler(model: ReaderModel | AgeingError, fits: Sequence[ModelFit]) -> ModelFit | None:
    """The best of the fits that this model contains."""
    if not isinstance(model, ReaderModel):
        return None
    contained = []
    for fitted in fits:
        other = fitted.model
        if isinstance(other, ReaderModel) and other != model and model.contains(other):
            contained.append(fitted)
    return max(contained, key=lambda fitted: fitted.fit.log_likelihood, default=None)


def likelihood_ratio_p(fitted: ModelFit, simpler: ModelFit) -> float:
    """The χ² test of a simpler model against a fuller one (Richards et al. 1992, eq. 1.17)."""
    extra_parameters = fitted.parameter_count - simpler.parameter_count
    if extra_parameters <= 0:
        return np.nan
    gain = inference(simpler.fit.log_likelihood) - inference(fitted.fit.log_likelihood)
    return float(chdtrc(extra_parameters, max(gain, 0.0)))


def model_table(problem: Problem, fits: Sequence[ModelFit]) -> pd.DataFrame:
    """AIC, and the likelihood-ratio test of each model against the best that it contains."""
    lowest_aic = min(aic(fitted) for fitted in fits)
    rows = []
    for fitted in sorted(fits, key=aic):
        simpler = nearest_simpler(fitted.model, fits)
        pairs = agreements(problem.patterns, fitted.readers, FittedAges.of(fitted.fit))
        rows.append(
            {
                "model": fitted.label,
                "parameters": fitted.parameter_count,
                "log_likelihood": fitted.fit.log_likelihood,
                "aic": aic(fitted),
                "delta_aic": aic(fitted) - lowest_aic,
                "converged": fitted.fit.optimum.converged,
                "tested_against": simpler.label if simpler else "",
                "p": likelihood_ratio_p(fitted, simpler) if simpler else np.nan,
                "observed_agreement": float(ratio(pairs.observed[0], pairs.observed.sum(), np.nan)),
                "predicted_agreement": float(
                    ratio(pairs.predicted[0], pairs.observed.sum(), np.nan)
                ),
            }
        )
    return pd.DataFrame(rows)
