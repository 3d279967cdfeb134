"""`design`, `plan` and `check`: the ages to report, and flags that override a scenario."""

import io
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import agecomp
from agecomp.cli.app import app

SIZES = "--aged 100 --measured 400"
PRICES = "--cost-otolith 10 --cost-read 8 --cost-length 0.5"
LINK = agecomp.Scenario().to_link()  # The Japanese stock, with an 8% error and ages to 11+.


def run(line):
    return CliRunner().invoke(app, shlex.split(line))


def table(line):
    done = run(line)
    assert done.exit_code == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


@pytest.mark.parametrize(
    "line",
    [
        f"design sbt-gab {SIZES}",
        f"design sbt-gab {SIZES} --distributions",
        f"check sbt-gab {SIZES} --replicates 3 --methods alk",
        f"plan sbt-gab --target-cv 0.1 --weights equal --replicates 0 {PRICES}",
    ],
)
def test_ages_and_plus_group_are_one_setting(line):
    pooled = table(f"{line} --ages 1:3+")
    assert pooled.equals(table(f"{line} --plus-group 3"))
    assert not pooled.equals(table(line))
    both = run(f"{line} --ages 1:3+ --plus-group 3")
    assert both.exit_code == 2
    assert "not both" in both.stderr


@pytest.mark.parametrize("command", ["design", "check --replicates 2 --methods known-growth"])
@pytest.mark.parametrize(
    ("flags", "oldest"), [("", "11+"), ("--ages 2:6+", "6+"), ("--plus-group 7", "7+")]
)
def test_either_flag_displaces_a_scenarios_plus_group(command, flags, oldest):
    assert table(f"{command} {LINK} {SIZES} {flags}")["age"].iloc[-1] == oldest


def test_a_plans_ages_displace_a_scenarios_plus_group():
    done = run(f"plan {LINK} --readers 2 --weights equal --replicates 0 --ages 2:6+")
    assert "5 and 6+" in done.stderr


def test_a_reading_cv_of_0_clears_a_scenarios_error():
    exact = table("design sbt-japan --aged 500 --measured 2000 --ages 2:11+")
    assert table(f"design {LINK} --read-cv 0")["cv"].tolist() == pytest.approx(exact["cv"].tolist())


def test_an_estimates_stock_is_of_one_group_and_can_be_designed_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fish, _, _ = agecomp.examples.survey(years=2)
    fish.to_csv("fish.csv", index=False)
    refused = run("estimate fish.csv --by year --table stock")
    assert refused.exit_code == 2 and "--where" in refused.stderr
    one_year = "estimate fish.csv --where year=2024"
    run(f"{one_year} --table stock --output stock.csv")
    designed = table(f"design stock.csv {SIZES} --methods alk")
    assert designed["proportion"].tolist() == pytest.approx(table(one_year)["proportion"].tolist())
