"""A plot's numbers as the browser takes them: columns of values, and the ranges of the axes."""

from typing import Any, NamedTuple

import numpy as np

from agecomp_widgets.charts.plot import Axis, Plot, Series

AxisRange = tuple[float, float]
SeriesData = dict[str, list[Any]]  # By column. None stands for a value that is not finite.

_MOST_POINTS_WITH_TIPS = 60  # A longer line is a smooth curve, whose points mean nothing alone.
_FARTHEST_OFF_CHART = 50  # Times the top of the axis.
_MARGIN = 0.1  # Of the data's range, at each end of an axis.
_LEAST_FILL = 0.4  # An axis closes in once its data fill no more of it than this.


class Ranges(NamedTuple):
    x: AxisRange
    y: AxisRange


def source_name(number: int) -> str:
    """The name by which the browser finds the data of a chart's nth series."""
    return f"s{number}"


def plot_data(plot: Plot) -> list[SeriesData]:
    return [_series_data(plot, series) for series in plot.series]


def _series_data(plot: Plot, series: Series) -> SeriesData:
    arrays = _arrays(series)
    tips = _tips(plot, series, arrays)
    if plot.y.span:
        # A curve that runs far off the chart must still leave it in the right direction.
        arrays["y"] = np.minimum(arrays["y"], plot.y.span[1] * _FARTHEST_OFF_CHART)
    data = {name: _for_json(values) for name, values in arrays.items()}
    data["tip"] = tips
    return data


def _arrays(series: Series) -> dict[str, np.ndarray]:
    x = np.asarray(series.x, float)
    arrays = {"x": x, "y": np.asarray(series.y, float)}
    if series.kind in ("bars", "cells", "signed"):
        arrays["width"] = np.broadcast_to(series.width, len(x))
        arrays["height"] = np.broadcast_to(series.height, len(x))
        arrays["low"] = 0 * x
    optional = {"low": series.low, "high": series.high, "shade": series.shade, "size": series.size}
    for name, values in optional.items():
        if values is not None:
            arrays[name] = np.asarray(values, float)
    return arrays


def _for_json(values: np.ndarray) -> list[Any]:
    """JSON has no NaN and no infinity."""
    return np.where(np.isfinite(values), values, np.array(None)).tolist()


def _tips(plot: Plot, series: Series, arrays: dict[str, np.ndarray]) -> list[str]:
    """The hover text of each mark, as "Known growth, age 4: 12.0% (9.0% to 15.0%)"."""
    if series.tips is not None:
        return list(series.tips)
    positions = arrays["x"]
    if series.kind == "line" and len(positions) > _MOST_POINTS_WITH_TIPS:
        return [series.look.name or plot.title] * len(positions)
    if plot.x.whole:
        positions = positions.round()  # They may have been dodged.
    start = plot.x.label.partition(" (")[0].lower()
    if series.look.name:
        start = f"{series.look.name}, {start}"
    points = zip(positions.tolist(), arrays["y"].tolist(), strict=True)
    tips = [f"{start} {plot.x.text(x)}: {plot.y.text(y)}" for x, y in points]
    if "high" not in arrays:
        return tips
    limits = zip(tips, arrays["low"], arrays["high"], strict=True)
    return [f"{tip} ({plot.y.text(low)} to {plot.y.text(high)})" for tip, low, high in limits]


def axis_ranges(plot: Plot, data: list[SeriesData], before: Ranges | None = None) -> Ranges:
    """Ranges that show all the data. Those from `before` are kept for as long as they suit."""
    across = []
    upward = []
    for columns in data:
        across += columns["x"]
        for name in ("y", "low", "high"):
            upward += columns.get(name, [])
    if before is None:
        return Ranges(_axis_range(plot.x, across), _axis_range(plot.y, upward))
    return Ranges(_axis_range(plot.x, across, before.x), _axis_range(plot.y, upward, before.y))


def _axis_range(axis: Axis, values: list[Any], before: AxisRange | None = None) -> AxisRange:
    if axis.span:
        return float(axis.span[0]), float(axis.span[1])
    low, high = _extent(axis, values)
    if before and _still_suits(axis, before, low, high):
        return before
    margin = _MARGIN * (high - low)
    if margin == 0:
        margin = 0.5
    if axis.log:
        return float(np.exp(low - margin)), float(np.exp(high + margin))
    if axis.from_zero and low == 0:
        return low, high + margin
    return low - margin, high + margin


def _extent(axis: Axis, values: list[Any]) -> tuple[float, float]:
    """The least and the most that the axis must show, as logarithms if it is a log axis."""
    shown = [value for value in values if value is not None]
    if axis.log:
        shown = [value for value in shown if value > 0]
    if not shown:
        shown = [1.0]
    if axis.log:
        logs = np.log(shown)
        return float(logs.min()), float(logs.max())
    if axis.from_zero:
        shown.append(0.0)
    return float(min(shown)), float(max(shown))


def _still_suits(axis: Axis, before: AxisRange, low: float, high: float) -> bool:
    start, end = before
    if axis.log:
        start, end = np.log(before)
    fits = start <= low and high <= end
    fills = high - low > _LEAST_FILL * (end - start)
    return fits and fills
