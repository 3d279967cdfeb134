"""Derivatives of a term's table by central differences, where exact ones would be hard to read."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from agecomp.arrays import Floats
from agecomp.likelihood.curves import Curve
from agecomp.likelihood.terms import LogTable, Term

RELATIVE_STEP = 1e-4
LEAST_SCALE = 0.3  # So a bound on a curve's values must leave 3e-5 of room.


def differenced_term(
    seen: csr_array, curves: Sequence[Curve], logs_at: Callable[..., Floats]
) -> Term:
    """`logs_at` takes each curve's values, and gives the log chances as outcomes × ages."""
    return Term(seen, curves, differenced_table(curves, logs_at), logs_at)


def differenced_table(
    curves: Sequence[Curve], logs_at: Callable[..., Floats], last_scale: float = LEAST_SCALE
) -> Callable[..., LogTable]:
    """A last curve that has room for it may take a longer step, which loses less to rounding."""
    scales = [*[LEAST_SCALE] * (len(curves) - 1), last_scale]
    fitted = [place for place, curve in enumerate(curves) if len(curve.places)]
    return partial(_with_derivatives, logs_at, fitted, scales)


def _with_derivatives(
    logs_at: Callable[..., Floats], fitted: list[int], scales: list[float], *values: Floats
) -> LogTable:
    """A true age depends only on its own values, so all move at once."""
    steps = [
        RELATIVE_STEP * np.maximum(np.abs(value), scale)
        for value, scale in zip(values, scales, strict=True)
    ]

    def moved(places: Sequence[int], sign: int) -> Floats:
        nudged = list(values)
        for place in places:
            nudged[place] = values[place] + sign * steps[place]
        return logs_at(*nudged)

    logs = logs_at(*values)
    size = len(values) if fitted else 0
    first = np.zeros((*logs.shape, size))
    second = np.zeros((*logs.shape, size, size))
    bends = {}
    for place in fitted:
        up = moved([place], +1)
        down = moved([place], -1)
        bends[place] = up + down - 2 * logs
        first[..., place] = (up - down) / (2 * steps[place])
        second[..., place, place] = bends[place] / steps[place] ** 2
    for one, other in combinations(fitted, 2):
        joint_bend = moved([one, other], +1) + moved([one, other], -1) - 2 * logs
        mixed = (joint_bend - bends[one] - bends[other]) / (2 * steps[one] * steps[other])
        second[..., one, other] = mixed
        second[..., other, one] = mixed
    return LogTable(logs, first, second)
