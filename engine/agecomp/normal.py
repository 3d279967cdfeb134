"""The chance that a Normal variable falls in an interval, accurate far into both tails.

Length at age and rounded-normal ageing error are both this.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from agecomp.arrays import Floats

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
# Stands in for an open end: finite, so that 0 × z is 0, and beyond any real score.
FAR = 1e6
NEAR_THE_END = -0.9


def scores(edges: Floats, mean: Floats, sd: Floats) -> Floats:
    """Standard scores, with an open end as a finite one."""
    return np.where(np.isinf(edges), np.sign(edges) * FAR, (edges - mean) / sd)


def unskewed(standard: Floats, skewness: Floats) -> Floats:
    """The Normal scores of a shifted lognormal's standard scores, mirrored if the skew is negative.

    With r the lognormal's CV, its skewness is 3r + r³, and 1 + rz is its value over its mean.
    """
    r = 2 * np.sinh(np.arcsinh(skewness / 2) / 3)
    r = np.where(np.abs(r) < 1e-12, 1e-12, r)  # At 0 the formula is 0/0, and its limit is z.
    log_variance = np.log1p(r**2)
    above_mean = r * standard
    # The lognormal has an end. Near it the log runs on straight, so that no length is impossible.
    inside = np.maximum(above_mean, NEAR_THE_END)
    logs = np.log1p(inside) + (above_mean - inside) / (1 + NEAR_THE_END)
    return (logs + log_variance / 2) / (np.sign(r) * np.sqrt(log_variance))


def log_interval(low: Floats, high: Floats) -> Floats:
    """log(Φ(high) − Φ(low)) for standard scores."""
    # Φ rounds to 1 in the upper tail, so an interval there is mirrored into the lower.
    upper_tail = low + high > 0
    log_larger = log_ndtr(np.where(upper_tail, -low, high))
    log_smaller = log_ndtr(np.where(upper_tail, -high, low))
    share_of_larger = -np.expm1(log_smaller - log_larger)
    return log_larger + np.log(np.maximum(share_of_larger, 1e-300))


def normal_logs(lower: Floats, upper: Floats, mean: Floats, sd: Floats) -> Floats:
    """The log chance of each interval under each age's Normal: intervals × ages."""
    low = scores(lower[:, None], mean, sd)
    high = scores(upper[:, None], mean, sd)
    return log_interval(low, high)


def interval_chances(lower: Floats, upper: Floats, mean: Floats, sd: Floats) -> Floats:
    """The same chances, not in logs."""
    return np.exp(normal_logs(lower, upper, mean, sd))


class LogChance(NamedTuple):
    """A log chance, with its derivatives by the mean and the SD, in that order."""

    value: Floats  # Intervals × ages.
    first: Floats  # Intervals × ages × 2.
    second: Floats  # Intervals × ages × 2 × 2.


def interval_derivatives(low: Floats, high: Floats, sd: Floats) -> LogChance:
    """For intervals given as standard scores (intervals × ages), and each age's SD.

    These are the m's of Morton and Bravington (2003, section 6.2.2), but exact for an interval of
    any width, where the paper takes the density at its middle.
    """
    log_chance = log_interval(low, high)
    # Term k is (low^k φ(low) − high^k φ(high)) / chance, as in a truncated Normal's moments.
    at_low = _density_over_chance(low, log_chance)
    at_high = _density_over_chance(high, log_chance)
    terms = []
    for _ in range(4):
        terms.append(at_low - at_high)
        at_low = at_low * low
        at_high = at_high * high
    first = np.stack([terms[0], terms[1]], axis=-1) / sd[:, None]
    by_mean_twice = terms[1] - terms[0] ** 2
    by_mean_and_sd = terms[2] - terms[0] - terms[0] * terms[1]
    by_sd_twice = terms[3] - 2 * terms[1] - terms[1] ** 2
    second = np.stack([by_mean_twice, by_mean_and_sd, by_mean_and_sd, by_sd_twice], axis=-1)
    second = second / sd[:, None] ** 2
    return LogChance(log_chance, first, second.reshape(*low.shape, 2, 2))


def _density_over_chance(score: Floats, log_chance: Floats) -> Floats:
    """Capped, so that an interval of no width does not overflow."""
    return np.exp(np.minimum(-0.5 * score**2 - LOG_ROOT_TWO_PI - log_chance, 50))
