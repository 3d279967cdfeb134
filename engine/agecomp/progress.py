"""Progress and cancelling, for any work however deep in the engine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watch(callback: Watcher) -> Iterator[None]:
    """Call `callback` often while agecomp works in this block.

    It gets the share done, or None where that is unknown. It may raise `Cancelled`.
    """
    token = _watcher.set(callback)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(done: float | None = None) -> None:
    callback = _watcher.get()
    if callback is not None:
        callback(done)
