"""Effective size from how each class's share varies between hauls: Candy's methods 3 and 4.

Both of the paper's regressions have one parameter, and so a closed form.
"""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, ratio, shares
from agecomp.intervals import quantile
from agecomp.options import BIN_WIDTH
from agecomp.sample_size.size import NoAnswer, Size

# Candy leaves out a class if hauls × CV² is 0, or above 15.
LEAST_SCATTER = 1e-20
MOST_SCATTER = 15


class DesignShares(NamedTuple):
    """By class. The paper's CV is that of a plain mean over hauls; a design has its own."""

    shares: Floats
    variances: Floats


def inverse_size(cv_squared: Floats, p: Floats) -> Floats:
    """What each class's CV says of 1/size: c²p/(1 − p) (Candy 2008, eq. 10).

    This is the equation solved for 1/n′. `p` is the pooled share of each class, and `cv_squared`
    is c², for the mean of that share over hauls.
    """
    return cv_squared * p / (1 - p)


def dunn(counts: Floats, by_design: DesignShares | None = None) -> Size:
    """Method 3, from hauls × classes. Least squares in logs gives the geometric mean."""
    logs = np.log(_inverse_sizes(counts, by_design))
    if len(logs) == 0:
        return Size(np.inf)
    return _with_limits(np.exp(-logs.mean()), logs)


def gamma_glm(counts: Floats, by_design: DesignShares | None = None) -> Size:
    """Method 4, from hauls × classes. A gamma GLM through the origin gives the plain mean."""
    inverses = _inverse_sizes(counts, by_design)
    if len(inverses) == 0:
        return Size(np.inf)
    return _with_limits(1 / inverses.mean(), inverses / inverses.mean())


def _inverse_sizes(counts: Floats, by_design: DesignShares | None) -> Floats:
    """One for each class that the paper keeps. There are none if the hauls are all the same."""
    pooled = shares(counts.sum(axis=0))
    scatter = ratio(shares(counts).var(axis=0, ddof=1), pooled**2)
    kept = (scatter > LEAST_SCATTER) & (scatter <= MOST_SCATTER)
    if not kept.any() and (scatter > MOST_SCATTER).any():
        raise NoAnswer("every class is too patchy between hauls; try wider bins", BIN_WIDTH)
    if by_design is None:
        return inverse_size(scatter[kept] / len(counts), pooled[kept])
    kept &= by_design.variances > 0
    raised = by_design.shares[kept]
    return inverse_size(by_design.variances[kept] / raised**2, raised)


def _with_limits(size: float, relative: Floats) -> Size:
    """From the regression's standard error, which takes the classes as independent.

    The SD of `relative` is that of one class's estimate, as a fraction of the size.
    """
    classes = len(relative)
    if classes < 3:
        return Size(size)
    factor = np.exp(quantile(classes - 1) * relative.std(ddof=1) / np.sqrt(classes))
    return Size(size, size / factor, size * factor)
