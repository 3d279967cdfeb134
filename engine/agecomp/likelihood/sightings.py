"""Tables of how often each row shows each outcome, which are mostly zeros."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from agecomp.arrays import Floats, Ints, crosstab

Table: TypeAlias = csr_array | Floats
FEW_CELLS = 12_000  # Up to this, a product is quicker with the zeros left in.


class Sightings(NamedTuple):
    """The cells that are not 0. One that is listed twice counts twice."""

    rows: Ints
    outcomes: Ints
    times: Floats

    @classmethod
    def of(cls, table: csr_array) -> "Sightings":
        starts = table.indptr
        rows = np.arange(table.shape[0]).repeat(starts[1:] - starts[:-1])
        return cls(rows, table.indices, table.data)

    @classmethod
    def joined(cls, parts: Sequence["Sightings"]) -> "Sightings":
        none = cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))

    def after(self, earlier_outcomes: int) -> "Sightings":
        return Sightings(self.rows, self.outcomes + earlier_outcomes, self.times)

    def moved_to(self, rows: Ints) -> "Sightings":
        """Each in a new row, or left out if that is −1."""
        kept = rows >= 0
        return Sightings(rows[kept], self.outcomes[kept], self.times[kept])

    def table(self, height: int, width: int) -> csr_array:
        """SciPy's own conversion from such lists is far slower."""
        order = np.argsort(self.rows, kind="stable")
        starts = np.searchsorted(self.rows[order], np.arange(height + 1))
        return csr_array((self.times[order], self.outcomes[order], starts), shape=(height, width))

    def quickest_table(self, height: int, width: int) -> Table:
        """To multiply with finite numbers."""
        if height * width <= FEW_CELLS:
            return crosstab(self.rows, self.outcomes, self.times, (height, width))
        return self.table(height, width)
