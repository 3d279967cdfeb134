"""Ageing error: recovery and coverage by simulation, convergence, and speed."""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from common import PUBLISHED, ROOT, WORKERS, peak_megabytes, reference, run_parts, seconds

import numpy as np
import pandas as pd
from scipy import optimize, special

import agecomp
from agecomp.examples import simulate_readings
from agecomp.replicates import draw_from_rows, replicate

sys.path.append(str(ROOT / "tests"))
from richards import CASES, OFFSET_NAMES, peers_model, readers_of


class Recovered(NamedTuple):
    """What one simulated sample gives back."""

    lower: np.ndarray
    upper: np.ndarray
    parameters: dict[str, float]
    converged: bool


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """The result of one run, and its processor time."""
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def _fit_once(case: int, truth: np.ndarray, size: int, rng: np.random.Generator) -> Recovered:
    row = CASES.loc[case]
    constraints = {"alpha": 0, "gamma": 1}
    fixed = {name: row[name] for name, value in constraints.items() if row[name] == value}
    exact_to = 2 if row["model"] == "reader-effects" else None
    model = agecomp.ReaderModel(row["model"], fixed, exact_to)
    readings = simulate_readings(truth, readers_of(case), size, rng)
    fit = agecomp.fit_readers(readings, model, ages="2:17", method="likelihood")
    return Recovered(
        fit.table["lower"].to_numpy(),
        fit.table["upper"].to_numpy(),
        dict(fit.parameters),
        bool(fit.converged),
    )


def recovery() -> None:
    """1,000 samples of 500 pollock and six readers, from Richards' Tables 5, 6 and 9."""
    for case in (9, 14):
        percentages = pd.read_csv(PUBLISHED / "richards_table_6.csv")[f"case_{case}"].to_numpy()
        truth = percentages / percentages.sum()
        fits = list(replicate(partial(_fit_once, case, truth, 500), 1000, 1, WORKERS))
        coverage = np.mean([(fit.lower <= truth) & (truth <= fit.upper) for fit in fits], axis=0)
        converged = np.mean([fit.converged for fit in fits])
        print(f"case {case}: {converged:.1%} converged; coverage", end=" ")
        for name, ages in (("over 5%", truth > 0.05), ("rare", truth <= 0.05)):
            print(f"{name} {coverage[ages].min():.1%} to {coverage[ages].max():.1%}", end="; ")
        true = CASES.loc[case].rename(OFFSET_NAMES)
        means = pd.DataFrame([fit.parameters for fit in fits]).mean()
        print("\n", pd.DataFrame({"true": true[means.index], "mean": means.round(3)}).T.to_string())


STRONG_YEAR_STOCK = agecomp.Stock.from_curves(
    first_age=1,
    last_age=12,
    linf=100,
    k=0.15,
    t0=-0.5,
    mortality=0.3,
    selected_age=3,
    strong_age=6,
    strength=4,
)
STRONG_ROW = 5  # Age 6.


def _strong_year(rng: np.random.Generator) -> list[np.ndarray]:
    """Each estimator's proportion and limits at the strong age, in one sample."""
    design = agecomp.Design(1000, 5000, readers=2)
    seed = int(rng.integers(2**31))
    error = agecomp.RoundedNormal(0.1)
    fish = agecomp.simulate_fish(STRONG_YEAR_STOCK, design, error, seed=seed).round()
    fits = [
        agecomp.estimate(agecomp.read_fish(fish, readers=["reader1"]), ages="1:12+"),
        agecomp.estimate(fish, ages="1:12+", bootstrap=60, seed=seed),
        agecomp.estimate(fish, "unknown-growth", ages="1:12+", intervals="wilson"),
    ]
    return [fit.table[["proportion", "lower", "upper"]].to_numpy()[STRONG_ROW] for fit in fits]


def strong_year_class() -> None:
    """400 samples with age 6 four times as strong; two readers with an unknown CV of 10%."""
    draws = np.array(list(replicate(_strong_year, 400, 1, WORKERS)))  # Samples × estimators × 3.
    truth = STRONG_YEAR_STOCK.proportions[STRONG_ROW]
    for position, name in enumerate(("plain key", "corrected key", "joint fit")):
        found, lower, upper = draws[:, position].T
        coverage = ((lower <= truth) & (truth <= upper)).mean()
        print(f"{name}: bias {found.mean() / truth - 1:+.1%}, coverage {coverage:.1%}")


def convergence() -> None:
    """Every real file, untrimmed, with no model named: all the candidates, and intervals."""
    paths = [*reference("data").glob("reads_*"), *reference("reference/peers/data").glob("reads_*")]
    for path in sorted(paths):
        fit, taken = _timed(partial(agecomp.fit_readers, path))
        converged = fit.models["converged"]
        print(
            f"{path.name:38} {taken:5.1f} s, {converged.sum()} of {len(converged)} converge;"
            f" {fit.model}, gradient {fit.gradient:.0e}"
        )


def peer_cases() -> None:
    """AgeingError's own cases: our SD over its where an age has 20 fish."""
    for path in sorted(reference("reference/peers/expected").glob("ageingerror_*")):
        theirs = json.loads(path.read_text())
        spec = theirs["spec"]
        fish = agecomp.read_readings(path.parents[1] / theirs["data"])
        ages = f"0:{spec['max_age']}"
        fit = agecomp.fit_readers(fish, peers_model(spec), ages=ages, intervals="wilson")
        enough = fit.fish_counts @ np.array(theirs["age_proportions"]) >= 20
        by_reader = fit.spread.pivot(index="reader", columns="age", values="sd")
        sds = by_reader.loc[theirs["reader_columns"]].to_numpy()
        gap = np.abs(sds / theirs["sd_at_age"] - 1)[:, enough].max(initial=0)
        name = theirs["case"].removeprefix("ageingerror_")
        print(
            f"{name:26} (theirs converged: {theirs['convergence']['converged']}) SD within"
            f" {gap:.1%} at {enough.sum()} ages"
        )


def _plain_fit(readings: np.ndarray) -> float:
    """The highest log-likelihood of a constant CV, by the method that one would write first."""
    ages = np.arange(61)
    edges = np.concatenate([[-np.inf], ages[1:] - 0.5, [np.inf]])

    def loss(values: np.ndarray) -> float:
        sds = np.exp(values[0]) * np.maximum(ages, 1)
        proportions = special.softmax(values[1:])
        chances = np.diff(special.ndtr((edges[:, None] - ages) / sds), axis=0)
        return -np.log(chances[readings].prod(axis=1) @ proportions + 1e-300).sum()

    as_read = np.bincount(readings.ravel(), minlength=len(ages)) + 0.5
    start = np.append(np.log(0.15), np.log(as_read))
    return -optimize.minimize(loss, start, method="L-BFGS-B").fun


def speed() -> None:
    """reads_sim10k.csv, against each fish's likelihood under L-BFGS-B with numerical gradients."""
    path = reference("reference/peers/data/reads_sim10k.csv")
    log_likelihood, baseline = _timed(partial(_plain_fit, pd.read_csv(path).to_numpy()))
    print(f"baseline {baseline:.1f} s, log-likelihood {log_likelihood:.2f}")
    for method in ("stabilised", "likelihood"):
        work = partial(agecomp.fit_readers, path, "rounded-normal", method=method)
        taken = seconds(work)
        print(
            f"ours, true ages by {method}: {taken:.2f} s, log-likelihood"
            f" {work().log_likelihood:.2f}; {baseline / taken:.0f} times the baseline"
        )


def scale() -> None:
    """200,000 fish with ages to 100, and four readers."""
    rng = np.random.default_rng(0)
    ages = np.arange(101)
    true_ages = rng.choice(len(ages), 200_000, p=special.softmax(-0.04 * ages))
    chances = agecomp.RoundedNormal(0.1).matrix(ages)[true_ages]
    readings = {f"reader{number}": draw_from_rows(chances, rng) for number in range(4)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "reads.csv"
        pd.DataFrame(readings).to_csv(path, index=False)
        print(f"{peak_megabytes('readers', path, '--model', 'rounded-normal'):.0f} MB")


if __name__ == "__main__":
    run_parts(recovery, strong_year_class, convergence, peer_cases, speed, scale)
