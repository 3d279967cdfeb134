"""A tab's answer as one HTML file that opens offline."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from agecomp import __version__
from agecomp.citations import Passage
from agecomp_widgets.assets import bokeh_script, static
from agecomp_widgets.charts.figure import on_its_own
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import View, table_html

REPORT_ROWS = 5000


def report_html(
    title: str,
    view: View,
    settings: Mapping[str, str],
    methods_text: Sequence[Passage],
    preparation: str,
    scripts: Mapping[str, str],
) -> bytes:
    """`settings` are by their labels, and `scripts` are the repeat commands by shell.

    `preparation` says what must be done before those can run.
    """
    import jinja2
    from bokeh.embed import json_item

    references = {work for passage in methods_text for work in passage.references}
    environment = jinja2.Environment(autoescape=True)
    # Bokeh defines a model where it first appears, so its keys must keep their order.
    environment.policies["json.dumps_kwargs"] = {"sort_keys": False}
    page = environment.from_string(static("report.html"))
    return page.render(
        title=title,
        version=__version__,
        date=datetime.date.today().isoformat(),
        view=view,
        tables="".join(table_html(table, REPORT_ROWS) for table in view.tables),
        settings=settings,
        methods=" ".join(passage.text for passage in methods_text),
        references=sorted(references),
        preparation=preparation,
        scripts=scripts,
        bokeh=bokeh_script().decode(),
        figures=[json_item(on_its_own(plot, "svg")) for plot in view.plots],
    ).encode()


def describe(fields: Sequence[Field], values: Settings) -> dict[str, str]:
    """The controls that are set and that bear on the answer, in words, by their labels."""
    described = {}
    for field in fields:
        value = values.get(field.key)
        is_unset = value is None or value == ""
        if is_unset or field.kind == "link" or field.key.startswith("export."):
            continue
        described[field.label] = _in_words(field, value)
    return described


def _in_words(field: Field, value: Any) -> str:
    if field.kind == "check":
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value) or "all"
    if field.percent:
        return f"{value * 100:.6g}%"
    if isinstance(value, float):
        return f"{value:,.10g}"
    return str(field.options.get(value, value))
