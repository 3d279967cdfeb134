"""Ageing error: the chance of each reading, given the true age.

Every matrix here is true ages × read ages, the transpose of Q in Richards et al. (1992).
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from agecomp import limits
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, shares
from agecomp.errors import InputError, check_number
from agecomp.normal import interval_chances
from agecomp.notes import Note, warning
from agecomp.wording import named

ROW_SUM_TOLERANCE = 0.011  # Allows a matrix that was typed to two decimals.


class AgeingError(ABC):
    """One reader's error. Readers are taken to err independently of each other.

    `RoundedNormal`, `NormalError`, `ExponentialError` and `ErrorMatrix` are its kinds. For a kind
    of your own, write a subclass with a `matrix` method.

    Examples
    --------
    >>> import agecomp
    >>> isinstance(agecomp.RoundedNormal(0.1), agecomp.AgeingError)
    True
    """

    @abstractmethod
    def matrix(self, ages: Sequence[int] | Ints) -> Floats:
        """The chance of each reading, given the true age.

        Parameters
        ----------
        ages : sequence of int
            Every whole age from the youngest to the oldest.

        Returns
        -------
        ndarray
            True ages × read ages. Each row sums to 1.

        Examples
        --------
        >>> import agecomp
        >>> agecomp.RoundedNormal(0.1).matrix([4, 5, 6]).round(2)
        array([[0.89, 0.11, 0.  ],
               [0.16, 0.68, 0.16],
               [0.01, 0.2 , 0.8 ]])
        """


@dataclass(frozen=True)
class RoundedNormal(AgeingError):
    """A Normal reading, rounded to a whole age. The end ages take the tails.

    This is the model of Punt et al. (2008), AgeingError and Stock Synthesis.

    Parameters
    ----------
    cv : float
        The CV of one reading, from 0 to 1. Its SD is cv × max(age, 1).

    Examples
    --------
    >>> import agecomp
    >>> agecomp.RoundedNormal(cv=0.1).matrix([4, 5, 6])[1].round(2)
    array([0.16, 0.68, 0.16])
    """

    cv: float

    def __post_init__(self) -> None:
        check_number(self.cv, "The CV of a reading, a fraction such as 0.08,", "cv", high=1)

    def matrix(self, ages: Sequence[int] | Ints) -> Floats:
        return _with_constant_cv(self.cv, tuple(np.asarray(ages).tolist())).copy()


@dataclass(frozen=True)
class NormalError(AgeingError):
    """Richards' normal model: the chance of a reading follows the Normal density.

    Parameters
    ----------
    sigma_first, sigma_last : float
        The spread σ at the youngest age and at the oldest. It is roughly an SD, in years.
    alpha : float, default 0
        How σ bends between them (α). At 0 it follows a straight line.

    References
    ----------
    Richards et al. (1992), eqs. 1.5 to 1.8.

    Examples
    --------
    >>> import agecomp
    >>> agecomp.NormalError(0.4, 0.6).matrix([4, 5, 6])[1].round(2)
    array([0.11, 0.79, 0.11])
    """

    sigma_first: float
    sigma_last: float
    alpha: float = 0.0

    def __post_init__(self) -> None:
        _check_spread(self.sigma_first, self.sigma_last, self.alpha, highest=100)

    def matrix(self, ages: Sequence[int] | Ints) -> Floats:
        ages = np.asarray(ages)
        sigma = bent_line(ages - ages[0], self.sigma_first, self.sigma_last, self.alpha)
        misread_by = ages - ages[:, None]
        return shares(np.exp(normal_log_weight(misread_by, sigma[:, None])))


@dataclass(frozen=True)
class ExponentialError(AgeingError):
    """Richards' exponential model, or one reader of their reader-effects model.

    Parameters
    ----------
    sigma_first, sigma_last : float
        σ at the youngest age and at the oldest, between 0 and 1: the chance of reading a year
        too old, over the chance of reading right.
    alpha : float, default 0
        How σ bends between them (α). At 0 it follows a straight line.
    beta : float, default 1
        How fast the chances fall away from the true age (β). At 1 they fall geometrically.
    offset : float, default 0
        The reader's bias at the oldest age (r), in years.
    gamma : float, default 1
        The share of that bias at the youngest age (γ).
    exact_to : int, optional
        The oldest age that is read without error. The "youngest" age is then the next.

    References
    ----------
    Richards et al. (1992), eqs. 1.9 to 1.11, and 3.3 to 3.7.

    Examples
    --------
    >>> import agecomp
    >>> agecomp.ExponentialError(0.1, 0.4).matrix([4, 5, 6])[1].round(2)
    array([0.17, 0.67, 0.17])
    """

    sigma_first: float
    sigma_last: float
    alpha: float = 0.0
    beta: float = 1.0
    offset: float = 0.0
    gamma: float = 1.0
    exact_to: int | None = None

    def __post_init__(self) -> None:
        _check_spread(self.sigma_first, self.sigma_last, self.alpha, highest=0.999)
        check_number(self.beta, "The shape (β)", "beta", above=True, high=10)
        check_number(self.offset, "The reader's offset", "offset", low=-50, high=50)
        check_number(self.gamma, "γ", "gamma", low=-10, high=10)

    def matrix(self, ages: Sequence[int] | Ints) -> Floats:
        ages = np.asarray(ages)
        chances = np.eye(len(ages))
        exact = 0 if self.exact_to is None else int((ages <= self.exact_to).sum())
        if exact == len(ages):
            return chances
        years = ages[exact:] - ages[exact]
        sigma = bent_line(years, self.sigma_first, self.sigma_last, self.alpha)
        centre = years + self.offset * offset_weight(years, self.gamma)
        logs = exponential_log_weight(years - centre[:, None], sigma[:, None], self.beta)
        # Scaling each row's largest weight to 1 keeps a large offset from underflowing them all.
        chances[exact:, exact:] = shares(np.exp(logs - logs.max(axis=1, keepdims=True)))
        return chances


@dataclass(frozen=True)
class ErrorMatrix(AgeingError):
    """Any ageing error, as a table. `read_error_matrix` makes one from a file.

    Parameters
    ----------
    true_ages : sequence of int
        The age of each row. They must include every age that is analysed.
    read_ages : sequence of int
        The age of each column. Readings beyond the ages analysed count at the end ages.
    chances : sequence of sequences of float
        True ages × read ages. Each row sums to 1.

    Examples
    --------
    >>> import agecomp
    >>> error = agecomp.ErrorMatrix([1, 2], [1, 2, 3], [[0.9, 0.1, 0], [0.2, 0.6, 0.2]])
    >>> error.matrix([1, 2])
    array([[0.9, 0.1],
           [0.2, 0.8]])
    """

    true_ages: Sequence[int]
    read_ages: Sequence[int]
    chances: Sequence[Sequence[float]]

    def __post_init__(self) -> None:
        # Tuples make the matrix hashable, so that results which depend on it can be cached.
        object.__setattr__(self, "true_ages", _checked_ages(self.true_ages))
        object.__setattr__(self, "read_ages", _checked_ages(self.read_ages))
        widths = {len(row) for row in self.chances}
        if len(self.chances) != len(self.true_ages) or widths != {len(self.read_ages)}:
            raise InputError("The matrix needs a chance for every true and read age.", "matrix")
        table = np.array(self.chances, float)
        _check_chances(table, self.true_ages)
        object.__setattr__(self, "chances", tuple(tuple(row) for row in table.tolist()))

    def matrix(self, ages: Sequence[int] | Ints) -> Floats:
        missing = [int(age) for age in ages if age not in self.true_ages]
        if missing:
            raise InputError(
                f"The ageing-error matrix has no row for true {named('age', missing)}. "
                "Give it a row for every age.",
                "matrix",
            )
        positions = [self.true_ages.index(age) for age in ages]
        rows = np.array(self.chances)[positions]
        pooling = AgeRange(int(ages[0]), int(ages[-1])).pooling(np.array(self.read_ages))
        return shares(rows @ pooling.T)


def bent_line(years: Floats, first: Any, last: Any, alpha: Any) -> Floats:
    """A line from `first` to `last`, bent by `alpha` (Richards et al. 1992, eqs. 1.6 and 3.3).

    `years` counts from the youngest age. The parameters may be complex and stacked, which is how
    fits differentiate it.
    """
    span = max(float(years.max()), 1.0)
    # The paper's ratio tends to 0/0 with α, so near there its series in α stands in.
    nearly_straight = np.abs(np.real(alpha)) * span < 1e-4
    safe_alpha = np.where(nearly_straight, 1.0, alpha)
    bend = np.expm1(-safe_alpha * years) / np.expm1(-safe_alpha * span)
    if nearly_straight.any():
        left = span - years
        series = years / span * (1 + alpha * left / 2 + alpha**2 * left * (left - years) / 12)
        bend = np.where(nearly_straight, series, bend)
    return first + (last - first) * bend


def normal_log_weight(misread_by: Floats, sigma: Floats) -> Floats:
    """Log of a reading's weight in the normal model (Richards et al. 1992, eq. 1.7).

    The paper's leading factor is left out, since it cancels when the weights become chances.
    """
    return -0.5 * (misread_by / sigma) ** 2


def exponential_log_weight(off_centre: Floats, sigma: Floats, beta: Floats | float) -> Floats:
    """Log of the exponential model's weight (Richards et al. 1992, eqs. 1.10 and 3.5)."""
    return np.log(sigma) * np.abs(off_centre) ** beta


def offset_weight(years: Floats, gamma: Any) -> Floats:
    """The share of a reader's offset that acts at each age (Richards et al. 1992, eq. 3.4)."""
    return bent_line(years, gamma, 1.0, 0.0)


def reading_edges(ages: Ints) -> Floats:
    """Where a continuous reading is cut into whole ages."""
    return np.concatenate([[-np.inf], ages[1:] - 0.5, [np.inf]])


def rounded_normal(read_ages: Ints, means: Floats, sds: Floats) -> Floats:
    """True ages × read ages, from the mean and SD of a reading at each true age."""
    edges = reading_edges(read_ages)
    return interval_chances(edges[:-1], edges[1:], means, np.maximum(sds, 1e-4)).T


@lru_cache(maxsize=8)
def _with_constant_cv(cv: float, true_ages: tuple[int, ...]) -> Floats:
    """Kept, because a simulation asks for the same several times in every sample."""
    ages = np.array(true_ages)
    return rounded_normal(ages, ages.astype(float), cv * np.maximum(ages, 1))


def log_chances(error: AgeingError, ages: Ints) -> Floats:
    """Logs of the matrix, floored so that one wild reading does not give log 0."""
    return np.log(np.maximum(error.matrix(ages), 1e-300))


def square_matrix(ages: Ints, chances: Floats) -> ErrorMatrix:
    """A matrix whose true ages and read ages are the same."""
    return ErrorMatrix(ages.tolist(), ages.tolist(), chances.tolist())


def in_words(error: AgeingError) -> str:
    """A known error, for a report's Methods."""
    if isinstance(error, RoundedNormal):
        return f"rounded normal, with a CV of {100 * error.cv:.3g}%"
    if isinstance(error, NormalError | ExponentialError):
        kind = "normal" if isinstance(error, NormalError) else "exponential"
        given = {name: value for name, value in asdict(error).items() if value is not None}
        values = ", ".join(f"{name} {value:.3g}" for name, value in given.items())
        return f"the {kind} model, with {values}"
    return "given as a matrix"


def extend(error: AgeingError, ages: AgeRange) -> tuple[AgeingError, list[Note]]:
    """Give a matrix rows for the ages that it lacks, and say so."""
    if not isinstance(error, ErrorMatrix):
        return error, []
    missing = [int(age) for age in ages.values if age not in error.true_ages]
    if not missing:
        return error, []
    true_ages = np.array(error.true_ages)
    read_ages = np.array(error.read_ages)
    every_age = np.concatenate([true_ages, read_ages, ages.values])
    span = AgeRange(int(every_age.min()), int(every_age.max()))
    chances = shares(np.array(error.chances))
    spread = np.sqrt((chances * (read_ages - true_ages[:, None]) ** 2).sum(axis=1))
    cv = min(float(np.median(spread / np.maximum(true_ages, 1))), 1.0)
    table = RoundedNormal(cv).matrix(span.values)
    table[true_ages - span.first] = chances @ span.pooling(read_ages).T
    text = (
        f"The ageing error does not cover {named('age', missing)}, where it is extrapolated as "
        f"an unbiased rounded normal with its median CV of {cv:.1%}."
    )
    return square_matrix(span.values, table), [warning("error-extrapolated", text)]


def _check_spread(first: float, last: float, alpha: float, highest: float) -> None:
    check_number(first, "The spread at the youngest age", "sigma_first", above=True, high=highest)
    check_number(last, "The spread at the oldest age", "sigma_last", above=True, high=highest)
    check_number(alpha, "The curvature (α)", "alpha", low=-2, high=2)


def _checked_ages(ages: Sequence[int]) -> tuple[int, ...]:
    for age in ages:
        check_number(age, "An age in the matrix", "matrix", high=limits.OLDEST_AGE, whole=True)
    if len(ages) == 0 or len(set(ages)) < len(ages):
        raise InputError("The matrix must list each of its ages once.", "matrix")
    return tuple(int(age) for age in ages)


def _check_chances(table: Floats, true_ages: Sequence[int]) -> None:
    """Chances must be 0 or more, and sum to 1 (Richards et al. 1992, eqs. 1.2 and 1.3)."""
    if not (table >= 0).all():
        raise InputError("Every cell of the matrix must be a chance from 0 to 1.", "matrix")
    wrong = np.abs(table.sum(axis=1) - 1) > ROW_SUM_TOLERANCE
    if not wrong.any():
        return
    row = int(wrong.argmax())
    cause = (
        f"The row for true age {true_ages[row]} sums to {table[row].sum():.4g}, not 1. The matrix"
        " needs a row for each true age and a column for each read age."
    )
    if (np.abs(table.sum(axis=0) - 1) <= ROW_SUM_TOLERANCE).all():
        cause += " Its columns sum to 1, so it looks transposed."
    raise InputError(cause, "matrix")
