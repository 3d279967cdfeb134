"""Seats: a kernel for each open page, warm ones for the seats still free, and none left behind."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import psutil

from agecomp_widgets.server.pool import Pool

HELD_FOR = 600.0  # Seconds that a kernel waits for its page to come back after a lost connection.
GRACE = 45.0  # Or this long, if someone is waiting for a seat.
FIRST_GRACE = 120.0  # For a slow browser to connect at all.
TO_DECIDE = 120.0  # For a user to say whether to leave a page that has files.
QUIET = 4.0  # Warming a kernel waits this long, so as not to slow a page that is loading.
SEAT_BYTES = 250_000_000  # What a kernel usually takes.
LEAST_FREE_BYTES = 300_000_000  # With less, the computer would soon crawl for everyone.
REASONS_KEPT = 1000

# Why a page lost its kernel. page.js has the words for each.
AWAY = "away"
DIED = "died"
TOO_LARGE = "memory"


@dataclass(eq=False)
class OpenPage:
    person: str  # Pages with one cookie are one person's.
    is_lesson: bool
    kernel_id: str = ""  # Empty while the page is being made.
    last_heard: float = 0.0
    has_connected: bool = False
    may_leave_until: float = 0.0


class Seats:
    """A seat holds one person's dashboard and one lesson.

    Attributes
    ----------
    manager
        Voilà's kernel manager, over `kernels.Kernels`.
    total
        The seats in the room.
    to_warm
        The most kernels that wait for visitors.
    most_pages
        That the operating system has room for.
    most_bytes
        A kernel that takes more memory is stopped. 0 sets no limit.
    """

    def __init__(
        self, manager: Any, total: int, to_warm: int, most_pages: int, most_bytes: int = 0
    ) -> None:
        self.manager = manager
        self.total = total
        self.to_warm = to_warm
        self.most_pages = most_pages
        self.most_bytes = most_bytes
        self.pool = Pool(manager)
        self._pages: list[OpenPage] = []
        self._reasons: dict[str, str] = {}
        self._quiet_until = 0.0

    @property
    def taken(self) -> int:
        return _seats_for(self._open_pages())

    def has_room_for(self, page: OpenPage) -> bool:
        now = time.monotonic()
        staying = [
            other
            for other in self._open_pages()
            if other.person != page.person or now > other.may_leave_until
        ]
        pages = [*staying, page]
        # Someone else's reload may have overfilled the room for a moment.
        return _seats_for(pages) <= max(self.total, self.taken) and len(pages) <= self.most_pages

    def may_leave(self, kernel_id: str) -> None:
        """A page with files keeps its kernel until it has gone, which is after its reload comes."""
        for page in self._open_pages():
            if page.kernel_id == kernel_id:
                page.may_leave_until = time.monotonic() + TO_DECIDE

    async def make_room_for(self, page: OpenPage) -> None:
        """Free the seat that has been empty the longest, or first the person's own lost page."""
        now = time.monotonic()
        lost = [
            other
            for other in self._open_pages()
            if other.has_connected and not self.manager.is_connected(other.kernel_id)
        ]
        own = [other for other in lost if other.person == page.person]
        long_lost = [other for other in lost if now - other.last_heard > GRACE]
        if own or long_lost:
            await self._stop(min(own or long_lost, key=lambda other: other.last_heard), AWAY)

    @contextmanager
    def arriving(self, page: OpenPage) -> Iterator[None]:
        """Hold a seat for a page until it has been handed a kernel, or has failed."""
        for other in self._pages:
            if other.person == page.person:
                other.may_leave_until = 0.0
        self._pages.append(page)
        try:
            yield
        finally:
            if not page.kernel_id:
                self._pages.remove(page)

    def hand_over(self, page: OpenPage, kernel_id: str) -> None:
        page.kernel_id = kernel_id
        page.last_heard = time.monotonic()
        self._quiet_until = page.last_heard + QUIET

    def why_lost(self, kernel_id: str) -> str:
        """Why this kernel's page has lost it, or "" if it has not. "restart" if it is unknown."""
        if any(page.kernel_id == kernel_id for page in self._open_pages()):
            return ""
        return self._reasons.get(kernel_id, "restart")

    async def tend(self) -> None:
        """Stop the kernels that are abandoned, dead or too large, and warm others. Call often."""
        now = time.monotonic()
        await self.pool.drop_the_dead()
        for page in self._with_kernels():
            if reason := self._reason_to_stop(page, now):
                await self._stop(page, reason)
        await self._stop_the_largest_if_need_be()
        is_arriving = any(not page.kernel_id for page in self._open_pages())
        if now > self._quiet_until and not is_arriving:
            # Even a full room keeps one, for the next page to be reloaded.
            wanted = max(min(self.to_warm, self.total - self.taken), 1)
            await self.pool.move_towards(wanted, has_visitors=self.taken > 0)

    def _open_pages(self) -> list[OpenPage]:
        """A page that is closed stops its own kernel."""
        self._pages = [
            page for page in self._pages if not page.kernel_id or page.kernel_id in self.manager
        ]
        return list(self._pages)

    def _with_kernels(self) -> list[OpenPage]:
        return [page for page in self._open_pages() if page.kernel_id]

    def _reason_to_stop(self, page: OpenPage, now: float) -> str:
        if page.kernel_id not in self.manager:
            return ""
        if self.manager.has_died(page.kernel_id):
            return DIED
        if self.manager.is_connected(page.kernel_id):
            page.has_connected = True
            page.last_heard = now
        patience = HELD_FOR if page.has_connected else FIRST_GRACE
        return AWAY if now - page.last_heard > patience else ""

    async def _stop_the_largest_if_need_be(self) -> None:
        sizes = {page: self.manager.memory_of(page.kernel_id) for page in self._with_kernels()}
        if not (sizes and self.most_bytes):
            return
        largest = max(sizes, key=sizes.__getitem__)
        most = self.most_bytes
        if sizes[largest] > 2 * SEAT_BYTES and psutil.virtual_memory().available < LEAST_FREE_BYTES:
            most = 0
        if sizes[largest] > most:
            await self._stop(largest, TOO_LARGE)

    async def _stop(self, page: OpenPage, reason: str) -> None:
        if page not in self._open_pages():
            return
        self._pages.remove(page)
        self._reasons[page.kernel_id] = reason
        if len(self._reasons) > REASONS_KEPT:
            del self._reasons[next(iter(self._reasons))]
        await self.manager.shutdown_kernel(page.kernel_id, now=True)


def _seats_for(pages: list[OpenPage]) -> int:
    dashboards = Counter(page.person for page in pages if not page.is_lesson)
    lessons = Counter(page.person for page in pages if page.is_lesson)
    return (dashboards | lessons).total()  # For each person, the larger of their two counts.
