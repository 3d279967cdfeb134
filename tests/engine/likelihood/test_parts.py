"""The pieces from which a mixture's likelihood is put together, each against the plain way."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp

from agecomp.ageing.bent_curve import bent_curve
from agecomp.ageing_error import bent_line
from agecomp.likelihood import blocks, sightings
from agecomp.likelihood.curves import Parameters, formula, linear
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.newton import invert
from agecomp.likelihood.terms import Term, normal_table, tally
from agecomp.normal import log_interval
from support import check_derivatives

SEEDS = st.integers(0, 10_000)
AGES = 5
EDGES = np.concatenate([[-np.inf], np.arange(1, AGES) - 0.5, [np.inf]])


@given(SEEDS, st.sampled_from([0.1, 1.0, 8.0]))
def test_normal_intervals_need_not_touch_or_be_in_order(seed, spread):
    rng = np.random.default_rng(seed)
    edges = np.sort(rng.normal(0, spread, (13, 3)), axis=0)
    chosen = np.append(np.flatnonzero(rng.random(12) < 0.7), rng.integers(0, 12, 3))
    low, high = edges[chosen], edges[chosen + 1]
    in_lower_tail = stats.norm.cdf(high) - stats.norm.cdf(low)
    in_upper_tail = stats.norm.sf(low) - stats.norm.sf(high)
    chances = np.where(low > 0, in_upper_tail, in_lower_tail)
    assert np.exp(log_interval(low, high)) == pytest.approx(chances, rel=1e-6, abs=1e-290)


@pytest.mark.parametrize("alpha", [-0.6, -0.002, -0.0004, 0.0, 0.0006, 0.05, 0.9])
def test_a_bent_lines_exact_derivatives_equal_the_numerical_ones(alpha):
    years = np.arange(20)
    theta = np.array([0.3, 2.5, alpha])
    exact = bent_curve([0, 1, 2], years).slopes(theta)
    numerical = formula([0, 1, 2], lambda *values: bent_line(years, *values)).slopes(theta)
    weights = np.cos(years)
    assert exact.values == pytest.approx(bent_line(years, *theta))
    assert exact.jacobian == pytest.approx(numerical.jacobian, rel=1e-6, abs=1e-8)
    assert exact.curvature(weights) == pytest.approx(numerical.curvature(weights), abs=1e-3)


def study(seed):
    """Four readers with an SD each, in two groups. Some of the weights are negative."""
    rng = np.random.default_rng(seed)
    rows = 60
    readings = rng.integers(0, AGES, (rows, 4))
    readings[: rows // 2, 2:] = -1
    readings[rows // 2 :, 0] = -1
    parameters = Parameters()
    mean = linear([parameters.add("slope", 1.0, 0, 2, prior_sd=0.2)], np.arange(AGES)[:, None])
    terms = []
    for reader, column in enumerate(readings.T):
        place = parameters.add(f"sd{reader}", rng.uniform(0.7, 1.5), 0.1, 5)
        curves = [mean, linear([place], np.ones((AGES, 1)))]
        terms.append(
            Term(tally(column, AGES), curves, lambda *at: normal_table(EDGES[:-1], EDGES[1:], *at))
        )
    model = Mixture(rng.uniform(-1, 5, rows), terms, parameters, AGES, np.arange(rows) % 2)
    proportions = rng.dirichlet(np.full(AGES, 5), 2)
    return model, np.append(proportions, parameters.column("start")), readings


@settings(max_examples=8)
@given(SEEDS)
def test_the_likelihood_does_not_depend_on_how_its_rows_are_split_or_stored(seed):
    whole, x, _ = study(seed)
    expected = whole.derivatives(x)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"BLOCK_CELLS": 1, "FEWEST_ROWS": 1, "ROWS_FOR_EACH_KIND": 1}.items():
            patch.setattr(blocks, name, value)
        patch.setattr(sightings, "FEW_CELLS", 0)
        split, _, _ = study(seed)
        assert len(split._blocks) > len(whole._blocks)
        for found, wanted in zip(split.derivatives(x), expected, strict=True):
            assert found == pytest.approx(wanted)
        assert split.row_scores(x) == pytest.approx(whole.row_scores(x))
        check_derivatives(split.derivatives, x)


@settings(max_examples=8)
@given(SEEDS)
def test_the_likelihood_is_the_plain_sum_over_true_ages(seed):
    model, x, readings = study(seed)
    slope, *sds = x[model.split :]
    logs = np.log(model.proportions(x))[model.groups]
    for column, sd in zip(readings.T, sds, strict=True):
        chances = np.diff(stats.norm.cdf(EDGES[:, None], slope * np.arange(AGES), sd), axis=0)
        logs += np.where(column[:, None] >= 0, np.log(chances[column]), 0)
    assert model.value(x) == pytest.approx(model.weights @ logsumexp(logs, axis=1))


@given(SEEDS, st.integers(2, 8), st.integers(0, 1))
def test_an_inverse_names_the_directions_that_the_data_leave_flat(seed, size, lacking):
    rng = np.random.default_rng(seed)
    directions = stats.ortho_group.rvs(size, random_state=rng)[lacking:]
    units = 10 ** rng.uniform(-2, 2, size)
    root = rng.uniform(0.1, 1, (size - lacking, 1)) * directions * units
    information = root.T @ root
    covariance, flat = invert(information)
    assert flat.shape == (size, lacking)
    assert root @ covariance @ root.T == pytest.approx(np.eye(size - lacking), abs=1e-6)
