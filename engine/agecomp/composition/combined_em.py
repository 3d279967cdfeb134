"""The combined key's proportions by accelerated EM, for a bootstrap, which needs no Hessian.

Hoenig et al. (2002) give the likelihood. The steps are lengthened by the SQUAREM rule of Varadhan
and Roland (2008).
"""

import numpy as np

from agecomp.arrays import Floats
from agecomp.progress import report

TINY = 1e-300
MOST_CYCLES = 400
LEEWAY = 0.1  # A long step may lose this much log-likelihood, as the next ones win it back.
SETTLED = 3e-6  # The most that a cycle may still move any proportion.


class _Years:
    """Its x is each year's proportions (years × ages), above P(bin | age) (bins × ages)."""

    def __init__(self, counts: Floats, lengths: Floats) -> None:
        self.years = len(counts)
        self.aged = np.vstack([counts.sum(axis=1), counts.sum(axis=0)])
        self.totals = lengths.sum(axis=1, keepdims=True)
        # This is below 0 where the lengths are down-weighted or separate.
        self.unaged = lengths - counts.sum(axis=2)
        self.is_seen = self.aged > 0

    def log_likelihood(self, x: Floats) -> float:
        of_aged = self.aged[self.is_seen] @ np.log(x[self.is_seen])
        return float(of_aged + (self.unaged * np.log(self._length_chances(x))).sum())

    def step(self, x: Floats) -> Floats:
        """Share the unaged fish among the ages, and count again. Negative ones divide instead."""
        proportions = x[: self.years]
        inverse = x[self.years :]
        per_chance = self.unaged / self._length_chances(x)
        added = np.maximum(per_chance, 0)
        taken = added - per_chance
        fish = self.aged + x * np.concatenate([added @ inverse, added.T @ proportions])
        of_year = self.totals + taken @ inverse
        of_age = self.totals.T @ proportions + taken.T @ proportions
        return self.rescaled(fish / (np.concatenate([of_year, of_age]) + TINY))

    def rescaled(self, x: Floats) -> Floats:
        proportions = x[: self.years]
        inverse = x[self.years :]
        proportions = proportions / (proportions.sum(axis=1, keepdims=True) + TINY)
        return np.concatenate([proportions, inverse / (inverse.sum(axis=0) + TINY)])

    def _length_chances(self, x: Floats) -> Floats:
        return x[: self.years] @ x[self.years :].T + TINY


def proportions_by_em(
    counts: Floats, lengths: Floats, proportions: Floats, inverse: Floats
) -> Floats | None:
    """Years × ages, or None if the steps do not settle.

    `counts` of aged fish are years × bins × ages, and `lengths` are years × bins. The start is
    these `proportions` and this `inverse` key.
    """
    model = _Years(counts, lengths)
    x = model.rescaled(np.vstack([proportions, inverse]))
    value = model.log_likelihood(x)
    most_stretch = 1.0
    for _ in range(MOST_CYCLES):
        report()
        once = model.step(x)
        twice = model.step(once)
        change = once - x
        slowing = twice - once - change
        stretch = float(np.linalg.norm(change) / (np.linalg.norm(slowing) + TINY))
        stretch = min(max(stretch, 1.0), most_stretch)
        ahead = x + 2 * stretch * change + stretch**2 * slowing
        ahead = model.step(model.rescaled(np.maximum(ahead, twice / 4)))
        value_ahead = model.log_likelihood(ahead)
        if not value_ahead >= value - LEEWAY:
            ahead = twice
            value_ahead = model.log_likelihood(twice)
            most_stretch = max(stretch / 4, 1.0)
        elif stretch == most_stretch:
            most_stretch *= 4
        if np.abs(ahead - x).max() < SETTLED:
            return ahead[: model.years]
        x = ahead
        value = value_ahead
    return None
