"""Lines of an assessment model's plain-text file, and the notes that go with it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from agecomp import __version__
from agecomp.notes import Note, info, warning

_SIGNATURE = f"Written by agecomp {__version__}."


class Written(NamedTuple):
    text: str
    notes: list[Note]  # The file has them too, where its format allows.

    @property
    def data(self) -> bytes:
        return text_bytes(self.text)


def text_bytes(text: str) -> bytes:
    """Any bytes of a user's file that were not UTF-8 go back as they came."""
    return text.encode("utf-8", "surrogateescape")


def remark(text: str) -> Note:
    return info("assessment-file", text)


def doubt(text: str) -> Note:
    return warning("assessment-doubt", text)


def one_line(text: str) -> str:
    """Nothing in a label may end its line, or open or close a comment."""
    return " ".join(re.sub(r"[^A-Za-z0-9 .,:;()%+=_'-]", " ", text).split())


def number_line(values: Iterable[float], form: str = ".8g") -> str:
    return " ".join(format(value, form) for value in values)


def file_text(lines: Iterable[str]) -> str:
    return "\n".join(lines) + "\n"


def commented(lines: Iterable[str], notes: list[Note]) -> Written:
    """With the notes as comments at the top."""
    heading = [f"# {one_line(comment)}" for comment in (_SIGNATURE, *notes)]
    return Written(file_text([*heading, *lines]), notes)
