"""A sample as the design that it followed, for next year's plan to be set against."""

from typing import Any

import numpy as np

from agecomp.ageing.as_read import error_of_first_readings
from agecomp.ages import NOT_READ
from agecomp.composition.result import Composition
from agecomp.design.design import MOST_FISH
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.limits import MOST_DESIGN_READERS
from agecomp.options import BY, HAUL, READER_CORRELATION, SECOND_AGE
from agecomp_widgets.panel.known_error import SentError
from agecomp_widgets.panel.settings import Settings, key_of
from agecomp_widgets.tabs.composition.controls import GROUP_KEY
from agecomp_widgets.tabs.composition.views import group_shown, rows_of


def design_of_sample(result: Composition, fish: Fish, settings: Settings) -> dict[str, Any]:
    """Settings of a scenario's design, for the group on the screen."""
    group = group_shown(result, settings[GROUP_KEY])
    aged = round(rows_of(group, result, result.aged).to_numpy().sum())
    measured = round(rows_of(group, result, result.lengths)["observed"].sum())
    numbers = {"aged": aged, "measured": measured} if 0 < aged <= measured <= MOST_FISH else {}
    return numbers | _readers_of(fish, settings) | _hauls_of(fish, group, settings)


def error_of_sample(arguments: Settings, settings: Settings, source: str) -> SentError | None:
    """The error that `estimate` corrects for with these arguments, if any."""
    if settings["error"] == "sent":
        return settings["sent"]
    error = error_of_first_readings(arguments, arguments["ageing_error"])
    if error is None:
        return None
    return SentError(error, arguments.get(READER_CORRELATION.name, 0.0), source)


def _readers_of(fish: Fish, settings: Settings) -> dict[str, Any]:
    """Over all the groups. In a design, an otolith has one reading or else all of them."""
    if column := settings[key_of(SECOND_AGE)]:
        fish = fish.without_readers([column])
    readings = (fish.readings != NOT_READ).sum(axis=1)
    is_reread = readings > 1
    reread = fish.count[is_reread].sum()
    if not reread:
        return {"readers": 1, "reread": 1.0}
    usual = round(np.average(readings[is_reread], weights=fish.count[is_reread]))
    share = float(f"{reread / fish.number_aged:.2g}")
    return {"readers": min(usual, MOST_DESIGN_READERS), "reread": share}


def _hauls_of(fish: Fish, group: object, settings: Settings) -> dict[str, Any]:
    """Any that the Design tab had were of another sample."""
    from agecomp.sample_size.api import effective_size
    from agecomp.sample_size.summaries import group_summary, likeness_to_plan_for

    independent = {"clustering": "none"}
    haul = settings[key_of(HAUL)] or fish.own_hauls
    if not haul:
        return independent
    by = settings[key_of(BY)] or None
    try:
        sizes = effective_size(fish, haul, by=by, methods=["profile", "pennington"])
    except InputError as error:
        cause = "The hauls cannot go to the Design tab: " + error.message
        raise InputError(cause + " To send the fish as independent, unset the hauls.") from None
    groups = list(sizes.likeness.index)
    if by and group not in groups:  # It has too few hauls to show a likeness.
        return independent
    position = groups.index(group) if by else 0
    likeness = likeness_to_plan_for(sizes, position)
    if not likeness > 0:
        return independent
    hauls = group_summary(sizes, position).hauls
    return {"clustering": "hauls", "hauls": hauls, "likeness": float(f"{likeness:.3g}")}
