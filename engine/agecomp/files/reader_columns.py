"""Which columns are readers: independent readings of one structure, which agree on a like scale."""

from collections.abc import Sequence

import numpy as np

from agecomp import limits
from agecomp.arrays import Flags, Floats
from agecomp.errors import InputError
from agecomp.file_options import READER_COLUMNS
from agecomp.files import vocabulary
from agecomp.files.age_columns import USUAL_CODES
from agecomp.files.counts import numbers_the_rows
from agecomp.files.fish_rows import FishRows
from agecomp.files.header import is_unnamed
from agecomp.files.names import plain_name
from agecomp.files.sheet import SPREAD_ROWS, Sheet
from agecomp.notes import Note, info, serious, warning
from agecomp.wording import alternatives, listing, quoted

# Two readers mostly differ by at most a year, or this share of the age, and their ages rise
# together. Scales against otoliths meet this too, in all but the longest-lived fish.
LIKE_SCALE = 0.4
LEAST_CORRELATION = 0.5
STRAYS_EXPECTED = 6  # A real reader strays so often from agreeing others, before never is odd.


def named_as_readings(sheet: Sheet) -> list[str]:
    """Headers such as "reader1". A bare "reader" says who read, not what."""
    found = []
    for header in sheet.free_headers:
        if vocabulary.is_reading(header) and plain_name(header) not in ("reader", "ager"):
            seen = sheet.glimpse(header)
            if seen.is_numeric or not seen.texts or plain_name(header)[-1:].isdigit():
                found.append(header)
    return found


def find_readers(sheet: Sheet) -> FishRows:
    """Those that are named as readings. Failing two of those, any whose values say so."""
    named = named_as_readings(sheet)
    if len(named) > 1:
        return checked_readers(sheet, named)
    possible = [header for header in sheet.free_headers if _could_be_ages(sheet, header, named)]
    if len(possible) < 2:
        return FishRows(sheet, possible)
    ages = _ages_in(sheet, possible)
    sets = _sets_that_agree(ages)
    hinted = [header in named or bool(vocabulary.structure_in(header)) for header in possible]
    if sum(hinted) > 1:
        joined = {place for each in sets if any(hinted[p] for p in each) for place in each}
        sets = [sorted(joined.union(np.flatnonzero(hinted).tolist()))]
    sets = [each for each in sets if any(hinted[place] for place in each)] or sets
    choices = [[possible[place] for place in each] for each in sets]
    if not choices and len(possible) >= len(sheet.headers) - 1:
        choices = [possible]  # The table holds nothing else. `checked_readers` will say its doubts.
    if len(choices) != 1:
        raise _unclear(sheet, choices, possible)
    rows = checked_readers(sheet, choices[0])
    others = [header for header in possible if header not in rows.readers]
    if not others:
        return rows
    text = f"Not taken as readers, as they do not agree with the others: {quoted(others)}. See "
    return rows.noting(info("not-readers", text + READER_COLUMNS.mention() + ".", READER_COLUMNS))


def _unclear(sheet: Sheet, choices: list[list[str]], possible: list[str]) -> InputError:
    if choices:
        cause = f"{sheet.name} has several sets of columns that could be readers. Choose with "
        return InputError(cause + _choosing_each(choices) + ".", "file")
    cause = (
        f"{sheet.name}: no two of {quoted(possible)} agree as readers of the same fish would. Name"
        " the readers' columns with " + READER_COLUMNS.mention() + "."
    )
    return InputError(cause, "file")


def _choosing_each(choices: Sequence[Sequence[str]]) -> str:
    return alternatives([READER_COLUMNS.mention(",".join(headers)) for headers in choices])


def _could_be_ages(sheet: Sheet, header: str, named: list[str]) -> bool:
    if header in named:
        return True
    if is_unnamed(header) or vocabulary.has_another_meaning(header):
        return False
    seen = sheet.glimpse(header, SPREAD_ROWS)
    if not seen.is_numeric or np.isnan(seen.numbers).all() or sheet.group_kind(header):
        return False
    is_whole = seen.is_whole or sheet.options.round_ages is not None
    is_row_number = len(sheet) > 8 and numbers_the_rows(sheet, header)
    return is_whole and not is_row_number and 0 <= np.nanmedian(seen.numbers) <= limits.OLDEST_AGE


def checked_readers(sheet: Sheet, headers: list[str]) -> FishRows:
    """Columns that were not named by the user, less any whose values rule them out."""
    _refuse_several_structures(sheet, headers)
    if len(headers) < 2:
        return FishRows(sheet, headers)
    ages = _ages_in(sheet, headers)
    agree, overlap = _pairs_that_agree(ages)
    is_odd: Flags = np.asarray(overlap.any(axis=1) & ~agree.any(axis=1))
    odd = [header for header, flag in zip(headers, is_odd, strict=True) if flag]
    notes = []
    if agree.any():
        # "reader3" is a reader however bad, and "reader3_light" may be anything.
        dropped = [
            header
            for header in odd
            if not vocabulary.is_only_a_reading(header) and not vocabulary.structure_in(header)
        ]
        if dropped:
            text = f"Not taken as readers, as they do not agree with the others: {quoted(dropped)}."
            text += " See " + READER_COLUMNS.mention() + "."
            notes.append(warning("not-readers", text, READER_COLUMNS))
            ages = ages[:, [header not in dropped for header in headers]]
            headers = [header for header in headers if header not in dropped]
            odd = [header for header in odd if header not in dropped]
    if odd and len(ages) > 3:
        text = (
            f"The ages under {quoted(odd)} agree with no other column's as a reader's would. Check"
            " that these are readers, and name those that are with " + READER_COLUMNS.mention()
        )
        if agree.any():
            notes.append(warning("readers-doubtful", text + ".", READER_COLUMNS))
        else:
            notes.append(serious("readers-doubtful", text + ".", READER_COLUMNS))
    notes += _consensus_notes(headers, ages)
    return FishRows(sheet, headers, notes=tuple(notes))


def _ages_in(sheet: Sheet, headers: list[str]) -> Floats:
    """Rows × columns, from some rows throughout the table."""
    ages = np.column_stack([sheet.glimpse(header, SPREAD_ROWS).numbers for header in headers])
    return np.where(np.isin(ages, sheet.missing_numbers) | (ages < 0), np.nan, ages)


def _pairs_that_agree(ages: Floats) -> tuple[Flags, Flags]:
    """Columns × columns: whether they agree as readers do, and whether they share any fish."""
    size = ages.shape[1]
    agree = np.zeros((size, size), bool)
    is_read = ~np.isnan(ages)
    overlap = (is_read.T.astype(float) @ is_read > 0) & ~np.eye(size, dtype=bool)
    for one, other in np.argwhere(np.triu(overlap)):
        both = is_read[:, one] & is_read[:, other]
        agree[one, other] = _agree(ages[both, one], ages[both, other])
    return agree | agree.T, overlap


def _agree(one: Floats, other: Floats) -> bool:
    older = np.maximum(one, other)
    is_close = np.abs(one - other) <= np.maximum(1, LIKE_SCALE * older)
    # Codes for "not read" must not hide a reader.
    is_code = ~is_close & ((older >= min(USUAL_CODES)) | (np.minimum(one, other) == 0))
    if is_code.mean() > 0.5 or is_close[~is_code].mean() < 0.7:
        return False
    one = one[~is_code]
    other = other[~is_code]
    spread = one.std() * other.std()
    same = np.mean(one == other)
    if not spread:
        return bool(same >= 0.5)
    correlation = np.mean((one - one.mean()) * (other - other.mean())) / spread
    # With only two or three ages, even good readers correlate weakly.
    return bool(correlation >= (LEAST_CORRELATION / 2 if same >= 0.6 else LEAST_CORRELATION))


def _sets_that_agree(ages: Floats) -> list[list[int]]:
    """The columns that agreement links. Sets that read different fish make one study."""
    agree, overlap = _pairs_that_agree(ages)
    varies = np.nanstd(np.nan_to_num(ages), axis=0) > 0
    if (agree & np.outer(varies, varies)).any():
        agree &= np.outer(varies, varies)  # Two codes that never change agree perfectly.
    linked = agree | np.diag(agree.any(axis=1))
    for _ in range(len(linked).bit_length()):
        linked = linked @ linked
    sets: list[list[int]] = []
    for members in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked):
        apart = [each for each in sets if not overlap[np.ix_(each, members)].any()]
        if members and apart:
            apart[0] += members
        elif members:
            sets.append(list(members))
    return [sorted(each) for each in sets]


def _consensus_notes(headers: list[str], ages: Floats) -> list[Note]:
    """A column that follows the others whenever they agree was probably made from them."""
    complete = ages[~np.isnan(ages).any(axis=1)]
    if len(headers) < 3 or not len(complete):
        return []
    for place, header in enumerate(headers):
        others = np.delete(complete, place, axis=1)
        unanimous = np.ptp(others, axis=1) == 0
        stray_rate = (1 - unanimous.mean()) / others.shape[1]
        never_strays = (complete[unanimous, place] == others[unanimous, 0]).all()
        if never_strays and unanimous.sum() * stray_rate >= STRAYS_EXPECTED:
            rest = ",".join(other for other in headers if other != header)
            text = (
                f'"{header}" never differs from the other readers when they agree, as if it were'
                " their consensus. If so, leave it out with " + READER_COLUMNS.mention(rest) + "."
            )
            return [warning("reader-looks-settled", text, READER_COLUMNS)]
    return []


def _by_structure(headers: Sequence[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for header in headers:
        if structure := vocabulary.structure_in(header):
            found.setdefault(structure, []).append(header)
    return found


def _refuse_several_structures(sheet: Sheet, headers: list[str]) -> None:
    """One column of each is a comparison of the structures, and gets `structure_notes`."""
    structures = _by_structure(headers)
    studies = [columns for columns in structures.values() if len(columns) > 1]
    if len(structures) > 1 and studies:
        cause = (
            f"{sheet.name} has readings of several structures: {listing(structures)}. Readers can"
            " be compared only on one. Choose it with " + _choosing_each(studies) + "."
        )
        raise InputError(cause, "file")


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
