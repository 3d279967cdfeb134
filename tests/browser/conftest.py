import os
from contextlib import ExitStack

import pytest

from screen import Screen
from serving import chromium, dashboard, find_browser


@pytest.fixture(scope="session")
def browser():
    if not find_browser():
        assert not os.environ.get("CI"), "CI must have a browser."
        pytest.skip("Neither Chromium nor Chrome is installed")
    with chromium() as found:
        yield found


@pytest.fixture(scope="session")
def served(browser):
    with dashboard("--seats", 20) as server:
        yield server


@pytest.fixture
def visit(browser):
    """Opens an address in a fresh browser profile. No page may fail or call another host."""
    with ExitStack() as stack:
        yield lambda *address, **options: stack.enter_context(Screen(browser, *address, **options))


@pytest.fixture
def screen(served, visit):
    return visit(served.address())
