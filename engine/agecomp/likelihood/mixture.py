"""The likelihood Σ_i w_i log Σ_a p_a Π_t P_t(what row i shows | true age a), over all the data.

The equations themselves are in `equations.py`. This module adds them up, in blocks of rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from agecomp import limits
from agecomp.arrays import Floats, Ints, shares
from agecomp.errors import InputError
from agecomp.likelihood import equations
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.newton import Derivatives
from agecomp.likelihood.penalty import Penalty
from agecomp.likelihood.slopes import Layout, TermSlopes
from agecomp.likelihood.terms import Term

NO_GROUP = -1  # Fish that were picked by their age say nothing of the proportions.
BLOCK_CELLS = 150_000  # Rows are taken in blocks that stay in the processor's cache.
LOWEST_LOG = -100.0  # Smaller chances change nothing, and underflow makes arithmetic crawl.


@dataclass(frozen=True)
class _Block:
    """Some rows of one group."""

    rows: Ints
    own: slice | None  # Where the group's proportions are in x. None for NO_GROUP.
    weights: Floats
    seen: csr_array  # Rows × the outcomes of all the terms.
    seen_by_outcome: csr_array  # Its transpose.


class Mixture:
    """A model of some fish, ready to fit.

    Its argument x holds each group's proportions, not yet rescaled to sum to 1, and then the
    parameters theta. `split` is where theta starts, and `size` is the length of x.

    Parameters
    ----------
    weights
        How many fish each row stands for. A negative weight makes the likelihood conditional.
    terms
        The chances of what the rows show, such as a length and each reading.
    parameters
        Those that the terms' curves use.
    ages
        The number of true ages.
    groups
        Each row's group from 0, or NO_GROUP. Groups share theta, and each has its own proportions.
    """

    def __init__(
        self,
        weights: Floats,
        terms: Sequence[Term],
        parameters: Parameters,
        ages: int,
        groups: Ints | None = None,
    ) -> None:
        self.weights = weights
        self.terms = terms
        self.parameters = parameters
        self.ages = ages
        self.groups = np.zeros(len(weights), int) if groups is None else groups
        self.group_count = int(self.groups.max()) + 1
        self.split = self.group_count * ages
        self.size = self.split + len(parameters.items)
        if self.size > limits.MOST_PARAMETERS:
            raise InputError(
                f"This fit has {self.size:,} parameters, and the limit is "
                f"{limits.MOST_PARAMETERS:,}. Use wider bins, fewer groups or fewer ages."
            )
        self._layout = Layout(terms, ages)
        self._curve_count = len(self._layout.curves)
        self._blocks = self._make_blocks()
        grouped = self.groups != NO_GROUP
        self.totals = np.bincount(self.groups[grouped], weights[grouped], self.group_count)
        anchors = np.bincount(self.groups[grouped], weights[grouped].clip(0)) + 1e-9
        self._penalty = Penalty(self.totals, anchors, ages, parameters)

    def _make_blocks(self) -> list[_Block]:
        cells_in_a_row = self.ages * max(self._curve_count, 1)
        height = max(BLOCK_CELLS // cells_in_a_row, 256)
        every_row = hstack([term.seen for term in self.terms], format="csr")
        blocks = []
        for group in np.unique(self.groups).tolist():
            own = None if group == NO_GROUP else self.places_of(group)
            members = np.flatnonzero(self.groups == group)
            for rows in np.array_split(members, math.ceil(len(members) / height)):
                seen = every_row if len(rows) == len(self.groups) else every_row[rows]
                blocks.append(_Block(rows, own, self.weights[rows], seen, seen.T))
        return blocks

    def places_of(self, group: int) -> slice:
        """Where a group's proportions are in x."""
        return slice(group * self.ages, (group + 1) * self.ages)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lowest and highest x. No proportion comes near 10, but a bound must be finite."""
        lower = np.concatenate([np.zeros(self.split), self.parameters.column("lower")])
        upper = np.concatenate([np.full(self.split, 10.0), self.parameters.column("upper")])
        return lower, upper

    def proportions(self, x: Floats) -> Floats:
        """Groups × ages, with each row summing to 1."""
        return shares(x[: self.split].reshape(-1, self.ages))

    def log_kernel(self, theta: Floats) -> Floats:
        """log P(what each row shows | each true age): rows × ages."""
        by_term = [
            equations.log_chances_given_age(term.seen, term.logs_at(theta)) for term in self.terms
        ]
        return np.sum(by_term, axis=0)

    def posteriors(self, x: Floats) -> tuple[Floats, Floats]:
        """Each row's chance of each true age (rows × ages), and the log chance of the row."""
        outcome_logs = self._outcome_logs(x)
        rescaled = self.proportions(x).ravel()
        posterior = np.empty((len(self.weights), self.ages))
        row_logs = np.empty(len(self.weights))
        for block in self._blocks:
            proportions = self._proportions_for(block, rescaled)
            odds, own_logs = _odds_and_row_logs(block, outcome_logs, proportions)
            posterior[block.rows] = equations.posterior_of_age(odds, proportions)
            row_logs[block.rows] = own_logs
        return posterior, row_logs

    def value(self, x: Floats) -> float:
        """The whole log-likelihood, penalised (Richards et al. 1992, eqs. [4.5] and [4.10])."""
        outcome_logs = self._outcome_logs(x)
        total = 0.0
        for block in self._blocks:
            _, row_logs = _odds_and_row_logs(block, outcome_logs, self._proportions_for(block, x))
            total += equations.log_likelihood(block.weights, row_logs)
        return total + self._penalty.value(x)

    def derivatives(self, x: Floats) -> Derivatives:
        """The value, with its exact gradient and Hessian by x."""
        theta = slice(self.split, None)
        terms = TermSlopes(self._layout, x[theta])
        value, gradient, hessian = self._penalty.derivatives(x)
        # These two are summed over all blocks before the chain rule takes them to the parameters.
        same_age = np.zeros((self.ages, self._curve_count, self._curve_count))
        expected = np.zeros_like(terms.logs)

        for block in self._blocks:
            own = block.own
            proportions = self._proportions_for(block, x)
            odds, row_logs = _odds_and_row_logs(block, terms.logs, proportions)
            weighted_odds = odds * block.weights[:, None]
            value += equations.log_likelihood(block.weights, row_logs)

            # By the proportions.
            if own is not None:
                gradient[own] += equations.proportion_scores(block.weights, odds)
                hessian[own, own] += equations.curvature_of_proportions(weighted_odds, odds)
            if not self._curve_count:
                continue

            # By the parameters.
            slopes = terms.of_rows(block.seen)
            odds_slopes = slopes * odds[:, :, None]
            scores = equations.parameter_scores(odds_slopes, proportions, terms.jacobian)
            gradient[theta] += block.weights @ scores
            hessian[theta, theta] += equations.curvature_between_ages(block.weights, scores)
            same_age += equations.curvature_at_same_age(
                block.weights, odds_slopes, slopes, proportions
            )
            expected += equations.expected_numbers(
                block.seen_by_outcome, weighted_odds, proportions
            )

            # By one of each.
            if own is not None:
                hessian[own, theta] += equations.cross_curvature(
                    block.weights, odds, odds_slopes, scores, terms.jacobian
                )

        if self._curve_count:
            hessian[theta, theta] += terms.curvature_within_ages(same_age, expected)
            hessian[theta, : self.split] = hessian[: self.split, theta].T
        return Derivatives(value, gradient, hessian)

    def row_scores(self, x: Floats) -> Floats:
        """The gradient of one fish of each row, for sandwich variances: rows × the length of x."""
        terms = TermSlopes(self._layout, x[self.split :])
        scores = np.zeros((len(self.weights), self.size))
        for block in self._blocks:
            proportions = self._proportions_for(block, x)
            odds, _ = _odds_and_row_logs(block, terms.logs, proportions)
            if block.own is not None:
                # The 1 is the fish's share of the penalty.
                scores[block.rows, block.own] = odds - 1
            if self._curve_count:
                odds_slopes = terms.of_rows(block.seen) * odds[:, :, None]
                by_parameters = equations.parameter_scores(odds_slopes, proportions, terms.jacobian)
                scores[block.rows, self.split :] = by_parameters
        return scores

    def _outcome_logs(self, x: Floats) -> Floats:
        """The outcomes of all the terms × ages."""
        return np.concatenate([term.logs_at(x[self.split :]) for term in self.terms])

    def _proportions_for(self, block: _Block, x: Floats) -> Floats:
        if block.own is None:
            return np.ones(self.ages)  # This drops p_a from the likelihood of those fish.
        return x[block.own]


def _odds_and_row_logs(
    block: _Block, outcome_logs: Floats, proportions: Floats
) -> tuple[Floats, Floats]:
    """P(row | age) / P(row), as rows × ages, and log P(row).

    Most of a fit's time is spent here, so one array is reused for each step.
    """
    logs = equations.log_chances_given_age(block.seen, outcome_logs)
    # Chances are taken relative to the row's largest, so that none underflows to 0.
    largest = logs.max(axis=1)
    logs -= largest[:, None]
    np.maximum(logs, LOWEST_LOG, out=logs)
    chances = np.exp(logs, out=logs)
    row_chances = equations.chances_of_rows(chances, proportions)
    odds = np.divide(chances, row_chances[:, None], out=chances)
    return odds, largest + np.log(row_chances)
