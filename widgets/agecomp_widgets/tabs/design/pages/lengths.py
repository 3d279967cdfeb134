"""The two charts of length: how the fish grow, and which of them are aged."""

import numpy as np

from agecomp.arrays import Floats
from agecomp.design.appraisal import Appraisal
from agecomp.design.distributions import LengthProfile, class_names, length_profile
from agecomp_widgets.charts.plot import BLUE, DARK, GREY, RED, Axis, Handle, Look, Plot, Series
from agecomp_widgets.tabs.design.controls.sampling import MOST_WEIGHT_SLIDERS
from agecomp_widgets.tabs.design.pages.drawing import length_unit

TALLEST_BAR = 0.95  # On the axis of shares aged.


def growth_plot(now: Appraisal) -> Plot:
    stock = now.stock
    means = np.array(stock.means)
    spread = 2 * np.array(stock.sds)
    band = Series(
        "band", Look("± 2 SD", GREY), stock.ages, means, (means - spread).clip(0), means + spread
    )
    return Plot(
        "growth",
        "Growth",
        "Where ages overlap, length says little.",
        Axis("Age (years)", (stock.ages[0] - 0.5, stock.ages[-1] + 0.5)),
        Axis(f"Length ({length_unit(now)})"),
        [band, Series("line", Look("Mean", DARK), stock.ages, means)],
    )


def subsampling_plot(now: Appraisal) -> Plot:
    profile = length_profile(now.stock, now.design)
    edges = profile.edges
    middles = (edges[:-1] + edges[1:]) / 2
    width = 0.92 * (edges[1] - edges[0])
    scale = TALLEST_BAR / profile.catch.max()
    design = now.design
    tips = [
        f"From {edge:g}: {design.measured * aged:,.0f} aged of {design.measured * catch:,.0f}"
        for edge, catch, aged in zip(edges, profile.catch, profile.aged, strict=False)
    ]
    ends = np.clip([edges[0], *profile.breaks, edges[-1]], edges[0], edges[-1])

    def bars(look: Look, shares: Floats) -> Series:
        # Rounding keeps small what is sent to the page at each move of a slider.
        return Series("bars", look, middles, (scale * shares).round(3), width=width, tips=tips)

    series = [
        bars(Look("Measured", GREY), profile.catch),
        bars(Look("Aged", BLUE), profile.aged),
        Series(
            "line",
            Look("Share aged", RED),
            np.repeat(ends, 2)[1:-1],
            np.repeat(profile.rates, 2).round(4),
        ),
    ]
    handles = _handles(now, profile, ends)
    return Plot(
        "lengths",
        "Which fish are aged",
        "Bars: lengths, on their own scale.",
        Axis(f"Length ({length_unit(now)})", (edges[0], edges[-1])),
        Axis("Share aged", (0, 1.04), percent=True),
        series,
        handles=handles,
        how_to="Drag the rings." if handles else "",
    )


def _handles(now: Appraisal, profile: LengthProfile, ends: Floats) -> list[Handle]:
    """One for each sampling class, if there are weights to drag."""
    if isinstance(now.design.weights, str) or not 0 < len(profile.breaks) <= MOST_WEIGHT_SLIDERS:
        return []
    names = class_names(profile.breaks)
    middles = (ends[:-1] + ends[1:]) / 2
    return [
        Handle(f"Share aged, of the fish {name}", float(middle), float(rate))
        for name, middle, rate in zip(names, middles, profile.rates, strict=True)
    ]
