"""Why a design misses its target, and how many more fish would reach it."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from agecomp.ages import Label
from agecomp.design.appraisal import Appraisal
from agecomp.design.design import MOST_FISH, Design, resized

MUCH_MORE = 4  # Times the fish. A programme is seldom made bigger than that.
MULTIPLES = (1.1, 1.2, 1.3, 1.5, 1.75, 2, 2.5, 3, 3.5, MUCH_MORE)
MOSTLY_ERROR = 0.5  # Of the squared error.


class Shortfall(NamedTuple):
    """At the age that misses its target by most."""

    cause: Literal["ageing error", "too few fish", "both"]
    age: Label
    if_exact: float  # Its CV, if ages were read without error.
    if_much_more: float  # And with `MUCH_MORE` times the fish.
    more_would_do: bool


def find_shortfall(now: Appraisal) -> Shortfall | None:
    """None if every age reaches its target."""
    verdict = now.verdict
    if verdict.ages_on_target == verdict.ages_that_matter:
        return None
    place = now.labels.index(verdict.hardest_age)
    if_much_more = float(now.cvs_with(scaled(now.design, MUCH_MORE))[place])
    more_would_do = if_much_more <= verdict.hardest_target
    if now.error is None:
        return Shortfall(
            "too few fish", verdict.hardest_age, verdict.hardest_cv, if_much_more, more_would_do
        )
    by_eye = replace(now.design, second_share=0.0, second_error=None)
    if_exact = float(replace(now, error=None).cvs_with(by_eye)[place])
    cause: Literal["ageing error", "too few fish", "both"] = "ageing error"
    if if_exact**2 > MOSTLY_ERROR * verdict.hardest_cv**2:
        cause = "too few fish"
    elif more_would_do:
        cause = "both"
    return Shortfall(cause, verdict.hardest_age, if_exact, if_much_more, more_would_do)


def scaled(design: Design, multiple: float) -> Design:
    """With so many times the otoliths, the lengths and any hauls."""
    measured = int(np.clip(round(design.measured * multiple), 1, MOST_FISH))
    aged = int(np.clip(round(design.aged * multiple), 1, measured))
    if design.hauls is None:
        return resized(design, aged, measured)
    hauls = int(np.clip(round(design.hauls * multiple), 1, measured))
    return replace(design, aged=aged, measured=measured, hauls=hauls)


def enough_fish(now: Appraisal) -> Design:
    """The least bigger design that reaches the targets, or else the biggest that was tried.

    More otoliths from the same lengths are tried first, at each step.
    """
    design = now.design
    for multiple in MULTIPLES:
        bigger = scaled(design, multiple)
        same_lengths = resized(design, min(bigger.aged, design.measured), design.measured)
        for candidate in (same_lengths, bigger):
            if (now.cvs_with(candidate) <= now.targets).all():
                return candidate
    return bigger


def for_the_same_cost(one: Appraisal, other: Appraisal) -> Design | None:
    """The first design, with its numbers of fish scaled to cost what the other does."""
    if not one.cost or not other.cost:
        return None
    return scaled(one.design, other.cost / one.cost)
