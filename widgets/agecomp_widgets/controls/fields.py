"""Descriptions of controls, which a `Form` draws."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from agecomp.errors import InputError, check_choice, check_number

Options = Mapping[str, str]


@dataclass(frozen=True)
class Field:
    """`group` names the fold that holds it. Fields with the same `row` sit side by side."""

    kind: str
    key: str
    label: str
    help: str = ""
    group: str = ""
    row: str = ""
    options: Options = field(default_factory=dict)
    stops: tuple[float, ...] = ()
    percent: bool = False
    whole: bool = False
    optional: bool = False

    def describe(self) -> dict[str, Any]:
        return {**vars(self), "options": list(self.options.items()), "stops": list(self.stops)}

    def accept(self, value: Any) -> Any:
        """A page can send anything, so check it here."""
        if self.kind in ("slider", "number"):
            if value == "" and self.optional:
                return None
            self._check_number(value)
            return int(value) if self.whole else float(value)
        if self.kind == "check":
            return value is True
        if not isinstance(value, str) or len(value) > 2000:
            raise InputError(f"{self.label} must be text of at most 2,000 characters.", self.key)
        if self.kind in ("select", "tabs"):
            check_choice(value, self.options, self.label, self.key)
        return value

    def _check_number(self, value: Any) -> None:
        """The engine's messages speak of fractions, so a per cent box has limits of its own."""
        if not (self.percent and isinstance(value, int | float)):
            return check_number(value, self.label, self.key, low=-math.inf, whole=self.whole)
        return check_number(
            value * 100,
            f"{self.label}, in per cent,",
            self.key,
            low=0 if self.stops[0] >= 0 else -100,
            high=100 if self.stops[-1] <= 1 else 1000,
            above=self.stops[0] != 0,
        )


@lru_cache(maxsize=256, typed=True)
def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    return tuple(round(low + i * step, 9) for i in range(round((high - low) / step) + 1))


@lru_cache(maxsize=256)
def round_numbers(low: float, high: float) -> tuple[float, ...]:
    """Round values about evenly spaced in logs, so that a drag is as fine at 50 as at 5,000."""
    leading = (*steps(1, 1.9, 0.1), *steps(2, 4.75, 0.25), *steps(5, 9.5, 0.5))
    values = (round(lead * 10**power, 9) for power in range(-3, 9) for lead in leading)
    return tuple(value for value in values if low <= value <= high)


def slider(key: str, label: str, help: str, stops: tuple[float, ...], **more: Any) -> Field:
    """The stops are for dragging. Any value can be typed."""
    stops = tuple(dict.fromkeys(map(round, stops))) if more.get("whole") else stops
    return Field("slider", key, label, help, stops=stops, **more)


def number(key: str, label: str, help: str, **more: Any) -> Field:
    return Field("number", key, label, help, **more)


def select(key: str, label: str, help: str, options: Options) -> Field:
    return Field("select", key, label, help, options=options)


def text(key: str, label: str, help: str) -> Field:
    return Field("text", key, label, help)


def check(key: str, label: str, help: str) -> Field:
    return Field("check", key, label, help)


def button(key: str, label: str, help: str = "", row: str = "") -> Field:
    return Field("button", key, label, help, row=row)


def upload(key: str, label: str, help: str) -> Field:
    return Field("upload", key, label, help)


def fold(title: str, *fields: Field) -> list[Field]:
    return [replace(item, group=title) for item in fields]
