"""The record of an assessment model's file format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import PurePath
from typing import Any

from agecomp.ageing_error import AgeingError
from agecomp.errors import InputError
from agecomp.export.observed.groups import Wanted
from agecomp.export.options import require
from agecomp.export.text import Written
from agecomp.options import Option
from agecomp.results import Result

_OF_WANTED = {field.name for field in fields(Wanted)}


@dataclass(frozen=True)
class AssessmentFormat:
    """The command's `--to` and the dashboard's "Assessment file" both write through this.

    Attributes
    ----------
    name, label
        Its name after `--to`, and in the dashboard.
    file_name
        The name of its download.
    write
        Takes a result, a `Wanted`, and the other `options` as keywords.
    options, required, unless
        What it can be told, and what it must be told unless it has one of the last.
    results
        The kinds of result for which the dashboard offers it.
    holds_error
        The file can carry an ageing error, so `write` also takes `ageing_error`.
    of_lengths
        It holds lengths, and no ages.
    """

    name: str
    label: str
    file_name: str
    write: Callable[..., Written]
    options: tuple[Option, ...]
    results: tuple[type[Result], ...]
    required: tuple[Option, ...] = ()
    unless: tuple[Option, ...] = ()
    holds_error: bool = True
    of_lengths: bool = False

    @property
    def ending(self) -> str:
        return PurePath(self.file_name).suffix

    def check_required(self, values: Mapping[str, Any]) -> None:
        if not any(values.get(option.name) for option in self.unless):
            for option in self.required:
                require(option, values.get(option.name))

    def written(
        self, result: Result, error: AgeingError | None, values: Mapping[str, Any]
    ) -> Written:
        """Of `values`, by option name, it uses those that this format takes."""
        self.check_required(values)
        if not isinstance(result, self.results):
            cause = f"The format {self.name} cannot be written from this kind of analysis."
            raise InputError(cause, "to")
        names = [option.name for option in self.options]
        keywords = {name: values[name] for name in names if values.get(name) not in (None, "")}
        wanted = Wanted(**{name: keywords.pop(name) for name in _OF_WANTED & set(keywords)})
        if self.holds_error:
            keywords["ageing_error"] = error
        return self.write(result, wanted, **keywords)
