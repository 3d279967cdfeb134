"""Fish gathered into the rows of the likelihood, each with its weight."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agecomp.ageing.terms import ReadingPatterns
from agecomp.ages import NOT_READ, AgeRange, age_positions
from agecomp.arrays import Flags, Floats, Ints, distinct_rows
from agecomp.bins import SLACK, bin_lengths, resolution, round_width
from agecomp.composition.binning import length_weights
from agecomp.composition.options import RECORDED, SEASON
from agecomp.composition.plus_lengths import plus_group_of
from agecomp.composition.request import Request
from agecomp.composition.ring_months import ring_month_of_each
from agecomp.fish import Fish
from agecomp.likelihood.mixture import NO_GROUP
from agecomp.notes import Note, info
from agecomp.units import MONTHS

MOST_CLASSES = 400


@dataclass(frozen=True)
class LengthClasses:
    """Distinct intervals of length, each at a time in years from the middle of the season."""

    lower: Floats
    upper: Floats
    times: Floats
    is_mismeasured: Flags  # Any known error in measuring applies to it.

    @classmethod
    def between(cls, edges: Floats, time: float, is_mismeasured: bool = False) -> "LengthClasses":
        count = len(edges) - 1
        return cls(edges[:-1], edges[1:], np.full(count, time), np.full(count, is_mismeasured))

    def __len__(self) -> int:
        return len(self.lower)


class Recording(NamedTuple):
    """How lengths were written down."""

    example: float  # Any one recorded length.
    step: float  # Between the lengths that can be recorded, or 0 if any can.
    shift: float  # From a recorded length to the lower end of what it stands for.

    def true_edges(self, edges: Floats) -> Floats:
        """A bin holds the recorded lengths inside it, and so whatever those stand for."""
        if self.step:
            edges = self.example + np.ceil((edges - self.example) / self.step - 1e-6) * self.step
        return edges + self.shift


class Parts(NamedTuple):
    """What the rows of fish add to the weights of the likelihood's rows."""

    from_fish: Ints
    to_row: Ints
    weights: Floats


@dataclass(frozen=True)
class LikelihoodRows:
    """First a row for each class of length, then one for each kind of aged fish."""

    classes: LengthClasses
    class_of: Ints  # For each of these rows.
    patterns: ReadingPatterns  # Their readings, and their weights as `counts`.
    groups: Ints  # NO_GROUP for fish chosen by their age, which say nothing of proportions.
    ring_month: Ints  # The month of a reading made while the ring forms, and otherwise 0.
    row_of_fish: Ints
    parts: Parts
    recording: Recording
    notes: list[Note]


class _Intervals(NamedTuple):
    """The intervals of true length that the recorded lengths stand for."""

    of_row: Ints
    lower: Floats
    upper: Floats
    recording: Recording
    notes: list[Note]


class _Season(NamedTuple):
    month_of_row: Ints
    times: Floats  # Of each month, in years from the middle of the season.
    notes: list[Note]


def weights_of_lengths(measured: Floats, aged: Floats) -> Floats:
    """The weight N − n of log f(s) in the likelihood (Morton and Bravington 2003, eq. A5).

    Λ = Σ (N − n) log f(s) + Σ n log{p(a) f(s | a)}. In effect the aged fish's lengths are divided
    out and all lengths put back, so the length sample may be down-weighted or separate. With N = 0
    this is their (A5a), for fish chosen by length.
    """
    return measured - aged


def gather_rows(fish: Fish, ages: AgeRange, request: Request) -> LikelihoodRows:
    intervals = _intervals(fish, request)
    season = _season(fish, request.season)
    is_mismeasured = ~fish.aged | (request.mismeasured == "all")
    labels = [intervals.of_row, season.month_of_row, is_mismeasured]
    distinct, class_of = distinct_rows(np.column_stack(labels))
    interval, month, mismeasured = distinct.T
    classes = LengthClasses(
        intervals.lower[interval], intervals.upper[interval], season.times[month], mismeasured > 0
    )

    # Aged fish are of one kind if they share a class, what affects their reading, and readings.
    aged = np.flatnonzero(fish.aged)
    if request.error_by:
        conditions, condition_names = fish.codes(request.error_by)
    else:
        conditions = np.zeros_like(class_of)
        condition_names = [""]
    readings = age_positions(fish.readings[aged], ages)
    labels = [class_of[aged], conditions[aged], ring_month_of_each(fish, request)[aged], readings]
    kinds, kind_of = distinct_rows(np.column_stack(labels))
    row_of_fish = class_of.copy()
    row_of_fish[aged] = len(classes) + kind_of

    # Each fish adds to the row of its class, and an aged one to the row of its kind too.
    weights = np.append(_length_sample(fish, request), fish.count[aged])
    from_fish = np.append(np.arange(len(class_of)), aged)
    to_row = np.append(class_of, row_of_fish[aged])

    unread = np.full((len(classes), len(fish.readers)), NOT_READ)
    patterns = ReadingPatterns(
        ages.values,
        fish.readers,
        np.vstack([unread, kinds[:, 3:]]),
        np.bincount(to_row, weights),
        conditions=np.append(np.zeros(len(classes), int), kinds[:, 1]),
        condition_names=condition_names,
        correlation=request.reader_correlation or 0.0,
        plus_age=fish.plus_age,
    )
    class_of_row = np.append(np.arange(len(classes)), kinds[:, 0])
    if plus_group := plus_group_of(fish, ages, request):
        class_lengths = np.bincount(class_of, fish.middles) / np.bincount(class_of)
        by_length = plus_group.given_length(class_lengths)[class_of_row]
        patterns = replace(patterns, within_plus=plus_group.shares, within_plus_by_row=by_length)
    group_of_aged = NO_GROUP if request.sampling == "by-age" else 0
    return LikelihoodRows(
        classes=classes,
        class_of=class_of_row,
        patterns=patterns,
        groups=np.repeat([0, group_of_aged], [len(classes), len(kinds)]),
        ring_month=np.append(np.zeros(len(classes), int), kinds[:, 2]),
        row_of_fish=row_of_fish,
        parts=Parts(from_fish, to_row, weights),
        recording=intervals.recording,
        notes=intervals.notes + season.notes,
    )


def _length_sample(fish: Fish, request: Request) -> Floats:
    """The weight that each row of fish gives to its length alone."""
    measured = length_weights(fish)
    if request.effective_size:
        measured = measured * request.effective_size / measured.sum()
    if request.sampling == "by-age":
        return measured
    return weights_of_lengths(measured, fish.count * fish.aged)


def _intervals(fish: Fish, request: Request) -> _Intervals:
    if fish.lower is not None and fish.upper is not None and request.bin_width is None:
        return _own_classes(fish.lower, fish.upper)
    step = resolution(fish.length)
    whole_range = float(np.ptp(fish.length))
    if request.bin_width:
        width = max(request.bin_width, step)
    elif whole_range < step * MOST_CLASSES:
        width = step
    else:
        width = max(round_width(whole_range, MOST_CLASSES // 2), step)

    is_binned = width > step + SLACK
    # Lengths such as 30, 35 and 40 with bins of 5 are lower edges. Whole units are measurements.
    are_edges = request.bin_width is not None and not is_binned and step > 1 + SLACK
    below = request.recorded == "below" or are_edges or fish.lower is not None
    recording = Recording(fish.length[0], step, shift=0.0 if below else -step / 2)
    if is_binned:
        of_row, lower = bin_lengths(fish.length, width)
        edges = recording.true_edges(np.append(lower, lower[-1] + width))
        lower = edges[:-1]
        upper = edges[1:]
    else:
        recorded, of_row = np.unique(fish.length, return_inverse=True)
        # Rounded, so that each class ends exactly where the next begins.
        lower = np.round(recorded + recording.shift, 12)
        upper = np.round(lower + width, 12)

    notes = []
    if step > whole_range / 300 and fish.lower is None:
        notes.append(_recording_note(step, below))
    return _Intervals(of_row, lower, upper, recording, notes)


def _own_classes(lower: Floats, upper: Floats) -> _Intervals:
    lows, low_of = np.unique(lower, return_inverse=True)
    highs, high_of = np.unique(upper, return_inverse=True)
    pairs, of_row = distinct_rows(np.column_stack([low_of, high_of]))
    return _Intervals(
        of_row, lows[pairs[:, 0]], highs[pairs[:, 1]], Recording(0.0, 0.0, 0.0), notes=[]
    )


def _recording_note(step: float, below: bool) -> Note:
    if below:
        rule = f"to the {step:g} below"
    else:
        rule = f"to the nearest {step:g} (see " + RECORDED.mention() + ")"
    return info("lengths-recorded", "Lengths were taken as recorded " + rule + ".", RECORDED)


def _season(fish: Fish, column: str | None) -> _Season:
    if column is None:
        return _Season(np.zeros(len(fish.count), int), np.zeros(1), notes=[])
    header = fish.sheet.column(column)
    read = fish.sheet.months(header)
    fish.sheet.refuse(np.isnan(read), header, "growth within the season needs every fish's date.")
    months, month_of_row = np.unique(read.astype(int), return_inverse=True)
    # The season starts after the longest break, so that it may run over the new year.
    breaks = np.diff(months, prepend=months[-1] - 12)
    first = months[breaks.argmax()]
    since_first = (months - first) % 12
    last = months[since_first.argmax()]
    text = (
        f"The season runs from {MONTHS[first - 1].title()} to {MONTHS[last - 1].title()}, with no"
        " birthday inside it. Mean lengths, given or fitted, are those of its middle."
    )
    times = (since_first - since_first.max() / 2) / 12
    return _Season(month_of_row, times, [info("season", text, SEASON)])
