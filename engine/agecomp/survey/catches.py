"""Each haul's catch and effort, checked against its sample.

A function that takes `notes` adds to that list.
"""

import re
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints, first_rows, ratio
from agecomp.columns import Columns
from agecomp.fish import Fish
from agecomp.notes import Note, info, warning
from agecomp.survey.matching import UNMATCHED, Link, Matched, found, match, required
from agecomp.survey.options import HAULS_COLUMN
from agecomp.survey.subsamples import repeat_notes, unraised_notes
from agecomp.wording import counted, named

_A_NUMBER_CAUGHT = re.compile(
    r"(?i)(exp|total)?[\W_]?catch[\W_]?(n|no|num|count)|(n|no|num|number)[\W_]?(fish|caught)"
)
_A_WEIGHT = re.compile(r"(?i)weight|wgt|biomass|wt($|[\W_])")
_A_RATE = re.compile(r"(?i)cpue|density|(^|[\W_])per[\W_]|/")
FEW_BLANKS = 0.02  # Of the hauls. More may mean that a blank stands for 0.
ROUNDING = 0.5  # A catch that was worked out from weights may fall just short of its sample.


class Catches(NamedTuple):
    by_haul: Floats  # NaN where it is unknown.
    raised: Floats  # By row of fish: what it adds to its haul's length frequency.


def catch_column(hauls: Columns) -> str:
    how = HAULS_COLUMN.mention("catch=COLUMN")
    numbers = [header for header in hauls.headers if _A_NUMBER_CAUGHT.fullmatch(header)]
    if len(numbers) == 1 and not hauls.is_named("catch") and not hauls.candidates("catch"):
        return numbers[0]
    header = required(hauls, "catch", "the number of fish caught", how)
    if hauls.weight_unit(header) or _A_WEIGHT.search(header):
        cause = "the catch must be a number of fish, and this is a weight. Divide it by the mean"
        cause += " weight of the haul's fish, or name another column with " + how + "."
        hauls.refuse(np.ones(len(hauls), bool), header, cause)
    if _A_RATE.search(header) and hauls.candidates("effort"):
        cause = "this is a rate, and would be divided by the effort again. Name the number caught"
        hauls.refuse(np.ones(len(hauls), bool), header, cause + " with " + how + ".")
    return header


def category_link(fish: Columns, hauls: Columns) -> list[Link]:
    """The column of size categories, if the hauls give the catch of each."""
    own, listed = fish.find("category"), hauls.find("category")
    return [Link(own, listed)] if own and listed else []


def listed_catches(
    fish: Fish, hauls: Columns, links: list[Link], by_haul: Matched, notes: list[Note]
) -> Catches:
    """From a table with a row for each haul, or for each category of each haul."""
    header = catch_column(hauls)
    categories = category_link(fish.sheet, hauls)
    row_of_fish, own_row = match(fish.sheet, hauls, links + categories) if categories else by_haul
    _refuse_repeats(hauls, own_row, links)
    if categories:
        cause = f"{hauls.name} has no catch for this category in this fish's haul."
        fish.sheet.refuse(row_of_fish == UNMATCHED, categories[0].own, cause)

    sampled = np.maximum(
        np.bincount(row_of_fish, fish.measured, len(hauls)),
        np.bincount(row_of_fish, fish.count * fish.aged, len(hauls)),
    )
    repeats = repeat_notes(fish, by_haul.of_own_row)
    notes += repeats
    catch = _with_blanks_settled(hauls, header, sampled, notes)
    too_many = sampled > catch + ROUNDING
    if too_many.any():
        row = too_many.argmax()
        cause = (
            f"{counted(sampled[row], 'fish')} were sampled from a catch of {catch[row]:,.6g}. The"
            f" catch must be a number of fish, not a weight or a rate."
            f" Such hauls: {too_many.sum():,}."
        )
        hauls.refuse(too_many, header, cause + " " + repeats[0] if repeats else cause)

    raised = fish.measured * _raising_factors(fish, notes)
    if not categories:
        if fish.sheet.find("raising_factor") is None:
            notes += unraised_notes(fish.sheet, row_of_fish)
        return Catches(catch, raised)
    haul_of_row = by_haul.of_listed_row
    notes += _category_notes(catch, sampled, haul_of_row)
    raised = raised * ratio(catch, np.bincount(row_of_fish, raised, len(hauls)))[row_of_fish]
    return Catches(np.bincount(haul_of_row, catch), raised)


def _refuse_repeats(hauls: Columns, own_row: Ints, links: list[Link]) -> None:
    first = first_rows(own_row)[own_row]
    is_repeat = first != np.arange(len(hauls))
    if is_repeat.any():
        cause = (
            f"this haul is also on row {hauls.rows[first[is_repeat.argmax()]]}. Give each haul one"
            ' row, or give both tables the column that tells them apart, such as "year".'
        )
        hauls.refuse(is_repeat, links[0].listed, cause)


def _with_blanks_settled(hauls: Columns, header: str, sampled: Floats, notes: list[Note]) -> Floats:
    catch = hauls.amounts(header)
    is_blank = np.isnan(catch)
    if is_blank.mean() > FEW_BLANKS or not (catch == 0).any():
        cause = f"the catch is missing in {counted(is_blank.sum(), 'row')}. Write 0 for an empty"
        hauls.refuse(is_blank, header, cause + " haul, and remove one whose catch is unknown.")
    has_sample = is_blank & (sampled > 0)
    if has_sample.any():
        text = (
            f"{hauls.name} has no catch on {named('row', hauls.rows[has_sample])}, so the fish"
            " sampled were taken as the whole catch. That may be far too few."
        )
        notes.append(warning("catch-missing", text))
    return np.where(has_sample, sampled, catch)


def _raising_factors(fish: Fish, notes: list[Note]) -> Floats:
    header = fish.sheet.find("raising_factor")
    if header is None:
        return np.ones(len(fish.count))
    factors = fish.sheet.amounts(header)
    fish.sheet.refuse(~(factors > 0), header, "a raising factor must be above 0.")
    text = (
        f'Within each haul, the fish were weighted by "{header}" before being raised to the catch.'
    )
    notes.append(info("categories-raised", text))
    return factors


def _category_notes(catch: Floats, sampled: Floats, haul_of_row: Ints) -> list[Note]:
    notes = [info("categories-raised", "Each category was raised to its own catch.")]
    in_sampled_haul = np.bincount(haul_of_row, sampled)[haul_of_row] > 0
    bare = np.nansum(catch[in_sampled_haul & (sampled == 0)])
    if bare:
        text = (
            f"Categories with no sample hold {bare / np.nansum(catch):.1%} of the fish caught. They"
            " were given the lengths of the rest of their hauls, which is wrong if sorted by size."
        )
        notes.append(warning("category-not-sampled", text))
    return notes


def efforts(hauls: Columns, notes: list[Note]) -> tuple[Floats, str | None]:
    """By row, and the column that they came from."""
    how = HAULS_COLUMN.mention("effort=COLUMN")
    header = found(hauls, "effort", how)
    if header is None:
        text = f"{hauls.name} has no column of effort, so all hauls were taken as equal. If it has"
        notes.append(
            warning("effort-equal", text + " one, name it with " + how + ".", HAULS_COLUMN)
        )
        return np.ones(len(hauls)), None
    effort = hauls.amounts(header)
    wrong = ~(effort > 0)
    cause = f"a haul needs an effort above 0. Hauls without one: {wrong.sum():,}."
    hauls.refuse(wrong, header, cause)
    notes.append(info("effort-taken", f'Each catch was divided by its "{header}".', HAULS_COLUMN))
    return effort, header
