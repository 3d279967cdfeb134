"""One way of reading and of subsampling: what any numbers of fish would cost, and achieve."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats
from agecomp.clustering import clustered_size
from agecomp.design.costs import Costs
from agecomp.design.design import Design, sampling_rates
from agecomp.design.information import Information
from agecomp.design.reported_ages import Reported
from agecomp.intervals import mean_weighted_cv

LengthWeights = dict[float, float] | str


class Allowed(NamedTuple):
    """The bounds on a count, both included."""

    least: int
    most: int


class SampleSizes(NamedTuple):
    """What the search chooses. The numbers need not be whole until its last step."""

    aged: float
    measured: float
    hauls: float
    weights: LengthWeights


class Aim(NamedTuple):
    """What a plan is judged by. Each array has a value for each age."""

    proportions: Floats
    matters: Flags  # The ages whose worst CV is reported.
    targets: Floats  # Each age's target CV, or infinity.
    target_mwcv: float | None

    def strains(self, cvs: Floats) -> Floats:
        """Each CV that has a target, over that target."""
        has_target = np.isfinite(self.targets)
        strains = cvs[has_target] / self.targets[has_target]
        if self.target_mwcv is None:
            return strains
        return np.append(strains, self.mwcv(cvs) / self.target_mwcv)

    def mwcv(self, cvs: Floats) -> float:
        return mean_weighted_cv(cvs * self.proportions)

    def worst_cv(self, cvs: Floats) -> float:
        return float(cvs[self.matters].max())


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """A strain is a CV over its target, so sizes meet the targets if no strain is above 1."""

    sums: Information
    ages: Reported
    aim: Aim
    method: str
    costs: Costs
    template: Design  # Gives the readers, the likeness, and the weights or their breaks.
    free_weights: bool
    aged: Allowed
    measured: Allowed
    hauls: Allowed | None  # None if hauls are not planned.
    effective_share: float  # Of N, where hauls do not set it.
    fewest_otoliths: int  # That free weights leave to an age that matters.
    margins: Floats | float = 1.0  # How far a simulation found the formula to understate each CV.

    def cost(self, aged: float, measured: float, hauls: float) -> float:
        how = self.template
        ageing = aged * self.costs.per_otolith(how.readers, how.reread, how.second_share)
        cost = ageing + measured * self.costs.length
        if self.hauls is not None:
            cost += hauls * self.costs.haul
        return cost

    def cost_of(self, sizes: SampleSizes) -> float:
        return self.cost(sizes.aged, sizes.measured, sizes.hauls)

    def strains(self, aged_if_all: Floats, measured: float, hauls: float) -> Floats:
        """At the ages that matter. `aged_if_all` is N × the share aged in each sampling class."""
        cvs = self.cvs_of(aged_if_all, measured, hauls)
        return self.aim.strains(cvs * self.margins)

    def worst_strain(self, sizes: SampleSizes) -> float:
        return float(self.strains(self._aged_if_all(sizes), sizes.measured, sizes.hauls).max())

    def worst_cv(self, sizes: SampleSizes) -> float:
        """Among the ages that matter."""
        return self.aim.worst_cv(self.cvs(sizes))

    def cvs(self, sizes: SampleSizes) -> Floats:
        """By the formula, at each age."""
        return self.cvs_of(self._aged_if_all(sizes), sizes.measured, sizes.hauls)

    def otoliths_over_fewest(self, aged_if_all: Floats) -> Floats:
        """At each age that matters. None needs more than equal weights would give it."""
        otoliths = self.ages.pooling @ self.sums.otoliths_by_age(aged_if_all)
        fewest = np.minimum(self.fewest_otoliths, otoliths.sum() * self.ages.proportions)
        return (otoliths / fewest)[self.aim.matters]

    def starves_an_age(self, sizes: SampleSizes) -> bool:
        """By more than the rounding of the weights could."""
        return bool(self.otoliths_over_fewest(self._aged_if_all(sizes)).min() < 0.9)

    def largest(self) -> SampleSizes:
        """The most that the bounds allow. It leaves the weights equal."""
        measured = self.measured.most
        hauls = 1 if self.hauls is None else min(self.hauls.most, measured)
        return SampleSizes(min(self.aged.most, measured), measured, hauls, {})

    def design(self, sizes: SampleSizes) -> Design:
        hauls = None
        effective = None
        if self.hauls is not None:
            hauls = int(sizes.hauls)
        elif self.effective_share < 1:
            effective = self._effective(sizes.measured, sizes.hauls)
        return replace(
            self.template,
            aged=int(sizes.aged),
            measured=int(sizes.measured),
            hauls=hauls,
            weights=sizes.weights,
            effective_measured=effective,
        )

    def _aged_if_all(self, sizes: SampleSizes) -> Floats:
        fish = sizes.measured * self.sums.class_shares
        return sizes.measured * sampling_rates(sizes.weights, fish, sizes.aged)

    def _effective(self, measured: float, hauls: float) -> float:
        if self.hauls is not None:
            return clustered_size(measured, hauls, self.template.likeness)
        return max(measured * self.effective_share, 1)

    def cvs_of(self, aged_if_all: Floats, measured: float, hauls: float) -> Floats:
        effective = self._effective(measured, hauls)
        return self.ages.cvs(self.sums.covariance(self.method, aged_if_all, effective))
