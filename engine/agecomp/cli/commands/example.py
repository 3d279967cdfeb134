"""agecomp example."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from agecomp import examples
from agecomp.cli.command import Command
from agecomp.cli.given import Given, named_numbers
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.design.presets import STOCKS
from agecomp.errors import check_choice
from agecomp.notes import info
from agecomp.options import Option
from agecomp.results import Result

EXAMPLE_PARAMETER = Option(
    "parameter",
    "Parameters",
    "For readings: fish, readers, error or seed. For a survey: years or seed.",
    kind="pairs",
    example="readers=3",
)


class SimulatedTable(NamedTuple):
    """How to make an example, and which of its arguments the command may set."""

    make: Callable[..., pd.DataFrame]
    parameters: tuple[str, ...] = ()


def _samples() -> pd.DataFrame:
    samples, _ = examples.port_samples()
    return samples


def _totals() -> pd.DataFrame:
    _, totals = examples.port_samples()
    return totals


def _of_the_survey(place: int) -> SimulatedTable:
    return SimulatedTable(lambda **given: examples.survey(**given)[place], ("years", "seed"))


SIMULATED_TABLES = {
    "fish": SimulatedTable(examples.fish),
    "readings": SimulatedTable(examples.readings, ("fish", "readers", "error", "seed")),
    "hauls": SimulatedTable(examples.hauls),
    "samples": SimulatedTable(_samples),
    "totals": SimulatedTable(_totals),
    "survey-fish": _of_the_survey(0),
    "survey-hauls": _of_the_survey(1),
    "survey-strata": _of_the_survey(2),
}


def run(given: Given) -> None:
    output = Output(given)
    name = given.arguments["name"]
    check_choice(name, [*SIMULATED_TABLES, *STOCKS], "The example")
    if name in STOCKS:
        _checked_parameters(given, allowed=())
        output.show(Result(table=examples.stock(name).table))
        return
    simulated = SIMULATED_TABLES[name]
    table = simulated.make(**_checked_parameters(given, simulated.parameters))
    output.show(Result(table=table, notes=(info("simulated-data", "These data are simulated."),)))


def _checked_parameters(given: Given, allowed: tuple[str, ...]) -> dict[str, float]:
    for name in given[EXAMPLE_PARAMETER]:
        check_choice(name, allowed, "The parameter")
    return named_numbers(given[EXAMPLE_PARAMETER], "The parameters")


COMMAND = Command(
    run,
    arguments={"name": f"{', '.join(SIMULATED_TABLES)}, or a stock."},
    options=(EXAMPLE_PARAMETER, *OUTPUT_OPTIONS),
)
