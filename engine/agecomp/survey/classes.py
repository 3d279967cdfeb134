"""Each fish's sex, length bin and age, sorted alike in every year."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.ages import AgeRange, AgesUsed
from agecomp.arrays import Floats, Ints, ratio, shares
from agecomp.bins import round_width, width_note
from agecomp.columns import BLANK
from agecomp.composition.binning import choose_width, has_own_classes, make_bins
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.notes import Note, info, warning
from agecomp.survey.options import SEX
from agecomp.survey.readings import Readings
from agecomp.wording import listing

NO_LENGTH = -1
UNSEXED = "U"
MOST_SEXES = 6
MOST_FINE_BINS = 150
_WORDS_FOR_UNSEXED = {BLANK, "u", "unknown", "unsexed", "undetermined"}
# If the measured fish are unsexed this much more often than the aged, only the aged were sexed.
_LEFT_UNSEXED = 0.25


class Sexes(NamedTuple):
    names: list[object]
    of_fish: Ints
    from_key: bool  # The lengths were not sexed, so the key gives the sex as well as the age.

    @property
    def keys(self) -> int:
        """How many keys there are, each with its own length frequency."""
        return 1 if self.from_key else len(self.names)


class LengthBins(NamedTuple):
    width: float | None  # None if they are the file's own classes.
    edges: Floats  # The lower one of each.
    means: Floats  # Of the lengths recorded in each.
    of_fish: Ints  # NO_LENGTH for a fish that has none.
    middle_of_fish: Floats  # Its length, or the middle of its class.


@dataclass(frozen=True)
class Classes:
    """Numbers run over the sexes, and within each sex over the ages or the length bins."""

    sexes: Sexes
    bins: LengthBins
    ages: AgesUsed | None  # None for a composition of lengths.
    readings: Readings

    @property
    def fitted(self) -> AgeRange:
        assert self.ages is not None
        return self.ages.fitted

    @property
    def outcomes(self) -> int:
        """Of the readings. With one reading a fish, they are the fitted ages."""
        return len(self.readings.first_age)

    @property
    def labels(self) -> list:
        """Of one sex's classes, as reported."""
        if self.ages is not None:
            return self.ages.shown.labels
        edges = self.bins.edges
        return edges.astype(int).tolist() if (edges % 1 == 0).all() else edges.tolist()

    @property
    def key_shape(self) -> tuple[int, int, int]:
        """Keys × bins × outcomes. If the key gives the sex, each sex has its own outcomes."""
        outcomes = len(self.sexes.names) * self.outcomes // self.sexes.keys
        return self.sexes.keys, len(self.bins.edges), outcomes

    @cached_property
    def length_classes(self) -> Ints:
        """By row of fish: its place in keys × bins."""
        key = 0 if self.sexes.from_key else self.sexes.of_fish
        place = key * len(self.bins.edges) + self.bins.of_fish
        return np.where(self.bins.of_fish == NO_LENGTH, NO_LENGTH, place)

    def as_first_read(self, by_outcome: Floats) -> Floats:
        """Sum a last axis of outcomes into ages as first read, within any sexes that it has."""
        to_ages = np.eye(len(self.fitted))[self.readings.first_age]
        leading = by_outcome.shape[:-1]
        return (by_outcome.reshape(*leading, -1, self.outcomes) @ to_ages).reshape(*leading, -1)


def sort_sexes(fish: Fish, column: str | None, of_ages: bool) -> tuple[Sexes, list[Note]]:
    if not column:
        return Sexes([""], np.zeros(len(fish.count), int), from_key=False), []
    codes, labels = fish.codes(column)
    written = [UNSEXED if str(name).casefold() in _WORDS_FOR_UNSEXED else name for name in labels]
    notes = []
    code = _code_for_unsexed(fish, codes, len(labels)) if of_ages else None
    if code is not None and UNSEXED not in written:
        text = f'Sex "{written[code]}" is common, but hardly ever aged, so it was taken as unknown.'
        notes.append(warning("unsexed-fish", text, SEX))
        written[code] = UNSEXED
    names = list(dict.fromkeys(written))
    if len(names) > MOST_SEXES:
        cause = f'Column "{column}" has too many values to be the sex: {listing(names)}.'
        raise InputError(cause, SEX.name)
    of_fish = np.array([names.index(name) for name in written])[codes]
    if len(set(names) - {UNSEXED}) < 2:
        text = (
            f'Column "{column}" has only {listing(names)}, so a sex has no fish at all. The whole'
        )
        notes.append(warning("sex-without-fish", text + " catch was given to those.", SEX))
    if UNSEXED not in names:
        return Sexes(names, of_fish, from_key=False), notes

    is_unsexed = of_fish == names.index(UNSEXED)
    aged = fish.count * fish.aged
    excess = ratio(fish.measured @ is_unsexed, fish.measured.sum())
    excess -= ratio(aged @ is_unsexed, aged.sum())
    from_key = of_ages and excess > _LEFT_UNSEXED
    if from_key:
        text = "Many measured fish have no sex, so the aged fish give the sex at each length too."
    else:
        text = f"Fish of unknown sex are reported as {UNSEXED}, and not shared between the sexes."
    return Sexes(names, of_fish, bool(from_key)), [*notes, info("unsexed-fish", text, SEX)]


def _code_for_unsexed(fish: Fish, codes: Ints, labels: int) -> int | None:
    """As 0 or 3 may be. It is a third value, which the measured fish have and the aged do not."""
    measured = shares(np.bincount(codes, fish.measured, labels))
    aged = shares(np.bincount(codes, fish.count * fish.aged, labels))
    code = int((measured - aged).argmax())
    is_rarely_aged = measured[code] - aged[code] > _LEFT_UNSEXED and aged[code] < measured[code] / 4
    return code if labels > 2 and is_rarely_aged else None


def sort_lengths(
    fish: Fish, width: float | None, groups: int, are_fine: bool
) -> tuple[LengthBins, list[Note]]:
    """Bins that `are_fine` are for a smooth key, and keep the lengths as recorded if they can."""
    has_length = ~np.isnan(fish.length)
    of_fish = np.full(len(has_length), NO_LENGTH)
    if not has_length.any():
        return LengthBins(None, np.zeros(1), np.full(1, np.nan), of_fish, fish.length), []
    measured = fish if has_length.all() else fish.take(has_length)
    notes = []
    if width is None and are_fine:
        if len(np.unique(measured.length)) > MOST_FINE_BINS:
            width = round_width(float(np.ptp(measured.length)), MOST_FINE_BINS)
    elif width is None and not has_own_classes(measured):
        width = choose_width(measured, groups)
        notes.append(width_note(width))
    bins = make_bins(measured, width)
    of_fish[has_length] = bins.index
    fish_in_bin = bins.total(measured.count)
    means = ratio(bins.total(measured.count * measured.length), fish_in_bin)
    means = np.where(fish_in_bin > 0, means, bins.middles)
    return LengthBins(width, bins.edges[:-1], means, of_fish, fish.middles), notes


def check_size(classes: Classes, hauls: int) -> None:
    """`hauls` are those of the biggest group."""
    bins = len(classes.bins.edges)
    rows = hauls if classes.ages is None else max(hauls, classes.outcomes, bins)
    if rows * len(classes.sexes.names) * bins > limits.TABLE_CELLS:
        raise InputError("There are too many hauls and bins. Use wider bins.", "bin_width")
