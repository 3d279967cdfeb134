"""How each fish was read, and the chances of its outcome, as the stabilised correction needs them.

A way of reading is a set of readers by eye, with or without a second method.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.rereading import follows_first_age, way_given_first_age
from agecomp.ageing.terms import ReaderTerms
from agecomp.ageing_error import AgeingError
from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints, distinct_rows, shares
from agecomp.likelihood.fit import MixtureFit
from agecomp.notes import Note, info, warning
from agecomp.plus_group import OLDER_AGES, ends_in_the_group, with_older_fish
from agecomp.stabilised.outcomes import (
    first_and_sum_chances,
    paired_chances,
    sum_chances,
)

MOST_WAYS = 24  # With more sets of readers than this, each reader is taken as the average one.
SMALL_STEP = 0.01  # In standard errors, for a derivative.
FAR_FALL = 50  # In log-likelihood, at one standard error. A Normal likelihood falls by a half.
CHOSEN_BY_AGE = info(
    "reread-by-age",
    "Which fish were aged again depends on their first age. The correction allows for that.",
)
ERRORS_AVERAGED = warning(
    "errors-averaged",
    "Each group's error was fitted, but all were corrected for the average one, because the fish"
    " read again were chosen by age. If the errors differ much, estimate each group alone.",
)
SCANNED_BY_AGE = warning(
    "second-method-by-age",
    "Which fish the second method aged depends on their age as read, which can bias the"
    " correction. Compare the estimate without those ages.",
)


class SecondAges(NamedTuple):
    """From a second method: each pattern's age as a position or NOT_READ, and the error."""

    ages: Ints
    error: AgeingError


class DoubtfulStep(NamedTuple):
    """The error's parameters, moved by this share of one standard error."""

    theta: Floats
    share: float


@dataclass(frozen=True)
class Ways:
    """The ways in which a sample was read.

    Attributes
    ----------
    of_pattern, outcome
        Each pattern's table of `chances`, and its line in that table.
    readings
        Ways × kinds of reader: how many readings of each kind are summed.
    kinds
        Kinds of reader × the distinct terms of `readers`: what share of each a kind is.
    has_second
        For each way.
    ages
        Those of the readings.
    older_ages
        The true ages that are fitted beyond the last, if that is a plus group of the readings.
    first_kind
        If the first reading is kept apart from the sum, the kind of reader who made it.
    way_given_age
        If the way depends on the age that every fish got first: ways × those ages.
    """

    of_pattern: Ints
    outcome: Ints
    readings: Ints
    kinds: Floats
    has_second: Ints
    readers: ReaderTerms
    second: SecondAges | None
    ages: Ints
    older_ages: int
    first_kind: int | None = None
    way_given_age: Floats | None = None
    notes: tuple[Note, ...] = ()

    @property
    def is_second_alone(self) -> Flags:
        """For each table of `chances`, whether its fish have no reading by eye."""
        if self.way_given_age is not None:
            return np.zeros(1, bool)
        return self.readings.sum(axis=1) == 0

    def chances(self, theta: Floats) -> list[Floats]:
        """Tables of outcomes × true ages, under the error's parameters `theta`.

        Each way has its own. If the way was chosen by age it is part of the outcome, in one table.
        """
        of_kinds = np.tensordot(self.kinds, self.readers.matrices(theta), 1)
        matrices = [self._at_every_age(matrix, self.readers.known) for matrix in of_kinds]
        correlation = self.readers.correlation_at(theta)
        tables = []
        for readings, has_second in zip(self.readings, self.has_second, strict=True):
            summed = [matrices[kind] for kind in np.repeat(np.arange(len(matrices)), readings)]
            if self.first_kind is not None:
                table = first_and_sum_chances(matrices[self.first_kind], summed, correlation)
            elif summed:
                table = sum_chances(summed, correlation)
            else:
                table = np.ones((1, len(matrices[0])))
            if self.second is not None and has_second:
                error = self.second.error
                table = paired_chances(table, self._at_every_age(error.matrix(self.ages), error))
            tables.append(table)
        if self.way_given_age is None:
            return tables
        # The first age varies fastest among a way's outcomes.
        pairs = zip(tables, self.way_given_age, strict=True)
        return [np.vstack([table * np.resize(way, len(table))[:, None] for table, way in pairs])]

    def _at_every_age(self, matrix: Floats, known: AgeingError | None) -> Floats:
        return with_older_fish(matrix, known, self.ages) if self.older_ages else matrix

    def doubts(self, fitted: Sequence[Floats], steps: Sequence[DoubtfulStep]) -> list[list[Floats]]:
        """How `chances` move from those that were `fitted`, with each of the `doubtful_steps`."""
        doubts = []
        for moved_theta, share in steps:
            pairs = zip(self.chances(moved_theta), fitted, strict=True)
            doubts.append([(new - old) / share for new, old in pairs])
        return doubts


def doubtful_steps(fit: MixtureFit) -> list[DoubtfulStep]:
    """One for each independent direction in which the error's parameters are uncertain."""
    first = fit.model.split
    variances, directions = np.linalg.eigh(fit.covariance[first:, first:])
    steps = []
    for variance, direction in zip(variances, directions.T, strict=True):
        if variance <= 1e-13:  # A parameter that is held, or on its bound.
            continue
        step = np.sqrt(variance) * direction
        reach = 1.0 if _is_short(step, fit) else _reach_of(step, fit)
        # A step that was cut short is taken whole, as there is no slope to go by.
        share = SMALL_STEP if reach == 1 else 1.0
        steps.append(DoubtfulStep(_within_bounds(fit.theta + share * reach * step, fit), share))
    return steps


def _within_bounds(theta: Floats, fit: MixtureFit) -> Floats:
    parameters = fit.model.parameters
    return theta.clip(parameters.column("lower"), parameters.column("upper"))


def _is_short(step: Floats, fit: MixtureFit) -> bool:
    """Whether it goes so little of the way to any bound that the likelihood need not be probed."""
    parameters = fit.model.parameters
    room = np.minimum(
        fit.theta - parameters.column("lower"), parameters.column("upper") - fit.theta
    )
    first = fit.model.split
    fall = -step @ fit.optimum.hessian[first:, first:] @ step / 2
    return bool((np.abs(step) <= room / 10).all() and fall < FAR_FALL / 10)


def _reach_of(step: Floats, fit: MixtureFit) -> float:
    """The share of one standard error's `step` that the readings allow, signed for its direction.

    If every repeated reading agrees, the likelihood is flat at its peak and the standard error is
    huge, though a large error is ruled out. The step then ends where the likelihood falls away.
    """

    def fall(share: float) -> float:
        x = fit.optimum.x.copy()
        x[fit.model.split :] = _within_bounds(fit.theta + share * step, fit)
        return float(fit.optimum.value - fit.model.value(x))

    # A step towards a larger error is the one that falls.
    falls = {sign: fall(sign) for sign in (1.0, -1.0)}
    sign = max(falls, key=falls.__getitem__)
    if not falls[sign] > FAR_FALL:
        return 1.0
    for share in sign * 0.7 ** np.arange(1, 80):
        if fall(share) <= 1:
            break
    return float(share)


def ways_of_reading(
    patterns: ReadingPatterns,
    readers: ReaderTerms,
    rows: Ints,
    bins: Ints,
    second: SecondAges | None = None,
) -> Ways:
    """For the patterns in `rows`, which `bins` and `second` also describe."""
    age_count = len(patterns.ages)
    readings = patterns.readings[rows]
    counts = patterns.counts[rows]
    by_term = np.column_stack([term.seen.sum(axis=1)[rows] for term in readers.distinct])
    by_term = by_term.astype(int)
    by_eye = by_term.sum(axis=1)
    sums = readings.clip(0).sum(axis=1)
    has_second = np.zeros(len(rows), bool) if second is None else second.ages != NOT_READ
    outcome = sums if second is None else np.where(has_second, sums * age_count + second.ages, sums)
    kinds = np.eye(by_term.shape[1])
    if len(distinct_rows(np.column_stack([by_term, has_second]))[0]) > MOST_WAYS:
        # Each group that has its own error keeps its own average reader.
        conditions = (
            np.zeros(len(rows)) if patterns.conditions is None else patterns.conditions[rows]
        )
        _, group = np.unique(conditions, return_inverse=True)
        in_group = np.eye(group.max() + 1, dtype=int)[group]
        kinds = shares((in_group.T * counts) @ by_term)
        by_term = in_group * by_eye[:, None]
    distinct, of_pattern = distinct_rows(np.column_stack([by_term, has_second]))
    is_plus = patterns.within_plus is not None
    older_ages = (
        OLDER_AGES if is_plus and not ends_in_the_group(readers.known, patterns.ages) else 0
    )
    ways = Ways(
        of_pattern,
        outcome,
        distinct[:, :-1],
        kinds,
        distinct[:, -1],
        readers,
        second,
        patterns.ages,
        older_ages,
    )
    if len(distinct) == 1:
        return ways

    if second is not None and has_second.all():
        is_chosen = follows_first_age(by_eye, second.ages, bins, counts)
        return _chosen_by_age(ways, counts, age_count) if is_chosen else ways
    if not by_eye.all():  # No one age was known of every fish, to choose by.
        return ways
    first_reader = (readings != NOT_READ).argmax(axis=1)
    first_age = readings[np.arange(len(rows)), first_reader]
    if not follows_first_age(by_eye + has_second, first_age, bins, counts):
        return ways
    if has_second.any():
        return replace(ways, notes=(SCANNED_BY_AGE,))
    ways = _with_first_apart(ways, first_reader, counts, len(patterns.condition_names))
    ways = replace(ways, outcome=(sums - first_age) * age_count + first_age)
    if len(patterns.condition_names) > 1:
        ways = replace(ways, notes=(ERRORS_AVERAGED,))
    return _chosen_by_age(ways, counts, age_count)


def _with_first_apart(ways: Ways, first_reader: Ints, counts: Floats, conditions: int) -> Ways:
    """Unless one kind of reader made every first reading, each reader is taken as the average."""
    terms = ways.readers.distinct
    first_terms = {id(ways.readers.of[reader, 0]) for reader in np.unique(first_reader)}
    if conditions == 1 and len(first_terms) == 1 and len(ways.kinds) == len(terms):
        kind = [id(term) for term in terms].index(first_terms.pop())
        is_first = np.arange(len(terms)) == kind
        return replace(ways, readings=ways.readings - is_first, first_kind=kind)
    by_kind = counts @ ways.readings[ways.of_pattern]
    later = ways.readings.sum(axis=1, keepdims=True) - 1
    return replace(ways, kinds=shares(by_kind @ ways.kinds)[None, :], readings=later, first_kind=0)


def _chosen_by_age(ways: Ways, counts: Floats, age_count: int) -> Ways:
    """Number all the ways' outcomes in one run. Each is a sum × `age_count` + the first age."""
    sizes = (ways.readings.sum(axis=1) * (age_count - 1) + 1) * age_count
    starts = np.cumsum(sizes) - sizes
    first_age = ways.outcome % age_count
    return replace(
        ways,
        of_pattern=np.zeros_like(ways.of_pattern),
        outcome=starts[ways.of_pattern] + ways.outcome,
        way_given_age=way_given_first_age(ways.of_pattern, first_age, counts, age_count),
        notes=(CHOSEN_BY_AGE, *ways.notes),
    )
