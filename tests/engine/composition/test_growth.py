import numpy as np
import pandas as pd
import pytest
from scipy.special import xlogy

import agecomp
from agecomp import Design, InputError, RoundedNormal, Stock, estimate
from agecomp.composition.estimators import ESTIMATORS
from support import peer, peer_data, reference, said

GAB, JAPAN = (agecomp.examples.stock(name) for name in ("sbt-gab", "sbt-japan"))
TRUTH = np.array(GAB.proportions)


def sample(aged=3000, measured=30_000, of=GAB, error=None, seed=0, **design):
    return agecomp.simulate_fish(of, Design(aged, measured, **design), error, seed=seed)


def misses(result, truth=TRUTH):
    """The worst error, in standard errors."""
    assert result.converged is not False
    return (np.abs(result.table["proportion"] - truth) / result.table["se"]).max()


@pytest.mark.parametrize(
    ("case", "sds"),
    [
        ("lengths_ccv", "cv"),
        ("lengths_equal_sd", "equal"),
        ("subsample_ccv", "cv"),
        ("subsample_free_sd", "free"),
        ("all_aged_free_sd", "free"),
    ],
)
def test_pike_fit_at_least_as_well_as_mixdist(case, sds):
    mixdist = peer(f"mixdist_pike_{case}")
    result = estimate(peer_data(mixdist["data"]), "unknown-growth", sds=sds, ages="1:5")
    data = pd.read_csv(peer_data(mixdist["data"]))
    aged = data.filter(like="age").to_numpy()
    saturated = (
        xlogy(data["freq"], data["freq"] / 523).sum()
        + xlogy(aged, aged / np.maximum(aged.sum(axis=1, keepdims=True), 1)).sum()
    )
    assert (
        result.converged and 2 * (saturated - result.log_likelihood) <= mixdist["deviance"] + 1e-6
    )
    assert result.table["proportion"].to_numpy() == pytest.approx(
        mixdist["estimates"]["pi"], abs=1e-3
    )
    assert result.table["se"].to_numpy() == pytest.approx(mixdist["se"]["pi.se"], rel=0.03)


def test_the_iterated_key_equals_alkr_run_to_convergence():
    lengths = pd.read_csv(peer_data("hom_length_frequencies.csv"))
    key = pd.read_csv(peer_data("hom_aged_sample1.csv")).assign(freq=lengths["F1992"])
    result = estimate(
        lengths[["length", "F1993"]].rename(columns={"F1993": "count"}),
        "iterated",
        key=key,
        bin_width=1,
    )
    assert result.converged
    assert result.table["proportion"].to_numpy() == pytest.approx(
        peer("alkr_kimura_chikuni_tight")["age_proportions"], abs=1e-4
    )


@pytest.mark.parametrize(
    "name", ["alk_SnapperHG2", "alk_SpotVA2", "alk_pike65sg", "haul_lingcod_fish"]
)
def test_every_method_runs_on_real_fish(name):
    fish = agecomp.read_fish(reference(f"data/{name}.csv"))
    growth = estimate(fish, "unknown-growth").stock()
    needs = {
        "known-growth": {"growth": growth},
        "growth-prior": {"growth": growth},
        "iterated": {"key": fish},
        "combined": {"key": fish},
    }
    for method in ESTIMATORS:
        result = estimate(fish, method, **needs.get(method, {}))
        assert result.converged is not False and result.table["proportion"].sum() == pytest.approx(
            1
        )
        assert np.isfinite(result.table[["se", "lower", "upper"]]).all(axis=None)
        assert result.age_probabilities.sum(axis=1).to_numpy() == pytest.approx(1)


@pytest.mark.parametrize("step", [None, 1, 5])
def test_rounded_or_grouped_lengths_leave_known_growth_unbiased(step):
    fish = sample(100, 100_000)
    if step:
        fish["length"] = fish["length"].round() if step == 1 else fish["length"] // step * step
    assert (
        misses(estimate(fish, "known-growth", growth=GAB, bin_width=5 if step == 5 else None)) < 3
    )


def test_unknown_growth_recovers_growth_and_the_designs_precision():
    result = estimate(sample(weights={100: 3}), "unknown-growth")
    assert misses(result) < 3
    assert result.growth["mean"].to_numpy() == pytest.approx(GAB.means, rel=0.01)
    assert result.growth["sd"].to_numpy() == pytest.approx(GAB.sds, rel=0.1)
    planned = agecomp.precision(GAB, Design(3000, 30_000, {100: 3})).covariances["unknown-growth"]
    assert result.table["se"].to_numpy() == pytest.approx(np.sqrt(np.diag(planned)), rel=0.1)


def test_a_von_bertalanffy_curve_is_recovered():
    curved = Stock.from_curves(
        first_age=1, last_age=8, linf=80, k=0.3, t0=-0.5, length_cv=0.07, plus=False
    )
    found = estimate(
        sample(of=curved), "unknown-growth", means="von-bertalanffy", sds="cv"
    ).parameters
    assert [found[name] for name in ("linf", "k", "t0", "length_cv")] == pytest.approx(
        [80, 0.3, -0.5, 0.07], rel=0.04
    )


def test_sparse_ages_are_constrained_and_named():
    result = estimate(sample(100, 1000, JAPAN), "unknown-growth")
    assert (
        result.converged
        and said(result, "share one CV")
        and (np.diff(result.growth["mean"]) >= -1e-9).all()
    )


def test_a_prior_lies_between_known_and_unknown_growth():
    fish = agecomp.read_fish(sample(300, 5000))
    known, unknown = (
        estimate(fish, "known-growth", growth=GAB),
        estimate(fish, "unknown-growth", means="free", sds="free"),
    )
    tight, middle, loose = (
        estimate(fish, "growth-prior", growth=GAB, prior_cv=cv).table["se"][3]
        for cv in (1e-5, 0.005, 5)
    )
    assert tight == pytest.approx(known.table["se"][3], rel=0.01) and loose == pytest.approx(
        unknown.table["se"][3], rel=0.01
    )
    assert tight < middle < loose


def test_growth_within_a_season_that_crosses_the_new_year():
    fish = sample()
    since = np.arange(len(fish)) % 6
    fish["length"] += (since - 2.5) / 12 * np.gradient(GAB.means)[fish["true_age"] - 1]
    fish["date"] = [f"{2020 + (m > 2)}-{(m + 9) % 12 + 1:02d}-15" for m in since]
    assert misses(estimate(fish, "known-growth", growth=GAB, season="date")) < 3
    result = estimate(fish, "unknown-growth", season="date")
    assert misses(result) < 3 and said(result, "from Oct to Mar")
    assert result.parameters["growth_in_season[3]"] == pytest.approx(
        np.gradient(GAB.means)[2], rel=0.06
    )


def test_a_known_selectivity_removes_the_bias_of_population_growth():
    curve = pd.DataFrame({"length": [40, 85, 105, 150], "selectivity": [0.1, 0.1, 1, 1]})
    fish = sample(600, 100_000)
    caught = fish[
        np.random.default_rng(7).random(len(fish)) < np.interp(fish["length"], *curve.to_numpy().T)
    ]
    truth = caught["true_age"].value_counts(normalize=True).sort_index().to_numpy()
    assert misses(estimate(caught, "known-growth", growth=GAB, selectivity=curve), truth) < 3
    ignored = estimate(caught, "known-growth", growth=GAB)
    assert np.abs(ignored.table["proportion"] - truth).max() > 0.02
    assert ignored.notes[0].code == "growth-misfit"
    assert misses(ignored, truth) < 3  # Its errors were widened.


def test_other_ways_of_taking_the_aged_fish():
    chosen = sample(weights={100: 8}).dropna()
    assert misses(estimate(chosen, "known-growth", growth=GAB, sampling="by-length")) < 3
    lengths = sample(seed=1).assign(age=np.nan)
    for method in ("alk", "unknown-growth"):
        assert (
            misses(estimate(pd.concat([chosen, lengths[:6000]]), method, sampling="separate")) < 3
        )
    by_age = sample(30_000, seed=2).groupby("age").head(300)
    assert misses(estimate(pd.concat([by_age, lengths]), "unknown-growth", sampling="by-age")) < 3


def test_an_effective_size_matches_the_design_formula():
    result = estimate(sample(), "known-growth", growth=GAB, effective_size=1000)
    planned = agecomp.precision(GAB, Design(3000, 30_000, effective_measured=1000)).covariances[
        "known-growth"
    ]
    assert result.table["se"].to_numpy() == pytest.approx(np.sqrt(np.diag(planned)), rel=0.1)


def test_ages_that_lengths_cannot_tell_apart_are_reported():
    twins = Stock([1, 2, 3], [1, 1, 1], [20, 40, 40], [2, 3, 3])
    assert said(
        estimate(sample(10, 500, twins)[["length"]], "iterated", growth=twins),
        "cannot tell some ages apart",
    )


def test_the_iterated_keys_variance_includes_the_keys_own():
    other = Stock(GAB.ages, [1, 4, 2, 3, 1], GAB.means, GAB.sds)
    fits = [
        estimate(
            sample(1, 5000, other, seed=s)[["length"]],
            "iterated",
            key=sample(400, 2000, seed=s + 999, weights="per-bin"),
            bin_width=5,
            bootstrap=40,
        ).table
        for s in range(80)
    ]
    spread, reported = (
        np.std([t["proportion"] for t in fits], axis=0),
        np.mean([t["se"] for t in fits], axis=0),
    )
    assert reported[1:] == pytest.approx(spread[1:], rel=0.25)


def test_the_combined_key_estimates_a_year_with_no_ages():
    other = Stock(GAB.ages, [1, 4, 2, 3, 1], GAB.means, GAB.sds)
    years = [
        sample(weights="per-bin").assign(year=1),
        sample(60, 5000, seed=1).assign(year=2),
        sample(1, 5000, other, seed=2).assign(year=3, age=np.nan),
    ]
    result = estimate(pd.concat(years), "combined", by="year", bin_width=5)
    assert misses(result, np.concatenate([TRUTH, TRUTH, other.proportions])) < 3.2
    alone = estimate(years[0], "combined", bin_width=5).table["proportion"]
    assert alone.to_numpy() == pytest.approx(
        estimate(years[0], bin_width=5).table["proportion"].to_numpy(), abs=1e-6
    )


@pytest.mark.parametrize("method", ["alk", "unknown-growth"])
def test_correction_removes_the_bias_of_ageing_error(method):
    error = RoundedNormal(0.15)
    once, twice = sample(error=error), sample(error=error, readers=2, reread=0.3)
    assert misses(estimate(once)) > 6
    assert misses(estimate(once, method, ageing_error=error, bin_width=5)) < 3
    fitted = estimate(twice, method, bin_width=5)
    assert (
        fitted.corrected
        and misses(fitted) < 3
        and fitted.parameters["cv"] == pytest.approx(0.15, rel=0.08)
    )


def test_an_error_that_is_fitted_widens_the_intervals():
    fish = sample(
        error=RoundedNormal(0.2),
        readers=2,
        reread=0.01,
        of=Stock(GAB.ages, GAB.proportions, GAB.means, [25] * 5),
    )
    fitted = estimate(fish, "unknown-growth")
    known = estimate(fish, "unknown-growth", ageing_error=RoundedNormal(fitted.parameters["cv"]))
    assert fitted.table["se"][2] > 1.1 * known.table["se"][2]


def test_the_error_can_differ_between_groups():
    parts = [
        sample(error=RoundedNormal(cv), readers=2, seed=s).assign(rings=name)
        for s, (name, cv) in enumerate({"easy": 0.1, "hard": 0.2}.items())
    ]
    found = estimate(pd.concat(parts), "unknown-growth", error_by="rings").parameters
    assert (found["cv[easy]"], found["cv[hard]"]) == pytest.approx((0.1, 0.2), rel=0.06)


def test_an_option_that_a_method_would_ignore_is_refused():
    with pytest.raises(InputError, match="cannot use --growth"):
        estimate(sample(50, 100), growth=GAB)


@pytest.mark.parametrize("options", [{}, {"haul": "haul"}, {"sampling": "by-length"}])
def test_growth_that_does_not_fit_brings_a_warning(options):
    fish = sample(1000, 3000).assign(haul=np.arange(3000) % 50)
    wrong = Stock(
        GAB.ages, GAB.proportions, [m * 1.08 for m in GAB.means], [s * 1.5 for s in GAB.sds]
    )
    assert said(estimate(fish, "known-growth", growth=wrong, **options), "growth does not fit")
    assert not said(estimate(fish, "known-growth", growth=GAB, **options), "growth does not fit")


@pytest.mark.parametrize("error", [None, RoundedNormal(0.12)])
def test_a_reading_of_3_plus_is_any_age_from_3(error):
    fish = sample(error=RoundedNormal(0.12), readers=2)
    for name in ("reader1", "reader2"):
        fish[name] = fish[name].astype(object).mask(fish[name] >= 3, "3+")
    result = estimate(fish, "known-growth", growth=GAB, ageing_error=error)
    assert misses(result, [*TRUTH[:2], TRUTH[2:].sum()]) < 3
    assert result.parameters.get("cv", 0.12) == pytest.approx(0.12, rel=0.1)


def test_many_readings_beyond_the_growth_table_are_refused():
    with pytest.raises(InputError, match="beyond the growth table"):
        estimate(
            sample(of=JAPAN),
            "known-growth",
            growth=JAPAN.table[:5],
            ageing_error=RoundedNormal(0.05),
        )


@pytest.mark.parametrize(("step", "offset"), [(2, 0), (2.5, 0.5), (3, 0)])
def test_lengths_recorded_out_of_step_with_the_bins_are_no_misfit(step, offset):
    stock = agecomp.examples.stock("sbt-japan")
    fish = agecomp.simulate_fish(stock, agecomp.Design(300, 10_000))[["length", "age"]]
    fish["length"] = (np.round(fish["length"] / step - offset) + offset) * step
    result = agecomp.estimate(fish, "known-growth", growth=stock)
    assert "growth-misfit" not in [note.code for note in result.notes]
    assert result.lengths["residual"].abs().max() < 4
