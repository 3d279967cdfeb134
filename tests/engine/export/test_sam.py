"""Lowestoft files, read back by the rules of SAM."""

import numpy as np
import pandas as pd
import pytest

import agecomp
from agecomp import to_lowestoft
from assessments import LANDINGS, SURVEY_TABLES, parse_r_matrices, parse_sam

SAMPLES, TOTALS = (
    table.assign(period=2017 + table["period"].str[1].astype(int))
    for table in agecomp.examples.port_samples()
)
YEARLY = agecomp.landings_at_age(SAMPLES, TOTALS)
BY_KEY = YEARLY.table.query("estimator == 'key'")


def test_lowestoft_holds_the_years_numbers_in_thousands():
    lines = agecomp.to_lowestoft(LANDINGS, year=2020, title="Cod\n1 25\r#").splitlines()
    assert lines[1:5] == ["1 2", "2020 2020", "2 10", "1"] and len(lines) == 6
    assert [1000 * float(word) for word in lines[5].split()] == pytest.approx(
        LANDINGS.annual.query("estimator == 'key'")["number"].tolist()
    )


def test_only_a_file_of_one_year_says_that_sam_cannot_read_it():
    assert "SAM cannot read" in to_lowestoft(YEARLY, year=2019).splitlines()[0]
    assert "SAM cannot read" not in to_lowestoft(YEARLY)


def test_the_weights_times_the_numbers_are_the_landings():
    numbers, _ = parse_sam(to_lowestoft(YEARLY))
    weights, _ = parse_sam(to_lowestoft(YEARLY, contents="weights"))
    assert 1000 * numbers.to_numpy().ravel() == pytest.approx(BY_KEY["number"])
    landed = YEARLY.effort.groupby("period")["landed_weight"].sum()
    to_kilograms = {"kg": 1, "t": 1000}[YEARLY.units["mean_weight"]]
    assert (1000 * numbers * weights).sum(axis=1).tolist() == pytest.approx(
        landed * to_kilograms, rel=0.01
    )
    assert (weights > 0).all(axis=None)


def test_young_fish_are_in_neither_the_first_number_nor_its_weight():
    pooled = agecomp.landings_at_age(SAMPLES, TOTALS, ages="4:7+")
    for contents in ("numbers", "weights"):
        text = to_lowestoft(pooled, contents=contents)
        assert "under age 4" in text
        assert parse_sam(text)[0][4].tolist() == pytest.approx(
            parse_sam(to_lowestoft(YEARLY, contents=contents))[0][4]
        )


def test_the_covariance_weights_have_our_cvs_and_can_be_inverted():
    numbers, matrices = parse_sam(to_lowestoft(YEARLY, cov_weight=True))
    apart = parse_r_matrices(to_lowestoft(YEARLY, contents="covariance"))
    assert len(matrices) == 4 and np.array_equal(matrices, apart)
    cvs = np.sqrt([matrix.diagonal() for matrix in matrices])
    assert cvs.ravel() == pytest.approx(BY_KEY["cv"].fillna(1))
    for year, matrix, cv in zip(numbers.index, matrices, cvs, strict=True):
        correlation = matrix / np.outer(cv, cv)
        assert np.linalg.eigvalsh(correlation).min() > 0.049
        assert correlation == pytest.approx(
            YEARLY.correlation("key", year)
            .fillna(pd.DataFrame(np.eye(9), numbers.columns, numbers.columns))
            .to_numpy(),
            abs=0.05,
        )


def test_a_survey_has_its_own_layout_with_the_sexes_summed_and_missing_years_marked():
    fish, hauls, strata = SURVEY_TABLES
    gap = sorted(set(hauls["year"]))[1]
    tables = fish[fish["year"] != gap], hauls[hauls["year"] != gap], strata
    survey = agecomp.expand_survey(*tables, by="year", sex="sex", ages="1:7+")
    text = to_lowestoft(survey, title="2nd quarter", month=4)
    indices, _ = parse_sam(text)
    wanted = survey.table.groupby(["year", "age"], sort=False)["number"].sum()
    assert indices.loc[gap].isna().all() and indices.dropna().to_numpy().ravel() == pytest.approx(
        wanted
    )
    assert text.splitlines()[1:3] == ["101", "Survey 2nd quarter"] and "1 1 0.2500 0.2500" in text
    first, unused, _ = parse_r_matrices(to_lowestoft(survey, contents="covariance"))
    summing = np.tile(np.eye(7), 2)
    variances = (summing @ survey.number_covariance.xs(gap - 1).to_numpy() @ summing.T).diagonal()
    assert (
        first.diagonal() == pytest.approx(variances / indices.iloc[0] ** 2)
        and (unused == np.eye(7)).all()
    )
