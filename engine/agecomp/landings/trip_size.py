"""Whether the weight ratio can correct for the size of the trips that were sampled.

The ratio takes a tonne from a big trip to hold the same fish as a tonne from a small one. It fails
when that is untrue and the sampled trips are also bigger, or smaller, than the rest.
"""

import numpy as np
from scipy.special import stdtr

from agecomp.arrays import Floats, Ints, ratio
from agecomp.landings.estimators import Sample

LEVEL = 0.01
NEGLIGIBLE = 0.01  # As a share of the total number of fish.


def trip_size_notes(sample: Sample) -> list[str]:
    slope, counted = _slope(sample), sample.raising.fraction.any()
    size = _relative_size(sample) if counted else 2.0
    bias = size**slope - 1
    if abs(bias) < NEGLIGIBLE:
        return []
    trend = f"Bigger trips land {'heavier' if slope < 0 else 'lighter'} fish"
    effect = f"the total number is about {abs(bias):.0%} too {'low' if bias < 0 else 'high'}"
    if not counted:
        return [
            f"{trend}. If the sampled trips are twice the average size, {effect}. To check, add a"
            ' column "trips" to the landed weights, with the number of trips that landed.'
        ]
    return [
        f"{trend}, and the sampled trips are {size:.2f} times the average size. The weight ratio"
        f" cannot correct for that: {effect}, and single ages may be further out. Split each"
        " category by trip size, in both tables."
    ]


def _slope(sample: Sample) -> float:
    """Of log fish per kilogram on log landed weight, within cells; 0 if it could be chance."""
    used = sample.raising.used
    cell, landed = sample.raising.cell[used], sample.raising.landed[used]
    x = _within(cell, np.log(landed))
    y = _within(cell, np.log(sample.tally.numbers[used] / landed))
    slope, freedom = float(ratio(x @ y, x @ x)), len(cell) - len(np.unique(cell)) - 1
    variance = ratio((y - slope * x) @ (y - slope * x), (x @ x) * freedom)
    return slope if x @ x > 1e-12 and _beyond_chance(slope, float(variance), freedom) else 0.0


def _relative_size(sample: Sample) -> float:
    """The sampled trips' weight over their cell's average trip's; 1 if it could be chance."""
    raising = sample.raising
    known = raising.used & (raising.fraction[raising.cell] > 0)
    cell = raising.cell[known]
    trips, fraction = np.bincount(cell)[cell], raising.fraction[cell]
    sizes = raising.landed[known] / (raising.weight[cell] * fraction / trips)
    # Each cell counts by its fish, and its trips equally.
    shares = np.bincount(cell, (sample.factors * sample.tally.numbers)[known])[cell] / trips
    shares /= shares.sum()
    freedom = len(cell) - len(np.unique(cell))
    spread = ratio((_within(cell, sizes) ** 2).sum(), freedom)
    size, variance = float(shares @ sizes), float(spread * shares**2 @ (1 - fraction))
    return size if _beyond_chance(size - 1, variance, freedom) else 1.0


def _within(cell: Ints, values: Floats) -> Floats:
    return values - ratio(np.bincount(cell, values), np.bincount(cell))[cell]


def _beyond_chance(value: float, variance: float, freedom: int) -> bool:
    return freedom > 0 and variance > 0 and 2 * stdtr(freedom, -abs(value) / variance**0.5) < LEVEL
