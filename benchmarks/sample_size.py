"""Effective sample size: the whole of Candy's study, and speed."""

import math
from dataclasses import replace
from functools import partial

from common import PUBLISHED, WORKERS, reference, run_parts, seconds

import numpy as np
import pandas as pd
from scipy import optimize

from agecomp.arrays import shares
from agecomp.replicates import replicate
from agecomp.sample_size import methods
from agecomp.sample_size.dirichlet import Likelihood, design_effect, full_fit
from agecomp.sample_size.process_error import lack_of_fit
from agecomp.sample_size.simulate import MODELS, HaulModel, draw_years

NAMES = ["profile", "mcallister-ianelli", "dunn", "gamma-glm"]


def profile(counts: np.ndarray) -> float:
    return counts.sum() / design_effect(
        counts.sum(axis=1), np.exp(Likelihood(counts).best_log_omega())
    )


def _series(model: HaulModel, rng: np.random.Generator) -> tuple[list, np.ndarray, np.ndarray]:
    years, truth = zip(*draw_years(model, "length", rng), strict=True)
    return list(years), np.array(truth), shares([counts.sum(axis=0) for counts in years])


def _sizes(model: HaulModel, rng: np.random.Generator) -> np.ndarray:
    years, truth, observed = _series(model, rng)
    return np.array(
        [
            [
                true,
                profile(counts),
                methods.mcallister_ianelli(p, observed.mean(axis=0)).value,
                methods.dunn(counts).value,
                methods.gamma_glm(counts).value,
            ]
            for counts, true, p in zip(years, truth, observed, strict=True)
        ]
    )


def _dispersions(model: HaulModel, rng: np.random.Generator) -> list[float]:
    years, _, observed = _series(model, rng)
    seen = observed.any(axis=0)
    observed, sizes = observed[:, seen], np.array([profile(counts) for counts in years])
    data = (
        observed,
        np.tile(observed.mean(axis=0), (len(years), 1)),
        sizes,
        np.arange(20.0),
        model.edges[seen],
    )
    return [lack_of_fit(*data, full=full).dispersion for full in (True, False)]


def study() -> None:
    """100 replicates of 20 years. Each pair of figures is the paper's, then ours."""
    paper = pd.read_csv(PUBLISHED / "candy_table_1.csv").set_index(["method", "fish_per_haul"])
    print("Table 1: method, fish a haul, then Q1, mean, Q3 and SD of the % error, and relative MSE")
    for size in (50, 100, 150):
        true, *found = np.vstack(
            list(
                replicate(partial(_sizes, replace(MODELS[1], fish_per_haul=size)), 100, 1, WORKERS)
            )
        ).T
        for name, values in zip(NAMES, found, strict=True):
            error = 100 * (values / true - 1)
            ours = [
                np.quantile(error, 0.25),
                error.mean(),
                np.quantile(error, 0.75),
                error.std(),
                ((values - true) ** 2).mean() / true.var(ddof=1),
            ]
            print(
                f"{name:19}{size:4}",
                *(f"{a:8.3g} {b:<8.3g}" for a, b in zip(paper.loc[name, size], ours, strict=True)),
            )
    print("Table 2: model, fish a haul, then quartiles of the dispersion, full and minimal")
    for row in pd.read_csv(PUBLISHED / "candy_table_2.csv").itertuples(index=False):
        model = replace(MODELS[row.model], fish_per_haul=row.fish_per_haul)
        ours = np.quantile(
            list(replicate(partial(_dispersions, model), 100, 1, WORKERS)),
            [0.25, 0.5, 0.75],
            axis=0,
        ).T.ravel()
        print(
            f"{row.model} {row.fish_per_haul:4}",
            *(f"{a:7.2f} {b:<6.2f}" for a, b in zip(row[2:8], ours, strict=True)),
        )


def speed() -> None:
    """The profile estimate against a plain loop under SciPy's scalar minimiser."""
    counts = next(draw_years(MODELS[1], "length", np.random.default_rng(0)))[0]
    p, rows = np.maximum(shares(counts.sum(axis=0)), 1e-8).tolist(), counts.tolist()

    def loss(log_omega: float) -> float:
        omega, total = math.exp(log_omega), 0.0
        for haul in rows:
            total += math.lgamma(omega) - math.lgamma(sum(haul) + omega)
            for count, share in zip(haul, p, strict=True):
                total += math.lgamma(count + omega * share) - math.lgamma(omega * share)
        return -total

    plain = partial(optimize.minimize_scalar, loss, bounds=(-14, 16))
    ours, theirs = (
        seconds(lambda: [profile(counts) for _ in range(20)], 11) / 20,
        seconds(plain, 11),
    )
    gap = abs(plain().x - Likelihood(counts).best_log_omega())
    print(
        f"ours {ours * 1e3:.2f} ms, the loop {theirs * 1e3:.1f} ms: {theirs / ours:.0f} times; log"
        f" ω differs by {gap:.0e}"
    )
    hauls = (
        pd.read_csv(reference("reference/peers/data/hauls_simulated.csv"))
        .iloc[:, 1:]
        .to_numpy(float)
    )
    print(f"the full fit {seconds(lambda: full_fit(hauls), 11) * 1e3:.1f} ms; dirmult 270 ms")


if __name__ == "__main__":
    run_parts(study, speed)
