"""A result as an Excel workbook, with a sheet for each table. What users typed stays text."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd

from agecomp import __version__
from agecomp.export.tables import flat, plain_value, tables_of
from agecomp.notes import around_a_table
from agecomp.results import Result

EXCEL_ROWS = 1_048_575  # Under the heading. A longer table goes on in further sheets.


def to_excel(result: Result, settings: Mapping[str, object] | None = None) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        bold = book.add_format({"bold": True})
        for name, table in _sheets(result, settings or {}).items():
            table = flat(table)
            first_rows = range(0, max(len(table), 1), EXCEL_ROWS)
            for part, first_row in enumerate(first_rows, start=1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                _fill(sheet, table.iloc[first_row : first_row + EXCEL_ROWS], bold)
    return stream.getvalue()


def _sheets(result: Result, settings: Mapping[str, object]) -> dict[str, pd.DataFrame]:
    fit = {"log_likelihood": result.log_likelihood, "converged": result.converged}
    everything = {**fit, **result.parameters}
    parameters = [(name, value) for name, value in everything.items() if value is not None]
    settings = {"agecomp": __version__, **settings}
    grave, _ = around_a_table(result.notes)
    # A workbook opens on its first sheet.
    first = (
        {"read first": pd.DataFrame({"note": [str(note) for note in grave]})}
        if result.converged is False
        else {}
    )
    return (
        first
        | tables_of(result)
        | {
            "parameters": pd.DataFrame(parameters, columns=["name", "value"]),
            "notes": pd.DataFrame({"note": [str(note) for note in result.notes]}),
            "settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
        }
    )


def _fill(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    for column, header in enumerate(table.columns):
        sheet.write_string(0, column, str(header), bold)
        for row, value in enumerate(table.iloc[:, column], start=1):
            cell = plain_value(value)
            if isinstance(cell, int | float):
                sheet.write(row, column, cell)
            elif cell is not None:
                # The general write() would take "{=...}" for an array formula.
                sheet.write_string(row, column, str(cell))
    sheet.freeze_panes(1, 0)
    sheet.autofit()
