"""Effective sizes under strata, vessels and uneven catches, against the true size of the design."""

import numpy as np
import pandas as pd
import pytest

import agecomp

FROM_HAULS = ["profile", "dirichlet-multinomial", "gamma-glm", "dunn", "bootstrap", "pennington"]
CLASSES = np.arange(6)
HAULS = 48
FISH = 50


def survey(design, rng):
    """The hauls' counts, as hauls × classes, and the catch of each."""
    usual = np.full((HAULS, len(CLASSES)), 1 / len(CLASSES))
    catches = np.full(HAULS, 100.0)
    if design == "stratum":
        tilts = np.repeat([-0.4, -0.1, 0.1, 0.4], HAULS // 4)
        usual = np.exp(tilts[:, None] * CLASSES)
    elif design == "vessel":
        usual = np.repeat(rng.dirichlet(np.full(len(CLASSES), 3), HAULS // 4), 4, axis=0)
    else:
        catches *= np.exp(np.linspace(-2.5, 2.5, HAULS))
    gammas = rng.gamma(40 * usual / usual.sum(axis=1, keepdims=True))
    return rng.multinomial(FISH, gammas / gammas.sum(axis=1, keepdims=True)), catches


def as_table(counts, catches):
    haul, length = np.nonzero(counts)
    columns = {"haul": haul, "length": 30 + length, "count": counts[haul, length]}
    return pd.DataFrame(columns).assign(stratum=haul // 12, vessel=haul // 4, catch=catches[haul])


@pytest.mark.parametrize("design", ["stratum", "vessel", "catch"])
def test_every_method_finds_the_true_size_of_the_design(design):
    rng = np.random.default_rng(1)
    surveys = [survey(design, rng) for _ in range(1500)]
    found = np.array([catches @ counts / (FISH * catches.sum()) for counts, catches in surveys])
    p = found.mean(axis=0)
    of_shares = p @ (1 - p) / found.var(axis=0).sum()
    of_the_mean = (p @ CLASSES**2 - (p @ CLASSES) ** 2) / (found @ CLASSES).var()

    years = pd.concat(as_table(*one).assign(year=year) for year, one in enumerate(surveys[:30]))
    options = {"by": "year", "bin_width": 1, "bootstrap": 50, design: design}
    sizes = agecomp.effective_size(years, "haul", methods=FROM_HAULS, **options).table
    typical = 1 / (1 / sizes["ess"]).groupby(sizes["method"]).mean()
    assert typical.pop("pennington") == pytest.approx(of_the_mean, rel=0.25)
    assert typical.to_numpy() == pytest.approx(of_shares, rel=0.25)


def test_uneven_catches_are_not_taken_for_process_error():
    rng = np.random.default_rng(2)
    years = pd.concat(as_table(*survey("catch", rng)).assign(year=year) for year in range(40))
    options = {"by": "year", "bin_width": 1, "catch": "catch", "methods": ["profile"]}
    found = agecomp.process_error(agecomp.effective_size(years, "haul", **options))
    assert found.parameters["minimal_dispersion"] == pytest.approx(1, abs=0.25)


def test_without_the_class_factor_a_steady_misfit_counts():
    rng = np.random.default_rng(3)
    years = pd.concat(as_table(*survey("catch", rng)).assign(year=year) for year in range(10))
    index = pd.MultiIndex.from_product([range(10), 30 + CLASSES], names=["year", "length"])
    tilted = pd.DataFrame({"predicted": np.tile(np.arange(3, 9) / 33, 10)}, index).reset_index()
    options = {"by": "year", "bin_width": 1, "methods": ["profile"], "predictions": tilted}
    sizes = agecomp.effective_size(years, "haul", **options)
    assert agecomp.process_error(sizes).parameters["minimal_dispersion"] < 1.5

    counts = sizes.observed.to_numpy() * sizes.table[["ess"]].to_numpy()
    expected = sizes.predicted.to_numpy() * sizes.table[["ess"]].to_numpy()
    deviance = 2 * (counts * np.log(counts / expected)).sum()
    without = agecomp.process_error(sizes, class_factor=False)
    assert without.parameters["minimal_dispersion"] == pytest.approx(deviance / 50)


def test_one_dominant_catch_is_warned_of_and_caps_every_size():
    counts, _ = survey("catch", np.random.default_rng(4))
    catches = np.append(1e6, np.full(HAULS - 1, 100.0))
    found = agecomp.effective_size(
        as_table(counts, catches), "haul", catch="catch", methods=FROM_HAULS
    )
    assert (found.table["ess"] < 1.02 * FISH).all()
    assert "one-catch-dominates" in [note.code for note in found.notes]


def test_one_vessel_gives_no_size_however_many_strata_it_fished():
    table = as_table(*survey("stratum", np.random.default_rng(5))).assign(vessel="A")
    found = agecomp.effective_size(
        table, "haul", stratum="stratum", vessel="vessel", methods=FROM_HAULS
    )
    assert found.table["ess"].isna().all()
