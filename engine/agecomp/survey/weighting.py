"""What each otolith stands for, which depends on how the otoliths were taken."""

from typing import Literal

import numpy as np

from agecomp.arrays import crosstab
from agecomp.landings.otolith_choice import (
    SURELY_BY_LENGTH,
    chance_if_random,
    suits_weights_by_length,
)
from agecomp.landings.tally import TripTally
from agecomp.survey.sample import Sample
from agecomp.survey.settings import SurveySettings

# A haul's otoliths stand for its catch, for the catch in their own bin, or only for themselves.
Weighting = Literal["haul", "bin", "none"]
MANY_WITHOUT_HAULS = 0.1  # Of the otoliths. They would count for next to nothing beside the rest.


def weighting_for(sample: Sample, settings: SurveySettings) -> Weighting:
    if settings.unweighted_key or has_many_without_hauls(sample):
        return "none"
    if settings.otoliths == "auto":
        by_length = sample.has_raised_categories or suits_weights_by_length(_as_trips(sample))
    else:
        by_length = settings.otoliths == "by-length"
    return "bin" if by_length else "haul"


def has_many_without_hauls(sample: Sample) -> bool:
    return sample.otoliths_without_haul > MANY_WITHOUT_HAULS * sample.otoliths.number.sum()


def surely_by_length(sample: Sample, settings: SurveySettings) -> bool:
    """Whether a haul's aged fish alone would give the wrong ages for its catch."""
    if not len(sample.for_key.haul):
        return False
    if settings.otoliths != "auto":
        return settings.otoliths == "by-length"
    if sample.has_raised_categories or has_many_without_hauls(sample):
        return True
    return chance_if_random(_as_trips(sample)) < SURELY_BY_LENGTH


def _as_trips(sample: Sample) -> TripTally:
    """For the tests of `landings`, with the sexes together."""
    hauls = len(sample.raising)
    bins = len(sample.classes.bins.edges)
    aged = sample.for_key
    bin_of_row = aged.length_class % bins
    measured = sample.lengths.sampled.reshape(hauls, -1, bins).sum(axis=1)
    # DATRAS records lengths and otoliths apart, so an aged fish may be missing from the lengths.
    measured = np.maximum(measured, crosstab(aged.haul, bin_of_row, aged.number, measured.shape))
    return TripTally(
        numbers=sample.raising.catch,
        number_variance=np.zeros(hauls),
        category=np.zeros(hauls, int),
        lengths=measured,
        trip=aged.haul,
        bin=bin_of_row,
        age=aged.age_class,
        count=aged.number,
        number_of_ages=int(aged.age_class.max()) + 1,
    )
