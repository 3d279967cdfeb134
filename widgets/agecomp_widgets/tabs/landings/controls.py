"""The controls of the Landings tab."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from agecomp.errors import InputError
from agecomp.landings.options import (
    CELLS,
    KEY_TRIPS,
    LANDINGS_AGES,
    LANDINGS_BOOTSTRAP,
    LENGTH_WEIGHT,
    NO_POOLING,
    POOL,
    POOL_KEY,
    RAISING,
    RAISING_CHOICES,
    THIN_CELLS,
)
from agecomp.options import AGE_GROUPS, BIN_WIDTH
from agecomp_widgets.controls.fields import Field, fold, number, select, slider
from agecomp_widgets.panel.known_error import error_fields
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.slot import FISH_ROLES
from agecomp_widgets.panel.traits import Setting

_ROLES_OF_BOTH = {
    "period": "period",
    "region": "region",
    "port": "port",
    "category": "category",
    "gear": "gear",
    "landed_weight": "landed weight",
}
SAMPLE_ROLES = {
    **_ROLES_OF_BOTH,
    "trip": "trip",
    "sample_weight": "sample weight",
    "probability": "selection probability",
    **FISH_ROLES,
}
TOTALS_ROLES = {**_ROLES_OF_BOTH, "trips": "trips landed"}

# The command takes any list of levels. A menu offers them from the narrowest up.
POOL_MENU = replace(
    POOL,
    kind="choice",
    choices={
        NO_POOLING: "Nothing",
        "port": "Ports",
        "port,region": "Ports, then regions",
        "port,region,category": "Ports, regions, categories",
        "port,region,category,period": "All those, as one period",
    },
)
PERIOD_FIELD = select("of.period", "Period to show", "", {})
COEFFICIENT_FIELD = number("a", LENGTH_WEIGHT.label, LENGTH_WEIGHT.hint or "", optional=True)
POWER_FIELD = number("b", "Length-weight b", "")


def _what_if(key: str, what: str) -> Field:
    multiples = (0.25, 0.33, 0.5, 0.67, 0.8, 1, 1.25, 1.5, 2, 3, 4, 6, 8)
    return slider(key, f"What if: {what}", "Relative to these samples.", multiples, percent=True)


# Each is keyed by its argument of `Landings.what_if`.
WHAT_IF_FIELDS = {
    "trips": _what_if("trips", "trips sampled"),
    "lengths": _what_if("lengths", "lengths per trip"),
    "ages": _what_if("ages", "otoliths per trip"),
}
LANDINGS_DEFAULTS = {
    PERIOD_FIELD.key: "",
    COEFFICIENT_FIELD.key: None,
    POWER_FIELD.key: 3.0,
    **dict.fromkeys(WHAT_IF_FIELDS, 1.0),
}


def chosen_relation(settings: Settings) -> tuple[float, float] | None:
    """The length-weight relation. There is none until a is given."""
    if settings[COEFFICIENT_FIELD.key] is None:
        return None
    return settings[COEFFICIENT_FIELD.key], settings[POWER_FIELD.key]


class LengthWeightSetting(Setting):
    """The trait `length_weight`: the pair (a, b) of two controls, or None."""

    def __init__(self) -> None:
        super().__init__(COEFFICIENT_FIELD)

    def read(self, settings: Settings) -> tuple[float, float] | None:
        return chosen_relation(settings)

    def accept(self, value: Any) -> tuple[float, float] | None:
        if value is None:
            return None
        if not isinstance(value, tuple | list) or len(value) != 2:
            raise InputError(f"Give the pair (a, b) or None, not {value!r}.")
        coefficient, power = value
        return COEFFICIENT_FIELD.accept(coefficient), POWER_FIELD.accept(power)

    def changes(self, value: tuple[float, float] | None) -> dict[str, Any]:
        if value is None:
            return {COEFFICIENT_FIELD.key: None}
        coefficient, power = value
        return {POWER_FIELD.key: power, COEFFICIENT_FIELD.key: coefficient}


def landings_fields(
    settings: Settings, controls: Callable[..., list[Field]], periods: Iterable[str]
) -> list[Field]:
    """Everything between the upload buttons and the options for reading the files.

    `controls` makes the controls of options, and `periods` are those of the result on the screen.
    """
    period_choices = {"": "All, summed"} | {period: period for period in periods}
    return [
        replace(PERIOD_FIELD, options=period_choices),
        *WHAT_IF_FIELDS.values(),
        *fold(
            THIN_CELLS,
            *controls(POOL_MENU, POOL_KEY, BIN_WIDTH, LANDINGS_AGES, AGE_GROUPS, KEY_TRIPS),
        ),
        *fold(RAISING, *controls(CELLS, *RAISING_CHOICES)),
        *fold(
            "Weights, ageing error and bootstrap",
            COEFFICIENT_FIELD,
            POWER_FIELD,
            *error_fields(settings),
            *controls(LANDINGS_BOOTSTRAP),
        ),
    ]
