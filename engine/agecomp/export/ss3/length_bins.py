"""Our length bins set against the model's. All lengths are in centimetres."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats, Ints, sum_rows
from agecomp.errors import InputError
from agecomp.export.ss3.options import POPULATION_BINS
from agecomp.file_options import LENGTH_UNIT
from agecomp.options import BIN_WIDTH
from agecomp.wording import listing

SAME_LENGTH = 1e-3  # Loose enough for a bin width in inches, given to four decimals.


def even_bins(first: float, last: float, width: float) -> Floats:
    """Their lower edges. `last` is that of the last bin."""
    if not (width > 0 and 0 <= first < last and (last - first) / width <= limits.MOST_BINS):
        cause = f"Bins from {first:g} to {last:g}, {width:g} wide, cannot be population bins."
        raise InputError(cause, POPULATION_BINS.name)
    return np.round(first + width * np.arange(int((last - first) / width + SAME_LENGTH) + 1), 6)


def parse_population_bins(given: str | Sequence[float]) -> Floats:
    advice = "Write the population bins as first:last:width, such as 10:94:2, or list their edges."
    items = given.replace(":", " ").replace(",", " ").split() if isinstance(given, str) else given
    try:
        values = np.array(items, float).ravel()
    except (TypeError, ValueError):
        raise InputError(advice, POPULATION_BINS.name) from None
    is_a_range = isinstance(given, str) and ":" in given
    if is_a_range and len(values) == 3:
        return even_bins(*values)
    is_rising = len(values) > 1 and values[0] >= 0 and (np.diff(values) > 0).all()
    if is_a_range or not is_rising or not np.isfinite(values).all():
        raise InputError(advice, POPULATION_BINS.name)
    return values


class Covered(NamedTuple):
    """Rows of fish, and the first and last of the model's bins that each covers."""

    first: Ints
    last: Ints
    counts: Floats


def covering(population: Floats, edges: Floats, counts: Floats) -> Covered:
    """`counts` is our bins × ages. Empty bins are left out.

    Any of ours that lie within one of the model's are joined. Its end bins take the tails.
    """
    has_fish = counts.any(axis=1)
    lower = edges[:-1][has_fish]
    upper = edges[1:][has_fish]
    first = _bin_of(lower + SAME_LENGTH, population)
    last = _bin_of(upper - SAME_LENGTH, population)
    spans_several = first < last
    ours = np.union1d(lower[spans_several], upper[spans_several])
    is_inside = (ours > population[0]) & (ours < population[-1])
    is_astray = is_inside & (np.abs(ours[:, None] - population).min(axis=1) > SAME_LENGTH)
    if is_astray.any():
        finding = f"Our bins have edges at {_lengths(ours[is_astray])}"
        _refuse_misfit(finding, "population", population)
    last[population[last] <= 0] = 1  # An upper bound of 0 would mean every length.
    starts_a_row = np.append(True, first[1:] > last[:-1])
    ends_a_row = np.append(starts_a_row[1:], True)
    row = np.cumsum(starts_a_row) - 1
    counts_by_row = sum_rows(row, counts[has_fish], row[-1] + 1)
    return Covered(first[starts_a_row], last[ends_a_row], counts_by_row)


def into_data_bins(bins: Floats, edges: Floats, values: Floats) -> Floats:
    """From sexes × our bins, to sexes × the model's data bins, whose ends take the tails."""
    lower = edges[:-1]
    upper = edges[1:]
    fish = values.sum(axis=0)
    place = _bin_of(lower + SAME_LENGTH, bins)
    is_split = (fish > 0) & (place != _bin_of(upper - SAME_LENGTH, bins))
    if is_split.any():
        _refuse_misfit(f"Our bins from {_lengths(lower[is_split])} are split", "length", bins)
    return sum_rows(place, values.T, len(bins)).T


def _bin_of(lengths: Floats, bins: Floats) -> Ints:
    return np.searchsorted(bins[1:], lengths, "right")


def _lengths(values: Floats) -> str:
    return listing((f"{value:g}" for value in values), 4) + " cm"


def _refuse_misfit(finding: str, kind: str, bins: Floats) -> None:
    cause = f"{finding}, and do not line up with the model's {kind} bins, from {_lengths(bins)}."
    advice = " Estimate again with a " + BIN_WIDTH.mention() + " that does."
    raise InputError(cause + advice, BIN_WIDTH.name)


def refuse_other_unit(bins: Floats, edges: Floats, fish: Floats) -> None:
    """`fish` are of all the rows together, since one may be of the smallest fish alone."""
    is_outside = (edges[1:] <= bins[0]) | (edges[:-1] > bins[-1])
    if fish[is_outside].sum() > fish.sum() / 2:
        cause = f"Most of these fish are outside the model's bins, {bins[0]:g} to {bins[-1]:g} cm."
        advice = " If their lengths are not in cm, give " + LENGTH_UNIT.mention() + "."
        raise InputError(cause + advice, LENGTH_UNIT.name)
