"""Descriptions of controls, which a `Form` draws."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from agecomp.errors import InputError, check_choice, check_number

LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Field:
    """One control.

    Attributes
    ----------
    kind
        slider, number, select, tabs, text, check, checks (several of `options`), button, upload,
        paste, link, column (a select above the first `cells` of a table's column), chip (a label
        with a button to remove it), pointer (a button that leads to a control), or a line of text:
        remark, warning or serious.
    key
        The name of its setting.
    label, help
        Its words: the help is the line beneath it.
    group, row
        The fold that holds it. Fields with the same `row` sit side by side.
    options
        The label of each value to choose from.
    stops
        Where a slider can be dragged to.
    percent, whole, optional
        A number is shown in per cent, must be whole, or may be left empty.
    opened
        Its fold opens when it appears.
    about
        What a button acts on, for a screen reader. For a pointer, the key of its control.
        For a number, the key of the button that Enter presses.
    """

    kind: str
    key: str
    label: str
    help: str = ""
    group: str = ""
    row: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    stops: tuple[float, ...] = ()
    percent: bool = False
    whole: bool = False
    optional: bool = False
    cells: tuple[str, ...] = ()
    opened: bool = False
    about: str = ""

    def describe(self) -> dict[str, Any]:
        lists = {"options": self.options.items(), "stops": self.stops, "cells": self.cells}
        return vars(self) | {name: list(items) for name, items in lists.items()}

    def accept(self, value: Any) -> Any:
        """A page can send anything, so check it here."""
        if self.kind in ("slider", "number"):
            if value == "" and self.optional:
                return None
            self._check_number(value)
            return int(value) if self.whole else float(value)
        if self.kind == "check":
            return value is True
        if self.kind == "checks":
            return [each for each in self.options if isinstance(value, list) and each in value]
        if not isinstance(value, str) or len(value) > LONGEST_TEXT:
            cause = f"{self.label} must be text of at most {LONGEST_TEXT:,} characters."
            raise InputError(cause, self.key)
        if self.kind in ("select", "tabs", "column"):
            check_choice(value, self.options, self.label, self.key)
        return value

    def _check_number(self, value: Any) -> None:
        """The engine's messages speak of fractions, so a per cent box has limits of its own."""
        if not (self.percent and isinstance(value, int | float)):
            check_number(value, self.label, self.key, low=-math.inf, whole=self.whole)
            return
        check_number(
            value * 100,
            f"{self.label}, in per cent,",
            self.key,
            low=0 if self.stops[0] >= 0 else -100,
            high=100 if self.stops[-1] <= 1 else 1000,
            above=self.stops[0] != 0,
        )


@lru_cache(maxsize=256, typed=True)
def steps(low: float, high: float, step: float) -> tuple[float, ...]:
    count = round((high - low) / step) + 1
    return tuple(round(low + taken * step, 9) for taken in range(count))


@lru_cache(maxsize=256)
def round_numbers(low: float, high: float) -> tuple[float, ...]:
    """Round values about evenly spaced in logs, so that a drag is as fine at 50 as at 5,000."""
    leading = (*steps(1, 1.9, 0.1), *steps(2, 4.75, 0.25), *steps(5, 9.5, 0.5))
    values = (round(lead * 10**power, 9) for power in range(-3, 9) for lead in leading)
    return tuple(value for value in values if low <= value <= high)


def slider(key: str, label: str, help: str, stops: tuple[float, ...], **more: Any) -> Field:
    """The stops are for dragging. Any value can be typed."""
    if more.get("whole"):
        stops = tuple(dict.fromkeys(round(stop) for stop in stops))
    return Field("slider", key, label, help, stops=stops, **more)


def number(key: str, label: str, help: str, **more: Any) -> Field:
    return Field("number", key, label, help, **more)


def select(key: str, label: str, help: str, options: Mapping[str, str]) -> Field:
    return Field("select", key, label, help, options=options)


def text(key: str, label: str, help: str) -> Field:
    return Field("text", key, label, help)


def check(key: str, label: str, help: str) -> Field:
    return Field("check", key, label, help)


def button(key: str, label: str, help: str = "", row: str = "", about: str = "") -> Field:
    return Field("button", key, label, help, row=row, about=about)


def chip(key: str, label: str) -> Field:
    return Field("chip", key, label)


def upload(key: str, label: str, help: str) -> Field:
    return Field("upload", key, label, help)


def fold(title: str, *fields: Field) -> list[Field]:
    return [replace(item, group=title) for item in fields]
