"""The variance that a survey's design gives: hauls within vessels, within strata."""

from dataclasses import dataclass

import numpy as np

from agecomp.arrays import Floats, Ints, ratio, shares, sum_rows
from agecomp.sample_size.options import VESSEL
from agecomp.sample_size.size import NoAnswer

# A variance is rounded to this many places, so that one of pure rounding error counts as 0.
VARIANCE_PLACES = 20


@dataclass(frozen=True)
class SamplingDesign:
    """What was drawn at random is the unit: a haul, or a whole vessel."""

    unit_of_haul: Ints
    stratum_of_unit: Ints

    @classmethod
    def of_plain_hauls(cls, hauls: int) -> "SamplingDesign":
        return cls(np.arange(hauls), np.zeros(hauls, int))

    @property
    def is_plain(self) -> bool:
        """Whether there is one stratum, and each haul is a unit."""
        is_stratified = np.ptp(self.stratum_of_unit) > 0
        return not is_stratified and len(self.stratum_of_unit) == len(self.unit_of_haul)

    def require_several_units(self) -> None:
        if len(self.stratum_of_unit) < 2:
            raise NoAnswer("there is only one vessel", VESSEL)

    def variance_of_total(self, residuals: Floats, weights: Floats | float = 1.0) -> Floats:
        """Σ n/(n − 1) × the squares about each stratum's mean, over its n units.

        `residuals` is hauls × columns, and the result is by column. `weights` are a bootstrap's for
        the same cells, and are alike within a unit.
        """
        self.require_several_units()
        units = len(self.stratum_of_unit)
        by_unit = sum_rows(self.unit_of_haul, residuals, units)
        unit_weights = np.ones(by_unit.shape)
        unit_weights[self.unit_of_haul] = weights
        in_stratum = np.bincount(self.stratum_of_unit)
        sums = sum_rows(self.stratum_of_unit, unit_weights * by_unit, len(in_stratum))
        deviations = by_unit - ratio(sums, in_stratum[:, None])[self.stratum_of_unit]
        unbiasing = ratio(in_stratum, in_stratum - 1)[self.stratum_of_unit]
        return (unbiasing @ (unit_weights * deviations**2)).round(VARIANCE_PLACES)

    def variance_of_shares(self, raised: Floats) -> Floats:
        """Of each class's share of the catch, by linearisation. `raised` is hauls × classes."""
        expected = raised.sum(axis=1, keepdims=True) * shares(raised.sum(axis=0))
        # A big unit drags the mean towards itself, which shrinks its own residual by this much.
        share = np.bincount(self.unit_of_haul, shares(raised.sum(axis=1)))
        shrinking = ratio(1 - 2 * share + share @ share, 1 - 1 / len(share))
        restoring = np.sqrt(ratio(1.0, shrinking.clip(0)))[self.unit_of_haul, None]
        return self.variance_of_total(restoring * (raised - expected) / raised.sum())

    def gain_over_plain_hauls(self, raised: Floats) -> float:
        """How many times more precise the composition is than if these were plain hauls."""
        plain = SamplingDesign.of_plain_hauls(len(raised)).variance_of_shares(raised).sum()
        if plain == 0:
            return 1.0
        return float(ratio(plain, self.variance_of_shares(raised).sum(), np.inf))
