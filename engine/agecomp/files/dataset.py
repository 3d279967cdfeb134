"""Fish as read from a user's file, with a record of what was done to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.ages import AgeRange
from agecomp.arrays import Flags, Floats, Ints, distinct_labels, members_of
from agecomp.errors import InputError
from agecomp.files.names import CENTIMETRES, NAMES, plain_name
from agecomp.files.sheet import BLANK, Sheet
from agecomp.results import counted, listing, named

NOT_READ = -1
_PER_ROW = ("length", "count", "readings", "measured", "raised", "lower", "upper")


@dataclass(frozen=True)
class Finding:
    """Rows that were left out, or that look like typing errors, and why."""

    reason: str
    rows: Sequence[int]
    left_out: bool = True

    def __str__(self) -> str:
        start = "Left out" if self.left_out else "Check"
        return (
            f"{start} {counted(len(self.rows), 'row')} {self.reason}"
            f" ({named('row', self.rows, 5)})."
        )


def findings(sheet: Sheet, flagged: Flags, reason: str, left_out: bool = True) -> list[Finding]:
    rows = np.unique(sheet.rows[flagged])
    return [Finding(reason, rows.tolist(), left_out)] if len(rows) else []


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fish:
    """Fish with their lengths, their age readings, and any other columns of the file.

    Make one with `read_fish` or `read_readings`. `table`, `notes`, `columns`, `readers` and
    `where` are for users; the arrays are the engine's.
    """

    sheet: Sheet
    columns: Mapping[str, str]
    length: Floats  # NaN where missing. For a length class, its lower edge.
    count: Floats
    readings: Ints  # A column for each reader.
    readers: tuple[str, ...]
    measured: Floats  # How many of the row's fish belong to the length sample.
    raised: Floats | None = None  # How many caught fish they stand for.
    lower: Floats | None = None  # Edges, where the file gives length classes.
    upper: Floats | None = None
    plus_age: int | None = None
    unit: str = ""
    findings: tuple[Finding, ...] = ()
    remarks: tuple[str, ...] = field(default=())

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.sheet.notes, *self.remarks, *map(str, self.findings))

    @property
    def table(self) -> pd.DataFrame:
        ages = {
            reader: pd.arrays.IntegerArray(column.astype(np.int64), column == NOT_READ)
            for reader, column in zip(self.readers, self.readings.T, strict=True)
        }
        if len(ages) == 1:
            ages = {"age": next(iter(ages.values()))}
        lengths = {} if np.isnan(self.length).all() else {"length": self.length}
        others = self.sheet.frame.drop(
            columns=[*self.columns.values(), *self.readers], errors="ignore"
        )
        return pd.DataFrame({**others, **lengths, **ages, "count": self.count})

    def __repr__(self) -> str:
        aged = self.count[self.aged].sum()
        return f"{self.sheet.name}: {counted(self.count.sum(), 'fish')}, {aged:,.0f} of them aged"

    def where(self, column: str, value: object) -> "Fish":
        """The fish that have this value in a column, such as one year."""
        labels = self.sheet.labels(self.sheet.column(column))
        same = np.array(
            [str(name).casefold() == str(value).casefold() for name in labels.categories]
        )
        if not same.any():
            raise InputError(
                f'{self.sheet.name} has no "{value}" in column "{column}". It has '
                f"{listing(labels.categories)}.",
                "where",
            )
        return self.take(same[labels.codes])

    @property
    def aged(self) -> Flags:
        return (self.readings != NOT_READ).any(axis=1)

    @property
    def middles(self) -> Floats:
        """Lengths, with each class at its middle. An open class is as wide as most others."""
        if self.upper is None:
            return self.length
        widths = self.upper - self.length
        closed = np.isfinite(widths)
        usual = np.median(widths[closed]) if closed.any() else 0.0
        return self.length + np.where(closed, widths, usual) / 2

    @property
    def first_reading(self) -> Ints:
        first = np.full(len(self.count), NOT_READ, self.readings.dtype)
        for column in self.readings.T[::-1]:
            first = np.where(column == NOT_READ, first, column)
        return first

    @property
    def age_range(self) -> AgeRange:
        read = self.readings[self.readings != NOT_READ]
        if not len(read):
            hint = "" if self.readers else ' Call its column "age", or name it with --age.'
            raise InputError(f"{self.sheet.name} has no aged fish.{hint}", "file")
        last = int(read.max()) if self.plus_age is None else self.plus_age
        return AgeRange(int(read.min()), last, self.plus_age is not None)

    def take(self, rows: Ints | Flags) -> "Fish":
        arrays: dict[str, Any] = {name: getattr(self, name) for name in _PER_ROW}
        taken = {name: values[rows] for name, values in arrays.items() if values is not None}
        return replace(self, sheet=self.sheet.take(rows), **taken)

    def without(self, flagged: Flags, reason: str) -> "Fish":
        """Leave rows out, and keep a record of them."""
        if not flagged.any():
            return self
        if flagged.all():
            raise InputError(f"{self.sheet.name} has only rows {reason}.", "file")
        found = (*self.findings, *findings(self.sheet, flagged, reason))
        return replace(self.take(~flagged), findings=found)

    def without_readers(self, columns: Sequence[str]) -> "Fish":
        """Undo the guess that these columns hold readings."""
        headers = {self.sheet.column(name) for name in columns if "," not in name}
        kept = [name not in headers for name in self.readers]
        if all(kept):
            return self
        readers = tuple(name for name in self.readers if name not in headers)
        return replace(self, readers=readers, readings=self.readings[:, kept])

    def noting(self, *remarks: str) -> "Fish":
        return replace(self, remarks=(*self.remarks, *remarks))

    def with_lengths(self) -> "Fish":
        if "length" not in self.columns:
            self.sheet.require("length")
        return self.without(np.isnan(self.length), "with no length")

    def as_key_for(self, other: "Fish") -> "Fish":
        """In the other's unit of length if both name theirs, and with a note if they lie apart."""
        key = self
        if self.unit and other.unit and CENTIMETRES[self.unit] != CENTIMETRES[other.unit]:
            factor = CENTIMETRES[self.unit] / CENTIMETRES[other.unit]
            ends = {name: getattr(self, name) for name in ("length", "lower", "upper")}
            scaled = {name: np.round(v * factor, 6) for name, v in ends.items() if v is not None}
            key = replace(self, unit=other.unit, **scaled)
            key = key.noting(f"Lengths were changed from {self.unit} to {other.unit}.")
        ours, theirs = (fish.length[~np.isnan(fish.length)] for fish in (key, other))
        if not (len(ours) and len(theirs)):
            return key
        if ((ours.min() <= theirs) & (theirs <= ours.max())).mean() > 0.25:
            return key
        return key.noting(
            f"CHECK THE UNITS: its lengths run from {ours.min():g} to {ours.max():g}, and most of"
            f" those in {other.sheet.name} lie outside that. Name the unit in both headers, as in"
            ' "length (cm)".'
        )

    def codes(self, columns: str) -> tuple[Ints, list[Any]]:
        """Each row's group, and the groups' names. Several columns are joined by commas."""
        names = [columns] if columns in self.sheet.headers else columns.split(",")
        labels = [self.sheet.labels(self.sheet.column(name.strip())) for name in names]
        if len(labels) == 1:
            return labels[0].codes.astype(np.int64), labels[0].categories.tolist()
        kinds, index = distinct_labels(*(label.codes for label in labels))
        return index, [
            " ".join(str(label.categories[k]) for label, k in zip(labels, kind, strict=True))
            for kind in kinds
        ]

    def groups(self, by: str) -> Iterator[tuple[Any, "Fish"]]:
        codes, names = self.codes(by)
        if len(names) > limits.GROUPS:
            cause = f'Column "{by}" makes {len(names):,} groups; the limit is {limits.GROUPS:,}.'
            raise InputError(cause, "by")
        for code, rows in members_of(codes).items():
            yield names[code], self.take(rows)

    def hauls(self, column: str) -> tuple["Fish", Ints]:
        """The fish that have a haul, and its number from 0.

        Hauls are often numbered afresh in each year, stratum or vessel, so those count too.
        """
        codes, names = self.codes(column)
        fish = self
        if BLANK in names:
            blank = codes == names.index(BLANK)
            fish, codes = self.without(blank, "with no haul"), codes[~blank]
        outer = fish.nesting(column)
        notes = [
            f'Hauls with the same number and a different "{h}" are different hauls.' for h in outer
        ]
        nested = distinct_labels(codes, *(fish.codes(header)[0] for header in outer))[1]
        return fish.noting(*notes), nested

    def nesting(self, column: str) -> list[str]:
        """The columns under whose values the hauls' numbers repeat."""
        outer = {*NAMES["year"][:2], *NAMES["stratum"], "vessel", "ship", "cruise", "survey"}
        codes, names = self.codes(column)
        return [
            header
            for header in self.sheet.headers
            if plain_name(header) in outer
            and plain_name(column) not in outer
            and len(distinct_labels(codes, self.codes(header)[0])[0]) > len(names)
        ]
