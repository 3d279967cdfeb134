"""Files that are too big, or that would be once read."""

import io
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from agecomp import InputError, limits, read_fish


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "big.csv", "wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 500 MB"):
        read_fish(tmp_path / "big.csv")


def stray_cell_xlsx(path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["B2"] = "About these fish"
    sheet = book.create_sheet("fish")
    for row in (["length", None, "age"], [], [20, None, 1], [30, None, 2]):
        sheet.append(row)
    sheet["XFD1000000"] = "x"
    book.save(path)


def stray_cell_ods(path):
    table = pd.DataFrame([["length", None, "age"], [None] * 3, [20, None, 1], [30, None, 2]])
    plain = io.BytesIO()
    table.to_excel(plain, engine="odf", header=False, index=False)
    far = (
        b'<table:table-row table:number-rows-repeated="999995"><table:table-cell/>'
        b"</table:table-row><table:table-row>"
        b'<table:table-cell table:number-columns-repeated="16000"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", far + b"</table:table>"))


@pytest.mark.parametrize("make", [stray_cell_xlsx, stray_cell_ods])
def test_a_stray_cell_costs_one_row_and_keeps_its_number(make, tmp_path):
    make(tmp_path / "fish")
    fish = read_fish(tmp_path / "fish")
    assert fish.sheet.frame.shape == (3, 3)
    assert fish.sheet.rows.tolist() == [3, 4, 1_000_000]
    assert fish.table["age"][:2].tolist() == [1, 2]


def test_an_old_workbook_with_a_stray_cell_is_refused_unread(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("fish")
    sheet.write(0, 0, "length")
    sheet.write(65_535, 255, "x")
    book.save(tmp_path / "fish.xls")
    with pytest.raises(InputError, match="nearly all empty"):
        read_fish(tmp_path / "fish.xls")


def far_cell_ods(path):
    cell = (
        '<table:table-cell table:number-columns-repeated="9000" office:value-type="float"'
        ' office:value="1"/>'
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            "<table:table><table:table-row"
            f' table:number-rows-repeated="900000">{cell}</table:table-row></table:table>',
        )


def swells(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(10_000_000))


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with Linux's rlimit")
@pytest.mark.parametrize(
    ("make", "words"),
    [
        (far_cell_ods, "spans more than"),
        (swells, "unpacks to more than"),
        (lambda path: path.write_text("length\n" + "1\n" * 7_000_000), "6,000,000 rows"),
        (lambda path: path.write_text("length," * 5000 + "\n1\n"), "columns"),
        (lambda path: path.write_text("length,age\n20,2019\n4400000000,1\n"), "row 2"),
    ],
    ids=range(5),
)
def test_limits_hold_under_a_cap_on_memory_and_time(make, words, tmp_path):
    make(tmp_path / "fish")
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); from agecomp.cli"
        " import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", capped, "estimate", tmp_path / "fish"],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 2
    assert words in done.stderr
