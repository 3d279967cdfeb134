"""The tab's settings: a scenario laid out flat, with keys such as "design.aged", and their past."""

import time
from collections import deque
from typing import Any

from pydantic import ValidationError

from agecomp.design.information import STABILISED_FORMULA
from agecomp.design.scenario import Scenario
from agecomp.errors import InputError
from agecomp_widgets.panel.settings import Settings

PINNED_SECTIONS = ("stock", "design", "error")
SCENARIO_SECTIONS = (*PINNED_SECTIONS, "goal", "costs", "check", "view")
ONE_DRAG = 1.5  # Seconds. Changes to one control that come closer together are undone as one.
MOST_UNDOS = 100
# Settings that are in no scenario, and so in no link.
GHOST = "ghost"  # The scenario before the last change to the design.
OWN_CURVES = "own"  # What was typed for "My own stock", to come back to.
SENT = "sent"  # The ageing error from its tab, while that is the one in use.
BEFORE_SENT = "unsent"  # The settings that it replaced.
SET_ASIDE = "aside"  # A sent error that waits to be confirmed for another stock.


def opening_scenario() -> Scenario:
    """What the tab opens on. Its readers err, so it is judged by the stabilised correction."""
    content: dict[str, Any] = {
        "goal": {"method": STABILISED_FORMULA.name},
        "view": {"real_error": True, "distribution": "year"},
    }
    return Scenario(**content)


def settings_of(scenario: Scenario) -> dict[str, Any]:
    content = scenario.model_dump()
    return flat_sections(content, SCENARIO_SECTIONS) | {"pins": content["pins"]}


def flat_sections(content: Settings, sections: tuple[str, ...]) -> dict[str, Any]:
    settings = {}
    for section in sections:
        for name, value in content[section].items():
            settings[f"{section}.{name}"] = value
    return settings


def scenario_of(settings: Settings) -> Scenario:
    """Settings that belong to no section, such as the name of the next pin, are left out."""
    content: dict[str, Any] = {section: {} for section in SCENARIO_SECTIONS}
    for key, value in settings.items():
        section, _, name = key.partition(".")
        if name and section in content:
            content[section][name] = value
    try:
        return Scenario(**content, pins=settings["pins"])
    except ValidationError as error:
        raise InputError(f"{error.errors()[0]['msg']}.") from None


class History:
    """The settings before each change, for Undo."""

    def __init__(self) -> None:
        self._earlier: deque[dict[str, Any]] = deque(maxlen=MOST_UNDOS)
        self._last_control = ""
        self._last_time = 0.0

    def remember(self, settings: Settings, control: str = "") -> bool:
        """Call before a change, and learn whether it is a new one or part of the same drag.

        `control` names what is moved, if it can be dragged.
        """
        now = time.monotonic()
        is_same_drag = control == self._last_control and now - self._last_time <= ONE_DRAG
        is_new = not (control and is_same_drag)
        if is_new:
            self._earlier.append(dict(settings))
        self._last_control = control
        self._last_time = now
        return is_new

    def end_drag(self) -> None:
        self._last_control = ""

    def step_back(self) -> dict[str, Any]:
        if not self._earlier:
            raise InputError("Nothing to undo.")
        self.end_drag()
        return self._earlier.pop()

    def clear(self) -> None:
        self._earlier.clear()
        self.end_drag()
