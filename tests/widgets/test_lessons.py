"""Every lesson runs, and every figure that it quotes in bold is what its own code gives."""

import json
import re

import pytest

from agecomp_widgets.assets import LESSONS, NOTEBOOKS


def cells(name, kind):
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))
    return "\n".join("".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == kind)


def keys(answer):
    rows = [answer(a, s)[1].loc[a] for a, s in ((6, 3), (2, 3), (10, 3), (6, 0.25))]
    return [f"{row[name]:.0%}" for row in rows for name in ("true", "Last year's key")]


def lengths(answer):
    start, more, aged, narrow = (
        answer(*v)[1] for v in ((200, 1000, 1), (200, 10_000, 1), (400, 1000, 1), (200, 1000, 0.25))
    )
    known = "known-growth"
    cvs = [t.loc[age, m] for age, m in ((4, known), (4, "alk"), (9, known)) for t in (start, more)]
    return [
        f"{cv:.0%}" for cv in (*cvs, start.loc[9, "alk"], aged.loc[9, "alk"], narrow.loc[9, known])
    ]


def ageing_error(answer):
    rows = {age: answer(0.1, age, 1)[1].loc[age] for age in (4, 8, 12)}
    seen = [
        rows[8]["true"],
        rows[8]["as_read"],
        *(rows[a]["as_read"] / rows[a]["true"] for a in (4, 12)),
    ]
    cvs = [
        answer(error, 8, readers)[0].split()[-1].rstrip(".")
        for error, readers in ((0.1, 1), (0, 1), (0.1, 2), (0.1, 3))
    ]
    return [f"{share:.0%}" for share in seen] + cvs


def hauls(answer):
    sizes = [answer(*v, 0.05)[1].iloc[0, 0] for v in ((20, 200), (20, 1000), (40, 20))]
    return [f"{size:.0f}" for size in sizes] + [f"{(4000 / sizes[0]) ** 0.5:.1f}"]


def landings(answer):
    young = [
        answer(*v)[1].loc[3, "key"]
        for v in ((1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2), (2, 0.5, 0.5))
    ]
    return [f"{cv:.1%}" for cv in (*young, *answer(1, 1, 0.25)[1].loc[[3, 8]].to_numpy().ravel())]


def budget(answer):
    settings = ((8000, 0.08, 8), (4000, 0.08, 8), (4000, 0.04, 8), (8000, 0.08, 32))
    start, half, trained, dear = (
        re.search(r"age (\S+), with J = (\d): .* (\d+%)", answer(*v)[0]) for v in settings
    )
    return [*start.group(2, 1, 3), half[3], trained[3], *dear.group(2, 1, 3)]


QUOTED = dict(zip(LESSONS, (keys, lengths, ageing_error, hauls, landings, budget), strict=True))


def run(name):
    code, _, last = cells(name, "code").rpartition("\nExplorer(")
    space = {}
    exec(f"{code}\npanel = Explorer({last}", space)
    return space


@pytest.mark.parametrize("name", LESSONS)
def test_the_answers_quoted_are_the_answers_computed(name):
    space = run(name)
    assert space["panel"].result is not None
    answers = " ".join(re.findall(r"(?s)<details>.*?</details>", cells(name, "markdown")))
    assert re.findall(r"\*\*(.+?)\*\*", answers) == QUOTED[name](space["answer"])


@pytest.mark.parametrize("name", LESSONS)
def test_every_slider_works_at_both_ends(name):
    panel = run(name)["panel"]
    for field in panel._fields():
        for value in (field.stops[0], field.stops[-1]):
            panel._edited(field, value)
            assert not panel._stale, panel._fault
