"""Each test has a browser and kernels of its own, so that none leaves anything for the next."""

import asyncio
import shutil
from contextlib import ExitStack

import pytest

from screen import Screen
from serving import chromium, dashboard, find_browser


@pytest.fixture
def browser():
    # Chromium without its windows and menus is quicker. Benchmarks time the one that users have.
    path = shutil.which("chromium-headless-shell") or find_browser()
    if not path:
        pytest.skip("Neither Chromium nor Chrome is installed")
    with chromium(path) as found:
        yield found
    # Later tests would behave as they do in a notebook if Playwright's event loop outlived this.
    with pytest.raises(RuntimeError, match="no running event loop"):
        asyncio.get_running_loop()


@pytest.fixture
def started():
    """Holds a test's servers until it is over."""
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(started):
    """Starts agecomp-dashboard with some flags."""

    def start(*flags, **options):
        server = started.enter_context(dashboard(*flags, **options))
        started.callback(lambda: print(server.said))  # pytest shows this if the test fails.
        return server

    return start


@pytest.fixture
def visit(browser, started):
    """Opens an address in a fresh browser profile. No page may fail or call another host.

    It asks for `started` so that the pages close before their servers do.
    """
    with ExitStack() as pages:
        yield lambda address, **options: pages.enter_context(Screen(browser, address, **options))


@pytest.fixture(scope="session")
def shared_server():
    """For tests that leave the server as it was. Each visit has a seat and a new kernel."""
    with dashboard("--seats", 30) as server:
        yield server


@pytest.fixture
def screen(visit, shared_server):
    """The dashboard, as it opens."""
    opened = visit(shared_server.address())
    opened.wait_until_live()
    yield opened
    opened.leave()
    print(shared_server.said)
