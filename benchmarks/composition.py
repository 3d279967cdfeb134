"""Age composition: coverage by simulation, and speed."""

import json
import tempfile
from functools import partial
from pathlib import Path
from unittest.mock import patch

from common import WORKERS, peak_megabytes, reference, run_parts, seconds

import numpy as np
import pandas as pd

import agecomp
from agecomp.arrays import shares
from agecomp.composition.request import Request
from agecomp.design.trial import Trial
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.replicates import draw_from_rows, replicate

JAPAN = agecomp.examples.stock("sbt-japan")
TRUTH = np.array(JAPAN.proportions)
COLUMNS = ["proportion", "lower", "upper"]
CORRECTING = ("stabilised", "alk", "unknown-growth")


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
    """`draws` is samples × names × ages × `COLUMNS`."""
    is_common = truth > 0.05
    truth = truth[is_common]
    for position, name in enumerate(names):
        found, lower, upper = np.moveaxis(draws[:, position, is_common], -1, 0)
        covered = ((lower <= truth) & (truth <= upper)).mean(axis=0)
        bias = found.mean(axis=0) / truth - 1
        print(
            f"{name:28} coverage {covered.min():.1%} to {covered.max():.1%}, bias {bias.min():+.1%}"
            f" to {bias.max():+.1%}"
        )


def _alike_hauls(
    count: int, size: int, rng: np.random.Generator, error: agecomp.AgeingError | None = None
) -> agecomp.Fish:
    """So many hauls of `size` fish, with 10 aged from each."""
    hauls = np.repeat(np.arange(count), size)
    age = draw_from_rows(rng.dirichlet(12 * TRUTH, count)[hauls], rng)
    lengths = rng.normal(np.array(JAPAN.means)[age], np.array(JAPAN.sds)[age]).round()
    if error is not None:
        age = draw_from_rows(error.matrix(JAPAN.ages)[age], rng)
    read = np.where(np.arange(len(hauls)) % size < 10, age + JAPAN.ages[0], np.nan)
    return agecomp.read_fish(pd.DataFrame({"haul": hauls, "length": lengths, "age": read}))


def _clustered(rng: np.random.Generator) -> list[np.ndarray]:
    fish = _alike_hauls(60, 50, rng)
    tables = []
    for method in ("alk", "unknown-growth"):
        for haul in (None, "haul"):
            fit = agecomp.estimate(fish, method, haul=haul, ages="2:17")
            tables.append(fit.table[COLUMNS].to_numpy())
    return tables


def check_savings() -> None:
    """A check, against the same samples unrounded, fitted in full and tested for a skew."""
    cases = [
        ("sbt-japan", agecomp.Design(500, 10_000, readers=2)),
        ("sbt-japan", agecomp.Design(150, 2000, readers=2)),
        ("turbot", agecomp.Design(300, 3000)),
    ]
    for name, design in cases:
        stock = agecomp.examples.stock(name)
        check = partial(agecomp.check_design, stock, design, agecomp.RoundedNormal(0.1))
        quick = check().table
        with (
            patch.object(Trial, "_step", 0.0),
            patch.object(Request, "is_simulated", False),
            patch.object(Trial, "_may_seem_skewed", return_value=True),
        ):
            full = check().table
        common = full["proportion"] >= 0.01
        cvs = (quick["cv"] / full["cv"])[common]
        points = 100 * (quick["coverage"] - full["coverage"])[common]
        by_method = points.groupby(full["method"]).mean()
        print(
            f"{name}, {design.aged} aged: CVs {cvs.min():.3f} to {cvs.max():.3f} of the full fits';"
            f" coverage {points.min():+.1f} to {points.max():+.1f} points at single ages, and"
            f" {by_method.min():+.2f} to {by_method.max():+.2f} for a method's mean"
        )


def estimated_error() -> None:
    """A large sample whose ageing error is estimated too: the spread over the formula's CV."""
    table = agecomp.check_design(
        agecomp.examples.stock("sbt-gab"),
        agecomp.Design(4000, 8000, readers=2, reread=0.3),
        agecomp.RoundedNormal(0.12),
        estimate_error=True,
        methods=["unknown-growth"],
        replicates=200,
        workers=WORKERS,
    ).table
    spread = table["cv"] / table["formula_cv"]
    print(f"{spread.min():.2f} to {spread.max():.2f} (goal: within 0.15 of 1)")


def hauls() -> None:
    """1,000 samples of 60 alike hauls, with 50 lengths and 10 ages from each."""
    names = ["key", "key --haul", "unknown growth", "unknown growth --haul"]
    _summary(np.array(list(replicate(_clustered, 1000, 1, WORKERS))), names, TRUTH)


def _clustered_and_misread(read_cv: float, rng: np.random.Generator) -> list[np.ndarray]:
    error = agecomp.RoundedNormal(read_cv)
    fish = _alike_hauls(50, 40, rng, error)
    fits = [
        agecomp.estimate(fish, method, ageing_error=error, haul="haul", ages="2:17")
        for method in CORRECTING
    ]
    fits.append(agecomp.estimate(fish, ages="2:17"))
    return [fit.table[COLUMNS].to_numpy() for fit in fits]


def error_and_hauls() -> None:
    """1,000 samples of 50 alike hauls, with 40 lengths and 10 otoliths from each, read once."""
    names = ["stabilised", "corrected key", "unknown growth", "key, ignoring both"]
    task = partial(_clustered_and_misread, 0.08)
    _summary(np.array(list(replicate(task, 1000, 1, WORKERS))), names, TRUTH)


def _with_a_plus_group(read_cv: float, rng: np.random.Generator) -> list[float]:
    """Each method's share at age 7, over the true one."""
    cod = agecomp.examples.stock("cod-like")
    error = agecomp.RoundedNormal(read_cv)
    fish = agecomp.simulate_fish(cod, agecomp.Design(40_000, 40_000), error, seed=rng.integers(1e9))
    true = (fish.pop("true_age") == 7).mean()
    written = fish["age"].astype(int).astype(object).mask(fish["age"] >= 8, "8+")
    sample = agecomp.read_fish(fish.round().assign(age=written))
    fits = [agecomp.estimate(sample, name, ageing_error=error, bootstrap=0) for name in CORRECTING]
    return [fit.table["proportion"].iloc[-2] / true for fit in fits]


def plus_group() -> None:
    """The bias just below a plus group of 8+ in the file, over 20 samples of 40,000 cod."""
    for read_cv in (0.1, 0.15):
        ratios = np.mean(list(replicate(partial(_with_a_plus_group, read_cv), 20, 1, WORKERS)), 0)
        biases = [
            f"{name} {ratio - 1:+.1%}" for name, ratio in zip(CORRECTING, ratios, strict=True)
        ]
        print(f"CV {read_cv:.0%}:", *biases)


LATER = shares(TRUTH * np.where(np.arange(2, 18) == 4, 3, 1))


def _two_years(case: str, rng: np.random.Generator) -> list[np.ndarray]:
    seeds = rng.integers(2**31, size=3).tolist()
    later = agecomp.Stock(JAPAN.ages, LATER, JAPAN.means, JAPAN.sds)
    first = agecomp.simulate_fish(JAPAN, agecomp.Design(1500, 5000), seed=seeds[0]).assign(year=1)
    second = agecomp.simulate_fish(later, agecomp.Design(100, 3000), seed=seeds[1]).assign(year=2)
    options = {"bin_width": 5, "ages": "2:8+"}
    if case != "combined, 100 ages":
        second = second.assign(age=np.nan)
        options |= {"bootstrap": 60, "seed": seeds[2]}
    if case == "iterated":
        fit = agecomp.estimate(second[["length"]], "iterated", key=first, **options)
    else:
        fit = agecomp.estimate(pd.concat([first, second]), "combined", by="year", **options)
    return [fit.table[COLUMNS].to_numpy()[-7:]]


def inverse_keys() -> None:
    """Pairs of years: 1,500 ages in the first, and 100 or none in the second."""
    for case, pairs in (("combined, 100 ages", 400), ("iterated", 400), ("combined, no ages", 60)):
        found = np.array(list(replicate(partial(_two_years, case), pairs, 1, WORKERS)))
        _summary(found, [f"{case} ({pairs})"], np.append(LATER[:6], LATER[6:].sum()))


def _plain_em(inverse: np.ndarray, counts: np.ndarray) -> np.ndarray:
    ages = inverse.shape[1]
    proportions = np.full(ages, 1 / ages)
    length_shares = shares(counts)
    while True:
        before = proportions
        proportions = before * (length_shares / (inverse @ before) @ inverse)
        if np.abs(proportions - before).sum() < 1e-10:
            return proportions


def _iterated_key_speed() -> None:
    data = reference("reference/peers/data")
    lengths = pd.read_csv(data / "hom_length_frequencies.csv")
    aged = pd.read_csv(data / "hom_aged_sample1.csv")
    raised = shares(aged.iloc[:, 1:]) * lengths[["F1992"]].to_numpy()
    inverse = shares(raised.T).T
    counts = lengths["F1993"].to_numpy(float)

    ours = seconds(partial(mixture_proportions, inverse, counts), 21)
    theirs = seconds(partial(_plain_em, inverse, counts))
    gap = np.abs(_plain_em(inverse, counts) - mixture_proportions(inverse, counts)).max()
    print(
        f"solver {ours * 1e3:.1f} ms, EM {theirs * 1e3:.0f} ms: {theirs / ours:.0f} times; they"
        f" differ by {gap:.0e}"
    )
    key = agecomp.read_fish(aged.assign(freq=lengths["F1992"]))
    fish = agecomp.read_fish(lengths.assign(count=counts))
    whole = seconds(partial(agecomp.estimate, fish, "iterated", key=key, bin_width=1))
    print(f"with 200 bootstrap samples {whole:.2f} s")


def _mixture_speed() -> None:
    sds_by_case = {
        "lengths_ccv": "cv",
        "lengths_equal_sd": "equal",
        "subsample_ccv": "cv",
        "subsample_free_sd": "free",
        "all_aged_free_sd": "free",
    }
    peers = reference("reference/peers")
    for case, sds in sds_by_case.items():
        mixdist = json.loads((peers / "expected" / f"mixdist_pike_{case}.json").read_text())
        pike = agecomp.read_fish(peers / mixdist["data"])
        options = {"sds": sds, "ages": "1:5", "intervals": "wilson"}
        ours = seconds(partial(agecomp.estimate, pike, "unknown-growth", **options))
        print(f"pike {case}: {ours * 1e3:.0f} ms")


def speed() -> None:
    """ALKr's tight case against plain EM run to the same optimum, and mixdist's cases."""
    _iterated_key_speed()
    _mixture_speed()


def _write_fish(folder: str, measured: int) -> Path:
    path = Path(folder) / f"{measured}.csv"
    fish = agecomp.simulate_fish(JAPAN, agecomp.Design(measured // 20, measured))
    fish[["length", "age"]].round(1).to_csv(path, index=False, float_format="%g")
    return path


def scale() -> None:
    """A million measured fish, against a tenth of that."""
    with tempfile.TemporaryDirectory() as folder:
        small_file = _write_fish(folder, 100_000)
        large_file = _write_fish(folder, 1_000_000)
        for method in ("alk", "unknown-growth"):
            small = seconds(partial(agecomp.estimate, small_file, method))
            large = seconds(partial(agecomp.estimate, large_file, method))
            memory = peak_megabytes("estimate", large_file, "--method", method)
            print(
                f"{method}: {small:.2f} s and {large:.2f} s, {large / small:.1f} times;"
                f" {memory:.0f} MB"
            )


if __name__ == "__main__":
    run_parts(
        coverage,
        check_savings,
        estimated_error,
        hauls,
        error_and_hauls,
        plus_group,
        inverse_keys,
        speed,
        scale,
    )
