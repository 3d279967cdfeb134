"""A survey's estimates: by hand, by finite differences, and against simulated truth."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import agecomp
from agecomp import expand_survey
from agecomp.arrays import shares
from agecomp.replicates import generator
from agecomp.survey.raising import HaulRaising
from agecomp.survey.skew import allowance_for_skew, fit_log_catches
from agecomp.survey.smooth_key import expand_smoothly
from support import said
from surveys import AREAS, FISH, HAULS, codes, ground, simulated

GROUND = ground()
TABLES = simulated(GROUND)
METHODS = ["key", "direct", "smooth-key"]


def numbers(*tables, **more):
    return expand_survey(*tables, **more).table["number"].tolist()


def test_each_method_by_hand():
    small = (FISH, HAULS, AREAS)
    assert numbers(*small, classes="length", bin_width=10) == pytest.approx([1450, 1650])
    young = 1000 * 2 / 3 + 400 / 2
    assert numbers(*small, method="direct") == pytest.approx([young, 3100 - young])
    # At length 20, the aged fish of age 1 stand for `young` fish, and that of age 2 for 750.
    by_key = 1450 * young / (young + 750)
    assert numbers(*small, bin_width=10, otoliths="random")[0] == pytest.approx(by_key)
    assert numbers(*small, bin_width=10, unweighted_key=True)[0] == pytest.approx(1450 * 3 / 4)
    assert numbers(*small, bin_width=10, otoliths="by-length")[0] == pytest.approx(750 + 200)


def test_the_total_has_the_textbook_variance_and_an_index_needs_no_strata():
    rates = (HAULS["catch"] / HAULS["effort"]).groupby(HAULS["stratum"])
    variance = (AREAS["area"].to_numpy() ** 2 * rates.var() / rates.size()).sum()
    for method in ("key", "direct"):
        found = expand_survey(FISH, HAULS, AREAS, method=method)
        assert found.totals["se"][0] ** 2 == pytest.approx(variance)
        assert found.number_covariance.to_numpy().sum() == pytest.approx(variance)
    index = expand_survey(FISH, HAULS)
    assert index.totals["number"][0] == pytest.approx(37 / 5)
    assert "strata-without-areas" in codes(index, "warning")


def test_categories_are_raised_to_their_own_catches():
    fish = FISH.assign(category=np.where(FISH["length"] > 25, "big", "small"))
    hauls = HAULS.merge(pd.DataFrame({"category": ["big", "small"]}), how="cross")
    hauls["catch"] = [1, 9, 10, 20, 0, 0, 4, 0, 2, 6]
    found = numbers(fish, hauls, AREAS, classes="length", bin_width=10)
    assert found == pytest.approx([900 + 1000 + 300, 100 + 500 + 200 + 100])


@given(seed=st.integers(0, 10**6), method=st.sampled_from(METHODS[:2]), sex=st.booleans())
def test_no_catch_vanishes_and_the_parts_add_up(seed, method, sex):
    fish, hauls, strata = simulated(GROUND, seed, hauls=30)
    rng = generator(seed)
    fish = fish[~fish["haul"].isin(rng.choice(hauls["haul"], 6))]
    found = expand_survey(fish, hauls, strata, method=method, sex="sex" if sex else None)
    rates = (hauls["catch"] / hauls["swept_area_km2"]).groupby(hauls["stratum"]).mean()
    totals = rates * strata.set_index("stratum")["area_km2"]
    table = found.table
    assert table["number"].sum() == pytest.approx(totals.sum())
    by_stratum = found.by_stratum
    assert by_stratum.groupby("stratum")["number"].sum().to_dict() == pytest.approx(dict(totals))
    summed = by_stratum["number"].to_numpy().reshape(len(strata), -1).sum(axis=0)
    assert summed == pytest.approx(table["number"].to_numpy())
    assert (table["lower"] <= table["proportion"]).all()
    assert (table["proportion"] <= table["upper"]).all()
    assert found.covariance.to_numpy().sum(axis=0) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_the_order_of_rows_and_the_unit_of_effort_change_nothing(method):
    fish, hauls, strata = TABLES
    in_hectares = hauls.rename(columns={"swept_area_km2": "swept_area_ha"})
    in_hectares["swept_area_ha"] *= 100
    shuffled = [table.sample(frac=1, random_state=1) for table in (fish, in_hectares, strata)]
    pd.testing.assert_frame_equal(
        expand_survey(*shuffled, method=method).table,
        expand_survey(*TABLES, method=method).table,
        rtol=1e-6,
    )


def test_a_year_is_the_same_alone_and_among_others():
    fish, hauls, strata = agecomp.examples.survey(years=3)
    how = {"bin_width": 5, "ages": "1:8+"}
    together = expand_survey(fish, hauls, strata, by="year", **how).table.query("year == 2024")
    alone = expand_survey(fish.query("year == 2024"), hauls.query("year == 2024"), strata, **how)
    pd.testing.assert_frame_equal(together.drop(columns="year").reset_index(drop=True), alone.table)
    assert said(expand_survey(fish, hauls, strata), "year")


@pytest.mark.parametrize("chosen", [None, 0, 2])
def test_each_hauls_contribution_is_the_slope_in_its_weight(chosen):
    rng = generator(0)
    stratum = np.repeat([0, 1, 2], 4)
    raising = HaulRaising(stratum, stratum, *rng.uniform(1, 3, (3, 12)))
    is_sampled = np.array([1, 1, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0], bool)
    composition = rng.dirichlet(np.ones(3), 12) * is_sampled[:, None]
    chosen = None if chosen is None else stratum == chosen
    up, down = (
        raising.carried(1 + step * np.eye(12), is_sampled, chosen) for step in (1e-6, -1e-6)
    )
    slopes = (up - down) @ composition / 2e-6
    assert raising.contributions(composition, chosen) == pytest.approx(slopes, abs=1e-7)


def test_an_otolith_moves_the_smooth_key_by_the_slope_of_a_refit():
    prepared = expand_survey(*TABLES, method="smooth-key")._fit.prepared
    sample = prepared.samples[None]
    # With each fish a million times over, leaving one out is a derivative.
    counts = 1e6 * sample.otoliths.number

    def refit(change):
        otoliths = sample.otoliths._replace(number=counts + change)
        return expand_smoothly(replace(sample, otoliths=otoliths), prepared.settings)

    effects = refit(0)._effects(None)
    for row in np.argsort(np.abs(effects).sum(axis=1))[[-1, -50, -150]]:
        step = 1e3 * (np.arange(len(counts)) == row)
        up, down = (refit(change).numbers(sample.raising.whole)[0] for change in (step, -step))
        slope = (up - down) / 2e3
        assert effects[row] == pytest.approx(slope, abs=1e-4 * np.abs(slope).max())


@pytest.mark.parametrize(("method", "per_bin"), [("key", None), ("direct", None), ("key", 1)])
def test_intervals_cover_the_truth_when_catches_are_skewed(method, per_bin):
    on = ground(skew=1.5)
    truth = shares(on.numbers)
    tables = [
        expand_survey(*simulated(on, seed, per_bin=per_bin), method=method, ages="1:10").table
        for seed in range(60)
    ]
    covers = np.array([each["lower"].le(truth) & each["upper"].ge(truth) for each in tables])
    assert 0.91 <= covers[:, truth >= 0.05].mean() <= 0.985
    assert covers[:, truth < 0.05].mean() >= 0.91


def test_an_age_seen_only_in_a_tiny_catch_keeps_a_wide_upper_limit():
    fish, hauls, strata = TABLES
    tiny = hauls["haul"][hauls["catch"] == 1].iloc[0]
    fish = fish.assign(age=fish["age"].mask(fish["haul"] == tiny, 11))
    found = expand_survey(fish, hauls, strata, method="direct")
    oldest = found.table.iloc[-1]
    assert oldest["proportion"] < 0.001 and oldest["upper"] > 3 / found.totals["aged"][0]


def test_the_upper_limits_of_the_numbers_allow_for_huge_catches_that_were_missed():
    on = ground(skew=1.5)
    tables = [expand_survey(*simulated(on, seed), ages="1:10").numbers for seed in range(60)]
    are_too_low = np.array([each["upper"] < on.numbers for each in tables])
    assert are_too_low[:, shares(on.numbers) >= 0.05].mean() < 0.06


@pytest.mark.parametrize("sd", [0.5, 2])
def test_the_spread_of_the_biggest_catches_ignores_the_strata_and_the_smallest(sd):
    stratum = np.repeat([0, 1], 2000)
    catch = np.exp(3 * stratum + sd * generator(0).standard_normal(4000).clip(-0.5))
    ones = np.ones(4000)
    raising = HaulRaising(stratum, stratum, ones, ones, catch)
    assert fit_log_catches(raising).sd == pytest.approx(sd, rel=0.05)
    assert allowance_for_skew(replace(raising, catch=ones), 100, 10.0, 1.0) == (1, 1)
    numbers = np.array([1.0, 1000.0])
    for_lower, for_upper = allowance_for_skew(raising, catch.sum(), numbers, numbers / 100)
    assert for_upper > 1 and (for_lower >= 1).all() and (for_lower < 1.01).all()


def test_very_uneven_catches_get_a_warning_on_the_numbers():
    assert "catches-skewed" in codes(expand_survey(*simulated(ground(skew=2.5))), "warning")
    assert "catches-skewed" not in codes(expand_survey(*simulated(ground(skew=1))))


def test_the_input_size_is_the_number_of_hauls_when_each_has_one_age():
    haul = np.repeat(np.arange(200), 5)
    fish = pd.DataFrame({"haul": haul, "age": 1 + haul % 4})
    hauls = pd.DataFrame({"haul": range(200), "catch": 50, "effort": 1})
    size, se = expand_survey(fish, hauls, method="direct").input_sizes.iloc[0]
    assert size == pytest.approx(200, abs=3 * se)


def test_exports_carry_the_input_size_and_a_pickled_survey_still_gives_it():
    found = pickle.loads(pickle.dumps(expand_survey(*TABLES, ages="1:8+")))
    size = found.input_sizes["input_size"][0]
    row = next(
        line.split()
        for line in agecomp.to_stock_synthesis(found, year=2020, max_age=12).splitlines()
        if line.startswith("2020 ")
    )
    assert float(row[8]) == pytest.approx(size, rel=1e-3)
    assert size < 0.7 * found.totals["aged"][0]


def test_estimate_points_here_when_its_file_looks_like_a_survey():
    fish, hauls, _ = TABLES
    assert "looks-like-a-survey" in codes(agecomp.estimate(fish.merge(hauls)), "warning")
    assert "looks-like-a-survey" not in codes(agecomp.estimate(agecomp.examples.fish()))
