"""The Ageing error tab, worked through its controls and its traits."""

import io

import ipywidgets
import numpy as np
import pandas as pd
import pytest
import traitlets

import agecomp
from agecomp_widgets import AgeingPanel
from panels import edit, repeated, report, script, status, upload


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def study():
    """Two readers, with a column for every other role."""
    table = agecomp.examples.readings(fish=120, readers=2)
    table["known $age"] = table.pop("true_age").where(table.index < 30)
    table["lab"] = ["north", "south"] * 60
    table["month"] = ["hard", "hard", "easy"] * 40
    table["years"] = 1
    table["mark A"] = table["reader_A"] - 1
    table["mark B"] = table["reader_B"] - 1
    return table


def plot(panel, key):
    return next(plot for plot in panel._view.plots if plot.key == key)


def test_the_result_is_the_engines():
    readings = agecomp.examples.readings(fish=100)
    panel = AgeingPanel(readings, model="normal", hold_alpha=True, ages="2:9+")
    expected = agecomp.fit_readers(
        readings, agecomp.ReaderModel("normal", {"alpha": 0}), ages="2:9+"
    )
    pd.testing.assert_frame_equal(panel.result.table, expected.table)
    matrix = agecomp.read_error_matrix(io.BytesIO(panel._file("matrix")[1]))
    assert np.allclose(matrix.chances, expected.matrix)


def test_traits_and_controls_follow_each_other():
    panel = AgeingPanel(example_fish=60, model="normal", layout={"width": "900px"})
    assert panel.layout.width == "900px" and panel.read_cv is None
    results = []
    panel.observe(lambda change: results.append(change["new"].model), "result")
    slider = ipywidgets.FloatSlider(0.1)
    link = ipywidgets.dlink((slider, "value"), (panel, "read_cv"))
    assert panel.model == "known" and panel.result.error == agecomp.RoundedNormal(0.1)
    link.unlink()
    edit(panel, "model", "rounded-normal")
    assert panel.read_cv is None
    panel.example_readers = 2
    assert len(panel.result.errors) == 2
    assert results == ["known error", "rounded-normal", "rounded-normal"]
    with pytest.raises(traitlets.TraitError):
        panel.model = "guess"


@pytest.mark.parametrize(
    "settings",
    [
        {"example_fish": 60, "example_readers": 2, "example_error": 1.3},
        {"example_fish": 60, "example_readers": 2, "model": "all"},
        {"read_cv": 0.125},
    ],
)
def test_the_report_repeats_the_example(settings):
    panel = AgeingPanel(**settings)
    panel._pressed("draw", [])
    pd.testing.assert_frame_equal(*repeated(panel))


@pytest.mark.parametrize(
    "edits",
    [
        {"sd": "linear", "bias": "linear", "of.known_age": "known $age", "of.ages": "2:9+"},
        {"by_reader": True, "exact_to": 0, "of.data_set": "lab", "of.error_by": "month"},
        {"model": "reader-effects", "alpha": True, "beta": True, "gamma": True},
        {"of.marks": "mark A, mark B", "of.years_marked": "years", "assign_ages": True},
    ],
)
def test_the_report_repeats_every_option(study, edits):
    panel = AgeingPanel(example_fish=60, model="rounded-normal")
    upload(panel, "readings.file", "it's my reads (1).csv", study)
    edit(panel, "readings.readers", "reader_A,reader_B")
    for key, value in edits.items():
        edit(panel, key, value)
    pd.testing.assert_frame_equal(*repeated(panel))


def test_an_option_that_is_not_on_offer_has_no_effect():
    panel = AgeingPanel(example_fish=60, model="normal", hold_beta=True, sd="linear")
    assert panel.result.model == "normal"
    assert script(panel)[-1] == "agecomp readers readings.csv --model normal"


def test_the_report_says_what_was_fitted():
    panel = AgeingPanel(example_fish=60, model="exponential")
    fitted = report(panel)
    assert "followed the exponential model" in fitted and "McNemar" in fitted
    panel.read_cv = 0.1
    given = report(panel)
    assert "taken as known" in given and "followed the exponential model" not in given


def test_the_charts_show_the_chosen_data_set(study):
    fish = agecomp.read_readings(study, readers=["reader_A", "reader_B"])
    panel = AgeingPanel(fish, model="normal", data_set="lab")
    edit(panel, "of.group", "south")
    south = panel.result.table.query("lab == 'south'")
    assert list(plot(panel, "ages").series[-1].y) == south["proportion"].tolist()


def test_a_refusal_names_the_control_and_keeps_the_last_fit():
    panel = AgeingPanel(example_fish=60, model="normal")
    edit(panel, "model", "free")
    assert '"Known true age"' in panel.problem and "--" not in status(panel)
    assert panel.result.model == "normal"
    edit(panel, "of.known_age", "true_age")
    assert not panel.problem and panel.result.model == "free"


def test_single_readings_need_a_known_error_and_show_no_agreement():
    panel = AgeingPanel(agecomp.examples.readings()[["reader_A"]])
    assert "no fish that was read twice" in panel.problem
    panel.read_cv = 0.1
    assert not panel.problem
    assert "age-bias" not in [plot.key for plot in panel._view.plots]


def test_only_an_up_to_date_error_is_sent():
    sent = []
    panel = AgeingPanel(_send=sent.append, example_fish=60, model="free")
    panel._pressed("send", [])
    assert not sent and panel._bar_fields()[0].label.startswith("Send")
    panel.model = "rounded-normal"
    panel._pressed("send", [])
    assert sent == [(panel.result.error, 0, "the pollock example")]
    assert panel._bar_fields()[0].label.startswith("Sent")
