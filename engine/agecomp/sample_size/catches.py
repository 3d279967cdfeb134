"""Raising each haul's sample to its catch."""

from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, ratio
from agecomp.columns import Columns
from agecomp.fish import Fish
from agecomp.notes import serious, warning
from agecomp.sample_size.options import CATCH, CATCHES
from agecomp.wording import counted, quoted


def with_catches(fish: Fish, haul: str, catch: str | None, haul_table: Columns | None) -> Fish:
    """Raise the fish by the column `catch`, which is in the table of hauls if there is one."""
    if haul_table is not None:
        lacking_columns = [name for name in fish.nesting(haul) if not haul_table.has(name)]
        if lacking_columns:
            text = (
                f"{haul_table.name} has no column {quoted(lacking_columns)}, so different hauls"
                " with the same number were given the same catch. Add it."
            )
            fish = fish.noting(serious("catches-shared", text, CATCHES))
        catch_of_row = _listed_catches(fish, haul, catch, haul_table)
    elif catch is not None:
        catch_of_row = fish.sheet.amounts(fish.sheet.column(str(catch)))
    else:
        return fish
    _, haul_of_row = fish.hauls(haul)
    by_haul = pd.Series(catch_of_row).groupby(haul_of_row)
    conflicting = (by_haul.nunique() > 1).to_numpy()
    fish.sheet.refuse(conflicting[haul_of_row], catch, "this haul has two different catches.")

    caught = by_haul.max().to_numpy()
    sampled = np.bincount(haul_of_row, fish.measured)
    lacking = np.isnan(caught) | (caught <= 0)
    if lacking.any():
        text = f"{counted(lacking.sum(), 'haul')} had no catch given, and were not raised."
        fish = fish.noting(warning("hauls-not-raised", text, CATCH))
    raising_factors = np.where(lacking, 1.0, ratio(caught, sampled))
    return replace(fish, raised=fish.measured * raising_factors[haul_of_row])


def _listed_catches(fish: Fish, haul: str, catch: str | None, haul_table: Columns) -> Floats:
    """Each row's catch, matched on all the columns that tell its haul from others."""
    naming = [*haul.split(","), *filter(haul_table.has, fish.nesting(haul))]
    sampled_hauls = _haul_names(fish.sheet, naming)
    listed_hauls = _haul_names(haul_table, naming)
    haul_table.refuse(listed_hauls.duplicated(), None, "this haul is listed twice.")
    header = haul_table.column(catch) if catch else haul_table.require("catch")
    catches = pd.Series(haul_table.amounts(header), listed_hauls)
    return catches.reindex(sampled_hauls).to_numpy()


def _haul_names(table: Columns, naming: list[str]) -> pd.MultiIndex:
    labels = [table.labels(table.column(name)) for name in naming]
    return pd.MultiIndex.from_arrays([pd.Index(column).astype(str) for column in labels])
