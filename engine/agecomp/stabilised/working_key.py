"""A rough key of true ages, from a rough model of length at age.

It sets the weights of the fit and fills bins that have no aged fish. It does not enter the
expectation of the raised scores, so a poor model costs precision and brings no bias.
"""

import numpy as np

from agecomp.arrays import Floats, ratio, shares

GROWTH_RATES = np.geomspace(0.01, 1.5, 16)  # The von Bertalanffy K's that are tried.
# How many fish the smooth curve counts for, against an age's own.
WEIGHT_OF_CURVE = 5.0
WEIGHT_OF_USUAL_CV = 10.0
WEIGHT_OF_MODEL = 20.0  # Likewise for the model's key, against a bin's own fish.


def modelled_key(lengths: Floats, numbers: Floats, fish: Floats, proportions: Floats) -> Floats:
    """Bins × ages, with Normal length at each age.

    `lengths` are the bins' middles. `numbers` is the catch as bins × ages, as far as is known, and
    `fish` is the aged fish at each age.
    """
    if len(lengths) == 1:
        return proportions[None, :]
    at_age = shares(numbers.T)
    own_means = at_age @ lengths
    curve = smooth_means(own_means, fish).clip(lengths[0] / 2, 2 * lengths[-1])
    means = (fish * own_means + WEIGHT_OF_CURVE * curve) / (fish + WEIGHT_OF_CURVE)

    own_variances = (at_age * (lengths - means[:, None]) ** 2).sum(axis=1)
    usual_variances = means**2 * np.average(ratio(own_variances, means**2), weights=fish)
    variances = fish * own_variances + WEIGHT_OF_USUAL_CV * usual_variances
    variances /= fish + WEIGHT_OF_USUAL_CV
    variances = np.maximum(variances, np.diff(lengths).min() ** 2 / 12)

    squares = (lengths[:, None] - means) ** 2 / variances
    logs = np.log(proportions) - 0.5 * (squares + np.log(variances))
    key = shares(np.exp(logs - logs.max(axis=1, keepdims=True)))
    # A fish far off the curve, such as a mistyped length, must still be able to have its own age.
    return 0.9999 * key + 0.0001 * proportions


def blended_key(modelled: Floats, aged: Floats) -> Floats:
    """The model where a bin has few aged fish (bins × ages), and those fish where it has many."""
    return shares(aged + WEIGHT_OF_MODEL * modelled)


def smooth_means(means: Floats, fish: Floats) -> Floats:
    """Von Bertalanffy's curve. For each K it is a straight line in exp(−K × age)."""
    weights = shares(fish)
    growth_left = np.exp(-GROWTH_RATES[:, None] * np.arange(len(means)))  # Rates × ages.
    centred = growth_left - (growth_left @ weights)[:, None]
    slopes = ratio(centred @ (weights * means), centred**2 @ weights)
    curves = weights @ means + slopes[:, None] * centred
    return curves[((curves - means) ** 2 @ weights).argmin()]
