"""Ranges of ages, their labels, and plus groups."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError

Label = int | str


@dataclass(frozen=True)
class AgeRange:
    """Whole ages from `first` to `last`. With `plus`, the last holds all older fish too."""

    first: int
    last: int
    plus: bool = False

    @classmethod
    def parse(cls, text: str) -> "AgeRange":
        match = re.fullmatch(r"\s*(\d{1,4})\s*[:-]\s*(\d{1,4})\s*(\+?)\s*", str(text))
        if not match or not int(match[1]) <= int(match[2]) <= limits.AGE:
            raise InputError(
                f'"{text}" is not a range of ages from 0 to {limits.AGE}. '
                "Write it as 2:17, or as 2:17+ for a plus group.",
                "ages",
            )
        return cls(int(match[1]), int(match[2]), bool(match[3]))

    @classmethod
    def covering(cls, ranges: list["AgeRange"]) -> "AgeRange":
        """The ages of several samples, up to the youngest plus group among them."""
        pooled = [ages.last for ages in ranges if ages.plus]
        last = min(pooled) if pooled else max(ages.last for ages in ranges)
        return cls(min(ages.first for ages in ranges), last, bool(pooled))

    @property
    def values(self) -> Ints:
        return np.arange(self.first, self.last + 1)

    @property
    def labels(self) -> list[Label]:
        last: Label = f"{self.last}+" if self.plus else self.last
        return [*range(self.first, self.last), last]

    def __len__(self) -> int:
        return self.last - self.first + 1

    def pooling(self, ages: Ints) -> Floats:
        """The matrix that sums values at `ages` into this range."""
        return (np.clip(ages, self.first, self.last) == self.values[:, None]).astype(float)


def age_of(label: Label) -> int:
    """The age in a label such as 3 or "17+"."""
    return int(str(label).rstrip("+"))


def fitted_and_shown(seen: AgeRange, wanted: str | None) -> tuple[AgeRange, AgeRange, list[str]]:
    """The ages to fit, the ages to report, and notes. Pooling comes after the fit."""
    if wanted is None:
        return seen, seen, []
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
        notes.append(f"Age {shown.first} includes the younger fish, from age {seen.first}.")
    fitted = AgeRange(min(seen.first, shown.first), max(seen.last, shown.last), seen.plus)
    return fitted, AgeRange(shown.first, shown.last, shown.plus or seen.plus), notes


def age_frame(matrix: Floats, ages: AgeRange) -> pd.DataFrame:
    """A square matrix, labelled by age both ways."""
    return pd.DataFrame(matrix, index=pd.Index(ages.labels, name="age"), columns=ages.labels)
