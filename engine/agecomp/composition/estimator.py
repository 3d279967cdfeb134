"""The record of an estimator."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.citations import Passage
from agecomp.composition.options import NOT_FOR_EVERY_ESTIMATOR
from agecomp.composition.request import Group, Request
from agecomp.composition.solution import Solution
from agecomp.fish import Fish
from agecomp.options import BOOTSTRAP, READER_CORRELATION, Option
from agecomp.progress import report


@dataclass(frozen=True, kw_only=True)
class Estimator:
    """One way to get proportions at age. The API, command, dashboard and report all read this.

    Attributes
    ----------
    name, label, about
        Its name as a `method`, its name in the dashboard, and the line beneath that.
    passage
        What a report's Methods say of it.
    fit
        Estimates one group's proportions at the given ages.
    fit_together
        In place of `fit`, if the groups share one likelihood.
    refit
        A quicker way to the proportions alone (groups × ages), for a bootstrap. If it gives None,
        the full fit is made.
    takes
        Which of the options in `NOT_FOR_EVERY_ESTIMATOR` it can use. The others are refused.
    check
        Raises `InputError` for any other request that it cannot meet.
    corrects_error
        It can allow for ageing error.
    has_profile
        It can give profile-likelihood intervals.
    is_smoothed
        It trades bias for variance, and its own intervals allow for that. A bootstrap's would not.
    fits_growth
        It models length at age as Normal, so the aged fish may have been chosen in any way.
    uses_lengths, uses_ages
        Of the sample itself. One that uses no lengths needs a random aged sample.
    needs_aged_fish
        Whether a group with no aged fish must be left out.
    needs_bootstrap
        Says whether these groups call for a bootstrap, although none was asked for.
    """

    name: str
    label: str
    about: str
    passage: Passage
    fit: Callable[[Fish, AgeRange, Request], Solution] | None = None
    fit_together: Callable[[Sequence[Group], AgeRange], list[Solution]] | None = None
    refit: Callable[[Sequence[Group], AgeRange], Floats | None] | None = None
    takes: Collection[Option] = frozenset()
    check: Callable[[Request], None] | None = None
    corrects_error: bool = False
    has_profile: bool = False
    is_smoothed: bool = False
    fits_growth: bool = False
    uses_lengths: bool = True
    uses_ages: bool = True
    needs_aged_fish: Literal["always", "among groups", "never"] = "always"
    needs_bootstrap: Callable[[Sequence[Group]], bool] | None = None

    @property
    def is_joint(self) -> bool:
        """Whether groups borrow from each other."""
        return self.fit_together is not None

    @property
    def unused_column(self) -> str:
        """The role whose cells cannot stop it, if any."""
        if not self.uses_lengths:
            return "length"
        return "" if self.uses_ages else "age"

    def can_use(self, option: Option) -> bool:
        if option is BOOTSTRAP:
            return not self.is_smoothed
        if option is READER_CORRELATION:
            return self.corrects_error
        return option in self.takes or option not in NOT_FOR_EVERY_ESTIMATOR

    def solve(self, groups: Sequence[Group], ages: AgeRange) -> list[Solution]:
        """A solution for each group."""
        if self.fit_together is not None:
            return self.fit_together(groups, ages)
        assert self.fit is not None, "An estimator needs `fit` or `fit_together`."
        solutions = []
        for done, group in enumerate(groups):
            report(done / len(groups) if len(groups) > 1 else None)
            solutions.append(self.fit(group.fish, ages, group.request))
        return solutions
