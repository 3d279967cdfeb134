"""A sample as the design that it followed, for next year's plan to be set against."""

from typing import Any

from agecomp.composition.result import Composition
from agecomp.design.design import MOST_FISH
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.options import BY, HAUL
from agecomp_widgets.panel.settings import Settings, key_of
from agecomp_widgets.tabs.composition.controls import GROUP_KEY
from agecomp_widgets.tabs.composition.views import group_shown, rows_of


def design_of_sample(result: Composition, fish: Fish, settings: Settings) -> dict[str, Any]:
    """Settings of a scenario's design, for the group on the screen."""
    group = group_shown(result, settings[GROUP_KEY])
    aged = round(rows_of(group, result, result.aged).to_numpy().sum())
    measured = round(rows_of(group, result, result.lengths)["observed"].sum())
    numbers = {"aged": aged, "measured": measured} if 0 < aged <= measured <= MOST_FISH else {}
    return numbers | _hauls_of(fish, group, settings)


def _hauls_of(fish: Fish, group: object, settings: Settings) -> dict[str, Any]:
    """Any that the Design tab had were of another sample."""
    from agecomp.sample_size.api import effective_size
    from agecomp.sample_size.summaries import group_summary

    independent = {"clustering": "none"}
    haul = settings[key_of(HAUL)] or fish.own_hauls
    if not haul:
        return independent
    by = settings[key_of(BY)] or None
    try:
        sizes = effective_size(fish, haul, by=by, methods=["profile"], bootstrap=0)
    except InputError as error:
        cause = "The hauls cannot go to the Design tab: " + error.message
        raise InputError(cause + " To send the fish as independent, unset the hauls.") from None
    groups = list(sizes.likeness.index)
    if by and group not in groups:  # It has too few hauls to show a likeness.
        return independent
    own = group_summary(sizes, groups.index(group) if by else 0)
    if not own.likeness > 0:
        return independent
    return {"clustering": "hauls", "hauls": own.hauls, "likeness": float(f"{own.likeness:.3g}")}
