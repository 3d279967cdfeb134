import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import agecomp
from agecomp import Design, InputError, estimate
from support import file, peer, peer_data, reference, said

GAB = agecomp.examples.stock("sbt-gab")


@pytest.mark.parametrize("case", ["spotva2", "wr79", "snapperhg2"])
def test_equals_fsa(case):
    fsa = peer(f"fsa_alk_{case}")
    table = (
        estimate(peer_data(fsa["data"]), bin_width=fsa["bin_width"])
        .table.set_index("age")
        .loc[fsa["ages"]]
    )
    assert table["proportion"].to_numpy() == pytest.approx(fsa["alkAgeDist"]["prop"], abs=1e-12)
    if min(n for n in fsa["n_aged"] if n) > 1:
        assert table["se"].to_numpy() == pytest.approx(fsa["alkAgeDist"]["se"], abs=1e-12)


def test_gives_quinn_and_derisos_snapper():
    table = estimate(reference("data/alk_SnapperHG2.csv")).table
    assert (table["proportion"] * 1e4).round().tolist() == [
        3,
        213,
        1624,
        926,
        1533,
        1461,
        1260,
        133,
        277,
        763,
        298,
        332,
        162,
        1017,
    ]
    assert (table["se"] * 1e4).round().tolist() == [
        3,
        56,
        157,
        158,
        185,
        182,
        150,
        50,
        74,
        83,
        47,
        50,
        31,
        63,
    ]


def test_a_key_worked_by_hand():
    result = estimate(
        file("length,age,count\n10,1,3\n10,2,1\n10,,56\n20,2,5\n20,,35\n"), bin_width=10
    )
    assert result.table["proportion"].tolist() == pytest.approx([0.45, 0.55])
    within, between = 0.6**2 * 0.75 * 0.25 / 3, (0.6 * 0.3**2 + 0.4 * 0.45**2) / 100
    assert result.covariance.to_numpy() == pytest.approx(
        (within + between) * np.array([[1, -1], [-1, 1]])
    )


def test_a_bin_with_no_ages_is_filled_and_named():
    result = estimate(file("length,age,count\n10,1,10\n20,,10\n30,3,10\n"), bin_width=10)
    assert result.table["proportion"].tolist() == pytest.approx([0.5, 0, 0.5])
    assert said(result, "33.3% of the fish. Each takes the key of the nearest bin")


def test_fish_beyond_every_aged_fish_are_kept():
    result = estimate(file("length,age,count\n10,,10\n20,1,5\n25,2,5\n40,,30\n"), bin_width=5)
    assert result.table["proportion"].tolist() == pytest.approx([0.3, 0.7]) and said(
        result, "80.0%"
    )


def test_a_bin_with_one_aged_fish_keeps_and_borrows_variance():
    result = estimate(file("length,age,count\n10,1,9\n10,2,1\n20,2,1\n20,,89\n"), bin_width=10)
    assert said(result, "borrowed") and result.table["se"][0] > 0.2


def test_an_age_with_no_fish_has_an_upper_limit():
    row = estimate(file("length,age,count\n10,1,50\n30,3,50\n"), bin_width=10).table.iloc[1]
    assert (row["proportion"], row["lower"]) == (0, 0) and row["upper"] == pytest.approx(
        3.84 / 103.84, rel=1e-3
    )


def test_a_missing_length_is_counted_in_a_note():
    assert said(
        estimate(file("length,age\n10,1\n,2\n11,1\n20,2\n")), "1 row with no length (row 3)"
    )


def test_a_plus_group_is_carried_to_the_labels():
    fish = "length,age\n10,8\n11,9\n20,10+\n21,10+\n"
    assert estimate(file(fish)).table["age"].tolist() == [8, 9, "10+"]
    assert estimate(file(fish), ages="8:9+").table["proportion"].tolist() == pytest.approx(
        [0.25, 0.75]
    )
    with pytest.raises(InputError, match=r"8:9\+"):
        estimate(file(fish), ages="8:9")


@given(st.integers(0, 9999), st.integers(2, 60), st.sampled_from([1, 2.5, 10]))
def test_any_sample_gives_proportions_and_limits_in_order(seed, aged, width):
    table = agecomp.simulate_fish(GAB, Design(aged, 80), seed=seed).drop(columns="true_age").round()
    result = estimate(table, bin_width=width)
    p, lower, upper = (result.table[name] for name in ("proportion", "lower", "upper"))
    assert (
        p.sum() == pytest.approx(1)
        and ((lower >= 0) & (lower <= p) & (p <= upper) & (upper <= 1) & (lower < upper)).all()
    )
    assert np.linalg.eigvalsh(result.covariance).min() > -1e-12
    counted = table.value_counts(dropna=False).reset_index()
    pd.testing.assert_frame_equal(estimate(counted, bin_width=width).table, result.table)


def test_groups_are_estimated_apart_and_one_without_ages_is_named():
    years = [
        agecomp.simulate_fish(GAB, Design(100, 300), seed=y).assign(year=y)
        for y in (2001, 2002, 2003)
    ]
    years[2]["age"] = np.nan
    result = estimate(pd.concat(years), by="year", bin_width=5, ages="1:5")
    alone = estimate(years[1], bin_width=5, ages="1:5").table
    assert result.table["proportion"][5:].to_numpy() == pytest.approx(
        alone["proportion"].to_numpy()
    )
    assert said(result, "year 2003 (300 fish) has no estimate")


def test_the_bootstrap_agrees_with_the_formula_and_is_seeded():
    fish = agecomp.read_fish(agecomp.simulate_fish(GAB, Design(400, 2000)))
    formula, first, again = (
        estimate(fish),
        estimate(fish, bootstrap=600, seed=4),
        estimate(fish, bootstrap=600, seed=4),
    )
    assert first.table["se"][1:4].to_numpy() == pytest.approx(
        formula.table["se"][1:4].to_numpy(), rel=0.1
    )
    pd.testing.assert_frame_equal(first.table, again.table)


def test_a_sample_that_is_not_random_in_length_is_caught():
    chosen, random = (
        agecomp.simulate_fish(GAB, Design(200, 2000, weights)) for weights in ({100: 6}, {})
    )
    assert said(estimate(chosen, "direct"), "biased") and not said(
        estimate(random, "direct"), "biased"
    )


@pytest.mark.parametrize("method", ["alk", "unknown-growth", "direct"])
def test_hauls_widen_the_intervals_as_a_bootstrap_of_hauls_does(method):
    rng, hauls = np.random.default_rng(2), []
    for haul in range(60):
        stock = agecomp.Stock(
            GAB.ages, rng.dirichlet(8 * np.array(GAB.proportions) + 0.1), GAB.means, GAB.sds
        )
        hauls.append(
            agecomp.simulate_fish(stock, Design(10, 50), seed=haul).assign(haul=haul).round()
        )
    fish = agecomp.read_fish(pd.concat(hauls))
    plain, formula, redrawn = (
        estimate(fish, method, **o).table["se"][1:4].to_numpy()
        for o in ({}, {"haul": "haul"}, {"haul": "haul", "bootstrap": 250})
    )
    assert (formula > 1.15 * plain).all() and formula == pytest.approx(redrawn, rel=0.15)


@pytest.mark.parametrize(("method", "width"), [("direct", 5), ("alk", 1)])
def test_the_bootstrap_is_not_too_narrow_for_random_ages_or_thin_bins(method, width):
    fish = agecomp.read_fish(agecomp.simulate_fish(GAB, Design(100, 2000)))
    formula, redrawn = (
        estimate(fish, method, bin_width=width, bootstrap=b).table["se"][1:4] for b in (None, 400)
    )
    assert (redrawn > 0.8 * formula).all()


@pytest.mark.parametrize("method", ["iterated", "combined"])
def test_a_key_in_millimetres_is_converted_or_questioned(method):
    fish = agecomp.simulate_fish(GAB, Design(300, 1000))[["length", "age"]].round()
    lengths, key = fish[["length"]].add_suffix(" (cm)"), fish.dropna()
    in_mm = key.assign(length=key["length"] * 10)
    same, converted, unstated = (
        estimate(lengths, method, key=table, bin_width=5, bootstrap=20)
        for table in (key, in_mm.rename(columns={"length": "length (mm)"}), in_mm)
    )
    pd.testing.assert_frame_equal(converted.table, same.table)
    assert said(unstated, "CHECK THE UNITS") and not said(same, "CHECK THE UNITS")
