"""The .dat files of the R package AgeingError.

Each data set has five lines above its readings:

    Data_set_1
    2           the number of rows of readings
    3           the number of readers
    1 10 5      minus, plus and reference ages, which agecomp ignores
    1 2 3       the readers' numbers
    12 4 4 -1   a count of fish, then each reader's age, negative if there is none
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.errors import InputError
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.notes import info

Pattern = dict[str, int]  # The count of fish, and the age from each reader who read them.

_HEADING_LINES = 5
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,12}")


class _Line(NamedTuple):
    row: int
    fields: list[str]


def is_dat(data: bytes) -> bool:
    return bool(re.search(rb"(?m)^\s*Range_of_ages", data[:2000]))


def read_dat(name: str, text: str, options: FileOptions) -> Sheet:
    """A row for each pattern of readings, with its count and data set."""
    data_sets = _split_data_sets(text)
    if not data_sets:
        raise InputError(f"{name} has no line Data_set_1, so it holds no readings.", "file")
    earlier: list[list[Pattern]] = []
    records = []
    rows = []
    notes = []
    for number, lines in enumerate(data_sets, start=1):
        patterns = _read_data_set(name, lines)
        if patterns in earlier:
            remark = (
                f"{name}: data set {number} repeats data set {earlier.index(patterns) + 1} "
                "exactly, and was left out so that no fish counts twice."
            )
            notes.append(info("data-set-repeated", remark))
        else:
            records += [{"data_set": number, **pattern} for pattern in patterns]
            rows += [line.row for line in lines[_HEADING_LINES:]]
        earlier.append(patterns)
    return Sheet(name, pd.DataFrame(records), np.array(rows), options, tuple(notes))


def _split_data_sets(text: str) -> list[list[_Line]]:
    """The lines of each data set, without comments or empty lines."""
    data_sets: list[list[_Line]] = []
    for row, line in enumerate(text.splitlines(), start=1):
        fields = line.partition("#")[0].split()
        if not fields:
            continue
        if fields[0].startswith("Data_set"):
            data_sets.append([])
        if data_sets:
            data_sets[-1].append(_Line(row, fields))
    return data_sets


def _read_data_set(name: str, lines: list[_Line]) -> list[Pattern]:
    body = lines[_HEADING_LINES:]
    if not body:
        raise _error_at(name, lines[0], "this data set has no readings.")
    _, size_line, readers_line, _, numbers_line = lines[:_HEADING_LINES]
    size = _whole_numbers(name, size_line, 1)[0]
    readers = _whole_numbers(name, readers_line, 1)[0]
    if not 1 <= readers <= limits.MOST_READERS:
        cause = f"the number of readers must be from 1 to {limits.MOST_READERS}."
        raise _error_at(name, readers_line, cause)
    if len(body) != size:
        cause = f"the data set declares {size:,} rows but has {len(body):,}. Correct the number."
        raise _error_at(name, size_line, cause)
    headers = [f"reader{number}" for number in _whole_numbers(name, numbers_line, readers)]
    if len(set(headers)) < readers:
        raise _error_at(name, numbers_line, "a reader is listed twice.")
    return [_read_pattern(name, line, headers) for line in body]


def _read_pattern(name: str, line: _Line, headers: list[str]) -> Pattern:
    count, *ages = _whole_numbers(name, line, len(headers) + 1)
    pattern = {"count": count}
    for header, age in zip(headers, ages, strict=True):
        if age >= 0:
            pattern[header] = age
    return pattern


def _whole_numbers(name: str, line: _Line, size: int) -> list[int]:
    """The first numbers of a line. The format ignores whatever follows them."""
    texts = line.fields[:size]
    if len(texts) < size or not all(map(_WHOLE_NUMBER.fullmatch, texts)):
        raise _error_at(name, line, f"expected {size} whole numbers.")
    return [int(text) for text in texts]


def _error_at(name: str, line: _Line, cause: str) -> InputError:
    return InputError(f"{name}, row {line.row}: {cause}", "file")
