"""A tab's answer as one HTML file that opens offline, to print or to paste into a meeting's report.

What a rapporteur would not paste is folded away at its end, and is not printed.
"""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from agecomp import __version__
from agecomp.notes import Note, around_a_table
from agecomp_widgets.assets import bokeh_script, static
from agecomp_widgets.charts.figure import HALF_WIDTH, WHOLE_WIDTH, on_its_own
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.panel.alerts import finding_of, leading_warnings
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import View, table_html

SUMMARY_ROWS = 40
REPORT_ROWS = 5000
# Routine notes that say where the inputs came from, which a reader of the report must know.
ASSUMPTIONS = ("growth-recovered", "stock-illustrative", "example-growth", "readers-independent")


class Repeat(NamedTuple):
    preparation: str  # What must be done before the commands can run.
    scripts: Mapping[str, str]  # By shell.


def report_html(title: str, view: View, settings: Mapping[str, str], repeat: Repeat) -> bytes:
    """`settings` are by their labels."""
    import jinja2
    from bokeh.embed import json_item

    references = {work for passage in view.methods_text for work in passage.references}
    environment = jinja2.Environment(autoescape=True)
    # Bokeh defines a model where it first appears, so its keys must keep their order.
    environment.policies["json.dumps_kwargs"] = {"sort_keys": False}
    page = environment.from_string(static("report.html"))
    summary = view.summary() if view.summary else next(iter(view.tables), None)
    sizes = [WHOLE_WIDTH if place == 0 else HALF_WIDTH for place in range(len(view.plots))]
    if len(sizes) % 2 == 0 and sizes:  # The others go in pairs.
        sizes[1] = WHOLE_WIDTH
    charts = list(zip(view.plots, sizes, strict=True))
    grave, _ = around_a_table(view.notes)
    return page.render(
        title=title,
        version=__version__,
        date=datetime.date.today().isoformat(),
        view=view,
        grave=leading_warnings(grave),
        summary="" if summary is None else table_html(summary, SUMMARY_ROWS),
        charts=charts,
        cautions=_without_advice(_cautions(view.notes)),
        assumptions=_without_advice(note for note in view.notes if note.code in ASSUMPTIONS),
        tables="".join(table_html(table, REPORT_ROWS) for table in view.tables),
        settings=settings,
        methods=" ".join(passage.text for passage in view.methods_text),
        references=sorted(references),
        repeat=repeat,
        bokeh=bokeh_script().decode(),
        script=static("report.js"),
        figures=[json_item(on_its_own(plot, "svg", size)) for plot, size in charts],
    ).encode()


def _cautions(notes: Sequence[Note]) -> list[Note]:
    return leading_warnings([note for note in notes if note.severity == "warning"])


def _without_advice(notes: Iterable[Note]) -> list[str]:
    """A reader of the report has no controls to follow it with."""
    return [finding_of(note) if note.option else note for note in dict.fromkeys(notes)]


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
