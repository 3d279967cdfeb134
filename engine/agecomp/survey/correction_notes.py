"""What a survey says of its correction for ageing error."""

import numpy as np

from agecomp.ageing.options import STABILISED
from agecomp.notes import Note, info, notes_by_group, serious, unused, warning
from agecomp.options import AGE_GROUPS, AGES, YEAR_CLASS_SD
from agecomp.stabilised.wording import correction_notes
from agecomp.survey.fit import GroupFit
from agecomp.survey.options import CORRECTION, CORRECTION_OPTIONS
from agecomp.survey.prepare import Prepared
from agecomp.survey.reporting import ByLikelihood
from agecomp.survey.stabilising import Stabilised

UNSTABLE_CORRECTION = 3  # Times the SEs of the ages as read.
HOPELESS_CORRECTION = 30


def notes_on_correction(fit: GroupFit) -> list[Note]:
    corrector = fit.reporting.corrector
    if isinstance(corrector, Stabilised):
        return _of_stabilised(fit, corrector)
    if isinstance(corrector, ByLikelihood):
        return _of_likelihood(fit, corrector)
    return []


def _of_stabilised(fit: GroupFit, corrector: Stabilised) -> list[Note]:
    classes = fit.sample.classes
    otoliths = fit.sample.otoliths
    sex_of_row = otoliths.age_class // len(classes.fitted)
    aged = np.bincount(sex_of_row, otoliths.number, len(classes.sexes.names))
    by_sex = {
        name: correction_notes(own.correction._replace(aged=count))
        for name, own, count in zip(classes.sexes.names, corrector.sexes, aged, strict=True)
        if own is not None
    }
    return notes_by_group("Sex", by_sex)


def _of_likelihood(fit: GroupFit, corrector: ByLikelihood) -> list[Note]:
    assert fit.sample.classes.ages is not None
    pooling = fit.sample.classes.ages.shown.pooling(corrector.ages.fitted.values)
    text = "Ages are corrected for ageing error, which is taken as known."
    blow_up = np.linalg.norm(pooling @ corrector.ages.slopes) / np.linalg.norm(pooling)
    if blow_up < UNSTABLE_CORRECTION:
        return [info("survey-corrected", text)]
    text += " Readings can barely tell some ages apart, so those are unstable and their intervals"
    text += " very wide. Use " + CORRECTION.mention(STABILISED) + ", or pool them with "
    text += AGES.mention() + " or " + AGE_GROUPS.mention() + "."
    if blow_up < HOPELESS_CORRECTION:
        return [warning("survey-corrected", text, CORRECTION)]
    return [serious("survey-corrected", text, CORRECTION)]


def unused_correction_notes(prepared: Prepared) -> list[Note]:
    """On the options of a correction that was not made, or not made that way."""
    settings = prepared.settings
    readings = prepared.classes.readings
    given = [each for each in CORRECTION_OPTIONS if getattr(settings, each.name) != each.default]
    if not readings.are_corrected:
        return [unused(option, "no ageing error is taken out") for option in given]
    notes = []
    if YEAR_CLASS_SD in given and readings.for_stabilising is None:
        notes.append(unused(YEAR_CLASS_SD, "it is for the stabilised correction"))
    return notes
