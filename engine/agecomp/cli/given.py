"""What was typed after a command's name, turned from text into values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from agecomp.errors import InputError
from agecomp.options import Option
from agecomp.wording import split_names


@dataclass(frozen=True)
class Given:
    """`given[OPTION]` is a flag's value, and `given.arguments["fish"]` an argument's.

    A "list" or "files" option gives a list, and a "pairs" option a dict. Each is empty if unset.
    """

    arguments: Mapping[str, str]
    flags: Mapping[str, Any]

    def __getitem__(self, option: Option) -> Any:
        typed = self.flags[option.name]
        if option.kind == "list":
            return split_names(typed)
        if option.kind == "files":
            return list(typed or [])
        if option.kind == "pairs":
            return _pairs(typed or [], option.example)
        return typed

    def grouped(self, option: Option) -> dict[str, list[str]]:
        """A "pairs" option with every value of a name that was given more than once."""
        values: dict[str, list[str]] = {}
        for item in self.flags[option.name] or []:
            for name, value in _pairs([item], option.example).items():
                values.setdefault(name, []).append(value)
        return values

    def keywords(self, options: Iterable[Option]) -> dict[str, Any]:
        """These options' values by name, to pass on to a function."""
        return {option.name: self[option] for option in options}

    def has(self, option: Option) -> bool:
        """Whether the option was moved from its default."""
        return self.flags[option.name] not in (default_of(option), [], ())


def default_of(option: Option) -> Any:
    """The value of a flag that is not typed."""
    return False if option.kind == "switch" else option.default


def _pairs(items: Sequence[str], example: str) -> dict[str, str]:
    pairs = {}
    for item in items:
        name, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"Write each as name=value, as in {example}.")
        pairs[name.strip()] = value.strip()
    return pairs


def numbers(texts: Sequence[str], what: str) -> list[float]:
    """`what` starts the message if any is not a number, as in "The knots"."""
    try:
        return [float(text) for text in texts]
    except ValueError:
        raise InputError(f"{what} must be numbers, not {', '.join(texts)}.") from None


def named_numbers(pairs: Mapping[str, str], what: str) -> dict[str, float]:
    values = numbers(list(pairs.values()), what)
    return dict(zip(pairs, values, strict=True))
