"""How many pages the operating system lets one server keep open."""

import sys
from contextlib import suppress
from typing import NamedTuple

WINDOWS_SOCKETS = 512  # All that Python's select() can watch there.
SOCKETS_A_PAGE = 3  # The page's own, and two to its kernel.
SPARE_SOCKETS = 200  # For pages that are loading, which open six each.
SPARE_FILES = 90  # For the server itself, pages that are loading and kernels that are starting.


class Capacity(NamedTuple):
    pages: int
    why: str  # Completes "..., because".
    advice: str


def make_room(pages: int) -> Capacity:
    """Raise the limit on open files as far as these pages need, or as far as is allowed."""
    if sys.platform == "win32":
        return Capacity(
            pages=(WINDOWS_SOCKETS - SPARE_SOCKETS) // SOCKETS_A_PAGE,
            why=f"Python on Windows can watch only {WINDOWS_SOCKETS} connections",
            advice="Share the room between two servers, on different ports.",
        )
    # Each of ZeroMQ's two sockets comes with one more file on Linux, and two elsewhere.
    files_a_page = 5 if sys.platform == "linux" else 7
    allowed = _raise_file_limit(10 * SPARE_FILES + 2 * files_a_page * pages)
    return Capacity(
        pages=max((allowed - SPARE_FILES) // files_a_page, 0),
        why=f"this computer lets agecomp open only {allowed} files at once",
        advice='An administrator can raise that limit, which "ulimit -Hn" shows.',
    )


def _raise_file_limit(wanted: int) -> int:
    """Return the limit that is then in force. macOS starts at 256."""
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return wanted
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    # macOS may call its hard limit unlimited, and still refuse a high one.
    while wanted > soft:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return wanted
        wanted = wanted * 3 // 4
    return soft
