"""Standard error: notes, refusals and the progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from agecomp.progress import watch

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 0.5


def printable(text: str) -> str:
    """A file's text must not be able to drive the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


class _Bar:
    """Appears only in a terminal, and only once the work has proved slow."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._progress: Progress | None = None

    def show(self, done: float | None) -> None:
        is_slow = time.monotonic() - self._started > QUIET_SECONDS
        if self._progress is None and is_slow and sys.stderr.isatty():
            self._progress = _start_drawing()
        if self._progress is not None and done is not None:
            self._progress.update(self._progress.task_ids[0], total=1, completed=done)

    def hide(self) -> None:
        if self._progress is not None:
            self._progress.stop()
        self._progress = None


def _start_drawing() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    progress = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    progress.add_task("Working (Ctrl+C stops)", total=None)
    progress.start()
    return progress


_current_bar: ContextVar[_Bar | None] = ContextVar("current_bar", default=None)


@contextmanager
def progress_bar() -> Iterator[None]:
    bar = _Bar()
    token = _current_bar.set(bar)
    try:
        with watch(bar.show):
            yield
    finally:
        bar.hide()
        _current_bar.reset(token)


def hide_progress() -> None:
    """Clear the bar away before a result is printed."""
    bar = _current_bar.get()
    if bar is not None:
        bar.hide()
