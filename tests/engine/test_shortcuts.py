"""Each quick way to an answer, against the plain one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp.ageing.models import candidates
from agecomp.composition.analysis import solve
from agecomp.composition.bin_keys import bin_keys
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.interval_limits import with_limits
from agecomp.composition.request import Request
from agecomp.design.simulate import measuring_step, tallied
from agecomp.files.tables import read_growth
from agecomp.likelihood.quick_simplex import quick_proportions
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


def test_the_default_comparison_ranks_models_as_a_full_search_of_each_does():
    table = agecomp.examples.readings(300, 3).drop(columns="true_age")
    quick = agecomp.fit_readers(table)
    full = agecomp.fit_readers(table, candidates(every_case=True, has_known_ages=False))
    assert quick.model == full.model and quick.gradient < 1e-3
    gaps = quick.models.set_index("model")["aic"] - full.models.set_index("model")["aic"]
    assert gaps.abs().max() < 0.1
    pd.testing.assert_frame_equal(quick.table, full.table, atol=1e-5, rtol=0)
