"""The 95% limits of the proportions."""

import numpy as np

from agecomp.arrays import Floats, standard_errors
from agecomp.composition.doubts import Uncertain
from agecomp.composition.solution import Solution
from agecomp.intervals import Limits, Z, log_odds_limits, proportion_limits, quantile


def with_limits(
    solution: Solution, intervals: str, is_smoothed: bool, pooling: Floats
) -> Uncertain:
    """The solution at the ages to show. `pooling` is those × the fitted ages."""
    proportions = pooling @ solution.proportions
    if solution.covariance is None:
        unknown = np.full(len(pooling), np.nan)
        return Uncertain(proportions, np.outer(unknown, unknown), (unknown, unknown))
    covariance = pooling @ solution.covariance @ pooling.T
    se = standard_errors(covariance)
    if is_smoothed and intervals == "auto":
        student_t = quantile(solution.degrees_of_freedom)
        limits = log_odds_limits(proportions, se, solution.worth, student_t)
    else:
        limits = _limits(solution, intervals, pooling, proportions, se)
    estimate = Uncertain(proportions, covariance, limits)
    for doubt in solution.doubts:
        estimate = doubt.widen(estimate, pooling)
    return estimate


def _limits(
    solution: Solution, intervals: str, pooling: Floats, proportions: Floats, se: Floats
) -> Limits:
    """Wilson's limits, bettered by a bootstrap or a profile as `intervals` allows."""
    student_t = quantile(solution.degrees_of_freedom)
    wilson = proportion_limits(proportions, se, solution.worth, student_t)
    if intervals == "wilson":
        return wilson
    if intervals == "auto" and solution.draws is not None:
        return _with_draws(wilson, solution.draws @ pooling.T, proportions, se, solution.worth)
    if solution.improve_limits is None:
        return wilson
    improved = solution.improve_limits(pooling, wilson)
    if np.isinf(solution.degrees_of_freedom):
        return improved
    return _widened_for_hauls(improved, wilson, proportions + 2 * se)


def _with_draws(
    wilson: Limits, draws: Floats, proportions: Floats, se: Floats, worth: float
) -> Limits:
    lower, upper = wilson
    # Near 0 the draws pile up on the bound, and only their percentiles show that.
    near_zero = proportions <= 3 * se
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    _, upper_if_counted = proportion_limits(proportions, 0 * se, worth)
    least_upper = np.maximum(upper_if_counted, proportions + Z * se)
    lower = np.where(near_zero, np.minimum(low, lower), lower)
    upper = np.where(near_zero, np.maximum(high, least_upper), upper)
    # Draws that stray to one side mean that the estimate has strayed the same way.
    bias = draws.mean(axis=0) - proportions
    return (lower - bias.clip(0)).clip(0), (upper - bias.clip(None, 0)).clip(None, 1)


def _widened_for_hauls(profile: Limits, wilson: Limits, least_upper: Floats) -> Limits:
    """A profile knows nothing of hauls, so it must not narrow what they allow."""
    low, high = profile
    lower, upper = wilson
    widened = np.maximum(high, least_upper).clip(0, 1)
    return np.minimum(low, lower), np.where(high == upper, upper, widened)
