"""From the classes as counted to those reported: correct any ageing error, then pool the ages."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats
from agecomp.landings.reported_ages import ReportedAges, error_matrix
from agecomp.survey.classes import Classes


@dataclass(frozen=True)
class Reporting:
    """`ReportedAges` for each sex in turn. Lengths, which have none, pass unchanged."""

    sexes: int
    ages: ReportedAges | None

    def numbers(self, counted: Floats) -> Floats:
        """Versions × classes, in and out."""
        if self.ages is None:
            return counted
        by_sex = counted.reshape(len(counted), self.sexes, -1)
        return self.ages.numbers(by_sex).reshape(len(counted), -1)

    def changes(self, counted: Floats) -> Floats:
        """What small changes in the numbers become, if no correction is bounded at 0."""
        return counted if self.ages is None else counted @ self._slopes.T

    @property
    def pooling(self) -> Floats:
        """Reported classes × counted ones."""
        assert self.ages is not None
        return np.kron(np.eye(self.sexes), self.ages.pooling)

    @cached_property
    def _slopes(self) -> Floats:
        assert self.ages is not None
        return np.kron(np.eye(self.sexes), self.ages.slopes)


def make_reporting(classes: Classes, error: AgeingError | None, counted: Floats) -> Reporting:
    """`counted` are the survey's own numbers, which say how old a plus group is."""
    sexes = len(classes.sexes.names)
    if classes.ages is None:
        return Reporting(sexes, None)
    fitted, shown, _ = classes.ages
    as_read = counted.reshape(sexes, -1).sum(axis=0)
    matrix = None if error is None else error_matrix(error, fitted, as_read)
    return Reporting(sexes, ReportedAges(fitted, shown, matrix))
