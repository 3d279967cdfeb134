"""One year's expansion with its estimate, from which every table is made."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from agecomp.bins import MANY_UNAGED
from agecomp.landings.raised_numbers import RaisedNumbers
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.expansion import Expansion, SurveyMethod
from agecomp.survey.jackknife import Jackknife, leave_out_each_haul
from agecomp.survey.key import Key
from agecomp.survey.key_notes import guessed_fish
from agecomp.survey.prepare import Prepared
from agecomp.survey.reporting import Reporting, make_reporting
from agecomp.survey.sample import Sample
from agecomp.survey.settings import SurveySettings
from agecomp.survey.variance import Estimate, estimate_classes


@dataclass(frozen=True)
class GroupFit:
    jackknife: Jackknife
    reporting: Reporting
    estimate: Estimate

    @property
    def expansion(self) -> Expansion:
        return self.jackknife.expansion

    @property
    def sample(self) -> Sample:
        return self.expansion.sample


@dataclass(frozen=True)
class SurveyFit:
    prepared: Prepared
    groups: dict[Any, GroupFit]  # By name, or under None alone.


def fit_group(sample: Sample, method: SurveyMethod, settings: SurveySettings) -> GroupFit:
    expansion: Expansion
    if settings.of_ages:
        expansion = method.expand(sample, settings)
    else:
        expansion = ByHaul(sample, sample.lengths)
    jackknife = leave_out_each_haul(expansion)
    reporting = make_reporting(jackknife, settings.year_class_sd)
    fit = GroupFit(jackknife, reporting, estimate_classes(jackknife, reporting))
    return _widened_for_guesses(fit)


def at_single_ages(fit: GroupFit) -> RaisedNumbers:
    """The numbers of each sex, before any ages are pooled."""
    reporting = replace(fit.reporting, pooling=np.eye(fit.reporting.pooling.shape[1]))
    unpooled = GroupFit(fit.jackknife, reporting, estimate_classes(fit.jackknife, reporting))
    return _widened_for_guesses(unpooled).estimate.numbers


def _widened_for_guesses(fit: GroupFit) -> GroupFit:
    """As in `estimate`, when many fish are far in length from any that was aged."""
    if not isinstance(fit.expansion, Key) or fit.expansion.guessed_share < MANY_UNAGED:
        return fit
    guessed = guessed_fish(fit.sample, fit.expansion.whole)
    before = fit.estimate
    shares = guessed.widen(before.shares, fit.reporting.pooling)
    added = (shares.covariance - before.shares.covariance) * before.numbers.numbers.sum() ** 2
    numbers = before.numbers._replace(covariance=before.numbers.covariance + added)
    wide_se = (before.wide_se**2 + added.diagonal()) ** 0.5
    return replace(fit, estimate=before._replace(numbers=numbers, shares=shares, wide_se=wide_se))
