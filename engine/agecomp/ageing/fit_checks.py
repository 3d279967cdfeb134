"""Whether a model of ageing error predicts how often the readers really agree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from agecomp.ageing.options import MODEL
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.terms import ReaderTerms
from agecomp.arrays import Floats, Ints, shares, sum_rows
from agecomp.likelihood.fit import MixtureFit
from agecomp.notes import Note, info, warning
from agecomp.plus_group import with_older_fish
from agecomp.shared_error import given_shared_part, shared_parts

YEARS_APART = ("0", "1", "2", "3+")
SIGNIFICANCE = 0.01
LEAST_GAP = 0.03  # A gap in the share that agree. Huge studies would otherwise always warn.


class Agreements(NamedTuple):
    """Fish whose first two readings lie each of `YEARS_APART`."""

    observed: Floats
    predicted: Floats

    def table(self) -> pd.DataFrame:
        """As shares. It has no rows if no fish was read twice."""
        columns = {"observed": shares(self.observed), "predicted": shares(self.predicted)}
        table = pd.DataFrame({"years_apart": YEARS_APART, **columns})
        return table if self.observed.any() else table[:0]


class FittedAges(NamedTuple):
    """What a fit found."""

    theta: Floats  # The error's parameters.
    chances: Callable[[Ints], Floats]  # For some of the patterns: those × true ages.

    @classmethod
    def of(cls, fit: MixtureFit) -> "FittedAges":
        return cls(fit.theta, lambda rows: fit.age_chances[rows])


def agreements(patterns: ReadingPatterns, readers: ReaderTerms, fit: FittedAges) -> Agreements:
    """By `ReadingPatterns.first_pairs`."""
    predicted = np.zeros(len(YEARS_APART))
    rows, differences, kinds, kind_of_row = patterns.first_pairs
    if not len(rows):
        return Agreements(predicted, predicted)
    observed = _by_years_apart(differences, patterns.counts[rows])
    true_ages = fit.chances(rows) * patterns.counts[rows, None]
    matrices = dict(zip(map(id, readers.distinct), readers.matrices(fit.theta), strict=True))
    read_ages = np.minimum(patterns.ages, patterns.plus_age or patterns.ages[-1])
    for (*pair, condition), fish in zip(
        kinds, sum_rows(kind_of_row, true_ages, len(kinds)), strict=True
    ):
        own = [
            matrices[id(readers.of.get((reader, condition), readers.distinct[0]))]
            for reader in pair
        ]
        if patterns.within_plus is not None:
            own = [with_older_fish(matrix, readers.known, patterns.ages) for matrix in own]
            fish = np.append(fish[:-1], fish[-1] * patterns.within_plus)
        both = _expected_pairs(own, fish, readers.correlation_at(fit.theta))
        predicted += _by_years_apart(read_ages[:, None] - read_ages, both)
    return Agreements(observed, predicted)


def _expected_pairs(matrices: list[Floats], fish: Floats, correlation: float) -> Floats:
    """One reader's ages × the other's, for so many `fish` of each true age."""
    if not correlation:
        return (matrices[0].T * fish) @ matrices[1]
    parts = shared_parts(correlation)
    one, other = (given_shared_part(matrix, correlation, parts.scores) for matrix in matrices)
    return np.tensordot(parts.weights, (one.mT * fish) @ other, 1)


def _by_years_apart(differences: Floats, fish: Floats) -> Floats:
    apart = np.minimum(np.abs(differences), len(YEARS_APART) - 1)
    return np.bincount(apart.ravel(), fish.ravel(), len(YEARS_APART))


def fit_checks(patterns: ReadingPatterns, readers: ReaderTerms, fit: FittedAges) -> list[Note]:
    """What any estimate with ageing error should say of it."""
    notes = [*readers.notes, *_agreement_notes(agreements(patterns, readers, fit))]
    if patterns.within_plus is not None:
        text = (
            f"The plus group holds older fish, which are seldom misread out of it. About"
            f" {patterns.within_plus[0]:.0%} of it was taken to be aged {patterns.ages[-1]}, unless"
            " a given matrix ends there."
        )
        notes.append(info("plus-group-mixed", text))
    return notes


def _agreement_notes(found: Agreements) -> list[Note]:
    fish = found.observed.sum()
    if not fish:
        return []
    observed = found.observed[0] / fish
    predicted = found.predicted[0] / fish
    text = (
        f"Two readings agree exactly for {observed:.0%} of the fish, and the ageing error predicts"
        f" {predicted:.0%}."
    )
    gap = abs(observed - predicted)
    se = np.sqrt(max(predicted * (1 - predicted), 1e-9) / fish)
    if gap < LEAST_GAP or 2 * ndtr(-gap / se) > SIGNIFICANCE:
        return [info("agreement-predicted", text)]
    text += " So it describes these readers poorly."
    if observed > predicted:
        text = text + " Try " + MODEL.mention("peaked") + "."
    return [warning("agreement-misfit", text, MODEL)]
