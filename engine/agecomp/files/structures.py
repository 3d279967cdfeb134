"""Columns of readings that are of different hard parts, such as otoliths and scales."""

import re
from collections.abc import Sequence

import numpy as np

from agecomp.errors import InputError
from agecomp.file_options import READER_COLUMNS
from agecomp.files import vocabulary
from agecomp.files.likeness import Likeness
from agecomp.files.names import words
from agecomp.notes import Note, serious, warning
from agecomp.wording import alternatives, listing

# The part of a header that says who read, as in "R1 SC age", "ER2OTL" or "Sage3".
_WHO = re.compile(r"\b(reader|ager|read|reading)[ ]?[a-z]?\d*\b|\b[a-z]?r\d+|\d+")
FURTHER_APART = 1.25  # Times the gap within each set, from which the sets are surely unlike.


def choosing_each(choices: Sequence[Sequence[str]]) -> str:
    return alternatives([READER_COLUMNS.mention(",".join(headers)) for headers in choices])


def _by_structure(headers: Sequence[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for header in headers:
        if structure := vocabulary.structure_in(header):
            found.setdefault(structure, []).append(header)
    return found


def _crossed_sets(headers: Sequence[str]) -> list[list[str]]:
    """Sets such as "SC R1, SC R2" and "WO R1, WO R2", in which the same readers come again."""
    sets: dict[str, list[str]] = {}
    readers: dict[str, set[str]] = {}
    for header in headers:
        text = " ".join(word for word in words(header) if word != "age")
        stem = "".join(_WHO.sub("", text).split())
        sets.setdefault(stem, []).append(header)
        readers.setdefault(stem, set()).add(" ".join(found[0] for found in _WHO.finditer(text)))
    several = [stem for stem in sets if len(sets[stem]) > 1]
    if len(sets) < 2 or not several:
        return []
    compared = several if len(several) > 1 else sets
    if not any(set.intersection(*(readers[stem] for stem in compared))):
        return []
    return [sets[stem] for stem in several]


def refuse_several_structures(name: str, headers: list[str]) -> None:
    """One column of each is a comparison of the structures, and gets `structure_notes`."""
    structures = _by_structure(headers)
    studies = [columns for columns in structures.values() if len(columns) > 1]
    if len(structures) > 1 and studies:
        cause = (
            f"{name} has readings of several structures: {listing(structures)}. Readers can be"
            " compared only on one. Choose it with "
        )
        raise InputError(cause + choosing_each(_crossed_sets(headers) or studies) + ".", "file")


def structure_notes(headers: Sequence[str]) -> list[Note]:
    structures = _by_structure(headers)
    if len(structures) < 2:
        return []
    text = (
        f"The readings are of different structures ({listing(structures)}). Their agreement"
        " compares the structures, not readers, and ages from them together carry either one's"
        " bias. Choose among them with " + READER_COLUMNS.mention() + "."
    )
    return [serious("structures-compared", text, READER_COLUMNS)]


def set_notes(headers: list[str], likeness: Likeness) -> list[Note]:
    """Sets under unfamiliar names may be structures, or each one reader's repeats."""
    sets = _crossed_sets(headers)
    if not sets:
        return []
    set_of = np.array([next((n for n, each in enumerate(sets) if h in each), -1) for h in headers])
    together = (set_of[:, None] == set_of) & (set_of >= 0)
    known = np.isfinite(likeness.gaps)
    within = likeness.gaps[known & together]
    between = likeness.gaps[known & ~together]
    text = (
        "By their names the readings fall into sets, which were pooled. If those are different"
        " structures or preparations, choose one with " + choosing_each(sets) + "."
    )
    if len(within) and len(between) and between.mean() > FURTHER_APART * within.mean():
        return [serious("readings-in-sets", text, READER_COLUMNS)]
    return [warning("readings-in-sets", text, READER_COLUMNS)]
