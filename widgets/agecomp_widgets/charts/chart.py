"""The widget that shows a plot, and updates it in place."""

import json
from dataclasses import replace
from typing import Any

import anywidget
import traitlets
from bokeh.document import Document

from agecomp_widgets.assets import bokeh_script, static
from agecomp_widgets.charts.figure import Columns, Span, build, columns, on_its_own, spans
from agecomp_widgets.charts.plot import Plot


class Chart(anywidget.AnyWidget):
    _esm = static("chart.js")
    figure = traitlets.Unicode().tag(sync=True)
    data = traitlets.Dict().tag(sync=True)
    words = traitlets.Dict().tag(sync=True)

    def __init__(self, plot: Plot, font: int) -> None:
        self.plot = plot
        self._structure: object = None
        self._spans: tuple[Span | None, Span | None] = (None, None)
        super().__init__(**self._state(plot, font))
        self.on_msg(self._received)

    def draw(self, plot: Plot, font: int) -> None:
        with self.hold_sync():
            for name, value in self._state(plot, font).items():
                setattr(self, name, value)

    def _state(self, plot: Plot, font: int) -> dict[str, Any]:
        self.plot = plot
        data = [columns(plot, series) for series in plot.series]
        axes = [
            axis if axis.whole or axis.log else replace(axis, span=None)
            for axis in (plot.x, plot.y)
        ]
        glyphs = [
            (s.kind, s.look.color, s.look.marker, s.dash, s.weight, s.high is None)
            for s in plot.series
        ]
        rebuilt = self._structure != (axes, glyphs, font)
        self._spans = ranges = spans(plot, data, (None, None) if rebuilt else self._spans)
        legend = [
            {**vars(s.look), "kind": s.kind, "dash": s.dash} for s in plot.series if s.look.name
        ]
        state = {
            "data": {
                "sources": {f"s{i}": part for i, part in enumerate(data)},
                "x": ranges[0],
                "y": ranges[1],
            },
            "words": {"key": plot.key, "title": plot.title, "help": plot.help, "legend": legend},
            "_dom_classes": ("ac-chart", f"ac-{plot.shape or 'small'}"),
        }
        if not rebuilt:
            return state
        self._structure = axes, glyphs, font
        empty: list[Columns] = [{name: [] for name in part} for part in data]
        return state | {"figure": _as_json(build(plot, empty, ranges, font))}

    def _received(self, _: Any, message: Any, buffers: list[memoryview]) -> None:
        wanted = message.get("want") if isinstance(message, dict) else None
        if wanted == "script":
            self.send({"script": True}, [bokeh_script()])
        elif wanted in ("svg", "png"):
            chart = _as_json(on_its_own(self.plot, "svg" if wanted == "svg" else "canvas"))
            self.send(
                {
                    "figure": chart,
                    "name": self.plot.key,
                    "kind": wanted,
                    "view": str(message.get("view")),
                }
            )


def _as_json(chart: Any) -> str:
    document = Document()
    document.add_root(chart)
    return json.dumps(document.to_json(deferred=False))
