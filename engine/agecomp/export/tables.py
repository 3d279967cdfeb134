"""Results as CSV, JSON and Excel. What users typed stays text in all of them."""

import io
import json
import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from agecomp import __version__
from agecomp.results import Result

EXCEL_ROWS = 1_048_575


def _as_text(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    risky = isinstance(cell, str) and (
        cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r")
    )
    return f"'{cell}" if risky else cell


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """With any labelled index moved into the columns."""
    return table.reset_index(allow_duplicates=True) if any(table.index.names) else table


def to_csv(table: pd.DataFrame) -> str:
    table = flat(table).copy()
    for number, kind in enumerate(table.dtypes):
        if kind.kind not in "fiub":
            table.isetitem(number, table.iloc[:, number].astype(object).map(_as_text))
    headers = [_as_text(str(name)) for name in table.columns]
    return table.to_csv(index=False, header=headers, lineterminator="\n", float_format="%.12g")


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    missing = value is pd.NA or (isinstance(value, float) and not math.isfinite(value))
    return None if missing else value


def to_json(result: Result) -> str:
    rows = flat(result.table).to_dict("records")
    content = {
        "table": [{str(name): _plain(value) for name, value in row.items()} for row in rows],
        "parameters": {name: _plain(value) for name, value in result.parameters.items()},
        "log_likelihood": _plain(result.log_likelihood),
        "converged": result.converged,
        **{
            name: _plain(getattr(result, name))
            for name in ("model", "aic", "gradient")
            if hasattr(result, name)
        },
        "notes": list(result.notes),
    }
    return json.dumps(content, indent=1) + "\n"


def tables_of(result: Result) -> dict[str, pd.DataFrame]:
    """Every table that a result holds, by name."""
    tables = {}
    for item in fields(result):
        value = getattr(result, item.name)
        if isinstance(value, pd.DataFrame):
            tables[item.name] = value
        elif item.name == "covariances":
            tables["covariance"] = pd.concat(value, names=["method"])
    return tables


def to_excel(result: Result, settings: Mapping[str, object] | None = None) -> bytes:
    import xlsxwriter

    about = {
        "log_likelihood": result.log_likelihood,
        "converged": result.converged,
        **result.parameters,
    }
    sheets = tables_of(result) | {
        "parameters": pd.DataFrame(
            [i for i in about.items() if i[1] is not None], columns=["name", "value"]
        ),
        "notes": pd.DataFrame({"note": result.notes}),
        "settings": pd.DataFrame(
            {"agecomp": __version__, **(settings or {})}.items(), columns=["setting", "value"]
        ),
    }
    stream = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        bold = book.add_format({"bold": True})
        for name, table in sheets.items():
            table = flat(table)
            for part, first in enumerate(range(0, max(len(table), 1), EXCEL_ROWS)):
                sheet = book.add_worksheet(f"{name} {part + 1}" if part else name)
                for column, header in enumerate(table.columns):
                    sheet.write_string(0, column, str(header), bold)
                    for row, cell in enumerate(
                        map(_plain, table.iloc[first : first + EXCEL_ROWS, column]), start=1
                    ):
                        if cell is not None:
                            _write(sheet, row, column, cell)
                sheet.freeze_panes(1, 0)
                sheet.autofit()
    return stream.getvalue()


def _write(sheet: Any, row: int, column: int, cell: object) -> None:
    # The general write() would take "{=...}" for an array formula.
    if isinstance(cell, int | float):
        sheet.write(row, column, cell)
    else:
        sheet.write_string(row, column, str(cell))
