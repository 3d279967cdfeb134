"""How each trip bears on the key estimator, which gives its covariance by linearisation.

A measured fish adds u, its bin's row of the key. An aged fish also adds d = g × (its age − u),
where its age is a row of 0s with one 1, and g raises the bin's aged fish to its measured ones.
Summing these by trip avoids the paper's matrix of (ages × lengths)² covariances.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agecomp.arrays import Flags, Floats, crosstab, ratio, shares
from agecomp.landings.tally import TripTally


@dataclass(frozen=True)
class Influence:
    """What a sample's trips add to an estimate. Every trip flagged has fish of that kind."""

    tally: TripTally
    key: Floats  # Bins × ages.
    aged_to_measured: Floats  # g, by bin.
    gives_lengths: Flags  # By trip: its measured fish add u.
    gives_ages: Flags  # By trip: its aged fish add d.

    @cached_property
    def mean_u(self) -> Floats:
        """Over each trip's measured fish: trips × ages."""
        one_fish = ratio(self.gives_lengths, self.tally.measured)
        return one_fish[:, None] * (self.tally.lengths @ self.key)

    @cached_property
    def mean_d(self) -> Floats:
        """Over each trip's aged fish: trips × ages."""
        tally = self.tally
        shape = (len(tally.numbers), tally.number_of_ages)
        if not self.gives_ages.any():
            return np.zeros_like(self.mean_u)
        raised_counts = self.aged_to_measured[tally.bin] * tally.weighted_count
        as_read = crosstab(tally.trip, tally.age, raised_counts, shape)
        by_key = tally.sum_over_aged(self.aged_to_measured[:, None] * self.key)
        one_fish = ratio(self.gives_ages, tally.aged)
        return one_fish[:, None] * (as_read - by_key)

    def no_covariance(self) -> Floats:
        ages = self.key.shape[1]
        return np.zeros((ages, ages))


def trip_contributions(influence: Influence) -> Floats:
    """Each trip's linearised part in the numbers at age (Northeast working paper, eq. 10).

    z = N(mean u + mean d), for a trip that landed N fish: trips × ages.
    """
    return influence.tally.numbers[:, None] * (influence.mean_u + influence.mean_d)


def within_trip_covariance(influence: Influence, trip_weights: Floats) -> Floats:
    """Covariance from sampling a trip's fish and boxes (Northeast working paper, eq. 4).

    It is summed over the trips under their weights: ages × ages.
    """
    if not trip_weights.any():
        return influence.no_covariance()
    from_lengths = covariance_from_lengths(influence, trip_weights)
    from_ages = covariance_from_ages(influence, trip_weights)
    per_fish = influence.mean_u + influence.mean_d
    from_boxes = _outer_sum(per_fish, trip_weights * influence.tally.number_variance)
    return from_lengths + from_ages + from_boxes


def covariance_from_lengths(influence: Influence, trip_weights: Floats) -> Floats:
    """The part from measuring only some of a trip's fish (Northeast working paper, eq. 10).

    N²(1/n − 1/N)(S_uu + S_ud + S_du) for n fish measured, where S is a covariance among the
    trip's fish. It is summed over the trips under their weights: ages × ages.
    """
    tally = influence.tally
    scale = _sampling_scale(tally, trip_weights, tally.measured)
    per_fish = _weight_per_fish(tally, scale, tally.measured, influence.gives_lengths)
    squares = _outer_sum(influence.key, per_fish @ tally.lengths)
    among_u = squares - _outer_sum(influence.mean_u, per_fish * tally.measured)

    gives_both = influence.gives_lengths & influence.gives_ages
    per_aged_fish = np.where(gives_both, ratio(scale, np.maximum(tally.aged - 1, 0)), 0.0)
    if not per_aged_fish.any():
        return among_u
    u_with_d = _products_of_u_and_d(influence, per_aged_fish)
    return among_u + u_with_d + u_with_d.T


def _products_of_u_and_d(influence: Influence, per_aged_fish: Floats) -> Floats:
    """The weighted sum of the trips' S_ud, which only their aged fish can show: ages × ages."""
    tally = influence.tally
    key = influence.key
    table = tally.aged_table(per_aged_fish)
    off_key = table - table.sum(axis=1, keepdims=True) * key
    products = (key.T * influence.aged_to_measured) @ off_key
    if tally.by_length:
        mean_u_of_aged = influence.mean_u  # In a bin where its trip aged none, a fish has d = 0.
    else:
        mean_u_of_aged = ratio(tally.sum_over_aged(key), tally.aged[:, None])
    return products - (mean_u_of_aged.T * (per_aged_fish * tally.aged)) @ influence.mean_d


def covariance_from_ages(influence: Influence, trip_weights: Floats) -> Floats:
    """The part from ageing only some of a trip's fish (Northeast working paper, eq. 10).

    N²(1/m − 1/N)S_dd for m fish aged, summed over the trips under their weights: ages × ages.
    If they were taken by length it is N²(1/n − 1/N)S_dd, plus the part from within each bin.
    """
    if not influence.gives_ages.any():
        return influence.no_covariance()
    tally = influence.tally
    scale = _sampling_scale(tally, trip_weights, tally.measured if tally.by_length else tally.aged)
    per_fish = _weight_per_fish(tally, scale, tally.aged, influence.gives_ages)
    squares = _squares_of_d(influence, tally.aged_table(per_fish))
    covariance = squares - _outer_sum(influence.mean_d, per_fish * tally.aged)
    if tally.by_length:
        covariance += _from_within_bins(influence, trip_weights)
    return covariance


def _squares_of_d(influence: Influence, aged_table: Floats) -> Floats:
    """The sum of g²(age − u)(age − u)′ over a table of aged fish, multiplied out."""
    key = influence.key
    table = aged_table * influence.aged_to_measured[:, None] ** 2
    from_key = _outer_sum(key, table.sum(axis=1))
    return np.diag(table.sum(axis=0)) - table.T @ key - key.T @ table + from_key


def _from_within_bins(influence: Influence, trip_weights: Floats) -> Floats:
    """From ageing m of the n fish in each trip and bin: (Nn/n_trip)²(1/m − 1/n)S_dd.

    S_dd is the spread of d among those m. That of a lone fish is taken about the key.
    """
    tally = influence.tally
    measured = tally.lengths[tally.trip, tally.bin]
    aged = tally.aged_by_bin[tally.trip, tally.bin]
    per_measured = trip_weights * influence.gives_ages * ratio(tally.numbers, tally.measured) ** 2
    scale = per_measured[tally.trip] * measured * (ratio(measured, aged) - 1)
    per_fish = ratio(scale, np.where(aged > 1, aged - 1, aged))
    table = crosstab(tally.bin, tally.age, per_fish * tally.count, influence.key.shape)

    # What is left to take away is the mean d of each trip and bin with several aged fish.
    several = np.flatnonzero(aged > 1)
    places = tally.trip[several] * len(table) + tally.bin[several]
    _, first, place = np.unique(places, return_index=True, return_inverse=True)
    first = several[first]
    counts = crosstab(place, tally.age[several], tally.count[several], (len(first), table.shape[1]))
    bins = tally.bin[first]
    mean_d = influence.aged_to_measured[bins, None] * (shares(counts) - influence.key[bins])
    return _squares_of_d(influence, table) - _outer_sum(mean_d, (per_fish * aged)[first])


def _outer_sum(rows: Floats, weights: Floats) -> Floats:
    """Σ weight × row × row′."""
    return (rows.T * weights) @ rows


def _sampling_scale(tally: TripTally, trip_weights: Floats, sample_sizes: Floats) -> Floats:
    """Each trip's weight × N²(1/n − 1/N), less the share that counting boxes already covers."""
    # A sample that outweighs its landing would make this negative.
    unsampled = np.maximum(ratio(1.0, sample_sizes) - 1 / tally.numbers, 0)
    squared_number = np.maximum(tally.numbers**2 - tally.number_variance, 0)
    return trip_weights * squared_number * unsampled


def _weight_per_fish(
    tally: TripTally, scale: Floats, sample_sizes: Floats, in_use: Flags
) -> Floats:
    """By trip: scale/(n − 1), the weight of each of its n fish in a sum of squares.

    A trip with one fish has no spread of its own. It borrows that within the other trips of its
    category, or failing those of all categories, so their fish carry its scale too.
    """
    freedom = np.where(in_use, np.maximum(sample_sizes - 1, 0), 0.0)
    must_borrow = in_use & (freedom == 0)
    owed = np.bincount(tally.category, np.where(must_borrow, scale, 0.0))
    category_freedom = np.bincount(tally.category, freedom)
    from_category = ratio(owed, category_freedom)[tally.category]
    from_all = ratio(owed[category_freedom == 0].sum(), freedom.sum())
    borrowed = from_category + from_all
    return np.where(freedom > 0, ratio(scale, freedom) + borrowed, 0.0)
