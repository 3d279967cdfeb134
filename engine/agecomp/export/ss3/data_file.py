"""A user's data file, read as Stock Synthesis 3.30 reads it: by position, one word at a time.

Each word keeps its place in the text, so that rows can be replaced and all else left alone.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.export.ss3.length_bins import even_bins
from agecomp.export.ss3.options import MERGE_INTO, MOST_FLEETS
from agecomp.export.ss3.rows import END_OF_ROWS
from agecomp.export.text import one_line
from agecomp.files.source import Source, read_bytes

END_OF_FILE = "999"
_COMMENT_OR_WORD = re.compile(r"#[^\n]*|([^\s#\ufeff]+)")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
_BYCATCH_FLEET = 2


class Span(NamedTuple):
    """Some numbers, and where they are in the text."""

    values: Floats
    start: int
    end: int


class Rows(NamedTuple):
    """A list of observations. Each starts with the year, month, fleet, sex and partition."""

    rows: list[Span]
    end: Span  # The row of -9999.


class LengthPart(NamedTuple):
    bins: Floats
    observed: Rows


class AgePart(NamedTuple):
    bins: Floats
    definition_count: Span
    definitions: list[Span]  # Each has the means and then the SDs.
    bound_method: int  # 1 for the number of a population bin, 2 of a data bin, and 3 for a length.
    observed: Rows


@dataclass(frozen=True)
class DataFile:
    name: str
    text: str
    first_year: int
    last_year: int
    season_months: Floats
    sexes: int
    max_age: int
    fleet_names: list[str]
    population_bins: Floats | None  # None if they follow the data bins, and there are none.
    lengths: LengthPart | None
    age_bin_count: Span
    ages: AgePart | None
    has_sizes_at_age: bool


class _Reader:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self.words = (found for found in _COMMENT_OR_WORD.finditer(text) if found[1])
        self.place = 0

    def refuse(self, cause: str) -> NoReturn:
        line = self.text.count("\n", 0, self.place) + 1
        raise InputError(
            f"{self.name}, line {line}: {cause} It cannot be read as a Stock Synthesis 3.30 data"
            " file, so nothing was written.",
            MERGE_INTO.name,
        )

    def word(self, what: str) -> re.Match[str]:
        found = next(self.words, None)
        if found is None:
            self.refuse(f"the file ends before {what}.")
        self.place = found.start()
        return found

    def numbers(self, count: int, what: str) -> Span:
        words = []
        for _ in range(count):
            words.append(self.word(what))
            if not _NUMBER.fullmatch(words[-1][0]):
                self.refuse(f'"{one_line(words[-1][0])[:20]}" is not a number, in {what}.')
        values = np.array([float(word[0]) for word in words])
        return Span(values, words[0].start(), words[-1].end()) if words else Span(values, 0, 0)

    def count(self, what: str, low: int, high: int) -> Span:
        span = self.numbers(1, what)
        value = span.values[0]
        if value % 1 or not low <= value <= high:
            self.refuse(f"{what} is {value:g}, where it should be from {low} to {high}.")
        return span

    def whole(self, what: str, low: int, high: int) -> int:
        return int(self.count(what, low, high).values[0])

    def edges(self, count: int, what: str) -> Floats:
        edges = self.numbers(count, what).values
        if (np.diff(edges) <= 0).any():
            self.refuse(f"{what} do not rise.")
        return edges

    def rows(self, width: int, what: str, fleets: int | None = None) -> Rows:
        """With `fleets`, each is checked, since one short row would shift all the others."""
        rows = []
        while (row := self.numbers(width, what)).values[0] != END_OF_ROWS:
            year, _, fleet = row.values[:3]
            is_in_step = year % 1 == 0 and fleet % 1 == 0 and 1 <= abs(fleet) <= (fleets or 0)
            if fleets is not None and not is_in_step:
                self.place = row.start
                self.refuse(f"this or the last row of {what} does not have {width} values.")
            rows.append(row)
        return Rows(rows, row)


def read_data_file(source: Source) -> DataFile:
    name, data = read_bytes(source, limits.UPLOAD_BYTES)
    # Comments may be in any encoding. This way each of their bytes is written back as it was.
    reader = _Reader(name, data.decode("utf-8", "surrogateescape"))
    first_year = reader.whole("the first year", 0, 9998)
    last_year = reader.whole("the last year", first_year, 9998)
    seasons = reader.whole("the number of seasons", 1, 366)
    season_months = reader.numbers(seasons, "the months in each season").values
    reader.numbers(2, "the subseasons and the month of spawning")
    sexes = abs(reader.whole("the number of sexes", -1, 2)) or 1
    max_age = reader.whole("the oldest age", 1, limits.OLDEST_AGE)
    reader.whole("the number of areas", 1, 1000)
    fleet_names = _fleets(reader)
    fleets = len(fleet_names)
    _pass_catches_and_indices(reader, fleets)

    population_bins = _population_bins(reader)
    lengths = _lengths(reader, fleets, sexes)
    if population_bins is None and lengths is not None:
        population_bins = lengths.bins
    age_bin_count = reader.count("the number of age bins", 0, limits.OLDEST_AGE)
    age_bins = int(age_bin_count.values[0])
    ages = _ages(reader, age_bins, fleets, sexes, max_age) if age_bins else None
    has_sizes_at_age = bool(reader.whole("the switch for mean size at age", 0, 9))
    if has_sizes_at_age:
        reader.rows(7 + 2 * sexes * age_bins, "mean size at age", fleets)
    while reader.word(f"its closing {END_OF_FILE}")[0] != END_OF_FILE:
        continue
    return DataFile(
        name,
        reader.text,
        first_year,
        last_year,
        season_months,
        sexes,
        max_age,
        fleet_names,
        population_bins,
        lengths,
        age_bin_count,
        ages,
        has_sizes_at_age,
    )


def _fleets(reader: _Reader) -> list[str]:
    """Their names."""
    names = []
    bycatch_fleets = 0
    for _ in range(reader.whole("the number of fleets", 1, MOST_FLEETS)):
        bycatch_fleets += reader.whole("a fleet's type", 1, 9) == _BYCATCH_FLEET
        reader.numbers(4, "the list of fleets")
        names.append(one_line(reader.word("a fleet's name")[0]))
    reader.numbers(6 * bycatch_fleets, "the bycatch fleets")
    return names


def _pass_catches_and_indices(reader: _Reader, fleets: int) -> None:
    reader.rows(5, "the catches")
    reader.numbers(4 * fleets, "the units of the indices")
    reader.rows(5, "the indices")
    if discarding := reader.whole("the number of fleets with discards", 0, fleets):
        reader.numbers(3 * discarding, "the units of the discards")
        reader.rows(5, "the discards")
    if reader.whole("the switch for mean body size", 0, 9):
        reader.numbers(1, "mean body size")
        reader.rows(7, "mean body size")


def _population_bins(reader: _Reader) -> Floats | None:
    what = "the population's length bins"
    method = reader.whole("the method of " + what, 1, 3)
    if method == 1:
        return None
    if method == 3:
        return reader.edges(reader.whole("the number of " + what, 2, limits.MOST_BINS), what)
    width, first, last = reader.numbers(3, what).values
    try:
        return even_bins(first, last, width)
    except InputError as error:
        reader.refuse(str(error.message))


def _lengths(reader: _Reader, fleets: int, sexes: int) -> LengthPart | None:
    layout = reader.whole("the switch for length compositions", 0, 2)
    if layout == 0:
        return None
    if layout == 1:
        reader.numbers(7 * fleets, "the controls of the lengths")
    else:
        reader.rows(9, "the controls of the lengths")
    count = reader.whole("the number of length bins", 1, limits.MOST_BINS)
    bins = reader.edges(count, "the length bins")
    return LengthPart(bins, reader.rows(6 + sexes * count, "the lengths", fleets))


def _ages(reader: _Reader, count: int, fleets: int, sexes: int, max_age: int) -> AgePart:
    bins = reader.edges(count, "the age bins")
    definition_count = reader.count("the number of ageing-error definitions", 0, 10_000)
    definitions = [
        reader.numbers(2 * (max_age + 1), "the ageing-error definitions")
        for _ in range(int(definition_count.values[0]))
    ]
    reader.numbers(7 * fleets, "the controls of the ages")
    method = reader.whole("the length-bin method of the ages", 1, 3)
    observed = reader.rows(9 + sexes * count, "the ages", fleets)
    return AgePart(bins, definition_count, definitions, method, observed)
