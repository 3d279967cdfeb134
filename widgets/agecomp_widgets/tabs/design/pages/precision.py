"""The first page: what the current design gives."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from agecomp.arrays import Floats
from agecomp.design.appraisal import Appraisal
from agecomp.design.comparison import CURRENT_DESIGN, compare_pins
from agecomp.design.information import FORMULAS, KEY_FORMULA, PAPER_METHODS, STABILISED_FORMULA
from agecomp.design.options import AGED, MEASURED
from agecomp.design.outlook import AgeOutlook, age_outlook
from agecomp.design.size_curves import SizeCurve, curve_over_aged, curve_over_measured
from agecomp.results import methods_of
from agecomp.wording import counted
from agecomp_widgets.charts.plot import (
    GHOST,
    LOOKS,
    Axis,
    Look,
    Plot,
    Series,
    age_axis,
    look_of,
    rule,
)
from agecomp_widgets.panel.alerts import Alert
from agecomp_widgets.panel.view import Table, View
from agecomp_widgets.tabs.design.controls.sampling import AGED_RANGE, MEASURED_RANGE
from agecomp_widgets.tabs.design.estimators import METHOD_LOOKS
from agecomp_widgets.tabs.design.pages.cause import cause_of_shortfall
from agecomp_widgets.tabs.design.pages.contrast import (
    designs_table,
    what_differs,
    what_it_buys,
    what_it_costs,
)
from agecomp_widgets.tabs.design.pages.drawing import (
    THICK_TO_THIN,
    apart,
    cv_axis,
    shading,
    target_line,
)
from agecomp_widgets.tabs.design.pages.lengths import growth_plot, subsampling_plot
from agecomp_widgets.tabs.design.pages.sentences import (
    cv_in_words,
    overall_sentence,
    target_sentence,
)

RIVALS_OF_THE_KEY = [method for method in PAPER_METHODS if method != KEY_FORMULA.name]
BEFORE = "Before the last change"


def precision_view(now: Appraisal, ghost: Appraisal | None = None) -> View:
    """`ghost` is the design as it was before the last change."""
    ages = age_outlook(now)
    followed_age = now.scenario.view.age
    over_aged = curve_over_aged(now, followed_age, *AGED_RANGE)
    over_measured = curve_over_measured(now, followed_age, *MEASURED_RANGE)
    plots = [
        _cv_plot(now, ghost),
        growth_plot(now),
        subsampling_plot(now),
        _efficiency_plot(now),
        _distribution_plot(ages),
        _size_plot(now, over_aged, "by-aged", "n", AGED.label, AGED_RANGE),
        _size_plot(now, over_measured, "by-measured", "N", MEASURED.label, MEASURED_RANGE),
    ]
    failures = [note for note in ages.distributions.notes if note.severity == "serious"]
    return View(
        f"{target_sentence(now)} {overall_sentence(now)}",
        plots,
        [_precision_table(now, ages)],
        notes=[*failures, *now.precision.notes, *now.scenario.remarks()],
        methods_text=methods_of(now.precision, ages.distributions),
        remarks=[*cause_of_shortfall(now), *_last_change(now, ghost)],
        question=_question(now),
        summary=partial(_summary, now, ghost),
    )


def _question(now: Appraisal) -> str:
    design = now.design
    return (
        f"How precise is the age composition if {design.aged:,} of {design.measured:,} measured"
        f" fish are aged, by {counted(design.readers, 'reader')}?"
    )


def _last_change(now: Appraisal, ghost: Appraisal | None) -> list[Alert]:
    if ghost is None:
        return []
    change = what_differs(ghost, now, most=2)
    text = f"With {change}: {what_it_buys(ghost, now)}. It {what_it_costs(ghost, now)}."
    return [Alert(text, kind="remark")]


def _summary(now: Appraisal, ghost: Appraisal | None) -> Table:
    """The designs that the room has looked at, or if there is only one, the estimators."""
    if now.scenario.pins:
        return designs_table(compare_pins(now).appraisals)
    if ghost is not None:
        return designs_table({BEFORE: ghost, CURRENT_DESIGN: now})
    rows = []
    for method in _judged_first(now):
        cvs = now.column("cv", method)
        on_target = int((cvs <= now.targets)[now.matters].sum())
        rows.append(
            {
                "estimator": METHOD_LOOKS[method].name,
                "ages_on_target": f"{on_target} of {now.matters.sum()}",
                "worst_cv": float(cvs[now.matters].max()),
                "mwcv": now.precision.parameters[f"mwcv[{method}]"],
            }
        )
    return Table("The estimators side by side", pd.DataFrame(rows), ["worst_cv", "mwcv"])


def _judged_first(now: Appraisal) -> list[str]:
    """Then any other of real error."""
    judged = now.scenario.goal.method
    return sorted(now.methods, key=lambda method: (method != judged, method in PAPER_METHODS))


def _cv_plot(now: Appraisal, ghost: Appraisal | None) -> Plot:
    ages, axis = age_axis(now.labels)
    methods = _judged_first(now)
    others = [now.column("cv", method)[now.matters] for method in methods]
    cv = cv_axis(now, *([] if ghost is None else [ghost]), others=others)
    curves = []
    for place, method in enumerate(methods):
        beside = apart(ages, place, len(methods))
        curves += _marked_curve(now, method, "cv", beside, THICK_TO_THIN[place])
    # This and the markers at the top stay when empty, so that the chart is not rebuilt.
    before = Series("line", Look("", GHOST), [], [], weight=2.2)
    if ghost is not None:
        before = replace(
            before, look=Look(BEFORE, GHOST), x=apart(ages, 0, len(methods)), y=ghost.cvs
        )
    return Plot(
        "cv",
        "Precision at each age",
        "Lower is better. Dashed: the large-sample formula is in doubt.",
        axis,
        cv,
        [shading(now), before, target_line(now), *curves, _off_the_chart(now, cv)],
        "tall",
    )


def _marked_curve(
    now: Appraisal, method: str, column: str, ages: Floats, weight: float
) -> list[Series]:
    """Solid with markers where the formula can be trusted, and dashed elsewhere."""
    look = METHOD_LOOKS[method]
    values = now.column(column, method)
    if FORMULAS[method].is_real_error:
        return [Series("curve", look, ages, values, weight=weight)]
    doubtful = now.precision.doubtful[method]
    if column == "are":  # It is a ratio to the key's.
        doubtful = doubtful | now.precision.doubtful[KEY_FORMULA.name]
    return [
        Series("line", Look("", look.color), ages, values, dash="dashed", weight=0.7 * weight),
        Series("curve", look, ages, np.where(doubtful, np.nan, values), weight=weight),
    ]


def _off_the_chart(now: Appraisal, cv: Axis) -> Series:
    ages, axis = age_axis(now.labels)
    assert cv.span is not None
    top = cv.span[1]
    is_beyond = now.cvs > top
    name = "Off the chart" if is_beyond.any() else ""
    look = Look(name, METHOD_LOOKS[now.scenario.goal.method].color, "triangle")
    beyond = zip(ages[is_beyond], now.cvs[is_beyond], strict=True)
    tips = [f"Age {axis.text(age)}: {cv_in_words(value)}" for age, value in beyond]
    return Series(
        "points", look, ages[is_beyond], np.full(len(tips), 0.98 * top), weight=0.8, tips=tips
    )


def _efficiency_plot(now: Appraisal) -> Plot:
    ages, axis = age_axis(now.labels)
    curves = []
    for method, weight in zip(RIVALS_OF_THE_KEY, (1.0, 0.6), strict=True):
        curves += _marked_curve(now, method, "are", ages, weight)
    return Plot(
        "are",
        "Key's efficiency (ARE)",
        "",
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
        caption = f"A simulated year, strong at age {strong_age}, with 95% intervals."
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
        "Markers show the current design.",
        Axis(label, span, log=True),
        Axis("CV", (0, 0.6), percent=True),
        series,
        how_to="Chart options sets the age.",
    )


def _precision_table(now: Appraisal, outlook: AgeOutlook) -> Table:
    names = {method: METHOD_LOOKS[method].name.lower() for method in now.methods}
    fractions = {"proportion": now.proportions}
    for method in _judged_first(now):
        fractions[f"CV, {names[method]}"] = now.column("cv", method)
    if outlook.uncorrected_bias is not None:
        fractions["Bias if uncorrected"] = outlook.uncorrected_bias
    numbers = {}
    for method in PAPER_METHODS:
        numbers[f"Equivalent n, {names[method]}"] = now.column("n_equivalent", method).round()
    for method in RIVALS_OF_THE_KEY:
        numbers[f"ARE, {names[method]}"] = now.column("are", method).round(2)
    frame = pd.DataFrame({"age": now.labels, **fractions, **numbers})
    units = {name: "fish" for name in numbers if name.startswith("Equivalent")}
    caption = "Equivalent n is the random fish, all aged exactly, that would be as precise."
    return Table("Precision at each age", frame, list(fractions), caption, units)
