"""Total mortality from the fall in numbers with age."""

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, ratio
from agecomp.errors import check_number
from agecomp.survey.options import MORTALITY_FROM


def first_age_of_curve(numbers: Floats, ages: AgeRange, wanted: int | None) -> int:
    """By default the age after the commonest, as that one may not be fully caught."""
    if wanted is None:
        return int(ages.values[numbers.argmax()]) + 1
    what = "The first age of the catch curve"
    check_number(wanted, what, MORTALITY_FROM.name, low=ages.first, high=ages.last - 1, whole=True)
    return int(wanted)


def mortality(numbers: Floats, ages: AgeRange, first_age: int) -> Floats:
    """Z by Chapman and Robson's estimator for large samples, from versions × ages.

    Survival is the years lived past the first age, over those years and the deaths. A fish of a
    plus group has not been seen to die. Z is NaN if no fish is past the first age.
    """
    years = ages.values - first_age
    years_lived = numbers @ years.clip(0)
    has_died = years >= 0
    if ages.plus:
        has_died[-1] = False
    return np.log1p(ratio(numbers @ has_died, years_lived, np.nan))
