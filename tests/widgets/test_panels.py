"""The panels, worked through their forms with no browser."""

import random
import re

import pandas as pd
import pytest

import agecomp
import agecomp_widgets as widgets
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.tabs.design.state import opening_scenario
from panels import edit, repeated, status

PANELS = [
    "DesignPanel",
    "CompositionPanel",
    "AgeingPanel",
    "SampleSizePanel",
    "LandingsPanel",
    "SurveyPanel",
]


@pytest.mark.parametrize("name", PANELS)
def test_the_reports_command_repeats_the_screen(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel = getattr(widgets, name)()
    pd.testing.assert_frame_equal(*repeated(panel), rtol=1e-5)
    assert panel._file("excel")[1].startswith(b"PK")


@pytest.mark.parametrize("name", PANELS)
def test_no_setting_breaks_a_panel(name):
    panel, dice = getattr(widgets, name)(), random.Random(1)
    start, kinds = dict(panel._settings), ("slider", "number", "select", "text")
    for turn in range(24):
        if turn % 3 == 0:
            panel._settings, panel._refused = dict(start), {}
            panel._show_controls()
        field = dice.choice([field for field in panel._fields() if field.kind in kinds])
        edit(
            panel,
            field.key,
            dice.choice(list(field.options) or [*field.stops[:1], -1, 0, 3, "", "x"]),
        )
        assert "agecomp failed" not in status(panel)


def test_undo_and_reset():
    panel = widgets.DesignPanel()
    edit(panel, "design.aged", 200)
    edit(panel, "design.readers", 3)
    panel._pressed("undo", [])
    assert (panel.scenario.design.aged, panel.scenario.design.readers) == (200, 2)
    panel._pressed("reset", [])
    assert panel.scenario == opening_scenario()


@pytest.mark.parametrize("content", [b"{", b'{"format": "agecomp-scenario", "version": 99}'])
def test_a_damaged_or_newer_scenario_changes_nothing(content):
    panel = widgets.DesignPanel()
    edit(panel, "design.aged", 200)
    panel._pressed("scenario.file", [Upload("s.json", content)])
    assert "s.json" in panel._form.errors["scenario.file"]
    assert panel.scenario.design.aged == 200


def test_an_out_of_date_answer_cannot_be_downloaded():
    panel = widgets.DesignPanel()
    edit(panel, "design.aged", 5000)
    panel._pressed("save.csv", [])
    assert "out of date" in panel._downloads.errors["save.csv"]


def test_a_plans_sheet_adds_up_to_its_otoliths():
    panel = widgets.DesignPanel()
    panel._settings["goal.simulate_plan"] = False
    edit(panel, "view.page", "plan")
    edit(panel, "design.hauls", 25)
    assert b"each of 25 hauls" in panel._file("tally")[1]
    sheet = panel._view.tables[0].frame
    assert sheet["otoliths"].sum() == pytest.approx(
        panel.result.designs[0].aged, abs=len(sheet) / 2
    )


def test_the_tabs_hand_their_results_on():
    board = widgets.Dashboard()
    for tab in ("composition", "sample-size", "ageing"):
        board._panel(tab)._pressed("send", [])
    scenario, composition = board._design.scenario, board._panel("composition")
    assert scenario.stock.build().name == "Fitted to the example"
    assert scenario.design.clustering == "hauls" and scenario.design.likeness > 0
    assert scenario.error != agecomp.Scenario().error
    assert "Ageing error tab" in composition._view.source and not composition._stale


def test_landings_give_their_units_and_put_a_bias_from_trip_size_first():
    samples, totals = agecomp.examples.port_samples()
    panel = widgets.LandingsPanel(
        samples.rename(columns={"length": "length (cm)"}),
        totals.assign(trips=2 * totals["trips"]),  # The sampled trips are then twice the average.
    )
    assert "Mean length (cm)" in panel._text["tables"].value
    assert "Mean weight (kg)" in panel._text["tables"].value
    assert "weight ratio cannot correct" in status(panel)


@pytest.mark.parametrize(
    "name", ["DesignPanel", "CompositionPanel", "AgeingPanel", "LandingsPanel", "SurveyPanel"]
)
def test_charts_name_groups_of_ages_and_space_them_evenly(name):
    panel = getattr(widgets, name)()
    key = next(field.key for field in panel._fields() if field.key.endswith("age_groups"))
    edit(panel, key, "4,7")
    grouped = [plot for plot in panel._view.plots if "4-6" in plot.x.names.values()]
    assert grouped
    for plot in grouped:
        places = list(plot.x.names)
        assert places == list(range(len(places)))
        for series in plot.series:
            assert all(plot.x.span[0] <= x <= plot.x.span[1] for x in series.x), plot.title
    for plot in panel._view.plots:
        if "4-6" in (*plot.x.names.values(), *plot.y.names.values()):
            tips = [tip for series in plot.series for tip in series.tips or ()]
            assert not any(re.search(r"[Aa]ges? [4-7](?![-+\d])", tip) for tip in tips), plot.title


def test_designs_with_different_groups_are_compared_on_one_axis():
    panel = widgets.DesignPanel(age_groups="4,7", page="compare")
    panel._pressed("do.pin", [])
    panel.stock = "cod-like"
    panel.age_groups = "4,7"
    plot = next(plot for plot in panel._view.plots if plot.key == "pins")
    curves = [series for series in plot.series if series.kind == "curve"]
    oldest = [[plot.x.text(round(x)) for x in curve.x][-2:] for curve in curves]
    assert oldest == [["16", "17+"], ["4-6", "7+"]]  # A pin of another stock keeps single ages.
