"""Why a design misses its target, and what would mend that."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from agecomp.ages import Label
from agecomp.design.appraisal import Appraisal
from agecomp.design.design import MOST_FISH, Design, resized, without_idle_breaks
from agecomp.design.precision import precision
from agecomp.design.scenario import how_judged
from agecomp.design.suggest import suggested_groups
from agecomp.errors import InputError

MUCH_MORE = 4  # Times the fish. A programme is seldom made bigger than that.
MULTIPLES = (1.1, 1.2, 1.3, 1.5, 1.75, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30)
MOSTLY_ERROR = 0.5  # Of the squared error.
MUCH_BETTER = 0.85  # Times the worst CV.
BETTER = 0.95

Cause = Literal["weights", "ageing error", "too few fish", "both"]


class Shortfall(NamedTuple):
    """The CVs are of the age that misses its target by most."""

    cause: Cause
    age: Label
    if_mended: float  # With equal weights if they are the cause, and otherwise with exact ages.
    if_much_more: float  # With `MUCH_MORE` times the fish.
    more_would_do: bool


def find_shortfall(now: Appraisal) -> Shortfall | None:
    """None if every age reaches its target."""
    verdict = now.verdict
    if verdict.ages_on_target == verdict.ages_that_matter:
        return None
    place = now.labels.index(verdict.hardest_age)
    if_much_more = float(now.cvs_with(scaled(now.design, MUCH_MORE))[place])
    more_would_do = if_much_more <= verdict.hardest_target

    def shortfall(cause: Cause, if_mended: float) -> Shortfall:
        return Shortfall(cause, verdict.hardest_age, float(if_mended), if_much_more, more_would_do)

    if without_idle_breaks(now.design).weights:
        if_equal = now.cvs_with(with_equal_weights(now.design))
        if (if_equal / now.targets).max() < MUCH_BETTER * (now.cvs / now.targets).max():
            return shortfall("weights", if_equal[place])
    if now.error is None:
        return shortfall("too few fish", verdict.hardest_cv)
    by_eye = replace(now.design, second_share=0.0, second_error=None)
    if_exact = replace(now, error=None).cvs_with(by_eye)[place]
    if if_exact**2 > MOSTLY_ERROR * verdict.hardest_cv**2:
        return shortfall("too few fish", if_exact)
    return shortfall("both" if more_would_do else "ageing error", if_exact)


def with_equal_weights(design: Design) -> Design:
    """Any breaks stay, since what is worked out for them is kept."""
    breaks = [] if isinstance(design.weights, str) else design.weights
    return replace(design, weights=dict.fromkeys(breaks, 1.0))


def grouping_helps(now: Appraisal) -> bool:
    """A group can also make rare ages matter, and so leave the worst CV no better."""
    goal = now.scenario.goal
    starts = suggested_groups(now.stock, now.error)
    if goal.age_groups.strip() or not starts:
        return False
    how: dict[str, Any] = how_judged(now.scenario) | {"plus_group": None, "age_groups": starts}
    try:
        table = precision(now.stock, now.design, now.error, methods=[goal.method], **how).table
    except InputError:
        return False
    cvs = table["cv"].to_numpy()[table["proportion"].to_numpy() >= goal.min_share]
    return bool(len(cvs) and cvs.max() < BETTER * now.worst_cv)


def scaled(design: Design, multiple: float) -> Design:
    """With so many times the otoliths, the lengths and any hauls."""
    measured = int(np.clip(round(design.measured * multiple), 1, MOST_FISH))
    aged = int(np.clip(round(design.aged * multiple), 1, measured))
    if design.hauls is None:
        return resized(design, aged, measured)
    hauls = int(np.clip(round(design.hauls * multiple), 1, measured))
    return replace(design, aged=aged, measured=measured, hauls=hauls)


def enough_fish(now: Appraisal) -> Design:
    """More otoliths alone, or more of everything: the cheaper that reaches the targets."""
    design = now.design
    everything = [scaled(design, multiple) for multiple in MULTIPLES]
    numbers_aged = sorted({min(each.aged, design.measured) for each in everything})
    otoliths_alone = [resized(design, aged, design.measured) for aged in numbers_aged]
    costs = now.scenario.costs.build()
    for candidate in sorted([*otoliths_alone, *everything], key=costs.of):
        if (now.cvs_with(candidate) <= now.targets).all():
            return candidate
    raise InputError(f"Even {MULTIPLES[-1]} times the fish would miss the target.")


def other_method_at_same_cost(own: Appraisal, other: Design) -> Design | None:
    """The `other`'s readers, weights and second method, with `own`'s mix of fish and its cost."""
    numbers = ("aged", "measured", "hauls", "likeness", "effective_measured")
    swapped = replace(other, **{name: getattr(own.design, name) for name in numbers})
    cost = own.scenario.costs.build().of(swapped)
    return scaled(swapped, own.cost / cost) if cost and own.cost else None
