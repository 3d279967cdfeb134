"""Lesson 4: why more hauls beat more fish."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import agecomp
from agecomp import Design
from agecomp_widgets.charts.bubbles import diameters
from agecomp_widgets.charts.plot import BLUE, DARK, ORANGE, Axis, Look, Plot, Series
from agecomp_widgets.lessons import drawing
from agecomp_widgets.lessons.decision import Choice, Decision
from agecomp_widgets.lessons.pile import Drawn, Pile
from agecomp_widgets.lessons.prediction import Prediction, Question
from agecomp_widgets.lessons.samples import COD, at_age, fit, recorded_shares, sample_of, true_share
from agecomp_widgets.lessons.sliders import Slider
from agecomp_widgets.lessons.walk import Walk
from agecomp_widgets.panel.view import View

EDGES = drawing.edges_to_draw(COD)
HAULS_SHOWN = 10
AGED = 400
WATCHED_AGE = 2
HAULS = Slider("Hauls", [10, 20, 30, 40, 60, 80, 100], 20)
PER_HAUL = Slider("Fish per haul", [20, 30, 50, 100, 200, 400, 1000], 200)
LIKENESS = Slider("Likeness (ρ)", [0.001, 0.01, 0.02, 0.05, 0.1, 0.2], 0.05)


def _design(hauls: int, per_haul: int, likeness: float) -> Design:
    measured = hauls * per_haul
    return Design(min(AGED, measured), measured, hauls=hauls, likeness=likeness)


# See the mechanism.


@dataclass(frozen=True)
class Hauled:
    design: Design
    fish: pd.DataFrame


def _haul(hauls: int, per_haul: int, likeness: float) -> Hauled:
    design = _design(hauls, per_haul, likeness)
    return Hauled(design, sample_of(COD, design, seed=1))


def _each_haul(sample: Hauled) -> View:
    sentence = "Each haul meets its own few schools, and so has its own favourite lengths."
    independent = _independent_fish(sample.design.measured).assign(haul=sample.fish["haul"])
    plots = [
        _hauls_plot("hauls", "The first ten hauls", sample.fish),
        _hauls_plot("unlike", "If fish swam alone", independent),
    ]
    return View(sentence, plots, source="Each row is a haul. A bigger bubble is more fish.")


def _independent_fish(measured: int) -> pd.DataFrame:
    return sample_of(COD, Design(1, measured), seed=2)


def _hauls_plot(key: str, title: str, fish: pd.DataFrame) -> Plot:
    numbers = np.arange(1, HAULS_SHOWN + 1)
    counts = np.array([drawing.tally(fish["length"][fish["haul"] == at], EDGES) for at in numbers])
    rows, bins = np.nonzero(counts)
    found = counts[rows, bins]
    half_a_haul = counts[0].sum() / 2  # Both charts have this one scale.
    sizes = diameters(np.append(found, half_a_haul), 28)[:-1]
    tips = [f"{fish_in_bin:.0f} fish" for fish_in_bin in found]
    lengths = drawing.middles(EDGES)[bins]
    bubbles = Series("bubbles", Look("", BLUE), lengths, numbers[rows], size=sizes, tips=tips)
    upward = Axis("Haul", (0.3, HAULS_SHOWN + 0.7), whole=True)
    return Plot(key, title, "", drawing.length_axis(EDGES), upward, [bubbles])


def _against_the_truth(key: str, title: str, fish: pd.DataFrame) -> Plot:
    shares = drawing.tally(fish["length"], EDGES) / len(fish)
    true = recorded_shares(COD, EDGES) @ COD.proportions
    series = [
        drawing.length_bars(drawing.MEASURED, EDGES, shares),
        Series("line", Look("The whole catch", DARK), drawing.middles(EDGES), true),
    ]
    upward = Axis("Share of the fish", (0, 0.2), percent=True)
    return Plot(key, title, "", drawing.length_axis(EDGES), upward, series)


def _beside_independent_fish(sample: Hauled, fish: int) -> list[Plot]:
    hauled = f"{sample.design.measured:,} fish from {sample.design.hauls} hauls"
    return [
        _against_the_truth("pooled", hauled, sample.fish),
        _against_the_truth("alone", f"{fish:,} independent fish", _independent_fish(fish)),
    ]


def _pool(sample: Hauled) -> View:
    sentence = "Pooled, the hauls still follow the catch less well than as many independent fish."
    return View(sentence, _beside_independent_fish(sample, sample.design.measured))


def _find_the_worth(sample: Hauled) -> View:
    effective = round(sample.design.effective)
    sentence = f"They are as rough as {effective:,} independent fish. That is their effective size."
    return View(sentence, _beside_independent_fish(sample, effective))


def mechanism() -> Walk:
    steps = {"Each haul": _each_haul, "Pool them": _pool, "Find their worth": _find_the_worth}
    return Walk(_haul, steps, hauls=HAULS, per_haul=PER_HAUL, likeness=LIKENESS)


# Predict, then look.


def _two_ways_to_grow(hauls: int, per_haul: int, likeness: float) -> tuple[float, View]:
    design = _design(hauls, per_haul, likeness)
    multiples = range(1, 6)
    measured = [design.measured * times for times in multiples]
    more_hauls = [_design(hauls * times, per_haul, likeness).effective for times in multiples]
    more_fish = [_design(hauls, per_haul * times, likeness).effective for times in multiples]
    series = [
        Series("curve", Look("By more hauls", BLUE), measured, more_hauls),
        Series("curve", Look("By more fish per haul", ORANGE, "square"), measured, more_fish),
    ]
    axes = Axis("Fish measured"), Axis("Effective size")
    plot = Plot("worth", "Two ways to measure more fish", "", *axes, series)
    sentence = f"These {design.measured:,} fish are worth {design.effective:,.0f} independent fish."
    return design.effective, View(sentence, [plot])


def prediction() -> Prediction:
    measured = HAULS.start * PER_HAUL.start
    words = (
        f"We measure {PER_HAUL.start} fish from each of {HAULS.start} hauls, with a likeness of"
        f" {LIKENESS.start}. How many independent fish are those {measured:,} worth?"
    )
    question = Question(words, at=measured, percent=False)
    return Prediction(
        question, _two_ways_to_grow, hauls=HAULS, per_haul=PER_HAUL, likeness=LIKENESS
    )


# Feel the noise.


def _draw(seed: int, hauls: int, likeness: float) -> Drawn:
    fish = sample_of(COD, _design(hauls, 2000 // hauls, likeness), seed)
    estimates = {
        "Hauls ignored": at_age(fit(fish, COD).table, WATCHED_AGE),
        "Hauls allowed for": at_age(fit(fish, COD, haul="haul").table, WATCHED_AGE),
    }
    return Drawn(true_share(COD, WATCHED_AGE), estimates)


def noise() -> Pile:
    hauls = Slider("Hauls", HAULS.stops, 10, "They share 2,000 fish.")
    likeness = Slider(LIKENESS.label, LIKENESS.stops, 0.1)
    return Pile(_draw, drawing.share_axis(WATCHED_AGE), hauls=hauls, likeness=likeness)


# Decide.


def _replayed(survey: tuple[pd.DataFrame, ...], rule: dict[str, Any]) -> float:
    return float(agecomp.replay(*survey, **rule).rules["mwcv"].iloc[0])


def decision() -> Decision:
    survey = agecomp.examples.survey(years=1)
    rules: dict[str, dict[str, float]] = {
        "Fish half the hauls, and sample each in full": {"keep_hauls": 0.5},
        "Keep every haul, and age half of its otoliths": {"keep": 0.5},
        "Keep every haul, and age at most four from each": {"per_haul": 4},
    }
    choices = [Choice(label, partial(_replayed, survey, rule)) for label, rule in rules.items()]
    question = "A survey of 120 hauls must halve its otoliths."
    uncut = agecomp.expand_survey(*survey).parameters["mwcv"]
    how = (
        "Each rule is replayed 500 times on one simulated survey's own hauls."
        f" With no cut, the figure is {uncut:.1%}."
    )
    return Decision(question, "Mean weighted CV", how, choices)


PARTS = {"mechanism": mechanism, "prediction": prediction, "noise": noise, "decision": decision}
