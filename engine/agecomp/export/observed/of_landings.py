"""The observations in landings at age. Periods that are years stay apart. Others are summed."""

import re
from typing import Any

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, shares
from agecomp.errors import InputError, check_choice
from agecomp.export.observed.groups import Stamp, Wanted, is_year, stamp_groups
from agecomp.export.observed.kinds import Ages, Lengths, Numbers, Observed, in_centimetres
from agecomp.file_options import COLUMN
from agecomp.intervals import random_fish_worth
from agecomp.landings.options import POOL, POOL_KEY
from agecomp.landings.result import Landings
from agecomp.landings.tables import ALL_PERIODS, tables_at_single_ages
from agecomp.notes import Note
from agecomp.units import KILOGRAMS


def ages(result: Landings, wanted: Wanted) -> Ages:
    stamps, notes = _stamps(result, wanted)
    single, _ = tables_at_single_ages(result._fit)
    shown = pd.concat([result.table, result.annual]).drop_duplicates(["period", "estimator", "age"])
    rows = []
    for period, stamp in stamps.items():
        covariance = result.covariance.xs(period).xs(wanted.estimator).to_numpy()
        size = _effective_size(_column(shown, "number", period, wanted), covariance)
        rows.append(Observed(*stamp, _column(single, "number", period, wanted)[None, :], size))
    return Ages(
        rows=rows, sample=result._sample, notes=notes, corrected=result.corrected, is_landings=True
    )


def lengths(result: Landings, wanted: Wanted) -> Lengths:
    stamps, notes = _stamps(result, wanted)
    table = result.at_length
    rows = []
    for period, stamp in stamps.items():
        numbers = table["number"][table["period"] == period].to_numpy()
        size = _effective_size(numbers, result.length_covariance.xs(period).to_numpy())
        rows.append(Observed(*stamp, numbers[None, :], size))
    lower = result._fit.data.edges
    edges = np.append(lower, lower[-1] + result.parameters["bin_width"])
    edges, unit_notes = in_centimetres(edges, result.units["mean_length"])
    return Lengths(rows=rows, edges=edges, notes=notes + unit_notes, is_landings=True)


def numbers(result: Landings, wanted: Wanted) -> Numbers:
    stamps, _ = _stamps(result, wanted)
    table, covariance = tables_at_single_ages(result._fit)
    landed = np.array([_column(table, "number", period, wanted) for period in stamps])
    weights = np.array([_column(table, "mean_weight", period, wanted) for period in stamps])
    to_kilograms = KILOGRAMS[result.units["mean_weight"]]
    return Numbers(
        years=[stamp.year for stamp in stamps.values()],
        numbers=landed,
        covariances=np.array([covariance.xs(period).xs(wanted.estimator) for period in stamps]),
        kilograms=np.where(landed > 0, landed * weights * to_kilograms, 0.0),
        sample=result._sample,
        corrected=result.corrected,
    )


def _column(table: pd.DataFrame, name: str, period: object, wanted: Wanted) -> Floats:
    is_wanted = (table["period"] == period) & (table["estimator"] == wanted.estimator)
    return table[name][is_wanted].to_numpy()


def _stamps(result: Landings, wanted: Wanted) -> tuple[dict[Any, Stamp], list[Note]]:
    """By period, or for `ALL_PERIODS` alone."""
    table = result.table
    check_choice(wanted.estimator, list(table["estimator"].unique()), "The estimator", "estimator")
    periods = table["period"][table["estimator"] == wanted.estimator].unique().tolist()
    are_years = all(map(is_year, periods))
    if not are_years:
        _refuse_several_years(periods)
    _refuse_part_of_the_landings(result.parameters[f"{wanted.estimator}_share_of_landings"])
    stamps, notes = stamp_groups(periods if are_years else [None], wanted, result._sample.only_sex)
    return stamps if are_years else {ALL_PERIODS: stamps[None]}, notes


def _refuse_several_years(periods: list[Any]) -> None:
    names = " ".join(str(period) for period in periods)
    years = set(re.findall(r"\b[12]\d{3}\b", names))
    if len(years) > 1:
        cause = "These periods span several years. Write one year at a time, or use "
        raise InputError(cause + COLUMN.mention("period=year") + ".", "year")


def _refuse_part_of_the_landings(share_covered: float) -> None:
    if share_covered < 0.9995:
        cause = (
            f"The estimate covers only {share_covered:.1%} of the landed weight, and an assessment"
            " would take it for all. "
        )
        advice = "Bring the rest in with " + POOL.mention() + " or " + POOL_KEY.mention()
        raise InputError(cause + advice + ", or take it out of the totals.", "output")


def _effective_size(numbers: Floats, covariance: Floats) -> float:
    proportions = shares(numbers)
    slopes = (np.eye(len(numbers)) - proportions[:, None]) / numbers.sum()
    total_variance = np.trace(slopes @ covariance @ slopes.T)
    return random_fish_worth(proportions, total_variance, np.nan)
