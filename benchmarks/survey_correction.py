"""Surveys with ageing error, against simulated truth. Each has its own ground and year classes."""

from common import ROOT, WORKERS, run_parts

import itertools
import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import agecomp
from agecomp.arrays import shares, sum_rows
from agecomp.replicates import generator
from agecomp.survey.simulate import STRATA, Ground, Protocol, fish_ground, make_ground

sys.path.insert(0, str(ROOT / "tests"))
from surveys import misread, read_in_two_labs, read_twice, scanned_too

SURVEYS = 300
ERROR = agecomp.RoundedNormal(0.1)
COMMON = {10: 0.05, 50: 0.02}  # By the number of ages: the share that such an age has on average.


class Case(NamedTuple):
    skew: float = 1.0
    protocol: Protocol = Protocol()
    method: str = "key"
    reread: float = 0.0  # The share of the otoliths that is read again. The error is then fitted.
    nursery_skew: float = 0.0  # Of the youngest age alone, which then comes in a few huge catches.


CASES = {
    "key": Case(),
    "direct": Case(method="direct"),
    "smooth key": Case(method="smooth-key"),
    "skew 2": Case(2),
    "40 hauls, skew 1.2": Case(1.2, Protocol(hauls=40)),
    "400 hauls of 30 otoliths": Case(1, Protocol(hauls=400, most_aged=30)),
    "one otolith a bin, skew 1.5": Case(1.5, Protocol(per_bin=1)),
    "nurseries, skew 2.5": Case(nursery_skew=2.5),
    "a fifth read twice": Case(reread=0.2),
    "all read twice": Case(reread=1),
}


def one_survey(ages: int, case: Case, seed: int) -> tuple[Ground, pd.DataFrame, pd.DataFrame]:
    rng = generator(4, seed)
    ground = make_ground(rng, rng.lognormal(0, 0.6, ages), case.skew)
    if case.nursery_skew:
        ground.density[:, 0] *= rng.lognormal(0, case.nursery_skew, len(ground.density))
    fish, hauls = fish_ground(ground, case.protocol, rng)
    if not case.reread:
        return ground, misread(fish, ERROR, seed, ages), hauls
    fish = read_twice(fish, ERROR, seed, ages)
    fish["reader2"] = fish["reader2"].where(rng.random(len(fish)) < case.reread)
    return ground, fish, hauls


def _covers(table: pd.DataFrame, truth: np.ndarray) -> np.ndarray:
    return (table["lower"].le(truth) & table["upper"].ge(truth)).to_numpy()


def _accuracy_row(ages: int, name: str) -> str:
    case = CASES[name]
    how: dict[str, Any] = {"method": case.method, "ages": f"1:{ages}"}
    found = []
    warned = 0
    for seed in range(SURVEYS):
        ground, fish, hauls = one_survey(ages, case, seed)
        truth = shares(ground.numbers)
        error = None if case.reread else ERROR
        result = agecomp.expand_survey(fish, hauls, STRATA, ageing_error=error, **how)
        first = fish.drop(columns="reader2", errors="ignore").rename(columns={"reader1": "age"})
        as_read, by_likelihood = (
            agecomp.expand_survey(first, hauls, STRATA, **how, **more).table["proportion"] - truth
            for more in ({}, {"ageing_error": ERROR, "correction": "likelihood"})
        )
        errors = result.table["proportion"] - truth
        covers = [_covers(result.table, truth), _covers(result.numbers, ground.numbers)]
        squares = np.square([errors, result.table["se"], as_read, by_likelihood])
        warned += any(note.code == "catches-skewed" for note in result.notes)
        found.append([truth, *covers, *squares])
    truth, covers, holds_number, squares, variances, as_read, by_likelihood = np.mean(found, axis=0)
    common = truth >= COMMON[ages]
    return (
        f"{ages} ages, {name:28} covers {covers[common].mean():.1%} ({covers[common].min():.1%} to"
        f" {covers[common].max():.1%}), rare ages {covers[~common].mean():.1%}, numbers"
        f" {holds_number[common].mean():.1%}; SE over true"
        f" {np.sqrt(variances[common].sum() / squares[common].sum()):.2f}; squared error over as"
        f" read {squares.sum() / as_read.sum():.2f}, over likelihood"
        f" {squares.sum() / by_likelihood.sum():.2f}; skew noted in {warned / SURVEYS:.0%}"
    )


def accuracy() -> None:
    """The stabilised correction, against the first readings as read and corrected by likelihood."""
    rows = (delayed(_accuracy_row)(ages, name) for ages in COMMON for name in CASES)
    for row in Parallel(WORKERS, return_as="generator")(rows):
        print(row, flush=True)


SCAN = agecomp.RoundedNormal(0.15)
LABS = (agecomp.RoundedNormal(0.05), agecomp.RoundedNormal(0.15))
MIXTURES = ("scans, 40% also read", "big fish read, small scanned", "two laboratories")


def _aged_in_several_ways(
    name: str, fish: pd.DataFrame, seed: int, ages: int
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The fish, and the arguments that say how they were aged."""
    if name == "two laboratories":
        return read_in_two_labs(fish, LABS, seed, ages), {"error_by": "lab"}
    how = {"ageing_error": ERROR, "second_age": "scan", "second_error": SCAN}
    if name == "scans, 40% also read":
        return scanned_too(fish, ERROR, SCAN, seed, ages), how
    fish = scanned_too(fish, ERROR, SCAN, seed, ages, share_by_eye=1)
    is_big = fish["length_cm"] > fish["length_cm"].median()
    return fish.assign(age=fish["age"].where(is_big), scan=fish["scan"].where(~is_big)), how


def _mixture_row(ages: int, name: str, method: str) -> str:
    found = []
    for seed in range(SURVEYS):
        rng = generator(4, seed)
        ground = make_ground(rng, rng.lognormal(0, 0.6, ages), 1.0)
        fish, hauls = fish_ground(ground, Protocol(), rng)
        fish, how = _aged_in_several_ways(name, fish, seed, ages)
        table = agecomp.expand_survey(
            fish, hauls, STRATA, method=method, ages=f"1:{ages}", **how
        ).table
        truth = shares(ground.numbers)
        found.append([truth, _covers(table, truth), table["proportion"] - truth, table["se"]])
    truth, covers, errors, se = np.array(found).swapaxes(0, 1)
    common = truth.mean(axis=0) >= COMMON[ages]
    by_age = covers.mean(axis=0)[common]
    return (
        f"{ages} ages, {name:28} {method:6} covers {by_age.mean():.1%} ({by_age.min():.1%} to"
        f" {by_age.max():.1%}); SE over true"
        f" {np.sqrt((se[:, common] ** 2).sum() / (errors[:, common] ** 2).sum()):.2f}"
    )


def several_ways() -> None:
    """A second method beside the readers, and an error for each laboratory."""
    cases = itertools.product(COMMON, MIXTURES, ("key", "direct"))
    rows = (delayed(_mixture_row)(*case) for case in cases)
    for row in Parallel(WORKERS, return_as="generator")(rows):
        print(row, flush=True)


def _parts_row(ages: int) -> str:
    of_strata = []
    of_sexes = []
    for seed in range(SURVEYS // 2):
        ground, *tables = one_survey(ages, Case(), seed)
        how: dict[str, Any] = {"ages": f"1:{ages}", "ageing_error": ERROR}
        by_stratum = agecomp.expand_survey(*tables, STRATA, **how).by_stratum
        truth = shares(sum_rows(ground.stratum, ground.density, len(STRATA))).ravel()
        of_strata.append([truth, _covers(by_stratum, truth)])
        by_sex = agecomp.expand_survey(*tables, STRATA, sex="sex", **how).table
        truth = np.tile(shares(ground.numbers), 2)
        of_sexes.append([truth, _covers(by_sex, truth / 2)])
    figures = []
    for name, found in (("strata", of_strata), ("sexes", of_sexes)):
        truth, covers = np.mean(found, axis=0)
        common = covers[truth >= COMMON[ages]]
        figures.append(f"{name} {common.mean():.1%} ({common.min():.1%} to {common.max():.1%})")
    return f"{ages} ages: " + ", ".join(figures)


def strata_and_sexes() -> None:
    """Coverage within each stratum, and for each sex."""
    print(*Parallel(WORKERS)(map(delayed(_parts_row), COMMON)), sep="\n")


def _replay_row(ages: int, otoliths: int) -> str:
    how: dict[str, Any] = {"ages": f"1:{ages}", "bin_width": 5, "ageing_error": ERROR}
    real = []
    for seed in range(SURVEYS):
        ground, *tables = one_survey(ages, Case(protocol=Protocol(most_aged=otoliths)), seed)
        truth = shares(ground.numbers)
        errors = agecomp.expand_survey(*tables, STRATA, **how).table["proportion"] - truth
        real.append([truth, errors**2])
    replayed = []
    for seed in range(SURVEYS // 4):
        _, *tables = one_survey(ages, Case(), seed)
        table = agecomp.replay(*tables, STRATA, per_haul=otoliths, replicates=200, **how).table
        replayed.append((table["cv"] * table["proportion"]) ** 2)
    truth, squares = np.mean(real, axis=0)
    ratios = np.sqrt(np.mean(replayed, axis=0) / squares)[truth >= COMMON[ages]]
    return f"{ages} ages, {otoliths} a haul: {ratios.min():.2f} to {ratios.max():.2f}"


def replays() -> None:
    """The replayed error of each common age, over that of surveys that really age so many."""
    rows = (delayed(_replay_row)(ages, otoliths) for ages in COMMON for otoliths in (8, 4, 2))
    print(*Parallel(WORKERS)(rows), sep="\n")


if __name__ == "__main__":
    run_parts(accuracy, several_ways, strata_and_sexes, replays)
