"""A table's columns of counts, readings and lengths, checked and put together as `Fish`."""

from dataclasses import replace

import numpy as np

from agecomp import limits
from agecomp.ages import NOT_READ
from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.file_options import COUNT, MISSING
from agecomp.files import datras
from agecomp.files.age_columns import code_notes, read_ages
from agecomp.files.layout import Layout
from agecomp.files.length_checks import check_lengths
from agecomp.files.lengths import LengthColumn, read_lengths
from agecomp.files.names import plain_name
from agecomp.files.sheet import Sheet
from agecomp.fish import Fish
from agecomp.notes import Note, info, warning
from agecomp.wording import counted, listing


def assemble_fish(layout: Layout) -> Fish:
    """Read the counts, then the readings, then any lengths."""
    sheet = layout.rows.sheet
    readers = layout.rows.readers
    findings = layout.rows.findings
    if len(set(readers)) < len(readers) or len(readers) > limits.MOST_READERS:
        raise InputError(
            f"Name each reader once, and at most {limits.MOST_READERS} of them.", "columns"
        )
    count = _read_counts(sheet, layout.count)
    readings = read_ages(sheet, readers, count)

    if layout.length:
        lengths = _read_fish_lengths(sheet, layout.length, count)
        highest_ages = readings.ages.max(axis=1, initial=NOT_READ)
        findings = (*findings, *check_lengths(sheet, layout.length, lengths.values, highest_ages))
    else:
        lengths = LengthColumn(np.full(len(sheet), np.nan))

    notes = [*layout.notes, *lengths.notes, *readings.notes, *_notes_on_missing(layout)]
    notes += code_notes(sheet, readings.ages, lengths.values)
    if layout.count and not sheet.is_datras:
        notes += _notes_on_counts(layout.count, count)
    if layout.length and not layout.count and not readers:
        notes += _notes_on_uncounted_lengths(sheet, lengths.values)

    fish = Fish(
        sheet=sheet,
        columns=_headers_by_role(layout.length, layout.count, readers),
        length=lengths.values,
        count=count,
        readings=readings.ages,
        readers=tuple(readers),
        measured=count,
        lower=lengths.lower,
        upper=lengths.upper,
        plus_age=readings.plus_age,
        unit=lengths.unit,
        findings=findings,
        remarks=tuple(notes),
    )
    if sheet.is_datras:
        fish = replace(
            fish,
            measured=sheet.amounts(datras.MEASURED_COLUMN),
            raised=sheet.amounts(datras.RAISED_COLUMN),
            own_hauls=datras.HAUL_COLUMN,
            lacks_haul=sheet.frame[datras.NO_HAUL_COLUMN].to_numpy(bool),
        )
    if layout.count:
        fish = fish.without(np.isnan(count), "with no count")
        fish = fish.without(fish.count == 0, "that count no fish")
    return _without_idle_readers(fish)


def _notes_on_missing(layout: Layout) -> list[Note]:
    """What the user's codes did, column by column."""
    written = layout.written
    if not written.options.missing:
        return []
    found = []
    for header, role in layout.roles.items():
        if role in ("length", "age", "reading"):
            number = written.coded_missing(header, is_age=role != "length").sum()
            found.append(f'{counted(number, "cell")} of "{header}"')
    text = f"Taken as missing ({listing(written.options.missing)}): {listing(found, 12)}."
    return [info("missing-codes", text, MISSING)]


def _headers_by_role(length: str | None, count: str | None, readers: list[str]) -> dict[str, str]:
    headers = {}
    if length:
        headers["length"] = length
    if count:
        headers["count"] = count
    if len(readers) == 1:
        headers["age"] = readers[0]
    return headers


def _read_counts(sheet: Sheet, header: str | None) -> Floats:
    if header is None:
        return np.ones(len(sheet))
    count = sheet.amounts(header)
    sheet.refuse(
        count > limits.LARGEST_COUNT, header, f"a count cannot be above {limits.LARGEST_COUNT:,}."
    )
    like_row_numbers = len(count) > 20 and (count == np.arange(1, len(count) + 1)).all()
    if like_row_numbers and "count" not in sheet.options.columns:
        doubt = "these look like row numbers, not counts of fish."
        advice = " Rename the column, or confirm it with " + COUNT.mention() + "."
        sheet.fail(0, header, doubt + advice)
    return count


def _notes_on_counts(header: str, count: Floats) -> list[Note]:
    notes = []
    if plain_name(header) != "count":
        text = f'Column "{header}" was read as the number of fish on each row.'
        notes.append(info("count-column-found", text, COUNT))
    if (count % 1 > 0).any():
        text = "Some counts are not whole. If they were raised, the intervals are too narrow."
        notes.append(warning("counts-not-whole", text))
    return notes


def _notes_on_uncounted_lengths(sheet: Sheet, lengths: Floats) -> list[Note]:
    """Lengths that only rise are likely a length frequency, whose counts were not found."""
    if len(sheet.headers) > 1 and len(lengths) > 5 and (np.diff(lengths) > 0).all():
        text = "Each length appears once. If another column counts the fish, name it with "
        return [warning("lengths-look-tallied", text + COUNT.mention() + ".", COUNT)]
    return []


def _read_fish_lengths(sheet: Sheet, header: str, count: Floats) -> LengthColumn:
    lengths = read_lengths(sheet, header)
    if lengths.lower is None:  # Only a class can start at 0.
        cause = "a fish cannot have length 0. If it was not measured, leave the cell empty or give "
        cause += MISSING.mention("0") + "."
        sheet.refuse((lengths.values == 0) & (count > 0), header, cause)
    return lengths


def _without_idle_readers(fish: Fish) -> Fish:
    busy = (fish.readings != NOT_READ).any(axis=0)
    if busy.all() or not busy.any():
        return fish
    names = np.array(fish.readers)
    fish = fish.noting(info("readers-idle", f"No readings are under {listing(names[~busy])}."))
    return replace(fish, readings=fish.readings[:, busy], readers=tuple(names[busy].tolist()))
