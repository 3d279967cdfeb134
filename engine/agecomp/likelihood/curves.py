"""Named parameters, and curves that turn them into one value for each true age.

`theta` is the values of all a model's parameters, in the order in which they were added.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints, as_run, square_of

_HOLDING_SD = 1e-7  # A prior this sharp holds a value without changing the shape of any curve.
_COMPLEX_STEP = 1e-30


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
    _curves: dict[str, "Curve"] = field(default_factory=dict)

    def add(
        self, name: str, start: float, lower: float, upper: float, prior_sd: float = np.inf
    ) -> int:
        """Add a parameter, unless it is there already, and give its place in theta."""
        if name in self._places:
            return self._places[name]
        if name in self.held:
            start = self.held[name]
            prior_sd = _HOLDING_SD
            lower = min(lower, start / 2)
            upper = max(upper, start * 2)
        self._places[name] = len(self.items)
        self.items.append(Parameter(name, float(start), float(lower), float(upper), prior_sd))
        return self._places[name]

    def copy(self) -> "Parameters":
        """To add to, for a larger model."""
        return Parameters(list(self.items), self.held, dict(self._places), dict(self._curves))

    def shared(self, name: str, make: Callable[[], "Curve"]) -> "Curve":
        """The first curve of this name. Terms that share a curve share its derivatives too."""
        if name not in self._curves:
            self._curves[name] = make()
        return self._curves[name]

    def column(self, attribute: str) -> Floats:
        """One attribute of every parameter, such as "start"."""
        return np.array([getattr(item, attribute) for item in self.items], float)


class CurveSlopes(NamedTuple):
    """A curve and its derivatives, at some values of its own parameters."""

    values: Floats  # Ages.
    jacobian: Floats  # Ages × its parameters.
    # Takes a weight for each age, and gives the Hessian of Σ weights × values. None if that is 0.
    curvature: Callable[[Floats], Floats] | None


@dataclass(frozen=True, eq=False)
class Curve:
    """A value at each true age, such as mean length, as a function of some parameters.

    Attributes
    ----------
    places
        Where its parameters are in theta.
    function
        Takes those parameters on the last axis, and gives ages on the last axis. It must accept
        complex numbers, and leading axes, since that is how it is differentiated.
    basis
        Ages × its parameters, if the curve is linear in them. That saves the work.
    """

    places: Sequence[int]
    function: Callable[[np.ndarray], np.ndarray]
    basis: Floats | None = None

    @cached_property
    def index(self) -> Ints:
        """`places`, as an array."""
        return np.array(self.places, int)

    @cached_property
    def run(self) -> Ints | slice:
        return as_run(self.index)

    @cached_property
    def square(self) -> tuple[Ints | slice, Ints | slice]:
        """Where its parameters are in a Hessian."""
        return square_of(self.run)

    def values(self, theta: Floats) -> Floats:
        return self.function(theta[self.run])

    def as_linear(self) -> "Curve":
        """The same curve, made quicker. Its function must be linear in its parameters."""
        count = len(self.places)
        offset = self.function(np.zeros(count))
        if not count:
            return fixed(offset)
        return linear(self.places, (self.function(np.eye(count)) - offset).T, offset)

    def slopes(self, theta: Floats) -> CurveSlopes:
        own = theta[self.index]
        if self.basis is not None:
            return CurveSlopes(self.function(own), self.basis, None)
        values, first, second = _differentiated(
            lambda near: self.function(near[..., 0]), own[:, None]
        )
        return CurveSlopes(values, first.T, partial(np.matmul, second))


@dataclass(frozen=True, eq=False)
class _CurveOfCurves(Curve):
    """The chain rule is far quicker than nudging each of a hundred parameters."""

    parts: Sequence[Curve] = ()
    combine: Callable[..., np.ndarray] = np.add

    @cached_property
    def _owner(self) -> Ints:
        """The part that each of its parameters belongs to."""
        return np.repeat(np.arange(len(self.parts)), [len(part.places) for part in self.parts])

    def slopes(self, theta: Floats) -> CurveSlopes:
        parts = [part.slopes(theta) for part in self.parts]
        values, by_part, by_pair = _differentiated(
            lambda near: self.combine(*near.transpose(2, 0, 1, 3)),
            np.array([part.values for part in parts]),
        )
        of_parts = np.concatenate([part.jacobian for part in parts], axis=1)  # Ages × parameters.
        owner = self._owner

        def curvature(weights: Floats) -> Floats:
            rows = []
            for number, part in enumerate(parts):
                row = part.jacobian.T @ (of_parts * (by_pair[number] * weights)[owner].T)
                if part.curvature is not None:
                    row[:, owner == number] += part.curvature(by_part[number] * weights)
                rows.append(row)
            return np.concatenate(rows)

        return CurveSlopes(values, of_parts * by_part[owner].T, curvature)


def _differentiated(
    function: Callable[[np.ndarray], np.ndarray], inputs: Floats
) -> tuple[Floats, Floats, Floats]:
    """The values, first derivatives (inputs × ages) and second ones (inputs × inputs × ages).

    `inputs` is inputs × ages, or inputs × 1. The imaginary part of f(x + ih) is h f′(x), exact to
    rounding, and differences of those slopes give the second derivatives. One call does it all.
    """
    count = len(inputs)
    shifts, imaginary_nudges = _nudges(count)
    steps = 1e-5 * np.maximum(np.abs(inputs), 0.01)
    found = function(inputs + shifts * steps + imaginary_nudges)
    slopes = found.imag / _COMPLEX_STEP
    half_second = (slopes[1 : count + 1] - slopes[count + 1 :]) / (4 * steps[:, None])
    return found[0, 0].real, slopes[0], half_second + half_second.transpose(1, 0, 2)


@cache
def _nudges(count: int) -> tuple[Floats, np.ndarray]:
    """No shift, then each input up, then each down. At every one, each gets an imaginary part."""
    each_in_turn = np.eye(count)[:, :, None]
    shifts = np.concatenate([0 * each_in_turn[:1], each_in_turn, -each_in_turn])
    return shifts[:, None], 1j * _COMPLEX_STEP * each_in_turn


def fixed(values: Floats) -> Curve:
    """A curve with no parameters."""
    return Curve([], partial(_constant, np.asarray(values, float)))


def linear(places: Sequence[int], basis: Floats, offset: Floats | float = 0.0) -> Curve:
    """The curve basis @ parameters + offset, where `basis` is ages × parameters."""
    return Curve(places, partial(_linear_values, basis, offset), basis)


def formula(places: Sequence[int], function: Callable[..., np.ndarray]) -> Curve:
    """A curve whose function takes its parameters one by one."""
    return Curve(places, partial(_one_by_one, function))


def combined(parts: Sequence[Curve], combine: Callable[..., np.ndarray]) -> Curve:
    """At each age, a function of the values of other curves, which share no parameters."""
    places = [place for part in parts for place in part.places]
    return _CurveOfCurves(places, partial(_of_parts, parts, combine), None, parts, combine)


def interpolation(points: Floats, knots: Floats) -> Floats:
    """The basis (points × knots) that joins the knots by straight lines, flat beyond the ends."""
    return np.stack([np.interp(points, knots, unit) for unit in np.eye(len(knots))], axis=1)


# These are functions of the module, and not lambdas, so that a curve can be pickled.


def _constant(values: Floats, own: np.ndarray) -> Floats:
    return values


def _linear_values(basis: Floats, offset: Floats | float, own: np.ndarray) -> np.ndarray:
    return own @ basis.T + offset


def _one_by_one(function: Callable[..., np.ndarray], own: np.ndarray) -> np.ndarray:
    arguments = [own[..., place, None] for place in range(own.shape[-1])]
    return function(*arguments)


def _of_parts(
    parts: Sequence[Curve], combine: Callable[..., np.ndarray], own: np.ndarray
) -> np.ndarray:
    values = []
    first = 0
    for part in parts:
        values.append(part.function(own[..., first : first + len(part.places)]))
        first += len(part.places)
    return combine(*values)
