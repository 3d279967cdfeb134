"""The numbers and their variances, against other software, the full formula and simulation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import FileOptions, InputError, landings_at_age
from agecomp.landings import simulate
from agecomp.landings.class_tables import CLASSES_AT_ONCE
from support import peer_data, reference, said

SAMPLES, TOTALS = agecomp.examples.port_samples()


def annual(result, estimator="basic", column="number"):
    return result.annual[result.annual["estimator"] == estimator][column].to_numpy()


def weight_of(result):
    return annual(result, "key") @ annual(result, "key", "mean_weight")


def assert_equals_survey(result):
    expected = pd.read_csv(reference("reference/peers/expected/survey_haddock.csv"))
    ours = expected[["period", "age"]].merge(result.table.query("estimator == 'basic'"))
    assert ours[["number", "se"]].to_numpy() == pytest.approx(
        expected[["number", "se"]].to_numpy(), rel=1e-6, abs=1e-6
    )


def test_the_basic_estimator_equals_the_survey_package():
    tables = (peer_data("haddock_samples.csv"), peer_data("haddock_totals.csv"))
    assert_equals_survey(landings_at_age(*tables, variance="linearised"))


def test_the_raw_haddock_files_give_the_same():
    samples = reference("data/port_haddock_samples.csv")
    totals = reference("data/port_haddock_landings.csv")
    fish = agecomp.read_fish(samples, FileOptions(weight_unit="g"))
    result = landings_at_age(fish, totals, variance="linearised")
    assert_equals_survey(result)
    assert said(result, "no sample weight (see --length-weight): trip 65")
    assert said(result, "trip 199")
    assert said(result, "trip 193")
    with pytest.raises(InputError, match="differ in unit"):
        landings_at_age(samples, totals)


def trip_vector_and_covariance(length, age, bins, ages, aged, caught):
    """A trip's numbers at length from each sample, then at length and age, in full."""
    measured = len(length)
    at_length = np.eye(bins)[length]
    at_both = np.eye(bins * ages)[length[:aged] * ages + age[:aged]]
    of_aged = np.hstack([at_length[:aged], at_both])
    among_aged = np.cov(np.hstack([at_length[:aged], of_aged]).T)
    covariance = (1 / measured - 1 / caught) * among_aged
    covariance[:bins, :bins] = (1 / measured - 1 / caught) * np.cov(at_length.T)
    covariance[bins:, bins:] = (1 / aged - 1 / caught) * among_aged[bins:, bins:]
    means = np.concatenate([at_length.mean(axis=0), of_aged.mean(axis=0)])
    return caught * means, caught**2 * covariance


def test_a_small_case_equals_equation_10_with_the_full_matrices():
    rng = np.random.default_rng(3)
    bins = 3
    ages = 2
    measured = 14
    aged = 8
    sample_weight = 21
    trips = 4
    landed_trips = 9
    total = 5000.0
    tables = []
    vectors = []
    covariances = []
    for trip in range(trips):
        length = rng.integers(0, bins, measured)
        age = rng.integers(0, ages, measured)
        landed = 100.0 + 40 * trip
        read = np.where(np.arange(measured) < aged, age + 3, np.nan)
        table = pd.DataFrame({"length": 50 + 10 * length, "age": read})
        tables.append(table.assign(trip=trip, landed_weight=landed))
        caught = landed / sample_weight * measured
        vector, covariance = trip_vector_and_covariance(length, age, bins, ages, aged, caught)
        # The landed weight comes last, and is known.
        vectors.append(np.append(vector, landed))
        covariances.append(np.pad(covariance, (0, 1)))
    raising = landed_trips / trips
    raised = raising * np.sum(vectors, axis=0)
    between = landed_trips**2 * (1 - 1 / raising) * np.cov(np.array(vectors).T) / trips
    full = between + raising * np.sum(covariances, axis=0)

    def equation_9(vector):
        from_lengths, from_ages, at_both, weight = np.split(vector, [bins, 2 * bins, -1])
        return total / weight * (from_lengths / from_ages) @ at_both.reshape(bins, ages)

    # A tiny imaginary step gives a derivative with no rounding error.
    steps = 1e-20j * np.eye(len(raised))
    slopes = np.array([equation_9(raised + step).imag / 1e-20 for step in steps]).T
    samples = pd.concat(tables).assign(period="Q1", sample_weight=sample_weight)
    totals = pd.DataFrame({"period": ["Q1"], "landed_weight": [total], "trips": [landed_trips]})
    result = landings_at_age(
        samples, totals, bin_width=10, otoliths="random", variance="linearised"
    )
    assert annual(result, "key") == pytest.approx(equation_9(raised))
    covariance = result.covariance.xs("Q1").xs("key").to_numpy()
    assert covariance == pytest.approx(slopes @ full @ slopes.T)


def test_simulated_estimates_are_unbiased_with_honest_errors():
    rng = np.random.default_rng(5)
    levels = ["period", "region", "port", "category"]
    fishery = simulate.make_fishery(rng, periods=1, trips=30)
    fits = []
    for _ in range(200):
        # Raising by weight is a ratio estimate, whose own bias passes 2% with 8 trips of 60 fish.
        chosen = simulate.choose_trips(fishery, levels, 16, rng)
        samples = simulate.sample_trips(fishery, chosen, 100, 20, rng)
        fits.append(landings_at_age(samples, fishery.totals(levels), bin_width=5))
    common = slice(1, 5)
    for estimator in ("basic", "key"):
        found = np.array([annual(fit, estimator)[common] for fit in fits])
        se = np.array([annual(fit, estimator, "se")[common] for fit in fits])
        assert found.mean(axis=0) == pytest.approx(fishery.numbers.sum(axis=0)[common], rel=0.02)
        assert np.sqrt((se**2).mean(axis=0)) == pytest.approx(found.std(axis=0), rel=0.15)


def test_boxes_give_the_count_and_its_variance():
    boxes = pd.DataFrame({"box": [1, 2, 3], "count": [20, 30, 25], "length": 50, "age": 3})
    samples = boxes.assign(period=1, trip=1, landed_weight=300, boxes=10)
    totals = pd.DataFrame({"period": [1], "landed_weight": [300], "trips": [1]})
    result = landings_at_age(samples, totals)
    assert annual(result)[0] == pytest.approx(250)
    assert annual(result, column="se")[0] ** 2 == pytest.approx(100 * 0.7 * 25 / 3)
    assert any("number of boxes" in passage.text for passage in result.methods_text)


@settings(max_examples=10, deadline=None)
@given(st.floats(0.5, 50), st.integers(0, 99))
def test_numbers_scale_with_the_totals_and_ignore_the_order_of_rows(scale, seed):
    totals = TOTALS.drop(columns="trips")
    plain = landings_at_age(SAMPLES, totals)
    scaled = landings_at_age(
        SAMPLES.sample(frac=1, random_state=seed),
        totals.assign(landed_weight=totals["landed_weight"] * scale),
    )
    assert annual(scaled, "key", "se") == pytest.approx(scale * annual(plain, "key", "se"))


def test_periods_lengths_and_weights_add_up():
    result = landings_at_age(SAMPLES, TOTALS, length_weight=simulate.COD_LENGTH_WEIGHT)
    by_key = result.table.query("estimator == 'key'")
    summed = by_key.assign(variance=by_key["se"] ** 2).groupby("age")[["number", "variance"]].sum()
    assert summed["number"].to_numpy() == pytest.approx(annual(result, "key"))
    assert summed["variance"].to_numpy() == pytest.approx(annual(result, "key", "se") ** 2)

    at_length = result.at_length.query("period == 'all'")
    assert at_length["number"].sum() == pytest.approx(summed["number"].sum())
    at_both = result.at_age_and_length.query("period == 'all'")
    assert at_both.groupby("age")["number"].sum().to_numpy() == pytest.approx(annual(result))

    assert weight_of(result) == pytest.approx(TOTALS["landed_weight"].sum(), rel=0.01)
    assert np.diag(result.correlation()) == pytest.approx(1)
    as_sampled = result.what_if().query("estimator == 'key'")
    assert as_sampled["cv"].to_numpy() == pytest.approx(annual(result, "key", "cv"))


def test_the_bootstrap_agrees_with_the_formula():
    totals = TOTALS.drop(columns=["trips", "port"])
    result = landings_at_age(SAMPLES, totals, bootstrap=400, pool_key=True)
    for estimator in ("basic", "key"):
        by_formula = annual(result, estimator, "se")
        assert annual(result, estimator, "bootstrap_se") == pytest.approx(by_formula, rel=0.15)


def test_a_bootstrap_of_0_is_none():
    plain = landings_at_age(SAMPLES, TOTALS)
    pd.testing.assert_frame_equal(landings_at_age(SAMPLES, TOTALS, bootstrap=0).table, plain.table)
    for too_few in (1, -1):
        with pytest.raises(InputError, match="replicates"):
            landings_at_age(SAMPLES, TOTALS, bootstrap=too_few)


def test_ageing_error_is_undone_and_carried_into_the_covariance():
    error = agecomp.RoundedNormal(0.04)
    plain = landings_at_age(SAMPLES, TOTALS)
    corrected = landings_at_age(SAMPLES, TOTALS, ageing_error=error)
    matrix = error.matrix(range(2, 11))
    assert annual(corrected) @ matrix == pytest.approx(annual(plain), rel=1e-5)
    as_read = matrix.T @ corrected.covariance.xs("Q1").xs("key").to_numpy() @ matrix
    assert as_read == pytest.approx(plain.covariance.xs("Q1").xs("key").to_numpy())


@pytest.mark.parametrize("level", ["category", "period"])
def test_pooling_brings_unsampled_landings_back(level):
    samples = SAMPLES.query("period != 'Q1' or category == 'large'")
    result = landings_at_age(
        samples, TOTALS, pool=("port", level), length_weight=simulate.COD_LENGTH_WEIGHT
    )
    assert weight_of(result) == pytest.approx(TOTALS["landed_weight"].sum(), rel=0.01)


def test_sample_weights_can_come_from_lengths():
    unweighed = SAMPLES.drop(columns="sample_weight")
    derived = landings_at_age(unweighed, TOTALS, length_weight=simulate.COD_LENGTH_WEIGHT)
    assert annual(derived) == pytest.approx(annual(landings_at_age(SAMPLES, TOTALS)), rel=1e-3)


def test_a_period_is_the_same_alone_as_among_others():
    third = "period == 'Q3'"
    alone = landings_at_age(SAMPLES.query(third), TOTALS.query(third), bin_width=5, ages="2:10")
    among = landings_at_age(SAMPLES, TOTALS, bin_width=5, ages="2:10")
    columns = ["number", "se", "lower", "upper"]
    expected = among.table.query(third)[columns].to_numpy()
    assert alone.table[columns].to_numpy() == pytest.approx(expected)


def test_numbers_at_age_and_length_equal_each_class_raised_as_an_age_of_its_own():
    table = landings_at_age(SAMPLES, TOTALS, bin_width=1).at_age_and_length.query("period == 'all'")
    assert len(table) > 2 * CLASSES_AT_ONCE
    for row in table.iloc[[0, CLASSES_AT_ONCE - 1, CLASSES_AT_ONCE, -1]].itertuples():
        inside = (SAMPLES["age"] == row.age) & (SAMPLES["length"] == row.length)
        ages = pd.Series(np.where(inside.fillna(False), 2, 1)).where(SAMPLES["age"].notna())
        alone = landings_at_age(SAMPLES.assign(age=ages), TOTALS)
        assert row.number == pytest.approx(annual(alone)[1])
        assert row.se == pytest.approx(annual(alone, column="se")[1])


def test_length_classes_are_weighed_at_their_middles():
    def with_lengths(lengths):
        samples = SAMPLES.drop(columns="sample_weight").assign(length=lengths)
        relation = simulate.COD_LENGTH_WEIGHT
        return landings_at_age(samples, TOTALS, length_weight=relation, bin_width=5)

    exact = SAMPLES["length"] + 0.5  # The middle of its centimetre.
    low = (exact // 5 * 5).astype(int)
    classed = with_lengths(low.astype(str) + "-" + (low + 4).astype(str))
    assert annual(classed, "key") == pytest.approx(annual(with_lengths(exact), "key"), rel=0.01)
    pd.testing.assert_frame_equal(classed.annual, with_lengths(low + 2.5).annual)


def test_a_trip_of_fish_in_the_class_from_0_is_kept():
    classes = pd.DataFrame({"length": ["0-4", "5-9", "10-14"], "age": [0, 1, 2]})
    weights = np.array([2.5, 7.5, 12.5]) ** 3 * 1e-5
    counts_by_trip = {1: (10, 40, 20), 2: (20, 30, 25), 3: (90, 2, 2)}
    samples = pd.concat(
        classes.assign(trip=trip, count=counts, sample_weight=weights @ counts, landed_weight=40)
        for trip, counts in counts_by_trip.items()
    )
    result = landings_at_age(samples, pd.DataFrame({"landed_weight": [999]}), bin_width=5)
    assert not said(result, "CHECK")
    assert annual(result, column="mean_weight") == pytest.approx(weights)
