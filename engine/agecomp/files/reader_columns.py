"""Which columns are readers: independent readings of one structure, which agree on a like scale."""

import numpy as np

from agecomp import limits
from agecomp.errors import InputError
from agecomp.file_options import READER_COLUMNS
from agecomp.files import vocabulary
from agecomp.files.counts import numbers_the_rows
from agecomp.files.fish_rows import FishRows
from agecomp.files.header import is_unnamed
from agecomp.files.likeness import Likeness
from agecomp.files.names import ROLE_NAMES, plain_name, words
from agecomp.files.sheet import Sheet
from agecomp.files.structures import choosing_each, refuse_several_structures, set_notes
from agecomp.files.written import SPREAD_ROWS
from agecomp.notes import Note, info, serious, warning
from agecomp.wording import quoted

STRAYS_EXPECTED = 6  # A real reader strays so often from agreeing others, before never is odd.
MOST_TO_SETTLE = 5  # More readers are seldom unanimous, and a good one then never strays.
_SEE = " See " + READER_COLUMNS.mention() + "."


def named_as_readings(sheet: Sheet) -> list[str]:
    """Headers such as "reader1". A bare "reader" says who read, not what."""
    found = []
    for header in sheet.free_headers:
        if vocabulary.is_reading(header) and plain_name(header) not in ("reader", "ager"):
            is_numbered = plain_name(header)[-1:].isdigit()
            if is_numbered or sheet.glimpse(header).is_numeric or not sheet.glimpse(header).values:
                found.append(header)
    # The "SD" of "Reader_SD" may be a person, and not a standard deviation. Its values will tell.
    unsure = [
        header
        for header in sheet.free_headers
        if header not in found and vocabulary.mentions_a_reading(header)
    ]
    found += lookalikes(sheet, found, unsure)
    return [header for header in sheet.headers if header in found]


def lookalikes(sheet: Sheet, ages: list[str], candidates: list[str]) -> list[str]:
    """Those of the candidates whose values match one of these columns of ages."""
    candidates = [header for header in candidates if _holds_ages(sheet, header)]
    if not ages or not candidates or len(ages) + len(candidates) > limits.MOST_READERS:
        return []
    match = Likeness(sheet, [*ages, *candidates]).match[len(ages) :, : len(ages)]
    return [header for header, row in zip(candidates, match, strict=True) if row.any()]


def unexplained_columns(sheet: Sheet, taken: list[str]) -> list[str]:
    """Those whose names say nothing of what they hold."""
    return [
        header
        for header in sheet.free_headers
        if header not in taken
        and not is_unnamed(header)
        and not vocabulary.has_another_meaning(header)
    ]


def find_readers(sheet: Sheet) -> FishRows:
    """Those that are named as readings. Failing two of those, any whose values say so."""
    named = named_as_readings(sheet)
    numbered = [header for header in sheet.free_headers if header.isdigit() and len(header) < 3]
    if len(named) > 1 or len(numbered) > 1:
        return checked_readers(sheet, named if len(named) > 1 else numbered)
    unexplained = [h for h in unexplained_columns(sheet, named) if _holds_ages(sheet, h)]
    plain = [*named, *unexplained]
    # "Mat" and "Long" are people as well as measurements.
    short = [h for h in sheet.free_headers if h not in plain and vocabulary.could_be_a_person(h)]
    found = {*plain, *lookalikes(sheet, plain, short)}
    possible = [header for header in sheet.headers if header in found]
    if not 2 <= len(possible) <= limits.MOST_READERS:  # Too many are refused later.
        return FishRows(sheet, possible)
    return _those_that_agree(sheet, possible, named)


def _those_that_agree(sheet: Sheet, possible: list[str], named: list[str]) -> FishRows:
    likeness = Likeness(sheet, possible)
    sets = likeness.sets_that_agree()
    hinted = [n for n, h in enumerate(possible) if h in named or vocabulary.structure_in(h)]
    with_hints = [each for each in sets if set(each).intersection(hinted)]
    if len(hinted) > 1:
        sets = [sorted(set(hinted).union(*with_hints))]
    elif with_hints:
        sets = with_hints
    if not sets and len(possible) >= len(sheet.headers) - 1:
        sets = [list(range(len(possible)))]  # There is nothing else. Its doubts will be said.
    if len(sets) != 1:
        raise _unclear(sheet, [[possible[place] for place in each] for each in sets], possible)

    members = sets[0]
    loose = [n for n in members if n not in hinted and likeness.is_loosely_linked(n, members)]
    chosen = [possible[n] for n in members if n not in loose]
    rows = checked_readers(sheet, chosen, named_alone=False)
    if len(hinted) < 2 and not loose:
        text = "The readers were found by how well their ages agree, and not by their names."
        rows = rows.noting(info("readers-by-values", text + _SEE, READER_COLUMNS))
    if loose:
        rows = rows.noting(_left_out([possible[n] for n in loose], "agree far less well"))
    if others := [header for n, header in enumerate(possible) if n not in members]:
        text = f"Not taken as readers, as they do not agree with the others: {quoted(others)}."
        rows = rows.noting(info("not-readers", text + _SEE, READER_COLUMNS))
    return rows


def _left_out(headers: list[str], reason: str) -> Note:
    text = f"Not taken as readers, as they {reason}: {quoted(headers)}."
    return warning("not-readers", text + _SEE, READER_COLUMNS)


def _unclear(sheet: Sheet, choices: list[list[str]], possible: list[str]) -> InputError:
    if choices:
        cause = f"{sheet.name} has several sets of columns that could be readers. Choose with "
        return InputError(cause + choosing_each(choices) + ".", "file")
    cause = (
        f"{sheet.name}: no two of {quoted(possible)} agree as readers of the same fish would. Name"
        " the readers' columns with " + READER_COLUMNS.mention() + "."
    )
    return InputError(cause, "file")


def _holds_ages(sheet: Sheet, header: str) -> bool:
    seen = sheet.glimpse(header, SPREAD_ROWS)
    if not seen.is_numeric or np.isnan(seen.numbers).all() or sheet.group_kind(header):
        return False
    is_whole = seen.is_whole or sheet.options.round_ages is not None
    is_row_number = len(sheet) > 8 and numbers_the_rows(sheet, header)
    return is_whole and not is_row_number and 0 <= np.nanmedian(seen.numbers) <= limits.OLDEST_AGE


def checked_readers(sheet: Sheet, headers: list[str], named_alone: bool = True) -> FishRows:
    """Columns that the user did not name, less any whose values rule them out.

    If they were found by their names alone, others that look like them are pointed to.
    """
    refuse_several_structures(sheet.name, headers)
    if not 2 <= len(headers) <= limits.MOST_READERS:
        return FishRows(sheet, headers)
    likeness = Likeness(sheet, headers)
    ruled_out = _ruled_out(headers, likeness)
    notes = [_left_out(found, reason) for reason, found in ruled_out.items()]
    readers = [h for h in headers if not any(h in found for found in ruled_out.values())]
    if readers != headers:
        likeness = Likeness(sheet, readers)
    for find_doubts in (_disagreement_notes, _consensus_notes, set_notes):
        notes += find_doubts(readers, likeness)
    if named_alone and (alike := lookalikes(sheet, readers, unexplained_columns(sheet, headers))):
        notes.append(_left_out(alike, "have no reader's name, though they look like ages"))
    return FishRows(sheet, readers, notes=tuple(notes))


def _ruled_out(headers: list[str], likeness: Likeness) -> dict[str, list[str]]:
    """By reason. "reader3" is a reader however bad, but "Age_used" or "Read" may be anything."""
    sure = [n for n, header in enumerate(headers) if vocabulary.is_only_a_reading(header)]
    found: dict[str, list[str]] = {}
    if len(headers) < 3:
        return found
    for place, header in enumerate(headers):
        others = [other for other in headers if other != header]
        is_about_another = any(words(header)[:-1] == words(other) for other in others)  # "R1_Q"
        if (place in sure and not is_about_another) or vocabulary.structure_in(header):
            continue
        is_odd = likeness.overlap[place].any() and not likeness.agree[place].any()
        if is_odd and (likeness.agree.any() or not likeness.varies[place]):
            found.setdefault("do not agree with the others", []).append(header)
        elif place in sure:
            continue
        elif plain_name(header) in ROLE_NAMES["age"] and _are_a_whole_team(others):
            found.setdefault("seem to be the age that was settled on", []).append(header)
        elif likeness.strays_missing(place, sure) is not None and _has_a_first_reader(headers):
            found.setdefault("only follow the others, like a consensus", []).append(header)
    return found if sum(map(len, found.values())) <= len(headers) - 2 else {}


def _are_a_whole_team(headers: list[str]) -> bool:
    """As "reader1" and "reader2" are, or two people's initials. "test_age" needs a first age."""
    if not any(map(vocabulary.is_reading, headers)):
        return True
    return all(map(vocabulary.is_only_a_reading, headers)) and _has_a_first_reader(headers)


def _has_a_first_reader(headers: list[str]) -> bool:
    """Beside "Age2" and "Age3" alone, "Age" is the first reader."""
    numbers = [plain_name(header)[-1] for header in headers if plain_name(header)[-1:].isdigit()]
    return not numbers or "1" in numbers


def _disagreement_notes(readers: list[str], likeness: Likeness) -> list[Note]:
    notes = []
    is_odd = likeness.overlap.any(axis=1) & ~likeness.agree.any(axis=1)
    odd = [header for place, header in enumerate(readers) if np.take(is_odd, place)]
    if odd and len(likeness.ages) > 3:
        text = (
            f"The ages under {quoted(odd)} agree with no other column's as a reader's would. Check"
            " that these are readers, and name those that are with " + READER_COLUMNS.mention()
        )
        if len(odd) < len(readers) / 2:
            notes.append(warning("readers-doubtful", text + ".", READER_COLUMNS))
        else:
            notes.append(serious("readers-doubtful", text + ".", READER_COLUMNS))
    return notes


def _consensus_notes(readers: list[str], likeness: Likeness) -> list[Note]:
    if len(readers) > MOST_TO_SETTLE:
        return []
    sure = list(filter(vocabulary.is_only_a_reading, readers))
    for place, header in enumerate(readers):
        others = [other for other in range(len(readers)) if other != place]
        stands_out = header not in sure and len(sure) == len(others) > 1
        has_odd_name = stands_out and vocabulary.suggests_age(header)
        never_strays = (likeness.strays_missing(place, others) or 0) >= STRAYS_EXPECTED
        if never_strays or (has_odd_name and _has_a_first_reader(readers)):
            rest = ",".join(readers[other] for other in others)
            doubt = f'"{header}" may be a consensus of the other readers. If so, leave it out with '
            text = doubt + READER_COLUMNS.mention(rest) + "."
            return [warning("reader-looks-settled", text, READER_COLUMNS)]
    return []
