"""What the Design tab does for a meeting: the ghost, the cause, the pins and one's own stock."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp.design.distributions import length_profile, weights_for_share
from agecomp.design.presets import STOCKS
from agecomp_widgets import DesignPanel
from agecomp_widgets.tabs.design import state
from panels import edit, plots, press


@pytest.fixture
def panel(monkeypatch):
    monkeypatch.setattr(state, "ONE_DRAG", float("inf"))
    made = DesignPanel()
    yield made
    made.close()


def curve(panel, name):
    return next((each for each in plots(panel)["cv"].series if each.look.name == name), None)


def remarks(panel):
    return " ".join(remark.text for remark in panel._view.remarks)


def test_the_ghost_is_the_curve_from_before_the_whole_drag(panel):
    before = curve(panel, "Stabilised correction").y
    assert curve(panel, "Before the last change") is None
    edit(panel, "design.aged", 400)
    edit(panel, "design.aged", 250)
    assert list(curve(panel, "Before the last change").y) == list(before)
    assert "500 → 250" in remarks(panel) and "7,500 (46% less)" in remarks(panel)
    edit(panel, "goal.target_cv", 0.4)
    assert list(curve(panel, "Before the last change").y) == list(before)
    edit(panel, "stock.source", "cod-like")
    assert curve(panel, "Before the last change") is None


@pytest.mark.parametrize("traits", [{}, {"aged": 30}, {"stock": "sbt-gab", "target_cv": 0.05}])
def test_the_axis_fits_the_curve_and_the_target_and_no_curve_lies_on_another(traits):
    panel = DesignPanel(**traits)
    plot = plots(panel)["cv"]
    needed = max(panel._now.worst_cv, panel.target_cv)
    assert min(needed, 1) <= plot.y.span[1] <= 3.5 * needed
    curves = [each for each in plot.series if each.kind == "curve"]
    assert len({each.x[0] for each in curves}) == len(curves) == 5
    assert np.all(np.diff([each.weight for each in curves]) < 0)


def test_too_few_fish_are_blamed_only_where_more_would_help():
    exact = DesignPanel(read_cv=None, aged=60)
    assert remarks(exact).startswith("Too few fish") and not exact._remarks.has("fix.reader")
    press(exact, "fix.more")
    assert exact._now.worst_cv <= exact.target_cv and exact.aged <= 240

    misread = DesignPanel(stock="sbt-indonesia", age_groups=None, readers=1)
    assert remarks(misread).startswith("Ageing error") and not misread._remarks.has("fix.more")
    assert "few fish" not in str(plots(misread)["cv"].series) + remarks(misread)
    stock, design, _ = misread.scenario.build()
    table = agecomp.precision(stock, design, methods=["stabilised"]).table
    age = misread._now.verdict.hardest_age
    assert f"exact ages would give {table.set_index('age')['cv'][age]:.0%}" in remarks(misread)
    worst = misread._now.worst_cv
    press(misread, "fix.reader")
    assert misread.readers == 2 and misread._now.worst_cv < worst
    press(misread, "fix.group")
    assert misread._now.worst_cv < misread.target_cv


def test_weights_are_blamed_where_they_starve_an_age_and_grouping_is_offered_only_if_it_helps():
    panel = DesignPanel(aged=250, weights="120:1,130:20")
    assert remarks(panel).startswith("The weights")
    press(panel, "fix.weights")
    assert panel.weights == "120:1,130:1" and panel._remarks.has("fix.group")
    assert not DesignPanel(stock="short-lived", aged=30)._remarks.has("fix.group")


def test_a_reader_gets_no_credit_for_more_otoliths():
    panel = DesignPanel(read_cv=0.01, readers=1, aged=60, page="compare")
    press(panel, "pin")
    panel.readers = 2
    panel.aged = 500
    assert "2 readers do not pay" in remarks(panel)


@pytest.mark.parametrize("stock", STOCKS)
def test_every_preset_opens_with_most_ages_on_target_and_its_grouping_can_be_switched(panel, stock):
    edit(panel, "stock.source", stock)
    verdict = panel._now.verdict
    assert verdict.ages_on_target >= verdict.ages_that_matter / 2 and verdict.hardest_cv < 0.5
    groups = panel.age_groups
    press(panel, "group")
    assert not panel.problem and panel.age_groups != groups
    press(panel, "group")
    assert not panel.problem and panel.age_groups == groups


def test_bins_and_weights_follow_ones_own_stock_and_what_was_typed_comes_back(panel):
    edit(panel, "design.weights", "120:5,130:10")
    edit(panel, "stock.source", "curves")
    edit(panel, "weight.1", 3)
    typed = {
        "linf": 31.5,
        "k": 0.12,
        "t0": -1,
        "mortality": 0.06,
        "selected_age": 6,
        "last_age": 60,
    }
    for name, value in typed.items():
        edit(panel, f"stock.{name}", value)
    weights = panel.scenario.build().design.weights
    assert not panel.problem and panel.bin_width <= 2 and panel.min_share < 0.05
    assert all(15 < length < 35 for length in weights) and list(weights.values()) == [1, 3]
    edit(panel, "design.bin_width", 2.5)
    edit(panel, "stock.linf", 63.5)
    assert panel.bin_width == 2.5

    edit(panel, "stock.source", "sbt-japan")
    assert panel.min_share == 0.05
    edit(panel, "stock.source", "curves")
    assert panel.scenario.stock.model_dump(include=set(typed)) == typed | {"linf": 63.5}


@pytest.mark.parametrize("stock", ["sbt-japan", "curves"])
def test_growth_and_weights_are_in_view_and_stay_while_presenting(stock):
    panel = DesignPanel(stock=stock)
    press(panel, "present")
    keys = {field.key for field in panel._fields() if not field.group}
    assert {"design.aged", "design.measured", "design.readers", "weight.0"} <= keys
    assert keys & {"stock.linf", "stock.length_scale"}
    assert list(plots(panel))[:3] == ["cv", "growth", "lengths"]


@settings(max_examples=20)
@given(place=st.integers(0, 2), share=st.floats(0.05, 0.4), weight=st.sampled_from([0.5, 1, 4]))
def test_a_dragged_share_is_the_one_that_is_aged_with_the_same_otoliths(place, share, weight):
    stock = agecomp.examples.stock("sbt-japan")
    design = agecomp.Design(500, 2000, weights={120: weight, 130: 1})
    dragged = agecomp.Design(500, 2000, weights=weights_for_share(stock, design, place, share))
    profile = length_profile(stock, dragged)
    assert profile.rates[place] == pytest.approx(share, rel=0.08)  # Weights keep two figures.
    assert 2000 * profile.aged.sum() == pytest.approx(500, rel=0.01)


@pytest.mark.parametrize("message", [[2, 0.0, 1], [0, 1, 1], [9, 0.5, 1], ["a", None], [0, 1e9, 1]])
def test_any_drag_leaves_an_answer(panel, message):
    panel._charts["lengths"].dragged = message
    assert not panel.problem and panel.aged == 500


def test_a_pin_from_any_page_is_compared_by_what_differs_and_whether_it_pays(panel):
    edit(panel, "design.readers", 1)
    press(panel, "pin")
    edit(panel, "stock.spread_scale", 2)
    edit(panel, "view.page", "check")
    press(panel, "pin")
    assert [pin.name[-3:] for pin in panel.scenario.pins] == ["= 1", "(2)"]
    edit(panel, "stock.spread_scale", 1)
    edit(panel, "design.readers", 2)
    edit(panel, "view.page", "compare")
    assert panel._view.sentence.startswith("Readers (J) 1 → 2: worst CV 33% → 24%")
    assert "14,000 (40% more)" in panel._view.sentence
    assert "Growth: spread (σ) 100% → 200%" in remarks(panel)

    aged, measured = re.search(r"age ([\d,]+) of ([\d,]+)", remarks(panel)).groups()
    rival = DesignPanel(readers=1, measured=int(measured.replace(",", "")), aged=int(aged))._now
    assert rival.cost == 14_000 and f"{rival.worst_cv:.1%} against 24.3%: 2 readers pay" in remarks(
        panel
    )


def test_a_plan_is_pinned_without_being_adopted():
    quick = {"error": {"model": "exact"}, "goal": {"free_weights": False, "simulate_plan": False}}
    panel = DesignPanel(agecomp.Scenario(**quick), page="plan")
    press(panel, "pin.plan")
    assert panel.aged == 500
    assert panel.scenario.pins[0].design.aged == panel.result.designs[0].aged


def test_reset_is_away_from_present_and_is_undone_with_its_pins(panel):
    edit(panel, "design.aged", 200)
    press(panel, "pin")
    press(panel, "present")
    press(panel, "present")
    assert not panel._bar.has("reset")
    before = panel.scenario
    press(panel, "reset")
    assert panel.scenario == state.opening_scenario()
    press(panel, "undo")
    assert panel.scenario == before
    press(panel, "undo")
    assert panel.scenario.pins == () and not panel.scenario.view.presenting


def test_a_plan_of_too_few_hauls_offers_more():
    panel = DesignPanel(hauls=25, likeness=0.001)
    panel._settings["goal.simulate_plan"] = False
    panel.page = "plan"
    assert panel.result.designs[0].hauls < 10
    press(panel, "fix.hauls")
    assert panel.result.designs[0].hauls == 10 and not panel._warnings.has("fix.hauls")
