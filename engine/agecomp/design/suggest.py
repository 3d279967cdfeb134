"""Settings that suit a stock, to start from when it is chosen."""

from typing import Any, NamedTuple

import numpy as np

from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, Ints
from agecomp.design.design import Design, bin_edges, bin_width, format_weights, parse_weights
from agecomp.stock import Stock, caught_ages, length_shares

SUGGESTED_BREAK_SHARES = (0.35, 0.55)
SMALLEST_GROUP = 0.03  # As a share of the catch.
THINNEST_CLASS = 0.02  # As a share of the catch, at either end of the lengths.


class RoughGrowth(NamedTuple):
    """Von Bertalanffy's parameters, near enough for a slider to start from."""

    linf: float
    k: float
    t0: float


def suggested_settings(stock: Stock, curves: bool) -> dict[str, Any]:
    """By section and name in a scenario. With `curves`, also curves that come near its table."""
    width = bin_width(stock, Design(aged=1, measured=1))
    commonest_age = stock.ages[int(np.argmax(stock.proportions))]
    settings: dict[str, Any] = {
        "design.bin_width": width,
        "design.weights": format_weights(even_breaks(stock, width, SUGGESTED_BREAK_SHARES)),
        "view.age": commonest_age,
        "stock.strong_age": commonest_age,
    }
    if curves:
        settings |= _curve_settings(stock, commonest_age)
    return settings


def following_the_curves(
    before: Stock, after: Stock, width: float, weights: dict[float, float]
) -> dict[str, Any]:
    """When a user's own stock changes, a bin width and breaks that were suggested move with it."""
    was, now = (suggested_settings(stock, curves=False) for stock in (before, after))
    settings = {key: now[key] for key in ("view.age", "stock.strong_age")}
    if width == was["design.bin_width"]:
        settings["design.bin_width"] = now["design.bin_width"]
    old_breaks, new_breaks = (_breaks_in(each["design.weights"]) for each in (was, now))
    if list(weights) == old_breaks:
        kept = [*weights.values(), *[1.0] * len(new_breaks)]
        settings["design.weights"] = format_weights(dict(zip(new_breaks, kept, strict=False)))
    return settings


def _breaks_in(text: str) -> list[float]:
    weights = parse_weights(text)
    return [] if isinstance(weights, str) else list(weights)


def suggested_share(stock: Stock, min_share: float) -> float:
    """The share that makes an age matter, lowered if it would leave no single age that does."""
    commonest = max(stock.proportions[:-1])
    if commonest >= min_share:
        return min_share
    return float(np.floor(0.6 * commonest * 200) / 200)  # In half per cents.


def suggested_groups(stock: Stock, error: AgeingError | None) -> list[int]:
    """The first ages of groups that are some 2.5 SDs of a reading wide, or 3% of the catch."""
    ages = np.array(stock.ages)
    variances = np.zeros(len(ages))
    if error is not None:
        variances = (error.matrix(ages) * (ages - ages[:, None]) ** 2).sum(axis=1)
    # The end ages can be misread in one direction only, which hides their spread.
    widths = np.round(2.5 * np.sqrt(np.maximum.accumulate(variances))).astype(int).clip(1)
    share_up_to = np.concatenate([[0], np.cumsum(stock.proportions)])
    starts: list[int] = []
    place = 0
    while place < len(ages) and share_up_to[place] < 1 - SMALLEST_GROUP:
        with_enough_fish = np.searchsorted(share_up_to, share_up_to[place] + SMALLEST_GROUP)
        width = max(widths[place], with_enough_fish - place)
        if starts or width > 1:
            starts.append(int(ages[place]))
        place += width
    if not starts and place < len(ages):
        return [int(ages[place - 1])] if place > 1 else []
    return [] if starts == [ages[0]] else starts


def even_breaks(stock: Stock, width: float, shares: tuple[float, ...]) -> dict[float, float]:
    """Equal weights, from the bin edges that have about these shares of the catch below them."""
    edges = bin_edges(stock, width)
    upper_edges = edges[1:]
    share_below = np.cumsum(length_shares(stock, edges))
    nearest_bins = {int(np.abs(share_below - share).argmin()) for share in shares}
    weights = {}
    for place in sorted(nearest_bins):
        if THINNEST_CLASS < share_below[place] < 1 - THINNEST_CLASS:
            weights[round(float(upper_edges[place]), 9)] = 1.0
    return weights


def _curve_settings(stock: Stock, commonest_age: int) -> dict[str, float]:
    ages = np.array(stock.ages)[np.array(stock.proportions) > 0]
    _, means, sds = caught_ages(stock)
    growth = _rough_growth(ages, means)
    length_cv = round(float(np.median(sds / means)), 3)
    return {
        "stock.first_age": stock.ages[0],
        "stock.last_age": stock.ages[-1],
        "stock.linf": float(f"{growth.linf:.3g}"),
        "stock.k": growth.k,
        "stock.t0": round(growth.t0, 1),
        "stock.length_cv": max(length_cv, 0.001),
        "stock.selected_age": (stock.ages[0] + commonest_age) / 2,
    }


def _rough_growth(ages: Ints, means: Floats) -> RoughGrowth:
    """Least squares over a grid of K and t0. Given those two, the best L∞ has a closed form."""
    k_grid, t0_grid = np.meshgrid(np.arange(2, 101) / 100, ages[0] - np.arange(1, 130) / 10)
    k = k_grid.ravel()
    t0 = t0_grid.ravel()
    share_of_linf = -np.expm1(-k[:, None] * (ages - t0[:, None]))  # Grid points × ages.
    linf = share_of_linf @ means / (share_of_linf**2).sum(axis=1)
    squared_errors = ((share_of_linf * linf[:, None] - means) ** 2).sum(axis=1)
    best = int(squared_errors.argmin())
    return RoughGrowth(float(linf[best]), float(k[best]), float(t0[best]))
