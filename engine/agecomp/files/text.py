"""Delimited text, with whatever separator. Its first rows settle how pandas reads the rest."""

import csv
import io
import re
import warnings
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.errors import InputError
from agecomp.files import cells
from agecomp.files.header import LOOK_AHEAD, find_header, name_columns
from agecomp.files.names import ROLE_NAMES, plain_name
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet

Rows = list[list[str]]

SAMPLE_ROWS = 1000
_SAMPLE_BYTES = 400_000
# How far to trust each separator. Commas and spaces also come inside cells.
_SEPARATOR_TRUST = {"\t": 1.0, ";": 1.0, "|": 0.9, ",": 0.8, " ": 0.6}
_NO_SEPARATOR = "\x1f"  # It splits nothing, as suits a file of one column.
_EMPTY_NUMBERS = ("", "NA")
_PLAIN_LENGTH = re.compile(r"\d+(\.\d\d?)?")  # With three decimals, a point might mark thousands.
_PLAIN_NUMBER = re.compile(r"(?!0\d)-?\d+(\.\d+)?")  # Not 007, which is a label.
_TOO_MANY_CELLS = (
    "this row has more cells than there are column names. If numbers have decimal commas, save "
    "the file with semicolons between the columns."
)


@dataclass(frozen=True)
class _Sample:
    """What the first rows of a file show."""

    separator: str
    above: Rows  # Any title, and last the header.
    body: Rows
    columns: list[str]
    surplus: list[str]  # The last of the columns, where rows run on past the header.


def read_delimited(name: str, data: bytes, options: FileOptions, first_row: int = 1) -> Sheet:
    """Read UTF-8 text, whose first line is row `first_row` of its file."""
    height = _count_lines(data)
    if height > limits.MOST_ROWS + LOOK_AHEAD:
        raise InputError(f"{name} has more than {limits.MOST_ROWS:,} rows, the limit.", "file")
    sample = _take_sample(name, data)
    if height * len(sample.columns) > limits.FILE_CELLS:
        raise InputError(f"{name} has more than {limits.FILE_CELLS:,} cells, the limit.", "file")
    frame = _parse(name, data, sample)
    first_data_row = first_row + len(sample.above)
    rows = np.arange(first_data_row, first_data_row + len(frame))
    sheet = Sheet(name, frame, rows, options, separator=sample.separator)
    for header in sample.surplus:
        _refuse_cells_under(sheet, header)
    return sheet


def _count_lines(data: bytes) -> int:
    line_end = ord("\n" if b"\n" in data[:100_000] else "\r")
    # Pieces that fit the processor's cache make this quicker than bytes.count.
    pieces = np.array_split(np.frombuffer(data, np.uint8), len(data) // 250_000 + 1)
    return sum(int(np.count_nonzero(piece == line_end)) for piece in pieces)


def _refuse_cells_under(sheet: Sheet, header: str) -> None:
    """Only a comment may have something in a column that the header lacks."""
    codes, values = sheet.distinct(header)
    filled = np.array([bool(cells.text_of(value)) for value in values])[codes]
    first_cells = sheet.frame[sheet.headers[0]].astype(str)
    comments = first_cells.str.startswith("#").to_numpy(bool, na_value=False)
    sheet.refuse(filled & ~comments, None, _TOO_MANY_CELLS)


def _take_sample(name: str, data: bytes) -> _Sample:
    start = io.StringIO(data[:_SAMPLE_BYTES].decode(errors="ignore"), newline="")
    lines = list(islice(start, SAMPLE_ROWS))
    separator = _find_separator(lines[:LOOK_AHEAD])
    try:
        rows = _split(lines, separator)
    except csv.Error:
        raise InputError(f"{name} has a quotation mark that is never closed.", "file") from None
    header, top = find_header(name, rows)
    body = rows[top + 1 :]
    if _has_row_names(header, body):
        header = ["", *header]
    width = max(len(row) for row in [header, *body])
    columns = name_columns(name, header, width)
    return _Sample(separator, rows[: top + 1], body, columns, surplus=columns[len(header) :])


def _split(lines: list[str], separator: str) -> Rows:
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _find_separator(lines: list[str]) -> str:
    """The one that splits the most lines, with the header, into the same number of cells."""
    best = _NO_SEPARATOR
    best_score = 0.0
    for separator, trust in _SEPARATOR_TRUST.items():
        score = trust * _lines_split_alike(lines, separator)
        if score > best_score:
            best = separator
            best_score = score
    return best


def _lines_split_alike(lines: list[str], separator: str) -> int:
    """How many lines have the commonest number of cells, or 0 if this cannot be the separator."""
    try:
        rows = _split(lines, separator)
    except csv.Error:
        return 0
    split = [row for row in rows if len(row) > 1]
    unsplit = sum(len(row) == 1 for row in rows)
    if not split:
        return 0
    if unsplit and all(_all_numbers(row) for row in split):
        return 0  # The header is not split, so these may be decimal commas.
    if separator == " " and unsplit > 3:
        return 0
    if unsplit > 4 * len(split) and not any(_any_number(row) for row in split):
        return 0  # Only a title is split.
    widths = Counter(len(row) for row in split)
    return max(widths.values())


def _all_numbers(row: list[str]) -> bool:
    return all(map(cells.looks_numeric, row))


def _any_number(row: list[str]) -> bool:
    return any(map(cells.looks_numeric, row))


def _has_row_names(header: list[str], body: Rows) -> bool:
    """R writes row names 1, 2, 3 and so on, under no header."""
    rows = [row for row in body if row]
    if not all(len(row) == len(header) + 1 for row in rows):
        return False
    if not any(row[-1].strip() for row in rows):
        return False  # Each line just ends in a separator.
    return all(row[0] == str(number) for number, row in enumerate(rows, start=1))


def _parse(name: str, data: bytes, sample: _Sample) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return _read_with_pandas(data, sample)
    except pd.errors.EmptyDataError:
        return pd.DataFrame(columns=sample.columns)
    except (pd.errors.ParserError, ValueError, TypeError) as error:
        raise InputError(_in_plain_words(name, str(error)), "file") from None


def _read_with_pandas(data: bytes, sample: _Sample) -> pd.DataFrame:
    # Categories keep the cells as typed, and each distinct cell is then understood only once.
    as_typed = {}
    empty_numbers = {}
    for position, column in enumerate(sample.columns):
        if _holds_measurements(sample.body, position, column):
            empty_numbers[column] = list(_EMPTY_NUMBERS)
        else:
            as_typed[column] = "category"
    # pandas makes numbers of categories if it can, so that hauls 1.1 and 1.10 would merge. A last
    # row of text stops that.
    guard_cells = ["text" if column in as_typed else "0" for column in sample.columns]
    guard_row = sample.separator.join(guard_cells).encode()
    if not data.endswith((b"\n", b"\r")):
        guard_row = b"\n" + guard_row
    # Skipping rows or spaces slows the parser, so each is asked for only where it is needed.
    starts_with_header = len(sample.above) == 1 and len(sample.above[0]) == len(sample.columns)
    may_have_padding = sample.separator != "\t" and b" " in data
    frame = pd.read_csv(
        io.BufferedReader(_Joined(data, guard_row)),
        sep=sample.separator,
        header=0 if starts_with_header else None,
        names=sample.columns,
        skiprows=None if starts_with_header else len(sample.above),
        dtype=as_typed,
        keep_default_na=False,
        na_values=empty_numbers,
        skip_blank_lines=False,
        skipinitialspace=may_have_padding,
    )
    return frame.iloc[:-1]


def _holds_measurements(body: Rows, position: int, column: str) -> bool:
    """Whether a long column holds plain lengths or many distinct numbers, for pandas to parse."""
    texts = {row[position] for row in body if len(row) > position}
    texts.difference_update(_EMPTY_NUMBERS)
    if not texts:
        return False
    many_lengths = len(body) > SAMPLE_ROWS * 0.9 and plain_name(column) in ROLE_NAMES["length"]
    if many_lengths and all(map(_PLAIN_LENGTH.fullmatch, texts)):
        return True
    return len(texts) > SAMPLE_ROWS * 0.7 and all(map(_PLAIN_NUMBER.fullmatch, texts))


def _in_plain_words(name: str, pandas_error: str) -> str:
    if match := re.search(r"fields in line (\d+)", pandas_error):
        return f"{name}, row {match[1]}: {_TOO_MANY_CELLS}"
    if match := re.search(r"starting at row (\d+)", pandas_error):
        return f"{name}, row {int(match[1]) + 1}: a quotation mark is never closed."
    return f"{name} is not a table. Save it as CSV or Excel."


class _Joined(io.RawIOBase):
    """Several pieces of text read as one, without the copy that joining them would take."""

    def __init__(self, *pieces: bytes) -> None:
        self._pieces = [io.BytesIO(piece) for piece in pieces]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        for piece in self._pieces:
            size = piece.readinto(buffer)
            if size:
                return size
        return 0
