"""The server's bookkeeping, with no server: tests/browser starts real ones."""

import asyncio
import os
import socket
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import psutil
import pytest
import typer

from agecomp_widgets.server import capacity, launch, network, tokens
from agecomp_widgets.server import seats as seating
from agecomp_widgets.server.lab import copy_lessons
from agecomp_widgets.server.network import between_slashes, own_address
from agecomp_widgets.server.pool import DASHBOARD
from agecomp_widgets.server.seats import FIRST_GRACE, GRACE, HELD_FOR, QUIET, OpenPage, Seats


def finished(result=None):
    return SimpleNamespace(
        done=lambda: True, cancelled=lambda: False, exception=lambda: None, result=lambda: result
    )


class Manager:
    """Stands in for Voilà's kernel manager. Its kernels warm at once."""

    def __init__(self):
        self.kernel_pools_config = {DASHBOARD: {"pool_size": 0}}
        self._pools = {DASHBOARD: []}
        self.connected = set()
        self.dead = set()
        self.memory = {}
        self.running = []
        self.started = 0

    def __contains__(self, kernel_id):
        return kernel_id in self.running

    def is_connected(self, kernel_id):
        return kernel_id in self.connected

    def has_died(self, kernel_id):
        return kernel_id in self.dead

    def memory_of(self, kernel_id):
        return self.memory.get(kernel_id, 200e6)

    def fill_if_needed(self, delay, notebook_name):
        pool = self._pools[notebook_name]
        while len(pool) < self.kernel_pools_config[notebook_name]["pool_size"]:
            self.started += 1
            kernel_id = f"kernel-{self.started}"
            self.running.append(kernel_id)
            pool.append(finished({"kernel_id": kernel_id, "task": finished()}))

    def hand_out(self):
        return self._pools[DASHBOARD].pop().result()["kernel_id"]

    async def shutdown_kernel(self, kernel_id, now):
        self.running.remove(kernel_id)
        pool = self._pools[DASHBOARD]
        pool[:] = [start for start in pool if start.result()["kernel_id"] != kernel_id]


@pytest.fixture
def seats(monkeypatch):
    """A warm room of three, on a clock that only `wait` moves."""
    room = Seats(Manager(), total=3, to_warm=3, most_pages=5, most_bytes=2e9)
    room.now = 1.0
    monkeypatch.setattr(seating, "time", SimpleNamespace(monotonic=lambda: room.now))
    monkeypatch.setattr(
        psutil, "virtual_memory", lambda: SimpleNamespace(available=room.free_bytes)
    )
    room.free_bytes = 8e9
    wait(room, 0)
    return room


def wait(seats, seconds):
    seats.now += seconds
    for _ in range(5):
        asyncio.run(seats.tend())


def seat(seats, person, is_lesson=False, connects=True):
    """Give the page's kernel, or None if there is no room."""
    page = OpenPage(person, is_lesson)
    if not seats.has_room_for(page):
        asyncio.run(seats.make_room_for(page))
    if not seats.has_room_for(page):
        return None
    with seats.arriving(page):
        if is_lesson:
            seats.manager.running.append(f"lesson-{len(seats.manager.running)}-{person}")
        seats.hand_over(page, seats.manager.running[-1] if is_lesson else seats.manager.hand_out())
    if connects:
        seats.manager.connected.add(page.kernel_id)
    wait(seats, QUIET + 1)
    return page.kernel_id


def test_only_free_seats_and_one_reload_are_kept_warm(seats):
    assert seats.pool.ready == 3
    for taken, warm in ((1, 2), (2, 1), (3, 1)):
        seat(seats, f"person {taken}")
        assert (seats.taken, seats.pool.ready) == (taken, warm)


def test_a_lesson_alone_takes_the_place_of_a_warm_kernel(seats):
    seat(seats, "ann", is_lesson=True)
    assert (seats.taken, seats.pool.ready) == (1, 2)


def test_a_seat_holds_a_dashboard_and_a_lesson_while_the_system_has_room(seats):
    assert all(seat(seats, person) for person in "abc")
    assert seat(seats, "a", is_lesson=True)
    assert seats.taken == 3
    assert not seat(seats, "a", is_lesson=True)
    assert not seat(seats, "a")
    assert not seat(seats, "d", is_lesson=True)
    assert seat(seats, "b", is_lesson=True)
    assert not seat(seats, "c", is_lesson=True)  # It would be the sixth page.


def test_a_page_that_never_connects_loses_its_seat(seats):
    seat(seats, "ann", connects=False)
    wait(seats, FIRST_GRACE - 10)
    assert seats.taken == 1
    wait(seats, 10)
    assert (seats.taken, seats.pool.ready) == (0, 3)


def test_a_seat_is_held_for_ten_minutes_after_its_connection_is_lost(seats):
    kernel_id = seat(seats, "ann")
    wait(seats, 3600)
    seats.manager.connected.clear()
    wait(seats, HELD_FOR - 1)
    assert (HELD_FOR, seats.why_lost(kernel_id)) == (600, "")
    wait(seats, 2)
    assert (seats.taken, seats.why_lost(kernel_id)) == (0, "away")
    assert seats.why_lost("from the last run") == "restart"


def test_someone_waiting_gets_the_seat_that_has_been_empty_longest(seats):
    kernels = [seat(seats, person) for person in "abc"]
    seats.manager.connected.remove(kernels[1])
    wait(seats, 5)
    seats.manager.connected.clear()  # The whole room's wifi fails.
    wait(seats, 20)
    assert not seat(seats, "d")
    wait(seats, GRACE)
    assert seat(seats, "d")
    assert [seats.why_lost(kernel_id) for kernel_id in kernels] == ["", "away", ""]


def test_a_person_takes_over_their_own_lost_page_at_once(seats):
    kernels = [seat(seats, person) for person in "abc"]
    seats.manager.connected.clear()
    assert seat(seats, "c")
    assert [seats.why_lost(kernel_id) for kernel_id in kernels] == ["", "", "away"]


def test_a_page_with_files_can_be_reloaded_in_a_full_room(seats):
    kernels = [seat(seats, person) for person in "abc"]
    for kernel_id in kernels[:2]:
        seats.may_leave(kernel_id)
    assert not seat(seats, "d")
    assert seat(seats, "a") and seat(seats, "b")
    assert not seat(seats, "a") and not seat(seats, "d")


def test_dead_kernels_are_replaced_whether_warm_or_in_use(seats):
    kernel_id = seat(seats, "ann")
    seats.manager.dead.update(seats.manager.running)
    wait(seats, 0)
    assert (seats.why_lost(kernel_id), seats.pool.ready) == ("died", 3)
    assert not seats.manager.dead.intersection(seats.manager.running)


@pytest.mark.parametrize(
    ("used", "free", "why"),
    [(1.9e9, 8e9, ""), (2.1e9, 8e9, "memory"), (9e8, 1e8, "memory"), (3e8, 1e8, "")],
)
def test_only_a_kernel_that_has_grown_is_stopped_for_memory(seats, used, free, why):
    modest, large = seat(seats, "a"), seat(seats, "b")
    seats.manager.memory[large] = used
    seats.free_bytes = free
    wait(seats, 1)
    assert (seats.why_lost(modest), seats.why_lost(large)) == ("", why)


def limit_files(monkeypatch, platform, hard, most_allowed):
    """A soft limit of 256. The result holds the one in force."""
    limit = SimpleNamespace(soft=256)

    def set_limit(_, limits):
        if limits[0] > most_allowed:
            raise ValueError("current limit exceeds maximum limit")
        limit.soft = limits[0]

    resource = Mock(RLIM_INFINITY=-1, getrlimit=lambda _: (limit.soft, hard), setrlimit=set_limit)
    monkeypatch.setitem(sys.modules, "resource", resource)
    monkeypatch.setattr(capacity, "sys", SimpleNamespace(platform=platform))
    return limit


def test_macos_has_its_limit_on_files_raised(monkeypatch, capsys):
    limit = limit_files(monkeypatch, "darwin", hard=-1, most_allowed=1500)
    seats, pages = launch._seats_that_fit(60)
    assert (seats, capsys.readouterr().out) == (60, "")
    assert pages >= 120 and 7 * pages < limit.soft <= 1500


@pytest.mark.parametrize(
    ("platform", "wanted", "fit", "why"),
    [("darwin", 30, 23, "256 files"), ("linux", 60, 33, "256 files"), ("win32", 150, 104, "512")],
)
def test_the_host_is_told_how_many_seats_fit(monkeypatch, capsys, platform, wanted, fit, why):
    limit_files(monkeypatch, platform, hard=256, most_allowed=256)
    assert launch._seats_that_fit(wanted) == (fit, fit)
    said = capsys.readouterr().out
    assert f"only {fit} of the {wanted} seats fit" in said and why in said


@pytest.mark.parametrize(
    ("adapters", "default", "chosen"),
    [
        ({"a": "169.254.0.7", "b": "172.17.0.1", "c": "192.168.1.20"}, "", "192.168.1.20"),
        ({"lo": "127.0.0.1", "a": "169.254.0.7", "b": "172.17.0.1"}, "", "172.17.0.1"),
        ({"Ethernet 2": "192.168.3.1", "Wi-Fi": "172.20.1.5"}, "172.20.1.5", "172.20.1.5"),
        ({"Ethernet 2": "192.168.56.1", "Wi-Fi": "192.168.0.5"}, "", "192.168.0.5"),
        ({"vboxnet0": "10.1.1.1", "utun3": "10.8.0.2", "en0": "10.0.0.9"}, "10.8.0.2", "10.0.0.9"),
        ({"lo": "127.0.0.1"}, "", "127.0.0.1"),
    ],
)
def test_the_address_shown_is_the_one_that_a_room_can_reach(monkeypatch, adapters, default, chosen):
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in {"unplugged": "10.0.0.5", **adapters}.items()
    }
    states = {name: SimpleNamespace(isup=name in adapters) for name in entries}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(network, "_address_of_default_route", lambda: default)
    assert own_address() == chosen


@pytest.mark.parametrize(
    "address", ["http://10.0.0.5", "10.0.0.5:80", "10.0.5", "0.0.0.0", "", "a/b"]
)
def test_an_address_that_is_no_host_is_refused(address):
    with pytest.raises(typer.BadParameter, match="such as 192"):
        launch.launch(address=address)


def test_a_token_outlasts_a_restart_but_not_a_night(monkeypatch, tmp_path):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    first = tokens.KeptToken(8866).text
    assert tokens.KeptToken(8866).text == first != tokens.KeptToken(8867).text
    os.utime(tmp_path / "agecomp-token-8866", (0, 0))
    second = tokens.KeptToken(8866).text
    assert tokens.cookie_secret(second) != tokens.cookie_secret(first)
    (tmp_path / "agecomp-token-8866").write_text("")
    third = tokens.KeptToken(8866).text
    tokens.forget_token(8866)
    assert len(third) == 16 and tokens.KeptToken(8866).text != third


@pytest.mark.parametrize(
    ("given", "used"), [("", "/"), ("/", "/"), ("fish", "/fish/"), ("/user/ann/", "/user/ann/")]
)
def test_a_base_url_gets_its_slashes(given, used):
    assert between_slashes(given) == used


def test_copying_the_lessons_keeps_a_users_work(tmp_path):
    mine = tmp_path / "lesson-1-keys.ipynb"
    mine.write_text("my work")
    copy_lessons(tmp_path)
    assert mine.read_text() == "my work"
    assert (tmp_path / "lesson-2-lengths.ipynb").exists()
