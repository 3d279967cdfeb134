"""A panel that analyses the user's tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

from agecomp.export.save import csv_bytes
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.wording import split_names
from agecomp_widgets.controls.fields import Field, button, select
from agecomp_widgets.controls.form import Form, Upload
from agecomp_widgets.panel.alerts import Alert, Remedy
from agecomp_widgets.panel.base import Panel
from agecomp_widgets.panel.file_remedies import ROWS_TO_CHECK, file_remedies, rows_to_check
from agecomp_widgets.panel.filters import changed_filters, filter_values
from agecomp_widgets.panel.known_error import (
    REMOVE_ERROR,
    error_chips,
    matrix_to_save_first,
    question_about_error,
    set_aside_for_new_fish,
    without_error,
)
from agecomp_widgets.panel.preview import TabRole, role_fields, role_values, summary_html, with_role
from agecomp_widgets.panel.settings import OF_FILE, Settings, control, default_settings, key_of
from agecomp_widgets.panel.slot import Slot

AND = ".and."  # Between an option's key and the place of one of its further columns.
FURTHER_COLUMNS = ("And by", "And then by", "And lastly by")


class DataPanel(Panel):
    """Each main table has a slot. A small side table, such as growth, is a setting."""

    # Options that can be set from above a column of the first table.
    _column_roles: ClassVar[Mapping[Option, TabRole]] = {}

    def __init__(self, slots: list[Slot], settings: Settings, alone: bool, **traits: Any) -> None:
        self._slots = {slot.key: slot for slot in slots}
        self._main_slot = slots[0]
        self._tab_roles = {key_of(option): role for option, role in self._column_roles.items()}
        self._defaults = default_settings(self._option_records) | dict(settings)
        super().__init__(settings, alone, **traits)

    def _controls(self, *options: Option) -> list[Field]:
        """The controls of these options, with the file's columns to choose from."""
        fields = []
        for option in options:
            if option.kind == "column":
                fields += self._column_controls(option)
                continue
            field = control(option)
            fields.append(field)
            if option.kind == "file" and self._settings.get(field.key) is not None:
                fields.append(button(f"drop.{field.key}", "Remove this file"))
        return fields

    def _column_controls(self, option: Option) -> list[Field]:
        """An option that takes several columns offers one more than it has."""
        columns = {"": "None"} | {header: header for header in self._main_slot.headers}
        fields = [control(option, options=columns)]
        chosen = self._chosen_columns(key_of(option))
        for place, label in enumerate(FURTHER_COLUMNS[: len(chosen)], start=1):
            fields.append(select(f"{key_of(option)}{AND}{place}", label, "", columns))
        return fields

    def _chosen_columns(self, key: str) -> list[str]:
        """Those of an option that takes several. None for any other."""
        if key not in self._tab_roles or not self._tab_roles[key].takes_several:
            return []
        value = self._settings.get(key) or ""
        headers = self._main_slot.headers
        return [value] if value in headers else [n for n in split_names(value) if n in headers]

    def _values(self) -> Settings:
        values = dict(self._settings)
        for key, value in self._settings.items():
            if isinstance(value, Upload):
                values[key] = value.name
        for slot in self._slots.values():
            values[f"{slot.key}.file"] = slot.name
            values |= filter_values(slot.filter_key, slot.filters(self._settings))
        for key in self._tab_roles:
            for place, header in enumerate(self._chosen_columns(key)):
                values[f"{key}{AND}{place}" if place else key] = header
        return values

    def _edited(self, field: Field, value: Any) -> None:
        """The menu of an option's first column leaves its others as they are."""
        if len(self._chosen_columns(field.key)) > 1 and value in self._main_slot.headers:
            field = replace(field, key=f"{field.key}{AND}0")
        super()._edited(field, value)

    def _change(self, key: str, value: Any) -> None:
        slot = self._slots.get(key.partition(".")[0])
        if AND in key:
            option_key, _, place = key.partition(AND)
            columns = self._chosen_columns(option_key)
            columns[int(place) : int(place) + 1] = [value] if value else []
            self._settings[option_key] = ",".join(dict.fromkeys(columns))
        elif slot and key.startswith(f"{slot.filter_key}."):
            self._change_filter(slot, key, value)
        elif slot and key.startswith(f"{slot.key}.role."):
            place = key.rpartition(".")[2]
            self._settings |= with_role(
                slot, self._roles_of(slot), self._settings, int(place), value
            )
        else:
            super()._change(key, value)

    def _change_filter(self, slot: Slot, key: str, value: Any) -> None:
        control_name = key.removeprefix(f"{slot.filter_key}.")
        filters = changed_filters(slot.filters(self._settings), control_name, value)
        self._settings[slot.filter_key] = filters

    def _settings_in_force(self) -> Settings:
        """With any columns that the tab finds for itself."""
        return self._settings

    def _roles_of(self, slot: Slot) -> Mapping[str, TabRole]:
        return self._tab_roles if slot is self._main_slot else {}

    def _preview(self) -> str:
        return "".join(summary_html(slot) for slot in self._slots.values())

    def _above_charts(self) -> list[Any]:
        self._columns = Form(self._edited, self._pressed, "columns")
        return [self._columns]

    def _show_controls(self, more_errors: Mapping[str, str] | None = None) -> None:
        super()._show_controls(more_errors)
        if self._job is not None:  # The slots are being read.
            return
        fields = []
        values: dict[str, str] = {}
        settings = self._settings_in_force()
        for slot in self._slots.values():
            fields += role_fields(slot, self._roles_of(slot))
            values |= role_values(slot, self._roles_of(slot), settings)
        self._columns.show(fields, values, {})

    def _bar_fields(self) -> list[Field]:
        return error_chips(self._settings)

    def _alerts(self) -> list[Alert]:
        if self._stale:  # The warnings are about a table that is no longer there.
            return question_about_error(self._settings)
        return [*question_about_error(self._settings), *super()._alerts()]

    def _remedies_for(self, note: Note) -> list[Remedy]:
        slot = self._main_slot
        remedies = file_remedies(note, slot, self._settings, self._fields())
        return remedies or super()._remedies_for(note)

    def _before_commands(self, settings: Settings) -> list[str]:
        sentences = [slot.to_save_first() for slot in self._slots.values()]
        sentences.append(matrix_to_save_first(settings))
        return [sentence for sentence in sentences if sentence]

    def _act(self, key: str, files: list[Upload]) -> None:
        name, _, action = key.partition(".")
        if name in self._slots and (files or action == "example"):
            self._replace_table(self._slots[name], files)
        elif name in self._slots and action.endswith(".remove"):
            self._change_filter(self._slots[name], key, None)
        elif key == REMOVE_ERROR:
            self._apply(without_error(self._settings))
        elif files:
            self._settings[key] = files[0]
        elif name == "drop":
            self._settings[action] = None

    def _replace_table(self, slot: Slot, files: list[Upload]) -> None:
        """With no files, go back to the example. Columns and options belong to the old table."""
        slot.given = files or None
        slot.version += 1
        for key in list(self._settings):
            if key.startswith(f"{slot.key}."):
                del self._settings[key]
        for key, value in self._defaults.items():
            if key.startswith(OF_FILE):
                self._settings[key] = value
        if slot is self._main_slot:
            self._settings |= set_aside_for_new_fish(self._settings)
        self._last_key = f"{slot.key}.file"

    def _file(self, kind: str) -> tuple[str, bytes]:
        name, _, action = kind.partition(".")
        if action == "template":
            return f"{name}.csv", csv_bytes(self._slots[name].example())
        if kind == ROWS_TO_CHECK:
            return "rows-to-check.csv", csv_bytes(rows_to_check(self._main_slot))
        return super()._file(kind)
