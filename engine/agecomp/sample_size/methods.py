"""The estimators of effective sample size, each for one year's hauls or for a series of years."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from agecomp.arrays import Floats, Ints, ratio, shares
from agecomp.intervals import quantile
from agecomp.replicates import redraw_within, replicate
from agecomp.sample_size.dirichlet import Concentration, design_effect

MEASURES = {
    "profile": "How alike the fish of a haul are, by likelihood. Candy's first choice.",
    "dirichlet-multinomial": "The same, with the proportions fitted too.",
    "gamma-glm": "How much each class's share varies between hauls. Candy's second choice.",
    "dunn": "The same on a log scale, which runs high where classes are rare.",
    "bootstrap": "How much the catch's composition moves when hauls are redrawn.",
    "pennington": (
        "The precision of the mean alone. Often far smaller, as neighbouring classes go together."
    ),
    "mcallister-ianelli": (
        "How far a year lies from its prediction: sampling and real change together. Noisy."
    ),
    "francis": (
        "How far the yearly means lie from their predictions (TA1.8): one weight for all years."
    ),
}
MOST_SCATTER = 15  # Candy leaves out classes whose hauls × CV² is above this.


class NoAnswer(Exception):
    """Says why a method has no answer for these hauls."""


class Size(NamedTuple):
    value: float
    lower: float = np.nan
    upper: float = np.nan


def from_concentration(counts: Floats, omega: Concentration) -> Size:
    sizes = counts.sum(axis=1)
    return Size(
        *(sizes.sum() / design_effect(sizes, w) for w in (omega.value, omega.lower, omega.upper))
    )


def _inverse_sizes(counts: Floats) -> Floats:
    """c²p/(1 − p) for the classes that the paper keeps: each estimates 1/size."""
    p = shares(counts.sum(axis=0))
    scatter = ratio(shares(counts).var(axis=0, ddof=1), p**2)
    kept = (scatter > 1e-20) & (scatter <= MOST_SCATTER)
    if not kept.any() and (scatter > MOST_SCATTER).any():
        raise NoAnswer("every class is too patchy between hauls; try wider bins")
    return scatter[kept] / len(counts) * p[kept] / (1 - p[kept])


def dunn(counts: Floats) -> Size:
    """Method 3, in closed form: the geometric mean."""
    logs = np.log(_inverse_sizes(counts))
    return _with_limits(np.exp(-logs.mean()), logs) if len(logs) else Size(np.inf)


def gamma_glm(counts: Floats) -> Size:
    """Method 4, in closed form: the arithmetic mean."""
    inverse = _inverse_sizes(counts)
    return (
        _with_limits(1 / inverse.mean(), inverse / inverse.mean()) if len(inverse) else Size(np.inf)
    )


def _with_limits(size: float, relative: Floats) -> Size:
    """From the regression's standard error, which takes the classes as independent."""
    if len(relative) < 3:
        return Size(size)
    reach = np.exp(quantile(len(relative) - 1) * relative.std(ddof=1) / np.sqrt(len(relative)))
    return Size(size, size / reach, size * reach)


def mcallister_ianelli(observed: Floats, predicted: Floats) -> Size:
    """Method 2 (eq. 9)."""
    misfit = ((observed - predicted) ** 2).sum()
    if misfit < 1e-20:
        raise NoAnswer("the composition equals its prediction")
    return Size(float(predicted @ (1 - predicted) / misfit))


def francis_weight(observed: Floats, predicted: Floats, values: Floats, sizes: Floats) -> Size:
    """The multiplier of each year's sample size by method TA1.8 of Francis (2011)."""
    means = predicted @ values
    variances = (predicted * (values - means[:, None]) ** 2).sum(axis=1)
    scatter = np.var(ratio(observed @ values - means, np.sqrt(variances / sizes)), ddof=1)
    if scatter < 1e-20:
        raise NoAnswer("the means equal their predictions")
    free = len(sizes) - 1
    return Size(*(np.array([free, chdtri(free, 0.975), chdtri(free, 0.025)]) / free / scatter))


def redraws(units: Ints, strata: Ints, replicates: int, seed: int, workers: int) -> Floats:
    """The weight of each haul in each bootstrap sample of its unit, a haul or a vessel."""
    if len(np.unique(units)) < 2:
        raise NoAnswer("there is only one vessel")
    unit_strata = np.zeros(units.max() + 1, int)
    unit_strata[units] = strata
    return np.array(
        list(replicate(partial(redraw_within, unit_strata), replicates, seed, workers))
    )[:, units]


def bootstrap(raised: Floats, weights: Floats) -> Size:
    """Morton and Bravington's section 4.1.3: the median over classes of p(1 − p)/variance."""
    p, variances = shares(raised.sum(axis=0)), shares(weights @ raised).var(axis=0, ddof=1)
    return Size(float(np.median(ratio(p * (1 - p), variances.round(20), np.inf)[p > 0])))


def pennington(moments: Floats, weights: Floats, measured: float) -> Size:
    """Pennington et al. (2002): the random fish that would give the mean as precisely.

    `moments` has each haul's catch, and its sums of the values and of their squares.
    """
    catch, total, squares = moments.T

    def size(times: Floats) -> Floats:
        fish = times @ catch
        mean = times @ total / fish
        counted = np.maximum(fish, measured)  # A catch may be a weight or a density.
        spread = (times @ squares / fish - mean**2) * ratio(counted, counted - 1)
        between = (times * (total - mean[..., None] * catch) ** 2).sum(axis=-1) / fish**2
        return ratio(spread, between.round(20) * len(catch) / (len(catch) - 1), np.inf)

    value = float(size(np.ones(len(catch))))
    lower, upper = np.quantile(size(weights), [0.025, 0.975], method="nearest")
    return Size(value, min(lower, value), max(upper, value))
