"""Scores that say all that an outcome says of the proportions, and their covariance when raised.

A sample's otoliths may have been read in several ways, such as once or twice. Each way has its
own outcomes, but the ways by eye share one set of scores, and so are raised to the catch together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agecomp.arrays import Flags, Floats, ratio

LEAST_INFORMATION = 1e-9  # Of what an exact age gives. No sample could see a fainter pattern.


@dataclass(frozen=True)
class Scores:
    """The scores of each way's outcomes.

    Attributes
    ----------
    chances
        For each way of reading: outcomes × true ages.
    values
        For each way: outcomes × scores.
    by_age
        For each way, the mean scores of a fish of each true age: ages × scores.
    mean_by_age
        The same over all ways. Raised scores have the expectation p @ `mean_by_age`, whatever the
        growth and the subsampling by length.
    """

    chances: Sequence[Floats]
    values: Sequence[Floats]
    by_age: Sequence[Floats]
    mean_by_age: Floats

    def with_ways(self, way_shares: Floats) -> "Scores":
        """For a sample in which some ages are more often read in some ways: ways × ages."""
        return replace(self, mean_by_age=np.einsum("wa,was->as", way_shares, self.by_age))

    def within_bins(self, key: Floats, weights: Floats) -> Floats:
        """One fish's covariance in each bin and way, weighted and summed: scores × scores.

        `key` is bins × true ages, and `weights` is bins × ways.
        """
        size = self.mean_by_age.shape[1]
        total = np.zeros((size, size))
        for way, values in enumerate(self.values):
            outcome_weights = self.chances[way] @ (weights[:, way] @ key)
            bin_means = key @ self.by_age[way]
            total += (values.T * outcome_weights) @ values
            total -= (bin_means.T * weights[:, way]) @ bin_means
        return total

    def between_bins(self, key: Floats, length_shares: Floats, sizes: Floats | float = 1) -> Floats:
        """From not knowing the lengths, for so many fish measured: scores × scores."""
        bin_means = key @ self.mean_by_age
        deviations = bin_means - length_shares @ bin_means
        return (deviations.T * length_shares / sizes) @ deviations


def scores_at(
    proportions: Floats,
    chances: Sequence[Floats],
    way_shares: Floats,
    is_second_alone: Flags | None = None,
) -> Scores:
    """The likelihood's slopes by the proportions, combined to be uncorrelated with variance 1.

    They lose nothing if the proportions are right, and bring no bias if they are wrong. A way that
    `is_second_alone` has scores of its own. Its rough ages can then be ignored wherever the lengths
    and the readers already tell more.
    """
    kind_of_way = np.zeros(len(chances), int) if is_second_alone is None else is_second_alone
    root = np.sqrt(proportions)
    slopes = []
    information = []
    for share, own in zip(way_shares, chances, strict=True):
        expected = own @ proportions
        slope = (ratio(own, expected[:, None], otherwise=1.0) - 1) * root
        information.append(share * (slope.T * expected) @ slope)
        slopes.append(slope)

    blocks: list[list[Floats]] = [[] for _ in chances]  # For each way, those of each kind.
    for kind in np.unique(kind_of_way):
        is_of_kind = kind_of_way == kind
        sizes, patterns = np.linalg.eigh(np.array(information)[is_of_kind].sum(axis=0))
        seen = sizes > LEAST_INFORMATION
        combining = patterns[:, seen] / np.sqrt(sizes[seen])
        for way, slope in enumerate(slopes):
            blocks[way].append(
                slope @ combining if is_of_kind[way] else np.zeros((len(slope), seen.sum()))
            )
    values = [np.hstack(own) for own in blocks]
    by_age = [own.T @ own_values for own, own_values in zip(chances, values, strict=True)]
    return Scores(chances, values, by_age, np.tensordot(way_shares, by_age, 1))
