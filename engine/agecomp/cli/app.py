"""The list of commands. Only the one that is run gets imported, so `--help` comes at once."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from agecomp import __version__

COMMANDS = {
    "design": "The precision that a sampling design gives at each age.",
    "plan": "The cheapest design that reaches a target CV, or the best for a budget.",
    "check": "Simulate a design, and compare the real bias, CV and coverage with the formula.",
    "describe": "What a file holds: what one row is, each column's role, and its groups.",
    "estimate": "The age composition of a catch, from lengths and an aged subsample.",
    "agreement": "Per cent agreement, APE, ACV and tests of symmetry between readers.",
    "readers": "Ageing error and true-age proportions, from repeated readings.",
    "ess": "How many independent fish the hauls are worth.",
    "landings": "Numbers landed at age, from port samples and landed weights.",
    "survey": "Numbers at age or length from a survey, with each haul raised by its catch.",
    "replay": "What a survey would have lost with fewer otoliths, lengths or hauls.",
    "simulate-hauls": "Simulate years of clustered hauls, with their true effective size.",
    "example": "Print a simulated example, to try the commands on or to copy the layout of.",
}


class _Commands(TyperGroup):
    """Lists each command by its summary alone, and loads its flags when it is chosen."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for name, summary in COMMANDS.items():
            self.commands[name] = TyperCommand(name, help=summary)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name = args[0]
        if name in COMMANDS:
            self.commands[name] = load_command(name)
        return super().resolve_command(ctx, args)


def load_command(name: str) -> Any:
    from agecomp.cli.command import for_typer

    module = import_module(f"agecomp.cli.commands.{name.replace('-', '_')}")
    function = for_typer(module.COMMAND)
    single = typer.Typer(add_completion=False)
    single.command(name, help=COMMANDS[name])(function)
    return typer.main.get_command(single)


app = typer.Typer(
    cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"agecomp {__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """What ages are in a catch, how sure you can be, and how many fish to sample to be surer.

    Tables go to standard output, and notes to standard error. For the dashboard, run
    agecomp-dashboard.
    """
