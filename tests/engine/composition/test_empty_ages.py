"""Length at an age that is fitted to have no fish, and the limits that rest on it."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp.composition import growth_fit
from agecomp.likelihood.fit import fit_mixture

ERROR = agecomp.RoundedNormal(0.1)
FORMS = [{}, {"means": "free"}, {"means": "von-bertalanffy"}, {"sds": "free"}, {"sds": "cv"}]


def fitted(stock, seed, **options):
    design = agecomp.Design(200, 1000)
    fish = agecomp.simulate_fish(agecomp.examples.stock(stock), design, ERROR, seed=seed)
    table = fish[["length", "age"]].round()
    return agecomp.estimate(
        table, "unknown-growth", ageing_error=ERROR, length_shape="normal", **options
    )


@pytest.mark.parametrize("intervals", ["auto", "profile"])
def test_an_empty_oldest_age_is_as_long_as_the_last_with_fish(intervals):
    result = fitted("turbot", 0, intervals=intervals)
    oldest = result.table.iloc[-1]
    last_with_fish = np.flatnonzero(result.table["proportion"])[-1]
    means = result.growth["mean"].to_numpy()
    assert oldest["proportion"] == 0
    assert means[-1] == pytest.approx(means[last_with_fish])
    # Only the 200 otoliths can rule it out. If it were of giants, all 1,000 lengths would.
    assert oldest["upper"] > 1.92 / 200


@pytest.mark.parametrize(("stock", "seed"), [("sbt-japan", 0), ("sbt-japan", 2), ("turbot", 4)])
def test_two_paths_to_one_peak_give_the_same_growth_and_limits(monkeypatch, stock, seed):
    one = fitted(stock, seed)
    monkeypatch.setattr(growth_fit, "fit_mixture", partial(fit_mixture, by_scoring=True))
    other = fitted(stock, seed)
    assert (one.table["proportion"] == 0).any()
    assert one.log_likelihood == pytest.approx(other.log_likelihood, abs=1e-4)
    assert one.growth["mean"].to_numpy() == pytest.approx(other.growth["mean"], abs=0.01)
    for limit in ("lower", "upper"):
        assert one.table[limit].to_numpy() == pytest.approx(other.table[limit], abs=1e-4)


@settings(max_examples=15)
@given(st.sampled_from(["turbot", "sbt-japan"]), st.integers(0, 1000), st.sampled_from(FORMS))
def test_settling_changes_nothing_that_the_fish_show(stock, seed, form):
    settled = fitted(stock, seed, intervals="wilson", **form)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(growth_fit, "with_empty_ages_settled", lambda fit: fit)
        as_left = fitted(stock, seed, intervals="wilson", **form)
    has_fish = settled.table["proportion"].to_numpy() > 0
    assert settled.log_likelihood == pytest.approx(as_left.log_likelihood, abs=1e-6)
    assert settled.table.equals(as_left.table)
    for column in ("mean", "sd"):
        now, before = (each.growth[column].to_numpy() for each in (settled, as_left))
        assert now[has_fish] == pytest.approx(before[has_fish], abs=1e-6)
    steps, steps_before = (np.diff(each.growth["mean"]) for each in (settled, as_left))
    assert steps @ steps <= steps_before @ steps_before + 1e-6
    if form.get("means") != "free":
        assert steps.min() >= min(steps_before.min(), 0) - 1e-9
