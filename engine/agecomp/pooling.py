"""Notes on the groups that an analysis pools, such as species, years or hauls."""

import re
from collections.abc import Collection, Sequence
from typing import get_args

import numpy as np
import pandas as pd

from agecomp.arrays import Ints, distinct_labels
from agecomp.columns import BLANK, Columns, GroupKind, Restarts
from agecomp.file_options import WHERE, mention_role
from agecomp.notes import Note, info, serious, warning
from agecomp.options import BY, HAUL, Option
from agecomp.wording import Message, listing

# No analysis has an answer for a mixture of these.
UNLIKE: tuple[GroupKind, ...] = ("species", "structures", "kinds of length")
_DATE_OF_CATCH = re.compile(r"(?i)(?!.*(read|age|update|entr|birth)).*(date|datum|dato|fecha).*")
_YEAR_IN_A_DATE = re.compile(r"^((?:19|20)\d\d)[-/.]\d|\d[-/.]((?:19|20)\d\d)\b")


def pooling_notes(
    table: Columns,
    apart: Sequence[str | None] = (),
    by: Option | None = BY,
    only: Collection[GroupKind] = get_args(GroupKind),
) -> list[Note]:
    """`apart` are the columns whose groups are kept apart, and `by` is the option that adds one.

    An analysis that deals with some kinds of group itself asks for `only` the others.
    """
    headers = _headers_of(table, apart)
    pooled = pooled_columns(table, apart, only)

    def finding(chosen: list[GroupKind]) -> str:
        parts = [
            f'{kind} ("{pooled[kind]}": {listing(table.values_of(pooled[kind]), 4)})'
            for kind in chosen
        ]
        first = pooled[chosen[0]]
        text = f"Different {listing(parts)} were pooled. Keep one, as with "
        text += WHERE.mention(f"{first}={_commonest(table, first)}")
        if by is not None:
            columns = ",".join([*headers, *(pooled[kind] for kind in chosen)])
            text += ", or keep them apart with " + by.mention(columns)
        return text + "."

    notes = []
    if unlike := [kind for kind in pooled if kind in UNLIKE]:
        notes.append(serious("unlike-fish-pooled", finding(unlike), WHERE))
    if samples := [kind for kind in pooled if kind not in (*UNLIKE, "sexes")]:
        notes.append(warning("groups-pooled", finding(samples), by or WHERE))
    if "sexes" in pooled:
        notes.append(info("sexes-pooled", finding(["sexes"]), by or WHERE))
    if "years" in only and "years" not in map(table.group_kind, table.headers):
        notes += _years_in_dates(table, _groups_of(table, headers))
    return notes


def pooled_columns(
    table: Columns,
    apart: Sequence[str | None] = (),
    only: Collection[GroupKind] = get_args(GroupKind),
) -> dict[GroupKind, str]:
    """For each kind of group that is mixed, its column. The arguments are those above."""
    groups = _groups_of(table, _headers_of(table, apart))
    pooled: dict[GroupKind, str] = {}
    # Of two columns that hold one kind of group, the shorter name is likely the plainer.
    for header in sorted(table.headers, key=len):
        kind = table.group_kind(header)
        if kind and kind in only and varies_within(table.codes(header), groups):
            pooled.setdefault(kind, header)
    return {kind: pooled[kind] for kind in get_args(GroupKind) if kind in pooled}


def _headers_of(table: Columns, apart: Sequence[str | None]) -> list[str]:
    return [header for names in apart if names for header in table.named(names)]


def _groups_of(table: Columns, headers: Sequence[str]) -> Ints:
    if not headers:
        return np.zeros(len(table), np.int8)
    return distinct_labels(*(table.codes(header) for header in headers))[1]


def varies_within(codes: Ints, groups: Ints) -> bool:
    filled = codes >= 0
    if not filled.any():
        return False
    pairs, _ = distinct_labels(groups[filled].astype(int), codes[filled])
    return len(pairs) > len(np.unique(pairs[:, 0]))


def _commonest(table: Columns, header: str) -> object:
    counts = pd.Series(table.labels(header)).value_counts(sort=False)
    return counts.drop(BLANK, errors="ignore").idxmax()


def _years_in_dates(table: Columns, groups: Ints) -> list[Note]:
    header = next(filter(_DATE_OF_CATCH.fullmatch, table.headers), None)
    if header is None:
        return []
    labels = table.labels(header)
    matches = [_YEAR_IN_A_DATE.search(str(name)) for name in labels.categories]
    years = np.array([int(match[1] or match[2]) if match else -1 for match in matches])
    if not varies_within(years[labels.codes], groups):
        return []
    text = (
        f'Different years ("{header}": {listing(np.unique(years[years > 0]), 4)}) were pooled. To'
        " choose one with " + WHERE.mention() + ', add a column "year".'
    )
    return [warning("groups-pooled", text, WHERE)]


def restart_notes(column: str, restarts: Restarts) -> list[Note]:
    """On the hauls of `column` that were kept apart, and any that may have been pooled."""
    notes = []
    for header in restarts.sure:
        text = f'Hauls with the same number and a different "{header}" are different hauls. If not,'
        ignore = mention_role("ignore", header, 'that column the role "Not used"')
        notes.append(info("hauls-nested", text + " give " + ignore + "."))
    for header in restarts.possible:
        both = Message(
            HAUL.mention(f"{header},{column}"), on_screen="both columns the role of haul"
        )
        text = (
            f'The hauls\' numbers recur under each "{header}". If those are different hauls, give '
        )
        notes.append(warning("hauls-may-restart", text + both + ".", HAUL))
    return notes
