"""A lesson within the dashboard, where it needs no kernel of its own."""

import ast
import json
from typing import Any

import ipywidgets
import mistune

from agecomp_widgets.assets import NOTEBOOKS
from agecomp_widgets.controls.boxes import Assembly, html


class LessonPage(Assembly):
    """The text and the panels of one of the package's own notebooks, whose code this runs."""

    def __init__(self, name: str) -> None:
        self.name = name
        notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))
        variables: dict[str, Any] = {"__name__": "__main__"}
        parts = []
        for cell in notebook["cells"]:
            source = "".join(cell["source"])
            if cell["cell_type"] == "markdown":
                parts.append(html("ac-prose", str(mistune.html(source))))
            elif isinstance(shown := _run_cell(source, name, variables), ipywidgets.Widget):
                parts.append(shown)
        super().__init__(parts, "ac-root ac-lesson-page")


def _run_cell(source: str, name: str, variables: dict[str, Any]) -> object:
    """As in a notebook, a cell shows the value of its last line."""
    statements = ast.parse(source).body
    if not statements or not isinstance(last := statements[-1], ast.Expr):
        exec(compile(source, name, "exec"), variables)
        return None
    exec(compile(ast.Module(statements[:-1], []), name, "exec"), variables)
    return eval(compile(ast.Expression(last.value), name, "eval"), variables)
