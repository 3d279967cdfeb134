"""Ageing error: recovery and coverage by simulation, convergence, and speed."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import PUBLISHED, ROOT, WORKERS, peak_megabytes, reference, run_parts, seconds

import numpy as np
import pandas as pd
from scipy import optimize, special

import agecomp
from agecomp.examples import simulate_readings
from agecomp.replicates import draw_from_rows, replicate

sys.path.append(str(ROOT / "tests"))
from richards import CASES, peers_model, readers_of


def _fit_once(
    case: int, truth: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, dict[str, float], bool]:
    row = CASES.loc[case]
    fixed = {name: row[name] for name, value in (("alpha", 0), ("gamma", 1)) if row[name] == value}
    model = agecomp.ReaderModel(row["model"], fixed, exact_to=2 if case > 10 else None)
    fit = agecomp.fit_readers(
        simulate_readings(truth, readers_of(case), size, rng), model, ages="2:17", intervals="auto"
    )
    return fit.table[["lower", "upper"]].to_numpy(), dict(fit.parameters), bool(fit.converged)


def recovery() -> None:
    """1,000 samples of 500 pollock and six readers, from Richards' Tables 5, 6 and 9."""
    for case in (9, 14):
        truth = pd.read_csv(PUBLISHED / "richards_table_6.csv")[f"case_{case}"].to_numpy()
        truth = truth / truth.sum()
        limits, parameters, converged = zip(
            *replicate(partial(_fit_once, case, truth, 500), 1000, 1, WORKERS), strict=True
        )
        lower, upper = np.array(limits).transpose(2, 0, 1)
        covered = ((lower <= truth) & (truth <= upper)).mean(axis=0)
        print(f"case {case}: {np.mean(converged):.1%} converged; coverage", end=" ")
        for name, ages in (("over 5%", truth > 0.05), ("rare", truth <= 0.05)):
            print(f"{name} {covered[ages].min():.1%} to {covered[ages].max():.1%}", end="; ")
        true = CASES.loc[case].rename(
            {f"r{j + 1}": f"offset[reader_{n}]" for j, n in enumerate("ABCDEF")}
        )
        means = pd.DataFrame(parameters).mean()
        print("\n", pd.DataFrame({"true": true[means.index], "mean": means.round(3)}).T.to_string())


STRONG = agecomp.Stock.from_curves(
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


def _strong_year(rng: np.random.Generator) -> list[np.ndarray]:
    design, seed = agecomp.Design(1000, 5000, readers=2), int(rng.integers(2**31))
    fish = agecomp.simulate_fish(STRONG, design, agecomp.RoundedNormal(0.1), seed=seed).round()
    fits = [
        agecomp.estimate(agecomp.read_fish(fish, readers=["reader1"]), ages="1:12+"),
        agecomp.estimate(fish, ages="1:12+", bootstrap=60, seed=seed),
        agecomp.estimate(fish, "unknown-growth", ages="1:12+", intervals="wilson"),
    ]
    return [fit.table[["proportion", "lower", "upper"]].to_numpy()[5] for fit in fits]


def strong_year_class() -> None:
    """400 samples with age 6 four times as strong; two readers with an unknown CV of 10%."""
    draws, truth = np.array(list(replicate(_strong_year, 400, 1, WORKERS))), STRONG.proportions[5]
    for name, (found, lower, upper) in zip(
        ("plain key", "corrected key", "joint fit"), draws.transpose(1, 2, 0), strict=True
    ):
        print(
            f"{name}: bias {found.mean() / truth - 1:+.1%}, coverage"
            f" {((lower <= truth) & (truth <= upper)).mean():.1%}"
        )


def convergence() -> None:
    """Every real file, untrimmed, with no model named: all the candidates, and intervals."""
    for path in sorted(
        [*reference("data").glob("reads_*"), *reference("reference/peers/data").glob("reads_*")]
    ):
        fits = []
        time = seconds(lambda p=path, f=fits: f.append(agecomp.fit_readers(p)), 1)
        models = fits[0].models
        print(
            f"{path.name:38} {time:5.1f} s, {models['converged'].sum()} of {len(models)} converge;"
            f" {fits[0].model}, gradient {fits[0].gradient:.0e}"
        )


def peer_cases() -> None:
    """AgeingError's own cases: its time and ours, and our SD over its where an age has 20 fish."""
    for path in sorted(reference("reference/peers/expected").glob("ageingerror_*")):
        theirs = json.loads(path.read_text())
        fish, spec = agecomp.read_readings(path.parents[1] / theirs["data"]), theirs["spec"]
        fit = partial(
            agecomp.fit_readers,
            fish,
            peers_model(spec),
            ages=f"0:{spec['max_age']}",
            intervals="wilson",
        )
        time, result = seconds(fit, 3), fit()
        enough = result.fish_counts @ np.array(theirs["age_proportions"]) >= 20
        sds = result.spread.pivot(index="reader", columns="age", values="sd").loc[
            theirs["reader_columns"]
        ]
        gap = np.abs(sds.to_numpy() / theirs["sd_at_age"] - 1)[:, enough].max(initial=0)
        print(
            f"{theirs['case'][12:]:26} theirs {theirs['timing']['cpu_s']:6.2f} s (converged:"
            f" {theirs['convergence']['converged']}), ours {time:.3f} s; SD within {gap:.1%} at"
            f" {enough.sum()} ages"
        )


def speed() -> None:
    """reads_sim10k.csv, against each fish's likelihood under L-BFGS-B with numerical gradients."""
    path = reference("reference/peers/data/reads_sim10k.csv")
    readings, ages = pd.read_csv(path).to_numpy(), np.arange(61)
    edges = np.concatenate([[-np.inf], ages[1:] - 0.5, [np.inf]])

    def loss(x: np.ndarray) -> float:
        chances = np.diff(
            special.ndtr((edges[:, None] - ages) / (np.exp(x[0]) * np.maximum(ages, 1))), axis=0
        )
        return -np.log(chances[readings].prod(axis=1) @ special.softmax(x[1:]) + 1e-300).sum()

    start, found = (
        np.append(np.log(0.15), np.log(np.bincount(readings.ravel(), minlength=61) + 0.5)),
        [],
    )
    baseline = seconds(lambda: found.append(optimize.minimize(loss, start, method="L-BFGS-B")), 1)
    print(f"baseline {baseline:.1f} s, log-likelihood {-found[0].fun:.2f}")
    for intervals in ("wilson", "auto"):
        fit = partial(agecomp.fit_readers, path, "rounded-normal", intervals=intervals)
        time = seconds(fit)
        print(
            f"ours, {intervals} intervals: {time:.2f} s, log-likelihood {fit().log_likelihood:.2f};"
            f" {baseline / time:.0f} times the baseline, {79 / time:.0f} times AgeingError's 79 s"
        )


def scale() -> None:
    """200,000 fish with ages to 100, and four readers."""
    rng, ages = np.random.default_rng(0), np.arange(101)
    true = rng.choice(101, 200_000, p=special.softmax(-0.04 * ages))
    matrix = agecomp.RoundedNormal(0.1).matrix(ages)
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({f"reader{j}": draw_from_rows(matrix[true], rng) for j in range(4)}).to_csv(
            path := Path(folder) / "reads.csv", index=False
        )
        print(f"{peak_megabytes('readers', path, '--model', 'rounded-normal'):.0f} MB")


if __name__ == "__main__":
    run_parts(recovery, strong_year_class, convergence, peer_cases, speed, scale)
