"""Groups of ages, wherever single ages are shown."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import agecomp
from agecomp import InputError, examples
from agecomp.ages import AgeRange, AgesUsed, age_of, in_groups

JAPAN, DESIGN = examples.stock("sbt-japan"), agecomp.Design(300, 1000)
ANALYSES = {
    "estimate": (partial(agecomp.estimate, examples.fish()), "proportion"),
    "readers": (partial(agecomp.fit_readers, examples.readings(100, 2), "normal"), "proportion"),
    "landings": (partial(agecomp.landings_at_age, *examples.port_samples()), "number"),
    "precision": (partial(agecomp.precision, JAPAN, DESIGN), "proportion"),
    "distributions": (partial(agecomp.age_distributions, JAPAN, DESIGN, seed=1), "corrected"),
    "check": (partial(agecomp.check_design, JAPAN, DESIGN, methods=["alk"], replicates=2), "bias"),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_a_group_is_the_sum_of_its_ages(name):
    analyse, column = ANALYSES[name]
    single, grouped = analyse().table, analyse(age_groups="4,7,8").table
    assert grouped["age"].unique().tolist() == [2, 3, "4-6", 7, "8+"]
    weights = [table["proportion"] if column == "bias" else 1 for table in (single, grouped)]
    in_group = (single[column] * weights[0])[single["age"].isin([4, 5, 6])].sum()
    assert (grouped[column] * weights[1])[grouped["age"] == "4-6"].sum() == pytest.approx(in_group)


def test_a_groups_se_allows_for_the_covariance_and_the_mwcv_is_the_weighted_cv():
    single = agecomp.estimate(examples.fish())
    grouped = agecomp.estimate(examples.fish(), age_groups=[4, 7])
    table = grouped.table
    assert table["se"][2] ** 2 == pytest.approx(single.covariance.iloc[2:5, 2:5].sum().sum())
    cvs = table["se"] / table["proportion"]
    assert grouped.parameters["mwcv"] == pytest.approx(np.average(cvs, weights=table["proportion"]))


@given(st.sets(st.integers(0, 25), min_size=1), st.booleans())
def test_every_age_is_in_just_one_group(starts, plus):
    ages = AgeRange(3, 20, plus)
    try:
        shown = in_groups(AgesUsed(ages, ages, []), sorted(starts)).shown
    except InputError:
        assert not any(3 < start <= 20 for start in starts)
        return
    pooling = shown.pooling(ages.values)
    assert (pooling.sum(axis=0) == 1).all() and len(shown) == len(shown.labels) > 1
    assert [age_of(label) for label in shown.labels] == list(ages.values[pooling.argmax(axis=1)])


@pytest.mark.parametrize("groups", ["8,8", "11,8", "8-10", [7.5], "-1", "ten"])
def test_groups_that_make_no_sense_are_refused(groups):
    with pytest.raises(InputError, match="first age of each group"):
        agecomp.precision(JAPAN, DESIGN, age_groups=groups)


def test_a_stock_needs_single_ages():
    grouped = agecomp.estimate(examples.fish(), age_groups=[4, 7])
    with pytest.raises(InputError, match="single ages"):
        grouped.stock()
