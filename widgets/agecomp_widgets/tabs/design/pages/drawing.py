"""What the charts of several pages share."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from agecomp.ages import Label
from agecomp.arrays import Floats
from agecomp.design.appraisal import Appraisal
from agecomp.design.presets import STOCKS
from agecomp_widgets.charts.plot import DARK, PALE_BLUE, Axis, Look, Series, age_axis

WORST_CV_AXIS = Axis("Worst CV", percent=True)
TOPS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)  # Of the axis of CVs.
HEADROOM = 1.15
# Each curve is thinner than those beneath it, so that none can hide another.
THICK_TO_THIN = (1.5, 1.05, 0.8, 0.6, 0.4)


def cv_axis(*designs: Appraisal, others: Sequence[Floats] = ()) -> Axis:
    """It fits the targets, and the curves at the ages that matter.

    `others` are further CVs at those ages. Like the rarer ages, they may stretch it only by half.
    """
    needed = max(max(own.worst_cv, own.targets[own.matters].max()) for own in designs)
    wanted = np.concatenate([*(own.cvs for own in designs), *others])
    reach = HEADROOM * min(max(np.nan_to_num(wanted).max(), needed), 1.5 * needed)
    top = next((top for top in TOPS if top >= reach), TOPS[-1])
    return Axis("CV of the proportion", (0, top), percent=True)


def apart(ages: Floats, place: int, curves: int) -> Floats:
    """Each curve's markers a little to one side, where they would otherwise coincide."""
    return ages + 0.08 * (place - (curves - 1) / 2)


def target_line(now: Appraisal, among: Sequence[Label] = ()) -> Series:
    """A step for each age, as ages may have targets of their own."""
    ages, _ = age_axis(now.labels, among=among)
    targets = np.where(now.matters, now.targets, now.scenario.goal.target_cv)
    ends = np.column_stack([ages - 0.5, ages + 0.5]).ravel()
    levels = np.repeat(targets, 2)
    tips = [f"Target {level:.0%}" for level in levels]
    return Series("line", Look("Target", DARK), ends, levels, dash="dashed", weight=0.7, tips=tips)


def shading(now: Appraisal, among: Sequence[Label] = ()) -> Series:
    """A band behind the ages that have a target."""
    every_age, _ = age_axis(now.labels, among=among)
    ages = every_age[now.matters]
    shares = now.proportions[now.matters]
    labels = compress(now.labels, now.matters)
    tips = [
        f"Age {age} is {share:.1%} of the catch" for age, share in zip(labels, shares, strict=True)
    ]
    look = Look("Ages that matter", PALE_BLUE)
    return Series("bars", look, ages, np.ones(len(ages)), width=1.0, tips=tips)


def cost_marker(look: Look, own: Appraisal, measure: str = "worst_cv") -> Series:
    """A design on a chart of cost against precision. A useless one must not stretch the axis."""
    return Series("points", look, [own.cost], [min(getattr(own, measure), 1)], weight=1.8)


def length_unit(now: Appraisal) -> str:
    """Only a preset's is known."""
    return "cm" if now.scenario.stock.source in STOCKS else "stock's unit"
