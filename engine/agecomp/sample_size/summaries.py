"""One group's part of an `EffectiveSize`, as the dashboard shows it."""

from typing import Any, NamedTuple

from agecomp.arrays import Floats, shares
from agecomp.clustering import implied_likeness
from agecomp.sample_size.methods import PENNINGTON, PROFILE
from agecomp.sample_size.result import EffectiveSize


class GroupSummary(NamedTuple):
    """One group's hauls, and their worth by the profile method."""

    name: Any
    hauls: int
    fish: float
    size: float
    likeness: float

    @property
    def fish_per_haul(self) -> int:
        """The nearest whole number, and at least 1."""
        return max(round(self.fish / self.hauls), 1)


def group_summary(sizes: EffectiveSize, position: int) -> GroupSummary:
    """Of the group at this position, counted from 0."""
    row = sizes.table[sizes.table["method"] == PROFILE.name].iloc[position]
    return GroupSummary(
        name=sizes.likeness.index[position],
        hauls=int(row["hauls"]),
        fish=float(row["fish"]),
        size=float(row["ess"]),
        likeness=float(sizes.likeness.iloc[position]),
    )


def likeness_to_plan_for(sizes: EffectiveSize, position: int) -> float:
    """The profile's, unless the hauls' mean lengths plainly differ by more than that implies.

    Hauls that run from young fish to old look hardly alike in any one length bin.
    """
    own = group_summary(sizes, position)
    by_mean = sizes.table[sizes.table["method"] == PENNINGTON.name].iloc[position]
    if not by_mean["upper"] < own.size:
        return own.likeness
    return implied_likeness(own.fish, own.hauls, float(by_mean["ess"]))


class HaulCompositions(NamedTuple):
    """The shares of each class in single hauls, and in all of them together."""

    classes: Floats
    single: Floats  # Hauls × classes, from the largest haul down.
    pooled: Floats


def haul_compositions(sizes: EffectiveSize, group: Any, most_hauls: int) -> HaulCompositions:
    """Of one group's fish as sampled, with only its largest hauls given singly."""
    counts = sizes.counts.xs(group)
    largest = counts.sum(axis=1).nlargest(most_hauls).index
    return HaulCompositions(
        classes=counts.columns.to_numpy(float),
        single=shares(counts.loc[largest].to_numpy()),
        pooled=shares(counts.sum().to_numpy()),
    )
