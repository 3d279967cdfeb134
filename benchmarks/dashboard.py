"""The dashboard in Chromium: from a slider's move to repainted charts, and the first chart."""

import time
from statistics import median

from common import run_parts
from pages import DRAWN, Served, chromium, dashboard, first_chart, megabytes
from pages import move_slider, serving_code, visiting

from playwright.sync_api import Browser

import agecomp
from agecomp_widgets import DesignPanel

# The same dashboard, which computes each answer only once. What remains is the cost of drawing.
STORED = """
from agecomp_widgets import Dashboard, DesignPanel
answer = DesignPanel._answer
stored = {}
def remembered(panel, settings):
    key = repr({name: value for name, value in settings.items() if name != "ghost"})
    if key not in stored:
        stored[key] = answer(panel, settings)
    return stored[key]
DesignPanel._answer = remembered
Dashboard()
"""
# One Bokeh chart and nothing else.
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


def _scenarios() -> dict[str, agecomp.Scenario]:
    """As the tab opens, with every curve and a simulated year."""
    settings = {f"Japanese stock, J = {readers}": {"readers": readers} for readers in (1, 2, 3, 6)}
    settings["60 ages, J = 2"] = {"stock": "long-lived", "age_groups": None, "min_share": 0.025}
    return {name: DesignPanel(**traits).scenario for name, traits in settings.items()}


def _median_moves(browser: Browser, live: Served, stored: Served, link: str) -> tuple[float, float]:
    """Seconds on each server. The pages take turns, so that the machine's moods fall on both."""
    live_times = []
    stored_times = []
    with (
        visiting(browser, f"{live.address()}&{link}") as live_page,
        visiting(browser, f"{stored.address()}&{link}") as stored_page,
    ):
        # Both pages warm up, but only one on the stops that are timed.
        for number, stop in enumerate(STOPS):
            move_slider(live_page, number % 10)
            move_slider(stored_page, stop)
        time.sleep(4)  # The servers warm the next visitor's kernel.
        for stop in STOPS:
            live_times.append(move_slider(live_page, stop))
            stored_times.append(move_slider(stored_page, stop))
    return median(live_times), median(stored_times)


def sliders() -> None:
    """The median of 40 moves of n, against the same page fed stored results."""
    with chromium() as browser, dashboard() as live, serving_code(STORED) as stored:
        for name, scenario in _scenarios().items():
            ours, floor = _median_moves(browser, live, stored, scenario.to_link())
            ratio = ours / floor
            print(f"{name}: {ours:.3f} s, stored {floor:.3f} s, ratio {ratio:.2f}", flush=True)


def start() -> None:
    """The median of 7 first charts from a warm kernel, against a page with one Bokeh chart."""
    live_times = []
    bare_times = []
    with chromium() as browser, dashboard() as live, serving_code(BARE) as bare:
        print(f"A warm kernel takes {megabytes(live)[0]:.0f} MB")
        for _ in range(7):
            live_times.append(first_chart(browser, live, DRAWN))
            time.sleep(7)  # For the next kernel to warm.
            bare_times.append(first_chart(browser, bare, "canvas"))
            time.sleep(7)
    ours = median(live_times)
    floor = median(bare_times)
    print(f"{ours:.2f} s, bare {floor:.2f} s, ratio {ours / floor:.2f}")


if __name__ == "__main__":
    run_parts(sliders, start)
