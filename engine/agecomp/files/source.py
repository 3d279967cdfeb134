"""The one way in: a path, an open file, pasted cells or a DataFrame becomes a sheet."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.file_options import SHEET
from agecomp.files import ageingerror, datras
from agecomp.files.archive import is_archive, tables_in
from agecomp.files.encoding import to_utf8
from agecomp.files.filters import filtered, filtered_alike
from agecomp.files.header import name_columns
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.text import read_delimited
from agecomp.files.tidy import tidy
from agecomp.files.workbook import is_workbook, read_workbook, titles_to_read
from agecomp.notes import info
from agecomp.wording import listing

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame


def open_sheet(
    source: Source | list[Source],
    options: FileOptions | None = None,
    fits: Callable[[Sheet], object] = len,
    beside: Columns | None = None,
) -> Sheet:
    """Read a table, and keep the rows that the options ask for.

    A list holds the parts of one DATRAS download. `fits` tells which sheet of a workbook could be
    the one wanted. A filter's column may be missing if the table `beside` this one has it.
    """
    return filtered(_whole_table(source, options or FileOptions(), fits), beside)


def open_beside(source: Source, main: Columns) -> Sheet:
    """A further table of a run, with the filters and codes for missing of the `main` one."""
    options = FileOptions(missing=main.options.missing if isinstance(main, Sheet) else ())
    return filtered_alike(open_sheet(source, options), main.filters)


def is_datras_file(path: str) -> bool:
    """Whether a file starts as a part of a DATRAS download does. It is not read any further."""
    if not os.path.isfile(path):  # A pipe can be read only once.
        return False
    try:
        with open(path, "rb") as stream:
            return datras.has_header_line(stream.read(2000))
    except OSError:
        return False


def _whole_table(
    source: Source | list[Source], options: FileOptions, fits: Callable[[Sheet], object]
) -> Sheet:
    parts = source if isinstance(source, list) else [source]
    sheets = []
    for part in parts:
        sheets += _sheets_in(part, options)
    if all(datras.is_block(sheet) for sheet in sheets):
        blocks = [sheet for sheet in sheets if len(sheet)]
        if not blocks:
            blocks = [sheets[0]]  # `tidy` will say that it has no data.
        return datras.combine([tidy(block) for block in blocks])
    if len(parts) > 1:
        raise InputError("Only the HH, HL and CA files of DATRAS can be read together.", "file")
    if len(sheets) == 1:
        return tidy(sheets[0])
    return tidy(_the_one_that_fits(sheets, fits))


def _sheets_in(source: Source, options: FileOptions) -> list[Sheet]:
    """A workbook's sheets, a DATRAS file's blocks, or the one table of anything else."""
    if isinstance(source, pd.DataFrame):
        return [_from_data_frame(source, options)]
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        kind = type(source).__name__
        raise InputError(f"Give a path, an open file or a DataFrame, not a {kind}.", "file")
    name, data = read_bytes(source)
    if is_archive(data):
        return _sheets_in_archive(name, data, options)
    if is_workbook(data):
        return read_workbook(name, data, options)
    return _sheets_in_text(name, data, options)


def _sheets_in_archive(name: str, data: bytes, options: FileOptions) -> list[Sheet]:
    """Its tables are named, and chosen, as a workbook's sheets are."""
    tables = tables_in(name, data)
    sheets = []
    for title in titles_to_read(name, list(tables), options.sheet):
        label = name if len(tables) == 1 else f'{name}, sheet "{title}"'
        sheets += _sheets_in_text(label, tables[title], options)
    return [sheet for sheet in sheets if datras.is_block(sheet)] or sheets


def _sheets_in_text(name: str, data: bytes, options: FileOptions) -> list[Sheet]:
    data, notes = to_utf8(name, data, options.encoding)
    if ageingerror.is_dat(data):
        return [ageingerror.read_dat(name, data.decode(), options)]
    sheets = []
    for first_row, block in datras.split_blocks(data):
        sheet = read_delimited(name, block, options, first_row)
        sheets.append(replace(sheet, notes=tuple(notes)))
    return sheets


def _from_data_frame(table: pd.DataFrame, options: FileOptions) -> Sheet:
    name = "The table"
    # An index with a name, such as "age", is one of the user's columns.
    frame = table.reset_index(drop=not any(table.index.names), allow_duplicates=True)
    frame.columns = name_columns(name, list(frame.columns), frame.shape[1])
    return Sheet(name, frame, np.arange(len(frame)) + 1, options, is_data_frame=True)


def _the_one_that_fits(sheets: list[Sheet], fits: Callable[[Sheet], object]) -> Sheet:
    found = [sheet for sheet in sheets if _could_be_wanted(sheet, fits)]
    if len(found) == 1:
        text = f"Read {found[0].name}, the one with the columns needed."
        return replace(found[0], notes=(info("sheet-chosen", text, SHEET),))
    # Each is named as in: fish.xlsx, sheet "2024".
    workbook = sheets[0].name.rpartition(", sheet ")[0]
    candidates = found or sheets
    titles = listing(sheet.name.rpartition(", sheet ")[2] for sheet in candidates)
    cause = f"{workbook} has several sheets: {titles}. Name one with " + SHEET.mention() + "."
    raise InputError(cause, "file")


def _could_be_wanted(sheet: Sheet, fits: Callable[[Sheet], object]) -> bool:
    try:
        return len(sheet) > 0 and bool(fits(sheet))
    except InputError:
        return False


def read_bytes(source: Source, most: int = limits.FILE_BYTES) -> tuple[str, bytes]:
    """The name to use in messages, and the contents, which may be at most `most` bytes."""
    if isinstance(source, str | os.PathLike):
        name = Path(str(source)).name
    else:
        name = Path(str(getattr(source, "name", "Pasted cells"))).name
    try:
        data = _contents(source, most)
    except FileNotFoundError:
        raise InputError(f"There is no file {source}. Check its name and folder.", "file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is not a readable file"
        raise InputError(
            f"{name} cannot be opened: {cause}. If it is open in Excel, close it.", "file"
        ) from None
    if data is None or len(data) > most:
        raise InputError(
            f"{name} is larger than {most / 1e6:,.0f} MB, the limit. Count identical fish on one "
            "row, or remove the columns that are not needed.",
            "file",
        )
    return name, data


def _contents(source: Source, most: int) -> bytes | None:
    """None for a file on disk that is too big, which is left unread."""
    if not isinstance(source, str | os.PathLike):
        return _read_up_to(source, most)
    with open(source, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        if size > most:
            return None
        return _read_up_to(stream, most, expected=size)


def _read_up_to(stream: IO[Any], most: int, expected: int = 0) -> bytes:
    """Read to the end, or to just past `most`. A known size comes in one part, saving a copy."""
    parts = []
    size = 0
    while size <= most:
        part = stream.read(max(expected - size, 1_000_000))
        if not part:
            break
        size += len(part)
        if isinstance(part, str):
            part = part.encode(errors="replace")
        parts.append(part)
    return b"".join(parts)
