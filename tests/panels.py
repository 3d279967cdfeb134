"""Work a panel through its forms, with no browser."""

import html
import io
import re
import shlex
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from typer.testing import CliRunner

from agecomp.cli.app import app
from agecomp_widgets.controls.form import Upload


def edit(panel, key, value):
    form = panel._form if panel._form.has(key) else panel._bar
    assert form.has(key), f"No control {key} is on the screen"
    form.edits = {**form.edits, key: [value, form.seen + 1]}


def press(panel, key):
    forms = (panel._form, panel._bar, panel._warnings, panel._remarks)
    assert any(form.has(key) for form in forms), f"No button {key} is on the screen"
    panel._pressed(key, [])


def plots(panel):
    return {plot.key: plot for plot in panel._view.plots}


def upload(panel, key, name, table):
    """Load a table as a file, which is also left in the current folder for the command."""
    data = table.to_csv(index=False).encode()
    Path(name).write_bytes(data)
    panel._pressed(key, [Upload(name, data)])


def status(panel):
    return panel._text["status"].value + str(panel._warnings.values) + str(panel._form.errors)


def report(panel):
    return panel._file("report")[1].decode()


def script(panel):
    """The report's lines for a POSIX shell, which come first."""
    with patch.object(panel, "_view", replace(panel._view, plots=())):  # They are slow to draw.
        text = html.unescape(re.search(r"<pre>(.*?)</pre>", report(panel), re.S)[1])
    return [line for line in text.splitlines() if line]


def repeated(panel):
    """The table that the report's commands give in the current folder, and the screen's."""
    assert not panel.problem
    for line in script(panel):
        ran = CliRunner().invoke(app, shlex.split(line)[1:])
        assert ran.exit_code == 0, (line, ran.output)
    shown = pd.read_csv(io.BytesIO(panel._file("csv")[1]))
    return pd.read_csv(io.StringIO(ran.stdout)), shown
