"""The controls that keep only some of a table's rows."""

from collections.abc import Sequence
from typing import Any

from agecomp.file_options import WHERE
from agecomp.files.sheet import Sheet
from agecomp.wording import split_names
from agecomp_widgets.controls.fields import Field, button, fold, select, text

# By header, the values to keep. A column that was only just chosen has none, and keeps every row.
Filters = dict[str, list[str]]
MOST_BOXES = 40


def filter_fields(key: str, filters: Filters, tables: Sequence[Sheet]) -> list[Field]:
    """`tables` are whole, so that a value that is filtered out is still on offer."""
    fields = []
    for place, header in enumerate(filters):
        values = _values_in(tables, header)
        own_key = f"{key}.{place}"
        if len(values) > MOST_BOXES:
            hint = f"One value, or several as {values[0]},{values[1]}."
            fields.append(text(own_key, f"Keep {header}", hint))
        else:
            options = {value: value for value in values}
            fields.append(Field("checks", own_key, f"Keep {header}", options=options))
        fields.append(button(f"{own_key}.remove", "Remove this filter", about=header))
    headers = [header for table in tables for header in (*table.own_headers, *table.unasked)]
    columns = {"": "Choose a column"} | {name: name for name in headers if name not in filters}
    label = "And filter by" if filters else "Filter by"
    fields.append(select(f"{key}.add", label, "Such as the species or the year.", columns))
    return fold(WHERE.label, *fields)


def _values_in(tables: Sequence[Sheet], header: str) -> list[str]:
    for table in tables:
        if header in table.unasked:
            return table.unasked[header]
        if header in table.headers:
            return [str(name) for name in table.labels(header).categories]
    return []


def filter_values(key: str, filters: Filters) -> dict[str, Any]:
    """What the controls show."""
    shown: dict[str, Any] = {f"{key}.{place}": kept for place, kept in enumerate(filters.values())}
    return shown | {f"{key}.add": ""}


def changed_filters(filters: Filters, control: str, value: Any) -> Filters:
    """`control` is what follows the key: "add", a filter's place, or that and ".remove"."""
    if control == "add":
        return {**filters, value: []} if value else filters
    place, _, action = control.partition(".")
    header = list(filters)[int(place)]
    if action == "remove":
        return {name: kept for name, kept in filters.items() if name != header}
    return {**filters, header: split_names(value) if isinstance(value, str) else value}
