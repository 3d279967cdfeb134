"""A column read as the names of groups, such as years, hauls or ports."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from agecomp.arrays import Ints
from agecomp.columns import BLANK
from agecomp.files import cells
from agecomp.wording import split_names

_WHOLE = re.compile(r"0|[1-9]\d{0,17}", re.ASCII)  # Not 007, which must stay apart from 7.


def to_labels(codes: Ints, distinct_cells: list[Any]) -> pd.Categorical:
    """Each row's group, from the place of its cell among the column's distinct cells."""
    texts = _one_spelling_each(distinct_cells)
    names = _in_order([text for text in dict.fromkeys(texts) if text != BLANK])
    group_of_name = {str(name): group for group, name in enumerate(names)}
    group_of_name[BLANK] = len(names)
    smallest_type = np.min_scalar_type(-len(texts) - 1)
    group_of_cell = np.array([group_of_name[text] for text in texts], smallest_type)
    groups = group_of_cell.take(codes)
    # Only the blank, which comes last, can be unused.
    used = int(groups.max(initial=-1)) + 1
    return pd.Categorical.from_codes(groups, [*names, BLANK][:used])


def _one_spelling_each(distinct_cells: list[Any]) -> list[str]:
    """Each cell's text. Texts that are the same once `_folded` take their first spelling."""
    first_spelling: dict[str, str] = {}
    texts = []
    for text in map(cells.text_of, distinct_cells):
        if text.casefold() in cells.MISSING_TEXTS:
            text = BLANK
        texts.append(first_spelling.setdefault(_folded(text), text))
    return texts


def _folded(text: str) -> str:
    """Without its case, a closing full stop, or the way its accents and digits were typed."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    return text.casefold().removesuffix(".")


def _in_order(names: list[str]) -> list[Any]:
    """Names that are all whole numbers become numbers. Otherwise numbers come first."""
    if all(map(_WHOLE.fullmatch, names)):
        return sorted(map(int, names))
    return sorted(names, key=_numbers_first)


def _numbers_first(name: str) -> tuple[float, str]:
    try:
        return cells.to_number(name, "."), name
    except cells.CellError:
        return np.inf, name


def wanted_texts(wanted: object) -> list[str]:
    """A filter's value, or each of its values."""
    if isinstance(wanted, Iterable) and not isinstance(wanted, str):
        return [cells.text_of(value) for value in wanted]
    return [cells.text_of(wanted)]


def groups_matching(names: list[Any], wanted: object) -> tuple[list[int], list[str]]:
    """The places of the names that a filter asks for, and any of its values that match none.

    "A,B" means either, unless a group has just that name. 1 also finds 01 or 1.0, if it must.
    """
    places = []
    unmatched = []
    for text in wanted_texts(wanted):
        found = _places_of(names, text)
        if not found and "," in text:
            found, missed = groups_matching(names, split_names(text))
            unmatched += missed
        elif not found:
            unmatched.append(text)
        places += found
    return places, unmatched


def _places_of(names: list[Any], text: str) -> list[int]:
    folded = BLANK if text.casefold() in cells.MISSING_TEXTS else _folded(text)
    same = [place for place, name in enumerate(names) if _folded(str(name)) == folded]
    number, _ = _numbers_first(text)
    if same or "," in text or not np.isfinite(number):
        return same
    return [place for place, name in enumerate(names) if _numbers_first(str(name))[0] == number]
