"""Maximum-likelihood proportions of known components, for many samples at once.

This is Richards' question 5 and Kimura and Chikuni's iterated key. The problem is convex, so an
interior-point method ends at the optimum in about twenty steps, where EM can take thousands.
"""

import numpy as np

from agecomp.arrays import Floats, shares

MOST_STEPS = 100
FINAL_GAP = 1e-14
GRADIENT_TOLERANCE = 1e-9


def mixture_proportions(chances: Floats, counts: Floats) -> Floats:
    """The p ≥ 0 with Σp = 1 that maximises Σ counts × log(chances @ p).

    `chances` is (outcomes, ages) and `counts` is (outcomes); either may have leading axes of
    separate problems. A problem with no counts gives zeros.
    """
    weights = shares(counts)[..., None, :]
    kernel = chances / np.maximum(chances.max(axis=-1, keepdims=True), 1e-300) + 1e-100
    size = kernel.shape[-1]
    shape = (*np.broadcast_shapes(kernel.shape[:-2], weights.shape[:-2]), size, 1)
    # With the penalty −Σp in place of the constraint, the optimum sums to 1 by itself.
    p, slack = np.full(shape, 1 / size), np.ones(shape)
    identity = np.eye(size)
    for _ in range(MOST_STEPS):
        odds = kernel / (kernel @ p)
        weighted = odds.mT * weights
        gradient = weighted.sum(axis=-1, keepdims=True) - 1
        gap = (p * slack).sum(axis=-2, keepdims=True) / size
        misfit = np.abs(gradient + slack).max(axis=-2, keepdims=True)
        if gap.max() < FINAL_GAP and misfit.max() < GRADIENT_TOLERANCE:
            break
        # The barrier waits for the gradient, or a proportion can be trapped near 0.
        barrier = np.maximum(gap * np.clip(misfit, 0.02, 0.5), FINAL_GAP / 10)
        stiffness = slack / p
        hessian = weighted @ odds + identity * (stiffness + 1e-12)
        step = np.linalg.solve(hessian, gradient + barrier / p)
        slack_step = barrier / p - slack - stiffness * step
        p = p + _reach(p, step) * step
        slack = slack + _reach(slack, slack_step) * slack_step
    p = np.where(p < 1e-3 * slack, 0.0, p)
    return shares(p[..., 0]) * (weights.sum(axis=-1) > 0)


def _reach(values: Floats, step: Floats) -> Floats:
    """The share of the step that keeps every value above 0."""
    return 0.99 / np.maximum((-step / values).max(axis=-2, keepdims=True), 0.99)
