import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import agecomp
from agecomp.ageing import problem
from agecomp.ageing.forms import _spline_basis
from agecomp.ageing.models import SD_FORMS, ReaderModel
from agecomp.composition.estimators.combined import fit_years
from agecomp.composition.estimators.growth_prior import GROWTH_UNDER_PRIOR
from agecomp.composition.estimators.unknown_growth import UNKNOWN_GROWTH
from agecomp.composition.growth import KNOWN_GROWTH
from agecomp.composition.growth_fit import normal_likelihood, with_skew
from agecomp.composition.guess import start_from_key
from agecomp.composition.length_rows import gather_rows
from agecomp.composition.request import Request
from agecomp.files.tables import read_growth
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.fit import fit_mixture
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.profile import profile_limits
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.likelihood.terms import exact_term, known_term, tally
from agecomp.normal import log_interval, unskewed
from support import check_derivatives

GAB = agecomp.examples.stock("sbt-gab")


def somewhere(model):
    """A point that is no optimum, and on no cusp."""
    rng = np.random.default_rng(1)
    start = model.parameters.column("start")
    theta = start * rng.uniform(0.97, 1.03, len(start)) + 0.13 * (start == 0)
    return np.concatenate([rng.uniform(0.5, 1.5, model.split) / model.ages, theta])


@given(st.integers(0, 10_000), st.integers(1, 25), st.integers(1, 40), st.sampled_from([1, 5, 60]))
def test_both_solvers_reach_the_optimum_of_known_components(seed, ages, outcomes, sharpness):
    rng = np.random.default_rng(seed)
    chances, counts = (
        rng.random((outcomes, ages)) ** sharpness,
        rng.integers(1, 1000, outcomes) ** 2.0,
    )
    p = mixture_proportions(chances, counts)
    assert p.min() >= 0 and p.sum() == pytest.approx(1)
    assert (counts / counts.sum() / (chances @ p) @ chances).max() < 1 + 1e-5
    term = known_term(tally(np.arange(outcomes), outcomes), np.log(chances))
    fit = fit_mixture(Mixture(counts, [term], Parameters(), ages))
    assert fit.optimum.converged
    assert fit.log_likelihood == pytest.approx(counts @ np.log(chances @ p), rel=1e-7, abs=1e-3)


def test_normal_intervals_are_accurate_in_both_tails():
    low = np.array([-41.0, -1.0, 40.0])
    expected = [
        stats.norm.logsf(40),
        np.log(stats.norm.cdf(0) - stats.norm.cdf(-1)),
        stats.norm.logsf(40),
    ]
    assert log_interval(low, low + 1) == pytest.approx(expected)


@pytest.mark.parametrize(
    "model",
    [
        *(ReaderModel(sd=form, knots=(2, 4, 7, 11, 17)) for form in SD_FORMS),
        ReaderModel(bias="linear", by_reader=True),
        ReaderModel(bias=("none", "curvilinear", "=2"), exact_to=1),
        ReaderModel("normal"),
        ReaderModel("exponential", by_reader=True),
        ReaderModel("reader-effects", exact_to=2),
        ReaderModel("reader-effects", {"alpha": 0.05, "beta": 0.8}),
        ReaderModel("free"),
        ReaderModel("peaked", sd="curvilinear", bias="linear"),
        ReaderModel("lopsided-peaked", sd="curvilinear"),
    ],
    ids=lambda model: model.label,
)
def test_derivatives_of_every_reader_model(model):
    table = agecomp.examples.readings(120, 3).assign(half=np.arange(120) % 2)
    fish = agecomp.read_readings(table)
    known = table["true_age"].to_numpy() if model.name == "free" else None
    gathered = problem.gather(fish, fish.age_range, known, data_set="half")
    mixture = problem.build(gathered, model, rounding=0.05)[0]
    check_derivatives(mixture.derivatives, somewhere(mixture))


@pytest.mark.parametrize("name", ["rounded-normal", "normal", "reader-effects"])
def test_derivatives_with_a_plus_group(name):
    table = agecomp.examples.readings(120, 3).filter(like="reader")
    fish = agecomp.read_readings(table.astype(object).mask(table >= 7, "7+"))
    mixture = problem.build(problem.gather(fish, fish.age_range), ReaderModel(name), 0.05)[0]
    check_derivatives(mixture.derivatives, somewhere(mixture))


@pytest.mark.parametrize("skewness", [-1.0, 0.0, 0.5, 2.0])
def test_the_skewed_lengths_have_the_mean_sd_and_skewness_asked_for(skewness):
    edges = np.linspace(-40, 40, 80_001)
    chances = np.diff(stats.norm.cdf(unskewed(edges, np.array(skewness))))
    middles = (edges[1:] + edges[:-1]) / 2
    moments = [chances @ middles**power for power in (1, 2, 3)]
    assert moments == pytest.approx([0, 1, skewness], abs=1e-3)


def test_derivatives_of_marked_fish():
    fish = agecomp.read_readings(agecomp.examples.readings(60, 2))
    years = np.arange(60) % 3
    marks = np.maximum(fish.readings - years[:, None] - 1, 2)
    gathered = problem.gather(fish, fish.age_range, marks=marks, years_marked=years)
    mixture = problem.build(gathered, ReaderModel("exponential"))[0]
    check_derivatives(mixture.derivatives, somewhere(mixture))


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("unknown", {"means": "free", "sds": "free"}),
        ("unknown", {"means": "increasing", "sds": "cv", "effective_size": 100}),
        ("unknown", {"means": "von-bertalanffy", "sds": "cv", "ageing_error": ReaderModel()}),
        ("unknown", {"sds": "equal", "season": "month", "sampling": "by-age"}),
        (
            "unknown",
            {"season": "month", "selectivity": (np.array([60, 110.0]), np.array([0.2, 1]))},
        ),
        ("unknown", {"length_shape": "skewed"}),
        ("known", {"length_shape": "skewed", "growth": read_growth(GAB)}),
        ("unknown", {"length_shape": "skewed", "season": "month", "length_error": 2.0}),
        ("unknown", {"ring_months": "5", "length_bias": 1.0, "mismeasured": "unaged"}),
        ("prior", {"growth": read_growth(GAB), "ageing_error": agecomp.RoundedNormal(0.1)}),
    ],
)
def test_derivatives_of_every_growth_model(kind, options):
    error = agecomp.RoundedNormal(0.1) if "error" in options else None
    table = agecomp.simulate_fish(GAB, agecomp.Design(150, 400, readers=2), error).round()
    fish, options = (
        agecomp.read_fish(table.assign(month=np.arange(400) % 3 + 4)),
        Request(width=5, **options),
    )
    rows = gather_rows(fish, GAB.age_range, options)
    growth = {"known": KNOWN_GROWTH, "unknown": UNKNOWN_GROWTH, "prior": GROWTH_UNDER_PRIOR}[kind]
    start = start_from_key(fish, GAB.age_range, rows.classes, options.growth, options)
    likelihood = normal_likelihood(growth, fish, rows, start.growth, options)
    if options.length_shape == "skewed":
        likelihood = with_skew(likelihood, rows, options)
    mixture = likelihood.mixture
    check_derivatives(mixture.derivatives, somewhere(mixture))


def test_derivatives_of_the_combined_key():
    counts = np.random.default_rng(0).poisson(1.5, (2, 6, 3)) * 1.0
    model = fit_years(counts, counts.sum(axis=2) * 4 + 1).model
    check_derivatives(model.derivatives, somewhere(model))


def test_profile_limits_of_counted_ages_are_the_binomial_likelihood_ratio_limits():
    counts = np.array([60.0, 38.0, 2.0])
    fit = fit_mixture(Mixture(counts, [exact_term(np.arange(3), 4)], Parameters(), 4))
    lower, upper = profile_limits(fit, np.eye(4))
    for k, low, high in zip(counts, lower, upper, strict=False):

        def room(p, k=k):
            return stats.binom.logpmf(k, 100, p) - stats.binom.logpmf(k, 100, k / 100) + 1.9207

        assert low == pytest.approx(optimize.brentq(room, 1e-9, k / 100), abs=3e-4)
        assert high == pytest.approx(optimize.brentq(room, k / 100, 1 - 1e-9), abs=3e-4)
    assert (lower[3], upper[3]) == pytest.approx((0, 1 - np.exp(-1.9207 / 100)), abs=3e-4)


def test_the_quick_profile_is_close_to_the_full_one():
    table = agecomp.examples.readings(300, 2)
    quick, full = (
        agecomp.fit_readers(table, "rounded-normal", intervals=i, method="likelihood").table
        for i in ("auto", "profile")
    )
    rare = quick["proportion"] < 2 * quick["se"] + 1e-9
    assert rare.sum() >= 3
    pd.testing.assert_frame_equal(quick[rare], full[rare], atol=1.5e-3, rtol=0)


def test_the_spline_reproduces_a_cubic():
    knots, points = np.array([0.0, 3, 5, 7, 9, 12]), np.arange(13.0)
    assert _spline_basis(points, knots) @ (knots**3 - knots) == pytest.approx(points**3 - points)
