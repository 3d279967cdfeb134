"""What the Effective sample size tab shows."""

import math

import numpy as np

from agecomp.sample_size.methods import FULL_DIRICHLET, PROFILE, SIZE_METHODS
from agecomp.sample_size.result import EffectiveSize, ProcessError
from agecomp.sample_size.summaries import GroupSummary, haul_compositions
from agecomp.sample_size.what_if import WhatIf, what_if
from agecomp_widgets.charts.plot import (
    BLUE,
    DARK,
    GREY,
    RED,
    Axis,
    Look,
    Plot,
    Series,
    dodge,
    nth_look,
    signed_bar,
    signed_heat,
)
from agecomp_widgets.panel.view import Table, View

FISH_SAMPLED = Look("Fish sampled", "#7b8794")
MOST_HAULS_DRAWN = 25
# The values that get the darkest colour.
DARKEST_TREND = 1.0
DARKEST_RESIDUAL = 4.0


def group_names(sizes: EffectiveSize) -> list[str]:
    return [str(group) for group in sizes.likeness.index]


def sample_size_view(
    sizes: EffectiveSize,
    process: ProcessError | None,
    group: GroupSummary,
    hauls: int,
    per_haul: int,
    unit: str,
) -> View:
    """`hauls` and `per_haul` are the "what if", and `unit` is that of the lengths."""
    worth = what_if(hauls, per_haul, group.likeness)
    group_axis = _group_axis(sizes)
    class_axis = _class_axis(sizes, unit)

    plots = [_sizes_plot(sizes, group_axis)]
    if not math.isnan(group.likeness):
        plots.append(_what_if_plot(worth, hauls, per_haul, group.likeness))
    plots.append(_hauls_plot(sizes, group, class_axis))
    tables = [_methods_table(sizes, group)]
    methods_text = sizes.methods_text
    if process is not None:
        plots += _lack_of_fit_plots(sizes, process, group_axis, class_axis.label)
        scaled = process.table.drop(columns="method").round()
        tables.append(Table("Each group, by profile likelihood", scaled))
        methods_text = process.methods_text
    sentence = _sentence(sizes, group, worth, hauls, per_haul)
    return View(sentence, plots, tables, sizes.notes, methods_text=methods_text)


def _sentence(
    sizes: EffectiveSize, group: GroupSummary, worth: WhatIf, hauls: int, per_haul: int
) -> str:
    opening = f"In {group.name}, the" if sizes.by else "The"
    if math.isnan(group.likeness):
        return f"{opening} hauls give no effective size by the main method. The notes say why."
    return (
        f"{opening} {group.fish:,.0f} fish from {group.hauls:,} hauls are worth {group.size:,.0f}"
        f" independent fish. At {hauls:,} hauls of {per_haul:,}, twice the fish per haul adds"
        f" {worth.gain_from_twice_the_fish:.0%}; twice the hauls adds"
        f" {worth.gain_from_twice_the_hauls:.0%}."
    )


def _titled(title: str, sizes: EffectiveSize, group: GroupSummary) -> str:
    return f"{title}, {group.name}" if sizes.by else title


def _group_axis(sizes: EffectiveSize) -> Axis:
    names = group_names(sizes)
    label = (sizes.by or "").capitalize()
    return Axis(label, (-0.6, len(names) - 0.4), whole=True, names=dict(enumerate(names)))


def _class_axis(sizes: EffectiveSize, unit: str) -> Axis:
    if sizes.observed.columns.name == "age":
        label = "Age (years)"
    elif unit:
        label = f"Length ({unit})"
    else:
        label = "Length"
    return Axis(label, from_zero=False)


def _methods_table(sizes: EffectiveSize, group: GroupSummary) -> Table:
    rows = sizes.table
    if sizes.by:
        rows = rows[rows[sizes.by] == group.name]
    methods = [SIZE_METHODS[name] for name in rows["method"]]
    frame = rows[["method", "ess", "lower", "upper"]].round()
    frame["method"] = [method.label for method in methods]
    frame["what_it_measures"] = [method.measures for method in methods]
    return Table(
        _titled("The methods side by side", sizes, group),
        frame,
        units={"lower": "fish", "upper": "fish"},
    )


def _sizes_plot(sizes: EffectiveSize, group_axis: Axis) -> Plot:
    positions = np.arange(len(sizes.likeness))
    rows_by_method = sizes.table.groupby("method")
    fish = rows_by_method.get_group(PROFILE.name)["fish"]
    series = [Series("curve", FISH_SAMPLED, positions, fish, dash="dashed", weight=0.7)]
    # The full fit would only repeat the profile's points.
    drawn = [method for method in SIZE_METHODS.values() if method is not FULL_DIRICHLET]
    for number, method in enumerate(drawn):
        side_by_side = dodge(positions, number, len(drawn))
        values = rows_by_method.get_group(method.name)["ess"]
        look = nth_look(method.label, number)
        series.append(Series("points", look, side_by_side, values, weight=0.8))
    return Plot(
        "sizes",
        "What the fish are worth",
        "The methods measure different things: see the table below.",
        group_axis,
        Axis("Fish (log scale)", log=True),
        series,
        "tall",
    )


def _what_if_plot(worth: WhatIf, hauls: int, per_haul: int, likeness: float) -> Plot:
    more_hauls = Look("By more hauls", BLUE)
    more_fish = Look("By more fish per haul", RED)
    marker = Look(f"{hauls:,} hauls of {per_haul:,}", DARK)
    series = [
        Series("line", more_hauls, worth.fish, worth.sizes_by_more_hauls),
        Series("line", more_fish, worth.fish, worth.sizes_by_more_fish, dash="dashed"),
        Series("points", marker, [hauls * per_haul], [worth.size], weight=1.4),
    ]
    return Plot(
        "what-if",
        "More hauls beat more fish",
        f"With this likeness within a haul (ρ = {likeness:.2g}).",
        Axis("Fish measured"),
        Axis("Effective size"),
        series,
    )


def _hauls_plot(sizes: EffectiveSize, group: GroupSummary, class_axis: Axis) -> Plot:
    compositions = haul_compositions(sizes, group.name, MOST_HAULS_DRAWN)
    # The single hauls are one line, which a NaN breaks at the end of each.
    hauls = len(compositions.single)
    classes = np.tile(np.append(compositions.classes, np.nan), hauls)
    shares = np.column_stack([compositions.single, np.full(hauls, np.nan)]).ravel()
    series = [
        Series("line", Look("Single hauls", GREY), classes, shares.round(3), weight=0.5),
        Series("line", Look("All hauls", DARK), compositions.classes, compositions.pooled),
    ]
    return Plot(
        "hauls",
        _titled("Haul compositions", sizes, group),
        f"The largest {MOST_HAULS_DRAWN}. The more they differ, the less each fish is worth.",
        class_axis,
        Axis("Share of haul", percent=True),
        series,
    )


def _lack_of_fit_plots(
    sizes: EffectiveSize, process: ProcessError, group_axis: Axis, class_label: str
) -> list[Plot]:
    groups = process.cells.iloc[:, 0]
    edges = process.cells.iloc[:, 1].to_numpy(float)
    positions = sizes.likeness.index.get_indexer(groups)
    height = float(np.diff(np.unique(edges)).min())
    class_axis = Axis(class_label, (edges.min() - height / 2, edges.max() + height / 2))

    def heat_map(column: str, darkest: float, measure: str, title: str, help: str) -> Plot:
        values = process.cells[column].to_numpy()
        cells = zip(groups, edges, values, strict=True)
        tips = [f"{group}, {edge:g}: {value:+.2f}" for group, edge, value in cells]
        series = signed_heat(positions, edges, values / darkest, tips, height)
        return Plot(
            column,
            title,
            help,
            group_axis,
            class_axis,
            [series],
            colour_bar=signed_bar(measure, darkest),
        )

    return [
        heat_map(
            "trend",
            DARKEST_TREND,
            "Trend (log ratio)",
            "Systematic lack of fit",
            "Red: more fish than predicted; blue: fewer. Blank if no trend was needed.",
        ),
        heat_map(
            "residual",
            DARKEST_RESIDUAL,
            "Residual",
            "What the trend leaves",
            "Deviance residuals. Patches of one colour mean that a pattern remains.",
        ),
    ]
