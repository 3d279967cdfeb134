"""Turn the estimators into tables by period and age."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, crosstab, distinct_rows, ratio, shares
from agecomp.landings.estimators import Estimator, Sample, Total, add
from agecomp.landings.result import columns_of
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.replicates import replicate

ALL = "all"
CLASSES_AT_ONCE = 100


@dataclass(frozen=True)
class Report:
    estimators: Mapping[str, Estimator]
    periods: list[Any]
    edges: Floats
    sizes: Floats  # The mean length and weight in each bin.
    fitted: AgeRange
    shown: AgeRange
    matrix: Floats | None

    def shares_covered(self, landed: float) -> dict[str, float]:
        covered = {}
        for name, estimator in self.estimators.items():
            samples = [estimator.lengths.by_period[p] for p in estimator.by_period]
            weight = sum(sample.factors @ sample.raising.landed for sample in samples)
            covered[f"{name}_share_of_landings"] = float(weight / landed)
        return covered

    def _finish(self, numbers: Floats) -> Floats:
        """Correct for ageing error, keeping numbers at 0 or more, then pool."""
        if self.matrix is not None:
            numbers = mixture_proportions(self.matrix.T, numbers) * numbers.sum(
                axis=-1, keepdims=True
            )
        return numbers @ self.shown.pooling(self.fitted.values).T

    def _finished(self, total: Total) -> Total:
        carry = self.shown.pooling(self.fitted.values)
        mix = np.abs(carry if self.matrix is None else carry @ self.matrix)
        carry = carry if self.matrix is None else carry @ np.linalg.pinv(self.matrix.T, 1e-14)
        variances = np.diag(total.covariance)
        freedom = ratio(mix @ variances, mix @ (variances / total.freedom), np.inf)
        return Total(self._finish(total.numbers), carry @ total.covariance @ carry.T, freedom)

    def _sizes(self, name: str, period: int) -> Floats:
        """Numbers, and their total length and weight, at each age."""
        estimator = self.estimators[name]
        if name == "basic":
            sample = estimator.ages.by_period[period]
            table = sample.tally.at_length_and_age(sample.factors)
        else:
            at_length, key, _ = estimator.by_period[period].key
            table = at_length[:, None] * key
        return np.vstack([np.ones(len(table)), self.sizes]) @ self._finish(table)

    def tables(self, bootstrap: tuple[int, int, int] | None) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Every period and then "all", by both estimators; and their covariances."""
        blocks: dict[tuple[int, str], dict[str, Floats]] = {}
        covariances = {}
        for name, estimator in self.estimators.items():
            periods = list(estimator.by_period)
            totals = [self._finished(keyed.total) for keyed in estimator.by_period.values()]
            year = add(totals)
            if estimator.pooled:  # One key ties the periods, so their variances do not add.
                tied = self._finished(estimator.under_one_key().total)
                year = tied._replace(numbers=year.numbers)
            sizes = [self._sizes(name, p) for p in periods]
            spread = self._bootstrap(estimator, *bootstrap) if bootstrap else None
            for row, (period, total, size) in enumerate(
                zip(
                    [*periods, len(self.periods)],
                    [*totals, year],
                    [*sizes, np.sum(sizes, axis=0)],
                    strict=True,
                )
            ):
                means = {
                    "mean_length": ratio(size[1], size[0], np.nan),
                    "mean_weight": ratio(size[2], size[0], np.nan),
                }
                blocks[period, name] = (
                    columns_of(*total.margins())
                    | means
                    | (
                        {}
                        if spread is None
                        else {"bootstrap_se": spread[row] + 0 * np.diag(total.covariance)}
                    )
                )
                covariances[period, name] = total.covariance
        order, names, labels = sorted(blocks), [*self.periods, ALL], self.shown.labels
        index = pd.DataFrame(
            [(names[p], name, age) for p, name in order for age in labels],
            columns=["period", "estimator", "age"],
        )
        values = {
            column: np.concatenate([blocks[key][column] for key in order])
            for column in blocks[order[0]]
        }
        matrix = np.vstack([covariances[key] for key in order])
        return index.assign(**values), pd.DataFrame(matrix, pd.MultiIndex.from_frame(index), labels)

    def _bootstrap(self, estimator: Estimator, replicates: int, seed: int, workers: int) -> Floats:
        draws = self._finish(
            np.array(list(replicate(estimator.redrawn, replicates, seed, workers)))
        )
        return np.concatenate([draws, draws.sum(axis=1, keepdims=True)], axis=1).std(axis=0, ddof=1)

    def _by_class(
        self, sample: Sample, trip: Ints, classes: Ints, count: Floats, labels: Mapping[str, Any]
    ) -> pd.DataFrame:
        """A few classes at a time, as the covariance of every age and length would fill memory."""
        size, blocks = len(labels["length"]), []
        for first in range(0, size, CLASSES_AT_ONCE):
            width = min(CLASSES_AT_ONCE, size - first)
            column = np.where(
                (first <= classes) & (classes < first + width), classes - first, width
            )
            counts = crosstab(trip, column, count, (len(sample.tally.numbers), width + 1))
            totals = [own.by_class(counts[own.places]) for own in sample.by_period.values()]
            blocks.append([total.margins() for total in (*totals, add(totals))])
        names = [*(self.periods[p] for p in sample.by_period), ALL]
        tables = [
            pd.DataFrame({"period": name, **labels, **columns_of(*margins)})
            for name, margins in zip(names, np.concatenate(blocks, axis=-1), strict=True)
        ]
        return pd.concat(tables, ignore_index=True)

    def at_length(self) -> pd.DataFrame:
        sample = self.estimators["key"].lengths
        counts = sample.tally.lengths
        trip, bins = np.nonzero(counts)
        return self._by_class(sample, trip, bins, counts[trip, bins], {"length": self.edges})

    def at_age_and_length(self) -> pd.DataFrame:
        if "basic" not in self.estimators:
            return pd.DataFrame(columns=["period", "age", "length", "number", "se", "cv"])
        sample = self.estimators["basic"].ages
        tally = sample.tally
        ages = np.clip(tally.age + self.fitted.first - self.shown.first, 0, len(self.shown) - 1)
        kinds, index = distinct_rows(np.column_stack([ages, tally.bin]))
        names = self.shown.labels
        labels = {"age": [names[a] for a in kinds[:, 0]], "length": self.edges[kinds[:, 1]]}
        return self._by_class(sample, tally.trip, index, tally.count, labels)

    def variance_parts(self) -> pd.DataFrame:
        tables, pooling = [], self.shown.pooling(self.fitted.values)
        for name, estimator in self.estimators.items():
            periods = estimator.by_period.values()
            total = add([keyed.total for keyed in periods])
            whole = np.diag(pooling @ total.covariance @ pooling.T)
            lengths, ages = np.sum([keyed.within_trips(pooling) for keyed in periods], axis=0)
            parts = (
                shares(np.column_stack([np.maximum(whole - lengths - ages, 0), lengths, ages]))
                * whole[:, None]
            )
            columns = dict(zip(("trips", "lengths", "ages"), parts.T, strict=True))
            tables.append(
                pd.DataFrame(
                    {
                        "estimator": name,
                        "age": self.shown.labels,
                        "number": pooling @ total.numbers,
                        **columns,
                    }
                )
            )
        return pd.concat(tables, ignore_index=True)
