"""Richards' bent line as a curve with exact derivatives, since most reader models have one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from agecomp.ageing_error import bent_line
from agecomp.arrays import Floats
from agecomp.likelihood.curves import Curve, CurveSlopes, formula

NEARLY_STRAIGHT = 0.01  # α × the span. Below it, the exact derivatives lose their digits.


def bent_curve(places: Sequence[int], years: Floats) -> Curve:
    """`bent_line`, whose first value, last value and α are at `places`."""
    plain = formula(places, partial(bent_line, years))
    return _BentCurve(places, plain.function, None, years.astype(float), max(float(years.max()), 1))


@dataclass(frozen=True, eq=False)
class _BentCurve(Curve):
    years: Floats = field(default_factory=lambda: np.zeros(0))
    span: float = 1.0

    def values(self, theta: Floats) -> Floats:
        first, last, alpha = theta[self.run].tolist()
        if abs(alpha) * self.span < NEARLY_STRAIGHT:
            return super().values(theta)
        return first + (last - first) * self._bend(alpha)

    def slopes(self, theta: Floats) -> CurveSlopes:
        first, last, alpha = theta[self.run].tolist()
        if abs(alpha) * self.span < NEARLY_STRAIGHT:
            return super().slopes(theta)
        # The bend is b = (1 − e^(−α years)) / (1 − e^(−α span)), and each part is differentiated.
        bend = self._bend(alpha)
        divisor = -np.expm1(-alpha * self.span)
        of_top = self.years * np.exp(-alpha * self.years) / divisor
        of_divisor = self.span * np.exp(-alpha * self.span) / divisor
        by_alpha = of_top - of_divisor * bend
        by_alpha_twice = of_divisor * (self.span * bend - 2 * by_alpha) - self.years * of_top
        rise = last - first

        def curvature(weights: Floats) -> Floats:
            mixed = weights @ by_alpha
            twice = rise * (weights @ by_alpha_twice)
            return np.array([[0, 0, -mixed], [0, 0, mixed], [-mixed, mixed, twice]])

        jacobian = np.array([1 - bend, bend, rise * by_alpha]).T
        return CurveSlopes(first + rise * bend, jacobian, curvature)

    def _bend(self, alpha: float) -> Floats:
        return np.expm1(-alpha * self.years) / np.expm1(-alpha * self.span)
