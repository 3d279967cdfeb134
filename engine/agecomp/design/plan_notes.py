"""What is said of a plan: its notes, and its Methods text."""

from itertools import compress

import numpy as np

from agecomp.ageing.options import MODEL
from agecomp.ageing_error import AgeingError, RoundedNormal
from agecomp.arrays import Floats
from agecomp.citations import Passage
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.present import FEW_HAULS
from agecomp.design.information import FORMULAS
from agecomp.design.options import (
    BUDGET,
    HAULS_BOUND,
    LIKENESS,
    METHOD,
    PLAN_REPLICATES,
    READERS,
    TARGET_CV,
)
from agecomp.design.search.proving import Proven
from agecomp.design.search.scheme import Scheme
from agecomp.notes import Note, info, warning
from agecomp.options import (
    AGE_GROUPS,
    BIN_WIDTH,
    ERROR_MATRIX,
    READ_CV,
    READER_CORRELATION,
    SECOND_AGE,
    SECOND_CV,
    SECOND_MATRIX,
    Option,
)
from agecomp.shell import as_flags
from agecomp.wording import Message, counted, named

FEW_OTOLITHS = 50
ENOUGH_HAULS = f"{FEW_HAULS}:1000"  # A bound.


def plan_notes(proven: Proven, budget: float | None) -> list[Note]:
    best = proven.ranking.candidates[0]
    scheme = best.scheme
    formula = FORMULAS[scheme.method]
    notes = [] if proven.ranking.reached else [_out_of_reach(proven)]
    notes.append(info("plan-ages", f"The plan covers {_ages_covered(scheme)}."))
    notes += _simulation_notes(proven, budget)
    notes += scheme.ages.notes
    if not ESTIMATORS[formula.estimator].fits_growth:
        notes.append(_bin_width_note(scheme))
    has_target = scheme.aim.targets.min() < 1 or scheme.aim.target_mwcv  # A budget's are 1.
    if budget is not None and has_target and best.strain > 1:
        notes.append(warning("budget-too-small", "This budget does not reach the target.", BUDGET))
    if best.sizes.aged < FEW_OTOLITHS:
        text = "So few otoliths are risky, since the formulas are meant for larger samples."
        notes.append(warning("plan-few-otoliths", text))
    hauls = scheme.design(best.sizes).hauls
    if hauls is not None and hauls < FEW_HAULS:
        text = (
            f"With only {counted(hauls, 'haul')}, the CVs may be far too small. A plan allows for"
            " the likeness of lengths in a haul, but not of ages at one length. Ask for at least"
            f" {FEW_HAULS}, with " + HAULS_BOUND.mention(ENOUGH_HAULS) + "."
        )
        notes.append(warning("plan-few-hauls", text, HAULS_BOUND))
    if scheme.sums.reading.error is not None and not formula.is_real_error:
        text = (
            "With ageing error, large-sample CVs can ask for far more otoliths and readers than are"
            " needed. Compare the plan with " + METHOD.mention("stabilised") + "."
        )
        notes.append(warning("stabilised-does-better", text, METHOD))
    reading = scheme.sums.reading
    must_fit_error = reading.estimated and reading.error is not None and formula.corrects_error
    if must_fit_error and not scheme.design(best.sizes).is_reread:
        text = "No otolith is re-read, so the error cannot be estimated. Allow only 2 or more "
        notes.append(warning("error-needs-rereading", text + READERS.mention() + ".", READERS))
    if scheme.hauls is None:
        text = "Hauls are planned and costed only when a likeness within them is given."
        notes.append(info("hauls-not-planned", text, LIKENESS))
    return notes


def _ages_covered(scheme: Scheme) -> str:
    if np.isinf(scheme.aim.targets).all():
        return "all ages, by their mean weighted CV"
    return named("age", list(compress(scheme.ages.labels, scheme.aim.matters)), 12)


def _figure(scheme: Scheme, cvs: Floats) -> str:
    """Whichever the plan is judged by, as in "CV is 0.21 (21.0%)"."""
    figures = {}
    if np.isfinite(scheme.aim.targets).any():
        figures["CV"] = scheme.aim.worst_cv(cvs)
    if scheme.aim.target_mwcv is not None:
        figures["MWCV"] = scheme.aim.mwcv(cvs)
    return " and ".join(f"{name} is {value:.3g} ({value:.1%})" for name, value in figures.items())


def _out_of_reach(proven: Proven) -> Note:
    best = proven.ranking.candidates[0]
    scheme = best.scheme
    if proven.proof is not None:
        text = (
            "The target is out of reach: no plan that was tried kept to it when simulated. The last"
            f" one's real {_figure(scheme, proven.proof.cvs)}."
        )
    else:
        cvs = scheme.cvs(best.sizes)
        text = (
            f"The target is out of reach. With at most {scheme.aged.most:,} otoliths and"
            f" {scheme.measured.most:,} lengths, the best {_figure(scheme, cvs)}."
        )
    if scheme.sums.reading.error is not None and not scheme.ages.shown.groups:
        text = text + " Groups of ages are easier: see " + AGE_GROUPS.mention() + "."
    return warning("target-out-of-reach", text, TARGET_CV)


def _simulation_notes(proven: Proven, budget: float | None) -> list[Note]:
    scheme = proven.ranking.candidates[0].scheme
    proof = proven.proof
    if not proven.ranking.reached:
        return []
    if proof is None:
        text = "The plan has not been simulated, so its CVs are only the formula's."
        return [warning("plan-not-simulated", text, PLAN_REPLICATES)]
    which = "worst " if np.isfinite(scheme.aim.targets).any() else ""
    text = (
        f"In {proof.samples:,} simulated samples of the best plan, the real {which}"
        f"{_figure(scheme, proof.cvs)}, bias included."
    )
    if proof.failures:
        text += f" {counted(proof.failures, 'fit')} failed."
    if budget is not None and not proof.holds:
        return [warning("plan-falls-short", f"{text} That is worse than the formula says.")]
    notes = [info("plan-simulated", f"{text} The alternatives were not simulated.")]
    if proven.rejected:
        text = (
            f"The formula's first choice fell short when simulated: its real {which}"
            f"{_figure(scheme, proven.rejected[0].cvs)}. This plan allows for that."
        )
        notes.append(info("plan-revised", text))
    return notes


def _bin_width_note(scheme: Scheme) -> Note:
    width = f"{scheme.sums.width:.10g}"
    estimator = ESTIMATORS[FORMULAS[scheme.method].estimator]
    on_screen = f'"{estimator.label}" and a "{BIN_WIDTH.label}" of {width}'
    error_flags = _error_flags(scheme)
    if error_flags:
        on_screen += ", and give the ageing error"
    words = ["agecomp estimate FISH --method", estimator.name, BIN_WIDTH.flag, width, *error_flags]
    how = Message(" ".join(words), on_screen=on_screen)
    text = f"The plan assumes length bins {width} wide. Analyse its sample with " + how + "."
    return info("plan-bin-width", text, BIN_WIDTH)


def _error_flags(scheme: Scheme) -> list[str]:
    """Those that give `estimate` the errors that the plan assumes."""
    reading = scheme.sums.reading
    values: dict[Option, object] = {}
    if reading.error is not None and FORMULAS[scheme.method].corrects_error:
        if reading.estimated:
            values[MODEL] = "rounded-normal"
        else:
            values |= _as_option(reading.error, READ_CV, ERROR_MATRIX)
        values[READER_CORRELATION] = reading.correlation or None
    if reading.second_error is not None:
        values[SECOND_AGE] = "COLUMN"
        values |= _as_option(reading.second_error, SECOND_CV, SECOND_MATRIX)
    return as_flags(values)


def _as_option(error: AgeingError, cv: Option, matrix: Option) -> dict[Option, object]:
    return {cv: error.cv} if isinstance(error, RoundedNormal) else {matrix: "MATRIX"}


def search_passage(proven: Proven, budget: float | None) -> Passage:
    covered = _ages_covered(proven.ranking.candidates[0].scheme)
    if budget is not None:
        aim = f"the most precise found at {covered} for a budget of {budget:,.10g}"
    elif proven.ranking.reached:
        aim = f"the cheapest found that meets the target CV at {covered}"
    else:
        aim = f"the nearest found to the target CV at {covered}, which none within the bounds meets"
    text = f"Under these variances, the plan is {aim}."
    if proven.proof is not None:
        text += f" It was checked on {proven.proof.samples:,} simulated samples."
    return Passage(text)
