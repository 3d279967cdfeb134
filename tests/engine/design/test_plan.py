from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import Costs, Design, RoundedNormal
from agecomp.examples import stock

JAPAN, COSTS = stock("sbt-japan"), Costs(10, 8, 0.5, 100)
search = partial(agecomp.plan, replicates=0)  # By the formula alone.


def cvs(of, design, method="alk", error=None, **options):
    table = agecomp.precision(of, design, error, **options).table
    return table[(table["method"] == method) & (table["proportion"] >= 0.05)].set_index("age")["cv"]


@settings(max_examples=15)
@given(
    st.sampled_from(["sbt-gab", "sbt-japan", "turbot"]),
    st.sampled_from(["alk", "known-growth", "unknown-growth"]),
    st.floats(0.1, 0.4),
    st.sampled_from([None, RoundedNormal(0.04)]),
    st.sampled_from([0, 0.05]),
)
def test_every_plan_meets_its_target_and_a_budget_buys_it_back(
    name, method, target, error, likeness
):
    options = {"method": method, "likeness": likeness, "readers": (1, 3)}
    plan = search(stock(name), COSTS, error, target_cv=target, **options)
    assert plan.table["cost"].is_monotonic_increasing
    for design, row in zip(plan.designs, plan.table.itertuples(), strict=True):
        assert cvs(stock(name), design, method, error).max() == pytest.approx(
            row.worst_cv, rel=1e-6
        )
        assert cvs(stock(name), design, method, error).max() <= target
    bought = search(stock(name), COSTS, error, budget=plan.table["cost"][0], **options).table
    assert bought["cost"][0] <= plan.table["cost"][0]
    assert bought["worst_cv"][0] == pytest.approx(plan.table["worst_cv"][0], rel=0.02)


def test_no_design_on_a_grid_is_cheaper():
    plan = search(JAPAN, COSTS, target_cv=0.25, weights={})
    grid = [Design(n, size) for n in range(180, 260, 4) for size in range(400, 1200, 100)]
    assert plan.table["cost"][0] <= min(COSTS.of(d) for d in grid if cvs(JAPAN, d).max() <= 0.25)


def test_parts_can_be_fixed_or_bounded_and_targets_differ_by_age():
    error = RoundedNormal(0.05)
    plan = search(
        JAPAN,
        COSTS,
        error,
        target_cv=0.3,
        targets={3: 0.08},
        measured=3000,
        readers=(2, 3),
        aged=(100, 900),
        reread=None,
        weights="per-bin",
        estimate_error=True,
    )
    design = plan.designs[0]
    assert design.measured == 3000 and design.readers in (2, 3) and design.weights == "per-bin"
    found = cvs(JAPAN, design, "alk", error, estimate_error=True)
    assert found[3] <= 0.08 and found.max() <= 0.3
    assert (
        cvs(JAPAN, replace(design, aged=design.aged - 2), "alk", error, estimate_error=True)[3]
        > 0.08
        or found.max() > 0.299
    )


def test_a_target_out_of_reach_gives_the_best_that_can_be_had():
    plan = search(JAPAN, COSTS, target_cv=0.05, aged=(1, 300), measured=(1, 2000))
    assert not plan.reached
    assert plan.notes[0].code == "target-out-of-reach"
    assert 0.05 < plan.table["worst_cv"][0] <= cvs(JAPAN, Design(300, 2000)).max()


def test_more_money_buys_more_precision():
    frontier = search(JAPAN, COSTS, target_cv=0.2).frontier
    assert (np.diff(frontier["cost"]) > 0).all() and (np.diff(frontier["worst_cv"]) < 0).all()


@pytest.mark.parametrize(
    ("name", "aged", "measured"),
    [("sbt-gab", 100, 200), ("sbt-japan", 200, 2000), ("sbt-indonesia", 500, 2000)],
)
def test_the_advice_of_section_4_2_holds_for_exact_ages(name, aged, measured):
    assert cvs(stock(name), Design(aged, measured), "unknown-growth").max() <= 0.25


@pytest.mark.parametrize(
    ("method", "target", "aged", "cost"),
    [
        ("unknown-growth", 0.19, (1, 200), 6145),
        ("alk", 0.142, (1, 400), 8990),
        ("known-growth", 0.1, 400, 11_867),
    ],
)
def test_a_bound_on_the_otoliths_still_gives_a_cheap_plan(method, target, aged, cost):
    plan = search(JAPAN, COSTS, method=method, target_cv=target, aged=aged)
    assert (
        plan.table["cost"][0] <= 1.02 * cost and cvs(JAPAN, plan.designs[0], method).max() <= target
    )


def codes(result):
    return [note.code for note in result.notes]


def test_a_plan_that_exploits_its_formula_is_caught_and_replaced():
    gab = stock("sbt-gab")
    options = {"method": "unknown-growth", "target_cv": 0.1}
    flattered = search(gab, COSTS, **options)
    assert "plan-not-simulated" in codes(flattered)
    proven = agecomp.plan(gab, COSTS, replicates=100, **options)
    assert proven.reached and "plan-revised" in codes(proven)
    assert proven.parameters["simulated_worst_cv"] <= 0.115
    assert proven.designs[0].aged > flattered.designs[0].aged
    assert not proven.designs[0].weights


@pytest.mark.parametrize("name", ["sbt-gab", "short-lived"])
def test_weights_do_not_starve_an_age_that_its_length_seems_to_give_away(name):
    catch = stock(name)
    design = search(catch, COSTS, method="unknown-growth", target_cv=0.1).designs[0]
    samples = pd.concat(agecomp.simulate_fish(catch, design, seed=seed) for seed in range(100))
    otoliths = samples["age"].value_counts().reindex(catch.ages) / 100
    assert design.weights
    assert otoliths[np.array(catch.proportions) >= 0.05].min() > 9


def test_weights_that_fail_by_starving_an_age_are_mended_and_not_given_up():
    cod = stock("cod-like")
    proven = agecomp.plan(cod, COSTS, target_cv=0.2)
    assert proven.reached and "plan-revised" in codes(proven)
    equal = search(cod, COSTS, target_cv=0.2, weights={})
    assert proven.table["cost"][0] < 0.7 * equal.table["cost"][0]


def test_a_plan_that_holds_is_kept_and_says_how_to_analyse_its_sample():
    options = {"target_cv": 0.2, "bin_width": 4, "weights": {}}
    updates = []
    proven = agecomp.plan(JAPAN, COSTS, on_update=updates.append, **options)
    assert proven.designs == search(JAPAN, COSTS, **options).designs == updates[0].designs
    assert proven.parameters["simulated_worst_cv"] == pytest.approx(0.2, rel=0.15)
    assert any("--method alk --bin-width 4" in note for note in proven.notes)
    fish = agecomp.simulate_fish(JAPAN, proven.designs[0]).drop(columns="true_age")
    assert set(agecomp.estimate(fish, **proven.estimate_arguments).lengths["width"]) == {4}


def test_a_plan_that_cannot_be_made_to_hold_is_not_recommended():
    options = {"method": "unknown-growth", "target_cv": 0.1, "replicates": 50, "aged": 120}
    found = agecomp.plan(
        stock("sbt-gab"), COSTS, weights={100: 90, 105: 36}, measured=(1, 6000), **options
    )
    assert not found.reached and found.notes[0].code == "target-out-of-reach"


def test_a_target_mwcv_is_just_met_and_needs_no_common_age():
    rockfish, error = stock("long-lived"), RoundedNormal(0.08)
    options = {"method": "stabilised", "readers": 2, "weights": {}, "min_share": 0.5}
    found = search(rockfish, COSTS, error, target_mwcv=0.45, **options)
    table = agecomp.precision(rockfish, found.designs[0], error, methods=["stabilised"]).table
    assert (table["cv"] * table["proportion"]).sum() == pytest.approx(found.table["mwcv"][0])
    assert 0.445 < found.table["mwcv"][0] <= 0.45


def test_a_second_method_is_used_only_while_it_is_cheap():
    def best(price):
        found = search(
            stock("cod-like"),
            replace(COSTS, second=price),
            RoundedNormal(0.08),
            method="stabilised",
            target_cv=0.15,
            second_error=RoundedNormal(0.12),
            readers=1,
            weights={},
        )
        return found.table.iloc[0]

    cheap, dear = best(2), best(30)
    assert dear["second_aged"] == 0 < cheap["second_aged"]
    by_eye = cheap["aged"] - cheap["second_aged"]
    bill = 18 * by_eye + 2 * cheap["second_aged"] + 0.5 * cheap["measured"]
    assert cheap["cost"] == pytest.approx(bill, abs=16) and cheap["cost"] < dear["cost"]


def test_the_command_in_a_plans_note_gives_its_errors():
    options = {"method": "stabilised", "target_cv": 0.3, "weights": {}, "readers": 2}
    options |= {"reader_correlation": 0.3, "second_error": RoundedNormal(0.2), "second_share": 0.5}
    found = search(stock("cod-like"), replace(COSTS, second=2), RoundedNormal(0.1), **options)
    flags = "--read-cv 0.1 --reader-correlation 0.3 --second-age COLUMN --second-cv 0.2"
    assert any(flags in note for note in found.notes)
    with pytest.raises(agecomp.InputError, match="second reader"):
        search(
            JAPAN,
            COSTS,
            RoundedNormal(0.1),
            method="stabilised",
            budget=1e4,
            readers=1,
            estimate_error=True,
        )


def test_a_plan_of_a_few_hauls_warns():
    def codes(hauls):
        costs = agecomp.Costs(10, 8, 0.5, haul=100)
        stock = agecomp.examples.stock("sbt-gab")
        found = agecomp.plan(stock, costs, target_cv=0.2, likeness=0.001, hauls=hauls, replicates=0)
        return [note.code for note in found.notes]

    assert "plan-few-hauls" in codes((1, 1000))
    assert "plan-few-hauls" not in codes((10, 1000))
