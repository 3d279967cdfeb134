"""Small invented files that are easy to misread, each with its right result."""

import json
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

from agecomp.cli.app import app
from support import ROOT


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "cases")


class Answer:
    def __init__(self, words):
        ran = CliRunner().invoke(app, [*shlex.split(words), "--format", "json"])
        assert ran.exit_code == 0, (ran.output, ran.exception)
        self.json = json.loads(ran.stdout)
        self.table = pd.DataFrame(self.json["table"])
        self.notes = " ".join(self.json["notes"])
        details = self.json["note_details"]
        graded = zip(self.json["notes"], details, strict=True)
        self.warnings = " ".join(note for note, about in graded if about["severity"] != "info")
        self.leading = self.json["notes"][0] if details[0]["severity"] == "serious" else ""

    def statistic(self, name):
        return self.table.set_index("statistic")["value"][name]


def refusal(words):
    ran = CliRunner().invoke(app, shlex.split(words))
    assert ran.exit_code == 2, (ran.output, ran.exception)
    return ran.output


@pytest.mark.parametrize(
    ("words", "first_age", "proportions"),
    [
        ("ids-fish.csv", 1, [0.25, 0.5, 0.25]),
        ("count-name.csv", 1, [0.7, 0.3]),
        ("by-dates.csv --method iterated --key key.csv --count 2021-03-15", 1, [0.9, 0.1]),
        ("by-years.csv --method iterated --key key.csv --count X2021", 1, [0.8, 0.2]),
        ("row-number.csv", 1, [0.5, 0.5]),
        ("species.csv --where species=cod", 1, [0.75, 0.25]),
        ("d-lentype.csv --where LenMeasType=1", 1, [0.8, 0.2]),
        ("two-lengths.csv --length fork_length", 1, [0.75, 0.25]),
        ("many-ages.csv --age 'final age'", 1, [0.25, 0.5, 0.25]),
        ("age-99.csv --missing 99", 1, [0.5, 0.5]),
        ("words.csv --missing unreadable,broken", 1, [0.5, 0.5]),
        ("plus-all.csv", 0, [0.75, 0.25]),
        ("decimal.csv --round-ages down", 3, [0.5, 0.5]),
        ("decimal.csv --round-ages nearest", 3, [0.25, 0.5, 0.25]),
        ("bad-row.csv --where species=cod", 1, [0.5, 0.5]),
        ("plus-where.csv --where species=cod", 1, [0.5, 0, 0, 0, 0.5]),
        ("two-rows.csv", 1, [0.75, 0.25]),
        ("length-name.csv", 1, [0.75, 0.25]),
        ("type-first.csv", 1, [1 / 3, 2 / 3]),
        ("datras.csv", 1, [0.6, 0.4]),
        ("d-dummy.csv", 1, [0.3, 0.5, 0.2]),
        ("d-haul9.csv", 1, [6 / 15, 7 / 15, 2 / 15]),
        ("d-plus.csv --where Quarter=1", 1, [0.6, 0, 0, 0, 0.4]),
        ("d-specval.csv", 1, [0.6, 0.4]),
        ("d-specval.csv --where SpecVal=1,0,9", 1, [0.24, 0.76]),
        ("datras.zip", 1, [0.6, 0.4]),
        ("d-noatlngt.csv", 1, [0.6, 0.4]),
        ("d-code9.csv", 1, [0.6, 0.4]),
        ("d-haulval.csv --where HaulVal=V,A,S", 1, [0.35, 0.65]),
        ("datras.csv --by StatRec", 1, [0.8, 0.2, 0.4, 0.6]),
        ("datras.csv --where StatRec=41F2", 1, [0.4, 0.6]),
    ],
)
def test_proportions(words, first_age, proportions):
    table = Answer(f"estimate {words}").table
    assert table["age"][0] == first_age
    assert not table["age"].astype(str).str.endswith("+").any()
    assert table["proportion"].tolist() == pytest.approx(proportions, abs=1e-6)


@pytest.mark.parametrize(
    ("words", "fish", "percent"),
    [
        ("ids-reads.csv", 6, 83.33),
        ("ids-sample.csv", 6, 83.33),
        ("structures.csv --where structure=scale", 4, 25),
        ("approved.csv --where approved=yes", 4, 75),
        ("four-columns.csv --columns otolith_reader1,otolith_reader2", 4, 75),
        ("four-columns.csv --columns scale_reader1,scale_reader2", 4, 25),
        ("not-readers.csv", 4, 75),
        ("consensus.csv", 4, 75),
        ("age-0.csv --missing 0", 4, 75),
    ],
)
def test_agreement(words, fish, percent):
    answer = Answer(f"agreement {words}")
    assert answer.statistic("fish") == fish
    assert answer.statistic("percent_agreement") == pytest.approx(percent, abs=0.01)
    # A, B and C each have an approved reading, though no fish has three.
    assert answer.statistic("readers") == (3 if words.startswith("approved") else 2)


def test_a_consensus_is_no_reader():
    assert Answer("agreement consensus.csv").statistic("ape") == pytest.approx(2.27, abs=0.005)


@pytest.mark.parametrize(
    ("words", "hauls", "fish", "named"),
    [
        ("ids-trips.csv", 4, 16, '"trip"'),
        ("ids-area.csv", 4, 16, '"area"'),
        ("bad-length.csv --classes age", 3, 9, "no tail"),
        ("d-haul9.csv --classes age", 2, 8, "4 fish"),
        ("d-dummy.csv --classes age", 1, 4, "4 fish"),
        ("cpue.csv --count CPUE_number_per_hour --haul HaulNo", 3, 200, "CPUE_number_per_hour"),
    ],
)
def test_hauls(words, hauls, fish, named):
    answer = Answer(f"ess --haul haul {words} --methods profile")
    assert answer.table[["hauls", "fish"]].to_numpy().tolist() == [[hauls, fish]]
    assert named in answer.notes


def test_an_estimate_counts_hauls_that_restart():
    notes = Answer("estimate ids-area.csv --haul haul").notes
    assert "4 hauls" in notes
    assert '"area"' in notes


def test_a_filter_reaches_the_landed_weights():
    table = Answer("landings gear-samples.csv gear-totals.csv --where gear=trawl").table
    assert table["number"].tolist() == pytest.approx([500] * 4)


def test_groups_part_the_readings_of_one_fish():
    answer = Answer("readers structures.csv --by structure --model rounded-normal")
    assert answer.table["structure"].unique().tolist() == ["otolith", "scale"]
    assert "The readers are A and B." in answer.json["notes"]
    assert "pooled" not in answer.notes


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("estimate years.csv", ['"year"', '"quarter"', '"gear"', "--by year,quarter,gear"]),
        ("estimate two-lengths.csv", ['"total_length"', "--length fork_length"]),
        ("estimate many-ages.csv", ['--age "final age"']),
        ("estimate age-99.csv", ["--missing 99"]),
        ("agreement age-0.csv", ["--missing 0"]),
        ("agreement approved.csv", ["--where approved=yes"]),
        ("estimate d-specval.csv", ["SpecVal"]),
        ("estimate d-haulval.csv", ["--where HaulVal=V,A,S"]),
    ],
)
def test_a_warning_names_the_way_out(words, named):
    warnings = Answer(words).warnings
    assert [text for text in named if text not in warnings] == []


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("estimate species.csv", ["--by species", "--where species=cod"]),
        ("estimate length-types.csv", ["--by length_type"]),
        ("estimate d-lentype.csv", ["--where LenMeasType=1"]),
        ("agreement structures.csv", ["--where structure=otolith"]),
        ("ess d-perhour.csv --haul haul", ["NoMeas", "number measured is unknown"]),
    ],
)
def test_a_warning_at_the_top(words, named):
    leading = Answer(words).leading
    assert [text for text in named if text not in leading] == []


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("estimate by-dates.csv --method iterated --key key.csv", ["--count 2021-03-15", "09-15"]),
        ("estimate by-years.csv --method iterated --key key.csv", ["--count X2021", "X2022"]),
        ("ess cpue.csv --haul HaulNo", ["--count CPUE_number_per_hour"]),
        ("agreement four-columns.csv", ["otolith and scale", "--columns scale_reader1,scale_r"]),
        ("estimate words.csv", ["--missing unreadable,broken"]),
        ("estimate decimal.csv", ["--round-ages down", "--round-ages nearest"]),
        ("estimate no-header.csv", ["no header row"]),
    ],
)
def test_a_refusal_names_each_choice(words, named):
    message = refusal(words)
    assert [text for text in named if text not in message] == []


@pytest.mark.parametrize("flags", ["", "--haul haul"])
def test_a_datras_file_has_its_own_hauls(flags):
    answer = Answer(f"estimate datras.csv {flags}")
    assert answer.table["se"].tolist() == pytest.approx([0.2, 0.2])
    assert "--haul" not in answer.notes
