"""Why a design misses its target, with what would mend it."""

from agecomp import limits
from agecomp.design.appraisal import Appraisal
from agecomp.design.shortfall import MUCH_MORE, Shortfall, find_shortfall
from agecomp_widgets.panel.alerts import Alert, Remedy
from agecomp_widgets.tabs.design.pages.sentences import cv_in_words

GROUP_AGES = "fix.group"
MORE_FISH = "fix.more"


def cause_of_shortfall(now: Appraisal) -> list[Alert]:
    found = find_shortfall(now)
    if found is None:
        return []
    more = f"{MUCH_MORE} times the fish"
    if found.cause == "too few fish":
        text = (
            f"Too few fish: {more} would give {cv_in_words(found.if_much_more)} at age {found.age}."
        )
    else:
        cause = "Ageing error, and few fish" if found.cause == "both" else "Ageing error"
        text = (
            f"{cause}: exact ages would give {cv_in_words(found.if_exact)} at age {found.age}, and"
            f" {more} {cv_in_words(found.if_much_more)}."
        )
    return [Alert(text, _remedies(now, found), "warning")]


def _remedies(now: Appraisal, found: Shortfall) -> list[Remedy]:
    """The likeliest to help comes first. More fish are not offered where they would not."""
    grouping = []
    if not now.scenario.goal.age_groups.strip():
        grouping.append(Remedy(GROUP_AGES, "Group the old ages"))
    more_fish = Remedy(MORE_FISH, "Age more")
    if found.cause == "too few fish":
        return [more_fish, *grouping]
    remedies = grouping
    readers = now.design.readers
    if readers < limits.MOST_DESIGN_READERS:
        remedies.append(Remedy("fix.reader", "Add a reader", {"design.readers": readers + 1}))
    return [*remedies, more_fish] if found.more_would_do else remedies
