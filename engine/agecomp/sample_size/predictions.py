"""The proportions that each year is expected to have."""

from typing import Any

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, Ints, crosstab, shares
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.sample_size.hauls import TallyClasses

# With more of a year's fish than this where none is predicted, the classes cannot be the same.
MOST_UNPREDICTED = 0.02


def mean_over_years(observed: Floats) -> Floats:
    """Candy's stand-in for an assessment: each year is predicted by the mean. Years × classes."""
    return np.tile(observed.mean(axis=0), (len(observed), 1))


def assessment_predictions(
    table: Columns, classes: TallyClasses, by: str | None, groups: list[Any], observed: Floats
) -> Floats:
    """Proportions as groups × classes, from a table with a row for each group and class."""
    class_of_row = classes.index_of(_class_values(table, classes))
    amounts = table.amounts(table.require("predicted"), complete=True)
    group_of_row = _group_of_row(table, by, groups)
    used = group_of_row >= 0
    shape = (len(groups), len(classes.edges))
    predicted = crosstab(group_of_row[used], class_of_row[used], amounts[used], shape)
    for group, row in zip(groups, predicted, strict=True):
        if not row.any():
            raise InputError(f"{table.name} has no prediction for {by} {group}.", "predictions")
    unpredicted_shares = np.where(predicted == 0, observed, 0.0).sum(axis=1)
    if unpredicted_shares.max() > MOST_UNPREDICTED:
        raise InputError(
            f"{table.name} predicts nothing for classes that hold many fish. Its classes and unit"
            f" must be the data's: {classes.edges[0]:g} to {classes.edges[-1]:g} in steps of"
            f" {classes.width:g}.",
            "predictions",
        )
    return shares(predicted)


def _class_values(table: Columns, classes: TallyClasses) -> Floats:
    header = table.find(classes.kind) or table.require("class")
    if classes.kind == "age":
        ages, _ = table.ages(header)
        return ages.astype(float)
    return table.amounts(header, complete=True)


def _group_of_row(table: Columns, by: str | None, groups: list[Any]) -> Ints:
    """Each row's place in `groups`, or −1 if no fish were sampled in its group."""
    if not by:
        return np.zeros(len(table), int)
    columns = [map(str, table.labels(header)) for header in table.named(by)]
    labels = pd.Index([" ".join(parts) for parts in zip(*columns, strict=True)])
    return pd.Index([str(group) for group in groups]).get_indexer(labels)
