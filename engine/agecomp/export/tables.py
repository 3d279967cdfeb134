"""A result's tables, and their text as CSV or JSON. What users typed stays text."""

import json
import math
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from agecomp.errors import InputError, check_choice
from agecomp.file_options import WHERE
from agecomp.notes import Note
from agecomp.options import BY
from agecomp.results import Result
from agecomp.wording import short_number

_FORMULA_STARTS = ("=", "+", "-", "@")
_FIT_DETAILS = ("model", "aic", "gradient")  # In the JSON of the results that have them.


def tables_of(result: Result) -> dict[str, pd.DataFrame]:
    """Every table that a result holds, by name."""
    tables = {}
    for item in fields(result):
        value = getattr(result, item.name)
        if isinstance(value, pd.DataFrame) and not item.name.startswith("_"):
            tables[item.name] = value
        elif item.name == "covariances":
            tables["covariance"] = pd.concat(value, names=["method"])
    return tables | {name: getattr(result, name) for name in result._deferred_tables}


def table_named(result: Result, name: str) -> pd.DataFrame:
    """One of the tables that a result holds, or that it works out when asked."""
    held = tables_of(result)
    worked_out = [
        attribute
        for attribute, value in vars(type(result)).items()
        if isinstance(value, property | cached_property) and not attribute.startswith("_")
    ]
    choices = [*dict.fromkeys([*held, *worked_out]), "parameters"]
    if hasattr(result, "correlation"):
        choices.append("correlation")
    if callable(getattr(result, "stock", None)):
        choices.append("stock")
    check_choice(name, choices, "The table")
    if name in held:
        return held[name]
    if name == "parameters":
        return pd.DataFrame(result.parameters.items(), columns=["name", "value"])
    if name == "stock":
        return _stock_table(result)
    found = getattr(result, name)
    return found() if callable(found) else found


def _stock_table(result: Any) -> pd.DataFrame:
    """As `design` and `plan` take it. Nothing in it could say which group it is of."""
    if result.by:
        cause = "A stock is of one group. Choose its rows with " + WHERE.mention()
        raise InputError(cause + ", in place of " + BY.mention() + ".")
    return result.stock().table


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """With any labelled index moved into the columns."""
    if any(table.index.names):
        return table.reset_index(allow_duplicates=True)
    return table


def plain_value(value: Any) -> Any:
    """As a Python value, with None for one that is missing or infinite."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def to_aligned(table: pd.DataFrame) -> str:
    return flat(table).to_string(index=False, na_rep="", float_format=short_number) + "\n"


def to_csv(table: pd.DataFrame) -> str:
    table = flat(table).copy()
    for position, dtype in enumerate(table.dtypes):
        holds_numbers = dtype.kind in "fiub"
        if not holds_numbers:
            table.isetitem(position, table.iloc[:, position].astype(object).map(_never_a_formula))
    headers = [_never_a_formula(str(name)) for name in table.columns]
    return table.to_csv(index=False, header=headers, lineterminator="\n", float_format="%.12g")


def _never_a_formula(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running the cell."""
    if not isinstance(cell, str):
        return cell
    if cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r")):
        return f"'{cell}"
    return cell


def to_json(result: Result) -> str:
    rows = flat(result.table).to_dict("records")
    content = {
        "table": [{str(name): plain_value(value) for name, value in row.items()} for row in rows],
        "parameters": {name: plain_value(value) for name, value in result.parameters.items()},
        "log_likelihood": plain_value(result.log_likelihood),
        "converged": result.converged,
    }
    for name in _FIT_DETAILS:
        if hasattr(result, name):
            content[name] = plain_value(getattr(result, name))
    content["notes"] = list(result.notes)
    content["note_details"] = [_details(note) for note in result.notes]
    return json.dumps(content, indent=1) + "\n"


def _details(note: Note) -> dict[str, str | None]:
    return {"text": note, "severity": note.severity, "code": note.code, "option": note.option}
