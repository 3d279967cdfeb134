"""Saving a result: users' text stays text, and no file is lost."""

import os

import openpyxl
import pytest

import agecomp
from agecomp import InputError
from assessments import AS_READ, FISH


@pytest.mark.parametrize("label", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "{=1+1}"])
def test_users_text_stays_text(label, tmp_path):
    result = agecomp.estimate(FISH.assign(**{f"{label}x": label}), by=f"{label}x")
    agecomp.save(result, tmp_path / "a.xlsx", settings={"file": label})
    agecomp.save(result, tmp_path / "a.csv")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {"table", "covariance", "notes", "settings"} <= set(book.sheetnames) and book["table"][
        "A2"
    ].value == label
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    assert all(line[0] not in "=+-@" for line in (tmp_path / "a.csv").read_text().splitlines())


def test_a_file_is_never_replaced_unasked_or_left_half_written(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        agecomp.save(AS_READ, path)

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space"):
        agecomp.save(AS_READ, path, overwrite=True)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["mine"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and links need a privilege")
def test_overwriting_goes_through_a_link_and_keeps_the_mode(tmp_path):
    real = tmp_path / "real.txt"
    real.write_text("old")
    real.chmod(0o640)
    link = tmp_path / "link.txt"
    link.symlink_to(real.name)
    agecomp.save("new", link, overwrite=True)
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o640)
    assert len(list(tmp_path.iterdir())) == 2
