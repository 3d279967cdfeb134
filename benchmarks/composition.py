"""Age composition: coverage by simulation, and speed."""

import json
import tempfile
from functools import partial
from pathlib import Path

from common import WORKERS, peak_megabytes, reference, run_parts, seconds

import numpy as np
import pandas as pd

import agecomp
from agecomp.arrays import shares
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.replicates import draw_from_rows, replicate

JAPAN = agecomp.examples.stock("sbt-japan")
P = np.array(JAPAN.proportions)
COLUMNS = ["proportion", "lower", "upper"]


def coverage() -> None:
    """1,000 samples of the Japanese stock, N = 2000, exact ages, 5 cm bins for the key."""
    for aged in (500, 100):
        table = agecomp.check_design(
            JAPAN, agecomp.Design(aged, 2000), replicates=1000, workers=WORKERS
        ).table
        table["spread"] = table["cv"] / table["formula_cv"]
        groups = table.groupby([np.where(table["proportion"] > 0.05, "over 5%", "rare"), "method"])
        print(f"n = {aged}\n", groups[["coverage", "spread", "fits"]].agg(["min", "max"]).round(3))


def _summary(draws: np.ndarray, names: list[str], truth: np.ndarray) -> None:
    common = truth > 0.05
    for name, (found, lower, upper) in zip(
        names, draws.transpose(1, 3, 0, 2)[..., common], strict=True
    ):
        covered = ((lower <= truth[common]) & (truth[common] <= upper)).mean(axis=0)
        bias = found.mean(axis=0) / truth[common] - 1
        print(
            f"{name:28} coverage {covered.min():.1%} to {covered.max():.1%}, bias {bias.min():+.1%}"
            f" to {bias.max():+.1%}"
        )


def _clustered(rng: np.random.Generator) -> list[np.ndarray]:
    hauls = np.repeat(np.arange(60), 50)
    age = draw_from_rows(rng.dirichlet(12 * P, 60)[hauls], rng)
    lengths = rng.normal(np.array(JAPAN.means)[age], np.array(JAPAN.sds)[age]).round()
    read = np.where(np.arange(3000) % 50 < 10, age + 2, np.nan)
    fish = agecomp.read_fish(pd.DataFrame({"haul": hauls, "length": lengths, "age": read}))
    options = [(method, haul) for method in ("alk", "unknown-growth") for haul in (None, "haul")]
    return [
        agecomp.estimate(fish, m, haul=h, ages="2:17").table[COLUMNS].to_numpy() for m, h in options
    ]


def hauls() -> None:
    """1,000 samples of 60 alike hauls, with 50 lengths and 10 ages from each."""
    names = ["key", "key --haul", "unknown growth", "unknown growth --haul"]
    _summary(np.array(list(replicate(_clustered, 1000, 1, WORKERS))), names, P)


LATER = shares(P * np.where(np.arange(2, 18) == 4, 3, 1))


def _two_years(case: str, rng: np.random.Generator) -> list[np.ndarray]:
    seeds = rng.integers(2**31, size=3).tolist()
    later = agecomp.Stock(JAPAN.ages, LATER, JAPAN.means, JAPAN.sds)
    first = agecomp.simulate_fish(JAPAN, agecomp.Design(1500, 5000), seed=seeds[0]).assign(year=1)
    second = agecomp.simulate_fish(later, agecomp.Design(100, 3000), seed=seeds[1]).assign(year=2)
    options = {"bin_width": 5, "ages": "2:8+"}
    if case != "combined, 100 ages":
        second, options = second.assign(age=np.nan), options | {"bootstrap": 60, "seed": seeds[2]}
    fit = (
        agecomp.estimate(second[["length"]], "iterated", key=first, **options)
        if case == "iterated"
        else agecomp.estimate(pd.concat([first, second]), "combined", by="year", **options)
    )
    return [fit.table[COLUMNS].to_numpy()[-7:]]


def inverse_keys() -> None:
    """Pairs of years: 1,500 ages in the first, and 100 or none in the second."""
    for case, pairs in (("combined, 100 ages", 400), ("iterated", 400), ("combined, no ages", 60)):
        found = np.array(list(replicate(partial(_two_years, case), pairs, 1, WORKERS)))
        _summary(found, [f"{case} ({pairs})"], np.append(LATER[:6], LATER[6:].sum()))


def speed() -> None:
    """ALKr's tight case against plain EM run to the same optimum, and the peers' own times."""
    data = reference("reference/peers/data")
    lengths, aged = (
        pd.read_csv(data / f"hom_{name}.csv") for name in ("length_frequencies", "aged_sample1")
    )
    inverse = shares((shares(aged.iloc[:, 1:]) * lengths[["F1992"]].to_numpy()).T).T
    counts = lengths["F1993"].to_numpy(float)

    def plain_em() -> np.ndarray:
        p, f = np.full(16, 1 / 16), counts / counts.sum()
        while True:
            p, before = p * (f / (inverse @ p) @ inverse), p
            if np.abs(p - before).sum() < 1e-10:
                return p

    ours, theirs = seconds(lambda: mixture_proportions(inverse, counts), 21), seconds(plain_em)
    gap = np.abs(plain_em() - mixture_proportions(inverse, counts)).max()
    print(
        f"solver {ours * 1e3:.1f} ms, EM {theirs * 1e3:.0f} ms: {theirs / ours:.0f} times; they"
        f" differ by {gap:.0e}"
    )
    key, fish = (
        agecomp.read_fish(aged.assign(freq=lengths["F1992"])),
        agecomp.read_fish(lengths.assign(count=counts)),
    )
    whole = seconds(lambda: agecomp.estimate(fish, "iterated", key=key, bin_width=1))
    print(f"with 200 bootstrap samples {whole:.2f} s; ALKr, with no variance, 2.25 s")
    for case, sds in {
        "lengths_ccv": "cv",
        "lengths_equal_sd": "equal",
        "subsample_ccv": "cv",
        "subsample_free_sd": "free",
        "all_aged_free_sd": "free",
    }.items():
        mixdist = json.loads(
            reference(f"reference/peers/expected/mixdist_pike_{case}.json").read_text()
        )
        pike = agecomp.read_fish(data.parent / mixdist["data"])
        time = seconds(
            lambda f=pike, s=sds: agecomp.estimate(
                f, "unknown-growth", sds=s, ages="1:5", intervals="wilson"
            )
        )
        print(
            f"pike {case}: {time * 1e3:.0f} ms, {mixdist['timing']['cpu_s'] / time:.0f} times"
            " mixdist"
        )


def scale() -> None:
    """A million measured fish, against a tenth of that."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{size}.csv" for size in (100_000, 1_000_000)]
        for path in paths:
            design = agecomp.Design(int(path.stem) // 20, int(path.stem))
            agecomp.simulate_fish(JAPAN, design)[["length", "age"]].round(1).to_csv(
                path, index=False, float_format="%g"
            )
        for method in ("alk", "unknown-growth"):
            small, large = (
                seconds(lambda p=path, m=method: agecomp.estimate(p, m)) for path in paths
            )
            memory = peak_megabytes("estimate", paths[1], "--method", method)
            print(
                f"{method}: {small:.2f} s and {large:.2f} s, {large / small:.1f} times;"
                f" {memory:.0f} MB"
            )


def reading() -> None:
    """A clean CSV of a million rows, against pandas.read_csv."""
    fish = agecomp.simulate_fish(JAPAN, agecomp.Design(50_000, 1_000_000))[
        ["length", "age"]
    ].astype({"age": "Int64"})
    rng = np.random.default_rng(0)
    survey = fish.round().assign(
        year=rng.integers(2000, 2025, len(fish)),
        haul=rng.integers(1, 4000, len(fish)),
        sex=rng.choice(["F", "M"], len(fish)),
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, table in {
            "two columns": fish.round(1),
            "unrounded": fish,
            "two columns of whole numbers": fish.round().astype({"length": int}),
            "five columns": survey,
        }.items():
            table.to_csv(path := Path(folder) / "fish.csv", index=False)
            ours, theirs = (
                seconds(lambda p=path: agecomp.read_fish(p), 7),
                seconds(lambda p=path: pd.read_csv(p), 7),
            )
            print(f"{name}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f} times")


if __name__ == "__main__":
    run_parts(coverage, hauls, inverse_keys, speed, scale, reading)
