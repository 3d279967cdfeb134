"""Scaling effective sizes for process error, once it is told apart from systematic lack of fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from agecomp.arrays import Floats
from agecomp.citations import CANDY, Passage
from agecomp.errors import InputError, check_choice
from agecomp.notes import Note, info, serious, warning
from agecomp.sample_size.lack_of_fit import Compositions, LackOfFit, lack_of_fit
from agecomp.sample_size.options import BY_YEAR
from agecomp.sample_size.result import EffectiveSize, ProcessError
from agecomp.wording import listing

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class ChosenRegression:
    """The regression whose dispersion scales the sizes, and why it is that one."""

    fit: LackOfFit
    has_trend: bool
    parameters: dict[str, float]
    note: Note


def scale_for_process_error(sizes: EffectiveSize, method: str, class_factor: bool) -> ProcessError:
    """Divide one method's sizes by the dispersion of the years about their predictions."""
    check_choice(method, list(sizes.table["method"].unique()), "The method", "method")
    table = sizes.table[sizes.table["method"] == method].reset_index(drop=True)
    has_size = table["ess"].notna().to_numpy()
    if sizes.by is None or sizes.predicted is None or has_size.sum() < 2:
        cause = "Process error needs an effective size for two or more years ("
        raise InputError(cause + BY_YEAR.mention() + ").", "by")
    has_fish = sizes.observed[has_size].any(axis=0).to_numpy()
    observed = sizes.observed.loc[has_size, has_fish]
    predicted = sizes.predicted.loc[has_size, has_fish]
    _refuse_unpredicted_fish(observed, predicted)

    data = Compositions(
        observed=observed.to_numpy(),
        predicted=predicted.to_numpy(),
        sizes=table["ess"][has_size].to_numpy(),
        years=_year_numbers(observed.index),
        classes=observed.columns.to_numpy(float),
        class_factor=class_factor,
    )
    chosen = _choose_regression(data)
    scale = max(chosen.fit.dispersion, 1.0)
    return ProcessError(
        table=table.drop(columns=["lower", "upper"]).assign(adjusted_ess=table["ess"] / scale),
        notes=_notes(chosen),
        parameters={**chosen.parameters, "scale": scale},
        converged=None if chosen.fit.converged else False,
        methods_text=(*sizes.methods_text, _passage(chosen, method, class_factor)),
        cells=_cells(observed, predicted, chosen.fit),
    )


def _refuse_unpredicted_fish(observed: pd.DataFrame, predicted: pd.DataFrame) -> None:
    unpredicted = ((observed > 0) & (predicted == 0)).any(axis=0)
    if unpredicted.any():
        classes = listing(observed.columns[unpredicted])
        raise InputError(f"Fish were seen where none is predicted: class {classes}.", "predictions")


def _year_numbers(names: pd.Index) -> Floats:
    """Groups that are not numbers are taken as evenly spaced."""
    years = pd.to_numeric(pd.Series(names), errors="coerce").to_numpy(float)
    if np.isnan(years).any():
        return np.arange(len(years), dtype=float)
    return years


def _choose_regression(data: Compositions) -> ChosenRegression:
    """As Candy advises, fit the trend only if the minimal model leaves significant scatter."""
    minimal = lack_of_fit(data, with_trend=False)
    if minimal.degrees_of_freedom < 1:
        raise InputError("Process error needs two or more classes.", "bin_width")
    p_value = float(chdtrc(minimal.degrees_of_freedom, minimal.deviance))
    parameters = {"minimal_dispersion": minimal.dispersion, "minimal_p": p_value}
    if p_value >= SIGNIFICANCE:
        text = "The years scatter no more than their hauls explain, so no trend was fitted."
        note = info("no-trend-needed", text)
        return ChosenRegression(minimal, has_trend=False, parameters=parameters, note=note)

    full = lack_of_fit(data, with_trend=True)
    if full.degrees_of_freedom < 1:
        note = warning("too-few-for-trend", "There are too few years and classes to fit a trend.")
        return ChosenRegression(minimal, has_trend=False, parameters=parameters, note=note)

    parameters["full_dispersion"] = full.dispersion
    text = (
        f"A smooth trend takes the dispersion from {minimal.dispersion:.2f} to"
        f" {full.dispersion:.2f}."
    )
    note = info("trend-fitted", text)
    # Both dispersions are reported, so both fits must be sound.
    full = replace(full, converged=minimal.converged and full.converged)
    return ChosenRegression(full, has_trend=True, parameters=parameters, note=note)


def _notes(chosen: ChosenRegression) -> tuple[Note, ...]:
    notes = [chosen.note]
    if chosen.fit.dispersion > 1:
        text = f"The sizes were divided by the dispersion, {chosen.fit.dispersion:.2f}."
        notes.append(info("sizes-scaled", text))
    else:
        notes.append(info("sizes-stand", "The dispersion is not above 1, so the sizes stand."))
    if not chosen.fit.converged:
        text = "The regression on year and class did not converge: its dispersion may be too high."
        notes.append(serious("not-converged", text))
    return tuple(notes)


def _passage(chosen: ChosenRegression, method: str, class_factor: bool) -> Passage:
    text = "Process error was estimated by a Poisson regression on year"
    text += " and class" if class_factor else ", with no factor for class"
    if chosen.has_trend:
        text += ", with a smooth trend for systematic lack of fit"
    text += f" (Candy 2008). Its dispersion was {chosen.fit.dispersion:.2f}"
    if chosen.fit.dispersion > 1:
        text += f", by which the {method} sizes were divided."
    else:
        text += f", so the {method} sizes were not scaled."
    return Passage(text, (CANDY,))


def _cells(observed: pd.DataFrame, predicted: pd.DataFrame, fit: LackOfFit) -> pd.DataFrame:
    columns = {
        "observed": observed.to_numpy().ravel(),
        "predicted": predicted.to_numpy().ravel(),
        "trend": fit.trend.ravel(),
        "residual": fit.residuals.ravel(),
    }
    years_and_classes = pd.MultiIndex.from_product([observed.index, observed.columns])
    return pd.DataFrame(columns, years_and_classes).reset_index()
