"""Sections for Stock Synthesis, read back by the parser that reads its real files."""

import io
import itertools
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import InputError, to_stock_synthesis
from assessments import (
    AS_READ,
    ERROR,
    FISH,
    LANDINGS,
    SEXED,
    SURVEY_TABLES,
    parse_ss3,
    parse_ss3_lengths,
    ss3_bins_covered,
    ss3_matrix,
)
from support import reference


@pytest.mark.parametrize(
    ("name", "shape", "bins", "definitions"),
    [("ss3_2018hake_data.SS", (20, 2, 1), 15, 45), ("ss3_BSKT2019_data.ss", (20, 6, 2), 16, 1)],
)
def test_the_parser_reads_real_stock_synthesis_files(name, shape, bins, definitions):
    found, errors, _, rows = parse_ss3(
        reference(f"data/native/{name}").read_text(errors="replace"), *shape
    )
    assert (len(found), len(errors)) == (bins, definitions) and np.abs(rows[:, 0]).min() > 1970
    assert errors[0, 0] == pytest.approx(np.arange(21) + 0.5)


def test_stock_synthesis_rebuilds_our_error_and_gets_the_effective_size():
    text = agecomp.to_stock_synthesis(
        AS_READ, max_age=25, ageing_error=ERROR, fleet=2, fleets=3, sexes=2
    )
    bins, errors, _, rows = parse_ss3(text, 25, 3, 2)
    assert ss3_matrix(bins, *errors[0])[2:18] == pytest.approx(ERROR.matrix(range(2, 18)), abs=1e-6)
    assert rows[:, :8].tolist() == [[year, 7, 2, 0, 0, 1, -1, -1] for year in (2021, 2022)]
    assert rows[:, 8] == pytest.approx(AS_READ.effective_size.to_numpy(), abs=0.01)
    assert (
        rows[:, 9:25].ravel() == pytest.approx(AS_READ.table["proportion"].to_numpy(), abs=1e-7)
        and not rows[:, 25:].any()
    )


def test_another_error_is_approximated_as_closely_as_the_file_says():
    error = agecomp.ExponentialError(0.07, 0.5, 0, 1.2, offset=0.3)
    text = agecomp.to_stock_synthesis(AS_READ, max_age=20, ageing_error=error)
    bins, errors, _, _ = parse_ss3(text, 20, 1, 1)
    stated = float(re.search(r"more than (\d\.\d+)", text)[1])
    assert (
        np.abs(ss3_matrix(bins, *errors[0])[2:18] - error.matrix(range(2, 18))).max()
        <= stated + 1e-3
        < 0.12
    )
    assert "extrapolated" in text and (errors[0] > 0).all()


def rows_of(result, sexes=1, **how):
    return parse_ss3(to_stock_synthesis(result, max_age=20, **how), 20, 1, sexes)[3]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.sampled_from([0, 10, 60]), st.sampled_from([1, 2, 5]), st.integers(1, 4), st.integers(0, 50)
)
def test_each_aged_fish_is_in_the_one_row_that_covers_its_length(first, width, bins_in_ours, shift):
    fish = FISH.query("year == 2021 and length_cm > 50").eval("length_cm = length_cm - @shift")
    population = np.arange(first, 141, width)
    result = agecomp.estimate(fish, bin_width=width * bins_in_ours if first == 0 else 10)
    if (fish["length_cm"] < first).mean() > 0.4:
        return
    rows = rows_of(result, year=2021, conditional=True, population_bins=f"{first}:140:{width}")
    assert rows[0, [2, 6, 7]].tolist() == [-1, -1, -1]  # The marginal row is only shown.
    aged = fish.dropna()
    place = np.searchsorted(population[1:], aged["length_cm"], "right")
    ages = result.table["age"]
    for row in rows[1:]:
        inside = aged["age"][np.isin(place, ss3_bins_covered(row, 3, population))]
        assert row[9:].tolist() == inside.value_counts().reindex(ages, fill_value=0).tolist()
    assert rows[1:, 8].sum() == len(aged)


def test_a_row_spans_our_whole_bin_and_never_ends_at_zero():
    fish = pd.DataFrame({"length_cm": [0.5, 1.5, 20, 25, 25], "age": [0, 0, 1, 2, 1]})
    wide = agecomp.estimate(fish.tail(3).eval("length_cm = length_cm - 2"), bin_width=6)
    rows = rows_of(wide, year=2020, conditional=True, population_bins="10:94:2")
    assert rows[1:, 6:8].tolist() == [[18, 22]]
    text = to_stock_synthesis(
        agecomp.estimate(fish, bin_width=1), max_age=20, year=2020, conditional=True
    )
    assert "population bins of 1 cm" in text
    assert parse_ss3(text, 20, 1, 1)[3][1:, 6:9].tolist() == [[0, 1, 2], [20, 20, 1], [25, 25, 2]]


@pytest.mark.parametrize(
    ("bins", "words"),
    [
        ("10:200:2", "do not line up"),
        ("300:900:5", "outside"),
        ("10:94", "first:last"),
        ("5,3", "list"),
    ],
)
def test_population_bins_that_do_not_fit_are_refused(bins, words):
    with pytest.raises(InputError, match=words):
        rows_of(AS_READ, conditional=True, population_bins=bins)


@pytest.mark.parametrize(
    ("error", "shown"),
    [
        *itertools.product(
            [agecomp.NormalError(0.4, 1.5), None], [{"ages": "5:8+"}, {"age_groups": "6,9"}]
        ),
        (agecomp.NormalError(0.4, 1.5), {"ages": "0:20"}),
    ],
)
def test_the_error_is_the_same_whatever_ages_are_shown(error, shown):
    def definition(**how):
        if error is None:
            result = agecomp.fit_readers(agecomp.examples.readings(150), "normal", **how)
        else:
            result = agecomp.estimate(FISH.query("year == 2021"), **how)
        text = to_stock_synthesis(result, max_age=25, year=2021, ageing_error=error)
        return parse_ss3(text, 25, 1, 1)[1]

    assert definition(**shown) == pytest.approx(definition(), abs=1e-6)


def test_a_fit_of_readers_says_if_it_was_made_over_ages_that_were_never_read():
    fit = agecomp.fit_readers(agecomp.examples.readings(150), "normal", ages="0:20")
    assert "fitted to true ages 0 to 20" in to_stock_synthesis(fit, max_age=25, year=2021)


def test_uneven_age_bins_are_written_by_their_first_ages():
    result = agecomp.estimate(FISH, by="year", age_groups="5,8,12")
    bins, _, _, rows = parse_ss3(to_stock_synthesis(result, max_age=20), 20, 1, 1)
    assert bins.tolist() == [2, 3, 4, 5, 8, 12]
    assert rows[:, 9:].ravel() == pytest.approx(result.table["proportion"], abs=1e-7)


def test_landings_are_retained_catch_unless_told_otherwise():
    (row,) = rows_of(LANDINGS, year=2020)
    assert row[4] == 2 and rows_of(LANDINGS, year=2020, partition="whole")[0, 4] == 0
    assert row[9:] == pytest.approx(
        LANDINGS.annual.query("estimator == 'key'")["proportion"], abs=1e-7
    )


def test_a_file_of_one_sex_is_written_as_that_sex():
    females = agecomp.estimate(SEXED.query("sex == 'F'"), by="year")
    assert rows_of(females)[:, 3].tolist() == [1, 1]
    males = agecomp.estimate(agecomp.read_fish(SEXED).where("sex", "M"), by="year")
    rows = rows_of(males, sexes=2)
    female_block, male_block = np.hsplit(rows[:, 9:], 2)
    assert rows[:, 3].tolist() == [2, 2] and not female_block.any()
    assert male_block.ravel() == pytest.approx(males.table["proportion"], abs=1e-7)
    with pytest.raises(InputError, match="only one"):
        to_stock_synthesis(males, max_age=20, sexes=1)


def test_a_number_is_never_taken_for_a_sex():
    coded = SEXED.assign(sex=SEXED["sex"].map({"F": 2, "M": 1}))
    by_sex = agecomp.estimate(coded, by="year,sex")
    with pytest.raises(InputError, match="--sex-codes"):
        rows_of(by_sex)
    rows = rows_of(by_sex, sexes=2, sex_codes="2,1")
    assert rows[:, [0, 3]].tolist() == [[2021, 2], [2021, 1], [2022, 2], [2022, 1]]
    assert rows[:, 8] == pytest.approx(by_sex.effective_size.to_numpy(), abs=0.01)
    one_code = agecomp.estimate(coded.query("sex == 2"), by="year")
    assert "--sample-sex" in to_stock_synthesis(one_code, max_age=20)
    assert rows_of(one_code, sample_sex="female")[:, 3].tolist() == [1, 1]


def test_a_surveys_sexes_are_one_composition_that_keeps_the_unsexed():
    fish, hauls, strata = SURVEY_TABLES
    fish = fish.assign(sex=fish["sex"].where(fish["length_cm"] > 25))
    survey = agecomp.expand_survey(fish, hauls, strata, by="year", sex="sex", bootstrap=20)
    rows = rows_of(survey, sexes=2)
    by_age = survey.table.groupby(["year", "age"])["proportion"].sum()
    assert (rows[:, 3] == 3).all() and sum(np.hsplit(rows[:, 9:], 2)).ravel() == pytest.approx(
        by_age, abs=1e-7
    )
    assert rows[:, 8] == pytest.approx(
        survey.input_sizes.query("sex == 'all'")["input_size"], abs=0.01
    )
    old_females = survey.table.query("sex == 'F' and age == 8")["proportion"]
    assert rows[:, 9 + 7] == pytest.approx(old_females, abs=1e-7)
    at_length = rows_of(survey, sexes=2, conditional=True)[3:]
    aged = fish.dropna(subset="age")["sex"].fillna("U").value_counts()
    assert [at_length[at_length[:, 3] == code, 9:].sum() for code in (1, 2, 0)] == aged[
        ["F", "M", "U"]
    ].tolist()


def test_lengths_come_from_an_estimate_landings_and_a_survey():
    bins, rows = parse_ss3_lengths(to_stock_synthesis(AS_READ, lengths=True), 1)
    first_year = FISH.query("year == 2021")["length_cm"]
    assert rows[0, 5] == 2000
    assert rows[0, 6:] == pytest.approx(np.histogram(first_year, [*bins, np.inf])[0] / 2000)
    _, rows = parse_ss3_lengths(to_stock_synthesis(LANDINGS, lengths=True, year=2020), 1)
    assert rows[0, 6:] == pytest.approx(
        LANDINGS.at_length.query("period == 'all'")["proportion"], abs=1e-7
    )
    survey = agecomp.expand_survey(
        *SURVEY_TABLES, by="year", classes="length", sex="sex", bootstrap=20
    )
    _, rows = parse_ss3_lengths(to_stock_synthesis(survey), 2)
    assert rows[:, 6:].ravel() == pytest.approx(survey.table["proportion"], abs=1e-7)


def test_lengths_are_in_centimetres_and_worth_less_in_hauls_that_differ():
    fish = FISH.query("year == 2021").sort_values("length_cm")
    fish = pd.DataFrame(
        {"length_mm": 10 * fish["length_cm"], "age": fish["age"], "haul": np.arange(2000) // 100}
    )
    result = agecomp.estimate(fish, haul="haul", bin_width=50)
    bins, rows = parse_ss3_lengths(to_stock_synthesis(result, lengths=True, year=2021), 1)
    assert set(np.diff(bins)) == {5} and 15 < rows[0, 5] < 40  # Each haul is nearly one length.


def test_rows_alone_are_those_of_the_section():
    alone = np.loadtxt(io.StringIO(to_stock_synthesis(AS_READ, rows_only=True, error_definition=3)))
    whole = rows_of(AS_READ)
    whole[:, 5] = 3
    assert alone.tolist() == whole.tolist()


def test_a_mistyped_code_never_passes_one_sex_off_as_unsexed():
    coded = agecomp.estimate(SEXED.assign(sex=np.resize([1, 2, 3], len(SEXED))), by="year,sex")
    assert set(rows_of(coded, sexes=2, sex_codes="2,1")[:, 3]) == {0, 1, 2}
    with pytest.raises(InputError, match="do not include both of 2 and 9"):
        rows_of(coded, sexes=2, sex_codes="2,9")


def test_a_few_tiny_unsexed_fish_of_one_age_stop_nothing():
    tiny = pd.DataFrame({"year": 2021, "sex": "U", "length_cm": [6, 7, 7, 8], "age": 1})
    result = agecomp.estimate(pd.concat([SEXED, tiny]), by="year,sex", bin_width=2)
    rows = rows_of(result, sexes=2, conditional=True, population_bins="20:200:2")
    assert rows[rows[:, 3] == 0, 6:9].tolist() == [[-1, -1, 4], [20, 20, 4]]


@pytest.mark.parametrize(("unit", "width"), [("cm", 0.5), ("in", 0.7874)])
def test_bins_that_lie_within_the_models_are_joined(unit, width):
    lengths = (FISH["length_cm"] + 0.1) / {"cm": 1, "in": 2.54}[unit]
    fish = FISH[["year", "age"]].assign(**{f"length_{unit}": lengths})
    how = {"conditional": True, "population_bins": "10:200:2"}
    rows = rows_of(agecomp.estimate(fish, by="year", bin_width=width), **how)
    wanted = rows_of(agecomp.estimate(FISH, by="year", bin_width=2), **how)
    assert np.array_equal(rows[2:], wanted[2:])


def test_fish_chosen_by_age_are_no_ages_at_length():
    result = agecomp.estimate(
        agecomp.examples.fish(),
        "known-growth",
        growth=agecomp.examples.stock("sbt-japan"),
        sampling="by-age",
        intervals="wilson",
    )
    with pytest.raises(InputError, match="chosen by their age"):
        rows_of(result, year=2021, conditional=True)


def test_a_size_that_the_model_would_ignore_draws_a_warning():
    few = agecomp.estimate(FISH.dropna().drop_duplicates("age").head(2), bin_width=200)
    assert "all but ignore" in to_stock_synthesis(few, max_age=20, year=2021)
    assert "all but ignore" not in to_stock_synthesis(AS_READ, max_age=20)
