"""Keeping only the rows that the user asked for. It is done first, on the rows as written."""

from collections.abc import Mapping
from dataclasses import replace

from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.file_options import WHERE
from agecomp.files.labels import wanted_texts
from agecomp.files.sheet import Sheet
from agecomp.notes import Note, info, warning
from agecomp.wording import counted, listing


def filtered(sheet: Sheet, beside: Columns | None = None) -> Sheet:
    """The main table. It may lack a column only if the table `beside` it has that."""
    before = len(sheet)
    applied = {}
    for name, wanted in sheet.options.where.items():
        if sheet.has(name) or beside is None or not beside.has(name):
            sheet = sheet.take(sheet.rows_with(name, wanted))
            applied[name] = wanted
    return _noting(sheet, kept_notes(sheet.name, len(sheet), before, applied))


def filtered_alike(sheet: Sheet, filters: Mapping[str, object], must_match: bool = False) -> Sheet:
    """Another table of the same run, by those of the main table's filters that it has columns for.

    A key or a growth table may be of another year altogether. It is then used whole, unless it
    `must_match`.
    """
    before = len(sheet)
    applied = {}
    notes = []
    for name, wanted in filters.items():
        if not sheet.has(name):
            continue
        try:
            sheet = sheet.take(sheet.rows_with(name, wanted))
            applied[name] = wanted
        except InputError as fault:
            if must_match:
                raise
            notes.append(warning("filter-not-applied", f"{fault} So it was used whole.", WHERE))
    return _noting(sheet, [*kept_notes(sheet.name, len(sheet), before, applied), *notes])


def kept_notes(name: str, kept: int, before: int, filters: Mapping[str, object]) -> list[Note]:
    if not filters:
        return []
    rules = [f"{column} is {' or '.join(wanted_texts(each))}" for column, each in filters.items()]
    text = f"{name}: kept {kept:,} of {counted(before, 'row')}, where {listing(rules)}."
    return [info("rows-filtered", text, WHERE)]


def _noting(sheet: Sheet, notes: list[Note]) -> Sheet:
    return replace(sheet, notes=(*sheet.notes, *notes)) if notes else sheet
