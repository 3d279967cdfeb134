"""What the source itself says of its equations and notes, to hold the manual to."""

import ast
import re
from functools import cache
from typing import NamedTuple

from support import ROOT

CITATION = re.compile(
    r"\((Morton and Bravington 2003|Richards et al\. 1992|Candy 2008|Northeast working paper),"
    r" eqs?\. ([^)]+)\)"
)
SEVERITIES = ("info", "warning", "serious")


class Cited(NamedTuple):
    paper: str
    equations: str
    function: str
    path: str


@cache
def nodes():
    """Every function and call, with its file."""
    found = []
    for folder in ("engine", "widgets"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.FunctionDef | ast.Call):
                    found.append((path.relative_to(ROOT).as_posix(), node))
    return found


def cited_functions():
    """Those whose docstring's first line names a paper's equation."""
    found = set()
    for path, node in nodes():
        if isinstance(node, ast.FunctionDef):
            summary = (ast.get_docstring(node) or "").partition("\n")[0]
            citation = CITATION.search(summary)
            if citation:
                found.add(Cited(citation[1], citation[2], node.name, path))
    return found


def note_codes():
    """Each code that a note can have, with its severity."""
    found = set()
    for _, node in nodes():
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in SEVERITIES:
            found.add((ast.literal_eval(node.args[0]), node.func.id))
    return found
