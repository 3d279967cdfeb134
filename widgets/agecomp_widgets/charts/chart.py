"""The widget that shows a plot, and updates it in place."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import anywidget
import ipywidgets
import traitlets
from bokeh.document import Document

from agecomp_widgets.assets import bokeh_script, static
from agecomp_widgets.charts.data import Ranges, SeriesData, axis_ranges, plot_data, source_name
from agecomp_widgets.charts.figure import on_its_own, on_the_page
from agecomp_widgets.charts.plot import Axis, ColourBar, Plot, Series

_BACKENDS = {"svg": "svg", "png": "canvas"}  # What Bokeh draws each kind of file with.
_MOST_FIGURES_KEPT = 100  # Each is some 10 kB of text.
_built_figures: dict[str, str] = {}


class Chart(anywidget.AnyWidget):
    """A figure is slow to build, so it is sent empty, and again only if its structure changes.

    Otherwise only `data` and `words` travel, and static/chart.js puts them in.
    """

    _esm = static("chart.js")
    figure = traitlets.Unicode().tag(sync=True)
    data = traitlets.Dict().tag(sync=True)
    words = traitlets.Dict().tag(sync=True)
    # A handle's place, its height and the time. As a trait, a quick drag builds no backlog.
    dragged: Any = traitlets.List().tag(sync=True, echo_update=False)

    _own_layout: ipywidgets.Layout | None = None

    def __init__(
        self, plot: Plot, font: int, on_drag: Callable[[int, float], None] | None = None
    ) -> None:
        self.plot = plot
        self._on_drag = on_drag
        self._structure: _Structure | None = None
        self._ranges: Ranges | None = None
        super().__init__(**self._state(plot, font))
        self._own_layout = self.layout
        self.on_msg(self._received)
        self.observe(self._handle_moved, "dragged")

    def draw(self, plot: Plot, font: int) -> None:
        """Show this plot in place of the last, with text of `font` pixels."""
        self.plot = plot
        with self.hold_sync():
            for name, value in self._state(plot, font).items():
                setattr(self, name, value)

    def close(self) -> None:
        """Close the chart and the layout that it made. A layout that it was given stays open."""
        super().close()
        if self._own_layout is not None:
            self._own_layout.close()
            self._own_layout = None

    def _state(self, plot: Plot, font: int) -> dict[str, Any]:
        """The values of the traits that show this plot."""
        data = plot_data(plot)
        structure = _structure_of(plot, font)
        state: dict[str, Any] = {}
        if structure == self._structure:
            self._ranges = axis_ranges(plot, data, before=self._ranges)
        else:
            self._structure = structure
            self._ranges = axis_ranges(plot, data)
            state["figure"] = _empty_figure(plot, data, self._ranges, font)
        sources = {source_name(number): columns for number, columns in enumerate(data)}
        state["data"] = {"sources": sources, "x": self._ranges.x, "y": self._ranges.y}
        state["data"]["handles"] = [handle._asdict() for handle in plot.handles]
        state["words"] = _words(plot)
        state["_dom_classes"] = ("ac-chart", f"ac-{plot.shape or 'small'}")
        return state

    def _handle_moved(self, change: Any) -> None:
        """A page can send anything."""
        match change["new"]:
            case [int(place), int() | float() as height, _]:
                is_on_the_chart = 0 <= place < len(self.plot.handles) and 0 <= height <= 1
                if is_on_the_chart and self._on_drag is not None:
                    self._on_drag(place, float(height))

    def _received(self, _: Any, message: Any, buffers: list[memoryview]) -> None:
        if not isinstance(message, dict):
            return
        wanted = message.get("want")
        if wanted == "script":
            self.send({"script": True}, [bokeh_script()])
        elif isinstance(wanted, str) and wanted in _BACKENDS:
            self._send_for_saving(wanted, view=str(message.get("view")))

    def _send_for_saving(self, kind: str, view: str) -> None:
        """A chart may be on the page twice, and only the view that asked saves the file."""
        figure = _as_json(on_its_own(self.plot, _BACKENDS[kind]))
        self.send({"figure": figure, "name": self.plot.key, "kind": kind, "view": view})


class _Marks(NamedTuple):
    """How a series is drawn, whatever its numbers."""

    kind: str
    color: str
    marker: str
    dash: str
    weight: float
    whiskers: bool


class _Structure(NamedTuple):
    """All that is built into a figure, and so cannot change in place."""

    x: Axis
    y: Axis
    marks: list[_Marks]
    font: int
    colour_bar: ColourBar | None


def _structure_of(plot: Plot, font: int) -> _Structure:
    marks = [_marks_of(series) for series in plot.series]
    return _Structure(_built_in(plot.x), _built_in(plot.y), marks, font, plot.colour_bar)


def _marks_of(series: Series) -> _Marks:
    look = series.look
    whiskers = series.high is not None
    return _Marks(series.kind, look.color, look.marker, series.dash, series.weight, whiskers)


def _built_in(axis: Axis) -> Axis:
    """A span can change in place, unless the ticks were chosen to suit it."""
    if axis.whole or axis.log:
        return axis
    return replace(axis, span=None)


def _empty_figure(plot: Plot, data: list[SeriesData], ranges: Ranges, font: int) -> str:
    """As JSON. It is kept, since people go back and forth between a few stocks and pages.

    Its ranges may be an earlier chart's. The page sets them along with the numbers.
    """
    empty = [_emptied(columns) for columns in data]
    key = repr((_structure_of(plot, font), empty))
    if key not in _built_figures:
        if len(_built_figures) >= _MOST_FIGURES_KEPT:
            _built_figures.clear()
        _built_figures[key] = _as_json(on_the_page(plot, empty, ranges, font))
    return _built_figures[key]


def _emptied(columns: SeriesData) -> SeriesData:
    return {name: [] for name in columns}


def _words(plot: Plot) -> dict[str, Any]:
    named = [series for series in plot.series if series.look.name]
    legend = [{**vars(series.look), "kind": series.kind, "dash": series.dash} for series in named]
    help = f"{plot.help} {plot.how_to}".strip()
    return {"key": plot.key, "title": plot.title, "help": help, "legend": legend}


def _as_json(figure: Any) -> str:
    document = Document()
    document.add_root(figure)
    return json.dumps(document.to_json(deferred=False))
