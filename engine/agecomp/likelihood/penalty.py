"""What the optimiser adds to the log-likelihood: a pull of Σp towards 1, and any priors.

The optimiser knows only bounds, so a group's proportions are free to have any sum S. Rescaling
them takes W log S from the log-likelihood, where W is the sum of the group's weights. Every S then
fits equally well, so A log S − A (S − 1) is added, which peaks at S = 1. The anchor A is the sum
of the positive weights. Where none is negative the logs cancel, and what is left is the Lagrange
term of Morton and Bravington (2003, section 6.1.1).
"""

import math
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.newton import Derivatives


class _Group(NamedTuple):
    places: slice  # Of its proportions in x.
    power: float  # A − W.
    anchor: float


class Penalty:
    """`totals` holds each group's W, and `anchors` its A. The argument x is the mixture's."""

    def __init__(self, totals: Floats, anchors: Floats, ages: int, parameters: Parameters) -> None:
        self._ages = ages
        self._split = len(totals) * ages
        self._groups = [
            _Group(slice(group * ages, (group + 1) * ages), float(anchor - total), float(anchor))
            for group, (total, anchor) in enumerate(zip(totals, anchors, strict=True))
        ]
        self._prior_centre = parameters.column("start")
        self._prior_precision = parameters.column("prior_sd") ** -2.0
        self._prior_curvature = np.concatenate([np.zeros(self._split), -self._prior_precision])

    def value(self, x: Floats) -> float:
        return self._value(self._sums(x), x[self._split :] - self._prior_centre)

    def derivatives(self, x: Floats) -> Derivatives:
        sums = self._sums(x)
        from_centre = x[self._split :] - self._prior_centre
        gradient = np.empty(len(x))
        gradient[self._split :] = -self._prior_precision * from_centre
        hessian = np.diag(self._prior_curvature)
        for (own, power, anchor), total in zip(self._groups, sums, strict=True):
            gradient[own] = power / total - anchor
            hessian[own, own] = -power / total**2
        return Derivatives(self._value(sums, from_centre), gradient, hessian)

    def _value(self, sums: list[float], from_centre: Floats) -> float:
        value = -0.5 * float(self._prior_precision @ from_centre**2)
        for (_, power, anchor), total in zip(self._groups, sums, strict=True):
            value += power * math.log(total) - anchor * (total - 1)
        return value

    def _sums(self, x: Floats) -> list[float]:
        return x[: self._split].reshape(-1, self._ages).sum(axis=1).tolist()
