"""Surveys whose otoliths were aged in several ways: by a second method, or in two laboratories."""

import numpy as np
import pandas as pd
import pytest

import agecomp
from agecomp import InputError, RoundedNormal, expand_survey
from surveys import codes, ground, misread, read_in_two_labs, read_twice, scanned_too, simulated

EYE, SCAN = RoundedNormal(0.08), RoundedNormal(0.2)
FISH, HAULS, STRATA = simulated(ground())
BOTH = {"ageing_error": EYE, "second_age": "scan", "second_error": SCAN}


def table(fish, hauls=HAULS, **how):
    return expand_survey(fish, hauls, STRATA, ages="1:10", **how).table


def test_scans_alone_are_readings_with_the_scans_error():
    read = misread(FISH, SCAN, 0)
    scanned = read.rename(columns={"age": "scan"})
    result = expand_survey(scanned, HAULS, STRATA, second_age="scan", second_error=SCAN)
    assert result.corrected and "no-error-to-correct" not in codes(result)
    wanted = expand_survey(read, HAULS, STRATA, ageing_error=SCAN).table
    pd.testing.assert_frame_equal(result.table, wanted, atol=1e-7)


def test_scans_of_the_unread_otoliths_sharpen_the_estimate():
    fish = scanned_too(FISH, EYE, RoundedNormal(0.1), 0, share_by_eye=0.2)
    both = table(fish, **BOTH | {"second_error": RoundedNormal(0.1)})
    by_eye = table(fish.drop(columns="scan"), ageing_error=EYE)
    exact = table(FISH)["proportion"]
    assert both["se"].sum() < 0.8 * by_eye["se"].sum()
    assert (both["proportion"] - exact).abs().sum() < (by_eye["proportion"] - exact).abs().sum()


def test_each_laboratory_gets_its_own_error_in_a_replay_too():
    fish = read_in_two_labs(FISH, (RoundedNormal(0.05), RoundedNormal(0.15)), 0)
    result = expand_survey(fish, HAULS, STRATA, error_by="lab")
    cvs = [value for name, value in result.parameters.items() if "cv" in name and name != "mwcv"]
    assert cvs == pytest.approx([0.05, 0.15], rel=0.2)
    assert "apart for each lab" in str(result.methods_text)
    replayed = agecomp.replay(fish, HAULS, STRATA, error_by="lab", keep=1, replicates=20).table
    assert replayed["proportion"].tolist() == pytest.approx(result.table["proportion"].tolist())


def years_of(samples):
    """One survey from each year's fish, all on the same hauls."""
    fish = pd.concat(each.assign(year=2000 + year) for year, each in enumerate(samples))
    return fish, pd.concat(HAULS.assign(year=2000 + year) for year in range(len(samples)))


@pytest.mark.parametrize("extra", ["reader2", "scan"])
def test_a_way_of_ageing_may_be_missing_from_a_year(extra):
    once = misread(FISH, EYE, 0).rename(columns={"age": "reader1"})
    again = read_twice(FISH, EYE, 1).rename(columns={"reader2": extra})
    how = BOTH if extra == "scan" else {"ageing_error": EYE}
    together = table(*years_of([once, again]), by="year", bin_width=5, **how)
    alone = table(once.rename(columns={"reader1": "age"}), bin_width=5, ageing_error=EYE)
    assert together["proportion"][:10].tolist() == pytest.approx(alone["proportion"], abs=1e-6)


def test_many_groups_keep_their_own_errors():
    """So many ways of reading are averaged over the readers, but never over the groups."""
    errors = [RoundedNormal(0.03)] * 12 + [RoundedNormal(0.2)]
    samples = [read_twice(FISH, error, seed) for seed, error in enumerate(errors)]
    for each in samples:
        each.loc[each.index % 3 == 0, "reader2"] = np.nan
    together = table(*years_of(samples), by="year", error_by="year", bin_width=5)
    alone = table(samples[-1], bin_width=5)
    assert together["proportion"][-10:].tolist() == pytest.approx(alone["proportion"], abs=2e-3)


@pytest.mark.parametrize(
    ("how", "words"),
    [
        (BOTH | {"method": "smooth-key"}, "A second way to age needs"),
        (BOTH | {"correction": "likelihood"}, "A second way to age needs"),
        ({"second_age": "scan"}, "need its error"),
        ({"ageing_error": EYE, "error_by": "sex"}, "must be fitted"),
    ],
)
def test_what_cannot_be_honoured_is_refused(how, words):
    with pytest.raises(InputError, match=words):
        table(scanned_too(FISH, EYE, SCAN, 0), **how)
