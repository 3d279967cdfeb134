"""The chance of each set of readings, given the true age."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from agecomp.ageing_error import AgeingError, RoundedNormal
from agecomp.arrays import Floats, Ints, distinct_rows, shares

MOST_SETS = 1200
NEGLIGIBLE = 1e-9
# In years. The first only joins the orderings of one set; the others join sets that say the same.
RESOLUTIONS = (1e-7, 0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35, 0.6, 1.0, 2.0, 4.0, 1e3)


class ReadingSets(NamedTuple):
    chances: Floats  # (true ages, sets)
    slopes: Floats | None  # Their derivatives by the log of the error's size, if that is estimated.
    resolution: float


@lru_cache(maxsize=32)
def reading_sets(
    error: AgeingError | None, ages: tuple[int, ...], readers: int, reread: float, estimated: bool
) -> ReadingSets:
    """A share `reread` of the fish get all the readers, and the rest one."""
    if error is None:
        return ReadingSets(np.eye(len(ages)), None, 0.0)
    one = _all_readers(error, ages, 1, estimated)
    every = _all_readers(error, ages, readers, estimated)
    if readers == 1 or reread in (0, 1):
        return every if reread else one
    chances = np.hstack([reread * every.chances, (1 - reread) * one.chances])
    if every.slopes is None or one.slopes is None:
        return ReadingSets(chances, None, every.resolution)
    return ReadingSets(
        chances, np.hstack([reread * every.slopes, (1 - reread) * one.slopes]), every.resolution
    )


@lru_cache(maxsize=32)
def _all_readers(
    error: AgeingError, ages: tuple[int, ...], readers: int, estimated: bool
) -> ReadingSets:
    if readers == 1:
        return ReadingSets(
            error.matrix(ages), _size_slopes(error, ages) if estimated else None, 0.0
        )
    one = _all_readers(error, ages, 1, estimated)
    return _add_reader(_all_readers(error, ages, readers - 1, estimated), one)


def _size_slopes(error: AgeingError, ages: tuple[int, ...]) -> Floats:
    if isinstance(error, RoundedNormal):
        return (error.matrix(ages) - replace(error, cv=error.cv * (1 - 1e-6)).matrix(ages)) / 1e-6
    # Raising the chances to a power scales a Normal's SD, and does the like for any matrix.
    matrix = error.matrix(ages)
    return (matrix - shares(matrix ** (1 + 2e-6))) / 1e-6


def _add_reader(sets: ReadingSets, one: ReadingSets) -> ReadingSets:
    """Extend each set by each reading, then join those that point to the same ages.

    Six readers of a long-lived stock make millions of sets. Joining loses a little information,
    so it can only overstate a CV.
    """
    mass = sets.chances.T @ one.chances
    old, new = np.nonzero(mass > NEGLIGIBLE)
    years = np.arange(len(mass.T), dtype=float)[:, None]
    mean, square = (
        ((sets.chances * years**k).T @ one.chances)[old, new] / mass[old, new] for k in (1, 2)
    )
    features = [mean, np.sqrt(np.maximum(square - mean**2, 0) + 1e-4)]
    if sets.slopes is not None and one.slopes is not None:
        score = (sets.slopes.T @ one.chances + sets.chances.T @ one.slopes)[old, new] / mass[
            old, new
        ]
        features.append(np.arcsinh(score) / 2)
    joined, resolution = _join(np.column_stack(features), mass[old, new], sets.resolution)
    total = csr_array((np.ones(len(old)), (joined, np.arange(len(old)))))

    def extended(left: Floats, right: Floats) -> Floats:
        return (total @ (np.ascontiguousarray(left.T)[old] * np.ascontiguousarray(right.T)[new])).T

    slopes = None
    if sets.slopes is not None and one.slopes is not None:
        slopes = extended(sets.slopes, one.chances) + extended(sets.chances, one.slopes)
    return ReadingSets(shares(extended(sets.chances, one.chances)), slopes, resolution)


def _join(features: Floats, mass: Floats, finest: float) -> tuple[Ints, float]:
    shifted = features - features.min(axis=0)
    # Rare sets matter little, so they are joined more coarsely.
    rare = mass < 1e-5
    for resolution in (r for r in RESOLUTIONS if r >= finest):
        step = np.where(rare, max(resolution, 0.5), resolution)[:, None]
        kinds, joined = distinct_rows(
            np.column_stack([rare, np.round(shifted / step).astype(np.int64)])
        )
        if len(kinds) <= MOST_SETS:
            break
    return joined, resolution
