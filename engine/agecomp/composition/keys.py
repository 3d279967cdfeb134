"""What all keys share. A key is P(age | length bin), as bins × ages."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from agecomp.ages import AgeRange, age_positions
from agecomp.arrays import Floats, ratio, shares
from agecomp.citations import Passage
from agecomp.composition.binning import Bins, length_moments, length_weights
from agecomp.composition.solution import AgeChances, Solution
from agecomp.composition.unaged_bins import NONE_UNAGED, UnagedBins
from agecomp.fish import Fish
from agecomp.notes import Note, warning

SAME_GROWTH = warning(
    "same-growth-assumed",
    "This assumes the same length at age in every sample, and is sensitive to a change.",
)


def key_proportions(key: Floats, measured: Floats) -> Floats:
    """Proportions at age from a key (Morton and Bravington 2003, eqs. 4 and A1).

    p(a) = Σₛ p(s) p(a | s), where p(s) is bin s's share of the `measured` fish.
    """
    return shares((key * measured[:, None]).sum(axis=0))


def length_given_age(key: Floats, measured: Floats) -> Floats:
    """The inverse key, bins × ages (Morton and Bravington 2003, eq. 5).

    p(s | a) = p(a | s) p(s) / p(a), so each age's column sums to 1.
    """
    numbers = key * measured[:, None]
    return shares(numbers.T).T


def age_given_length(inverse: Floats, proportions: Floats) -> Floats:
    """A key from an inverse key, by Bayes' rule (Morton and Bravington 2003, eqs. 3 and A2).

    p(a | s) = p(s | a) p(a) / p(s), so each bin's row sums to 1.
    """
    return shares(inverse * proportions)


def worth_of_key(carried: Floats, aged: Floats) -> float:
    """The random fish that the aged are worth, when each bin's carry this share of the catch."""
    return 1 / ratio(carried**2, aged).sum()


def key_solution(
    fish: Fish,
    ages: AgeRange,
    bins: Bins,
    key: Floats,
    measured: Floats,
    *,
    covariance: Floats | None,
    worth: float,
    notes: Sequence[Note] = (),
    methods_text: Sequence[Passage] = (),
    unaged: UnagedBins = NONE_UNAGED,
) -> Solution:
    """Everything else that follows from a key and the fish `measured` in each bin."""
    expected = key * measured[:, None]
    means, sds = length_moments(_mean_lengths(fish, bins, measured), expected)
    return Solution(
        proportions=key_proportions(key, measured),
        covariance=covariance,
        worth=worth,
        edges=bins.edges,
        observed=measured,
        expected=expected,
        chances=partial(_chances, fish, ages, bins, key),
        means=means,
        sds=sds,
        doubts=unaged.doubts,
        notes=[*unaged.notes, *notes],
        methods_text=methods_text,
    )


def _mean_lengths(fish: Fish, bins: Bins, measured: Floats) -> Floats:
    """Of the fish in each bin. Where they are known only by their class, the bin's middle."""
    if fish.lower is not None:
        return bins.middles
    means = ratio(bins.total(length_weights(fish) * fish.length), measured)
    return np.where(measured > 0, means, bins.middles)


def _chances(fish: Fish, ages: AgeRange, bins: Bins, key: Floats) -> AgeChances:
    """An unaged fish has its bin's key, and an aged one is certain of its age."""
    kind_of_row = bins.index.copy()
    if len(fish.readers) == 1:
        aged = fish.aged
        kind_of_row[aged] = len(key) + age_positions(fish.readings[aged, 0], ages)
    return AgeChances(np.vstack([key, np.eye(len(ages))]), kind_of_row)
