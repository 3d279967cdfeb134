"""Each catch shared out by its own sample: lengths, or ages raised directly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agecomp.arrays import Flags, Floats, ratio
from agecomp.notes import Note
from agecomp.survey.draws import Draw, resampled_composition
from agecomp.survey.sample import HaulCounts, Otoliths, Sample


@dataclass(frozen=True)
class ByHaul:
    """An `Expansion`: the numbers are Σ w × each haul's shares."""

    sample: Sample
    counts: HaulCounts

    @cached_property
    def is_sampled(self) -> Flags:
        return self.counts.is_sampled

    def carried(self, times: Floats, chosen: Flags | None = None) -> Floats:
        return self.sample.raising.carried(times, self.is_sampled, chosen)

    def numbers(self, times: Floats, chosen: Flags | None = None) -> Floats:
        return self.carried(times, chosen) @ self.counts.composition

    def contributions(self, chosen: Flags | None = None) -> Floats:
        return self.sample.raising.contributions(self.counts.composition, chosen)

    def by_unit(self, draw: Draw, composition: Floats) -> Floats:
        """The fish that each drawn haul stands for, given its shares: units × classes."""
        return draw.part_of(self.carried(draw.times))[:, None] * composition

    def resampled(self, draw: Draw, rng: np.random.Generator) -> Floats:
        return draw.summed(self.by_unit(draw, resampled_composition(draw, self.counts, rng)))

    def stands_for(self, chosen: Flags | None = None) -> tuple[Otoliths, Floats]:
        aged = self.sample.otoliths
        carried = self.carried(self.sample.raising.whole, chosen)[0]
        return aged, ratio(carried, self.counts.sampled.sum(axis=1))[aged.haul]

    def notes(self) -> list[Note]:
        return []
