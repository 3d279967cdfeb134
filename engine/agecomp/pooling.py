"""Notes on the groups that an analysis pools, such as species or years."""

import re
from collections.abc import Collection, Sequence
from typing import get_args

import numpy as np

from agecomp.arrays import Ints, distinct_labels
from agecomp.columns import Columns, GroupKind
from agecomp.file_options import WHERE
from agecomp.notes import Note, info, serious, warning
from agecomp.options import BY, Option
from agecomp.wording import listing

# No analysis has an answer for a mixture of these.
UNLIKE: tuple[GroupKind, ...] = ("species", "structures", "kinds of length")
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
    headers = [header for names in apart if names for header in table.named(names)]
    groups = np.zeros(len(table), np.int8)
    if headers:
        _, groups = distinct_labels(*(table.codes(header) for header in headers))
    pooled: dict[GroupKind, str] = {}
    # Of two columns that hold one kind of group, the shorter name is likely the plainer.
    kinds = {header: table.group_kind(header) for header in sorted(table.headers, key=len)}
    for header, kind in kinds.items():
        if kind and kind in only and _varies_within(table.codes(header), groups):
            pooled.setdefault(kind, header)

    pooled = {kind: pooled[kind] for kind in get_args(GroupKind) if kind in pooled}

    def finding(chosen: list[GroupKind]) -> str:
        parts = [
            f'{kind} ("{pooled[kind]}": {listing(table.values_of(pooled[kind]), 4)})'
            for kind in chosen
        ]
        first = pooled[chosen[0]]
        text = f"Different {listing(parts)} were pooled. Keep one, as with "
        text += WHERE.mention(f"{first}={table.values_of(first)[0]}")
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
    if "years" in only and "years" not in kinds.values() and not headers:
        notes += _years_in_dates(table)
    return notes


def _varies_within(codes: Ints, groups: Ints) -> bool:
    filled = codes >= 0
    if not filled.any():
        return False
    pairs, _ = distinct_labels(groups[filled].astype(int), codes[filled])
    return len(pairs) > len(np.unique(pairs[:, 0]))


def _years_in_dates(table: Columns) -> list[Note]:
    dated = [header for header in table.headers if "date" in header.casefold()]
    if not dated or re.search("read|age", dated[0], re.IGNORECASE):
        return []
    matches = map(_YEAR_IN_A_DATE.search, map(str, table.values_of(dated[0])))
    years = sorted({match[1] or match[2] for match in matches if match})
    if len(years) < 2:
        return []
    text = (
        f'Different years ("{dated[0]}": {listing(years, 4)}) were pooled. To choose one with '
        + WHERE.mention()
        + ', add a column "year".'
    )
    return [warning("groups-pooled", text, WHERE)]
