"""What `design`, `plan` and `check` share: a stock or scenario, and the flags that override it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from agecomp.ageing_error import AgeingError
from agecomp.cli.given import Given
from agecomp.cli.known_error import given_error, given_second_error, has_known_error
from agecomp.design import presets
from agecomp.design.design import Design
from agecomp.design.information import PAPER_METHODS
from agecomp.design.options import (
    AGED,
    AGES,
    DESIGN_OPTIONS,
    ESTIMATE_ERROR,
    MEASURED,
    METHODS,
    PLUS_GROUP,
    SECOND_SHARE,
    YEAR_CLASS_SD,
)
from agecomp.errors import InputError
from agecomp.file_options import CELL_OPTIONS
from agecomp.files.options import FileOptions
from agecomp.files.tables import read_stock
from agecomp.notes import Note
from agecomp.options import (
    AGE_GROUPS,
    KNOWN_ERROR_OPTIONS,
    SECOND_ERROR_OPTIONS,
    SEED,
    WORKERS,
    Option,
)
from agecomp.stock import Stock

if TYPE_CHECKING:
    from agecomp.design.scenario import Scenario

STOCK_ARGUMENT = {
    "stock": f"{', '.join(presets.STOCKS)}, a scenario, or a table age,proportion,mean,sd."
}
AGE_OPTIONS = (AGES, PLUS_GROUP)
RANDOM_OPTIONS = (replace(SEED, group="Replicates"), replace(WORKERS, group="Replicates"))
SETUP_OPTIONS = (
    *DESIGN_OPTIONS,
    *AGE_OPTIONS,
    AGE_GROUPS,
    METHODS,
    YEAR_CLASS_SD,
    ESTIMATE_ERROR,
    *KNOWN_ERROR_OPTIONS,
    *SECOND_ERROR_OPTIONS,
    *CELL_OPTIONS,
)


class OpenedStock(NamedTuple):
    stock: Stock
    scenario: "Scenario | None"  # If that is where the stock came from.
    notes: list[Note]


def open_stock(given: Given) -> OpenedStock:
    """The command's argument is a preset's name, a table, or a scenario's file or link."""
    name = given.arguments["stock"]
    if name in presets.STOCKS:
        return OpenedStock(presets.stock(name), None, presets.preset_notes(name))
    is_link = "scenario=" in name
    if not is_link and not Path(name).exists():
        stocks = ", ".join(presets.STOCKS)
        raise InputError(f'"{name}" is not a file, nor one of the stocks {stocks}.')
    if not is_link and Path(name).suffix.lower() != ".json":
        return OpenedStock(read_stock(name, FileOptions(**given.keywords(CELL_OPTIONS))), None, [])

    from agecomp.design.scenario import Scenario  # Pydantic is slow to import.

    scenario = Scenario.from_link(name) if is_link else Scenario.load(name)
    return OpenedStock(scenario.stock.build(), scenario, scenario.remarks())


def typed_values(given: Given, options: Iterable[Option]) -> dict[str, Any]:
    """By name, the values of those options that were typed. The rest must not override anything."""
    return given.keywords(option for option in options if given.has(option))


def typed_ages(given: Given) -> dict[str, Any]:
    """How the ages are reported and vary. Typed `ages` displace a scenario's plus group."""
    typed = typed_values(given, (AGE_GROUPS, YEAR_CLASS_SD))
    if given.has(AGES) or given.has(PLUS_GROUP):
        typed |= given.keywords(AGE_OPTIONS)
    return typed


class DesignSetup(NamedTuple):
    """What `design` and `check` work on."""

    stock: Stock
    design: Design
    error: AgeingError | None
    estimate_error: bool
    ages: dict[str, Any]  # The arguments `ages`, `plus_group`, `age_groups` and `year_class_sd`.
    methods: Sequence[str]


def given_setup(given: Given, opened: OpenedStock) -> DesignSetup:
    error = given_error(given)
    changes = typed_values(given, DESIGN_OPTIONS)
    scenario = opened.scenario
    second_error = given_second_error(given)
    if second_error is not None:
        changes["second_error"] = second_error
        if not given.has(SECOND_SHARE) and (scenario is None or not scenario.design.second_share):
            raise InputError(f"Say how many fish the second method ages, with {SECOND_SHARE.flag}.")
    if scenario is None:
        if not (given.has(AGED) and given.has(MEASURED)):
            raise InputError(
                "Give the otoliths aged and the fish measured, with "
                + AGED.mention()
                + " and "
                + MEASURED.mention()
                + "."
            )
        design = Design(**changes)
        methods = given[METHODS] or PAPER_METHODS
        return DesignSetup(
            opened.stock, design, error, given[ESTIMATE_ERROR], typed_ages(given), methods
        )

    from agecomp.design.scenario import how_judged, methods_shown

    _, saved_design, saved_error = scenario.build()
    saved = how_judged(scenario)
    saved_estimate_error = saved.pop("estimate_error")
    if given[SECOND_SHARE]:
        changes.setdefault("second_error", scenario.error.second_error())
    return DesignSetup(
        stock=opened.stock,
        design=replace(saved_design, **changes),
        error=error if has_known_error(given) else saved_error,
        estimate_error=given[ESTIMATE_ERROR] or saved_estimate_error,
        ages=saved | typed_ages(given),
        methods=given[METHODS] or methods_shown(scenario),
    )
