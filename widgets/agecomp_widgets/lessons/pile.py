"""Feel the noise: estimates from one sample after another, beside the truth."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from agecomp.design.trial import root_mean_square
from agecomp.progress import report
from agecomp_widgets.charts.plot import BLUE, RED, Axis, Look, Plot, Series, rule
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.lessons.sliders import LessonPanel, Slider
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import Table, View

BATCH = 20
MOST_SAMPLES = 100
HIT = Look("Hits", BLUE, "circle")
MISS = Look("Misses", RED, "square")


class Estimate(NamedTuple):
    """With its 95% limits."""

    value: float
    lower: float
    upper: float


class Drawn(NamedTuple):
    """One sample: the true value, and its estimate in each way, by that way's label."""

    truth: float
    estimates: Mapping[str, Estimate]


class Pile(LessonPanel):
    """`draw` gets a seed and the sliders' values. `upward` is the axis of what it estimates.

    A sample's number is its seed, so the whole room sees the same ones.
    """

    def __init__(self, draw: Callable[..., Drawn], upward: Axis, **sliders: Slider) -> None:
        self._draw = draw
        self._upward = upward
        super().__init__(sliders, {"samples": 1})

    def _fields(self) -> list[Field]:
        samples = self._settings["samples"]
        if samples == MOST_SAMPLES:
            return [button("do.again", "Start a new pile"), *self._sliders_and_reset()]
        help = "Moving a slider starts a new pile."
        return [
            button("do.one", "Draw another sample"),
            button("batch", f"Draw up to {_whole_batches(samples + 1)}", help),
            *self._sliders_and_reset(),
        ]

    def _change(self, key: str, value: Any) -> None:
        super()._change(key, value)
        self._settings["samples"] = 1

    def _act(self, key: str, files: list[Upload]) -> None:
        one_more = self._settings["samples"] + 1
        wanted = {"do.again": 1, "do.one": one_more, "batch": _whole_batches(one_more)}
        if key in wanted:
            self._settings["samples"] = wanted[key]
        else:
            super()._act(key, files)

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        values = self._slider_values(settings)
        count = settings["samples"]
        kept: dict[int, Drawn] = self._remembered("samples", values, dict)
        for number in range(1, count + 1):
            report(number / count)
            if number not in kept:
                kept[number] = self._draw(number, **values)
        samples = [kept[number] for number in range(1, count + 1)]
        table = _as_table(samples)
        return table, _view(table, samples[0].truth, self._upward)


def _whole_batches(samples: int) -> int:
    return BATCH * math.ceil(samples / BATCH)


def _as_table(samples: list[Drawn]) -> pd.DataFrame:
    rows = [
        (way, number, *found, found.lower <= sample.truth <= found.upper)
        for number, sample in enumerate(samples, start=1)
        for way, found in sample.estimates.items()
    ]
    return pd.DataFrame(rows, columns=["way", "sample", *Estimate._fields, "hits"])


def _view(table: pd.DataFrame, truth: float, upward: Axis) -> View:
    count = int(table["sample"].max())
    across = Axis("Sample", (0, _whole_batches(count) + 1))
    # The ways share one axis, and it changes only when an interval outgrows it.
    top = truth * max(2, math.ceil(table["upper"].max() / truth))
    upward = Axis(upward.label, (0, top), percent=upward.percent)
    ways = dict(list(table.groupby("way", sort=False)))
    plots = [
        Plot(f"pile-{place}", str(way), "", across, upward, _marks(own, truth, across))
        for place, (way, own) in enumerate(ways.items())
    ]
    scores = " ".join(f"{way}: {own['hits'].sum()} of {count}." for way, own in ways.items())
    sentence = f"Intervals that hit the truth. {scores}"
    help = "A point is one sample's estimate. Its whisker is its 95% interval."
    return View(sentence, plots, [_summary(ways, truth, upward)], source=help)


def _marks(table: pd.DataFrame, truth: float, across: Axis) -> list[Series]:
    marks = [rule(across.span, truth, "Truth")]
    for look, own in ((HIT, table[table["hits"]]), (MISS, table[~table["hits"]])):
        limits = own["lower"], own["upper"]
        marks.append(Series("points", look, own["sample"], own["value"], *limits, weight=0.6))
    return marks


def _summary(ways: Mapping[Any, pd.DataFrame], truth: float, upward: Axis) -> Table:
    rows = []
    for way, own in ways.items():
        typical_error, _ = root_mean_square(own["value"].to_numpy() / truth - 1)
        rows.append((way, truth, own["value"].mean(), float(typical_error)))
    frame = pd.DataFrame(rows, columns=["way", "truth", "average estimate", "typical error"])
    percent = ["typical error"]
    if upward.percent:
        percent += ["truth", "average estimate"]
    caption = "Typical error: how far the estimates usually lie from the truth, as a share of it."
    return Table("So far", frame, percent, caption)
