"""One design against another, in words: what differs, and what that buys and costs."""

from collections.abc import Mapping, Sequence

import pandas as pd

from agecomp.design.appraisal import Appraisal
from agecomp.design.design import format_weights, without_idle_breaks
from agecomp.design.shortfall import other_method_at_same_cost
from agecomp.wording import counted, listing
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.panel.report import describe
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import Table
from agecomp_widgets.tabs.design.controls.arrangement import reported_fields
from agecomp_widgets.tabs.design.controls.sampling import ALL_WEIGHTS
from agecomp_widgets.tabs.design.pages.sentences import cv_in_words
from agecomp_widgets.tabs.design.state import PINNED_SECTIONS, settings_of

MOST_DIFFERENCES = 3  # That are spelt out in a sentence.
AS_GOOD = 0.02  # Two CVs that differ by less than this share are a tie.


def what_differs(before: Appraisal, after: Appraisal, most: int = MOST_DIFFERENCES) -> str:
    """As in "otoliths aged (n) 500 → 250"."""
    sections: tuple[str, ...] = PINNED_SECTIONS
    if before.scenario.stock.source != after.scenario.stock.source:
        sections = ("stock.source", "design", "error")  # All that describes the stock differs too.
    old_settings, new_settings = (
        settings_of(each.scenario) | {"view.page": "precision"} for each in (before, after)
    )
    # A control may have an effect in only one of the two.
    in_either = {
        each.key: each
        for settings in (old_settings, new_settings)
        for each in reported_fields(settings)
    }
    fields = [each for key, each in in_either.items() if key.startswith(sections)]
    old = _in_words(before, fields, old_settings)
    new = _in_words(after, fields, new_settings)
    changes = [
        f"{label[0].lower()}{label[1:]} {old[label]} → {new[label]}"
        for label in new
        if label in old and old[label] != new[label]
    ]
    if len(changes) > most + 1:
        changes[most:] = [f"{len(changes) - most} other settings"]
    return listing(changes, len(changes)) or "the table of the stock or of the error"


def _in_words(own: Appraisal, fields: Sequence[Field], settings: Settings) -> dict[str, str]:
    described = describe(fields, settings)
    described.pop(ALL_WEIGHTS.label, None)
    described["Weights"] = format_weights(without_idle_breaks(own.design).weights) or "equal"
    return described


def what_it_buys(before: Appraisal, after: Appraisal) -> str:
    return (
        f"worst CV {_change(before.worst_cv, after.worst_cv)}, mean weighted CV"
        f" {_change(before.mwcv, after.mwcv)}"
    )


def _change(before: float, after: float) -> str:
    if max(before, after) <= 1 and abs(after - before) < 0.02:
        return f"{before:.1%} → {after:.1%}"
    return f"{cv_in_words(before)} → {cv_in_words(after)}"


def what_it_costs(before: Appraisal, after: Appraisal) -> str:
    """As in "costs 7,500 (46% less)"."""
    if not before.cost or round(after.cost) == round(before.cost):
        return f"costs {after.cost:,.0f}" + (" (the same)" if before.cost else "")
    change = after.cost / before.cost - 1
    return f"costs {after.cost:,.0f} ({abs(change):.0%} {'more' if change > 0 else 'less'})"


def whether_it_pays(before: Appraisal, after: Appraisal) -> str:
    """Against the same money spent in the first design's way. It is "" if that is the same way."""
    if _assumed(before) != _assumed(after):
        return ""
    is_otherwise_alike = _other_choices(before) == _other_choices(after)
    if is_otherwise_alike and before.design.readers == after.design.readers:
        return ""
    rival = other_method_at_same_cost(after, before.design)
    if rival is None:
        return ""
    rival_cv = float(after.cvs_with(rival)[after.matters].max())
    way = "the first design's way"
    if is_otherwise_alike:
        way = counted(rival.readers, "reader")
    verdict = _verdict(before, after, rival_cv)
    return (
        f"For that cost, {way} could age {rival.aged:,} of {rival.measured:,} fish, for a worst CV"
        f" of {rival_cv:.1%} against {after.worst_cv:.1%}: {verdict}."
    )


def _verdict(before: Appraisal, after: Appraisal, rival_cv: float) -> str:
    if abs(after.worst_cv - rival_cv) < AS_GOOD * rival_cv:
        return "it makes no odds"
    is_better = after.worst_cv < rival_cv
    readers = (before.design.readers, after.design.readers)
    if _other_choices(before) != _other_choices(after):
        return "the change pays" if is_better else "the change does not pay"
    # Only the readers differ, so say it the same way whichever was pinned first.
    more_are_better = is_better == (readers[1] > readers[0])
    return f"{max(readers)} readers " + ("pay" if more_are_better else "do not pay")


def _assumed(own: Appraisal) -> tuple[object, ...]:
    """What no design can choose."""
    design = own.design
    is_clustered = design.effective < design.measured
    return own.stock, own.error, design.likeness, is_clustered, design.reader_correlation


def _other_choices(own: Appraisal) -> tuple[object, ...]:
    """All but the readers and the numbers of fish."""
    design = without_idle_breaks(own.design)
    return design.reread, design.weights, design.second_share


def designs_table(designs: Mapping[str, Appraisal]) -> Table:
    """Each against the first."""
    first = next(iter(designs.values()))
    rows = [
        {
            "design": name,
            "what_differs": "" if own is first else what_differs(first, own, most=12),
            "aged": own.design.aged,
            "measured": own.design.measured,
            "readers": own.design.readers,
            "cost": float(own.cost),
            "worst_cv": own.worst_cv,
            "mwcv": own.mwcv,
        }
        for name, own in designs.items()
    ]
    return Table("The designs side by side", pd.DataFrame(rows), ["worst_cv", "mwcv"])
