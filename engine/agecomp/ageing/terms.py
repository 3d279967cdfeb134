"""A model of ageing error as terms of the likelihood, for all the readers of a study."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agecomp.ageing import families
from agecomp.ageing.catalogue import FAMILIES
from agecomp.ageing.models import ReaderModel, listed_forms
from agecomp.ageing.options import EXACT_TO, KNOTS
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.sharing import share_parameters
from agecomp.ageing.tables import years_earlier
from agecomp.ageing_error import AgeingError, log_chances
from agecomp.ages import NOT_READ
from agecomp.arrays import Floats, Ints, shares
from agecomp.errors import InputError, check_choice
from agecomp.likelihood.curves import Curve, Parameters
from agecomp.likelihood.terms import IMPOSSIBLE, Term, known_term, tally
from agecomp.notes import Note, unused
from agecomp.wording import named

CUSP_ROUNDING = 1e-3  # Years. See `tables.exponential_weights`.


@dataclass(frozen=True)
class ReaderTerms:
    """`terms` go into the likelihood. `of` gives the term of each (reader, condition).

    For readers who err alike, `correlation` gives ρ, and the likelihood has one term for them all.
    Only `terms` allow for a plus group. `known` is the error, unless it is fitted.
    """

    terms: list[Term]
    of: dict[tuple[int, int], Term]
    distinct: list[Term]  # Those in `of`, each once.
    correlation: Curve | None = None
    known: AgeingError | None = None
    notes: tuple[Note, ...] = ()  # On parts of the model that have no use.

    def matrices(self, theta: Floats) -> list[Floats]:
        """True ages × read ages, for each of the distinct terms."""
        return [shares(np.exp(term.logs_at(theta).T)) for term in self.distinct]

    def correlation_at(self, theta: Floats) -> float:
        return 0.0 if self.correlation is None else float(self.correlation.values(theta)[0])


def known_error_terms(error: AgeingError, patterns: ReadingPatterns) -> ReaderTerms:
    """All readers share one term, which has no parameters."""
    seen = tally(patterns.readings, len(patterns.ages))
    term = known_term(seen, log_chances(error, patterns.ages).T)
    return ReaderTerms(
        [term], {(reader, 0): term for reader in range(len(patterns.readers))}, [term], known=error
    )


def reader_terms(
    model: ReaderModel, patterns: ReadingPatterns, parameters: Parameters, rounding: float
) -> ReaderTerms:
    """Readers who share all their parameters share a term, which saves most of the work."""
    family = FAMILIES[model.name]
    make_term: Callable[[families.TermInputs], Term] = getattr(families, family.function)
    sharing = share_parameters(model, patterns)
    rough_cv = patterns.rough_cv
    # Forms leave `parameters` to hold a value. Richards' models leave it out of the fit.
    parameters.held = model.fixed if family.has_forms else {}
    terms = []
    term_of = {}
    for condition, name in enumerate(patterns.condition_names):
        for readers in sharing.alike:
            inputs = families.TermInputs(
                model=model,
                patterns=patterns,
                sharing=sharing,
                parameters=parameters,
                rough_cv=rough_cv,
                rounding=rounding,
                reader=readers[0],
                seen=patterns.seen_by(readers, condition),
                condition_tag="" if name == "" else f"[{name}]",
            )
            term = make_term(inputs)
            terms.append(term)
            for reader in readers:
                term_of[reader, condition] = term
    for held in parameters.held:
        check_choice(held, [item.name for item in parameters.items], "The parameter", "model")
    return ReaderTerms(terms, term_of, terms, notes=tuple(_unused_parts(model)))


def _unused_parts(model: ReaderModel) -> list[Note]:
    notes = []
    if len(model.knots) and not {"spline", "piecewise"} & set(listed_forms(model.sd)):
        notes.append(unused(KNOTS, "only a spline or piecewise SD has knots"))
    if model.exact_to is not None and FAMILIES[model.name].needs_known_ages:
        notes.append(unused(EXACT_TO, "a free matrix learns every age from the known ones"))
    return notes


def mark_terms(readers: ReaderTerms, marks: Ints, years: Ints, age_count: int) -> list[Term]:
    """Terms for the ages read at a mark that was made `years` before capture.

    `marks` is patterns × readers, like the readings.
    """
    terms = []
    for term in readers.distinct:
        its_readers = [reader for (reader, _), used in readers.of.items() if used is term]
        its_marks = marks[:, its_readers]
        marked = (its_marks != NOT_READ).any(axis=1)
        for gap in np.unique(years[marked]):
            seen = tally(np.where((years == gap)[:, None], its_marks, NOT_READ), age_count)
            at_mark = np.maximum(np.arange(age_count) - gap, 0)
            curves = [_curve_at(curve, at_mark) for curve in term.curves]
            terms.append(Term(seen, curves, years_earlier(term.table, int(gap), age_count)))
    return terms


def _curve_at(curve: Curve, positions: Ints) -> Curve:
    """A curve that gives each true age the value of the age at its position."""
    basis = None if curve.basis is None else curve.basis[positions]
    return Curve(curve.places, lambda theta: curve.function(theta)[..., positions], basis)


def known_ages_only_term(patterns: ReadingPatterns, known: Ints) -> Term:
    """Rule out the true ages of which no fish is known: a free matrix has no row for them."""
    learnt = np.isin(np.arange(len(patterns.ages)), known)
    read = np.unique(patterns.readings[known == NOT_READ])
    read = read[read != NOT_READ]
    not_learnt = patterns.ages[read[~learnt[read]]]
    if len(not_learnt):
        raise InputError(
            f"No fish of known {named('age', not_learnt)} was read, so a free matrix cannot "
            "tell how such fish are misread. Use a parametric model.",
            "model",
        )
    every_pattern = tally(np.zeros(len(known), int), 1)
    return known_term(every_pattern, np.where(learnt, 0.0, IMPOSSIBLE)[None])
