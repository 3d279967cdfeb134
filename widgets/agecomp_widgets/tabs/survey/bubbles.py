"""The Survey tab's two bubble charts: the years' compositions, and the hauls where they were."""

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, ratio
from agecomp.survey.result import Survey
from agecomp_widgets.charts.plot import (
    BLUE,
    DARK,
    GREY,
    ORANGE,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    nth_look,
)

BIGGEST_BUBBLE = 30  # Pixels across.
ROOM_UPWARD = 380  # Pixels that the rows of bubbles share, as they may overlap a little.
ROOM_ACROSS = 520
MOST_STRATUM_COLORS = 6
LONGEST_LABEL = 24
ABOVE = Look("More than usual", BLUE)
BELOW = Look("Fewer", ORANGE)


def cohort_plot(result: Survey) -> Plot:
    """With the sexes together."""
    kind = "age" if "age" in result.table else "length"
    sums = result.table.groupby([result.by, kind], sort=False)["proportion"].sum()
    groups, classes = (sums.index.unique(level).tolist() for level in (0, 1))
    proportions = sums.to_numpy().reshape(len(groups), len(classes))
    across, group_axis = _group_axis(groups, str(result.by))
    if kind == "age":
        upward, class_axis = age_axis(classes)
    else:
        upward, class_axis = np.array(classes, float), Axis("Length", from_zero=False)
    biggest = min(BIGGEST_BUBBLE, ROOM_UPWARD / len(classes), ROOM_ACROSS / len(groups))
    sizes = _diameters(proportions, max(biggest, 16))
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
    title = f"{kind.capitalize()}s by {str(result.by).lower()}"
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


def _diameters(values: Floats, biggest: float) -> Floats:
    """So that area follows the value."""
    return biggest * np.sqrt(ratio(values, values.max()))


def haul_plot(hauls: pd.DataFrame, when: str) -> Plot:
    """`hauls` are rows of `Survey.hauls` that have a position."""
    rates = (hauls["catch"] / hauls["effort"]).to_numpy()
    hauls = hauls.assign(size=_diameters(rates, BIGGEST_BUBBLE).clip(3))
    caught = hauls[hauls["catch"] > 0]
    strata = hauls["stratum"].unique().tolist()
    parts = [(Look("With fish", BLUE), caught)]
    if 1 < len(strata) <= MOST_STRATUM_COLORS:
        looks = [nth_look(str(name)[:LONGEST_LABEL], place) for place, name in enumerate(strata)]
        parts = [
            (Look(look.name, look.color), caught[caught["stratum"] == name])
            for look, name in zip(looks, strata, strict=True)
        ]
    series = [
        Series("bubbles", look, *_position(rows), size=rows["size"], tips=_haul_tips(rows))
        for look, rows in parts
    ]
    empty = hauls[hauls["catch"] == 0]
    look = Look("Empty", DARK, "square")
    series.append(Series("points", look, *_position(empty), weight=0.4, tips=_haul_tips(empty)))
    return Plot(
        "hauls",
        f"The hauls{when}",
        "Area shows the catch per unit of effort.",
        Axis("Longitude (°)", from_zero=False),
        Axis("Latitude (°)", from_zero=False),
        series,
        "large",
    )


def _position(hauls: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    return hauls["longitude"], hauls["latitude"]


def _haul_tips(hauls: pd.DataFrame) -> list[str]:
    return [
        f"Haul {each.haul}, {each.stratum}: {each.catch:,.0f} fish, {each.share:.1%} of the total"
        for each in hauls.itertuples()
    ]
