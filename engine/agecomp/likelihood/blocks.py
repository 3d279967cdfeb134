"""A mixture's rows, taken in blocks that are small enough to stay in the processor's cache."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, as_run, distinct_rows, members_of, square_of
from agecomp.likelihood.sightings import Sightings, Table
from agecomp.likelihood.slopes import Layout

BLOCK_CELLS = 80_000  # Rows × ages × curves.
FEWEST_ROWS = 256  # A block's own cost rules below this.
FEW_CURVES = 3
ROWS_FOR_EACH_KIND = 100  # On average, for rows to be worth sorting by the curves that they use.


@dataclass(frozen=True)
class Block:
    """Some rows of one group.

    Attributes
    ----------
    seen
        Rows × the outcomes of all the terms.
    weighted_seen
        Its transpose, times each row's weight.
    curves
        Those that these rows depend on, as places among the layout's.
    picks_slopes
        Its product with `TermSlopes.first` has a line for each of those curves and each row.
    """

    rows: Ints
    group: int
    weights: Floats
    seen: Table
    weighted_seen: Table
    curves: Ints | slice
    picks_slopes: Table

    @cached_property
    def pairs_of_curves(self) -> tuple[Ints | slice, ...]:
        """Where its curves are in an array of ages × curves × curves."""
        return (slice(None), *square_of(self.curves))

    def slopes(self, first: Floats) -> Floats:
        """The derivatives of log P(row | age) by the curves' values: curves × rows × ages."""
        return (self.picks_slopes @ first).reshape(-1, len(self.rows), first.shape[1])


def make_blocks(layout: Layout, weights: Floats, groups: Ints) -> list[Block]:
    """Every row is in one block."""
    sightings = layout.sightings()
    of_slopes, curve_of = layout.slope_sightings()
    uses_curve = np.zeros((len(weights), len(layout.curves)), bool)
    uses_curve[of_slopes.rows, curve_of] = True

    blocks = []
    for rows in _rows_of_blocks(groups, uses_curve, layout):
        place_of_row = np.full(len(weights), -1)
        place_of_row[rows] = np.arange(len(rows))
        own_weights = weights[rows]
        own = sightings.moved_to(place_of_row[sightings.rows])
        seen = own.quickest_table(len(rows), layout.outcome_count)
        weighted = Sightings(own.outcomes, own.rows, own.times * own_weights[own.rows])
        weighted_seen = weighted.quickest_table(layout.outcome_count, len(rows))

        is_used: Flags = np.asarray(uses_curve[rows].any(axis=0))
        is_used[:1] |= not is_used.any()  # Its slopes are then 0, which needs no case of its own.
        curves = np.flatnonzero(is_used)
        places = place_of_row[of_slopes.rows]
        lines = np.where(places < 0, -1, np.searchsorted(curves, curve_of) * len(rows) + places)
        picks = of_slopes.moved_to(lines).quickest_table(
            len(rows) * len(curves), layout.slope_count
        )
        group = int(groups[rows[0]])
        blocks.append(Block(rows, group, own_weights, seen, weighted_seen, as_run(curves), picks))
    return blocks


def _rows_of_blocks(groups: Ints, uses_curve: Flags, layout: Layout) -> Iterator[Ints]:
    """Where each reader has a curve, fish that the same readers read are kept together."""
    is_small = len(groups) * layout.ages * max(len(layout.curves), 1) <= BLOCK_CELLS / 4
    if (is_small or len(groups) <= FEWEST_ROWS) and groups.min() == groups.max():
        yield np.arange(len(groups))
        return
    kind_of_row = groups
    if len(layout.curves) > FEW_CURVES:
        kinds, by_curves = distinct_rows(np.column_stack([groups, uses_curve]))
        if len(kinds) * ROWS_FOR_EACH_KIND <= len(groups):
            kind_of_row = by_curves
    parameters = sum(len(curve.places) for curve in layout.curves)
    for members in members_of(kind_of_row).values():
        curve_count = max(uses_curve[members].any(axis=0).sum(), 1)
        in_cache = BLOCK_CELLS // (layout.ages * curve_count)
        # Each block also does sums for every pair of parameters, which its rows must repay.
        height = max(in_cache, FEWEST_ROWS, 8 * parameters)
        yield from np.array_split(members, math.ceil(len(members) / height))
