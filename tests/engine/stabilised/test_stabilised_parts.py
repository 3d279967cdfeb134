"""The stabilised correction's pieces, each against a plainer way to get the same thing."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from agecomp import ExponentialError, RoundedNormal
from agecomp.shared_error import given_shared_part, shared_parts
from agecomp.stabilised.outcomes import sum_chances
from agecomp.stabilised.posterior import (
    Evidence,
    _Point,
    find_mode,
    proportions_of,
    slopes_by_logs,
)
from agecomp.stabilised.prior import prior_for
from agecomp.stabilised.scores import scores_at

AGES = np.arange(3, 10)
NORMAL = RoundedNormal(0.15).matrix(AGES)
SKEWED = ExponentialError(0.1, 0.5, offset=1).matrix(AGES)


def test_sums_are_those_of_every_combination_of_readings():
    expected = np.zeros((19, 7))
    for one, two, three in product(range(7), repeat=3):
        expected[one + two + three] += NORMAL[:, one] * SKEWED[:, two] * NORMAL[:, three]
    assert sum_chances([NORMAL, SKEWED, NORMAL], 0) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("rho", [0.2, 0.5, 0.95])
def test_readers_alike_follow_the_bivariate_normal(rho):
    parts = shared_parts(rho)
    at_age_6 = given_shared_part(NORMAL, rho, parts.scores)[:, 3]
    both_low = parts.weights @ (at_age_6[:, :3].sum(axis=1) * at_age_6[:, :4].sum(axis=1))
    pair = multivariate_normal([6, 6], 0.9**2 * np.array([[1, rho], [rho, 1]]))
    assert both_low == pytest.approx(pair.cdf([5.5, 6.5]), abs=3e-5)


@given(st.floats(0, 0.95))
def test_a_shared_part_leaves_one_readers_error_as_it_was(rho):
    parts = shared_parts(rho)
    averaged = np.tensordot(parts.weights, given_shared_part(SKEWED, rho, parts.scores), 1)
    assert averaged == pytest.approx(SKEWED, abs=1e-5)


def test_scores_are_uncorrelated_and_keep_all_the_information():
    p = np.arange(1, 8) / 28
    chances = [sum_chances([NORMAL] * readers, 0) for readers in (1, 2)]
    way_shares = np.array([0.7, 0.3])
    scores = scores_at(p, chances, way_shares)
    assert scores.within_bins(p[None], way_shares[None]) == pytest.approx(np.eye(6), abs=1e-7)
    fisher = sum(w * (M.T / (M @ p)) @ M for w, M in zip(way_shares, chances, strict=True)) - 1
    assert scores.mean_by_age @ scores.mean_by_age.T == pytest.approx(fisher, abs=1e-7)


def test_the_slopes_match_finite_differences_and_the_mode_a_general_optimiser():
    rng = np.random.default_rng(0)
    by_age, logs = 30 * rng.normal(size=(5, 7)), rng.normal(size=7)
    numeric = [
        by_age @ (proportions_of(logs + step) - proportions_of(logs - step)) / 2e-6
        for step in 1e-6 * np.eye(7)
    ]
    assert (
        pytest.approx(np.array(numeric), abs=1e-6) == slopes_by_logs(by_age, proportions_of(logs)).T
    )
    evidence = Evidence(by_age @ proportions_of(logs) + rng.normal(size=5), by_age, np.eye(5))
    prior = prior_for(7, 0.6)
    theirs = minimize(lambda x: _Point.at(evidence, prior, x).misfit, np.zeros(7))
    ours = find_mode(evidence, prior, np.zeros(7))
    assert ours.converged
    assert proportions_of(ours.logs) == pytest.approx(proportions_of(theirs.x), abs=1e-3)
