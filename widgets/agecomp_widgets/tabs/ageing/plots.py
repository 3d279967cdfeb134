"""The charts of the Ageing error tab, after Figures 1 to 6 of Richards et al. (1992)."""

import numpy as np
import pandas as pd

from agecomp.ageing.agreement import Agreement
from agecomp.ageing.figures import DataSet
from agecomp.ageing.readers import ReaderFit
from agecomp_widgets.charts.plot import (
    BLUE,
    CHANCE_BAR,
    LOOKS,
    PINK,
    RED,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    dodge,
    heat,
    nth_look,
    rule,
)

MOST_READERS = 14
MOST_FISH_POINTS = 1500
VARIANCE_SCALE = 10_000
TRUE_AGE = "True age (years)"
NAIVE_LOOK = Look("Naive: each fish's likeliest age", PINK, "triangle")


def ages_plot(shown: DataSet, true_ages: pd.Series | None) -> Plot:
    """Figure 6."""
    table = shown.table
    ages, axis = age_axis(table["age"].tolist())
    series = []
    if true_ages is not None:
        look = Look("True, in this sample", LOOKS["true"].color)
        true = shown.true_proportions(true_ages)
        series.append(Series("bars", look, ages, true))
    series += [
        Series("points", LOOKS["as_read"], dodge(ages, 0, 3), table["observed"]),
        Series("points", NAIVE_LOOK, dodge(ages, 1, 3), table["naive"]),
        Series(
            "points",
            LOOKS["corrected"],
            dodge(ages, 2, 3),
            table["proportion"],
            low=table["lower"],
            high=table["upper"],
        ),
    ]
    return Plot(
        "ages",
        "Ages as read and corrected",
        "Misreading moves fish from strong ages to weak ones. Whiskers are 95% intervals.",
        axis,
        Axis("Share of fish", percent=True),
        series,
        shape="wide",
    )


def matrix_plot(fit: ReaderFit) -> Plot:
    """Figure 2, as one picture."""
    matrix = fit.matrix
    ages = matrix.index.to_numpy()
    return Plot(
        "matrix",
        "Classification matrix",
        "The chance of each reading, by a random reader: darker is likelier.",
        _fitted_ages_axis(fit, TRUE_AGE),
        _fitted_ages_axis(fit, "Age as read"),
        [heat(ages, ages, matrix.to_numpy(), "True age {}, read as {}: {:.0%}".format)],
        colour_bar=CHANCE_BAR,
    )


def age_bias_plot(fit: ReaderFit, agreed: Agreement) -> Plot:
    """Figure 1."""
    axis = _fitted_ages_axis(fit, "Mean of the readings (years)")
    readers = _by_reader(agreed.age_bias)
    series = [rule(axis.span, 0)]
    for position, (reader, rows) in enumerate(readers):
        points = Series(
            "points",
            nth_look(reader, position),
            dodge(rows["age"].to_numpy(), position, len(readers)),
            rows["difference"],
            low=rows["difference"] - rows["se"],
            high=rows["difference"] + rows["se"],
            weight=0.7,
        )
        series.append(points)
    return Plot(
        "age-bias",
        "Age-bias plot",
        "Each reader against the mean of all, ± 1 standard error.",
        axis,
        Axis("Years above the mean"),
        series,
    )


def sd_plot(fit: ReaderFit) -> Plot:
    return Plot(
        "sd",
        "Fitted SD of a reading",
        "Readers who share parameters share a line.",
        _fitted_ages_axis(fit, TRUE_AGE),
        Axis("SD (years)"),
        _reader_curves(fit, "sd"),
    )


def bias_plot(fit: ReaderFit) -> Plot:
    return Plot(
        "bias",
        "Fitted bias of each reader",
        "The end ages can be misread in one direction only.",
        _fitted_ages_axis(fit, TRUE_AGE),
        Axis("Bias (years)"),
        _reader_curves(fit, "bias"),
    )


def surprising_fish_plot(fit: ReaderFit) -> Plot:
    """Figure 4."""
    return Plot(
        "fish",
        "How surprising each fish is",
        "Point at one for its row in the file.",
        Axis("Sum of differences between readings"),
        Axis("−2 log likelihood"),
        _fish_points(fit, "disparity", "contribution"),
    )


def surprising_readings_plot(fit: ReaderFit) -> Plot:
    """Figure 3."""
    return Plot(
        "readings",
        "How surprising its worst reading is",
        "Point at one for its row in the file.",
        Axis("Years from the fish's likeliest age"),
        Axis("−2 log likelihood"),
        _fish_points(fit, "discrepancy", "worst_reading"),
    )


def variance_plot(shown: DataSet) -> Plot:
    """Figure 5."""
    exact = Series(
        "line",
        Look("If ages were exact", RED),
        np.array([0, shown.one_fish_variance.max()]),
        np.array([0, shown.exact_variance.max()]) * VARIANCE_SCALE,
        dash="dashed",
    )
    fitted = Series(
        "points",
        Look("Each age", BLUE),
        shown.one_fish_variance,
        shown.fitted_variance * VARIANCE_SCALE,
        tips=[f"Age {age}" for age in shown.table["age"]],
    )
    return Plot(
        "variance",
        "What the error costs in precision",
        "Points above the line need more fish for the same precision.",
        Axis("p(1 − p)"),
        Axis(f"Variance × {VARIANCE_SCALE:,}"),
        [exact, fitted],
        shape="wide",
    )


def _fitted_ages_axis(fit: ReaderFit, label: str) -> Axis:
    """Over every age that was fitted, even if the table pools some."""
    _, axis = age_axis(fit.variance["age"].tolist(), label)
    return axis


def _by_reader(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return list(table.groupby("reader", sort=False))[:MOST_READERS]


def _reader_curves(fit: ReaderFit, column: str) -> list[Series]:
    return [
        Series("curve", nth_look(reader, position), rows["age"], rows[column], weight=0.7)
        for position, (reader, rows) in enumerate(_by_reader(fit.spread))
    ]


def _fish_points(fit: ReaderFit, across: str, up: str) -> list[Series]:
    """One point stands for all the fish that would hide each other, and the highest are kept."""
    fish = fit.fish.round({up: 1}).drop_duplicates([across, up, "outlier"])
    fish = fish.nlargest(MOST_FISH_POINTS, up)
    kinds = [
        (Look("Usual", BLUE), fish[~fish["outlier"]]),
        (Look("Outlier", RED, "diamond"), fish[fish["outlier"]]),
    ]
    series = []
    for look, rows in kinds:
        tips = [f"Row {row}" for row in rows["row"]]
        series.append(Series("points", look, rows[across], rows[up], weight=0.7, tips=tips))
    return series
