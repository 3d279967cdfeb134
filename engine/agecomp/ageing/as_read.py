"""Ages as they were read, for an assessment model that applies the ageing error itself."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from agecomp.ageing.options import ERROR_BY
from agecomp.ageing.problem import has_repeats
from agecomp.fish import Fish
from agecomp.notes import info
from agecomp.options import SECOND_AGE

_OF_A_CORRECTION = ("ageing_error", "second_error", SECOND_AGE.name, ERROR_BY.name)


def as_first_read(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of an analysis of `fish`, changed so that it corrects nothing."""
    fish: Fish = arguments["fish"]
    if column := arguments.get(SECOND_AGE.name):
        text = f'The ages in "{column}" are not used: the ages as read are those by eye.'
        fish = fish.without_readers([column]).noting(info("second-ages-unused", text, SECOND_AGE))
    kept = {name: value for name, value in arguments.items() if name not in _OF_A_CORRECTION}
    return kept | {"fish": with_first_readings(fish)}


def with_first_readings(fish: Fish) -> Fish:
    """Or an error would be fitted to the later readings, and taken out."""
    if len(fish.readers) < 2:
        return fish
    first = replace(fish, readings=fish.first_reading[:, None], readers=fish.readers[:1])
    if not has_repeats(fish):
        return first
    return first.noting(info("first-reading", "Each fish has its first reading."))
