"""Readings gathered into distinct patterns, and their likelihood under one model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agecomp.ageing.alike import erring_alike, joined_into_one
from agecomp.ageing.catalogue import FAMILIES
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.plus_terms import with_plus_group
from agecomp.ageing.terms import (
    CUSP_ROUNDING,
    ReaderTerms,
    known_ages_only_term,
    known_error_terms,
    mark_terms,
    reader_terms,
)
from agecomp.ageing_error import AgeingError
from agecomp.ages import NOT_READ, AgeRange, age_positions
from agecomp.arrays import Floats, Ints, distinct_rows, shares
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.mixture import NO_GROUP, Mixture
from agecomp.likelihood.terms import IMPOSSIBLE, exact_term, tally
from agecomp.options import AGES, ERROR_MATRIX, READ_CV
from agecomp.plus_group import ends_in_the_group, shares_within_plus_group
from agecomp.wording import Message


@dataclass(frozen=True)
class Problem:
    """Everything that a fit knows of the fish.

    Attributes
    ----------
    index
        The pattern of each row of fish.
    data_sets, data_set_names
        Each pattern's data set. Each has its own proportions.
    marks
        Patterns × readers: the ages read at a mark, as positions. No columns if none is marked.
    years_marked
        Each pattern's years from mark to capture.
    """

    fish: Fish
    patterns: ReadingPatterns
    index: Ints
    data_sets: Ints
    data_set_names: Sequence[Any]
    marks: Ints
    years_marked: Ints

    @property
    def groups(self) -> Ints:
        """The data set in whose proportions each pattern counts, or NO_GROUP.

        Fish of known age teach the error. They count as catch only if there is no other.
        """
        known = self.patterns.age_is_known
        has_others = np.bincount(self.data_sets, ~known) > 0
        return np.where(known & has_others[self.data_sets], NO_GROUP, self.data_sets)


@dataclass(frozen=True)
class ModelFit:
    """One model at its maximum. `extra_parameters` counts any ages fitted to single fish."""

    model: ReaderModel | AgeingError
    fit: MixtureFit
    readers: ReaderTerms
    extra_parameters: int = 0

    @property
    def label(self) -> str:
        return self.model.label if isinstance(self.model, ReaderModel) else "known error"

    @property
    def parameter_count(self) -> int:
        return self.fit.parameter_count + self.extra_parameters


def gather(
    fish: Fish,
    ages: AgeRange,
    known: Ints | None = None,
    data_set: str | None = None,
    error_by: str | None = None,
    marks: Ints | None = None,
    years_marked: Ints | None = None,
    correlation: float = 0.0,
    within_plus: Floats | None = None,
) -> Problem:
    """Merge the fish that are alike in all that the likelihood sees. Arrays have a row a fish.

    Unless `within_plus` gives the ages in any plus group, they are judged from these fish.
    """
    if within_plus is None and fish.plus_age == ages.last:
        first_ages = age_positions(fish.first_reading[fish.aged], ages)
        as_read = np.bincount(first_ages, fish.count[fish.aged], len(ages))
        within_plus = shares_within_plus_group(as_read)
    zeros = np.zeros(len(fish.count), int)
    data_sets, data_set_names = fish.codes(data_set) if data_set else (zeros, [""])
    conditions, condition_names = fish.codes(error_by) if error_by else (zeros, [""])
    labels = [
        zeros if known is None else age_positions(known, ages),
        data_sets,
        conditions,
        zeros if years_marked is None else years_marked,
    ]
    columns = [*labels, age_positions(fish.readings, ages)]
    if marks is not None:
        columns.append(age_positions(marks, ages))
    distinct, index = distinct_rows(np.column_stack(columns))
    known_of, data_set_of, condition_of, years_of = distinct[:, : len(labels)].T
    readings_of, marks_of = np.split(distinct[:, len(labels) :], [len(fish.readers)], axis=1)
    patterns = ReadingPatterns(
        ages=ages.values,
        readers=fish.readers,
        readings=readings_of,
        counts=np.bincount(index, fish.count),
        known=None if known is None else known_of,
        conditions=condition_of,
        condition_names=condition_names,
        correlation=correlation,
        within_plus=within_plus,
    )
    return Problem(fish, patterns, index, data_set_of, data_set_names, marks_of, years_of)


def observed_proportions(problem: Problem) -> Floats:
    """Data sets × ages: the proportions as read (Richards et al. 1992, eq. 1.24).

    A fish that was read several times is shared equally among its readings.
    """
    patterns = problem.patterns
    readings_at_age = tally(patterns.readings, len(patterns.ages)).toarray()
    members = problem.groups == np.arange(len(problem.data_set_names))[:, None]
    return shares(np.where(members, patterns.counts, 0.0) @ shares(readings_at_age))


def error_terms(
    model: ReaderModel | AgeingError,
    patterns: ReadingPatterns,
    parameters: Parameters,
    rounding: float = CUSP_ROUNDING,
    joined: bool = True,
) -> ReaderTerms:
    """The readings' part of a likelihood. A model to be fitted adds to `parameters`.

    Unless `joined`, each reader keeps their plain term. With a plus group, or readers who err
    alike, those are then no likelihood.
    """
    if isinstance(model, ReaderModel):
        readers = reader_terms(model, patterns, parameters, rounding)
    else:
        readers = known_error_terms(model, patterns)
    fit_correlation = isinstance(model, ReaderModel) and model.fit_correlation
    are_alike = bool(fit_correlation or patterns.correlation)
    if joined and has_older_fish(model, patterns):
        readers = with_plus_group(readers, patterns, parameters.column("start"), are_alike)
    if not are_alike:
        return readers
    if fit_correlation and (patterns.correlation or not patterns.age_is_known.any()):
        cause = "To fit how far readers err alike, give known ages and no correlation."
        raise InputError(cause, "model")
    readers = erring_alike(readers, patterns, parameters, fit_correlation)
    return joined_into_one(readers) if joined else readers


def has_older_fish(model: ReaderModel | AgeingError, patterns: ReadingPatterns) -> bool:
    """Whether the last age is a plus group, for which the error has no row of its own."""
    if patterns.within_plus is None:
        return False
    if isinstance(model, ReaderModel):
        return not FAMILIES[model.name].needs_known_ages
    return not ends_in_the_group(model, patterns.ages)


def readings_likelihood(
    problem: Problem,
    model: ReaderModel | AgeingError,
    rounding: float = CUSP_ROUNDING,
    assigned: Ints | None = None,
) -> tuple[Mixture, ReaderTerms]:
    """Each fish's readings, summed over its true age (Richards et al. 1992, eqs. 3.8 and 4.1).

    With a true age `assigned` to each pattern there is no sum and there are no proportions, as in
    question 2. The paper's Table 4 lists these likelihoods case by case.
    """
    patterns = problem.patterns
    age_count = len(patterns.ages)
    parameters = Parameters()
    readers = error_terms(model, patterns, parameters, rounding)
    terms = list(readers.terms)
    if problem.marks.size and readers.correlation is not None:
        raise InputError("Readers who err alike cannot be fitted with marked fish.", "marks")
    if problem.marks.size and patterns.within_plus is not None:
        cause = "A fish in a plus group has no one age at its mark. Give the readings in full, and"
        raise InputError(cause + " pool the old ages with " + AGES.mention() + ".", "marks")
    if problem.marks.size:
        terms += mark_terms(readers, problem.marks, problem.years_marked, age_count)
    true_ages = patterns.known if assigned is None else assigned
    if true_ages is not None:
        terms.append(exact_term(true_ages, age_count))
    needs_known_ages = isinstance(model, ReaderModel) and FAMILIES[model.name].needs_known_ages
    if needs_known_ages and patterns.known is not None:
        terms.append(known_ages_only_term(patterns, patterns.known))
    groups = problem.groups if assigned is None else np.full(len(assigned), NO_GROUP)
    return Mixture(patterns.counts, terms, parameters, age_count, groups), readers


build = readings_likelihood  # The name by which the likelihood's tests call it.


def refuse_impossible(mixture: Mixture, fish: Fish, index: Ints, first_term: int = 0) -> None:
    """Name the first fish whose readings no true age can give.

    `index` is each fish's pattern. The terms before the `first_term` rule nothing out.
    """
    theta = mixture.parameters.column("start")
    tables = [term.logs_at(theta) for term in mixture.terms[first_term:]]
    if not any((logs <= IMPOSSIBLE / 2).any() for logs in tables):
        return
    impossible = mixture.log_kernel(theta).max(axis=1) < IMPOSSIBLE / 2
    cause = (
        "no true age can give these readings under this model. Lower the oldest exact age, "
        "check the years since marking, or use a parametric model in place of a free matrix."
    )
    fish.sheet.refuse(impossible[index], None, cause)


def has_repeats(fish: Fish) -> bool:
    """Whether any fish was read twice or more."""
    return bool(((fish.readings != NOT_READ).sum(axis=1) > 1).any())


def check_repeats(fish: Fish, error_by: str | None = None) -> None:
    """Refuse to fit an error to fish, or a group of aged fish, that were each read only once."""
    if not error_by:
        _require_repeats(fish, fish.sheet.name)
        return
    for name, group in fish.groups(error_by):
        if group.aged.any():
            _require_repeats(group, f"{fish.sheet.name}, {error_by} {name},")


def _require_repeats(fish: Fish, whose: str) -> None:
    if has_repeats(fish):
        return
    # Each tab has its own way to give a known error, so the screen names no control.
    flags = Message(f" ({READ_CV.flag} or {ERROR_MATRIX.flag})", on_screen="")
    cause = f"{whose} has no fish that was read twice, so ageing error cannot be estimated."
    raise InputError(cause + " Give a known error" + flags + ", or known ages.", "file")
