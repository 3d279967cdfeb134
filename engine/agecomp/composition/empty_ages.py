"""Length at an age that is fitted to have no fish.

The data say nothing of it, so a fit leaves it anywhere, even at three times the longest fish. Yet
that age's upper limit rests on it: an age of giants could hide no fish, and one like its neighbours
could hide many. So it is made to follow its neighbours.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from agecomp.arrays import Flags, Floats
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.mixture import NO_GROUP

ROUNDING = 1e-9


def with_empty_ages_settled(fit: MixtureFit) -> MixtureFit:
    """A fit with the same likelihood. The mixture's first term must be the length's."""
    mixture = fit.model
    has_fish = fit.proportions[0] > 0
    # Fish that were picked by their age show its lengths, whatever its share of the catch.
    if has_fish.all() or (mixture.groups == NO_GROUP).any():
        return fit
    theta = fit.theta.copy()
    lower = mixture.parameters.column("lower")
    is_unsettled = np.isinf(mixture.parameters.column("prior_sd"))
    for curve in mixture.terms[0].curves:
        if not is_unsettled[curve.index].any():
            continue
        values, jacobian, _ = curve.slopes(theta)
        may_move = is_unsettled[curve.index]
        if curve.basis is None:  # In a bent curve, two moves would not cancel for long.
            may_move &= ~jacobian[has_fish].any(axis=0)
        places = curve.index[may_move]
        room = theta[places] - lower[places]
        theta[places] += _smoothing_move(values, jacobian[:, may_move], has_fish, room)
        is_unsettled[curve.index] = False  # The SDs' curve may hold the means' parameters too.
    if (theta == fit.theta).all():
        return fit
    x = np.concatenate([fit.optimum.x[: mixture.split], theta])
    return MixtureFit(mixture, replace(fit.optimum, x=x))


def _smoothing_move(values: Floats, jacobian: Floats, has_fish: Flags, room: Floats) -> Floats:
    """The change of parameters that leaves the smoothest curve, and moves no age with fish.

    The smoothest has the least sum of squared steps from age to age. It runs straight across a
    gap, and level beyond the last fish. No parameter may fall by more than its `room`.
    """
    move = np.zeros(len(room))
    is_free = np.ones(len(room), bool)
    while is_free.any():
        unseen = null_space(jacobian[has_fish][:, is_free])  # Free parameters × ways to move.
        if not unseen.size:
            break
        steps = np.diff(values + jacobian @ move)
        effects = np.diff(jacobian[:, is_free] @ unseen, axis=0)
        further = np.zeros(len(room))
        further[is_free] = unseen @ np.linalg.lstsq(effects, -steps)[0]
        further[np.abs(further) < ROUNDING] = 0.0
        # Go as far as the first bound on the way, and stay on it from then on.
        reach = np.full(len(room), np.inf)
        np.divide(room + move, -further, out=reach, where=further < 0)
        move += min(reach.min(), 1.0) * further
        if reach.min() >= 1:
            break
        is_free[reach.argmin()] = False
    return np.maximum(move, -room)
