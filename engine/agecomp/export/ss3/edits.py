"""Changes to a few places in a text, which leave every other character as it was."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_REST_OF_LINE = re.compile(r"[^\S\n]*(#[^\n]*)?(\n|\Z)")


class Edit(NamedTuple):
    start: int
    end: int
    new: str


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The edits must not overlap."""
    pieces = []
    place = 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [text[place:start], new]
        place = end
    return "".join([*pieces, text[place:]])


def replacing(text: str, start: int, end: int, lines: Sequence[str]) -> Edit:
    """If those characters have their lines to themselves, the lines go, with any last comment."""
    line_start = _start_of_blank_run(text, start)
    rest = _REST_OF_LINE.match(text, end)
    if line_start is not None and rest:
        return Edit(line_start, rest.end(), _joined(text, lines))
    return Edit(start, end, _joined(text, ["", *lines]) if lines else "")


def before(text: str, place: int, lines: Sequence[str]) -> Edit:
    line_start = _start_of_blank_run(text, place)
    if line_start is None:
        return Edit(place, place, _joined(text, ["", *lines]))
    return Edit(line_start, line_start, _joined(text, lines))


def after(text: str, place: int, lines: Sequence[str]) -> Edit:
    if rest := _REST_OF_LINE.match(text, place):
        return Edit(rest.end(), rest.end(), _joined(text, lines))
    return Edit(place, place, _joined(text, ["", *lines]))


def _start_of_blank_run(text: str, place: int) -> int | None:
    """The start of the line, if nothing but spaces comes before this place on it."""
    line_start = text.rfind("\n", 0, place) + 1
    return None if text[line_start:place].strip() else line_start


def _joined(text: str, lines: Sequence[str]) -> str:
    """With the text's own line ending."""
    first_line, _, _ = text.partition("\n")
    ending = "\r\n" if first_line.endswith("\r") else "\n"
    return "".join(line + ending for line in lines)
