"""The derivatives of a mixture's log-likelihood, summed over its blocks of rows."""

import numpy as np

from agecomp.arrays import Floats
from agecomp.likelihood import equations
from agecomp.likelihood.blocks import Block
from agecomp.likelihood.newton import Derivatives, ScoredDerivatives
from agecomp.likelihood.slopes import TermSlopes


class Sums:
    """Starts from the penalty's derivatives. `split` is where the parameters start in x."""

    def __init__(self, penalty: Derivatives, terms: TermSlopes, split: int) -> None:
        self.value, self._gradient, self._between_ages = penalty
        self._terms = terms
        self._split = split
        self._within_ages = np.zeros(self._between_ages.shape)
        # These three wait for all the blocks before the chain rule takes them to the parameters.
        ages, curves, _ = terms.jacobian.shape
        self._by_curves = np.zeros((ages, curves))
        self._same_age = np.zeros((ages, curves, curves))
        self._expected = np.zeros(terms.logs.shape)

    def add(self, block: Block, odds: Floats, proportions: Floats, own: slice | None) -> None:
        """`own` is where the block's proportions are in x, unless it has none."""
        weights = block.weights
        theta = slice(self._split, None)
        slopes = block.slopes(self._terms.first)
        odds_slopes = slopes * odds
        jacobian = self._terms.jacobian[:, block.curves]
        total_odds_slopes = (weights @ odds_slopes).T
        self._by_curves[:, block.curves] += proportions[:, None] * total_odds_slopes
        self._same_age[block.pairs_of_curves] += equations.curvature_at_same_age(
            weights, odds_slopes, slopes, proportions
        )
        self._expected += equations.expected_numbers(block.weighted_seen, odds, proportions)

        between_ages = _between_ages(weights, odds, odds_slopes, proportions, jacobian)
        ages = len(proportions)
        self._between_ages[theta, theta] += between_ages[ages:, ages:]
        if own is not None:
            self._gradient[own] += equations.proportion_scores(weights, odds)
            self._between_ages[own, own] += between_ages[:ages, :ages]
            self._between_ages[own, theta] += between_ages[:ages, ages:]
            self._within_ages[own, theta] += equations.cross_curvature(total_odds_slopes, jacobian)

    def total(self) -> ScoredDerivatives:
        theta = slice(self._split, None)
        self._gradient[theta] += self._terms.gradient(self._by_curves)
        self._within_ages[theta, theta] = self._terms.curvature_within_ages(
            self._by_curves, self._same_age, self._expected
        )
        for part in (self._between_ages, self._within_ages):
            part[theta, : self._split] = part[: self._split, theta].T
        hessian = self._between_ages + self._within_ages
        return ScoredDerivatives(self.value, self._gradient, hessian, self._between_ages)


def _between_ages(
    weights: Floats, odds: Floats, odds_slopes: Floats, proportions: Floats, jacobian: Floats
) -> Floats:
    """`equations.curvature_between_ages`, by the proportions and then the parameters.

    The chain rule may come before the sum over rows or after it. The quicker way is taken.
    """
    ages, curves, parameters = jacobian.shape
    if 2 * parameters < ages * curves:
        scores = equations.parameter_scores(odds_slopes, proportions, jacobian)
        return equations.curvature_between_ages(weights, odds, scores)
    by_values = equations.curvature_between_ages(weights, odds, *odds_slopes)
    to_parameters = np.concatenate((proportions[:, None, None] * jacobian).transpose(1, 0, 2))
    halfway = by_values[:, ages:] @ to_parameters
    curvature = np.empty((ages + parameters, ages + parameters))
    curvature[:ages, :ages] = by_values[:ages, :ages]
    curvature[:ages, ages:] = halfway[:ages]
    curvature[ages:, :ages] = halfway[:ages].T
    curvature[ages:, ages:] = to_parameters.T @ halfway[ages:]
    return curvature
