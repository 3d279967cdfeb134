"""The fit of one model of the readers, and the search for a higher peak of its likelihood."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from agecomp.ageing.catalogue import FAMILIES
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.problem import (
    ModelFit,
    Problem,
    observed_proportions,
    readings_likelihood,
    refuse_impossible,
)
from agecomp.ageing_error import AgeingError, bent_line
from agecomp.arrays import Floats
from agecomp.likelihood.fit import best_fit, fit_mixture, refined
from agecomp.likelihood.newton import FINE

BLUNT_ROUNDING = 0.1  # Years, for the first search of a likelihood with cusps.
ROUGH_GAP = 0.02  # In log-likelihood. A rough fit ends about this far below its peak, or less.
COLD_BARRIER = 0.1
WARM_BARRIER = 0.01  # From the proportions of another fit.
HOT_BARRIER = 0.001  # From a fit of nearly the same model.

Start = Mapping[str, float]


def fit_model(
    problem: Problem, model: ReaderModel | AgeingError, simpler: ModelFit | None = None
) -> ModelFit:
    """Fit the error and the proportions by maximum likelihood (Richards et al. 1992, eq. 1.13).

    This answers questions 3, 5 and 6. The fit of a `simpler` model gives the start.
    """
    return finished(highest_peak(problem, first_peak(problem, model, simpler, precision=FINE)))


def rough_precision(problem: Problem) -> float:
    """Each proportion takes its share of the gap."""
    proportions = len(problem.patterns.ages) * len(problem.data_set_names)
    return min(ROUGH_GAP / proportions, HOT_BARRIER)


def finished(fitted: ModelFit) -> ModelFit:
    """A rough fit is enough to rank a model, but not to report it."""
    return replace(fitted, fit=refined(fitted.fit))


def first_peak(
    problem: Problem,
    model: ReaderModel | AgeingError,
    simpler: ModelFit | None = None,
    proportions: Floats | None = None,
    *,
    precision: float,
) -> ModelFit:
    """One climb: from a `simpler` model's fit, or else from some other model's `proportions`."""
    mixture, readers = readings_likelihood(problem, model)
    if _can_rule_out(problem, model):
        refuse_impossible(mixture, problem.fish, problem.index)
    start: Start = {}
    barrier = WARM_BARRIER
    if simpler is not None:
        proportions = simpler.fit.proportions
        start = simpler.fit.parameters
        if _family_of(model) == _family_of(simpler.model):
            barrier = HOT_BARRIER
    elif proportions is None:
        proportions = observed_proportions(problem)
        barrier = COLD_BARRIER
    if has_cusps(model) and not (simpler and has_cusps(simpler.model)):
        # A blunted likelihood has few local peaks, and leads to a good one.
        blunted, _ = readings_likelihood(problem, model, BLUNT_ROUNDING)
        rough = fit_mixture(blunted, proportions, start, barrier, most_steps=60, precision=0.01)
        proportions = rough.proportions
        start = rough.parameters
        barrier = HOT_BARRIER
    fit = fit_mixture(mixture, proportions, start, barrier, precision=precision)
    return ModelFit(model, fit, readers)


def highest_peak(problem: Problem, first: ModelFit) -> ModelFit:
    """The best of the first peak and those that other starts lead to."""
    best = first.fit
    for start in (*_steep_starts(first), *_starts_off_the_cusps(problem.patterns, first)):
        other = fit_mixture(
            best.model,
            best.proportions,
            start,
            WARM_BARRIER,
            60,
            rough_precision(problem),
            rival=best,
        )
        best = best_fit([best, other])
    return replace(first, fit=best)


def _can_rule_out(problem: Problem, model: ReaderModel | AgeingError) -> bool:
    """Otherwise any true age can give any reading."""
    if not isinstance(model, ReaderModel) or problem.marks.size:
        return True
    return model.exact_to is not None or FAMILIES[model.name].needs_known_ages


def _family_of(model: ReaderModel | AgeingError) -> str:
    return model.name if isinstance(model, ReaderModel) else ""


def has_cusps(model: ReaderModel | AgeingError) -> bool:
    return isinstance(model, ReaderModel) and FAMILIES[model.name].has_offsets


def _steep_starts(first: ModelFit) -> list[Start]:
    """A curved SD can have a second peak, in which it is flat and then soars at the oldest ages."""
    fit = first.fit
    tags = [
        name.removeprefix("sd_curvature")
        for name in fit.parameters
        if name.startswith("sd_curvature")
    ]
    if not tags:
        return []
    steep = dict(fit.parameters)
    years = np.arange(fit.model.ages)
    for tag in tags:
        names = [f"sd_{part}{tag}" for part in ("first", "last", "curvature")]
        first_sd, last_sd, curvature = (steep[name] for name in names)
        usual_sd = bent_line(years, first_sd, last_sd, curvature) @ fit.proportions.mean(axis=0)
        steep |= zip(names, (usual_sd, 5 * last_sd, -12 / fit.model.ages), strict=True)
    return [steep]


def _starts_off_the_cusps(patterns: ReadingPatterns, first: ModelFit) -> list[Start]:
    if not (isinstance(first.model, ReaderModel) and has_cusps(first.model)):
        return []
    beta = first.fit.parameters.get("beta", first.model.fixed.get("beta", 0))
    if beta >= 1.1:  # Only a β near or below 1 makes cusps.
        return []
    return [first.fit.parameters | _offsets_seen(patterns)]


def _offsets_seen(patterns: ReadingPatterns) -> dict[str, float]:
    """Each reader's mean distance from the others: a start that is off the cusps."""
    read = patterns.was_read
    means = np.where(read, patterns.readings, 0).sum(axis=1) / np.maximum(read.sum(axis=1), 1)
    weights = np.where(read, patterns.counts[:, None], 0.0)
    above_mean = patterns.readings - means[:, None]
    distances = (above_mean * weights).sum(axis=0) / (weights.sum(axis=0) + 1e-9)
    return {
        f"offset[{reader}]": 1.5 * float(distance)
        for reader, distance in zip(patterns.readers, distances, strict=True)
    }
