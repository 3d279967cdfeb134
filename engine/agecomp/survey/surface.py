"""A smooth surface over the hauls' positions: a thin-plate regression spline with shrinkage."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import xlogy

from agecomp.arrays import Floats

RANK = 30
MOST_KNOTS = 1000
PLANE_PENALTY = 0.1  # Of the least other one, so that even a tilt can be shrunk away.


@dataclass(frozen=True)
class Surface:
    """Its columns sum to 0 over the fish that it was made for, and all have a penalty of 1."""

    knots: Floats
    middle: Floats
    to_columns: Floats  # From the raw columns, which are one for each knot and three for a plane.

    def columns(self, position: Floats) -> Floats:
        """`position` is places × 2, and the result places × columns."""
        return _raw_columns(position - self.middle, self.knots) @ self.to_columns


def make_surface(position: Floats) -> Surface:
    """For fish at these positions, as fish × (longitude, latitude)."""
    middle = position.mean(axis=0)
    knots = np.unique(position, axis=0) - middle
    knots = knots[:: -(-len(knots) // MOST_KNOTS)]
    values, vectors = np.linalg.eigh(_bending(_distances(knots, knots)))
    largest = np.argsort(-np.abs(values))[:RANK]
    # What a plane can do is left to the plane's own columns.
    free = null_space(_plane(knots).T @ vectors[:, largest])
    wiggles = free.shape[1]
    to_basis = np.zeros((len(knots) + 3, wiggles + 3))
    to_basis[:-3, :wiggles] = vectors[:, largest] @ free
    to_basis[-3:, wiggles:] = np.eye(3)
    penalty = np.pad((free.T * values[largest]) @ free, (0, 3))

    basis = _raw_columns(position - middle, knots) @ to_basis
    scale = np.sqrt((basis**2).mean(axis=0)).clip(1e-9)
    strengths, directions = np.linalg.eigh(penalty / np.outer(scale, scale))
    strengths = np.maximum(strengths, PLANE_PENALTY * max(strengths[3], 1e-12))
    to_unit_penalty = directions / np.sqrt(strengths) / scale[:, None]
    summing_to_zero = null_space((basis @ to_unit_penalty).sum(axis=0, keepdims=True))
    return Surface(knots, middle, to_basis @ to_unit_penalty @ summing_to_zero)


def _raw_columns(position: Floats, knots: Floats) -> Floats:
    return np.hstack([_bending(_distances(position, knots)), _plane(position)])


def _bending(distance: Floats) -> Floats:
    """The thin plate's radial function, r² log(r)/8π."""
    return xlogy(distance**2, distance) / (8 * np.pi)


def _plane(position: Floats) -> Floats:
    return np.column_stack([np.ones(len(position)), position])


def _distances(places: Floats, knots: Floats) -> Floats:
    return np.hypot(places[:, :1] - knots[:, 0], places[:, 1:] - knots[:, 1])
