"""Lesson 3: how ageing error hides a strong year class."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

import agecomp
from agecomp import Design, RoundedNormal
from agecomp.composition.result import Composition
from agecomp.design.simulate import reading_columns
from agecomp.stock import Stock
from agecomp_widgets.charts.plot import (
    BLUE,
    CHANCE_BAR,
    DARK,
    LOOKS,
    ORANGE,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    heat,
)
from agecomp_widgets.lessons import drawing
from agecomp_widgets.lessons.decision import Choice, Decision
from agecomp_widgets.lessons.pile import Drawn, Pile
from agecomp_widgets.lessons.prediction import Prediction, Question
from agecomp_widgets.lessons.samples import (
    HOW_MISPLACED,
    MISPLACED,
    USUAL_SEED,
    at_age,
    fit,
    misplaced,
    sample_of,
    true_share,
    with_year_class,
)
from agecomp_widgets.lessons.sliders import Slider
from agecomp_widgets.lessons.walk import Steps, Walk
from agecomp_widgets.panel.view import View

STRONG_AGE = 8
STRENGTH = 4
USUAL = Stock.from_curves(
    first_age=1, last_age=15, linf=100, k=0.15, t0=-0.5, mortality=0.25, selected_age=3, plus=False
)
STOCK = with_year_class(USUAL, STRONG_AGE, STRENGTH)
AGED = 600
MEASURED = 2000
TOP = 0.45  # Of the charts of shares.
WAYS = {
    "as-read": LOOKS["as_read"],
    "alk": Look("Corrected key", BLUE),
    "stabilised": replace(LOOKS["stabilised"], name="Stabilised"),
}
ERROR = Slider("Reading error (CV)", [0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.15], 0.1, percent=True)
READERS = Slider("Readers (J)", range(1, 4), 1, "Each reads every otolith.")


@dataclass(frozen=True)
class Read:
    """A sample whose otoliths were read with this error."""

    fish: pd.DataFrame
    error: RoundedNormal

    @property
    def first_readings(self) -> pd.Series:
        return self.fish[reading_columns(self.fish)[0]]

    @property
    def counts(self) -> pd.DataFrame:
        """The aged fish, as true ages × first readings."""
        counts = pd.crosstab(self.fish["true_age"], self.first_readings)
        return counts.reindex(index=STOCK.ages, columns=STOCK.ages, fill_value=0)

    def estimate(self, way: str, **options: int) -> Composition:
        if way == "as-read":
            return fit(self.fish[["length"]].assign(age=self.first_readings), STOCK)
        return fit(self.fish, STOCK, way, ageing_error=self.error, **options)


def _read(error: float, readers: int, seed: int = USUAL_SEED, aged: int = AGED) -> Read:
    misreading = RoundedNormal(error)
    design = Design(aged, MEASURED, readers=readers)
    return Read(sample_of(STOCK, design, seed, misreading), misreading)


# See the mechanism.


def _counts_plot(title: str, series: list[Series]) -> Plot:
    _, across = age_axis(STOCK.ages)
    return Plot("counts", title, "", across, Axis("Fish", (0, 0.3 * AGED)), series)


def _true_ages(sample: Read) -> View:
    true = sample.counts.sum(axis=1)
    sentence = f"We take {AGED} otoliths, and {true[STRONG_AGE]} are truly of age {STRONG_AGE}."
    bars = Series("bars", LOOKS["true"], STOCK.ages, true)
    more = "Only in a simulation can we know that."
    return View(sentence, [_counts_plot("The true ages", [bars])], source=more)


def _misread(sample: Read) -> View:
    counts = sample.counts
    true = counts.sum(axis=1)
    right = np.diag(counts)
    kept = counts.loc[STRONG_AGE, STRONG_AGE]
    sentence = (
        f"Of those {true[STRONG_AGE]}, the reader gives {true[STRONG_AGE] - kept} to other ages."
        f" Age {STRONG_AGE} gets only {counts[STRONG_AGE].sum() - kept} back."
    )
    series = [
        Series("bars", Look("Read rightly", BLUE), STOCK.ages, right),
        Series("bars", Look("From other ages", ORANGE), STOCK.ages, counts.sum(), low=right),
        Series("points", Look("True", DARK, "diamond"), STOCK.ages, true),
    ]
    plots = [_error_plot(sample.error), _counts_plot("The ages as read", series)]
    more = "The reader is as often too high as too low. But a strong age has more fish to lose."
    return View(sentence, plots, source=more)


def _error_plot(error: RoundedNormal) -> Plot:
    cells = heat(
        STOCK.ages,
        STOCK.ages,
        error.matrix(STOCK.ages),
        lambda true, read, chance: f"Age {true} is read as {read}: {chance:.0%}",
    )
    _, across = age_axis(STOCK.ages, "True age")
    _, upward = age_axis(STOCK.ages, "Age as read")
    return Plot("error", "The reader's chances", "", across, upward, [cells], colour_bar=CHANCE_BAR)


def _corrected(way: str, more: str, sample: Read) -> View:
    tables = {name: sample.estimate(name).table for name in ("as-read", way)}
    as_read = at_age(tables["as-read"], STRONG_AGE)
    found = at_age(tables[way], STRONG_AGE)
    sentence = (
        f"Age {STRONG_AGE} is {true_share(STOCK, STRONG_AGE):.0%} of the catch, and is read as"
        f" {as_read.value:.0%}. {WAYS[way].name}: {found.value:.0%}, with an interval of"
        f" {found.lower:.0%} to {found.upper:.0%}."
    )
    looks = {WAYS[name]: table for name, table in tables.items()}
    plot = drawing.composition_plot("As read, and corrected", STOCK, looks, TOP)
    return View(sentence, [plot], source=more)


def mechanism() -> Walk:
    correcting = "Which true ages would this reader turn into what we saw? Noise becomes zigzags."
    stabilising = (
        "The same question, with one belief added: year classes vary about a smooth curve."
    )
    steps: Steps = {
        "True ages": _true_ages,
        "Misread": _misread,
        "Correct": partial(_corrected, "alk", correcting),
        "Stabilise": partial(_corrected, "stabilised", stabilising),
    }
    return Walk(_read, steps, error=ERROR, readers=READERS)


# Predict, then look.


def _as_read_on_average(error: float, age: int) -> tuple[float, View]:
    stock = with_year_class(USUAL, age, STRENGTH)
    shares = agecomp.age_distributions(stock, Design(AGED, MEASURED), RoundedNormal(error)).table
    shares = shares.set_index("age")
    true, as_read = shares.loc[age, ["true", "as_read"]]
    sentence = (
        f"Age {age} is {true:.0%} of the catch, and is read as {as_read:.0%}."
        f" That is {as_read / true:.0%} of its true size."
    )
    plot = drawing.composition_plot("A strong year class, on average", stock, {}, 0.5)
    curve = Series("curve", LOOKS["as_read"], stock.ages, shares["as_read"])
    return as_read, View(sentence, [replace(plot, series=[*plot.series, curve])])


def prediction() -> Prediction:
    words = (
        f"Age {STRONG_AGE} is {true_share(STOCK, STRONG_AGE):.0%} of the catch. With a million"
        " otoliths, what share would this reader give it?"
    )
    age = Slider("Age of the year class", range(3, 13), STRONG_AGE)
    return Prediction(Question(words, at=STRONG_AGE), _as_read_on_average, error=ERROR, age=age)


# Feel the noise.


def _draw(seed: int, error: float, readers: int) -> Drawn:
    sample = _read(error, readers, seed)
    estimates = {
        WAYS[way].name: at_age(sample.estimate(way).table, STRONG_AGE)
        for way in ("as-read", "stabilised")
    }
    return Drawn(true_share(STOCK, STRONG_AGE), estimates)


def noise() -> Pile:
    return Pile(_draw, drawing.share_axis(STRONG_AGE), error=ERROR, readers=READERS)


# Decide.


def _spend_readings(readers: int, way: str, seed: int) -> Composition:
    sample = _read(ERROR.start, readers, seed, aged=AGED // readers)
    if way == "alk":
        return sample.estimate(way, bootstrap=0)  # No intervals are needed.
    return sample.estimate(way)


def decision() -> Decision:
    ways = {
        f"Read {AGED} otoliths once, and do not correct": (1, "as-read"),
        f"Read {AGED} once, with the corrected key": (1, "alk"),
        f"Read {AGED} once, with the stabilised correction": (1, "stabilised"),
        f"Read {AGED // 2} twice, with the stabilised correction": (2, "stabilised"),
    }
    choices = [
        Choice(label, partial(misplaced, STOCK, partial(_spend_readings, *way)))
        for label, way in ways.items()
    ]
    question = f"You can pay for {AGED} readings, with a CV of {ERROR.start:.0%}."
    return Decision(question, MISPLACED, HOW_MISPLACED, choices)


PARTS = {"mechanism": mechanism, "prediction": prediction, "noise": noise, "decision": decision}
