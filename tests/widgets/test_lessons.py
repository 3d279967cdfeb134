"""Every lesson runs, and every figure that it quotes in bold is what its own code gives."""

import json
import re
from dataclasses import replace
from unittest.mock import call

import pytest

from agecomp_widgets import Dashboard, Explorer, Slider
from agecomp_widgets.assets import LESSONS, NOTEBOOKS


def text_of(name, cell_type):
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == cell_type]
    return "\n".join("".join(cell["source"]) for cell in cells)


def explorer_arguments(name):
    """Run a lesson's code, and return what its last statement gives to Explorer."""
    setup, _, arguments = text_of(name, "code").rpartition("\nExplorer(")
    names = {"record": call.Explorer}
    exec(f"{setup}\nrecorded = record({arguments}", names)
    return names["recorded"].args, names["recorded"].kwargs


def percentages(values, decimals=0):
    return [f"{value:.{decimals}%}" for value in values]


def keys(answer):
    shares = []
    for age, strength in ((6, 3), (2, 3), (10, 3), (6, 0.25)):
        _, table = answer(age, strength)
        shares += [table.loc[age, "true"], table.loc[age, "Last year's key"]]
    return percentages(shares)


def lengths(answer):
    _, start = answer(aged=200, measured=1000, spread=1)
    _, more_measured = answer(aged=200, measured=10_000, spread=1)
    _, more_aged = answer(aged=400, measured=1000, spread=1)
    _, narrow = answer(aged=200, measured=1000, spread=0.25)
    cvs = []
    for age, method in ((4, "known-growth"), (4, "alk"), (9, "known-growth")):
        cvs += [start.loc[age, method], more_measured.loc[age, method]]
    cvs += [start.loc[9, "alk"], more_aged.loc[9, "alk"], narrow.loc[9, "known-growth"]]
    return percentages(cvs)


def ageing_error(answer):
    _, table = answer(error=0.1, age=8, readers=1)
    shares = [table.loc[8, "true"], table.loc[8, "as_read"]]
    for age in (4, 12):
        _, table = answer(error=0.1, age=age, readers=1)
        shares.append(table.loc[age, "as_read"] / table.loc[age, "true"])
    figures = percentages(shares)
    for error, readers in ((0.1, 1), (0, 1), (0.1, 2), (0.1, 3)):
        sentence, _ = answer(error=error, age=8, readers=readers)
        figures.append(re.search(r"CV of (\d+%)", sentence)[1])
    return figures


def hauls(answer):
    sizes = []
    for count, per_haul in ((20, 200), (20, 1000), (40, 20)):
        _, table = answer(hauls=count, per_haul=per_haul, likeness=0.05)
        sizes.append(table.iloc[0, 0])
    times_wider = (20 * 200 / sizes[0]) ** 0.5
    return [f"{size:.0f}" for size in sizes] + [f"{times_wider:.1f}"]


def landings(answer):
    cvs = []
    for multiples in ((1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2), (2, 0.5, 0.5)):
        _, table = answer(*multiples)
        cvs.append(table.loc[3, "key"])
    _, few_otoliths = answer(trips=1, lengths=1, otoliths=0.25)
    for age in (3, 8):
        cvs += [few_otoliths.loc[age, "basic"], few_otoliths.loc[age, "key"]]
    return percentages(cvs, decimals=1)


def budget(answer):
    def best_plan(**settings):
        sentence, _ = answer(**settings)
        return re.search(r"age (?P<aged>\S+), with J = (?P<readers>\d): .* (?P<cv>\d+%)", sentence)

    start = best_plan(budget=8000, error=0.08, reading=8)
    half = best_plan(budget=4000, error=0.08, reading=8)
    trained = best_plan(budget=4000, error=0.04, reading=8)
    dear = best_plan(budget=8000, error=0.08, reading=32)
    in_full = ("readers", "aged", "cv")
    return [*start.group(*in_full), half["cv"], trained["cv"], *dear.group(*in_full)]


# For each lesson, a function that computes its figures in the order that it quotes them.
FIGURES = dict(zip(LESSONS, (keys, lengths, ageing_error, hauls, landings, budget), strict=True))


@pytest.mark.parametrize("name", LESSONS)
def test_the_answers_quoted_are_the_answers_computed(name):
    arguments, options = explorer_arguments(name)
    assert Explorer(*arguments, **options).result is not None
    folded_answers = " ".join(re.findall(r"(?s)<details>.*?</details>", text_of(name, "markdown")))
    quoted = re.findall(r"\*\*(.+?)\*\*", folded_answers)
    assert quoted == FIGURES[name](answer=arguments[0])


@pytest.mark.parametrize("name", LESSONS)
def test_every_slider_works_at_both_ends(name):
    """Each slider stays at its far end while the next is tried."""
    arguments, options = explorer_arguments(name)
    sliders = {key: value for key, value in options.items() if isinstance(value, Slider)}
    assert sliders
    for key, slider in sliders.items():
        for stop in (slider.stops[0], slider.stops[-1]):
            options[key] = replace(slider, start=stop)
            assert Explorer(*arguments, **options).result is not None, (key, stop)


def test_the_dashboard_runs_only_its_own_lessons_and_keeps_one():
    board = Dashboard()
    board._link_followed("../engine/anything")
    assert board._lesson is None
    board._address_opened("tab=lesson-4-hauls")
    first = board._lesson
    board._link_followed("lesson-1-keys")
    assert first.comm is None and board._body.children == (board._lesson,)
    board.close()
    assert board._lesson.comm is None
