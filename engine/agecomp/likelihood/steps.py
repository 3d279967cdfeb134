"""One step of Newton's method: uphill whatever the curvature, and short of the bounds."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.linalg import lapack

from agecomp.arrays import Floats

_MOST_PASSES = 4
_FIRST_DAMPING = 0.01  # As a share of the curvature in each of x.
_UNTHREADED = 64  # SciPy factors a smaller matrix than this on one thread.


class Parabola:
    """The log-likelihood near one point, taken as a parabola with a peak.

    `information` is minus the Hessian. Where that curves the wrong way, the parabola is not
    `is_exact`. It then takes the first of the `stand_ins` that curves the right way, or else
    `is_turned` round.
    """

    def __init__(self, information: Floats, stand_ins: Iterable[Floats] = ()) -> None:
        self.is_exact = self._takes(information)
        self.is_turned = not (self.is_exact or any(self._takes(each) for each in stand_ins))
        if self.is_turned:
            scale = unit_diagonal_scale(information)
            curvatures, directions = np.linalg.eigh(information * scale * scale[:, None])
            root = directions * np.sqrt(np.maximum(np.abs(curvatures), 1e-8)) / scale[:, None]
            self._takes(_information(-root @ root.T, 0.0))

    def _takes(self, information: Floats) -> bool:
        """Whether it curves the right way."""
        self._information = information
        self._root = _cholesky(information)
        return self._root is not None

    def steps(self, *slopes: Floats) -> Floats:
        """The way to the peak under each of these gradients, as a row for each."""
        return _solved(self._root, np.array(slopes).T).T

    def within(self, slope: Floats, step: Floats, lowest: Floats, highest: Floats) -> Floats:
        """A good step between these limits, given the best `step` without them.

        To shorten the whole step for the one proportion that would pass 0 makes a fit crawl. So
        whatever passes a limit is held on it, and the rest are solved for again.
        """
        clipped = np.minimum(np.maximum(step, lowest), highest)
        is_held = clipped != step
        if not is_held.any():
            return step
        information = self._information
        tried = [step / np.maximum(step / lowest, step / highest).max()]
        for _ in range(_MOST_PASSES):
            step = clipped.copy()
            [free] = (~is_held).nonzero()
            if len(free):
                slope_there = slope - information @ step
                among_free = information.take(free, 0).take(free, 1)
                step[free] += _solved(_cholesky(among_free), slope_there[free])
            clipped = np.minimum(np.maximum(step, lowest), highest)
            tried.append(clipped)
            pulls_inward = is_held & (step * (slope - information @ step) < 0)
            changes = (clipped != step) | pulls_inward
            if not changes.any():
                break
            is_held = is_held ^ changes
        options = np.array(tried)
        rises = ((slope - 0.5 * options @ information) * options).sum(axis=1)
        return options[rises.argmax()]


class Parabolas:
    """Makes the parabola for each step of one climb.

    Far from its peak, a likelihood of overlapping ages curves the wrong way. The part of its
    Hessian that comes `from_scores` does not, and is all that is left on average where the model
    fits. Given that part, steps lean on it, and are damped until they prove good. A likelihood
    with cusps must not give it, or the climb ends on lower peaks.
    """

    def __init__(self, from_scores: Floats | None) -> None:
        self._damping = (
            0.0 if from_scores is None else _FIRST_DAMPING * np.abs(from_scores.diagonal())
        )

    def at(self, hessian: Floats, from_scores: Floats | None, stiffness: Floats) -> Parabola:
        """`stiffness` is the barrier's curvature in each of x."""
        added = stiffness + self._damping
        if from_scores is None:
            return Parabola(_information(hessian, added))

        def stand_ins() -> Iterator[Floats]:
            yield _information((hessian + from_scores) / 2, added)
            yield _information(from_scores, added)

        return Parabola(_information(hessian, added), stand_ins())

    def learn(self, share_of_step: float, share_of_gain: float) -> None:
        """From how much of a step could be taken, and how much of its promise it kept."""
        if share_of_step < 1:
            self._damping = self._damping * 4
        elif share_of_gain > 0.2:
            self._damping = self._damping / 3


def _information(hessian: Floats, added: Floats | float) -> Floats:
    """Minus the Hessian, with more on its diagonal. A slight ridge lets a flat direction pass."""
    information = np.negative(hessian, order="C")
    diagonal = information.reshape(-1)[:: len(hessian) + 1]
    diagonal += added
    diagonal += 1e-12 * np.abs(diagonal) + 1e-24
    return information


def _cholesky(matrix: Floats) -> Floats | None:
    """The upper factor, or None if the matrix is not positive definite.

    SciPy's is the quicker to call, but on a large matrix its threads would fight with NumPy's.
    """
    if len(matrix) < _UNTHREADED:
        root, fails_at = lapack.dpotrf(matrix.T, clean=False)
        return None if fails_at else root
    try:
        return np.linalg.cholesky(matrix).T
    except np.linalg.LinAlgError:
        return None


def _solved(root: Floats | None, slopes: Floats) -> Floats:
    """With no factor, which only rounding can cause, there is no step."""
    if root is None:
        return np.zeros_like(slopes)
    steps, _ = lapack.dpotrs(root, slopes)
    return steps


def unit_diagonal_scale(matrix: Floats) -> Floats:
    """Factors for the rows and columns that put parameters of any size on an equal footing."""
    return 1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1e-12))
