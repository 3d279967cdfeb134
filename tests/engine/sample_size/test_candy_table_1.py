"""Table 1 of Candy (2008): the accuracy of four methods under simulation model 1.

Both the paper's figures and ours carry the error of a simulation. Ours is measured by redrawing
whole replicates, since the years of one share a prediction. The paper's is the same, scaled to its
100 replicates. A figure must lie within 3.5 standard errors of the difference, which chance alone
would break in one of the 39 figures about one time in 50.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from agecomp.arrays import shares
from agecomp.replicates import generator
from agecomp.sample_size.between_years import mcallister_ianelli
from agecomp.sample_size.class_scatter import dunn, gamma_glm
from agecomp.sample_size.dirichlet import best_log_omega, distinct_counts, independent_fish
from agecomp.sample_size.haul_model import CANDY_MODELS
from agecomp.sample_size.simulate import draw_years
from support import published

SEED = 1
REPLICATES = 50
PAPERS_REPLICATES = 100
STANDARD_ERRORS = 3.5

PAPER = published("candy_table_1").set_index(["method", "fish_per_haul"])
BEST_TO_WORST = ["profile", "gamma-glm", "dunn", "mcallister-ianelli"]
Q1, MEAN, Q3, SD, RELATIVE_MSE = PAPER.columns

# These 20 of the 60 figures lie 3 or more standard errors from a run of 600 replicates. The first
# looks like a misprint: the paper has 0.061, but 0.013 in the two rows below it, whose errors are
# as large. In the rest ours are higher. docs/validation.md says by how much.
NOT_REPRODUCED = {
    ("profile", 50): [RELATIVE_MSE],
    ("dunn", 50): [Q1, MEAN, Q3, SD],
    ("dunn", 100): [Q1, MEAN, Q3, RELATIVE_MSE],
    ("dunn", 150): [Q1, MEAN, Q3],
    ("gamma-glm", 50): [Q1, MEAN, Q3, SD],
    ("gamma-glm", 100): [Q1, MEAN, Q3],
    ("gamma-glm", 150): [Q3],
}
# One more is in doubt: 2.4 standard errors from that run, but 4.2 from the run here.
NOT_ASSERTED = {**NOT_REPRODUCED, ("mcallister-ianelli", 50): [Q1]}


@cache
def study(fish_per_haul):
    """The true size and each method's, as replicates × years."""
    sizes = {name: [] for name in ["true", *BEST_TO_WORST]}
    model = replace(CANDY_MODELS[1], fish_per_haul=fish_per_haul)
    for replicate in range(REPLICATES):
        years = list(draw_years(model, "length", generator(SEED, replicate)))
        observed = shares([year.counts.sum(axis=0) for year in years])
        for (counts, true_size), proportions in zip(years, observed, strict=True):
            omega = np.exp(best_log_omega(distinct_counts(counts)))
            by_year = mcallister_ianelli(proportions, observed.mean(axis=0))
            sizes["true"].append(true_size)
            sizes["profile"].append(independent_fish(counts.sum(axis=1), omega))
            sizes["gamma-glm"].append(gamma_glm(counts).value)
            sizes["dunn"].append(dunn(counts).value)
            sizes["mcallister-ianelli"].append(by_year.value)
    return {name: np.reshape(values, (REPLICATES, -1)) for name, values in sizes.items()}


def accuracy(estimates, truth):
    errors = 100 * (estimates / truth - 1)
    first_quartile, third_quartile = np.quantile(errors, [0.25, 0.75])
    relative_mse = ((estimates - truth) ** 2).mean() / truth.var(ddof=1)
    return [first_quartile, errors.mean(), third_quartile, errors.std(), relative_mse]


def our_row(method, fish_per_haul):
    """Our figures for a row of the table, and how far each may lie from the paper's."""
    estimates = study(fish_per_haul)[method]
    truth = study(fish_per_haul)["true"]
    redraws = np.random.default_rng(0).integers(REPLICATES, size=(200, REPLICATES))
    our_se = np.std([accuracy(estimates[rows], truth[rows]) for rows in redraws], axis=0, ddof=1)
    se_of_difference = our_se * np.sqrt(1 + REPLICATES / PAPERS_REPLICATES)
    row = {"ours": accuracy(estimates, truth), "tolerance": STANDARD_ERRORS * se_of_difference}
    return pd.DataFrame(row, index=PAPER.columns)


@pytest.mark.parametrize(("method", "fish_per_haul"), PAPER.index)
def test_the_figures_match_within_the_error_of_the_simulations(method, fish_per_haul):
    row = our_row(method, fish_per_haul).assign(paper=PAPER.loc[method, fish_per_haul])
    row = row.drop(NOT_ASSERTED.get((method, fish_per_haul), []))
    assert ((row["ours"] - row["paper"]).abs() < row["tolerance"]).all(), row


def test_the_misprinted_figure_matches_the_row_below_it():
    ours, tolerance = our_row("profile", 50).loc[RELATIVE_MSE]
    assert ours == pytest.approx(PAPER.loc[("profile", 100), RELATIVE_MSE], abs=tolerance)


@pytest.mark.parametrize("fish_per_haul", [50, 100, 150])
@pytest.mark.parametrize("figure", [MEAN, SD, RELATIVE_MSE])
def test_the_methods_rank_as_in_the_paper(figure, fish_per_haul):
    sizes = study(fish_per_haul)
    column = PAPER.columns.get_loc(figure)
    ours = [accuracy(sizes[method], sizes["true"])[column] for method in BEST_TO_WORST]
    assert ours[0] > 0
    assert ours == sorted(ours)
