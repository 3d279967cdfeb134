"""Kernels that have run the dashboard already, and wait for a visitor."""

import asyncio
import os
from typing import Any

DASHBOARD = "dashboard.ipynb"
MOST_STARTING = 3  # Kernels at once. Each has a dozen files open until it has run its notebook.

# Voilà's task that starts a kernel. It gives a "kernel_id", and a "task" that runs the notebook.
KernelStart = asyncio.Task[Any]


class Pool:
    """Voilà's pool refills behind every visitor, which would double a full room's memory.

    So its size is set here, and it is warmed a few kernels at a time. `manager` is Voilà's.
    """

    def __init__(self, manager: Any) -> None:
        self._manager = manager

    @property
    def ready(self) -> int:
        return sum(_is_warm(start) for start in self._starts)

    async def drop_the_dead(self) -> None:
        """So that no visitor is handed one."""
        dead = [start for start in self._starts if self._is_dead(start)]
        self._starts[:] = [start for start in self._starts if start not in dead]
        for start in dead:
            if not _has_failed(start) and start.result()["kernel_id"] in self._manager:
                await self._manager.shutdown_kernel(start.result()["kernel_id"], now=True)

    async def move_towards(self, size: int, has_visitors: bool) -> None:
        """By one kernel at most."""
        starts = self._starts
        warming = len(starts) - self.ready
        spare_cores = (os.cpu_count() or 2) - has_visitors
        if len(starts) > size and warming == 0:  # A lesson has taken the seat.
            await self._manager.shutdown_kernel(starts[-1].result()["kernel_id"], now=True)
        elif len(starts) < size and warming < min(max(spare_cores, 1), MOST_STARTING):
            self._warm_one_more()

    @property
    def _starts(self) -> list[KernelStart]:
        return self._manager._pools.setdefault(DASHBOARD, [])

    def _is_dead(self, start: KernelStart) -> bool:
        if not start.done():
            return False
        if _has_failed(start) or _has_failed(start.result()["task"]):
            return True
        kernel_id = start.result()["kernel_id"]
        return kernel_id not in self._manager or self._manager.has_died(kernel_id)

    def _warm_one_more(self) -> None:
        """The pool's size is otherwise 0, which keeps Voilà from filling it by itself."""
        settings = self._manager.kernel_pools_config[DASHBOARD]
        settings["pool_size"] = len(self._starts) + 1
        self._manager.fill_if_needed(delay=0, notebook_name=DASHBOARD)
        settings["pool_size"] = 0


def _has_failed(task: asyncio.Task[Any]) -> bool:
    return task.done() and (task.cancelled() or task.exception() is not None)


def _is_warm(start: KernelStart) -> bool:
    return start.done() and not _has_failed(start) and start.result()["task"].done()
