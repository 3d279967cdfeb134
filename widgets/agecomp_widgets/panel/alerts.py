"""The few lines that lead an answer, each with its remedies as buttons."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from agecomp.notes import Note, gravest_first
from agecomp.wording import on_screen
from agecomp_widgets.controls.fields import Field, button

MOST_WARNINGS = 3
_END_OF_SENTENCE = re.compile(r"(?<=[a-z0-9)+\"%]\.) (?=[A-Z])")


@dataclass(frozen=True)
class Remedy:
    """A button. It makes the `changes`, or leads to a `control`, or else is pressed as its key."""

    key: str
    label: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    control: str = ""


@dataclass(frozen=True)
class Alert:
    text: str
    remedies: Sequence[Remedy] = ()
    kind: Literal["remark", "warning", "serious"] = "warning"


def leading_warnings(notes: Sequence[Note], first_codes: Sequence[str] = ()) -> list[Note]:
    """One of each kind, with the serious first, and then those that have the `first_codes`."""
    doubts = [note for note in gravest_first(notes) if note.severity != "info"]
    doubts.sort(key=lambda note: note.severity != "serious" and _rank(note, first_codes))
    by_code: dict[str, Note] = {}
    for note in doubts:
        by_code.setdefault(note.code, note)
    return list(by_code.values())


def _rank(note: Note, first_codes: Sequence[str]) -> int:
    return 1 + (first_codes.index(note.code) if note.code in first_codes else len(first_codes))


def warning_alerts(
    notes: Sequence[Note], remedies_for: Callable[[Note], list[Remedy]], first_codes: Sequence[str]
) -> list[Alert]:
    """The notes at the foot of the page have every one in full."""
    alike = Counter(note.code for note in dict.fromkeys(notes) if note.severity != "info")
    alerts = []
    for note in leading_warnings(notes, first_codes):
        remedies = remedies_for(note)
        text = on_screen(note)
        if any(remedy.changes for remedy in remedies):  # The buttons take the place of its advice.
            text = finding_of(note)
        if alike[note.code] > 1:
            text += f" The notes have {alike[note.code] - 1} more like this."
        alerts.append(Alert(text, remedies, "serious" if note.severity == "serious" else "warning"))
    return alerts


def finding_of(note: Note) -> str:
    """Its first sentence, without the advice that follows."""
    return _END_OF_SENTENCE.split(on_screen(note))[0]


def pointer_to(option: str | None, fields: Sequence[Field]) -> list[Remedy]:
    """The control of a note's option, if it is on offer."""
    for each in fields:
        if option and option in each.key.split(".")[-2:]:
            return [Remedy(f"show.{each.key}", f"Set “{each.label}”", control=each.key)]
    return []


def alert_fields(alerts: Sequence[Alert]) -> tuple[list[Field], dict[str, str]]:
    """With the values that give them their text."""
    fields = []
    texts = {}
    for place, alert in enumerate(alerts):
        row = f"alert.{place}"
        fields.append(Field(alert.kind, row, "", row=row))
        texts[row] = alert.text
        for remedy in alert.remedies:
            if remedy.control:
                key = f"{remedy.key}.{place}"  # Two warnings may point to one control.
                fields.append(Field("pointer", key, remedy.label, row=row, about=remedy.control))
            else:
                fields.append(button(remedy.key, remedy.label, row=row))
    return fields, texts
