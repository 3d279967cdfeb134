"""The record of a command, and how its options become flags."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NoReturn

import typer

from agecomp.cli.given import Given, default_of
from agecomp.cli.terminal import progress_bar, tell
from agecomp.errors import InputError
from agecomp.options import Option

BAD_INPUT = 2  # The exit code.
DATA_FILE_HELP = "CSV, Excel, ods or zip; - reads what is piped or pasted."

_TYPES: dict[str, Any] = {"number": float, "whole": int, "pairs": list[str], "files": list[str]}
_PLACEHOLDERS = {
    "column": "COLUMN",
    "file": "FILE",
    "files": "FILE",
    "list": "A,B",
    "pairs": "NAME=VALUE",
}


@dataclass(frozen=True)
class Command:
    """One command of `agecomp`.

    Attributes
    ----------
    run
        Does the work, and prints or writes the result.
    arguments
        The help for each word that comes without a flag, by name and in order.
    options
        Its flags, in the order of `--help`.
    required
        Those of them that must be given.
    optional_arguments
        Those of the `arguments` that may be left out, which then are "".
    """

    run: Callable[[Given], None]
    arguments: Mapping[str, str]
    options: Sequence[Option]
    required: Sequence[Option] = ()
    optional_arguments: Sequence[str] = ()


def for_typer(command: Command) -> Callable[..., None]:
    """A function with a parameter for each argument and flag, from which Typer makes a command."""

    def run(**typed: Any) -> None:
        arguments = {name: typed.pop(name) for name in command.arguments}
        try:
            with progress_bar():
                command.run(Given(arguments, typed))
        except InputError as error:
            _refuse(str(error))
        except MemoryError:
            _refuse("There is not enough memory. Use wider bins or fewer groups.")

    parameters = [
        _argument(name, help, name in command.optional_arguments)
        for name, help in command.arguments.items()
    ]
    parameters += [_flag(option, option in command.required) for option in command.options]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _refuse(cause: str) -> NoReturn:
    tell(f"Error: {cause}")
    raise typer.Exit(BAD_INPUT) from None


def _argument(name: str, help: str, is_optional: bool) -> inspect.Parameter:
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default="" if is_optional else inspect.Parameter.empty,
        annotation=Annotated[str, typer.Argument(help=help, show_default=False)],
    )


def _flag(option: Option, required: bool) -> inspect.Parameter:
    described = typer.Option(
        option.flag,
        *option.old_flags,
        help=_help(option),
        rich_help_panel=option.group or None,
        metavar=_PLACEHOLDERS.get(option.kind),
        show_default=option.default not in (None, False),
    )
    value_type = bool if option.kind == "switch" else _TYPES.get(option.kind, str) | None
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if required else default_of(option),
        annotation=Annotated[value_type, described],
    )


def _help(option: Option) -> str:
    if not option.choices:
        return option.help
    return f"{option.help} Choices: {' | '.join(option.choices)}"
