"""The estimates as tables by period, estimator and age, and the sampling behind them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, ratio, shares, standard_errors
from agecomp.composition.doubts import UnagedFish, Uncertain
from agecomp.landings.estimator import LandingsEstimator
from agecomp.landings.keyed import PeriodEstimates
from agecomp.landings.raised_numbers import RaisedNumbers, add_independent, number_columns
from agecomp.landings.reported_ages import ReportedAges
from agecomp.landings.sample import PortData
from agecomp.landings.settings import LandingsSettings
from agecomp.landings.tally import TripTally
from agecomp.landings.totals import Place, Totals
from agecomp.landings.trips import Trips
from agecomp.landings.unaged import together
from agecomp.replicates import replicate

ALL_PERIODS = "all"
VARIANCE_SOURCES = ("trips", "lengths", "ages")


@dataclass(frozen=True)
class LandingsFit:
    """The estimates, and all that their tables are made from."""

    data: PortData
    estimates: Mapping[LandingsEstimator, PeriodEstimates]
    ages: ReportedAges


class _Block(NamedTuple):
    """The rows of one period and estimator."""

    period: int  # The sum of all periods comes after the last.
    estimator: str
    columns: dict[str, Floats]  # Each by age.
    covariance: Floats


def period_labels(totals: Totals) -> list[int | str]:
    """As a table shows the periods. A year or a quarter's number stays a number."""
    labels: list[int | str] = []
    for period in totals.periods:
        is_digits = period.isascii() and period.isdigit() and len(period) < 10
        if is_digits and period == str(int(period)):
            labels.append(int(period))
        elif period in ("", ALL_PERIODS):
            labels.append("whole")
        else:
            labels.append(period)
    return labels


def tables_at_age(
    fit: LandingsFit, settings: LandingsSettings | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every period and then their sum, by each estimator: the numbers, and their covariances.

    With no `settings` there is no bootstrap.
    """
    blocks = []
    for estimator in fit.estimates:
        blocks += _blocks(fit, estimator, settings)
    blocks.sort(key=lambda block: block.period)

    periods = [*period_labels(fit.data.totals), ALL_PERIODS]
    ages = fit.ages.shown.labels
    rows = []
    for block in blocks:
        rows += [(periods[block.period], block.estimator, age) for age in ages]
    index = pd.DataFrame(rows, columns=["period", "estimator", "age"])
    columns = {}
    for name in blocks[0].columns:
        columns[name] = np.concatenate([block.columns[name] for block in blocks])
    covariances = np.vstack([block.covariance for block in blocks])
    covariance = pd.DataFrame(covariances, pd.MultiIndex.from_frame(index), ages)
    return index.assign(**columns), covariance


def tables_at_single_ages(fit: LandingsFit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same, before any ages are pooled."""
    return tables_at_age(replace(fit, ages=replace(fit.ages, shown=fit.ages.fitted)), None)


def _blocks(
    fit: LandingsFit, estimator: LandingsEstimator, settings: LandingsSettings | None
) -> list[_Block]:
    """One for each period that the estimator covers, and one for their sum."""
    estimates = fit.estimates[estimator]
    periods = [*estimates.by_period, len(fit.data.totals.periods)]
    at_age = [fit.ages.with_covariance(keyed.at_age) for keyed in estimates.by_period.values()]
    at_age.append(_sum_of_periods(at_age, estimates, fit.ages))
    sizes = [_size_sums(fit, estimator, period) for period in estimates.by_period]
    sizes.append(np.sum(sizes, axis=0))
    unaged = dict(estimates.unaged)
    if unaged:
        unaged[periods[-1]] = together(estimates.unaged.values())

    blocks = []
    for period, raised, (fish, length, weight) in zip(periods, at_age, sizes, strict=True):
        columns = number_columns(*raised.margins())
        covariance = raised.covariance
        if period in unaged:
            columns, covariance = _widened(columns, covariance, unaged[period], fit.ages)
        columns["mean_length"] = ratio(length, fish, np.nan)
        columns["mean_weight"] = ratio(weight, fish, np.nan)
        blocks.append(_Block(period, estimator.name, columns, covariance))
    if settings is not None and settings.bootstrap != 0:
        for block, se in zip(blocks, _bootstrap_se(estimates, fit.ages, settings), strict=True):
            # Redrawing a lone trip would give an SE of 0, where it is unknown.
            known = np.isfinite(np.diag(block.covariance))
            block.columns["bootstrap_se"] = np.where(known, se, np.nan)
    return blocks


def _widened(
    columns: dict[str, Floats], covariance: Floats, unaged: UnagedFish, ages: ReportedAges
) -> tuple[dict[str, Floats], Floats]:
    """The columns and the covariance, with the doubt about fish whose ages are a guess."""
    sampled = Uncertain(columns["number"], covariance, (columns["lower"], columns["upper"]))
    numbers, covariance, (lower, upper) = unaged.widen(sampled, ages.pooling)
    se = standard_errors(covariance)
    wider = {"se": se, "cv": ratio(se, numbers, np.nan), "lower": lower, "upper": upper}
    return columns | wider, covariance


def _sum_of_periods(
    by_period: list[RaisedNumbers], estimates: PeriodEstimates, ages: ReportedAges
) -> RaisedNumbers:
    summed = add_independent(by_period)
    if not estimates.one_key:
        return summed
    # One key ties the periods, so their variances do not add.
    tied = ages.with_covariance(estimates.under_one_key().at_age)
    return tied._replace(numbers=summed.numbers)


def _size_sums(fit: LandingsFit, estimator: LandingsEstimator, period: int) -> Floats:
    """The number of fish, their summed length and their summed weight: 3 × ages."""
    table = estimator.at_length_and_age(fit.estimates[estimator], period)
    per_fish = np.vstack([np.ones(len(table)), fit.data.mean_lengths, fit.data.mean_weights])
    return per_fish @ fit.ages.numbers(table)


def _bootstrap_se(
    estimates: PeriodEstimates, ages: ReportedAges, settings: LandingsSettings
) -> Floats:
    """Periods × ages, with a last row for the sum of the periods."""
    draws = replicate(estimates.redrawn, settings.bootstrap, settings.seed, settings.workers)
    by_period = ages.numbers(np.array(list(draws)))  # Replicates × periods × ages.
    summed = by_period.sum(axis=1, keepdims=True)
    return np.concatenate([by_period, summed], axis=1).std(axis=0, ddof=1)


def variance_parts_table(fit: LandingsFit) -> pd.DataFrame:
    """The variance of the sum of the periods at each age as read, split by its source."""
    pooling = fit.ages.pooling
    tables = []
    for estimator, estimates in fit.estimates.items():
        periods = estimates.by_period.values()
        summed = add_independent([keyed.at_age for keyed in periods])
        variance = np.diag(pooling @ summed.covariance @ pooling.T)
        within = [keyed.variances_within_trips(pooling) for keyed in periods]
        from_lengths, from_ages = np.sum(within, axis=0)
        # By chance the parts within trips can exceed the whole. They are then scaled down to it.
        from_trips = np.maximum(variance - from_lengths - from_ages, 0)
        parts = shares(np.column_stack([from_trips, from_lengths, from_ages])) * variance[:, None]
        columns = {
            "estimator": estimator.name,
            "age": fit.ages.shown.labels,
            "number": pooling @ summed.numbers,
            **dict(zip(VARIANCE_SOURCES, parts.T, strict=True)),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def effort_table(trips: Trips, tally: TripTally, totals: Totals) -> pd.DataFrame:
    """A row for each place that has landings or samples."""
    places = list(dict.fromkeys([*totals.weights, *trips.places]))
    row_of_place = {place: row for row, place in enumerate(places)}
    row_of_trip = np.array([row_of_place[place] for place in trips.places])
    table = pd.DataFrame(places, columns=list(Place._fields)).assign(
        landed_weight=[totals.weights.get(place, 0.0) for place in places],
        trips=np.bincount(row_of_trip, minlength=len(places)),
        measured=np.bincount(row_of_trip, tally.measured, len(places)),
        aged=np.bincount(row_of_trip, tally.aged, len(places)),
    )
    unused_levels = [level for level in Place._fields if level not in ("period", *totals.levels)]
    return table.drop(columns=unused_levels).rename(columns={"gear": totals.level_name("gear")})
