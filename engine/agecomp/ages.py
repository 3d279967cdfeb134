"""Ranges of ages, their labels, and plus groups."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError
from agecomp.notes import Note, info, warning
from agecomp.options import AGE_GROUPS, AGES
from agecomp.wording import named

Label = int | str
AgeGroups = Sequence[int] | str | None  # The first age of each group, as [8, 11] or "8,11".
NOT_READ = -1  # In place of a reading.
WORTH_NOTICE = 0.05  # As a share of the catch.


@dataclass(frozen=True)
class AgeRange:
    """Whole ages from `first` to `last`. With `plus`, the last holds all older fish too.

    `groups` has the first age of each group of ages, which runs up to the next. Ages below the
    first group stay single.
    """

    first: int
    last: int
    plus: bool = False
    groups: tuple[int, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "AgeRange":
        match = re.fullmatch(r"\s*(\d{1,4})\s*[:-]\s*(\d{1,4})\s*(\+?)\s*", str(text))
        if not match or not int(match[1]) <= int(match[2]) <= limits.OLDEST_AGE:
            raise InputError(
                f'"{text}" is not a range of ages from 0 to {limits.OLDEST_AGE}. '
                "Write it as 2:17, or as 2:17+ for a plus group.",
                "ages",
            )
        return cls(int(match[1]), int(match[2]), bool(match[3]))

    @classmethod
    def of_labels(cls, labels: Sequence[Label]) -> "AgeRange":
        """The range that a table's column of single ages shows."""
        if any("-" in str(label) for label in labels):
            cause = "This needs single ages, with at most a plus group. Leave out "
            raise InputError(cause + AGE_GROUPS.mention() + ".", AGE_GROUPS.name)
        return cls(age_of(labels[0]), age_of(labels[-1]), str(labels[-1]).endswith("+"))

    @classmethod
    def covering(cls, ranges: list["AgeRange"]) -> "AgeRange":
        """The ages of several samples, up to the youngest plus group among them."""
        pooled = [ages.last for ages in ranges if ages.plus]
        last = min(pooled) if pooled else max(ages.last for ages in ranges)
        return cls(min(ages.first for ages in ranges), last, bool(pooled))

    @property
    def values(self) -> Ints:
        """Each age, or the first of each group."""
        if self.groups:
            return np.array([*range(self.first, self.groups[0]), *self.groups])
        return np.arange(self.first, self.last + 1)

    @property
    def labels(self) -> list[Label]:
        """As 7, "8-10" or "11+"."""
        labels: list[Label] = []
        for start, next_start in pairwise(self.values.tolist()):
            labels.append(start if next_start == start + 1 else f"{start}-{next_start - 1}")
        return [*labels, f"{self.last}+" if self.plus else self.last]

    def __len__(self) -> int:
        return len(self.values)

    def pooling(self, ages: Ints) -> Floats:
        """The matrix that sums values at `ages` into this range: own ages × given ages."""
        places = np.searchsorted(self.values[1:], ages, "right")
        return (places == np.arange(len(self))[:, None]).astype(float)


def age_positions(readings: Ints, ages: AgeRange) -> Ints:
    """Where each reading lies in the range, whose end ages take the tails."""
    inside = np.clip(readings, ages.first, ages.last).astype(np.int32) - ages.first
    return np.where(readings == NOT_READ, NOT_READ, inside)


def age_of(label: Label) -> int:
    """The age in a label such as 3 or "17+", or the first in one such as "8-10"."""
    first, _, _ = str(label).partition("-")
    return int(first.rstrip("+"))


class AgesUsed(NamedTuple):
    """The ages to fit, and the ages to report. Pooling comes after the fit."""

    fitted: AgeRange
    shown: AgeRange
    notes: list[Note]


def fitted_and_shown(seen: AgeRange, wanted: str | None) -> AgesUsed:
    """From the ages in the data, and any range that the user asked for, such as "2:12+"."""
    if wanted is None:
        return AgesUsed(seen, seen, [])
    shown = AgeRange.parse(wanted)
    if seen.last > shown.last and not shown.plus:
        raise InputError(
            f"The ages go up to {seen.last}, past the range {wanted}. Write "
            f"{shown.first}:{shown.last}+ to pool the older fish, or widen the range.",
            "ages",
        )
    if seen.plus and shown.last > seen.last:
        raise InputError(
            f"The data pool all fish from age {seen.last}, so the ages cannot go on to "
            f"{shown.last}. End the range at {seen.last}+ or sooner.",
            "ages",
        )
    notes = []
    if seen.first < shown.first:
        text = f"Age {shown.first} includes the younger fish, from age {seen.first}."
        notes.append(info("young-ages-pooled", text, AGES))
    fitted = AgeRange(min(seen.first, shown.first), max(seen.last, shown.last), seen.plus)
    return AgesUsed(fitted, AgeRange(shown.first, shown.last, shown.plus or seen.plus), notes)


def in_groups(used: AgesUsed, age_groups: AgeGroups) -> AgesUsed:
    """The same ages, shown in groups. The last group takes all the older ages."""
    wanted = parse_age_groups(age_groups)
    if not wanted:
        return used
    shown = used.shown
    starts = sorted({max(start, shown.first) for start in wanted if start <= shown.last})
    notes = list(used.notes)
    beyond = [start for start in wanted if start > shown.last]
    if beyond:
        text = f"The ages end at {shown.labels[-1]}, so no group starts at {named('age', beyond)}."
        notes.append(warning("age-groups-beyond", text, AGE_GROUPS))
    if not starts:
        return used._replace(notes=notes)
    if starts == [shown.first]:
        cause = f"These groups put every age in one. The ages run from {shown.first} to"
        raise InputError(f"{cause} {shown.labels[-1]}.", AGE_GROUPS.name)
    plus = shown.plus or starts[-1] < shown.last
    return AgesUsed(used.fitted, AgeRange(shown.first, starts[-1], plus, tuple(starts)), notes)


def parse_age_groups(age_groups: AgeGroups) -> list[int]:
    if age_groups is None:
        return []
    if isinstance(age_groups, str):
        items = age_groups.replace(";", ",").replace(",", " ").split()
    else:
        items = [str(item) for item in np.ravel(age_groups)]
    are_ages = all(re.fullmatch(r"[0-9]{1,3}", item) for item in items)
    if not are_ages or any(int(one) >= int(other) for one, other in pairwise(items)):
        advice = "Write the first age of each group, in rising order, as in 8,11,14."
        raise InputError(advice, AGE_GROUPS.name)
    return [int(item) for item in items]


def empty_ages_note(empty: Iterable[Label], highest_limit: float) -> Note:
    """An estimate on its bound of 0 has an SE of 0, which is no measure of the doubt."""
    text = f"The proportion is 0 at {named('age', empty)}: read the upper limit, not the SE."
    if highest_limit < WORTH_NOTICE:
        return info("proportion-zero", text)
    return warning("proportion-zero", text)


def age_frame(matrix: Floats, ages: AgeRange) -> pd.DataFrame:
    """A square matrix, labelled by age both ways."""
    return pd.DataFrame(matrix, index=pd.Index(ages.labels, name="age"), columns=ages.labels)
