"""A plus group among the readings, such as "8+", under ageing error.

Such a reading is censored: it stands for every reading from 8 up. And the group holds older fish,
which are seldom misread out of it, so its row of the error is a mixture over the ages in it.
"""

import numpy as np

from agecomp.ageing_error import AgeingError, ErrorMatrix, RoundedNormal
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, ratio

OLDER_AGES = 15  # How far past a plus group's first age its fish can still be misread out of it.
AGES_FOR_SURVIVAL = 3


def shares_within_plus_group(as_read: Floats) -> Floats:
    """The group's first age and `OLDER_AGES` more, from the numbers at each age up to the group.

    Numbers fall by one steady survival, judged from the last few ages past the commonest.
    """
    single_ages = as_read[:-1]
    first = max(
        len(single_ages) - AGES_FOR_SURVIVAL, int(single_ages.argmax()) if len(single_ages) else 0
    )
    this_old_or_older = np.cumsum(as_read[::-1])[::-1][first:]
    survival = ratio(this_old_or_older[1:].sum(), this_old_or_older[:-1].sum(), 0.5).clip(
        0.05, 0.99
    )
    still_alive = survival ** np.arange(OLDER_AGES + 1)
    return still_alive - np.append(still_alive[1:], 0)


def ends_in_the_group(error: AgeingError | None, ages: Ints) -> bool:
    """A matrix that stops at the plus group has a row for the whole group already."""
    return isinstance(error, ErrorMatrix) and max(error.true_ages) == ages[-1]


def older_shifts(read_ages: int) -> Floats:
    """Ages in the group × their readings × the readings of its first age.

    Each older fish is misread by as many years as one of the first age.
    """
    moved = np.minimum(np.arange(read_ages) + np.arange(OLDER_AGES + 1)[:, None], read_ages - 1)
    return np.eye(read_ages)[moved].transpose(0, 2, 1)


def rows_in_group(matrix: Floats, known: AgeingError | None, ages: Ints) -> Floats:
    """Ages in the group × read ages. They are the `known` error's own, if it reaches that far."""
    extended = np.arange(ages[0], ages[-1] + OLDER_AGES + 1)
    if ends_in_the_group(known, ages):
        return np.tile(matrix[-1], (OLDER_AGES + 1, 1))
    rows = older_shifts(len(ages)) @ matrix[-1]
    if isinstance(known, ErrorMatrix):
        extended = extended[: np.append(np.isin(extended, known.true_ages), False).argmin()]
    if isinstance(known, ErrorMatrix | RoundedNormal):
        censoring = AgeRange(int(ages[0]), int(ages[-1])).pooling(extended)
        own_rows = known.matrix(extended)[len(ages) - 1 :] @ censoring.T
        rows[: len(own_rows)] = own_rows
    return rows


def with_older_fish(matrix: Floats, known: AgeingError | None, ages: Ints) -> Floats:
    """The matrix, with a row for each older age in the group."""
    return np.vstack([matrix[:-1], rows_in_group(matrix, known, ages)])


def with_plus_row(matrix: Floats, known: AgeingError | None, ages: Ints, within: Floats) -> Floats:
    """The matrix, with its last row for the whole group, whose ages have the shares `within`."""
    return np.vstack([matrix[:-1], within @ rows_in_group(matrix, known, ages)])
