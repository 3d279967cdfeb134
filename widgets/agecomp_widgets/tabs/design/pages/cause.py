"""Why a design misses its target, with what would mend it."""

from agecomp import limits
from agecomp.design.appraisal import Appraisal
from agecomp.design.design import format_weights
from agecomp.design.shortfall import (
    MUCH_MORE,
    Shortfall,
    find_shortfall,
    grouping_helps,
    with_equal_weights,
)
from agecomp_widgets.panel.alerts import Alert, Remedy
from agecomp_widgets.tabs.design.pages.sentences import cv_in_words

GROUP_AGES = "fix.group"
MORE_FISH = "fix.more"


def cause_of_shortfall(now: Appraisal) -> list[Alert]:
    found = find_shortfall(now)
    if found is None:
        return []
    more = f"{MUCH_MORE} times the fish"
    if found.cause == "weights":
        text = (
            f"The weights: equal ones would give {cv_in_words(found.if_mended)} at age {found.age}."
        )
    elif found.cause == "too few fish":
        text = (
            f"Too few fish: {more} would give {cv_in_words(found.if_much_more)} at age {found.age}."
        )
    else:
        cause = "Ageing error, and few fish" if found.cause == "both" else "Ageing error"
        text = (
            f"{cause}: exact ages would give {cv_in_words(found.if_mended)} at age {found.age}, and"
            f" {more} {cv_in_words(found.if_much_more)}."
        )
    return [Alert(text, _remedies(now, found), "warning")]


def _remedies(now: Appraisal, found: Shortfall) -> list[Remedy]:
    """The likeliest to help comes first. What would not help is not offered."""
    if found.cause == "weights":
        equal = format_weights(with_equal_weights(now.design).weights)
        changes = {"design.subsampling": "weights", "design.weights": equal}
        return [Remedy("fix.weights", "Make the weights equal", changes)]
    grouping = [Remedy(GROUP_AGES, "Group the old ages")] if grouping_helps(now) else []
    more_fish = Remedy(MORE_FISH, "Age more")
    if found.cause == "too few fish":
        return [more_fish, *grouping]
    remedies = grouping
    readers = now.design.readers
    if readers < limits.MOST_DESIGN_READERS:
        remedies.append(Remedy("fix.reader", "Add a reader", {"design.readers": readers + 1}))
    return [*remedies, more_fish] if found.more_would_do else remedies
