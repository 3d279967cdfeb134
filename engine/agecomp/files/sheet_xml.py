"""The XML inside an xlsx or ods: how far its cells reach, and the same cells with no gaps.

The workbooks' reader makes room for every cell from the first to the last. One stray cell far down
would cost gigabytes, so such a sheet is rewritten without its empty rows and columns.
"""

import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

# Around the column's letters and the row's number, of a cell that is not empty.
_XLSX_CELL = re.compile(rb"""([<:]c\s[^>]*?\br=["'])([A-Za-z]+)(\d+)(["'][^>]*(?<!/)>)""")
# The start of a row, a cell or a whole table, and its attributes.
_ODS_TAG = re.compile(rb"<table:table(-row|-cell|)([ />][^<]*)")
_ODS_REPEATS = re.compile(rb"""\s[\w:-]+-repeated=["'](\d{1,12})\d*["']""")


@dataclass
class Extent:
    """The rows and columns of one sheet that hold something, numbered from 1."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    cells: int = 0

    @property
    def area(self) -> int:
        return max(self.rows, default=0) * max(self.columns, default=0)

    @property
    def area_without_gaps(self) -> int:
        return len(self.rows) * len(self.columns)


def xml_pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that end between tags."""
    carried = b""
    try:
        while chunk := stream.read(4_000_000):
            whole_tags, bracket, last_tag = (carried + chunk).rpartition(b"<")
            carried = bracket + last_tag
            if len(carried) > 1_000_000:  # No tag is so long.
                whole_tags += carried
                carried = b""
            yield whole_tags
    except zlib.error:
        return  # The workbook's reader will find the damage too.
    yield carried


def xlsx_extent(stream: IO[bytes]) -> Extent:
    extent = Extent()
    for text in xml_pieces(stream):
        places = _XLSX_CELL.findall(text)
        extent.cells += len(places)
        extent.columns.update(map(_column_number, {place[1] for place in places}))
        extent.rows.update(int(digits[:12]) for digits in {place[2] for place in places})
    return extent


def xlsx_without_gaps(stream: IO[bytes], extent: Extent) -> Iterator[bytes]:
    rows = {row: place for place, row in enumerate(sorted(extent.rows), start=1)}
    columns = {column: place for place, column in enumerate(sorted(extent.columns), start=1)}

    def moved(cell: re.Match[bytes]) -> bytes:
        letters = _column_letters(columns[_column_number(cell[2])])
        return b"%s%s%d%s" % (cell[1], letters, rows[int(cell[3][:12])], cell[4])

    return (_XLSX_CELL.sub(moved, text) for text in xml_pieces(stream))


def xlsx_sheet_parts(archive: zipfile.ZipFile) -> list[str]:
    """The part of the zip that holds each sheet, in the workbook's order."""
    targets = {}
    for tag in re.findall(
        rb"<(?:\w+:)?Relationship\s[^>]*", archive.read("xl/_rels/workbook.xml.rels")
    ):
        targets[_attribute(tag, rb"Id")] = _attribute(tag, rb"Target")
    sheets = re.findall(rb"<(?:\w+:)?sheet\s[^>]*", archive.read("xl/workbook.xml"))
    paths = [targets[_attribute(tag, rb"\w+:id")].decode().lstrip("/") for tag in sheets]
    return [path if path.startswith("xl/") else f"xl/{path}" for path in paths]


def _attribute(tag: bytes, name: bytes) -> bytes:
    found = re.search(rb"\s" + name + rb"""=["']([^"']*)""", tag)
    return found[1] if found else b""


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26, and AA is 27."""
    number = 0
    for letter in letters[:5].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _column_letters(number: int) -> bytes:
    letters = b""
    while number:
        number, place = divmod(number - 1, 26)
        letters = bytes([ord("A") + place]) + letters
    return letters


class _OdsCursor:
    """In an ods, a tag gives no place, but may stand for many rows or cells."""

    def __init__(self) -> None:
        self.table = -1
        self.rows = range(1, 1)
        self.columns = range(1, 1)

    def advance(self, kind: bytes, attributes: bytes) -> None:
        repeats = _ODS_REPEATS.search(attributes)
        count = int(repeats[1]) if repeats else 1
        if kind == b"-cell":
            self.columns = range(self.columns.stop, self.columns.stop + count)
            return
        self.columns = range(1, 1)
        if kind == b"-row":
            self.rows = range(self.rows.stop, self.rows.stop + count)
        else:
            self.table += 1
            self.rows = range(1, 1)


def ods_extents(stream: IO[bytes], most_cells: int) -> list[Extent]:
    """One for each sheet. It stops counting places once there are over `most_cells`."""
    extents = [Extent()]
    cursor = _OdsCursor()
    cells = 0
    for text in xml_pieces(stream):
        for kind, attributes in _ODS_TAG.findall(text):
            cursor.advance(kind, attributes)
            if cursor.table == len(extents):
                extents.append(Extent())
            if kind == b"-cell" and b"value-type" in attributes:
                extent = extents[-1]
                filled = len(cursor.rows) * len(cursor.columns)
                extent.cells += filled
                cells += filled
                if cells > most_cells or max(len(cursor.rows), len(cursor.columns)) > 2**20:
                    extent.cells = most_cells + 1
                    return extents
                extent.rows.update(cursor.rows)
                extent.columns.update(cursor.columns)
    return extents


def ods_without_gaps(stream: IO[bytes], extents: list[Extent]) -> Iterator[bytes]:
    """Empty rows are hidden, and a cell is repeated only for the columns that hold something."""
    cursor = _OdsCursor()

    def shortened(tag: re.Match[bytes]) -> bytes:
        kind, attributes = tag.groups()
        cursor.advance(kind, attributes)
        extent = extents[max(cursor.table, 0)]
        if kind == b"-row" and cursor.rows.start not in extent.rows:
            return b"<table:gap" + attributes  # The reader passes over a tag that it does not know.
        if kind != b"-cell":
            return tag[0]
        repeats = b' table:number-columns-repeated="%d"' % _overlap(cursor.columns, extent.columns)
        return b"<table:table-cell" + repeats + _ODS_REPEATS.sub(b"", attributes)

    return (_ODS_TAG.sub(shortened, text) for text in xml_pieces(stream))


def _overlap(run: range, used: set[int]) -> int:
    if len(run) < len(used):
        return sum(place in used for place in run)
    return sum(place in run for place in used)
