"""Each quick way to an answer, against the plain one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp.ageing.models import candidates
from agecomp.arrays import distinct_rows, shares
from agecomp.composition.analysis import solve
from agecomp.composition.api import read_simulated
from agecomp.composition.bin_keys import bin_keys
from agecomp.composition.binning import length_weights, make_bins
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.interval_limits import with_limits
from agecomp.composition.request import Request
from agecomp.composition.resampling import Resampler
from agecomp.design import trial
from agecomp.design.simulate import measuring_step, reading_columns, tallied
from agecomp.files.tables import read_growth
from agecomp.likelihood import profile_search
from agecomp.likelihood.newton import Derivatives, maximise
from agecomp.likelihood.quick_simplex import (
    FOR_INTERVALS,
    FOR_SIMULATIONS,
    MOST_FISH,
    quick_proportions,
)
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.likelihood.steps import Parabola

JAPAN = agecomp.examples.stock("sbt-japan")
ERROR = agecomp.RoundedNormal(0.1)


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_a_step_stays_within_its_limits_and_beats_the_shortened_one(seed, size):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(size + 1, size))
    information = root.T @ root + 1e-3 * np.eye(size)
    slope = rng.normal(size=size)
    lowest, highest = -rng.random(size) - 1e-6, rng.random(size) + 1e-6
    parabola = Parabola(information)
    [free] = parabola.steps(slope)
    step = parabola.within(slope, free, lowest, highest)
    shortened = free / max(np.maximum(free / lowest, free / highest).max(), 1)
    assert (lowest - 1e-12 <= step).all() and (step <= highest + 1e-12).all()
    rises = [each @ slope - each @ information @ each / 2 for each in (step, shortened)]
    assert rises[0] >= rises[1] - 1e-9 and rises[1] > 0


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.booleans())
def test_bins_solved_together_equal_each_solved_alone(seed, has_one_kernel):
    rng = np.random.default_rng(seed)
    bin_of = np.sort(rng.integers(0, 6, 60))
    kernel = rng.random((1 if has_one_kernel else 3, 60, 5)) ** 6
    kernel /= kernel.max(axis=-1, keepdims=True)
    counts = rng.poisson(2.0, (3, 60)).astype(float)
    keys = bin_keys(kernel[0] if has_one_kernel else kernel, counts, bin_of, 7, quick_proportions)
    assert not keys[:, 6].any()
    for number in np.unique(bin_of):
        own = bin_of == number
        alone = mixture_proportions(kernel[:, own], counts[:, own])
        assert keys[:, number] == pytest.approx(alone, abs=2e-3)


@settings(max_examples=20)
@given(
    st.integers(0, 10_000),
    st.sampled_from([5, 50, 5000]),
    st.sampled_from([FOR_INTERVALS, FOR_SIMULATIONS]),
)
def test_quick_proportions_fall_short_by_no_more_than_is_allowed(seed, fish, shortfall):
    rng = np.random.default_rng(seed)
    chances = ERROR.matrix(np.arange(5, 35)).T + 1e-30
    truth = rng.dirichlet(np.ones(30), 4)
    counts = rng.multinomial(fish, truth @ chances.T).astype(float)
    quick = quick_proportions(chances[None], counts[:, None], shortfall)[:, 0]
    best = mixture_proportions(chances, counts)
    lost = (counts * np.log((best @ chances.T) / (quick @ chances.T))).sum(axis=1)
    assert lost.max() <= shortfall * min(fish, MOST_FISH)


@pytest.mark.parametrize("options", [{}, {"effective_size": 100}, {"haul": "haul"}])
def test_samples_drawn_together_vary_as_those_drawn_one_by_one(options):
    design = agecomp.Design(120, 600, hauls=15, likeness=0.1)
    fish = agecomp.read_fish(agecomp.simulate_fish(JAPAN, design).drop(columns="true_age"))
    fish = replace(fish, raised=fish.measured * (1 + (fish.length > 160)))
    hauls = fish.hauls("haul")[1] if "haul" in options else None
    resampler = Resampler(fish, Request(width=20, hauls=hauls, **options))
    bins = make_bins(fish, 20)
    kinds = np.column_stack([bins.index, fish.first_reading > 12])[fish.aged]
    _, kind_of = distinct_rows(kinds)
    rng = np.random.default_rng(0)
    together = resampler.tallies(kind_of, bins, 1500, rng)
    samples = [resampler(rng) for _ in range(1500)]
    aged = [np.bincount(kind_of, each.count[fish.aged]) for each in samples]
    lengths = [shares(bins.total(length_weights(each))) for each in samples]
    for quick, plain in zip(together, map(np.array, (aged, lengths)), strict=True):
        noise = plain.std(axis=0) * np.sqrt(2 / 1500)
        assert (np.abs(quick.mean(axis=0) - plain.mean(axis=0)) <= 4 * noise + 1e-9).all()
        assert quick.std(axis=0) == pytest.approx(plain.std(axis=0), rel=0.12, abs=1e-9)


@pytest.mark.parametrize("readers", [0, 1, 3])
def test_a_simulated_sample_is_read_as_a_users_table_would_be(readers):
    sample = agecomp.simulate_fish(JAPAN, agecomp.Design(50, 300, readers=3), ERROR)
    table = tallied({name: column.to_numpy() for name, column in sample.items()}, 1.0)
    names = reading_columns(table)[:readers]
    table = table[["length", "count", *names]]
    quick = read_simulated(table, names)
    plain = agecomp.read_fish(table, readers=names)
    assert quick.readers == plain.readers
    for name in ("length", "count", "measured", "readings"):
        assert np.array_equal(getattr(quick, name), getattr(plain, name))


@pytest.mark.parametrize(
    ("design", "broken", "shape"),
    [
        ({}, {}, "normal"),
        ({}, {"growth_bias": 0.05}, "auto"),
        ({}, {"length_bias": 0.05}, "auto"),
        ({}, {"ignore_error": True}, "auto"),
        ({"hauls": 10, "likeness": 0.1}, {}, "auto"),
    ],
)
def test_a_check_looks_for_a_skew_wherever_an_assumption_is_broken(
    monkeypatch, design, broken, shape
):
    shapes = set()

    def noting_the_shape(fish, estimator, request):
        shapes.add(request.length_shape)
        return solve(fish, estimator, request)

    monkeypatch.setattr(trial, "solve", noting_the_shape)
    design = agecomp.Design(100, 500, **design)
    agecomp.check_design(JAPAN, design, ERROR, methods=["known-growth"], replicates=2, **broken)
    assert shapes == {shape}


@pytest.mark.parametrize("method", ["known-growth", "unknown-growth"])
def test_a_simulation_finds_the_coverage_that_the_full_limits_give(method):
    table = agecomp.simulate_fish(JAPAN, agecomp.Design(200, 1000), ERROR).round()
    fish = agecomp.read_fish(table[["length", "age"]])
    growth = read_growth(JAPAN) if method == "known-growth" else None

    def limits(truth):
        request = Request(ageing_error=ERROR, growth=growth, truth=truth)
        [solution] = solve(fish, ESTIMATORS[method], request).solutions
        return with_limits(solution, "auto", False, np.eye(len(solution.proportions)))

    estimates, _, ends = limits(None)
    for end in ends:
        for reach, is_covered in ((0.95, True), (1.05, False)):
            truth = (estimates + reach * (end - estimates)).clip(1e-9)
            lower, upper = limits(truth).limits
            covers = (lower <= truth) & (truth <= upper)
            assert (covers == is_covered)[truth > 1e-9].all()


def test_a_tallied_sample_gives_the_same_key():
    sample = agecomp.simulate_fish(JAPAN, agecomp.Design(300, 3000))
    step = measuring_step(JAPAN, 5)
    tally = tallied({name: column.to_numpy() for name, column in sample.items()}, step)
    assert step == 1.25 and len(tally) < 450 and tally["count"].sum() == 3000
    whole, short = (agecomp.estimate(table, bin_width=5).table for table in (sample, tally))
    pd.testing.assert_frame_equal(whole, short)


@pytest.mark.parametrize("options", [{}, {"effective_size": 150}])
def test_the_combined_keys_quick_refits_equal_the_full_ones(monkeypatch, options):
    gab = agecomp.examples.stock("sbt-gab")
    years = [
        agecomp.simulate_fish(gab, agecomp.Design(aged, 800), seed=aged).assign(year=aged)
        for aged in (300, 100, 30)
    ]
    table = pd.concat(years).drop(columns="true_age")

    def errors():
        return agecomp.estimate(table, "combined", by="year", bootstrap=8, **options).table["se"]

    quick = errors()
    monkeypatch.setitem(ESTIMATORS, "combined", replace(ESTIMATORS["combined"], refit=None))
    assert quick.to_numpy() == pytest.approx(errors().to_numpy(), abs=2e-4)


def readings_with_a_curved_ridge():
    """The exponential model's σ and β rise together, a little at each step, to σ's bound."""
    design = agecomp.Design(150, 2000, readers=2)
    fish = agecomp.simulate_fish(
        agecomp.examples.stock("turbot"), design, agecomp.RoundedNormal(0.08)
    )
    return fish[["reader1", "reader2"]].dropna()


@pytest.mark.parametrize(
    "table",
    [agecomp.examples.readings(300, 3).drop(columns="true_age"), readings_with_a_curved_ridge()],
)
def test_the_default_comparison_ranks_models_as_a_full_search_of_each_does(table):
    quick = agecomp.fit_readers(table)
    full = agecomp.fit_readers(table, candidates(every_case=True, has_known_ages=False))
    assert quick.model == full.model and quick.gradient < 1e-3
    gaps = quick.models.set_index("model")["aic"] - full.models.set_index("model")["aic"]
    assert gaps.abs().max() < 0.1
    pd.testing.assert_frame_equal(quick.table, full.table, atol=1e-5, rtol=0)


def test_a_second_start_stops_on_its_way_to_the_known_peak_but_not_to_another():
    points = []

    def value(x):
        return float(2 * x[0] - 10 * (x[0] ** 2 - 1) ** 2)  # Peaks near −1 and, higher, near 1.

    def derivatives(x):
        points.append(x)
        return Derivatives(value(x), 2 - 40 * x * (x**2 - 1), np.diag(40 - 120 * x**2))

    def climb(start, known_peak=None):
        points.clear()
        bounds = np.array([[-5.0], [5.0]])
        end = maximise(derivatives, value, np.array([start]), *bounds, known_peak=known_peak)
        return end, len(points)

    lower, all_steps = climb(-3.0)
    stopped, steps = climb(-3.0, lower)
    assert steps < all_steps - 2 and stopped.value < lower.value
    higher, _ = climb(3.0, lower)
    assert higher.converged and higher.value == pytest.approx(lower.value + 4, abs=0.01)


def test_a_profiles_rough_fits_find_the_limits_that_exact_ones_do(monkeypatch):
    """Many fish of many ages that overlap, so that most proportions are near 0."""
    stock = agecomp.Stock.from_curves(
        first_age=20, last_age=40, linf=50, k=0.1, t0=-1, mortality=0.2, selected_age=6
    )
    fish = agecomp.simulate_fish(stock, agecomp.Design(5000, 5000, readers=2), ERROR)

    def limits():
        fit = agecomp.fit_readers(fish[["reader1", "reader2"]], ERROR, method="likelihood")
        return fit.table[["lower", "upper"]].to_numpy()

    def exactly(*arguments, precision):
        return maximise(*arguments)

    rough = limits()
    monkeypatch.setattr(profile_search, "maximise", exactly)
    assert rough == pytest.approx(limits(), rel=0.02, abs=1e-4)
