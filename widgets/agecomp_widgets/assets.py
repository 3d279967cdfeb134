"""Files that ship with the package."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel has the notebooks inside the package, and a clone has them at its top.
NOTEBOOKS = next(p for p in (PACKAGE / "notebooks", PACKAGE.parents[1] / "notebooks") if p.is_dir())
LESSONS = {
    "lesson-1-keys": "What an age-length key does",
    "lesson-2-lengths": "What lengths alone can tell",
    "lesson-3-ageing-error": "How ageing error hides a strong year class",
    "lesson-4-hauls": "Why more hauls beat more fish",
    "lesson-5-landings": "From port samples to landings at age",
    "lesson-6-budget": "Design a programme on a budget",
}


@cache
def static(name: str) -> str:
    return (PACKAGE / "static" / name).read_text(encoding="utf-8")


def bokeh_script() -> bytes:
    """From the installed package, so that no page needs the internet."""
    import bokeh

    return (Path(bokeh.__file__).parent / "server" / "static" / "js" / "bokeh.min.js").read_bytes()
