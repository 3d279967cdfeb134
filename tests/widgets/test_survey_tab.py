"""The Survey tab: the user's tables, the replay, and the commands that repeat it."""

import io
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import agecomp
from agecomp.cli.app import app
from agecomp_widgets import Dashboard, SurveyPanel
from agecomp_widgets.controls.form import Upload
from panels import edit, plots, repeated, report, script, status, upload
from support import ROOT

FISH, HAULS, STRATA = agecomp.examples.survey(seed=3, years=2)


@pytest.fixture
def panel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = SurveyPanel()
    yield made
    made.close()


def test_the_slider_moves_one_curve_and_leaves_the_axis(panel):
    before = plots(panel)["replay"]
    edit(panel, "keep", 0.2)
    after = plots(panel)["replay"]
    assert list(plots(panel)) == ["composition", "replay", "cohorts", "hauls"]
    assert after.y == before.y and list(after.series[0].y) == list(before.series[0].y)
    assert after.series[1].y[:6].sum() > before.series[1].y[:6].sum()
    assert "20% of the otoliths" in panel._view.sentence


def test_a_users_tables_come_one_by_one_and_the_commands_repeat_the_screen(panel):
    upload(panel, "survey-fish.file", "my fish.csv", FISH.rename(columns={"haul": "shot id"}))
    assert "Now load your hauls" in status(panel)
    upload(panel, "survey-hauls.file", "hauls.csv", HAULS.rename(columns={"catch": "got"}))
    edit(panel, "survey-fish.haul", "shot id")
    edit(panel, "survey-hauls.catch", "got")
    assert panel.result.by == "year" and "was not used" in str(panel._view.notes)
    upload(panel, "survey-strata.file", "strata.csv", STRATA)
    settings = {"of.sex": "sex", "of.ages": "1:7+", "error": "cv", "per_bin": 1, "of.group": "2024"}
    settings["year_class_sd"] = 0.4
    for key, value in settings.items():
        edit(panel, key, value)
    pd.testing.assert_frame_equal(*repeated(panel), rtol=1e-9)
    assert panel._view.plots[-1].title in report(panel)
    ran = CliRunner().invoke(app, shlex.split(script(panel)[0])[1:])
    replayed = pd.read_csv(io.StringIO(ran.stdout)).query("year == 2024")
    pd.testing.assert_frame_equal(replayed, pd.read_csv(io.BytesIO(panel._file("replay")[1])))
    panel._pressed("survey-fish.example", [])
    assert "Example" in panel._view.source and not panel.problem


def test_the_correction_is_offered_only_when_there_is_an_error(panel):
    def offered():
        return {field.key for field in panel._fields()}

    assert not {"correction", "year_class_sd", "reader_correlation"} & offered()
    panel.read_cv = 0.1
    assert {"correction", "year_class_sd"} <= offered()
    assert "stabilised" in [note.code for note in panel.result.notes]
    edit(panel, "correction", "likelihood")
    assert "year_class_sd" not in offered()
    assert "survey-corrected" in [note.code for note in panel.result.notes]


def test_a_datras_file_needs_no_other(panel):
    data = (ROOT / "tests" / "cases" / "datras.csv").read_bytes()
    panel._pressed("survey-fish.file", [Upload("datras.csv", data)])
    assert not panel.problem
    assert panel.result.table["number"].tolist() == pytest.approx([12, 8])


def test_ages_without_lengths_are_raised_and_not_replayed():
    aged = FISH.dropna().drop(columns="length_cm")
    panel = SurveyPanel(aged, HAULS, STRATA, method="direct")
    assert not panel.problem and "replay" not in plots(panel)
    assert "not-replayed" in [note.code for note in panel._view.notes]


def test_lengths_by_sex_and_pooled_years():
    panel = SurveyPanel(FISH, HAULS, STRATA, classes="length", sex="sex")
    assert list(plots(panel)) == ["composition", "cohorts", "hauls"]
    panel.by = "(none)"
    assert panel.result.by is None and "cohorts" not in plots(panel)


def test_the_stock_of_the_year_on_the_screen_goes_to_the_design_tab():
    board = Dashboard()
    survey = board._panel("survey")
    survey.group = "2020"
    survey._pressed("send", [])
    wanted = survey.result.table.query("year == 2020")["proportion"].tolist()
    assert board._tab == "design" and not board._design.problem
    assert board._design.scenario.stock.build().proportions == pytest.approx(wanted, abs=1e-3)


def test_a_second_way_to_age_is_used_and_written_into_the_command(panel):
    scans = FISH.assign(scan=FISH["age"], age=FISH["age"].where(FISH.index % 2 == 0))
    for key, table in [("fish", scans), ("hauls", HAULS), ("strata", STRATA)]:
        upload(panel, f"survey-{key}.file", f"{key}.csv", table)
    panel.second_age = "scan"
    assert not panel.problem and panel.result.totals["aged"].sum() == FISH["age"].count()
    assert "reader_correlation" not in {field.key for field in panel._fields()}
    pd.testing.assert_frame_equal(*repeated(panel), rtol=1e-9)
