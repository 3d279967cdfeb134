"""An age-length key of raised fish, and what becomes of it when a trip is left out."""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, crosstab, members_of, ratio, shares
from agecomp.bins import nearest_aged
from agecomp.landings.between_trips import share_of_cell
from agecomp.landings.raising import NOT_USED
from agecomp.landings.sample import PortSample


class RaisedKey(NamedTuple):
    at_length: Floats  # Fish landed, by bin.
    at_length_and_age: Floats  # From the aged fish alone: bins × ages.
    borrowing: Floats  # Whose aged fish each bin uses: bins × bins.
    aged_to_measured: Floats  # By bin: what raises its aged fish to its measured ones. 0 if none.

    @property
    def key(self) -> Floats:
        """Shares at age: bins × ages."""
        return self.borrowing @ shares(self.at_length_and_age)


def make_key(at_length: Floats, at_length_and_age: Floats) -> RaisedKey:
    """The shares at age among each bin's raised aged fish (Northeast working paper, eq. 9).

    A bin with no ages borrows from the nearest. `at_length_and_age` is bins × ages. Any leading
    axes of the two hold separate keys.
    """
    aged = at_length_and_age.sum(axis=-1)
    borrowing = nearest_aged(np.arange(aged.shape[-1], dtype=float), aged > 0)
    aged_to_measured = ratio((at_length[..., None, :] @ borrowing)[..., 0, :], aged)
    return RaisedKey(at_length, at_length_and_age, borrowing, aged_to_measured)


def numbers_by_key(raised: RaisedKey) -> Floats:
    """Numbers at age: those at length, shared out by the key (Northeast working paper, eq. 9).

    That is the same as raising each bin's aged fish to its measured ones, which is quicker.
    """
    return (raised.aged_to_measured[..., None, :] @ raised.at_length_and_age)[..., 0, :]


def changes_without_each_trip(
    raised: RaisedKey, sample: PortSample, gives_lengths: Flags, gives_ages: Flags
) -> Floats:
    """The jackknife: how the numbers at age change when each trip is left out. Trips × ages.

    The other trips of its cell are raised further to take its place, and the key is made afresh.
    """
    tally = sample.tally
    raised_fish = sample.factors * tally.numbers
    lengths = ratio(raised_fish * gives_lengths, tally.measured)[:, None] * tally.lengths
    aged_rows = ratio(raised_fish * gives_ages, tally.aged)[tally.trip] * tally.weighted_count
    aged = crosstab(tally.trip, tally.bin, aged_rows, lengths.shape)
    further = ratio(1.0, 1 - share_of_cell(sample.raising))[:, None]
    # A trip that has a bin's only aged fish leaves that bin to borrow.
    is_only_source = (aged > 0) & (np.count_nonzero(aged, axis=0) == 1)

    whole = raised.at_length_and_age
    numbers = np.tile(numbers_by_key(raised), (len(lengths), 1))
    per_aged = np.zeros(lengths.shape)  # Each bin's `aged_to_measured`, without each trip.
    for cell, trips in members_of(sample.raising.cell).items():
        if cell == NOT_USED or len(trips) == 1:
            continue
        rows = np.flatnonzero(sample.raising.cell[tally.trip] == cell)
        of_cell = crosstab(tally.bin[rows], tally.age[rows], aged_rows[rows], whole.shape)
        at_length = _without_each(raised.at_length, lengths[trips], further[trips])
        aged_at_length = _without_each(whole.sum(axis=1), aged[trips], further[trips])
        per_aged[trips] = ratio(at_length @ raised.borrowing, aged_at_length)
        numbers[trips] = per_aged[trips] @ (whole - of_cell)
        numbers[trips] += further[trips] * (per_aged[trips] @ of_cell)

        for place in np.flatnonzero(is_only_source[trips].any(axis=1)):
            trip = trips[place]
            others = rows[tally.trip[rows] != trip]
            kept = crosstab(tally.bin[others], tally.age[others], aged_rows[others], whole.shape)
            table = whole - of_cell + further[trip] * kept
            table[is_only_source[trip]] = 0
            numbers[trip] = numbers_by_key(make_key(at_length[place], table))
            per_aged[trip] = 0
    own_rows = aged_rows * per_aged[tally.trip, tally.bin]
    numbers -= further * crosstab(tally.trip, tally.age, own_rows, numbers.shape)
    return numbers - numbers_by_key(raised)


def _without_each(whole: Floats, of_trips: Floats, further: Floats) -> Floats:
    """A total by bin, with each of one cell's trips left out in turn: trips × bins."""
    of_cell = of_trips.sum(axis=0)
    return whole - of_cell + further * (of_cell - of_trips)
