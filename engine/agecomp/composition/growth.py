"""Mean and SD of length as curves over age, with the constraints that sparse ages need.

Morton and Bravington (2003) list such constraints in section 6.1.1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from agecomp.ageing_error import bent_line
from agecomp.ages import AgeRange
from agecomp.arrays import Flags, Floats, Ints
from agecomp.bins import runs_holding
from agecomp.composition.guess import MANY_MEASURED, GrowthGuess
from agecomp.composition.options import MEANS, SDS
from agecomp.composition.request import Request
from agecomp.likelihood.curves import (
    Curve,
    Parameters,
    combined,
    fixed,
    formula,
    interpolation,
    linear,
)
from agecomp.notes import Note, info
from agecomp.wording import named

FISH_FOR_A_MEAN = 3
FISH_FOR_AN_SD = 10
MISREAD_FISH_FOR_AN_SD = 100  # With ageing error, a fit can give an age whichever fish suit it.
ANY_FISH = 1e-9
CV_RANGE = (0.005, 1.0)
CV_DEPARTURE = 0.3  # The prior SD of the log of such an age's CV over the one that it shares.


class GrowthCurves(NamedTuple):
    means: Curve
    sds: Curve
    notes: list[Note]


@dataclass(frozen=True)
class GrowthModel:
    """How an estimator treats length at age."""

    curves: Callable[[GrowthGuess, Request, Parameters], GrowthCurves]  # Adds their parameters.
    from_table: bool  # It rests on the user's growth table.
    is_exact: bool  # Nothing about it is fitted.


def _known_curves(guess: GrowthGuess, request: Request, parameters: Parameters) -> GrowthCurves:
    return GrowthCurves(fixed(guess.means), fixed(guess.sds), notes=[])


KNOWN_GROWTH = GrowthModel(_known_curves, from_table=True, is_exact=True)


def mean_curve(form: str, guess: GrowthGuess, parameters: Parameters) -> tuple[Curve, list[Note]]:
    """`form` is a choice of the option `means`."""
    if form == "von-bertalanffy":
        return _von_bertalanffy(guess, parameters), []
    has_own_mean = _ages_with_a_mean(guess, FISH_FOR_A_MEAN if form == "auto" else ANY_FISH)
    ages = guess.ages.values
    knots = ages[has_own_mean]
    basis = interpolation(ages.astype(float), knots.astype(float))  # Ages × knots.
    starts = guess.means[has_own_mean]
    highest = 3 * guess.longest
    notes = []
    if not has_own_mean.all():
        few = named("age", ages[~has_own_mean])
        text = f"Too few fish were aged at {few}, where the mean length follows the neighbours'."
        notes.append(info("means-interpolated", text, MEANS))

    is_well_aged = guess.fish.min() >= FISH_FOR_AN_SD
    if form == "free" or (form == "auto" and is_well_aged):
        places = [
            parameters.add(f"mean[{age}]", start, 0, highest)
            for age, start in zip(knots, starts, strict=True)
        ]
        return linear(places, basis), notes

    if form == "auto":
        text = "Some ages have few aged fish, so mean length was not allowed to fall with age."
        notes.append(info("means-never-fall", text, MEANS))
    # Each mean is the first plus the rises since, and no rise can be below 0.
    rises = np.maximum(np.diff(np.maximum.accumulate(starts), prepend=0), guess.longest * 1e-3)
    names = [f"mean[{knots[0]}]", *(f"rise[{age}]" for age in knots[1:])]
    places = [
        parameters.add(name, rise, 0, highest) for name, rise in zip(names, rises, strict=True)
    ]
    return linear(places, basis @ np.tri(len(places))), notes


def _ages_with_a_mean(guess: GrowthGuess, needed: float) -> Flags:
    """Those with enough fish, and the youngest and oldest seen. With no ages, all."""
    if not guess.has_ages:
        return np.ones(len(guess.ages), bool)
    has_own_mean = (guess.fish >= needed) | (guess.measured >= MANY_MEASURED)
    youngest_and_oldest = np.flatnonzero(guess.fish)[[0, -1]]
    has_own_mean[youngest_and_oldest] = True
    return has_own_mean


def _von_bertalanffy(guess: GrowthGuess, parameters: Parameters) -> Curve:
    """In Schnute's form, whose parameters are stable. A plus group may lie above the curve."""
    years = guess.ages.values - guess.ages.first
    highest = 3 * guess.longest
    places = [
        parameters.add("mean_first", guess.means[0], 0, highest),
        parameters.add("mean_last", guess.means[-1], 0, highest),
        parameters.add("k", 0.2, 1e-3, 3),
    ]
    if not guess.ages.plus or len(years) < 5:
        return formula(places, partial(bent_line, years))

    def with_plus_group(first: Floats, last: Floats, k: Floats, extra: Floats) -> Floats:
        return bent_line(years, first, last, k) + extra * (years == years[-1])

    places.append(parameters.add("plus_extra", guess.longest * 0.01, 0, highest))
    return formula(places, with_plus_group)


def usual_growth_parameters(fitted: dict[str, float], ages: AgeRange) -> dict[str, float]:
    """L∞ and t0, from a von Bertalanffy curve fitted in Schnute's form, if there is one."""
    if "k" not in fitted or fitted["mean_last"] <= fitted["mean_first"]:
        return {}
    first = fitted["mean_first"]
    k = fitted["k"]
    years = max(len(ages) - 1, 1)
    linf = first + (fitted["mean_last"] - first) / -np.expm1(-k * years)
    t0 = ages.first + np.log1p(-first / linf) / k
    return {"linf": float(linf), "t0": float(t0)}


def sd_curve(
    request: Request, guess: GrowthGuess, means: Curve, parameters: Parameters
) -> tuple[Curve, list[Note]]:
    """In the form that the option `sds` chooses."""
    form = request.sds
    if form == "cv":
        return _constant_cv(guess, means, parameters), []
    if form == "auto" and not guess.has_ages:
        text = "With no aged fish, the CV of length is the same at every age."
        return _constant_cv(guess, means, parameters), [info("length-cv-constant", text, SDS)]

    if form == "auto":
        are_exact = request.ageing_error is None
        enough = FISH_FOR_AN_SD if are_exact else MISREAD_FISH_FOR_AN_SD
        if guess.fish.min() < enough:
            return _shared_cvs(guess, enough, means, parameters)

    # An age with no fish joins a neighbour.
    needed = ANY_FISH if guess.has_ages else 0.0
    if form == "equal":
        needed = np.inf
    block_of_age = runs_holding(guess.fish, needed)
    places = []
    shared = []
    for block in range(block_of_age.max() + 1):
        own = block_of_age == block
        span = _span_of(guess.ages.values[own])
        if form != "equal" and own.sum() > 1:
            shared.append(span)
        start = np.average(guess.sds[own], weights=guess.fish[own] + ANY_FISH)
        places.append(
            parameters.add("sd" if form == "equal" else f"sd[{span}]", start, *guess.sd_range)
        )
    notes = []
    if shared:
        text = f"Ages with no fish share a neighbour's SD of length: {', '.join(shared)}."
        notes.append(info("sds-shared", text, SDS))
    return linear(places, np.eye(len(places))[block_of_age]), notes


def _span_of(ages: Ints) -> str:
    return str(ages[0]) if len(ages) == 1 else f"{ages[0]}-{ages[-1]}"


def _shared_cvs(
    guess: GrowthGuess, needed: float, means: Curve, parameters: Parameters
) -> tuple[Curve, list[Note]]:
    """Neighbouring ages form a block, which shares one CV, until it holds enough aged fish.

    An age with many measured fish may depart from that CV. Its lengths can show a spread of its
    own, and to force another on them would move fish between ages.
    """
    block_of_age = runs_holding(guess.fish, needed)
    is_shared = np.bincount(block_of_age)[block_of_age] > 1
    ages = guess.ages.values
    spreads = []
    shared = []
    may_depart = is_shared & (guess.measured >= MANY_MEASURED)
    for block in range(block_of_age.max() + 1):
        own = np.flatnonzero(block_of_age == block)
        span = _span_of(ages[own])
        if len(own) == 1:
            spreads.append(parameters.add(f"sd[{span}]", guess.sds[own[0]], *guess.sd_range))
            continue
        shared.append(span)
        start = np.average((guess.sds / guess.means)[own], weights=guess.fish[own] + ANY_FISH)
        spreads.append(parameters.add(f"length_cv[{span}]", start, *CV_RANGE))
        may_depart[own[guess.fish[own].argmax()]] = False  # The best-aged one sets the CV.
    departures = [
        parameters.add(f"log_cv_ratio[{age}]", 0.0, -3, 3, CV_DEPARTURE) for age in ages[may_depart]
    ]
    of_blocks = linear(spreads, np.eye(len(spreads))[block_of_age])
    of_ages = linear(departures, np.eye(len(ages))[:, may_depart])

    def sds(mean: Floats, spread: Floats, departure: Floats) -> Floats:
        return spread * np.where(is_shared, mean, 1.0) * np.exp(departure) + 1e-9

    text = f"Sparse ages share one CV of length: {', '.join(shared)}."
    notes = [info("sds-shared", text, SDS)] if shared else []
    return combined([means, of_blocks, of_ages], sds), notes


def _constant_cv(guess: GrowthGuess, means: Curve, parameters: Parameters) -> Curve:
    start = np.average(guess.sds / guess.means, weights=guess.fish + ANY_FISH)
    cvs = linear([parameters.add("length_cv", start, *CV_RANGE)], np.ones((len(guess.ages), 1)))
    return combined([means, cvs], lambda mean, cv: cv * mean + 1e-9)


def season_curve(guess: GrowthGuess, from_table: bool, parameters: Parameters) -> Curve:
    """Growth per year within the season, which cannot be negative (section 4.1.1)."""
    if len(guess.means) > 1:
        yearly = np.gradient(guess.means).clip(0)
    else:
        yearly = np.zeros(1)
    if from_table:
        return fixed(yearly)
    block_of_age = runs_holding(guess.fish, FISH_FOR_AN_SD if guess.has_ages else 0)
    places = []
    for block in range(block_of_age.max() + 1):
        own = block_of_age == block
        name = f"growth_in_season[{guess.ages.values[own][0]}]"
        places.append(parameters.add(name, yearly[own].mean() + 1e-3, 0, guess.longest * 2))
    return linear(places, np.eye(len(places))[block_of_age])
