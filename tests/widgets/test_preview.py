"""The roles above a file's columns, the filters, and groups of several columns."""

import pandas as pd
import pytest

from agecomp_widgets import AgeingPanel, CompositionPanel, LandingsPanel, SampleSizePanel
from panels import edit, repeated, report, status, upload
from support import ROOT


@pytest.fixture(autouse=True)
def in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def load(panel, key, case):
    upload(panel, f"{key}.file", f"{case}.csv", pd.read_csv(ROOT / "tests/cases" / f"{case}.csv"))
    return panel


def roles(panel):
    return list(panel._columns.values.values())


def give_role(panel, key, role):
    form = panel._columns
    form.edits = {**form.edits, key: [role, form.seen + 1]}


def assert_repeats(panel):
    pd.testing.assert_frame_equal(*repeated(panel))


def test_a_role_moves_from_one_column_to_another():
    panel = load(CompositionPanel(), "fish", "two-lengths")
    assert roles(panel) == ["", "length", "age"]
    give_role(panel, "fish.role.0", "length")
    assert roles(panel) == ["length", "", "age"]
    assert panel.result.table["proportion"].tolist() == [0.75, 0.25]
    assert_repeats(panel)


def test_a_refused_file_shows_its_columns_and_can_be_mended_there():
    panel = load(AgeingPanel(model="rounded-normal"), "readings", "four-columns")
    assert "several structures" in panel.problem
    assert all(field["opened"] for field in panel._columns.fields)
    for place in (3, 4):
        give_role(panel, f"readings.role.{place}", "ignore")
    assert roles(panel) == ["fish", "readers", "readers", "ignore", "ignore"]
    assert_repeats(panel)


def test_filters_and_several_grouping_columns():
    panel = load(CompositionPanel(), "fish", "years")
    edit(panel, "of.by", "year")
    edit(panel, "of.by.and.1", "quarter")
    assert panel.by == "year,quarter"
    edit(panel, "of.by", "gear")
    assert panel.by == "gear,quarter"
    edit(panel, "fish.where.add", "year")
    edit(panel, "fish.where.0", ["2021"])
    assert panel.result.table["gear,quarter"].unique().tolist() == ["net 3", "trawl 1"]
    assert panel.result.table["age"].max() == 2
    assert "Keep year" in report(panel)
    assert_repeats(panel)
    panel._pressed("fish.where.0.remove", [])
    assert panel.result.table["age"].max() == 3


def test_pooled_species_head_the_tab_until_one_is_kept():
    panel = load(CompositionPanel(), "fish", "species")
    assert "Different species" in status(panel)
    edit(panel, "fish.where.add", "species")
    edit(panel, "fish.where.0", ["cod"])
    assert "Different species" not in status(panel)
    load(panel, "fish", "years")
    assert not panel.problem


def test_a_filter_of_the_samples_reaches_the_landed_weights():
    panel = load(load(LandingsPanel(), "samples", "gear-samples"), "totals", "gear-totals")
    edit(panel, "samples.where.add", "gear")
    edit(panel, "samples.where.0", ["trawl"])
    assert panel.result.table["number"].tolist() == pytest.approx([500] * 4)
    assert_repeats(panel)


def test_hauls_that_datras_leaves_out_are_on_offer():
    panel = CompositionPanel(ROOT / "tests/cases/d-haulval.csv")
    edit(panel, "fish.where.add", "HaulVal")
    edit(panel, "fish.where.0", ["A", "S", "V"])
    assert panel.result.table["proportion"].tolist() == pytest.approx([0.35, 0.65])


def test_a_bad_length_does_not_stop_the_size_of_an_age_sample():
    panel = load(SampleSizePanel(), "hauls", "bad-length")
    assert "no tail" in panel.problem
    edit(panel, "classes", "age")
    assert panel.result.table["fish"][0] == 9
    assert roles(panel)[0] == "of.haul"


def test_one_workbook_can_hold_the_samples_and_the_totals():
    with pd.ExcelWriter("both.xlsx") as book:
        for name in ("samples", "totals"):
            table = pd.read_csv(ROOT / "tests/cases" / f"gear-{name}.csv")
            table.to_excel(book, sheet_name=name, index=False)
    together = LandingsPanel("both.xlsx", "both.xlsx")
    apart = load(load(LandingsPanel(), "samples", "gear-samples"), "totals", "gear-totals")
    pd.testing.assert_frame_equal(together.result.annual, apart.result.annual)
