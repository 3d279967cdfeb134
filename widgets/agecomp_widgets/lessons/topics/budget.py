"""Lesson 6: design a programme on a budget."""

from dataclasses import dataclass, replace
from functools import cache, partial

import pandas as pd

import agecomp
from agecomp import Costs, Design, RoundedNormal
from agecomp_widgets.charts.plot import BLUE, LOOKS, PINK, Axis, Look, Plot, Series, nth_look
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
    sample_of,
    true_share,
)
from agecomp_widgets.lessons.sliders import Slider
from agecomp_widgets.lessons.walk import Walk
from agecomp_widgets.panel.view import View

BUDGET = 12_000
COSTS = Costs(otolith=10, read=8, length=0.5)
READ_CV = 0.08
TARGET = (0.25, "Target")
WATCHED_AGE = 6
ON_LENGTHS = Slider(
    "Spent on lengths", [0.03, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8], 0.5, percent=True
)
READERS = Slider("Readers (J)", range(1, 5), 1, "Each reads every otolith.")
BUDGETS = Slider("Budget", [3000, 4000, 6000, 8000, 12_000, 16_000, 24_000, 48_000], BUDGET)


def _bought(on_lengths: float, readers: int, budget: float = BUDGET) -> Design:
    """What the budget buys, with this share of it spent on measuring."""
    measured = int(budget * on_lengths / COSTS.length)
    aged = int(budget * (1 - on_lengths) / COSTS.per_otolith(readers, reread=1))
    return Design(aged, measured, readers=readers, bin_width=BIN_WIDTH)


def _cvs(design: Design, error: float = READ_CV) -> pd.Series:
    precision = agecomp.precision(TUNA, design, RoundedNormal(error), methods=["stabilised"])
    return by_age(precision, COMMON_AGES)["stabilised"]


def _cv_plot(cvs: pd.Series) -> Plot:
    curves = {LOOKS["stabilised"]: cvs}
    return drawing.curves_plot("The CV at each age", curves, drawing.cv_axis(0.5), TARGET)


# See the mechanism.


@dataclass(frozen=True)
class Split:
    on_lengths: float
    readers: int

    @property
    def design(self) -> Design:
        return _bought(self.on_lengths, self.readers)


def _money_plot(design: Design) -> Plot:
    spent = {
        "Measuring": design.measured * COSTS.length,
        "Collecting": design.aged * COSTS.otolith,
        "Reading": design.aged * design.readers * COSTS.read,
    }
    across = Axis("", (-0.6, 2.6), whole=True, names=dict(enumerate(spent)))
    bars = Series("bars", Look("", BLUE), range(len(spent)), list(spent.values()))
    return Plot("money", "Where the money goes", "", across, Axis("Cost", (0, BUDGET)), [bars])


def _spend(split: Split) -> View:
    design = split.design
    sentence = f"This buys {design.measured:,} lengths and {design.aged:,} otoliths."
    more = f"An otolith costs {COSTS.per_otolith(split.readers, reread=1):g} with its readings."
    return View(sentence, [_money_plot(design)], source=more)


def _find_the_worst(split: Split) -> View:
    cvs = _cvs(split.design)
    sentence = f"The worst of the ages that matter is {cvs.idxmax()}, with a CV of {cvs.max():.0%}."
    more = "A plan is as good as its worst age."
    return View(sentence, [_money_plot(split.design), _cv_plot(cvs)], source=more)


@cache
def _worst_cvs() -> pd.DataFrame:
    """Shares spent on lengths × readers. No slider changes these."""
    shares = ON_LENGTHS.stops
    by_readers = {
        readers: [_cvs(_bought(share, int(readers))).max() for share in shares]
        for readers in READERS.stops
    }
    return pd.DataFrame(by_readers, shares)


def _try_every_split(split: Split) -> View:
    worst = _worst_cvs()
    share, readers = worst.stack().idxmin()
    own = _cvs(split.design).max()
    sentence = (
        f"Yours has a worst CV of {own:.0%}. The best of these has {worst.loc[share, readers]:.0%},"
        f" with {readers} readers and {share:.0%} spent on lengths."
    )
    series = [
        Series("curve", nth_look(f"J = {readers}", place), worst.index, worst[readers], weight=0.7)
        for place, readers in enumerate(worst)
    ]
    series.append(
        Series("points", Look("Yours", PINK, "star"), [split.on_lengths], [own], weight=2.5)
    )
    across = Axis(ON_LENGTHS.label, (0, 0.85), percent=True)
    upward = Axis("Worst CV", (0.2, 0.5), percent=True)
    plot = Plot("splits", "Every way to spend the budget", "", across, upward, series)
    return View(
        sentence, [plot], source="The Design tab's Cheapest plan makes such a search for you."
    )


def mechanism() -> Walk:
    steps = {
        "Spend": _spend,
        "Find the worst age": _find_the_worst,
        "Try every split": _try_every_split,
    }
    return Walk(Split, steps, on_lengths=ON_LENGTHS, readers=READERS)


# Predict, then look.


def _best_design(budget: float, error: float = READ_CV, most_readers: int = 4) -> Design:
    """With equal weights, which are a later lesson's, and without the plan's own simulation."""
    plan = agecomp.plan(
        TUNA,
        COSTS,
        RoundedNormal(error),
        method="stabilised",
        budget=budget,
        readers=(1, most_readers),
        weights={},
        bin_width=BIN_WIDTH,
        replicates=0,
    )
    return plan.designs[0]


def _best_plan(budget: int, error: float) -> tuple[float, View]:
    design = _best_design(budget, error)
    cvs = _cvs(design, error)
    sentence = (
        f"Measure {design.measured:,} and age {design.aged:,}, with J = {design.readers}:"
        f" the worst CV is {cvs.max():.0%}."
    )
    return cvs.max(), View(sentence, [_cv_plot(cvs)])


def prediction() -> Prediction:
    words = (
        f"With {BUDGET:,} the best plan's worst CV is {_cvs(_best_design(BUDGET)).max():.0%}."
        " What is it with half the money?"
    )
    errors = [0.02, 0.04, 0.06, 0.08, 0.1, 0.12]
    return Prediction(
        Question(words, at=COMMON_AGES[-1]),
        _best_plan,
        budget=replace(BUDGETS, start=BUDGET // 2),
        error=Slider("Reading error (CV)", errors, READ_CV, percent=True),
    )


# Feel the noise.


def _draw(seed: int, budget: int) -> Drawn:
    designs = {
        "Mostly lengths, read once": _bought(0.8, 1, budget),
        "Mostly otoliths, read three times": _bought(0.05, 3, budget),
    }
    error = RoundedNormal(READ_CV)
    estimates = {}
    for name, design in designs.items():
        found = fit(sample_of(TUNA, design, seed, error), TUNA, "stabilised", ageing_error=error)
        estimates[name] = at_age(found.table, WATCHED_AGE)
    return Drawn(true_share(TUNA, WATCHED_AGE), estimates)


def noise() -> Pile:
    return Pile(_draw, drawing.share_axis(WATCHED_AGE), budget=BUDGETS)


# Decide.


def _worst_cv(budget: float, error: float, most_readers: int = 4) -> float:
    return _cvs(_best_design(budget, error, most_readers), error).max()


def decision() -> Decision:
    half = BUDGET // 2
    training = 2000
    choices = [
        Choice("Keep the readers as they are, and sample less", partial(_worst_cv, half, READ_CV)),
        Choice("Read once, to keep up the otoliths", partial(_worst_cv, half, READ_CV, 1)),
        Choice(
            f"Spend {training:,} of it to halve the readers' error",
            partial(_worst_cv, half - training, READ_CV / 2),
        ),
    ]
    question = f"The budget is cut from {BUDGET:,} to {half:,}."
    how = "Each choice gets the best plan that it allows, with the stabilised correction."
    return Decision(question, "Worst CV", how, choices)


PARTS = {"mechanism": mechanism, "prediction": prediction, "noise": noise, "decision": decision}
