"""A survey's fit as labelled tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, ratio, standard_errors
from agecomp.intervals import mean_weighted_cv, random_fish_worth
from agecomp.landings.raised_numbers import number_columns
from agecomp.survey.by_stratum import estimate_strata
from agecomp.survey.checks import unsampled_share
from agecomp.survey.fit import GroupFit, SurveyFit
from agecomp.survey.input_size import USUAL_REPLICATES, bootstrap_numbers, sample_size
from agecomp.survey.prepare import Prepared
from agecomp.survey.skew import allowance_for_skew
from agecomp.survey.variance import Estimate

Part = Mapping[str, Any]  # One group's rows, by column. A single value fills its column.
ALL_SEXES = "all"
_COLUMNS_IN_USE = {"sex", "age", "length", "number", "proportion", "se", "stratum", "haul", "rule"}


def heading_of(prepared: Prepared) -> str | None:
    """Of the column of groups."""
    by = prepared.settings.by
    return f"{by} group" if by in _COLUMNS_IN_USE else by or None


def stacked(prepared: Prepared, parts: Sequence[tuple[Any, Part]]) -> pd.DataFrame:
    """Each group's rows in turn, after a column of groups if there are any."""
    heading = heading_of(prepared)
    pieces: dict[str, list[np.ndarray]] = {}
    for group, part in parts:
        rows = max(np.size(values) for values in part.values())
        for name, values in ({heading: group, **part} if heading else part).items():
            is_label = name == heading or isinstance(values, str)
            piece = np.full(rows, values, object if is_label else None)
            pieces.setdefault(name, []).append(piece)
    return pd.DataFrame({name: np.concatenate(own) for name, own in pieces.items()}).infer_objects()


def class_columns(prepared: Prepared) -> dict[str, Any]:
    classes = prepared.classes
    labels = np.array(classes.labels, object)
    sexes = np.array(classes.sexes.names, object)
    columns = {prepared.settings.classes: np.tile(labels, len(sexes))}
    return {"sex": np.repeat(sexes, len(labels)), **columns} if prepared.settings.sex else columns


def main_columns(estimate: Estimate) -> dict[str, Floats]:
    proportions, covariance, (lower, upper) = estimate.shares
    se = standard_errors(covariance)
    numbers = estimate.numbers.numbers
    return {"number": numbers, "proportion": proportions, "se": se, "lower": lower, "upper": upper}


def main_table(fit: SurveyFit) -> pd.DataFrame:
    labels = class_columns(fit.prepared)
    parts = [(name, labels | main_columns(group.estimate)) for name, group in fit.groups.items()]
    return stacked(fit.prepared, parts)


def numbers_table(fit: SurveyFit) -> pd.DataFrame:
    labels = class_columns(fit.prepared)
    parts = [(name, labels | _number_columns(each)) for name, each in fit.groups.items()]
    return stacked(fit.prepared, parts)


def _number_columns(group: GroupFit) -> dict[str, Floats]:
    estimate = group.estimate
    numbers, covariance, freedom = estimate.numbers
    se = standard_errors(covariance)
    wide = number_columns(numbers, estimate.wide_se, freedom)
    raising = group.sample.raising
    for_lower, for_upper = allowance_for_skew(raising, estimate.total_se, numbers, estimate.wide_se)
    limits = {"lower": wide["lower"] * for_lower, "upper": wide["upper"] * for_upper}
    return {"number": numbers, "se": se, "cv": ratio(se, numbers, np.nan), **limits}


def covariance_table(
    prepared: Prepared, matrices: Sequence[tuple[Any, Part, Floats]]
) -> pd.DataFrame:
    """Each matrix comes with its group, and any further labels of its rows."""
    labels = class_columns(prepared)
    rows = stacked(prepared, [(group, {**more, **labels}) for group, more, _ in matrices])
    names = [
        " ".join(map(str, each)) if len(each) > 1 else each[0]
        for each in zip(*labels.values(), strict=True)
    ]
    index = pd.MultiIndex.from_frame(rows) if rows.shape[1] > 1 else pd.Index(rows.iloc[:, 0])
    return pd.DataFrame(np.vstack([matrix for *_, matrix in matrices]), index, names)


def totals_table(fit: SurveyFit) -> pd.DataFrame:
    return stacked(fit.prepared, [(name, _totals(group)) for name, group in fit.groups.items()])


def _totals(group: GroupFit) -> Part:
    sample = group.sample
    raising = sample.raising
    proportions, covariance, _ = group.estimate.shares
    se = standard_errors(covariance)
    return {
        "hauls": len(sample.positions),
        "hauls_with_fish": int(np.count_nonzero(raising.catch)),
        "caught": raising.catch.sum(),
        "measured": sample.lengths.sampled.sum(),
        "aged": sample.otoliths.number.sum(),
        "number": raising.fish.sum(),
        "se": group.estimate.total_se,
        "not_sampled": unsampled_share(group),
        "mwcv": mean_weighted_cv(se),
        "effective_size": random_fish_worth(proportions, se @ se, np.nan),
    }


def haul_table(fit: SurveyFit) -> pd.DataFrame:
    tables = fit.prepared.tables
    names = tables.sheet.frame[tables.haul_column].to_numpy(object)
    strata = np.array(tables.strata.names, object)[tables.strata.of_haul]
    parts = []
    for name, group in fit.groups.items():
        own = group.sample.positions
        fish = group.sample.raising.fish[: len(own)]
        columns = {
            "haul": names[own],
            "stratum": strata[own],
            "longitude": tables.position[own, 0],
            "latitude": tables.position[own, 1],
            "catch": tables.catch[own],
            "effort": tables.effort[own],
            "share": fish / fish.sum(),
        }
        parts.append((name, columns))
    return stacked(fit.prepared, parts)


def stratum_estimates(fit: SurveyFit) -> list[tuple[Any, Part, Estimate]]:
    """With each one's group, and its stratum as a column."""
    names = fit.prepared.tables.strata.names
    found: list[tuple[Any, Part, Estimate]] = []
    for name, group in fit.groups.items():
        estimates = estimate_strata(group, fit.prepared.settings.year_class_sd)
        for place, estimate in zip(group.sample.strata, estimates, strict=True):
            found.append((name, {"stratum": names[place]}, estimate))
    return found


def stratum_table(prepared: Prepared, found: Sequence[tuple[Any, Part, Estimate]]) -> pd.DataFrame:
    labels = class_columns(prepared)
    parts = []
    for group, stratum, estimate in found:
        columns = main_columns(estimate)
        if not columns["number"].any():  # Nothing was caught, so there are no proportions.
            columns |= dict.fromkeys(("proportion", "se", "lower", "upper"), columns["se"] * np.nan)
        columns["number_se"] = standard_errors(estimate.numbers.covariance)
        parts.append((group, {**stratum, **labels, **columns}))
    return stacked(prepared, parts)


def input_size_table(fit: SurveyFit) -> pd.DataFrame:
    settings = fit.prepared.settings
    replicates = settings.bootstrap or USUAL_REPLICATES
    sexes = fit.prepared.classes.sexes.names
    parts = []
    for name, group in fit.groups.items():
        redrawn = bootstrap_numbers(group, replicates, settings.seed, settings.workers)
        numbers = group.estimate.numbers.numbers
        columns = {ALL_SEXES: np.arange(len(numbers))}
        if settings.sex:
            columns |= dict(
                zip(map(str, sexes), np.split(columns[ALL_SEXES], len(sexes)), strict=True)
            )
        for sex, own in columns.items():
            size, se = sample_size(redrawn[:, own], numbers[own])
            labels = {"sex": sex} if settings.sex else {}
            parts.append((name, {**labels, "input_size": size, "monte_carlo_se": se}))
    return stacked(fit.prepared, parts)
