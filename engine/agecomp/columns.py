"""What a method may ask of the table that its fish came from.

The methods know nothing of files, encodings or the usual names of columns. `files.sheet.Sheet`
deals with those, and answers these questions.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Protocol, Self

import pandas as pd

from agecomp.arrays import Flags, Floats, Ints
from agecomp.notes import Note

BLANK = "(blank)"  # The label of a row whose cell is empty.
GroupKind = Literal[
    "species", "structures", "kinds of length", "years", "quarters", "gears", "sexes"
]


class Restarts(NamedTuple):
    """The columns under which some numbers start afresh."""

    sure: list[str]
    possible: list[str]  # The order of the rows hides whether they do.


class Columns(Protocol):
    """A table's columns, row for row with the fish. Its errors name the file, row and column."""

    @property
    def name(self) -> str:
        """The file's name, for messages."""

    @property
    def frame(self) -> pd.DataFrame:
        """The cells as they were written."""

    @property
    def rows(self) -> Ints:
        """Each row's number, as a spreadsheet would show it."""

    @property
    def headers(self) -> list[str]:
        """The columns' names."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was done to read the table."""

    @property
    def filters(self) -> Mapping[str, object]:
        """By column, the values whose rows were kept."""

    def __len__(self) -> int: ...

    def take(self, positions: Ints | Flags) -> Self:
        """Only these rows."""

    def column(self, name: str) -> str:
        """The header that a user means by `name`."""

    def has(self, name: str) -> bool:
        """Whether `column` would find one."""

    def named(self, names: str) -> list[str]:
        """The headers in text such as "year,haul"."""

    def rows_with(self, name: str, wanted: object) -> Flags:
        """Which rows have a value, or one of several, in a column."""

    def where(self, name: str, wanted: object) -> Self:
        """Only those rows, with the filter added to `filters`."""

    def find(self, role: str) -> str | None:
        """The column that plays a role, such as "trip", if there is one."""

    def candidates(self, role: str) -> list[str]:
        """Every column that has the best claim to a role."""

    def is_named(self, role: str) -> bool:
        """Whether the user said which column has the role."""

    def require(self, role: str) -> str:
        """Like `find`, but a table without the column is refused."""

    def refuse(self, wrong: Flags, header: str | None, cause: str) -> None:
        """Raise `InputError` at the first wrong row, if any."""

    def amounts(self, header: str, complete: bool = False) -> Floats:
        """Numbers of 0 or more, with NaN for missing unless the column must be `complete`."""

    def ages(self, header: str) -> tuple[Ints, Flags]:
        """Whole ages with −1 for missing, and which are marked as a plus group."""

    def predicted_ages(self, header: str) -> Floats:
        """Ages that need not be whole, with NaN for missing."""

    def degrees(self, header: str) -> Floats:
        """Longitudes or latitudes, with NaN for missing."""

    def months(self, header: str) -> Floats:
        """The month of each date, from 1 to 12, with NaN for missing."""

    def labels(self, header: str) -> pd.Categorical:
        """Names of groups, in natural order."""

    def weight_unit(self, header: str) -> str:
        """The unit of a column of weights, or "" if nothing says."""

    def area_unit(self, header: str) -> str:
        """The unit of a column of areas, or "" if its header names none."""

    def is_year(self, header: str) -> bool:
        """Whether the header names a year."""

    def codes(self, header: str) -> Ints:
        """A number for each row's value, with −1 for a blank."""

    def values_of(self, header: str) -> list[Any]:
        """The column's labels, without the blank."""

    def group_kind(self, header: str) -> GroupKind | None:
        """What the column's groups are, if they should not be pooled unawares."""

    def column_of_hauls(self) -> str | None:
        """One that names several hauls or stations, by its header."""

    def restarts(self, names: str) -> Restarts:
        """The columns under which the numbers of these hauls or trips restart."""
