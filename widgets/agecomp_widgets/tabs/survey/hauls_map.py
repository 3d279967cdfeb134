"""The hauls, where they were."""

import pandas as pd

from agecomp_widgets.charts.bubbles import BIGGEST_BUBBLE, LONGEST_LABEL, diameters
from agecomp_widgets.charts.plot import BLUE, DARK, Axis, Look, Plot, Series, nth_look

MOST_STRATUM_COLORS = 6


def haul_plot(hauls: pd.DataFrame, when: str) -> Plot:
    """`hauls` are rows of `Survey.hauls` that have a position."""
    rates = (hauls["catch"] / hauls["effort"]).to_numpy()
    hauls = hauls.assign(size=diameters(rates, BIGGEST_BUBBLE).clip(3))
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
