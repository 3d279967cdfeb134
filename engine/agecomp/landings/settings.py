"""What the user asked for, checked."""

from collections.abc import Sequence
from dataclasses import dataclass

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.errors import InputError, check_choice, check_number
from agecomp.landings.options import RAISING_CHOICES
from agecomp.landings.raising import RaisingRules
from agecomp.landings.totals import CELL_LEVELS
from agecomp.landings.weights import LengthWeight
from agecomp.replicates import check_bootstrap


@dataclass(frozen=True, kw_only=True)
class LandingsSettings:
    """The arguments of `landings_at_age` that are not data. Its docstring describes them."""

    bin_width: float | None
    ages: str | None
    age_groups: AgeGroups
    pool: Sequence[str]
    pool_key: bool
    weight_ratio: str
    otoliths: str
    variance: str
    length_weight: LengthWeight | None
    ageing_error: AgeingError | None
    bootstrap: int
    seed: int
    workers: int

    def __post_init__(self) -> None:
        for level in self.pool:
            check_choice(level, CELL_LEVELS, "The level to pool over", "pool")
        for option in RAISING_CHOICES:
            option.check_choice(getattr(self, option.name))
        if self.length_weight is not None:
            _check_length_weight(self.length_weight)
        check_bootstrap(self.bootstrap)

    @property
    def rules(self) -> RaisingRules:
        return RaisingRules(self.weight_ratio, self.variance)


def _check_length_weight(relation: LengthWeight) -> None:
    if len(relation) != 2:
        cause = "The length-weight relation needs a and b, as in 0.00001,3."
        raise InputError(cause, "length_weight")
    for name, value in zip(("a", "b"), relation, strict=True):
        what = f"In the length-weight relation, {name}"
        check_number(value, what, "length_weight", above=True, high=5)
