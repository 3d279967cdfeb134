"""`agecomp plan`: the cheapest design that reaches a target CV, or the best for a budget."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from agecomp.cli.command import Command
from agecomp.cli.design_flags import (
    AGE_OPTIONS,
    RANDOM_OPTIONS,
    STOCK_ARGUMENT,
    OpenedStock,
    open_stock,
    typed_ages,
    typed_values,
)
from agecomp.cli.given import Given, numbers
from agecomp.cli.known_error import given_error, given_second_error, has_known_error
from agecomp.cli.output import OUTPUT_OPTIONS, Output, print_notes
from agecomp.design import options
from agecomp.design.api import plan
from agecomp.design.costs import Costs
from agecomp.design.field_rule import FieldRule
from agecomp.design.goals import parse_bound, parse_targets
from agecomp.design.information import FORMULAS
from agecomp.design.plan_result import Plan
from agecomp.errors import InputError
from agecomp.export.save import refuse_existing, save
from agecomp.file_options import CELL_OPTIONS
from agecomp.options import AGE_GROUPS, KNOWN_ERROR_OPTIONS, SECOND_CV, SECOND_ERROR_OPTIONS
from agecomp.wording import listing

OUT_OF_REACH = 1  # The exit code.

METHOD = replace(
    options.METHOD,
    kind="choice",
    choices={name: formula.label for name, formula in FORMULAS.items()},
)
PASSED_ON = (
    METHOD,
    options.TARGET_CV,
    options.MIN_SHARE,
    options.BIN_WIDTH,
    options.LIKENESS,
    options.ESTIMATE_ERROR,
    options.TARGET_MWCV,
    options.READER_CORRELATION,
    options.SECOND_SHARE,
    options.PLAN_REPLICATES,
    *RANDOM_OPTIONS,
)
NEEDED_COSTS = (options.COST_OTOLITH, options.COST_READ, options.COST_LENGTH)


def run(given: Given) -> None:
    output = Output(given)
    sheet = Path(given[options.TALLY_SHEET]) if given[options.TALLY_SHEET] else None
    if sheet is not None:
        if sheet.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{sheet.name}: end the name with .html, and print it from a browser.")
        refuse_existing(sheet, output.overwrite)
    opened = open_stock(given)
    arguments: dict[str, Any] = {"stock": opened.stock}
    if opened.scenario is not None:
        arguments = opened.scenario.plan_arguments()
    arguments["costs"] = _costs(given, saved=arguments.get("costs"))
    arguments |= _bounds(given)
    arguments |= _aim(given)
    arguments |= typed_values(given, PASSED_ON)
    arguments |= typed_ages(given)
    if has_known_error(given):
        arguments["ageing_error"] = given_error(given)
    second_error = given_second_error(given)
    if second_error is not None:
        arguments["second_error"] = second_error
    if given.has(options.COST_SECOND) and "second_error" not in arguments:
        raise InputError(f"A second way to age needs its error. Give {SECOND_CV.flag}.")
    result = plan(**arguments)
    if not result.reached:
        print_notes(note for note in result.notes if note.code == "target-out-of-reach")
        raise typer.Exit(OUT_OF_REACH)
    result = replace(result, notes=(*result.notes, *opened.notes))
    if not any(given.has(option) for option in options.FIELD_RULE_OPTIONS):
        output.show(result)
        return
    rule = _field_rule(result, given, opened)
    if sheet is not None:
        save(rule.tally_sheet(), sheet, overwrite=output.overwrite)
    output.show(rule)


def _field_rule(found: Plan, given: Given, opened: OpenedStock) -> FieldRule:
    """With the plan's notes too, since the rule rests on it."""
    hauls = None
    if found.designs[0].hauls is None:
        if given.has(options.HAULS_BOUND):
            hauls = parse_bound(given[options.HAULS_BOUND], options.HAULS_BOUND.name)
        elif opened.scenario is not None:
            hauls = opened.scenario.design.hauls
    if isinstance(hauls, tuple):
        raise InputError(f"For a field rule, give {options.HAULS.flag} as one number.", "hauls")
    rule = found.field_rule(hauls, given[options.RULE_PER_BIN])
    return replace(rule, notes=(*rule.notes, *found.notes))


def _costs(given: Given, saved: Costs | None) -> Costs:
    typed = typed_values(given, options.COST_OPTIONS)
    prices = {name.removeprefix("cost_"): price for name, price in typed.items()}
    if saved is not None:
        return replace(saved, **prices)
    if not all(given.has(option) for option in NEEDED_COSTS):
        raise InputError(f"Give {listing(option.flag for option in NEEDED_COSTS)}.")
    return Costs(**prices)


def _bounds(given: Given) -> dict[str, Any]:
    """The parts of the design that were fixed, bounded or freed."""
    typed = typed_values(given, options.BOUND_OPTIONS)
    bounds: dict[str, Any] = {name: parse_bound(text, name) for name, text in typed.items()}
    weights = given[options.PLAN_WEIGHTS]
    if weights == "equal":
        bounds["weights"] = {}
    elif weights is not None:
        bounds["weights"] = weights
    reread = given[options.PLAN_REREAD]
    if reread == "free":
        bounds["reread"] = None
    elif reread is not None:
        bounds["reread"] = numbers([reread], options.PLAN_REREAD.flag)[0]
    return bounds


def _aim(given: Given) -> dict[str, Any]:
    aim = {}
    if given.has(options.TARGETS):
        aim["targets"] = parse_targets(given[options.TARGETS])
    # A typed target displaces a scenario's budget, and its other kind of target.
    if given.has(options.TARGET_CV) or given.has(options.TARGET_MWCV):
        aim |= given.keywords([options.TARGET_CV, options.TARGET_MWCV, options.BUDGET])
    aim |= typed_values(given, [options.BUDGET])
    return aim


COMMAND = Command(
    run,
    arguments=STOCK_ARGUMENT,
    options=(
        *PASSED_ON,
        options.TARGETS,
        options.BUDGET,
        *AGE_OPTIONS,
        AGE_GROUPS,
        options.YEAR_CLASS_SD,
        *options.COST_OPTIONS,
        *options.BOUND_OPTIONS,
        options.PLAN_WEIGHTS,
        options.PLAN_REREAD,
        *options.FIELD_RULE_OPTIONS,
        *KNOWN_ERROR_OPTIONS,
        *SECOND_ERROR_OPTIONS,
        *CELL_OPTIONS,
        *OUTPUT_OPTIONS,
    ),
)
