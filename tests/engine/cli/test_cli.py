import io
import json
import shlex
import subprocess
import sys

import pandas as pd
import pytest
from typer.testing import CliRunner

from agecomp.cli.app import app
from support import ROOT

PRICES = "--cost-otolith 10 --cost-read 8 --cost-length 0.5"


def run(line, **options):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False, **options)


def table(line):
    done = run(line)
    assert done.exit_code == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("examples")
    for name in ("fish", "readings", "hauls", "samples", "totals", "sbt-japan"):
        (path / f"{name}.csv").write_text(run(f"example {name}").stdout)
    for name in ("survey-fish", "survey-hauls", "survey-strata"):
        (path / f"{name}.csv").write_text(run(f"example {name} --parameter years=2").stdout)
    return path


@pytest.fixture(autouse=True)
def _inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        (
            (
                "design sbt-japan.csv --aged 200 --measured 1000 --weights 120:5,130:10 --readers 2"
                " --read-cv 0.08"
            ),
            "method,age,proportion,cv,n_equivalent,are",
        ),
        (
            f"plan sbt-gab --method alk --budget 3000 --min-share 0.05 {PRICES}",
            "aged,measured,readers,weights,cost,worst_cv",
        ),
        (
            "estimate fish.csv --method known-growth --growth sbt-japan.csv --ages 2:12+",
            "age,proportion,se,lower,upper",
        ),
        (
            "estimate samples.csv --by period --haul trip --length length --age age",
            "period,age,proportion,se,lower,upper",
        ),
        ("agreement readings.csv --columns reader_A,reader_C --complete-only", "statistic,value"),
        (
            "readers readings.csv --model normal --known-age true_age",
            "age,observed,proportion,se,lower,upper",
        ),
        ("ess hauls.csv --haul haul --by year --bin-width 100", "year,method,hauls,fish,ess"),
        ("landings samples.csv totals.csv --bin-width 5", "period,estimator,age,number,se,cv"),
        (
            "survey survey-fish.csv survey-hauls.csv --by year --sex sex",
            "year,sex,age,number,proportion,se,lower,upper",
        ),
        (
            "replay survey-fish.csv --where year=2025 --haul haul --keep 1,0.5 --ages 1:8+",
            "rule,aged,age,proportion,cv",
        ),
        (
            f"plan sbt-gab --budget 3000 --weights equal {PRICES} --hauls 20 --field-rule",
            "per_bin,share_of_hauls,aged,cost,worst_cv,mwcv",
        ),
    ],
)
def test_each_command_prints_its_columns_as_csv_and_json(line, columns):
    printed = table(line)
    assert ",".join(printed.columns).startswith(columns)
    content = json.loads(run(f"{line} --format json").stdout)
    assert {"table", "parameters", "log_likelihood", "converged", "notes"} <= set(content) and len(
        content["table"]
    ) == len(printed)


def test_a_plan_meets_its_target_when_put_back():
    best = table(
        "plan sbt-japan --replicates 0 --method unknown-growth"
        " --target-cv 0.2 --min-share 0.05 --read-cv 0.05"
        f" {PRICES}"
    ).iloc[0]
    assert best["cost"] == best["aged"] * (10 + best["readers"] * 8) + best["measured"] * 0.5
    cvs = table(
        f"design sbt-japan --read-cv 0.05 --aged {best['aged']} --measured {best['measured']}"
        f" --readers {best['readers']} --weights {best['weights']}"
    )
    assert 0.199 < cvs.query("method == 'unknown-growth' and proportion >= 0.05")["cv"].max() <= 0.2


def test_a_target_out_of_reach_exits_with_1():
    done = run(f"plan sbt-japan --method alk --target-cv 0.001 --min-share 0.05 {PRICES}")
    assert done.exit_code == 1 and "the best CV is 0.0197" in done.stderr


def test_scenarios_are_read_and_flags_override_them():
    saved = (ROOT / "tests" / "fixtures" / "scenario-version-1.json").as_posix()
    assert (table(f"design '{saved}' --aged 480")["cv"] < table(f"design '{saved}'")["cv"]).all()
    assert table(f"plan '{saved}' --replicates 0")["cost"][0] <= 6000


def test_groups_of_readings_are_fitted_apart():
    found = json.loads(
        run(
            "readers readings.csv --model rounded-normal --where true_age=7 --by true_age --format"
            " json"
        ).stdout
    )
    assert list(found["parameters"]) == ["7: cv"] and found["table"][0]["true_age"] == 7


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design sbt-japan --aged 500 --measured 100", "Lower n or raise N"),
        ("design sbt-jpn --aged 5 --measured 10", "sbt-japan"),
        ("design sbt-gab --aged 5 --measured 10 --read-cv 8", "fraction"),
        ("estimate nowhere.csv", "no file"),
        ("estimate .", "cannot be opened"),
        ("estimate totals.csv", "no column for the length"),
        ("estimate fish.csv --method best", "alk"),
        ("estimate fish.csv --bootstrap 999999999", "at most 100,000"),
        ("estimate fish.csv --output fish.csv", "already exists"),
        ("estimate fish.csv --to ss3 --max-age 20", "--year"),
        ("readers fish.csv", "read twice"),
        ("ess fish.csv --haul tow", '"tow"'),
        ("landings fish.csv totals.csv", "trip"),
    ],
)
def test_bad_input_exits_with_2_and_a_plain_message(line, words):
    done = run(line)
    assert done.exit_code == 2 and words in done.stderr and not done.stdout


def test_pasted_cells_can_be_piped_in():
    done = subprocess.run(
        [sys.executable, "-m", "agecomp.cli", "estimate", "-"],
        input="length\tage\n20\t1\n30\t2\n",
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines()[1].startswith("1,0.5,")
