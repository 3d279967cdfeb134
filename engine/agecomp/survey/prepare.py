"""From the joined tables to a sample for each year, or for whatever groups were asked for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from agecomp.ages import NOT_READ, fitted_and_shown, in_groups
from agecomp.arrays import Ints, distinct_labels, first_rows, members_of
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.findings import left_out
from agecomp.fish import Fish
from agecomp.limits import MOST_GROUPS
from agecomp.notes import Note, serious
from agecomp.options import BY
from agecomp.survey.classes import Classes, check_size, sort_lengths, sort_sexes
from agecomp.survey.expansion import SurveyMethod
from agecomp.survey.hauls import NO_HAUL, SurveyTables
from agecomp.survey.matching import Link, match
from agecomp.survey.options import SEX
from agecomp.survey.pooled import cruise_notes, mixture_notes, refuse_strata_of_several_years
from agecomp.survey.readings import Readings, sort_readings
from agecomp.survey.sample import Sample, make_sample
from agecomp.survey.settings import SurveySettings
from agecomp.wording import counted, listing


@dataclass(frozen=True)
class Prepared:
    tables: SurveyTables
    settings: SurveySettings
    classes: Classes
    samples: dict[Any, Sample]  # By group, or under None alone.
    notes: tuple[Note, ...]


def prepare(tables: SurveyTables, settings: SurveySettings, method: SurveyMethod) -> Prepared:
    fish = tables.fish
    if settings.sex:
        fish = fish.without_readers([settings.sex])
    needs_lengths = method.needs_lengths or not settings.of_ages
    if needs_lengths and "length" not in fish.columns:
        fish.sheet.require("length")
    names, group_of_haul = _groups(tables.sheet, fish, settings.by)
    sexes, sex_notes = sort_sexes(fish, settings.sex, settings.of_ages)
    are_fine = method.has_fine_bins and settings.of_ages
    bins, bin_notes = sort_lengths(fish, settings.bin_width, len(names), are_fine)
    notes = [
        *_notes_on_reading(tables),
        *tables.notes,
        *mixture_notes(tables, settings),
        *sex_notes,
    ]
    notes += cruise_notes(tables.sheet, group_of_haul, settings.by)
    if needs_lengths:
        reason = "with no length, whose fish still count in their hauls' catches"
        notes += [found.note for found in left_out(fish.sheet, np.isnan(fish.length), reason)]
        notes += bin_notes
    ages = None
    readings = Readings(np.full(len(fish.count), NOT_READ), np.zeros(0, int))
    if settings.of_ages:
        ages = in_groups(fitted_and_shown(fish.age_range, settings.ages), settings.age_groups)
        readings, error_notes = sort_readings(
            fish, ages.fitted, bins.of_fish, settings, method.takes_one_reading
        )
        notes += [*ages.notes, *error_notes]
    classes = Classes(sexes, bins, ages, readings)
    check_size(classes, int(np.bincount(group_of_haul).max()))

    rows = members_of(_group_of_fish(tables, group_of_haul, settings.by))
    samples = {}
    for group, hauls in members_of(group_of_haul).items():
        refuse_strata_of_several_years(tables, hauls)
        sample = make_sample(tables, classes, hauls, rows.get(group, np.array([], int)))
        obstacle = _obstacle(sample, settings.of_ages, needs_lengths)
        if not obstacle:
            samples[names[group]] = sample
        elif len(names) == 1:
            raise InputError(f"{fish.sheet.name}: {obstacle}.", "file")
        else:
            size = f"{counted(len(hauls), 'haul')}, {counted(sample.raising.catch.sum(), 'fish')}"
            text = f"{settings.by} {names[group]} ({size}) has no estimate: {obstacle}."
            notes.append(serious("group-not-estimated", text, BY))
    if not samples:
        raise InputError(f"No group can be estimated. {notes[-1]}", BY.name)
    return Prepared(tables, settings, classes, samples, tuple(dict.fromkeys(notes)))


def _notes_on_reading(tables: SurveyTables) -> list[Note]:
    """A raising factor is no unused count here, as it would be in a plain sample."""
    factor = tables.fish.sheet.find("raising_factor") if tables.has_catches else None
    return [
        note
        for note in tables.fish.notes
        if not (note.code == "count-column-unused" and f'If "{factor}" counts' in note)
    ]


def _groups(hauls: Columns, fish: Fish, by: str | None) -> tuple[list[Any], Ints]:
    """The groups' names, and each haul's group. An empty haul has to have one too."""
    if not by:
        return [None], np.zeros(len(hauls), int)
    for header in fish.sheet.named(by) if fish.sheet.has(by) else ():
        if not hauls.has(header):
            cause = (
                f'{hauls.name} has no column "{header}", so its empty hauls are in no group. Add'
            )
            cause += " it there. For a column that parts the fish of one haul, use "
            raise InputError(cause + SEX.mention() + ".", BY.name)
    labels = [hauls.labels(header) for header in hauls.named(by)]
    _, group = distinct_labels(*(label.codes for label in labels))
    first = first_rows(group)
    if len(first) > MOST_GROUPS:
        cause = f'Column "{by}" makes {len(first):,} groups; the limit is {MOST_GROUPS:,}.'
        raise InputError(cause, BY.name)
    if len(labels) == 1:
        return labels[0][first].tolist(), group
    return [" ".join(str(label[row]) for label in labels) for row in first], group


def _group_of_fish(tables: SurveyTables, group_of_haul: Ints, by: str | None) -> Ints:
    """That of its haul. An otolith with no haul goes by its own columns."""
    groups = group_of_haul[tables.haul_of_fish]
    has_no_haul = tables.haul_of_fish == NO_HAUL
    if by and has_no_haul.any():
        sheet = tables.fish.sheet.take(has_no_haul)
        links = [Link(sheet.column(header), header) for header in tables.sheet.named(by)]
        own, listed = match(sheet, tables.sheet, links)
        cause = f"this otolith has no haul, and no valid haul has its {listing([by])}."
        sheet.refuse(own == NO_HAUL, None, cause + " Group by another column.")
        groups[has_no_haul] = group_of_haul[first_rows(listed)][own]
    return groups


def _obstacle(sample: Sample, of_ages: bool, needs_lengths: bool) -> str:
    """Why the group cannot be estimated, or "" if it can."""
    has_catch = sample.raising.catch > 0
    if not has_catch.any():
        return "no fish was caught"
    if needs_lengths and not sample.lengths.is_sampled.any():
        return "no fish was measured"
    aged = sample.for_key if needs_lengths else sample.otoliths
    if of_ages and not len(aged.haul):
        return "no fish was aged"
    sources = len(np.unique(aged.haul)) if of_ages else np.count_nonzero(sample.lengths.is_sampled)
    if min(sources, np.count_nonzero(has_catch)) < 2:
        kind = "aged" if of_ages else "measured"
        return f"all the {kind} fish are from one haul, which says nothing of how hauls differ"
    return ""
