"""Profile-likelihood intervals for proportions (Richards et al. 1992, eq. 1.17)."""

import numpy as np

from agecomp.arrays import Flags, Floats, ratio, shares, standard_errors
from agecomp.intervals import Z
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.mixture import LOWEST_LOG, Mixture
from agecomp.likelihood.newton import Derivatives, invert, maximise
from agecomp.progress import report

NEAR_ZERO = 3.0  # Standard errors from 0, within which the Normal approximation fails.
OVERLAP = 0.003  # Ages whose fish look less alike than this do not trade fish.


class _Proportions:
    """The likelihood of one group's proportions, with every other parameter held."""

    def __init__(self, kernel: Floats, weights: Floats) -> None:
        self.kernel, self.weights = kernel, weights
        self.anchor = weights.clip(0).sum()
        self.power = self.anchor - weights.sum()

    def bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(self.kernel.shape[1]), np.full(self.kernel.shape[1], 10.0)

    def value(self, x: Floats) -> float:
        total = x.sum()
        scale = self.power * np.log(total) - self.anchor * (total - 1)
        return float(self.weights @ np.log(self.kernel @ x) + scale)

    def derivatives(self, x: Floats) -> Derivatives:
        odds, total = self.kernel / (self.kernel @ x)[:, None], x.sum()
        gradient = self.weights @ odds + self.power / total - self.anchor
        return self.value(x), gradient, -(odds.T * self.weights) @ odds - self.power / total**2


def better_limits(
    fit: MixtureFit,
    kind: str,
    blurred: bool,
    pooling: Floats,
    limits: tuple[Floats, Floats],
    group: int = 0,
) -> tuple[Floats, Floats]:
    """Wilson's `limits` suit counted ages. Ages `blurred` by error or length need a profile."""
    if kind == "profile":
        return profile_limits(fit, pooling, group)
    return mend_near_zero(fit, pooling, limits, group) if kind == "auto" and blurred else limits


def profile_limits(fit: MixtureFit, pooling: Floats, group: int = 0) -> tuple[Floats, Floats]:
    """Limits for each row of `pooling`, refitting every parameter."""
    ages, size = fit.model.ages, fit.model.size
    own = np.arange(size) // ages == group
    se = standard_errors(pooling @ fit.proportion_covariance(group) @ pooling.T)
    limits = []
    for row, members in enumerate(pooling):
        report(row / len(pooling))
        chosen = np.zeros(size)
        chosen[own] = members
        limits.append(_limits(fit.model, fit.optimum.x, chosen, own, se[row], _fish(fit, group)))
    lower, upper = np.array(limits).T
    return lower, upper


def mend_near_zero(
    fit: MixtureFit, pooling: Floats, limits: tuple[Floats, Floats], group: int = 0
) -> tuple[Floats, Floats]:
    """Replace the limits of proportions near 0, or beside one at 0, by a quick profile.

    It holds growth and ageing error at their estimates, then widens each side by the variance
    that they add.
    """
    model, p = fit.model, fit.proportions[group]
    rows = model.groups == group
    logs = model.log_kernel(fit.theta)[rows]
    kernel = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), LOWEST_LOG))
    kernel /= (kernel @ p)[:, None]
    weights = model.weights[rows]
    pooled = pooling @ p
    variance = np.diag(pooling @ fit.proportion_covariance(group) @ pooling.T).clip(0)
    added = (variance - _held_variance(fit, pooling, group)).clip(0)
    alike = _overlap(kernel, weights)
    beside_zero = pooling @ (alike[:, p == 0] > 0.5).any(axis=1) > 0
    lower, upper = limits[0].copy(), limits[1].copy()
    for row in np.flatnonzero((pooled <= NEAR_ZERO * np.sqrt(variance)) | beside_zero):
        members = pooling[row] > 0
        if members.any() and not members.all():
            near = (alike[members] > OVERLAP).any(axis=0) | members
            local, x, chosen = _neighbourhood(kernel, weights, p, near, members)
            se, everything = np.sqrt(variance[row]), np.ones(len(x), bool)
            low, high = _limits(local, x, chosen, everything, se, _fish(fit, group))
            reach = Z * np.sqrt(added[row])
            lower[row] = max(pooled[row] - np.hypot(pooled[row] - low, reach), 0.0)
            upper[row] = min(pooled[row] + np.hypot(high - pooled[row], reach), 1.0)
    return lower, upper


def _fish(fit: MixtureFit, group: int) -> float:
    return float(fit.model.weights[fit.model.groups == group].clip(0).sum())


def _held_variance(fit: MixtureFit, pooling: Floats, group: int) -> Floats:
    free = np.flatnonzero(~fit.optimum.on_bound[: fit.model.split])
    jacobian = (pooling @ fit.rescaling(group))[:, free]
    return np.diag(jacobian @ invert(-fit.optimum.hessian[np.ix_(free, free)])[0] @ jacobian.T)


def _overlap(kernel: Floats, weights: Floats) -> Floats:
    """How alike the fish of each pair of ages look, from 0 to 1."""
    looks = shares(kernel)
    products = (looks.T * np.abs(weights)) @ looks
    size = np.sqrt(np.diag(products))
    return ratio(products, size * size[:, None])


def _neighbourhood(
    kernel: Floats, weights: Floats, p: Floats, near: Flags, members: Flags
) -> tuple[_Proportions, Floats, Floats]:
    """The same problem with distant ages, and the rows that only they explain, merged."""
    rest = p[~near].sum()
    if rest == 0:
        return _Proportions(kernel, weights), p, members.astype(float)
    merged = np.column_stack([kernel[:, near], kernel[:, ~near] @ p[~near] / rest])
    touched = merged[:, :-1].max(axis=1) > 1e-4 * merged[:, -1]
    merged = np.vstack([merged[touched], np.eye(merged.shape[1])[-1]])
    counts = np.append(weights[touched], weights[~touched].sum())
    return _Proportions(merged, counts), np.append(p[near], rest), np.append(members[near], 0.0)


def _limits(
    model: Mixture | _Proportions, best: Floats, chosen: Floats, own: Flags, se: float, fish: float
) -> tuple[float, float]:
    estimate = float(chosen @ best / best[own].sum())
    step = Z * se + 2 / fish
    return (
        _limit(model, best, chosen, own, estimate, -step),
        _limit(model, best, chosen, own, estimate, step),
    )


def _limit(
    model: Mixture | _Proportions,
    best: Floats,
    chosen: Floats,
    own: Flags,
    estimate: float,
    step: float,
) -> float:
    """Find where the root of twice the fall in log-likelihood, nearly a line, reaches Z."""
    edge = float(step > 0)
    if abs(estimate - edge) < 1e-9:
        return edge
    peak, x = model.value(best), best
    inside, outside = (estimate, 0.0), None
    # All the fish at one age is so far out that a fit there cannot find its way back.
    target = float(np.clip(estimate + step, 0, (1 + estimate) / 2))
    for _ in range(25):
        x = _fit_at(model, x, chosen - target * own, 1e4 / (target - estimate) ** 2)
        reached = float(chosen @ x / x[own].sum())
        root = np.sqrt(max(2 * (peak - model.value(x)), 0.0))
        if abs(root - Z) < 0.02:
            return float(np.clip(estimate + (reached - estimate) * Z / root, 0, 1))
        if root < Z and (target == edge or target > 0.9999):
            return edge
        inside, outside = ((reached, root), outside) if root < Z else (inside, (reached, root))
        if outside is None:
            stretch = min(Z / max(root, 0.1), 3.0) ** 1.3
            target = float(np.clip(estimate + (target - estimate) * stretch, 0, 0.8 + 0.2 * target))
        else:
            share = np.clip((Z - inside[1]) / (outside[1] - inside[1]), 0.05, 0.95)
            target = inside[0] + share * (outside[0] - inside[0])
    return edge if outside is None else outside[0]


def _fit_at(
    model: Mixture | _Proportions, start: Floats, contrast: Floats, stiffness: float
) -> Floats:
    """The best fit with contrast @ x held near 0. Wherever it ends is on the profile."""

    def value(x: Floats) -> float:
        return model.value(x) - 0.5 * stiffness * float(contrast @ x) ** 2

    def derivatives(x: Floats) -> Derivatives:
        level, gradient, hessian = model.derivatives(x)
        miss = float(contrast @ x)
        return (
            level - 0.5 * stiffness * miss**2,
            gradient - stiffness * miss * contrast,
            hessian - stiffness * np.outer(contrast, contrast),
        )

    return maximise(derivatives, value, start, *model.bounds(), 0.01, 60, precision=1e-4).x
