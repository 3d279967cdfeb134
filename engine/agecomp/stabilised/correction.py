"""The stabilised correction of one sample."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, ratio, shares, standard_errors
from agecomp.stabilised.posterior import (
    Evidence,
    Posterior,
    average_over_sds,
    evidence_from,
    under_other_noise,
)
from agecomp.stabilised.prior import USUAL_YEAR_CLASS_SD, YEAR_CLASS_SDS
from agecomp.stabilised.sample import RaisedScores, Sample, raise_scores
from agecomp.stabilised.scores import Scores, scores_at
from agecomp.stabilised.working_key import blended_key, modelled_key

# The scores and their covariance depend on the proportions, so each pass starts from the last.
ROUGH_PASSES = 2  # At the usual σ. A last pass averages over σ.
MOST_FURTHER_PASSES = 20  # They are seldom needed: for a few fish of very unequal weights.
SETTLED = 1.0  # The most that a last pass may move a proportion, in its standard errors.
GROWTH_ROUNDS = 2  # In each pass.
MOST_SCALINGS = 500


class Correction(NamedTuple):
    """The corrected proportions, and what is needed to describe them."""

    proportions: Floats
    covariance: Floats  # Of their whole error: ages × ages.
    year_class_sd: float  # As given, or else as found.
    found_sd: float
    aged: float
    converged: bool
    chances: Callable[[], "TrueAgeChances"]  # Slow, and not always wanted.
    last_pass: "LastPass"


class TrueAgeChances(NamedTuple):
    key: Floats  # Bins × true ages. Raised by the lengths, it gives the proportions.
    of_rows: Floats  # For each row of aged fish, given its bin and its readings.


class Response(NamedTuple):
    """A fit's error in two parts, for a caller that has its own variance of sampling."""

    influence: Floats  # How the proportions move with the raised scores: ages × scores.
    unsampled: Floats  # From smoothing and from a fitted error, which no resampling shows.


class LastPass(NamedTuple):
    fit: Posterior
    scores: Scores
    raised: RaisedScores
    from_error: Floats  # Scores × scores.
    pooling: Floats  # Of the ages fitted within a plus group.

    def response(self, real: Floats) -> Response:
        """If the raised scores had this covariance. The noisier they are, the more is smoothed."""
        assumed = self.raised._replace(real=real).assumed
        evidence = evidence_from(self.raised.scores, assumed, self.scores.mean_by_age)
        fit = under_other_noise(self.fit, evidence)
        unsampled = fit.covariance + fit.influence @ (self.from_error - assumed) @ fit.influence.T
        return Response(self.pooling @ fit.influence, self.pooling @ unsampled @ self.pooling.T)


def correct(
    sample: Sample,
    chances: Sequence[Floats],
    year_class_sd: float | None = None,
    error_doubts: Sequence[Sequence[Floats]] = (),
    older_ages: int = 0,
) -> Correction:
    """`chances` has a table of outcomes × true ages for each way of reading.

    Each of `error_doubts` is how those tables change with one standard error of a fitted ageing
    error, in one of its independent directions. The last `older_ages` true ages lie within a plus
    group: they are fitted like any other, and then pooled into it.
    """
    kernel = sample.of_rows(chances) + 1e-300
    proportions = _rough_proportions(sample, kernel)
    modelled = np.tile(proportions, (len(sample.lengths.shares), 1))
    start = _Start(proportions, np.log(proportions) - np.log(proportions).mean(), modelled)
    *rough_sds, last_sds = _sds_in_each_pass(year_class_sd)
    for sds in rough_sds:
        start = _one_pass(sample, chances, kernel, start, sds).next_start
    last = _one_pass(sample, chances, kernel, start, last_sds)
    for _ in range(MOST_FURTHER_PASSES):
        if last.is_settled:
            break
        start = _halfway(start, last.next_start)
        last = _one_pass(sample, chances, kernel, start, last_sds)
    fit = last.fit
    proportions = fit.proportions

    from_error = _from_fitted_error(sample, last.scores, last.key, error_doubts)
    unallowed_for = last.raised.real - last.raised.assumed + from_error
    covariance = fit.covariance + fit.influence @ unallowed_for @ fit.influence.T
    found_sd = fit.year_class_sd
    if year_class_sd is not None:
        found_sd = average_over_sds(last.evidence, YEAR_CLASS_SDS, fit.logs).year_class_sd
    ages = np.arange(len(proportions))
    pooling = AgeRange(0, len(ages) - 1 - older_ages).pooling(ages)
    return Correction(
        proportions=pooling @ proportions,
        covariance=_possible(pooling @ covariance @ pooling.T, pooling @ proportions),
        year_class_sd=fit.year_class_sd,
        found_sd=found_sd,
        aged=float(sample.count.sum()),
        converged=fit.converged and last.is_settled,
        chances=partial(_true_age_chances, sample, kernel, last.key, proportions, pooling),
        last_pass=LastPass(fit, last.scores, last.raised, from_error, pooling),
    )


class _Start(NamedTuple):
    proportions: Floats
    logs: Floats
    modelled: Floats  # The key: bins × true ages.


class _Pass(NamedTuple):
    fit: Posterior
    scores: Scores
    raised: RaisedScores
    evidence: Evidence
    key: Floats
    next_start: _Start
    is_settled: bool


def _one_pass(
    sample: Sample, chances: Sequence[Floats], kernel: Floats, start: _Start, sds: Floats
) -> _Pass:
    modelled, key = _working_keys(sample, kernel, start.modelled, start.proportions)
    scores = scores_at(start.proportions, chances, sample.way_shares, sample.is_second_alone)
    if len(chances) > 1:
        scores = scores.with_ways(sample.way_shares_by_age(key))
    raised = raise_scores(sample, scores, key)
    evidence = evidence_from(raised.scores, raised.assumed, scores.mean_by_age)
    fit = average_over_sds(evidence, sds, start.logs)
    moves = np.abs(fit.proportions - start.proportions)
    is_settled = bool((moves <= SETTLED * standard_errors(fit.covariance) + 1e-6).all())
    next_start = _Start(fit.proportions, fit.logs, modelled)
    return _Pass(fit, scores, raised, evidence, key, next_start, is_settled)


def _halfway(one: _Start, other: _Start) -> _Start:
    """In logs. Whole steps can swing between two answers for ever."""
    return other._replace(proportions=shares(np.sqrt(one.proportions * other.proportions)))


def _possible(covariance: Floats, proportions: Floats) -> Floats:
    """No proportion's variance can pass p(1 − p), though a handful of fish can make it seem to."""
    most = (proportions * (1 - proportions)).clip(0)
    scales = np.sqrt(ratio(most, np.abs(covariance.diagonal()), otherwise=1.0).clip(None, 1))
    return covariance * np.outer(scales, scales)


def _sds_in_each_pass(year_class_sd: float | None) -> list[Floats]:
    if year_class_sd is not None:
        return [np.array([year_class_sd])] * (ROUGH_PASSES + 1)
    return [np.array([USUAL_YEAR_CLASS_SD])] * ROUGH_PASSES + [YEAR_CLASS_SDS]


def _rough_proportions(sample: Sample, kernel: Floats) -> Floats:
    """Each fish is shared among the ages that could give its readings, and no age is left empty."""
    raised = sample.weights @ shares(kernel)
    return shares(raised + 0.5 / sample.count.sum())


def _working_keys(
    sample: Sample, kernel: Floats, modelled: Floats, proportions: Floats
) -> tuple[Floats, Floats]:
    """A better modelled key, and its blend with the aged fish. Both are bins × true ages."""
    for _ in range(GROWTH_ROUNDS):
        aged = sample.by_bin(sample.count[:, None] * shares(kernel * modelled[sample.bin]))
        numbers = aged * (sample.raising[:, None] + 1e-12)
        modelled = modelled_key(sample.lengths.middles, numbers, aged.sum(axis=0), proportions)
    if len(modelled) == 1:  # With no lengths, the proportions are all that the fish can tell.
        return modelled, modelled
    return modelled, blended_key(modelled, aged)


def _from_fitted_error(
    sample: Sample, scores: Scores, key: Floats, doubts: Sequence[Sequence[Floats]]
) -> Floats:
    """The covariance that doubt about the ageing error gives to the scores' expectation."""
    shifts = np.zeros((len(doubts), scores.mean_by_age.shape[1]))
    catch_by_way = sample.way_shares_by_age(key) * (sample.lengths.shares @ key)
    for shift, changes in zip(shifts, doubts, strict=True):
        for catch, change, values in zip(catch_by_way, changes, scores.values, strict=True):
            shift += (change @ catch) @ values
    return shifts.T @ shifts


def _true_age_chances(
    sample: Sample, kernel: Floats, key: Floats, proportions: Floats, pooling: Floats
) -> TrueAgeChances:
    """Each age's column of the working key is scaled until the key gives these proportions."""
    scales = np.ones(len(proportions))
    for _ in range(MOST_SCALINGS):
        needed = proportions / ((sample.lengths.shares / (key @ scales)) @ key * scales)
        scales *= needed
        if np.abs(needed - 1).max() < 1e-5:
            break
    key = shares(key * scales)
    return TrueAgeChances(key @ pooling.T, shares(key[sample.bin] * kernel) @ pooling.T)
