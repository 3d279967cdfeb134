"""From the classes as counted to those reported: correct any ageing error, then pool the ages."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats
from agecomp.landings.reported_ages import ReportedAges, error_matrix
from agecomp.survey.jackknife import Jackknife
from agecomp.survey.stabilising import stabilise


class Corrector(Protocol):
    """From the classes as counted to the true ones: sexes × single ages, or × length bins."""

    @property
    def numbers(self) -> Floats:
        """The survey's own."""

    @property
    def unsampled(self) -> Floats | None:
        """The covariance of any error in them that leaving out hauls cannot show."""

    def changes(self, counted: Floats) -> Floats:
        """What small changes in the counted numbers become. Both are versions × classes."""

    def replicates(self, counted: Floats, rng: np.random.Generator) -> Floats:
        """The numbers in resampled versions of the survey. Both are versions × classes."""


@dataclass(frozen=True)
class AsCounted:
    """A `Corrector` for lengths, and for exact ages."""

    numbers: Floats
    unsampled = None

    def changes(self, counted: Floats) -> Floats:
        return counted

    def replicates(self, counted: Floats, rng: np.random.Generator) -> Floats:
        return counted


@dataclass(frozen=True)
class ByLikelihood:
    """A `Corrector`: that of `landings`, for each sex in turn."""

    counted: Floats  # 1 × classes.
    ages: ReportedAges
    unsampled = None

    @cached_property
    def numbers(self) -> Floats:
        return self._corrected(self.counted)[0]

    def changes(self, counted: Floats) -> Floats:
        """As if no number were bounded at 0."""
        return (self._by_sex(counted) @ self.ages.slopes.T).reshape(len(counted), -1)

    def replicates(self, counted: Floats, rng: np.random.Generator) -> Floats:
        return self._corrected(counted)

    def _corrected(self, counted: Floats) -> Floats:
        return self.ages.numbers(self._by_sex(counted)).reshape(len(counted), -1)

    def _by_sex(self, counted: Floats) -> Floats:
        return counted.reshape(len(counted), -1, len(self.ages.fitted))


@dataclass(frozen=True)
class Reporting:
    corrector: Corrector
    pooling: Floats  # Reported classes × true ones.

    @property
    def numbers(self) -> Floats:
        return self.pooling @ self.corrector.numbers

    @property
    def unsampled(self) -> Floats | None:
        own = self.corrector.unsampled
        return None if own is None else self.pooling @ own @ self.pooling.T

    def changes(self, counted: Floats) -> Floats:
        return self.corrector.changes(counted) @ self.pooling.T

    def replicates(self, counted: Floats, rng: np.random.Generator) -> Floats:
        return self.corrector.replicates(counted, rng) @ self.pooling.T


def make_reporting(jackknife: Jackknife, year_class_sd: float | None) -> Reporting:
    classes = jackknife.expansion.sample.classes
    counted = jackknife.counted
    if classes.ages is None:
        return Reporting(AsCounted(counted[0]), np.eye(counted.size))
    fitted, shown, _ = classes.ages
    pooling = np.kron(np.eye(len(classes.sexes.names)), shown.pooling(fitted.values))
    error, tables = classes.readings.error, classes.readings.for_stabilising
    if tables is not None:
        return Reporting(stabilise(jackknife, tables, year_class_sd), pooling)
    if not isinstance(error, AgeingError):
        return Reporting(AsCounted(counted[0]), pooling)
    # The survey's own numbers say how old a plus group is.
    matrix = error_matrix(error, fitted, counted.reshape(-1, len(fitted)).sum(axis=0))
    return Reporting(ByLikelihood(counted, ReportedAges(fitted, fitted, matrix)), pooling)
