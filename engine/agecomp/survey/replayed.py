"""One year's replicates under a rule, and the errors that they show.

Each replicate draws hauls with replacement within strata, thins each by the rule, and makes the key
afresh. Thinning alone would leave out the survey's own error.

Such draws understate the error that a huge catch brings, since two in three of them still hold it.
The jackknife does not. So what it finds beyond the uncut replicates is added to each rule's error.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, ratio, shares
from agecomp.survey.catch_curve import first_age_of_curve, mortality
from agecomp.survey.draws import (
    after_batches,
    draw_hauls,
    in_batches,
    otoliths_of,
    thinned_composition,
)
from agecomp.survey.fit import GroupFit
from agecomp.survey.growth import growth_in_survey, length_moments_at_age, mean_lengths_at_age
from agecomp.survey.jackknife import changes_in_shares, jackknife_covariance, without_each_haul
from agecomp.survey.key import Key, by_sex_and_age
from agecomp.survey.rules import NO_LIMIT, UNCUT, Rule, thinned
from agecomp.survey.settings import SurveySettings


class Figures(NamedTuple):
    """What a replay reports on. Each is versions × reported ages, or × 1 for the mortality."""

    proportions: Floats
    mean_lengths: Floats
    mortality: Floats


class Replicates(NamedTuple):
    """Each has a row for each version."""

    counted: Floats
    mean_lengths: Floats


class RuleErrors(NamedTuple):
    errors: Figures  # Root mean squares, as one version.
    proportions: Floats  # Replicates × ages, spread as widely as those errors say.
    failures: float  # The share of the replicates that had no aged fish.


@dataclass(frozen=True)
class Replayer:
    """Of the plain key with the sexes together. It keeps what every rule shares."""

    fit: GroupFit
    settings: SurveySettings
    replicates: int
    mortality_from: int | None

    @property
    def key(self) -> Key:
        assert isinstance(self.fit.expansion, Key)
        return self.fit.expansion

    @cached_property
    def first_age_of_curve(self) -> int:
        ages = self.fit.sample.classes.fitted
        return first_age_of_curve(self.fit.reporting.corrector.numbers, ages, self.mortality_from)

    @cached_property
    def whole(self) -> Figures:
        mean_lengths, _ = growth_in_survey(self.key)
        return self._figures(self.fit.reporting.corrector.numbers[None], mean_lengths[None])

    def errors_under(self, rule: Rule) -> RuleErrors:
        drawn = self._uncut if replace(rule, name=UNCUT.name) == UNCUT else self._draw(rule)
        found = self._corrected(drawn)
        replayed = self._mean_squares(found)
        parts = zip(replayed, self._uncut_variances, self._shortfalls, strict=True)
        errors = Figures(*(np.sqrt(_with_shortfall(*each, rule)) for each in parts))

        widening = ratio(errors.proportions, np.sqrt(replayed.proportions), 1.0)
        has_ages = drawn.counted.any(axis=1)
        departures = found.proportions[has_ages] - self.whole.proportions
        proportions = self.whole.proportions + widening * departures
        return RuleErrors(errors, proportions, 1 - float(has_ages.mean()))

    def _draw(self, rule: Rule) -> Replicates:
        task = partial(_replayed, _as_the_rule_needs(self.key, rule), rule)
        seed, workers = self.settings.seed, self.settings.workers
        batches = in_batches(task, self.fit.sample, self.replicates, seed, workers)
        columns = zip(*batches, strict=True)
        return Replicates(*(np.concatenate(each)[: self.replicates] for each in columns))

    @cached_property
    def _uncut(self) -> Replicates:
        return self._draw(UNCUT)

    def _corrected(self, drawn: Replicates) -> Figures:
        corrector = self.fit.reporting.corrector
        numbers = corrector.replicates(drawn.counted, after_batches(self.settings.seed))
        return self._figures(numbers, drawn.mean_lengths)

    @cached_property
    def _uncut_variances(self) -> Figures:
        return self._mean_squares(self._corrected(self._uncut))

    @cached_property
    def _shortfalls(self) -> Figures:
        """How many times too small those are. Only the part that comes from sampling is."""
        linear = self._mean_squares(self._if_linear(*self._uncut))
        factors = []
        for whole, own, jackknife in zip(
            self._uncut_variances, linear, self._jackknife_variances, strict=True
        ):
            # A correction that is bounded at 0 can vary less than a linear one.
            from_sampling = np.fmin(ratio(own, whole), 1)
            factors.append(1 + from_sampling * (ratio(jackknife, np.nan_to_num(own), 1.0) - 1))
        return Figures(*factors)

    @cached_property
    def _jackknife_variances(self) -> Figures:
        sample = self.fit.sample
        cells = max(sample.key_cells, len(sample.for_key.haul))
        mean_lengths = without_each_haul(sample, partial(mean_lengths_at_age, self.key), cells)
        without_each = self._if_linear(self.fit.jackknife.without_each, mean_lengths)
        variances = []
        for own, whole in zip(without_each, self.whole, strict=True):
            changes = np.nan_to_num(own - whole)
            variances.append(jackknife_covariance(sample.raising, changes).diagonal()[None])
        return Figures(*variances)

    def _if_linear(self, counted: Floats, mean_lengths: Floats) -> Figures:
        """With the whole survey's own correction, so that only the sampling differs."""
        corrector = self.fit.reporting.corrector
        changes = corrector.changes(changes_in_shares(counted, self.fit.jackknife.counted))
        return self._figures(shares(corrector.numbers) + changes, mean_lengths)

    def _figures(self, numbers: Floats, mean_lengths: Floats) -> Figures:
        """`numbers` are at single true ages, since the catch curve needs each."""
        ages = self.fit.sample.classes.fitted
        return Figures(
            proportions=shares(numbers @ self.fit.reporting.pooling.T),
            mean_lengths=mean_lengths,
            mortality=mortality(numbers.clip(0), ages, self.first_age_of_curve)[:, None],
        )

    def _mean_squares(self, found: Figures) -> Figures:
        """About the whole survey's figures, over the replicates that have a value."""
        squares = []
        for own, whole in zip(found, self.whole, strict=True):
            has_value = ~np.isnan(own - whole)
            total = np.nansum((own - whole) ** 2, axis=0, keepdims=True)
            squares.append(ratio(total, has_value.sum(axis=0), np.nan))
        return Figures(*squares)


def _with_shortfall(replayed: Floats, uncut: Floats, shortfall: Floats, rule: Rule) -> Floats:
    """A rule's variance: the survey's own, made up to the jackknife's, and what the cut adds.

    Taking otoliths from a huge catch brings out some of the error that uncut replicates miss. In
    simulations, dividing what it adds by the shortfall keeps that from counting twice.
    """
    added = (replayed - uncut).clip(0)
    if rule.cuts_only_otoliths:
        added = added / shortfall.clip(1)
    return shortfall * np.minimum(replayed, uncut) + added


def _as_the_rule_needs(key: Key, rule: Rule) -> Key:
    """Otoliths that are kept by bin stand for their own bins, however they were first taken."""
    if rule.per_bin < NO_LIMIT and key.weighting == "haul":
        return replace(key, weighting="bin")
    return key


def _replayed(key: Key, rule: Rule, versions: int, rng: np.random.Generator) -> Replicates:
    sample = key.sample
    draw = draw_hauls(sample, versions, rng, rule.share_of_hauls)
    otoliths = thinned(otoliths_of(draw, sample.for_key), rule, sample, rng)
    if rule.lengths_per_haul < NO_LIMIT:
        composition = thinned_composition(draw, sample.lengths, int(rule.lengths_per_haul), rng)
        at_length = draw.summed(key.lengths.by_unit(draw, composition))
    else:
        at_length = key.lengths.numbers(draw.times)
    weights = key.drawn_weights(draw, otoliths)
    raised = key.drawn_key(at_length, draw, otoliths, weights)
    version = draw.version[otoliths.unit]
    means, _ = length_moments_at_age(key, raised, version, otoliths.row, weights)
    return Replicates(by_sex_and_age(raised), means)
