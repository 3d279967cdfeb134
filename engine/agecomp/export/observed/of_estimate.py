"""The observations in an age composition, and in a fit of readers."""

import numpy as np

from agecomp.ageing.readers import ReaderFit
from agecomp.ageing_error import RoundedNormal
from agecomp.composition.by_length import ByLength
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.result import Composition
from agecomp.errors import InputError
from agecomp.export.observed.groups import Stamp, Wanted, stamp_groups
from agecomp.export.observed.kinds import AgedAtLength, Ages, Lengths, Observed, in_centimetres
from agecomp.export.text import doubt
from agecomp.notes import Note
from agecomp.sample_facts import SampleFacts


def ages(result: Composition, wanted: Wanted) -> Ages:
    assert result._sample is not None
    stamps, notes = _stamps(result, wanted)
    sizes = dict(zip(result._single_ages, result.effective_size, strict=True))
    rows = []
    for group, stamp in stamps.items():
        row = Observed(*stamp, result._single_ages[group][None, :], sizes[group])
        if _is_one_age(row, result._sample):
            row = row._replace(size=_otoliths_of(result, group))
            text = f"The fish of {group or row.name} are all of one age, which shows no variance."
            notes.append(doubt(text + " Their sample size is the number aged."))
        rows.append(row)
    return Ages(
        rows=rows,
        sample=result._sample,
        notes=notes,
        corrected=result.corrected,
        is_smoothed=ESTIMATORS[result.method].is_smoothed,
    )


def ages_of_readings(fit: ReaderFit, wanted: Wanted) -> Ages:
    """As read, with the error that was fitted to them."""
    assert fit._sample is not None
    stamps, notes = stamp_groups(list(fit._as_read), wanted, fit._sample.only_sex)
    sizes = dict(zip(fit._as_read, fit.fish_counts, strict=True))
    rows = [
        Observed(*stamp, fit._as_read[group][None, :], sizes[group])
        for group, stamp in stamps.items()
    ]
    fitted = fit._sample.fitted
    read = fit._sample.read
    if len(fitted) > len(read) and not isinstance(fit.error, RoundedNormal):
        text = f"The error was fitted to true ages {fitted.first} to {fitted.last}, as was asked."
        text += f" Only {read.first} to {read.last} were read, and over those it would differ."
        notes.append(doubt(text))
    return Ages(rows=rows, sample=fit._sample, notes=notes, error=fit.error)


def lengths(result: Composition, wanted: Wanted) -> Lengths:
    stamps, notes = _stamps(result, wanted)
    rows = []
    for group, stamp in stamps.items():
        counts = _by_length(result, group)
        if not counts.measured.any():
            raise InputError("These fish have no length sample to write.", "output")
        rows.append(Observed(*stamp, counts.measured[None, :], counts.worth))
    edges, unit_notes = in_centimetres(counts.edges, result.unit)
    return Lengths(rows=rows, edges=edges, notes=notes + unit_notes)


def aged_at_length(result: Composition, wanted: Wanted) -> tuple[list[AgedAtLength], list[Note]]:
    if result._were_chosen_by_age:
        cause = "These fish were chosen by their age, so they are no sample of ages at length."
        raise InputError(cause, "conditional")
    stamps, _ = _stamps(result, wanted)
    worths = dict(zip(result._single_ages, result.aged_worth, strict=True))
    tables = []
    for group, stamp in stamps.items():
        counts = _by_length(result, group)
        edges, notes = in_centimetres(counts.edges, result.unit)
        tables.append(AgedAtLength(*stamp, edges, counts.aged, worths[group]))
    return tables, notes


def _is_one_age(row: Observed, sample: SampleFacts) -> bool:
    shown = row.values @ sample.shown.pooling(sample.fitted.values).T
    return bool(np.isclose(shown.max(), 1))


def _otoliths_of(result: Composition, group: object) -> float:
    aged = result.aged if group is None else result.aged.xs(group)
    return float(aged.to_numpy().sum())


def _stamps(result: Composition, wanted: Wanted) -> tuple[dict[object, Stamp], list[Note]]:
    assert result._sample is not None
    return stamp_groups(list(result._single_ages), wanted, result._sample.only_sex)


def _by_length(result: Composition, group: object) -> ByLength:
    if group not in result._by_length:
        raise InputError("This file needs the length of every fish, and some have none.", "output")
    return result._by_length[group]
