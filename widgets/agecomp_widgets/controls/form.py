"""One widget that draws a list of controls.

A widget for each control would be a hundred models to load before the first chart. Native inputs
also take any typed value, so that a wrong one gets a message where a slider would clamp it.
"""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import anywidget
import traitlets

from agecomp import limits
from agecomp_widgets.assets import static
from agecomp_widgets.controls.fields import Field


@dataclass(frozen=True, eq=False, repr=False)
class Upload:
    """A file from the user's browser."""

    name: str
    data: bytes

    def open(self) -> io.BytesIO:
        stream = io.BytesIO(self.data)
        stream.name = self.name
        return stream


class Form(anywidget.AnyWidget):
    """Shows the fields that it is given, and calls back on each edit, press or file."""

    _esm = static("form.js")
    fields: Any = traitlets.List().tag(sync=True)
    values = traitlets.Dict().tag(sync=True)
    errors = traitlets.Dict().tag(sync=True)
    limit = traitlets.Int(limits.UPLOAD_BYTES).tag(sync=True)
    arrangement = traitlets.Unicode("column").tag(sync=True)
    # Each edited key, with its value and a rising serial number. As a trait, quick changes merge
    # until the kernel has answered, so a drag never builds a backlog.
    edits = traitlets.Dict().tag(sync=True, echo_update=False)
    seen = traitlets.Float(0).tag(sync=True)
    # How far the latest upload has come. The page shows that, and sends it again if it was cut off.
    received = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        on_edit: Callable[[Field, Any], None],
        on_press: Callable[[str, list[Upload]], None],
        arrangement: str = "column",
    ) -> None:
        super().__init__(arrangement=arrangement)
        self._on_edit = on_edit
        self._on_press = on_press
        self._shown: dict[str, Field] = {}
        self._serials: dict[str, float] = {}
        self._parts: list[tuple[str, bytearray]] = []
        self._view = ""
        self.observe(self._edited, "edits")
        self.on_msg(self._received)

    def show(
        self, fields: Sequence[Field], values: Mapping[str, Any], errors: Mapping[str, str]
    ) -> None:
        shown = {item.key: item for item in fields}
        with self.hold_sync():
            if list(shown.values()) != list(self._shown.values()):
                self._shown = shown
                self.fields = [item.describe() for item in fields]
            self.values = {key: values[key] for key in shown if key in values}
            self.errors = {key: message for key, message in errors.items() if key in shown}
            self.seen = max(self._serials.values(), default=0)

    def has(self, key: str) -> bool:
        return key in self._shown

    def download(self, name: str, data: bytes) -> None:
        """Save a file in the browser view whose button was just pressed."""
        self.send({"name": name, "view": self._view}, [data])

    def _edited(self, change: Any) -> None:
        edits = {key: edit for key, edit in change["new"].items() if _is_edit(edit)}
        oldest_first = sorted(edits, key=lambda key: edits[key][1])
        for key in oldest_first:
            value, serial = edits[key]
            if key in self._shown and serial > self._serials.get(key, 0):
                self._serials[key] = serial
                self._on_edit(self._shown[key], value)
            elif serial > self.seen:
                self.seen = serial

    def _received(self, _: Any, message: Any, buffers: list[memoryview]) -> None:
        """Files come in pieces, which keeps each message under every server's size limit.

        A message with no piece is the press of a button, or the end of its files.
        """
        if not isinstance(message, dict):
            return
        if isinstance(upload := message.get("upload"), int):
            so_far = 0 if message.get("first") else self._bytes_so_far()
            self.received = {"upload": upload, "bytes": so_far, "ended": not buffers}
        if str(message.get("key")) not in self._shown:
            return
        if message.get("first"):
            self._parts = []
        if buffers:
            self._add_piece(message, buffers[0])
            return
        files = [Upload(name, bytes(data)) for name, data in self._parts]
        self._parts = []
        self._view = str(message.get("view"))
        self._on_press(message["key"], files)

    def _bytes_so_far(self) -> int:
        return sum(len(data) for _, data in self._parts)

    def _add_piece(self, message: dict[str, Any], piece: memoryview) -> None:
        if self._bytes_so_far() + len(piece) > limits.UPLOAD_BYTES:
            self._parts = []
            self.errors = {**self.errors, message["key"]: "The file is too large."}
            return
        if message.get("start") or not self._parts:
            self._parts.append((str(message.get("name"))[:200], bytearray()))
        _, data = self._parts[-1]
        data.extend(piece)


def _is_edit(edit: Any) -> bool:
    """Whether the page sent a value and a serial number."""
    return isinstance(edit, list) and len(edit) == 2 and isinstance(edit[1], int | float)
