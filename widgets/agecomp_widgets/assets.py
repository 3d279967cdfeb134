"""Files that ship with the package."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
if (PACKAGE / "notebooks").is_dir():  # Installed from a wheel.
    _SHIPPED = PACKAGE
else:  # In a clone, they are at the top.
    _SHIPPED = PACKAGE.parents[1]
NOTEBOOKS = _SHIPPED / "notebooks"
DOCS = _SHIPPED / "docs"

# Each lesson's notebook, and its title.
LESSONS = {
    "lesson-1-keys": "What an age-length key does",
    "lesson-2-lengths": "What lengths alone can tell",
    "lesson-3-ageing-error": "How ageing error hides a strong year class",
    "lesson-4-hauls": "Why more hauls beat more fish",
    "lesson-5-landings": "From port samples to landings at age",
    "lesson-6-budget": "Design a programme on a budget",
    "lesson-7-weights": "Which fish to age, and what the key wastes",
}


@cache
def static(name: str) -> str:
    """The text of a script, a stylesheet or a template."""
    return (PACKAGE / "static" / name).read_text(encoding="utf-8")


def bokeh_script() -> bytes:
    """From the installed package, so that no page needs the internet."""
    import bokeh

    scripts = Path(bokeh.__file__).parent / "server" / "static" / "js"
    return (scripts / "bokeh.min.js").read_bytes()
