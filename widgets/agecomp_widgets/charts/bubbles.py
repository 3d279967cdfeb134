"""Many years' compositions as bubbles, in which year classes can be followed."""

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, ratio
from agecomp_widgets.charts.plot import (
    BLUE,
    GREY,
    ORANGE,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
)

BIGGEST_BUBBLE = 30  # Pixels across.
ROOM_UPWARD = 380  # Pixels that the rows of bubbles share, as they may overlap a little.
ROOM_ACROSS = 520
LONGEST_LABEL = 24
ABOVE = Look("More than usual", BLUE)
BELOW = Look("Fewer", ORANGE)


def cohort_plot(table: pd.DataFrame, by: str) -> Plot:
    """`table` has the `proportion` at each age or length, in each group. Any sexes are summed."""
    kind = "age" if "age" in table else "length"
    sums = table.groupby([by, kind], sort=False)["proportion"].sum()
    groups, classes = (sums.index.unique(level).tolist() for level in (0, 1))
    proportions = sums.to_numpy().reshape(len(groups), len(classes))
    across, group_axis = _group_axis(groups, by)
    if kind == "age":
        upward, class_axis = age_axis(classes)
    else:
        upward, class_axis = np.array(classes, float), Axis("Length", from_zero=False)
    biggest = min(BIGGEST_BUBBLE, ROOM_UPWARD / len(classes), ROOM_ACROSS / len(groups))
    sizes = diameters(proportions, max(biggest, 16))
    has_cohorts = kind == "age" and _are_years(groups) and "-" not in "".join(map(str, classes))

    series = [_cohort_lines(across, upward)] if has_cohorts else []
    is_above = proportions > proportions.mean(axis=0)
    for look, is_own in ((ABOVE, is_above), (BELOW, ~is_above & (proportions > 0))):
        rows, columns = np.nonzero(is_own)
        tips = []
        for row, column in zip(rows, columns, strict=True):
            tip = f"{groups[row]}, {kind} {classes[column]}: {proportions[row, column]:.1%}"
            is_one_cohort = has_cohorts and not isinstance(classes[column], str)
            tips.append(f"{tip}, born {groups[row] - classes[column]}" if is_one_cohort else tip)
        series.append(
            Series("bubbles", look, across[rows], upward[columns], size=sizes[is_own], tips=tips)
        )
    caption = "Area shows the share of the fish."
    if has_cohorts:
        caption += " A year class climbs along a diagonal."
    title = f"{kind.capitalize()}s by {by.lower()}"
    return Plot("cohorts", title, caption, group_axis, class_axis, series, "large")


def _are_years(groups: list) -> bool:
    return all(isinstance(group, int) and 1800 < group < 2200 for group in groups)


def _group_axis(groups: list, label: str) -> tuple[Floats, Axis]:
    """Years keep their gaps, so that a cohort stays on its diagonal."""
    places = np.array(groups) if _are_years(groups) else np.arange(len(groups))
    names = {int(at): str(group)[:LONGEST_LABEL] for at, group in zip(places, groups, strict=True)}
    if _are_years(groups):
        names = {year: str(year) for year in range(min(groups), max(groups) + 1)}
    span = (places.min() - 0.7, places.max() + 0.7)
    return places, Axis(label.capitalize(), span, whole=True, names=names)


def _cohort_lines(years: Floats, ages: Floats) -> Series:
    """One line with gaps. Each stretch follows a year of birth."""
    x: list[float] = []
    y: list[float] = []
    for born in range(int(years.min() - ages.max()), int(years.max() - ages.min()) + 1):
        ends = np.clip([born + ages.min(), born + ages.max()], years.min(), years.max())
        x += [*ends, np.nan]
        y += [*(ends - born), np.nan]
    return Series("line", Look("", GREY), x, y, weight=0.4, tips=["One year class"] * len(x))


def diameters(values: Floats, biggest: float) -> Floats:
    """So that area follows the value."""
    return biggest * np.sqrt(ratio(values, values.max()))
