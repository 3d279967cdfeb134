"""Lesson 5: from port samples to landings at age."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

import agecomp
from agecomp.arrays import Floats
from agecomp.landings.result import Landings
from agecomp.landings.simulate import COD, Fishery, choose_trips, make_fishery, sample_trips
from agecomp.replicates import generator
from agecomp_widgets.charts.plot import (
    BLUE,
    GHOST,
    LOOKS,
    ORANGE,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
)
from agecomp_widgets.lessons import drawing
from agecomp_widgets.lessons.decision import Choice, Decision
from agecomp_widgets.lessons.pile import Drawn, Pile
from agecomp_widgets.lessons.prediction import Prediction, Question
from agecomp_widgets.lessons.samples import BIN_WIDTH, at_age
from agecomp_widgets.lessons.sliders import Slider
from agecomp_widgets.lessons.walk import Walk
from agecomp_widgets.panel.view import View

EDGES = drawing.edges_to_draw(COD)
TRIPS = 16
MEASURED = 60  # In each trip.
AGED = 15
YOUNG = 3
OLD = 8
PILOT_TIMES = 8


@cache
def _fishery() -> Fishery:
    """One port's 400 trips in one season."""
    return make_fishery(generator(1), periods=1, ports=1, trips=200)


def _true_numbers() -> Floats:
    return _fishery().numbers.sum(axis=0)


def _sample(trips: int, aged: int, seed: int) -> pd.DataFrame:
    rng = generator(seed, 1)
    chosen = choose_trips(_fishery(), ["period"], trips, rng)
    samples = sample_trips(_fishery(), chosen, MEASURED, aged, rng)
    return samples.drop(columns=["region", "port", "category"])


def _landings(samples: pd.DataFrame) -> Landings:
    totals = _fishery().totals(["period"])
    ages = f"{COD.ages[0]}:{COD.ages[-1]}"
    return agecomp.landings_at_age(samples, totals, bin_width=BIN_WIDTH, ages=ages)


def _of_estimator(landings: Landings, estimator: str) -> pd.DataFrame:
    return landings.annual[landings.annual["estimator"] == estimator]


# See the mechanism.


@dataclass(frozen=True)
class Sampled:
    """The sampled trips, of which the one at place `followed` is shown."""

    samples: pd.DataFrame
    weights: pd.DataFrame  # Each trip's `landed_weight` and `sample_weight`.
    measured: Floats  # Trips × length bins.
    followed: int

    @property
    def factors(self) -> Floats:
        """How many landed fish a measured one stands for, in each trip."""
        return (self.weights["landed_weight"] / self.weights["sample_weight"]).to_numpy()

    @property
    def landed(self) -> Floats:
        """Trips × length bins."""
        return self.measured * self.factors[:, None]


def _visit_the_port(trip: int) -> Sampled:
    samples = _sample(TRIPS, AGED, seed=1)
    by_trip = samples.groupby("trip", sort=False)
    weights = by_trip[["landed_weight", "sample_weight"]].first()
    measured = np.array([drawing.tally(own["length"], EDGES) for _, own in by_trip])
    return Sampled(samples, weights, measured, trip - 1)


def _one_sample(sampled: Sampled) -> View:
    weight = sampled.weights["sample_weight"].iloc[sampled.followed]
    sentence = f"We measure {MEASURED} fish from one trip, and they weigh {weight:,.0f} kg."
    bars = drawing.length_bars(drawing.MEASURED, EDGES, sampled.measured[sampled.followed])
    plot = drawing.length_plot("One trip's sample", EDGES, [bars])
    return View(sentence, [plot], source=f"We also take otoliths from {AGED} of them.")


def _one_trip(sampled: Sampled) -> View:
    trip = sampled.followed
    weight = sampled.weights["landed_weight"].iloc[trip]
    sentence = (
        f"The trip landed {weight:,.0f} kg. So each measured fish stands for"
        f" {sampled.factors[trip]:.1f}, and the trip landed {sampled.landed[trip].sum():,.0f} fish."
    )
    series = [
        drawing.length_bars(Look("Landed", ORANGE), EDGES, sampled.landed[trip]),
        drawing.length_bars(drawing.MEASURED, EDGES, sampled.measured[trip]),
    ]
    plot = drawing.length_plot("One trip's landing", EDGES, series)
    return View(sentence, [plot], source="That is its landed weight over its sample's weight.")


def _all_trips(sampled: Sampled) -> View:
    seen = sampled.weights["landed_weight"].sum()
    total = _fishery().trips["landed_weight"].sum()
    ratio = total / seen
    sentence = (
        f"The {TRIPS} sampled trips landed {seen / 1000:,.1f} t of the port's"
        f" {total / 1000:,.0f} t. So each of their fish stands for {ratio:.1f}."
    )
    raised = sampled.landed * ratio
    series = [
        drawing.length_bars(
            Look("All the trips", drawing.MEASURED.color), EDGES, raised.sum(axis=0)
        ),
        drawing.length_bars(Look("From this trip", ORANGE), EDGES, raised[sampled.followed]),
    ]
    plot = drawing.length_plot("The port's landings", EDGES, series)
    more = f"That makes {raised.sum():,.0f} fish, each with a length."
    return View(sentence, [plot], source=more)


def _to_ages(sampled: Sampled) -> View:
    table = _of_estimator(_landings(sampled.samples), "key")
    found = at_age(table, YOUNG, "number")
    sentence = (
        f"A key turns those lengths into ages: {found.value:,.0f} fish of age {YOUNG}, with an"
        f" interval of {found.lower:,.0f} to {found.upper:,.0f}."
    )
    ages, across = age_axis(COD.ages)
    series = [
        Series("bars", LOOKS["true"], ages, _true_numbers()),
        Series("points", LOOKS["key"], ages, table["number"], table["lower"], table["upper"]),
    ]
    plot = Plot("ages", "Numbers landed at age", drawing.WHISKERS, across, drawing.FISH, series)
    more = f"The ages add up to {table['number'].sum():,.0f} fish, as the lengths did."
    return View(sentence, [plot], source=more)


def mechanism() -> Walk:
    steps = {
        "Sample a trip": _one_sample,
        "Raise to the trip": _one_trip,
        "Raise to the port": _all_trips,
        "Give ages": _to_ages,
    }
    return Walk(_visit_the_port, steps, trip=Slider("Trip to follow", range(1, TRIPS + 1), 1))


# Predict, then look.


@cache
def _pilot() -> Landings:
    """A large sample, so that its parts of the variance are close to the fishery's own."""
    return _landings(_sample(PILOT_TIMES * TRIPS, AGED, seed=1))


def _cvs(trips: float = 1, lengths: float = 1, otoliths: float = 1) -> pd.Series:
    """The key estimator's, by age, with these multiples of the usual sampling."""
    planned = _pilot().what_if(trips / PILOT_TIMES, lengths, otoliths)
    return planned[planned["estimator"] == "key"].set_index("age")["cv"].loc[:OLD]


def _more_sampling(trips: float, lengths: float, otoliths: float) -> tuple[float, View]:
    before = _cvs()
    after = _cvs(trips, lengths, otoliths)
    sentence = (
        f"The CV goes from {before[YOUNG]:.0%} to {after[YOUNG]:.0%} at age {YOUNG},"
        f" and from {before[OLD]:.0%} to {after[OLD]:.0%} at age {OLD}."
    )
    curves = {Look("As now", GHOST): before, Look("As the sliders say", BLUE): after}
    plot = drawing.curves_plot("Precision of the numbers landed", curves, drawing.cv_axis(0.7))
    return after[YOUNG], View(sentence, [plot])


def prediction() -> Prediction:
    words = (
        f"The key estimator has a CV of {_cvs()[YOUNG]:.0%} at age {YOUNG}."
        " What is it with four times the lengths and otoliths from each of the same trips?"
    )
    multiples = [0.25, 0.5, 1, 2, 3, 4]
    help = "Times the usual."
    return Prediction(
        Question(words, at=YOUNG),
        _more_sampling,
        trips=Slider("Trips sampled", multiples, 1, help),
        lengths=Slider("Lengths per trip", multiples[2:], 4, help),
        otoliths=Slider("Otoliths per trip", multiples, 4, help),
    )


# Feel the noise.


def _draw(seed: int, trips: int, aged: int) -> Drawn:
    landings = _landings(_sample(trips, aged, seed))
    estimates = {
        LOOKS[name].name: at_age(_of_estimator(landings, name), YOUNG, "number")
        for name in ("basic", "key")
    }
    return Drawn(_true_numbers()[COD.ages.index(YOUNG)], estimates)


def noise() -> Pile:
    return Pile(
        _draw,
        Axis(f"Fish of age {YOUNG}"),
        trips=Slider("Trips sampled", [8, 16, 32, 64], TRIPS),
        aged=Slider("Otoliths per trip", [3, 5, 10, 15, 30, 60], AGED),
    )


# Decide.


def _cv_at_young(*multiples: float) -> float:
    return _cvs(*multiples)[YOUNG]


def decision() -> Decision:
    multiples = {
        "Twice the lengths from each trip": (1, 2, 1),
        "Twice the otoliths from each trip": (1, 1, 2),
        "Twice the trips, and half the fish from each": (2, 0.5, 0.5),
    }
    choices = [Choice(label, partial(_cv_at_young, *own)) for label, own in multiples.items()]
    question = f"You can afford one change, and want to know age {YOUNG} better."
    how = "These are the key estimator's CVs, from the variance between trips and within them."
    return Decision(question, f"CV at age {YOUNG}", how, choices)


PARTS = {"mechanism": mechanism, "prediction": prediction, "noise": noise, "decision": decision}
