"""Each stratum's own estimate, within one year's."""

from dataclasses import replace

import numpy as np

from agecomp.arrays import Floats, ratio
from agecomp.survey.fit import GroupFit
from agecomp.survey.jackknife import leave_out_each_haul
from agecomp.survey.reporting import ByLikelihood, Reporting, make_reporting
from agecomp.survey.stabilising import Stabilised
from agecomp.survey.variance import Estimate, estimate_classes

MOST_SCALINGS = 500


def estimate_strata(fit: GroupFit, year_class_sd: float | None) -> list[Estimate]:
    """In the order of the sample's strata."""
    stratum = fit.sample.raising.stratum
    jackknives = [
        leave_out_each_haul(fit.expansion, stratum == own) for own in range(len(fit.sample.strata))
    ]
    whole = fit.reporting.corrector
    if isinstance(whole, ByLikelihood):  # A stratum is too small to say how old a plus group is.
        correctors = [replace(whole, counted=each.counted) for each in jackknives]
        reportings = [replace(fit.reporting, corrector=each) for each in correctors]
    else:
        reportings = [make_reporting(each, year_class_sd) for each in jackknives]
    if isinstance(whole, Stabilised):
        reportings = _adding_up(reportings, whole)
    return [estimate_classes(*pair) for pair in zip(jackknives, reportings, strict=True)]


def _adding_up(reportings: list[Reporting], whole: Stabilised) -> list[Reporting]:
    """Each stratum is smoothed apart, so their sum would differ a little from the whole's."""
    shape = (len(reportings), len(whole.sexes), -1)
    numbers = np.reshape([each.corrector.numbers for each in reportings], shape)
    numbers = _scaled_to_margins(numbers, whole.numbers.reshape(shape[1:]))
    added_up = []
    for reporting, own in zip(reportings, numbers, strict=True):
        assert isinstance(reporting.corrector, Stabilised)
        corrector = replace(reporting.corrector, numbers=own.ravel())
        added_up.append(replace(reporting, corrector=corrector))
    return added_up


def _scaled_to_margins(numbers: Floats, at_age: Floats) -> Floats:
    """Scale strata × sexes × ages to sum to `at_age`, keeping each stratum's fish of each sex."""
    totals = numbers.sum(axis=-1, keepdims=True)
    for _ in range(MOST_SCALINGS):
        factors = ratio(at_age, numbers.sum(axis=0), 1.0)
        numbers = numbers * factors
        numbers *= ratio(totals, numbers.sum(axis=-1, keepdims=True))
        if np.abs(factors - 1).max() < 1e-10:
            break
    return numbers
