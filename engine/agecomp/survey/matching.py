"""Which row of one table each row of another belongs to, by the columns that name it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp.arrays import Ints, distinct_labels
from agecomp.columns import BLANK, Columns
from agecomp.errors import InputError
from agecomp.wording import Message

UNMATCHED = -1
_PLAIN_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}")
_PADDING = re.compile(r"^0+(?=\d)|(?<=\d)\.0+$")  # A spreadsheet makes 7 of 007 and of 7.0.


class Link(NamedTuple):
    """One column, as each table heads it."""

    own: str
    listed: str


class Matched(NamedTuple):
    """The distinct things that a list names, numbered from 0."""

    of_own_row: Ints  # UNMATCHED where the list lacks it.
    of_listed_row: Ints


def match(own: Columns, listed: Columns, links: Sequence[Link]) -> Matched:
    """Rows match if they agree in every link, whatever the case of their letters."""
    columns = [_shared_codes(own, listed, link) for link in links]
    kinds, kind_of_row = distinct_labels(*columns)
    of_listed, of_own = np.split(kind_of_row, [len(listed)])
    number_of_kind = np.full(len(kinds), UNMATCHED)
    in_order_listed = pd.unique(of_listed)
    number_of_kind[in_order_listed] = np.arange(len(in_order_listed))
    return Matched(number_of_kind[of_own], number_of_kind[of_listed])


def _shared_codes(own: Columns, listed: Columns, link: Link) -> Ints:
    """A number for each value of the listed rows and then of the own rows, with −1 for a blank."""
    numbers = [_whole_numbers(listed.frame[link.listed]), _whole_numbers(own.frame[link.own])]
    if all(map(len, numbers)):  # The usual names, which need none of the work on spellings.
        return pd.factorize(np.concatenate(numbers))[0]
    labels = [listed.labels(link.listed), own.labels(link.own)]
    names = [[str(name).casefold() for name in each.categories] for each in labels]
    unpadded = [[_PADDING.sub("", name) for name in each] for each in names]
    if len(set(unpadded[0])) == len(names[0]):  # Unless the list has both 007 and 7.
        names = unpadded
    code_of = {name: code for code, name in enumerate(dict.fromkeys(names[0] + names[1]))}
    code_of[BLANK] = -1
    by_label = [np.array([code_of[name] for name in each]) for each in names]
    return np.concatenate([codes[each.codes] for codes, each in zip(by_label, labels, strict=True)])


def _whole_numbers(column: pd.Series) -> Ints:
    """The column, if every cell is a plain whole number. Otherwise it is empty."""
    if column.dtype.kind == "i" and not column.hasnans:
        return column.to_numpy(np.int64)
    if isinstance(column.dtype, pd.CategoricalDtype) and not column.hasnans:
        codes = column.cat.codes.to_numpy()
        is_used = np.bincount(codes, minlength=len(column.cat.categories)) > 0
        cells = column.cat.categories[is_used].tolist()
        if all(isinstance(cell, str) and _PLAIN_WHOLE.fullmatch(cell) for cell in cells):
            return np.array(cells, np.int64)[np.cumsum(is_used)[codes] - 1]
    return np.array([], np.int64)


def cell_of(table: Columns, header: str, row: int | np.integer) -> str:
    """As a message names it."""
    return str(table.labels(header)[row])


def required(table: Columns, role: str, words: str, how_to_name: Message) -> str:
    """Like `Columns.require`, for a table whose columns have an option of their own."""
    header = found(table, role, how_to_name)
    if header is None:
        headers = ", ".join(f'"{header[:40]}"' for header in table.headers[:25])
        cause = f'{table.name} has no column for {words}. Its columns are {headers}. Call one "'
        raise InputError(cause + role + '", or name it with ' + how_to_name + ".", "file")
    return header


def found(table: Columns, role: str, how_to_name: Message) -> str | None:
    """Likewise for `Columns.find`. Two columns that could each have the role are refused."""
    candidates = table.candidates(role)
    if len(candidates) > 1:
        doubt = f"{table.name}: {' and '.join(candidates)} could each be the {role}."
        raise InputError(doubt + " Name one with " + how_to_name + ".", "file")
    return candidates[0] if candidates else None
