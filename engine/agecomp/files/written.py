"""A user's table as it was written. Its errors name the file, row and column."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np
import pandas as pd

from agecomp.arrays import Flags, Ints
from agecomp.errors import InputError
from agecomp.files import missing
from agecomp.files.glimpse import Glimpse, factorized
from agecomp.files.names import plain_name, words
from agecomp.files.options import FileOptions
from agecomp.notes import Note
from agecomp.wording import quoted, split_names

# Which rows a glimpse takes in.
FIRST_ROWS = "first"
SPREAD_ROWS = "spread"
EVERY_ROW = "every"
GLIMPSED_ROWS = 400


class DistinctCells(NamedTuple):
    """A column as its few distinct cells, so that each has to be understood only once."""

    codes: Ints  # For each row, the place of its cell in `values`.
    values: list[Any]  # The last is the empty cell, so that a code of −1 finds it.


@dataclass(frozen=True, eq=False)
class WrittenTable:
    """The cells, and the names of their columns. `Sheet` adds what they mean."""

    name: str
    frame: pd.DataFrame
    rows: Ints  # As a spreadsheet would number them.
    options: FileOptions
    notes: tuple[Note, ...] = ()
    separator: str = ""  # Between the columns, if the table came from text.
    is_data_frame: bool = False
    hauls: pd.DataFrame | None = None  # Those of a DATRAS file, with or without fish.
    survey_hauls: "WrittenTable | None" = None  # And the valid ones, as a survey needs them.
    # By column: values whose rows the format leaves out, unless a filter asks for them.
    unasked: Mapping[str, list[str]] = field(default_factory=dict)

    @property
    def is_datras(self) -> bool:
        return self.hauls is not None

    @cached_property
    def headers(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def own_headers(self) -> list[str]:
        """Without those that the DATRAS reader added in brackets."""
        return [header for header in self.headers if not (self.is_datras and header[0] == "(")]

    def __len__(self) -> int:
        return len(self.frame)

    def take(self, positions: Ints | Flags) -> Self:
        frame = self.frame.take(np.arange(len(self))[positions])
        frame.index = pd.RangeIndex(len(frame))
        return replace(self, frame=frame, rows=self.rows[positions])

    # Finding a column.

    def column(self, name: str, setting: str = "file") -> str:
        """The header that a user means by `name`: the exact one, or else ever looser matches."""
        if header := self._meant_by(name):
            return header
        raise InputError(
            f'{self.name} has no single column "{name}". Its columns are {self._listed()}.', setting
        )

    def has(self, name: str) -> bool:
        return self._meant_by(name) is not None

    def _meant_by(self, name: str) -> str | None:
        for simplify in (str, words, plain_name):
            found = [header for header in self.headers if simplify(header) == simplify(name)]
            if len(found) == 1:
                return found[0]
        return None

    def named(self, names: str) -> list[str]:
        """The headers in text such as "year,haul"."""
        if names in self.headers:
            return [names]
        return [self.column(name) for name in split_names(names)]

    @cached_property
    def free_headers(self) -> list[str]:
        """Those that the user has given no role."""
        return self._headers_apart_from(*self.options.columns.values())

    @cached_property
    def headers_in_play(self) -> list[str]:
        """All but those that the user said to ignore."""
        return self._headers_apart_from(self.options.columns.get("ignore", ""))

    def _headers_apart_from(self, *choices: str) -> list[str]:
        names = [name for choice in choices for name in (choice, *split_names(choice)) if name]
        taken = {words(self._meant_by(name) or name) for name in names}
        return [header for header in self.own_headers if words(header) not in taken]

    def _listed(self) -> str:
        return quoted(self.headers, most=25)

    # Refusing a row.

    def fail(self, position: int | np.integer, header: str | None, cause: str) -> NoReturn:
        place = f"{self.name}, row {self.rows[position]}"
        if header:
            place += f', column "{header}"'
        raise InputError(place + ": " + cause, "file")

    def refuse(self, wrong: Flags, header: str | None, cause: str) -> None:
        """Fail at the first wrong row, if there is one."""
        if wrong.any():
            self.fail(wrong.argmax(), header, cause)

    # Looking at the cells.

    def distinct(self, header: str) -> DistinctCells:
        if header not in self._distinct_cells:
            self._distinct_cells[header] = _find_distinct(self.frame[header])
        return self._distinct_cells[header]

    @cached_property
    def _distinct_cells(self) -> dict[str, DistinctCells]:
        """Not a field, so that a changed copy of the sheet starts with none."""
        return {}

    def glimpse(self, header: str, rows: str = FIRST_ROWS) -> Glimpse:
        if len(self) <= GLIMPSED_ROWS:
            rows = EVERY_ROW
        if (header, rows) not in self._glimpses:
            chosen = {
                FIRST_ROWS: slice(GLIMPSED_ROWS),
                SPREAD_ROWS: slice(None, None, max(len(self) // (3 * GLIMPSED_ROWS), 1)),
                EVERY_ROW: slice(None),
            }
            column = self.frame[header].iloc[chosen[rows]]
            self._glimpses[header, rows] = Glimpse.of(column, self._missing.texts)
        return self._glimpses[header, rows]

    @cached_property
    def _glimpses(self) -> dict[tuple[str, str], Glimpse]:
        return {}

    def could_hold_numbers(self, header: str) -> bool:
        seen = self.glimpse(header)
        return (seen if seen.values else self.glimpse(header, EVERY_ROW)).is_numeric

    # The user's codes for a missing value.

    @cached_property
    def _missing(self) -> missing.MissingCodes:
        return missing.MissingCodes.of(self.options.missing)

    @property
    def missing_numbers(self) -> tuple[float, ...]:
        return self._missing.numbers

    def coded_missing(self, header: str, is_age: bool = False) -> Flags:
        """Which rows hold one of the user's codes."""
        if not self.options.missing:
            return np.zeros(len(self), bool)
        codes, values = self.distinct(header)
        return self._missing.among(values, is_age)[codes]

    def blanking(self, header: str, rows: Flags) -> Self:
        """The same, with these cells empty and no codes left to apply."""
        if not self.options.missing:
            return self
        frame = self.frame.assign(**{header: self.frame[header].astype(object).mask(rows)})
        return replace(self, frame=frame, options=replace(self.options, missing=()))


def _find_distinct(column: pd.Series) -> DistinctCells:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.array.codes
        categories = column.cat.categories.to_numpy(object)
        # A cell that is only in rows since dropped, such as a total, must raise no error.
        used = np.zeros(len(categories) + 1, bool)
        used[codes] = True
        return DistinctCells(codes, [*np.where(used[:-1], categories, None), None])
    codes, values = factorized(column)
    return DistinctCells(codes, [*values, None])
