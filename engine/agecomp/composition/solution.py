"""What an estimator answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints
from agecomp.citations import Passage
from agecomp.composition.doubts import Doubt
from agecomp.intervals import Limits
from agecomp.notes import Note


class AgeChances(NamedTuple):
    """Each fish's chance of each age. Fish that look alike share a row."""

    table: Floats  # Kinds of fish × ages.
    kind_of_row: Ints


@dataclass(frozen=True, kw_only=True)
class Solution:
    """One group's answer at every fitted age, before any are pooled.

    Attributes
    ----------
    proportions, covariance
        Ages, and ages × ages. The covariance is None if only a bootstrap gives it and none was run.
    worth
        Of the aged sample, in random fish. It sets the upper limit for an age with none.
    edges
        Of the length bins: each lower one, and then the last upper one.
    observed, expected
        Fish in each bin, and fitted fish as bins × ages.
    chances
        Works out each fish's chance of each age, which a bootstrap's refits have no need of.
    means, sds
        Of length at each age.
    draws
        The bootstrap's proportions: replicates × ages.
    improve_limits
        From a likelihood: takes a pooling of the ages and Wilson's limits, and gives better ones.
    aged_worth, degrees_of_freedom
        With hauls: the share of an independent fish that each aged one is worth, and for t.
    doubts
        Each widens the covariance and the limits.
    growth_misfits
        The fish contradict the estimator's model of length at age.
    methods_text
        Whatever the estimator did that its record's passage does not say.
    """

    proportions: Floats
    covariance: Floats | None
    worth: float
    edges: Floats
    observed: Floats
    expected: Floats
    chances: Callable[[], AgeChances]
    means: Floats
    sds: Floats
    draws: Floats | None = None
    improve_limits: Callable[[Floats, Limits], Limits] | None = None
    aged_worth: float = 1.0
    degrees_of_freedom: float = np.inf
    doubts: Sequence[Doubt] = ()
    growth_misfits: bool = False
    notes: Sequence[Note] = ()
    methods_text: Sequence[Passage] = ()
    parameters: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    aic: float | None = None
    converged: bool | None = None
