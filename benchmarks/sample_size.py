"""Effective sample size: the whole of Candy's study, and speed."""

import math
from dataclasses import replace
from functools import partial

from common import PUBLISHED, WORKERS, reference, run_parts, seconds

import numpy as np
import pandas as pd
from scipy import optimize

from agecomp.arrays import Floats, shares
from agecomp.replicates import replicate
from agecomp.sample_size.between_years import mcallister_ianelli
from agecomp.sample_size.class_scatter import dunn, gamma_glm
from agecomp.sample_size.dirichlet import (
    best_log_omega,
    distinct_counts,
    full_fit,
    independent_fish,
)
from agecomp.sample_size.haul_model import CANDY_MODELS, HaulModel
from agecomp.sample_size.lack_of_fit import Compositions, lack_of_fit
from agecomp.sample_size.predictions import mean_over_years
from agecomp.sample_size.simulate import draw_years

STUDY_REPLICATES = 100
STUDY_SEED = 1
STUDY_METHODS = ["profile", "mcallister-ianelli", "dunn", "gamma-glm"]


def profile_size(counts: Floats) -> float:
    """The profile estimate alone, without its limits."""
    omega = np.exp(best_log_omega(distinct_counts(counts)))
    return independent_fish(counts.sum(axis=1), omega)


def _sizes(model: HaulModel, rng: np.random.Generator) -> list[list[float]]:
    """For each year of one replicate: the true size, then each of `STUDY_METHODS`."""
    years = list(draw_years(model, "length", rng))
    observed = shares([year.counts.sum(axis=0) for year in years])
    predicted = observed.mean(axis=0)
    rows = []
    for year, proportions in zip(years, observed, strict=True):
        estimates = [
            profile_size(year.counts),
            mcallister_ianelli(proportions, predicted).value,
            dunn(year.counts).value,
            gamma_glm(year.counts).value,
        ]
        rows.append([year.true_size, *estimates])
    return rows


def _dispersions(model: HaulModel, rng: np.random.Generator) -> list[float]:
    """Of the full model and of the minimal one, for one replicate."""
    years = list(draw_years(model, "length", rng))
    observed = shares([year.counts.sum(axis=0) for year in years])
    has_fish = observed.any(axis=0)
    data = Compositions(
        observed=observed[:, has_fish],
        predicted=mean_over_years(observed[:, has_fish]),
        sizes=np.array([profile_size(year.counts) for year in years]),
        years=np.arange(len(years), dtype=float),
        classes=model.edges[has_fish],
    )
    return [lack_of_fit(data, with_trend).dispersion for with_trend in (True, False)]


def _accuracy(estimates: Floats, truth: Floats) -> list[float]:
    """The columns of Table 1."""
    errors = 100 * (estimates / truth - 1)
    first_quartile, third_quartile = np.quantile(errors, [0.25, 0.75])
    relative_mse = ((estimates - truth) ** 2).mean() / truth.var(ddof=1)
    return [first_quartile, errors.mean(), third_quartile, errors.std(), relative_mse]


def _print_table_1(replicates: int = STUDY_REPLICATES) -> None:
    paper = pd.read_csv(PUBLISHED / "candy_table_1.csv").set_index(["method", "fish_per_haul"])
    print("Table 1: method, fish a haul, then Q1, mean, Q3 and SD of the % error, and relative MSE")
    for fish_per_haul in (50, 100, 150):
        task = partial(_sizes, replace(CANDY_MODELS[1], fish_per_haul=fish_per_haul))
        sizes = np.vstack(list(replicate(task, replicates, STUDY_SEED, WORKERS)))
        for column, method in enumerate(STUDY_METHODS, start=1):
            accuracy = _accuracy(sizes[:, column], truth=sizes[:, 0])
            pairs = zip(paper.loc[method, fish_per_haul], accuracy, strict=True)
            figures = [f"{theirs:8.3g} {ours:<8.3g}" for theirs, ours in pairs]
            print(f"{method:19}{fish_per_haul:4}", *figures)


def _print_table_2() -> None:
    paper = pd.read_csv(PUBLISHED / "candy_table_2.csv").set_index(["model", "fish_per_haul"])
    print("Table 2: model, fish a haul, then quartiles of the dispersion, full and minimal")
    for (model, fish_per_haul), published in paper.drop(columns="ratio").iterrows():
        task = partial(_dispersions, replace(CANDY_MODELS[model], fish_per_haul=fish_per_haul))
        dispersions = list(replicate(task, STUDY_REPLICATES, STUDY_SEED, WORKERS))
        quartiles = np.quantile(dispersions, [0.25, 0.5, 0.75], axis=0).T.ravel()
        pairs = zip(published, quartiles, strict=True)
        figures = [f"{theirs:7.2f} {ours:<6.2f}" for theirs, ours in pairs]
        print(f"{model} {fish_per_haul:4}", *figures)


def study() -> None:
    """100 replicates of 20 years. Each pair of figures is the paper's, then ours."""
    _print_table_1()
    _print_table_2()


def _plain_log_omega(counts: Floats) -> float:
    proportions = np.maximum(shares(counts.sum(axis=0)), 1e-8).tolist()
    hauls = counts.tolist()

    def loss(log_omega: float) -> float:
        omega = math.exp(log_omega)
        total = 0.0
        for haul in hauls:
            total += math.lgamma(omega) - math.lgamma(sum(haul) + omega)
            for count, share in zip(haul, proportions, strict=True):
                total += math.lgamma(count + omega * share) - math.lgamma(omega * share)
        return -total

    return optimize.minimize_scalar(loss, bounds=(-14, 16)).x


def table_1() -> None:
    """With 600 replicates, so that our own error is small beside the paper's."""
    _print_table_1(replicates=600)


def spread_of_length() -> None:
    """Table 2's median dispersions, full and minimal, with a CV of length of 7% in place of 10%."""
    for number in (3, 4):
        task = partial(_dispersions, replace(CANDY_MODELS[number], length_cv=0.07))
        medians = np.median(list(replicate(task, STUDY_REPLICATES, STUDY_SEED, WORKERS)), axis=0)
        print(f"Model {number}:", *medians.round(1))


def speed() -> None:
    """The profile estimate against a plain loop under SciPy's scalar minimiser."""
    counts = next(draw_years(CANDY_MODELS[1], "length", np.random.default_rng(0))).counts
    ours = seconds(lambda: [profile_size(counts) for _ in range(20)], 11) / 20
    theirs = seconds(lambda: _plain_log_omega(counts), 11)
    gap = abs(_plain_log_omega(counts) - best_log_omega(distinct_counts(counts)))
    print(
        f"ours {ours * 1e3:.2f} ms, the loop {theirs * 1e3:.1f} ms: {theirs / ours:.0f} times; log"
        f" ω differs by {gap:.0e}"
    )
    table = pd.read_csv(reference("reference/peers/data/hauls_simulated.csv"))
    hauls = table.iloc[:, 1:].to_numpy(float)
    print(f"the full fit {seconds(lambda: full_fit(hauls), 11) * 1e3:.1f} ms")


if __name__ == "__main__":
    run_parts(study, table_1, spread_of_length, speed)
