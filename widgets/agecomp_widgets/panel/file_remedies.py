"""Buttons that settle the warnings about a user's table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agecomp.errors import InputError
from agecomp.file_options import WHERE
from agecomp.notes import Note
from agecomp.options import BY
from agecomp.pooling import UNLIKE, pooled_columns
from agecomp.wording import listing
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.panel.alerts import Remedy
from agecomp_widgets.panel.preview import as_analysed
from agecomp_widgets.panel.settings import Settings, key_of
from agecomp_widgets.panel.slot import NO_COLUMN, Slot

ROWS_TO_CHECK = "rows"


def file_remedies(
    note: Note, slot: Slot, settings: Settings, fields: Sequence[Field]
) -> list[Remedy]:
    """None for a note that is not about the table."""
    if slot.sheet is None or slot.fish is None:
        return []
    offered = {field.key: field for field in fields}
    if note.code in ("rows-left-out", "rows-to-check") and as_analysed(slot.fish).findings:
        return [Remedy(f"save.{ROWS_TO_CHECK}", "List these rows")]
    if note.code in ("groups-pooled", "unlike-fish-pooled"):
        keep_some = Remedy("show.where", "Keep one…", control=f"{slot.filter_key}.add")
        # Only a menu that takes further columns can keep several kinds of group apart.
        can_group = note.option == BY.name and key_of(BY) in offered
        return [
            *(_keeping_apart(slot, settings, offered[key_of(BY)]) if can_group else []),
            keep_some,
        ]
    if (
        note.option in (None, WHERE.name)
        and note in slot.fish.notes
        and slot.description is not None
    ):
        return [Remedy("show.columns", "Check the columns", control=f"{slot.key}.role.0")]
    return []


def _keeping_apart(slot: Slot, settings: Settings, by: Field) -> list[Remedy]:
    assert slot.sheet is not None
    already = "" if settings[by.key] == NO_COLUMN else settings[by.key]
    try:
        pooled = pooled_columns(slot.sheet, [already])
    except InputError:  # The groups are those of another table, such as a survey's hauls.
        return []
    kinds = [
        kind for kind in pooled if kind not in (*UNLIKE, "sexes") and pooled[kind] in by.options
    ]
    if not kinds:
        return []
    columns = ",".join(name for name in (already, *(pooled[kind] for kind in kinds)) if name)
    return [Remedy("fix.by", f"Keep the {listing(kinds)} apart", {by.key: columns})]


def rows_to_check(slot: Slot) -> pd.DataFrame:
    """Each row that was left out or is doubtful, as it was written, after what is wrong with it."""
    assert slot.sheet is not None and slot.fish is not None
    parts = []
    for finding in as_analysed(slot.fish).findings:
        what = "Left out: " if finding.left_out else "Check: "
        found = pd.DataFrame(
            {"agecomp_finding": what + finding.reason}, pd.Index(finding.rows, name="file_row")
        )
        if not slot.sheet.is_datras:  # Its table is joined from several kinds of record.
            is_own = np.isin(slot.sheet.rows, finding.rows)
            cells = slot.sheet.frame[slot.headers][is_own].set_axis(slot.sheet.rows[is_own])
            found = pd.concat(
                [found, cells[~cells.index.duplicated()].reindex(found.index)], axis=1
            )
        parts.append(found)
    return pd.concat(parts).rename_axis("file_row")
