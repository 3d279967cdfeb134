"""Lesson 7: subsampling weights, and the efficiency of the key (Morton and Bravington 2003)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import agecomp
from agecomp import Design
from agecomp_widgets.charts.plot import BLUE, GHOST, LOOKS, Axis, Look, Plot
from agecomp_widgets.lessons import drawing
from agecomp_widgets.lessons.decision import Choice, Decision
from agecomp_widgets.lessons.pile import Drawn, Pile
from agecomp_widgets.lessons.prediction import Prediction, Question
from agecomp_widgets.lessons.samples import (
    BIN_WIDTH,
    COMMON_AGES,
    TUNA,
    at_age,
    by_age,
    fit,
    true_share,
)
from agecomp_widgets.lessons.sliders import Slider
from agecomp_widgets.lessons.walk import Steps, Walk
from agecomp_widgets.panel.view import View

AGED = 200
MEASURED = 1000
CLASS_STARTS = (120.0, 130.0)  # In cm. These classes, and the weights 1:5:10, are the paper's.
YOUNG = 3
SMALL = 4  # The age that loses most when big fish are favoured.
OLD = 9
EDGES = drawing.edges_to_draw(TUNA)
COUNTED = replace(LOOKS["direct"], name="The aged fish alone")
WEIGHT_STOPS = [1, 1.5, 2, 3, 5, 7, 10, 15]
WEIGHTS = {
    "medium": Slider("Weight, 120–130 cm", WEIGHT_STOPS, 5, "Smaller fish have a weight of 1."),
    "large": Slider("Weight, from 130 cm", WEIGHT_STOPS, 10),
}


def _design(medium: float = 1, large: float = 1, measured: int = MEASURED) -> Design:
    weights = dict(zip(CLASS_STARTS, (medium, large), strict=True))
    return Design(AGED, measured, weights, bin_width=BIN_WIDTH)


def _cvs(design: Design) -> pd.DataFrame:
    return by_age(agecomp.precision(TUNA, design), COMMON_AGES)


# See the mechanism.


def _sample(medium: float, large: float, seed: int = 1) -> pd.DataFrame:
    # Lengths are left unrounded, so that the classes of the weights begin on the edges of bins.
    return agecomp.simulate_fish(TUNA, _design(medium, large), seed=seed)


def _choose(fish: pd.DataFrame) -> View:
    classes = np.digitize(fish["length"], CLASS_STARTS)
    aged = fish["age"].notna().groupby(classes)
    small, medium, large = aged.sum()
    sentence = f"The {AGED} otoliths go to {small} small fish, {medium} medium and {large} large."
    bars = drawing.measured_and_aged(fish, EDGES)
    class_edges = np.array([EDGES[0], *CLASS_STARTS, EDGES[-1]])
    rates = drawing.length_bars(Look("", BLUE), class_edges, aged.mean().to_numpy())
    across = drawing.length_axis(EDGES)
    upward = Axis("Share aged", (0, 1), percent=True)
    plots = [
        drawing.length_plot("The length histogram", EDGES, bars),
        Plot(
            "rates",
            "Each fish's chance",
            "",
            across,
            upward,
            [replace(rates, width=np.diff(class_edges))],
        ),
    ]
    return View(sentence, plots, source="Weights move the otoliths about. They add none.")


def _estimated(methods: dict[Look, str], more: str, fish: pd.DataFrame) -> View:
    tables = {look: fit(fish, TUNA, method).table for look, method in methods.items()}
    found = " ".join(
        f"{look.name}: {at_age(table, YOUNG).value:.0%}." for look, table in tables.items()
    )
    sentence = f"Age {YOUNG} is {true_share(TUNA, YOUNG):.0%} of the catch. {found}"
    plot = drawing.composition_plot("The age composition", TUNA, tables, 0.32)
    return View(sentence, [plot], source=more)


def mechanism() -> Walk:
    counting = "We chose big fish, so the aged fish are too old to stand for the catch."
    raising = "The key takes only the ages within each bin from them. The lengths say how many."
    steps: Steps = {
        "Choose the otoliths": _choose,
        "Count their ages": partial(_estimated, {COUNTED: "direct"}, counting),
        "Use the key": partial(_estimated, {COUNTED: "direct", LOOKS["alk"]: "alk"}, raising),
    }
    return Walk(_sample, steps, **WEIGHTS)


# Predict, then look.


def _weighted_against_equal(medium: float, large: float) -> tuple[float, View]:
    equal = _cvs(_design())["alk"]
    weighted = _cvs(_design(medium, large))["alk"]
    sentence = (
        f"The key's CV goes from {equal[OLD]:.0%} to {weighted[OLD]:.0%} at age {OLD},"
        f" and from {equal[SMALL]:.0%} to {weighted[SMALL]:.0%} at age {SMALL}."
    )
    curves = {Look("Equal weights", GHOST): equal, Look("Your weights", BLUE): weighted}
    plot = drawing.curves_plot("The key's precision", curves, drawing.cv_axis(0.45))
    return weighted[OLD], View(sentence, [plot])


def prediction() -> Prediction:
    words = (
        f"With equal weights, the key has a CV of {_cvs(_design()).loc[OLD, 'alk']:.0%} at age"
        f" {OLD}. What is it if big fish are ten times as likely to be aged?"
    )
    return Prediction(Question(words, at=OLD), _weighted_against_equal, **WEIGHTS)


# Compare the estimators.


@dataclass(frozen=True)
class Compared:
    """Each is ages × methods."""

    cv: pd.DataFrame
    n_equivalent: pd.DataFrame
    are: pd.DataFrame


def _compare(measured: int, medium: float, large: float) -> Compared:
    precision = agecomp.precision(TUNA, _design(medium, large, measured))
    return Compared(
        *(by_age(precision, COMMON_AGES, name) for name in ("cv", "n_equivalent", "are"))
    )


def _two_cvs(compared: Compared) -> View:
    key, known = compared.cv.loc[SMALL, ["alk", "known-growth"]]
    sentence = f"At age {SMALL} the CV is {key:.0%} by the key, and {known:.0%} with known growth."
    curves = drawing.by_method(compared.cv)
    plot = drawing.curves_plot("Precision", curves, drawing.cv_axis(0.45))
    return View(sentence, [plot], source="All three estimators have the same fish.")


def _as_otoliths(compared: Compared) -> View:
    key, known = compared.n_equivalent.loc[SMALL, ["alk", "known-growth"]]
    sentence = (
        f"At age {SMALL} the key is worth {key:,.0f} random otoliths with no lengths, and known"
        f" growth {known:,.0f}."
    )
    curves = drawing.by_method(compared.n_equivalent)
    level = (AGED, "Otoliths aged")
    plot = drawing.curves_plot("Equivalent sample size", curves, Axis("Otoliths"), level)
    return View(
        sentence, [plot], source="All that lies above the dashed line came from the lengths."
    )


def _as_a_ratio(compared: Compared) -> View:
    known = compared.are["known-growth"]
    unknown = compared.are["unknown-growth"]
    sentence = (
        f"The key's worth over known growth's is the ARE: {known[SMALL]:.2f} at age {SMALL}, and"
        f" {known[OLD]:.2f} at age {OLD}. Against unknown growth it is {unknown[SMALL]:.2f} at"
        f" age {SMALL}."
    )
    curves = drawing.by_method(compared.are.drop(columns="alk"))
    level = (1, "No better than the key")
    plot = drawing.curves_plot("The key's efficiency", curves, Axis("ARE", (0, 1.1)), level)
    return View(sentence, [plot], source="The lower it is, the more the key wastes.")


def efficiency() -> Walk:
    steps = {"Compare the CVs": _two_cvs, "Count in otoliths": _as_otoliths, "Divide": _as_a_ratio}
    measured = Slider("Fish measured (N)", [250, 500, 1000, 2000, 5000, 10_000], MEASURED)
    equal = {name: replace(item, start=1) for name, item in WEIGHTS.items()}
    return Walk(_compare, steps, measured=measured, **equal)


# Feel the noise.


def _draw(seed: int, age: int, medium: float, large: float) -> Drawn:
    samples = {"Equal weights": _sample(1, 1, seed), "Your weights": _sample(medium, large, seed)}
    estimates = {name: at_age(fit(fish, TUNA).table, age) for name, fish in samples.items()}
    return Drawn(true_share(TUNA, age), estimates)


def noise() -> Pile:
    age = Slider("Age to watch", COMMON_AGES, OLD)
    return Pile(_draw, Axis("Share at that age", percent=True), age=age, **WEIGHTS)


# Decide.


def _worst_cv(medium: float, large: float) -> float:
    return _cvs(_design(medium, large))["alk"].max()


def decision() -> Decision:
    weights = {"Equal weights": (1, 1), "1 : 1.5 : 2": (1.5, 2), "1 : 5 : 10": (5, 10)}
    choices = [Choice(label, partial(_worst_cv, *own)) for label, own in weights.items()]
    question = f"You have {AGED} otoliths and a key, and ages {YOUNG} to {OLD} all matter."
    return Decision(question, "Worst CV", "The figure is the CV at the least precise age.", choices)


PARTS = {
    "mechanism": mechanism,
    "prediction": prediction,
    "efficiency": efficiency,
    "noise": noise,
    "decision": decision,
}
