"""Delimited text, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.errors import InputError
from agecomp.files import cells
from agecomp.files.header import LOOK_AHEAD, find_header, name_columns
from agecomp.files.names import NAMES, plain_name
from agecomp.files.sheet import FileOptions, Sheet

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "gb18030"]
SAMPLE_ROWS = 1000


def to_utf8(name: str, data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    notes = []
    if encoding is None:
        encoding = next((code for mark, code in MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None and not data.isascii():
        encoding = _guess(data)
        if encoding != "utf-8":
            notes.append(f"{name} was read as {encoding}. If names look wrong, give --encoding.")
    try:
        data = data if encoding is None else data.decode(encoding).lstrip("\ufeff").encode()
    except (UnicodeError, LookupError):
        raise InputError(
            f"{name} cannot be read as {encoding} text. Save it as CSV UTF-8, or give --encoding.",
            "file",
        ) from None
    if b"\x00" in data:
        raise InputError(f"{name} is not a table. Save it as CSV or as an Excel workbook.", "file")
    return data.removesuffix(b"\x1a"), notes


def _guess(data: bytes) -> str:
    try:
        data.decode()
    except UnicodeDecodeError:
        # Western text has lone accented letters, which are too few for statistics to judge.
        if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
            return "cp1252"
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=CODE_PAGES).best()
        return best.encoding if best else "latin-1"
    return "utf-8"


def read_delimited(name: str, data: bytes, options: FileOptions, first_row: int = 1) -> Sheet:
    height = _count_lines(data)
    if height > limits.ROWS + LOOK_AHEAD:
        raise InputError(f"{name} has more than {limits.ROWS:,} rows, the limit.", "file")
    lines = list(islice(io.StringIO(data[:400_000].decode(errors="ignore"), ""), SAMPLE_ROWS))
    separator = _separator(lines[:LOOK_AHEAD])
    sample = _split(name, lines, separator)
    top = find_header(name, sample)
    header, body = sample[top], sample[top + 1 :]
    if _has_row_names(header, body):
        header = ["", *header]
    width = max([len(header), *map(len, body)])
    names = name_columns(name, header, width)
    if height * width > limits.FILE_CELLS:
        raise InputError(f"{name} has more than {limits.FILE_CELLS:,} cells, the limit.", "file")
    frame = _parse(name, data, separator, sample[: top + 1], names, body)
    rows = np.arange(first := top + first_row + 1, first + len(frame))
    sheet = Sheet(name, frame, rows, options, separator=separator)
    for extra in names[len(header) :]:
        codes, values = sheet.distinct(extra)
        stray = np.array([bool(cells.text_of(value)) for value in values])[codes]
        stray &= ~frame[names[0]].astype(str).str.startswith("#").to_numpy(bool, na_value=False)
        sheet.refuse(stray, None, _TOO_MANY)
    return sheet


_TOO_MANY = (
    "this row has more cells than there are column names. If numbers have decimal commas, save "
    "the file with semicolons between the columns."
)


def _count_lines(data: bytes) -> int:
    end = ord("\n" if b"\n" in data[:100_000] else "\r")
    pieces = np.array_split(np.frombuffer(data, np.uint8), len(data) // 250_000 + 1)
    return sum(int(np.count_nonzero(piece == end)) for piece in pieces)


class _Joined(io.RawIOBase):
    """Several pieces of text read as one, without the copy that joining them would take."""

    def __init__(self, *pieces: bytes) -> None:
        self._pieces = [io.BytesIO(piece) for piece in pieces]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return next(filter(None, (piece.readinto(buffer) for piece in self._pieces)), 0)


def _split(name: str, lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"{name} has a quotation mark that is never closed.", "file") from None


def _separator(lines: list[str]) -> str:
    """The one that splits the most lines, with the header, into the same number of cells."""
    best, most = "\x1f", 0.0  # The default splits nothing: a file of one column.
    for separator, trust in (("\t", 1.0), (";", 1.0), ("|", 0.9), (",", 0.8), (" ", 0.6)):
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        widths = Counter(len(row) for row in rows if len(row) > 1)
        header = any(len(row) > 1 and not all(map(cells.looks_numeric, row)) for row in rows)
        single = sum(len(row) == 1 for row in rows)
        if not widths or not (header or single == 0) or (separator == " " and single > 3):
            continue
        if single > 4 * widths.total() and not any(
            len(row) > 1 and any(map(cells.looks_numeric, row)) for row in rows
        ):
            continue  # Only a title is split.
        score = trust * widths.most_common(1)[0][1]
        if score > most:
            best, most = separator, score
    return best


def _has_row_names(header: list[str], body: list[list[str]]) -> bool:
    """R writes row names under no header."""
    rows = [row for row in body if row]
    longer = bool(rows) and all(len(row) == len(header) + 1 for row in rows)
    if not longer or not any(row[-1].strip() for row in rows):
        return False
    return [row[0] for row in rows] == [str(number + 1) for number in range(len(rows))]


def _parse(
    name: str,
    data: bytes,
    separator: str,
    above: list[list[str]],
    names: list[str],
    body: list[list[str]],
) -> pd.DataFrame:
    # Categories keep the cells as typed, and each distinct cell is then understood only once.
    kinds = {column: "category" for i, column in enumerate(names) if not _measured(body, i, column)}
    # pandas makes numbers of categories if it can, so that hauls 1.1 and 1.10 would merge. A last
    # row of text stops that.
    guard = separator.join("text" if column in kinds else "0" for column in names).encode()
    guard = b"\n" * (not data.endswith((b"\n", b"\r"))) + guard
    usual = len(above) == 1 and len(above[0]) == len(names)  # Skipping rows slows the parser.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return pd.read_csv(
                io.BufferedReader(_Joined(data, guard)),
                sep=separator,
                header=0 if usual else None,
                names=names,
                skiprows=None if usual else len(above),
                dtype=kinds,
                keep_default_na=False,
                na_values={column: ["", "NA"] for column in names if column not in kinds},
                skip_blank_lines=False,
                skipinitialspace=separator != "\t" and b" " in data,  # It slows the parser.
            ).iloc[:-1]
    except pd.errors.EmptyDataError:
        return pd.DataFrame(columns=names)
    except (pd.errors.ParserError, ValueError, TypeError) as error:
        if line := re.search(r"fields in line (\d+)", str(error)):
            raise InputError(f"{name}, row {line[1]}: {_TOO_MANY}", "file") from None
        start = re.search(r"starting at row (\d+)", str(error))
        if start:
            cause = f"row {int(start[1]) + 1}: a quotation mark is never closed."
            raise InputError(f"{name}, {cause}", "file") from None
        raise InputError(f"{name} is not a table. Save it as CSV or Excel.", "file") from None


def _measured(body: list[list[str]], column: int, name: str) -> bool:
    """Whether a column holds plain lengths or many distinct decimals, for pandas to parse."""
    texts = {row[column] for row in body if len(row) > column} - {"", "NA"}
    if (
        len(body) > SAMPLE_ROWS * 0.9
        and plain_name(name) in NAMES["length"]
        and texts
        and all(re.fullmatch(r"\d+(\.\d\d?)?", text) for text in texts)
    ):
        return True  # With three decimals, the point might be a mark of thousands.
    return len(texts) > SAMPLE_ROWS * 0.7 and all(
        re.fullmatch(r"-?\d+(\.\d+)?", text) and not re.match(r"0\d", text) for text in texts
    )
