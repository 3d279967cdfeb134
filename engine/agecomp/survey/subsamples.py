"""Signs that a haul's rows are not one plain sample of its catch."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp.arrays import Ints, distinct_labels, ratio
from agecomp.columns import Columns
from agecomp.file_options import mention_role
from agecomp.fish import Fish
from agecomp.notes import Note, info, warning
from agecomp.survey.options import AGED_ALSO_IN_LENGTHS

_A_SAMPLING_RATE = re.compile(
    r"(?i)(^|[\W_])(rf|pct)($|[\W_\d])|rais|factor|(?<![a-z])ratio|fraction|percent|subsamp|expan"
)
MOST_CATEGORIES = 6  # In a haul. A column with more values describes each fish.
FEWEST_LONE_FISH = 10  # Expected among the aged. With fewer, repeats could not be told from chance.


def without_aged_lengths(fish: Fish) -> Fish:
    """For a table of length frequencies, with the aged fish listed again below it."""
    text = "The aged fish served only for their ages, as they are also among the lengths."
    note = info("aged-also-in-lengths", text, AGED_ALSO_IN_LENGTHS)
    return replace(fish, measured=fish.measured * ~fish.aged, remarks=(*fish.remarks, note))


def repeat_notes(fish: Fish, haul: Ints) -> list[Note]:
    """By chance, many aged fish would be the only one of their length in their haul."""
    rows = np.flatnonzero(~np.isnan(fish.length) & (haul >= 0))
    aged = (fish.measured * fish.aged)[rows]
    if not aged.any():
        return []
    haul = haul[rows]
    unaged = fish.measured[rows] - aged
    _, cell = distinct_labels(haul, pd.factorize(fish.length[rows])[0])
    unaged_in_cell = np.bincount(cell, unaged)[cell]
    lone_share = ratio(np.bincount(haul, unaged * (unaged_in_cell == 1)), np.bincount(haul, unaged))
    expected = aged @ lone_share[haul]
    if expected < FEWEST_LONE_FISH or aged @ (unaged_in_cell == 0) > expected / 10:
        return []
    text = (
        "Nearly every aged fish has an unaged twin of its length in its haul, and both were"
        " counted. If they are one fish, give " + AGED_ALSO_IN_LENGTHS.mention() + "."
    )
    return [warning("aged-also-in-lengths", text, AGED_ALSO_IN_LENGTHS)]


def unraised_notes(fish: Columns, haul: Ints) -> list[Note]:
    """For fish that have no raising factor, and whose hauls give no catch by category."""
    rates = [header for header in fish.headers if _A_SAMPLING_RATE.search(header)]
    for header in (*rates, *fish.candidates("category")):
        pairs, _ = distinct_labels(haul, fish.codes(header))
        if 1 < np.bincount(pairs[:, 0]).max() <= MOST_CATEGORIES:
            name_it = mention_role("raising_factor", "COLUMN", "it that role")
            text = (
                f'"{header}" varies within hauls, but each haul\'s fish were taken as one random'
                " sample. If sizes were sampled at different rates, the composition is wrong. Then"
                " give the hauls a row for each category. Or add a column of the fish caught for"
                " each one measured, and give " + name_it + "."
            )
            return [warning("categories-not-raised", text)]
    return []
