import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import FileOptions, InputError, landings_at_age
from agecomp.landings import simulate
from agecomp.landings.report import CLASSES_AT_ONCE
from support import peer_data, reference, said

SAMPLES, TOTALS = agecomp.examples.port_samples()


def numbers(result, estimator="basic", column="number"):
    return result.annual[result.annual["estimator"] == estimator][column].to_numpy()


def equals_survey(result):
    expected = pd.read_csv(reference("reference/peers/expected/survey_haddock.csv"))
    ours = expected[["period", "age"]].merge(result.table[result.table["estimator"] == "basic"])
    assert ours[["number", "se"]].to_numpy() == pytest.approx(
        expected[["number", "se"]].to_numpy(), rel=1e-6, abs=1e-6
    )


def test_the_basic_estimator_equals_the_survey_package():
    equals_survey(
        landings_at_age(peer_data("haddock_samples.csv"), peer_data("haddock_totals.csv"))
    )


def test_the_raw_haddock_files_give_the_same():
    samples, totals = (
        reference(f"data/port_haddock_{name}.csv") for name in ("samples", "landings")
    )
    result = landings_at_age(agecomp.read_fish(samples, FileOptions(weight_unit="g")), totals)
    equals_survey(result)
    assert (
        said(result, "no sample weight (see --length-weight): trip 65")
        and said(result, "trip 199")
        and said(result, "trip 193")
    )
    with pytest.raises(InputError, match="differ in unit"):
        landings_at_age(samples, totals)


def test_a_small_case_equals_equation_10_with_the_full_matrices():
    rng, bins, ages, trips, landed_trips, total = np.random.default_rng(3), 3, 2, 4, 9, 5000.0
    rows, vectors, covariances = [], [], []
    for trip in range(trips):
        length, age = rng.integers(0, bins, 14), rng.integers(0, ages, 14)
        landed, caught = 100.0 + 40 * trip, (100.0 + 40 * trip) / 21 * 14
        rows += [
            ("Q1", trip, landed, 21, 50 + 10 * s, a + 3 if i < 8 else None)
            for i, (s, a) in enumerate(zip(length, age, strict=True))
        ]
        first = np.eye(bins)[length]
        second = np.hstack([first[:8], np.eye(bins * ages)[length[:8] * ages + age[:8]]])
        among_aged = np.cov(np.hstack([first[:8], second]).T)
        own = (1 / 14 - 1 / caught) * among_aged
        own[:bins, :bins] = (1 / 14 - 1 / caught) * np.cov(first.T)
        own[bins:, bins:] = (1 / 8 - 1 / caught) * among_aged[bins:, bins:]
        vectors.append(
            np.concatenate([caught * first.mean(axis=0), caught * second.mean(axis=0), [landed]])
        )
        covariances.append(np.pad(caught**2 * own, (0, 1)))
    raising = landed_trips / trips
    raised = raising * np.sum(vectors, axis=0)
    full = landed_trips**2 * (1 - 1 / raising) * np.cov(
        np.array(vectors).T
    ) / trips + raising * np.sum(covariances, axis=0)

    def equation_9(x):
        return (
            total / x[-1] * (x[:bins] / x[bins : 2 * bins]) @ x[2 * bins : -1].reshape(bins, ages)
        )

    slopes = np.array(
        [equation_9(raised + 1e-20j * unit).imag / 1e-20 for unit in np.eye(len(raised))]
    ).T
    samples = pd.DataFrame(
        rows, columns=["period", "trip", "landed_weight", "sample_weight", "length", "age"]
    )
    totals = pd.DataFrame({"period": ["Q1"], "landed_weight": [total], "trips": [landed_trips]})
    result = landings_at_age(samples, totals, bin_width=10)
    assert numbers(result, "key") == pytest.approx(equation_9(raised))
    assert result.covariance.xs("Q1").xs("key").to_numpy() == pytest.approx(
        slopes @ full @ slopes.T
    )


def test_simulated_estimates_are_unbiased_with_honest_errors():
    rng, levels = np.random.default_rng(5), ["period", "region", "port", "category"]
    fishery = simulate.make_fishery(rng, periods=1, trips=30)
    # Raising by weight is a ratio estimate, whose own bias passes 2% with 8 trips of 60 fish.
    fits = [
        landings_at_age(
            simulate.sample_trips(
                fishery, simulate.choose_trips(fishery, levels, 16, rng), 100, 20, rng
            ),
            fishery.totals(levels),
            bin_width=5,
        )
        for _ in range(200)
    ]
    for estimator in ("basic", "key"):
        found, se = (
            np.array([numbers(fit, estimator, name)[1:5] for fit in fits])
            for name in ("number", "se")
        )
        assert found.mean(axis=0) == pytest.approx(fishery.numbers.sum(axis=0)[1:5], rel=0.02)
        assert np.sqrt((se**2).mean(axis=0)) == pytest.approx(found.std(axis=0), rel=0.15)


def test_boxes_give_the_count_and_its_variance():
    fish = [(box, count, 50, 3) for box, count in ((1, 20), (2, 30), (3, 25))]
    samples = pd.DataFrame(fish, columns=["box", "count", "length", "age"]).assign(
        period=1, trip=1, landed_weight=300, boxes=10
    )
    result = landings_at_age(
        samples, pd.DataFrame({"period": [1], "landed_weight": [300], "trips": [1]})
    )
    assert (numbers(result)[0], numbers(result, column="se")[0] ** 2) == pytest.approx(
        (250, 100 * 0.7 * 25 / 3)
    )


@settings(max_examples=10)
@given(st.floats(0.5, 50), st.integers(0, 99))
def test_numbers_scale_with_the_totals_and_ignore_the_order_of_rows(scale, seed):
    totals = TOTALS.drop(columns="trips")
    scaled = landings_at_age(
        SAMPLES.sample(frac=1, random_state=seed),
        totals.assign(landed_weight=totals["landed_weight"] * scale),
    )
    assert numbers(scaled, "key", "se") == pytest.approx(
        scale * numbers(landings_at_age(SAMPLES, totals), "key", "se")
    )


def test_periods_lengths_and_weights_add_up():
    result = landings_at_age(SAMPLES, TOTALS, length_weight=simulate.LENGTH_WEIGHT)
    key = (
        result.table[result.table["estimator"] == "key"]
        .assign(variance=lambda t: t["se"] ** 2)
        .groupby("age")[["number", "variance"]]
        .sum()
    )
    assert key.to_numpy() == pytest.approx(
        np.column_stack([numbers(result, "key"), numbers(result, "key", "se") ** 2])
    )
    assert result.at_length.query("period == 'all'")["number"].sum() == pytest.approx(
        key["number"].sum()
    )
    assert result.at_age_and_length.query("period == 'all'").groupby("age")[
        "number"
    ].sum().to_numpy() == pytest.approx(numbers(result))
    assert numbers(result, "key") @ numbers(result, "key", "mean_weight") == pytest.approx(
        TOTALS["landed_weight"].sum(), rel=0.01
    )
    assert np.diag(result.correlation()) == pytest.approx(1)
    assert result.what_if().query("estimator == 'key'")["cv"].to_numpy() == pytest.approx(
        numbers(result, "key", "cv")
    )


def test_the_bootstrap_agrees_with_the_formula():
    result = landings_at_age(
        SAMPLES, TOTALS.drop(columns=["trips", "port"]), bootstrap=400, pool_key=True
    )
    for estimator in ("basic", "key"):
        assert numbers(result, estimator, "bootstrap_se") == pytest.approx(
            numbers(result, estimator, "se"), rel=0.15
        )


def test_ageing_error_is_undone_and_carried_into_the_covariance():
    error = agecomp.RoundedNormal(0.04)
    plain, fixed = (landings_at_age(SAMPLES, TOTALS, ageing_error=e) for e in (None, error))
    matrix = error.matrix(range(2, 11))
    assert numbers(fixed) @ matrix == pytest.approx(numbers(plain), rel=1e-5)
    assert matrix.T @ fixed.covariance.xs("Q1").xs("key").to_numpy() @ matrix == pytest.approx(
        plain.covariance.xs("Q1").xs("key").to_numpy()
    )


FIRST = SAMPLES["trip"] == SAMPLES["trip"].iloc[0]
CELL = (
    (SAMPLES["period"] == "Q1") & (SAMPLES["port"] == "port 1") & (SAMPLES["category"] == "market")
)


@pytest.mark.parametrize(
    ("samples", "totals", "words"),
    [
        (
            SAMPLES[SAMPLES["period"] != "Q2"],
            TOTALS,
            "No samples, so NOT in the totals (see --pool): Q2",
        ),
        (SAMPLES, TOTALS[TOTALS["period"] != "Q2"], "Samples with no landings were left out: Q2"),
        (SAMPLES.assign(age=SAMPLES["age"].mask(FIRST)), TOTALS, "have no ages"),
        (
            SAMPLES.assign(age=SAMPLES["age"].mask(SAMPLES["period"] == "Q3")),
            TOTALS,
            "No ages, so NOT in the totals",
        ),
        (SAMPLES[~CELL | FIRST], TOTALS, "Regional model"),
        (
            SAMPLES[FIRST | (SAMPLES["period"] != "Q1") | (SAMPLES["category"] == "large")],
            TOTALS,
            "Only one trip",
        ),
        (
            SAMPLES.assign(landed_weight=SAMPLES["landed_weight"].mask(FIRST)),
            TOTALS,
            "no landed weight: trip",
        ),
        (
            SAMPLES.assign(age=SAMPLES["age"].mask(SAMPLES["length"] > 100)),
            TOTALS,
            "Length bins with no ages",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_nothing_vanishes_unnamed(samples, totals, words):
    notes = [note for note in landings_at_age(samples, totals).notes if words in note]
    assert notes and "%" in notes[0]


def test_pooling_brings_unsampled_landings_back():
    samples = SAMPLES[(SAMPLES["period"] != "Q1") | (SAMPLES["category"] == "large")]
    for pool in (("category",), ("period",)):
        result = landings_at_age(
            samples, TOTALS, pool=("port", *pool), length_weight=simulate.LENGTH_WEIGHT
        )
        assert numbers(result, "key") @ numbers(result, "key", "mean_weight") == pytest.approx(
            TOTALS["landed_weight"].sum(), rel=0.01
        )


def test_sample_weights_can_come_from_lengths():
    derived = landings_at_age(
        SAMPLES.drop(columns="sample_weight"), TOTALS, length_weight=simulate.LENGTH_WEIGHT
    )
    assert numbers(derived) == pytest.approx(numbers(landings_at_age(SAMPLES, TOTALS)), rel=1e-3)


def test_grams_given_as_kilograms_are_caught():
    grams = SAMPLES.assign(sample_weight=SAMPLES["sample_weight"] * 1000)
    with pytest.raises(InputError, match="grams were given as"):
        landings_at_age(grams, TOTALS)
    stated = landings_at_age(grams.rename(columns={"sample_weight": "sample_weight (g)"}), TOTALS)
    assert numbers(stated) == pytest.approx(numbers(landings_at_age(SAMPLES, TOTALS)))
    both = grams.assign(landed_weight=grams["landed_weight"] * 1000)
    assert said(
        landings_at_age(both, TOTALS.assign(landed_weight=TOTALS["landed_weight"] * 500)),
        "CHECK THE UNITS",
    )


def test_otoliths_chosen_by_length_bring_a_warning():
    chosen = SAMPLES.assign(
        age=SAMPLES["age"].mask((SAMPLES["length"] < 55) & (SAMPLES.index % 3 > 0))
    )
    assert said(landings_at_age(chosen, TOTALS), "chosen by length") and not said(
        landings_at_age(SAMPLES, TOTALS), "chosen by length"
    )


def test_one_trip_in_the_wrong_unit_is_named_and_cannot_swamp_the_rest():
    result = landings_at_age(
        SAMPLES.assign(sample_weight=SAMPLES["sample_weight"] / np.where(FIRST, 1000, 1)), TOTALS
    )
    assert said(result, f"(CHECK THE UNITS): trip {SAMPLES['trip'][0]}")
    assert numbers(result).sum() == pytest.approx(
        numbers(landings_at_age(SAMPLES, TOTALS)).sum(), rel=0.03
    )


def test_the_same_quarter_of_two_years_is_two_periods():
    samples, totals = (
        t.assign(
            year=np.where(t["period"] < "Q3", 2020, 2021),
            period=t["period"].replace({"Q3": "Q1", "Q4": "Q2"}),
        )
        for t in (SAMPLES, TOTALS)
    )
    result = landings_at_age(samples, totals)
    assert sorted(set(result.table["period"])) == ["2020 Q1", "2020 Q2", "2021 Q1", "2021 Q2"]
    with pytest.raises(InputError, match="several years"):
        agecomp.to_lowestoft(result, year=2020)
    yearly = landings_at_age(samples.drop(columns="period"), totals.drop(columns="period"))
    assert (
        agecomp.to_lowestoft(yearly, year=2021).splitlines()[5]
        == agecomp.to_lowestoft(yearly).splitlines()[6]
    )


def test_part_of_the_landings_is_not_written_as_all_and_a_sum_is_not_a_port():
    with pytest.raises(InputError, match="covers only"):
        agecomp.to_lowestoft(landings_at_age(SAMPLES[SAMPLES["period"] != "Q2"], TOTALS), year=2020)
    with pytest.raises(InputError, match="sum of other rows"):
        landings_at_age(SAMPLES, pd.concat([TOTALS[:1].assign(port="Total"), TOTALS]))


def test_a_period_is_the_same_alone_as_among_others():
    alone, among = (
        landings_at_age(s, t, bin_width=5, ages="2:10").table.query("period == 'Q3'")
        for s, t in (
            (SAMPLES.query("period == 'Q3'"), TOTALS.query("period == 'Q3'")),
            (SAMPLES, TOTALS),
        )
    )
    columns = ["number", "se", "lower", "upper"]
    assert alone[columns].to_numpy() == pytest.approx(among[columns].to_numpy())


def test_numbers_at_age_and_length_equal_each_class_raised_as_an_age_of_its_own():
    table = landings_at_age(SAMPLES, TOTALS, bin_width=1).at_age_and_length.query("period == 'all'")
    assert len(table) > 2 * CLASSES_AT_ONCE
    for row in table.iloc[[0, CLASSES_AT_ONCE - 1, CLASSES_AT_ONCE, -1]].itertuples():
        inside = (SAMPLES["age"] == row.age) & (SAMPLES["length"] == row.length)
        ages = (inside.fillna(False) + 1).where(SAMPLES["age"].notna())
        alone = landings_at_age(SAMPLES.assign(age=ages), TOTALS)
        assert (row.number, row.se) == pytest.approx(
            (numbers(alone)[1], numbers(alone, column="se")[1])
        )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"period": "spring"}, "the period it has spring, and the samples have Q1, Q2"),
        ({"region": "nord"}, "the region it has nord, and the samples have north"),
        ({"landed_weight": 0}, "with a weight above 0. The samples are from Q1 large north port 1"),
    ],
)
def test_tables_that_do_not_match_say_where(change, words):
    with pytest.raises(InputError, match=words):
        landings_at_age(SAMPLES, TOTALS.assign(**change))


def test_length_classes_are_weighed_at_their_middles():
    exact = SAMPLES.drop(columns="sample_weight")
    exact = exact.assign(length=exact["length"] + 0.5)  # The middle of its centimetre.
    low = (exact["length"] // 5 * 5).astype(int)
    classed = exact.assign(length=low.astype(str) + "-" + (low + 4).astype(str))
    ours, at_middles, ungrouped = (
        landings_at_age(table, TOTALS, length_weight=simulate.LENGTH_WEIGHT, bin_width=5)
        for table in (classed, exact.assign(length=low + 2.5), exact)
    )
    assert numbers(ours, "key") == pytest.approx(numbers(ungrouped, "key"), rel=0.01)
    pd.testing.assert_frame_equal(ours.annual, at_middles.annual)


def test_a_trip_of_fish_in_the_class_from_0_is_kept():
    counts = {1: (10, 40, 20), 2: (20, 30, 25), 3: (90, 2, 2)}
    rows = [
        (trip, length, age, n, np.dot(own, np.array([2.5, 7.5, 12.5]) ** 3) * 1e-5)
        for trip, own in counts.items()
        for age, (length, n) in enumerate(zip(("0-4", "5-9", "10-14"), own, strict=True))
    ]
    samples = pd.DataFrame(rows, columns=["trip", "length", "age", "count", "sample_weight"])
    result = landings_at_age(
        samples.assign(landed_weight=40), pd.DataFrame({"landed_weight": [999]}), bin_width=5
    )
    assert not said(result, "CHECK")
    assert numbers(result, column="mean_weight") == pytest.approx(
        np.array([2.5, 7.5, 12.5]) ** 3 * 1e-5
    )


def test_a_key_in_millimetres_is_converted_or_questioned():
    samples = SAMPLES.rename(columns={"length": "length (cm)"})
    key = SAMPLES.assign(length=SAMPLES["length"] * 10)
    same, converted, unstated = (
        landings_at_age(samples, TOTALS, key=table)
        for table in (SAMPLES, key.rename(columns={"length": "length (mm)"}), key)
    )
    assert numbers(converted, "key") == pytest.approx(numbers(same, "key"))
    assert said(unstated, "CHECK THE UNITS: its lengths") and not said(same, "CHECK")


def test_a_key_read_twice_gives_its_first_readings():
    twice = SAMPLES.rename(columns={"age": "reader1"}).assign(reader2=SAMPLES["age"] + 1)
    result, once = (landings_at_age(SAMPLES, TOTALS, key=key) for key in (twice, SAMPLES))
    assert numbers(result, "key") == pytest.approx(numbers(once, "key"))
    assert said(result, "first reading")
