"""The writers are read back by the same parsers that read the programs' real files."""

import os
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.stats import norm

import agecomp
from agecomp import InputError, RoundedNormal
from support import reference

ERROR = RoundedNormal(0.1)
FISH = pd.concat([agecomp.examples.fish(seed).assign(year=2020 + seed) for seed in (1, 2)])
AS_READ = agecomp.estimate(FISH, by="year", bin_width=5)
LANDINGS = agecomp.landings_at_age(*agecomp.examples.port_samples())


def parse_ss3(text, oldest, fleets, sexes):
    words = iter(
        re.sub("#.*", "", text[re.search(r"(?m)^\s*\d+ #_N_age_bins", text).start() :]).split()
    )

    def take(count):
        return np.array([float(next(words)) for _ in range(count)])

    bins = take(int(take(1)[0]))
    errors = take(int(take(1)[0]) * 2 * (oldest + 1)).reshape(-1, 2, oldest + 1)
    take(7 * fleets)
    method, rows = take(1)[0], []
    while (row := take(9 + sexes * len(bins)))[0] != -9999:
        rows.append(row)
    return bins, errors, method, np.array(rows)


def ss3_matrix(bins, means, sds):
    """Stock Synthesis takes the Normal mass between bin edges, and the end bins take the tails."""
    return np.diff(
        norm.cdf(np.concatenate([[-np.inf], bins[1:], [np.inf]]), means[:, None], sds[:, None])
    )


def parse_casal2(text):
    blocks, table = [], None
    for words in filter(
        None, map(str.split, re.sub(r"(?s)/\*.*?\*/|#[^\n]*", "", text).splitlines())
    ):
        if words[0].startswith("@"):
            blocks.append({"block": words[0], "label": words[1]})
        elif words[0] in ("table", "end_table"):
            table = blocks[-1].setdefault(words[1], []) if words[0] == "table" else None
        elif table is not None:
            table.append([float(word) for word in words])
        else:
            blocks[-1][words[0]] = words[1:]
    return blocks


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


@pytest.mark.parametrize("name", ["Simple", "Complex"])
def test_the_parser_reads_real_casal2_files(name):
    blocks = parse_casal2(
        reference(f"data/native/casal2_{name}_Observation.csl2").read_text(errors="replace")
    )
    matrix = np.array(next(b for b in blocks if b["block"] == "@ageing_error")["data"])
    assert matrix.shape[0] == matrix.shape[1] and matrix.sum(axis=1) == pytest.approx(1, abs=0.02)
    assert any(
        b.get("type") == ["proportions_at_age"] and b["obs"] and b["error_values"] for b in blocks
    )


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


def test_ages_at_length_are_counts_and_the_marginal_rows_are_not_fitted_too():
    _, _, method, rows = parse_ss3(
        agecomp.to_stock_synthesis(AS_READ, max_age=20, conditional=True), 20, 1, 1
    )
    at_length = rows[rows[:, 2] > 0]
    assert (
        method == 3
        and (rows[rows[:, 6] == -1, 2] == -1).all()
        and (at_length[:, 6] == at_length[:, 7]).all()
    )
    assert at_length[:, 8].sum() == at_length[:, 9:].sum() == 1000


def test_casal2_gets_the_matrix_on_the_models_ages():
    error, ages = parse_casal2(
        agecomp.to_casal2(AS_READ, min_age=1, max_age=20, ageing_error=ERROR)
    )
    assert np.array(error["data"]) == pytest.approx(ERROR.matrix(range(1, 21)), abs=1e-9)
    assert ages["ageing_error"] == [error["label"]] and ages["years"] == ["2021", "2022"]
    assert np.array(ages["obs"])[:, 1:].ravel() == pytest.approx(
        AS_READ.table["proportion"].to_numpy(), abs=1e-7
    )
    assert np.array(ages["error_values"])[:, 1] == pytest.approx(
        AS_READ.effective_size.to_numpy(), abs=0.01
    )


def test_nothing_is_corrected_twice():
    corrected = agecomp.estimate(FISH, by="year", ageing_error=ERROR, bootstrap=20)
    for write in (
        agecomp.to_stock_synthesis,
        lambda *a, **k: agecomp.to_casal2(*a, min_age=1, **k),
    ):
        with pytest.raises(InputError, match="must not correct them again"):
            write(corrected, max_age=20, ageing_error=ERROR)
    bins, errors, _, _ = parse_ss3(agecomp.to_stock_synthesis(corrected, max_age=20), 20, 1, 1)
    assert ss3_matrix(bins, *errors[0])[2:18] == pytest.approx(np.eye(16))
    assert parse_casal2(agecomp.to_casal2(corrected, min_age=1, max_age=20))[0]["type"] == ["none"]
    fit = agecomp.fit_readers(agecomp.examples.readings(100, 2), "rounded-normal")
    rows = parse_ss3(agecomp.to_stock_synthesis(fit, max_age=20, year=2020), 20, 1, 1)[3]
    assert rows[0, 9:] == pytest.approx(fit.table["observed"].to_numpy(), abs=1e-7)


def test_lowestoft_holds_the_years_numbers_in_thousands():
    lines = agecomp.to_lowestoft(LANDINGS, year=2020, title="Cod\n1 25\r#").splitlines()
    assert lines[1:5] == ["1 2", "2020 2020", "2 10", "1"] and len(lines) == 6
    assert [1000 * float(word) for word in lines[5].split()] == pytest.approx(
        LANDINGS.annual.query("estimator == 'key'")["number"].tolist()
    )


def test_a_label_cannot_break_out_of_its_line():
    blocks = parse_casal2(
        agecomp.to_casal2(LANDINGS, min_age=1, max_age=12, year=2020, label="a\n@model /* #")
    )
    assert [block["block"] for block in blocks] == ["@ageing_error", "@observation"]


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
