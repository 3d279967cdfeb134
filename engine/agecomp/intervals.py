"""95% intervals from estimates and standard errors."""

import numpy as np
from scipy.special import expit, logit, stdtrit

from agecomp.arrays import Floats, ratio

Z = 1.959963984540054  # The Normal's 97.5% point.
Limits = tuple[Floats, Floats]  # Lower and upper.


def quantile(degrees_of_freedom: float = np.inf) -> float:
    """Student's 97.5% point: few hauls or trips make a variance itself uncertain."""
    if np.isinf(degrees_of_freedom):
        return Z
    return float(stdtrit(degrees_of_freedom, 0.975))


def proportion_limits(
    proportions: Floats, se: Floats, fish: float | Floats, z: float | Floats = Z
) -> Limits:
    """Wilson's interval at each age's equivalent sample size, p(1 − p)/se².

    An age with no fish has no such size, and takes `fish`, the worth of the aged sample.
    """
    share = np.clip(proportions, 0.0, 1.0)
    size = ratio(share * (1 - share), se**2)
    size = np.where((size > 0) & (se > 1e-12), size, fish)
    pull = ratio(z**2, size, otherwise=1e12)  # Towards one half: the fewer fish, the stronger.
    centre = (share + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    lower = np.where(share > 0, np.clip(centre - half_width, 0.0, share), 0.0)
    upper = np.clip(centre + half_width, share, 1.0)
    return lower, upper


def log_odds_limits(proportions: Floats, se: Floats, fish: float, z: float | Floats = Z) -> Limits:
    """Normal on the log odds, which for a small proportion is its log, with an allowance for skew.

    The estimate is near the mean of what is plausible, and the median lies about a third of the
    variance further out, so the outer limit goes that much further. An age that holds every fish
    has no log odds, and takes Wilson's limits for so many `fish`.
    """
    share = proportions.clip(1e-300, 1 - 1e-12)
    spread = se / (share * (1 - share))
    skew = (1 - 2 * share) * spread**2 / 3
    lower = expit(logit(share) - z * spread - skew.clip(0))
    upper = expit(logit(share) + z * spread - skew.clip(None, 0))
    if len(proportions) == 1:
        lower, upper = proportion_limits(proportions, 0 * se, fish, z)
    return np.minimum(lower, proportions), np.maximum(upper, proportions.clip(None, 1))


def random_fish_worth(
    proportions: Floats, total_variance: Floats | float, otherwise: float
) -> float:
    """The random fish that would give these proportions the same summed variance."""
    return float(ratio(proportions @ (1 - proportions), total_variance, otherwise))


def mean_weighted_cv(standard_errors: Floats) -> float:
    """MWCV: each age's CV weighted by its proportion. That is just the sum of the SEs."""
    return float(standard_errors.sum())
