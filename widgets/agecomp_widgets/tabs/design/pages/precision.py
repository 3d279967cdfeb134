"""The first page: what the current design gives."""

import numpy as np
import pandas as pd

from agecomp.design.appraisal import Appraisal
from agecomp.design.information import FORMULAS, KEY_FORMULA, PAPER_METHODS, STABILISED_FORMULA
from agecomp.design.options import AGED, MEASURED
from agecomp.design.outlook import AgeOutlook, age_outlook, length_outlook
from agecomp.design.presets import STOCKS
from agecomp.design.size_curves import SizeCurve, curve_over_aged, curve_over_measured
from agecomp.results import methods_of
from agecomp_widgets.charts.plot import (
    DARK,
    GREY,
    LOOKS,
    RED,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    look_of,
    rule,
)
from agecomp_widgets.panel.view import Table, View
from agecomp_widgets.tabs.design.controls.sampling import AGED_RANGE, MEASURED_RANGE
from agecomp_widgets.tabs.design.estimators import METHOD_LOOKS
from agecomp_widgets.tabs.design.pages.drawing import CV_AXIS, shading, target_line
from agecomp_widgets.tabs.design.pages.sentences import overall_sentence, target_sentence

RIVALS_OF_THE_KEY = [method for method in PAPER_METHODS if method != KEY_FORMULA.name]
AGES_DRAWN_BY_LENGTH = 25  # A long-lived stock shows every second or third age.


def precision_view(now: Appraisal) -> View:
    ages = age_outlook(now)
    followed_age = now.scenario.view.age
    over_aged = curve_over_aged(now, followed_age, *AGED_RANGE)
    over_measured = curve_over_measured(now, followed_age, *MEASURED_RANGE)
    plots = [
        _cv_plot(now),
        _efficiency_plot(now),
        _distribution_plot(ages),
        _size_plot(now, over_aged, "by-aged", "n", AGED.label, AGED_RANGE),
        _size_plot(now, over_measured, "by-measured", "N", MEASURED.label, MEASURED_RANGE),
        _length_plot(now),
    ]
    source = ""
    if now.scenario.error.model == "matrix":
        source = "Ageing error is from a matrix: see the Ageing error controls."
    if now.error is not None and any(
        note.code == "age-groups-help" for note in now.precision.notes
    ):
        source += ' Single ages are hard to tell apart here. Try "Group the ages".'
    failures = [note for note in ages.distributions.notes if note.severity == "serious"]
    return View(
        f"{target_sentence(now)} {overall_sentence(now)}",
        plots,
        [_precision_table(now, ages)],
        notes=[*failures, *now.precision.notes, *now.scenario.remarks()],
        source=source.strip(),
        methods_text=methods_of(now.precision, ages.distributions),
    )


def _cv_plot(now: Appraisal) -> Plot:
    _, axis = age_axis(now.labels)
    judged = now.scenario.goal.method
    has_real_error = len(now.methods) > len(PAPER_METHODS)
    curves = []
    # The last curve is drawn on top.
    for method in [*(method for method in now.methods if method != judged), judged]:
        is_background = has_real_error and method in PAPER_METHODS and method != judged
        curves += _marked_curve(now, method, "cv", weight=0.6 if is_background else 1.0)
    if has_real_error:
        caption = "Stabilised and as read: real error, bias included. The rest are large-sample CVs"
    else:
        caption = "Lower is better; over 100% is no use. These are large-sample CVs"
    return Plot(
        "cv",
        "Precision at each age",
        f"{caption}, dashed where that cannot be assumed.",
        axis,
        CV_AXIS,
        [shading(now), target_line(now), *curves, _off_the_chart(now)],
        "tall",
    )


def _marked_curve(now: Appraisal, method: str, column: str, weight: float = 1.0) -> list[Series]:
    """Solid with markers where the formula can be trusted, and dashed elsewhere."""
    ages, _ = age_axis(now.labels)
    look = METHOD_LOOKS[method]
    values = now.column(column, method)
    if FORMULAS[method].is_real_error:
        return [Series("curve", look, ages, values, weight=weight)]
    doubtful = now.precision.doubtful[method]
    if column == "are":  # It is a ratio to the key's.
        doubtful = doubtful | now.precision.doubtful[KEY_FORMULA.name]
    return [
        Series("line", Look("", look.color), ages, values, dash="dashed", weight=0.6 * weight),
        Series("curve", look, ages, np.where(doubtful, np.nan, values), weight=weight),
    ]


def _off_the_chart(now: Appraisal) -> Series:
    """Markers at the top edge. The series stays when empty, so that the chart is not rebuilt."""
    ages, axis = age_axis(now.labels)
    beyond = ages[now.cvs > 1]
    name = "Over 100%: too few fish" if len(beyond) else ""
    look = Look(name, METHOD_LOOKS[now.scenario.goal.method].color, "triangle")
    tips = [f"Age {axis.text(age)}: over 100%" for age in beyond]
    return Series("points", look, beyond, np.full(len(beyond), 0.98), weight=0.8, tips=tips)


def _efficiency_plot(now: Appraisal) -> Plot:
    _, axis = age_axis(now.labels)
    curves = [curve for method in RIVALS_OF_THE_KEY for curve in _marked_curve(now, method, "are")]
    return Plot(
        "are",
        "Efficiency of the key (ARE)",
        "At 0.5, the key needs twice the sample for the same CV.",
        axis,
        Axis("Key ÷ other", (0, 1.08)),
        [rule(axis.span, 1), *curves],
    )


def _distribution_plot(outlook: AgeOutlook) -> Plot:
    table = outlook.distributions.table
    ages, axis = age_axis(table["age"].tolist())
    strong_age = outlook.distributions.parameters.get("strong_age")
    correction = KEY_FORMULA if strong_age is None else STABILISED_FORMULA
    corrected = Series(
        "points",
        look_of(correction.name, LOOKS["corrected"].name),
        ages,
        table["corrected"],
        outlook.lower,
        outlook.upper,
        weight=0.85,
    )
    series = [
        Series("bars", LOOKS["true"], ages, table["true"]),
        Series("curve", LOOKS["as_read"], ages, table["as_read"], weight=0.85),
        corrected,
    ]
    if strong_age is not None:
        caption = f"A simulated year, strong at age {strong_age}. Stabilised, with 95% intervals."
    elif outlook.seed is None:
        caption = "As expected, with ± 1 standard error of the key."
    else:
        caption = f"Simulated sample {outlook.seed}, by the key."
    # The top depends on the stock alone, so that the axis holds still while the design changes.
    top = np.ceil(table["true"].max() * 1.25 / 0.05) * 0.05
    shares = Axis("Share of catch", (0, top), percent=True)
    return Plot("distribution", "Age distribution", caption, axis, shares, series)


def _size_plot(
    now: Appraisal, curve: SizeCurve, key: str, symbol: str, label: str, usual: tuple[int, int]
) -> Plot:
    """The axis has the `usual` range of the slider, unless a size beyond it was typed."""
    fewest, most = usual
    span = (min(fewest, curve.current), max(most, curve.current))
    series = [rule(span, now.scenario.goal.target_cv, "Target")]
    for method, cvs in curve.cvs.items():
        look = METHOD_LOOKS[method]
        series.append(Series("line", Look("", look.color), curve.sizes, cvs))
        series.append(Series("points", look, [curve.current], cvs[curve.sizes == curve.current]))
    return Plot(
        key,
        f"CV at age {curve.age} against {symbol}",
        "Markers show the current design. Chart options sets the age.",
        Axis(label, span, log=True),
        Axis("CV", (0, 0.6), percent=True),
        series,
    )


def _length_plot(now: Appraisal) -> Plot:
    outlook = length_outlook(now)
    lengths = outlook.lengths
    # Rounding keeps small what is sent to the page at each move of a slider.
    whole_catch = outlook.whole_catch.round(3)
    share_aged = outlook.share_aged.round(4)
    series = [
        _each_age_line(lengths, outlook.by_age.round(3)),
        Series("line", Look("Whole catch", DARK), lengths, whole_catch, weight=0.8),
        Series(
            "line", Look("Share of fish that are aged", RED), lengths, share_aged, dash="dashed"
        ),
    ]
    # Only a preset's unit is known.
    label = "Length (cm)" if now.scenario.stock.source in STOCKS else "Length"
    return Plot(
        "lengths",
        "Length at age, and where otoliths are taken",
        "Where ages overlap, length says little and otoliths matter most.",
        Axis(label, from_zero=False),
        Axis("Of the peak, or share aged", (0, 1.05), percent=True),
        series,
        "wide",
    )


def _each_age_line(lengths: np.ndarray, by_age: np.ndarray) -> Series:
    """One line for all the curves of `by_age` (lengths × ages), broken by NaN after each."""
    every = max(by_age.shape[1] // AGES_DRAWN_BY_LENGTH, 1)
    curves = by_age.T[::every]
    breaks = np.full(len(curves), np.nan)
    across = np.tile(np.append(lengths, np.nan), len(curves))
    heights = np.column_stack([curves, breaks]).ravel()
    return Series("line", Look("Each age", GREY), across, heights, weight=0.8)


def _precision_table(now: Appraisal, outlook: AgeOutlook) -> Table:
    names = {method: METHOD_LOOKS[method].name.lower() for method in now.methods}
    fractions = {"proportion": now.proportions}
    for method in sorted(now.methods, key=lambda method: method != now.scenario.goal.method):
        fractions[f"CV, {names[method]}"] = now.column("cv", method)
    if outlook.uncorrected_bias is not None:
        fractions["Bias if uncorrected"] = outlook.uncorrected_bias
    numbers = {}
    for method in PAPER_METHODS:
        numbers[f"Equivalent n, {names[method]}"] = now.column("n_equivalent", method).round()
    for method in RIVALS_OF_THE_KEY:
        numbers[f"ARE, {names[method]}"] = now.column("are", method).round(2)
    frame = pd.DataFrame({"age": now.labels, **fractions, **numbers})
    return Table("Precision at each age", frame, percent=list(fractions))
