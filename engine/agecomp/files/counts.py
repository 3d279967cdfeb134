"""Which column counts the fish on each row. One that may do so is either used or named."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Ints, distinct_rows, run_starts
from agecomp.errors import InputError
from agecomp.file_options import COUNT, mention_role
from agecomp.files import vocabulary
from agecomp.files.header import is_unnamed
from agecomp.files.names import ROLE_NAMES, plain_name
from agecomp.files.sheet import Sheet
from agecomp.notes import Note, info, warning
from agecomp.wording import alternatives, quoted

# 2021, X2021, 2021-03-15 or Mar 2021: a length frequency can have a column for each.
_A_DATE = re.compile(r"\D{0,9}((19|20)\d\d(\D.*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4})")
_ONE_FISH_A_ROW = mention_role("count", "", f'"There is none" under "{COUNT.label}"')


class CountColumn(NamedTuple):
    header: str | None
    others: list[str]  # Columns that could count fish too.
    notes: list[Note]
    row_numbers: tuple[str, ...] = ()  # Columns with a count's name that only number the rows.


def find_count(sheet: Sheet, classes: Sequence[str]) -> CountColumn:
    """`classes` are the columns of the length and the ages, which a table of counts lists once."""
    if "count" in sheet.options.columns:
        return CountColumn(sheet.find("count"), [], [])
    free = [header for header in sheet.free_headers if header not in classes]
    usual = sheet.find("count")
    named = [usual] if usual in free and vocabulary.suggests_count(usual) else []
    named += [
        header
        for header in free
        if header != usual and vocabulary.suggests_count(header) and sheet.glimpse(header).is_whole
    ]
    bare = [header for header in free if header != usual and vocabulary.is_bare_number(header)]
    numberings = tuple(
        header for header in (*named, *bare) if _is_a_numbering(sheet, header, classes)
    )
    named = [header for header in named if header not in numberings]
    if len(named) > 1 and named[0] != usual:
        raise _undecided(sheet, named)
    if named:
        found = CountColumn(named[0], named[1:], _doubts_about(sheet, named[0]))
    else:
        unnamed = [header for header in free if header not in numberings]
        found = _without_a_named_count(sheet, unnamed, classes)
    if named[1:]:
        text = f'"{named[0]}" was taken to count the fish, and not {quoted(named[1:])}. See '
        found.notes.append(warning("count-column-unused", text + COUNT.mention() + ".", COUNT))
    if numberings:
        text = f"{quoted(numberings)} numbers the rows, so it was not taken to count fish. See "
        found.notes.append(info("row-numbers", text + COUNT.mention() + ".", COUNT))
    return found._replace(row_numbers=numberings)


def numbers_the_rows(sheet: Sheet, header: str) -> bool:
    """Whether it rises by one a row, even if it restarts, has gaps, or some rows were filtered."""
    numbers = sheet.glimpse(header).numbers
    steps = np.diff(numbers)
    in_step = (steps == 1) | (steps == np.diff(sheet.rows[: len(numbers)]))
    never_falls = ((steps > 0) | (numbers[1:] == numbers[0])).all()
    return len(numbers) > 2 and bool(in_step.mean() >= (0.6 if never_falls else 0.9))


def _is_a_numbering(sheet: Sheet, header: str, classes: Sequence[str]) -> bool:
    seen = sheet.glimpse(header)
    if not vocabulary.could_number_rows(header) or not seen.is_whole:
        return False
    is_usual_count = header.casefold() in ROLE_NAMES["count"]
    classes_repeat = bool(classes) and not _rows_are_distinct(sheet, classes)
    if numbers_the_rows(sheet, header):
        return classes_repeat or len(sheet) > 3 or not is_usual_count
    only_rises = len(sheet) > 3 and (np.diff(seen.numbers) > 0).all()
    if only_rises and vocabulary.is_bare_number(header) and not is_usual_count:
        return True
    if not classes_repeat:
        return False
    # The rows may have been sorted since. Counts would have ties, even within one haul.
    labels = [
        other for other in sheet.free_headers if other != header and _is_a_label(sheet, other)
    ]
    is_a_tally = _rows_are_distinct(sheet, [*classes, *labels])
    if len(seen.values) == len(seen.codes) >= 20:
        return True
    return not is_a_tally and len(sheet) > 5 and _rows_are_distinct(sheet, [header, *labels])


def _without_a_named_count(sheet: Sheet, free: list[str], classes: Sequence[str]) -> CountColumn:
    possible = [header for header in free if _could_count(sheet, header, classes)]
    if not possible or not classes:
        return CountColumn(None, [], [])
    hinted = [header for header in possible if vocabulary.hints_at_count(header)]
    dated = [header for header in possible if _A_DATE.fullmatch(header)]
    labels = [header for header in free if header not in possible and _is_a_label(sheet, header)]
    is_a_tally = _rows_are_distinct(sheet, [*classes, *labels])
    varying = [header for header in hinted if not _is_repeated(sheet, header, labels)]
    is_a_grid = _is_a_grid(sheet, classes[0])
    if is_a_tally and (dated or (varying and is_a_grid)):
        raise _undecided(sheet, dated or varying)
    unknown = [header for header in possible if header not in hinted]
    has_one_class = len(classes) == 1
    if is_a_tally and is_a_grid and unknown and has_one_class and len(sheet) > 3:
        raise _undecided(sheet, unknown)

    if not is_a_tally:
        doubted = list(filter(vocabulary.is_an_amount_caught, varying))
    elif is_a_grid or has_one_class:
        doubted = varying + [name for name in unknown if _varies_like_counts(sheet, name, labels)]
    else:
        doubted = varying
    doubted += [name for name in hinted if "rais" in name.casefold() and name not in doubted]
    if not doubted:
        return CountColumn(None, [], [])
    text = f"Each row was taken as one fish. If {quoted(doubted)} counts them, name it with "
    note = warning("count-column-unused", text + COUNT.mention() + ".", COUNT)
    return CountColumn(None, doubted, [note])


def _doubts_about(sheet: Sheet, header: str) -> list[Note]:
    """A table of counts has no need to repeat a row."""
    if not vocabulary.is_bare_number(header) or len(sheet) < 20 or len(sheet.headers) < 2:
        return []
    groups = _groups(sheet, [other for other in sheet.headers if other != header])
    if groups.max() + 1 > 0.8 * len(groups):
        return []
    text = f'Many rows differ only in "{header}". If it is the fish\'s number, give '
    return [warning("count-doubtful", text + _ONE_FISH_A_ROW + ".", COUNT)]


def _undecided(sheet: Sheet, headers: list[str]) -> InputError:
    choices = alternatives([COUNT.mention(header) for header in headers[:4]])
    cause = (
        f"{sheet.name} looks like a table of counts, and {quoted(headers)} could be the number of"
        " fish. Say which with " + choices + ", or take each row as one fish with "
    )
    return InputError(cause + _ONE_FISH_A_ROW + ".", COUNT.name)


def _could_count(sheet: Sheet, header: str, classes: Sequence[str]) -> bool:
    is_hinted = vocabulary.hints_at_count(header)
    if not is_hinted:
        if plain_name(header) == "fish":
            seen = sheet.glimpse(header)
            has_ties = len(seen.values) < 0.8 * len(seen.codes)
            return has_ties and seen.is_whole and not numbers_the_rows(sheet, header)
        is_other = vocabulary.describes_the_fish(header) or vocabulary.suggests_fish(header)
        if is_other or is_unnamed(header) or vocabulary.structure_in(header):
            return False
        is_usual = plain_name(header) in (name for names in ROLE_NAMES.values() for name in names)
        # One column called "area" names places. Several such as "area 1" hold their counts.
        has_twins = sum(other[:4] == header[:4] for other in sheet.headers) > 1
        has_twins = has_twins and len(classes) == 1
        if is_usual or (vocabulary.has_another_meaning(header) and not has_twins):
            return False
        if len(classes) > 2:
            return False
    seen = sheet.glimpse(header)
    is_a_number = ~np.isnan(seen.numbers)
    if not is_a_number.any() or is_a_number.sum() < 0.9 * (seen.codes >= 0).sum():
        return False
    if (seen.numbers < 0).any() or sheet.group_kind(header):
        return False
    return not numbers_the_rows(sheet, header)


def _is_a_label(sheet: Sheet, header: str) -> bool:
    """It names groups, within each of which a table of counts would list its classes anew."""
    seen = sheet.glimpse(header)
    if len(seen.values) > len(seen.codes) / 1.5 or vocabulary.suggests_fish(header):
        return False
    is_named = vocabulary.level_of(header) is not None or sheet.group_kind(header) is not None
    return is_named or not seen.is_numeric


def _groups(sheet: Sheet, headers: Sequence[str]) -> Ints:
    return distinct_rows(np.column_stack([sheet.glimpse(header).codes for header in headers]))[1]


def _rows_are_distinct(sheet: Sheet, headers: Sequence[str]) -> bool:
    groups = _groups(sheet, headers)
    return bool(groups.max() + 1 == len(groups))


def _is_repeated(sheet: Sheet, header: str, labels: list[str]) -> bool:
    """As a haul's catch is, on each of its fish."""
    codes = sheet.glimpse(header).codes
    if len(codes) >= 20 and len(run_starts(codes)) <= len(codes) / 5:
        return True
    if not labels:
        return False
    groups = _groups(sheet, labels).max() + 1
    return bool(_groups(sheet, [*labels, header]).max() + 1 == groups < len(codes))


def _is_a_grid(sheet: Sheet, header: str) -> bool:
    """Whether the values step evenly, as classes do and a few measured fish do not."""
    seen = sheet.glimpse(header)
    numbers = np.unique(seen.numbers[~np.isnan(seen.numbers)])
    if len(numbers) < 2:
        return len(seen.values) > 1  # Classes such as "30-34".
    steps = np.diff(numbers).round(6)
    return bool((steps == steps.min()).mean() >= 0.8)


def _varies_like_counts(sheet: Sheet, header: str, labels: list[str]) -> bool:
    seen = sheet.glimpse(header)
    is_whole = seen.is_whole and len(seen.values) > 1
    return is_whole and not _is_repeated(sheet, header, labels)
