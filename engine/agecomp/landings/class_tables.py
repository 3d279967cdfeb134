"""Numbers landed at length, and at age and length. No key is needed: the fish are just raised."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, Ints, crosstab, distinct_rows
from agecomp.landings.between_trips import raised_covariance
from agecomp.landings.influence import Influence
from agecomp.landings.keyed import linearised_effects
from agecomp.landings.raised_numbers import RaisedNumbers, add_independent, number_columns
from agecomp.landings.sample import PortSample
from agecomp.landings.tables import ALL_PERIODS, LandingsFit, period_labels
from agecomp.landings.tally import numbers_at_length

# The covariance of every age and length at once would fill memory.
CLASSES_AT_ONCE = 100


class _ClassedFish(NamedTuple):
    """By row of sampled fish."""

    trip: Ints
    in_class: Ints
    number: Floats


def at_length_table(fit: LandingsFit) -> pd.DataFrame:
    sample = fit.data.measured
    trips, bins = np.nonzero(sample.tally.lengths)
    fish = _ClassedFish(trips, bins, sample.tally.lengths[trips, bins])
    return _table_by_class(fit, sample, fish, {"length": fit.data.edges})


def length_covariance_table(fit: LandingsFit) -> pd.DataFrame:
    """Each period and then their sum."""
    sample = fit.data.measured
    covariances = []
    for own in sample.by_period.values():
        no_other_fish = np.pad(own.tally.lengths, ((0, 0), (0, 1)))
        covariances.append(_raise_classes(own, no_other_fish).covariance)
    covariances.append(np.sum(covariances, axis=0))
    edges = fit.data.edges
    rows = pd.MultiIndex.from_product([_periods(fit, sample), edges], names=["period", "length"])
    return pd.DataFrame(np.vstack(covariances), rows, edges)


def _periods(fit: LandingsFit, sample: PortSample) -> list[int | str]:
    names = period_labels(fit.data.totals)
    return [*(names[period] for period in sample.by_period), ALL_PERIODS]


def at_age_and_length_table(fit: LandingsFit) -> pd.DataFrame:
    """Only the pairs of age and length that were seen."""
    sample = fit.data.aged
    if sample is None:
        return pd.DataFrame(columns=["period", "age", "length", "number", "se", "cv"])
    tally = sample.tally
    shown = fit.ages.shown
    shown_age = fit.ages.pooling.argmax(axis=0)[tally.age]
    pairs, pair_of_row = distinct_rows(np.column_stack([shown_age, tally.bin]))
    ages, bins = pairs.T
    age_labels = shown.labels
    labels = {"age": [age_labels[age] for age in ages], "length": fit.data.edges[bins]}
    return _table_by_class(fit, sample, _ClassedFish(tally.trip, pair_of_row, tally.count), labels)


def _table_by_class(
    fit: LandingsFit, sample: PortSample, fish: _ClassedFish, labels: Mapping[str, Any]
) -> pd.DataFrame:
    """Each period and then their sum. `labels` holds the columns that name the classes."""
    classes = len(labels["length"])
    batches = []
    for first in range(0, classes, CLASSES_AT_ONCE):
        batch = range(first, min(first + CLASSES_AT_ONCE, classes))
        batches.append(_margins_of_batch(sample, fish, batch))
    margins_by_period = np.concatenate(batches, axis=-1)

    tables = []
    for period, margins in zip(_periods(fit, sample), margins_by_period, strict=True):
        tables.append(pd.DataFrame({"period": period, **labels, **number_columns(*margins)}))
    return pd.concat(tables, ignore_index=True)


def _margins_of_batch(sample: PortSample, fish: _ClassedFish, batch: range) -> Floats:
    """Numbers, SEs and degrees of freedom: (periods and their sum) × 3 × classes of the batch."""
    in_batch = (batch.start <= fish.in_class) & (fish.in_class < batch.stop)
    column = np.where(in_batch, fish.in_class - batch.start, len(batch))
    counts = crosstab(fish.trip, column, fish.number, (len(sample.tally.numbers), len(batch) + 1))
    raised = [_raise_classes(own, counts[own.positions]) for own in sample.by_period.values()]
    raised.append(add_independent(raised))
    return np.array([numbers.margins() for numbers in raised])


def _raise_classes(sample: PortSample, counts: Floats) -> RaisedNumbers:
    """`counts` is trips × classes, with a last column for each trip's other fish."""
    tally = replace(sample.tally, lengths=counts)
    # A key with no error, which gives each class to itself and drops the last.
    key = np.eye(counts.shape[1])[:, :-1]
    influence = Influence(
        tally,
        key,
        aged_to_measured=np.zeros(len(key)),
        gives_lengths=sample.raising.used & (tally.measured > 0),
        gives_ages=np.zeros(len(counts), bool),
    )
    covariance, freedom = raised_covariance(sample.raising, linearised_effects(influence))
    return RaisedNumbers(numbers_at_length(tally, sample.factors) @ key, covariance, freedom)
