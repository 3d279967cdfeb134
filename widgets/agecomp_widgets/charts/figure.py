"""A plot as Bokeh models, and its numbers as columns."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Blues256, RdBu11
from bokeh.plotting import figure

from agecomp_widgets.assets import static
from agecomp_widgets.charts.plot import Axis, Plot, Series

Span = tuple[float, float]
Columns = dict[str, list[Any]]
INK, GRID = "#1b2733", "#e6ebf0"
FONT = '"Segoe UI", "Helvetica Neue", Arial, sans-serif'


def columns(plot: Plot, series: Series) -> Columns:
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    data = {"x": x, "y": y}
    if series.kind in ("bars", "cells", "signed"):
        data |= {
            "width": np.broadcast_to(series.width, len(x)),
            "height": np.broadcast_to(series.height, len(x)),
        }
        data["low"] = 0 * x
    for name in ("low", "high", "shade"):
        if getattr(series, name) is not None:
            data[name] = np.asarray(getattr(series, name), float)
    tips = list(series.tips) if series.tips is not None else _tips(plot, series, data)
    if (
        plot.y.span
    ):  # A curve that runs far off the chart must still leave it in the right direction.
        data["y"] = np.minimum(y, plot.y.span[1] * 50)
    return {
        name: np.where(np.isfinite(v), v, np.array(None)).tolist() for name, v in data.items()
    } | {"tip": tips}


def _tips(plot: Plot, series: Series, data: dict[str, np.ndarray]) -> list[str]:
    if series.kind == "line" and len(data["x"]) > 60:
        return [series.look.name or plot.title] * len(data["x"])
    name = f"{series.look.name}, " if series.look.name else ""
    what = plot.x.label.partition(" (")[0].lower()
    xs = data["x"].round() if plot.x.whole else data["x"]
    tips = [
        f"{name}{what} {plot.x.text(x)}: {plot.y.text(y)}"
        for x, y in zip(xs.tolist(), data["y"].tolist(), strict=True)
    ]
    if "high" in data:
        limits = zip(tips, data["low"], data["high"], strict=True)
        return [f"{tip} ({plot.y.text(low)} to {plot.y.text(high)})" for tip, low, high in limits]
    return tips


def span_of(axis: Axis, values: list[Any], before: Span | None) -> Span:
    if axis.span:
        return float(axis.span[0]), float(axis.span[1])
    seen = np.array([v for v in values if v is not None and (v > 0 or not axis.log)] or [1.0])
    seen = np.log(seen) if axis.log else np.append(seen, [0.0] * axis.from_zero)
    low, high = float(seen.min()), float(seen.max())
    if before:
        old = np.log(before) if axis.log else before
        if old[0] <= low and high <= old[1] and high - low > 0.4 * (old[1] - old[0]):
            return before
    room = 0.1 * (high - low) or 0.5
    span = (low if low == 0 and axis.from_zero and not axis.log else low - room), high + room
    return (float(np.exp(span[0])), float(np.exp(span[1]))) if axis.log else span


def spans(
    plot: Plot, data: list[Columns], before: tuple[Span | None, Span | None] = (None, None)
) -> tuple[Span, Span]:
    xs = [value for part in data for value in part["x"]]
    ys = [value for part in data for name in ("y", "low", "high") for value in part.get(name, [])]
    return span_of(plot.x, xs, before[0]), span_of(plot.y, ys, before[1])


def plain(text: str) -> str:
    """Bokeh would typeset what stands between these marks as mathematics."""
    return text.replace("$", "$\u200b").replace("\\", "\\\u200b")


def build(
    plot: Plot, data: list[Columns], ranges: tuple[Span, Span], font: int = 14, **sizing: Any
) -> Any:
    chart = figure(
        x_range=ranges[0],
        y_range=ranges[1],
        x_axis_type="log" if plot.x.log else "linear",
        y_axis_type="log" if plot.y.log else "linear",
        tools="",
        toolbar_location=None,
        outline_line_color=None,
        min_border_right=16,
        **(sizing or {"sizing_mode": "stretch_both"}),
    )
    _style(chart.xaxis[0], plot.x, font, across=True)
    _style(chart.yaxis[0], plot.y, font, across=False)
    chart.xgrid.visible, chart.ygrid.grid_line_color = False, GRID
    drawn = []
    for number, (series, part) in enumerate(zip(plot.series, data, strict=True)):
        filled = {
            name: [np.nan if v is None else v for v in values] for name, values in part.items()
        }
        drawn.append(
            _glyphs(chart, series, models.ColumnDataSource(filled, name=f"s{number}"), font / 14)
        )
    chart.add_tools(
        models.HoverTool(renderers=[glyphs[-1] for glyphs in drawn], tooltips="@tip", limit=4)
    )
    if sizing:  # On the page, the title and legend are text, which wraps.
        chart.title = models.Title(
            text=plain(plot.title), text_font_size=f"{font + 2}px", text_font=FONT
        )
        named = [
            (s.look.name, glyphs)
            for s, glyphs in zip(plot.series, drawn, strict=True)
            if s.look.name
        ]
        items = [
            models.LegendItem(label={"value": plain(name[:40])}, renderers=glyphs)
            for name, glyphs in named
        ]
        legend = models.Legend(
            items=items,
            ncols=3,
            spacing=12,
            border_line_color=None,
            label_text_font=FONT,
            location="left",
        )
        chart.add_layout(legend, "below")
    return chart


def on_its_own(plot: Plot, backend: str) -> Any:
    """With its title and legend, for a file or a report."""
    data = [columns(plot, series) for series in plot.series]
    return build(
        plot, data, spans(plot, data), 13, frame_width=600, frame_height=270, output_backend=backend
    )


def _style(drawn: Any, axis: Axis, font: int, across: bool) -> None:
    drawn.update(
        axis_label=plain(axis.label),
        axis_label_text_font_style="normal",
        minor_tick_line_color=None,
        major_label_policy=models.NoOverlap(min_distance=8 if across else 2),
        major_label_overrides={float(at): plain(name) for at, name in axis.names.items()},
        **{f"{part}_text_font_size": f"{font}px" for part in ("axis_label", "major_label")},
        **{f"{part}_text_color": INK for part in ("axis_label", "major_label")},
        **{f"{part}_text_font": FONT for part in ("axis_label", "major_label")},
    )
    drawn.formatter = models.NumeralTickFormatter(format="0.[0]%" if axis.percent else "0,0.[000]")
    if axis.whole and axis.span:
        first, last = int(np.ceil(axis.span[0])), int(axis.span[1])
        every = 1 if last - first < 30 else 5 if last - first < 120 else 20
        ticks = {*range(-(-first // every) * every, last + 1, every), *axis.names}
        drawn.ticker = models.FixedTicker(ticks=sorted(ticks))
        drawn.major_label_policy = models.CustomLabelingPolicy(
            code=static("labels.js"), args={"room": 5 if across else 2}
        )
    elif axis.log and axis.span:
        leads = [lead * 10**power for power in range(9) for lead in (1, 3)]
        drawn.ticker = models.FixedTicker(
            ticks=[tick for tick in leads if axis.span[0] <= tick <= axis.span[1]]
        )


def _glyphs(chart: Any, series: Series, source: Any, zoom: float) -> list[Any]:
    color, drawn = series.look.color, []
    if series.kind in ("cells", "signed"):
        palette, low = (RdBu11, -1) if series.kind == "signed" else (Blues256[235::-1], 0)
        shade = {
            "field": "shade",
            "transform": models.LinearColorMapper(palette=palette, low=low, high=1),
        }
        return [
            chart.rect(
                "x",
                "y",
                "width",
                "height",
                source=source,
                fill_color=shade,
                line_color=None,
                dilate=True,
            )
        ]
    if series.kind == "bars":
        return [chart.vbar("x", "width", "y", "low", source=source, color=color, line_color=None)]
    if series.kind in ("line", "curve"):
        width = 2.2 * series.weight * zoom
        drawn.append(
            chart.line(
                "x", "y", source=source, color=color, line_width=width, line_dash=series.dash
            )
        )
    if series.high is not None:
        drawn.append(
            chart.segment("x", "low", "x", "high", source=source, color=color, line_width=2 * zoom)
        )
    if series.kind in ("points", "curve"):
        size = (
            8 * series.weight * zoom * (1.0 if series.look.marker in ("circle", "square") else 1.25)
        )
        drawn.append(
            chart.scatter(
                "x", "y", source=source, color=color, size=size, marker=series.look.marker
            )
        )
    return drawn
