"""The raised lengths, given ages by a key whose aged fish carry their hauls' weights."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, crosstab, ratio
from agecomp.citations import Passage
from agecomp.landings.raised_key import RaisedKey, make_key, numbers_by_key
from agecomp.notes import Note
from agecomp.options import BIN_WIDTH
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.draws import Draw, DrawnOtoliths, otoliths_of, resampled_otoliths
from agecomp.survey.expansion import SurveyMethod
from agecomp.survey.key_notes import bare_share, guessed_fish, key_notes, unaged_notes
from agecomp.survey.options import OTOLITHS, UNWEIGHTED_KEY
from agecomp.survey.sample import Otoliths, Sample
from agecomp.survey.settings import SurveySettings
from agecomp.survey.weighting import Weighting, weighting_for


@dataclass(frozen=True)
class Key:
    """An `Expansion`. Each sex has its own key, unless the key is what gives the sex."""

    sample: Sample
    weighting: Weighting

    @cached_property
    def lengths(self) -> ByHaul:
        return ByHaul(self.sample, self.sample.lengths)

    @property
    def is_sampled(self) -> Flags:
        return self.lengths.is_sampled

    @cached_property
    def weights(self) -> Floats:
        """By row of otoliths: the fish that each of its otoliths stands for."""
        aged = self.sample.for_key
        return self._weights(aged.haul, np.arange(len(aged.haul)), aged.number)

    @cached_property
    def whole(self) -> RaisedKey:
        """That of the survey itself, with one version."""
        return self.raised(self.sample.raising.whole)

    @cached_property
    def guessed_share(self) -> float:
        """Of the fish: those far in length from any that was aged."""
        if not bare_share(self.whole):
            return 0.0
        return float(guessed_fish(self.sample, self.whole).assigned.sum())

    def numbers(self, times: Floats, chosen: Flags | None = None) -> Floats:
        is_whole = times is self.sample.raising.whole and chosen is None
        return by_sex_and_age(self.whole if is_whole else self.raised(times, chosen))

    def contributions(self, chosen: Flags | None = None) -> None:
        """Linearising misses the doubt in a bin where one haul has most of the weight."""

    def resampled(self, draw: Draw, rng: np.random.Generator) -> Floats:
        at_length = self.lengths.resampled(draw, rng)
        otoliths = resampled_otoliths(otoliths_of(draw, self.sample.for_key), rng)
        weights = self.drawn_weights(draw, otoliths)
        return by_sex_and_age(self.drawn_key(at_length, draw, otoliths, weights))

    def stands_for(self, chosen: Flags | None = None) -> tuple[Otoliths, Floats]:
        aged = self.sample.for_key
        raised = self.whole if chosen is None else self.raised(self.sample.raising.whole, chosen)
        return aged, self.weights * raised.aged_to_measured.ravel()[aged.length_class]

    def notes(self) -> list[Note]:
        unaged = unaged_notes(bare_share(self.whole), self.guessed_share)
        return [*key_notes(self.sample, self.weighting), *unaged]

    def drawn_weights(self, draw: Draw, otoliths: DrawnOtoliths) -> Floats:
        """The fish that each otolith stands for, when its unit has only these."""
        times = draw.part_of(draw.times)[otoliths.unit]
        return times * self._weights(otoliths.unit, otoliths.row, np.ones(len(times)))

    def drawn_key(
        self, at_length: Floats, draw: Draw, otoliths: DrawnOtoliths, weights: Floats
    ) -> RaisedKey:
        shape = (len(draw.times), int(np.prod(self.sample.classes.key_shape)))
        aged = crosstab(draw.version[otoliths.unit], self._cells[otoliths.row], weights, shape)
        return self._key_from(at_length, aged)

    def _weights(self, unit: Ints, row: Ints, count: Floats) -> Floats:
        """The otoliths of one unit, or of one unit and bin, share its fish equally."""
        if self.weighting == "none":
            return np.ones(len(row))
        if self.weighting == "bin":
            classes = self.sample.lengths.sampled.shape[1]
            unit = unit * classes + self.sample.for_key.length_class[row]
        shared = self._fish_to_share[row] / np.bincount(unit, count)[unit]
        # An otolith whose fish is missing from its haul's lengths still stands for itself.
        return np.where(shared > 0, shared, self._one_fish[row])

    @cached_property
    def _fish_to_share(self) -> Floats:
        aged = self.sample.for_key
        fish = self.sample.raising.fish[aged.haul]
        if self.weighting == "haul":
            return fish
        return fish * self.sample.lengths.composition[aged.haul, aged.length_class]

    @cached_property
    def _one_fish(self) -> Floats:
        raising = self.sample.raising
        return ratio(raising.area, raising.effort)[self.sample.for_key.haul]

    @cached_property
    def _cells(self) -> Ints:
        """By row of otoliths: its place in keys × bins × outcomes."""
        aged = self.sample.for_key
        outcomes = self.sample.classes.key_shape[-1]
        return aged.length_class * outcomes + aged.outcome_class % outcomes

    @cached_property
    def _aged_by_haul(self) -> Any:
        """Cells × hauls, which is mostly empty."""
        from scipy.sparse import csr_array

        aged = self.sample.for_key
        shape = (int(np.prod(self.sample.classes.key_shape)), len(self.sample.raising))
        return csr_array((self.weights * aged.number, (self._cells, aged.haul)), shape)

    def raised(self, times: Floats, chosen: Flags | None = None) -> RaisedKey:
        aged = (self._aged_by_haul @ times.T).T
        return self._key_from(self.lengths.numbers(times, chosen), aged)

    def _key_from(self, at_length: Floats, aged: Floats) -> RaisedKey:
        """A sex with no aged fish takes the key of all the others."""
        keys, bins, outcomes = self.sample.classes.key_shape
        aged = aged.reshape(-1, keys, bins, outcomes)
        if keys > 1:
            has_ages = aged.any(axis=(2, 3), keepdims=True)
            aged = np.where(has_ages, aged, aged.sum(axis=1, keepdims=True))
        return make_key(at_length.reshape(-1, keys, bins), aged)


def by_sex_and_age(raised: RaisedKey) -> Floats:
    """Versions × classes."""
    numbers = numbers_by_key(raised)
    return numbers.reshape(len(numbers), -1)


def expand_by_key(sample: Sample, settings: SurveySettings) -> Key:
    return Key(sample, weighting_for(sample, settings))


KEY_METHOD = SurveyMethod(
    name="key",
    label="Age-length key",
    passage=Passage("An age-length key was applied to the raised numbers at length."),
    expand=expand_by_key,
    takes={BIN_WIDTH, OTOLITHS, UNWEIGHTED_KEY},
)
