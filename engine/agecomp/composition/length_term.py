"""A fish's length as a term of the likelihood: f(s | a), with its derivatives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from agecomp.arrays import Floats
from agecomp.composition.length_rows import LengthClasses
from agecomp.likelihood.curves import Curve
from agecomp.likelihood.differences import LEAST_SCALE, differenced_table
from agecomp.likelihood.terms import LogTable, Term, divided, log_total, normal_table
from agecomp.normal import log_interval, scores, skewed_derivatives, unskewed

SELECTIVITY_STEPS = 300
SCALE_OF_SKEWNESS = 1.0


@dataclass(frozen=True)
class LengthModel:
    """How length is spread at each age.

    Its curves are the mean and the SD; then, `in_season`, the growth within the season; and then,
    if it `is_skewed`, the skewness. `error_sd` and `bias` are those of measuring (section 4.1.4).
    """

    in_season: bool = False
    is_skewed: bool = False
    error_sd: float = 0.0
    bias: float = 0.0

    @property
    def is_plain_normal(self) -> bool:
        return not (self.is_skewed or self.error_sd or self.bias)

    def log_chances(
        self, classes: LengthClasses, mean: Floats, sd: Floats, *more: Floats
    ) -> Floats:
        """Classes × ages. An error in measuring adds its variance, and so dilutes any skew."""
        is_mismeasured = classes.is_mismeasured[:, None]
        mean = mean + self.bias * is_mismeasured
        if self.in_season:
            mean = mean + classes.times[:, None] * more[0]
        recorded_sd = np.hypot(sd, self.error_sd * is_mismeasured)
        low = scores(classes.lower[:, None], mean, recorded_sd)
        high = scores(classes.upper[:, None], mean, recorded_sd)
        if not self.is_skewed:
            return log_interval(low, high)
        skewness = more[-1] * (sd / recorded_sd) ** 3
        return log_interval(unskewed(low, skewness), unskewed(high, skewness))


def length_term(
    seen: csr_array,
    classes: LengthClasses,
    model: LengthModel,
    curves: list[Curve],
    selectivity: tuple[Floats, Floats] | None,
) -> Term:
    """`curves` are the model's."""
    population = partial(_population_table, model, curves)
    if selectivity is None:
        return Term(seen, curves, partial(population, classes), partial(model.log_chances, classes))
    lengths, values = selectivity
    ends = np.concatenate([classes.lower, classes.upper])
    ends = ends[np.isfinite(ends)]
    grid = np.linspace(min(ends.min(), lengths[0]), max(ends.max(), lengths[-1]), SELECTIVITY_STEPS)
    return Term(seen, curves, _Selected(population, classes, lengths, values, grid).table)


def _population_table(
    model: LengthModel, curves: list[Curve], classes: LengthClasses, *values: Floats
) -> LogTable:
    if model.is_plain_normal:
        return _normal_in_season(classes, *values)
    if not (model.in_season or model.error_sd or model.bias):
        mean, sd, skewness = values
        low = scores(classes.lower[:, None], mean, sd)
        high = scores(classes.upper[:, None], mean, sd)
        return LogTable(*skewed_derivatives(low, high, sd, skewness))
    last_scale = SCALE_OF_SKEWNESS if model.is_skewed else LEAST_SCALE
    return differenced_table(curves, partial(model.log_chances, classes), last_scale)(*values)


def _normal_in_season(
    classes: LengthClasses, mean: Floats, sd: Floats, growth: Floats | None = None
) -> LogTable:
    """Classes × ages: the Normal chance of each class, at its time in the season."""
    if growth is None:
        return normal_table(classes.lower, classes.upper, mean, sd)
    grown_mean = mean + classes.times[:, None] * growth
    logs, first, second = normal_table(classes.lower, classes.upper, grown_mean, sd)
    # Growth acts through the mean, so its derivatives are the mean's, multiplied by the time.
    acts_through = [0, 1, 0]
    ones = np.ones_like(classes.times)
    factor = np.stack([ones, ones, classes.times], -1)[:, None]
    first = first[:, :, acts_through] * factor
    second = second[:, :, acts_through][:, :, :, acts_through]
    return LogTable(logs, first, second * factor[..., None] * factor[..., None, :])


@dataclass(frozen=True)
class _Selected:
    """Growth is the population's, and the catch a selected part of it (section 2.1.3)."""

    population: Callable[..., LogTable]
    classes: LengthClasses
    lengths: Floats
    selectivity: Floats  # At each of `lengths`.
    grid: Floats  # Fine steps over all lengths, on which to sum what is caught.

    def table(self, *curves: Floats) -> LogTable:
        """The chance of each class among the fish of each age that are caught."""
        edges = np.concatenate([[-np.inf], self.grid, [np.inf]])
        times, time_of_class = np.unique(self.classes.times, return_inverse=True)
        totals = []
        for time in times:
            every_length = LengthClasses.between(edges, time)
            totals.append(log_total(self._caught(every_length, *curves)))
        by_class = (np.array(part)[time_of_class] for part in zip(*totals, strict=True))
        return divided(self._caught(self.classes, *curves), LogTable(*by_class))

    def _caught(self, classes: LengthClasses, *curves: Floats) -> LogTable:
        """The chance that a fish of each age is in the class, and is selected."""
        middles = (classes.lower.clip(self.grid[0]) + classes.upper.clip(None, self.grid[-1])) / 2
        selected = np.interp(middles, self.lengths, self.selectivity)
        log_selected = np.log(selected.clip(1e-9 * self.selectivity.max()))
        table = self.population(classes, *curves)
        return table._replace(logs=table.logs + log_selected[:, None])
