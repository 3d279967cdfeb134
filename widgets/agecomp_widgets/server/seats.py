"""Seats: a kernel for each open page, warm ones for the seats still free, and none left behind."""

import asyncio
import os
import time
from typing import Any

DASHBOARD = "dashboard.ipynb"
GRACE = 45.0  # Seconds that a kernel waits for its page to come back after a lost connection.
FIRST_GRACE = 120.0  # And for a slow browser to connect at all.
QUIET = 4.0  # Warming a kernel waits this long, so as not to slow a page that is loading.


class Seats:
    """Voilà's pool refills behind every visitor, which would double a full room's memory.

    So the pool's size is set here: what the free seats need, warmed a few at a time.
    """

    def __init__(self, manager: Any, seats: int, warm: int) -> None:
        self.manager, self.seats, self.warm = manager, seats, warm
        self.arriving = 0
        self._quiet_until = 0.0
        self._last_seen: dict[str, float] = {}
        self._taken: set[str] = set()

    @property
    def _pool(self) -> list[asyncio.Task[Any]]:
        return self.manager._pools.setdefault(DASHBOARD, [])

    @property
    def ready(self) -> int:
        """How many kernels have run the dashboard, and wait for a visitor."""
        return sum(_started(task) and task.result()["task"].done() for task in self._pool)

    @property
    def taken(self) -> int:
        self._taken &= set(self.manager.list_kernel_ids())
        return len(self._taken) + self.arriving

    def take(self, kernel_id: str) -> None:
        self._taken.add(kernel_id)
        self._quiet_until = time.monotonic() + QUIET
        self._last_seen[kernel_id] = time.monotonic() + FIRST_GRACE - GRACE

    async def tend(self) -> None:
        now = time.monotonic()
        for kernel_id in list(self._taken & set(self.manager.list_kernel_ids())):
            if self.manager._kernel_connections.get(kernel_id):
                self._last_seen[kernel_id] = now
            elif now - self._last_seen[kernel_id] > GRACE:
                await self.manager.shutdown_kernel(kernel_id, now=True)
        self._last_seen = {
            kernel: seen for kernel, seen in self._last_seen.items() if kernel in self._taken
        }
        if now > self._quiet_until and not self.arriving:
            await self._size_pool()

    async def _size_pool(self) -> None:
        pool = self._pool
        pool[:] = [task for task in pool if _started(task) or not task.done()]
        wanted = max(min(self.warm, self.seats - self.taken), 1)
        if len(pool) > wanted and self.ready == len(pool):  # A lesson has taken the seat.
            await self.manager.shutdown_kernel(pool[-1].result()["kernel_id"], now=True)
        elif len(pool) < wanted and len(pool) - self.ready < max(
            (os.cpu_count() or 2) - bool(self.taken), 1
        ):
            settings = self.manager.kernel_pools_config[DASHBOARD]
            settings["pool_size"] = len(pool) + 1
            self.manager.fill_if_needed(delay=0, notebook_name=DASHBOARD)
            settings["pool_size"] = 0


def _started(task: asyncio.Task[Any]) -> bool:
    return task.done() and not task.cancelled() and task.exception() is None
