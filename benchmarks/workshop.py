"""A room of 30: each moves a slider every 3 to 7 seconds while one runs a long simulation.

Usage: workshop.py [MINUTES]. Three visitors use Chromium, on this same machine. The server may open
only 256 files, and cannot raise that. On the way every connection is cut, and one kernel is killed.
"""

import json
import random
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain
from statistics import median, quantiles
from typing import Any

from pages import (
    DRAWN,
    Kernel,
    Screen,
    Served,
    chromium,
    dashboard,
    megabytes,
    move_slider,
    visiting,
)
from serving import fetch, with_open_files
from wifi import Wifi

import numpy as np
import websocket
from playwright.sync_api import expect

import agecomp
from agecomp_widgets.tabs.design.state import opening_scenario

SEATS = 30
IN_CHROMIUM = 3
OPEN_FILES = 256
SECONDS_CUT = (20, 90, 5)  # For the visitors in Chromium. The others take these in turn.

State = dict[str, Any]  # A widget's traits, or those of them that changed.


class Visitor:
    """Sends what the page would. Each has its own N, so that another's result would show."""

    def __init__(self, server: Served, measured: int) -> None:
        self.kernel = Kernel(server)
        self.measured = measured
        self.serial = 0
        self.times: list[float] = []
        self.seen: list[tuple[int, list[float]]] = []  # Each n, and the CVs that came back.
        self.widgets = self._ask_for_widgets()
        self.chart = self._find(lambda state: state.get("words", {}).get("key") == "cv")
        self.edit("design.measured", measured)

    def _ask_for_widgets(self) -> dict[str, State]:
        """Every widget, by the id of its channel."""
        control = {"comm_id": uuid.uuid4().hex, "target_name": "jupyter.widget.control", "data": {}}
        self.kernel.send("comm_open", control, version="1.0.0")
        asked = self.kernel.send("comm_msg", control | {"data": {"method": "request_states"}})
        replies = [reply["content"].get("data", {}) for reply in self.kernel.replies(asked)]
        states = next(reply["states"] for reply in replies if "states" in reply)
        return {channel: widget["state"] for channel, widget in states.items()}

    def _find(self, test: Callable[[State], bool]) -> str:
        return next(channel for channel, state in self.widgets.items() if test(state))

    def _form_with(self, key: str) -> str:
        return self._find(lambda state: key in state.get("values", {}))

    def _updates(self) -> Iterator[tuple[str, State]]:
        for message in self.kernel.messages():
            content = message["content"]
            yield content.get("comm_id", ""), content.get("data", {}).get("state", {})

    def edit(self, key: str, value: Any, beside: str = "design.aged") -> State:
        """Set a control of the form that opens with `beside`, and return the CV chart's data."""
        self.serial += 1
        change = {"method": "update", "state": {"edits": {key: [value, self.serial]}}}
        self.kernel.send("comm_msg", {"comm_id": self._form_with(beside), "data": change})
        data = {}
        for channel, state in self._updates():
            if channel == self.chart and "data" in state:
                data = state["data"]
            if "query" in state:  # The address is the last thing to change.
                break
        return data

    def move(self, stop: int) -> float:
        """Set n, and return the seconds until the answer."""
        start = time.perf_counter()
        aged = 10 * stop + 1
        data = self.edit("design.aged", aged)
        series = data["sources"].values()
        [cvs] = [each["y"] for each in series if "Stabilised" in "".join(each["tip"][:1])]
        self.seen.append((aged, cvs))
        return time.perf_counter() - start

    def rest(self, seconds: float) -> None:
        """Wait with the socket attended, so that it answers the server's pings."""
        socket = self.kernel.socket
        usual_timeout = socket.gettimeout()
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            socket.settimeout(left)
            with suppress(websocket.WebSocketTimeoutException):
                socket.recv_data(control_frame=True)
        socket.settimeout(usual_timeout)

    def lose_connection(self, seconds: float) -> None:
        """Its N is not sent again, so its later results are right only if its kernel was kept."""
        self.kernel.socket.shutdown()
        time.sleep(seconds)
        self.kernel.connect()

    def simulate(self, until: float) -> int:
        """Run a long simulation, and return how many updates it sent."""
        self.edit("view.page", "check", beside="view.page")
        self.edit("check.replicates", 100_000)
        press = {"method": "custom", "content": {"key": "do.simulate"}}
        self.kernel.send("comm_msg", {"comm_id": self._form_with("design.aged"), "data": press})
        count = 0
        for _, state in self._updates():
            if "After" in str(state.get("value")):
                count += 1
            if time.monotonic() >= until:
                break
        return count

    def wrong_results(self) -> int:
        wrong = 0
        opening = opening_scenario().model_dump()
        for aged, cvs in self.seen:
            design = opening["design"] | {"aged": aged, "measured": self.measured}
            table = agecomp.Scenario(**opening | {"design": design}).precision().table
            if not np.allclose(table["cv"][table["method"] == "stabilised"], cvs, rtol=1e-9):
                wrong += 1
        return wrong


def keep_moving(
    move: Callable[[int], float],
    rest: Callable[[float], None],
    until: float,
    seed: int,
    moved: int = 0,
) -> list[float]:
    """The seconds that each move took. `moved` counts the visitor's earlier moves."""
    dice = random.Random(seed)
    times: list[float] = []
    while time.monotonic() < until:
        rest(dice.uniform(3, 7))
        stop = 15 + (moved + len(times)) * 7 % 30  # Visits 30 stops before it repeats one.
        times.append(move(stop))
    return times


def in_chromium(server: Served, until: float, seat: int) -> list[float]:
    with chromium() as browser, visiting(browser, server.address()) as screen:
        return keep_moving(lambda stop: move_slider(screen, stop), time.sleep, until, seat)


def in_chromium_with_mishaps(server: Served, until: float, seat: int) -> list[float]:
    """Each loses its wifi in the middle of an edit. Then the first has its kernel killed."""
    with Wifi(server) as wifi, chromium() as browser, visiting(browser, wifi.address()) as screen:

        def work(until: float, moved: int = 0) -> list[float]:
            return keep_moving(partial(move_slider, screen), time.sleep, until, seat, moved)

        times = work((2 * time.monotonic() + until) / 3)
        kernel_id = _kernel_of(screen)
        wifi.go_down()
        screen.box("design.measured").fill("4321")
        screen.box("design.measured").press("Enter")
        screen.page.wait_for_timeout(1000 * SECONDS_CUT[seat])
        wifi.come_back()
        start = time.monotonic()
        screen.page.wait_for_url(lambda address: _measured(address) == 4321)
        print(
            f"After {SECONDS_CUT[seat]} s offline, the lost edit was answered in"
            f" {time.monotonic() - start:.0f} s; same kernel: {_kernel_of(screen) == kernel_id}",
            flush=True,
        )
        if seat == 0:
            [kernel] = [each for each in server.kernels() if kernel_id in " ".join(each.cmdline())]
            kernel.kill()
            start = time.monotonic()
            screen.wait_for("#ac-reopened")
            screen.wait_for(DRAWN)
            expect(screen.box("design.measured")).to_have_value("4321")
            print(f"A killed kernel's page had its design back in {time.monotonic() - start:.0f} s")
        times += work(until, len(times))
        screen.faults.clear()  # Voilà's scripts complain of the lost connection.
        return times


def _kernel_of(screen: Screen) -> str:
    return json.loads(screen.page.locator("#jupyter-config-data").text_content())["kernelId"]


def _measured(address: str) -> int:
    return agecomp.Scenario.from_link(address).design.measured if "scenario=" in address else 0


def over_the_socket(server: Served, until: float, seat: int, seconds_cut: float = 0) -> Visitor:
    visitor = Visitor(server, measured=2001 + seat)
    if seconds_cut:
        halfway = (time.monotonic() + until) / 2
        visitor.times += keep_moving(visitor.move, visitor.rest, halfway, seat)
        visitor.lose_connection(seconds_cut)
    visitor.times += keep_moving(visitor.move, visitor.rest, until, seat, len(visitor.times))
    return visitor


def alone() -> tuple[float, float]:
    """A lone visitor's median seconds: over the websocket, and in Chromium."""
    with dashboard() as server:
        page_times = in_chromium(server, time.monotonic() + 35, seat=0)
        visitor = over_the_socket(server, time.monotonic() + 45, seat=0)
    return median(visitor.times), median(page_times)


def print_memory(server: Served) -> None:
    kernels = megabytes(server)
    own = server.process.memory_info().rss / 1e6
    print(
        f"{len(kernels)} kernels: median {median(kernels):.1f} MB, most {max(kernels):.1f};"
        f" server {own:.0f}, with {server.process.num_fds()} files open",
        flush=True,
    )


def print_times(name: str, by_visitor: list[list[float]], when_alone: float) -> None:
    times = list(chain.from_iterable(by_visitor))
    print(
        f"{name}: {len(times)} moves, median {median(times):.3f} s, 95% within"
        f" {quantiles(times, n=20)[-1]:.2f}; alone {when_alone:.3f}; ratio"
        f" {median(times) / when_alone:.2f}"
    )


def main(minutes: float) -> None:
    socket_alone, page_alone = alone()
    start = time.monotonic()
    flags = ("--workshop", SEATS, "--job-minutes", 2 * minutes)
    limited = dashboard(*flags, launcher=with_open_files(OPEN_FILES, OPEN_FILES), seconds=600)
    with limited as server, ThreadPoolExecutor(SEATS) as room:
        print(f"{SEATS} seats were warm in {time.monotonic() - start:.0f} s", flush=True)
        until = time.monotonic() + 60 * minutes
        simulation = room.submit(Visitor(server, measured=3000).simulate, until)
        pages = [
            room.submit(in_chromium_with_mishaps, server, until, seat)
            for seat in range(IN_CHROMIUM)
        ]
        other_seats = range(IN_CHROMIUM + 1, SEATS)
        sockets = [
            room.submit(over_the_socket, server, until, seat, SECONDS_CUT[seat % 3])
            for seat in other_seats
        ]
        for _ in range(5):
            time.sleep(60 * minutes / 5 - 1)
            print_memory(server)
        visitors = [future.result() for future in sockets]
        page_times = [future.result() for future in pages]
        print(f"The simulation sent {simulation.result()} updates")
        print(f"A visitor with no token got status {fetch(server.root).status}")
        print("The server said:", server.said.partition("seats are warm.")[2].strip() or "nothing")
    print_times("websocket", [visitor.times for visitor in visitors], socket_alone)
    print_times("Chromium", page_times, page_alone)
    wrong = sum(visitor.wrong_results() for visitor in visitors)
    print(f"Results that were not the visitor's own: {wrong}")


if __name__ == "__main__":
    main(minutes=float(sys.argv[1]) if len(sys.argv) > 1 else 10)
