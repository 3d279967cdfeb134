"""The readers' terms of the likelihood, where the last age is a plus group."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import logsumexp

from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.terms import ReaderTerms
from agecomp.arrays import Floats, shares
from agecomp.likelihood.terms import LogTable, Term, known_term, tally
from agecomp.plus_group import older_shifts, rows_in_group

TINY = 1e-300


def with_plus_group(
    readers: ReaderTerms, patterns: ReadingPatterns, start: Floats, are_alike: bool
) -> ReaderTerms:
    """Each reader's chances at the last age become the group's. `start` is a rough theta."""
    within = patterns.within_plus
    assert within is not None
    if readers.known is not None:
        logs = readers.terms[0].logs_at(start).copy()
        logs[:, -1] = np.log(within @ _rows_in_group(readers, patterns, start)[0] + TINY)
        terms = [known_term(readers.terms[0].seen, logs)]
    else:
        mixing = np.tensordot(within, older_shifts(len(patterns.ages)), 1)
        terms = [
            Term(term.seen, term.curves, partial(_mixed, term, mixing)) for term in readers.terms
        ]
    if not are_alike:  # Their correlation, which must be the only other term, stands in for this.
        terms.append(_one_age_for_all_readers(readers, patterns, start))
    return replace(readers, terms=terms)


def _mixed(term: Term, mixing: Floats, *values: Floats) -> LogTable:
    """At the last age, each reading's chance becomes a sum of others', with weights `mixing`."""
    logs, first, second = (part.copy() for part in term.table(*values))
    parts = mixing * np.exp(logs[:, -1])
    part_shares = shares(parts)
    slopes = first[:, -1]
    mean_slopes = part_shares @ slopes
    bends = second[:, -1] + slopes[:, :, None] * slopes[:, None, :]
    logs[:, -1] = np.log(parts.sum(axis=1) + TINY)
    second[:, -1] = np.tensordot(part_shares, bends, 1)
    second[:, -1] -= mean_slopes[:, :, None] * mean_slopes[:, None, :]
    first[:, -1] = mean_slopes
    return LogTable(logs, first, second)


def _one_age_for_all_readers(
    readers: ReaderTerms, patterns: ReadingPatterns, start: Floats
) -> Term:
    """A fish that is short, or that one reader put below the group, is young within it.

    This is the log of the readings' joint chance over the product of the readers' own. It is exact
    for a known error, and changes so little with a fitted one that the rough error serves.
    """
    within = patterns.within_plus
    assert within is not None
    apart = np.zeros(len(patterns.counts))
    for term, rows in zip(readers.distinct, _rows_in_group(readers, patterns, start), strict=True):
        apart += term.seen @ np.log(within @ rows + TINY)
    by_row = within if patterns.within_plus_by_row is None else patterns.within_plus_by_row
    logs = np.zeros((len(apart), len(patterns.ages)))
    logs[:, -1] = logsumexp(logs_in_group(readers, patterns, start), axis=1, b=by_row) - apart
    return known_term(tally(np.arange(len(apart)), len(apart)), logs)


def logs_in_group(readers: ReaderTerms, patterns: ReadingPatterns, theta: Floats) -> Floats:
    """The log chance of the readings, as patterns × ages within the group."""
    pairs = zip(readers.distinct, _rows_in_group(readers, patterns, theta), strict=True)
    return np.sum([term.seen @ np.log(rows + TINY).T for term, rows in pairs], axis=0)


def _rows_in_group(readers: ReaderTerms, patterns: ReadingPatterns, theta: Floats) -> list[Floats]:
    """For each distinct term: ages within the group × read ages."""
    return [rows_in_group(own, readers.known, patterns.ages) for own in readers.matrices(theta)]
