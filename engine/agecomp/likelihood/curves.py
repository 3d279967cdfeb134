"""Named parameters, and curves that turn them into one value for each true age."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from agecomp.arrays import Floats


@dataclass(frozen=True)
class Parameter:
    name: str
    start: float
    lower: float
    upper: float
    prior_sd: float = np.inf  # Of a Normal prior centred on the start.


@dataclass
class Parameters:
    """The parameters of a model under construction. Asking twice for one name shares it."""

    items: list[Parameter] = field(default_factory=list)
    held: Mapping[str, float] = field(default_factory=dict)  # Values to keep, by name.
    _places: dict[str, int] = field(default_factory=dict)

    def add(
        self, name: str, start: float, lower: float, upper: float, prior_sd: float = np.inf
    ) -> int:
        if name in self.held:
            # A prior this sharp holds the value without changing the shape of any curve.
            start, prior_sd = self.held[name], 1e-7
            lower, upper = min(lower, start / 2), max(upper, start * 2)
        if name not in self._places:
            self._places[name] = len(self.items)
            self.items.append(Parameter(name, float(start), float(lower), float(upper), prior_sd))
        return self._places[name]

    def column(self, attribute: str) -> Floats:
        return np.array([getattr(item, attribute) for item in self.items], float)


@dataclass(frozen=True)
class Curve:
    """A function of some parameters, which it takes on the last axis of a complex stack.

    A complex step gives first derivatives that are exact to rounding, with no algebra to get
    wrong. A `basis` marks a curve as linear, and saves the work.
    """

    places: Sequence[int]
    function: Callable[[np.ndarray], np.ndarray]
    basis: Floats | None = None

    def values(self, theta: Floats) -> Floats:
        return self.function(theta[list(self.places)])

    def jacobian(self, theta: Floats) -> Floats:
        """Derivatives of each age's value (rows) by this curve's parameters (columns)."""
        return self._slopes(theta[list(self.places)]).T if self.basis is None else self.basis

    def curvature(self, theta: Floats, weights: Floats) -> Floats:
        """The Hessian of the weighted sum of the values."""
        x = theta[list(self.places)]
        if self.basis is not None:
            return np.zeros((len(x), len(x)))
        steps = 1e-5 * np.maximum(np.abs(x), 0.01)
        rows = [
            (self._slopes(x + shift) - self._slopes(x - shift)) @ weights
            for shift in np.diag(steps)
        ]
        hessian = np.array(rows) / (2 * steps[:, None])
        return (hessian + hessian.T) / 2

    def _slopes(self, x: Floats) -> Floats:
        return self.function(x + 1e-30j * np.eye(len(x))).imag / 1e-30


def fixed(values: Floats) -> Curve:
    return Curve([], lambda _: np.asarray(values, float))


def linear(places: Sequence[int], basis: Floats, offset: Floats | float = 0.0) -> Curve:
    return Curve(places, lambda x: x @ basis.T + offset, basis)


def formula(places: Sequence[int], function: Callable[..., np.ndarray]) -> Curve:
    """A curve whose function takes its parameters one by one."""
    return Curve(places, lambda x: function(*(x[..., i, None] for i in range(len(places)))))


def interpolation(points: Floats, knots: Floats) -> Floats:
    """The basis that joins values at the knots by straight lines, flat beyond the ends."""
    return np.stack([np.interp(points, knots, unit) for unit in np.eye(len(knots))], axis=1)
