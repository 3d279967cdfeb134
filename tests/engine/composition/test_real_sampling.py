"""Samples as people really take them. Each must give the right value, or own its doubt."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import InputError, RoundedNormal, estimate
from support import reference

COD = agecomp.examples.stock("cod-like")
GAB = agecomp.examples.stock("sbt-gab")
ERROR = RoundedNormal(0.1)


def draw(stock, aged, measured, seed=0, skewness=0.0):
    """The first fish are the aged ones. Skewed lengths are a gamma, which no method fits."""
    rng = np.random.default_rng(seed)
    places = rng.choice(len(stock.ages), measured, p=stock.proportions)
    scores = rng.normal(size=measured)
    if skewness:
        shape = 4 / skewness**2
        scores = (rng.gamma(shape, size=measured) - shape) / shape**0.5
    lengths = np.array(stock.means)[places] + np.array(stock.sds)[places] * scores
    ages = np.array(stock.ages)[places]
    return pd.DataFrame(
        {"length": lengths.round(), "age": np.where(np.arange(measured) < aged, ages, np.nan)}
    )


def covers(result, stock):
    """At every age shown that has 5% of the catch."""
    truth = pd.Series(stock.proportions, stock.ages)
    table = result.table.set_index("age").reindex(truth.index[truth >= 0.05]).dropna()
    return ((table["lower"] <= truth[table.index]) & (truth[table.index] <= table["upper"])).all()


def codes(result):
    return [note.code for note in result.notes]


def test_a_sparse_age_with_many_lengths_has_a_spread_of_its_own():
    """The tuna's age 1 has half the CV of age 2, and about four otoliths."""
    fits = [
        estimate(draw(GAB, 300, 10_000, seed), "unknown-growth", ages="1:5") for seed in range(12)
    ]
    assert np.mean([fit.table["proportion"][1] for fit in fits]) == pytest.approx(0.1515, rel=0.015)
    assert np.median([fit.growth["sd"][0] for fit in fits]) == pytest.approx(GAB.sds[0], rel=0.1)


@pytest.mark.parametrize("method", ["unknown-growth", "known-growth"])
def test_skewed_lengths_are_found_and_fitted(method):
    fish = draw(GAB, 1000, 30_000, skewness=0.5)
    growth = GAB if method == "known-growth" else None
    found = estimate(fish, method, growth=growth)
    assert found.parameters["length_skewness"] == pytest.approx(0.5, abs=0.08)
    assert covers(found, GAB)
    forced = estimate(fish, method, growth=growth, length_shape="normal")
    assert codes(forced)[0] == "growth-misfit"
    assert covers(forced, GAB)


def test_a_young_age_that_was_never_aged_is_warned_of_or_found():
    fish = draw(COD, 400, 10_000)
    fish.loc[fish["age"] == 2, "age"] = np.nan
    unseen = estimate(fish, "unknown-growth")
    assert codes(unseen)[0] == "growth-misfit"
    assert unseen.table["lower"][0] < COD.proportions[1]
    named = estimate(fish, "unknown-growth", ages="2:14")
    assert named.table["proportion"][0] == pytest.approx(COD.proportions[0], rel=0.1)


@pytest.mark.parametrize("method", ["alk", "stabilised", "combined"])
def test_a_key_with_most_bins_unaged_owns_the_doubt(method):
    fish = draw(COD, 1000, 5000)
    fish.loc[fish["length"] < fish["length"].quantile(0.7), "age"] = np.nan
    found = estimate(fish, method, ages="2:14")
    assert (found.notes[0].code, found.notes[0].severity) == ("bins-without-ages", "serious")
    assert covers(found, COD)
    assert found.effective_size[0] < 5


def test_the_pike_key_takes_in_the_truth():
    found = estimate(reference("reference/peers/data/pike_aged_subsample.csv"))
    assert found.notes[0].code == "bins-without-ages"
    assert found.table["upper"][1] > 0.46


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 999), st.integers(5, 200), st.floats(0, 0.9))
def test_limits_stay_in_order_however_many_bins_are_unaged(seed, aged, unaged_share):
    fish = draw(COD, 600, 600, seed)
    may_be_aged = fish["length"] >= fish["length"].quantile(unaged_share)
    fish["age"] = fish["age"].where(may_be_aged & (may_be_aged.cumsum() <= aged))
    table = estimate(fish, age_groups=[6, 9]).table
    limits = table[["lower", "proportion", "upper"]].to_numpy()
    assert (np.diff(np.pad(limits, ((0, 0), (1, 1)), constant_values=(0, 1))) > -1e-9).all()


def read_with_a_plus_group(readers, fish=30_000):
    table = draw(COD, fish, fish)
    rng = np.random.default_rng(1)
    ages = table.pop("age")
    for reader in range(readers):
        read = (ages * rng.normal(1, 0.1, fish)).round().clip(2).astype(int)
        table[f"reader{reader}" if readers > 1 else "age"] = read.astype(object).mask(
            read >= 8, "8+"
        )
    return table, [(ages == 7).mean(), (ages >= 8).mean()]


@pytest.mark.parametrize("method", ["alk", "unknown-growth", "stabilised"])
@pytest.mark.parametrize(("readers", "error"), [(1, ERROR), (2, ERROR), (2, None)])
def test_a_plus_group_in_the_file_does_not_drain_the_age_below(method, readers, error):
    table, truth = read_with_a_plus_group(readers)
    found = estimate(table, method, ageing_error=error, bootstrap=0)
    assert found.table["proportion"][-2:].to_numpy() == pytest.approx(truth, rel=0.06)
    if error is None:
        assert found.parameters["cv"] == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("model", ["rounded-normal", "normal", ERROR])
def test_the_readers_likelihood_allows_for_a_plus_group_and_passes_its_row_on(model):
    table, truth = read_with_a_plus_group(2)
    fit = agecomp.fit_readers(table.drop(columns="length"), model, method="likelihood")
    assert fit.table["proportion"][-2:].to_numpy() == pytest.approx(truth, rel=0.06)
    again = estimate(table[["length", "reader0"]], ageing_error=fit.error, bootstrap=0)
    assert again.table["proportion"][-2:].to_numpy() == pytest.approx(truth, rel=0.06)


def test_landings_allow_for_a_plus_group():
    table, truth = read_with_a_plus_group(1)
    samples = table.assign(trip=table.index % 10, landed_weight=30_000, sample_weight=15_000)
    totals = pd.DataFrame({"landed_weight": [1e6]})
    found = agecomp.landings_at_age(samples, totals, ageing_error=ERROR).annual
    assert found["proportion"][-2:].to_numpy() == pytest.approx(truth, rel=0.06)


def test_a_known_error_in_length_is_taken_out_of_the_growth():
    fish = draw(GAB, 1000, 20_000)
    unaged = fish["age"].isna()
    fish.loc[unaged, "length"] += np.random.default_rng(2).normal(3, 4, unaged.sum()).round()
    errors = {"length_error": 4, "length_bias": 3, "mismeasured": "unaged"}
    found = estimate(fish, "unknown-growth", **errors)
    assert covers(found, GAB)
    assert found.growth["sd"][1:4].to_numpy() == pytest.approx(GAB.sds[1:4], rel=0.08)
    assert not covers(estimate(fish), GAB)
    with pytest.raises(InputError, match="cannot use --length-error"):
        estimate(fish, length_error=4)


def test_rings_missed_in_one_month_are_fitted_from_the_other_months():
    fish = draw(GAB, 3000, 3000).assign(month=np.tile([12, 1, 3], 1000))
    is_missed = (fish["month"] == 1) & (np.random.default_rng(3).random(3000) < 0.4)
    fish["age"] = (fish["age"] - is_missed).clip(1)
    found = estimate(fish, "unknown-growth", ring_months="12:1")
    assert found.parameters["ring_missed[Jan]"] == pytest.approx(0.4, abs=0.05)
    assert found.parameters["ring_missed[Dec]"] < 0.03
    assert covers(found, GAB)
    assert not covers(estimate(fish), GAB)
    for months, cause in (("13", "not a range of months"), ("1:12", "from outside them")):
        with pytest.raises(InputError, match=cause):
            estimate(fish, "unknown-growth", ring_months=months)
