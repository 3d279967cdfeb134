"""Work that may be slow: it shows progress, can be cancelled, and leaves the page usable."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from IPython import get_ipython

from agecomp.errors import Cancelled
from agecomp.progress import watch
from agecomp_widgets.panel.allowance import Allowance

PATIENCE = 0.4  # Seconds. Work that ends sooner is shown at once, with no sign of a thread.
PROGRESS_EVERY = 0.25


def kernel_loop() -> asyncio.AbstractEventLoop | None:
    """The event loop of the Jupyter kernel that serves the page, if there is one.

    Any other running loop, such as a test's, serves no page and may never deliver an answer.
    """
    if getattr(get_ipython(), "kernel", None) is None:
        return None
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


_in_background: ContextVar["Job | None"] = ContextVar("job", default=None)


def show_meanwhile(show: Callable[..., None], so_far: Callable[[], tuple[Any, ...]]) -> None:
    """From within a job: call `show` on the page, with the part of the answer that is ready.

    `so_far` is not called if nobody could see it before the job ends.
    """
    job = _in_background.get()
    if job is not None:
        job.later(show, *so_far())


class Job:
    """Widgets are not thread-safe, so everything that the job says goes through the event loop."""

    def __init__(
        self,
        work: Callable[[], Any],
        on_end: Callable[[Any, BaseException | None], None],
        on_progress: Callable[[float | None], None],
    ) -> None:
        self._work = work
        self._on_end = on_end
        self._on_progress = on_progress
        self._loop: asyncio.AbstractEventLoop | None = None
        self._cancelled = False
        self._ended = False
        self._answer: Any = None
        self._error: BaseException | None = None
        self._share_done = 0.0
        self._allowance = Allowance()
        self._last_report = time.monotonic()

    def start(self, loop: asyncio.AbstractEventLoop | None) -> None:
        """Work in a thread that answers through `loop`. With no loop, finish before returning."""
        self._loop = loop
        if loop is None:
            self._run()
            self._end()
            return
        thread = threading.Thread(target=self._run, daemon=True)
        thread.start()
        thread.join(PATIENCE)
        if thread.is_alive():
            self._on_progress(None)
        else:
            self._end()

    def cancel(self) -> None:
        self._cancelled = True

    def later(self, action: Callable[..., None], *arguments: Any) -> None:
        """From the job's thread: run this on the page, unless the job is over by then."""

        def unless_over() -> None:
            if not (self._cancelled or self._ended):
                action(*arguments)

        if self._loop is not None:
            self._loop.call_soon_threadsafe(unless_over)

    def _run(self) -> None:
        if self._loop is not None:
            _in_background.set(self)  # In this thread alone.
        try:
            with watch(self._tick):
                self._answer = self._work()
        except Exception as error:
            self._error = error
        self.later(self._end)

    def _tick(self, done: float | None) -> None:
        if self._cancelled:
            raise Cancelled
        if done is not None:
            self._share_done = done
        if time.monotonic() - self._last_report > PROGRESS_EVERY:
            self._last_report = time.monotonic()
            self._allowance.check()
            self.later(self._on_progress, self._share_done or None)

    def _end(self) -> None:
        self._ended = True
        self._on_end(self._answer, self._error)
