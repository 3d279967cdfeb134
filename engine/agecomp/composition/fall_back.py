"""When the fish contradict a model of growth, fall back on an estimate that assumes none."""

from dataclasses import dataclass, replace

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.citations import Passage
from agecomp.composition.doubts import Uncertain
from agecomp.composition.estimators import alk, stabilised
from agecomp.composition.interval_limits import with_limits
from agecomp.composition.options import MISMEASURED
from agecomp.composition.request import Group
from agecomp.composition.solution import Solution
from agecomp.notes import Note, serious

_WIDENED = Passage(
    "The growth did not fit, so the covariance and intervals were widened to take in those of an"
    " estimate that does not rest on it."
)


@dataclass(frozen=True)
class RivalEstimate:
    """An estimate of the same proportions that needs no model of growth."""

    solution: Solution
    is_smoothed: bool

    def widen(self, estimate: Uncertain, pooling: Floats) -> Uncertain:
        """The rival is unbiased, so the error is its own together with the gap between the two."""
        rival = with_limits(self.solution, "auto", self.is_smoothed, pooling)
        gap = estimate.proportions - rival.proportions
        wider = max(estimate.covariance, rival.covariance, key=np.trace)
        lower, upper = estimate.limits
        rival_lower, rival_upper = rival.limits
        limits = (np.minimum(lower, rival_lower), np.maximum(upper, rival_upper))
        return Uncertain(estimate.proportions, wider + np.outer(gap, gap), limits)


def widened_if_growth_misfits(solution: Solution, group: Group, ages: AgeRange) -> Solution:
    if not solution.growth_misfits:
        return solution
    if not _allows_a_key(group):
        told = " No key can be made of these fish, so the intervals ignore that."
        return replace(solution, notes=[_adding(told, note) for note in solution.notes])
    fish, request = group
    is_smoothed = request.ageing_error is not None
    rival = stabilised.fit if is_smoothed else alk.forward_key
    key = replace(rival(fish, ages, request), degrees_of_freedom=group.degrees_of_freedom)
    told = f" The intervals now take in the {'stabilised correction' if is_smoothed else 'key'}'s."
    return replace(
        solution,
        doubts=[RivalEstimate(key, is_smoothed)],  # The key has its own doubt about unaged bins.
        notes=[_adding(told, note) for note in solution.notes],
        methods_text=[*solution.methods_text, _WIDENED],
    )


def _allows_a_key(group: Group) -> bool:
    """A key needs aged fish that were taken, measured and read like the rest of their length."""
    fish, request = group
    are_alike = request.mismeasured == MISMEASURED.default and not request.ring_months
    return bool(fish.aged.any()) and request.suits_a_key and are_alike


def _adding(told: str, note: Note) -> Note:
    if note.code != "growth-misfit":
        return note
    return serious("growth-misfit", note + told)
