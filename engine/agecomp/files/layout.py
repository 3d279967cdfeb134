"""What a table holds: what one row is, and which columns are the length, the ages and the count.

Where that is clear, one note says what was taken. Where two readings of the table would give
different answers, it is refused, with the options that choose each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agecomp.errors import InputError
from agecomp.file_options import AGE, LENGTH, READER_COLUMNS, WHERE, mention_role
from agecomp.files import cells, vocabulary
from agecomp.files.age_table import from_age_table, is_age_table
from agecomp.files.counts import CountColumn, find_count
from agecomp.files.fish_ids import id_columns
from agecomp.files.fish_rows import FishRows
from agecomp.files.header import is_known, is_unnamed
from agecomp.files.long_readings import from_long
from agecomp.files.names import words
from agecomp.files.reader_columns import (
    checked_readers,
    find_readers,
    lookalikes,
    named_as_readings,
    unexplained_columns,
)
from agecomp.files.sheet import Sheet
from agecomp.files.smartdots import is_smartdots
from agecomp.files.structures import structure_notes
from agecomp.notes import Note, info, warning
from agecomp.wording import alternatives, listing, quoted

_ONE_ROW = {
    "fish": "a fish",
    "readings": "one reading of a fish",
    "repeats": "one of several records of a fish",
    "age table": "a length or a group, with its numbers at each age",
}
_FLAG_WORDS = {"approved", "valid", "use", "usable", "accepted", "exclude", "excluded", "rejected"}


class Wanted(NamedTuple):
    """What an analysis asks of a table."""

    readers: Sequence[str] = ()  # As the user named them.
    only_readings: bool = False  # It compares readers, and so needs no lengths.
    by: str | None = None  # Its groups, which may part one fish's readings.
    unused: str = ""  # "length" or "age", if a fault in that column must not stop it.


@dataclass(frozen=True)
class Layout:
    written: Sheet
    rows: FishRows
    length: str | None
    count: str | None
    rivals: dict[str, str]  # Columns that could have had a role, and that role.
    row_numbers: tuple[str, ...]
    doubts: tuple[Note, ...]

    @property
    def one_row(self) -> str:
        if self.written.is_datras:
            return "the fish of one haul and length, measured (HL) or aged (CA)"
        if self.count and self.rows.shape == "fish":
            return "a number of like fish"
        return _ONE_ROW[self.rows.shape]

    @property
    def roles(self) -> dict[str, str]:
        """By header, for the columns of the table as written that were used."""
        readers = self.rows.readers
        roles = dict.fromkeys(readers, "age" if len(readers) == 1 else "reading")
        singles = {"length": self.length, "count": self.count}
        roles = {header: role for role, header in singles.items() if header} | roles
        roles |= dict(self.rows.roles)
        return {header: role for header, role in roles.items() if header in self.written.headers}

    @property
    def summary(self) -> str:
        """One line on what was taken."""
        by_role: dict[str, list[str]] = {}
        for header, role in self.roles.items():
            by_role.setdefault(role, []).append(header)
        taken = [f"{role} from {quoted(headers, 4)}" for role, headers in by_role.items()]
        if self.written.is_datras or not taken:
            return f"Each row is {self.one_row}."
        return f"Each row is {self.one_row}: {'; '.join(taken)}."

    @property
    def notes(self) -> tuple[Note, ...]:
        return (info("columns-taken", self.summary), *self.rows.notes, *self.doubts)


def find_layout(sheet: Sheet, wanted: Wanted) -> Layout:
    sheet.named(sheet.options.columns.get("ignore", ""))  # A wrong name must not pass unnoticed.
    if not wanted.readers and not any(sheet.options.columns.values()):
        _refuse_without_header(sheet)
    if wanted.only_readings:
        rows = _reading_rows(sheet, wanted)
        length = None
    else:
        rows = _fish_rows(sheet, wanted)
        length = rows.sheet.find("length")
    if wanted.only_readings and len(rows.readers) < 2:
        count = CountColumn(rows.sheet.find("count"), [], [])
    else:
        count = find_count(rows.sheet, [*([length] if length else []), *rows.readers])
    if count.header in rows.readers:
        count = count._replace(header=None)
    if not rows.readers and not length and not wanted.only_readings:
        rows.sheet.require("length")

    rival_lengths = _rivals(rows.sheet, "length", [length]) if length else []
    rival_ages = _rival_ages(rows, wanted)
    doubts = [
        *_length_notes(rows.sheet, length, rival_lengths),
        *_age_notes(rows, rival_ages, wanted),
        *count.notes,
        *structure_notes(rows.readers),
        *_flag_notes(sheet),
    ]
    rivals = dict.fromkeys(rival_lengths, "length") | dict.fromkeys(rival_ages, "age")
    rivals |= dict.fromkeys(count.others, "count")
    return Layout(sheet, rows, length, count.header, rivals, count.row_numbers, tuple(doubts))


def _refuse_without_header(sheet: Sheet) -> None:
    """The first row is data if it has numbers where the others do, and no known name."""
    first_row = [header.replace(" (again)", "") for header in sheet.headers]
    is_number = [cells.looks_numeric(text) for text in first_row]
    if sheet.is_data_frame or not any(is_number) or is_unnamed(sheet.headers[0]):
        return
    # "total" or "otolith" can be a value as well as a name, and then it comes again below.
    if any(is_known(name) and name not in sheet.glimpse(name).texts for name in sheet.headers):
        return
    holds_numbers = [sheet.glimpse(header).is_numeric for header in sheet.headers]
    if sum(is_number) >= sum(holds_numbers) - 0.25 * len(first_row):
        cause = (
            f"{sheet.name} has no header row: it starts with data, such as"
            f' {", ".join(first_row[:6])}. Add a first row of column names, such as "length,age".'
        )
        raise InputError(cause, "file")


def _from_long(sheet: Sheet, wanted: Wanted) -> FishRows | None:
    try:
        by = sheet.named(wanted.by or "")
    except InputError:
        by = []  # A wrong name is left for the analysis to refuse.
    return from_long(sheet, by, wanted.readers)


def _fish_rows(sheet: Sheet, wanted: Wanted) -> FishRows:
    if wanted.readers and all(sheet.has(name) for name in wanted.readers):
        return FishRows(sheet, [sheet.column(name) for name in wanted.readers])
    if not sheet.is_datras and (rows := _from_long(sheet, wanted)):
        return _only_these_readers(rows, wanted.readers)
    if wanted.readers:
        return _only_these_readers(FishRows(sheet, []), wanted.readers)
    if is_age_table(sheet):
        return from_age_table(sheet)
    if age := sheet.find("age"):
        return FishRows(sheet, [age])
    if "age" in sheet.options.columns:
        return FishRows(sheet, [])  # The user says that there are no ages.
    if named := named_as_readings(sheet):
        return checked_readers(sheet, named)
    return FishRows(sheet, _rivals(sheet, "age", [])[:1])


def _reading_rows(sheet: Sheet, wanted: Wanted) -> FishRows:
    if sheet.is_datras:
        raise InputError(f"{sheet.name} is a DATRAS file, which has one age a fish.", "file")
    names_columns = wanted.readers and all(name in sheet.headers for name in wanted.readers)
    rows = None if names_columns else _from_long(sheet, wanted)
    if rows is None or rows.shape == "repeats":
        if not wanted.readers:
            _refuse_readings_of_no_fish(sheet)
        rows = FishRows(sheet, []) if wanted.readers else find_readers(sheet)
    rows = _only_these_readers(rows, wanted.readers)
    if not rows.readers:
        cause = (
            f"{sheet.name} has no columns of age readings. Its columns are "
            f"{listing(sheet.headers, 25)}. Name the readers' columns with "
        )
        raise InputError(cause + READER_COLUMNS.mention() + ".", "file")
    return rows


def _refuse_readings_of_no_fish(sheet: Sheet) -> None:
    """A column of readers' names, and one of ages, needs a column that says which fish."""
    reader = sheet.find_first("reader")
    if not reader or id_columns(sheet) or len(named_as_readings(sheet)) > 1:
        return
    if sheet.find_first("reading") and not sheet.could_hold_numbers(reader):
        cause = f"{sheet.name} has a row for each reading, but no column says which fish it is of."
        name_them = mention_role("fish", "A,B", "the roles above the columns")
        raise InputError(cause + " Name those that do with " + name_them + ".", "file")


def _only_these_readers(rows: FishRows, names: Sequence[str]) -> FishRows:
    if not names:
        return rows
    headers = []
    for name in names:
        is_a_number = name.isdigit() and name not in rows.sheet.headers
        headers.append(rows.sheet.column(f"reader {name}" if is_a_number else name))
    return rows._replace(readers=headers)


def _rivals(sheet: Sheet, role: str, taken: Sequence[str | None]) -> list[str]:
    """Other columns of numbers whose names suit the role, unless the user has settled it."""
    if role in sheet.options.columns:
        return []
    suits = vocabulary.suggests_length if role == "length" else vocabulary.suggests_age
    return [
        header
        for header in sheet.free_headers
        if header not in taken and suits(header) and sheet.could_hold_numbers(header)
    ]


def _rival_ages(rows: FishRows, wanted: Wanted) -> list[str]:
    if wanted.readers or not rows.readers:
        return []
    rivals = _rivals(rows.sheet, "age", rows.readers)
    if len(rows.readers) > 1 and (known := rows.sheet.find_first("known_age")):
        rivals.append(known)
    if len(rows.readers) == 1 and len(rows.sheet) > 8 and "age" not in rows.sheet.options.columns:
        unexplained = unexplained_columns(rows.sheet, [*rows.readers, *rivals])
        rivals += lookalikes(rows.sheet, rows.readers, unexplained)
    return rivals


def _length_notes(sheet: Sheet, length: str | None, rivals: list[str]) -> list[Note]:
    if length is None or not rivals:
        return []
    filled = {header: int((sheet.codes(header) >= 0).sum()) for header in (length, *rivals)}
    choices = alternatives([LENGTH.mention(header) for header in rivals[:3]])
    text = f'Lengths came from "{length}", and not {quoted(rivals)}.'
    fullest = max(filled, key=filled.__getitem__)
    if filled[fullest] == filled[length]:
        return [info("other-lengths", text + " See " + choices + ".", LENGTH)]
    text += f' It has {filled[length]:,} lengths, and "{fullest}" has {filled[fullest]:,}. See '
    return [warning("other-lengths", text + choices + ".", LENGTH)]


def _age_notes(rows: FishRows, rivals: list[str], wanted: Wanted) -> list[Note]:
    if not rivals:
        return []
    notes = []
    readings = [header for header in rivals if vocabulary.is_reading(header)]
    if readings and len(rows.readers) == 1:
        text = f"Ages came from {listing(rows.readers)}. To use {listing(readings)} too, name them"
        text += " all with " + READER_COLUMNS.mention() + "."
        notes.append(info("readers-unused", text, READER_COLUMNS))
    if len(rows.readers) > 1:
        rivals = [name for name in rivals if not any(f'"{name}"' in note for note in rows.notes)]
        if not rivals:
            return []
        text = f"Not taken as readers: {quoted(rivals)}. See " + READER_COLUMNS.mention()
        if not wanted.only_readings:
            text += " and " + AGE.mention()
        return [info("other-ages", text + ".", READER_COLUMNS)]
    taken = rows.readers[0]
    codes = rows.sheet.codes(taken)
    better = [
        header
        for header in rivals
        if vocabulary.is_settled_age(header)
        or not vocabulary.is_reading(header)
        or np.sum(rows.sheet.codes(header) >= 0) > np.sum(codes >= 0)
    ]
    if better:
        text = f'Ages came from "{taken}", and not {quoted(better)}. To change that, give '
        text += alternatives([AGE.mention(header) for header in better[:3]]) + "."
        notes.append(warning("other-ages", text, AGE))
    return notes


def _flag_notes(sheet: Sheet) -> list[Note]:
    """A column such as "approved" marks rows that someone meant to leave out."""
    notes = []
    for header in sheet.free_headers:
        if not _FLAG_WORDS.intersection(words(header)) or vocabulary.suggests_age(header):
            continue
        values = sheet.values_of(header)
        if len(values) == 2 and not is_smartdots(sheet):
            choices = alternatives([WHERE.mention(f"{header}={value}") for value in values])
            text = f'All rows were used, whatever "{header}" says. Choose some with ' + choices
            notes.append(warning("flagged-rows-used", text + ".", WHERE))
    return notes
