"""What one visitor's work may take of a computer that a room shares.

The server puts its limits in each kernel's environment. A notebook has none.
"""

import os
import time

import psutil

from agecomp.errors import InputError

MINUTES_VARIABLE = "AGECOMP_JOB_MINUTES"
MEGABYTES_VARIABLE = "AGECOMP_SEAT_MEGABYTES"
LEAST_GROWTH = 50_000_000  # Bytes. Memory that an earlier job left behind is not this one's fault.
_ELSEWHERE = "or run it on your own computer."


class Allowance:
    """For one job, from now."""

    def __init__(self) -> None:
        self._minutes = float(os.environ.get(MINUTES_VARIABLE) or 0)
        self._megabytes = float(os.environ.get(MEGABYTES_VARIABLE) or 0)
        self._started = time.monotonic()
        self._first_bytes = _bytes_in_use() if self._megabytes else 0

    def check(self) -> None:
        if self._minutes and time.monotonic() - self._started > 60 * self._minutes:
            raise InputError(
                f"This was stopped at the {self._minutes:g}-minute limit of a shared server. Ask"
                f" for fewer replicates or groups, {_ELSEWHERE}"
            )
        most_bytes = max(self._megabytes * 1e6, self._first_bytes + LEAST_GROWTH)
        if self._megabytes and _bytes_in_use() > most_bytes:
            raise InputError(
                f"This was stopped at the {self._megabytes:,.0f} MB of memory that a seat has on a"
                f" shared server. Use fewer rows, columns or groups, {_ELSEWHERE}"
            )


def _bytes_in_use() -> int:
    return psutil.Process().memory_info().rss
