"""Maximum-likelihood proportions of known components, for many samples at once.

This is Richards' question 5 and Kimura and Chikuni's iterated key. The problem is convex, so an
interior-point method ends at the optimum in about a dozen steps, where EM can take thousands. The
method is that of `newton.py`, with 0 as the only bound and no need to shorten a step.
"""

import numpy as np

from agecomp.arrays import Floats, shares

_MOST_SIMPLEX_STEPS = 100
_EM_STEPS = 10
_FIRST_GAP = 1e-3
FULL_PRECISION = 1e-14
BOOTSTRAP_PRECISION = 1e-7  # It leaves a proportion right to under 1% of its standard error.


def mixture_proportions(
    chances: Floats, counts: Floats, precision: float = FULL_PRECISION
) -> Floats:
    """The p to maximise Σ counts × log(chances @ p) (Richards et al. 1992, eqs. 1.25 and [4.9]).

    `chances` is outcomes × ages, and `counts` has one number for each outcome. Either may have
    leading axes of separate problems. Each problem's proportions are 0 or more and sum to 1, but
    one with no counts gives zeros. With lengths as the outcomes, this maximises eq. A4 of Morton
    and Bravington (2003).
    """
    weights = shares(counts)[..., None]
    # Scaling a row changes no proportion. The floor keeps every outcome possible.
    scaled = chances / np.maximum(chances.max(axis=-1, keepdims=True), 1e-300) + 1e-100
    ages = scaled.shape[-1]
    problems = np.broadcast_shapes(scaled.shape[:-2], counts.shape[:-1])
    # Each problem's vectors are columns, ages × 1, so that @ and solve work on all at once.
    proportions = np.full((*problems, ages, 1), 1 / ages)
    # A few steps of EM are far cheaper than Newton's, and give each proportion its scale.
    for _ in range(_EM_STEPS):
        scores = scaled.mT @ (weights / (scaled @ proportions))
        proportions = proportions * scores + 1e-100
    proportions += _FIRST_GAP
    push = _FIRST_GAP / proportions  # Of the bound at 0: its Lagrange multiplier.
    roots = np.sqrt(weights)
    for _ in range(_MOST_SIMPLEX_STEPS):
        # Outcomes × ages: the odds, each times the root of its outcome's weight.
        odds = scaled * (roots / (scaled @ proportions))
        # With the penalty −Σp in place of the constraint, the optimum sums to 1 by itself.
        gradient = odds.mT @ roots - 1

        # At the optimum, each age has no proportion or no push, and the push balances the gradient.
        gap = (proportions * push).sum(axis=-2, keepdims=True) / ages
        imbalance = np.abs(gradient + push).max(axis=-2, keepdims=True)
        if gap.max() < precision and imbalance.max() < precision**0.64:
            break

        # The barrier waits for the gradient, or a proportion can be trapped near 0.
        barrier = np.maximum(gap * np.clip(imbalance, 0.02, 0.5), precision / 10)
        stiffness = push / proportions
        information = odds.mT @ odds
        information.reshape(*problems, -1)[..., :: ages + 1] += stiffness[..., 0] + 1e-12
        step = np.linalg.solve(information, gradient + barrier / proportions)
        push_step = barrier / proportions - push - stiffness * step
        proportions = _stepped(proportions, step)
        push = _stepped(push, push_step)

    on_bound = proportions < 1e-3 * push
    proportions = np.where(on_bound, 0.0, proportions)[..., 0]
    has_counts = weights.sum(axis=-2) > 0
    return np.where(has_counts, shares(proportions), 0.0)


def _stepped(values: Floats, step: Floats) -> Floats:
    """Take all of each problem's step, or as much as takes no value over 99% of the way to 0."""
    steepest_fall = (-step / values).max(axis=-2, keepdims=True)
    share = 0.99 / np.maximum(steepest_fall, 0.99)
    return values + share * step
