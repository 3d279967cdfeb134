"""A quick look at some of a column's cells, to judge what it holds. It refuses nothing."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, Ints
from agecomp.files import cells

_STARTS_AS_A_NUMBER = re.compile(r"([<>=≥[(-]*|Age )\d")


@dataclass(frozen=True)
class Glimpse:
    codes: Ints  # For each row that was looked at, the place of its cell in `values`, or −1.
    values: list[Any]  # The distinct cells that are not missing.
    is_typed: bool = False  # They are numbers already, and need no reading.

    @classmethod
    def of(cls, column: pd.Series, missing: frozenset[str]) -> "Glimpse":
        codes, values = factorized(column)
        if column.dtype.kind in "fiu":  # Floats, integers or unsigned integers.
            return cls(codes, values, is_typed=True)
        texts = [cells.text_of(value) for value in values]
        is_kept = np.array([text.casefold() not in missing for text in texts] + [False])
        places = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        return cls(places[codes], [texts[code] for code in np.flatnonzero(is_kept)])

    @cached_property
    def texts(self) -> list[str]:
        return list(map(cells.text_of, self.values)) if self.is_typed else self.values

    @cached_property
    def numbers(self) -> Floats:
        """By row, with NaN for a cell that is missing or no number. "10+" is 10."""
        if not self.is_typed:
            return np.array([*map(rough_number, self.values), math.nan])[self.codes]
        numbers = np.array([*self.values, math.nan], float)
        numbers[np.isin(numbers, cells.MISSING_CODES) | np.isinf(numbers)] = math.nan
        return numbers[self.codes]

    @property
    def is_numeric(self) -> bool:
        """One bad cell must not hide a column: that is an error to report, later."""
        if self.is_typed:
            return bool(self.values)
        with_digits = [bool(_STARTS_AS_A_NUMBER.match(text)) for text in self.values]
        has_digits = np.array([*with_digits, False])[self.codes]
        return bool(has_digits.any() and 2 * has_digits.sum() >= (self.codes >= 0).sum())

    @property
    def is_whole(self) -> bool:
        """Whether most of its cells are whole numbers."""
        filled = (self.codes >= 0).sum()
        return bool(filled) and (self.numbers % 1 == 0).sum() >= 0.5 * filled


def factorized(column: pd.Series) -> tuple[Ints, list[object]]:
    """Each row's place among the distinct cells, with −1 for an empty one, and those cells."""
    if isinstance(column.dtype, pd.CategoricalDtype):  # Its own codes make this much the quicker.
        is_empty = column.array.codes < 0
        codes, places = pd.factorize(np.where(is_empty, np.nan, column.array.codes))
        return codes, column.dtype.categories.array.take(places.astype(int)).tolist()
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind not in "mM"
    try:
        codes, values = pd.factorize(column.to_numpy() if is_plain else column.array)
    except TypeError:  # A DataFrame's cell can hold a list.
        codes, values = pd.factorize(column.map(str))
    return codes, values.tolist()


def rough_number(text: str) -> float:
    try:
        number = float(text.rstrip("+").replace(",", "."))
    except ValueError:
        return math.nan
    return math.nan if number in cells.MISSING_CODES or math.isinf(number) else number
