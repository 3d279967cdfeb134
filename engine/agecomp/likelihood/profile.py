"""Profile-likelihood intervals for proportions: in full, or quickly for those near 0.

`pooling` sums the fitted ages into those that are reported, such as a plus group. It is reported
ages × fitted ages, and there is a pair of limits for each of its rows.
"""

import numpy as np

from agecomp.arrays import Floats, standard_errors
from agecomp.intervals import Limits, Z
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.newton import invert
from agecomp.likelihood.profile_search import PooledShare, search_limits
from agecomp.likelihood.quick_profile import QuickProfile
from agecomp.progress import report

NEAR_ZERO = 3.0  # Standard errors from 0, within which the Normal approximation fails.


def better_limits(
    fit: MixtureFit,
    kind: str,
    blurred: bool,
    pooling: Floats,
    limits: Limits,
    group: int = 0,
    truth: Floats | None = None,
) -> Limits:
    """Wilson's `limits` suit counted ages. Ages `blurred` by error or length need a profile.

    `kind` is the user's choice of `intervals`. With a simulation's `truth` at the reported ages,
    the limits need only be right about whether they cover it.
    """
    if kind == "profile":
        return profile_limits(fit, pooling, group)
    if kind == "auto" and blurred:
        return mend_near_zero(fit, pooling, limits, group, truth)
    return limits


def profile_limits(fit: MixtureFit, pooling: Floats, group: int = 0) -> Limits:
    """Limits for each reported age, refitting every parameter."""
    in_group = np.zeros(fit.model.size, bool)
    in_group[fit.model.places_of(group)] = True
    se = standard_errors(pooling @ fit.proportion_covariance(group) @ pooling.T)
    fish = _fish_in(fit, group)
    limits = []
    for reported, members in enumerate(pooling):
        report(reported / len(pooling))
        chosen = np.zeros(fit.model.size)
        chosen[in_group] = members
        share = PooledShare(chosen, in_group)
        limits.append(search_limits(fit.model, fit.optimum.x, share, se[reported], fish))
    lower, upper = np.array(limits).T
    return lower, upper


def mend_near_zero(
    fit: MixtureFit, pooling: Floats, limits: Limits, group: int = 0, truth: Floats | None = None
) -> Limits:
    """Replace the limits of proportions near 0, or beside one at 0, by a quick profile.

    It holds growth and ageing error at their estimates, then widens each side by the variance
    that they add.
    """
    proportions = fit.proportions[group]
    held = QuickProfile(fit, group)
    estimates = pooling @ proportions
    variance = np.diag(pooling @ fit.proportion_covariance(group) @ pooling.T).clip(0)
    se = np.sqrt(variance)
    held_variance = variance
    if len(fit.theta):
        held_variance = _variance_with_parameters_held(fit, pooling, group)
    added_variance = (variance - held_variance).clip(0)
    like_an_empty_age = (held.overlap[:, proportions == 0] > 0.5).any(axis=1)
    needs_mending = (estimates <= NEAR_ZERO * se) | (pooling @ like_an_empty_age > 0)

    members = pooling > 0
    mended = np.flatnonzero(needs_mending & members.any(axis=1) & ~members.all(axis=1))
    estimates = estimates[mended]
    added_reach = Z * np.sqrt(added_variance[mended])
    if truth is None:
        fish = _fish_in(fit, group)
        found = [held.limits(members[row], se[row], fish) for row in mended]
        low, high = np.reshape(found, (-1, 2)).T
    else:
        # How far the profile must reach for its widened limit to pass the truth.
        misses = truth[mended] - estimates
        needed = np.sign(misses) * np.sqrt((misses**2 - added_reach**2).clip(0))
        reached = held.limits_towards(members[mended], estimates + needed * (1 + 1e-9))
        low = np.minimum(reached, estimates)
        high = np.maximum(reached, estimates)
    lower, upper = (side.copy() for side in limits)
    lower[mended] = np.maximum(estimates - np.hypot(estimates - low, added_reach), 0.0)
    upper[mended] = np.minimum(estimates + np.hypot(high - estimates, added_reach), 1.0)
    return lower, upper


def _variance_with_parameters_held(fit: MixtureFit, pooling: Floats, group: int) -> Floats:
    free = np.flatnonzero(~fit.optimum.on_bound[: fit.model.split])
    covariance, _ = invert(-fit.optimum.hessian[np.ix_(free, free)])
    jacobian = (pooling @ fit.rescaling(group))[:, free]
    return np.diag(jacobian @ covariance @ jacobian.T)


def _fish_in(fit: MixtureFit, group: int) -> float:
    weights = fit.model.weights[fit.model.groups == group]
    return float(weights.clip(0).sum())
