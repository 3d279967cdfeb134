"""Distinct patterns of readings. Fish that were read alike count once in the arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints, distinct_rows
from agecomp.likelihood.terms import tally
from agecomp.replicates import generator

MANY_READINGS = 5


class FirstPairs(NamedTuple):
    """Two readings of each pattern that has so many."""

    rows: Ints
    differences: Ints  # In years.
    kinds: Ints  # Each distinct pair of readers, and the condition: kinds × 3.
    kind_of_row: Ints


@dataclass(frozen=True)
class ReadingPatterns:
    """A row for each distinct set of readings.

    Attributes
    ----------
    ages
        The ages to fit.
    readers
        Their names.
    readings
        Patterns × readers: positions in `ages`, with NOT_READ for none.
    counts
        The number of fish with each pattern.
    known
        Each pattern's true age, as a position in `ages`, with NOT_READ where it is unknown.
    conditions, condition_names
        Each pattern's condition, such as hard or easy months. Each has its own error.
    correlation
        The share of their error variance that the readers of one fish have in common.
    plus_age
        Where the readings are pooled, if the ages to fit run on beyond that.
    within_plus
        If the last age is a plus group of the readings: the share of each age within it.
    within_plus_by_row
        The same for each pattern, if its length is known.
    """

    ages: Ints
    readers: Sequence[str]
    readings: Ints
    counts: Floats
    known: Ints | None = None
    conditions: Ints | None = None
    condition_names: Sequence[object] = ("",)
    correlation: float = 0.0
    plus_age: int | None = None
    within_plus: Floats | None = None
    within_plus_by_row: Floats | None = None

    def for_each(self, index: Ints, counts: Floats) -> "ReadingPatterns":
        """With a row for each fish, whose pattern is in `index`."""
        return replace(
            self,
            readings=self.readings[index],
            counts=counts,
            known=None if self.known is None else self.known[index],
            conditions=None if self.conditions is None else self.conditions[index],
        )

    @cached_property
    def was_read(self) -> Flags:
        """Patterns × readers."""
        return self.readings != NOT_READ

    @property
    def age_is_known(self) -> Flags:
        if self.known is None:
            return np.zeros(len(self.counts), bool)
        return self.known != NOT_READ

    def in_condition(self, condition: int) -> Flags:
        if self.conditions is None:
            return np.ones(len(self.counts), bool)
        return self.conditions == condition

    def read_by(self, reader: int, condition: int) -> Flags:
        """The patterns that this reader read in this condition."""
        return (self.readings[:, reader] != NOT_READ) & self.in_condition(condition)

    def seen_by(self, readers: Sequence[int], condition: int) -> csr_array:
        """Patterns × read ages: how often these readers gave each. Each model asks again."""
        key = (*readers, condition)
        if key not in self._seen:
            own = self.readings[:, readers]
            readings = np.where(self.in_condition(condition)[:, None], own, NOT_READ)
            self._seen[key] = tally(readings, len(self.ages))
        return self._seen[key]

    @cached_property
    def _seen(self) -> dict[tuple[int, ...], csr_array]:
        return {}

    @cached_property
    def first_pairs(self) -> FirstPairs:
        """The first two readings, since a third is often made because those disagree.

        Where many readers read every otolith, as in an exchange, each fish gives a pair at random.
        """
        rows = np.flatnonzero(self.was_read.sum(axis=1) > 1)
        if not len(rows):
            return FirstPairs(rows, rows, rows, rows)
        order = 1.0 * ~self.was_read[rows]
        if self.was_read[rows].sum(axis=1).min() >= MANY_READINGS:
            order += generator(0).random(order.shape) / 2
        first_two = np.sort(np.argsort(order, axis=1, kind="stable")[:, :2], axis=1)
        one, other = np.take_along_axis(self.readings[rows], first_two, axis=1).T
        conditions = 0 * rows if self.conditions is None else self.conditions[rows]
        return FirstPairs(
            rows, one - other, *distinct_rows(np.column_stack([first_two, conditions]))
        )

    @cached_property
    def rough_cv(self) -> float:
        """The CV of a fish's readings about their own mean, for a fit to start from."""
        positions = self.readings
        if self.known is not None:
            positions = np.column_stack([positions, self.known])
        ages = np.where(positions == NOT_READ, np.nan, self.ages[positions])
        repeated = (positions != NOT_READ).sum(axis=1) > 1
        if not repeated.any():
            return 0.1
        variances = np.nanvar(ages[repeated], axis=1, ddof=1)
        means = np.maximum(np.nanmean(ages[repeated], axis=1), 1)
        cv = np.sqrt(np.average(variances / means**2, weights=self.counts[repeated]))
        return float(np.clip(cv, 0.05, 0.5))

    @cached_property
    def linked_readers(self) -> list[list[int]]:
        """Sets of readers who are joined, directly or through others, by fish that they share."""
        read = self.was_read.astype(np.float32)
        joined = (read.T @ read > 0) | np.eye(len(self.readers), dtype=bool)
        # Each squaring doubles the length of the chains of readers that are followed.
        for _ in range(len(self.readers).bit_length()):
            joined = joined @ joined
        sets: list[list[int]] = []
        for row in joined:
            members = np.flatnonzero(row).tolist()
            if members not in sets:
                sets.append(members)
        return sets
