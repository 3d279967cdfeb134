"""A user's table, which understands a column when it is asked to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints
from agecomp.columns import BLANK, GroupKind, Restarts
from agecomp.errors import InputError
from agecomp.file_options import mention_column
from agecomp.files import cells, dates, decimals, missing, restarts, vocabulary
from agecomp.files.glimpse import factorized
from agecomp.files.group_kinds import kind_by_name, kind_by_values
from agecomp.files.labels import groups_matching, to_labels
from agecomp.files.names import ROLE_NAMES, plain_name, role_in_words, unit_of, words
from agecomp.files.written import EVERY_ROW, GLIMPSED_ROWS, WrittenTable
from agecomp.units import KILOGRAMS
from agecomp.wording import listing

# Takes a cell and the decimal mark, and gives a number or a tuple of numbers.
Meaning = Callable[[Any, cells.Mark], Any]
_SUGGESTS: dict[str, Callable[[str], bool]] = {
    "length": vocabulary.suggests_length,
    "reading": vocabulary.suggests_age,
    "effort": vocabulary.suggests_effort,
    "stratum_area": vocabulary.suggests_area,
    "latitude": vocabulary.suggests_latitude,
    "longitude": vocabulary.suggests_longitude,
}


@dataclass(frozen=True, eq=False)
class Sheet(WrittenTable):
    """It answers the questions of `columns.Columns`."""

    # Keeping some rows.

    @property
    def filters(self) -> Mapping[str, object]:
        return self.options.where

    def is_filtered_by(self, header: str) -> bool:
        return any(self.has(name) and self.column(name) == header for name in self.filters)

    def rows_with(self, name: str, wanted: object) -> Flags:
        """Which rows have the value, or one of the values. Each must be in some row."""
        labels = self.labels(self.column(name, setting="where"))
        places, unmatched = groups_matching(labels.categories.tolist(), wanted)
        if unmatched or not places:
            cause = f'{self.name} has no "{listing(unmatched)}" in column "{name}". It has '
            raise InputError(cause + f"{listing(labels.categories)}.", "where")
        return np.isin(labels.codes, places)

    def where(self, name: str, wanted: object) -> "Sheet":
        """Only those rows, with a record of the filter for the other tables of the run."""
        options = replace(self.options, where={**self.filters, name: wanted})
        return replace(self.take(self.rows_with(name, wanted)), options=options)

    # The column that plays a role.

    def find(self, role: str) -> str | None:
        """The column that plays a role, if there is one. Two with equal claims are refused."""
        found = self.candidates(role)
        if len(found) > 1:
            doubt = f"{self.name}: {listing(found)} could each be the {role_in_words(role)}."
            raise InputError(doubt + " Name one with " + mention_column(role) + ".", "file")
        return found[0] if found else None

    def find_first(self, role: str) -> str | None:
        """Like `find`, where any of several would do."""
        return next(iter(self.candidates(role)), None)

    def is_named(self, role: str) -> bool:
        return role in self.options.columns

    def candidates(self, role: str) -> list[str]:
        if role in self.options.columns:
            chosen = self.options.columns[role]
            return [self.column(chosen)] if chosen else []
        for name in ROLE_NAMES[role]:
            found = [header for header in self.free_headers if plain_name(header) == name]
            if name in found and len({words(header) for header in found}) == 1:
                return [name]  # As with "Quarter" and "quarter".
            if found:
                return found
        suggested = self._suggested_for(role)
        # A rival length or age gets a note where it is read. A wrong effort would pass unseen.
        return suggested if role in ("effort", "stratum_area") else suggested[:1]

    def _suggested_for(self, role: str) -> list[str]:
        """Where no column has a usual name, its words and its values must both suit the role."""
        if role == "reader":
            named = filter(vocabulary.suggests_reader, self.free_headers)
            return [header for header in named if not self.could_hold_numbers(header)]
        if role == "reading" and "age" in self.options.columns and self.options.columns["age"]:
            return self.candidates("age")
        suits = _SUGGESTS.get(role)
        if suits is None:
            return []
        return list(filter(self.could_hold_numbers, filter(suits, self.free_headers)))

    def require(self, role: str) -> str:
        """Like `find`, but a table without the column is refused."""
        header = self.find(role)
        if header is None:
            cause = (
                f"{self.name} has no column for the {role_in_words(role)}. Its columns are "
                f'{self._listed()}. Call one "{role}", or name it with '
            )
            raise InputError(cause + mention_column(role) + ".", "file")
        return header

    # What a header says.

    def weight_unit(self, header: str) -> str:
        unit = unit_of(header)
        if unit in KILOGRAMS:
            return unit
        return self.options.weight_unit or ""

    def area_unit(self, header: str) -> str:
        return vocabulary.area_unit(header)

    def is_year(self, header: str) -> bool:
        return plain_name(header) in ("year", "yr")

    # What a column's values say.

    def group_kind(self, header: str) -> GroupKind | None:
        if header not in self._group_kinds:
            if header == self.options.columns.get("structure"):
                return "structures"
            if self.is_datras and header == "SpecCode":
                return None  # One species was chosen, which may have a code in several systems.
            kind = kind_by_name(header)
            is_measured = vocabulary.suggests_length(header) or vocabulary.suggests_age(header)
            if kind is None and not is_measured:
                kind = kind_by_values(header, self._some_values(header))
            self._group_kinds[header] = kind if header in self.headers_in_play else None
        return self._group_kinds[header]

    @cached_property
    def _group_kinds(self) -> dict[str, GroupKind | None]:
        return {}

    def _some_values(self, header: str) -> list[str]:
        """None if nearly every row has its own, or if the column is mostly empty."""
        column = self.frame[header].iloc[:: max(len(self) // GLIMPSED_ROWS, 1)]
        codes, values = factorized(column)
        if len(values) > max(len(column) / 2, 4):
            return []
        is_filled = np.array([*(not cells.is_missing(value) for value in values), False])
        if is_filled[codes].mean() < 0.3:
            return []
        return [cells.text_of(value) for value in values[:12] if not cells.is_missing(value)]

    def column_of_hauls(self) -> str | None:
        levels = (vocabulary.Level.STATION, vocabulary.Level.HAUL)
        named = [header for header in self.headers_in_play if vocabulary.level_of(header) in levels]
        return next((header for header in named if self.codes(header).max() > 0), None)

    def restarts(self, names: str) -> Restarts:
        headers = self.named(names)
        if self.is_datras and {"haul", "HaulNo"}.intersection(headers):
            return Restarts([], [])  # Its hauls are named in full.
        return restarts.find_restarts(self, headers, self.headers_in_play)

    def values_of(self, header: str) -> list[Any]:
        return [name for name in self.labels(header).categories if name != BLANK]

    # Understanding a column.

    def amounts(self, header: str, complete: bool = False) -> Floats:
        """Numbers of 0 or more, with NaN for missing unless the column must be `complete`."""
        if self.options.missing:
            numbers = self.glimpse(header, EVERY_ROW).numbers
            is_plausible = (numbers >= 0) & (numbers < missing.LEAST_CODE_FOR_AN_AMOUNT)
            blanked = self.blanking(header, self.coded_missing(header) & ~is_plausible)
            return blanked.amounts(header, complete)
        values = self.plain_numbers(header)
        if values is None:
            distinct = self.distinct(header)
            plain = cells.plain_amounts(distinct.values)
            if plain is None:
                values = self.convert(header, cells.to_amount)
            else:
                values = np.take(plain, distinct.codes)
        if complete:
            self.refuse(np.isnan(values), header, "this needs a number of 0 or more.")
        return values

    def plain_numbers(self, header: str, high: float = 1e300) -> Floats | None:
        """The column, if it is already numbers that need no second look."""
        column = self.frame[header]
        if column.dtype.kind not in "fiu":  # Floats, integers or unsigned integers.
            return None
        values = column.to_numpy(float, na_value=np.nan)
        if ((values < 0) | (values > high)).any():
            return None
        return values

    def ages(self, header: str) -> tuple[Ints, Flags]:
        """Whole ages with NOT_READ for missing, and which are marked as a plus group."""
        own = self.blanking(header, self.coded_missing(header, is_age=True))
        is_roman = cells.are_roman(own.distinct(header).values)
        meaning = partial(cells.to_age, rounding=self.options.round_ages, is_roman=is_roman)
        codes, meanings = own.meanings(header, meaning)
        ages, plus = meanings.T
        ages = np.nan_to_num(ages, nan=NOT_READ).astype(np.int16)
        if not plus.any():
            return ages[codes], np.zeros(len(codes), bool)
        return ages[codes], plus.astype(bool)[codes]

    def predicted_ages(self, header: str) -> Floats:
        """Ages that need not be whole, with NaN for missing."""
        own = self.blanking(header, self.coded_missing(header, is_age=True))
        return own.convert(header, cells.to_predicted_age)

    def degrees(self, header: str) -> Floats:
        """Longitudes or latitudes, with NaN for missing."""
        own = self.blanking(header, self.coded_missing(header))
        if own.frame[header].dtype.kind in "fiu":
            values = own.frame[header].to_numpy(float, na_value=np.nan)
        else:
            values = own.convert(header, cells.to_number)
        return np.where(np.abs(values) <= 360, values, np.nan)  # -999 is a code.

    def months(self, header: str) -> Floats:
        """The month of each date, from 1 to 12, with NaN for missing."""
        own = self.blanking(header, self.coded_missing(header))
        texts = map(cells.text_of, own.distinct(header).values)
        order = self.options.dates or dates.date_order(texts)
        return own.convert(header, lambda cell, _: dates.to_month(cell, order))

    def labels(self, header: str) -> pd.Categorical:
        """Names of groups, in natural order. Spellings that differ only in case are one group."""
        if header not in self._labels:
            codes, values = self.distinct(header)
            if words_for_missing := self._missing.own_texts:
                values = [
                    None if cells.text_of(cell).casefold() in words_for_missing else cell
                    for cell in values
                ]
            self._labels[header] = to_labels(codes, values)
        return self._labels[header]

    @cached_property
    def _labels(self) -> dict[str, pd.Categorical]:
        return {}

    def codes(self, header: str) -> Ints:
        """A number for each row's value, in their natural order, with −1 for a blank."""
        column = self.frame[header]
        if column.dtype.kind in "fiu":  # Numbers need none of the work on spellings.
            return pd.factorize(column, sort=True)[0]
        labels = self.labels(header)
        is_blank = np.asarray(labels.categories == BLANK)
        return np.where(is_blank[labels.codes], -1, labels.codes.astype(np.int64))

    def convert(self, header: str, meaning: Meaning) -> Floats:
        """The meaning of each row's cell."""
        codes, meanings = self.meanings(header, meaning)
        return meanings[codes]

    def meanings(self, header: str, meaning: Meaning) -> tuple[Ints, Floats]:
        """Which distinct cell each row holds, and `meaning` applied once to each of those."""
        codes, values = self.distinct(header)
        mark = self._decimal_mark(values)
        meanings = []
        faults = {}
        for code, value in enumerate(values):
            try:
                meanings.append(meaning(value, mark))
            except cells.CellError as error:
                faults[code] = error
        if faults:
            wrong = np.isin(codes, list(faults))
            first = wrong.argmax()
            cause = faults[codes[first]].cause
            if faults[codes[first]].may_be_a_code:
                as_met = pd.unique(codes[wrong])
                could_be = [values[code] for code in as_met if faults[code].may_be_a_code]
                cause += missing.advice(could_be, self.options.missing)
            if wrong.sum() > 2:
                cause += f" {wrong.sum() - 1:,} more rows have such faults."
            self.fail(first, header, cause)
        return codes, np.array(meanings, float)

    def _decimal_mark(self, values: list[Any]) -> cells.Mark:
        if self.options.decimal:
            return "," if self.options.decimal == "," else "."
        texts = [cells.text_of(value) for value in values[:2000]]
        mark = decimals.proven_mark(texts)
        if mark != "?":
            return mark
        if not any("," in text or "." in text for text in texts):
            return "."
        return decimals.likely_mark(texts, self.file_mark, self.separator)

    @cached_property
    def file_mark(self) -> cells.Mark:
        """The decimal mark that the first rows prove, in any column."""
        first_cells = self.frame.head(500).to_numpy(object).ravel()
        return decimals.proven_mark({cell for cell in first_cells if isinstance(cell, str)})
