"""Every method of every command against every option: is it honoured, or does the command say not?

An option is honoured if the answer changes. Otherwise the command must refuse it, or give a note
that names it. The tests run the quick commands, and `benchmarks/options.py` runs them all.
"""

import importlib
import json
import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import agecomp
from agecomp.ageing.catalogue import FAMILIES
from agecomp.cli.app import app
from agecomp.cli.output import OUTPUT_OPTIONS
from agecomp.composition.estimators import ESTIMATORS
from agecomp.design.information import FORMULAS
from agecomp.file_options import FILE_OPTIONS
from agecomp.landings.options import TOTALS_FILE_OPTIONS
from agecomp.sample_size.methods import SIZE_METHODS
from agecomp.survey.methods import SURVEY_METHODS
from agecomp.survey.options import SIDE_FILE_OPTIONS

# These act on the files, before and after any method. `workers` never changes an answer.
NOT_OF_A_METHOD = {
    *(option.name for option in (*FILE_OPTIONS, *TOTALS_FILE_OPTIONS, *OUTPUT_OPTIONS)),
    *(option.name for option in SIDE_FILE_OPTIONS),
    *("to", "workers", "tally_sheet"),
}
_NEEDS = {
    "known-growth": "--growth growth.csv",
    "growth-prior": "--growth growth.csv",
    "iterated": "--key other.csv --bootstrap 5",
    "combined": "--key other.csv",
}
_DESIGN = "sbt-gab --aged 100 --measured 400"
_PLAN = (
    "sbt-gab --target-cv 0.2 --min-share 0.1 --cost-otolith 9 --cost-read 9 --cost-length 1"
    " --replicates 0"
)
_ERRORS = ("", "--read-cv 0.1", "--read-cv 0.1 --readers 3")
_FORMULAS = [f"{name} {error}" for name in FORMULAS for error in _ERRORS]
_ESTIMATES = [
    *(f"fish.csv --method {name} {_NEEDS.get(name, '')}" for name in ESTIMATORS),
    "fish.csv --read-cv 0.1 --bootstrap 3",
    "twice.csv --method stabilised",
    "twice.csv --method unknown-growth",
]
_READERS = [
    *(f"reads.csv --model {name}" for name in FAMILIES if name != "free"),
    "reads.csv --model free --known-age truth",
    "reads.csv --read-cv 0.15",
]
# For each command: the option that chooses its method, and a call for each method.
CALLS = {
    "estimate": ("method", _ESTIMATES),
    "readers": ("model", _READERS),
    "agreement": ("", ["reads.csv"]),
    "ess": (
        "methods",
        [f"hauls.csv --haul haul --by year --methods {name}" for name in SIZE_METHODS],
    ),
    "landings": ("", ["samples.csv totals.csv"]),
    "survey": (
        "method",
        [
            f"trawl.csv tows.csv --method {name}"
            for name in (*SURVEY_METHODS, "key --classes length", "key --read-cv 0.1")
        ],
    ),
    "replay": (
        "",
        [
            "trawl.csv tows.csv --replicates 9",
            "trawl.csv --replicates 9",
            "trawl.csv --replicates 9 --read-cv 0.1",
        ],
    ),
    "design": ("methods", [f"{_DESIGN} --methods {each}" for each in _FORMULAS]),
    "check": ("methods", [f"{_DESIGN} --replicates 3 --methods {each}" for each in _FORMULAS]),
    "plan": ("method", [f"{_PLAN} --method {each}" for each in _FORMULAS]),
}
# A value off the default for each option. "command:option" is for one command alone.
_VALUES = """
    aged=150 measured=700 weights=100:4 readers=2 reread=0.3 hauls=20 effective_measured=200
    likeness=0.1 bin_width=12 reader_correlation=0.4 second_share=0.5 ages=1:3+ plus_group=3
    age_groups=1,3 year_class_sd=0.2 read_cv=0.2 error_matrix=matrix.csv error_model=normal:0.3,0.6
    seed=5 second_cv=0.2 second_matrix=matrix.csv replicates=4 growth_bias=0.05 length_bias=0.05
    target_cv=0.15 min_share=0.02 target_mwcv=0.1 targets=2:0.1 budget=3000 cost_otolith=30
    cost_read=30 cost_length=3 cost_haul=50 cost_second=2 by=year growth=other-growth.csv
    key=fish.csv error_by=month second_age=scan means=von-bertalanffy sds=equal length_shape=skewed
    prior_cv=0.01 recorded=below season=month selectivity=selectivity.csv length_error=1
    mismeasured=unaged ring_months=2 haul=set effective_size=100 sampling=separate intervals=wilson
    bootstrap=4 model=normal fix=alpha=0.1 exact_to=2 sd=linear bias=linear knots=1,3,5
    known_age=true_age data_set=year method=likelihood marks=mark1,mark2,mark3 years_marked=year
    region=sigma_first,sigma_last classes=age stratum=area vessel=boat catch=caught
    catches=catches.csv predictions=predictions.csv length_weight=0.00002,3 pool=period cells=fleet
    weight_ratio=none otoliths=by-length variance=linearised year=2020 max_age=9 fleet=2 fleets=2
    sexes=2 month=3 min_age=1 estimator=basic label=mine merge_into=data.ss partition=retained
    population_bins=10:200:2 error_definition=2 sample_sex=female sex_codes=2,1 fishery=trawl
    ess:bin_width=300 ess:by=area ess:haul=boat estimate:intervals=profile
    landings:ages=2:5+ landings:age_groups=4,6 landings:key=other-trips.csv
    strata=strata.csv sex=sex keep=0.6 per_bin=1 per_haul=2 lengths_per_haul=9 keep_hauls=0.5
    mortality_from=5 survey:classes=length correction=likelihood
"""
VALUES = dict(item.split("=", 1) for item in _VALUES.split())
# These notes say why an option is idle, though they name another that would wake it.
EXPLAINED_BY = {
    "readers": {"readers-without-error"},
    "hauls": {"hauls-without-likeness", "hauls-not-planned"},
    "cost_haul": {"hauls-not-planned"},
    "replicates": {"bootstrap-unused"},
    "estimate_error": {"error-needs-rereading"},
    **{
        option: {"error-not-for-lengths"}
        for option in (
            *("error_matrix", "error_model", "model", "fix", "sd", "bias", "knots"),
            *("exact_to", "by_reader"),
        )
    },
}
# Asking for what a method does anyway is honoured, though nothing changes.
ALREADY_SO = {
    "reads.csv --model free --known-age truth --method likelihood",
    "trawl.csv tows.csv --method key --classes length --classes length",
    "trawl.csv --replicates 9 --unweighted-key",
    "trawl.csv --replicates 9 --read-cv 0.1 --unweighted-key",
}


class Pair(NamedTuple):
    call: str
    option: str
    words: str


def pairs_of(command):
    chooser, calls = CALLS[command]
    options = importlib.import_module(f"agecomp.cli.commands.{command}").COMMAND.options
    pairs = []
    for option in options:
        if option.name in NOT_OF_A_METHOD or option.name == chooser:
            continue
        words = option.flag
        if option.kind != "switch":
            words += " " + VALUES.get(f"{command}:{option.name}", VALUES[option.name])
        pairs += [Pair(call, option.name, words) for call in calls]
    return [pair for pair in pairs if f"{pair.call} {pair.words}" not in ALREADY_SO]


def silently_ignored(command, pairs):
    """Those that fail, as command lines. The files of `write_files` must be in this folder."""
    plain = {call: _answer(command, call) for call in {pair.call for pair in pairs}}
    assert all(plain.values()), [call for call, answer in plain.items() if not answer]
    failures = []
    for pair in pairs:
        before = plain[pair.call]
        after = _answer(command, f"{pair.call} {pair.words}")
        if after and _numbers(after) == _numbers(before) and not _explains(after, before, pair):
            failures.append(f"{command} {pair.call} {pair.words}")
    return failures


def _explains(after, before, pair):
    for note, details in zip(after["notes"], after["note_details"], strict=True):
        if details["code"] in EXPLAINED_BY.get(pair.option, ()):
            return True
        was_there = note in before["notes"] and details["code"] != "option-unused"
        if details["option"] == pair.option and not was_there:
            return True
    return False


def _answer(command, call):
    """None if it was refused."""
    ran = CliRunner().invoke(app, [command, *shlex.split(call), "--format", "json"])
    assert ran.exit_code in (0, 1, 2), (call, ran.exception)
    assert isinstance(ran.exception, SystemExit | None), (call, ran.exception)
    return json.loads(ran.stdout) if ran.exit_code == 0 else None


def _numbers(answer):
    return answer["table"], answer.get("parameters")


def write_files(folder: Path):
    stock = agecomp.examples.stock("sbt-gab")
    error = agecomp.RoundedNormal(0.15)
    ages = np.arange(1, 11)

    def fish(seed, aged, measured, readers=1, error=None):
        design = agecomp.Design(aged, measured, readers=readers)
        table = agecomp.simulate_fish(stock, design, error, seed=seed).round()
        row = np.arange(len(table))
        return table.assign(year=2020 + row % 2, month=1 + row % 3, set=row // 20)

    aged = fish(3, 150, 450)
    reads = fish(4, 150, 150, readers=3, error=error)
    reads.loc[::5, "reader3"] = np.nan
    reads["truth"] = reads["true_age"]
    reads["true_age"] = reads["true_age"].where(reads.index % 2 == 0)
    hauls = agecomp.simulate_hauls(2, years=3, hauls=12, fish_per_haul=40)
    hauls = hauls.assign(
        age=hauls["length"] // 300, area=hauls["haul"] % 2, boat=hauls["haul"] // 3
    )
    hauls["caught"] = 100 * hauls["haul"]
    predictions = hauls.groupby(["year", "length"], as_index=False).agg(predicted=("count", "size"))
    samples, totals = (table.query("period < 'Q3'") for table in agecomp.examples.port_samples())
    samples, totals = (table.rename(columns={"port": "fleet"}) for table in (samples, totals))
    trawl, tows, strata = agecomp.examples.survey(years=2)
    tables = {
        "trawl": trawl.assign(scan=trawl["age"], month=trawl["haul"] % 2),
        "tows": tows,
        "strata": strata,
        "fish": aged.drop(columns="true_age").assign(scan=aged["true_age"]),
        "other": fish(5, 200, 400).drop(columns="true_age"),
        "twice": fish(6, 150, 300, readers=2, error=error).assign(scan=3).drop(columns="true_age"),
        "growth": stock.table,
        "other-growth": stock.table.assign(sd=stock.table["sd"] * 1.1),
        "selectivity": pd.DataFrame({"length": [40, 140], "selectivity": [0.5, 1]}),
        "matrix": pd.DataFrame(error.matrix(ages), pd.Index(ages, name="true"), ages).reset_index(),
        "reads": reads.drop(columns="length"),
        "hauls": hauls,
        "catches": hauls[["year", "haul", "caught"]]
        .drop_duplicates()
        .rename(columns={"caught": "catch"}),
        "predictions": predictions,
        "samples": samples,
        "other-trips": samples[samples["trip"] % 2 == 0],
        "totals": totals,
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
