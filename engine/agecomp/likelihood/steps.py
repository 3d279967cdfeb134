"""One step of Newton's method: uphill whatever the curvature, and short of the bounds."""

import numpy as np

from agecomp.arrays import Floats, is_positive_definite

_MOST_PASSES = 4


class Parabola:
    """The log-likelihood near one point, taken as a parabola with a peak.

    `information` is minus the Hessian. Where that curves the wrong way it is turned round, and
    the parabola is not `is_exact`. Damping it instead is quicker, but ends on lower peaks.
    """

    def __init__(self, information: Floats) -> None:
        self._scale = unit_diagonal_scale(information)
        self._scaled = information * self._scale * self._scale[:, None]
        self._scaled.flat[:: len(information) + 1] += 1e-12
        self.is_exact = is_positive_definite(self._scaled)
        if not self.is_exact:
            curvatures, directions = np.linalg.eigh(self._scaled)
            self._scaled = (directions * np.maximum(np.abs(curvatures), 1e-8)) @ directions.T

    def steps(self, *slopes: Floats) -> Floats:
        """The way to the peak under each of these gradients, as a row for each."""
        scaled_slopes = np.array(slopes) * self._scale
        return np.linalg.solve(self._scaled, scaled_slopes.T).T * self._scale

    def within(self, slope: Floats, step: Floats, lowest: Floats, highest: Floats) -> Floats:
        """A good step between these limits, given the best `step` without them.

        To shorten the whole step for the one proportion that would pass 0 makes a fit crawl. So
        whatever passes a limit is held on it, and the rest are solved for again.
        """
        is_held = (step < lowest) | (step > highest)
        if not is_held.any():
            return step
        slope = slope * self._scale
        step = step / self._scale
        lowest = lowest / self._scale
        highest = highest / self._scale
        tried = [step / np.maximum(step / lowest, step / highest).max()]
        for _ in range(_MOST_PASSES):
            step = np.minimum(np.maximum(step, lowest), highest)
            free = np.flatnonzero(~is_held)
            slope_there = slope - self._scaled @ step
            step[free] += np.linalg.solve(
                self._scaled.take(free, 0).take(free, 1), slope_there[free]
            )
            tried.append(np.minimum(np.maximum(step, lowest), highest))
            passes_a_limit = tried[-1] != step
            pulls_inward = is_held & (step * (slope - self._scaled @ step) < 0)
            if not (passes_a_limit | pulls_inward).any():
                break
            is_held = (is_held | passes_a_limit) & ~pulls_inward
        options = np.array(tried)
        rises = options @ slope - 0.5 * ((options @ self._scaled) * options).sum(axis=1)
        return options[rises.argmax()] * self._scale


def unit_diagonal_scale(matrix: Floats) -> Floats:
    """Factors for the rows and columns that put parameters of any size on an equal footing."""
    return 1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1e-12))
