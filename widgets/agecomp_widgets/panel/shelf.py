"""A visitor's files, kept so that any tab can use them, and an upload replaces none."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from agecomp import limits
from agecomp.errors import InputError
from agecomp.wording import free_name
from agecomp_widgets.controls.fields import Field, chip, fold
from agecomp_widgets.controls.form import Upload

MOST_FILES = 20
MOST_BYTES = 2 * limits.UPLOAD_BYTES  # A room's visitors share one laptop's memory.
FORGET = "forget."


class Shelf:
    """Files that came together, as a DATRAS set may, stay together under one name."""

    def __init__(self, on_change: Callable[[], None] = lambda: None) -> None:
        self._files: dict[str, list[Upload]] = {}
        self._on_change = on_change

    def add(self, files: list[Upload]) -> None:
        """When it is full the oldest go, though a tab that is using one keeps it."""
        contents = [(file.name, file.data) for file in files]
        for kept in self._files.values():
            if [(file.name, file.data) for file in kept] == contents:
                return
        name = free_name(", ".join(file.name for file in files), self._files)
        self._files[name] = files
        while len(self._files) > MOST_FILES or self._bytes() > MOST_BYTES:
            del self._files[next(iter(self._files))]
        self._on_change()

    def get(self, name: object) -> list[Upload]:
        if not isinstance(name, str) or name not in self._files:
            raise InputError("That file is no longer in your list. Load it again.")
        return self._files[name]

    def forget(self, key: str) -> None:
        """`key` is that of its chip among the `fields`."""
        self._files.pop(key.removeprefix(FORGET), None)
        self._on_change()

    def offered_in(self, fields: Sequence[Field]) -> list[Field]:
        """Every upload control also gets a menu of these files."""
        if not self._files:
            return list(fields)
        options = {"": "Or one of your files…"} | {name: name for name in self._files}
        return [
            replace(each, options=options) if each.kind == "upload" else each for each in fields
        ]

    def fields(self) -> list[Field]:
        """The list itself, for the page's header."""
        if not self._files:
            return []
        chips = [chip(FORGET + name, name) for name in self._files]
        advice = (
            f"Each tab offers these under its upload button. The last {MOST_FILES} are kept, up to"
            f" {MOST_BYTES // 10**6} MB, until the page is reloaded or closed."
        )
        listed = [*chips, Field("remark", "advice", "", advice)]
        return fold("Your files", *(replace(each, row="files") for each in listed))

    def _bytes(self) -> int:
        return sum(len(file.data) for files in self._files.values() for file in files)
