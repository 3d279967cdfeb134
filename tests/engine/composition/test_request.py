"""Each argument of `estimate` is honoured or refused, and the result says what ran."""

import inspect
import json
import pickle
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

import agecomp
from agecomp import InputError, estimate
from agecomp.cli.app import app
from agecomp.composition.estimators import ESTIMATORS, METHOD
from agecomp.composition.options import ESTIMATE_OPTIONS
from agecomp.composition.request import Request
from support import stop_fits_short

GAB = agecomp.examples.stock("sbt-gab")
FISH = agecomp.simulate_fish(GAB, agecomp.Design(200, 600), seed=1)[["length", "age"]]
FISH = FISH.assign(year=2020 + np.arange(600) % 2, haul=np.arange(600) // 20)
NEEDS = {
    "known-growth": {"growth": GAB},
    "growth-prior": {"growth": GAB},
    "iterated": {"key": FISH},
}
BLUR = agecomp.RoundedNormal(0.15)


def codes(result):
    return {note.code: note.severity for note in result.notes}


def methods(result):
    return " ".join(passage.text for passage in result.methods_text)


def test_the_records_agree_with_the_function():
    arguments = inspect.signature(estimate).parameters
    for option in (METHOD, *ESTIMATE_OPTIONS):
        assert arguments[option.name].default == option.default
    unrecorded = set(arguments) - {option.name for option in ESTIMATE_OPTIONS}
    assert unrecorded == {"fish", "method", "ageing_error", "second_error", "workers"}
    assert set(arguments) - {"fish", "method"} <= {item.name for item in fields(Request)}


@pytest.mark.parametrize("by", [None, "year"])
@pytest.mark.parametrize("method", ESTIMATORS)
def test_a_result_pickles_whole(method, by):
    result = estimate(FISH, method, by=by, **NEEDS.get(method, {}))
    copy = pickle.loads(pickle.dumps(result))
    for name in ("table", "covariance", "age_probabilities"):
        pd.testing.assert_frame_equal(getattr(copy, name), getattr(result, name))
    assert [vars(note) for note in copy.notes] == [vars(note) for note in result.notes]
    assert copy.notes == result.notes and copy.stock() == result.stock()


@pytest.mark.parametrize(
    "arguments",
    [{}, {"ageing_error": BLUR}, {"method": "direct"}, {"method": "iterated", "key": FISH}],
)
def test_a_profile_is_refused_where_there_is_no_likelihood_for_it(arguments):
    with pytest.raises(InputError, match="profile") as refusal:
        estimate(FISH, intervals="profile", **arguments)
    assert refusal.value.setting == "intervals"


@pytest.mark.parametrize("arguments", [{}, {"ageing_error": BLUR}, {"bootstrap": 50}])
def test_wilson_is_honoured_for_the_key(arguments):
    table = estimate(FISH, intervals="wilson", **arguments).table.query("proportion > 0")
    p = table["proportion"]
    size = p * (1 - p) / table["se"] ** 2
    # Wilson's limits are the proportions from which the estimate lies 1.96 SEs away.
    for limit in (table["lower"], table["upper"]):
        z = (p - limit).abs() / np.sqrt(limit * (1 - limit) / size)
        assert z.to_numpy() == pytest.approx(stats.norm.ppf(0.975))


def test_a_profile_is_honoured_beside_a_bootstrap():
    alone, both = (
        estimate(FISH, "unknown-growth", intervals="profile", bootstrap=replicates).table
        for replicates in (None, 10)
    )
    pd.testing.assert_frame_equal(both[["lower", "upper"]], alone[["lower", "upper"]])
    assert not np.allclose(both["se"], alone["se"])


@pytest.mark.parametrize("method", ["alk", "unknown-growth", "direct", "combined"])
def test_no_bootstrap_changes_nothing_where_none_is_needed(method):
    usual, none = (estimate(FISH, method, bootstrap=replicates) for replicates in (None, 0))
    pd.testing.assert_frame_equal(none.table, usual.table)
    assert none.notes == usual.notes


@pytest.mark.parametrize("haul", [None, "haul"])
@pytest.mark.parametrize("arguments", [{"ageing_error": BLUR}, {"method": "iterated", "key": FISH}])
def test_no_bootstrap_gives_no_intervals_where_nothing_else_can(arguments, haul):
    usual, none = (estimate(FISH, bootstrap=count, haul=haul, **arguments) for count in (10, 0))
    assert none.table["proportion"].equals(usual.table["proportion"])
    assert none.table[["se", "lower", "upper"]].isna().all(axis=None)
    assert codes(none)["no-intervals"] == "warning"
    with pytest.raises(InputError, match="no variance"):
        agecomp.to_stock_synthesis(none, max_age=10, year=2020)


def test_no_bootstrap_warns_where_the_likelihood_alone_is_too_hopeful():
    result = estimate(FISH, "combined", by="year", haul="haul", bootstrap=0)
    assert codes(result)["bootstrap-needed"] == "warning"


def test_the_methods_text_says_what_ran():
    plain = methods(estimate(FISH))
    assert "age-length key" in plain and "Quinn and Deriso" in plain and "taken as exact" in plain
    assert not any(word in plain for word in ("Richards", "bootstrap", "profile", "Kimura"))
    corrected = methods(estimate(FISH, ageing_error=BLUR, haul="haul", bootstrap=12, seed=3))
    assert "CV of 15%" in corrected and "hauls, with 12 replicates (seed 3)" in corrected
    assert "Quinn" not in corrected
    fitted = methods(estimate(FISH, "unknown-growth", sds="cv", intervals="profile"))
    assert "(A5)" in fitted and "Constant CV" in fitted and "profile likelihood" in fitted
    assert "Wilson" not in fitted and "age-length key" not in fitted


def test_a_fit_that_does_not_converge_says_so_and_is_not_exported(monkeypatch, tmp_path):
    stop_fits_short(monkeypatch)
    result = estimate(FISH, "unknown-growth")
    assert result.converged is False and codes(result)["not-converged"] == "serious"
    with pytest.raises(InputError, match="did not converge"):
        agecomp.to_stock_synthesis(result, max_age=10, year=2020)
    with pytest.raises(InputError, match="could not be fitted"):
        estimate(FISH, "unknown-growth", bootstrap=4)

    FISH.to_csv(tmp_path / "fish.csv", index=False)
    flags = ["--method", "unknown-growth", "--format", "json"]
    ran = CliRunner().invoke(app, ["estimate", str(tmp_path / "fish.csv"), *flags])
    printed = json.loads(ran.stdout)
    assert ran.exit_code == 0 and printed["converged"] is False and "not converge" in ran.stderr
    assert printed["notes"] == [note["text"] for note in printed["note_details"]]
    details = {note["code"]: (note["severity"], note["option"]) for note in printed["note_details"]}
    assert details["not-converged"][0] == "serious"
    assert details["bin-width-chosen"] == ("info", "bin_width")
