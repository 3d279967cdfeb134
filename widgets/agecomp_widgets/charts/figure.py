"""A plot as Bokeh models."""

import math
from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.palettes import Blues256, RdBu11
from bokeh.plotting import figure

from agecomp_widgets.assets import static
from agecomp_widgets.charts.data import (
    AxisRange,
    Ranges,
    SeriesData,
    axis_ranges,
    plot_data,
    source_name,
)
from agecomp_widgets.charts.plot import Axis, ColourBar, Plot, Series

INK = "#1b2733"
GRID = "#e6ebf0"
FONT = '"Segoe UI", "Helvetica Neue", Arial, sans-serif'
_USUAL_FONT_SIZE = 14  # Pixels. Lines and markers grow with a larger font.
_CROWDED_AXIS = 25  # Ages. With more, markers must be smaller.
_LONGEST_LEGEND_NAME = 40
_LETTER_WIDTH = 0.52  # Of the font's size, on average.
# Not quite white, so that a dark theme leaves it: on black, an empty cell would look full.
_BEHIND_CELLS = "#fefefe"


class FileSize(NamedTuple):
    """In pixels. The frame is the area inside the axes."""

    width: int
    frame_height: int
    font: int


WHOLE_WIDTH = FileSize(700, 220, 13)
HALF_WIDTH = FileSize(344, 140, 11)


def on_the_page(plot: Plot, data: list[SeriesData], ranges: Ranges, font: int) -> Any:
    """A figure that fills its box. The page adds the title and legend as text, which wraps."""
    chart = _axes(plot, ranges, font, sizing_mode="stretch_both")
    chart.border_fill_color = None
    chart.background_fill_color = None if plot.colour_bar is None else _BEHIND_CELLS
    _draw(chart, plot, data, font)
    return chart


def on_its_own(plot: Plot, backend: str, size: FileSize = WHOLE_WIDTH) -> Any:
    """A figure with its title and legend, for a file or a report. `backend` is svg or canvas."""
    data = plot_data(plot)
    ranges = axis_ranges(plot, data)
    sizing = {"width": size.width, "frame_height": size.frame_height}
    chart = _axes(plot, ranges, size.font, output_backend=backend, **sizing)
    glyphs = _draw(chart, plot, data, size.font)
    chart.title = models.Title(
        text=_literal(plot.title),
        text_font_size=f"{size.font + 2}px",
        text_font=FONT,
        text_color=INK,
    )
    for row in _legend_rows(plot, glyphs, size):
        chart.add_layout(_legend(row, size.font), "below")
    return chart


def _literal(text: str) -> str:
    """Bokeh would typeset what stands between these marks as mathematics."""
    return text.replace("$", "$\u200b").replace("\\", "\\\u200b")


def _legend_rows(plot: Plot, glyphs: list[list[Any]], size: FileSize) -> list[list[Any]]:
    """As many items in each as fit. Bokeh's own columns would run off the side."""
    rows: list[list[Any]] = []
    room = 0.0
    for series, own in zip(plot.series, glyphs, strict=True):
        name = series.look.name[:_LONGEST_LEGEND_NAME]
        if not name:
            continue
        width = size.font * (_LETTER_WIDTH * len(name) + 3)
        if width > room:
            rows.append([])
            room = size.width - 7 * size.font  # Less the vertical axis.
        room -= width
        rows[-1].append(models.LegendItem(label={"value": _literal(name)}, renderers=own))
    return rows


def _legend(items: list[Any], font: int) -> Any:
    return models.Legend(
        items=items,
        orientation="horizontal",
        location="left",
        margin=0,
        # Or it takes all the room that the page has, and drifts away from its chart.
        styles={"height": f"{font + 6}px"},
        padding=1,
        spacing=font,
        glyph_width=font + 4,
        glyph_height=font + 2,
        label_height=font + 2,
        label_standoff=3,
        border_line_color=None,
        label_text_font=FONT,
        label_text_font_size=f"{font}px",
        label_text_color=INK,
    )


def _axes(plot: Plot, ranges: Ranges, font: int, **sizing: Any) -> Any:
    """The figure before any series is drawn."""
    chart = figure(
        x_range=ranges.x,
        y_range=ranges.y,
        x_axis_type="log" if plot.x.log else "linear",
        y_axis_type="log" if plot.y.log else "linear",
        tools="",
        toolbar_location=None,
        outline_line_color=None,
        min_border_right=16,
        **sizing,
    )
    _style_axis(chart.xaxis[0], plot.x, font, across=True)
    _style_axis(chart.yaxis[0], plot.y, font, across=False)
    chart.xgrid.visible = False
    chart.ygrid.grid_line_color = GRID
    return chart


def _style_axis(drawn: Any, axis: Axis, font: int, across: bool) -> None:
    drawn.update(
        axis_label=_literal(axis.label),
        axis_label_text_color=INK,
        axis_label_text_font=FONT,
        axis_label_text_font_size=f"{font}px",
        axis_label_text_font_style="normal",
        major_label_text_color=INK,
        major_label_text_font=FONT,
        major_label_text_font_size=f"{font}px",
        major_label_policy=models.NoOverlap(min_distance=8 if across else 2),
        major_label_overrides={float(at): _literal(name) for at, name in axis.names.items()},
        minor_tick_line_color=None,
        major_tick_line_color=INK,
        axis_line_color=INK,
        axis_label_standoff=2,
    )
    drawn.formatter = models.NumeralTickFormatter(format="0.[0]%" if axis.percent else "0,0.[000]")
    if axis.whole and axis.span:
        ticks = {*_whole_ticks(axis.span), *axis.names}
        drawn.ticker = models.FixedTicker(ticks=sorted(ticks))
        drawn.major_label_policy = models.CustomLabelingPolicy(
            code=static("labels.js"), args={"room": 5 if across else 2}
        )
    elif axis.log and axis.span:
        drawn.ticker = models.FixedTicker(ticks=_log_ticks(axis.span))


def _whole_ticks(span: AxisRange) -> range:
    first = math.ceil(span[0])
    last = int(span[1])
    if last - first < 30:
        step = 1
    elif last - first < 120:
        step = 5
    else:
        step = 20
    return range(math.ceil(first / step) * step, last + 1, step)


def _log_ticks(span: AxisRange) -> list[int]:
    """Those of 1, 3, 10, 30, 100 and so on that lie in the span."""
    ticks = []
    for power in range(9):
        ticks += [10**power, 3 * 10**power]
    return [tick for tick in ticks if span[0] <= tick <= span[1]]


def _draw(chart: Any, plot: Plot, data: list[SeriesData], font: int) -> list[list[Any]]:
    """Draw every series, and return the glyphs of each."""
    zoom = font / _USUAL_FONT_SIZE
    if plot.x.whole and plot.x.span and plot.x.span[1] - plot.x.span[0] > _CROWDED_AXIS:
        zoom *= 0.65
    glyphs = []
    for number, (series, columns) in enumerate(zip(plot.series, data, strict=True)):
        filled = {name: _gaps_as_nan(values) for name, values in columns.items()}
        source = models.ColumnDataSource(filled, name=source_name(number))
        glyphs.append(_glyphs(chart, series, source, zoom))
    if plot.colour_bar is not None:
        shades = glyphs[0][0].glyph.fill_color["transform"]
        chart.add_layout(_colour_bar(plot.colour_bar, shades, font), "right")
    topmost = [own[-1] for own in glyphs]
    chart.add_tools(models.HoverTool(renderers=topmost, tooltips="@tip", limit=4))
    return glyphs


def _colour_bar(bar: ColourBar, shades: Any, font: int) -> Any:
    text = {"text_color": INK, "text_font": FONT, "text_font_size": f"{font - 1}px"}
    return models.ColorBar(
        color_mapper=shades,
        ticker=models.FixedTicker(ticks=[shade for shade, _ in bar.ticks]),
        major_label_overrides={float(shade): words for shade, words in bar.ticks},
        title=bar.label,
        title_text_font_style="normal",
        width=12,
        padding=6,
        background_fill_color=None,
        **{
            f"{part}_{name}": value
            for part in ("title", "major_label")
            for name, value in text.items()
        },
    )


def _gaps_as_nan(values: list[Any]) -> list[Any]:
    return [np.nan if value is None else value for value in values]


def _glyphs(chart: Any, series: Series, source: Any, zoom: float) -> list[Any]:
    """Draw one series. Its glyphs come back from the lowest to the topmost."""
    if series.kind in ("cells", "signed"):
        return [_cells(chart, series, source)]
    shared = {"source": source, "color": series.look.color}
    if series.kind == "bars":
        return [chart.vbar("x", "width", "y", "low", line_color=None, **shared)]
    if series.kind == "band":
        return [chart.varea("x", "low", "high", **shared)]
    if series.kind == "bubbles":
        return [chart.scatter("x", "y", size="size", fill_alpha=0.55, **shared)]
    glyphs = []
    if series.kind in ("line", "curve"):
        width = 2.2 * series.weight * zoom
        glyphs.append(chart.line("x", "y", line_width=width, line_dash=series.dash, **shared))
    if series.high is not None:
        glyphs.append(chart.segment("x", "low", "x", "high", line_width=2 * zoom, **shared))
    if series.kind in ("points", "curve"):
        size = (3 + 5 * series.weight) * zoom
        if series.look.marker not in ("circle", "square"):
            size *= 1.25  # Pointed shapes look smaller.
        glyphs.append(chart.scatter("x", "y", size=size, marker=series.look.marker, **shared))
    return glyphs


def _cells(chart: Any, series: Series, source: Any) -> Any:
    if series.kind == "signed":
        colors = models.LinearColorMapper(palette=RdBu11, low=-1, high=1)
    else:
        colors = models.LinearColorMapper(palette=Blues256[235::-1], low=0, high=1)
    return chart.rect(
        "x",
        "y",
        "width",
        "height",
        source=source,
        fill_color={"field": "shade", "transform": colors},
        line_color=None,
        dilate=True,
    )
