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
        self._split = len(totals) * ages
        self._groups = [
            _Group(slice(group * ages, (group + 1) * ages), float(anchor - total), float(anchor))
            for group, (total, anchor) in enumerate(zip(totals, anchors, strict=True))
        ]
        self._prior_centre = parameters.column("start")
        self._prior_precision = parameters.column("prior_sd") ** -2.0
        self._has_priors = bool(self._prior_precision.any())

    def value(self, x: Floats) -> float:
        value = 0.0
        for own, power, anchor in self._groups:
            value += _pull_towards_one(float(x[own].sum()), power, anchor)
        if self._has_priors:
            value += self._log_prior(x)
        return value

    def derivatives(self, x: Floats) -> Derivatives:
        value = 0.0
        gradient = np.zeros(len(x))
        hessian = np.zeros((len(x), len(x)))
        for own, power, anchor in self._groups:
            total = float(x[own].sum())
            value += _pull_towards_one(total, power, anchor)
            gradient[own] = power / total - anchor
            hessian[own, own] = -power / total**2
        if self._has_priors:
            theta = slice(self._split, None)
            value += self._log_prior(x)
            gradient[theta] = -self._prior_precision * (x[theta] - self._prior_centre)
            np.fill_diagonal(hessian[theta, theta], -self._prior_precision)
        return Derivatives(value, gradient, hessian)

    def _log_prior(self, x: Floats) -> float:
        from_centre = x[self._split :] - self._prior_centre
        return -0.5 * float(self._prior_precision @ from_centre**2)


def _pull_towards_one(total: float, power: float, anchor: float) -> float:
    return power * math.log(total) - anchor * (total - 1)
