"""Landings as ports really sample them: otoliths by length, uneven trips, gears and chances."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import InputError, landings_at_age
from agecomp.landings import simulate

SAMPLES, TOTALS = agecomp.examples.port_samples()
FIRST = SAMPLES.query("period == 'Q1'").drop(columns="port")
FIRST_TOTALS = TOTALS.query("period == 'Q1'").drop(columns="port")


def annual(result, estimator="key", column="number"):
    return result.annual[result.annual["estimator"] == estimator][column].to_numpy()


def codes(result):
    return {note.code for note in result.notes}


def trip(name, fish, **columns):
    """`fish` has a length, an age and a count for each row. Each weighs 1, and all are measured."""
    table = pd.DataFrame(fish, columns=["length", "age", "count"])
    weight = table["count"].sum()
    return table.assign(trip=name, landed_weight=weight, sample_weight=weight, **columns)


def test_a_census_with_otoliths_taken_by_length_gives_the_truth():
    small = trip(1, [(30, 1, 10), (30, None, 890), (34, 2, 10), (34, None, 90)])
    large = trip(2, [(30, 1, 10), (30, None, 90), (34, 3, 10), (34, None, 890)])
    totals = pd.DataFrame({"landed_weight": [2000], "trips": [2]})
    found = landings_at_age(pd.concat([small, large]), totals, bin_width=2)
    assert annual(found) == pytest.approx([1000, 100, 900])
    assert annual(found, column="se") == pytest.approx(0, abs=1e-4)
    assert {"otoliths-chosen-by-length", "otoliths-weighted-by-length"} <= codes(found)


def test_otoliths_taken_by_length_give_unbiased_numbers_and_honest_errors():
    """Every trip is sampled, so that all the error comes from within them."""
    rng = np.random.default_rng(2)
    fishery = simulate.make_fishery(rng, periods=1, ports=1, trips=30)
    totals = fishery.totals(["period", "category"])
    fits = []
    for _ in range(100):
        chosen = simulate.choose_trips(fishery, ["category"], 30, rng)
        samples = simulate.sample_trips(fishery, chosen, 100, 100, rng)
        place_in_bin = samples.groupby(["trip", samples["length"] // 5]).cumcount()
        samples["age"] = samples["age"].where(place_in_bin < 2)
        fits.append(landings_at_age(samples, totals, bin_width=5))
    found = np.array([annual(fit)[1:5] for fit in fits])
    se = np.array([annual(fit, column="se")[1:5] for fit in fits])
    assert found.mean(axis=0) == pytest.approx(fishery.numbers.sum(axis=0)[1:5], rel=0.03)
    assert np.sqrt((se**2).mean(axis=0)) == pytest.approx(found.std(axis=0), rel=0.2)


def test_random_otoliths_keep_the_papers_weights():
    found = landings_at_age(SAMPLES, TOTALS)
    pd.testing.assert_frame_equal(
        found.table, landings_at_age(SAMPLES, TOTALS, otoliths="random").table
    )
    assert "otoliths-chosen-by-length" not in codes(found)


@pytest.mark.parametrize(
    "options",
    [
        {"bin_width": 1},
        {"bin_width": 5, "otoliths": "by-length"},
        {"bin_width": 5, "weight_ratio": "overall"},
        {"bin_width": 5, "weight_ratio": "none"},
    ],
)
def test_the_jackknife_equals_leaving_out_each_trip_by_hand(options):
    options = {"otoliths": "random", "ages": "2:10", **options}
    few = FIRST[FIRST.groupby("category")["trip"].rank(method="dense") <= 4]
    whole = landings_at_age(few, FIRST_TOTALS.assign(trips=1e12), **options)
    changes = []
    for name in few["trip"].unique():
        others = landings_at_age(
            few[few["trip"] != name], FIRST_TOTALS.assign(trips=1e12), **options
        )
        changes.append(others.annual["number"] - whole.annual["number"])
    by_hand = np.sqrt(3 / 4 * np.square(changes).sum(axis=0))
    assert whole.annual["se"].to_numpy() == pytest.approx(by_hand, rel=1e-5)


def test_without_the_weight_ratio_trips_are_raised_by_their_number():
    first = trip(1, [(30, 1, 60), (32, 2, 40)], category="a")
    second = trip(2, [(30, 1, 100), (32, 2, 200)], category="a")
    others = [trip(name, [(31, 2, 50)], category="b") for name in (3, 4)]
    samples = pd.concat([first, second, *others])
    totals = pd.DataFrame({"category": ["a", "b"], "landed_weight": [1000, 600], "trips": [10, 4]})
    plain = landings_at_age(samples, totals, weight_ratio="none")
    assert annual(plain, "basic") == pytest.approx([5 * 160, 5 * 240 + 200])
    assert annual(plain, "basic", "se")[0] ** 2 == pytest.approx(100 * 0.8 * 800 / 2)
    assert plain.parameters["basic_share_of_landings"] == 1
    overall = landings_at_age(samples, totals, weight_ratio="overall")
    assert annual(overall, "basic") == pytest.approx(annual(plain, "basic") * 1600 / 2200)
    with pytest.raises(InputError, match="number of trips that landed"):
        landings_at_age(samples, totals.drop(columns="trips"), weight_ratio="none")


def test_a_trip_half_as_likely_to_be_sampled_counts_twice():
    rare = FIRST["trip"] % 2 == 0
    totals = FIRST_TOTALS.drop(columns="trips")
    weighted = landings_at_age(
        FIRST.assign(selection_probability=np.where(rare, 0.05, 0.1)), totals, bin_width=5
    )
    doubled = pd.concat([FIRST, FIRST[rare].assign(trip=lambda table: -table["trip"])])
    expected = landings_at_age(doubled, totals, bin_width=5, otoliths="random")
    assert weighted.annual["number"].to_numpy() == pytest.approx(expected.annual["number"])


@pytest.mark.parametrize(
    ("chance", "cause"), [(0, "above 0"), (1.5, "at most 1"), (np.nan, "no probability")]
)
def test_an_impossible_probability_is_refused(chance, cause):
    chances = np.where(FIRST["trip"] == FIRST["trip"].iloc[0], chance, 0.2)
    with pytest.raises(InputError, match=f"row 1.*{cause}"):
        landings_at_age(FIRST.assign(selection_probability=chances), FIRST_TOTALS)
    assert "no-probabilities" in codes(landings_at_age(FIRST.assign(prob=chances), FIRST_TOTALS))


@pytest.mark.parametrize("chances", [{}, {"selection_probability": 1}])
def test_a_census_of_trips_is_no_census_of_ages_if_only_some_were_aged(chances):
    rng = np.random.default_rng(4)
    young = rng.integers(10, 90, 20)
    totals = pd.DataFrame({"landed_weight": [2000], "trips": [20]})
    aged = [trip(name, [(30, 2, n), (30, 3, 100 - n)]) for name, n in enumerate(young[:5])]
    unaged = [trip(name, [(30, None, 100)]) for name in range(5, 20)]
    found = landings_at_age(pd.concat([*aged, *unaged]).assign(**chances), totals)
    of_a_sample_of_five = 20 * np.sqrt(young[:5].var(ddof=1) / 5 * (1 - 5 / 20))
    assert found.annual["se"].to_numpy() == pytest.approx(of_a_sample_of_five)


@pytest.mark.parametrize("gears", [["OTB"], [None], ["trawl", "line"]])
def test_gears_that_cannot_define_cells_are_pooled_over(gears):
    samples = FIRST.assign(gear=np.resize(gears, len(FIRST)))
    totals = pd.concat([FIRST_TOTALS.assign(gear="trawl"), FIRST_TOTALS.assign(gear="line")])
    found = landings_at_age(samples, totals)
    assert "gear-pooled" in codes(found)
    pd.testing.assert_frame_equal(found.table, landings_at_age(samples, totals, cells=[]).table)


@settings(max_examples=4, deadline=None)
@given(st.sampled_from(["gear", "Gear type", "fleet", "area"]))
def test_any_shared_column_can_define_cells_as_the_category_does(name):
    renamed = [table.rename(columns={"category": name}) for table in (FIRST, FIRST_TOTALS)]
    expected = landings_at_age(FIRST, FIRST_TOTALS).table
    pd.testing.assert_frame_equal(landings_at_age(*renamed, cells=[name]).table, expected)
    unasked = landings_at_age(*renamed)
    if "gear" in name.lower():
        pd.testing.assert_frame_equal(unasked.table, expected)
        assert "gear" in unasked.effort
    else:
        assert "shared-column-pooled" in codes(unasked)


def test_a_gear_with_no_samples_is_pooled_and_named():
    samples = FIRST.assign(gear="trawl")
    totals = pd.concat([FIRST_TOTALS.assign(gear="trawl"), FIRST_TOTALS.assign(gear="line")])
    found = landings_at_age(samples, totals)
    assert found.parameters["key_share_of_landings"] == pytest.approx(1)
    assert any("pooled over gear" in note and "line" in note for note in found.notes)
    assert "cells-unsampled" in codes(landings_at_age(samples, totals, cells=["gear"], pool=()))


def test_the_covariance_of_numbers_at_length_is_that_of_lengths_raised_as_ages():
    found = landings_at_age(SAMPLES, TOTALS, bin_width=20)
    as_ages = landings_at_age(SAMPLES.assign(age=SAMPLES["length"] // 20), TOTALS)
    expected = as_ages.covariance.xs("all").xs("basic").to_numpy()
    assert found.length_covariance.xs("all").to_numpy() == pytest.approx(expected)


def test_limits_own_the_doubt_when_most_fish_lie_in_bins_with_no_ages():
    is_short = SAMPLES["length"] < SAMPLES["length"].quantile(0.7)
    # One fish keeps the youngest age in the table.
    is_short[SAMPLES["age"].idxmin()] = False
    whole = landings_at_age(SAMPLES, TOTALS, bin_width=5)
    found = landings_at_age(SAMPLES.assign(age=SAMPLES["age"].mask(is_short)), TOTALS, bin_width=5)
    assert "landed-bins-without-ages" in {n.code for n in found.notes if n.severity == "serious"}
    assert np.abs(annual(found) / annual(whole) - 1).max() > 0.5
    assert (annual(found, column="lower") <= annual(whole)).all()
    assert (annual(found, column="upper") >= annual(whole)).all()
    variances = np.diag(found.covariance.xs("all").xs("key"))
    assert variances == pytest.approx(annual(found, column="se") ** 2)
