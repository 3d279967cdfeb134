"""One simulated sample of a design, with each estimator fitted to it as a user would."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from agecomp.ageing.models import ReaderModel
from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats
from agecomp.composition.analysis import solve
from agecomp.composition.api import read_simulated, simulated_growth
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.interval_limits import with_limits
from agecomp.composition.options import EFFECTIVE_SIZE, GROWTH
from agecomp.composition.request import Request
from agecomp.design.design import Design, bin_width
from agecomp.design.information import FORMULAS, Formula
from agecomp.design.reported_ages import Reported
from agecomp.design.simulate import (
    SECOND_COLUMN,
    draw_columns,
    draw_year,
    measuring_step,
    reading_columns,
    tallied,
)
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.options import SECOND_AGE
from agecomp.stock import Growth, Stock

INNER_BOOTSTRAP = 50  # For the intervals of a key that is corrected for ageing error.
ESTIMATE, LOWER, UPPER, TRUTH = range(4)  # The last axis of a trial's outcome.


@dataclass(frozen=True, kw_only=True)
class Trial:
    """Draws one sample of a design, and fits each estimator to it."""

    stock: Stock
    design: Design
    error: AgeingError | None  # What the readers do.
    estimate_error: bool
    fitted_error: AgeingError | ReaderModel | None  # What the estimators are told, or must fit.
    ages: Reported
    methods: tuple[str, ...]
    year_class_sd: float
    growth_bias: float = 0.0
    length_bias: float = 0.0
    with_intervals: bool = True

    def __call__(self, rng: np.random.Generator) -> Floats:
        """Methods × ages × (ESTIMATE, LOWER, UPPER, TRUTH), with NaN where a fit fails.

        The formulas of real error are for a year with its own year classes, so they get one.
        """
        outcome = np.full((len(self.methods), len(self.ages.labels), 4), np.nan)
        for is_real_error in (False, True):
            formulas = {
                place: FORMULAS[method]
                for place, method in enumerate(self.methods)
                if FORMULAS[method].is_real_error == is_real_error
            }
            if not formulas:
                continue
            year = draw_year(self.stock, self.year_class_sd, rng) if is_real_error else self.stock
            sample = draw_columns(year, self.design, self.error, rng, bins_of=self.stock)
            sample["length"] *= 1 + self.length_bias
            fish = read_simulated(tallied(sample, self._step), reading_columns(sample))
            truth = self.ages.pooled(np.array(year.proportions))
            for place, formula in formulas.items():
                outcome[place, :, :TRUTH] = self._fit(formula, fish, truth, rng)
                outcome[place, :, TRUTH] = truth
        return outcome

    @cached_property
    def _step(self) -> float:
        return measuring_step(self.stock, bin_width(self.stock, self.design))

    @cached_property
    def assumed_growth(self) -> Growth:
        means = [mean * (1 + self.growth_bias) for mean in self.stock.means]
        return simulated_growth(replace(self.stock, means=means))

    def _error_for(self, formula: Formula) -> AgeingError | ReaderModel | None:
        return self.fitted_error if formula.corrects_error else None

    def _may_seem_skewed(self, formula: Formula) -> bool:
        """Lengths are drawn Normal, so only a broken assumption makes a skew worth looking for."""
        ignores_error = self.error is not None and self._error_for(formula) is None
        is_clustered = self.design.effective < self.design.measured
        return bool(self.growth_bias or self.length_bias or ignores_error or is_clustered)

    def _fit(
        self, formula: Formula, fish: Fish, truth: Floats, rng: np.random.Generator
    ) -> Floats | float:
        """Ages × (ESTIMATE, LOWER, UPPER). The limits only tell whether they cover the `truth`."""
        estimator = ESTIMATORS[formula.estimator]
        if self._error_for(formula) is None:
            fish = fish.without_readers(fish.readers[1:])
        at_shown_ages = np.zeros(len(self.ages.has_fish))
        at_shown_ages[self.ages.has_fish] = truth
        seed = int(rng.integers(2**31))
        request = Request(**self._arguments(formula), seed=seed, truth=at_shown_ages)
        try:
            solved = solve(fish, estimator, request)
        except InputError:
            return np.nan
        [solution] = solved.solutions
        if solution.converged is False:
            return np.nan
        pooling = solved.ages.shown.pooling(solved.ages.fitted.values)
        shown = with_limits(solution, request.intervals, estimator.is_smoothed, pooling)
        return np.column_stack([shown.proportions, *shown.limits])[self.ages.has_fish]

    def _arguments(self, formula: Formula) -> dict[str, Any]:
        """What the estimator's record says that it needs."""
        estimator = ESTIMATORS[formula.estimator]
        design = self.design
        error = self._error_for(formula)
        arguments: dict[str, Any] = {
            "ages": f"{self.ages.shown.first}:{self.ages.shown.last}+",
            "age_groups": self.ages.shown.groups,
            "ageing_error": error,
        }
        if error is not None and design.readers > 1:
            arguments["reader_correlation"] = design.reader_correlation
        if design.second_share and SECOND_AGE in estimator.takes:
            arguments |= {"second_age": SECOND_COLUMN, "second_error": design.second_error}
        if EFFECTIVE_SIZE in estimator.takes:
            arguments["effective_size"] = design.effective
        if GROWTH in estimator.takes:
            arguments["growth"] = self.assumed_growth
        if estimator.fits_growth and not self._may_seem_skewed(formula):
            arguments["length_shape"] = "normal"
        if not estimator.fits_growth:  # Then it is a key, and works on the design's bins.
            arguments["bin_width"] = bin_width(self.stock, design)
            if error is not None and not estimator.is_smoothed:
                arguments["bootstrap"] = INNER_BOOTSTRAP
        if not self.with_intervals:
            arguments |= {"bootstrap": 0, "intervals": "wilson"}
        return arguments


def error_to_fit(
    design: Design, error: AgeingError | None, estimate_error: bool, ignore_error: bool
) -> AgeingError | ReaderModel | None:
    """What the estimators are told of the ageing error: the truth, nothing, or a model to fit."""
    if error is None or ignore_error:
        return None
    if not estimate_error:
        return error
    if not design.is_reread:
        raise InputError("To estimate the error, some otoliths need a second reader.", "readers")
    return ReaderModel()


def root_mean_square(errors: Floats) -> tuple[Floats, Floats]:
    """Over the first axis, skipping NaN, and its Monte Carlo standard error."""
    fits = np.maximum((~np.isnan(errors)).sum(axis=0), 1)
    mean_square = np.nansum(errors**2, axis=0) / fits
    spread = np.sqrt(np.nansum((errors**2 - mean_square) ** 2, axis=0)) / fits
    root = np.sqrt(mean_square)
    # A few samples can miss the rare large errors, so never trust them above Normal errors.
    return root, np.maximum(spread / (2 * root + 1e-300), root / np.sqrt(2 * fits))
