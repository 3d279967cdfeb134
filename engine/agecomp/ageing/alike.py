"""The likelihood of readers who err alike, and what fish of known age say of their correlation."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.terms import ReaderTerms
from agecomp.arrays import Floats, distinct_rows, shares
from agecomp.errors import InputError
from agecomp.likelihood.curves import Parameters, fixed, linear
from agecomp.likelihood.differences import differenced_term
from agecomp.likelihood.terms import Term, tally
from agecomp.options import READER_CORRELATION
from agecomp.shared_error import SharedParts, given_shared_part, shared_parts

CORRELATION = "reader_correlation"  # The parameter's name.
FITTED_RANGE = (0.001, 0.9)
MOST_CURVES = 4  # The work of the derivatives grows with the square of their number.
FEWEST_KNOWN_AGES = 20  # Fish of known age that were read twice or more.
HALF_CHI_SQUARE = 1.92  # The fall in log-likelihood at a 95% limit.


class CorrelationEvidence(NamedTuple):
    """An estimate of ρ with its 95% limits, from so many fish of known age."""

    estimate: float
    lower: float
    upper: float
    fish: float


def can_err_alike(readers: ReaderTerms) -> bool:
    return sum(len(term.fitted_positions) for term in readers.distinct) <= MOST_CURVES


def erring_alike(
    readers: ReaderTerms, patterns: ReadingPatterns, parameters: Parameters, fit_correlation: bool
) -> ReaderTerms:
    """The same readers, with a correlation that is the patterns' own or else a parameter."""
    every_age = np.ones(len(patterns.ages))
    if not fit_correlation:
        return replace(readers, correlation=fixed(patterns.correlation * every_age))
    place = parameters.add(CORRELATION, 0.3, *FITTED_RANGE)
    return replace(readers, correlation=linear([place], every_age[:, None]))


def joined_into_one(readers: ReaderTerms) -> ReaderTerms:
    """One term for all the readers, whose outcomes are whole patterns of readings."""
    correlation = readers.correlation
    assert correlation is not None
    if not can_err_alike(readers):
        raise InputError(
            "Readers who err alike need a simpler model, in which they share their spread and their"
            " bias. Choose one, or leave out " + READER_CORRELATION.mention() + ".",
            READER_CORRELATION.name,
        )
    if len(correlation.places):
        parts = shared_parts(0.8)  # The same for every ρ that is tried, or the fit would jump.
    else:
        parts = shared_parts(readers.correlation_at(np.zeros(0)))

    # Patterns that differ only in which of two like readers said what have the same chance.
    times_seen = np.hstack([term.seen.toarray() for term in readers.terms]).astype(int)
    distinct, outcome = distinct_rows(times_seen)
    seen = [csr_array(part) for part in np.split(distinct.astype(float), len(readers.terms), 1)]
    curves = [*(curve for term in readers.terms for curve in term.curves), correlation]
    logs = partial(_joint_logs, readers.terms, seen, parts)
    joint = differenced_term(tally(outcome, len(distinct)), curves, logs)
    return replace(readers, terms=[joint])


def _joint_logs(
    terms: Sequence[Term], seen: Sequence[csr_array], parts: SharedParts, *values: Floats
) -> Floats:
    """Patterns × true ages. `values` are those of each term's curves in turn, and then ρ."""
    matrices = []
    first = 0
    for term in terms:
        own_values = values[first : first + len(term.curves)]
        matrices.append(shares(np.exp(term.logs_from(*own_values).T)))
        first += len(term.curves)
    return joint_log_chances(matrices, seen, values[-1], parts)


def joint_log_chances(
    matrices: Sequence[Floats],
    seen: Sequence[csr_array],
    correlation: float | Floats,
    parts: SharedParts,
) -> Floats:
    """log Σ_z w(z) Π_j P(reading j | age, z), for the shared part z: patterns × true ages."""
    age_count = len(matrices[0])
    total = np.log(parts.weights)[:, None]
    for matrix, own in zip(matrices, seen, strict=True):
        chances = given_shared_part(matrix, correlation, parts.scores)
        logs = np.log(np.maximum(chances, 1e-300)).reshape(-1, matrix.shape[1])
        total = total + (own @ logs.T).reshape(-1, len(parts.scores), age_count)
    largest = total.max(axis=1)
    # Chances far below the largest change nothing, and their underflow would be slow.
    relative = np.exp(np.maximum(total - largest[:, None], -40))
    return largest + np.log(relative.sum(axis=1))


def correlation_from_known_ages(
    patterns: ReadingPatterns, readers: ReaderTerms, theta: Floats
) -> CorrelationEvidence | None:
    """The likelihood of ρ, with each reader's own error held as fitted. None if it is too faint."""
    rows = np.flatnonzero(patterns.age_is_known & (patterns.was_read.sum(axis=1) > 1))
    fish = patterns.counts[rows].sum()
    if patterns.known is None or fish < FEWEST_KNOWN_AGES:
        return None
    matrices = readers.matrices(theta)
    seen = [term.seen[rows] for term in readers.distinct]
    at_known_age = (np.arange(len(rows)), patterns.known[rows])
    coarse = np.linspace(0, FITTED_RANGE[1], 19)
    log_likelihoods = []
    for correlation in coarse:
        logs = joint_log_chances(matrices, seen, correlation, shared_parts(correlation))
        log_likelihoods.append(patterns.counts[rows] @ logs[at_known_age])

    from scipy.interpolate import CubicSpline  # It is slow to import.

    fine = np.linspace(0, FITTED_RANGE[1], 181)
    curve = CubicSpline(coarse, log_likelihoods)(fine)
    plausible = fine[curve >= curve.max() - HALF_CHI_SQUARE]
    return CorrelationEvidence(fine[curve.argmax()], plausible[0], plausible[-1], fish)
