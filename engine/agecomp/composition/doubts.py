"""Doubts that sampling theory leaves out, and how they widen an estimate's errors and limits."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from agecomp.arrays import Flags, Floats, multinomial_covariance, shares
from agecomp.intervals import Limits


class Uncertain(NamedTuple):
    """Proportions at the ages that are shown, with how sure they are."""

    proportions: Floats
    covariance: Floats
    limits: Limits


class Doubt(Protocol):
    def widen(self, estimate: Uncertain, pooling: Floats) -> Uncertain:
        """`pooling` is shown ages × fitted ages."""


@dataclass(frozen=True)
class UnagedFish:
    """Bins so far from any aged fish that their ages are little more than a guess."""

    assigned: Floats  # The share of the catch that the estimate puts in each: bins × ages.
    is_possible: Flags  # Bins × ages.
    ceiling: float = 1.0  # On an upper limit. There is none if `assigned` holds numbers of fish.

    def widen(self, estimate: Uncertain, pooling: Floats) -> Uncertain:
        """The limits take in these fish being all of an age, or none of them.

        For the covariance, they are all together worth one fish, whose age is as likely to be any
        that is possible as the one assigned.
        """
        in_bin = self.assigned.sum(axis=1)
        assigned = pooling @ self.assigned.sum(axis=0)
        most = in_bin @ (self.is_possible @ pooling.T > 0)
        lower, upper = estimate.limits
        lower = (lower - assigned).clip(0)
        upper = (upper + (most - assigned).clip(0)).clip(None, self.ceiling)

        evenly = pooling @ (in_bin @ shares(self.is_possible))
        added = in_bin.sum() ** 2 * multinomial_covariance(shares(evenly + assigned))
        return Uncertain(estimate.proportions, estimate.covariance + added, (lower, upper))
