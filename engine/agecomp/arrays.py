"""Array types, and the few array operations that every method uses."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

# These say what an array holds to the reader only: NumPy's own hints get weighted counts wrong.
Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]

FEW_ROWS = 1500  # Up to this, sorting is quicker than a call to pandas.


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the divisor is 0."""
    top = np.asarray(top, float)
    bottom = np.asarray(bottom, float)
    if bottom.all():  # The usual case, and much the quicker.
        return np.asarray(top / bottom)
    quotients = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=quotients, where=bottom != 0)


def shares(counts: ArrayLike) -> Floats:
    """Rescale the last axis to sum to 1. An empty row stays 0."""
    counts = np.asarray(counts, float)
    return ratio(counts, counts.sum(axis=-1, keepdims=True))


def crosstab(rows: Ints, columns: Ints, weights: ArrayLike, shape: tuple[int, int]) -> Floats:
    """Sum the weights in each cell of a two-way table."""
    height, width = shape
    cells = np.ravel(rows * width + columns)
    sums = np.bincount(cells, np.ravel(weights), minlength=height * width)
    return sums.reshape(shape).astype(float, copy=False)


def sum_rows(groups: Ints, values: Floats, size: int) -> Floats:
    """Sum the rows of a matrix within each of `size` groups: groups × columns."""
    width = values.shape[1]
    return crosstab(groups[:, None], np.arange(width), values, (size, width))


def members_of(groups: Ints) -> dict[int, Ints]:
    """The positions that hold each value, in rising order of both."""
    order = np.argsort(groups, kind="stable")
    starts = run_starts(groups[order])
    values = groups[order[starts]].tolist()
    members = (order[start:end] for start, end in pairwise([*starts.tolist(), len(order)]))
    return dict(zip(values, members, strict=True))


def first_rows(groups: Ints) -> Ints:
    """The first position of each group. The groups are numbered from 0, with no gaps."""
    first = np.zeros(int(groups.max(initial=-1)) + 1, int)
    first[groups[::-1]] = np.arange(len(groups))[::-1]
    return first


def run_starts(*columns: NDArray[Any]) -> Ints:
    """The first row, and every row that differs from the one above it."""
    changed = np.zeros(len(columns[0]), bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changed)


def as_run(places: Ints) -> Ints | slice:
    """Places that follow one another as a slice, which indexes an array far sooner."""
    listed = places.tolist()
    if listed and listed == list(range(listed[0], listed[-1] + 1)):
        return slice(listed[0], listed[-1] + 1)
    return places


def square_of(places: Ints | slice) -> tuple[Ints | slice, Ints | slice]:
    """An index of these rows and the same columns."""
    if isinstance(places, slice):
        return places, places
    return places[:, None], places


def multinomial_covariance(proportions: Floats) -> Floats:
    """diag(p) − pp′, for each set of proportions on the last axis."""
    column = proportions[..., :, None]
    row = proportions[..., None, :]
    return column * np.eye(proportions.shape[-1]) - column * row


def is_positive_definite(matrix: Floats) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def standard_errors(covariance: Floats) -> Floats:
    """Root of the diagonal, which rounding can leave just below 0."""
    return np.sqrt(np.maximum(np.diagonal(covariance, axis1=-2, axis2=-1), 0.0))


def distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows of a table of whole numbers from −1 up, and where each row went."""
    # Each row becomes one number, with a digit for each column.
    code: Ints = np.zeros(len(rows), np.int64)
    codes_possible = 1
    for column in rows.T:
        base = int(column.max(initial=0)) + 2
        if codes_possible * base >= 2**62:  # It would overflow.
            in_use, code = np.unique(code, return_inverse=True)
            codes_possible = len(in_use)
        code = code * base + column + 1
        codes_possible *= base
    if len(code) <= FEW_ROWS:
        _, example, index = np.unique(code, return_index=True, return_inverse=True)
        return rows[example], index
    index, kinds = pd.factorize(code, sort=True)  # It sorts only the distinct ones.
    example = np.empty(len(kinds), int)  # One row of each kind.
    example[index] = np.arange(len(index))
    return rows[example], index


def distinct_labels(*codes: Ints) -> tuple[Ints, Ints]:
    """`distinct_rows` for a file's columns, where the fish of a trip or haul come together."""
    starts = run_starts(*codes)
    first_of_each_run = np.column_stack([column[starts] for column in codes])
    kinds, index = distinct_rows(first_of_each_run)
    run_lengths = np.diff(starts, append=len(codes[0]))
    return kinds, np.repeat(index, run_lengths)
