"""The controls of the Ageing error tab, and the models and flags that their settings stand for."""

from dataclasses import replace
from typing import Any, NamedTuple

from agecomp.ageing.catalogue import (
    CONSTANT_CV,
    EXPONENTIAL,
    FAMILIES,
    NO_BIAS,
    NORMAL,
    READER_EFFECTS,
    ROUNDED_NORMAL,
)
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import ASSIGN_AGES, BIAS, BY_READER, EXACT_TO, FIX, MODEL, SD
from agecomp.ageing_error import RoundedNormal
from agecomp.options import READ_CV, Option
from agecomp.shell import as_flags
from agecomp_widgets.controls.fields import Field, check, fold, round_numbers, select, slider, steps
from agecomp_widgets.panel.settings import Settings, as_arguments, as_words, control
from agecomp_widgets.panel.traits import Setting

# Each is named "sample.<argument of examples.readings>".
EXAMPLE_DEFAULTS = {"sample.fish": 400, "sample.readers": 4, "sample.error": 1.0, "sample.seed": 1}
EXAMPLE_READERS = slider(
    "sample.readers", "Readers (J)", "Of the simulated sample.", steps(2, 6, 1), whole=True
)
EXAMPLE_ERROR = slider(
    "sample.error",
    "Their error",
    "Relative to the pollock readers'.",
    steps(0.5, 3, 0.1),
    percent=True,
)
EXAMPLE_FISH = slider("sample.fish", "Fish read (I)", "", round_numbers(50, 5000), whole=True)

# Besides each family of models, the menu has these.
BEST_OF_MAIN = "main"
BEST_OF_ALL = "all"
ASSUMED_CV = "known"
MAIN_FAMILIES = [family.name for family in (ROUNDED_NORMAL, NORMAL, EXPONENTIAL, READER_EFFECTS)]

MODEL_MENU = replace(
    MODEL,
    kind="choice",
    default=BEST_OF_MAIN,
    choices={
        BEST_OF_MAIN: "Best of the four main models",
        BEST_OF_ALL: "Best of all, with constraints",
        **MODEL.choices,
        ASSUMED_CV: "Assume a CV",
    },
)
CV_TO_ASSUME = replace(READ_CV, default=0.08, hint="Watch the correction change.")
# On the screen, one form serves all the readers.
ONE_SD = replace(SD, kind="choice", default=CONSTANT_CV)
ONE_BIAS = replace(BIAS, kind="choice", default=NO_BIAS)
MODEL_RECORDS = (MODEL_MENU, CV_TO_ASSUME, ONE_SD, ONE_BIAS, BY_READER, EXACT_TO)

DATA_SET_KEY = "of.group"


class Constraint(NamedTuple):
    """A box to tick, whose key is the parameter that it holds at `value`."""

    field: Field
    value: float


HOLD_ALPHA = Constraint(check("alpha", "Straight rise with age (α = 0)", ""), 0.0)
HOLD_BETA = Constraint(check("beta", "Geometric fall-off (β = 1)", ""), 1.0)
HOLD_GAMMA = Constraint(check("gamma", "Same bias at all ages (γ = 1)", ""), 1.0)
CONSTRAINTS = (HOLD_ALPHA, HOLD_BETA, HOLD_GAMMA)
CONSTRAINT_DEFAULTS = {constraint.field.key: False for constraint in CONSTRAINTS}


class AssumedCV(Setting):
    """The trait `read_cv`: None while the error is fitted. Setting it chooses "Assume a CV"."""

    def __init__(self) -> None:
        super().__init__(control(CV_TO_ASSUME, optional=True))

    def read(self, settings: Settings) -> float | None:
        return settings[READ_CV.name] if settings[MODEL.name] == ASSUMED_CV else None

    def changes(self, value: float | None) -> dict[str, Any]:
        if value is None:
            return {MODEL.name: MODEL_MENU.default}
        return {MODEL.name: ASSUMED_CV, READ_CV.name: value}


def example_arguments(settings: Settings) -> dict[str, Any]:
    """The keywords for `examples.readings`."""
    return {key.removeprefix("sample."): settings[key] for key in EXAMPLE_DEFAULTS}


def menu_fields(settings: Settings) -> list[Field]:
    if settings[MODEL.name] == ASSUMED_CV:
        return [control(MODEL_MENU), control(CV_TO_ASSUME)]
    return [control(MODEL_MENU)]


def data_set_field(names: list[str]) -> Field:
    choices = {"": "The first"} | {name: name for name in names}
    return select(DATA_SET_KEY, "Data set to show", "", choices)


def model_option_fields(settings: Settings) -> list[Field]:
    choice = settings[MODEL.name]
    fields = [constraint.field for constraint in _constraints_of(choice)]
    fields += [control(option) for option in (*_options_of(choice), ASSIGN_AGES)]
    return fold("Model options", *fields)


def _constraints_of(choice: str) -> list[Constraint]:
    """Those on offer with this choice from the menu."""
    if choice not in FAMILIES:
        return []
    parameters = FAMILIES[choice].parameters
    return [constraint for constraint in CONSTRAINTS if constraint.field.key in parameters]


def _options_of(choice: str) -> list[Option]:
    """The arguments of `ReaderModel` on offer with this choice from the menu."""
    if choice in (BEST_OF_ALL, ASSUMED_CV):
        return []
    if choice in FAMILIES and FAMILIES[choice].has_forms:
        return [ONE_SD, ONE_BIAS, BY_READER, EXACT_TO]
    return [BY_READER, EXACT_TO]


def _names_of(choice: str) -> list[str]:
    return MAIN_FAMILIES if choice == BEST_OF_MAIN else [choice]


def _held(settings: Settings) -> dict[str, float]:
    offered = _constraints_of(settings[MODEL.name])
    return {field.key: value for field, value in offered if settings[field.key]}


def chosen_models(settings: Settings) -> list[ReaderModel] | RoundedNormal | None:
    """The `model` to pass to `fit_readers`."""
    choice = settings[MODEL.name]
    if choice == BEST_OF_ALL:
        return None
    if choice == ASSUMED_CV:
        return RoundedNormal(settings[READ_CV.name])
    arguments = as_arguments(_options_of(choice), settings)
    return [ReaderModel(name, _held(settings), **arguments) for name in _names_of(choice)]


def model_words(settings: Settings) -> list[str]:
    """The flags that choose the same models."""
    choice = settings[MODEL.name]
    if choice == BEST_OF_ALL:
        return []
    if choice == ASSUMED_CV:
        return as_words([READ_CV], settings)
    words = as_flags({MODEL: _names_of(choice), FIX: _held(settings)})
    return words + as_words(_options_of(choice), settings)
