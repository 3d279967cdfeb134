"""From an estimator's solution to the result that users get."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from agecomp.ages import AgeRange, AgesUsed, age_frame, empty_ages_note
from agecomp.arrays import Floats, Ints, ratio, shares, standard_errors
from agecomp.composition.binning import (
    Bins,
    aged_counts,
    length_moments,
    length_weights,
    random_in_length,
)
from agecomp.composition.estimator import Estimator
from agecomp.composition.interval_limits import with_limits
from agecomp.composition.key_variance import worth_of_an_age
from agecomp.composition.methods_text import methods_text
from agecomp.composition.request import Group
from agecomp.composition.result import Composition, FishChances
from agecomp.composition.solution import Solution
from agecomp.fish import Fish
from agecomp.intervals import mean_weighted_cv, random_fish_worth
from agecomp.notes import info, notes_by_group, serious, warning
from agecomp.options import BOOTSTRAP, HAUL
from agecomp.results import methods_of, parameters_by_group
from agecomp.wording import counted

FEW_HAULS = 10
_COLUMNS_IN_USE = ("age", "proportion", "se", "lower", "upper", "mean", "sd", "length", "row")
_NO_INTERVALS = warning(
    "no-intervals",
    "Only a bootstrap gives this estimate's SEs and intervals. For those, leave "
    + BOOTSTRAP.mention()
    + " unset.",
    BOOTSTRAP,
)


def present(estimator: Estimator, group: Group, solution: Solution, ages: AgesUsed) -> Composition:
    """Check the sample, pool the solution into the ages to show, and give it intervals."""
    fish, request = group
    bin_of_row = np.searchsorted(solution.edges[1:-1], np.nan_to_num(fish.length) + 1e-9)
    bins = Bins(bin_of_row, solution.edges)
    aged = aged_counts(fish, bins, ages.fitted)
    if request.sampling == "subsample" and fish.raised is None:
        solution = _tested_for_randomness(solution, estimator, fish, bins, aged)
    if request.hauls is not None:
        solution = _allowing_for_hauls(solution, group, ages.fitted, bins, request.hauls)

    pooling = ages.shown.pooling(ages.fitted.values)
    labels = ages.shown.labels
    shown = with_limits(solution, request.intervals, estimator.is_smoothed, pooling)
    proportions, covariance, (lower, upper) = shown
    se = standard_errors(covariance)
    effective_size = random_fish_worth(proportions, se @ se, solution.worth)
    notes = list(solution.notes)
    if solution.covariance is None:
        notes.append(_NO_INTERVALS)
    elif (proportions == 0).any():
        is_empty = proportions == 0
        notes.append(empty_ages_note(np.array(labels, object)[is_empty], upper[is_empty].max()))
    parameters = dict(solution.parameters)
    if solution.covariance is not None:
        parameters["mwcv"] = mean_weighted_cv(se)

    expected = solution.expected @ pooling.T
    lengths = pd.Index(solution.edges[:-1], name="length")
    chances = solution.chances()
    columns = {"age": labels, "proportion": proportions, "se": se, "lower": lower, "upper": upper}
    return Composition(
        table=pd.DataFrame(columns),
        notes=tuple(notes),
        parameters=parameters,
        log_likelihood=solution.log_likelihood,
        converged=solution.converged,
        methods_text=methods_text(estimator, request, solution),
        method=estimator.name,
        covariance=age_frame(covariance, ages.shown),
        growth=pd.DataFrame({"age": labels, **_pooled_growth(solution, pooling)}),
        key=pd.DataFrame(shares(expected), lengths, labels),
        lengths=_length_table(solution, expected.sum(axis=1)),
        aged=pd.DataFrame(aged @ pooling.T, lengths, labels),
        effective_size=pd.Series([effective_size]),
        aged_worth=pd.Series([solution.aged_worth]),
        corrected=False,
        aic=solution.aic,
        _chances={
            None: FishChances(chances.table @ pooling.T, chances.kind_of_row, fish.sheet.rows)
        },
    )


def _tested_for_randomness(
    solution: Solution, estimator: Estimator, fish: Fish, bins: Bins, aged: Floats
) -> Solution:
    p_value = random_in_length(aged.sum(axis=1), bins.total(length_weights(fish)))
    if np.isnan(p_value):
        return solution
    notes = list(solution.notes)
    if p_value < 0.01:
        finding = "The aged fish are not random in length (p < 0.01)"
        if estimator.uses_lengths:
            notes.append(info("ages-chosen-by-length", f"{finding}, which this method allows for."))
        else:
            text = f"{finding}, so this method is biased: use the key."
            notes.append(serious("ages-not-random", text))
    parameters = {**solution.parameters, "p_random_in_length": p_value}
    return replace(solution, notes=notes, parameters=parameters)


def _allowing_for_hauls(
    solution: Solution, group: Group, ages: AgeRange, bins: Bins, hauls: Ints
) -> Solution:
    """Hauls that are alike make the aged sample worth fewer fish, and few hauls widen t."""
    haul_count = int(hauls.max()) + 1
    with_ages = group.hauls_with_ages
    worth = solution.worth
    if solution.covariance is not None:
        variance_of_one_fish = solution.proportions @ (1 - solution.proportions)
        worth = min(worth, variance_of_one_fish / max(np.trace(solution.covariance), 1e-12))
    notes = list(solution.notes)
    if with_ages < FEW_HAULS:
        text = f"With ages from only {counted(with_ages, 'haul')}, the intervals are rough."
        notes.append(warning("few-hauls", text, HAUL))
    return replace(
        solution,
        degrees_of_freedom=group.degrees_of_freedom,
        worth=worth or haul_count,
        aged_worth=worth_of_an_age(group.fish, ages, bins, hauls) if with_ages > 1 else 1.0,
        notes=notes,
    )


def _length_table(solution: Solution, fitted: Floats) -> pd.DataFrame:
    columns = {
        "length": solution.edges[:-1],
        "width": np.diff(solution.edges),
        "observed": solution.observed,
        "fitted": fitted,
        "residual": ratio(solution.observed - fitted, np.sqrt(fitted)).round(9),
    }
    return pd.DataFrame(columns)


def _pooled_growth(solution: Solution, pooling: Floats) -> dict[str, Floats]:
    """A pooled age's lengths vary both between its ages and within each."""
    known = ~np.isnan(solution.means)
    weights = (pooling * (solution.proportions + 1e-12)).T[known]
    means, sd_between = length_moments(solution.means[known], weights)
    variance_within = ratio(solution.sds[known] ** 2 @ weights, weights.sum(axis=0), np.nan)
    return {"mean": means, "sd": np.sqrt(sd_between**2 + variance_within)}


def stack(by: str, parts: Mapping[Any, Composition], is_joint: bool) -> Composition:
    """One result for all groups. In a joint fit they share one likelihood."""
    heading = f"{by} group" if by in _COLUMNS_IN_USE else by
    results = list(parts.values())

    def each(name: str) -> dict[Any, Any]:
        return {group: getattr(part, name) for group, part in parts.items()}

    def indexed(name: str) -> pd.DataFrame:
        return pd.concat(each(name), names=[heading])

    def in_a_column(name: str) -> pd.DataFrame:
        return indexed(name).reset_index(0).reset_index(drop=True)

    def one_value_each(name: str) -> pd.Series:
        return pd.Series({group: values[0] for group, values in each(name).items()})

    def total(name: str) -> float | None:
        values = list(each(name).values())
        if None in values:
            return None
        return values[0] if is_joint else sum(values)

    converged = [part.converged for part in results if part.converged is not None]
    return Composition(
        table=in_a_column("table"),
        notes=tuple(notes_by_group(heading, each("notes"))),
        parameters=parameters_by_group(parts),
        log_likelihood=total("log_likelihood"),
        converged=all(converged) if converged else None,
        methods_text=methods_of(*results),
        method=results[0].method,
        covariance=indexed("covariance"),
        growth=in_a_column("growth"),
        key=indexed("key"),
        lengths=in_a_column("lengths"),
        aged=indexed("aged"),
        effective_size=one_value_each("effective_size"),
        aged_worth=one_value_each("aged_worth"),
        corrected=False,
        by=heading,
        aic=total("aic"),
        _chances={group: part._chances[None] for group, part in parts.items()},
    )
