"""What the dashboard's benchmarks share: timing in the browser, and the memory of kernels."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from common import ROOT

sys.path.insert(0, str(ROOT / "tests"))
from screen import Screen as Screen
from serving import Kernel as Kernel, chromium as chromium, dashboard as dashboard

MOVE = """async (stop) => {
    const charts = [...document.querySelectorAll("[data-chart=cv], [data-chart=distribution]")];
    const before = charts.map((chart) => chart.dataset.drawn);
    const range = document.querySelector('[data-key="design.aged"] [type=range]');
    const start = performance.now();
    range.value = stop;
    range.dispatchEvent(new Event("input"));
    while (charts.some((chart, at) => chart.dataset.drawn === before[at])) {
        if (performance.now() - start > 60000) throw new Error("No answer");
        await new Promise((resolve) => setTimeout(resolve, 2));
    }
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return (performance.now() - start) / 1000;
}"""


@contextmanager
def serving_code(code: str) -> Iterator[Any]:
    """The same server, with other code in the dashboard's notebook."""
    notebook = json.loads((ROOT / "notebooks" / "dashboard.ipynb").read_text())
    notebook["cells"][0]["source"] = code
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "dashboard.ipynb").write_text(json.dumps(notebook))
        start = (
            f"from agecomp_widgets.server import launch as l; l.NOTEBOOKS = {folder!r}; l.main()"
        )
        with dashboard(launcher=("-c", start)) as server:
            yield server


def first_chart(browser: Any, server: Any, drawn: str) -> float:
    """Seconds from asking for the page, with an empty browser cache."""
    with Screen(browser, "about:blank", wait="") as screen:
        start = time.perf_counter()
        screen.page.goto(server.address(), wait_until="commit")
        screen.page.wait_for_selector(drawn, state="attached")
        return time.perf_counter() - start


def megabytes(server: Any) -> list[float]:
    return [kernel.memory_info().rss / 1e6 for kernel in server.kernels()]
