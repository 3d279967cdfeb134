"""The chance that a Normal variable falls in an interval, accurate far into both tails.

Length at age and rounded-normal ageing error are both this.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from agecomp.arrays import Floats

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
# Stands in for an open end: finite, so that 0 × z is 0, and beyond any real score.
FAR = 1e6
NEAR_THE_END = -0.9
REMOTE = -35.0  # Not far below this score, Φ underflows.
SKEWNESS_STEP = 1e-4


def scores(edges: Floats, mean: Floats, sd: Floats) -> Floats:
    """Standard scores, with an open end as a finite one."""
    return np.minimum(np.maximum((edges - mean) / sd, -FAR), FAR)


def unskewed(standard: Floats, skewness: Floats) -> Floats:
    """The Normal scores of a shifted lognormal's standard scores, mirrored if the skew is negative.

    With r the lognormal's CV, its skewness is 3r + r³, and 1 + rz is its value over its mean.
    """
    normal_scores, _, _ = _unskewing(standard, skewness)
    return normal_scores


def _unskewing(standard: Floats, skewness: Floats) -> tuple[Floats, Floats, Floats]:
    """`unskewed`, with its first and second derivatives by the standard scores."""
    r = 2 * np.sinh(np.arcsinh(skewness / 2) / 3)
    r = np.where(np.abs(r) < 1e-12, 1e-12, r)  # At 0 the formula is 0/0, and its limit is z.
    log_variance = np.log1p(r**2)
    log_sd = np.sign(r) * np.sqrt(log_variance)
    above_mean = r * standard
    # The lognormal has an end. Near it the log runs on straight, so that no length is impossible.
    inside = np.maximum(above_mean, NEAR_THE_END)
    logs = np.log1p(inside) + (above_mean - inside) / (1 + NEAR_THE_END)
    log_rate = r / (1 + inside)
    rate = log_rate / log_sd
    bend = -log_rate * rate * (above_mean > NEAR_THE_END)
    return (logs + log_variance / 2) / log_sd, rate, bend


def log_interval(low: Floats, high: Floats) -> Floats:
    """log(Φ(high) − Φ(low)) for standard scores."""
    # Φ rounds to 1 in the upper tail, so an interval there is mirrored into the lower.
    nearer = np.minimum(high, -low)
    beyond_low, beyond_high = _tails(low, high)
    holds_the_mean = nearer > 0
    chances = np.where(holds_the_mean, 1 - beyond_low - beyond_high, abs(beyond_low - beyond_high))
    logs = np.log(np.maximum(chances, 1e-300))
    is_remote = nearer < REMOTE
    if is_remote.any():
        further = np.minimum(low[is_remote], -high[is_remote])
        log_larger = log_ndtr(nearer[is_remote])
        share_of_larger = -np.expm1(log_ndtr(further) - log_larger)
        logs[is_remote] = log_larger + np.log(np.maximum(share_of_larger, 1e-300))
    return logs


def _tails(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The chance of a score further from 0, on the same side, than each end.

    Φ is slow, and most intervals end where the next begins. There it is worked out once.
    """
    beyond_low = ndtr(-abs(low))
    beyond_high = np.empty_like(beyond_low)
    beyond_high[:-1] = beyond_low[1:]
    is_apart = np.ones(high.shape, bool)
    is_apart[:-1] = high[:-1] != low[1:]
    beyond_high[is_apart] = ndtr(-abs(high[is_apart]))
    return beyond_low, beyond_high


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

    @classmethod
    def of_stacked(cls, value: Floats, first: Floats, second: Floats) -> "LogChance":
        """From derivatives whose short axes come first, with which arithmetic is far quicker."""
        return cls(value, first.transpose(1, 2, 0), second.transpose(2, 3, 0, 1))


def interval_derivatives(low: Floats, high: Floats, sd: Floats) -> LogChance:
    """For intervals given as standard scores (intervals × ages), and each age's SD.

    These are the m's of Morton and Bravington (2003, section 6.2.2), but exact for an interval of
    any width, where the paper takes the density at its middle.
    """
    log_chance = log_interval(low, high)
    # Term k is (low^k φ(low) − high^k φ(high)) / chance, as in a truncated Normal's moments.
    ends = np.array([low, high])
    at_ends = _density_over_chance(ends, log_chance)
    terms = [at_ends[0] - at_ends[1]]
    for _ in range(3):
        at_ends *= ends
        terms.append(at_ends[0] - at_ends[1])
    by_mean_twice = terms[1] - terms[0] ** 2
    by_mean_and_sd = terms[2] - terms[0] * (1 + terms[1])
    by_sd_twice = terms[3] - terms[1] * (2 + terms[1])
    first = np.array(terms[:2]) / sd
    second = np.array([[by_mean_twice, by_mean_and_sd], [by_mean_and_sd, by_sd_twice]]) / sd**2
    return LogChance.of_stacked(log_chance, first, second)


def skewed_derivatives(low: Floats, high: Floats, sd: Floats, skewness: Floats) -> LogChance:
    """The same under `unskewed`, with derivatives by the skewness last.

    Each end of an interval has a Normal score u, and the chance is Φ(u) at one less that at the
    other. Only u's own derivatives by the skewness are taken by differences.
    """
    z = np.array([low, high])
    nudges = SKEWNESS_STEP * np.array([-1, 0, 1]).reshape(3, 1, 1, 1)
    (u_below, u, u_above), (rate_below, rate, rate_above), bend = _unskewing(z, skewness + nudges)
    by_skewness = (u_above - u_below) / (2 * SKEWNESS_STEP)
    by_skewness_twice = (u_above + u_below - 2 * u) / SKEWNESS_STEP**2
    rate_by_skewness = (rate_above - rate_below) / (2 * SKEWNESS_STEP)

    # z falls by 1 / SD as the mean rises, and by z / SD as the SD does.
    by_mean = -rate / sd
    by_mean_twice = bend[1] / sd**2
    by_mean_and_sd = z * by_mean_twice + rate / sd**2
    by_sd_twice = z * (by_mean_and_sd + rate / sd**2)
    by_mean_and_skewness = -rate_by_skewness / sd
    u_first = [by_mean, z * by_mean, by_skewness]
    u_second = {
        (0, 0): by_mean_twice,
        (0, 1): by_mean_and_sd,
        (1, 1): by_sd_twice,
        (0, 2): by_mean_and_skewness,
        (1, 2): z * by_mean_and_skewness,
        (2, 2): by_skewness_twice,
    }

    log_chance = log_interval(*u)
    density = _density_over_chance(u, log_chance)

    def across(values: Floats) -> Floats:
        at_low, at_high = density * values
        return at_high - at_low

    first = np.array([across(slope) for slope in u_first])
    second = np.empty((3, *first.shape))
    for (one, other), u_bend in u_second.items():
        of_chance = across(u_bend - u * u_first[one] * u_first[other])
        second[one, other] = second[other, one] = of_chance - first[one] * first[other]
    return LogChance.of_stacked(log_chance, first, second)


def _density_over_chance(score: Floats, log_chance: Floats) -> Floats:
    """Capped, so that an interval of no width does not overflow. Underflow would be slow."""
    logs = -0.5 * score**2 - (LOG_ROOT_TWO_PI + log_chance)
    return np.exp(np.maximum(np.minimum(logs, 50), -200))
