"""What an estimator is asked."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agecomp.ageing.models import ReaderModel
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.arrays import Floats, Ints
from agecomp.composition.options import (
    AGED_SAMPLING,
    LENGTH_SHAPE,
    MEANS,
    MISMEASURED,
    PRIOR_CV,
    RECORDED,
    SDS,
)
from agecomp.fish import Fish
from agecomp.options import INTERVALS, SEED, WORKERS
from agecomp.stock import Growth

USUAL_REPLICATES = 200


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `estimate`, with its files read. It describes each."""

    bin_width: float | None = None
    ages: str | None = None
    age_groups: AgeGroups = None
    by: str | None = None
    haul: str | None = None
    growth: Growth | None = None
    key: Fish | None = None
    ageing_error: AgeingError | ReaderModel | None = None
    error_by: str | None = None
    reader_correlation: float | None = None
    year_class_sd: float | None = None
    second_age: str | None = None
    second_error: AgeingError | None = None
    means: str = MEANS.default
    sds: str = SDS.default
    length_shape: str = LENGTH_SHAPE.default
    length_error: float | None = None
    length_bias: float | None = None
    mismeasured: str = MISMEASURED.default
    ring_months: str | None = None
    sampling: str = AGED_SAMPLING.default
    recorded: str = RECORDED.default
    season: str | None = None
    selectivity: tuple[Floats, Floats] | None = None  # Lengths, and the selectivity at each.
    prior_cv: float = PRIOR_CV.default
    effective_size: float | None = None
    intervals: str = INTERVALS.default
    bootstrap: int | None = None
    seed: int = SEED.default
    workers: int = WORKERS.default

    # The rest is settled from the fish, before the estimator is called.
    width: float | None = None  # Of the bins, given or chosen. None keeps the file's classes.
    hauls_are_assumed: bool = False  # They are the file's own, and the user did not ask for them.
    hauls: Ints | None = None  # The haul of each row, numbered from 0.
    key_hauls: Ints | None = None  # Likewise for the rows of `key`.

    # A simulation's true proportions at the ages shown. It asks only whether the intervals cover
    # them, so a profile is followed no further than that.
    truth: Floats | None = None

    @property
    def is_simulated(self) -> bool:
        """Then no notes are read, and a proportion need be right only to a little of its SE."""
        return self.truth is not None

    @property
    def suits_a_key(self) -> bool:
        """Whether there is a length sample, and the aged fish are random at each length."""
        return self.sampling in ("subsample", "separate")

    @property
    def has_length_errors(self) -> bool:
        return bool(self.length_error or self.length_bias)

    @property
    def replicates(self) -> int:
        """The size of a bootstrap, where one is needed. 0 forbids it."""
        return USUAL_REPLICATES if self.bootstrap is None else self.bootstrap


class Group(NamedTuple):
    """The fish of one group, such as a year, and the request with their own hauls in it."""

    fish: Fish
    request: Request

    @property
    def hauls_with_ages(self) -> int:
        """Or all the hauls, if no fish was aged."""
        hauls = self.request.hauls
        assert hauls is not None
        return len(np.unique(hauls[self.fish.aged])) or int(hauls.max()) + 1

    @property
    def degrees_of_freedom(self) -> float:
        """For Student's t."""
        return np.inf if self.request.hauls is None else max(self.hauls_with_ages - 1, 1)
