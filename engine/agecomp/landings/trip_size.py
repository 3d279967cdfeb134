"""Whether the weight ratio can correct for the size of the trips that were sampled.

The ratio takes a tonne from a big trip to hold the same fish as a tonne from a small one. In logs,
a cell's number is off by a slope, of fish per tonne on landed weight, times a shift, of its sampled
trips' weight from its average trip's.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from agecomp.arrays import Floats, Ints, ratio, shares
from agecomp.landings.sample import PortSample
from agecomp.notes import Note, serious, warning

TRIP_SIZE_SIGNIFICANCE = 0.01
NEGLIGIBLE_BIAS = 0.01  # As a share of the total number of fish.
BORROWED_TRIPS = 4  # A cell's spread of trip sizes leans on the others' as if by this many.


class _SizeEffects(NamedTuple):
    """By cell, except for `freedom`."""

    share: Floats  # Of the fish.
    slope: Floats
    slope_variance: Floats
    shift: Floats  # 0 where the number of trips is unknown.
    shift_variance: Floats
    freedom: float


def trip_size_notes(sample: PortSample) -> list[Note]:
    if sample.raising.probability is not None:
        return []  # They allow for any leaning towards big trips.
    effects = _size_effects(sample)
    trips_known = sample.raising.trip_fraction > 0
    notes = []
    bias = _clear_bias(effects)
    if bias is not None:
        mean_shift = np.average(effects.shift, weights=np.where(trips_known, effects.share, 0.0))
        text = (
            f"Fish size changes with trip size, and the sampled trips are {np.exp(mean_shift):.2f}"
            f" times the average size. The weight ratio cannot correct for that: {_in_words(bias)},"
            " and single ages may be further out. Split each category by trip size, in both tables."
        )
        notes.append(serious("trip-size-bias", text))

    # Where the average trip is unknown, say what would follow if it were half the sampled ones.
    supposed = effects._replace(
        shift=np.where(trips_known, 0.0, np.log(2)), shift_variance=np.zeros(len(trips_known))
    )
    bias = _clear_bias(supposed)
    if bias is not None:
        text = (
            "Fish size changes with trip size: if the sampled trips are twice the average size,"
            f" {_in_words(bias)}. To check, give the number of trips that landed on every row of"
            ' the landed weights, in a column "trips".'
        )
        notes.append(warning("trip-size-unchecked", text))
    return notes


def _clear_bias(effects: _SizeEffects) -> float | None:
    """The relative error in the total number, unless it is small or could be chance."""
    if effects.freedom < 1:
        return None
    log_bias = effects.share @ (effects.slope * effects.shift)
    # Both causes must be real, so the less certain one decides.
    from_slopes = (effects.share * effects.shift) ** 2 @ effects.slope_variance
    from_shifts = (effects.share * effects.slope) ** 2 @ effects.shift_variance
    t_quantile = stdtrit(effects.freedom, 1 - TRIP_SIZE_SIGNIFICANCE / 2)
    by_chance = t_quantile * np.sqrt(max(from_slopes, from_shifts))
    if abs(log_bias) < max(by_chance, NEGLIGIBLE_BIAS):
        return None
    return float(np.expm1(log_bias))


def _in_words(bias: float) -> str:
    direction = "low" if bias < 0 else "high"
    return f"the total number is about {abs(bias):.0%} too {direction}"


def _size_effects(sample: PortSample) -> _SizeEffects:
    """Within each cell, regress log fish per unit of weight on log landed weight."""
    raising = sample.raising
    cell = raising.cell[raising.used]
    landed = raising.landed[raising.used]
    numbers = sample.tally.numbers[raising.used]
    trips = np.bincount(cell)
    freedom = trips - 1.0

    # Rounding leaves trips of one weight a hair apart, which would give any slope at all.
    size = _centred(np.log(landed), cell).round(9)
    density = _centred(np.log(numbers / landed), cell)
    inverse_squares = ratio(1.0, freedom * _steadied_variance(size, cell))
    common_slope = ratio(size @ density, size @ size)
    residual_variance = _steadied_variance(density - common_slope * size, cell)

    mean_landed = np.bincount(cell, landed) / trips
    sampled_over_average = ratio(
        mean_landed * trips, raising.cell_weight * raising.trip_fraction, 1.0
    )
    size_variance = _steadied_variance(_centred(landed, cell) / mean_landed[cell], cell)
    return _SizeEffects(
        share=shares(np.bincount(cell, sample.factors[raising.used] * numbers)),
        slope=inverse_squares * np.bincount(cell, size * density),
        slope_variance=inverse_squares**2 * np.bincount(cell, size * size) * residual_variance,
        shift=np.log(sampled_over_average),
        shift_variance=(1 - raising.trip_fraction) * size_variance / trips,
        freedom=freedom.sum() - 1,
    )


def _centred(values: Floats, cell: Ints) -> Floats:
    """Each trip's value, less its cell's mean."""
    means = np.bincount(cell, values) / np.bincount(cell)
    return values - means[cell]


def _steadied_variance(deviations: Floats, cell: Ints) -> Floats:
    """Each cell's variance, drawn towards that of all cells because its trips are few."""
    freedom = np.bincount(cell) - 1.0
    squares = np.bincount(cell, deviations**2)
    usual = ratio(squares.sum(), freedom.sum())
    return (squares + BORROWED_TRIPS * usual) / (freedom + BORROWED_TRIPS)
