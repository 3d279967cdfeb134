"""Richards' classification matrices in logs, with the derivatives that the fit needs.

Each table is read ages × true ages, like the paper's Q. `ageing_error.py` has the same weights
without derivatives, and is the easier to read beside the paper.
"""

from collections.abc import Callable

import numpy as np

from agecomp.ageing_error import exponential_log_weight, normal_log_weight
from agecomp.arrays import Floats, Ints
from agecomp.likelihood.terms import (
    IMPOSSIBLE,
    LogTable,
    bare,
    normal_table,
    normalised,
    pooled_table,
)
from agecomp.normal import log_interval, normal_logs, scores

TableFunction = Callable[..., LogTable]  # It takes each of its curves' values at the true ages.


def normal_weights(read_ages: Ints, ages: Ints, sigma: Floats) -> LogTable:
    """The normal model's weights, with derivatives by σ (Richards et al. 1992, eq. 1.7)."""
    logs = normal_log_weight(read_ages[:, None] - ages, sigma)
    by_sigma = -2 * logs / sigma
    by_sigma_twice = 6 * logs / sigma**2
    return LogTable(logs, by_sigma[..., None], by_sigma_twice[..., None, None])


def exponential_logs(
    read_ages: Ints, rounding: float, sigma: Floats, beta: Floats, centre: Floats
) -> Floats:
    """The logs of `exponential_weights`."""
    distance = np.sqrt((read_ages[:, None] - centre) ** 2 + rounding**2)
    return exponential_log_weight(distance, sigma, beta)


def exponential_weights(
    read_ages: Ints, rounding: float, sigma: Floats, beta: Floats, centre: Floats
) -> LogTable:
    """The exponential model's weights, with derivatives (Richards et al. 1992, eqs. 1.10 and 3.5).

    The log weight is log σ × distance^β, where the distance is from the reading to the `centre`.
    The derivatives are by σ, β and the centre, in that order.

    With β < 1 the weight has a cusp where a reading equals the centre. `rounding`, in years,
    blunts it, so that a fit with reader offsets has a gradient everywhere.
    """
    gap = read_ages[:, None] - centre
    squared_distance = gap**2 + rounding**2
    on_centre = squared_distance == 0
    squared_distance = np.where(on_centre, 1.0, squared_distance)  # This avoids log 0.
    log_distance = 0.5 * np.log(squared_distance)
    log_sigma = np.log(sigma)
    logs = np.where(on_centre, 0.0, log_sigma * np.exp(beta * log_distance))

    # The first and second derivatives of the log distance by the centre.
    slope = -gap / squared_distance
    bend = 1 / squared_distance - 2 * slope**2

    # The log weight is a product, so each derivative is the log weight times a rate.
    rates = np.empty((3, *logs.shape))
    rates[0] = rate_of_sigma = 1 / (sigma * log_sigma)
    rates[1] = log_distance
    rates[2] = beta * slope
    first = logs * rates
    second = first[:, None] * rates
    # And then the rates have derivatives of their own.
    second[0, 0] -= logs * ((1 + log_sigma) * rate_of_sigma**2)
    second[1, 2] += logs * slope
    second[2, 1] = second[1, 2]
    second[2, 2] += logs * beta * bend
    return LogTable(logs, first.transpose(1, 2, 0), second.transpose(2, 3, 0, 1))


def peaked_normal_logs(edges: Floats, mean: Floats, sd: Floats, exact_share: Floats) -> Floats:
    """The logs of `peaked_normal`."""
    return _with_exact_share(normal_logs(edges[:-1], edges[1:], mean, sd), exact_share)


def _with_exact_share(logs: Floats, exact_share: Floats) -> Floats:
    logs = np.log1p(-exact_share) + logs
    np.fill_diagonal(logs, np.log(np.exp(logs.diagonal()) + exact_share + 1e-300))
    return logs


def peaked_normal(edges: Floats, mean: Floats, sd: Floats, exact_share: Floats) -> LogTable:
    """A rounded normal, but with a share of its readings exactly right.

    The derivatives are by the mean, the SD and that share, in that order.
    """
    normal = normal_table(edges[:-1], edges[1:], mean, sd)
    rest = 1 - exact_share
    logs = normal.logs + np.log(rest)
    first = np.empty((*logs.shape, 3))
    first[..., :2] = normal.first
    first[..., 2] = -1 / rest
    second = np.zeros((*logs.shape, 3, 3))
    second[..., :2, :2] = normal.second
    second[..., 2, 2] = -1 / rest**2

    # A right reading comes either from the normal, as above, or for certain.
    right = (np.arange(len(logs)),) * 2
    from_normal = np.exp(logs[right])
    chance = from_normal + exact_share
    slopes = first[right]
    bends = second[right] + slopes[:, :, None] * slopes[:, None, :]
    slopes = (from_normal[:, None] * slopes + [0, 0, 1]) / chance[:, None]
    logs[right] = np.log(chance)
    first[right] = slopes
    second[right] = (from_normal / chance)[:, None, None] * bends
    second[right] -= slopes[:, :, None] * slopes[:, None, :]
    return LogTable(logs, first, second)


def reshaped_normal_logs(
    edges: Floats, mode: Floats, sd: Floats, under_ageing: Floats, exact_share: Floats
) -> Floats:
    """A rounded normal with a longer side, and with a share of its readings exactly right.

    Its two halves meet at the `mode`. The lower one is `under_ageing` times as wide as the upper,
    and so holds that many times the readings. `sd` is the geometric mean of their spreads.
    """
    lower_share = under_ageing / (1 + under_ageing)
    below = scores(edges[:, None], mode, sd * np.sqrt(under_ageing)).clip(None, 0)
    above = scores(edges[:, None], mode, sd / np.sqrt(under_ageing)).clip(0)
    in_lower_half = np.log(2 * lower_share) + log_interval(below[:-1], below[1:])
    in_upper_half = np.log(2 * (1 - lower_share)) + log_interval(above[:-1], above[1:])
    return _with_exact_share(np.logaddexp(in_lower_half, in_upper_half), exact_share)


def classification_matrix(
    weights: TableFunction, ages: Ints, exact_to: int | None
) -> TableFunction:
    """Weights rescaled to chances at each true age (Richards et al. 1992, eqs. 1.8 and 3.6).

    Any weights for readings beyond the `ages` belong to a plus group, and join the last age's.
    """

    def chances(*curve_values: Floats) -> LogTable:
        censored = pooled_table(weights(*curve_values), len(ages) - 1)
        return normalised(exact_when_young(censored, ages, exact_to))

    return chances


def classification_logs(
    weight_logs: Callable[..., Floats], ages: Ints, exact_to: int | None
) -> Callable[..., Floats]:
    """The logs of `classification_matrix`, from the weights' logs alone."""
    chances = classification_matrix(lambda *values: bare(weight_logs(*values)), ages, exact_to)
    return lambda *values: chances(*values).logs


def exact_when_young(table: LogTable, ages: Ints, exact_to: int | None) -> LogTable:
    """No young fish is misread, and no older one read as young (Richards et al. 1992, eq. 3.7)."""
    if exact_to is None:
        return table
    young = ages <= exact_to
    misread = ages != ages[:, None]
    barred = misread & (young | young[:, None])
    return table._replace(logs=np.where(barred, IMPOSSIBLE, table.logs))


def years_earlier(table: TableFunction, years: int, age_count: int) -> TableFunction:
    """A mark is read like a fish that many years younger (Richards et al. 1992, eq. 4.2).

    The result's true ages are those at capture, so its curves must be shifted by the same years.
    """
    positions = np.arange(age_count)
    at_mark = np.maximum(positions - years, 0)
    at_capture = np.minimum(positions + years, age_count - 1)
    too_young = positions < years

    def shifted(*curve_values: Floats) -> LogTable:
        unshifted = table(*(values[at_capture] for values in curve_values))
        logs = np.where(too_young, IMPOSSIBLE, unshifted.logs[:, at_mark])
        return LogTable(logs, unshifted.first[:, at_mark], unshifted.second[:, at_mark])

    return shifted
