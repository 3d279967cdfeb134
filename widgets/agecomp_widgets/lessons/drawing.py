"""The charts that several lessons draw."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agecomp.arrays import Floats
from agecomp.design.design import bin_edges
from agecomp.stock import Stock
from agecomp_widgets.charts.plot import (
    BLUE,
    GREY,
    LOOKS,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    dodge,
    rule,
)
from agecomp_widgets.lessons.samples import BIN_WIDTH

MEASURED = Look("Measured", GREY)
AGED = Look("Aged", BLUE)
FISH = Axis("Fish")
WHISKERS = "Whiskers are 95% intervals."


def edges_to_draw(stock: Stock, width: float = BIN_WIDTH) -> Floats:
    return bin_edges(stock, width, reach=4)


def length_axis(edges: Floats) -> Axis:
    return Axis("Length (cm)", (edges[0], edges[-1]))


def middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def tally(lengths: pd.Series, edges: Floats) -> Floats:
    counts, _ = np.histogram(lengths.clip(edges[0], edges[-1]), edges)
    return counts.astype(float)


def length_bars(look: Look, edges: Floats, tops: Floats, bottoms: Floats | None = None) -> Series:
    return Series("bars", look, middles(edges), tops, low=bottoms, width=0.9 * np.diff(edges))


def measured_and_aged(fish: pd.DataFrame, edges: Floats) -> list[Series]:
    aged = fish.dropna(subset="age")
    return [
        length_bars(MEASURED, edges, tally(fish["length"], edges)),
        length_bars(AGED, edges, tally(aged["length"], edges)),
    ]


def length_plot(title: str, edges: Floats, series: Sequence[Series], key: str = "lengths") -> Plot:
    return Plot(key, title, "", length_axis(edges), FISH, series)


def composition_plot(
    title: str, stock: Stock, tables: Mapping[Look, pd.DataFrame], top: float
) -> Plot:
    """The true shares as bars, and each estimate's with its whiskers."""
    ages, across = age_axis(list(stock.table["age"]))
    series = [Series("bars", LOOKS["true"], ages, stock.proportions)]
    for number, (look, table) in enumerate(tables.items()):
        places = dodge(ages, number, len(tables))
        limits = table["lower"], table["upper"]
        series.append(Series("points", look, places, table["proportion"], *limits))
    upward = Axis("Share of the catch", (0, top), percent=True)
    return Plot("ages", title, WHISKERS if tables else "", across, upward, series)


def curves_plot(
    title: str,
    curves: Mapping[Look, pd.Series],
    upward: Axis,
    level: tuple[float, str] | None = None,
) -> Plot:
    """Each curve's index is the age. `level` is the height and the name of a dashed line."""
    ages, across = age_axis(list(next(iter(curves.values())).index))
    series = [Series("curve", look, ages, values) for look, values in curves.items()]
    if level is not None:
        series.append(rule(across.span, *level))
    return Plot("curves", title, "", across, upward, series)


def by_method(table: pd.DataFrame) -> dict[Look, pd.Series]:
    """The columns of ages × methods, each under its method's look."""
    return {LOOKS[str(method)]: table[method] for method in table}


def cv_axis(top: float) -> Axis:
    return Axis("CV", (0, top), percent=True)


def share_axis(age: int) -> Axis:
    return Axis(f"Share at age {age}", percent=True)
