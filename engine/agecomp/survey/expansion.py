"""What every method makes of a sample, and the record of a method."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from agecomp.arrays import Flags, Floats
from agecomp.citations import Passage
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.survey.draws import Draw
from agecomp.survey.sample import Otoliths, Sample
from agecomp.survey.settings import SurveySettings


class Expansion(Protocol):
    """Its classes are sexes × length bins, or sexes × the outcomes of `Readings`.

    `times` is as in `raising`, and `chosen` flags the hauls of the strata to be estimated.
    """

    @property
    def sample(self) -> Sample: ...

    @property
    def is_sampled(self) -> Flags:
        """Whether each haul has fish of the kind that its catch is shared out by."""

    def numbers(self, times: Floats, chosen: Flags | None = None) -> Floats:
        """Versions × classes."""

    def contributions(self, chosen: Flags | None = None) -> Floats | None:
        """Each haul's linearised part, as hauls × classes. None leaves it to the jackknife."""

    def resampled(self, draw: Draw, rng: np.random.Generator) -> Floats:
        """The numbers when each drawn haul's fish are resampled too: versions × classes."""

    def stands_for(self, chosen: Flags | None = None) -> tuple[Otoliths, Floats]:
        """The otoliths that it uses, and the fish that one of each row is raised to."""

    def notes(self) -> list[Note]:
        """What it did or doubts, beyond the checks that every method gets."""


@dataclass(frozen=True, kw_only=True)
class SurveyMethod:
    """One way from a survey's fish to numbers at age.

    Attributes
    ----------
    name, label, passage
        Its name after `--method`, its label in the dashboard, and its Methods text.
    expand
        Fits it to one year's sample.
    takes
        The options that it has a use for, among those that not every method has.
    needs_lengths, has_fine_bins
        It cannot do without lengths, and it keeps them as recorded unless told otherwise.
    takes_one_reading
        It needs its classes in order of age, so it raises each fish's first reading alone.
    """

    name: str
    label: str
    passage: Passage
    expand: Callable[[Sample, SurveySettings], Expansion]
    takes: Collection[Option]
    needs_lengths: bool = True
    has_fine_bins: bool = False
    takes_one_reading: bool = False
