"""What the assessment formats write: compositions by age or length, and numbers at age."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agecomp.ageing_error import AgeingError, ErrorMatrix, RoundedNormal, extend, square_matrix
from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.export.observed.groups import FEMALE, MALE
from agecomp.export.options import AS_READ
from agecomp.export.text import doubt, remark
from agecomp.notes import Note
from agecomp.sample_facts import SampleFacts
from agecomp.units import CENTIMETRES
from agecomp.wording import listing

SLIGHT_SIZE = 3


class Observed(NamedTuple):
    """One composition."""

    year: int
    sex: str
    values: Floats  # A row of classes, or two if it is of `BOTH` sexes. Only their shares matter.
    size: float  # The random fish that it is worth.

    @property
    def name(self) -> str:
        return f"{self.year} {self.sex}" if self.sex in (FEMALE, MALE) else str(self.year)


class AgedAtLength(NamedTuple):
    year: int
    sex: str  # Never `BOTH`.
    edges: Floats  # In centimetres.
    counts: Floats  # Length bins × single ages.
    worth: float  # Of one otolith, as a share of an independent one.


@dataclass(frozen=True, kw_only=True)
class Lengths:
    rows: list[Observed]
    edges: Floats  # In centimetres. There is one more than there are bins.
    notes: list[Note]
    is_landings: bool = False


@dataclass(frozen=True, kw_only=True)
class Ages:
    """Its classes are the single ages that were fitted. Each format pools them in its own way."""

    rows: list[Observed]
    sample: SampleFacts
    notes: list[Note]
    error: AgeingError | None = None  # For the assessment model to apply.
    corrected: bool = False
    is_smoothed: bool = False
    is_landings: bool = False

    @property
    def pairing(self) -> list[Note]:
        """Tells the file's reader where ageing error is allowed for."""
        if self.error is not None:
            return [remark("Ages are as read, and the model must apply this ageing error.")]
        text = "Ages are as read, and are declared exact."
        if self.corrected:
            text = "These are true ages: the model must not apply ageing error again."
        return [remark(text), *smoothing_notes(self.is_smoothed)]

    @property
    def own_error(self) -> RoundedNormal | ErrorMatrix | None:
        """Richards' models run from the youngest age to the oldest, so fix them to those read."""
        if self.error is None or isinstance(self.error, RoundedNormal | ErrorMatrix):
            return self.error
        ages = self.sample.read.values
        return square_matrix(ages, self.error.matrix(ages))

    def error_on(self, ages: AgeRange) -> tuple[AgeingError | None, list[Note]]:
        """The error at every age of the assessment model, which may go beyond the data."""
        error = self.own_error
        read = self.sample.read
        if isinstance(error, ErrorMatrix):
            extended, notes = extend(error, ages)
            if error is not self.error:
                text = (
                    f"The error's first and last ages are those read, {read.first} and {read.last}."
                )
                notes.insert(0, remark(text))
            return extended, notes
        if error is None or (ages.first >= read.first and ages.last <= read.last):
            return error, []
        return error, [remark(f"The CV is extrapolated beyond ages {read.first} to {read.last}.")]


@dataclass(frozen=True, kw_only=True)
class Numbers:
    """Of the sexes together, at the single ages that were fitted."""

    years: list[int]
    numbers: Floats  # Years × ages.
    covariances: Floats  # Years × ages × ages.
    kilograms: Floats | None = None  # Years × ages: what those fish weigh in all.
    sample: SampleFacts
    corrected: bool
    is_smoothed: bool = False


def smoothing_notes(is_smoothed: bool) -> list[Note]:
    text = (
        "These ages are smoothed, so they are not data for a likelihood: the model will take them"
        " for surer than they are. Where it can apply ageing error, write them with "
    )
    return [doubt(text + AS_READ.mention() + ".")] if is_smoothed else []


def in_centimetres(edges: Floats, unit: str) -> tuple[Floats, list[Note]]:
    if unit in CENTIMETRES:
        return np.round(edges * CENTIMETRES[unit], 6), []
    return np.round(edges, 6), [doubt("The lengths have no named unit, and are taken to be in cm.")]


def check_sizes(rows: Iterable[Observed]) -> None:
    for row in rows:
        if not 0 < row.size < np.inf:
            cause = f"{row.name} has no variance, so it has no effective sample size to write."
            raise InputError(cause, "output")


def small_size_notes(rows: Iterable[Observed], corrected: bool = False) -> list[Note]:
    small = [f"{row.name} ({row.size:.2g})" for row in rows if row.size < SLIGHT_SIZE]
    if not small:
        return []
    text = f"A model will all but ignore the tiny sample size of {listing(small, 4)}."
    if corrected:
        text += " Correction can cost that much. Write the ages with " + AS_READ.mention() + "."
    return [doubt(text)]


class WithoutTheYoung(NamedTuple):
    """For a model that has no minus group, and no groups of ages."""

    ages: AgeRange
    pooling: Floats  # Those × the single ages. Younger fish count in none.


def without_the_young(sample: SampleFacts) -> WithoutTheYoung:
    ages = AgeRange.of_labels(sample.shown.labels)
    single = sample.fitted.values
    return WithoutTheYoung(ages, ages.pooling(single) * (single >= ages.first))


def young_fish_notes(program: str, first_age: int, shares_kept: Floats) -> list[Note]:
    most = 1 - shares_kept.min()
    if most < 1e-9:
        return []
    text = f"{program} has no minus group, so fish under age {first_age} are left out."
    return [doubt(f"{text} They are up to {100 * most:.3g}% of a year.")]
