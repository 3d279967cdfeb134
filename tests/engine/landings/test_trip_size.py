import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from agecomp import examples, landings_at_age
from agecomp.landings import simulate
from support import said

LEVELS = ["period", "category"]
TRIPS = 400


class Cell(NamedTuple):
    samples: pd.DataFrame
    totals: pd.DataFrame
    true_number: float


def trip_size_codes(samples, totals):
    notes = landings_at_age(samples, totals).notes
    return {note.code for note in notes} & {"trip-size-bias", "trip-size-unchecked"}


def test_the_weight_ratio_removes_the_bias_of_favouring_big_trips():
    rng = np.random.default_rng(0)
    found = np.zeros((2, 9))  # Estimators × ages.
    truth = np.zeros(9)
    by_count = np.zeros(9)
    for _ in range(30):
        fishery = simulate.make_fishery(rng, periods=1, ports=1, trips=240, by_weight=True)
        chosen = simulate.choose_big_trips(fishery, 160, rng)
        # A mean weight from n fish adds a bias of its own, about 1/n, however trips are chosen.
        samples = simulate.sample_trips(fishery, chosen, 100, 20, rng)
        result = landings_at_age(samples, fishery.totals(LEVELS), bin_width=5, ages="2:10")
        found += result.annual["number"].to_numpy().reshape(found.shape)
        truth += fishery.numbers.sum(axis=0)
        by_count += fishery.raised_by_count(chosen)
    assert (by_count / truth)[1:6].min() > 1.1
    assert (found / truth)[:, 1:6] == pytest.approx(1, abs=0.02)


def one_cell(slope, power):
    """Fish per kilogram go as a trip's weight ** slope, and its chance as its weight ** power."""
    rng = np.random.default_rng(1)
    landed = np.sort(rng.lognormal(7, 0.6, TRIPS))
    fish_weight = 2 * (landed / 1000) ** -slope * rng.lognormal(0, 0.03, TRIPS)
    trips = pd.DataFrame(
        {"trip": range(TRIPS), "landed_weight": landed, "sample_weight": 50 * fish_weight}
    )
    chances = landed**power / (landed**power).sum()
    sampled = np.random.default_rng(2).choice(TRIPS, 80, replace=False, p=chances)
    samples = trips.iloc[sampled].assign(period=1, length=60, age=4, count=50)
    totals = pd.DataFrame({"period": [1], "landed_weight": landed.sum(), "trips": TRIPS})
    return Cell(samples, totals, (landed / fish_weight).sum())


@pytest.mark.parametrize(("slope", "power"), [(-0.2, 1), (0.2, 1), (-0.2, -1)])
def test_the_note_gives_the_bias_that_the_ratio_leaves(slope, power):
    cell = one_cell(slope, power)
    result = landings_at_age(cell.samples, cell.totals)
    (note,) = (note for note in result.notes if note.code == "trip-size-bias")
    percent, direction = re.search(r"about (\d+)% too (low|high)", note).groups()
    stated = int(percent) / 100 * {"high": 1, "low": -1}[direction]
    bias = result.annual["number"].iloc[0] / cell.true_number - 1
    assert abs(bias) > 0.04
    assert stated == pytest.approx(bias, abs=0.02)
    assert note.severity == "serious"


@pytest.mark.parametrize(("slope", "power"), [(0, 1), (-0.2, 0)])
def test_either_cause_alone_brings_no_note(slope, power):
    cell = one_cell(slope, power)
    assert not trip_size_codes(cell.samples, cell.totals)


def test_without_the_number_of_trips_the_note_asks_for_it():
    cell = one_cell(-0.2, power=0)
    result = landings_at_age(cell.samples, cell.totals.drop(columns="trips"))
    assert said(result, 'in a column "trips"')


def test_trips_of_one_size_or_with_one_kind_of_fish_bring_no_note():
    cell = one_cell(-0.2, power=1)
    for alike in ({"landed_weight": 1234.5}, {"sample_weight": 101.3}):
        assert not trip_size_codes(cell.samples.assign(**alike), cell.totals)
    assert not trip_size_codes(*examples.port_samples())


def two_cells(first, second):
    """The second lands a hundred times as much."""

    def enlarged(table):
        return table.assign(period=2, landed_weight=100 * table["landed_weight"])

    samples = pd.concat([first.samples, enlarged(second.samples)])
    totals = pd.concat([first.totals, enlarged(second.totals)])
    return samples, totals


def test_each_cell_counts_by_its_own_slope_trips_and_landings():
    biased = one_cell(-0.3, power=1)
    flat = one_cell(0, power=1)
    opposite = one_cell(0.2, power=1)
    assert not trip_size_codes(*two_cells(biased, flat))
    assert said(landings_at_age(*two_cells(biased, opposite)), "too high")
    samples, totals = two_cells(flat, biased)
    assert trip_size_codes(samples, totals.assign(trips=[TRIPS, None])) == {"trip-size-unchecked"}
