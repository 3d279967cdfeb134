"""Settings that suit a stock, to start from when it is chosen."""

from typing import Any

import numpy as np

from agecomp.design.design import Design, bin_edges, bin_width, format_weights
from agecomp.stock import Stock, caught_ages, length_shares


def suggested_settings(stock: Stock, curves: bool) -> dict[str, Any]:
    """By section and name in a scenario. With `curves`, also curves that come near its table."""
    width = bin_width(stock, Design(1, 1))
    commonest = stock.ages[int(np.argmax(stock.proportions))]
    settings: dict[str, Any] = {
        "design.bin_width": width,
        "design.weights": format_weights(even_breaks(stock, width, (0.35, 0.55))),
        "view.age": commonest,
        "stock.strong_age": commonest,
    }
    return settings | (
        {f"stock.{name}": value for name, value in _curves(stock, commonest).items()}
        if curves
        else {}
    )


def even_breaks(stock: Stock, width: float, shares: tuple[float, ...]) -> dict[float, float]:
    """Equal weights, from the bin edges that have about these shares of the catch below them."""
    edges = bin_edges(stock, width)
    below = np.cumsum(length_shares(stock, edges))
    nearest = {int(np.abs(below - share).argmin()) for share in shares}
    return {round(float(edges[i + 1]), 9): 1.0 for i in sorted(nearest) if 0.02 < below[i] < 0.98}


def _curves(stock: Stock, commonest: int) -> dict[str, float]:
    ages = np.array(stock.ages)[np.array(stock.proportions) > 0]
    _, means, sds = caught_ages(stock)
    k, t0 = (
        grid.reshape(-1, 1)
        for grid in np.meshgrid(np.arange(2, 101) / 100, ages[0] - np.arange(1, 130) / 10)
    )
    shapes = -np.expm1(-k * (ages - t0))
    linf = shapes @ means / (shapes**2).sum(axis=1)
    best = int(((shapes * linf[:, None] - means) ** 2).sum(axis=1).argmin())
    return {
        "first_age": stock.ages[0],
        "last_age": stock.ages[-1],
        "linf": float(f"{linf[best]:.3g}"),
        "k": float(k[best, 0]),
        "t0": round(float(t0[best, 0]), 1),
        "length_cv": max(round(float(np.median(sds / means)), 3), 0.001),
        "selected_age": (stock.ages[0] + commonest) / 2,
    }
