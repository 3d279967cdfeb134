"""The reference of the commands and of the Python names, as Markdown made from the code."""

import inspect
import re
from collections import defaultdict
from typing import Any

import agecomp
import agecomp_widgets
from agecomp.cli.app import COMMANDS, load_command
from agecomp_widgets.server.launch import command as dashboard_command

# Commands.


def every_command() -> dict[str, Any]:
    commands = {f"agecomp {name}": load_command(name) for name in COMMANDS}
    return commands | {"agecomp-dashboard": dashboard_command()}


def commands_page() -> str:
    lines = []
    first_given: dict[str, str] = {}  # For each table of flags, the command that has it in full.
    for name, command in every_command().items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        usage = " ".join([name, *map(_placeholder, arguments)])
        lines += [f"## {name}", "", _as_text(command.help), "", f"`{usage}`", ""]
        lines += [f"- `{each.name.upper()}`: {_as_text(each.help)}" for each in arguments]
        for group, table in _tables_of_flags(command).items():
            owner = first_given.setdefault(table, name)
            if owner == name:
                lines += ["", f"**{group}**", "", table]
            else:
                lines += ["", f"**{group}**: as for [{owner}](#{owner.replace(' ', '-')})."]
        lines.append("")
    return "\n".join(lines)


def _placeholder(argument: Any) -> str:
    name = argument.name.upper()
    return name if argument.required else f"[{name}]"


def _tables_of_flags(command: Any) -> dict[str, str]:
    """By the groups that --help shows."""
    rows = defaultdict(list)
    for option in command.params:
        if option.param_type_name != "option":
            continue
        flags = ", ".join(f"`{flag}`" for flag in option.opts)
        help = _as_text(option.help).removesuffix(".") + "."
        if option.required:
            help += " Required."
        elif option.show_default and option.default is not None and option.default is not False:
            help += f" Default: {_as_text(str(option.default))}."
        rows[option.rich_help_panel or "Options"].append(f"| {flags} | {help} |")
    return {group: "\n".join(["| Flag | Does |", "|---|---|", *own]) for group, own in rows.items()}


def _as_text(words: str) -> str:
    return re.sub(r"([|*_<\[`])", r"\\\1", words)


# Python.


def public_things() -> dict[str, Any]:
    """By their full names."""
    return {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in (agecomp, agecomp.examples, agecomp_widgets)
        for name in package.__all__
        if name != "examples"
    }


def result_classes() -> list[type]:
    """The kinds of `Result` that users get, which they need not import."""
    found = {}
    for kind in _descendants(agecomp.Result):
        if "Attributes" in (kind.__doc__ or ""):
            found[kind.__name__] = kind
    return [found[name] for name in sorted(found)]


def _descendants(kind: type) -> list[Any]:
    found: list[Any] = kind.__subclasses__()
    for child in list(found):
        found += _descendants(child)
    return found


def python_page() -> str:
    things = public_things()  # This imports every kind of result too.
    sections = defaultdict(list)
    for name, thing in things.items():
        sections[_section_of(name, thing)].append(_entry(name, thing))
    for kind in result_classes():
        sections["Results"].append(_entry(f"{kind.__module__}.{kind.__name__}", kind))
    order = ("Functions", "Values", "Results", "Examples", "Widgets")
    return "\n".join(f"## {title}\n\n" + "\n".join(sections[title]) for title in order)


def _section_of(name: str, thing: Any) -> str:
    if name.startswith("agecomp_widgets."):
        return "Widgets"
    if name.startswith("agecomp.examples."):
        return "Examples"
    if thing is agecomp.Result:
        return "Results"
    return "Values" if inspect.isclass(thing) else "Functions"


def _entry(name: str, thing: Any) -> str:
    _, _, short_name = name.rpartition(".")
    directive = f".. autofunction:: {name}"
    if inspect.isclass(thing):
        directive = f".. autoclass:: {name}"
        if "Parameters\n" not in (thing.__doc__ or ""):  # Users do not make these themselves.
            directive += "()"
        if methods := _public_methods(thing):
            directive += f"\n   :members: {', '.join(methods)}"
    return f"### {short_name}\n\n```{{eval-rst}}\n{directive}\n```\n"


def _public_methods(kind: type) -> list[str]:
    """A method is public if its docstring has an example."""
    own = {name: getattr(kind, name) for name in vars(kind) if not name.startswith("_")}
    routines = {name: each for name, each in own.items() if inspect.isroutine(each)}
    return [name for name, each in routines.items() if ">>>" in (each.__doc__ or "")]
