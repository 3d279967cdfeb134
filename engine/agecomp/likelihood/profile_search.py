"""Finding where the profile likelihood of one proportion falls to its 95% limit."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from agecomp.arrays import Flags, Floats
from agecomp.intervals import Z
from agecomp.likelihood.newton import Derivatives, maximise

_MOST_PROBES = 25


class Likelihood(Protocol):
    """A `Mixture`, or a quicker stand-in for one."""

    def bounds(self) -> tuple[Floats, Floats]: ...

    def value(self, x: Floats) -> float: ...

    def derivatives(self, x: Floats) -> Derivatives: ...


@dataclass(frozen=True)
class PooledShare:
    """The proportion to profile: some ages' share of their group. Both arrays run over x."""

    chosen: Floats  # 1 at those ages, and 0 elsewhere.
    group: Flags  # All the group's ages.

    def at(self, x: Floats) -> float:
        return float(self.chosen @ x / x[self.group].sum())


class _Probe(NamedTuple):
    """A point on the profile."""

    share: float
    root: float  # Its `likelihood_ratio_root`.


def likelihood_ratio_root(peak: float, value: float) -> float:
    """The root of twice the fall in log-likelihood (Richards et al. 1992, eq. 1.17).

    The paper's contour is where twice the fall is χ² with one degree of freedom, so where this is
    Z. Unlike the fall itself, it is nearly a straight line in the proportion.
    """
    return float(np.sqrt(max(2 * (peak - value), 0.0)))


def fit_with_share_held(
    model: Likelihood,
    start: Floats,
    share: PooledShare,
    target: float,
    stiffness: float,
    to_beat: float | None = None,
) -> Floats:
    """The best x with the share held near a target (Richards et al. 1992, eq. 1.14).

    A spring of this `stiffness` holds it. Wherever the share ends, the fit is on the profile.
    With `to_beat`, the start must be near, and the fit only settles whether it reaches that.
    """
    contrast = share.chosen - target * share.group  # contrast @ x is 0 on the target.

    def value(x: Floats) -> float:
        return model.value(x) - 0.5 * stiffness * float(contrast @ x) ** 2

    def derivatives(x: Floats) -> Derivatives:
        free = model.derivatives(x)
        miss = float(contrast @ x)
        return Derivatives(
            free.value - 0.5 * stiffness * miss**2,
            free.gradient - stiffness * miss * contrast,
            free.hessian - stiffness * np.outer(contrast, contrast),
        )

    lower, upper = model.bounds()
    if to_beat is None:
        return maximise(derivatives, value, start, lower, upper, 0.01, 60, precision=1e-4).x
    return maximise(derivatives, value, start, lower, upper, 1e-3, 60, 1e-3, to_beat).x


def search_limits(
    model: Likelihood, best: Floats, share: PooledShare, se: float, fish: float
) -> tuple[float, float]:
    """The lower and upper limit, from the optimum `best`. `se` and `fish` set the first try."""
    first_step = Z * se + 2 / fish  # An estimate of 0 has an SE of 0, but must still take a step.
    lower = _search_one_side(model, best, share, -first_step)
    upper = _search_one_side(model, best, share, first_step)
    return lower, upper


def limit_towards(
    model: Likelihood, best: Floats, share: PooledShare, target: float, start: Floats
) -> float:
    """The target if the interval holds it, or else roughly the limit. It takes one fit."""
    estimate = share.at(best)
    peak = model.value(best)
    stiffness = 1e4 / (target - estimate) ** 2
    x = fit_with_share_held(model, start, share, target, stiffness, to_beat=peak - Z**2 / 2 - 0.1)
    root = likelihood_ratio_root(peak, model.value(x))
    # The spring leaves the share a little short, and the root is nearly a straight line.
    root *= (target - estimate) / (share.at(x) - estimate)
    return target if root <= Z else estimate + (target - estimate) * Z / root


def _search_one_side(model: Likelihood, best: Floats, share: PooledShare, step: float) -> float:
    """Probe outward until the root passes Z, then close in from both sides."""
    estimate = share.at(best)
    edge = 1.0 if step > 0 else 0.0
    if abs(estimate - edge) < 1e-9:
        return edge
    peak = model.value(best)
    inside = _Probe(estimate, root=0.0)
    outside = None
    # All the fish at one age is so far out that a fit there cannot find its way back.
    target = float(np.clip(estimate + step, 0, (1 + estimate) / 2))
    x = best
    for _ in range(_MOST_PROBES):
        x = fit_with_share_held(model, x, share, target, stiffness=1e4 / (target - estimate) ** 2)
        probe = _Probe(share.at(x), likelihood_ratio_root(peak, model.value(x)))
        if abs(probe.root - Z) < 0.02:  # Near enough to go the rest of the way on a straight line.
            return float(np.clip(estimate + (probe.share - estimate) * Z / probe.root, 0, 1))
        if probe.root < Z:
            if target == edge or target > 0.9999:
                return edge
            inside = probe
        else:
            outside = probe
        if outside is None:
            target = _further_out(estimate, target, probe.root)
        else:
            target = _between(inside, outside)
    return edge if outside is None else outside.share


def _further_out(estimate: float, target: float, root: float) -> float:
    """Aim a little past where a straight line would reach Z, and stay short of 1."""
    stretch = min(Z / max(root, 0.1), 3.0) ** 1.3
    return float(np.clip(estimate + (target - estimate) * stretch, 0, 0.8 + 0.2 * target))


def _between(inside: _Probe, outside: _Probe) -> float:
    """Where the line through two probes reaches Z, kept clear of both."""
    fraction = np.clip((Z - inside.root) / (outside.root - inside.root), 0.05, 0.95)
    return float(inside.share + fraction * (outside.share - inside.share))
