"""Rows merged into a Stock Synthesis data file, whose other bytes must stay as they were."""

import difflib
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import agecomp
from agecomp import InputError, to_stock_synthesis
from agecomp.cli.app import app
from assessments import (
    AS_READ,
    ERROR,
    FISH,
    parse_ss3,
    parse_ss3_lengths,
    ss3_bins_covered,
)
from ss3_file import AGE_BINS, POPULATION, age_row, data_file
from support import reference


def merged(text, result=AS_READ, **how):
    return to_stock_synthesis(result, merge_into=io.BytesIO(text.encode()), **how)


def lines_lost(old, new):
    matcher = difflib.SequenceMatcher(None, old.splitlines(True), new.splitlines(True), False)
    changed = [op for op in matcher.get_opcodes() if op[0] in ("replace", "delete")]
    return [line for _, start, end, _, _ in changed for line in matcher.a[start:end]]


@pytest.mark.parametrize(
    ("name", "shape", "fleet", "first_year", "conditional"),
    [
        ("ss3_2018hake_data.SS", (20, 2, 1), 1, 2016, False),
        ("ss3_BSKT2019_data.ss", (20, 6, 2), 5, 2017, True),
    ],
)
def test_a_real_file_changes_only_in_that_fleets_years_and_its_definitions(
    name, shape, fleet, first_year, conditional
):
    path = reference(f"data/native/{name}")
    old = path.read_bytes().decode()
    result = agecomp.estimate(
        FISH.eval("year = year - 2021 + @first_year"), by="year", bin_width=10
    )
    how = {"fleet": fleet, "ageing_error": ERROR, "conditional": conditional}
    new = to_stock_synthesis(result, merge_into=path, **how)
    old_bins, old_errors, _, old_rows = parse_ss3(old, *shape)
    bins, errors, _, rows = parse_ss3(new, *shape)

    def is_ours(rows):
        return (np.abs(rows[:, 2]) == fleet) & np.isin(rows[:, 0], [first_year, first_year + 1])

    assert np.array_equal(bins, old_bins) and np.array_equal(errors[:-1], old_errors)
    assert np.array_equal(rows[~is_ours(rows)], old_rows[~is_ours(old_rows)])
    assert len(lines_lost(old, new)) == is_ours(old_rows).sum() + 1
    ours = rows[is_ours(rows)]
    assert (ours[:, 5] == len(errors)).all() and errors[-1, 1, 10] == 1
    table = result.table.query("year == @first_year")
    wanted = (
        table.groupby(table["age"].clip(upper=15))["proportion"].sum().reindex(bins, fill_value=0)
    )
    assert ours[0, 9 : 9 + len(bins)] == pytest.approx(wanted, abs=1e-7)
    assert merged(new, result, **how) == new


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_the_command_writes_a_new_file_with_every_other_byte_kept(
    encoding, ending, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    FISH.to_csv("fish.csv", index=False)
    old = data_file().replace("\n", ending).encode(encoding)
    (tmp_path / "data.ss").write_bytes(old)
    command = [
        "estimate",
        "fish.csv",
        "--by",
        "year",
        "--to",
        "ss3",
        "--merge-into",
        "data.ss",
        "--error-definition",
        "1",
    ]
    assert "2 rows in place of 1" in CliRunner().invoke(app, command).stderr
    before, _, after = old.partition((age_row(2021, 1) + ending).encode())
    kept = b"".join(
        line
        for line in (tmp_path / "data-merged.ss").read_bytes().splitlines(True)
        if b"From agecomp" not in line or not line.endswith(ending.encode())
    )
    assert kept == before + after and (tmp_path / "data.ss").read_bytes() == old
    assert "already exists" in CliRunner().invoke(app, command).stderr
    assert "already exists" in CliRunner().invoke(app, [*command, "--output", "data.ss"]).stderr


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=False))
def test_where_the_lines_break_makes_no_difference(random):
    def numbers(text):
        return re.sub("#.*", "", text).split()

    gaps = [" ", "\t", "\n", " # -9999\n"]
    jumbled = "".join(word + random.choice(gaps) for word in numbers(data_file()))
    assert numbers(merged(jumbled, ageing_error=ERROR)) == numbers(
        merged(data_file(), ageing_error=ERROR)
    )


def test_other_seasons_partitions_and_sexes_stay():
    others = [
        age_row(2021, 1, month=9),
        age_row(2021, 1, sex=2),
        age_row(2021, 1, partition=1),
        age_row(-2021, 1),
    ]
    going = [age_row(2021, -1, month=2, sex=3), age_row(2021, 1, sex=1, partition=2)]
    old = data_file(others + going)
    with pytest.raises(InputError, match="differ in their partition"):
        merged(old, year=2021)
    new = merged(
        old, year=2021, month=5, partition="retained", sample_sex="female", error_definition=1
    )
    assert [line.strip() for line in lines_lost(old, new)] == going


@pytest.mark.parametrize("method", [1, 3])
def test_ages_at_length_follow_the_files_method_and_bins(method):
    result = agecomp.estimate(FISH, by="year", bin_width=10)
    bins, _, _, rows = parse_ss3(
        merged(data_file(method=method), result, conditional=True, year=2021), 20, 2, 2
    )
    at_length = rows[rows[:, 6] > 0]
    covered = [POPULATION[ss3_bins_covered(row, method, POPULATION)] for row in at_length]
    aged = FISH.query("year == 2021").dropna()
    assert [each.tolist() for each in covered] == [
        [edge, edge + 5] for edge in np.unique(aged["length_cm"] // 10 * 10)
    ]
    assert (
        at_length[:, 9:16].sum(axis=0).tolist()
        == np.histogram(aged["age"], [*bins, 99])[0].tolist()
    )
    assert set(at_length[:, 1]) == {5}  # The fleet's own month.


def test_landed_lengths_go_into_the_files_bins_and_leave_the_discards():
    landings = agecomp.landings_at_age(*agecomp.examples.port_samples(), bin_width=5)
    new = merged(data_file(), landings, lengths=True, year=2021)
    bins, (discards, landed) = parse_ss3_lengths(new, 2)
    table = landings.at_length.query("period == 'all'")
    wanted = np.histogram(table["length"], [0, *bins[1:], 999], weights=table["proportion"])[0]
    assert discards[4] == 1 and landed[4] == 2 and landed[6:23] == pytest.approx(wanted, abs=1e-7)


def test_a_file_with_no_ages_gains_the_section_unless_it_has_sizes_at_age():
    bins, _, _, rows = parse_ss3(merged(data_file(has_ages=False)), 20, 2, 2)
    assert bins.tolist() == list(range(2, 18)) and rows[:, 0].tolist() == [2021, 2022]
    with pytest.raises(InputError, match="mean size at age"):
        merged(data_file(has_ages=False, sizes_at_age=True))
    assert parse_ss3(merged(data_file(sizes_at_age=True)), 20, 2, 2)[0].tolist() == AGE_BINS


def test_the_files_own_error_is_never_applied_twice_nor_dropped_in_silence():
    corrected = agecomp.estimate(FISH, "stabilised", by="year", ageing_error=ERROR)
    with pytest.raises(InputError, match="must not correct them again"):
        merged(data_file(), corrected, error_definition=1)
    _, errors, _, rows = parse_ss3(merged(data_file(), corrected), 20, 2, 2)
    assert set(rows[rows[:, 0] == 2022, 5]) == {2} and errors[1, 1].max() == 0.001
    assert "--error-definition" in merged(data_file())


@pytest.mark.parametrize(
    ("text", "how", "cause"),
    [
        ("length,age\n1,2\n", {}, r"line 1: .*not a number"),
        ("", {}, "ends before"),
        (data_file().replace("999\n", ""), {}, "closing 999"),
        (data_file([age_row(2020, 1)[:-2], age_row(2021, 1)]), {}, r"line 26: .*23 values"),
        (
            data_file([age_row(2020, 1, -5), age_row(2021, 1), age_row(2022, 1, -5)]),
            {"year": 2021},
            "super-period",
        ),
        (data_file(method=2), {"conditional": True}, "method 3"),
        (data_file(), {"fleet": 3}, "fleet"),
        (data_file(), {"max_age": 30}, "20 for its max age"),
        (data_file(), {"error_definition": 2}, "error definition"),
        (data_file().replace("2000 2022", "2030 2040"), {}, "runs from 2030"),
    ],
    ids=range(10),
)
def test_what_cannot_be_merged_is_refused(text, how, cause):
    with pytest.raises(InputError, match=cause):
        merged(text, **how)


@pytest.mark.parametrize(
    ("old", "how", "words"),
    [
        (age_row(2021, 1, sex=3), {"sample_sex": "male"}, "of only one"),
        (age_row(2021, 1), {"partition": "discarded"}, "of only a part"),
        (age_row(2021, 1, month=9), {"month": 2}, "count twice"),
    ],
)
def test_a_merge_warns_if_the_old_rows_were_of_other_fish(old, how, words):
    assert words in merged(data_file([old]), year=2021, **how)
    assert words not in merged(data_file([old]), year=2021)


def test_a_size_from_coarser_bins_than_the_files_is_said_to_be_so():
    assert "coarser" in merged(data_file(), agecomp.estimate(FISH, by="year", ages="2:5+"))
    assert "coarser" not in merged(data_file(), agecomp.estimate(FISH, by="year", ages="2:12+"))
