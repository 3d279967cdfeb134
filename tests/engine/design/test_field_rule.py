"""A plan as otoliths a bin a haul, against a deck that follows it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import agecomp
from agecomp import InputError
from agecomp.design.field_rule import otoliths_from_a_haul

STOCK = agecomp.examples.stock("sbt-gab")
COSTS = agecomp.Costs(10, 8, 0.5, haul=50)


def plan(**more):
    return agecomp.plan(STOCK, COSTS, **{"weights": {}, "replicates": 0} | more)


@given(
    per_bin=st.integers(1, 30),
    fish=st.floats(1, 30),
    likeness=st.sampled_from([0, 1e-6, 0.05, 0.9, 1]),
)
def test_a_haul_gives_no_more_than_the_rule_or_than_it_has(per_bin, fish, likeness):
    bin_shares = np.array([0, 1e-12, 0.1, 0.9])
    otoliths = otoliths_from_a_haul(per_bin, fish, bin_shares, likeness)
    assert (otoliths <= np.minimum(per_bin, fish * bin_shares) + 1e-6).all()
    if per_bin >= fish:
        assert otoliths == pytest.approx(fish * bin_shares, abs=1e-6)


@pytest.mark.parametrize(("hauls", "likeness"), [(20, 0), (100, 0), (40, 0.05)])
def test_a_deck_that_follows_the_rule_gets_the_otoliths_and_cvs_promised(hauls, likeness):
    found = plan(target_cv=0.1, measured=2000, likeness=likeness, hauls=hauls)
    rule = found.field_rule(hauls)
    per_bin, share_of_hauls, aged, _, worst_cv, _ = rule.table.iloc[0]
    all_aged = replace(found.designs[0], aged=2000)
    taken = []
    estimates = []
    for seed in range(200):
        fish = agecomp.simulate_fish(STOCK, all_aged, seed=seed)
        haul = np.arange(2000) * hauls // 2000
        is_taken = fish.groupby([haul, fish["length"] // 5]).cumcount() < per_bin
        ages = fish["age"].where(is_taken & (haul < share_of_hauls * hauls))
        taken.append(ages.count())
        table = agecomp.estimate(fish[["length"]].assign(age=ages), bin_width=5, ages="1:5+").table
        estimates.append(table["proportion"][1:4])
    assert np.mean(taken) == pytest.approx(aged, rel=0.03)
    assert (np.std(estimates, axis=0) / np.mean(estimates, axis=0)).max() == pytest.approx(
        worst_cv, rel=0.15
    )


@pytest.mark.parametrize("hauls", [5, 30, 200])
def test_it_is_the_least_for_a_target_and_the_most_for_a_budget(hauls):
    chosen, below, _ = plan(target_cv=0.1).field_rule(hauls).table.to_dict("records")
    assert chosen["worst_cv"] <= 0.1 < below["worst_cv"]
    table = plan(budget=7000).field_rule(hauls).table
    assert table["cost"].iloc[0] <= 7000 < table["cost"].iloc[-1]


def test_a_rule_that_misses_the_plans_aim_says_so():
    assert "field-rule-falls-short" in [n.code for n in plan(target_cv=0.1).field_rule(5, 1).notes]
    assert "field-rule-too-dear" in [n.code for n in plan(budget=2000).field_rule(15, 9).notes]


def test_the_hauls_must_be_known_and_be_the_plans_own():
    with pytest.raises(InputError, match="number of hauls"):
        plan(target_cv=0.1).field_rule()
    with pytest.raises(InputError, match="plan again"):
        plan(target_cv=0.1, likeness=0.05, hauls=40).field_rule(30)


def test_the_sheet_has_a_row_for_every_length_and_a_box_for_each_otolith():
    sheet = plan(target_cv=0.1).field_rule(20, per_bin=3).tally_sheet()
    rows = re.findall(r'<th scope="row">(.*?)</th><td>(.*?)</td>', sheet)
    assert rows[0][0].startswith("under") and rows[-1][0].endswith("and over")
    edges = re.findall(r"\d+", " ".join(label for label, _ in rows))
    assert edges[::2] == edges[1::2]
    assert {cell.count("<i>") for _, cell in rows} == {3}
