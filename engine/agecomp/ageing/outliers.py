"""How well a fit explains each fish: Richards' informal residuals, and the outliers among them.

Readings and true ages are positions in the range of ages, which leaves their differences in years.
"""

import numpy as np
import pandas as pd

from agecomp.ageing.problem import ModelFit, Problem
from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints

# In units of −2 log likelihood: a reading three SDs out, and a fish far beyond its like.
ODD_READING = 9.0
ODD_FISH = 15.0
FALSE_ALARMS = 0.02  # The share of faultless studies in which a fish may seem beyond chance.


def reading_contribution(log_chances: Floats, readings: Ints, true_ages: Ints) -> Floats:
    """How surprising each reading is at the fish's likeliest age (Richards et al. 1992, eq. 2.2).

    `log_chances` is one reader's read ages × true ages.
    """
    return -2 * log_chances[readings, true_ages]


def discrepancy(readings: Floats, true_ages: Ints) -> Floats:
    """Patterns × readers: years from the likeliest age (Richards et al. 1992, eq. 2.3)."""
    return np.abs(readings - true_ages[:, None])


def fish_contribution(log_likelihoods: Floats) -> Floats:
    """How surprising a fish's readings are, whatever its age (Richards et al. 1992, eq. 2.5)."""
    return -2 * log_likelihoods


def disparity(readings: Floats) -> Floats:
    """The sum of the differences between a fish's readings (Richards et al. 1992, eq. 2.6).

    `readings` is patterns × readers, with NaN for none. Once they are in order, each is added for
    every reading below it and taken away for every one above, so no pair need be formed.
    """
    in_order = np.sort(readings, axis=1)
    times_read = (~np.isnan(readings)).sum(axis=1)
    below = np.arange(readings.shape[1])
    above = times_read[:, None] - 1 - below
    return np.nansum(in_order * (below - above), axis=1)


def fish_table(problem: Problem, fitted: ModelFit, likeliest: Ints) -> pd.DataFrame:
    """Each row of the file with its likeliest age, and how surprising its readings are."""
    fish = problem.fish
    columns: dict[str, object] = {}
    for reader, ages in zip(fish.readers, fish.readings.T, strict=True):
        columns[reader] = pd.arrays.IntegerArray(ages.astype(np.int64), ages == NOT_READ)
    columns["row"] = fish.sheet.rows
    columns["count"] = fish.count
    for name, by_pattern in _pattern_columns(problem, fitted, likeliest).items():
        columns[name] = by_pattern[problem.index]
    return pd.DataFrame(columns)


def any_beyond_chance(fish: pd.DataFrame) -> bool:
    """Whether an outlier in `fish_table` has a reading too unlikely for a study of this size."""
    least_chance = FALSE_ALARMS / fish["count"].to_numpy().sum()
    worst_readings = fish["worst_reading"].to_numpy()[fish["outlier"].to_numpy()]
    return bool((worst_readings > -2 * np.log(least_chance)).any())


def modal_ages(readings: Floats) -> Floats:
    """Each pattern's commonest reading. It is NaN unless two readers gave it, and no other ties."""
    votes = (readings[:, :, None] == readings[:, None, :]).sum(axis=2)
    most = votes.max(axis=1)
    is_clear = (most > 1) & ((votes == most[:, None]).sum(axis=1) == most)
    return np.where(is_clear, readings[np.arange(len(readings)), votes.argmax(axis=1)], np.nan)


def _pattern_columns(problem: Problem, fitted: ModelFit, likeliest: Ints) -> dict[str, Floats]:
    patterns = problem.patterns
    readings = np.where(patterns.was_read, patterns.readings, np.nan)
    age_chances, log_likelihoods = fitted.fit.posteriors
    contributions = fish_contribution(log_likelihoods)
    disparities = disparity(readings)
    worst, worst_excess = _worst_readings(problem, fitted, likeliest)
    far_out = _far_out(contributions, patterns.was_read.sum(axis=1), patterns.counts)
    return {
        "likeliest_age": patterns.ages[likeliest],
        "probability": age_chances[np.arange(len(likeliest)), likeliest],
        "discrepancy": np.nanmax(discrepancy(readings, likeliest), axis=1),
        "worst_reading": worst,
        "contribution": contributions,
        "disparity": disparities,
        # A fish whose readers agree is surprising only for its rare age, which is no error.
        "outlier": (worst_excess > ODD_READING) | (far_out & (disparities > 0)),
        "modal_age": patterns.ages[0] + modal_ages(readings),
        "mean_age": patterns.ages[0] + np.floor(np.nanmean(readings, axis=1) + 0.5),
    }


def _worst_readings(problem: Problem, fitted: ModelFit, likeliest: Ints) -> tuple[Floats, Floats]:
    """Each pattern's largest contribution, and its largest excess over the likeliest reading's."""
    patterns = problem.patterns
    worst = np.zeros(len(likeliest))
    worst_excess = np.zeros(len(likeliest))
    for (reader, condition), term in fitted.readers.of.items():
        logs = term.logs_at(fitted.fit.theta)
        contributions = reading_contribution(logs, patterns.readings[:, reader], likeliest)
        least_possible = reading_contribution(logs, logs.argmax(axis=0)[likeliest], likeliest)
        read = patterns.read_by(reader, condition)
        worst = np.maximum(worst, np.where(read, contributions, 0.0))
        worst_excess = np.maximum(worst_excess, np.where(read, contributions - least_possible, 0.0))
    return worst, worst_excess


def _far_out(contributions: Floats, times_read: Ints, counts: Floats) -> Flags:
    """Beyond Tukey's far fence, among fish that were read as often."""
    far = np.zeros(len(contributions), bool)
    for times in np.unique(times_read):
        alike = times_read == times
        lower, upper = np.quantile(
            contributions[alike], [0.25, 0.75], weights=counts[alike], method="inverted_cdf"
        )
        far[alike] = contributions[alike] > upper + max(3 * (upper - lower), ODD_FISH)
    return far
