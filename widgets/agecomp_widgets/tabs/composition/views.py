"""What the Age composition tab shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.result import Composition
from agecomp.intervals import mean_weighted_cv
from agecomp.notes import Note, prefixed
from agecomp.results import methods_of
from agecomp_widgets.charts.bubbles import cohort_plot
from agecomp_widgets.charts.plot import (
    BLUE,
    CHANCE_BAR,
    DARK,
    GREY,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    dodge,
    heat,
    look_of,
    rule,
)
from agecomp_widgets.panel.view import Table, View, row_with_most

NO_BOOTSTRAP = "With no bootstrap, its precision is unknown."
BAR_WIDTH = 0.94  # Of its bin.
FEWEST_FOR_BUBBLES = 3  # Groups.


def composition_view(results: Sequence[Composition], chosen_group: str) -> View:
    """The first result is the main one, and any others are compared with it."""
    main = results[0]
    group = group_shown(main, chosen_group)
    of_group = f", {main.by} {group}" if main.by else ""

    plots = [_proportions_plot(results, group, of_group)]
    if main.by and len(main.effective_size) >= FEWEST_FOR_BUBBLES:
        plots.append(replace(cohort_plot(main.table, main.by), shape="wide"))
    lengths = rows_of(group, main, main.lengths)
    if len(lengths) > 1:
        plots += _length_plots(main, lengths, rows_of(group, main, main.key))

    tables = [_main_table(main)]
    summary = replace(tables[0], frame=rows_of(group, main, tables[0].frame))
    if len(results) > 1:
        summary = _comparison_table(results, group, of_group)
        tables.append(summary)
    fitted = [result for result in results if result.aic is not None]
    if fitted:
        tables.append(_fit_table(fitted))
    return View(
        _sentence(main, group),
        plots,
        tables,
        _notes(results),
        methods_text=methods_of(*results),
        summary=lambda: summary,
    )


def group_shown(result: Composition, chosen: str) -> object:
    groups = result.effective_size.index
    return {str(name): name for name in groups}.get(chosen, groups[-1])


def _label(result: Composition) -> str:
    return ESTIMATORS[result.method].label


def rows_of(group: object, result: Composition, frame: pd.DataFrame) -> pd.DataFrame:
    if result.by is None:
        return frame
    groups = frame[result.by] if result.by in frame else frame.index.get_level_values(0)
    return frame[np.asarray(groups == group)]


def _sentence(result: Composition, group: object) -> str:
    table = rows_of(group, result, result.table)
    top = row_with_most(table, table["proportion"])
    start = f"In {result.by} {group}, age" if result.by else "Age"
    commonest = f"{start} {top['age']} is the commonest, at {top['proportion']:.1%} of the catch"
    if np.isnan(top["se"]):
        return f"{commonest}. {NO_BOOTSTRAP}"
    mwcv = mean_weighted_cv(table["se"].to_numpy())
    return (
        f"{commonest} (95% interval {top['lower']:.1%} to {top['upper']:.1%}). The sample is as"
        f" precise as {result.effective_size[group]:,.0f} random fish, all aged."
        f" Mean weighted CV: {mwcv:.1%}."
    )


def _notes(results: Sequence[Composition]) -> list[Note]:
    main, *others = results
    notes = list(main.notes)
    for other in others:
        own = [note for note in other.notes if note not in main.notes]
        notes += [prefixed(f"{_label(other)}: ", note) for note in own]
    return notes


def _main_table(result: Composition) -> Table:
    growth = result.growth.iloc[:, -2:].set_axis(["mean_length", "SD of length"], axis=1)
    title = f"{_label(result)}: proportions at age"
    units = dict.fromkeys(growth.columns, result.unit or "file's unit")
    return Table(
        title, result.table.join(growth), ["proportion", "se", "lower", "upper"], units=units
    )


def _comparison_table(results: Sequence[Composition], group: object, of_group: str) -> Table:
    columns = {}
    for result in results:
        table = rows_of(group, result, result.table)
        columns[_label(result)] = table.set_index("age")["proportion"]
    frame = pd.concat(columns, axis=1, sort=False).reset_index()
    return Table(f"The methods side by side{of_group}", frame, list(columns))


def _fit_table(results: Sequence[Composition]) -> Table:
    rows = [
        {
            "method": _label(result),
            "log_likelihood": f"{result.log_likelihood:,.1f}",
            "aic": f"{result.aic:,.1f}",
            "converged": result.converged,
        }
        for result in results
    ]
    title = "Fit (compare AIC only between growth models of the same fish)"
    return Table(title, pd.DataFrame(rows))


def _proportions_plot(results: Sequence[Composition], group: object, of_group: str) -> Plot:
    series = []
    tables = [rows_of(group, result, result.table) for result in results]
    every_age = [age for table in tables for age in table["age"]]
    for number, (result, table) in enumerate(zip(results, tables, strict=True)):
        if table.empty:  # This method could not estimate the group.
            continue
        positions, _ = age_axis(table["age"].tolist(), among=every_age)
        series.append(
            Series(
                "points",
                look_of(result.method, _label(result)),
                dodge(positions, number, len(results)),
                table["proportion"],
                table["lower"],
                table["upper"],
            )
        )
    _, axis = age_axis(every_age)
    title = f"Proportion at each age{of_group}"
    share_axis = Axis("Share of catch", percent=True)
    return Plot("ages", title, "With 95% intervals.", axis, share_axis, series, "wide")


def _length_plots(result: Composition, lengths: pd.DataFrame, key: pd.DataFrame) -> list[Plot]:
    widths = lengths["width"].to_numpy()
    middles = lengths["length"].to_numpy() + widths / 2
    label = f"Length ({result.unit})" if result.unit else "Length"
    axis = Axis(label, (middles[0] - widths[0] / 2, middles[-1] + widths[-1] / 2))
    ages, ages_axis = age_axis(list(key.columns))

    def tip(length: float, age: float, chance: float) -> str:
        return f"Length {length:g}, age {ages_axis.text(age)}: {chance:.0%}"

    cells = heat(middles, ages, key.to_numpy(), tip, widths)
    help = "Darker is likelier."
    plots = [
        Plot("key", "The key", help, axis, ages_axis, [cells], colour_bar=CHANCE_BAR),
        _components_plot(lengths, key, middles, axis),
    ]
    if result.aic is not None:
        plots.append(_residuals_plot(lengths, middles, axis))
    return plots


def _components_plot(
    lengths: pd.DataFrame, key: pd.DataFrame, middles: np.ndarray, axis: Axis
) -> Plot:
    # All the ages are drawn as one line, which a NaN breaks after each.
    ages = len(key.columns)
    by_age = np.vstack([key.to_numpy() * lengths[["fitted"]].to_numpy(), np.full(ages, np.nan)])
    positions = np.tile(np.append(middles, np.nan), ages)
    bar_widths = lengths["width"].to_numpy() * BAR_WIDTH
    series = [
        Series("bars", Look("Measured", GREY), middles, lengths["observed"], width=bar_widths),
        Series("line", Look("Each age", BLUE), positions, by_age.T.ravel().round(2), weight=0.6),
        Series("line", Look("All ages", DARK), middles, lengths["fitted"], weight=0.8),
    ]
    help = "The fitted ages over the length histogram."
    return Plot("components", "Lengths, split by age", help, axis, Axis("Fish"), series)


def _residuals_plot(lengths: pd.DataFrame, middles: np.ndarray, axis: Axis) -> Plot:
    bar_widths = lengths["width"].to_numpy() * BAR_WIDTH
    series = [
        Series("bars", Look("", BLUE), middles, lengths["residual"], width=bar_widths),
        rule(axis.span, 2),
        rule(axis.span, -2),
    ]
    title = "Residuals of the lengths"
    help = "Runs, or many bars beyond ± 2, mean that the growth does not fit."
    return Plot("residuals", title, help, axis, Axis("Pearson residual"), series, "wide")
