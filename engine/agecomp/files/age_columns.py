"""The columns of ages as numbers: their plus group, and any codes that pass for ages."""

from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints
from agecomp.errors import InputError
from agecomp.file_options import AGE, MISSING, ROUND_AGES, WHERE
from agecomp.files import vocabulary
from agecomp.files.sheet import Sheet
from agecomp.files.written import SPREAD_ROWS
from agecomp.notes import Note, info, serious, warning
from agecomp.wording import counted, listing, named

USUAL_CODES = (77, 88, 98, 99)
ROWS_TO_JUDGE_BY = 5000
ENOUGH_TO_SPOIL = 0.02  # The share of the ages at which a code is serious.


class AgeColumns(NamedTuple):
    ages: Ints  # Rows × readers, with NOT_READ where there is none.
    plus_age: int | None = None
    notes: tuple[Note, ...] = ()


def read_ages(sheet: Sheet, readers: list[str], count: Floats) -> AgeColumns:
    """The youngest age that any reader marks with "+" becomes the plus group."""
    if not readers:
        return AgeColumns(np.zeros((len(sheet), 0), np.int16))
    notes = (*_notes_on_salmon_ages(sheet, readers[0]), *_notes_on_units(sheet, readers))
    by_reader = [sheet.ages(header) for header in readers]
    ages = np.column_stack([own_ages for own_ages, _ in by_reader])
    plus = np.column_stack([own_plus for _, own_plus in by_reader])
    plus[np.flatnonzero(~(count > 0))] = False  # A row with no fish is not used.
    if not plus.any():
        return AgeColumns(ages, notes=notes)
    marked = np.unique(ages[plus])
    if not sheet.is_datras and _plus_means_months(marked, ages, plus):
        text = 'The "+" after young ages, or most ages, was read as "and some months".'
        return AgeColumns(ages, notes=(*notes, info("plus-read-as-months", text)))
    plus_age = int(marked[0])
    is_older = (ages > plus_age).any(axis=1)
    text = f"Ages above {plus_age} were pooled into {plus_age}+"
    if count[is_older].sum() > 0.1 * count[(ages != NOT_READ).any(axis=1)].sum():
        text += f", the plus group of row {sheet.rows[(plus & (ages == plus_age)).any(axis=1)][0]}."
        text += " If that is another group's, keep one group at a time with " + WHERE.mention()
        notes = (*notes, warning("plus-group-in-file", text + ".", WHERE))
    elif is_older.any():
        notes = (*notes, info("plus-group-in-file", text + "."))
    return AgeColumns(np.minimum(ages, plus_age), plus_age, notes)


def _plus_means_months(marked: Ints, ages: Ints, plus: Flags) -> bool:
    """Freshwater usage: "2+" is a fish in its third year. No plus group starts at 0."""
    read = ages[ages != NOT_READ]
    is_the_youngest = marked[0] <= max(read.min(), 1) and read.max() > marked[0]
    if marked[0] == 0 or is_the_youngest:
        return True
    return len(marked) > 1 and max(plus.sum(), (read > marked[0]).sum()) > 0.5 * len(read)


def _notes_on_salmon_ages(sheet: Sheet, header: str) -> list[Note]:
    """In European notation 1.3 is one winter in fresh water and three at sea: a fish of five."""
    numbers = sheet.glimpse(header, SPREAD_ROWS).numbers
    decimals = numbers[numbers % 1 > 0]
    tenths = np.unique((decimals % 1 * 10).round(3))
    has_few_kinds = len(decimals) >= 20 and len(tenths) > 1 and set(tenths) <= {1, 2, 3, 4, 5}
    if not has_few_kinds or np.median(decimals) > 4:
        return []
    text = (
        f'"{header}" looks like salmon ages, such as 1.3 for winters in fresh water and at sea.'
        " Rounding does not give the total age: put that in a column of its own."
    )
    if sheet.options.round_ages is None:
        advice = " If they really are decimal years, give " + ROUND_AGES.mention() + "."
        raise InputError(f"{sheet.name}: {text}" + advice, "file")
    return [serious("ages-not-years", text, ROUND_AGES)]


def _notes_on_units(sheet: Sheet, readers: list[str]) -> tuple[Note, ...]:
    notes = []
    if sheet.options.round_ages:
        how = "down" if sheet.options.round_ages == "down" else "to the nearest year"
        notes.append(info("ages-rounded", f"Any ages not whole were rounded {how}.", ROUND_AGES))
    for header in filter(vocabulary.is_not_in_years, readers):
        text = f'"{header}" seems not to be in years, and each of its values is taken as an age.'
        notes.append(serious("ages-not-years", text + " See " + AGE.mention() + ".", AGE))
    return tuple(notes)


def code_notes(sheet: Sheet, ages: Ints, lengths: Floats) -> list[Note]:
    """Ages that look like codes for "not read". `ages` is rows × readers."""
    frequencies = np.bincount(ages.ravel() - NOT_READ)[1:]
    if _are_salmon_codes(frequencies):
        text = (
            "The ages look like Gilbert-Rich codes, such as 42 for age 4. Each was taken as so many"
            " years. Give the total age a column of its own."
        )
        return [serious("ages-not-years", text, AGE)]
    codes = _far_above_the_rest(frequencies)
    flagged = np.isin(ages, codes) if codes else np.zeros((1, 1), bool)
    reason = "is far above the rest"
    if not codes and len(frequencies) and frequencies[0] and _zero_is_a_code(ages, lengths):
        codes = [0]
        flagged = ages == 0
        reason = "is given to fish that look much older"
    if not codes:
        return []
    rows = np.unique(sheet.rows[flagged.any(axis=1)]).tolist()
    text = (
        f"Check {counted(len(rows), 'row')} whose age ({listing(codes)}) {reason}"
        f" ({named('row', rows, 5)}). If that means not aged, say so with "
    )
    text += MISSING.mention(",".join(map(str, codes[:8]))) + "."
    if flagged.sum() >= ENOUGH_TO_SPOIL * frequencies.sum():
        return [serious("ages-look-like-codes", text, MISSING)]
    return [warning("ages-look-like-codes", text, MISSING)]


def _are_salmon_codes(frequencies: Ints) -> bool:
    """Their first digit is the total age, and their second the year of going to sea."""
    tens, units = np.divmod(np.arange(len(frequencies)), 10)
    is_code = (tens >= 2) & (tens <= 8) & (units >= 1) & (units <= np.minimum(tens, 4))
    is_most = frequencies[is_code].sum() > 0.98 * frequencies.sum() >= 20
    return bool(is_most and np.count_nonzero(frequencies) > 1)


def _far_above_the_rest(frequencies: Ints) -> list[int]:
    """Ages past a jump to over twice the last plus 10, or usual codes that stand out."""
    seen = np.flatnonzero(frequencies)
    jumps = np.flatnonzero(seen[1:] > 2 * seen[:-1] + 10)
    if len(jumps):
        return seen[jumps[0] + 1 :].tolist()
    codes = []
    for code in np.intersect1d(seen, USUAL_CODES).tolist():
        nearby = frequencies[code - 10 : code + 11].sum() - frequencies[code]
        is_alone = not frequencies[code - 25 : code].any() and code > seen[0]
        if is_alone or frequencies[code] >= 5 + nearby:
            codes.append(code)
    return codes


def _zero_is_a_code(ages: Ints, lengths: Floats) -> bool:
    """Whether many fish "aged 0" are read as 3 or more by another, or are as long as older fish."""
    every = max(len(ages) // ROWS_TO_JUDGE_BY, 1)
    ages = ages[::every]
    lengths = lengths[::every]
    others = ages[(ages == 0).any(axis=1)]
    if not len(others):
        return False
    next_lowest = np.where(others > 0, others, limits.OLDEST_AGE + 1).min(axis=1)
    if ((next_lowest >= 3) & (others.max(axis=1) > 0)).mean() > 0.3:
        return True
    oldest = np.where(np.isnan(lengths), NOT_READ, ages.max(axis=1))
    older = lengths[oldest >= 2]
    young = lengths[oldest == 0]
    return bool(len(older) and len(young) and (young >= np.median(older)).mean() > 0.2)
