"""Every example in the manual runs, and every link in it leads somewhere."""

import re
import shlex

import pytest
from typer.testing import CliRunner

from agecomp.cli.app import app
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.S | re.M):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        for line in re.findall(r"^agecomp (.*)", code, re.M) if language == "sh" else []:
            ran = CliRunner().invoke(app, shlex.split(line, comments=True))
            assert ran.exit_code == 0, (line, ran.output, ran.exception)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
