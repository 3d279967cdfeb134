"""The settings that a design's formulas or its simulation have no use for."""

from collections.abc import Iterable

from agecomp.ageing_error import AgeingError
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.options import GROWTH
from agecomp.design.design import Design
from agecomp.design.information import FORMULAS
from agecomp.design.options import (
    BIN_WIDTH,
    ESTIMATE_ERROR,
    GROWTH_BIAS,
    IGNORE_ERROR,
    READER_CORRELATION,
    READERS,
    REREAD,
    YEAR_CLASS_SD,
)
from agecomp.notes import Note, unused
from agecomp.stabilised.prior import USUAL_YEAR_CLASS_SD

EXACT = "no ageing error is given"
READ_ONCE = "no otolith is read twice"
AS_READ = "ages as read take the first reading as it is"


def unused_by_formulas(
    design: Design,
    error: AgeingError | None,
    estimate_error: bool,
    methods: Iterable[str],
    year_class_sd: float,
) -> list[Note]:
    formulas = [FORMULAS[method] for method in methods]
    no_correction = ""
    if error is None:
        no_correction = EXACT
    elif not any(formula.corrects_error for formula in formulas):
        no_correction = AS_READ
    no_rereading = no_correction or ("" if design.readers > 1 else READ_ONCE)

    notes = []
    if design.readers > 1 and no_correction == AS_READ:
        notes.append(unused(READERS, AS_READ))
    if design.reread != 1 and no_rereading:
        notes.append(unused(REREAD, no_rereading))
    if design.reader_correlation and no_rereading:
        notes.append(unused(READER_CORRELATION, no_rereading))
    if estimate_error and no_correction:
        notes.append(unused(ESTIMATE_ERROR, no_correction))
    if year_class_sd != USUAL_YEAR_CLASS_SD:
        if not any(formula.is_real_error for formula in formulas):
            notes.append(unused(YEAR_CLASS_SD, "the paper's formulas are for a fixed stock"))
        elif error is None and not any(formula.corrects_error for formula in formulas):
            notes.append(unused(YEAR_CLASS_SD, EXACT))
    return notes


def unused_by_simulation(
    design: Design,
    error: AgeingError | None,
    methods: Iterable[str],
    growth_bias: float,
    ignore_error: bool,
) -> list[Note]:
    formulas = [FORMULAS[method] for method in methods]
    estimators = [ESTIMATORS[formula.estimator] for formula in formulas]
    notes = []
    if growth_bias and not any(GROWTH in estimator.takes for estimator in estimators):
        notes.append(unused(GROWTH_BIAS, "none of these methods takes growth as known"))
    if ignore_error and error is None:
        notes.append(unused(IGNORE_ERROR, EXACT))
    elif ignore_error and not any(formula.corrects_error for formula in formulas):
        notes.append(unused(IGNORE_ERROR, AS_READ))
    if design.bin_width is not None and all(estimator.fits_growth for estimator in estimators):
        notes.append(unused(BIN_WIDTH, "these methods need no bins"))
    return notes
