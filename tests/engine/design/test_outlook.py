import numpy as np
import pytest

from agecomp import Scenario
from agecomp.design.appraisal import appraise
from agecomp.design.distributions import length_profile
from agecomp.design.outlook import age_outlook

WITH_A_GAP = {
    "name": "No fish of age 2",
    "ages": (1, 2, 3),
    "proportions": (0.6, 0.0, 0.4),
    "means": (20, 30, 40),
    "sds": (4, 4, 4),
    "plus": False,
}


def test_the_band_is_one_standard_error_of_the_key_at_each_age_in_the_catch():
    scenario = Scenario(stock={"source": "table", "table": WITH_A_GAP}, goal={"plus_group": None})
    outlook = age_outlook(appraise(scenario))
    first, last = np.sqrt(np.diag(scenario.precision().covariances["alk"]))
    assert (outlook.upper - outlook.lower) / 2 == pytest.approx([first, 0, last])
    assert len(outlook.uncorrected_bias) == 2


def test_the_uncorrected_bias_comes_from_the_error_matrix():
    now = appraise(Scenario(stock={"source": "curves"}, goal={"plus_group": None}))
    as_read = now.proportions @ now.error.matrix(now.stock.ages)
    assert age_outlook(now).uncorrected_bias == pytest.approx(as_read / now.proportions - 1)
    assert age_outlook(appraise(Scenario(error={"model": "exact"}))).uncorrected_bias is None


def test_a_sample_has_no_band_and_no_bias():
    outlook = age_outlook(appraise(Scenario(view={"distribution": "sample", "seed": 3})))
    assert outlook.seed == 3
    assert outlook.lower is None and outlook.uncorrected_bias is None


def test_the_length_profile_holds_the_catch_and_the_part_of_it_aged():
    now = appraise(Scenario())
    profile = length_profile(now.stock, now.design)
    assert profile.catch.sum() == pytest.approx(1, abs=0.002)
    assert profile.aged == pytest.approx(profile.catch * 500 / 2000)
    assert profile.rates == pytest.approx(500 / 2000)
