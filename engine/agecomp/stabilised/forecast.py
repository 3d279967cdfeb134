"""The error to expect of the stabilised correction, in a year whose year classes are drawn afresh.

The fit is taken as linear, halfway between the stock's proportions and what a typical fit makes of
them. Its mean squared error then has three parts: the noise of sampling, the smoothing of the
stock's own shape, and the smoothing of the year classes. For a stock that is smooth they add up to
about D H⁻¹ D.
"""

from collections.abc import Sequence

import numpy as np

from agecomp.arrays import Flags, Floats, multinomial_covariance, shares
from agecomp.stabilised.posterior import (
    Evidence,
    evidence_from,
    find_mode,
    proportions_of,
    slopes_by_logs,
)
from agecomp.stabilised.prior import YEAR_CLASS_SDS, Prior, log_prior_of_sd, prior_for
from agecomp.stabilised.sample import with_ridge
from agecomp.stabilised.scores import scores_at

RAREST = 1e-5  # A rarer age is taken to have this share, since its log must be finite.
LEAST_OF_NEIGHBOURS = 0.5
TYPICAL_AGED = 1000  # One typical fit serves every design, so that a slider need not repeat it.
TYPICAL_MEASURED = 4000


class Forecast:
    """For one stock and one way of reading. Only the numbers of fish are left to give.

    `key` is the stock's own, as bins × ages, and `length_shares` the catch in each bin. The next
    three are as for `scores_at`.
    """

    def __init__(
        self,
        key: Floats,
        length_shares: Floats,
        chances: Sequence[Floats],
        way_shares: Floats,
        is_second_alone: Flags,
        year_class_sd: float,
    ) -> None:
        self.proportions = length_shares @ key
        self.length_shares = length_shares
        filled = _with_gaps_filled(self.proportions)
        self.scores = scores_at(filled, chances, way_shares, is_second_alone)
        one_fish = way_shares[None, :]
        self._within = np.array([self.scores.within_bins(row[None, :], one_fish) for row in key])
        self._between = self.scores.between_bins(key, length_shares)
        self._year_classes = year_class_sd * multinomial_covariance(self.proportions)

        by_age = self.scores.mean_by_age
        typical = self._covariance(np.maximum(TYPICAL_AGED * length_shares, 1), TYPICAL_MEASURED)
        evidence = evidence_from(self.proportions @ by_age, typical, by_age)
        logs = np.log(filled) - np.log(filled).mean()
        prior, fitted_logs = _typical_fit(evidence, self._year_classes, logs)
        # Beside a gap or a strong year class the two lie far apart, and slopes at either mislead.
        halfway = (logs + fitted_logs) / 2
        near = proportions_of(halfway)
        self._slopes = slopes_by_logs(by_age.T, near)
        self._by_logs = multinomial_covariance(near)
        self._gaps = self.proportions - near
        self._precision = prior.precision
        self._pull = prior.precision @ _centred(halfway, prior.precision)

    def _covariance(self, aged_by_bin: Floats, measured: float) -> Floats:
        """C, of the raised scores."""
        within = np.tensordot(self.length_shares**2 / aged_by_bin, self._within, 1)
        return with_ridge(within + self._between / measured, max(measured, aged_by_bin.sum()))

    def squared_error(self, aged_by_bin: Floats, measured: float, error_doubt: Floats) -> Floats:
        """The mean of (p̂ − p)(p̂ − p)′: ages × ages.

        `error_doubt` is how far the scores' expectation moves with one standard error of a fitted
        ageing error.
        """
        covariance = self._covariance(aged_by_bin, measured)
        weighted_slopes = np.linalg.solve(covariance, self._slopes)  # C⁻¹G.
        hessian = self._slopes.T @ weighted_slopes + self._precision
        response = np.linalg.solve(hessian, self._by_logs).T  # DH⁻¹.
        influence = response @ weighted_slopes.T  # Of the raised scores on the proportions.
        # The part of a real change in the proportions that the fit misses.
        missed = influence @ self.scores.mean_by_age.T - np.eye(len(hessian))

        from_sampling = influence @ (covariance + np.outer(error_doubt, error_doubt)) @ influence.T
        bias = missed @ self._gaps - response @ self._pull
        from_year_classes = missed @ self._year_classes
        return from_sampling + np.outer(bias, bias) + from_year_classes @ from_year_classes.T


def _with_gaps_filled(proportions: Floats) -> Floats:
    """A fit never finds an age empty beside full ones, so it is not linear down to there."""
    padded = np.pad(proportions, 1)
    neighbours = (padded[:-2] + padded[2:]) / 2
    return shares(np.maximum(proportions, LEAST_OF_NEIGHBOURS * neighbours).clip(RAREST))


def _centred(logs: Floats, precision: Floats) -> Floats:
    """Adding a constant to every log changes no proportion, so a fit takes the likeliest."""
    weights = precision.sum(axis=0)
    return logs - weights @ logs / weights.sum()


def _typical_fit(evidence: Evidence, year_classes: Floats, logs: Floats) -> tuple[Prior, Floats]:
    """The prior that a fit tends to choose, and the logs that it finds from scores with no noise.

    A fit takes any roughness of the stock's own for more year classes. `year_classes` is a root of
    the covariance that they give to the proportions.
    """
    moves = evidence.by_age @ year_classes
    scatter = np.eye(len(moves)) + moves @ moves.T  # Of the scores, from one year to another.
    merits = log_prior_of_sd(YEAR_CLASS_SDS)
    found = []
    for place, sd in enumerate(YEAR_CLASS_SDS):
        mode = find_mode(evidence, prior_for(len(logs), float(sd)), logs)
        logs = mode.logs
        found.append(logs)
        slopes = slopes_by_logs(evidence.by_age, proportions_of(logs))
        absorbed = np.trace(np.linalg.solve(mode.hessian, slopes.T @ scatter @ slopes))
        # What the fit does not absorb of the scatter is added to its misfit.
        merits[place] += mode.log_evidence - 0.5 * (np.trace(scatter) - absorbed)
    weights = shares(np.exp(merits - merits.max()))
    return prior_for(len(logs), float(weights @ YEAR_CLASS_SDS)), weights @ np.array(found)
