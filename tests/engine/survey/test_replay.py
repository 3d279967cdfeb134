"""Replays: what each rule keeps, and their CVs against surveys that really follow the rule."""

import joblib
import numpy as np
import pandas as pd
import pytest

import agecomp
from agecomp import InputError, replay
from agecomp.ages import AgeRange
from agecomp.arrays import shares
from agecomp.survey.catch_curve import mortality
from surveys import codes, ground, simulated

GROUND = ground()
FISH, HAULS, STRATA = TABLES = simulated(GROUND)
HOW = {"ages": "1:10", "bin_width": 5}


def test_each_rule_handles_the_fish_that_a_deck_would():
    rules = {
        "keep": [1, 0.5],
        "per_bin": 1,
        "per_haul": 2,
        "lengths_per_haul": 5,
        "keep_hauls": 0.5,
    }
    found = replay(*TABLES, **rules, **HOW, replicates=200)
    table = found.rules.set_index("rule")
    aged = FISH.dropna()
    in_haul = aged.groupby("haul").size()
    assert table["aged"].to_dict() == {
        "keep 1": len(aged),
        "keep 0.5": round(len(aged) / 2),
        "per-bin 1": aged.groupby(["haul", aged["length_cm"] // 5]).ngroups,
        "per-haul 2": in_haul.clip(upper=2).sum(),
        "lengths-per-haul 5": in_haul.clip(upper=5).sum(),
        "keep-hauls 0.5": round(len(aged) / 2),
    }
    assert table["measured"]["lengths-per-haul 5"] == FISH.groupby("haul").size().clip(0, 5).sum()
    cuts = table.drop(["keep 1", "per-bin 1"])
    assert (cuts["mwcv"] > table["mwcv"]["keep 1"]).all()
    assert (cuts["sample_size"] < table["sample_size"]["keep 1"]).all()
    whole = found.table[found.table["rule"] == "keep 1"]
    survey = agecomp.expand_survey(*TABLES, **HOW).table
    assert whole["proportion"].tolist() == pytest.approx(survey["proportion"].tolist())
    assert table["mwcv"]["keep 1"] == pytest.approx((whole["proportion"] * whole["cv"]).sum())


def test_replayed_cvs_are_those_of_surveys_that_follow_the_rule():
    truth = shares(GROUND.numbers)
    real = [
        agecomp.expand_survey(*simulated(GROUND, seed, most_aged=2), **HOW).table["proportion"]
        for seed in range(200)
    ]
    true_cv = np.sqrt(((np.array(real) - truth) ** 2).mean(axis=0)) / truth
    cvs = [
        replay(*simulated(GROUND, seed), per_haul=2, replicates=100, **HOW).table["cv"]
        for seed in range(25)
    ]
    assert (np.mean(cvs, axis=0) / true_cv)[truth >= 0.05] == pytest.approx(1, abs=0.2)


def test_with_no_table_of_hauls_it_replays_the_plain_key():
    found = replay(FISH, keep=1, replicates=50, **HOW)
    plain = agecomp.estimate(FISH, **HOW).table["proportion"]
    assert found.table["proportion"].tolist() == pytest.approx(plain.tolist())
    assert "hauls-not-raised" in codes(found)


def test_mean_lengths_and_mortality_find_the_truth():
    found = replay(*simulated(GROUND, hauls=600), keep=[1, 0.25], replicates=50, **HOW)
    whole, cut = (rows for _, rows in found.mean_lengths.groupby("rule", sort=False))
    true_means = 105 * (1 - np.exp(-0.2 * (np.arange(1, 7) + 0.1)))
    assert whole["mean_length"][:6].to_numpy() == pytest.approx(true_means, rel=0.03)
    assert (cut["cv"].to_numpy() > whole["cv"].to_numpy())[2:6].all()
    assert found.rules["mortality_cv"].is_monotonic_increasing
    ages = AgeRange(1, 80)
    assert mortality(np.exp(-0.4 * ages.values)[None], ages, 3) == pytest.approx([0.4])


@pytest.mark.parametrize(
    "rule", [{"keep": 0}, {"keep": 50}, {"per_bin": 0.5}, {"keep_hauls": 2}, {"replicates": 1}]
)
def test_a_rule_that_cannot_be_followed_is_refused(rule):
    with pytest.raises(InputError):
        replay(*TABLES, **rule)


def test_with_nothing_cut_it_gives_the_surveys_own_cvs_however_uneven_the_catches():
    tables = simulated(ground(skew=2.5))
    found = replay(*tables, keep=1, replicates=20, age_groups=[4, 7])
    survey = agecomp.expand_survey(*tables, age_groups=[4, 7]).table
    assert found.table["cv"].to_numpy() == pytest.approx(survey["se"] / survey["proportion"])
    assert "catches-skewed" in codes(found)


def test_fewer_otoliths_never_look_better_where_the_lengths_make_most_of_the_error():
    tables = simulated(ground(skew=2.5), most_aged=100)
    found = replay(*tables, keep=[1, 0.5, 0.25], replicates=200, unweighted_key=True, **HOW)
    assert found.rules["mwcv"].is_monotonic_increasing


def test_a_rule_has_the_same_figures_alone_and_among_others():
    alone = replay(*TABLES, per_haul=3, replicates=20).rules
    together = replay(*TABLES, keep=[0.5, 1], per_haul=3, replicates=20).rules
    pd.testing.assert_frame_equal(alone, together[2:].reset_index(drop=True))


def test_the_jackknife_of_mean_length_is_that_of_surveys_without_each_haul():
    hauls = HAULS.assign(stratum="All")[:12]
    fish = FISH[FISH["haul"].isin(hauls["haul"])]
    how = {"keep": 1, "replicates": 50, "otoliths": "random", "ages": "1:2+", "bin_width": 10}
    whole = replay(fish, hauls, **how).mean_lengths
    without_each = np.array(
        [
            replay(fish[fish["haul"] != each], hauls[hauls["haul"] != each], **how).mean_lengths[
                "mean_length"
            ]
            for each in hauls["haul"]
        ]
    )
    changes = without_each - whole["mean_length"].to_numpy()
    se = np.sqrt(11 / 12 * (changes**2).sum(axis=0))
    assert (whole["cv"] * whole["mean_length"]).to_numpy() == pytest.approx(se)


def test_a_rule_that_cuts_nothing_says_so():
    assert "rule-cuts-nothing" in codes(replay(*TABLES, per_haul=500, replicates=10))


@pytest.mark.filterwarnings("ignore")
def test_the_numbers_are_the_same_on_a_dask_cluster():
    def both(workers):
        sizes = agecomp.expand_survey(*TABLES, bootstrap=60, workers=workers).input_sizes
        return pd.concat([replay(*TABLES, keep=0.5, replicates=60, workers=workers).rules, sizes])

    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        pd.testing.assert_frame_equal(both(2), both(1))
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
