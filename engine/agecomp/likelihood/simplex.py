"""Maximum-likelihood proportions of known components, for many samples at once.

This is Richards' question 5 and Kimura and Chikuni's iterated key. The problem is convex, so an
interior-point method ends at the optimum in about a dozen steps, where EM can take thousands. The
method is that of `newton.py`, with 0 as the only bound and no need to shorten a step.
"""

import math

import numpy as np

from agecomp.arrays import Floats, shares

_MOST_SIMPLEX_STEPS = 100
_EM_STEPS = 10
_FIRST_GAP = 1e-3
_WORTH_SIFTING = 0.75  # Solved problems are dropped once under this share are left.
FULL_PRECISION = 1e-14


def mixture_proportions(chances: Floats, counts: Floats) -> Floats:
    """The p to maximise Σ counts × log(chances @ p) (Richards et al. 1992, eqs. 1.25 and [4.9]).

    `chances` is outcomes × ages, and `counts` has one number for each outcome. Either may have
    leading axes of separate problems. Each problem's proportions are 0 or more and sum to 1, but
    one with no counts gives zeros. With lengths as the outcomes, this maximises eq. A4 of Morton
    and Bravington (2003).
    """
    weights = shares(counts)
    scaled = scaled_chances(chances)
    ages = scaled.shape[-1]
    problems = np.broadcast_shapes(scaled.shape[:-2], counts.shape[:-1])
    proportions = np.full((*problems, ages, 1), 1 / ages)
    # A few steps of EM are far cheaper than Newton's, and give each proportion its scale.
    for _ in range(_EM_STEPS):
        scores = scaled.mT @ (weights[..., None] / (scaled @ proportions))
        proportions = proportions * scores + 1e-100
    return interior_point(scaled, weights, proportions[..., 0], _FIRST_GAP, FULL_PRECISION)


def scaled_chances(chances: Floats) -> Floats:
    """Scaling a row changes no proportion. The floor keeps every outcome possible."""
    return chances / np.maximum(chances.max(axis=-1, keepdims=True), 1e-300) + 1e-100


def interior_point(
    chances: Floats, weights: Floats, start: Floats, first_gap: float, precision: float
) -> Floats:
    """From the proportions `start`, until the barrier has shrunk from `first_gap` to `precision`.

    The `weights` of the outcomes sum to 1, or to 0.
    """
    problems = start.shape[:-1]
    ages = start.shape[-1]
    found = np.empty((math.prod(problems), ages))
    unsolved = np.arange(len(found))
    # Each problem's vectors are columns, so that @ and solve work on all at once.
    chances = np.broadcast_to(chances, (*problems, *chances.shape[-2:]))
    chances = chances.reshape(len(found), -1, ages)
    roots = np.broadcast_to(np.sqrt(weights), (*problems, weights.shape[-1]))
    roots = roots.reshape(len(found), -1, 1)
    proportions = start.reshape(-1, ages, 1) + first_gap
    push = first_gap / proportions  # Of the bound at 0: its Lagrange multiplier.
    for steps_taken in range(_MOST_SIMPLEX_STEPS):
        # Outcomes × ages: the odds, each times the root of its outcome's weight.
        odds = chances * (roots / (chances @ proportions))
        # With the penalty −Σp in place of the constraint, the optimum sums to 1 by itself.
        gradient = odds.mT @ roots - 1
        if steps_taken == 0:
            push = np.maximum(push, -gradient)

        # At the optimum, each age has no proportion or no push, and the push balances the gradient.
        gap = (proportions * push).sum(axis=1, keepdims=True) / ages
        imbalance = np.abs(gradient + push).max(axis=1, keepdims=True)
        found[unsolved] = np.where(proportions < 1e-3 * push, 0.0, proportions)[..., 0]
        goes_on = ((gap >= precision) | (imbalance >= precision**0.64)).ravel()
        if not goes_on.any():
            break
        if goes_on.mean() < _WORTH_SIFTING:
            of_problems = (unsolved, chances, roots, proportions, push)
            unsolved, chances, roots, proportions, push = (part[goes_on] for part in of_problems)
            of_step = (odds, gradient, gap, imbalance)
            odds, gradient, gap, imbalance = (part[goes_on] for part in of_step)

        # The barrier waits for the gradient, or a proportion can be trapped near 0.
        barrier = np.maximum(gap * np.clip(imbalance, 0.02, 0.5), precision / 10)
        stiffness = push / proportions
        information = odds.mT @ odds
        information.reshape(len(odds), -1)[:, :: ages + 1] += stiffness[..., 0] + 1e-12
        step = np.linalg.solve(information, gradient + barrier / proportions)
        push_step = barrier / proportions - push - stiffness * step
        proportions = _stepped(proportions, step)
        push = _stepped(push, push_step)

    has_counts = weights.sum(axis=-1, keepdims=True) > 0
    return np.where(has_counts, shares(found.reshape(start.shape)), 0.0)


def _stepped(values: Floats, step: Floats) -> Floats:
    """Take all of each problem's step, or as much as takes no value over 99% of the way to 0."""
    steepest_fall = (-step / values).max(axis=-2, keepdims=True)
    share = 0.99 / np.maximum(steepest_fall, 0.99)
    return values + share * step
