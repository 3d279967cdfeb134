"""The page that compares pinned designs."""

from agecomp.design.appraisal import Appraisal
from agecomp.design.comparison import DesignComparison
from agecomp_widgets.charts.plot import DARK, Axis, Look, Plot, Series, age_axis, nth_look, rule
from agecomp_widgets.panel.alerts import Alert
from agecomp_widgets.panel.view import Table, View
from agecomp_widgets.tabs.design.pages.contrast import (
    designs_table,
    what_differs,
    what_it_buys,
    what_it_costs,
    whether_it_pays,
)
from agecomp_widgets.tabs.design.pages.drawing import (
    THICK_TO_THIN,
    WORST_CV_AXIS,
    apart,
    cost_marker,
    cv_axis,
    shading,
    target_line,
)
from agecomp_widgets.tabs.design.pages.sentences import (
    target_sentence,
    with_estimator,
)


def compare_view(now: Appraisal, comparison: DesignComparison) -> View:
    designs = _by_look(now, comparison)
    cvs = comparison.cvs.add_prefix("CV, ")
    tables = [
        designs_table(comparison.appraisals),
        Table("CV at each age", cvs.reset_index(), list(cvs.columns)),
    ]
    plots = [_pins_plot(now, designs), _pin_costs_plot(now, designs)]
    return View(
        _compare_sentence(now, comparison),
        plots,
        tables,
        [*comparison.notes, *now.scenario.remarks()],
        remarks=_verdicts(comparison),
        question="How do these sampling designs differ, in precision and in cost?",
    )


def _by_look(now: Appraisal, comparison: DesignComparison) -> dict[Look, Appraisal]:
    designs = {}
    for place, (name, own) in enumerate(comparison.appraisals.items()):
        look = Look(name, DARK, "star") if own is now else nth_look(name, place)
        designs[look] = own
    return designs


def _compare_sentence(now: Appraisal, comparison: DesignComparison) -> str:
    (first_name, first), *others = comparison.appraisals.items()
    if not others:
        advice = "Change it" if now.scenario.pins else "Pin this design, change it"
        return f"{advice}, and see the two together. {target_sentence(now)}"
    name, last = others[-1]
    return _contrast(first_name, first, name, last)


def _contrast(first_name: str, first: Appraisal, name: str, own: Appraisal) -> str:
    difference = what_differs(first, own)
    return (
        f"{difference[0].upper()}{difference[1:]}: {what_it_buys(first, own)}. Against"
        f" “{first_name}”, “{name}” {what_it_costs(first, own)}."
    )


def _verdicts(comparison: DesignComparison) -> list[Alert]:
    """On the last design, which the sentence is about, and then on any between."""
    (first_name, first), *others = comparison.appraisals.items()
    lines = [whether_it_pays(first, own) for _, own in others[-1:]]
    lines += [
        f"{_contrast(first_name, first, name, own)} {whether_it_pays(first, own)}"
        for name, own in others[:-1]
    ]
    return [Alert(line.strip(), kind="remark") for line in lines if line]


def _pins_plot(now: Appraisal, designs: dict[Look, Appraisal]) -> Plot:
    every_age = [label for own in (now, *designs.values()) for label in own.labels]
    series = [shading(now, every_age), target_line(now, every_age)]
    for place, (look, own) in enumerate(designs.items()):
        ages, _ = age_axis(own.labels, among=every_age)
        series.append(
            Series(
                "curve",
                look,
                apart(ages, place, len(designs)),
                own.cvs,
                weight=THICK_TO_THIN[place],
            )
        )
    _, axis = age_axis(now.labels, among=every_age)
    return Plot(
        "pins",
        "Precision of each design",
        f"{with_estimator(now.scenario.goal.method)}.",
        axis,
        cv_axis(*designs.values()),
        series,
        "tall",
    )


def _pin_costs_plot(now: Appraisal, designs: dict[Look, Appraisal]) -> Plot:
    dearest = max(own.cost for own in designs.values())
    span = (0, dearest * 1.15 + 1)
    markers = [cost_marker(look, own) for look, own in designs.items()]
    return Plot(
        "pin-costs",
        "Cost against precision",
        "The worst CV among the ages that matter.",
        Axis("Cost", span),
        WORST_CV_AXIS,
        [rule(span, now.scenario.goal.target_cv, "Target"), *markers],
        "tall",
    )
