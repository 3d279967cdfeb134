"""The page of the cheapest plan."""

from itertools import compress

from agecomp.ageing_error import in_words
from agecomp.design.appraisal import Appraisal
from agecomp.design.design import Design
from agecomp.design.distributions import sampling_sheet
from agecomp.design.field_rule import FieldRule
from agecomp.design.plan_result import Plan
from agecomp.design.scenario import Scenario
from agecomp.design.search.proving import MOST_SHORTFALL
from agecomp.errors import InputError
from agecomp.notes import info
from agecomp.wording import counted, named
from agecomp_widgets.charts.plot import BLUE, RED, Axis, Look, Plot, Series, age_axis, rule
from agecomp_widgets.panel.view import Table, View
from agecomp_widgets.tabs.design.pages.drawing import (
    THICK_TO_THIN,
    WORST_CV_AXIS,
    apart,
    cost_marker,
    cv_axis,
    length_unit,
    shading,
    target_line,
)
from agecomp_widgets.tabs.design.pages.sentences import cv_in_words, with_estimator

PLAN_LOOK = Look("This plan", BLUE)
CURRENT_LOOK = Look("Current design", RED, "diamond")


def plan_view(now: Appraisal, plan: Plan) -> View:
    design = plan.designs[0]
    plans = plan.table.assign(weights=plan.table["weights"].replace("", "equal"))
    tables = [
        Table(
            "Otoliths to take, by length",
            sampling_sheet(now.stock, design),
            ["share_aged"],
            units={"length": length_unit(now)},
        ),
        Table("The best plan, then the alternatives", plans, ["worst_cv", "mwcv", "reread"]),
    ]
    notes = (*plan.notes, *now.scenario.remarks())
    try:
        rule = field_rule_of(now.scenario, plan)
    except InputError as error:  # The plan itself still stands.
        notes += (info("no-field-rule", "No rule for the deck. " + error.message),)
    else:
        title = "A simple rule for the deck, and the next smaller and larger"
        caption = rule.instruction
        if not design.hauls:
            caption += " The number of hauls is not planned: set yours under A rule for the deck."
        fractions = ["share_of_hauls", "worst_cv", "mwcv"]
        tables.append(Table(title, rule.table, fractions, caption))
        notes += tuple(note for note in rule.notes if note != rule.instruction)
    return View(
        _plan_sentence(now, plan),
        [_frontier_plot(now, plan), _planned_plot(now, design)],
        tables,
        notes=notes,
        source=f"{_prices(now, design)} {_assumptions(now)}",
        question="What is the cheapest way to the target, or the best for the budget?",
        summary=lambda: tables[1],
    )


def field_rule_of(scenario: Scenario, plan: Plan) -> FieldRule:
    return plan.field_rule(plan.designs[0].hauls or scenario.design.hauls)


def _plan_sentence(now: Appraisal, plan: Plan) -> str:
    goal = now.scenario.goal
    best = plan.table.iloc[0]
    measure = _measure(now)
    achieved = f"a CV of {cv_in_words(best['worst_cv'])} at the worst age"
    if measure == "mwcv":
        achieved = f"a mean weighted CV of {cv_in_words(best['mwcv'])}"
    simulated = plan.parameters.get(f"simulated_{measure}")
    if not plan.reached and simulated is not None:
        outcome = "No plan kept to the target when simulated. The last that was tried"
    elif not plan.reached:
        outcome = f"The target is out of reach. The best that can be had is {achieved}"
    elif goal.aim == "budget":
        outcome = f"A budget of {goal.budget:,.0f} buys {achieved}"
    else:
        outcome = f"The cheapest plan that reaches the target costs {best['cost']:,.0f}"
    proof = ""
    if simulated is not None:
        proof = f" Simulated, it gives {cv_in_words(simulated)}."
        looks_worse = round(simulated, 2) > round(best[measure], 2)
        if looks_worse and plan.reached and goal.aim != "budget":
            proof += f" Up to {MOST_SHORTFALL} times the target is accepted."
    elif plan.reached:
        proof = " It has not been simulated yet."
    return (
        f"{outcome}: {_instructions(plan.designs[0])}.{proof} The current design costs"
        f" {now.cost:,.0f} and gives {cv_in_words(getattr(now, measure))}."
    )


def _measure(now: Appraisal) -> str:
    """The name of what the plan is judged by, in its table and in an `Appraisal`."""
    return "mwcv" if now.scenario.goal.aim == "mwcv" else "worst_cv"


def _instructions(design: Design) -> str:
    measure = f"measure {design.measured:,} fish"
    if design.hauls:
        measure += f" from {counted(design.hauls, 'haul')}"
    age = f"age {design.aged:,}"
    if design.weights:
        age += " chosen by length"
    readers = counted(design.readers, "reader")
    if design.readers > 1 and design.reread < 1:
        readers += f" for {design.reread:.0%} of them and one for the rest"
    if design.second_share:
        by_eye = design.aged - design.second_aged
        return f"{measure} and {age}: {by_eye:,} with {readers}, the rest by the second method"
    return f"{measure} and {age}, with {readers}"


def _prices(now: Appraisal, design: Design) -> str:
    costs = now.scenario.costs
    prices = f"An otolith costs {costs.otolith:g}, a reading {costs.read:g}"
    prices += f", a length {costs.length:g}"
    if design.hauls:
        prices += f", a haul {costs.haul:g}"
    if design.second_error is not None:
        prices += f", an age by the second method {costs.second:g}"
    return f"{prices}. Change these under Costs. Length bins are {design.bin_width:g} wide."


def _assumptions(now: Appraisal) -> str:
    """Their controls are out of sight on this page, and they may still be the example's."""
    error = "exact ages" if now.error is None else f"an ageing error ({in_words(now.error)})"
    if now.scenario.goal.aim == "mwcv":
        return f"It assumes {error}."
    ages = named("age", list(compress(now.labels, now.matters)), 12)
    share = now.proportions[now.matters].sum()
    return f"It assumes {error}, and aims at {ages}: {share:.0%} of the catch."


def _frontier_plot(now: Appraisal, plan: Plan) -> Plot:
    best = plan.table.iloc[0]
    frontier = plan.frontier
    # A current design that costs far more than the plan must not squeeze the curve out of sight.
    current_cost = min(now.cost, 20 * best["cost"])
    span = (0, max(frontier["cost"].max(), best["cost"], current_cost) * 1.05)
    measure = _measure(now)
    goal = now.scenario.goal
    is_mwcv = measure == "mwcv"
    series = [
        rule(span, goal.target_mwcv if is_mwcv else goal.target_cv, "Target"),
        Series("line", Look("Best for each cost", BLUE), frontier["cost"], frontier[measure]),
        Series("points", PLAN_LOOK, [best["cost"]], [best[measure]], weight=1.8),
        cost_marker(CURRENT_LOOK, now, measure),
    ]
    caption = (
        "Each age's CV, weighted by its share."
        if is_mwcv
        else "The worst CV among the ages that matter."
    )
    return Plot(
        "frontier",
        "Cost against precision",
        f"{caption} By the formula.",
        Axis("Cost", span),
        Axis("Mean weighted CV", percent=True) if is_mwcv else WORST_CV_AXIS,
        series,
        "tall",
    )


def _planned_plot(now: Appraisal, design: Design) -> Plot:
    ages, axis = age_axis(now.labels)
    planned = now.cvs_with(design)
    series = [
        shading(now),
        target_line(now),
        Series("curve", PLAN_LOOK, apart(ages, 0, 2), planned, weight=THICK_TO_THIN[0]),
        Series("curve", CURRENT_LOOK, apart(ages, 1, 2), now.cvs, weight=THICK_TO_THIN[2]),
    ]
    caption = f"{with_estimator(now.scenario.goal.method)}."
    return Plot(
        "planned",
        "The plan at each age",
        caption,
        axis,
        cv_axis(now, others=[planned[now.matters]]),
        series,
        "tall",
    )
