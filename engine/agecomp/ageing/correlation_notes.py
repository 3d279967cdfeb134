"""What a fit says about readers who err alike: what was found, or what it would change."""

import math
from collections.abc import Sequence
from dataclasses import replace

from agecomp.ageing.alike import CORRELATION, CorrelationEvidence
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.peaks import HOT_BARRIER, first_peak, rough_precision
from agecomp.ageing.problem import ModelFit, Problem, has_repeats, readings_likelihood
from agecomp.ageing.true_ages import stabilised_ages
from agecomp.ageing_error import AgeingError
from agecomp.arrays import standard_errors
from agecomp.intervals import mean_weighted_cv
from agecomp.likelihood.fit import fit_mixture
from agecomp.notes import Note, info, warning
from agecomp.options import READER_CORRELATION

SUPPOSED_CORRELATION = 0.5
LARGEST_STUDY = 100_000  # Patterns × ages. Beyond it, a refit is too slow to make unasked.


def evidence_note(evidence: CorrelationEvidence, kept: ModelFit) -> Note:
    text = f"In {evidence.fish:,.0f} fish of known age, the readers' errors have a correlation of"
    if CORRELATION in kept.fit.parameters:
        estimate = kept.fit.parameters[CORRELATION]
        se = kept.fit.parameter_errors[CORRELATION]
        text += f" {estimate:.2f} (SE {se:.2f}). The fit allows for it."
        return info("correlation-estimated", text, READER_CORRELATION)
    text += f" {evidence.estimate:.2f} (95% interval {evidence.lower:.2f} to {evidence.upper:.2f})."
    if evidence.lower == 0:
        return info("correlation-estimated", f"{text} It is taken as 0.", READER_CORRELATION)
    text += " The model that was kept does not allow for it, so its intervals may be too narrow."
    return warning("correlation-ignored", text, READER_CORRELATION)


def what_if_notes(problem: Problem, fits: Sequence[ModelFit]) -> list[Note]:
    """Without known ages, disagreement shows only the part of the error that is not shared."""
    if not has_repeats(problem.fish):
        return []
    text = "Readers were taken to err independently, which only fish of known age can test."
    patterns = problem.patterns
    is_plain = not problem.marks.size and len(patterns.condition_names) == 1
    is_small = len(patterns.counts) * len(patterns.ages) <= LARGEST_STUDY
    if is_plain and is_small and not isinstance(fits[0].model, AgeingError):
        text += _if_they_erred_alike(problem, fits)
    advice = " See " + READER_CORRELATION.mention() + "."
    return [info("readers-independent", text + advice, READER_CORRELATION)]


def _if_they_erred_alike(problem: Problem, fits: Sequence[ModelFit]) -> str:
    """A constant CV, fitted both ways."""
    model = ReaderModel()
    rough = rough_precision(problem)
    made = [fitted for fitted in fits if fitted.model == model and not fitted.extra_parameters]
    apart = made[0] if made else first_peak(problem, model, precision=rough)
    supposed = replace(problem.patterns, correlation=SUPPOSED_CORRELATION)
    mixture, readers = readings_likelihood(replace(problem, patterns=supposed), model)
    # They would disagree as much as now if their own part of the error were the whole of today's.
    start = {"cv": apart.fit.parameters["cv"] / math.sqrt(1 - SUPPOSED_CORRELATION)}
    fit = fit_mixture(mixture, apart.fit.proportions, start, HOT_BARRIER, precision=rough)
    alike = ModelFit(model, fit, readers)
    mwcvs = []
    for fitted in (apart, alike):
        correction = stabilised_ages(problem, fitted.readers, fitted.fit, first_only=True)[0]
        if correction is None or not fitted.fit.optimum.converged:
            return ""
        mwcvs.append(mean_weighted_cv(standard_errors(correction.covariance)))
    return (
        " If they shared half their error, a reading's CV, taken as constant, would be"
        f" {alike.fit.parameters['cv']:.1%} and not {apart.fit.parameters['cv']:.1%}, and the mean"
        f" weighted CV of the proportions {mwcvs[1]:.1%} and not {mwcvs[0]:.1%}."
    )
