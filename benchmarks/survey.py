"""Surveys: coverage and replayed CVs against simulated truth, the R packages, and speed."""

from common import ROOT, WORKERS, reference, run_parts, seconds

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import agecomp
from agecomp.arrays import shares
from agecomp.replicates import generator
from agecomp.survey.simulate import AGES, STRATA, Ground, Protocol, fish_ground, make_ground

sys.path.insert(0, str(ROOT / "tests"))
from lingcod import AGES as LINGCOD_AGES
from lingcod import in_reference_bins, lingcod

SURVEYS = 1000
COMMON = 0.05


class Case(NamedTuple):
    skew: float  # The SD of log density between stations.
    protocol: Protocol = Protocol()
    unsampled: float = 0.0  # The share of the hauls whose fish are lost.
    gamma_shape: float = 0.0  # If given, densities are Gamma, which has a shorter tail.


CASES = {
    "120 hauls, skew 1": Case(1),
    "skew 1.5": Case(1.5),
    "skew 2": Case(2),
    "40 hauls, skew 1.2": Case(1.2, Protocol(hauls=40)),
    "400 hauls, skew 1.5": Case(1.5, Protocol(hauls=400)),
    "one otolith a bin, skew 1.5": Case(1.5, Protocol(per_bin=1)),
    "a fifth of hauls unsampled": Case(1, unsampled=0.2),
    "gamma catches, shape 0.3": Case(0, gamma_shape=0.3),
}


def ground_of(case: Case) -> Ground:
    rng = generator(1)
    ground = make_ground(rng, rng.lognormal(0, 0.5, len(AGES)), case.skew)
    if not case.gamma_shape:
        return ground
    patches = rng.gamma(case.gamma_shape, 1 / case.gamma_shape, (len(ground.density), 1))
    return replace(ground, density=ground.density * patches)


def one_survey(ground: Ground, case: Case, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rng = generator(2, seed)
    fish, hauls = fish_ground(ground, case.protocol, rng)
    lost = hauls["haul"][rng.random(len(hauls)) < case.unsampled]
    fish = fish[~fish["haul"].isin(lost)].copy()
    return fish, hauls


def span(values: Any, form: str = ".2f") -> str:
    return f"{np.min(values):{form}} to {np.max(values):{form}}"


def _coverage_row(name: str, method: str, surveys: int, **more: Any) -> str:
    case = CASES[name]
    ground = ground_of(case)
    truth = shares(ground.numbers)
    found = []
    warned = 0
    for seed in range(surveys):
        tables = one_survey(ground, case, seed)
        result = agecomp.expand_survey(*tables, STRATA, method=method, ages="1:10", **more)
        table, numbers = result.table, result.numbers
        covers = table["lower"].le(truth) & table["upper"].ge(truth)
        holds_number = numbers["lower"].le(ground.numbers) & numbers["upper"].ge(ground.numbers)
        found.append([table["proportion"], table["se"], covers, holds_number])
        warned += any(note.code == "catches-skewed" for note in result.notes)
    by_measure = np.array(found, float).swapaxes(0, 1)
    proportion, se, covers, holds_number = by_measure[..., truth >= COMMON]
    of_rare_ages = by_measure[2][:, truth < COMMON].mean(axis=0)
    bias = proportion.mean(axis=0) / truth[truth >= COMMON] - 1
    se_ratio = np.sqrt((se**2).mean(axis=0)) / proportion.std(axis=0)
    return (
        f"{name:28} {method:10} covers {span(100 * covers.mean(axis=0), '.1f')}, bias"
        f" {span(100 * bias, '+.1f')}%, SE over true {span(se_ratio)}, numbers covered"
        f" {span(100 * holds_number.mean(axis=0), '.0f')}, rare ages covered"
        f" {span(100 * of_rare_ages, '.0f')}, skew noted in {warned / surveys:.0%}"
    )


def coverage() -> None:
    """95% intervals at the ages with 5% of the stock."""
    methods = ("key", "direct", "smooth-key")
    rows = (delayed(_coverage_row)(name, method, SURVEYS) for name in CASES for method in methods)
    for row in Parallel(WORKERS, return_as="generator")(rows):
        print(row, flush=True)


def with_position() -> None:
    """The same for the smooth key that varies with position, in fewer surveys."""
    names = list(CASES)[:2]
    rows = (delayed(_coverage_row)(name, "smooth-key", 300, position=True) for name in names)
    print(*Parallel(WORKERS)(rows), sep="\n")


RULES = {
    "keep": [1, 0.5, 0.25],
    "per_bin": 1,
    "per_haul": 2,
    "lengths_per_haul": 10,
    "keep_hauls": 0.5,
}


def _on_deck(ground: Ground, case: Case, rule: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A new survey that follows the rule, without the engine's thinning."""
    kind, text = rule.split()
    amount = float(text)
    protocol = case.protocol
    if kind == "keep-hauls":
        protocol = replace(protocol, hauls=round(protocol.hauls * amount))
    if kind == "lengths-per-haul":
        protocol = replace(protocol, most_measured=int(amount))
    fish, hauls = one_survey(ground, case._replace(protocol=protocol), seed)
    rng = generator(3, seed)
    aged = fish.dropna().sample(frac=1, random_state=rng)
    rank = aged.groupby("haul").cumcount()
    if kind == "keep":
        start = rng.random(len(hauls) + 1)[aged["haul"]]
        aged = aged[rank < np.floor(amount * aged.groupby("haul")["age"].transform("size") + start)]
    elif kind == "per-haul":
        aged = aged[rank < amount]
    elif kind == "per-bin":
        aged = aged[aged.groupby(["haul", aged["length_cm"] // 5]).cumcount() < amount]
    return fish.assign(age=aged["age"]), hauls


def _replay_rows(name: str) -> str:
    case = CASES[name]
    ground = ground_of(case)
    truth = shares(ground.numbers)
    common = truth >= COMMON
    shared = {"ages": "1:10", "bin_width": 5, "mortality_from": 4}
    replays = [
        agecomp.replay(*one_survey(ground, case, seed), STRATA, **RULES, **shared, replicates=200)
        for seed in range(200)
    ]
    lines = [name]
    for place, rule in enumerate(replays[0].rules["rule"]):
        otoliths = "by-length" if rule.startswith("per-bin") else "auto"
        real = [
            agecomp.replay(
                *_on_deck(ground, case, rule, seed),
                STRATA,
                keep=1,
                replicates=2,
                otoliths=otoliths,
                **shared,
            )
            for seed in range(SURVEYS)
        ]
        errors = np.array([each.table["proportion"] for each in real]) - truth
        true_cv = np.sqrt((errors**2).mean(axis=0)) / truth
        cvs = np.array([_cvs(each.table, rule) for each in replays])[:, common]
        lengths = np.array([each.mean_lengths["mean_length"] for each in real])[:, common]
        of_lengths = np.array([_cvs(each.mean_lengths, rule) for each in replays])
        length_ratio = _rms(of_lengths[:, common]) * np.nanmean(lengths, 0) / np.nanstd(lengths, 0)
        mortality = np.array([each.rules["mortality"][0] for each in real])
        of_mortality = np.array([each.rules["mortality_cv"][place] for each in replays])
        lines.append(
            f"  {rule:20} replayed over true CV: mean {span(cvs.mean(axis=0) / true_cv[common])},"
            f" root mean square {span(_rms(cvs) / true_cv[common])};"
            f" mean length {span(length_ratio)};"
            f" mortality {_rms(of_mortality) * mortality.mean() / mortality.std():.2f}"
        )
    return "\n".join(lines)


def _cvs(table: pd.DataFrame, rule: str) -> pd.Series:
    return table["cv"][table["rule"] == rule]


def _rms(values: np.ndarray) -> np.ndarray:
    return np.sqrt(np.nanmean(values**2, axis=0))


def replays() -> None:
    """200 replayed surveys against 1,000 that really follow each rule, at the common ages."""
    names = [list(CASES)[place] for place in (0, 1, 2, 3, 5)]
    for rows in Parallel(WORKERS, return_as="generator")(map(delayed(_replay_rows), names)):
        print(rows, flush=True)


def input_sizes() -> None:
    """Lingcod, with 2,000 replicates, against surveyISS."""
    theirs = pd.read_csv(reference("reference/surveys/lingcod_iss.csv"))
    for year in (2010, 2018):
        fish, hauls, strata = lingcod(reference, year)
        for classes, more in [
            ("length", {}),
            ("age", {"ages": LINGCOD_AGES, "unweighted_key": True}),
            ("age", {"ages": LINGCOD_AGES}),
        ]:
            tables = (in_reference_bins(fish), hauls, strata)
            found = agecomp.expand_survey(
                *tables, classes=classes, bin_width=4, bootstrap=2000, **more
            )
            size, se = found.input_sizes.iloc[0]
            row = theirs.query("variable == @classes and year == @year and sex == 'all'").iloc[0]
            print(
                f"{year} {classes} {more}: {size:.1f} ± {se:.1f}; R {row['iss']} ± {row['mc_se']}"
            )


def speed() -> None:
    """Lingcod from files, against the plain key."""
    with tempfile.TemporaryDirectory() as folder:

        def written(year: int | None) -> list[Path]:
            paths = [Path(folder) / f"{name}-{year}.csv" for name in ("fish", "hauls", "strata")]
            for table, path in zip(lingcod(reference, year), paths, strict=True):
                table.to_csv(path, index=False)
            return paths

        every_year, one_year = written(None), written(2018)
        plain = seconds(lambda: agecomp.estimate(every_year[0], by="Year"), 9)
        expanded = seconds(lambda: agecomp.expand_survey(*every_year, by="Year"), 9)
        print(f"17 years: {expanded:.3f} s, {expanded / plain:.2f} times estimate (goal 2)")
        plain = seconds(lambda: agecomp.estimate(one_year[0]), 21)
        rules = {"keep": [1, 0.5], "per_bin": 1, "lengths_per_haul": 10, "keep_hauls": 0.5}
        replayed = seconds(lambda: agecomp.replay(*one_year, **rules, replicates=500))
        print(f"5 rules by 500: {replayed:.3f} s, {replayed / plain:.0f} plain estimates (goal 50)")


if __name__ == "__main__":
    run_parts(coverage, with_position, replays, input_sizes, speed)
