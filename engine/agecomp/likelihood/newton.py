"""Newton's method within bounds, by a primal-dual interior point.

The barrier keeps proportions off 0 until the end, so no fish is ever impossible on the way.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agecomp.arrays import Flags, Floats
from agecomp.progress import report

Derivatives = tuple[float, Floats, Floats]
GRADIENT_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Optimum:
    x: Floats
    value: float
    hessian: Floats
    on_bound: Flags
    gradient: float  # The largest slope not held by a bound, per standard error.

    @property
    def converged(self) -> bool:
        return self.gradient < GRADIENT_TOLERANCE


def maximise(
    derivatives: Callable[[Floats], Derivatives],
    value_of: Callable[[Floats], float],
    start: Floats,
    lower: Floats,
    upper: Floats,
    barrier: float = 0.1,
    most_steps: int = 200,
    precision: float = 1e-9,
) -> Optimum:
    """Maximise a log-likelihood within finite bounds. Near the optimum, start a small barrier."""
    margin = np.minimum(1e-3 * barrier * np.maximum(np.abs(start), 0.01), (upper - lower) / 4)
    x = np.clip(start, lower + margin, upper - margin)
    sides, bounds = np.array([[1.0], [-1.0]]), np.stack([lower, upper])
    room = sides * (x - bounds)
    push = barrier / room
    value, gradient, hessian = derivatives(x)
    for _ in range(most_steps):
        report()
        stiffness = push / room
        solve = _solver(np.diag(stiffness.sum(axis=0)) - hessian)
        inward = (sides / room).sum(axis=0)
        slope = gradient + barrier * inward
        gain = slope @ solve(slope)
        if barrier <= precision and gain < precision / 10:
            break
        if gain < max(barrier * len(x), 0.1 * barrier**0.5):
            barrier = max(min(barrier / 10, barrier**1.5), precision)
            slope = gradient + barrier * inward
        step = solve(slope)
        floor = value + barrier * np.log(room).sum() - 1e-13 * (abs(value) + 1)
        length = _reach(room, sides * step)
        for attempt in range(30):
            trial = x + length * step
            trial_room = np.maximum(sides * (trial - bounds), 1e-300)
            found = derivatives(trial) if attempt == 0 else None
            reached = (found[0] if found else value_of(trial)) + barrier * np.log(trial_room).sum()
            if reached >= floor + 1e-4 * length * (slope @ step):
                break
            length *= 0.4
        else:
            break
        push_step = barrier / room - push - stiffness * sides * step
        push = push + _reach(push, push_step) * push_step
        x, room = trial, np.maximum(trial_room, 1e-16 * np.abs(bounds))
        push = np.clip(push, barrier / room / 1e8, barrier / room * 1e8)
        value, gradient, hessian = found or derivatives(x)
    curvature = np.abs(np.diag(hessian))
    held = (room < 1e-5 * (1 + np.abs(bounds))) & (sides * gradient < 0)
    held &= np.abs(gradient) > curvature * room
    on_bound = held.any(axis=0)
    steepness = np.abs(gradient) / np.sqrt(np.maximum(curvature, 1.0))
    x = np.where(held[0], lower, np.where(held[1], upper, x))
    return Optimum(x, value, hessian, on_bound, float(steepness[~on_bound].max(initial=0.0)))


def invert(information: Floats) -> tuple[Floats, Floats]:
    """The covariance, and the directions (columns) in which the data say nothing."""
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-12))
    values, vectors = np.linalg.eigh(information * scale * scale[:, None])
    known = values > 1e-9
    root = vectors[:, known] * scale[:, None] / np.sqrt(values[known])
    return root @ root.T, vectors[:, ~known]


def _solver(matrix: Floats) -> Callable[[Floats], Floats]:
    """Solve with the matrix, after turning any wrong-way curvature round so steps go uphill."""
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1e-12))
    scaled = matrix * scale * scale[:, None] + 1e-12 * np.eye(len(scale))
    try:
        np.linalg.cholesky(scaled)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(scaled)
        sizes = np.maximum(np.abs(values), 1e-8)
        return lambda slope: scale * (vectors @ ((scale * slope) @ vectors / sizes))
    return lambda slope: scale * np.linalg.solve(scaled, scale * slope)


def _reach(values: Floats, step: Floats) -> float:
    return 0.995 / max(float((-step / values).max()), 0.995)
