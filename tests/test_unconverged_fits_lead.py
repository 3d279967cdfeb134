"""A fit that did not converge says so before its numbers, wherever they are shown."""

from functools import partial

import pandas as pd
import pytest
from typer.testing import CliRunner

import agecomp
from agecomp.cli.app import app
from agecomp.likelihood.newton import maximise
from agecomp_widgets import AgeingPanel, CompositionPanel, DesignPanel
from panels import report, status
from support import stop_fits_short

WORDS = "did not converge"


@pytest.fixture(autouse=True)
def failing_fits(monkeypatch, tmp_path):
    stop_fits_short(monkeypatch)
    monkeypatch.chdir(tmp_path)


def test_a_result_its_printing_and_its_workbook():
    result = agecomp.estimate(agecomp.examples.fish(), "unknown-growth")
    assert result.notes[0].code == "not-converged"
    assert WORDS in repr(result).splitlines()[0]
    assert result._repr_html_().index(WORDS) < result._repr_html_().index("<table")
    agecomp.save(result, "ages.xlsx")
    assert WORDS in pd.read_excel("ages.xlsx", engine="calamine").iloc[0, 0]


def test_a_result_with_no_such_note_is_given_one():
    result = agecomp.Result(table=pd.DataFrame(), notes=("Mine",), converged=False)
    assert [note.code for note in result.notes] == ["not-converged", "uncoded"]


@pytest.mark.parametrize(
    "words", ["estimate fish.csv --method unknown-growth", "readers reads.csv --model normal"]
)
def test_the_command(words):
    agecomp.examples.fish().to_csv("fish.csv", index=False)
    agecomp.examples.readings().to_csv("reads.csv", index=False)
    assert WORDS in CliRunner().invoke(app, words.split()).output.splitlines()[0]


@pytest.mark.parametrize(
    ("kind", "traits"), [(CompositionPanel, {"method": "unknown-growth"}), (AgeingPanel, {})]
)
def test_a_tab_and_its_report(kind, traits):
    panel = kind(**traits)
    assert WORDS in status(panel)
    page = report(panel)
    assert page.index(WORDS) < page.index('<p class="lead">')
    panel.close()


@pytest.mark.parametrize("flag", ["--region sigma_first,sigma_last", "--table parameter-limits"])
def test_a_profile_whose_own_refits_fail(monkeypatch, flag):
    monkeypatch.setattr("agecomp.likelihood.fit.maximise", maximise)
    monkeypatch.setattr("agecomp.ageing.regions.maximise", partial(maximise, most_steps=1))
    agecomp.examples.readings()[:100].to_csv("reads.csv", index=False)
    words = f"readers reads.csv --model normal {flag}"
    assert WORDS in CliRunner().invoke(app, words.split()).output.splitlines()[0]


def test_a_designs_simulated_year(monkeypatch):
    monkeypatch.setattr("agecomp.stabilised.posterior.MOST_STEPS", 1)
    words = "design cod-like --aged 200 --measured 900 --read-cv 0.1 --methods stabilised"
    output = CliRunner().invoke(app, [*words.split(), "--distributions"]).output
    assert WORDS in output.splitlines()[0]
    panel = DesignPanel("cod-like")
    assert WORDS in status(panel)
    panel.close()
