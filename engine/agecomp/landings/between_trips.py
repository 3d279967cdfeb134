"""The covariance of a raised total, from the differences between trips and between ports."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints, ratio, sum_rows
from agecomp.landings.raising import Raising


class TripEffects(NamedTuple):
    """How a sample's trips bear on a total. Its classes may be ages or lengths."""

    contributions: Floats  # Linearised, before raising: trips × classes.
    within: Callable[[Floats], Floats]  # Sums the trips' own covariances, under their weights.
    # For a total that is not linear in the trips: the change that leaving out each one makes.
    exact_changes: Callable[[], Floats] | None = None


def raised_covariance(raising: Raising, effects: TripEffects) -> tuple[Floats, Floats]:
    """Covariance of a total raised over trips and ports (Northeast working paper, eqs. 6 and 7).

    This gives the covariance, classes × classes, and the degrees of freedom of each variance.
    """
    factors = raising.factors()
    raised = effects.contributions * factors[:, None]
    raised_weight = (factors * raising.landed)[:, None]
    between_trips = trip_residuals(raising, raised, effects.exact_changes)
    between_ports = port_residuals(raising, raised)
    if raising.rules.weight_ratio == "overall":
        # The ratio takes back whatever a trip or a port adds through its weight alone.
        per_weight = _per_weight_in_period(raising, raised, raised_weight)
        trip_weights = trip_residuals(raising, raised_weight)
        between_trips = between_trips - raising.on_trips(per_weight) * trip_weights
        between_ports = between_ports - per_weight * port_residuals(raising, raised_weight)
        if raising.rules.variance == "jackknife":
            whole = raising.on_trips(raising.period_weight[raising.period])[:, None]
            between_trips *= ratio(whole, whole - trip_weights, 1.0)
    between_trips *= _trip_scale(raising)[:, None]
    between_ports *= _port_scale(raising)[:, None]
    covariance = between_trips.T @ between_trips + between_ports.T @ between_ports

    # The spread between trips already holds the rest of the variance within them.
    port_fraction = raising.on_trips(raising.port_fraction[raising.cluster])
    covariance += effects.within(factors**2 * port_fraction * raising.chance_sampled)
    return covariance, _degrees_of_freedom(raising, covariance, between_trips, between_ports)


def trip_residuals(
    raising: Raising, raised: Floats, exact_changes: Callable[[], Floats] | None = None
) -> Floats:
    """Each trip's part in the variance between a port's trips (Northeast working paper, eq. 6).

    It is how far the trip's raised numbers lie from what its size would lead one to expect: trips
    × classes. The jackknife sets it against the other trips alone, as a big trip sways the mean.
    """
    in_cell = raising.sum_by_cell(raised)
    own_share = share_of_cell(raising)
    residuals = raised - raising.on_trips(in_cell) * own_share[:, None]
    if raising.rules.variance == "jackknife":
        if exact_changes is None:
            residuals = ratio(residuals, 1 - own_share[:, None])
        else:
            residuals = -exact_changes()
    # A lone trip is set against the rest of its period, which overstates its variance.
    lone = raising.on_trips(raising.sampled_trips) == 1
    if lone.any():
        residuals[lone] = (raised - raising.on_trips(_like_rest_of_period(raising, in_cell)))[lone]
    return residuals


def share_of_cell(raising: Raising) -> Floats:
    """By trip: its share of the size of its cell's sampled trips."""
    size = raising.trip_size
    return ratio(size, raising.on_trips(raising.sum_by_cell(size)))


def _like_rest_of_period(raising: Raising, in_cell: Floats) -> Floats:
    """What each cell would hold if it were like the others of its period: cells × classes."""
    period = raising.period
    to_cluster = raising.cluster_size / np.bincount(raising.cluster, raising.port_size)
    size = raising.cell_size * to_cluster[raising.cluster]
    other_numbers = sum_rows(period, in_cell, period.max() + 1)[period] - in_cell
    other_size = np.bincount(period, size)[period] - size
    return other_numbers * ratio(size, other_size)[:, None]


def port_residuals(raising: Raising, raised: Floats) -> Floats:
    """Each port's part in the variance between ports (Northeast working paper, eq. 7).

    Like `trip_residuals`, but cells × classes.
    """
    cluster = raising.cluster
    in_cell = raising.sum_by_cell(raised)
    own_share = raising.port_size / np.bincount(cluster, raising.port_size)[cluster]
    in_cluster = sum_rows(cluster, in_cell, cluster.max() + 1)
    residuals = in_cell - in_cluster[cluster] * own_share[:, None]
    if raising.rules.variance == "jackknife":
        return ratio(residuals, 1 - own_share[:, None])
    return residuals


def _per_weight_in_period(raising: Raising, raised: Floats, raised_weight: Floats) -> Floats:
    """Numbers per unit of weight in each cell's period: cells × classes."""
    periods = raising.period.max() + 1
    numbers = sum_rows(raising.period, raising.sum_by_cell(raised), periods)
    weight = sum_rows(raising.period, raising.sum_by_cell(raised_weight), periods)
    return ratio(numbers, weight)[raising.period]


def _trip_scale(raising: Raising) -> Floats:
    """By trip: what makes the residuals' cross-products sum to the covariance."""
    by_cell = raising.port_fraction[raising.cluster] * _for_few(raising, raising.sampled_trips)
    return np.sqrt(raising.on_trips(by_cell) * (1 - raising.chance_sampled))


def _port_scale(raising: Raising) -> Floats:
    """By cell. It is 0 where every port was sampled."""
    by_cluster = (1 - raising.port_fraction) * _for_few(raising, np.bincount(raising.cluster))
    return np.sqrt(by_cluster)[raising.cluster]


def _for_few(raising: Raising, sampled: Floats | Ints) -> Floats:
    """Residuals from a mean of all run small, and those from a mean of the others run large."""
    larger = ratio(sampled, sampled - 1, 1.0).clip(1)
    return 1 / larger if raising.rules.variance == "jackknife" else larger


def _degrees_of_freedom(
    raising: Raising, covariance: Floats, between_trips: Floats, between_ports: Floats
) -> Floats:
    """Satterthwaite's, for a sum of variances that each rest on a few trips or ports."""
    ports = np.bincount(raising.cluster)
    cell_variances = raising.sum_by_cell(between_trips**2)
    cluster_variances = sum_rows(raising.cluster, between_ports**2, len(ports))
    trips = raising.sampled_trips
    if raising.rules.variance == "jackknife":
        # A few big trips decide the variance, so this counts the equal trips that they are worth.
        trips = ratio(1.0, raising.sum_by_cell(share_of_cell(raising) ** 2))
    doubt = _doubt(cell_variances, trips) + _doubt(cluster_variances, ports)
    return np.maximum(ratio(np.diag(covariance) ** 2, doubt, np.inf), 1.0)


def _doubt(variances: Floats, sample_sizes: Floats) -> Floats:
    """Σ variance² / its degrees of freedom, over the rows of `variances`."""
    freedom = np.maximum(sample_sizes - 1, 1)
    return (variances**2 / freedom[:, None]).sum(axis=0)
