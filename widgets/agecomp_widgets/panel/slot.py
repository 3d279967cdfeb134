"""One of a user's tables: its controls, its reading, and its flags."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import pandas as pd

from agecomp import file_options
from agecomp.errors import InputError
from agecomp.file_options import (
    ALSO,
    CELL_OPTIONS,
    COLUMN,
    READER_COLUMNS,
    TABLE_OPTIONS,
    WEIGHT_UNIT,
    WHERE,
)
from agecomp.files.description import Description, describe_sheet
from agecomp.files.filters import filtered
from agecomp.files.fish_file import fish_from_sheet, open_key, open_table
from agecomp.files.layout import Wanted
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.source import open_sheet
from agecomp.fish import Fish
from agecomp.options import Option
from agecomp.shell import as_flags, as_path
from agecomp.wording import split_names
from agecomp_widgets.controls.fields import Field, button, fold, select, text, upload
from agecomp_widgets.panel.filters import Filters, filter_fields
from agecomp_widgets.panel.settings import Settings, control

UNAIDED = {"": "Find it unaided"}
NO_COLUMN = "(none)"
FISH_ROLES = {"length": "length", "age": "age", "count": "number of fish", "fish": "fish's number"}
READERS = "readers"
IGNORE = "ignore"


class HowRead(NamedTuple):
    """Everything that decides what is read from a slot."""

    version: int
    options: FileOptions
    wanted: Wanted


class Needs(NamedTuple):
    """What a tab's settings ask of its table. See `Wanted`."""

    roles: Mapping[str, str] = MappingProxyType({})  # Columns that the analysis has a use for.
    by: str | None = None
    unused: str = ""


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
    holds, open_other
        What it is read as. A table of anything else is only opened, and left to the analysis.
    needs
        Says what the settings ask of it.
    beside
        Another table, which its filters act on too.
    given
        The user's table: a list of uploads, or whatever was passed in Python.
    sheet, fish, description, was_refused
        As last read. The sheet has the rows that were kept, as they were written.
    version
        Rises whenever the table changes.
    """

    key: str
    label: str
    help: str
    roles: Mapping[str, str]
    example: Callable[[], pd.DataFrame]
    holds: Literal["fish", "readings", ""] = ""
    open_other: Callable[[Any, FileOptions], Sheet] = open_sheet
    needs: Callable[[Settings], Needs] | None = None
    beside: "Slot | None" = None
    given: Any = None
    sheet: Sheet | None = None
    fish: Fish | None = None
    description: Description | None = None
    was_refused: bool = False
    version: int = 0
    _unfiltered: tuple[HowRead, Sheet] | None = None
    _last_read: HowRead | None = None

    @property
    def name(self) -> str:
        if isinstance(self.given, list):
            return ", ".join(file.name for file in self.given)
        return "" if self.given is None else "Your table"

    @property
    def headers(self) -> list[str]:
        return [] if self.sheet is None else self.sheet.own_headers

    def find(self, role: str) -> str:
        """The column that has a role by its name, or ""."""
        return (self.sheet and self.sheet.find_first(role)) or ""

    @property
    def role_choices(self) -> dict[str, str]:
        """The roles that a column can be given, and the words for each."""
        readers = {READERS: "one reader's ages"} if self._takes_readers else {}
        return {**self.roles, **readers, IGNORE: "not used"}

    @property
    def _takes_readers(self) -> bool:
        return bool(self.holds) and "trip" not in self.roles

    @property
    def filter_key(self) -> str:
        return f"{self.key}.{WHERE.name}"

    def filters(self, settings: Settings) -> Filters:
        return settings.get(self.filter_key) or {}

    def source(self) -> Any:
        if self.given is None:
            return self.example()
        if not isinstance(self.given, list):
            return self.given
        files = [file.open() for file in self.given]
        return files if len(files) > 1 else files[0]

    def options(self, settings: Settings) -> FileOptions:
        columns = {}
        for role in (*self.roles, IGNORE):
            header = settings.get(f"{self.key}.{role}")
            if header:
                columns[role] = "" if header == NO_COLUMN else header
        chosen: dict[str, Any] = {
            option.name: settings.get(f"{self.key}.{option.name}") or None
            for option in TABLE_OPTIONS
        }
        where = {header: kept for header, kept in self.filters(settings).items() if kept}
        return FileOptions(columns=columns, where=where, **chosen)

    def readers(self, settings: Settings) -> list[str]:
        return split_names(settings.get(f"{self.key}.{READERS}"))

    def identity(self, settings: Settings) -> HowRead:
        needs = Needs() if self.needs is None else self.needs(settings)
        options = self.options(settings)
        used = {role: headers for role, headers in needs.roles.items() if headers}
        options = replace(options, columns={**options.columns, **used})
        wanted = Wanted(self.readers(settings), self.holds == "readings", needs.by, needs.unused)
        return HowRead(self.version, options, wanted)

    def load(self, settings: Settings) -> Any:
        """The fish, read again only after a change."""
        how = self.identity(settings)
        if how == self._last_read:
            return self.fish
        self._last_read = None
        self.fish = None
        if self._unfiltered and self._unfiltered[0].version != how.version:
            self._unfiltered = None
        if isinstance(self.given, Fish):
            self._take_given(self.given, how)
        else:
            self._read(how)
        self._last_read = how
        return self.fish

    def _take_given(self, fish: Fish, how: HowRead) -> None:
        self.description = None
        self.sheet = fish.sheet if isinstance(fish.sheet, Sheet) else None
        if self.sheet is not None:
            self._unfiltered = (how, self.sheet)
        for header, values in how.options.where.items():
            fish = fish.where(header, values)
        self.fish = fish

    def _read(self, how: HowRead) -> None:
        """The columns must be on show even if the file is refused, for the user to mend that."""
        sheet = None
        outcome: Fish | InputError | None = None
        try:
            sheet = self._whole_table(how)
            if sheet.is_datras and how.options.where:  # Its filters act on the separate records.
                sheet = open_table(self.source(), how.options, how.wanted)
            elif how.options.where:
                beside = None if self.beside is None else self.beside.sheet
                sheet = filtered(replace(sheet, options=how.options), beside)
            if self.holds:
                outcome = self.fish = fish_from_sheet(sheet, how.wanted)
        except InputError as refusal:
            outcome = refusal
        self.sheet = sheet
        self.was_refused = isinstance(outcome, InputError)
        self.description = None
        if sheet is not None and self.given is not None:
            self.description = describe_sheet(sheet, how.wanted, outcome)
        if isinstance(outcome, InputError):
            raise outcome

    def _whole_table(self, how: HowRead) -> Sheet:
        """It is parsed again only if an option changes how, and not for each change of role."""
        options = replace(how.options, where={})
        bare = HowRead(how.version, replace(options, columns={}), Wanted())
        if self._unfiltered is None or self._unfiltered[0] != bare:
            self._unfiltered = None
            self._unfiltered = (bare, self._open(options, how.wanted))
        sheet = self._unfiltered[1]
        return sheet if sheet.is_datras else replace(sheet, options=options)

    def _open(self, options: FileOptions, wanted: Wanted) -> Sheet:
        if self.holds:
            return open_table(self.source(), options, wanted)
        return self.open_other(self.source(), options)

    def key_sample(self, source: Any, settings: Settings) -> Fish:
        """Another sample, read and filtered as this one is."""
        return open_key(source, self.options(settings), self.readers(settings))

    def filter_fields(self, settings: Settings) -> list[Field]:
        slots = [self] if self.beside is None else [self, self.beside]
        tables = [slot._unfiltered[1] for slot in slots if slot._unfiltered]
        return filter_fields(self.filter_key, self.filters(settings), tables)

    def main_fields(self) -> list[Field]:
        fields = [
            upload(f"{self.key}.file", self.label, self.help),
            button(
                f"save.{self.key}.template", "Download a template", row=self.key, about=self.label
            ),
        ]
        if self.given is not None:
            fields.append(
                button(f"{self.key}.example", "Back to the example", row=self.key, about=self.label)
            )
        return fields

    def option_fields(self, settings: Settings, title: str = file_options.GROUP) -> list[Field]:
        how_to_paste = "Copy them from a spreadsheet, with their headings."
        fields = [Field("paste", f"{self.key}.paste", "Or paste cells", how_to_paste)]
        columns = UNAIDED | {NO_COLUMN: "There is none"} | {name: name for name in self.headers}
        for role, words in self.roles.items():
            key = f"{self.key}.{role}"
            chosen = settings.get(key) or ""  # Several columns may identify a fish.
            choices = columns | {chosen: columns.get(chosen, chosen)}
            fields.append(select(key, f"Column for {words}", "", choices))
        if self._takes_readers:
            fields.append(control(READER_COLUMNS, key=f"{self.key}.{READERS}"))
        if settings.get(f"{self.key}.{IGNORE}"):
            fields.append(text(f"{self.key}.{IGNORE}", "Columns not used", ""))
        for option in TABLE_OPTIONS:
            has_no_use = option is WEIGHT_UNIT and "landed_weight" not in self.roles
            if not has_no_use and (self.holds or option not in CELL_OPTIONS):
                fields.append(self._control(option))
        filters = self.filter_fields(settings) if self.holds else []
        return [*filters, *fold(title, *fields)]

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
        words = as_flags(values)
        for header, kept in self.filters(settings).items():
            for value in kept:
                words += as_flags({WHERE: {header: value}})
        return words
