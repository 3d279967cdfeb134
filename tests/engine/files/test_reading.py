import datetime
import io
import pickle
from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import agecomp
from agecomp import FileOptions, InputError, limits, read_fish, read_readings
from samples import DAT, DATRAS, SMARTDOTS
from support import file, reference, said

CLEAN = "length,age\n21.5,2\n30,\n44.5,5\n38,4\n"


def facts(fish):
    return {
        "length": fish.length.tolist(),
        "readings": fish.readings.tolist(),
        "count": fish.count.tolist(),
    }


def workbook(rows, kind, **other_sheets):
    """A workbook whose last sheet, "fish", holds the rows."""
    stream = io.BytesIO()
    sheets = {**other_sheets, "fish": rows}
    if kind == "xls":
        write_xls(stream, sheets)
    else:
        engine = "odf" if kind == "ods" else "openpyxl"
        with pd.ExcelWriter(stream, engine=engine) as writer:
            for title, content in sheets.items():
                padded = pd.DataFrame(zip_longest(*content)).T
                padded.to_excel(writer, sheet_name=title, header=False, index=False)
    return file(stream.getvalue(), f"fish.{kind}")


def write_xls(stream, sheets):
    import xlwt

    book = xlwt.Workbook()
    for title, content in sheets.items():
        sheet = book.add_sheet(title)
        for row, cells in enumerate(content):
            for column, cell in enumerate(cells):
                if cell is not None:
                    sheet.write(row, column, cell)
    book.save(stream)


@pytest.mark.parametrize(
    "content",
    [
        "\ufeff" + CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("length,age", "Länge,Âge").encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'length,age\n"21,5",2\n30,\n"44,5",5\n38,4\n',
        "Snapper, Hauraki Gulf\nSurvey 2024\n\n" + CLEAN,
        "Survey,2024\n" + CLEAN + "Total,11\n",
        ",,,\n,length,,age\n,21.5,,2\n,,,\n,30,,\n,44.5,,5\n,38,,4\n",
        '"","length","age"\n"1",21.5,2\n"2",30,NA\n"3",44.5,5\n"4",38,4\n',
        '"length" "age"\n"1" 21.5 2\n"2" 30 NA\n"3" 44.5 5\n"4" 38 4\n',
        CLEAN.replace("length,age", " LENGTH (cm) , Age_years"),
        CLEAN.replace("age\n", "age\ncm,years\n"),
        *(
            CLEAN.replace("30,", f"30,{mark}")
            for mark in ("NA", "n/a", "-", ".", "-9", "-999", "#N/A", "?")
        ),
        CLEAN.replace(",2", ",2.0").replace("38", "38 cm"),
    ],
    ids=str,
)
def test_awkward_text_reads_like_the_clean_file(content):
    assert facts(read_fish(file(content))) == facts(read_fish(file(CLEAN)))


@settings(max_examples=120)
@given(
    st.lists(
        st.tuples(
            st.integers(200, 499),
            st.none() | st.integers(0, 9),
            st.sampled_from(["Nörd", "a;b", "x,y", 'a "b"']),
        ),
        min_size=1,
        max_size=12,
    ),
    st.sampled_from([",", ";", "\t", "xlsx", "xls", "ods", "frame"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(".,"),
    st.booleans(),
)
def test_any_table_in_any_form_reads_back_the_same(rows, form, encoding, decimal, titled):
    rows = [[length / 10, age, area] for length, age, area in rows]
    header = ["Length (cm)", "AGE", "area"]
    table = pd.DataFrame(rows, columns=header)
    if form == "frame":
        source = table
    elif form in ("xlsx", "xls", "ods"):
        title = [["Survey of 2024"], []] if titled else []
        source = workbook([*title, header, *rows], form)
    else:
        title = "Survey of 2024\n\n" if titled else ""
        text = title + table.to_csv(index=False, sep=form, decimal=decimal)
        source = file(text.encode(encoding))
    fish = read_fish(source)
    lengths, ages, areas = map(list, zip(*rows, strict=True))
    assert facts(fish) == {
        "length": lengths,
        "readings": [[-1 if age is None else age] for age in ages],
        "count": [1] * len(rows),
    }
    assert list(fish.sheet.labels("area")) == areas


def test_the_sheet_with_the_fish_is_found_or_asked_for():
    rows = [["length", "age"], [20, 1]]
    assert read_fish(workbook(rows, "xlsx", about=[["notes"], ["none"]])).length.tolist() == [20]
    with pytest.raises(InputError, match="--sheet"):
        read_fish(workbook(rows, "xlsx", old=[["length", "age"], [30, 2]]))
    source = workbook(rows, "xlsx", old=[["length", "age"], [30, 2]])
    assert read_fish(source, FileOptions(sheet="OLD")).length.tolist() == [30]


@pytest.mark.parametrize(
    "content",
    [
        "length,age,count\n30-34,1,3\n30-34,2,1\n30-34,,6\n35-39,2,4\n35-39,,1\n",
        "length,age,freq\n30-35,1,3\n30-35,2,1\n30-35,,6\n35-40,2,4\n35-40,,1\n",
        "length,freq,1,2\n30,10,3,1\n35,5,,4\n",
        ",1,2,total\n30-34,3,1,10\n35-39,0,4,5\n",
    ],
)
def test_classes_and_age_by_length_tables(content):
    table = agecomp.estimate(file(content), bin_width=5).table
    assert table["proportion"].tolist() == pytest.approx([0.5, 0.5])
    assert table["se"][0] == pytest.approx(0.19002924)


@pytest.mark.parametrize(
    "date",
    [
        "2024-03-25",
        "25/03/2024",
        "3/25/24",
        "25.3.2024 06:00",
        "25 Mar 2024",
        "March",
        "20240325",
        "3",
        "45376",
        datetime.date(2024, 3, 25),
    ],
)
def test_dates_in_the_usual_spellings(date):
    fish = read_fish(pd.DataFrame({"length": [20], "date": [date]}))
    assert fish.sheet.months("date").tolist() == [3]


def test_an_ambiguous_date_names_the_option_that_settles_it():
    text = "length,date\n20,03/04/2024\n"
    with pytest.raises(InputError, match="--dates day-first"):
        read_fish(file(text)).sheet.months("date")
    fish = read_fish(file(text), FileOptions(dates="day-first"))
    assert fish.sheet.months("date").tolist() == [4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("length,age\n", "no data"),
        ("weight,sex\n1,F\n", "no column for the length"),
        (
            "length,age\n20,1\n\n30,7.5\n",
            'fish.csv, row 4, column "age": 7.5 is not a whole age. If it is the mean',
        ),
        ("length,age\n20,2019\n", "row 2.*2019 is not an age"),
        ("length,age\n4400000000,2\n", "row 2.*too long"),
        ("length,age\n-20,2\n", "row 2.*negative"),
        ("length,age\n2O,2\n", "row 2.*not a number"),
        ("length,age\n20,1\n21,5,2\n", "row 3.*more cells"),
        ('length,age\n20,1\n"21,2\n', "quotation mark"),
        ("length;age\n1,234;1\n", "--decimal"),
        ("Length,length (mm),age\n1,10,1\n", "--length COLUMN"),
        ("length,age\n31,2\n35,3\n310,2\n352,3\n40,4\n", "row 4.*mm and cm"),
        ("length,age1,age2\n20,3,0\n25,1,6\n", "--layout"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a table"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_files_say_where_and_why(content, words):
    with pytest.raises(InputError, match=words):
        read_fish(file(content))


def test_mixed_units_are_converted_where_the_file_says_which():
    fish = read_fish(file("length,unit,age\n31,cm,2\n350,mm,3\n"))
    assert fish.length.tolist() == [31, 35]
    assert fish.unit == "cm"


def test_likely_typing_errors_are_pointed_to_by_row():
    assert said(
        read_fish(file("length,age\n" + "30,3\n31,3\n29,3\n" * 50 + "300,3\n")),
        "Check 1 row whose length is far from the others of its age (row 152)",
    )


@pytest.mark.parametrize(
    "text",
    [
        DATRAS,
        DATRAS.replace("RecordType", "RecordHeader")
        .replace("HaulNo", "HaulNumber")
        .replace("HLNoAtLngt", "NumberAtLength"),
    ],
    ids=["old", "new"],
)
def test_datras_hauls_are_raised_each_by_its_own_rule(text):
    result = agecomp.estimate(file(text), bin_width=5)
    assert result.table["age"].tolist() == [1, "2+"]
    assert result.table["proportion"].tolist() == pytest.approx([0.25, 0.75])
    assert said(result, "1 HL row with no count")
    assert said(result, "50 fish from hauls that are not marked valid")


def test_ageingerror_data_files():
    fish = read_readings(file(DAT, "a.dat"))
    assert fish.readings.tolist() == [[4, 4], [-1, 5]]
    assert fish.count.tolist() == [12, 3]


def test_smartdots_keeps_the_last_approved_readable_annotation():
    fish = read_readings(file(SMARTDOTS))
    assert fish.readings.tolist() == [[3, 4]]
    assert len(fish.findings) == 3


@pytest.mark.parametrize(
    ("name", "fish", "aged"),
    [
        ("alk_SnapperHG2.csv", 6724, 808),
        ("alk_SpotVA1.csv", 403, 403),
        ("alk_SpotVA2.csv", 403, 72),
        ("alk_hom.csv", 300_189, 300_189),
        ("alk_pike65sg.csv", 523, 150),
        ("alk_pikeraw.csv", 523, 523),
        ("haul_codstrcluslen.csv", 621, 0),
        ("haul_lingcod_fish.csv", 25_619, 9231),
        ("haul_nsibts_cod_CA.csv", 8189, 8156),
        ("port_haddock_samples.csv", 2050, 2050),
        ("native/datras_BITS_1997_exchange.csv", 3166, 353),
        ("reads_afsc_reader_tester.csv", 66_230, None),
        ("reads_smartdots_event81_anchovy.csv", 160, None),
        ("native/ageingerror_Sable.dat", 20_677, None),
        ("native/ageingerror_WHS2.dat", 2633, None),
        ("native/smartdots_event347_blue_whiting.csv", 55, None),
    ],
)
def test_real_files_load_unedited(name, fish, aged):
    path = reference(f"data/{name}")
    if aged is None:  # A file of readings, in which every fish is aged.
        found = read_readings(path)
        aged = fish
    else:
        found = read_fish(path)
    assert round(found.count.sum()) == fish
    assert round(found.number_aged) == aged


def test_many_distinct_decimals_take_the_fast_path_unchanged():
    lengths = np.random.default_rng(0).uniform(20, 60, 3000).round(4)
    text = "length,age\n" + "".join(f"{length},3\n" for length in lengths)
    assert read_fish(file(text)).length == pytest.approx(lengths)
    with pytest.raises(InputError, match="row 3002"):
        read_fish(file(text + "2O,3\n"))


def test_a_long_file_of_plain_lengths_still_checks_its_last_rows():
    start = "length,age\n" + "".join(f"{30 + row % 20},3\n" for row in range(1500))
    assert read_fish(file(start + "41 cm,3\nn/a,3\n")).length[1500] == 41
    for bad in ("4o", "-41", "inf", "4400000000"):
        with pytest.raises(InputError, match="row 1502"):
            read_fish(file(f"{start}{bad},3\n"))


@given(st.integers(0, 99_999), st.integers(1, 5), st.sampled_from(".,"))
def test_a_decimal_is_itself_whatever_its_length(digits, places, mark):
    numbers = [1.5, 0.101, (digits + 1) / 10**places]
    cells = ["1.5", "0.101", f"{numbers[2]:.{places}f}"]
    text = "length;age\n" + "".join(f"{cell.replace('.', mark)};1\n" for cell in cells)
    assume(numbers[2] < limits.LONGEST_FISH)
    assert read_fish(file(text)).length == pytest.approx(numbers)


def test_points_that_may_mark_thousands_are_asked_about():
    text = "length;age\n950;4\n1.050;5\n1.100;6\n"
    with pytest.raises(InputError, match=r"row 3.*--decimal"):
        read_fish(file(text))
    assert read_fish(file(text), FileOptions(decimal=",")).length.tolist() == [950, 1050, 1100]


def test_labels_that_look_like_one_number_stay_apart():
    sheet = read_fish(file("length,haul\n30,1.1\n31,1.10\n32,7\n33,007")).sheet
    assert list(sheet.labels("haul")) == ["1.1", "1.10", "7", "007"]


def test_fish_pickle_with_their_sheet_and_notes():
    fish = read_fish(file("Survey\nlength;age;haul\n21,5;2;a\n\n30;;B\n44,5;5;b\nTotal;7\n"))
    fish.sheet.labels("haul")
    copy = pickle.loads(pickle.dumps(fish))
    pd.testing.assert_frame_equal(copy.table, fish.table)
    assert copy.notes == fish.notes
    assert [note.code for note in copy.notes][:2] == ["remarks-skipped", "empty-rows-skipped"]
    assert copy.where("haul", "b").length.tolist() == [30, 44.5]
    with pytest.raises(InputError, match='row 3, column "haul"'):
        copy.sheet.amounts("haul")
