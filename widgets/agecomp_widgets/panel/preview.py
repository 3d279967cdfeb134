"""A user's table as it was understood: its first rows, with a role above each column to change."""

from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

import numpy as np

from agecomp.errors import InputError
from agecomp.files.cells import text_of
from agecomp.fish import Fish
from agecomp.wording import counted, split_names
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.slot import IGNORE, READERS, Slot

PREVIEW_ROWS = 4
PREVIEW_COLUMNS = 100
_OF_SEVERAL_COLUMNS = (IGNORE, READERS, "fish")


class TabRole(NamedTuple):
    """A role that is one of the analysis's own options, such as the haul."""

    words: str
    takes_several: bool


def summary_html(slot: Slot) -> str:
    """One line on what was taken."""
    if slot.given is None or slot.sheet is None:
        return ""
    if slot.fish is None:
        return f"<p>{escape(slot.name)}: {counted(len(slot.sheet), 'row')}.</p>"
    taken = [note for note in slot.fish.notes if note.code == "columns-taken"]
    text = f"{slot.name}: {_rows_kept(as_analysed(slot.fish))}. {' '.join(taken)}"
    return f"<p>{escape(text)}</p>"


def as_analysed(fish: Fish) -> Fish:
    """A file that has lengths loses its rows that have none."""
    if "length" in fish.columns and not np.isnan(fish.length).all():
        return fish.with_lengths()
    return fish


def _rows_kept(fish: Fish) -> str:
    left_out = sum(len(found.rows) for found in fish.findings if found.left_out)
    to_check = sum(len(found.rows) for found in fish.findings if not found.left_out)
    read = counted(fish.measured.sum(), "fish")
    return f"{read} read, {counted(left_out, 'row')} left out, {to_check:,} to check"


def role_fields(slot: Slot, tab_roles: Mapping[str, TabRole]) -> list[Field]:
    """`tab_roles` are by the key of their setting. The preview opens if the file was refused."""
    if slot.given is None or slot.sheet is None or slot.description is None:
        return []
    first_rows = slot.sheet.frame.head(PREVIEW_ROWS)
    own_roles = {} if slot.sheet.is_datras else slot.role_choices
    choices = {"": "no role", **own_roles} | {key: role.words for key, role in tab_roles.items()}
    options = {key: words[0].upper() + words[1:] for key, words in choices.items()}
    fields = []
    columns = slot.description.table.head(PREVIEW_COLUMNS).to_dict("records")
    for place, column in enumerate(columns):
        hint = ""
        if column["could_be"]:
            hint = f"Could be the {column['could_be']}.\n"
        elif column["role"] not in ("", "reading", *own_roles):
            hint = f"Looks like the {column['role']}.\n"
        fields.append(
            Field(
                "column",
                f"{slot.key}.role.{place}",
                column["column"],
                hint + column["holds"],
                group=f"Columns of {slot.name}, and their roles",
                row=slot.key,
                options=options,
                cells=tuple(text_of(cell)[:40] for cell in first_rows[column["column"]]),
                opened=slot.was_refused,
            )
        )
    return fields


def role_values(slot: Slot, tab_roles: Mapping[str, TabRole], settings: Settings) -> dict[str, str]:
    """What the control above each column shows."""
    roles = _roles_by_header(slot, settings)
    for key in tab_roles:
        for header in _headers_in(slot, settings.get(key)):
            roles.setdefault(header, key)
    return {
        f"{slot.key}.role.{place}": roles.get(header, "")
        for place, header in enumerate(slot.headers[:PREVIEW_COLUMNS])
    }


def _roles_by_header(slot: Slot, settings: Settings) -> dict[str, str]:
    """Those that reading the file gave, and those that the user chose."""
    if slot.description is None or slot.sheet is None or slot.sheet.is_datras:
        return {}
    roles = {}
    for role in slot.roles:
        if role not in ("length", "age", "count", "fish", "reader", "reading"):
            roles[slot.find(role)] = role
    found = dict(zip(slot.description.table["column"], slot.description.table["role"], strict=True))
    is_long = "reader" in found.values()
    for header, role in found.items():
        if role == "reading" and not is_long:
            role = READERS
        elif role == "reading" and role not in slot.roles:
            role = "age"
        elif role == "age" and role not in slot.roles:
            role = READERS
        if role in slot.role_choices:
            roles[header] = role
    for role in slot.role_choices:
        roles |= dict.fromkeys(_headers_in(slot, settings.get(f"{slot.key}.{role}")), role)
    return roles


def _headers_in(slot: Slot, names: str | None) -> list[str]:
    try:
        return slot.sheet.named(names or "") if slot.sheet is not None else []
    except InputError:
        return []


def with_role(
    slot: Slot, tab_roles: Mapping[str, TabRole], settings: Settings, place: int, role: str
) -> dict[str, Any]:
    """The settings that give one column this role, and no other."""
    header = slot.headers[place]
    changes = {}
    for key in (*(f"{slot.key}.{each}" for each in slot.role_choices), *tab_roles):
        value = settings.get(key) or ""
        if header in _headers_in(slot, value):
            others = [] if value == header else split_names(value)
            changes[key] = ",".join(name for name in others if name != header)
    if not role:
        return changes

    if role in tab_roles:
        key = role
        sharing = _headers_in(slot, settings.get(key)) if tab_roles[role].takes_several else []
    else:
        key = f"{slot.key}.{role}"
        now = _roles_by_header(slot, settings)
        # A second column of readings makes a reader of the column that was the age.
        alike = (READERS, "age") if role == READERS else (role,)
        sharing = [name for name in now if now[name] in alike and role in _OF_SEVERAL_COLUMNS]
    changes[key] = ",".join(dict.fromkeys([*sharing, header]))
    if role in ("age", READERS):
        changes[f"{slot.key}.{READERS if role == 'age' else 'age'}"] = ""
    return changes
