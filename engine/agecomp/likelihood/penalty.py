"""What the optimiser adds to the log-likelihood: a pull of Σp towards 1, and any priors.

The optimiser knows only bounds, so a group's proportions are free to have any sum S. Rescaling
them takes W log S from the log-likelihood, where W is the sum of the group's weights. Every S then
fits equally well, so A log S − A (S − 1) is added, which peaks at S = 1. The anchor A is the sum
of the positive weights. Where none is negative the logs cancel, and what is left is the Lagrange
term of Morton and Bravington (2003, section 6.1.1).
"""

import numpy as np

from agecomp.arrays import Floats
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.newton import Derivatives


class Penalty:
    """`totals` holds each group's W, and `anchors` its A. The argument x is the mixture's."""

    def __init__(self, totals: Floats, anchors: Floats, ages: int, parameters: Parameters) -> None:
        self._ages = ages
        self._split = len(totals) * ages
        self._anchors = anchors
        self._powers = anchors - totals
        self._prior_centre = parameters.column("start")
        self._prior_precision = parameters.column("prior_sd") ** -2.0
        self._prior_curvature = np.concatenate([np.zeros(self._split), -self._prior_precision])

    def value(self, x: Floats) -> float:
        sums = self._sums(x)
        from_centre = x[self._split :] - self._prior_centre
        rescaling = self._powers @ np.log(sums) - self._anchors @ (sums - 1)
        return float(rescaling - 0.5 * self._prior_precision @ from_centre**2)

    def derivatives(self, x: Floats) -> Derivatives:
        sums = self._sums(x)
        from_centre = x[self._split :] - self._prior_centre
        by_proportions = np.repeat(self._powers / sums - self._anchors, self._ages)
        by_parameters = -self._prior_precision * from_centre
        hessian = np.diag(self._prior_curvature)
        for group, bend in enumerate(self._powers / sums**2):
            own = slice(group * self._ages, (group + 1) * self._ages)
            hessian[own, own] = -bend
        return Derivatives(self.value(x), np.concatenate([by_proportions, by_parameters]), hessian)

    def _sums(self, x: Floats) -> Floats:
        return x[: self._split].reshape(-1, self._ages).sum(axis=1)
