import re

import numpy as np
import pandas as pd
import pytest

from agecomp import examples, landings_at_age
from agecomp.landings import simulate
from support import said

LEVELS = ["period", "category"]


def estimated_and_true(fishery, chosen, rng):
    # A mean weight from n fish adds a bias of its own, about 1/n, however trips are chosen.
    samples = simulate.sample_trips(fishery, chosen, 100, 20, rng)
    result = landings_at_age(samples, fishery.totals(LEVELS), bin_width=5, ages="2:10")
    return result.annual["number"].to_numpy().reshape(2, 9), fishery.numbers.sum(axis=0)


def test_the_weight_ratio_removes_the_bias_of_favouring_big_trips():
    rng, found, truth, by_count = np.random.default_rng(0), 0, 0, 0
    for _ in range(100):
        fishery = simulate.make_fishery(rng, periods=1, ports=1, trips=240, by_weight=True)
        chosen = simulate.choose_big_trips(fishery, 160, rng)
        estimated, true = estimated_and_true(fishery, chosen, rng)
        found, truth = found + estimated, truth + true
        by_count += fishery.raised_by_count(chosen)
    assert (by_count / truth)[1:6].min() > 1.1
    assert (found / truth)[:, 1:6] == pytest.approx(1, abs=0.02)


def one_cell(slope, sampled):
    """Of 400 trips, in order of size, whose fish per kilogram go as their weight ** slope."""
    rng = np.random.default_rng(1)
    landed = np.sort(rng.lognormal(7, 0.6, 400))
    each = 2 * (landed / 1000) ** -slope * rng.lognormal(0, 0.03, 400)
    trips = pd.DataFrame(
        {"period": 1, "trip": range(400), "landed_weight": landed, "sample_weight": 50 * each}
    )
    samples = trips.iloc[sampled].assign(length=60, age=4, count=50)
    totals = pd.DataFrame({"period": [1], "landed_weight": landed.sum(), "trips": 400})
    return samples, totals, (landed / each).sum()


def favouring(power):
    chances = np.sort(np.random.default_rng(1).lognormal(7, 0.6, 400)) ** power
    return np.random.default_rng(2).choice(400, 80, replace=False, p=chances / chances.sum())


@pytest.mark.parametrize(("slope", "power"), [(-0.2, 1), (0.2, 1), (-0.2, -1)])
def test_the_note_gives_the_bias_that_the_ratio_leaves(slope, power):
    samples, totals, truth = one_cell(slope, favouring(power))
    result = landings_at_age(samples, totals)
    size, way = re.search(r"about (\d+)% too (low|high)", " ".join(result.notes)).groups()
    bias = result.annual["number"].iloc[0] / truth - 1
    assert abs(bias) > 0.04
    assert int(size) / 100 * (1 if way == "high" else -1) == pytest.approx(bias, abs=0.02)


@pytest.mark.parametrize(("slope", "power"), [(0, 1), (-0.2, 0)])
def test_either_cause_alone_brings_no_note(slope, power):
    assert not said(landings_at_age(*one_cell(slope, favouring(power))[:2]), "with trip size")


def test_without_the_number_of_trips_the_note_asks_for_it():
    samples, totals, _ = one_cell(-0.2, favouring(0))
    assert said(landings_at_age(samples, totals.drop(columns="trips")), 'in a column "trips"')


def test_trips_of_one_size_or_with_one_kind_of_fish_bring_no_note():
    samples, totals, _ = one_cell(-0.2, favouring(1))
    for alike in ({"landed_weight": 1234.5}, {"sample_weight": 101.3}):
        assert not said(landings_at_age(samples.assign(**alike), totals), "with trip size")
    assert not said(landings_at_age(*examples.port_samples()), "with trip size")


def two_cells(first, second):
    """The second lands a hundred times as much."""
    samples, totals = (
        pd.concat([a, b.assign(period=2, landed_weight=100 * b["landed_weight"])])
        for a, b in zip(first[:2], second[:2], strict=True)
    )
    return samples, totals


def test_each_cell_counts_by_its_own_slope_trips_and_landings():
    biased, flat = one_cell(-0.3, favouring(1)), one_cell(0, favouring(1))
    opposite = one_cell(0.2, favouring(1))
    assert not said(landings_at_age(*two_cells(biased, flat)), "with trip size")
    assert said(landings_at_age(*two_cells(biased, opposite)), "too high")
    samples, totals = two_cells(flat, biased)
    partly = landings_at_age(samples, totals.assign(trips=[400, None]))
    assert said(partly, "on every row") and not said(partly, "cannot correct")
