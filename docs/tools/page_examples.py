"""Runs the examples on a page of the manual, and gives what a terminal would show.

A block of `sh` or `python` is run. If a block of `output` comes next, it must hold what the last
command printed, or all that the Python did.
"""

import contextlib
import io
import re
import shlex
from typing import Any

from agecomp.cli.app import app

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n", re.S | re.M)
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")


class Terminal(io.StringIO):
    """Tables are aligned only in one."""

    def isatty(self) -> bool:
        return True


class Beside(io.StringIO):
    """Notes go to the same screen. Being no terminal itself, it is sent no progress bar."""

    def __init__(self, screen: Terminal) -> None:
        super().__init__()
        self._screen = screen

    def write(self, text: str) -> int:
        return self._screen.write(text)


def run_command(line: str) -> str:
    screen = Terminal()
    with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(Beside(screen)):
        status = app(shlex.split(line, comments=True)[1:], standalone_mode=False)
    if status:
        raise RuntimeError(f"{line}\n{screen.getvalue()}")
    return screen.getvalue()


def run_python(code: str, names: dict[str, Any]) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, "the manual", "exec"), names)
    return printed.getvalue()


def with_fresh_output(page: str) -> str:
    """The page, with its examples run in the present folder."""
    names: dict[str, Any] = {}
    printed = ""

    def run(block: re.Match[str]) -> str:
        nonlocal printed
        language, code = block.groups()
        if language == "output":
            lines = "".join(line.rstrip() + "\n" for line in printed.splitlines())
            return f"```output\n{lines}```\n"
        if language == "python":
            printed = run_python(code, names)
        elif language == "sh":
            for line in code.splitlines():
                printed = run_command(line)
        return block[0]

    return BLOCK.sub(run, page)


def differences(page: str, fresh: str) -> list[tuple[str, str]]:
    """The pairs of lines that differ by more than another computer's rounding might."""
    lines = page.splitlines()
    fresh_lines = fresh.splitlines()
    if len(lines) != len(fresh_lines):
        return [(f"{len(lines)} lines", fresh)]
    return [pair for pair in zip(lines, fresh_lines, strict=True) if not _are_alike(*pair)]


def _are_alike(line: str, fresh: str) -> bool:
    """A decimal may be 1 out in its last place."""
    if NUMBER.sub("0", line).split() != NUMBER.sub("0", fresh).split():
        return False
    for texts in zip(NUMBER.findall(line), NUMBER.findall(fresh), strict=True):
        places = max(len(text.partition(".")[2]) for text in texts)
        written, found = (float(text.replace(",", "")) for text in texts)
        leeway = 1.5 * 10**-places if places else 0
        if abs(written - found) > leeway:
            return False
    return True
