"""Length at age in the stock, from the otoliths as the key raises them."""

import numpy as np

from agecomp.arrays import Floats, Ints, crosstab, ratio
from agecomp.landings.raised_key import RaisedKey
from agecomp.survey.key import Key


def length_moments_at_age(
    key: Key, raised: RaisedKey, version: Ints, row: Ints, weights: Floats
) -> tuple[Floats, Floats]:
    """The mean and SD at each reported age as read, as versions × ages, with the sexes together.

    Each otolith has its `version`, its `row` in the sample and its weight in the `raised` key.
    """
    classes = key.sample.classes
    assert classes.ages is not None
    aged = key.sample.for_key
    versions = len(raised.at_length)
    to_measured = raised.aged_to_measured.reshape(versions, -1)
    fish = weights * to_measured[version, aged.length_class[row]]
    age = (aged.age_class % len(classes.fitted))[row]
    length = aged.length[row]
    pooling = classes.ages.shown.pooling(classes.fitted.values).T

    def summed(values: Floats) -> Floats:
        return crosstab(version, age, values, (versions, len(pooling))) @ pooling

    total = summed(fish)
    means = ratio(summed(fish * length), total, np.nan)
    variances = ratio(summed(fish * length**2), total, np.nan) - means**2
    return means, np.sqrt(variances.clip(0))


def growth_in_survey(key: Key) -> tuple[Floats, Floats]:
    """The same for the survey itself, by age."""
    count = key.sample.for_key.number
    rows = np.arange(len(count))
    means, sds = length_moments_at_age(key, key.whole, 0 * rows, rows, key.weights * count)
    return means[0], sds[0].round(5)  # An age seen at one length must come to just 0.


def mean_lengths_at_age(key: Key, times: Floats) -> Floats:
    """When each haul counts so many `times`: versions × ages."""
    aged = key.sample.for_key
    weights = times[:, aged.haul] * key.weights * aged.number
    version, row = np.indices(weights.shape).reshape(2, -1)
    return length_moments_at_age(key, key.raised(times), version, row, weights.ravel())[0]
