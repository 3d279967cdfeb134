"""The list of commands."""

from typing import Annotated

import typer

from agecomp import __version__
from agecomp.cli import analysing, designing
from agecomp.cli.shared import command

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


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


for _function in (
    designing.design,
    designing.plan,
    designing.check,
    analysing.estimate,
    analysing.agreement,
    analysing.readers,
    analysing.ess,
    analysing.landings,
    analysing.simulate_hauls,
    analysing.example,
):
    app.command()(command(_function))
