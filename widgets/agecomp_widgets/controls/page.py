"""What belongs to the whole page: its styles, its address, and whether the kernel still answers."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from agecomp_widgets.assets import static


class Page(anywidget.AnyWidget):
    """`query` is kept in the address bar under Voilà, so that a reload restores it."""

    _esm = static("page.js")
    _css = static("style.css")
    query = traitlets.Unicode().tag(sync=True)
    has_files = traitlets.Bool(False).tag(sync=True)  # Then it asks before a reload.
    opened = traitlets.Bool(False).tag(sync=True)

    follows_links = traitlets.Bool(False).tag(sync=True)  # To notebooks, within this page.

    def __init__(
        self,
        on_open: Callable[[str], None] | None = None,
        on_link: Callable[[str], None] | None = None,
    ) -> None:
        super().__init__(opened=on_open is None, follows_links=on_link is not None)
        self._on_link = on_link
        self._on_open = on_open
        self.on_msg(self._received)

    def _received(self, _: Any, message: Any, buffers: list[memoryview]) -> None:
        has_query = isinstance(message, dict) and "query" in message
        if has_query and self._on_open and not self.opened:
            self._on_open(str(message["query"]))
            self.opened = True
        if isinstance(message, dict) and "notebook" in message and self._on_link:
            self._on_link(str(message["notebook"]))
        self.send({"alive": True})
