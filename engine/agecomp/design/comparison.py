"""A scenario's pinned designs beside its current one, all judged by the same goal and costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agecomp.design.appraisal import Appraisal, appraise
from agecomp.design.design import format_weights, without_idle_breaks
from agecomp.design.precision import precision
from agecomp.design.scenario import Scenario, SetupSettings, how_judged
from agecomp.results import Result, methods_of

CURRENT_DESIGN = "Current design"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DesignComparison(Result):
    """Designs side by side: the pinned ones, then the current one unless it is among them.

    Attributes
    ----------
    table : DataFrame
        A row for each design, with the columns design, aged, measured, readers, weights, cost,
        worst_cv and mwcv.
    cvs : DataFrame
        Ages × designs: each CV, with the estimator that the goal judges by.
    appraisals : mapping of str to Appraisal
        Each design in full, by name.
    """

    cvs: pd.DataFrame
    appraisals: Mapping[str, Appraisal]


def compare_pins(now: Appraisal) -> DesignComparison:
    """The cost and the precision of each pinned design, and of the current one."""
    appraisals = {pin.name: appraise(pinned(now.scenario, pin)) for pin in now.scenario.pins}
    if not any(is_same_setup(now, other) for other in appraisals.values()):
        appraisals[_name_for_current(appraisals)] = now
    cvs = [pd.Series(own.cvs, own.labels, name=name) for name, own in appraisals.items()]
    return DesignComparison(
        table=pd.DataFrame([_comparison_row(name, own) for name, own in appraisals.items()]),
        notes=now.precision.notes,
        methods_text=methods_of(*map(_as_judged, appraisals.values())),
        cvs=pd.concat(cvs, axis=1, sort=False).rename_axis("age"),
        appraisals=appraisals,
    )


def _as_judged(own: Appraisal) -> Result:
    """With the one estimator that a comparison shows."""
    scenario = own.scenario
    how: dict[str, Any] = how_judged(scenario) | {"as_published": scenario.view.as_published}
    return precision(own.stock, own.design, own.error, methods=[scenario.goal.method], **how)


def pinned(scenario: Scenario, pin: SetupSettings) -> Scenario:
    """The pin's stock, design and error, with the scenario's goal and costs."""
    # What the goal says of particular ages may make no sense for another stock.
    dropped: dict[str, object] = {}
    if pin.stock.base().ages != scenario.stock.base().ages:
        dropped |= {"plus_group": None, "age_groups": ""}
    if pin.stock != scenario.stock:
        dropped["targets"] = ""
    sections = {
        "stock": pin.stock,
        "design": pin.design,
        "error": pin.error,
        "goal": scenario.goal.model_copy(update=dropped),
        "view": scenario.view.model_copy(update={"as_published": False}),
    }
    return scenario.model_copy(update=sections)


def is_same_setup(one: Appraisal, other: Appraisal) -> bool:
    if one.scenario.stock.year_class_sd != other.scenario.stock.year_class_sd:
        return False
    is_same_design = without_idle_breaks(one.design) == without_idle_breaks(other.design)
    return is_same_design and one.stock == other.stock and one.error == other.error


def _name_for_current(pins: Mapping[str, Appraisal]) -> str:
    """The Design tab keeps the usual name free, but a file may have given it to a pin."""
    name = CURRENT_DESIGN
    while name in pins:
        name += " (unpinned)"
    return name


def _comparison_row(name: str, own: Appraisal) -> dict[str, object]:
    design = own.design
    return {
        "design": name,
        "aged": design.aged,
        "measured": design.measured,
        "readers": design.readers,
        "weights": format_weights(without_idle_breaks(design).weights) or "equal",
        "cost": own.cost,
        "worst_cv": own.worst_cv,
        "mwcv": own.mwcv,
    }
