"""The dashboard in Chromium: from a slider's move to repainted charts, and the first chart."""

import time
from statistics import median
from typing import Any

from common import run_parts
from pages import MOVE, Screen, chromium, dashboard, first_chart, megabytes, serving_code

import agecomp

STORED = """
from agecomp_widgets import Dashboard, DesignPanel
answer, stored = DesignPanel._answer, {}
def remembered(panel, settings):
    if repr(settings) not in stored:
        stored[repr(settings)] = answer(panel, settings)
    return stored[repr(settings)]
DesignPanel._answer = remembered
Dashboard()
"""
BARE = """
from bokeh.io import output_notebook, show
from bokeh.plotting import figure
from bokeh.resources import Resources
output_notebook(Resources("inline", components=["bokeh"]), hide_banner=True)
chart = figure()
chart.line([1, 2, 3], [1, 4, 9])
show(chart)
"""
STOPS = range(13, 53)


def _moves(browser: Any, live: Any, stored: Any, scenario: agecomp.Scenario) -> list[float]:
    """The two pages take turns, so that the machine's moods fall on both."""
    ours, floor = (f"{server.address()}&{scenario.to_link()}" for server in (live, stored))
    with Screen(browser, ours) as first, Screen(browser, floor) as second:
        for number, stop in enumerate(STOPS):
            first.page.evaluate(MOVE, number % 10)
            second.page.evaluate(MOVE, stop)
        time.sleep(4)  # The servers warm the next visitor's kernel.
        times = [[screen.page.evaluate(MOVE, stop) for screen in (first, second)] for stop in STOPS]
    return [median(own) for own in zip(*times, strict=True)]


def sliders() -> None:
    """The median of 40 moves of n, against the same page fed stored results."""
    long_lived = {"source": "curves", "first_age": 1, "last_age": 100, "mortality": 0.05, "k": 0.06}
    cases = {f"Japanese stock, J = {j}": {"design": {"readers": j}} for j in (1, 2, 3, 6)}
    cases["100 ages, J = 2"] = {
        "stock": long_lived,
        "goal": {"plus_group": None, "min_share": 0.02},
    }
    with chromium() as browser, dashboard() as live, serving_code(STORED) as stored:
        for name, settings in cases.items():
            scenario = agecomp.Scenario(**settings)
            ours, floor = _moves(browser, live, stored, scenario)
            print(
                f"{name}: {ours:.3f} s, stored {floor:.3f} s, ratio {ours / floor:.2f}", flush=True
            )


def start() -> None:
    """The median of 7 first charts from a warm kernel, against a page with one Bokeh chart."""
    with chromium() as browser, dashboard() as live, serving_code(BARE) as bare:
        times: dict[str, list[float]] = {"[data-drawn]": [], "canvas": []}
        print(f"A warm kernel takes {megabytes(live)[0]:.0f} MB")
        for _ in range(7):
            for server, drawn in zip((live, bare), times, strict=True):
                times[drawn].append(first_chart(browser, server, drawn))
                time.sleep(7)  # For the next kernel to warm.
        ours, floor = map(median, times.values())
        print(f"{ours:.2f} s, bare {floor:.2f} s, ratio {ours / floor:.2f}")


if __name__ == "__main__":
    run_parts(sliders, start)
