"""A survey's correction for ageing error: against `estimate`, refits and simulated truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import agecomp
from agecomp import InputError, expand_survey, replay
from agecomp.arrays import shares
from agecomp.cli.app import app
from agecomp.survey.stabilising import stabilise
from support import said, stop_fits_short
from surveys import codes, ground, misread, read_twice, simulated

ERROR = agecomp.RoundedNormal(0.15)
GROUND = ground()
TRUE_FISH, HAULS, STRATA = simulated(GROUND)
TABLES = (misread(TRUE_FISH, ERROR, 1), HAULS, STRATA)
TWICE = (read_twice(TRUE_FISH, ERROR, 1), HAULS, STRATA)
METHODS = ["key", "direct", "smooth-key"]


@pytest.mark.parametrize("correction", ["stabilised", "likelihood"])
@pytest.mark.parametrize("method", METHODS)
def test_ageing_error_is_corrected_and_lowers_the_input_size(method, correction):
    fish, *others = simulated(GROUND, hauls=400, most_aged=100)
    how = {"method": method, "ages": "1:6+", "bootstrap": 20}
    exact = expand_survey(fish, *others, **how)
    fish = misread(fish, ERROR, 1)
    as_read = expand_survey(fish, *others, **how)
    corrected = expand_survey(fish, *others, ageing_error=ERROR, correction=correction, **how)

    def distance(result):
        return (result.table["proportion"] - exact.table["proportion"]).abs().sum()

    assert distance(corrected) < 0.7 * distance(as_read)
    assert corrected.corrected and not as_read.corrected
    assert corrected.parameters["input_size"] < as_read.parameters["input_size"]


def test_a_long_lived_stock_gets_a_better_answer_than_as_read_and_limits_that_cover():
    error = agecomp.RoundedNormal(0.1)
    rows = []
    for seed in range(15):
        on = ground(ages=40, seed=seed)
        fish, *others = simulated(on, seed)
        tables = (misread(fish, error, seed, 40), *others)
        as_read = expand_survey(*tables, ages="1:40").table["proportion"]
        found = expand_survey(*tables, ages="1:40", ageing_error=error).table
        rows.append(found.assign(truth=shares(on.numbers), as_read=as_read))
    table = pd.concat(rows)
    squared_error = ((table["proportion"] - table["truth"]) ** 2).sum()
    assert squared_error < 0.9 * ((table["as_read"] - table["truth"]) ** 2).sum()
    assert (table["se"] ** 2).sum() == pytest.approx(squared_error, rel=0.3)
    assert 0.92 <= table["truth"].between(table["lower"], table["upper"]).mean() <= 0.98


@pytest.mark.parametrize("tables", [TABLES, TWICE], ids=["read once", "read twice"])
def test_with_each_fish_counted_once_it_is_the_correction_of_estimate(tables):
    fish = tables[0]
    hauls = fish.groupby("haul").size().rename("catch").reset_index().assign(effort=1)
    how = {"bin_width": 10, "ages": "1:10", "ageing_error": ERROR if tables is TABLES else None}
    ours = expand_survey(fish, hauls, unweighted_key=True, **how).table
    plain = agecomp.estimate(fish, "stabilised", haul="haul", **how).table
    assert (np.abs(ours["proportion"] - plain["proportion"]) < 0.25 * plain["se"]).all()
    assert ours["se"].to_numpy() == pytest.approx(plain["se"], rel=0.2)


def test_the_linear_fit_moves_as_a_refit_does():
    # Gauss–Newton's slopes are exact where the fit leaves no residuals, as in a huge survey.
    error = agecomp.RoundedNormal(0.07)
    fish, *others = simulated(GROUND, hauls=1500, most_aged=100)
    found = expand_survey(misread(fish, error, 1), *others, ageing_error=error, year_class_sd=0.5)
    group = found._fit.groups[None]
    jackknife = group.jackknife
    tables = group.sample.classes.readings.for_stabilising
    changes = jackknife.without_each - jackknife.counted
    change = changes[np.abs(changes).sum(axis=1).argmax()]
    up, down = (
        stabilise(
            jackknife._replace(
                counted=jackknife.counted + step, without_each=jackknife.without_each + step
            ),
            tables,
            0.5,
        ).numbers
        for step in (change / 2, -change / 2)
    )
    linear = group.reporting.changes(change[None])[0]
    assert linear == pytest.approx(up - down, abs=0.02 * np.abs(linear).max())


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), method=st.sampled_from(METHODS[:2]), is_reread=st.booleans())
def test_no_catch_vanishes_and_the_strata_and_sexes_add_up(seed, method, is_reread):
    fish, hauls, strata = simulated(GROUND, seed, hauls=30)
    how = {"method": method, "sex": "sex", "ages": "1:8+", "bin_width": 10}
    exact = expand_survey(fish, hauls, strata, **how)
    fish = (read_twice if is_reread else misread)(fish, ERROR, seed)
    found = expand_survey(fish, hauls, strata, ageing_error=ERROR, **how)
    table = found.table
    by_sex = [
        each.by_stratum.groupby(["stratum", "sex"])["number"].sum() for each in (found, exact)
    ]
    pd.testing.assert_series_equal(*by_sex)
    summed = found.by_stratum["number"].to_numpy().reshape(len(strata), -1).sum(axis=0)
    assert summed == pytest.approx(table["number"].to_numpy(), rel=1e-4)
    assert table["proportion"].between(table["lower"], table["upper"]).all()
    assert found.covariance.to_numpy().sum(axis=0) == pytest.approx(0, abs=1e-12)
    assert np.linalg.eigvalsh(found.covariance).min() > -1e-12
    assert found.number_covariance.to_numpy().sum() == pytest.approx(found.totals["se"][0] ** 2)


def test_a_second_reading_fits_the_error_and_narrows_the_limits_unless_readers_err_alike():
    once = expand_survey(TWICE[0].drop(columns="reader2"), HAULS, STRATA, ageing_error=ERROR)
    twice = expand_survey(*TWICE, ageing_error=ERROR)
    alike = expand_survey(*TWICE, ageing_error=ERROR, reader_correlation=0.9)
    assert twice.parameters["mwcv"] < alike.parameters["mwcv"]
    assert twice.parameters["mwcv"] < once.parameters["mwcv"]
    fitted = expand_survey(*TWICE)
    assert fitted.corrected and fitted.parameters["cv"] == pytest.approx(0.15, rel=0.1)
    assert "agreement-misfit" not in codes(fitted)
    assert "agreement-misfit" in codes(
        expand_survey(*TWICE, ageing_error=agecomp.RoundedNormal(0.3))
    )


@pytest.mark.parametrize("how", [{"method": "smooth-key"}, {"correction": "likelihood"}])
def test_where_only_the_first_reading_is_used_a_note_says_so(how):
    found = expand_survey(*TWICE, ages="1:5+", **how)
    assert found.corrected and said(found, "first reading, corrected for an error fitted")


def test_a_plus_group_in_the_file_is_like_one_pooled_afterwards():
    fish = TABLES[0]
    written = fish["age"].astype(object).mask(fish["age"].ge(7).fillna(False), "7+")
    in_file = expand_survey(fish.assign(age=written), HAULS, STRATA, ageing_error=ERROR).table
    pooled = expand_survey(*TABLES, ages="1:7+", ageing_error=ERROR).table
    assert (np.abs(in_file["proportion"] - pooled["proportion"]) < pooled["se"] / 2).all()


def test_a_sex_with_no_fish_in_a_year_stays_empty():
    fish, hauls, strata = agecomp.examples.survey(years=2)
    fish["sex"] = fish["sex"].mask(fish["year"] == 2025, "F")
    found = expand_survey(
        fish, hauls, strata, by="year", sex="sex", ageing_error=ERROR, bootstrap=9
    )
    males = found.table.query("year == 2025 and sex == 'M'")
    assert (males["number"] == 0).all() and males["upper"].between(0.01, 0.1).all()


def test_an_age_that_likelihood_corrects_to_0_keeps_the_doubt_of_its_se():
    table = expand_survey(
        TRUE_FISH, HAULS, STRATA, ageing_error=ERROR, correction="likelihood"
    ).table
    emptied = table[table["proportion"] < 1e-6]
    assert len(emptied) and (emptied["upper"] > emptied["se"].clip(upper=0.5)).all()


def test_fewer_otoliths_never_replay_as_better_for_being_smoothed():
    on = ground(ages=40)
    fish, *others = simulated(on)
    tables = (misread(fish, ERROR, 1, 40), *others)
    found = replay(*tables, keep=[1, 0.5, 0.1], ageing_error=ERROR, replicates=300)
    assert found.rules["mwcv"].is_monotonic_increasing
    reported = expand_survey(*tables, ageing_error=ERROR).parameters["mwcv"]
    assert found.rules["mwcv"][0] == pytest.approx(reported, rel=0.05)


def test_a_reading_that_the_error_rules_out_is_refused_with_its_row():
    ages = list(range(1, 11))
    never_read_as_3 = np.eye(10)[[0, 1, 3, *range(3, 10)]]
    error = agecomp.ErrorMatrix(ages, ages, never_read_as_3)
    with pytest.raises(InputError, match=r"row \d+.*no true age can give"):
        expand_survey(*TABLES, ageing_error=error)


def test_old_fish_from_small_catches_are_not_smoothed_away_by_a_huge_catch_of_young():
    nursery = pd.DataFrame({"haul": 999, "sex": "F", "length_cm": 20, "age": [1] * 3 + [None] * 97})
    fish = pd.concat([TRUE_FISH, nursery.astype({"age": "Int64"})])
    hauls = pd.concat([HAULS, HAULS[:1].assign(haul=999, catch=200_000)])
    for method in METHODS[:2]:
        how = {"method": method, "age_groups": [7], "otoliths": "random"}
        as_read = expand_survey(fish, hauls, STRATA, **how).numbers
        found = expand_survey(fish, hauls, STRATA, ageing_error=agecomp.RoundedNormal(0.01), **how)
        assert found.converged is not False
        assert (np.abs(found.numbers["number"] - as_read["number"]) < as_read["se"]).all()


def test_ages_that_are_only_listed_change_nothing_and_keep_sane_limits():
    plain = expand_survey(*TABLES, ageing_error=ERROR, ages="1:20").table
    from_0 = expand_survey(*TABLES, ageing_error=ERROR, ages="0:20").table
    assert from_0["proportion"][1:].to_numpy() == pytest.approx(plain["proportion"], abs=1e-3)
    assert from_0["upper"][from_0["proportion"] < 0.001].between(1e-5, 0.05).all()


def test_readings_that_all_agree_get_a_warning_and_the_errors_of_exact_ages():
    copied = TWICE[0].assign(reader2=TWICE[0]["reader1"])
    exact = expand_survey(copied.drop(columns="reader2"), HAULS, STRATA)
    found = expand_survey(copied, HAULS, STRATA)
    assert "error-barely-seen" in codes(found, "warning")
    assert found.parameters["mwcv"] == pytest.approx(exact.parameters["mwcv"], rel=0.15)


def test_a_file_with_two_readers_can_be_exported_as_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TWICE[0].to_csv("fish.csv", index=False)
    HAULS.to_csv("hauls.csv", index=False)
    words = "survey fish.csv hauls.csv --read-cv 0.1 --as-read --to ss3 --year 2020 --max-age 12"
    ran = CliRunner().invoke(app, [*words.split(), "--bootstrap", "9"])
    assert ran.exit_code == 0 and "Ages are as read" in ran.output


def test_a_fit_that_stops_short_says_so_first(monkeypatch):
    monkeypatch.setattr("agecomp.stabilised.posterior.MOST_STEPS", 1)
    found = expand_survey(*TABLES, ageing_error=ERROR)
    assert found.converged is False and found.notes[0].code == "not-converged"
    monkeypatch.undo()
    stop_fits_short(monkeypatch)
    assert expand_survey(*TWICE).converged is False


def test_a_smoothed_export_says_that_it_is_and_a_pickled_survey_still_gives_it():
    found = pickle.loads(pickle.dumps(expand_survey(*TWICE, ages="1:8+")))
    assert "smoothed" in agecomp.to_stock_synthesis(found, year=2020, max_age=12)
    unsmoothed = expand_survey(*TWICE, ages="1:8+", correction="likelihood", bootstrap=9)
    assert "smoothed" not in agecomp.to_stock_synthesis(unsmoothed, year=2020, max_age=12)
