"""Newton's method within bounds, by a primal-dual interior point.

Each step climbs the log-likelihood plus barrier × Σ log(room), where the room is the distance to
each bound. The barrier shrinks as the climb levels off. It keeps proportions off 0 until the end,
so no fish is ever impossible on the way. The push of a bound is its Lagrange multiplier, which
settles at barrier / room.

Arrays about the bounds have two rows: the lower bounds, then the upper.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, is_positive_definite
from agecomp.likelihood.steps import Parabolas, unit_diagonal_scale
from agecomp.progress import report

FINE = 1e-9  # A precision, in log-likelihood.
CONVERGED_SLOPE = 1e-3  # In log-likelihood per standard error.
_INWARD = np.array([[1.0], [-1.0]])  # The way from each kind of bound into the allowed range.
_MOST_SHORTENINGS = 30
_RECENT_STEPS = 3
_FLAT = 1e-9  # A curvature, where that of each of x alone is 1.
_LAST_STEP = 10  # Near a peak, a step leaves less than this part of what it had to gain.


class Derivatives(NamedTuple):
    value: float
    gradient: Floats
    hessian: Floats


class ScoredDerivatives(NamedTuple):
    """`from_scores` is the part of the Hessian that the products of each fish's gradient make."""

    value: float
    gradient: Floats
    hessian: Floats
    from_scores: Floats | None = None


@dataclass(frozen=True)
class Optimum:
    """Where the climb ended."""

    x: Floats
    value: float
    slopes: Floats
    hessian: Floats
    on_bound: Flags
    gradient: float  # The largest slope not held by a bound, per standard error.
    is_rough: bool = False  # It reached a coarse precision, which was all that was asked.

    @property
    def converged(self) -> bool:
        return self.is_rough or self.gradient < CONVERGED_SLOPE


class _Problem(NamedTuple):
    derivatives: Callable[[Floats], Derivatives | ScoredDerivatives]
    value_of: Callable[[Floats], float]
    bounds: Floats
    least_room: Floats  # Rounding can leave none.

    def room(self, x: Floats) -> Floats:
        return _INWARD * (x - self.bounds)


class _Point(NamedTuple):
    x: Floats
    room: Floats
    log_room: float  # The sum of its logs.
    value: float
    gradient: Floats
    hessian: Floats
    from_scores: Floats | None = None


class _Climbed(NamedTuple):
    point: _Point
    share_of_step: float
    share_of_gain: float  # Of what the slope promised. At a parabola's peak it is a half.


def maximise(
    derivatives: Callable[[Floats], Derivatives | ScoredDerivatives],
    value_of: Callable[[Floats], float],
    start: Floats,
    lower: Floats,
    upper: Floats,
    barrier: float = 0.1,
    most_steps: int = 200,
    precision: float = FINE,
    to_beat: float = -np.inf,
    known_peak: Optimum | None = None,
) -> Optimum:
    """Maximise a log-likelihood within finite bounds.

    Parameters
    ----------
    derivatives
        Gives the value, gradient and Hessian at x. If they are scored, the climb leans on that.
    value_of
        Gives the value alone, which is quicker.
    start, lower, upper
        The first x, and its bounds.
    barrier
        Its first size. From a start near the optimum, make it small.
    most_steps
        The climb stops here, converged or not.
    precision
        The last size of the barrier, and about how far below its peak each of x may leave the
        value.
    to_beat
        The climb stops early once its peak is plainly lower than this.
    known_peak
        The climb stops early once it is plainly on its way there.
    """
    bounds = np.array([lower, upper])
    problem = _Problem(derivatives, value_of, bounds, 1e-16 * np.abs(bounds) + 1e-300)
    margin = np.minimum(1e-3 * barrier * np.maximum(np.abs(start), 0.01), (upper - lower) / 4)
    x = np.clip(start, lower + margin, upper - margin)
    room = problem.room(x)
    here = _Point(x, room, np.log(room).sum(), *derivatives(x))
    parabolas = Parabolas(here.from_scores)
    push = barrier / room
    is_rough = precision > FINE
    values: list[float] = []
    promise = np.inf
    for steps_left in range(most_steps, 0, -1):
        report()
        if values and known_peak is not None and _is_just_below(known_peak, here):
            break
        stiffness = push / here.room  # The barrier's own curvature.
        parabola = parabolas.at(here.hessian, here.from_scores, stiffness[0] + stiffness[1])
        inward = 1 / here.room[0] - 1 / here.room[1]
        uphill, off_the_bounds = parabola.steps(here.gradient, inward)
        gain = float((here.gradient + barrier * inward) @ (uphill + barrier * off_the_bounds))
        # A rough fit need come no nearer than the barrier lets it, unless it may be on a saddle.
        enough = precision * len(start) if is_rough and parabola.is_exact else precision / 10
        if barrier <= precision and gain < enough:
            return _optimum_at(here, problem.bounds, precision, is_rough)
        values.append(here.value)
        most_to_gain = _rise_at_recent_pace(values, steps_left)
        if parabola.is_exact and gain < 1:
            most_to_gain = min(most_to_gain, 3 * gain)
        if here.value + most_to_gain + 2 * barrier * len(start) < to_beat:
            break
        if gain < max(barrier * len(start), 0.1 * barrier**0.5):
            # What is left to gain with no barrier says how small it may safely become.
            left_for_each = abs(here.gradient @ uphill) / len(start)
            barrier = max(min(barrier / 10, barrier**1.5, left_for_each**1.5), precision)

        slope = here.gradient + barrier * inward
        step = uphill + barrier * off_the_bounds
        # Far from the peak, a step keeps a tenth of the room. Near it, the bounds can be trusted.
        kept = min(max(float(slope @ step) / 10, 1e-4), 0.1)
        step = parabola.within(slope, step, (kept - 1) * here.room[0], (1 - kept) * here.room[1])
        last_promise = promise
        promise = float(slope @ step)
        # Along a curved ridge each step promises little, but not much less than the one before.
        is_closing_in = parabola.is_exact and promise < min(_LAST_STEP * enough, last_promise / 2)
        if is_rough and barrier <= precision and is_closing_in:
            last = _last_step(problem, here, step)
            if last is not None:
                return _optimum_at(last, problem.bounds, precision, is_rough)
        if len(values) == 1:  # A long first step often fails.
            is_trusted = parabola.is_exact and promise < 1
        else:
            is_trusted = not parabola.is_turned
        climbed = _climb(problem, here, step, promise, barrier, is_trusted)
        if climbed is None:
            break
        parabolas.learn(climbed.share_of_step, climbed.share_of_gain)
        new_push = barrier / here.room - stiffness * _INWARD * step
        push = np.maximum(new_push, push * min(kept, 0.005))
        here = climbed.point
        settled_push = barrier / here.room
        push = np.minimum(np.maximum(push, settled_push / 1e8), settled_push * 1e8)
    return _optimum_at(here, problem.bounds, FINE, is_rough=False)


def _rise_at_recent_pace(values: list[float], steps: int) -> float:
    if len(values) <= _RECENT_STEPS:
        return np.inf
    return abs(values[-1] - values[-1 - _RECENT_STEPS]) / _RECENT_STEPS * steps


def _is_just_below(peak: Optimum, point: _Point) -> bool:
    """Whether the point is within about a standard error, and as low as the peak's shape says."""
    way = point.x - peak.x
    foreseen_fall = -float(way @ peak.slopes + way @ peak.hessian @ way / 2)
    fall = peak.value - point.value
    return foreseen_fall < 1 and abs(fall - foreseen_fall) < 0.4 * foreseen_fall


def _last_step(problem: _Problem, here: _Point, step: Floats) -> _Point | None:
    """A short step, after which a rough fit needs no new Hessian. None if it is a surprise."""
    x = here.x + step
    value = problem.value_of(x)
    gradient = here.gradient + here.hessian @ step
    foreseen = float((here.gradient + gradient) @ step) / 2
    if abs(value - here.value - foreseen) > 0.1 * abs(foreseen):
        return None
    return here._replace(x=x, room=problem.room(x), value=value, gradient=gradient)


def _climb(
    problem: _Problem, here: _Point, step: Floats, gain: float, barrier: float, is_trusted: bool
) -> _Climbed | None:
    """Shorten the step until it gives some of the promised `gain`. None if it never does."""
    rounding = 1e-13 * (abs(here.value) + 1)
    floor = here.value + barrier * here.log_room - rounding
    share = 1.0
    for attempt in range(_MOST_SHORTENINGS):
        x = here.x + share * step
        room = np.maximum(problem.room(x), problem.least_room)
        log_room = float(np.log(room).sum())
        # A trusted step usually succeeds, so its derivatives are worked out along with its value.
        is_hopeful = is_trusted and attempt == 0
        if is_hopeful:
            found = problem.derivatives(x)
            value = found.value
        else:
            value = problem.value_of(x)
        rise = value + barrier * log_room - floor
        if rise >= 1e-4 * share * gain:
            if not is_hopeful:
                found = problem.derivatives(x)
            return _Climbed(_Point(x, room, log_room, *found), share, rise / max(gain, 1e-300))
        share *= 0.4
    return None


def _optimum_at(point: _Point, bounds: Floats, barrier: float, is_rough: bool) -> Optimum:
    """Put on its bound whatever only the barrier keeps off it, and measure the other slopes."""
    curvature = np.abs(np.diag(point.hessian))
    is_near = point.room < min(max(100 * barrier, 1e-5), 1e-3) * (1 + np.abs(bounds))
    rises_outward = _INWARD * point.gradient < 0
    peak_is_beyond = np.abs(point.gradient) > curvature * point.room
    on_lower, on_upper = is_near & rises_outward & peak_is_beyond
    lower, upper = bounds
    x = np.where(on_upper, upper, point.x)
    x = np.where(on_lower, lower, x)
    on_bound = on_lower | on_upper
    steepness = np.abs(point.gradient) / np.sqrt(np.maximum(curvature, 1.0))
    steepest = float(steepness[~on_bound].max(initial=0.0))
    return Optimum(x, point.value, point.gradient, point.hessian, on_bound, steepest, is_rough)


def without_barrier(optimum: Optimum, lower: Floats, upper: Floats, barrier: float) -> Optimum:
    """A rough optimum, with whatever its coarse barrier holds well off a bound put on that bound.

    To take such an x as free would change the standard errors of all that it trades with. It shows
    itself by the step that follows once the barrier is gone, which goes most of the way there.
    """
    if not optimum.is_rough:
        return optimum
    bounds = np.array([lower, upper])
    room = np.maximum(_INWARD * (optimum.x - bounds), 1e-12)
    stiffness = (barrier / room**2).sum(axis=0)
    [step] = Parabolas(None).at(optimum.hessian, None, stiffness).steps(optimum.slopes)
    is_close = room < 0.1 * (1 + np.abs(bounds))
    gains_little = np.abs(optimum.slopes) * room < 10 * barrier
    on_lower, on_upper = is_close & gains_little & (-_INWARD * step > room / 2)
    x = np.where(on_upper, upper, optimum.x)
    x = np.where(on_lower, lower, x)
    return replace(optimum, x=x, on_bound=optimum.on_bound | on_lower | on_upper)


def invert(information: Floats) -> tuple[Floats, Floats]:
    """The covariance, and the directions (columns) in which the data say nothing."""
    scale = unit_diagonal_scale(information)
    scaled = information * scale * scale[:, None]
    if is_positive_definite(scaled - _FLAT * np.eye(len(scale))):  # Usual, and much the quicker.
        inverse = np.linalg.inv(scaled) * scale * scale[:, None]
        return (inverse + inverse.T) / 2, np.zeros((len(scale), 0))
    curvatures, directions = np.linalg.eigh(scaled)
    known = curvatures > _FLAT
    root = directions[:, known] * scale[:, None] / np.sqrt(curvatures[known])
    return root @ root.T, directions[:, ~known]
