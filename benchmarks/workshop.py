"""A room of 30: each moves a slider every 3 to 7 seconds while one runs a long simulation.

Usage: workshop.py [MINUTES]. Three visitors use Chromium, on this same machine.
"""

import json
import random
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from statistics import median, quantiles
from typing import Any

from pages import MOVE, Kernel, Screen, chromium, dashboard, megabytes

import numpy as np

import agecomp

SEATS, IN_CHROMIUM = 30, 3


class Visitor:
    """Sends what the page would. Each has its own N, so that another's result would show."""

    def __init__(self, server: Any, measured: int) -> None:
        self.kernel, self.measured, self.serial = Kernel(server), measured, 0
        self.seen: list[tuple[int, list[float]]] = []
        control = {"comm_id": uuid.uuid4().hex, "target_name": "jupyter.widget.control", "data": {}}
        self.kernel.send("comm_open", control, version="1.0.0")
        asked = self.kernel.send("comm_msg", control | {"data": {"method": "request_states"}})
        replies = [reply["content"].get("data", {}) for reply in self.kernel.replies(asked)]
        states = next(reply["states"] for reply in replies if "states" in reply)
        self.widgets = {comm: widget["state"] for comm, widget in states.items()}
        self.form = self._find(lambda state: "design.aged" in state.get("values", {}))
        self.chart = self._find(lambda state: state.get("words", {}).get("key") == "cv")
        self.edit("design.measured", measured)

    def _find(self, test: Callable[[dict[str, Any]], bool]) -> str:
        return next(comm for comm, state in self.widgets.items() if test(state))

    def _updates(self) -> Iterator[tuple[str, dict[str, Any]]]:
        while True:
            text = self.kernel.socket.recv()
            content = json.loads(text)["content"] if isinstance(text, str) else {}
            yield content.get("comm_id", ""), content.get("data", {}).get("state", {})

    def edit(self, key: str, value: Any, form: str = "") -> dict[str, Any]:
        """Wait for the address to change, which it does last, and give the CV chart's data."""
        self.serial += 1
        change = {"method": "update", "state": {"edits": {key: [value, self.serial]}}}
        self.kernel.send("comm_msg", {"comm_id": form or self.form, "data": change})
        data = {}
        for comm, state in self._updates():
            data = state.get("data", data) if comm == self.chart else data
            if "query" in state:
                break
        return data

    def move(self, stop: int) -> float:
        start, aged = time.perf_counter(), 10 * stop + 1
        self.seen.append((aged, self.edit("design.aged", aged)["sources"]["s4"]["y"]))
        return time.perf_counter() - start

    def simulate(self, until: float) -> int:
        """How many updates the simulation sent."""
        self.edit("view.page", "check", self._find(lambda s: "view.page" in s.get("values", {})))
        self.edit("check.replicates", 100_000)
        press = {"method": "custom", "content": {"key": "do.simulate"}}
        self.kernel.send("comm_msg", {"comm_id": self.form, "data": press})
        count, updates = 0, self._updates()
        while time.monotonic() < until:
            count += "After" in str(next(updates)[1].get("value"))
        return count

    def wrong_results(self) -> int:
        designs = ({"aged": aged, "measured": self.measured} for aged, _ in self.seen)
        tables = (agecomp.Scenario(design=design).precision().table for design in designs)
        return sum(
            not np.allclose(table["cv"][table["method"] == "alk"], cvs, rtol=1e-9)
            for table, (_, cvs) in zip(tables, self.seen, strict=True)
        )


def keep_moving(
    move: Callable[[int], float],
    until: float,
    seed: int,
    rest: Callable[[float], None] = time.sleep,
) -> list[float]:
    dice, times = random.Random(seed), []
    while time.monotonic() < until:
        rest(dice.uniform(3, 7))
        times.append(move(15 + len(times) * 7 % 30))
    return times


def in_chromium(server: Any, until: float, seed: int) -> list[float]:
    with chromium() as browser, Screen(browser, server.address()) as screen:
        return keep_moving(lambda stop: screen.page.evaluate(MOVE, stop), until, seed)


def listening(visitor: Visitor) -> Callable[[float], None]:
    """Rest with the socket attended, so that it answers the server's pings."""
    import websocket

    def rest(seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            visitor.kernel.socket.settimeout(left)
            with suppress(websocket.WebSocketTimeoutException):
                visitor.kernel.socket.recv_data(control_frame=True)
        visitor.kernel.socket.settimeout(120)

    return rest


def alone() -> tuple[float, float]:
    with dashboard() as server:
        page = in_chromium(server, time.monotonic() + 35, 0)
        visitor = Visitor(server, 2001)
        socket = keep_moving(visitor.move, time.monotonic() + 45, 0, listening(visitor))
    return median(socket), median(page)


def over_the_socket(server: Any, until: float, seat: int) -> tuple[Visitor, list[float]]:
    visitor = Visitor(server, 2001 + seat)
    return visitor, keep_moving(visitor.move, until, seat, listening(visitor))


def main(minutes: float) -> None:
    lone, start = alone(), time.monotonic()
    with dashboard("--workshop", SEATS, seconds=600) as server, ThreadPoolExecutor(SEATS) as room:
        print(f"{SEATS} seats were warm in {time.monotonic() - start:.0f} s", flush=True)
        until = time.monotonic() + 60 * minutes
        simulation = room.submit(Visitor(server, 3000).simulate, until)
        pages = [room.submit(in_chromium, server, until, seat) for seat in range(IN_CHROMIUM)]
        sockets = [
            room.submit(over_the_socket, server, until, seat)
            for seat in range(IN_CHROMIUM + 1, SEATS)
        ]
        for _ in range(5):
            time.sleep(60 * minutes / 5 - 1)
            used, own = megabytes(server), server.process.memory_info().rss / 1e6
            print(
                f"{len(used)} kernels: median {median(used):.1f} MB, most {max(used):.1f}; server"
                f" {own:.0f}",
                flush=True,
            )
        visitors, moves = zip(*(future.result() for future in sockets), strict=True)
        crowded = {"websocket": moves, "Chromium": [page.result() for page in pages]}
        print(f"The simulation sent {simulation.result()} updates")
    for (name, groups), usual in zip(crowded.items(), lone, strict=True):
        times = [seconds for group in groups for seconds in group]
        print(
            f"{name}: {len(times)} moves, median {median(times):.3f} s, 95% within"
            f" {quantiles(times, n=20)[-1]:.2f}; alone {usual:.3f}; ratio"
            f" {median(times) / usual:.2f}"
        )
    print(f"Results that were not the visitor's own: {sum(v.wrong_results() for v in visitors)}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10)
