"""A lesson's panel worked as a learner would, and the notebooks' own accounts of how."""

import json
import re
from html import unescape
from typing import NamedTuple

from agecomp_widgets import lesson_panel
from agecomp_widgets.assets import NOTEBOOKS
from agecomp_widgets.panel.view import table_html
from panels import edit, press


def cells_of(name):
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))
    return [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]


class Exercise(NamedTuple):
    """A folded answer. Its `data-try` has the moves that show its figures, as "aged=50 step=3"."""

    topic: str
    part: str
    moves: list[str]
    figures: list[str]


def exercises_of(name):
    """Each is about the last panel before it."""
    found = []
    for kind, source in cells_of(name):
        if kind == "code":
            panel = re.search(r'lesson_panel\("(.+)", "(.+)"\)', source).groups()
            continue
        for attributes, answer in re.findall(r"(?s)<details(.*?)>(.*?)</details>", source):
            moves = re.findall(r'data-try="(.*?)"', attributes)
            figures = re.findall(r"\*\*(.+?)\*\*", answer)
            if moves or figures:
                found.append(Exercise(*panel, " ".join(moves).split(), figures))
    return found


def make_move(panel, move):
    """Type into a control, as "aged=50", or press a button by its key. It must be on the screen."""
    key, _, typed = move.partition("=")
    if typed:
        edit(panel, key, typed if key == "step" else float(typed))
    else:
        press(panel, key)
    assert panel.problem == "", move


def opened(topic, part):
    """With a guess made, if it wants one."""
    panel = lesson_panel(topic, part)
    if part == "prediction":
        make_move(panel, "guess=0")
        make_move(panel, "do.show")
    return panel


def words_on(panel):
    view = panel._view
    tables = [unescape(re.sub(r"<.*?>", " ", table_html(table))) for table in view.tables]
    return " ".join([view.sentence, view.source, *tables])
