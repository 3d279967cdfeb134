"""The observations in a survey. Its females and males are one composition."""

from dataclasses import replace
from typing import Any

import numpy as np

from agecomp.ageing.options import STABILISED
from agecomp.arrays import Floats, crosstab, ratio
from agecomp.errors import InputError
from agecomp.export.observed.groups import (
    BOTH,
    COMBINED,
    FEMALE,
    MALE,
    Stamp,
    Wanted,
    refuse_one_sex_for_all,
    stamp_groups,
)
from agecomp.export.observed.kinds import (
    AgedAtLength,
    Ages,
    Lengths,
    Numbers,
    Observed,
    in_centimetres,
)
from agecomp.export.options import SEX_CODES
from agecomp.export.text import doubt, remark
from agecomp.notes import Note
from agecomp.sample_facts import SampleFacts, facts_of, only_sex_of
from agecomp.survey.fit import at_single_ages
from agecomp.survey.options import CLASSES, SEX
from agecomp.survey.result import Survey
from agecomp.survey.result_tables import ALL_SEXES
from agecomp.wording import listing


def ages(result: Survey, wanted: Wanted) -> Ages:
    sample = _facts(result)
    rows, notes = _compositions(result, wanted)
    return Ages(
        rows=rows,
        sample=sample,
        notes=notes,
        corrected=result.corrected,
        is_smoothed=result.correction == STABILISED,
    )


def lengths(result: Survey, wanted: Wanted) -> Lengths:
    if result._fit.prepared.settings.of_ages:
        cause = "This survey's composition is of ages. Use " + CLASSES.mention("length") + "."
        raise InputError(cause, "output")
    rows, notes = _compositions(result, wanted)
    edges, unit_notes = _edges(result)
    return Lengths(rows=rows, edges=edges, notes=notes + unit_notes)


def aged_at_length(result: Survey, wanted: Wanted) -> tuple[list[AgedAtLength], list[Note]]:
    """Unsexed fish have rows of their own here, since their lengths are allowed for."""
    stamps, _ = _stamps(result, wanted)
    edges, notes = _edges(result)
    classes = result._fit.prepared.classes
    shape = (len(edges) - 1, len(classes.fitted))
    tables = []
    for group, (year, sex_of_all) in stamps.items():
        aged = result._fit.groups[group].sample.for_key
        place, age = np.divmod(aged.age_class, len(classes.fitted))
        sex_of_row = np.array(_sexes(result, wanted) or [sex_of_all])[place]
        for sex in dict.fromkeys(sorted(sex_of_row.tolist())):
            number = aged.number * (sex_of_row == sex)
            counts = crosstab(aged.length_class % shape[0], age, number, shape)
            tables.append(AgedAtLength(year, sex, edges, counts, worth=1.0))
    return tables, [*notes, remark("Each otolith counts as one, whatever its haul caught.")]


def numbers(result: Survey, wanted: Wanted) -> Numbers:
    sample = _facts(result)
    stamps, _ = _stamps(result, wanted)
    sexes = len(result._fit.prepared.classes.sexes.names)
    summing = np.tile(np.eye(len(sample.fitted)), sexes)
    by_sex = [at_single_ages(result._fit.groups[group]) for group in stamps]
    return Numbers(
        years=[stamp.year for stamp in stamps.values()],
        numbers=np.array([summing @ each.numbers for each in by_sex]),
        covariances=np.array([summing @ each.covariance @ summing.T for each in by_sex]),
        sample=sample,
        corrected=result.corrected,
        is_smoothed=result.correction == STABILISED,
    )


def _facts(result: Survey) -> SampleFacts:
    prepared = result._fit.prepared
    if prepared.classes.ages is None:
        raise InputError("This file holds ages. Use " + CLASSES.mention("age") + ".", "output")
    return facts_of(prepared.tables.fish, prepared.classes.fitted, prepared.classes.ages.shown)


def _stamps(result: Survey, wanted: Wanted) -> tuple[dict[Any, Stamp], list[Note]]:
    prepared = result._fit.prepared
    if prepared.settings.sex:
        refuse_one_sex_for_all(wanted)
        return stamp_groups(list(result._fit.groups), replace(wanted, sex_codes=None), "")
    return stamp_groups(list(result._fit.groups), wanted, only_sex_of(prepared.tables.fish))


def _sexes(result: Survey, wanted: Wanted) -> list[str]:
    """Of each of the survey's blocks of classes. Empty if it is not by sex."""
    prepared = result._fit.prepared
    if not prepared.settings.sex:
        return []
    names = prepared.classes.sexes.names
    sexes = wanted.sexes_of(names)
    if sexes is None:
        cause = f"Which of {listing(names)} are the females and males? Say with "
        advice = SEX_CODES.mention() + ", or leave out " + SEX.mention() + "."
        raise InputError(cause + advice, SEX_CODES.name)
    return sexes


def _compositions(result: Survey, wanted: Wanted) -> tuple[list[Observed], list[Note]]:
    stamps, notes = _stamps(result, wanted)
    sexes = np.array(_sexes(result, wanted))
    sizes = result.input_sizes  # After the checks, as this runs the bootstrap.
    if len(sexes):
        sizes = sizes[sizes["sex"] == ALL_SEXES]
    size_of = dict(zip(result._fit.groups, sizes["input_size"], strict=True))
    rows = []
    most_unsexed = 0.0
    for group, (year, sex) in stamps.items():
        values = result._fit.groups[group].reporting.corrector.numbers.reshape(len(sexes) or 1, -1)
        if len(sexes):
            most_unsexed = max(most_unsexed, values[sexes == COMBINED].sum() / values.sum())
            sex, values = _with_the_unsexed_shared(values, sexes)
        rows.append(Observed(year, sex, values, size_of[group]))
    if most_unsexed:
        given = "the sex ratio of their own class, or an even one where it has no sexed fish"
        if rows[0].sex != BOTH:
            given = f"the only sex that was seen, {rows[0].sex}"
        text = f"Unsexed fish, up to {100 * most_unsexed:.3g}% of a year, were given {given}."
        notes.append(doubt(text))
    return rows, notes


def _with_the_unsexed_shared(values: Floats, sexes: np.ndarray) -> tuple[str, Floats]:
    """They are often the youngest, so a composition without them would lack its recruits."""
    if MALE not in sexes or FEMALE not in sexes:
        return FEMALE if FEMALE in sexes else MALE, values.sum(axis=0, keepdims=True)
    sexed = np.array([values[sexes == sex].sum(axis=0) for sex in (FEMALE, MALE)])
    unsexed = values[sexes == COMBINED].sum(axis=0)
    return BOTH, sexed + unsexed * ratio(sexed, sexed.sum(axis=0), 0.5)


def _edges(result: Survey) -> tuple[Floats, list[Note]]:
    prepared = result._fit.prepared
    bins = prepared.classes.bins
    if len(bins.edges) < 2:
        raise InputError("This file needs fish in two length bins or more.", "output")
    last_width = bins.width or bins.edges[-1] - bins.edges[-2]
    edges = np.append(bins.edges, bins.edges[-1] + last_width)
    return in_centimetres(edges, prepared.tables.fish.unit)
