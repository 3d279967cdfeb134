"""The stabilised correction of a survey's raised readings, for each sex apart.

The method's own raised outcomes take the place of the plain key's, and the jackknife gives their
covariance. The fit is then taken as linear in them, so that it need not be repeated for each haul
that is left out, or for each replicate.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from agecomp.arrays import Floats, ratio, shares
from agecomp.stabilised.correction import Correction, Response, correct
from agecomp.stabilised.sample import NO_LENGTHS, LengthSample, RaisedOutcomes, Sample, lines_of
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.jackknife import Jackknife, changes_in_shares, jackknife_covariance
from agecomp.survey.raising import HaulRaising
from agecomp.survey.readings import OutcomeChances


class SexFit(NamedTuple):
    """One sex that has fish."""

    correction: Correction
    scores: Floats  # Outcomes × scores.
    as_read: Floats  # The numbers with each outcome.

    def response(self, covariance: Floats | None = None) -> Response:
        """To the scores with this covariance, or else the survey's own."""
        last_pass = self.correction.last_pass
        return last_pass.response(last_pass.raised.real if covariance is None else covariance)

    def slopes(self) -> Floats:
        """How the numbers at true age follow those with each outcome: ages × outcomes."""
        by_shares = self.response().influence @ self.scores.T
        by_total = self.correction.proportions - by_shares @ shares(self.as_read)
        return by_shares + by_total[:, None]

    def replicates(self, as_read: Floats, rng: np.random.Generator) -> Floats:
        """From versions × outcomes to versions × true ages.

        Smoothing would make refitted replicates agree better, the fewer otoliths they had. So each
        also gets a draw of the error that smoothing brings, at these replicates' level of noise.
        """
        changes = changes_in_shares(as_read, self.as_read) @ self.scores
        influence, unsampled = self.response(changes.T @ changes / len(changes))
        variances, directions = np.linalg.eigh(unsampled)
        root = (directions * np.sqrt(variances.clip(0))) @ directions.T
        from_smoothing = rng.standard_normal((len(changes), len(root))) @ root
        proportions = self.correction.proportions + changes @ influence.T + from_smoothing
        return proportions * as_read.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Stabilised:
    """A `Corrector`."""

    sexes: list[SexFit | None]  # None for one with no fish.
    numbers: Floats
    slopes: Floats  # True classes × counted ones.
    unsampled: Floats

    def changes(self, counted: Floats) -> Floats:
        return counted @ self.slopes.T

    def replicates(self, counted: Floats, rng: np.random.Generator) -> Floats:
        no_fish = np.zeros((len(counted), len(self.numbers) // len(self.sexes)))
        by_sex = zip(self.sexes, np.hsplit(counted, len(self.sexes)), strict=True)
        return np.hstack(
            [no_fish if fit is None else fit.replicates(own, rng) for fit, own in by_sex]
        )


def stabilise(
    jackknife: Jackknife, tables: OutcomeChances, year_class_sd: float | None
) -> Stabilised:
    classes = jackknife.expansion.sample.classes
    ages = len(classes.fitted)
    fits = [
        _fit_sex(jackknife, sex, tables, year_class_sd) for sex in range(len(classes.sexes.names))
    ]
    numbers = np.zeros((len(fits), ages))
    slopes = np.zeros((len(fits), ages, classes.outcomes))
    unsampled = np.zeros((len(fits), ages, ages))
    for sex, fit in enumerate(fits):
        if fit is not None:
            numbers[sex] = fit.as_read.sum() * fit.correction.proportions
            slopes[sex] = fit.slopes()
            unsampled[sex] = fit.as_read.sum() ** 2 * fit.response().unsampled
    return Stabilised(fits, numbers.ravel(), block_diag(*slopes), block_diag(*unsampled))


def _fit_sex(
    jackknife: Jackknife, sex: int, tables: OutcomeChances, year_class_sd: float | None
) -> SexFit | None:
    outcomes = len(tables.way)
    own = slice(sex * outcomes, (sex + 1) * outcomes)
    as_read = jackknife.counted[0, own]
    if not as_read.any():
        return None
    changes = changes_in_shares(jackknife.without_each[:, own], as_read)
    covariance_of = partial(_covariance_of, jackknife.expansion.sample.raising, changes)
    raised = RaisedOutcomes(tables.way, tables.line, shares(as_read), covariance_of)
    sample = _working_sample(jackknife, sex, tables, raised)
    correction = correct(sample, tables.chances, year_class_sd, tables.doubts, tables.older_ages)
    scores = lines_of(correction.last_pass.scores.values, tables.way, tables.line)
    return SexFit(correction, scores, as_read)


def _covariance_of(raising: HaulRaising, changes: Floats, scores: Floats) -> Floats:
    return jackknife_covariance(raising, changes @ scores)


def _working_sample(
    jackknife: Jackknife, sex: int, tables: OutcomeChances, raised: RaisedOutcomes
) -> Sample:
    """The otoliths, counted for the equal ones that their weights leave them worth."""
    expansion = jackknife.expansion
    classes = expansion.sample.classes
    aged, stands_for = expansion.stands_for(jackknife.chosen)
    sex_of_row, outcome = np.divmod(aged.outcome_class, classes.outcomes)
    is_used = (sex_of_row == sex) & (stands_for > 0)
    if not is_used.any():  # It took the key of all the sexes.
        aged, stands_for = expansion.stands_for()
        is_used = stands_for > 0
    fish = (aged.number * stands_for)[is_used]
    squares = fish * stands_for[is_used]

    lengths = NO_LENGTHS
    bin_of_row = np.zeros(len(fish), int)
    if not isinstance(expansion, ByHaul):
        own_bins = aged.length_class[is_used] % len(classes.bins.edges)
        bins, bin_of_row = np.unique(own_bins, return_inverse=True)
        # Hauls differ so much in their lengths that these are worth no more than the otoliths.
        worth = float(fish.sum() ** 2 / squares.sum())
        lengths = LengthSample(
            classes.bins.means[bins], shares(np.bincount(bin_of_row, fish)), worth
        )
    worth_of_a_fish = ratio(np.bincount(bin_of_row, fish), np.bincount(bin_of_row, squares))
    count = fish * worth_of_a_fish[bin_of_row]
    way, line = tables.way[outcome[is_used]], tables.line[outcome[is_used]]
    return Sample(count, bin_of_row, way, line, lengths, raised=raised)
