"""Readers who are not rounded normals, and the checks that show it."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import agecomp
from agecomp import InputError, ReaderModel, RoundedNormal, fit_readers
from support import reference


def readings(fish, seed=0, exact_share=0.0, under_ageing=1.0, readers=2):
    """Ages 3 to 12 with a CV of 10%. The oldest fish's lower side is `under_ageing` times wider."""
    rng = np.random.default_rng(seed)
    ages = rng.integers(3, 13, fish)
    ratio = np.interp(ages, [3, 12], [1, under_ageing])
    table = pd.DataFrame({"true_age": ages})
    for reader in range(readers):
        is_under = rng.random(fish) < ratio / (1 + ratio)
        sides = np.where(is_under, -np.sqrt(ratio), 1 / np.sqrt(ratio))
        errors = 0.1 * ages * sides * np.abs(rng.normal(size=fish))
        errors *= rng.random(fish) >= exact_share
        table[f"reader{reader}"] = (ages + errors).round().clip(3, 12)
    return table


def note_of(result, code):
    return next(note for note in result.notes if note.code == code)


def test_an_excess_of_exact_readings_is_warned_of_and_recovered():
    table = readings(6000, exact_share=0.5)
    plain = fit_readers(table, "rounded-normal")
    assert "peaked" in note_of(plain, "agreement-misfit")
    peaked = fit_readers(table, "peaked")
    assert peaked.parameters["cv"] == pytest.approx(0.1, rel=0.08)
    assert peaked.parameters["exact_last"] == pytest.approx(0.5, abs=0.08)
    assert peaked.agreement["predicted"].to_numpy() == pytest.approx(
        peaked.agreement["observed"].to_numpy(), abs=0.01
    )


def test_under_ageing_of_old_fish_is_recovered_from_known_ages():
    fit = fit_readers(readings(3000, under_ageing=3), "lopsided", known_age="true_age")
    assert fit.parameters == pytest.approx({"cv": 0.1, "under_ageing": 3}, rel=0.1)
    assert fit.spread["bias"].iloc[7] < -0.5


def test_predicted_agreement_is_the_chance_that_two_readings_match():
    table = readings(2000)
    fit = fit_readers(table, RoundedNormal(0.1), known_age="true_age")
    matching = (RoundedNormal(0.1).matrix(range(3, 13)) ** 2).sum(axis=1)
    observed, predicted = fit.agreement.loc[0, ["observed", "predicted"]]
    assert predicted == pytest.approx(matching[table["true_age"] - 3].mean())
    assert observed == pytest.approx((table["reader0"] == table["reader1"]).mean())
    assert fit.models["predicted_agreement"][0] == pytest.approx(predicted)


def test_ocean_perch_agree_more_than_a_rounded_normal_allows():
    table = pd.read_csv(reference("data/reads_afsc_reader_tester.csv"))
    perch = table.query("species_code == 30060")[["age", "test_age"]].sample(2000, random_state=0)
    models = fit_readers(perch, ["rounded-normal", "peaked"]).models.set_index("model")
    gaps = models["observed_agreement"] - models["predicted_agreement"]
    assert gaps["rounded-normal"] > 0.05
    assert abs(gaps["peaked"]) < 0.02


def test_modal_and_mean_ages_stand_beside_the_likeliest():
    table = pd.DataFrame(
        [[5, 5, 9], [4, 6, 8], [7, 7, 7]], columns=["readerA", "readerB", "readerC"]
    )
    fit = fit_readers(table, RoundedNormal(0.15))
    assert fit.fish["modal_age"].tolist() == pytest.approx([5, np.nan, 7], nan_ok=True)
    assert fit.fish["mean_age"].tolist() == [6, 6, 7]
    assert "50% of the 2 fish" in note_of(fit, "modal-ages")


def test_a_profile_limit_is_where_a_fit_with_that_value_held_falls_by_chi_squared():
    table = agecomp.examples.readings(200, 2)
    fit = pickle.loads(pickle.dumps(fit_readers(table, ReaderModel("normal", {"alpha": 0}))))

    def rise(**held):
        other = fit_readers(table, ReaderModel("normal", {"alpha": 0, **held}))
        return 2 * (fit.log_likelihood - other.log_likelihood)

    limits = fit.parameter_limits.set_index("parameter").loc["sigma_last"]
    rises = [rise(sigma_last=limits[side]) for side in ("lower", "upper")]
    assert rises == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=0.03)

    region = fit.profile_region("sigma_first", "sigma_last", points=3)
    corner = region.iloc[-1]
    by_hand = rise(sigma_first=corner["sigma_first"], sigma_last=corner["sigma_last"])
    assert corner["rise"] == pytest.approx(by_hand, abs=0.01)
    assert region["inside"].tolist() == [False] * 4 + [True] + [False] * 4
    with pytest.raises(InputError, match="two different parameters"):
        fit.profile_region("sigma_last", "sigma_last")


@pytest.mark.parametrize("method", ["alk", "stabilised", "unknown-growth"])
def test_every_estimate_warns_of_a_known_error_that_the_readers_belie(method):
    table = readings(400).eval("length = 10 * true_age + 0.01 * index").drop(columns="true_age")
    found = agecomp.estimate(table, method, ageing_error=RoundedNormal(0.04), bootstrap=0)
    assert note_of(found, "agreement-misfit").severity == "warning"


def test_marks_are_refused_with_a_plus_group():
    table = pd.DataFrame({"reader1": [4, "6+"], "reader2": [5, "6+"], "m1": 3, "m2": 3, "gap": 1})
    with pytest.raises(InputError, match="plus group"):
        fit_readers(table, "rounded-normal", marks=["m1", "m2"], years_marked="gap")
