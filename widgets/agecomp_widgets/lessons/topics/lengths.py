"""Lesson 2: what lengths alone can tell."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import agecomp
from agecomp import Design
from agecomp.arrays import Floats
from agecomp.composition.result import Composition
from agecomp.stock import Stock
from agecomp_widgets.charts.plot import DARK, LOOKS, Look, Plot, Series, nth_look
from agecomp_widgets.lessons import drawing
from agecomp_widgets.lessons.decision import Choice, Decision
from agecomp_widgets.lessons.pile import Drawn, Pile
from agecomp_widgets.lessons.prediction import Prediction, Question
from agecomp_widgets.lessons.samples import (
    BIN_WIDTH,
    COD,
    HOW_MISPLACED,
    MISPLACED,
    TUNA,
    at_age,
    by_age,
    fit,
    misplaced,
    recorded_shares,
    sample_of,
    true_share,
)
from agecomp_widgets.lessons.sliders import Slider
from agecomp_widgets.lessons.walk import Walk
from agecomp_widgets.panel.view import View

EDGES = drawing.edges_to_draw(COD, width=2)
YOUNG = 4  # Ages of the tuna.
OLD = 9
WATCHED_AGE = 2  # Of the cod.
SPREAD = Slider(
    "Spread of length at age", [0.25, 0.5, 0.75, 1, 1.25], 1, "Of the usual.", percent=True
)


def _with_spread(stock: Stock, spread: float) -> Stock:
    return replace(stock, sds=[sd * spread for sd in stock.sds])


# See the mechanism.


@dataclass(frozen=True)
class Lengths:
    """A sample with no ages, and its fit with the true growth."""

    stock: Stock
    fish: pd.DataFrame
    estimate: Composition


def _measure(measured: int, spread: float) -> Lengths:
    stock = _with_spread(COD, spread)
    fish = sample_of(stock, Design(1, measured), seed=1)[["length"]]
    return Lengths(stock, fish, fit(fish, stock, "known-growth", growth=stock))


def _histogram(sample: Lengths, title: str, shares: Floats | None = None) -> Plot:
    """With each age's bell, if the ages are given `shares`."""
    counts = drawing.tally(sample.fish["length"], EDGES)
    series = [drawing.length_bars(drawing.MEASURED, EDGES, counts)]
    if shares is not None:
        bells = recorded_shares(sample.stock, EDGES) * shares * len(sample.fish)
        lengths = drawing.middles(EDGES)
        for place, age in enumerate(sample.stock.ages):
            look = nth_look(f"Age {age}", place)
            series.append(Series("line", look, lengths, bells[:, place], weight=0.8))
        series.append(Series("line", Look("Sum", DARK), lengths, bells.sum(axis=1), dash="dashed"))
    return drawing.length_plot(title, EDGES, series)


def _see_the_bumps(sample: Lengths) -> View:
    sentence = f"We measure {len(sample.fish):,} fish, and age none. How many ages can you see?"
    return View(sentence, [_histogram(sample, "The length histogram")], source="There are seven.")


def _add_growth(sample: Lengths) -> View:
    sentence = "A growth table says where each age's bell lies, and how wide it is."
    more = "It does not say how tall. Here all seven hold as many fish, and their sum fits badly."
    equal = np.full(len(COD.ages), 1 / len(COD.ages))
    return View(sentence, [_histogram(sample, "Seven equal bells", equal)], source=more)


def _fit_the_heights(sample: Lengths) -> View:
    table = sample.estimate.table
    young = at_age(table, 2)
    old = at_age(table, 6)
    sentence = (
        f"The heights that fit best are the age composition. Age 2 is {young.lower:.0%} to"
        f" {young.upper:.0%}, and age 6 is {old.lower:.0%} to {old.upper:.0%}."
    )
    more = "Where bells overlap, one can shrink as its neighbours grow, and the sum hardly changes."
    plots = [
        _histogram(sample, "The bells that fit", table["proportion"].to_numpy()),
        drawing.composition_plot("From lengths alone", COD, {LOOKS["known-growth"]: table}, 0.4),
    ]
    return View(sentence, plots, source=more)


def mechanism() -> Walk:
    return Walk(
        _measure,
        {"Measure": _see_the_bumps, "Add growth": _add_growth, "Fit the heights": _fit_the_heights},
        measured=Slider("Fish measured (N)", [200, 500, 1000, 2000, 5000, 10_000, 20_000], 2000),
        spread=SPREAD,
    )


# Predict, then look.


def _cvs(aged: int, measured: int, spread: float = 1) -> pd.DataFrame:
    design = Design(aged, measured, bin_width=BIN_WIDTH)
    return by_age(agecomp.precision(_with_spread(TUNA, spread), design), range(2, 11))


def _three_estimators(aged: int, measured: int, spread: float) -> tuple[float, View]:
    cvs = _cvs(aged, measured, spread)
    key = cvs["alk"]
    known = cvs["known-growth"]
    sentence = (
        f"At age {YOUNG} the CV is {key[YOUNG]:.0%} by the key and {known[YOUNG]:.0%} with known"
        f" growth. At age {OLD} it is {key[OLD]:.0%} and {known[OLD]:.0%}."
    )
    curves = drawing.by_method(cvs)
    plot = drawing.curves_plot("Precision at each age", curves, drawing.cv_axis(0.4))
    return key[YOUNG], View(sentence, [plot])


def prediction() -> Prediction:
    before = _cvs(aged=200, measured=1000).loc[YOUNG, "alk"]
    words = (
        f"With 200 otoliths and 1,000 lengths, the key has a CV of {before:.0%} at age {YOUNG}."
        " What is it with ten times the lengths?"
    )
    return Prediction(
        Question(words, at=YOUNG),
        _three_estimators,
        aged=Slider("Otoliths aged (n)", [100, 150, 200, 300, 400, 500, 1000], 200),
        measured=Slider("Fish measured (N)", [1000, 2000, 3000, 5000, 10_000, 20_000], 10_000),
        spread=SPREAD,
    )


# Feel the noise.


def _estimate(method: str, table_error: float, seed: int) -> Composition:
    """A growth table has mean lengths that are too long by the fraction `table_error`."""
    sample = sample_of(COD, Design(100, 2000), seed)
    if method != "known-growth":
        return fit(sample, COD, method)
    table = replace(COD, means=[mean * (1 + table_error) for mean in COD.means])
    return fit(sample, COD, method, growth=table)


def _draw(seed: int, table_error: float) -> Drawn:
    estimates = {
        LOOKS[method].name: at_age(_estimate(method, table_error, seed).table, WATCHED_AGE)
        for method in ("alk", "known-growth")
    }
    return Drawn(true_share(COD, WATCHED_AGE), estimates)


def noise() -> Pile:
    stops = [0, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08]
    table_error = Slider("Error in the growth table", stops, 0, "Its fish are too long.", True)
    return Pile(_draw, drawing.share_axis(WATCHED_AGE), table_error=table_error)


# Decide.


def decision() -> Decision:
    labels = {
        "alk": "The key, which ignores the table",
        "known-growth": "Known growth, from the table",
        "unknown-growth": "Unknown growth, from this year's fish",
    }
    choices = [
        Choice(label, partial(misplaced, COD, partial(_estimate, method, 0.06)))
        for method, label in labels.items()
    ]
    question = "You have 100 otoliths, 2,000 lengths and a growth table that is twenty years old."
    how = f"Unknown to you, the table's fish are 6% too long. {HOW_MISPLACED}"
    return Decision(question, MISPLACED, how, choices)


PARTS = {"mechanism": mechanism, "prediction": prediction, "noise": noise, "decision": decision}
