"""Dropping what is not data: empty rows and columns, remarks, totals and repeated headings."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.arrays import Flags, Ints
from agecomp.errors import InputError
from agecomp.files import cells
from agecomp.files.header import all_units, filled_texts, is_known, is_unnamed
from agecomp.files.sheet import Sheet
from agecomp.notes import info
from agecomp.wording import counted, named

_CLOSING_ROWS = 5  # So many rows at the foot of a table may be totals or remarks.
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|mean|average)\b.*",
    re.IGNORECASE,
)
_NO_LENGTH_START = re.compile(r"[^\d<>\[]")  # "30 cm" and "< 20" have two words, but are data.


def tidy(sheet: Sheet) -> Sheet:
    """Only the data, with a note of any rows that were skipped."""
    if len(sheet) > limits.MOST_ROWS:
        raise InputError(
            f"{sheet.name} has more than {limits.MOST_ROWS:,} rows, the limit.", "file"
        )
    sheet, filled = _without_empty_columns(sheet)
    if not filled.any():
        raise _no_data_error(sheet)
    filled_rows = np.flatnonzero(filled)
    notes = list(sheet.notes)
    remarks = _remark_rows(sheet, filled_rows)
    if remarks.any():
        where = named("row", sheet.rows[remarks])
        text = f"{sheet.name}: skipped {where}, which held a heading, remark or total."
        notes.append(info("remarks-skipped", text))
    empty = _count_empty_rows(sheet, filled_rows)
    if empty:
        text = f"{sheet.name}: skipped {counted(empty, 'empty row')}."
        notes.append(info("empty-rows-skipped", text))
    keep = filled & ~remarks
    if not keep.any():
        raise _no_data_error(sheet)
    if not keep.all():
        sheet = sheet.take(keep)
    return replace(sheet, notes=tuple(notes))


def _no_data_error(sheet: Sheet) -> InputError:
    return InputError(f"{sheet.name} has column names but no data under them.", "file")


def _without_empty_columns(sheet: Sheet) -> tuple[Sheet, Flags]:
    """The sheet without columns that have neither name nor cell, and which rows hold anything."""
    kept = []
    filled = np.zeros(len(sheet), bool)
    for header in sheet.headers:
        if filled.all() and not is_unnamed(header):  # Its cells could change nothing.
            kept.append(header)
            continue
        present = _has_cell(sheet, header)
        filled |= present
        if not is_unnamed(header) or present.any():
            kept.append(header)
    return replace(sheet, frame=sheet.frame[kept]), filled


def _has_cell(sheet: Sheet, header: str) -> Flags:
    column = sheet.frame[header]
    if _holds_no_text(column):
        return column.notna().to_numpy()
    if isinstance(column.dtype, pd.CategoricalDtype):  # Comparing codes is the quickest way.
        codes = column.array.codes
        present = codes >= 0
        for code, value in enumerate(column.cat.categories.tolist()):
            if not cells.text_of(value):
                present &= codes != code
        return present
    codes, values = sheet.distinct(header)
    return np.array([bool(cells.text_of(value)) for value in values])[codes]


def _holds_no_text(column: pd.Series) -> bool:
    return column.dtype.kind in "fiuM"  # Floats, integers, unsigned integers or dates.


def _count_empty_rows(sheet: Sheet, filled_rows: Ints) -> int:
    """An empty row among the fish may be a fish that nobody read, so it is counted."""
    if "data_set" in sheet.headers and not sheet.separator:
        return 0  # AgeingError's files have other lines between their data sets.
    if sheet.separator:
        last = sheet.rows[-1]  # In text, even the last empty lines were written by someone.
    else:
        last = sheet.rows[filled_rows[-1]]
    return int(last + 1 - sheet.rows[filled_rows[0]] - len(filled_rows))


def _remark_rows(sheet: Sheet, filled_rows: Ints) -> Flags:
    """Units under the header, totals and remarks at the foot, and interruptions anywhere."""
    remarks = _interruptions(sheet)
    first = filled_rows[0]
    texts = filled_texts(sheet.frame.iloc[first])
    if all_units([text for text in texts if text != "-"]):  # A dash stands for no unit.
        remarks[first] = True
    for row in reversed(filled_rows[-_CLOSING_ROWS:]):
        texts = filled_texts(sheet.frame.iloc[row])
        if not _is_closing_remark(texts, len(sheet.headers)) or _is_a_label(sheet, texts[0]):
            break
        remarks[row] = True
    return remarks


def _is_closing_remark(texts: list[str], width: int) -> bool:
    if _SUMMARY.fullmatch(texts[0]):
        return True
    alone_in_its_row = len(texts) == 1 and width > 1
    is_prose = len(texts[0].split()) > 1 and bool(_NO_LENGTH_START.match(texts[0]))
    return alone_in_its_row and is_prose


def _is_a_label(sheet: Sheet, text: str) -> bool:
    """ "total" can be a kind of length, and "Mean Lake" a place. One sum never follows another."""
    header = _first_named_column(sheet)
    if _holds_no_text(sheet.frame[header]):
        return False
    codes, values = sheet.distinct(header)
    has_it = np.array([cells.text_of(value) == text for value in values])[codes]
    if not has_it.any() or len(filled_texts(sheet.frame.iloc[has_it.argmax()])) < 2:
        return False
    return bool((has_it[1:] & has_it[:-1]).any()) or sheet.group_kind(header) == "kinds of length"


def _first_named_column(sheet: Sheet) -> str:
    return next((header for header in sheet.headers if not is_unnamed(header)), sheet.headers[0])


def _interruptions(sheet: Sheet) -> Flags:
    """Rows whose first named cell repeats the header, starts a comment, or says "total"."""
    header = _first_named_column(sheet)
    if _holds_no_text(sheet.frame[header]):
        return np.zeros(len(sheet), bool)
    codes, values = sheet.distinct(header)
    # With no header, the first row of data is taken for one, and its label recurs.
    has_a_header = not any(map(cells.looks_numeric, sheet.headers)) or is_known(header)
    if has_a_header and any(map(cells.looks_numeric, sheet.headers)):
        has_a_header = not _is_a_label(sheet, header)
    interrupts = [
        (text == header and has_a_header)
        or text.startswith("# ")
        or (text.casefold() in ("total", "subtotal") and not _is_a_label(sheet, text))
        for text in map(cells.text_of, values)
    ]
    if not any(interrupts):
        return np.zeros(len(sheet), bool)
    return np.array(interrupts)[codes]
