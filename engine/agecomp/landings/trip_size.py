"""Whether the weight ratio can correct for the size of the trips that were sampled.

The ratio takes a tonne from a big trip to hold the same fish as a tonne from a small one. In logs,
a cell's number is off by a slope, of fish per tonne on landed weight, times a shift, of its sampled
trips' weight from its average trip's.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from agecomp.arrays import Floats, ratio, shares
from agecomp.landings.estimators import Sample

LEVEL = 0.01
NEGLIGIBLE = 0.01  # As a share of the total number of fish.
BORROWED_TRIPS = 4  # A cell's spread of trip sizes leans on the others' as if by this many.


class _Cells(NamedTuple):
    share: Floats  # Of the fish.
    slope: Floats
    slope_variance: Floats
    shift: Floats  # 0 where the number of trips is unknown.
    shift_variance: Floats
    freedom: float


def trip_size_notes(sample: Sample) -> list[str]:
    cells, counted, notes = _by_cell(sample), sample.raising.fraction > 0, []
    if effect := _effect(cells):
        size = np.exp(np.average(cells.shift, weights=cells.share * counted))
        notes.append(
            f"Fish size changes with trip size, and the sampled trips are {size:.2f} times the"
            f" average size. The weight ratio cannot correct for that: {effect}, and single ages"
            " may be further out. Split each category by trip size, in both tables."
        )
    doubled = cells._replace(shift=np.log(2) * ~counted, shift_variance=0 * cells.shift)
    if effect := _effect(doubled):
        notes.append(
            "Fish size changes with trip size: if the sampled trips are twice the average size,"
            f" {effect}. To check, give the number of trips that landed on every row of the landed"
            ' weights, in a column "trips".'
        )
    return notes


def _effect(cells: _Cells) -> str:
    """The error in the total number, unless it is small or the slopes or shifts could be chance."""
    if cells.freedom < 1:
        return ""
    total = cells.share @ (cells.slope * cells.shift)
    variance = max(
        (cells.share * cells.shift) ** 2 @ cells.slope_variance,
        (cells.share * cells.slope) ** 2 @ cells.shift_variance,
    )
    reach = stdtrit(cells.freedom, 1 - LEVEL / 2) * np.sqrt(variance)
    if abs(total) < max(reach, NEGLIGIBLE):
        return ""
    error = np.expm1(total)
    return f"the total number is about {abs(error):.0%} too {'low' if error < 0 else 'high'}"


def _by_cell(sample: Sample) -> _Cells:
    raising, used = sample.raising, sample.raising.used
    cell, landed, numbers = raising.cell[used], raising.landed[used], sample.tally.numbers[used]
    trips = np.bincount(cell)
    free = trips - 1.0

    def centred(values: Floats) -> Floats:
        return values - (np.bincount(cell, values) / trips)[cell]

    def spread(values: Floats) -> Floats:
        squares = np.bincount(cell, values**2)
        usual = ratio(squares.sum(), free.sum())
        return (squares + BORROWED_TRIPS * usual) / (free + BORROWED_TRIPS)

    # Rounding leaves trips of one weight a hair apart, which would give any slope at all.
    x, y = centred(np.log(landed)).round(9), centred(np.log(numbers / landed))
    scale = ratio(1.0, free * spread(x))
    mean = np.bincount(cell, landed) / trips
    return _Cells(
        share=shares(np.bincount(cell, sample.factors[used] * numbers)),
        slope=scale * np.bincount(cell, x * y),
        slope_variance=scale**2 * np.bincount(cell, x * x) * spread(y - ratio(x @ y, x @ x) * x),
        shift=np.log(ratio(mean * trips, raising.weight * raising.fraction, 1.0)),
        shift_variance=(1 - raising.fraction) * spread(centred(landed) / mean[cell]) / trips,
        freedom=free.sum() - 1,
    )
