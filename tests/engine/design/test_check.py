import pytest

import agecomp
from agecomp import Design, InputError, RoundedNormal
from agecomp.composition.analysis import solve
from agecomp.design import trial
from agecomp.design.presets import STOCKS
from agecomp.examples import stock
from support import said

GAB = stock("sbt-gab")


@pytest.mark.parametrize("weights", [{}, {100: 4}, "per-bin"])
def test_the_keys_cv_agrees_with_simulation(weights):
    found = agecomp.check_design(
        GAB, Design(500, 1000, weights), methods=["alk"], replicates=500, min_share=0.1
    )
    common = found.table[found.table["proportion"] > 0.1]
    assert common["cv"].to_numpy() == pytest.approx(common["formula_cv"].to_numpy(), rel=0.1)
    assert found.notes[0].code == "formula-agrees"


def test_clustered_lengths_agree_with_simulation():
    design = Design(200, 2000, hauls=40, likeness=0.1)
    found = agecomp.check_design(GAB, design, methods=["alk"], replicates=400).table[1:4]
    assert found["cv"].to_numpy() == pytest.approx(found["formula_cv"].to_numpy(), rel=0.1)


def test_broken_assumptions_are_reported():
    found = agecomp.check_design(GAB, Design(200, 2000), growth_bias=0.04, replicates=20)
    assert said(found, "misleads for known-growth, which is biased")
    ignored = agecomp.check_design(
        GAB,
        Design(300, 1000),
        RoundedNormal(0.15),
        ignore_error=True,
        methods=["alk"],
        replicates=20,
    )
    assert said(ignored, "misleads for alk, which is biased")


def test_failed_fits_are_counted_and_left_out(monkeypatch):
    calls = []

    def fail_once(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise InputError("This sample cannot be fitted.")
        return solve(*arguments)

    monkeypatch.setattr(trial, "solve", fail_once)
    found = agecomp.check_design(GAB, Design(100, 300), methods=["alk"], replicates=4)
    assert set(found.table["fits"]) == {3}
    assert found.table["cv"].notna().all()
    assert found.notes[-1].code == "simulated-fits-failed"


def test_updates_give_the_result_so_far():
    updates = []
    options = {"methods": ["alk"], "replicates": 11, "on_update": updates.append}
    agecomp.check_design(GAB, Design(100, 300), **options)
    assert [update.parameters["replicates"] for update in updates] == [5, 10]


@pytest.mark.parametrize("methods", [[], ["iterated"]])
def test_only_estimators_with_a_formula_can_be_checked(methods):
    with pytest.raises(InputError, match="method"):
        agecomp.check_design(GAB, Design(100, 300), methods=methods)


@pytest.mark.parametrize("seed", range(4))
def test_the_verdict_on_a_sound_formula_does_not_depend_on_the_seed(seed):
    design = Design(150, 600)
    options = {"methods": ["stabilised", "as-read"], "replicates": 50, "seed": seed}
    found = agecomp.check_design(GAB, design, RoundedNormal(0.12), **options)
    assert found.notes[0].code == "formula-agrees"


def test_real_error_is_judged_in_years_with_their_own_year_classes():
    def as_read(year_class_sd):
        options = {"methods": ["as-read"], "replicates": 150, "year_class_sd": year_class_sd}
        found = agecomp.check_design(
            stock("cod-like"), Design(2000, 2000), RoundedNormal(0.15), **options
        )
        return found.table[:5]

    steady, varied = as_read(0), as_read(0.6)
    assert (varied["cv"] > 1.5 * steady["cv"])[2:].all()
    for table in (steady, varied):
        assert table["cv"].to_numpy() == pytest.approx(table["formula_cv"].to_numpy(), rel=0.25)


@pytest.mark.parametrize("name", STOCKS)
def test_only_a_stock_with_a_gap_between_its_ages_is_told_to_check_its_curve(name):
    found = agecomp.precision(
        stock(name), Design(500, 2000), RoundedNormal(0.1), methods=["stabilised"]
    )
    warnings = [note for note in found.notes if note.code == "gap-between-ages"]
    assert ["ages 12, 13, 14 and 15" in note for note in warnings] == (
        [True] if name == "turbot" else []
    )


def test_the_live_curve_holds_beside_a_gap():
    design = Design(5000, 20000)
    found = agecomp.check_design(
        stock("turbot"), design, RoundedNormal(0.1), methods=["stabilised"], replicates=60
    ).table
    beside = found[found["age"].isin([11, 16])]
    assert beside["formula_cv"].to_numpy() == pytest.approx(beside["cv"].to_numpy(), rel=0.35)
