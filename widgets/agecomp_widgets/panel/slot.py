"""One of a user's tables: its controls, its reading, and its flags."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from agecomp import file_options
from agecomp.errors import InputError
from agecomp.file_options import ALSO, COLUMN, READER_COLUMNS, TABLE_OPTIONS, WEIGHT_UNIT
from agecomp.files.fish_file import with_second_age
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.source import open_sheet
from agecomp.fish import Fish
from agecomp.options import Option
from agecomp.shell import as_flags, as_path
from agecomp.wording import split_names
from agecomp_widgets.controls.fields import Field, button, fold, select, upload
from agecomp_widgets.panel.settings import Settings, control

UNAIDED = {"": "Find it unaided"}
NO_COLUMN = "(none)"
FISH_ROLES = {"length": "length", "age": "age", "count": "number of fish"}


class HowRead(NamedTuple):
    """Everything that decides what is read from a slot."""

    version: int
    options: FileOptions
    readers: list[str]


@dataclass
class Slot:
    """One table: the user's, or else an example. Its settings are named "<key>.<option>".

    Attributes
    ----------
    key, label, help
        Its name among the settings, and the words of its upload button.
    roles
        The columns that it may have, and the words for each.
    example
        Makes the table to use until the user gives one.
    read
        Reads it as fish. A table of anything else has none.
    given
        The user's table: a list of uploads, or whatever was passed in Python.
    sheet, fish
        As last read.
    second_age
        Gives any column of ages from a second method, which must not be taken for a reader's.
    version
        Rises whenever the table changes.
    """

    key: str
    label: str
    help: str
    roles: Mapping[str, str]
    example: Callable[[], pd.DataFrame]
    read: Callable[..., Fish] | None = None
    given: Any = None
    sheet: Sheet | None = None
    fish: Fish | None = None
    second_age: Callable[[Settings], str] | None = None
    version: int = 0
    _last_read: HowRead | None = None

    @property
    def name(self) -> str:
        if isinstance(self.given, list):
            return ", ".join(file.name for file in self.given)
        return "" if self.given is None else "Your table"

    @property
    def headers(self) -> list[str]:
        """The file's own columns, without those that the reader added in brackets."""
        if self.sheet is None:
            return []
        return [header for header in self.sheet.headers if not header.startswith("(")]

    def source(self) -> Any:
        if self.given is None:
            return self.example()
        if not isinstance(self.given, list):
            return self.given
        files = [file.open() for file in self.given]
        return files if len(files) > 1 else files[0]

    def options(self, settings: Settings) -> FileOptions:
        columns = {}
        for role in self.roles:
            header = settings.get(f"{self.key}.{role}")
            if header:
                columns[role] = "" if header == NO_COLUMN else header
        chosen: dict[str, Any] = {
            option.name: settings.get(f"{self.key}.{option.name}") or None
            for option in TABLE_OPTIONS
        }
        return FileOptions(columns=columns, **chosen)

    def readers(self, settings: Settings) -> list[str]:
        return split_names(settings.get(f"{self.key}.readers"))

    def identity(self, settings: Settings) -> HowRead:
        second_age = None if self.second_age is None else self.second_age(settings)
        options = with_second_age(self.options(settings), second_age)
        return HowRead(self.version, options, self.readers(settings))

    def load(self, settings: Settings) -> Any:
        """The fish, read again only after a change."""
        how = self.identity(settings)
        if how == self._last_read:
            return self.fish
        self._last_read = None
        self.fish = None
        self.sheet = None
        try:
            fish = self._read_fish(how)
        except InputError:
            # The columns must be on offer even when the file was refused for want of one.
            self.sheet = self._bare_sheet(how.options)
            raise
        self.sheet = self._bare_sheet(how.options) if fish is None else fish.sheet
        self.fish = fish
        self._last_read = how
        return fish

    def _read_fish(self, how: HowRead) -> Any:
        if isinstance(self.given, Fish):
            return self.given
        if self.read is None:
            return None
        return self.read(self.source(), how.options, readers=how.readers)

    def _bare_sheet(self, options: FileOptions) -> Sheet | None:
        try:
            return open_sheet(self.source(), options)
        except InputError:
            return None

    def main_fields(self) -> list[Field]:
        fields = [
            upload(f"{self.key}.file", self.label, self.help),
            button(f"save.{self.key}.template", "Download a template", row=self.key),
        ]
        if self.given is not None:
            fields.append(button(f"{self.key}.example", "Back to the example", row=self.key))
        return fields

    def option_fields(self, title: str = file_options.GROUP) -> list[Field]:
        how_to_paste = "Copy them from a spreadsheet, with their headings."
        fields = [Field("paste", f"{self.key}.paste", "Or paste cells", how_to_paste)]
        columns = UNAIDED | {NO_COLUMN: "There is none"} | {name: name for name in self.headers}
        for role, words in self.roles.items():
            fields.append(select(f"{self.key}.{role}", f"Column for {words}", "", columns))
        if self.read is not None and "trip" not in self.roles:
            fields.append(control(READER_COLUMNS, key=f"{self.key}.readers"))
        for option in TABLE_OPTIONS:
            if option is not WEIGHT_UNIT or "landed_weight" in self.roles:
                fields.append(self._control(option))
        return fold(title, *fields)

    def _control(self, option: Option) -> Field:
        choices = UNAIDED | dict(option.choices) if option.choices else {}
        return control(option, key=f"{self.key}.{option.name}", options=choices)

    def file_name(self) -> str:
        """As the repeat command names it."""
        if isinstance(self.given, list):
            return as_path(self.given[0].name)
        if isinstance(self.given, str | os.PathLike):
            return as_path(os.fspath(self.given))
        if self.given is None:
            return f"{self.key}.csv"
        # No file need hold this table, so it must not be mistaken for one that the user has.
        return f"{self.key}-from-python.csv"

    def to_save_first(self) -> str:
        """What a user must do before the repeat command can run, or ""."""
        if self.given is None or isinstance(self.given, list | str | os.PathLike):
            return ""
        return f"The {self.key} came from Python: first save those rows as {self.file_name()}."

    def words(self, settings: Settings) -> list[str]:
        """The flags that read the file as the panel did."""
        options = self.options(settings)
        values: dict[Option, Any] = {COLUMN: options.columns}
        values[READER_COLUMNS] = self.readers(settings)
        values |= {option: getattr(options, option.name) for option in TABLE_OPTIONS}
        if isinstance(self.given, list):
            values[ALSO] = [file.name for file in self.given[1:]]
        return as_flags(values)
