"""Spreadsheets: xlsx, xls and ods."""

import io
import re
import shutil
import struct
import zipfile
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.arrays import Ints
from agecomp.errors import InputError
from agecomp.files import sheet_xml
from agecomp.files.archive import ZIP_START
from agecomp.files.header import empty_file_error, find_header, name_columns
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.sheet_xml import Extent
from agecomp.wording import listing

Grid = list[list[Any]]  # Rows × columns, with "" for an empty cell.

SMALL_AREA = 1_000_000  # So many cells cost little memory, even if nearly all are empty.
_XLS_START = b"\xd0\xcf\x11\xe0"
# An xls sheet's record of its first and last row and column.
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01])", re.S)


class _Page(NamedTuple):
    grid: Grid
    rows: Ints  # As the spreadsheet numbers them.


class _Book(NamedTuple):
    data: bytes
    closed_up: list[Extent]  # Of each sheet whose empty rows and columns were taken out.


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_START, _XLS_START))


def read_workbook(name: str, data: bytes, options: FileOptions) -> list[Sheet]:
    """Every sheet that holds something, or the one that the options name."""
    sheets = []
    pages = _read_pages(name, data, options.sheet)
    for title, (page, rows) in pages.items():
        first_filled = _first_filled_row(page)
        if first_filled is None:
            continue
        label = name if len(pages) == 1 else f'{name}, sheet "{title}"'
        header = find_header(label, page[first_filled:])
        start = first_filled + header.last_row + 1
        columns = name_columns(label, header.names, len(page[first_filled]))
        frame = pd.DataFrame(page[start:], columns=columns, dtype=object)
        sheets.append(Sheet(label, frame, rows[start:], options))
    if not sheets:
        raise empty_file_error(name)
    return sheets


def _first_filled_row(page: Grid) -> int | None:
    for position, row in enumerate(page):
        if any(cell != "" for cell in row):
            return position
    return None


def _read_pages(name: str, data: bytes, wanted: str | None) -> dict[str, _Page]:
    from python_calamine import CalamineWorkbook

    try:
        book = _of_safe_size(name, data)
        opened = CalamineWorkbook.from_filelike(io.BytesIO(book.data))
        pages = {}
        for title in titles_to_read(name, opened.sheet_names, wanted):
            grid = opened.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = np.arange(len(grid)) + 1
            if book.closed_up and grid:
                extent = book.closed_up[opened.sheet_names.index(title)]
                rows = np.array(sorted(extent.rows))[: len(grid)]
            pages[title] = _Page(grid, rows)
        return pages
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # The reader is Rust, whose panics are not Exceptions.
        raise InputError(
            f"{name} cannot be opened as a workbook. It may be damaged or have a password: "
            "save it again as xlsx or CSV.",
            "file",
        ) from None


def titles_to_read(name: str, titles: list[str], wanted: str | None) -> list[str]:
    chosen = titles
    if wanted:
        chosen = [title for title in titles if title.casefold() == wanted.casefold()]
    if not chosen:
        cause = f'{name} has no sheet "{wanted}". Its sheets are {listing(titles)}.'
        raise InputError(cause, "file")
    return chosen


def _of_safe_size(name: str, data: bytes) -> _Book:
    """A small file can unpack to a huge one, or put one cell so far out that the grid is huge."""
    if not data.startswith(ZIP_START):
        _check_area(name, _xls_area(data), cells=len(data) // 6)
        return _Book(data, [])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than {limits.UNPACKED_BYTES // 10**6:,} MB, the limit. "
                "Save the sheet as CSV.",
                "file",
            )
        is_ods = "content.xml" in archive.namelist()
        if is_ods:
            extents = sheet_xml.ods_extents(archive.open("content.xml"), limits.SHEET_CELLS)
        else:
            parts = [
                item for item in archive.namelist() if re.search(r"worksheets/[^/]*xml$", item)
            ]
            by_part = {part: sheet_xml.xlsx_extent(archive.open(part)) for part in parts}
            extents = list(by_part.values())
        cells = sum(extent.cells for extent in extents)
        _check_area(name, sum(extent.area_without_gaps for extent in extents), cells)
        area = sum(extent.area for extent in extents)
        is_narrow = all(max(each.columns, default=0) <= limits.MOST_COLUMNS for each in extents)
        if is_narrow and area <= min(max(SMALL_AREA, 2 * cells), limits.SHEET_CELLS):
            return _Book(data, [])
        if is_ods:
            content = sheet_xml.ods_without_gaps(archive.open("content.xml"), extents)
            return _Book(_rewritten(archive, {"content.xml": content}), extents)
        changed = {
            part: sheet_xml.xlsx_without_gaps(archive.open(part), extent)
            for part, extent in by_part.items()
        }
        in_order = [by_part.get(part, Extent()) for part in sheet_xml.xlsx_sheet_parts(archive)]
        return _Book(_rewritten(archive, changed), in_order)


def _check_area(name: str, area: int, cells: int) -> None:
    """`area` is what the reader would make room for, and `cells` how many hold something."""
    if max(area, cells) > limits.SHEET_CELLS:
        cause = f"{name} spans more than {limits.SHEET_CELLS:,} cells, the limit. Save it as CSV."
        raise InputError(cause, "file")
    if area > max(3 * SMALL_AREA, 50 * cells):
        cause = (
            f"{name} spans {area:,} cells, nearly all empty. Delete the stray cells far from the"
            " table (Ctrl+End finds the last), or save the sheet as CSV."
        )
        raise InputError(cause, "file")


def _xls_area(data: bytes) -> int:
    """From A1 to each sheet's last row and column, as the file itself records them."""
    ends = [struct.unpack("<IIHH", record)[1::2] for record in _XLS_DIMENSIONS.findall(data)]
    return sum(rows * columns for rows, columns in ends if rows <= 2**16 and columns <= 2**8)


def _rewritten(archive: zipfile.ZipFile, changed: Mapping[str, Iterable[bytes]]) -> bytes:
    """A copy of the zip, with new pieces of text for some of its parts."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for part in dict.fromkeys(archive.namelist()):
            with new.open(part, "w") as stream:
                if part in changed:
                    stream.writelines(changed[part])
                else:
                    shutil.copyfileobj(archive.open(part), stream)
    return copy.getvalue()
