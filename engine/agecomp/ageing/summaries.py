"""What a fitted ageing error says of the readers, the fish and the rival models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.problem import ModelFit, Problem
from agecomp.arrays import Floats, Ints, shares

# In units of −2 log likelihood: a reading three SDs out, and a fish far beyond its like.
ODD_READING = 9.0
ODD_FISH = 15.0


def reader_names(problem: Problem, fitted: ModelFit) -> dict[tuple[int, int], str]:
    readers, conditions = problem.panel.readers, problem.panel.condition_names
    return {
        (r, c): readers[r] + (f" ({conditions[c]})" if conditions[c] != "" else "")
        for r, c in fitted.readers.of
    }


def matrices(problem: Problem, fitted: ModelFit) -> dict[str, Floats]:
    names = reader_names(problem, fitted)
    return {
        names[key]: shares(np.exp(term.at(fitted.fit.theta).logs.T))
        for key, term in fitted.readers.of.items()
    }


def workloads(problem: Problem, fitted: ModelFit) -> list[float]:
    """The number of readings behind each of the matrices."""
    panel = problem.panel
    return [
        float(panel.counts @ ((panel.readings[:, reader] >= 0) & (panel.conditions == condition)))
        for reader, condition in fitted.readers.of
    ]


def moments(ages: Ints, matrix: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of a reading at each true age."""
    mean = matrix @ ages
    return mean, (matrix * (ages - mean[..., None]) ** 2).sum(axis=-1)


def variance_split(ages: Ints, by_reader: Sequence[Floats]) -> pd.DataFrame:
    """The variance of a reading by a random reader, within and among readers (eq. 3.9)."""
    means, variances = moments(ages, np.array(by_reader))
    within, among = variances.mean(axis=0), means.var(axis=0)
    return pd.DataFrame({"age": ages, "within": within, "among": among, "total": within + among})


def spread(problem: Problem, fitted: ModelFit) -> pd.DataFrame:
    """SD and bias by reader and age. A rounded normal's are those before rounding."""
    ages, theta, tables = problem.panel.ages, fitted.fit.theta, []
    names, by_reader = reader_names(problem, fitted), matrices(problem, fitted)
    rounded = isinstance(fitted.model, ReaderModel) and fitted.model.name == "rounded-normal"
    for key, term in fitted.readers.of.items():
        mean, variance = moments(ages, by_reader[names[key]])
        mean, sd = (c.values(theta) for c in term.curves) if rounded else (mean, variance**0.5)
        tables.append(
            pd.DataFrame({"reader": names[key], "age": ages, "sd": sd, "bias": mean - ages})
        )
    return pd.concat(tables, ignore_index=True)


def fish_table(problem: Problem, fitted: ModelFit, best: Ints) -> pd.DataFrame:
    """Each fish's likeliest age (questions 1 and 4), and its contributions (eqs 2.2 to 2.6)."""
    panel, fish = problem.panel, problem.fish
    worst, excess = np.zeros(len(best)), np.zeros(len(best))
    for (reader, condition), term in fitted.readers.of.items():
        logs = term.at(fitted.fit.theta).logs
        read = (panel.readings[:, reader] >= 0) & (panel.conditions == condition)
        own = -2 * logs[panel.readings[:, reader], best]
        worst = np.maximum(worst, own * read)
        excess = np.maximum(excess, (own + 2 * logs.max(axis=0)[best]) * read)
    chances, logs = fitted.fit.model.posteriors(fitted.fit.optimum.x)
    ages = np.sort(np.where(panel.readings < 0, np.nan, panel.readings), axis=1)
    times = (panel.readings >= 0).sum(axis=1)
    # The sum of all differences between readings, from their ranks.
    disparity = np.nansum(ages * (2 * np.arange(ages.shape[1]) + 1 - times[:, None]), axis=1)
    outlier = (excess > ODD_READING) | (_far_out(-2 * logs, times, panel.counts) & (disparity > 0))
    by_pattern = {
        "likeliest_age": panel.ages[best],
        "probability": chances[np.arange(len(best)), best],
        "discrepancy": np.nanmax(np.abs(ages - best[:, None]), axis=1),
        "worst_reading": worst,
        "contribution": -2 * logs,
        "disparity": disparity,
        "outlier": outlier,
    }
    readings = {
        name: pd.arrays.IntegerArray(column.astype(np.int64), column < 0)
        for name, column in zip(fish.readers, fish.readings.T, strict=True)
    }
    by_row = {name: values[problem.index] for name, values in by_pattern.items()}
    return pd.DataFrame({**readings, "row": fish.sheet.rows, "count": fish.count, **by_row})


def _far_out(values: Floats, times: Ints, counts: Floats) -> np.ndarray:
    """Beyond Tukey's far fence, among fish that were read as often."""
    far = np.zeros(len(values), bool)
    for number in np.unique(times):
        same = times == number
        low, high = np.quantile(
            values[same], [0.25, 0.75], weights=counts[same], method="inverted_cdf"
        )
        far[same] = values[same] > high + max(3 * (high - low), ODD_FISH)
    return far


def nearest_simpler(model: object, fits: Sequence[ModelFit]) -> ModelFit | None:
    """The best of the fits that this model contains."""
    inside = [
        fit
        for fit in fits
        if isinstance(model, ReaderModel)
        and isinstance(fit.model, ReaderModel)
        and fit.model != model
        and model.contains(fit.model)
    ]
    return max(inside, key=lambda fit: fit.fit.log_likelihood, default=None)


def model_table(fits: Sequence[ModelFit]) -> pd.DataFrame:
    """AIC, and the likelihood-ratio test of each model against the best that it contains."""
    rows = []
    for fitted in fits:
        simpler, p = nearest_simpler(fitted.model, fits), np.nan
        if simpler and fitted.parameter_count > simpler.parameter_count:
            gain = max(2 * (fitted.fit.log_likelihood - simpler.fit.log_likelihood), 0.0)
            p = float(chdtrc(fitted.parameter_count - simpler.parameter_count, gain))
        rows.append(
            {
                "model": fitted.label,
                "parameters": fitted.parameter_count,
                "log_likelihood": fitted.fit.log_likelihood,
                "aic": fitted.aic,
                "delta_aic": fitted.aic - min(fit.aic for fit in fits),
                "converged": fitted.fit.optimum.converged,
                "tested_against": simpler.label if simpler else "",
                "p": p,
            }
        )
    return pd.DataFrame(rows).sort_values("aic", ignore_index=True)
