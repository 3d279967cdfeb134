"""The likelihood Σ_i w_i log Σ_a p_a Π_t P_t(what row i shows | true age a), over all the data.

The equations themselves are in `equations.py`. This module adds them up, in blocks of rows.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats, Ints, shares
from agecomp.errors import InputError
from agecomp.likelihood import equations
from agecomp.likelihood.blocks import Block, make_blocks
from agecomp.likelihood.chances import Chances
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.newton import Derivatives, ScoredDerivatives
from agecomp.likelihood.penalty import Penalty
from agecomp.likelihood.slopes import Layout, TermSlopes
from agecomp.likelihood.sums import Sums
from agecomp.likelihood.terms import Term

NO_GROUP = -1  # Fish that were picked by their age say nothing of the proportions.
MOST_KEPT_CELLS = 1_000_000  # Rows × ages, up to which the latest chances are kept.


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
        self._latest: dict[bytes, list[Chances]] = {}
        grouped = self.groups != NO_GROUP
        self.totals = np.bincount(self.groups[grouped], weights[grouped], self.group_count)
        anchors = np.bincount(self.groups[grouped], weights[grouped].clip(0)) + 1e-9
        self._penalty = Penalty(self.totals, anchors, ages, parameters)

    @cached_property
    def _blocks(self) -> list[Block]:
        return make_blocks(self._layout, self.weights, self.groups)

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
        rescaled = self.proportions(x).ravel()
        posterior = np.empty((len(self.weights), self.ages))
        row_logs = np.empty(len(self.weights))
        for block, chances in self._chances(x):
            proportions = self._proportions_for(block, rescaled)
            odds = chances.odds(proportions)
            posterior[block.rows] = equations.posterior_of_age(odds, proportions)
            row_logs[block.rows] = chances.row_logs(proportions)
        return posterior, row_logs

    def odds(self, x: Floats, group: int) -> Floats:
        """P(row | age) / P(row), as that group's rows × ages."""
        proportions = self.proportions(x)[group]
        odds = np.empty((len(self.weights), self.ages))
        for block, chances in self._chances(x):
            if block.group == group:
                odds[block.rows] = chances.odds(proportions)
        return odds[self.groups == group]

    def value(self, x: Floats) -> float:
        """The whole log-likelihood, penalised (Richards et al. 1992, eqs. [4.5] and [4.10])."""
        total = 0.0
        for block, chances in self._chances(x):
            row_logs = chances.row_logs(self._proportions_for(block, x))
            total += equations.log_likelihood(block.weights, row_logs)
        return total + self._penalty.value(x)

    def derivatives(self, x: Floats) -> Derivatives:
        """The value, with its exact gradient and Hessian by x."""
        return Derivatives(*self.scored_derivatives(x)[:3])

    def scored_derivatives(self, x: Floats) -> ScoredDerivatives:
        """The same, and the part of the Hessian that is made of the rows' gradients."""
        if not self._curve_count:
            return self._by_proportions_alone(x)
        terms = TermSlopes(self._layout, x[self.split :])
        sums = Sums(self._penalty.derivatives(x), terms, self.split)
        for block, chances in self._chances(x):
            proportions = self._proportions_for(block, x)
            own = None if block.group == NO_GROUP else self.places_of(block.group)
            sums.value += equations.log_likelihood(block.weights, chances.row_logs(proportions))
            sums.add(block, chances.odds(proportions), proportions, own)
        return sums.total()

    def _by_proportions_alone(self, x: Floats) -> ScoredDerivatives:
        value, gradient, hessian = self._penalty.derivatives(x)
        for block, chances in self._chances(x):
            proportions = self._proportions_for(block, x)
            value += equations.log_likelihood(block.weights, chances.row_logs(proportions))
            if block.group != NO_GROUP:
                own = self.places_of(block.group)
                odds = chances.odds(proportions)
                gradient[own] += equations.proportion_scores(block.weights, odds)
                hessian[own, own] += equations.curvature_between_ages(block.weights, odds)
        return ScoredDerivatives(value, gradient, hessian)

    def row_scores(self, x: Floats) -> Floats:
        """The gradient of one fish of each row, for sandwich variances: rows × the length of x."""
        terms = TermSlopes(self._layout, x[self.split :]) if self._curve_count else None
        scores = np.zeros((len(self.weights), self.size))
        for block, chances in self._chances(x):
            proportions = self._proportions_for(block, x)
            odds = chances.odds(proportions)
            if block.group != NO_GROUP:
                # The 1 is the fish's share of the penalty.
                scores[block.rows, self.places_of(block.group)] = odds - 1
            if terms is not None:
                odds_slopes = block.slopes(terms.first) * odds
                jacobian = terms.jacobian[:, block.curves]
                by_parameters = equations.parameter_scores(odds_slopes, proportions, jacobian)
                scores[block.rows, self.split :] = by_parameters
        return scores

    def _chances(self, x: Floats) -> Iterator[tuple[Block, Chances]]:
        """The latest are kept, since they do not change with the proportions."""
        theta = x[self.split :]
        chances: Iterable[Chances] | None = self._latest.get(theta.tobytes())
        if chances is None:
            outcome_logs = np.concatenate([term.logs_at(theta) for term in self.terms])
            chances = (Chances.of(block, outcome_logs) for block in self._blocks)
            if len(self.weights) * self.ages <= MOST_KEPT_CELLS:
                chances = list(chances)
                self._latest = {theta.tobytes(): chances}
        return zip(self._blocks, chances, strict=True)

    def _proportions_for(self, block: Block, x: Floats) -> Floats:
        if block.group == NO_GROUP:
            return np.ones(self.ages)  # This drops p_a from the likelihood of those fish.
        return x[self.places_of(block.group)]
