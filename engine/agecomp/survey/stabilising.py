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

from agecomp.arrays import Flags, Floats, shares
from agecomp.stabilised.correction import Correction, Response, correct
from agecomp.stabilised.sample import LengthSample, RaisedOutcomes, Sample, lines_of
from agecomp.survey.classes import NO_LENGTH
from agecomp.survey.jackknife import Jackknife, changes_in_shares, jackknife_covariance
from agecomp.survey.raising import HaulRaising
from agecomp.survey.readings import OutcomeChances

LEAST_LIKELIHOOD = 0.01  # Of a true age, over that of the likeliest for the same readings.
MOST_CV_OF_A_BIN = 0.1  # Of the share of a big one, as the fit assumes it.
BIG_BIN = 0.05  # Of the fish.


class SexFit(NamedTuple):
    """One sex that has fish."""

    correction: Correction
    scores: Floats  # Outcomes × scores.
    as_read: Floats  # The numbers with each outcome.
    placing: Floats  # Every age × those that were fitted.

    @property
    def proportions(self) -> Floats:
        return self.placing @ self.correction.proportions

    def response(self, covariance: Floats | None = None) -> Response:
        """To the scores with this covariance, or else the survey's own."""
        last_pass = self.correction.last_pass
        own = last_pass.response(last_pass.raised.real if covariance is None else covariance)
        return Response(self.placing @ own.influence, self.placing @ own.unsampled @ self.placing.T)

    def slopes(self, influence: Floats) -> Floats:
        """How the numbers at true age follow those with each outcome: ages × outcomes."""
        by_shares = influence @ self.scores.T
        by_total = self.proportions - by_shares @ shares(self.as_read)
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
        proportions = self.proportions + changes @ influence.T + from_smoothing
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
            numbers[sex] = fit.as_read.sum() * fit.proportions
            response = fit.response()
            slopes[sex] = fit.slopes(response.influence)
            unsampled[sex] = fit.as_read.sum() ** 2 * response.unsampled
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
    ages = _ages_in_question(tables, as_read > 0)
    chances = [table[:, ages] for table in tables.chances]
    doubts = [[table[:, ages] for table in doubt] for doubt in tables.doubts]
    reported = tables.chances[0].shape[1] - tables.older_ages
    correction = correct(sample, chances, year_class_sd, doubts, max(ages.stop - reported, 0))
    scores = lines_of(correction.last_pass.scores.values, tables.way, tables.line)
    return SexFit(correction, scores, as_read, np.eye(reported)[:, ages])


def _ages_in_question(tables: OutcomeChances, was_seen: Flags) -> slice:
    """From the youngest to the oldest true age that could have given any of these readings.

    The others may be in the table only for another year or sex, or to suit an assessment. Fitting
    them as empty would make the year classes seem to vary more than they do.
    """
    kernel = lines_of(tables.chances, tables.way[was_seen], tables.line[was_seen])
    is_likely = kernel >= LEAST_LIKELIHOOD * kernel.max(axis=1, keepdims=True)
    ages = np.flatnonzero(is_likely.any(axis=0)).tolist()
    plus_group = kernel.shape[1] - tables.older_ages - 1
    first = min(ages[0], plus_group)
    if ages[-1] >= plus_group:
        return slice(first, kernel.shape[1])
    return slice(first, ages[-1] + 1)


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

    if (aged.length_class[is_used] == NO_LENGTH).any():
        # Old fish may all come from small catches, so rough groups of ages stand in for lengths.
        first_age = classes.readings.first_age[outcome[is_used]]
        middles, bin_of_row = np.unique(np.floor(1 + 3 * np.log1p(first_age)), return_inverse=True)
    else:
        own_bins = aged.length_class[is_used] % len(classes.bins.edges)
        bins, bin_of_row = np.unique(own_bins, return_inverse=True)
        middles = classes.bins.means[bins]
    fish_in_bin = np.bincount(bin_of_row, fish)
    worth_of_a_fish = fish_in_bin / np.bincount(bin_of_row, squares)
    length_shares = shares(fish_in_bin)
    sizes = _length_sizes(length_shares, fish_in_bin * worth_of_a_fish)
    lengths = LengthSample(middles, length_shares, sizes)
    count = fish * worth_of_a_fish[bin_of_row]
    way, line = tables.way[outcome[is_used]], tables.line[outcome[is_used]]
    # All the ways share one set of scores. If a second method had its own, the jackknife would
    # take chance in which fish it aged for chance in their ages, and could double the SEs.
    has_own_scores = np.zeros(len(tables.chances), bool)
    return Sample(count, bin_of_row, way, line, lengths, None, has_own_scores, raised)


def _length_sizes(length_shares: Floats, otoliths: Floats) -> Floats:
    """The random fish that each bin's share is worth, from the equal `otoliths` that it has.

    Hauls differ so much in their lengths that these are worth no more than the otoliths. But doubt
    about one huge catch scales every other age alike, and the fit would take that as leave to
    smooth them all away. So it is kept out of the fit, though the jackknife has it.
    """
    most_variance = (MOST_CV_OF_A_BIN * length_shares.clip(BIG_BIN)) ** 2
    return length_shares / np.minimum(length_shares**2 / otoliths, most_variance)
