"""How uneven the catches are, and how many fish the huge ones that a survey missed could hold.

Most surveys of a patchy stock miss its densest patches. Both their total and its SE are then too
low, and no resampling of their own hauls can show it. The spread of the log catches still does.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from agecomp.arrays import Floats, ratio, sum_rows
from agecomp.intervals import Z
from agecomp.replicates import generator
from agecomp.survey.raising import HaulRaising

FEWEST_CATCHES = 10  # Beyond one a stratum. Fewer show no tail.
TAIL = 0.4  # The share of the catches that it is judged from.
SURVEYS = 1000
# A survey that missed the huge catches also finds too small an SD. This is set by simulation.
SES_ADDED_TO_SD = 1.5


class LogCatches(NamedTuple):
    """Per unit of effort, among the hauls that caught any."""

    means: Floats  # By stratum.
    sd: float  # Within strata. It is 0 if there are too few catches to tell.


def fit_log_catches(raising: HaulRaising) -> LogCatches:
    """The SD is the slope of a Normal quantile plot, over the biggest catches alone.

    The smallest would mislead, as no catch is under one fish, and many stocks thin out to nothing.
    """
    has_fish = raising.catch > 0
    logs = np.log(raising.catch[has_fish] / raising.effort[has_fish])
    stratum = raising.stratum[has_fish]
    hauls = np.bincount(stratum, minlength=raising.stratum.max() + 1)
    means = ratio(np.bincount(stratum, logs, len(hauls)), hauls)
    freedom = len(logs) - np.count_nonzero(hauls)
    if freedom < FEWEST_CATCHES:
        return LogCatches(means, 0.0)
    departures = np.sort(logs - means[stratum]) * np.sqrt(len(logs) / freedom)
    quantiles = ndtri((np.arange(len(logs)) + 0.625) / (len(logs) + 0.25))  # Blom's.
    in_tail = slice(int((1 - TAIL) * len(logs)), None)
    centred = quantiles[in_tail] - quantiles[in_tail].mean()
    return LogCatches(means, float(centred @ departures[in_tail] / (centred @ centred)))


def allowance_for_skew(
    raising: HaulRaising, total_se: float, numbers: Floats, se: Floats
) -> tuple[Floats, float]:
    """What to multiply the lower limits of these numbers by, and the upper limits.

    Where the Normal would allow a total to lie 1.96 SEs either side of the truth, in logs, skewed
    catches leave it further below and less far above. So both limits move up.
    """
    most_above, most_below = _reach_of_totals(raising)
    of_total = _sd_of_log(raising.fish.sum(), total_se)
    # A class that the big catches hardly hold keeps most of its own lower limit.
    of_each = np.minimum(_sd_of_log(numbers, se), of_total)
    for_lower = np.exp(np.clip(Z - most_above, 0, Z / 2) * of_each)
    return for_lower, float(np.exp(max(most_below - Z, 0) * of_total))


def _reach_of_totals(raising: HaulRaising) -> tuple[float, float]:
    """How many of its own SEs a total lies above the truth in one survey of 40, and below it.

    Surveys with these hauls are simulated on a log-normal ground.
    """
    means, sd = fit_log_catches(raising)
    if sd <= 0:
        return Z, Z
    sd *= 1 + SES_ADDED_TO_SD / np.sqrt(2 * TAIL * np.count_nonzero(raising.catch))
    stratum = raising.stratum
    chance_of_fish = (np.bincount(stratum, raising.catch > 0) / np.bincount(stratum))[stratum]
    usual = raising.area * np.exp(means[stratum])
    rng = generator(0)  # Always the same draws, so that the same survey has the same limits.
    shape = (len(raising), SURVEYS)
    fish = usual[:, None] * rng.lognormal(-(sd**2) / 2, sd, shape)
    fish *= rng.random(shape) < chance_of_fish[:, None]

    totals = fish.sum(axis=0)
    hauls = np.bincount(raising.pool)[:, None]
    departures = fish - (sum_rows(raising.pool, fish, len(hauls)) / hauls)[raising.pool]
    variances = (departures**2 * ratio(hauls, hauls - 1)[raising.pool]).sum(axis=0)
    shortfalls = np.log(ratio(usual @ chance_of_fish, totals, 1.0))
    in_ses = ratio(shortfalls, _sd_of_log(totals, np.sqrt(variances)))
    least, most = np.quantile(in_ses, [0.025, 0.975])
    return -float(least), float(most)


def _sd_of_log(total: Floats | float, se: Floats | float) -> Floats:
    return np.sqrt(np.log1p(ratio(se, total) ** 2))
