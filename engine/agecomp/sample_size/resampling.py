"""Effective size from redrawing hauls: the bootstrap, and Pennington's method."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from agecomp.arrays import Floats, ratio, shares
from agecomp.replicates import redraw_within, replicate
from agecomp.sample_size.hauls import Hauls
from agecomp.sample_size.sampling_design import VARIANCE_PLACES
from agecomp.sample_size.size import Size


@dataclass(frozen=True)
class HaulBootstrap:
    """How many bootstrap samples to draw, and how. With 0 `replicates` there is no bootstrap."""

    replicates: int
    seed: int
    workers: int


def redraw_hauls(hauls: Hauls, bootstrap: HaulBootstrap) -> Floats:
    """The weight of each haul in each bootstrap sample: replicates × hauls.

    What is redrawn is the unit, a haul or a whole vessel, within its stratum.
    """
    hauls.design.require_several_units()
    draw = partial(redraw_within, hauls.design.stratum_of_unit)
    unit_weights = list(replicate(draw, bootstrap.replicates, bootstrap.seed, bootstrap.workers))
    return np.array(unit_weights)[:, hauls.design.unit_of_haul]


def multinomial_size(p: Floats, variance: Floats) -> Floats:
    """The independent fish that would give a proportion this variance (Candy 2008, eq. 1).

    This is the equation solved for n.
    """
    return ratio(p * (1 - p), variance, np.inf)


def bootstrap_size(raised: Floats, weights: Floats) -> Size:
    """The median of each class's size, as in section 4.1.3 of Morton and Bravington (2003).

    `raised` is hauls × classes, and `weights` is replicates × hauls.
    """
    proportions = shares(raised.sum(axis=0))
    variances = shares(weights @ raised).var(axis=0, ddof=1)
    sizes = multinomial_size(proportions, variances.round(VARIANCE_PLACES))
    return Size(float(np.median(sizes[proportions > 0])))


def pennington(hauls: Hauls, weights: Floats | None) -> Size:
    """Pennington et al. (2002): the random fish that would give the mean as precisely.

    The limits come from the bootstrap's `weights`, replicates × hauls, if there are any.
    """
    as_sampled = np.ones((1, len(hauls.counts)))
    size = float(_size_for_the_mean(hauls, as_sampled)[0])
    if weights is None:
        return Size(size)
    redrawn_sizes = _size_for_the_mean(hauls, weights)
    lower, upper = np.quantile(redrawn_sizes, [0.025, 0.975], method="nearest")
    return Size(size, min(lower, size), max(upper, size))


def _size_for_the_mean(hauls: Hauls, weights: Floats) -> Floats:
    """The variance among fish over the variance of their mean, for each row of haul weights."""
    moments = hauls.moments
    catch = weights @ moments.catches
    mean = weights @ moments.sums / catch
    fish = np.maximum(catch, hauls.counts.sum())  # A catch may be a weight or a density.
    among_fish = (weights @ moments.squares / catch - mean**2) * ratio(fish, fish - 1)
    haul_residuals = (moments.sums[:, None] - mean * moments.catches[:, None]) / catch
    of_the_mean = hauls.design.variance_of_total(haul_residuals, weights.T)
    return ratio(among_fish, of_the_mean, np.inf)
