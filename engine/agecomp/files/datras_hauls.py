"""The valid hauls of a DATRAS file, as the table of hauls that a survey needs."""

import numpy as np
import pandas as pd

from agecomp.files.datras_fields import field_texts, haul_keys, signed_numbers
from agecomp.files.datras_records import Records
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet

# The catch in this table is only the part that has no row among the fish, which bring the rest.
_ROLES = {"haul": "haul", "catch": "(not measured)", "effort": "hours towed", "stratum": ""}
_NO_INFORMATION = "0"  # As a SpecVal.


def valid_hauls(name: str, records: Records, hauls: pd.DataFrame) -> Sheet | None:
    """None if the file has no HH records. `hauls` is the `haul_table`."""
    table = hauls[~hauls.index.isin(records.unused_hauls)]
    if table.empty:
        return None
    rows = pd.concat(pd.Series(block.rows, haul_keys(block)) for block in records.hauls)
    rows = rows[~rows.index.duplicated()]
    frame = table.drop(columns=["hours", "per_hour"]).rename_axis(_ROLES["haul"])
    frame[_ROLES["catch"]] = _not_measured(records, table.index) * table["hours"]
    frame[_ROLES["effort"]] = table.get("HaulDur", np.nan) / 60
    options = FileOptions(columns=_ROLES)
    return Sheet(name, frame.reset_index(), rows[table.index].to_numpy(), options)


def _not_measured(records: Records, hauls: pd.Index) -> pd.Series:
    """By haul: the fish that only a TotalNo counts. NaN if the species was there in unknown number.

    Without this, a haul whose lengths are missing or invalid would pass as empty.
    """
    if not records.lengths:
        return pd.Series(0.0, hauls)
    rows = pd.concat(
        [_length_rows(block, is_valid=True) for block in records.lengths]
        + [_length_rows(block, is_valid=False) for block in records.invalid_lengths]
    )
    # Each of a category's rows repeats its TotalNo.
    categories = rows.groupby(["haul", "sex", "category"]).agg(
        total=("total", "max"), is_counted=("is_counted", "any")
    )
    total = categories["total"].mask(categories["is_counted"], 0.0)
    by_haul = total.groupby("haul").sum(min_count=1)
    return by_haul.reindex(hauls, fill_value=0.0)


def _length_rows(block: Sheet, is_valid: bool) -> pd.DataFrame:
    says_nothing = field_texts(block, "SpecVal") == _NO_INFORMATION
    return pd.DataFrame(
        {
            "haul": haul_keys(block),
            "sex": field_texts(block, "Sex"),
            "category": field_texts(block, "CatIdentifier"),
            "total": np.where(says_nothing, np.nan, signed_numbers(block, "TotalNo")),
            "is_counted": is_valid & (signed_numbers(block, "HLNoAtLngt") >= 0),
        }
    )
