"""Bring the manual up to date with the code, in a clone with the tests' packages and Chromium.

python docs/tools/refresh.py             the examples' output, and the pictures
python docs/tools/refresh.py output      only the first
"""

import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from page_examples import with_fresh_output

DOCS = Path(__file__).resolve().parents[1]


def refresh_output() -> None:
    for page in sorted(DOCS.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        if "```output" in text:
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                fresh = with_fresh_output(text)
            page.write_text(fresh, encoding="utf-8", newline="\n")


def refresh_pictures() -> None:
    sys.path.insert(0, str(DOCS.parent / "tests"))  # For the server and the browser.
    from pictures import draw_all

    draw_all(DOCS / "pictures")


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["output", "pictures"]
    if "output" in wanted:
        refresh_output()
    if "pictures" in wanted:
        refresh_pictures()
