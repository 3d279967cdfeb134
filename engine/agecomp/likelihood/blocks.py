"""A mixture's rows, taken in blocks that are small enough to stay in the processor's cache."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from agecomp.arrays import Flags, Floats, Ints, as_run, distinct_rows, members_of, square_of
from agecomp.likelihood.slopes import Layout
from agecomp.likelihood.terms import Sightings

BLOCK_CELLS = 150_000  # Rows × ages × curves.
FEWEST_ROWS = 256  # A block's own cost rules below this.
ROWS_FOR_EACH_KIND = 100  # On average, for rows to be worth sorting by the curves that they use.


@dataclass(frozen=True)
class Block:
    """Some rows of one group.

    Attributes
    ----------
    seen
        Rows × the outcomes of all the terms.
    curves
        Those that these rows depend on, as places among the layout's.
    picks_slopes
        Its product with `TermSlopes.first` has a line for each of those curves and each row.
    """

    rows: Ints
    group: int
    weights: Floats
    seen: csr_array
    curves: Ints | slice
    picks_slopes: csr_array

    @cached_property
    def weighted_seen(self) -> csr_array:
        """Outcomes × rows: `seen`, times each row's weight."""
        weighted = self.seen.T
        weighted.data = weighted.data * np.repeat(self.weights, np.diff(self.seen.indptr))
        return weighted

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
    for rows in _rows_of_blocks(groups, uses_curve, layout.ages):
        is_used: Flags = np.asarray(uses_curve[rows].any(axis=0))
        is_used[:1] |= not is_used.any()  # Its slopes are then 0, which needs no case of its own.
        place_of_row = np.full(len(weights), -1)
        place_of_row[rows] = np.arange(len(rows))
        seen = _own_table(sightings, place_of_row[sightings.rows], len(rows), layout.outcome_count)
        places = place_of_row[of_slopes.rows]
        place_of_curve = np.cumsum(is_used) - 1
        lines = np.where(places < 0, -1, place_of_curve[curve_of] * len(rows) + places)
        picks = _own_table(of_slopes, lines, len(rows) * is_used.sum(), layout.slope_count)
        group = int(groups[rows[0]])
        curves = as_run(np.flatnonzero(is_used))
        blocks.append(Block(rows, group, weights[rows], seen, curves, picks))
    return blocks


def _own_table(sightings: Sightings, lines: Ints, height: int, width: int) -> csr_array:
    """`lines` gives each sighting's place in the table, or −1 if it is another block's."""
    own = np.flatnonzero(lines >= 0)
    return Sightings(lines[own], sightings.outcomes[own], sightings.times[own]).table(height, width)


def _rows_of_blocks(groups: Ints, uses_curve: Ints, ages: int) -> Iterator[Ints]:
    """Where each reader has a curve, fish that the same readers read are kept together."""
    kind_of_row = groups
    if len(groups) >= 2 * ROWS_FOR_EACH_KIND and not uses_curve.all():
        kinds, by_curves = distinct_rows(np.column_stack([groups, uses_curve]))
        if len(kinds) * ROWS_FOR_EACH_KIND <= len(groups):
            kind_of_row = by_curves
    for members in members_of(kind_of_row).values():
        curve_count = max(uses_curve[members].any(axis=0).sum(), 1)
        height = max(BLOCK_CELLS // (ages * curve_count), FEWEST_ROWS)
        yield from np.array_split(members, math.ceil(len(members) / height))
