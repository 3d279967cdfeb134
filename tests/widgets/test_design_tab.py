"""The Design tab and the dashboard around it, with no browser."""

import gc
import html
import io
import shlex
import weakref

import ipywidgets
import pandas as pd
import pytest
import traitlets
from typer.testing import CliRunner

import agecomp
from agecomp import Scenario
from agecomp.cli.app import app
from agecomp.design.appraisal import appraise
from agecomp_widgets import Dashboard, DesignPanel
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.dashboard import TABS
from agecomp_widgets.tabs.design import state
from agecomp_widgets.tabs.design.pages.sentences import target_sentence
from panels import edit, press, repeated, report, script, status, upload
from support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
QUICK_PLAN = {"error": {"model": "exact"}, "goal": {"free_weights": False, "simulate_plan": False}}


@pytest.fixture(autouse=True)
def still_clock(monkeypatch):
    """Whether two changes are one drag must not depend on the speed of the machine."""
    monkeypatch.setattr(state, "ONE_DRAG", float("inf"))


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("aged", "design.aged", 200),
        ("measured", "design.measured", 900),
        ("readers", "design.readers", 3),
        ("reread", "design.reread", 0.5),
        ("bin_width", "design.bin_width", 10),
        ("weights", "design.weights", "120:5,130:10"),
        ("read_cv", "error.cv", 0.05),
        ("estimate_error", "error.estimated", True),
        ("stock", "stock.source", "turbot"),
        ("method", "goal.method", "known-growth"),
        ("target_cv", "goal.target_cv", 0.1),
        ("min_share", "goal.min_share", 0.1),
        ("plus_group", "goal.plus_group", 9),
        ("age_groups", "goal.age_groups", "5,8"),
        ("year_class_sd", "stock.year_class_sd", 0.9),
        ("reader_correlation", "error.reader_correlation", 0.5),
        ("second_share", "design.second_share", 0.5),
        ("second_cv", "error.second_cv", 0.2),
        ("page", "view.page", "compare"),
    ],
)
def test_a_trait_its_control_and_the_scenario_move_together(name, key, value):
    by_trait, by_control = DesignPanel(), DesignPanel()
    setattr(by_trait, name, value)
    edit(by_control, key, value)
    assert getattr(by_control, name) == value
    assert (by_trait._form.values | by_trait._bar.values)[key] == value
    assert state.settings_of(by_trait.scenario)[key] == value
    assert by_trait.scenario == by_control.scenario
    by_trait.scenario = Scenario()
    assert (getattr(by_trait, name) or "") == (state.settings_of(Scenario())[key] or "")


def test_a_linked_slider_and_an_observer_follow_the_panel():
    panel, slider, seen = DesignPanel(), ipywidgets.IntSlider(500, max=1000), []
    ipywidgets.link((slider, "value"), (panel, "aged"))
    panel.observe(lambda change: seen.append((change.new, panel.scenario, panel.aged)), "result")
    slider.value = 250
    ((result, scenario, aged),) = seen
    assert scenario.design.aged == aged == 250
    assert result.table.equals(scenario.precision().table)
    edit(panel, "design.aged", 300)
    assert slider.value == 300
    press(panel, "undo")
    assert slider.value == 500


def test_two_panels_can_share_a_scenario():
    one, other = DesignPanel(aged=100), DesignPanel()
    ipywidgets.link((one, "scenario"), (other, "scenario"))
    other.readers = 4
    assert (one.aged, one.readers) == (other.aged, other.readers) == (100, 4)


def test_a_trait_that_needs_a_choice_makes_it_and_is_undone_with_it():
    panel = DesignPanel(Scenario(error={"model": "normal"}))
    assert panel.read_cv is None and panel.hauls is None
    panel.read_cv = 0.1
    assert panel.scenario.build().ageing_error == agecomp.RoundedNormal(0.1)
    press(panel, "undo")
    assert panel.scenario.error == Scenario(error={"model": "normal"}).error
    panel.hauls = 20
    assert (panel.scenario.build().design.hauls, panel.likeness) == (20, 0.05)
    panel.effective_measured = 300
    assert panel.hauls is None and panel.scenario.build().design.effective == 300
    panel.budget = 5000
    assert panel.scenario.plan_arguments()["budget"] == 5000


def test_no_reading_cv_means_exact_ages():
    assert DesignPanel(read_cv=None).scenario.build().ageing_error is None


def test_weights_are_text_whichever_way_they_are_set():
    panel = DesignPanel(weights={130: 10, 120: 5})
    assert panel.weights == "120:5,130:10"
    edit(panel, "weight.1", 2)
    assert panel.weights == "120:5,130:2"
    panel.weights = "per-bin"
    assert panel._form.values["design.subsampling"] == "per-bin"
    panel.weights = {}
    assert panel.scenario.build().design.weights == {}


@pytest.mark.parametrize(
    ("name", "value"),
    [("aged", 2.5), ("aged", None), ("weights", {120: -1}), ("stock", "cod"), ("scenario", {})],
)
def test_a_value_of_the_wrong_kind_is_refused(name, value):
    panel = DesignPanel()
    with pytest.raises(traitlets.TraitError):
        setattr(panel, name, value)
    assert panel.scenario == state.opening_scenario() and not panel.problem


def test_an_impossible_design_keeps_the_last_answer_until_it_is_mended():
    panel = DesignPanel()
    result = panel.result
    panel.aged = 5000
    assert "Lower n or raise N" in panel.problem
    assert panel.result is result and panel.scenario == state.opening_scenario()
    panel.scenario = Scenario()
    assert panel.aged == 500 and not panel.problem


def test_a_panel_opens_on_a_stock_with_first_values_that_it_does_not_reset():
    stock = agecomp.examples.stock("turbot")
    panel = DesignPanel(stock, bin_width=4, layout={"width": "900px"})
    assert panel.stock == panel.scenario.build().stock == stock
    assert (panel.bin_width, panel.plus_group, panel.layout.width) == (4, None, "900px")
    press(panel, "undo")
    assert "Nothing to undo" in panel._bar.errors["undo"]


def test_a_start_that_is_unclear_is_refused():
    with pytest.raises(agecomp.InputError, match="not both"):
        DesignPanel(Scenario(), scenario=Scenario())
    with pytest.raises(agecomp.InputError, match="Stock or a Scenario"):
        DesignPanel(500)


def test_a_drag_is_undone_as_one_and_a_pause_ends_it(monkeypatch):
    panel = DesignPanel()
    edit(panel, "design.aged", 400)
    edit(panel, "design.aged", 300)
    monkeypatch.setattr(state, "ONE_DRAG", -1)
    edit(panel, "design.aged", 200)
    press(panel, "undo")
    assert panel.aged == 300
    press(panel, "undo")
    assert panel.aged == 500


def test_a_version_1_file_is_saved_with_the_same_meaning():
    saved = (FIXTURES / "scenario-version-1.json").read_text(encoding="utf-8").encode()
    panel = DesignPanel()
    panel._pressed("scenario.file", [Upload("saved.json", saved)])
    assert panel.aged == 240
    assert Scenario.load(io.BytesIO(panel._file("scenario")[1])) == Scenario.load(io.BytesIO(saved))


def test_designs_are_pinned_restored_and_unpinned():
    panel = DesignPanel(page="compare")
    edit(panel, "pin.name", "Usual")
    press(panel, "do.pin")
    panel.aged = 200
    assert panel.result.table["design"].tolist() == ["Usual", "Current design"]
    press(panel, "restore.0")
    assert panel.aged == 500
    press(panel, "unpin.0")
    assert panel.scenario.pins == ()


def test_adopting_a_plan_sets_the_design():
    panel = DesignPanel(Scenario(**QUICK_PLAN), page="plan")
    best = panel.result.designs[0]
    press(panel, "do.adopt")
    assert (panel.aged, panel.measured, panel.readers) == (best.aged, best.measured, best.readers)


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ({"target_cv": 2}, "ages that each make up 5% or more of the catch reach a CV of 200%."),
        ({"target_cv": 0.01}, "none of the"),
        ({"min_share": 1, "targets": "4:1%"}, "the one age that matters misses the target."),
        ({"min_share": 1, "targets": "4:1"}, "the one age that matters reaches the target."),
        ({"min_share": 1, "targets": "4:1,5:1"}, "both ages that matter reach the target."),
        (
            {"min_share": 1, "targets": "4:1,5:1%"},
            "1 of the 2 ages that matter reaches the target.",
        ),
    ],
)
def test_the_sentence_counts_the_ages_on_target(goal, words):
    assert words in target_sentence(appraise(Scenario(goal=goal)))


def everything_changed(page, **others):
    """A scenario with every setting off its default, unless `others` puts some back."""
    table = {
        "name": 'Côte "stock" $5',
        "ages": (1, 2, 3, 4, 5),
        "proportions": (0.3, 0.3, 0.2, 0.1, 0.1),
        "means": (20, 30, 38, 44, 48),
        "sds": (2, 3, 3, 4, 4),
        "plus": True,
    }
    matrix = {"true_ages": (1, 2), "read_ages": (1, 2), "chances": ((0.9, 0.1), (0.1, 0.9))}
    settings = {
        "stock": {"source": "table", "table": table, "first_age": 1, "last_age": 5, "plus": False}
        | {"growth": "curve", "linf": 60, "k": 0.3, "t0": -0.4, "length_cv": 0.07}
        | {"catch": "curve", "mortality": 0.5, "selected_age": 1, "selection_width": 1.5}
        | {"length_scale": 1.1, "spread_scale": 0.9, "strong_age": 2, "strength": 1.5}
        | {"year_class_sd": 0.4},
        "design": {"aged": 150, "measured": 700, "subsampling": "per-bin", "weights": "30:2; 42:3"}
        | {"readers": 3, "reread": 0.6, "bin_width": 3, "effective_measured": 300}
        | {"clustering": "hauls", "hauls": 35, "likeness": 1 / 30, "second_share": 0.2},
        "error": {"model": "exponential", "sigma_first": 0.05, "sigma_last": 0.2, "alpha": 0.1}
        | {"beta": 1.5, "cv": 0.11, "sd_first": 0.3, "sd_last": 0.6}
        | {"matrix": matrix, "estimated": True, "reader_correlation": 0.2, "second_cv": 0.1},
        "goal": {"method": "stabilised", "target_cv": 0.3, "targets": "2:15%", "min_share": 0.15}
        | {"plus_group": 4, "aim": "budget", "budget": 4000}
        | {"aged_bound": "40: 300", "measured_bound": "100:900", "readers_bound": "2"}
        | {"hauls_bound": "5:40", "free_weights": False, "free_reread": True}
        | {"age_groups": "2,3", "target_mwcv": 0.2, "free_second": True, "simulate_plan": False},
        "costs": {"otolith": 3, "read": 2.5, "length": 0.25, "haul": 40, "second": 2},
        "check": {"replicates": 2, "growth_bias": -0.02, "length_bias": 0.01, "ignore_error": True},
        "view": {"page": page, "age": 2, "distribution": "sample", "seed": 4, "presenting": True}
        | {"real_error": True},
    }
    for section, values in others.items():
        settings[section] |= values
    pins = [{"name": "Turbot", "stock": {"source": "turbot"}, "design": {"aged": 120}}]
    return Scenario(**settings, pins=pins)


# Some settings count only when others are at their defaults.
OTHER_CHOICES = {
    "stock": {"growth": "table", "catch": "table"},
    "design": {"subsampling": "weights", "clustering": "effective"},
    "error": {"model": "rounded-normal"},
    "goal": {"aim": "mwcv", "free_reread": False, "free_second": False},
}
AS_PUBLISHED = {
    "design": {"subsampling": "weights", "clustering": "none", "second_share": 0},
    "goal": {"method": "known-growth", "aim": "target", "free_second": False},
    "error": {"model": "exact"},
    "view": {"as_published": True},
}


def test_the_scenario_for_the_repeat_commands_leaves_no_setting_at_its_default():
    usual, changed = state.settings_of(Scenario()), state.settings_of(everything_changed("plan"))
    assert [key for key in usual if changed[key] == usual[key]] == ["view.as_published"]


@pytest.mark.parametrize("others", [{}, OTHER_CHOICES, AS_PUBLISHED], ids=range(3))
@pytest.mark.parametrize("page", ["precision", "plan", "check"])
def test_a_pages_command_repeats_it(page, others):
    panel = DesignPanel(everything_changed(page, **others))
    pd.testing.assert_frame_equal(*repeated(panel), rtol=1e-9)
    if page == "check":
        press(panel, "do.simulate")
        assert "coverage" in panel.result.table
        pd.testing.assert_frame_equal(*repeated(panel), rtol=1e-9)


@pytest.mark.parametrize("others", [{}, OTHER_CHOICES, AS_PUBLISHED], ids=range(3))
def test_the_comparisons_commands_repeat_each_design(others):
    panel = DesignPanel(everything_changed("compare", **others))
    for line, name in zip(script(panel), ["Turbot", "Current design"], strict=True):
        table = pd.read_csv(io.StringIO(CliRunner().invoke(app, shlex.split(line)[1:]).stdout))
        cvs = table["cv"][table["method"] == panel.method]
        assert sorted(cvs) == pytest.approx(sorted(panel.result.cvs[name].dropna()), rel=1e-5)


def test_the_command_states_the_main_numbers_as_flags():
    (line,) = script(DesignPanel(aged=200))
    assert "--aged 200 --measured 2000" in line and "--read-cv 0.08" in line


@pytest.mark.parametrize("page", ["precision", "plan", "compare"])
def test_the_reports_methods_say_what_ran(page):
    panel = DesignPanel(Scenario(**QUICK_PLAN), page=page)
    text = html.unescape(report(panel))
    assert panel.result.methods_text
    assert all(passage.text in text for passage in panel.result.methods_text)
    assert "Richards" not in text and "Candy" not in text


def test_the_reports_methods_cover_every_result_on_the_page():
    panel = DesignPanel(hauls=40)
    press(panel, "draw")
    sample = agecomp.age_distributions(
        *panel.scenario.build(), seed=2, method="stabilised", plus_group=11
    )
    text = html.unescape(report(panel))
    assert all(passage.text in text for passage in sample.methods_text)
    assert "Richards, L.J." in text and "Candy, S.G." in text


def open_widgets():
    return set(ipywidgets.widgets.widget._instances)


def test_closing_a_panel_frees_the_charts_of_every_page():
    before = open_widgets()
    panel = DesignPanel()
    panel.page = "check"
    panel.page = "compare"
    panel.close()
    assert open_widgets() <= before
    gone = weakref.ref(panel)
    del panel
    gc.collect()
    assert gone() is None


def test_closing_the_dashboard_frees_every_tab():
    before = open_widgets()
    board = Dashboard(layout={"width": "900px"})
    assert board.layout.width == "900px"
    for tab in TABS:
        board._open_tab(tab)
    board.close()
    assert open_widgets() <= before


def test_the_address_follows_the_scenario_and_the_tab():
    board = Dashboard()
    board._address_opened(Scenario(design={"aged": 120}).to_link() + "&tab=sample-size")
    assert board._design.aged == 120
    assert board._page.query.endswith("&tab=sample-size")
    press(board._panel("sample-size"), "send")
    assert board._design.hauls
    assert board._page.query == board._design.scenario.to_link()


def test_a_damaged_address_opens_the_usual_design_and_says_so():
    board = Dashboard()
    board._address_opened("scenario=cut")
    assert "not the one in the link" in status(board._design)
    assert board._design.scenario == state.opening_scenario()


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("goal.age_groups", "9,5", "rising order"),
        ("goal.age_groups", "2", "every age in one"),
        ("error.reader_correlation", 1, "at most 0.95"),
        ("design.second_share", 1, "at most 0.95"),
        ("stock.year_class_sd", 9, "at most 2"),
    ],
)
def test_an_impossible_setting_is_explained_beside_its_control(key, value, words):
    panel = DesignPanel()
    edit(panel, key, value)
    assert words in panel._form.errors[key]


def test_a_plans_bin_width_is_carried_to_the_estimate_of_its_sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    board = Dashboard()
    board._design.scenario = Scenario(**QUICK_PLAN, design={"bin_width": 4}, view={"page": "plan"})
    press(board._design, "do.analyse")
    composition = board._panel("composition")
    upload(composition, "fish.file", "sample.csv", agecomp.examples.fish())
    assert board._tab == "composition" and set(composition.result.lengths["width"]) == {4}
