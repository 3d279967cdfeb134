"""The profile likelihood of one group's proportions, with growth and ageing error held."""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, ratio, shares
from agecomp.intervals import Z
from agecomp.likelihood import equations
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.newton import Derivatives
from agecomp.likelihood.profile_search import PooledShare, limit_towards, search_limits

LEAST_OVERLAP = 0.003  # Ages whose fish look less alike than this do not trade fish.
EM_STEPS = 8


class ProportionsOnly:
    """The likelihood of one group's proportions x, with every other parameter held.

    `chances` is P(row | age), as rows × ages, and each row may be on a scale of its own. The terms
    in the sum of x are those that `penalty.py` explains.
    """

    def __init__(self, chances: Floats, weights: Floats) -> None:
        self.chances = chances
        self.weights = weights
        self._anchor = weights.clip(0).sum()
        self._power = self._anchor - weights.sum()

    def bounds(self) -> tuple[Floats, Floats]:
        ages = self.chances.shape[1]
        return np.zeros(ages), np.full(ages, 10.0)

    def value(self, x: Floats) -> float:
        return self._value(equations.chances_of_rows(self.chances, x), x.sum())

    def derivatives(self, x: Floats) -> Derivatives:
        total = x.sum()
        row_chances = equations.chances_of_rows(self.chances, x)
        odds = self.chances * (1 / row_chances)[:, None]
        scores = equations.proportion_scores(self.weights, odds)
        curvature = equations.curvature_between_ages(self.weights, odds)
        return Derivatives(
            self._value(row_chances, total),
            scores + self._power / total - self._anchor,
            curvature - self._power / total**2,
        )

    def _value(self, row_chances: Floats, total: float) -> float:
        penalty = self._power * np.log(total) - self._anchor * (total - 1)
        return float(equations.log_likelihood(self.weights, np.log(row_chances)) + penalty)


class _Neighbourhood(NamedTuple):
    model: ProportionsOnly
    best: Floats
    share: PooledShare
    near: Flags  # The ages that it keeps apart.


class QuickProfile:
    """Its methods take `members`: which of the fitted ages make up a reported one.

    Attributes
    ----------
    overlap
        How alike the fish of each pair of ages look, from 0 to 1: ages × ages.
    """

    def __init__(self, fit: MixtureFit, group: int) -> None:
        self._proportions = fit.proportions[group]
        # On this scale, the log-likelihood is 0 at its peak.
        self._chances = fit.model.odds(fit.optimum.x, group)
        self._weights = fit.model.weights[fit.model.groups == group]
        products = -equations.curvature_between_ages(np.abs(self._weights), shares(self._chances))
        sizes = np.sqrt(np.diag(products))
        self.overlap = ratio(products, sizes * sizes[:, None])

    def limits(self, members: Flags, se: float, fish: float) -> tuple[float, float]:
        model, best, share, _ = self._neighbourhood(members)
        return search_limits(model, best, share, se, fish)

    def limits_towards(self, members: Flags, targets: Floats) -> Floats:
        """For each row of `members`: its target if the interval holds it, or else about its end."""
        reached = targets.copy()
        for row, guess in self._not_plainly_within(members, targets).items():
            model, best, share, near = self._neighbourhood(members[row])
            start = guess if near.all() else np.append(guess[near], guess[~near].sum())
            reached[row] = limit_towards(model, best, share, targets[row], start)
        return reached

    def _not_plainly_within(self, members: Flags, targets: Floats) -> dict[int, Floats]:
        """Any proportions with the target share that fit well enough prove it, so guess some.

        Fish go to the most alike ages, or come from them. A few steps of EM improve on that.
        The result is the last guess for each row that none proved.
        """
        best = self._proportions
        gains = targets - members @ best
        alike = (members @ self.overlap) * ~members
        alike = ratio(alike, alike.max(axis=1, keepdims=True)) ** 8
        partners = shares(alike * np.where(gains[:, None] > 0, best, 1.0))
        guesses = np.maximum(best - gains[:, None] * partners, best / 10) + 1e-12
        unsure = np.arange(len(targets))
        for _ in range(EM_STEPS):
            own = members[unsure]
            target = targets[unsure, None]
            guesses = target * shares(guesses * own) + (1 - target) * shares(guesses * ~own)
            row_chances = np.maximum(guesses @ self._chances.T, 1e-300)
            fits_well = np.log(row_chances) @ self._weights > -(Z**2) / 2
            unsure = unsure[~fits_well]
            if not len(unsure):
                return {}
            scores = (self._weights / row_chances[~fits_well]) @ self._chances
            guesses = guesses[~fits_well] * scores.clip(1e-9)
        return dict(zip(unsure.tolist(), shares(guesses), strict=True))

    def _neighbourhood(self, members: Flags) -> _Neighbourhood:
        """A smaller problem, in which only the ages that are near can affect the share.

        The distant ages become one last age, and the rows that only they explain one last row.
        """
        proportions = self._proportions
        near = members | (self.overlap[members] > LEAST_OVERLAP).any(axis=0)
        distant_share = proportions[~near].sum()
        if distant_share == 0:
            every_age = np.ones(len(members), bool)
            share = PooledShare(members.astype(float), every_age)
            model = ProportionsOnly(self._chances, self._weights)
            return _Neighbourhood(model, proportions, share, every_age)
        near_chances = self._chances[:, near]
        distant_chances = self._chances[:, ~near] @ proportions[~near] / distant_share
        kept = near_chances.max(axis=1) > 1e-4 * distant_chances
        kept_rows = np.column_stack([near_chances, distant_chances])[kept]
        last_row = np.append(np.zeros(near.sum()), 1.0)
        weights = np.append(self._weights[kept], self._weights[~kept].sum())
        model = ProportionsOnly(np.vstack([kept_rows, last_row]), weights)
        best = np.append(proportions[near], distant_share)
        share = PooledShare(np.append(members[near], 0.0), np.ones(len(best), bool))
        return _Neighbourhood(model, best, share, near)
