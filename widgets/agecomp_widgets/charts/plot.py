"""What a chart shows, apart from how it is drawn."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agecomp.ages import Label, age_of
from agecomp.composition.estimators import ESTIMATORS
from agecomp.wording import short_number

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
DARK = "#333333"
GREY = "#C3CBD3"
PALE_BLUE = "#e9f0f6"
GHOST = "#b4bcc5"

_COLORS = (BLUE, RED, GREEN, PINK, ORANGE, SKY, DARK)
_MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "hex", "star")
_FAINTEST_CELL = 0.002  # Fainter cells would not show, so they are not sent.


@dataclass(frozen=True)
class Look:
    """A series' name in the legend, its colour and its marker."""

    name: str
    color: str
    marker: str = "circle"


_OWN_MARKS = {
    "alk": (BLUE, "circle"),
    "stabilised": (DARK, "hex"),
    "as-read": (ORANGE, "diamond"),
    "known-growth": (RED, "square"),
    "unknown-growth": (GREEN, "triangle"),
    "growth-prior": (PINK, "diamond"),
    "iterated": (ORANGE, "inverted_triangle"),
    "combined": (SKY, "hex"),
    "direct": (DARK, "star"),
    "key": (BLUE, "circle"),
    "basic": (DARK, "star"),
    "true": (GREY, "circle"),
    "as_read": (ORANGE, "diamond"),
    "corrected": (BLUE, "circle"),
}


def look_of(name: str, label: str) -> Look:
    """An estimator's own colour and marker, under this label.

    An estimator that has none here gets a spare pair, which is the same in every chart.
    """
    if name in _OWN_MARKS:
        color, marker = _OWN_MARKS[name]
    else:
        spare = _spare_marks()
        # Python's own hash of a text changes from one process to the next.
        color, marker = spare[zlib.crc32(name.encode()) % len(spare)]
    return Look(label, color, marker)


def _spare_marks() -> list[tuple[str, str]]:
    """The key is in every comparison, so its colour and its marker are both left out."""
    pairs = product(_COLORS[1:], _MARKERS[1:])
    return [pair for pair in pairs if pair not in _OWN_MARKS.values()]


_LABELS = {
    **{name: estimator.label for name, estimator in ESTIMATORS.items()},
    # Repeated from the landings records, whose import would delay every page's first chart.
    "key": "Key estimator",
    "basic": "Basic estimator",
    "true": "True",
    "as_read": "As read",
    "corrected": "Corrected",
}
LOOKS = {name: look_of(name, label) for name, label in _LABELS.items()}


def nth_look(name: str, number: int) -> Look:
    """A look by position, for series such as readers or years, which have none of their own."""
    place = number % len(_COLORS)
    return Look(name, _COLORS[place], _MARKERS[place])


@dataclass(frozen=True)
class Series:
    """One set of marks in a chart.

    Attributes
    ----------
    kind
        "line", "curve" (a line with markers), "points", "bubbles", "bars", "band" (from `low` to
        `high`), "cells" or "signed".
    look
        A series whose look has no name stays out of the legend.
    x, y
        One value for each mark.
    low, high
        Points with both get whiskers. Bars start from `low`, or from 0.
    width, height
        The size of bars and cells, in the axes' units.
    shade
        For "cells", from 0 to 1. For "signed", from −1 to 1.
    dash
        "solid" or "dashed".
    weight
        Scales lines and markers.
    tips
        The hover text of each mark, in place of its x and y.
    size
        For "bubbles", each one's diameter in pixels.
    """

    kind: str
    look: Look
    x: ArrayLike
    y: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    width: ArrayLike = 0.8
    height: ArrayLike = 1.0
    shade: ArrayLike | None = None
    dash: str = "solid"
    weight: float = 1.0
    tips: Sequence[str] | None = None
    size: ArrayLike | None = None


@dataclass(frozen=True)
class Axis:
    """With no `span` the axis fits the data, and then holds still until they outgrow it.

    `whole` puts ticks at whole numbers only, and `names` gives some of them a text, as "12+".
    """

    label: str
    span: tuple[float, float] | None = None
    percent: bool = False
    log: bool = False
    whole: bool = False
    from_zero: bool = True
    names: dict[Any, str] = field(default_factory=dict)

    def text(self, value: float) -> str:
        """A value as the hover text gives it."""
        if value in self.names:
            return self.names[value]
        if self.percent:
            return f"{value:.1%}"
        return short_number(value)


class ColourBar(NamedTuple):
    """What the shades of a heat map mean."""

    label: str
    ticks: tuple[tuple[float, str], ...]  # A shade, and its words.


CHANCE_BAR = ColourBar("Chance", ((0, "0%"), (0.5, "50%"), (1, "100%")))


def signed_bar(label: str, darkest: float = 1) -> ColourBar:
    """For shades that are values over the `darkest`."""
    return ColourBar(label, ((-1, f"−{darkest:g}"), (0, "0"), (1, f"+{darkest:g}")))


class Handle(NamedTuple):
    """A point that can be dragged up and down, on an axis of fractions."""

    label: str
    x: float
    y: float


@dataclass(frozen=True)
class Plot:
    """A whole chart. `key` tells it from the tab's others, and names its saved file."""

    key: str
    title: str
    help: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    shape: str = ""  # "tall", "wide" or "large"
    colour_bar: ColourBar | None = None
    handles: Sequence[Handle] = ()
    how_to: str = ""  # More help, for the screen alone.


def age_axis(
    labels: Sequence[Label], label: str = "Age (years)", among: Sequence[Label] = ()
) -> tuple[np.ndarray, Axis]:
    """Where these ages lie, on an axis that also has the ages that they are `among`.

    If any is a group such as "8-10", they are evenly spaced, so a position is not an age.
    """
    every = sorted({*labels, *among}, key=lambda item: (age_of(item), str(item)))
    if any("-" in str(item) for item in every):
        places = {item: place for place, item in enumerate(every)}
        names = {place: str(item) for item, place in places.items()}
    else:
        places = {item: age_of(item) for item in every}
        names = {age_of(item): item for item in labels if isinstance(item, str)}
    span = (min(places.values()) - 0.6, max(places.values()) + 0.6)
    positions = np.array([places[item] for item in labels])
    return positions, Axis(label, span, whole=True, names=names)


def rule(x: tuple[float, float] | None, y: float, name: str = "") -> Series:
    """A dashed level line."""
    return Series("line", Look(name, DARK), x or (0, 1), [y, y], dash="dashed", weight=0.7)


def dodge(ages: np.ndarray, number: int, total: int) -> np.ndarray:
    """Set each of several series a little aside, so that their whiskers do not overlap."""
    places_from_middle = number - (total - 1) / 2
    gap = min(0.2, 0.7 / total)
    return ages + places_from_middle * gap


def heat(
    x: ArrayLike,
    y: ArrayLike,
    values: np.ndarray,
    tip: Callable[[float, float, float], str],
    width: ArrayLike = 1.0,
) -> Series:
    """Cells for a matrix of chances, x × y. `tip` words (x, y, value)."""
    rows, columns = np.nonzero(values > _FAINTEST_CELL)
    cell_x = np.asarray(x)[rows]
    cell_y = np.asarray(y)[columns]
    shown = values[rows, columns]
    return Series(
        "cells",
        Look("", BLUE),
        cell_x,
        cell_y,
        width=np.broadcast_to(width, len(values))[rows],
        shade=shown,
        tips=[tip(*cell) for cell in zip(cell_x, cell_y, shown, strict=True)],
    )


def signed_heat(
    x: ArrayLike, y: ArrayLike, shades: np.ndarray, tips: Sequence[str], height: float = 1.0
) -> Series:
    """Cells from blue at −1 to red at 1."""
    return Series("signed", Look("", BLUE), x, y, width=1.0, height=height, shade=shades, tips=tips)
