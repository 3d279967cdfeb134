"""From the ages as read to those reported: correct for any ageing error, then pool."""

from dataclasses import dataclass

import numpy as np

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, ratio
from agecomp.landings.raised_numbers import RaisedNumbers
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.plus_group import shares_within_plus_group, with_plus_row


def error_matrix(error: AgeingError, ages: AgeRange, as_read: Floats) -> Floats:
    """True ages × read ages. The numbers `as_read` say how old the fish of a plus group are."""
    matrix = error.matrix(ages.values)
    if not ages.plus:
        return matrix
    return with_plus_row(matrix, error, ages.values, shares_within_plus_group(as_read))


@dataclass(frozen=True)
class ReportedAges:
    fitted: AgeRange
    shown: AgeRange
    error_matrix: Floats | None  # True ages × read ages, over the fitted range.

    @property
    def pooling(self) -> Floats:
        """Shown ages × fitted ages."""
        return self.shown.pooling(self.fitted.values)

    @property
    def slopes(self) -> Floats:
        """How the numbers shown follow those as read, if not bounded at 0: shown × read ages."""
        if self.error_matrix is None:
            return self.pooling
        return self.pooling @ np.linalg.pinv(self.error_matrix.T, 1e-14)

    def numbers(self, as_read: Floats) -> Floats:
        """Ages are on the last axis. The correction keeps the numbers at 0 or more."""
        if self.error_matrix is None:
            return as_read @ self.pooling.T
        true_shares = mixture_proportions(self.error_matrix.T, as_read)
        corrected = true_shares * as_read.sum(axis=-1, keepdims=True)
        return corrected @ self.pooling.T

    def with_covariance(self, as_read: RaisedNumbers) -> RaisedNumbers:
        """The covariance is that of a correction with no bound at 0."""
        slopes = self.slopes
        read_as = self.pooling  # Shown ages × read ages.
        if self.error_matrix is not None:
            read_as = np.abs(self.pooling @ self.error_matrix)
        covariance = slopes @ as_read.covariance @ slopes.T

        # A shown age takes a harmonic mean of the degrees of freedom of the ages it is read as.
        variances = np.diag(as_read.covariance)
        freedom = ratio(read_as @ variances, read_as @ (variances / as_read.freedom), np.inf)
        return RaisedNumbers(self.numbers(as_read.numbers), covariance, freedom)
