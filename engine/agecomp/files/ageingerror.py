"""The .dat files of the R package AgeingError."""

import re

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.errors import InputError
from agecomp.files.sheet import FileOptions, Sheet

Line = tuple[int, list[str]]
Record = tuple[int, dict[str, int]]


def is_dat(data: bytes) -> bool:
    return bool(re.search(rb"(?m)^\s*Range_of_ages", data[:2000]))


def read_dat(name: str, text: str, options: FileOptions) -> Sheet:
    """A row for each pattern of readings, with its count and data set."""
    lines = [
        (number, fields)
        for number, line in enumerate(text.splitlines(), start=1)
        if (fields := line.partition("#")[0].split())
    ]
    starts = [i for i, (_, fields) in enumerate(lines) if fields[0].startswith("Data_set")]
    if not starts:
        raise InputError(f"{name} has no line Data_set_1, so it holds no readings.", "file")
    seen: list[list[dict[str, int]]] = []
    records: list[Record] = []
    notes = []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(lines)], strict=True), 1):
        found = _data_set(name, lines[start:end])
        patterns = [pattern for _, pattern in found]
        if patterns in seen:
            notes.append(
                f"{name}: data set {number} repeats data set {seen.index(patterns) + 1} exactly, "
                "and was left out so that no fish counts twice."
            )
        else:
            records += [(row, {"data_set": number, **pattern}) for row, pattern in found]
        seen.append(patterns)
    frame = pd.DataFrame([record for _, record in records])
    return Sheet(name, frame, np.array([row for row, _ in records]), options, tuple(notes))


def _data_set(name: str, lines: list[Line]) -> list[Record]:
    if len(lines) < 6:
        raise InputError(f"{name}, row {lines[0][0]}: this data set has no readings.", "file")
    (size,), (readers,) = _whole(name, lines[1], 1), _whole(name, lines[2], 1)
    if not 1 <= readers <= limits.READERS:
        cause = f"the number of readers must be from 1 to {limits.READERS}."
        raise InputError(f"{name}, row {lines[2][0]}: {cause}", "file")
    if len(lines) - 5 != size:
        raise InputError(
            f"{name}, row {lines[1][0]}: the data set declares {size:,} rows but has "
            f"{len(lines) - 5:,}. Correct the number.",
            "file",
        )
    headers = [f"reader{reader}" for reader in _whole(name, lines[4], readers)]
    if len(set(headers)) < readers:
        raise InputError(f"{name}, row {lines[4][0]}: a reader is listed twice.", "file")
    records = []
    for line in lines[5:]:
        count, *ages = _whole(name, line, readers + 1)
        read = {header: age for header, age in zip(headers, ages, strict=True) if age >= 0}
        records.append((line[0], {"count": count, **read}))
    return records


def _whole(name: str, line: Line, size: int) -> list[int]:
    """The first numbers of a line. The format ignores whatever follows them."""
    row, fields = line
    if len(fields) < size or not all(re.fullmatch(r"-?[0-9]{1,12}", f) for f in fields[:size]):
        raise InputError(f"{name}, row {row}: expected {size} whole numbers.", "file")
    return [int(text) for text in fields[:size]]
