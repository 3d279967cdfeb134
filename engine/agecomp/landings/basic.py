"""The basic estimator: the aged fish alone, raised by the weight ratio."""

from dataclasses import replace

import numpy as np

from agecomp.arrays import Floats
from agecomp.citations import NORTHEAST, Passage
from agecomp.landings.estimator import LandingsEstimator
from agecomp.landings.keyed import Keyed, PeriodEstimates
from agecomp.landings.otolith_choice import SURELY_BY_LENGTH, chance_if_random
from agecomp.landings.sample import PortData, PortSample
from agecomp.landings.tally import numbers_at_length_and_age
from agecomp.notes import Note, serious


def basic_estimate(sample: PortSample) -> Keyed:
    """Numbers at age from a period's aged fish alone (Northeast working paper, eq. 8).

    This is the key estimator with one length bin, and with the aged fish as the only ones measured.
    """
    tally = sample.tally
    in_one_bin = replace(tally, lengths=tally.aged[:, None], bin=np.zeros_like(tally.bin))
    unbinned = replace(sample, tally=in_one_bin)
    return Keyed(lengths=unbinned, ages=unbinned, chosen=sample.raising.used)


def _estimate(data: PortData) -> tuple[PeriodEstimates, list[Note]]:
    sample = data.aged
    assert sample is not None  # See `needs_own_ages`.
    by_period = {period: basic_estimate(own) for period, own in sample.by_period.items()}
    notes = []
    if data.otoliths == "by-length" or chance_if_random(sample.tally) < SURELY_BY_LENGTH:
        text = (
            "The otoliths look chosen by length, which biases the basic estimator and its numbers"
            " at age and length. Use the key estimator."
        )
        notes.append(serious("otoliths-chosen-by-length", text))
    return PeriodEstimates(sample, sample, by_period), notes


def _at_length_and_age(estimates: PeriodEstimates, period: int) -> Floats:
    sample = estimates.ages.by_period[period]
    return numbers_at_length_and_age(sample.tally, sample.factors)


BASIC_ESTIMATOR = LandingsEstimator(
    name="basic",
    label="Basic estimator",
    needs_own_ages=True,
    estimate=_estimate,
    at_length_and_age=_at_length_and_age,
    passage=Passage(
        "The basic estimator used the aged fish alone, taken as random among those measured.",
        (NORTHEAST,),
    ),
)
