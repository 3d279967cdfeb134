"""The Age composition tab: its report repeats the screen, and says what ran."""

import numpy as np
import pandas as pd
import pytest

import agecomp
from agecomp.composition.options import ESTIMATE_OPTIONS
from agecomp_widgets import CompositionPanel
from panels import edit, repeated, report, script, status, upload
from support import stop_fits_short

GAB = agecomp.examples.stock("sbt-gab")
BLUR = agecomp.RoundedNormal(0.12)


def sample(readers=1, seed=1):
    design = agecomp.Design(200, 600, readers=readers)
    fish = agecomp.simulate_fish(GAB, design, BLUR, seed=seed).drop(columns="true_age")
    row = np.arange(len(fish))
    return fish.round().assign(
        **{"the year": 2020 + row % 2, "set": row // 20, "month": row % 3 + 1}
    )


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_repeats(panel):
    again, shown = repeated(panel)
    pd.testing.assert_frame_equal(again, shown, rtol=1e-9)


# No method takes every option, so it takes several runs to move them all.
RUNS = [
    {
        "method": "unknown-growth",
        "means": "increasing",
        "sds": "cv",
        "recorded": "below",
        "of.bin_width": 10 / 3,
        "of.ages": "1:3+",
        "of.by": "the year",
        "of.effective_size": 150.5,
        "sampling": "separate",
        "intervals": "profile",
        "error": "cv",
        "read_cv": 0.123456789012,
    },
    {
        "method": "growth-prior",
        "growth": GAB.table,
        "prior_cv": 0.05,
        "of.season": "month",
        "selectivity": pd.DataFrame({"length": [40, 140], "selectivity": [0.5, 1]}),
        "of.haul": "set",
        "bootstrap": 4,
        "seed": 7,
    },
    {
        "method": "known-growth",
        "growth": GAB.table,
        "length_shape": "skewed",
        "of.length_error": 1.5,
        "of.length_bias": -0.5,
        "mismeasured": "unaged",
        "of.ring_months": "2",
    },
    {"method": "iterated", "key": sample(seed=2), "bootstrap": 0},
    {
        "fish.file": sample(readers=2),
        "method": "alk",
        "model": "normal",
        "of.error_by": "month",
        "bootstrap": 5,
    },
    {
        "fish.file": sample(readers=3).rename(columns={"reader3": "scan"}),
        "of.second_age": "scan",
        "second_cv": 0.2,
        "reader_correlation": 0.3,
        "year_class_sd": 0.8,
        "of.age_groups": "1,3,4",
    },
]


def test_the_runs_move_every_option():
    moved = {key.removeprefix("of.") for run in RUNS for key in run}
    assert moved >= {option.name for option in ESTIMATE_OPTIONS}


@pytest.mark.parametrize("run", RUNS)
def test_the_command_repeats_the_screen_with_options_off_their_defaults(run):
    panel = CompositionPanel()
    upload(panel, "fish.file", "my fish.csv", sample())
    for key, value in run.items():
        if isinstance(value, pd.DataFrame):
            upload(panel, key, f"my {key} (1).csv", value)
        else:
            edit(panel, key, value)
    assert_repeats(panel)


def test_the_command_reads_the_file_as_the_screen_did():
    table = sample().rename(columns={"length": '$ize, "mm"', "age": "n°=1"}).assign(count=0)
    ages = np.arange(1, 8)
    matrix = pd.DataFrame(BLUR.matrix(ages), pd.Index(ages, name="true"), ages).reset_index()
    panel = CompositionPanel()
    upload(panel, "fish.file", "fish.csv", table)
    settings = {"length": '$ize, "mm"', "age": "n°=1", "count": "(none)", "decimal": "."}
    settings |= {"dates": "day-first", "layout": "rows", "length_unit": "cm", "encoding": "utf-8"}
    for name, value in settings.items():
        edit(panel, f"fish.{name}", value)
    edit(panel, "error", "matrix")
    upload(panel, "matrix", "it's 100%.csv", matrix)
    assert_repeats(panel)


@pytest.mark.parametrize(
    "name", ["cod & ling; 2024.csv", "it's $5!.csv", "100% `real`.csv", "-x.csv", "æøå (1)#.csv"]
)
def test_an_awkward_file_name_reaches_the_command_whole(name):
    panel = CompositionPanel()
    upload(panel, "fish.file", name, sample())
    assert_repeats(panel)


def test_a_file_given_in_python_is_named_in_the_command():
    sample().to_csv("from python.csv", index=False)
    panel = CompositionPanel("from python.csv")
    assert script(panel) == ['agecomp estimate "from python.csv" --method alk']


def test_the_report_cites_only_what_ran():
    panel = CompositionPanel()
    assert "Quinn, T.J." in report(panel) and "Richards, L.J." not in report(panel)
    panel.method = "iterated"
    assert "Kimura, D.K." in report(panel) and "Quinn, T.J." not in report(panel)


def test_a_fit_that_does_not_converge_is_said_above_the_answer(monkeypatch):
    stop_fits_short(monkeypatch)
    panel = CompositionPanel(sample(), method="unknown-growth")
    assert "did not converge" in status(panel)
    assert "Constant CV" in status(panel) and "--" not in status(panel)


def test_with_no_bootstrap_the_screen_claims_no_precision():
    panel = CompositionPanel(method="alk", read_cv=0.1, bootstrap=0)
    assert "precision is unknown" in panel._view.sentence
    assert "nan" not in panel._view.sentence + panel._text["tables"].value


def test_fish_from_python_are_not_passed_off_as_a_file():
    panel = CompositionPanel(sample())
    assert "first save those rows as fish-from-python.csv" in report(panel)
    sample().to_csv("fish-from-python.csv", index=False)
    assert_repeats(panel)


def test_a_comparison_has_a_command_for_each_method_shown():
    panel = CompositionPanel(compare=True, bootstrap=3)
    shown = {fit.method for fit in panel._fits(panel._settings).results}
    commands = {line.split()[4] for line in script(panel) if " estimate " in line}
    assert commands == shown and len(shown) > 3
    assert_repeats(panel)


def test_the_methods_give_the_bins_groups_and_ages():
    result = agecomp.estimate(sample(), bin_width=4, by="the year", ages="1:3+")
    text = " ".join(passage.text for passage in result.methods_text)
    assert "4 wide" in text and "each the year" in text and "1:3+" in text


def test_the_method_follows_the_ageing_error_until_it_is_chosen():
    panel = CompositionPanel()
    assert panel.method == "alk"
    panel.read_cv = 0.1
    assert panel.method == panel.result.method == "stabilised"
    assert_repeats(panel)
    panel.read_cv = None
    assert panel.method == "alk"
    upload(panel, "fish.file", "two.csv", sample(readers=2))
    assert panel.method == "stabilised"
    edit(panel, "method", "alk")
    upload(panel, "fish.file", "three.csv", sample(readers=3))
    assert panel.result.method == "alk"


def test_ages_as_read_go_to_an_assessment_unsmoothed():
    settings = {"export.year": 2020, "export.max_age": 8}
    corrected = CompositionPanel(sample(), read_cv=0.1)
    by_key = CompositionPanel(sample(), read_cv=0.1, method="alk", bootstrap=0)
    for panel in (corrected, by_key):
        panel._settings |= settings
    assert corrected._file("assessment") == by_key._file("assessment")
