"""What the Landings tab shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp.landings.basic import BASIC_ESTIMATOR
from agecomp.landings.estimators import LANDINGS_ESTIMATORS
from agecomp.landings.key import KEY_ESTIMATOR
from agecomp.landings.result import Landings
from agecomp.landings.summaries import effort_balance, variance_saved, variance_shares
from agecomp.landings.tables import ALL_PERIODS
from agecomp_widgets.charts.plot import (
    GREEN,
    GREY,
    ORANGE,
    Axis,
    ColourBar,
    Look,
    Plot,
    Series,
    age_axis,
    dodge,
    look_of,
    signed_bar,
    signed_heat,
)
from agecomp_widgets.panel.view import Table, View, not_there

ByEstimator = Mapping[str, pd.DataFrame]

SOURCE_LOOKS = {
    "trips": Look("Between trips", GREY),
    "lengths": Look("Lengths in a trip", GREEN),
    "ages": Look("Ages in a trip", ORANGE),
}
ABOUT_AS_PRECISE = 0.02  # A smaller share of the variance is not worth a mention.
DARKEST_IMBALANCE = 4
EFFORT_BAR = ColourBar(
    "Trips, over a fair share",
    ((-1, f"× {DARKEST_IMBALANCE}"), (0, "× 1"), (1, f"÷ {DARKEST_IMBALANCE}")),
)
LONGEST_AXIS_LABEL = 24


def landings_view(result: Landings, chosen_period: str, multiples: Mapping[str, float]) -> View:
    """One period, or their sum if the result has no such period. `multiples` go to `what_if`."""
    table = result.table[result.table["period"].astype(str) == chosen_period]
    if table.empty:
        table = result.annual
    period = table["period"].iloc[0]
    when = "all periods" if period == ALL_PERIODS else str(period)

    estimates = _by_estimator(table)
    # The key leads, unless it had no ages in this period.
    leading = estimates.get(KEY_ESTIMATOR.name, table)
    ages, axis = age_axis(leading["age"].tolist())
    planned = _by_estimator(result.what_if(**multiples))
    plots = [
        _numbers_plot(estimates, when, ages, axis),
        _cv_plot(estimates, when, ages, axis),
        _what_if_plot(planned, _by_estimator(result.what_if()), ages, axis),
        _sources_plot(planned[KEY_ESTIMATOR.name], ages, axis),
        _correlation_plot(result.correlation(leading["estimator"].iloc[0], period), ages, axis),
        _effort_plot(result.effort),
    ]
    sentence = _how_many(leading, when)
    weight_unit = result.units["mean_weight"]
    if BASIC_ESTIMATOR.name in planned:
        is_changed = any(multiple != 1 for multiple in multiples.values())
        sentence += " " + _key_against_basic(planned, is_changed)
    effort = Table("Sampling effort", result.effort, units={"landed_weight": weight_unit})
    tables = [_numbers_table(table, when, result.units), effort]
    missing = not_there("period", chosen_period, [str(period)], when)
    return View(sentence, plots, tables, [*missing, *result.notes])


def _by_estimator(table: pd.DataFrame) -> ByEstimator:
    return {str(name): rows for name, rows in table.groupby("estimator", sort=False)}


def _look(estimator: str) -> Look:
    return look_of(estimator, LANDINGS_ESTIMATORS[estimator].label)


def _how_many(estimate: pd.DataFrame, when: str) -> str:
    commonest = estimate.loc[estimate["number"].idxmax()]
    precision = "" if np.isnan(commonest["cv"]) else f" (CV {commonest['cv']:.0%})"
    total = _three_figures(estimate["number"].sum())
    return (
        f"About {total} fish were landed in {when}, the commonest being age {commonest['age']}:"
        f" {_three_figures(commonest['number'])}{precision}."
    )


def _three_figures(number: float) -> str:
    rounded = float(f"{number:.3g}")
    return f"{rounded:,.0f}"


def _key_against_basic(planned: ByEstimator, is_changed: bool) -> str:
    saved = variance_saved(planned[KEY_ESTIMATOR.name], planned[BASIC_ESTIMATOR.name])
    if abs(saved) < ABOUT_AS_PRECISE:
        verdict = "is about as precise as"
    elif saved > 0:
        verdict = f"has {saved:.0%} less variance than"
    else:
        verdict = f"has {-saved:.0%} more variance than"
    start = "With the sampling changed, the" if is_changed else "The"
    return f"{start} key {verdict} the basic estimator."


def _numbers_table(table: pd.DataFrame, when: str, units: Mapping[str, str]) -> Table:
    whole_fish = {name: table[name].round() for name in ("number", "se", "lower", "upper")}
    shown = table.drop(columns="period").assign(**whole_fish)
    units = {**dict.fromkeys(whole_fish, "fish"), **units}
    return Table(f"Numbers at age, {when}", shown, percent=["cv", "proportion"], units=units)


def _numbers_plot(estimates: ByEstimator, when: str, ages: np.ndarray, axis: Axis) -> Plot:
    series = []
    for position, (name, rows) in enumerate(estimates.items()):
        beside = dodge(ages, position, len(LANDINGS_ESTIMATORS))
        points = Series("points", _look(name), beside, rows["number"], rows["lower"], rows["upper"])
        series.append(points)
    title = f"Numbers landed at age, {when}"
    return Plot("numbers", title, "With 95% intervals.", axis, Axis("Fish landed"), series)


def _cv_curves(tables: ByEstimator, ages: np.ndarray) -> list[Series]:
    return [Series("curve", _look(name), ages, rows["cv"]) for name, rows in tables.items()]


def _cv_plot(estimates: ByEstimator, when: str, ages: np.ndarray, axis: Axis) -> Plot:
    title = f"CV at each age, {when}"
    curves = _cv_curves(estimates, ages)
    return Plot("cv", title, "Lower is better.", axis, Axis("CV", percent=True), curves)


def _what_if_plot(
    planned: ByEstimator, as_sampled: ByEstimator, ages: np.ndarray, axis: Axis
) -> Plot:
    dashed = []
    for name, rows in as_sampled.items():
        unnamed = replace(_look(name), name="")
        dashed.append(Series("line", unnamed, ages, rows["cv"], dash="dashed", weight=0.6))
    # One entry in the legend serves all the dashed lines.
    dashed[-1] = replace(dashed[-1], look=replace(dashed[-1].look, name="As sampled"))
    return Plot(
        "what-if",
        "What if the sampling changed?",
        "All periods. The key gains when many fish are measured and few aged.",
        axis,
        Axis("CV", percent=True),
        [*_cv_curves(planned, ages), *dashed],
    )


def _sources_plot(parts: pd.DataFrame, ages: np.ndarray, axis: Axis) -> Plot:
    shares = variance_shares(parts)
    tops = shares.cumsum(axis=1)
    bars = []
    for source, look in SOURCE_LOOKS.items():
        by_age = zip(ages, shares[source], strict=True)
        tips = [f"{look.name}, age {axis.text(age)}: {share:.0%}" for age, share in by_age]
        bottoms = tops[source] - shares[source]
        bars.append(Series("bars", look, ages, tops[source], bottoms, tips=tips))
    return Plot(
        "parts",
        "Sources of the key's variance",
        "Only more trips can shrink the grey part.",
        axis,
        Axis("Share of variance", (0, 1), percent=True),
        bars,
    )


def _correlation_plot(matrix: pd.DataFrame, ages: np.ndarray, axis: Axis) -> Plot:
    rows, columns = np.nonzero(matrix.notna().to_numpy())
    values = matrix.to_numpy()[rows, columns]
    tips = []
    for first, second, value in zip(ages[rows], ages[columns], values, strict=True):
        tips.append(f"Ages {axis.text(first)} and {axis.text(second)}: {value:+.2f}")
    return Plot(
        "correlation",
        "Correlation between ages",
        "Red, to +1: their errors go together. Blue, to −1: they offset.",
        axis,
        axis,
        [signed_heat(ages[rows], ages[columns], values, tips)],
        colour_bar=signed_bar("Correlation"),
    )


def _effort_plot(effort: pd.DataFrame) -> Plot:
    full_names, short_names = _place_names(effort)
    across, periods = pd.factorize(effort["period"])
    down, places = pd.factorize(short_names)
    tips = []
    for name, cell in zip(full_names, effort.itertuples(), strict=True):
        tips.append(
            f"{cell.period} {name}: {cell.landed_weight:,.0f} landed, {cell.trips} trips,"
            f" {cell.measured:,.0f} lengths, {cell.aged:,.0f} ages"
        )
    redness = -effort_balance(effort).to_numpy() / np.log(DARKEST_IMBALANCE)
    return Plot(
        "effort",
        "Sampling effort against landings",
        "Red: too few trips for the weight. Blue: too many.",
        _named_axis("Period", periods),
        _named_axis("", places),
        [signed_heat(across, down, redness, tips)],
        colour_bar=EFFORT_BAR,
    )


def _place_names(effort: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Each row's place in full, and without the labels that every row shares."""
    labels = effort.drop(columns=["period", "landed_weight", "trips", "measured", "aged"])
    if labels.columns.empty:
        everywhere = pd.Series("All", effort.index)
        return everywhere, everywhere
    full = labels.agg(" ".join, axis=1)
    varying = labels.loc[:, labels.nunique() > 1]
    if varying.columns.empty:
        return full, full
    return full, varying.agg(" ".join, axis=1)


def _named_axis(label: str, items: Sequence[object]) -> Axis:
    names = {position: str(item)[:LONGEST_AXIS_LABEL] for position, item in enumerate(items)}
    return Axis(label, (-0.5, len(items) - 0.5), whole=True, names=names)
