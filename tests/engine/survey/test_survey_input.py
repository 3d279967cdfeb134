"""A survey's bad input gets a clear error or a warning, and no catch vanishes."""

import pandas as pd
import pytest

import agecomp
from agecomp import InputError, expand_survey
from support import ROOT, file, said
from surveys import AREAS, FISH, HAULS, codes, ground, simulated

DATRAS = (ROOT / "tests" / "cases" / "datras.csv").read_text()


def changed(table, row, **cells):
    table = table.astype(dict.fromkeys(cells, object))
    for column, value in cells.items():
        table.loc[row, column] = value
    return table


def named(catch):
    return agecomp.FileOptions(columns={"catch": catch})


def expand(fish=FISH, hauls=HAULS, strata=AREAS, **more):
    tables = {"fish.csv": fish, "hauls.csv": hauls, "strata.csv": strata}
    files = [file(table.to_csv(index=False), name) for name, table in tables.items()]
    return expand_survey(*files, **more)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"fish": changed(FISH, 2, haul=9)}, r'fish.csv, row 4.*haul "9".*not in hauls.csv'),
        ({"fish": changed(FISH, 2, haul=None)}, r"fish.csv, row 4.*not in hauls.csv"),
        ({"hauls": changed(HAULS, 1, stratum="C")}, r"hauls.csv, row 3.*in no stratum"),
        ({"hauls": changed(HAULS, 1, stratum=None)}, r"hauls.csv, row 3.*in no stratum"),
        ({"hauls": changed(HAULS, 2, effort=0)}, r"hauls.csv, row 4.*effort above 0"),
        ({"hauls": changed(HAULS, 2, effort=None)}, r"hauls.csv, row 4.*effort above 0"),
        ({"hauls": changed(HAULS, 0, catch=3)}, r"row 2.*4 fish were sampled from a catch of 3"),
        ({"hauls": changed(HAULS, 0, catch=-10)}, r"hauls.csv, row 2"),
        ({"hauls": changed(HAULS, 2, catch=None)}, r"row 4.*Write 0 for an empty haul"),
        ({"hauls": changed(HAULS, 2, haul=1)}, r"hauls.csv, row 4.*also on row 2"),
        ({"hauls": HAULS.rename(columns={"catch": "catch_kg"})}, r"number of fish"),
        ({"hauls": HAULS.assign(cpue=99), "hauls_options": named("cpue")}, r"this is a rate"),
        ({"hauls": HAULS.assign(catch_wt=99), "hauls_options": named("catch_wt")}, r"is a weight"),
        ({"fish": FISH.assign(count=FISH["age"].isna().map({True: 1}))}, r"9 rows with no count"),
        ({"by": ["year"]}, r"as text"),
        ({"hauls": HAULS.drop(columns="catch")}, r"no column for the number of fish caught"),
        ({"strata": changed(AREAS, 1, area=0)}, r"strata.csv, row 3.*area above 0"),
        ({"fish": FISH.assign(age=None)}, r"aged|age"),
        ({"fish": FISH[FISH["haul"] == 1]}, r"from one haul"),
        ({"by": "sex"}, r"empty hauls are in no group"),
        ({"position": True}, r"smooth-key"),
        ({"method": "smooth-key", "position": True}, r"no longitude or latitude"),
    ],
)
def test_what_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        expand(**given)


@pytest.mark.parametrize(
    ("given", "code", "total"),
    [
        ({"fish": FISH[FISH["haul"] != 1]}, "catch-not-sampled", 3100),
        ({"fish": FISH[FISH["haul"] < 4]}, "stratum-not-sampled", 3100),
        ({"hauls": HAULS.drop(2)}, "no-empty-hauls", 4350),
        ({"hauls": HAULS.drop(columns="effort")}, "effort-equal", 4600),
        ({"hauls": HAULS.assign(stratum=list("AAAAB"))}, "strata-with-one-haul", 2975),
        ({"hauls": HAULS.assign(stratum="A")}, "strata-without-hauls", 2220),
        ({"fish": FISH.assign(sex="F"), "sex": "sex"}, "sex-without-fish", 3100),
        ({"hauls": HAULS.assign(cruise=[1, 2, 2, 1, 2])}, "groups-pooled", 3100),
        ({"fish": FISH.assign(category=FISH["length"] > 25)}, "categories-not-raised", 3100),
        ({"fish": FISH.assign(RF=40 / FISH["length"])}, "categories-not-raised", 3100),
        ({}, "one-haul-dominates", 3100),
        ({"method": "direct"}, "one-fish-dominates", 3100),
    ],
)
def test_what_gets_a_warning_and_keeps_every_fish(given, code, total):
    found = expand(**given)
    assert code in codes(found, "warning", "serious")
    assert found.table["number"].sum() == pytest.approx(total)
    assert found.table["se"].notna().all()


def test_a_sex_that_one_year_lacks_is_0_there_and_noted():
    fish = pd.concat([FISH.assign(year=2020), FISH.assign(year=2021, sex="F")])
    hauls = pd.concat([HAULS.assign(year=year) for year in (2020, 2021)])
    found = expand(fish, hauls, sex="sex", by="year")
    by_sex = found.table.groupby(["year", "sex"])["number"].sum()
    assert (by_sex[2021, "F"], by_sex[2021, "M"]) == pytest.approx((3100, 0))
    assert said(found, "No fish of sex M")


def test_a_stratum_is_missed_only_by_a_group_that_should_have_fished_it():
    fish, hauls, strata = agecomp.examples.survey(years=2)
    by_region = expand(
        fish, hauls.assign(region=hauls["stratum"].str[:3]), strata, by="year,region"
    )
    assert "strata-without-hauls" not in codes(by_region)
    fished = hauls.query("year == 2025 or stratum != 'Offshore north'")
    fish = fish.merge(fished[["year", "haul"]])
    assert "strata-without-hauls" in codes(expand(fish, fished, strata, by="year"), "serious")


def test_names_match_whatever_a_spreadsheet_did_to_them():
    hauls = HAULS.assign(haul=[f"00{haul}" for haul in HAULS["haul"]], stratum=list("aaabb"))
    pd.testing.assert_frame_equal(expand(hauls=hauls).table, expand().table)


def test_columns_are_found_by_being_in_both_tables():
    fish, hauls = (table.rename(columns={"haul": "hauljoin"}) for table in (FISH, HAULS))
    found = expand(fish, hauls.rename(columns={"catch": "number_fish"}))
    pd.testing.assert_frame_equal(found.table, expand().table)


def test_the_hauls_decimal_commas_tell_that_the_areas_points_are_thousands():
    hauls = file(HAULS.astype({"effort": float}).to_csv(sep=";", decimal=",", index=False))
    found = expand_survey(FISH, hauls, file("stratum;area\nA;3.000\nB;1.000\n"))
    assert found.table["number"].sum() == pytest.approx(31_000)


def test_areas_may_change_by_year_if_the_years_are_kept_apart():
    fish, hauls = (
        pd.concat([each.assign(year=2020), each.assign(year=2021)]) for each in (FISH, HAULS)
    )
    strata = pd.concat([AREAS.assign(year=2020), AREAS.assign(year=2021, area=[600, 100])])
    found = expand(fish, hauls, strata, by="year")
    assert found.totals["number"].tolist() == pytest.approx([3100, 5600])
    assert "strata-without-hauls" not in codes(found)
    with pytest.raises(InputError, match="areas change"):
        expand(fish, hauls, strata)


def test_specimens_stacked_under_length_frequencies_are_noticed_and_can_be_counted_once():
    fish, hauls, strata = simulated(ground())
    fish = fish.drop(columns="sex")
    lengths = fish.groupby(["haul", "length_cm"], as_index=False).agg(count=("age", "size"))
    stacked = pd.concat([lengths, fish.dropna().assign(count=1)])
    with pytest.raises(InputError, match="unaged twin"):
        expand(stacked, hauls, strata)
    assert said(expand(stacked, hauls.assign(catch=hauls["catch"] * 2), strata), "unaged twin")
    once = expand(stacked, hauls, strata, aged_also_in_lengths=True, bin_width=5)
    plain = expand(fish, hauls, strata, bin_width=5)
    pd.testing.assert_frame_equal(once.table, plain.table)
    assert not said(plain, "unaged twin")


def test_a_code_for_unsexed_is_told_by_its_having_no_ages():
    fish, hauls, strata = simulated(ground())
    sexes = fish["sex"].where(fish["age"].notna(), "U")
    coded = expand(fish.assign(sex=sexes.map({"F": 1, "M": 2, "U": 3})), hauls, strata, sex="sex")
    lettered = expand(fish.assign(sex=sexes), hauls, strata, sex="sex")
    assert coded.table["number"].tolist() == pytest.approx(lettered.table["number"].tolist())
    assert said(coded, 'Sex "3"')


def test_a_filter_on_the_fish_alone_says_that_the_catches_were_not_filtered():
    females = agecomp.read_fish(FISH, options=agecomp.FileOptions(where={"sex": "F"}))
    assert "catches-not-filtered" in codes(expand_survey(females, HAULS, AREAS), "serious")


def test_a_datras_file_alone_gives_numbers_an_hour():
    assert expand_survey(file(DATRAS)).table["number"].tolist() == pytest.approx([12, 8])
    with_empty = DATRAS.replace(
        "V,R\nRecordType", "V,R\nHH,1,XX,ZZ01,GOV,3,3,2021,30,41F2,V,R\nRecordType"
    )
    assert expand_survey(file(with_empty)).table["number"].sum() == pytest.approx(40 / 3)
    areas = pd.DataFrame({"StatRec": ["40F1", "41F2"], "area": [1, 3]})
    by_rectangle = expand_survey(file(with_empty), strata=areas)
    assert by_rectangle.table["number"].tolist() == pytest.approx([16 + 12, 4 + 18])


def test_a_datras_haul_that_was_only_counted_is_not_empty():
    text = DATRAS.replace(
        "V,R\nRecordType", "V,R\nHH,1,XX,ZZ01,GOV,3,3,2021,30,41F2,V,R\nRecordType"
    )
    lines = [
        f"{line},TotalNo" if "HLNoAtLngt" in line else f"{line},10" if line[:2] == "HL" else line
        for line in text.splitlines()
    ]
    lines.insert(5, "HL,1,XX,ZZ01,GOV,3,3,2021,111,4,-9,1,-9,-9,-9,40")
    found = expand_survey(file("\n".join(lines)))
    assert found.table["number"].tolist() == pytest.approx([24, 16])
    assert "catch-not-sampled" in codes(found, "serious")
