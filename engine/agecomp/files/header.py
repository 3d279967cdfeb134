"""Finding the row of column names under any title, and giving each column a name of its own."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from agecomp import limits
from agecomp.errors import InputError
from agecomp.files import cells, vocabulary
from agecomp.files.names import KNOWN_NAMES, UNIT_WORDS, plain_name

LOOK_AHEAD = 200  # The header must be among this many rows.


class _Score(NamedTuple):
    """How like a header a row is. Scores compare by width, and then by known names."""

    width: int  # Filled cells, up to as many as the data have.
    known: int  # Cells that are usual names of columns.


class Header(NamedTuple):
    names: list[str]
    last_row: int  # Its place among the rows. The data follow.


def find_header(name: str, rows: Sequence[Sequence[object]]) -> Header:
    """The names of the columns, from one row or from two."""
    top = _likeliest_row(name, rows)
    names = [cells.text_of(cell) for cell in rows[top]]
    if top + 2 < len(rows) and _continues_the_header(rows[top + 1], rows[top + 2 : top + 12]):
        return Header(_joined(rows[top], rows[top + 1]), top + 1)
    filled = [text for text in names if text]
    is_incomplete = len(set(filled)) < len(filled) or any(map(_is_a_bare_unit, filled[1:]))
    above = filled_texts(rows[top - 1]) if top else []
    if is_incomplete and len(above) > 1 and not any(map(cells.looks_numeric, above)):
        return Header(_joined(rows[top - 1], rows[top], only_where_needed=True), top)
    return Header(names, top)


def _continues_the_header(row: Sequence[object], below: Sequence[Sequence[object]]) -> bool:
    """Whether it has a known name, or a unit, where the rows below have numbers."""
    texts = filled_texts(row)
    if any(map(cells.looks_numeric, texts)) or all_units(texts):
        return False
    for place, text in enumerate(map(cells.text_of, row)):
        under = filled_texts(other[place] for other in below if place < len(other))
        is_over_numbers = 2 * sum(map(cells.looks_numeric, under)) > len(under)
        if text and is_over_numbers and (is_known(text) or all_units([text])):
            return True
    return False


def _joined(
    upper: Sequence[object], lower: Sequence[object], only_where_needed: bool = False
) -> list[str]:
    """A heading that is merged over several columns has its text only in the first."""
    pairs = [tuple(map(cells.text_of, pair)) for pair in zip_longest(upper, lower)]
    times_used = Counter(below for _, below in pairs)
    names = []
    heading = ""
    for above, below in pairs:
        heading = above or (heading if below else "")
        can_stand_alone = below and times_used[below] == 1 and not _is_a_bare_unit(below)
        if below == heading or (can_stand_alone and (only_where_needed or not above)):
            names.append(below)
        else:
            names.append(f"{heading} {below}".strip())
    return names


def _is_a_bare_unit(text: str) -> bool:
    """As "cm" is. "year" and "fish" are units too, but more often names."""
    return all_units([text]) and not is_known(text)


def is_known(text: str) -> bool:
    """Whether a cell reads as the name of a column."""
    suggests = (vocabulary.suggests_length, vocabulary.suggests_age)
    return plain_name(text) in KNOWN_NAMES or any(suits(text) for suits in suggests)


def _likeliest_row(name: str, rows: Sequence[Sequence[object]]) -> int:
    texts_by_row = [filled_texts(row) for row in rows[:LOOK_AHEAD]]
    if not any(texts_by_row):
        raise empty_file_error(name)
    data_width = _usual_width(texts_by_row)
    best = 0
    best_score = _Score(width=-1, known=-1)
    for position, texts in enumerate(texts_by_row):
        if not texts:
            continue
        score = _score(texts, data_width)
        numbers = sum(map(cells.looks_numeric, texts))
        is_full = len(texts) >= data_width
        header_seen = best_score.width >= max(data_width - 1, 1)
        if header_seen and is_full and numbers and score.known <= best_score.known:
            break  # The data have begun.
        # Of two rows with no known name, the upper is a title, unless the lower gives units.
        wins_a_tie = score == best_score and not score.known and not all_units(texts)
        if score > best_score or wins_a_tie:
            best = position
            best_score = score
        if is_full and numbers == len(texts):
            break
    return best


def _usual_width(texts_by_row: list[list[str]]) -> int:
    """The commonest number of filled cells, among the rows that hold a number."""
    widths = Counter(len(texts) for texts in texts_by_row if any(map(cells.looks_numeric, texts)))
    if not widths:
        return 1
    width, _ = widths.most_common(1)[0]
    return width


def _score(texts: list[str], data_width: int) -> _Score:
    known = sum(plain_name(text) in KNOWN_NAMES or vocabulary.is_reading(text) for text in texts)
    if known and len(texts) >= data_width - 1:
        return _Score(data_width, known)  # One column, such as row numbers, may have no name.
    return _Score(min(len(texts), data_width), known)


def filled_texts(row: Iterable[object]) -> list[str]:
    """The text of each cell that is not empty."""
    return [text for text in map(cells.text_of, row) if text]


def all_units(texts: Sequence[str]) -> bool:
    """Whether a row holds only units, such as "(cm)" and "years"."""
    return all(text.strip("()[]").casefold() in UNIT_WORDS for text in texts)


def empty_file_error(name: str) -> InputError:
    return InputError(f"{name} is empty. It needs a row of column names, then the data.", "file")


def name_columns(name: str, header: Sequence[object], width: int) -> list[str]:
    """A distinct name for each of `width` columns. Unnamed ones are numbered."""
    if width > limits.MOST_COLUMNS:
        raise InputError(
            f"{name} has {width:,} columns; the limit is {limits.MOST_COLUMNS:,}.", "file"
        )
    texts = [" ".join(cells.text_of(cell).split()) for cell in header]
    texts += [""] * (width - len(texts))
    columns: list[str] = []
    for number, text in enumerate(texts, start=1):
        column = text or f"(column {number})"
        while column in columns:
            column += " (again)"
        columns.append(column)
    return columns


def is_unnamed(header: str) -> bool:
    """Whether `name_columns`, or pandas, made the name up."""
    return header.startswith(("(column ", "Unnamed: "))
