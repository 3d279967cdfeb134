"""Any ageing error as a Normal at each age, which is all that Stock Synthesis can take."""

from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.ageing_error import AgeingError, ErrorMatrix, RoundedNormal, rounded_normal
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, shares

EXACT_SD = 0.001  # Stock Synthesis divides by the SD, so it cannot be 0.


class NormalAtAge(NamedTuple):
    """The mean and SD of a reading at each true age from 0."""

    means: Floats
    sds: Floats
    largest_gap: float  # Between a chance under these Normals and the error's own.


def normal_at_age(error: AgeingError | None, own: AgeingError | None, oldest: int) -> NormalAtAge:
    """`error` is `own`, extended to the model's ages. Its own end readings hold the tails."""
    ages = np.arange(oldest + 1)
    if isinstance(error, ErrorMatrix) and isinstance(own, ErrorMatrix):
        return _nearest_to_matrix(error, AgeRange(min(own.read_ages), max(own.read_ages)), ages)
    cv = error.cv if isinstance(error, RoundedNormal) else 0
    sds = np.maximum(cv * np.maximum(ages, 1), EXACT_SD)
    return NormalAtAge(ages.astype(float), sds, 0.0)


def _nearest_to_matrix(error: ErrorMatrix, bins: AgeRange, ages: Floats) -> NormalAtAge:
    from scipy.optimize import least_squares

    read_ages = np.array(error.read_ages)
    rows = [error.true_ages.index(age) for age in ages]
    chances = shares(np.array(error.chances))[rows]  # True ages × read ages.
    spreads = np.sqrt((chances * (read_ages - ages[:, None]) ** 2).sum(axis=1)).clip(0.1)
    starts = np.column_stack([ages, spreads])
    chances_in_bins = chances @ bins.pooling(read_ages).T

    def gaps(mean_and_sd: Floats, wanted: Floats, start: Floats) -> Floats:
        normal = rounded_normal(bins.values, mean_and_sd[:1], mean_and_sd[1:])[0]
        # The end bins take the tails, so their rows do not fix both: lean toward the start.
        return np.append(normal - wanted, 1e-2 * (mean_and_sd - start))

    bounds = [-0.49, 0.05], [2 * limits.OLDEST_AGE, 2 * limits.OLDEST_AGE]
    fits = [
        least_squares(gaps, start, bounds=bounds, args=(wanted, start))
        for wanted, start in zip(chances_in_bins, starts, strict=True)
    ]
    means, sds = np.array([fit.x for fit in fits]).T
    largest_gap = max(float(np.abs(fit.fun[:-2]).max()) for fit in fits)
    return NormalAtAge(means, sds, largest_gap)
