"""The wording that notes and errors share."""

from collections.abc import Collection, Iterable, Sequence
from typing import Self


class Message(str):
    """Text that names flags, with a second wording that names the dashboard's controls.

    `Option.mention` makes one, and `+` joins it to other text. An f-string would keep only the
    flags, so write `"Pool them with " + AGES.mention() + "."`.
    """

    _on_screen: str

    def __new__(cls, text: str, on_screen: str | None = None) -> Self:
        message = super().__new__(cls, text)
        message._on_screen = str(text if on_screen is None else on_screen)
        return message

    def __add__(self, other: str) -> "Message":
        if not isinstance(other, str):
            return NotImplemented
        return Message(f"{self}{other}", on_screen(self) + on_screen(other))

    def __radd__(self, other: str) -> "Message":
        if not isinstance(other, str):
            return NotImplemented
        return Message(f"{other}{self}", on_screen(other) + on_screen(self))


def on_screen(text: str) -> str:
    """The text as the dashboard shows it."""
    return text._on_screen if isinstance(text, Message) else text


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items as in "2, 3 and 5", cutting a long list short."""
    names = [f"{item:.12g}" if isinstance(item, float) else str(item) for item in items]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    all_but_last = ", ".join(names[:-1])
    return " and ".join(part for part in [all_but_last, *names[-1:]] if part)


def named(noun: str, items: Iterable[object], most: int = 8) -> str:
    """As in "age 3", or "ages 3 and 4"."""
    items = list(items)
    plural = "" if len(items) == 1 else "s"
    return f"{noun}{plural} {listing(items, most)}"


def counted(number: float, noun: str) -> str:
    """As in "1 row", "2 rows" or "2 fish"."""
    plural = "" if round(number) == 1 or noun.endswith("fish") else "s"
    return f"{number:,.0f} {noun}{plural}"


def short_number(value: float) -> str:
    """Four figures, or the whole number from 1,000 up."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def split_names(text: str | None) -> list[str]:
    """The names in text such as "A, B"."""
    names = [name.strip() for name in (text or "").split(",")]
    return [name for name in names if name]


def quoted(headers: Iterable[str], most: int = 8) -> str:
    """As in '"TL" and "FL"'."""
    return listing((f'"{header[:40]}"' for header in headers), most)


def alternatives(choices: Sequence[str]) -> str:
    """Join with "or". Unlike `str.join`, this keeps each `Message` whole."""
    text = choices[0]
    for choice in choices[1:]:
        text = text + " or " + choice
    return text


def free_name(name: str, taken: Collection[str]) -> str:
    """The name itself, or else the first of "name (2)", "name (3)" and so on that is not taken."""
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
