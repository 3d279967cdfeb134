"""Other files of the same kinds as the cases: other names, shapes and sizes."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import FileOptions, InputError, describe, limits, read_fish, read_readings
from support import ROOT, file

CASES = ROOT / "tests" / "cases"


def codes(result, *severities):
    return {note.code for note in result.notes if not severities or note.severity in severities}


def fish_read_twice(seed, number=60):
    rng = np.random.default_rng(seed)
    ages = rng.integers(2, 12, number)
    table = pd.DataFrame({"length": 10 + 5 * ages + rng.integers(0, 9, number)})
    for reader in ("JD", "MK"):
        table[reader] = ages + rng.choice([-1, 0, 0, 0, 1], number)
    return table


@settings(max_examples=25)
@given(
    st.integers(0, 999),
    st.sampled_from(["lake", "Cruise", "year", "Fjord", "otolith box"]),
    st.booleans(),
    st.booleans(),
)
def test_fish_whose_numbers_restart_stay_apart_in_any_order(seed, outer, has_lengths, shuffled):
    wide = fish_read_twice(seed)
    wide[outer] = 2001 + wide.index // 20
    wide["specimen"] = wide.index % 20
    long = wide.melt(["length", outer, "specimen"], var_name="reader", value_name="age")
    long = long.drop(columns=[] if has_lengths else "length")
    if shuffled:
        long = long.sample(frac=1, random_state=seed)
    found = read_readings(long)
    assert sorted(found.readings.tolist()) == sorted(wide[["JD", "MK"]].to_numpy().tolist())


@pytest.mark.parametrize("column", ["round", "read_date", "confidence", "Durchgang"])
def test_a_second_reading_of_the_same_fish_is_not_another_fish(column):
    wide = fish_read_twice(1).drop(columns="length").rename_axis("fish").reset_index()
    long = wide.melt("fish", var_name=column, value_name="age").assign(reader="A")
    assert read_readings(long).readings.shape == (60, 2)


def test_rows_of_one_number_with_several_lengths_are_asked_about():
    text = "fish,reader,length,age\n1,A,20,1\n2,A,30,2\n1,A,40,3\n2,A,50,4\n"
    with pytest.raises(InputError, match=r"row 4.*--column fish=A,B.*--column fish=\."):
        read_fish(file(text))
    assert len(read_fish(file(text), FileOptions(columns={"fish": ""})).count) == 4


def test_a_row_for_each_ring_counts_each_fish_once():
    rows = [(fish, 20 + 9 * fish, fish, ring) for fish in (1, 2, 3, 4) for ring in range(fish)]
    found = read_fish(pd.DataFrame(rows, columns=["fish_id", "TL", "age", "annulus"]))
    assert found.table["age"].tolist() == [1, 2, 3, 4]
    assert "fish-repeated" in codes(found, "warning")


@pytest.mark.parametrize(
    ("outer", "hauls"), [("Leg", 6), ("Fjord", 6), ("date", 6), ("sex", 3), ("species", 3)]
)
def test_hauls_restart_under_a_place_or_a_time_but_not_under_a_kind_of_fish(outer, hauls):
    table = fish_read_twice(2)[["length"]]
    table[outer] = np.repeat(["a", "b"], 30)
    table["haul"] = table.index // 10 % 3
    sizes = agecomp.effective_size(table, "haul", methods=["profile"])
    assert sizes.table["hauls"].tolist() == [hauls]
    ignored = read_fish(table, FileOptions(columns={"ignore": outer}))
    assert agecomp.effective_size(ignored, "haul", methods=["profile"]).table["hauls"][0] == 3


def test_trips_restart_for_each_vessel():
    samples = pd.read_csv(CASES / "gear-samples.csv").rename(columns={"gear": "vessel"})
    samples["landed_weight"] = samples["trip"].map({"T1": 90, "T2": 100, "N1": 110, "N2": 120})
    totals = pd.DataFrame({"period": [1], "landed_weight": [4000]})
    restarted = agecomp.landings_at_age(samples.assign(trip=samples["trip"].str[1]), totals)
    expected = agecomp.landings_at_age(samples, totals).table
    pd.testing.assert_frame_equal(restarted.table, expected)


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["torn", "3+", "-5", "2019", "7.5", "", "4"]), min_size=2))
def test_rows_that_a_filter_leaves_out_change_nothing(cells):
    cod = "species,length,age\ncod,20,1\ncod,25,2\ncod,30,5\n"
    others = "".join(f"crab,{a},{b}\n" for a, b in zip(cells, reversed(cells), strict=True))
    found = read_fish(file(cod + others + "cod,31,5\n"), FileOptions(where={"species": "COD"}))
    assert found.table.to_csv() == read_fish(file(cod + "cod,31,5\n")).table.to_csv()


def test_where_and_by_act_on_the_rows_as_written_in_python_too():
    readings = read_readings(CASES / "approved.csv")
    assert readings.where("approved", "yes").count.sum() == 4
    by_flag = dict(readings.ready_for("approved").groups("approved"))
    assert (by_flag["no"].readings >= 0).sum() == 4
    cod = read_fish(CASES / "plus-where.csv").where("species", "cod")
    assert cod.table["age"].tolist() == [1, 1, 5, 5]
    trawl = read_fish(CASES / "gear-samples.csv").where("gear", "trawl")
    landed = agecomp.landings_at_age(trawl, CASES / "gear-totals.csv")
    assert landed.table["number"].tolist() == pytest.approx([500] * 4)
    one_trip = agecomp.landings_at_age(trawl.where("trip", ["T1"]), CASES / "gear-totals.csv")
    assert "filter-in-one-table" in codes(one_trip, "warning")


@pytest.mark.parametrize("header", ["NoAtLngt", "Anzahl", "num fish", "Fish_count", "effectif"])
def test_counts_by_other_names(header):
    assert read_fish(file(f"length,age,{header}\n20,1,60\n30,2,9\n")).count.tolist() == [60, 9]


@pytest.mark.parametrize("header", ["No", "Nr", "n", "Number", "fish no", "ring count"])
@pytest.mark.parametrize("step", [1, 7])
def test_a_numbering_is_never_a_count(header, step):
    table = fish_read_twice(3).rename(columns={"JD": "age"}).drop(columns="MK")
    table[header] = 101 + step * table.index
    assert read_fish(table).count.sum() == 60


def test_numbers_at_age_under_an_unknown_name_are_asked_about():
    with pytest.raises(InputError, match=r"--count carcasses, or .* --column count=\."):
        read_fish(file("age,carcasses\n6,1\n7,12\n8,9\n9,4\n"))


@pytest.mark.parametrize(
    ("header", "values", "severity"),
    [
        ("AphiaID", (126436, 127139), "serious"),
        ("name", ("Gadus morhua", "Limanda limanda"), "serious"),
        ("what", ("brown trout", "pike"), "serious"),
        ("part", ("Otolith", "Scale"), "serious"),
        ("how", ("FL", "TL"), "serious"),
        ("Jaar", (2019, 2020), "warning"),
        ("date", ("2019-03-01", "2020-03-01"), "warning"),
        ("cohort", (2019, 2020), None),
        ("port", ("Port Lincoln", "Eden"), None),
    ],
)
def test_groups_are_known_by_their_values_too(header, values, severity):
    table = fish_read_twice(4).rename(columns={"JD": "age"}).drop(columns="MK")
    table[header] = np.repeat(values, 30)
    notes = [note for note in agecomp.estimate(table).notes if f'"{header}"' in note]
    assert [note.severity for note in notes] == ([severity] if severity else [])
    assert not codes(agecomp.estimate(table, by=header)) & {"groups-pooled", "unlike-fish-pooled"}


@pytest.mark.parametrize("header", ["Talla total", "LT_cm", "Fork_Len", "TotLen", "Gesamtlänge"])
def test_lengths_by_other_names(header):
    found = read_fish(file(f"net length,{header},age\n50,20,1\n50,30,2\n"))
    assert found.length.tolist() == [20, 30]


@settings(max_examples=20)
@given(st.integers(0, 999))
def test_codes_and_measurements_are_not_readers(seed):
    rng = np.random.default_rng(seed + 1000)
    table = fish_read_twice(seed).rename(columns={"length": "X1"})
    table = table.assign(UTM=15, GC=rng.choice([4, 5, 14], 60), Q=rng.integers(1, 4, 60), K=15)
    assert read_readings(table.assign(Z=range(60))).readers == ("JD", "MK")


def test_a_column_that_always_follows_the_others_is_doubted():
    table = fish_read_twice(5, 200).drop(columns="length")
    assert "reader-looks-settled" in codes(read_readings(table.assign(X=table.max(axis=1))))


@pytest.mark.parametrize(
    ("cells", "ages", "plus"),
    [
        (["YOY", "1 yr", "9 plus"], [0, 1, 9], 9),
        (["3", "9", ">9"], [3, 9, 10], 10),
        (["0", "II", "IV"], [0, 2, 4], None),
        (["0+", "1", "2"], [0, 1, 2], None),
    ],
)
def test_ways_to_write_an_age(cells, ages, plus):
    found = read_fish(pd.DataFrame({"age": cells}))
    assert (found.table["age"].tolist(), found.plus_age) == (ages, plus)


def test_a_code_for_a_missing_age_may_be_a_real_length():
    text = "length,age\n90,8\n99,9\n110,99\n0,5\n95,x\n"
    table = read_fish(file(text), FileOptions(missing=[0, 99, "X"])).table
    assert table["length"].fillna(-1).tolist() == [90, 99, 110, -1, 95]
    assert table["age"].fillna(-1).tolist() == [8, 9, -1, 5, -1]


def test_a_column_that_the_method_does_not_use_cannot_stop_it():
    text = "haul,length,age\n1,20,1\n1,22,broken\n2,30,2\n2,31,2\n"
    assert agecomp.effective_size(file(text), "haul", methods=["profile"]).table["fish"][0] == 4
    direct = agecomp.estimate(CASES / "bad-length.csv", "direct")
    assert direct.table["proportion"].tolist() == pytest.approx([5 / 9, 4 / 9])
    with pytest.raises(InputError, match=r"row 3.*no tail"):
        agecomp.estimate(CASES / "bad-length.csv")


def test_a_heading_merged_over_several_columns():
    text = ",Otolith,,Scale,\nfish,R1,R2,R1,R2\n1,2,2,2,1\n2,3,3,2,3\n3,5,6,4,3\n"
    with pytest.raises(InputError, match='--columns "Otolith R1,Otolith R2"'):
        read_readings(file(text))


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"download/{name}.csv", text)
    return file(stream.getvalue(), "download.zip")


def test_a_zip_of_separate_datras_files_keeps_each_hauls_facts(monkeypatch):
    hauls, lengths, ages = (CASES / "datras.csv").read_text().split("RecordType")[1:]
    hauls = hauls.replace("DataType", "DataType,ShootLat,ShootLong,Depth")
    hauls = (
        hauls.replace(",R\n", ",R,56.5,-9,80\n") + "HH,1,XX,ZZ01,GOV,3,3,2021,20,42F2,V,R,-9,-9,\n"
    )
    parts = {"HH": hauls, "HL": lengths, "CA": ages}
    parts = {name: "RecordType" + text for name, text in parts.items()}
    facts = ["ShootLat", "ShootLong", "Depth", "HaulDur", "StatRec"]
    assert read_fish(zipped(**parts)).table[facts].iloc[0].tolist() == [56.5, -9, 80, 30, "40F1"]
    empty_haul = describe(zipped(**parts)).hauls[facts].iloc[2]
    assert empty_haul.fillna(0).tolist() == [0, 0, 0, 20, "42F2"]
    monkeypatch.setattr(limits, "FILE_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_fish(zipped(HL="RecordType" + lengths * 100))


def test_a_description_gives_the_rows_the_roles_and_the_groups():
    found = describe(CASES / "ids-reads.csv")
    assert found.one_row == "one reading of a fish"
    assert found.identifies == {"fish": ["fish", "year"]}
    assert found.groups == {"year": [2021, 2022]}
    assert found.parameters == {"rows": 12, "fish": 6, "aged": 6}
    roles = describe(CASES / "not-readers.csv").table["role"].tolist()
    assert roles[-2:] == ["reading", "reading"]
    assert describe(CASES / "two-lengths.csv").table["could_be"].tolist() == ["length", "", ""]


@pytest.mark.parametrize("name", ["words", "four-columns", "by-dates", "no-header"])
def test_a_file_that_would_be_refused_is_still_described(name):
    found = describe(CASES / f"{name}.csv")
    assert found.notes[0].code == "file-refused"
    assert len(found.table) > 1


def test_a_column_that_the_reader_settles_does_not_part_a_fish():
    wide = fish_read_twice(6).rename_axis("fish").reset_index()
    long = wide.melt(["fish", "length"], var_name="reader", value_name="age")
    long["country"] = long["reader"].map({"JD": "NO", "MK": "SE"})
    for table in (long, long.drop(columns="length"), long[long["fish"] < 4]):
        assert read_readings(table).count.sum() == len(table) / 2


def three_readers(*names):
    table = fish_read_twice(7, 200).drop(columns="length")
    table["third"] = table["JD"] + np.random.default_rng(0).choice([-1, 0, 0, 0, 1], 200)
    return table.set_axis(names, axis=1)


@pytest.mark.parametrize(
    "names",
    [("R1_NO", "R2_SE", "R3_DK"), ("Jones", "Long", "Smith"), ("Age", "Age2", "Age3")],
    ids=str,
)
def test_a_reader_whose_name_means_something_else_is_kept(names):
    assert read_readings(three_readers(*names)).readers == names


@pytest.mark.parametrize("name", ["Age", "Age_used", "Sotomode"])
def test_an_age_that_was_settled_on_is_not_a_third_reader(name):
    assert read_readings(three_readers("Age1", "Age2", name)).readers == ("Age1", "Age2")


def test_structures_under_unfamiliar_names_head_the_result():
    table = fish_read_twice(8).drop(columns="length").set_axis(["R1 O age", "R2 O age"], axis=1)
    table[["R1 WC age", "R2 WC age"]] = (table * 0.8).round().to_numpy()
    first = agecomp.agreement(table).notes[0]
    assert first.severity == "serious"
    assert '--columns "R1 WC age,R2 WC age"' in first


def test_the_rings_of_a_back_calculation_are_not_readings():
    rings = pd.DataFrame(
        [(fish, ring, fish + 2) for fish in range(8) for ring in range(1, fish + 3)],
        columns=["id", "agei", "agecap"],
    )
    found = read_fish(rings.assign(lencap=20 + 5 * rings["id"]))
    assert found.table["age"].tolist() == list(range(2, 10))
    with pytest.raises(InputError, match="a row for each age that a fish has been"):
        read_fish(rings[["id", "agei"]].assign(length=10 * rings["agei"]))


def test_counts_that_happen_to_rise_or_to_equal_a_code_are_kept():
    counts = [1, 2, 3, 4, 5, 3, 99]
    table = pd.DataFrame({"length": range(20, 27), "age": 2, "n": counts})
    assert read_fish(table, FileOptions(missing=[99])).count.tolist() == counts


def test_hauls_are_not_parted_by_a_fishs_history_and_a_hidden_restart_is_doubted():
    table = fish_read_twice(9)[["length"]].assign(haul=np.arange(60) // 20)
    born = table.assign(birth_year=2010 + table.index % 2)
    assert agecomp.effective_size(born, "haul", methods=["profile"]).table["hauls"][0] == 3
    by_length = table.assign(Fartøy=np.tile(["A", "B"], 30)).sort_values("length")
    assert "hauls-may-restart" in codes(agecomp.effective_size(by_length, "haul", bootstrap=0))


@pytest.mark.parametrize("text", ["cod,F,20,1\ncod,M,20,1\ncod,F,30,2\n", "otolith,20,1\n" * 3])
def test_a_file_that_starts_with_data_is_told_so(text):
    with pytest.raises(InputError, match="no header row"):
        read_fish(file(text))


def test_each_group_takes_its_own_rows_of_a_key():
    lengths = pd.read_csv(CASES / "species.csv").drop(columns="age")
    key = "species,length,age\ncod,20,1\ncod,30,2\ndab,20,3\ndab,30,4\n"
    found = agecomp.estimate(lengths, "iterated", key=file(key), by="species", bootstrap=0)
    expected = [0.5, 0.5, 0, 0, 0, 0, 0.5, 0.5]
    assert found.table["proportion"].tolist() == pytest.approx(expected, abs=1e-6)
    assert "unlike-fish-pooled" not in codes(found)


def test_a_filter_finds_a_name_however_it_was_typed():
    text = "species,length\nmerlú,20\nMerlu\u0301,21\nmerlú.,22\nmero,23\n"
    assert read_fish(file(text), FileOptions(where={"species": "MERLÚ"})).count.sum() == 3


def test_a_title_of_two_cells_and_a_row_of_dashes_are_not_the_header_or_a_fish():
    header, body = (CASES / "ids-reads.csv").read_text().split("\n", 1)
    found = read_readings(file(f"Details,Values,,\n{header}\n,-,,-\n{body}"))
    assert found.readings.shape == (6, 2)


def test_a_doubt_about_counts_stops_an_analysis_that_needs_no_ages():
    text = "haul,length,age,catch\n1,20,1,9\n1,20,2,4\n1,30,2,7\n2,20,1,5\n2,30,2,8\n2,30,3,1\n"
    with pytest.raises(InputError, match="--count catch"):
        agecomp.effective_size(file(text), "haul")


def test_salmon_ages_are_not_rounded_unawares():
    table = pd.DataFrame({"length": range(500, 530), "age": [1.1, 1.2, 1.3] * 10})
    with pytest.raises(InputError, match="salmon ages"):
        read_fish(table)
    assert "ages-not-years" in codes(read_fish(table, FileOptions(round_ages="down")), "serious")
    halves = read_fish(table.assign(age=[1.5, 2.5, 3.5] * 10), FileOptions(round_ages="down"))
    assert not codes(halves, "serious")


def test_a_number_that_keeps_its_age_is_one_fish():
    twice = fish_read_twice(10).rename_axis("fishID").reset_index()
    twice = twice.melt(["fishID", "length"], value_name="age").drop(columns="variable")
    assert read_fish(twice.drop(columns="length")).readings.shape == (60, 2)
    rings = twice.assign(age=twice["fishID"] % 7, length=range(20, 140)).sort_values("fishID")
    with pytest.raises(InputError, match="the length changes"):
        read_fish(rings)
