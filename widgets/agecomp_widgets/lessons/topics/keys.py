"""Lesson 1: what an age-length key does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from agecomp import Design
from agecomp.composition.result import Composition
from agecomp.stock import Stock
from agecomp_widgets.charts.bubbles import diameters
from agecomp_widgets.charts.plot import (
    BLUE,
    CHANCE_BAR,
    LOOKS,
    ORANGE,
    Look,
    Plot,
    Series,
    age_axis,
    heat,
    nth_look,
)
from agecomp_widgets.lessons import drawing
from agecomp_widgets.lessons.decision import Choice, Decision
from agecomp_widgets.lessons.pile import Drawn, Pile
from agecomp_widgets.lessons.prediction import Prediction, Question
from agecomp_widgets.lessons.samples import (
    BIN_WIDTH,
    COD,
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
from agecomp_widgets.lessons.walk import Walk
from agecomp_widgets.panel.view import Table, View

MEASURED = 2000
AGED_LAST_YEAR = 1000
STRONG_AGE = 5
EDGES = drawing.edges_to_draw(COD)
OWN_KEY = Look("This year's key", BLUE)
OLD_KEY = Look("Last year's key", ORANGE, "diamond")
STRENGTH = Slider("Its strength", [0.25, 0.5, 1, 1.5, 2, 3, 4], 3, "Times the usual number.")


# See the mechanism.


@dataclass(frozen=True)
class Worked:
    """One sample worked through. The tables are length bins × ages."""

    fish: pd.DataFrame
    estimate: Composition
    followed: int  # The lower edge of one bin.

    @property
    def measured(self) -> pd.Series:
        return self.estimate.lengths.set_index("length")["observed"]

    @property
    def raised(self) -> pd.DataFrame:
        return self.estimate.key.mul(self.measured, axis=0)

    @property
    def bin_name(self) -> str:
        return f"{self.followed}–{self.followed + BIN_WIDTH - 1} cm"


def _work_through(aged: int, length: int) -> Worked:
    # The same fish at any number of otoliths, so that the key is seen to fill in.
    fish = sample_of(COD, Design(MEASURED, MEASURED), USUAL_SEED)
    fish.loc[aged:, "age"] = np.nan
    followed = length - length % BIN_WIDTH
    return Worked(fish, fit(fish, COD), followed)


def _measure(worked: Worked) -> View:
    in_bin = worked.measured[worked.followed]
    sentence = f"We measure {MEASURED:,} fish, and {in_bin:.0f} fall in the bin {worked.bin_name}."
    every_bin, _ = drawing.measured_and_aged(worked.fish, EDGES)
    one_bin = drawing.length_bars(
        Look(worked.bin_name, ORANGE),
        worked.followed + np.array([0, BIN_WIDTH]),
        np.array([in_bin]),
    )
    plot = drawing.length_plot("The length histogram", EDGES, [every_bin, one_bin])
    return View(sentence, [plot], source="No fish has an age yet.")


def _age_some(worked: Worked) -> View:
    aged = worked.estimate.aged.to_numpy().sum()
    in_bin = worked.estimate.aged.loc[worked.followed].sum()
    sentence = f"We age {aged:.0f} of them at random, and {in_bin:.0f} are from {worked.bin_name}."
    bars = drawing.measured_and_aged(worked.fish, EDGES)
    plots = [drawing.length_plot("The length histogram", EDGES, bars), _aged_plot(worked)]
    more = "In Excel, the second chart would be a pivot table of length by age."
    return View(sentence, plots, [_bin_table(worked, columns=2)], source=more)


def _make_the_key(worked: Worked) -> View:
    is_empty = (worked.estimate.aged.sum(axis=1) == 0) & (worked.measured > 0)
    sentence = (
        "The key is each bin's aged fish, as shares."
        f" Bins with fish but no ages: {is_empty.sum()} of {(worked.measured > 0).sum()}."
    )
    more = "A bin with no ages must borrow the shares of the nearest bin that has some."
    plots = [_aged_plot(worked), _key_plot(worked)]
    return View(sentence, plots, [_bin_table(worked, columns=3)], source=more)


def _raise(worked: Worked) -> View:
    found = at_age(worked.estimate.table, 4)
    sentence = (
        "The key shares out every measured fish. Age 4 gets"
        f" {found.value:.0%}, with an interval of {found.lower:.0%} to {found.upper:.0%}."
    )
    more = "Add up one colour over all the bins, and you have the fish of that age."
    tables = {LOOKS["alk"]: worked.estimate.table}
    plots = [
        _raised_plot(worked),
        drawing.composition_plot("The age composition", COD, tables, 0.5),
    ]
    return View(sentence, plots, [_bin_table(worked, columns=4)], source=more)


def _aged_plot(worked: Worked) -> Plot:
    counts = worked.estimate.aged.stack()
    counts = counts[counts > 0]
    bins, ages = (counts.index.get_level_values(level).to_numpy(float) for level in (0, 1))
    tips = [f"From {low:.0f} cm, age {age}: {fish:.0f}" for (low, age), fish in counts.items()]
    sizes = diameters(counts.to_numpy(), 22)
    bubbles = Series("bubbles", Look("", BLUE), bins + BIN_WIDTH / 2, ages, size=sizes, tips=tips)
    _, upward = age_axis(COD.ages)
    help = "A bigger bubble is more fish."
    return Plot("aged", "The aged fish", help, drawing.length_axis(EDGES), upward, [bubbles])


def _key_plot(worked: Worked) -> Plot:
    seen = worked.estimate.key[worked.estimate.aged.sum(axis=1) > 0]
    cells = heat(
        seen.index + BIN_WIDTH / 2,
        COD.ages,
        seen.to_numpy(),
        lambda length, age, share: f"From {length - BIN_WIDTH / 2:.0f} cm, age {age}: {share:.0%}",
        BIN_WIDTH,
    )
    _, upward = age_axis(COD.ages)
    across = drawing.length_axis(EDGES)
    help = "Each column adds up to 100%."
    return Plot("key", "The key", help, across, upward, [cells], colour_bar=CHANCE_BAR)


def _raised_plot(worked: Worked) -> Plot:
    raised = worked.raised.reindex(EDGES[:-1], fill_value=0)
    tops = raised.cumsum(axis=1)
    bars = []
    for place, age in enumerate(raised):
        top = tops[age].to_numpy()
        look = nth_look(f"Age {age}", place)
        bars.append(drawing.length_bars(look, EDGES, top, top - raised[age].to_numpy()))
    return drawing.length_plot("The lengths, shared out", EDGES, bars, key="raised")


def _bin_table(worked: Worked, columns: int) -> Table:
    """The bin that is followed, with as many columns as have been worked out so far."""
    parts = {
        "fish aged": worked.estimate.aged,
        "share": worked.estimate.key,
        "measured × share": worked.raised,
    }
    frame = pd.DataFrame({name: table.loc[worked.followed] for name, table in parts.items()})
    frame = frame[frame["share"] > 0].round({"measured × share": 0})
    frame = frame.rename_axis("age").reset_index()
    title = f"The bin {worked.bin_name}, of {worked.measured[worked.followed]:.0f} measured fish"
    return Table(title, frame.iloc[:, :columns], ["share"])


def mechanism() -> Walk:
    return Walk(
        _work_through,
        {
            "Measure": _measure,
            "Age some": _age_some,
            "Make the key": _make_the_key,
            "Raise": _raise,
        },
        aged=Slider("Otoliths aged (n)", [10, 20, 30, 50, 75, 100, 150, 200, 400, 800], 200),
        length=Slider("Bin to follow (cm)", range(25, 90, BIN_WIDTH), 60, "Its shortest length."),
    )


# Predict, then look.


@cache
def _last_years_otoliths(seed: int) -> pd.DataFrame:
    return sample_of(COD, Design(AGED_LAST_YEAR, AGED_LAST_YEAR), seed=1000 + seed)


def _by_own_key(stock: Stock, aged: int, seed: int) -> Composition:
    return fit(sample_of(stock, Design(aged, MEASURED), seed), stock)


def _by_old_key(stock: Stock, seed: int) -> Composition:
    lengths = sample_of(stock, Design(1, MEASURED), seed)[["length"]]
    both_years = pd.concat([lengths, _last_years_otoliths(seed)], ignore_index=True)
    return fit(both_years, stock, sampling="separate")


def _two_keys(age: int, strength: float) -> tuple[float, View]:
    stock = with_year_class(COD, age, strength)
    own = _by_own_key(stock, AGED_LAST_YEAR, seed=1).table
    old = _by_old_key(stock, seed=1).table
    by_old_key = at_age(old, age).value
    sentence = (
        f"Age {age} is {true_share(stock, age):.0%} of the catch. This year's key says"
        f" {at_age(own, age).value:.0%}, and last year's says {by_old_key:.0%}."
    )
    tables = {OWN_KEY: own, OLD_KEY: old}
    plot = drawing.composition_plot("One set of lengths, two keys", stock, tables, 0.65)
    return by_old_key, View(sentence, [plot])


def prediction() -> Prediction:
    usual = true_share(COD, STRONG_AGE)
    now = true_share(with_year_class(COD, STRONG_AGE, STRENGTH.start), STRONG_AGE)
    words = (
        f"Age {STRONG_AGE} was {usual:.0%} of last year's catch, and is {now:.0%} of this year's."
        " What share will last year's key give it?"
    )
    age = Slider("Age of the year class", COD.ages, STRONG_AGE)
    return Prediction(Question(words, at=STRONG_AGE), _two_keys, age=age, strength=STRENGTH)


# Feel the noise.


def _draw(seed: int, aged: int, strength: float) -> Drawn:
    stock = with_year_class(COD, STRONG_AGE, strength)
    estimates = {
        OWN_KEY.name: at_age(_by_own_key(stock, aged, seed).table, STRONG_AGE),
        OLD_KEY.name: at_age(_by_old_key(stock, seed).table, STRONG_AGE),
    }
    return Drawn(true_share(stock, STRONG_AGE), estimates)


def noise() -> Pile:
    aged = Slider("Otoliths this year", [50, 100, 200, 400, 800], 200)
    strength = Slider(f"Strength of age {STRONG_AGE}", STRENGTH.stops, 3, STRENGTH.help)
    return Pile(_draw, drawing.share_axis(STRONG_AGE), aged=aged, strength=strength)


# Decide.


def decision() -> Decision:
    stock = with_year_class(COD, STRONG_AGE, STRENGTH.start)
    aged = 100

    def combined(seed: int) -> Composition:
        sample = sample_of(stock, Design(aged, MEASURED), seed)
        last_year = _last_years_otoliths(seed)[["length", "age"]]
        return fit(sample, stock, "combined", key=last_year, bootstrap=0)

    ways: dict[str, Callable[[int], Composition]] = {
        f"Use last year's key, of {AGED_LAST_YEAR:,} otoliths": partial(_by_old_key, stock),
        f"Make a new key from the {aged}": partial(_by_own_key, stock, aged),
        "Use both years, in a combined key": combined,
    }
    choices = [Choice(label, partial(misplaced, stock, way)) for label, way in ways.items()]
    question = f"The laboratory can age only {aged} fish this year."
    return Decision(question, MISPLACED, HOW_MISPLACED, choices)


PARTS = {"mechanism": mechanism, "prediction": prediction, "noise": noise, "decision": decision}
