"""Surveys against the R packages survey, nwfscSurvey, surveyISS and DATRAS."""

import numpy as np
import pandas as pd
import pytest

import agecomp
from lingcod import AGES, in_reference_bins, lingcod, with_unsampled_as_empty
from support import reference, said

COLUMNS = {"length": "Length_cm", "age": "Age_years"}


def theirs(name, **wanted):
    table = pd.read_csv(reference(f"reference/surveys/{name}.csv"))
    return table[(table[list(wanted)] == pd.Series(wanted)).all(axis=1)]


def on_their_footing(year, classes, **more):
    fish, hauls, strata = lingcod(reference, year)
    tables = with_unsampled_as_empty(in_reference_bins(fish), hauls, COLUMNS[classes])
    how = {"bin_width": 4}
    if classes == "age":
        how = {"method": "direct", "ages": AGES, "otoliths": "random"}
    return agecomp.expand_survey(*tables, strata, classes=classes, **how, **more)


def by_bin(table, classes, column):
    bins = table[classes].astype(str).str.rstrip("+")
    return table[column].set_axis(bins)


@pytest.mark.parametrize("year", [2010, 2018])
@pytest.mark.parametrize("classes", COLUMNS)
def test_direct_estimates_and_ses_equal_the_survey_package(year, classes):
    found = on_their_footing(year, classes)
    wanted = theirs("lingcod_survey", variable=classes, year=year).set_index("bin")
    assert found.totals["se"][0] == pytest.approx(wanted["total_se"]["sum"], rel=1e-6)
    for table, own, other in [
        (found.numbers, "number", "total"),
        (found.numbers, "se", "total_se"),
        (found.table, "proportion", "prop"),
        (found.table, "se", "prop_se"),
    ]:
        values = wanted[other].drop("sum")
        ours = by_bin(table, classes, own).reindex(values.index, fill_value=0)
        assert ours.tolist() == pytest.approx(values.tolist(), rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("classes", COLUMNS)
def test_numbers_by_sex_equal_nwfscsurvey(classes):
    table = on_their_footing(2018, classes, sex="Sex").table
    wanted = theirs("lingcod_nwfsc", variable=classes, year=2018)
    for sex, rows in table.groupby("sex"):
        ours = by_bin(rows, classes, "number").reindex(wanted["bin"].astype(str), fill_value=0)
        assert ours.tolist() == pytest.approx(wanted[f"total_{sex}"].tolist(), rel=1e-6)


def test_a_catch_with_no_ages_is_kept_and_one_fish_that_dominates_is_named():
    found = agecomp.expand_survey(*lingcod(reference, 2018), method="direct", ages=AGES)
    counts = theirs("lingcod_counts", year=2018)
    assert found.table["number"].sum() == pytest.approx(counts["total"].sum())
    assert found.totals["not_sampled"][0] == pytest.approx(0.128, abs=0.001)
    assert said(found, "One aged fish") and said(found, "One haul (201803008049)")


@pytest.mark.parametrize("classes", COLUMNS)
def test_input_sizes_are_within_monte_carlo_error_of_surveyiss(classes):
    fish, hauls, strata = lingcod(reference, 2010)
    how = {"ages": AGES, "unweighted_key": True} if classes == "age" else {}
    found = agecomp.expand_survey(
        in_reference_bins(fish), hauls, strata, classes=classes, bin_width=4, bootstrap=1000, **how
    )
    size, se = found.input_sizes.iloc[0]
    row = theirs("lingcod_iss", variable=classes, year=2010, sex="all").iloc[0]
    assert abs(size - row["iss"]) < 3 * np.hypot(se, row["mc_se"])


@pytest.mark.parametrize("model", ["length", "spatial"])
def test_the_smooth_key_is_within_a_hundredth_of_datras(model):
    parts = [reference(f"data/haul_nsibts_cod_{part}.csv") for part in ("HH", "HL", "CA")]
    cod = agecomp.read_fish(parts, options=agecomp.FileOptions(where={"Year": 2005}))
    found = agecomp.expand_survey(
        cod, method="smooth-key", ages="1:6+", position=model == "spatial"
    )
    wanted = theirs("cod_mean_at_age", model=model, unit="per_hour").iloc[0, 2:]
    assert found.totals["hauls"][0] == 390
    assert found.table["number"].tolist() == pytest.approx(wanted.tolist(), rel=0.01)
