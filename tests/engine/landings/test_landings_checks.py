"""Whatever is left out, pooled or doubtful in users' tables is named."""

import numpy as np
import pandas as pd
import pytest

import agecomp
from agecomp import InputError, landings_at_age
from agecomp.wording import on_screen
from support import said

SAMPLES, TOTALS = agecomp.examples.port_samples()
FIRST_TRIP = SAMPLES["trip"] == SAMPLES["trip"].iloc[0]
FIRST_CATEGORY = SAMPLES.eval("period == 'Q1' and category == 'market'")
FIRST_CELL = FIRST_CATEGORY & (SAMPLES["port"] == "port 1")


def numbers(result, estimator="basic"):
    return result.annual[result.annual["estimator"] == estimator]["number"].to_numpy()


def notes_by_code(result):
    return {note.code: note for note in result.notes}


def blanked(column, rows):
    return SAMPLES.assign(**{column: SAMPLES[column].mask(rows)})


# By the code of the note: the samples that bring it, its severity, and the option that settles it.
LOSSES = {
    "cells-unsampled": (SAMPLES.query("period != 'Q2'"), "serious", "pool"),
    "trips-without-ages": (blanked("age", FIRST_TRIP), "info", None),
    "periods-without-ages": (blanked("age", SAMPLES["period"] == "Q3"), "serious", "pool_key"),
    "regional-model": (SAMPLES[FIRST_TRIP | ~FIRST_CELL], "info", "pool"),
    "cells-with-one-trip": (SAMPLES[FIRST_TRIP | ~FIRST_CATEGORY], "warning", "pool"),
    "trip-no-landed-weight": (blanked("landed_weight", FIRST_TRIP), "warning", None),
    "trip-no-sample-weight": (blanked("sample_weight", FIRST_TRIP), "warning", "length_weight"),
    "trip-no-lengths": (blanked("length", FIRST_TRIP), "warning", None),
    "landed-bins-without-ages": (blanked("age", SAMPLES["length"] > 90), "warning", "bin_width"),
}


@pytest.mark.parametrize("code", LOSSES)
def test_nothing_vanishes_unnamed(code):
    samples, severity, option = LOSSES[code]
    notes = notes_by_code(landings_at_age(samples, TOTALS))
    assert "%" in notes[code]
    assert notes[code].severity == severity
    assert notes[code].option == option
    assert "uncoded" not in notes
    assert not any("--" in on_screen(note) for note in notes.values())


def test_a_period_that_only_one_table_has_is_named():
    unsampled = landings_at_age(SAMPLES.query("period != 'Q2'"), TOTALS)
    assert said(unsampled, "No samples, so NOT in the totals (see --pool): Q2")
    unlanded = landings_at_age(SAMPLES, TOTALS.query("period != 'Q2'"))
    note = notes_by_code(unlanded)["samples-without-landings"]
    assert note.startswith("Samples with no landings were left out: Q2")
    assert "%" in note
    assert note.severity == "serious"


def test_advice_keeps_its_screen_wording_inside_other_messages():
    result = landings_at_age(blanked("age", FIRST_CATEGORY), TOTALS)
    note = notes_by_code(result)["cells-unsampled"]
    assert note.startswith("Basic estimator. ")
    assert '(see "Pool thin cells over")' in on_screen(note)
    with pytest.raises(InputError, match=r"no usable trip.*--length-weight") as refusal:
        landings_at_age(SAMPLES.assign(sample_weight=0), TOTALS)
    assert "--" not in on_screen(refusal.value.message)


def test_grams_given_as_kilograms_are_caught():
    grams = SAMPLES.assign(sample_weight=SAMPLES["sample_weight"] * 1000)
    with pytest.raises(InputError, match="grams were given as"):
        landings_at_age(grams, TOTALS)
    stated = landings_at_age(grams.rename(columns={"sample_weight": "sample_weight (g)"}), TOTALS)
    assert numbers(stated) == pytest.approx(numbers(landings_at_age(SAMPLES, TOTALS)))
    both = grams.assign(landed_weight=grams["landed_weight"] * 1000)
    result = landings_at_age(both, TOTALS.assign(landed_weight=TOTALS["landed_weight"] * 500))
    assert notes_by_code(result)["numbers-do-not-match-weight"].severity == "serious"


def test_otoliths_chosen_by_length_bring_a_warning():
    chosen = blanked("age", (SAMPLES["length"] < 55) & (SAMPLES.index % 3 > 0))
    assert "otoliths-chosen-by-length" in notes_by_code(landings_at_age(chosen, TOTALS))
    assert "otoliths-chosen-by-length" not in notes_by_code(landings_at_age(SAMPLES, TOTALS))


def test_one_trip_in_the_wrong_unit_is_named_and_cannot_swamp_the_rest():
    weights = SAMPLES["sample_weight"] / np.where(FIRST_TRIP, 1000, 1)
    result = landings_at_age(SAMPLES.assign(sample_weight=weights), TOTALS)
    assert said(result, f"(CHECK THE UNITS): trip {SAMPLES['trip'][0]}")
    expected = numbers(landings_at_age(SAMPLES, TOTALS)).sum()
    assert numbers(result).sum() == pytest.approx(expected, rel=0.03)


def in_two_years(table):
    return table.assign(
        year=np.where(table["period"] < "Q3", 2020, 2021),
        period=table["period"].replace({"Q3": "Q1", "Q4": "Q2"}),
    )


def test_the_same_quarter_of_two_years_is_two_periods():
    samples = in_two_years(SAMPLES)
    totals = in_two_years(TOTALS)
    result = landings_at_age(samples, totals)
    assert sorted(set(result.table["period"])) == ["2020 Q1", "2020 Q2", "2021 Q1", "2021 Q2"]
    with pytest.raises(InputError, match="several years"):
        agecomp.to_lowestoft(result, year=2020)
    yearly = landings_at_age(samples.drop(columns="period"), totals.drop(columns="period"))
    second_alone = agecomp.to_lowestoft(yearly, year=2021).splitlines()[5]
    assert second_alone == agecomp.to_lowestoft(yearly).splitlines()[6]


def test_part_of_the_landings_is_not_written_as_all():
    part = landings_at_age(SAMPLES.query("period != 'Q2'"), TOTALS)
    with pytest.raises(InputError, match="covers only"):
        agecomp.to_lowestoft(part, year=2020)


def test_a_sum_is_not_a_port():
    with pytest.raises(InputError, match="sum of other rows"):
        landings_at_age(SAMPLES, pd.concat([TOTALS[:1].assign(port="Total"), TOTALS]))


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


def test_a_key_in_millimetres_is_converted_or_questioned():
    samples = SAMPLES.rename(columns={"length": "length (cm)"})
    key = SAMPLES.assign(length=SAMPLES["length"] * 10)
    same = landings_at_age(samples, TOTALS, key=SAMPLES)
    converted = landings_at_age(samples, TOTALS, key=key.rename(columns={"length": "length (mm)"}))
    unstated = landings_at_age(samples, TOTALS, key=key)
    assert numbers(converted, "key") == pytest.approx(numbers(same, "key"))
    assert "key-lengths-apart" in notes_by_code(unstated)
    assert not said(same, "CHECK")


def test_a_key_read_twice_gives_its_first_readings():
    twice = SAMPLES.rename(columns={"age": "reader1"}).assign(reader2=SAMPLES["age"] + 1)
    result = landings_at_age(SAMPLES, TOTALS, key=twice)
    once = landings_at_age(SAMPLES, TOTALS, key=SAMPLES)
    assert numbers(result, "key") == pytest.approx(numbers(once, "key"))
    assert "key-first-reading" in notes_by_code(result)
