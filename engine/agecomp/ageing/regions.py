"""Confidence limits and regions for the error's parameters, from the profile likelihood."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.problem import Problem, readings_likelihood
from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError, check_choice, check_number
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.newton import Derivatives, Optimum, maximise
from agecomp.progress import report

REGION_REACH = 1.6  # In a parameter's own 95% limits. The joint region reaches about 1.25.


def contour_height(parameters: int) -> float:
    """The rise in −2 log L that bounds a 95% region (Richards et al. 1992, eq. 1.17)."""
    return float(chdtri(parameters, 0.05))


@dataclass(frozen=True)
class Surface:
    """A fit, kept as what it was made from, since a likelihood cannot be pickled."""

    problem: Problem
    model: ReaderModel | AgeingError
    optimum: Optimum

    def limits(self, standard_errors: Mapping[str, float]) -> pd.DataFrame:
        profile = _Profile(self)
        rows = []
        for done, name in enumerate(profile.names):
            report(done / len(profile.names))
            se = standard_errors[name]
            limits = profile.limits(name, se)
            converged = all(profile.refit({name: limit}).converged for limit in limits)
            rows.append((converged, name, profile.estimate(name), se, *limits))
        columns = ["converged", "parameter", "estimate", "se", "lower", "upper"]
        return pd.DataFrame(rows, columns=columns)

    def region(
        self, names: tuple[str, str], points: int, standard_errors: Mapping[str, float]
    ) -> pd.DataFrame:
        check_number(points, "The number of points", "points", low=3, high=101, whole=True)
        profile = _Profile(self)
        if len(profile.names) < 2 or names[0] == names[1]:
            raise InputError("A region needs two different parameters that were fitted.", "model")
        grids = []
        for name in names:
            check_choice(name, profile.names, "The parameter", "model")
            estimate = profile.estimate(name)
            reach = REGION_REACH * (
                np.array(profile.limits(name, standard_errors[name])) - estimate
            )
            ends = (estimate + reach).clip(*profile.bounds(name))
            grids.append(np.linspace(ends[0], ends[1], int(points)))
        table = pd.DataFrame(product(*grids), columns=list(names))
        refits = []
        for done, values in enumerate(table.to_numpy()):
            report(done / len(table))
            refits.append(profile.refit(dict(zip(names, values, strict=True))))
        rises = np.array([refit.rise for refit in refits])
        table.insert(0, "converged", [refit.converged for refit in refits])
        return table.assign(rise=rises, inside=rises <= contour_height(2))


class _Refit(NamedTuple):
    rise: float  # In −2 log L.
    converged: bool


class _Profile:
    def __init__(self, surface: Surface) -> None:
        self._mixture, _ = readings_likelihood(surface.problem, surface.model)
        self._optimum = surface.optimum
        parameters = self._mixture.parameters
        self._places = {
            item.name: self._mixture.split + place
            for place, item in enumerate(parameters.items)
            if item.name not in parameters.held
        }
        self.names = list(self._places)

    def estimate(self, name: str) -> float:
        return float(self._optimum.x[self._places[name]])

    def bounds(self, name: str) -> list[float]:
        return [float(side[self._places[name]]) for side in self._mixture.bounds()]

    def refit(self, held: Mapping[str, float]) -> _Refit:
        """The best fit with these held and all else free (Richards et al. 1992, eq. 1.14)."""
        x = self._optimum.x.copy()
        places = [self._places[name] for name in held]
        x[places] = list(held.values())
        best = _best_with_held(self._mixture, x, np.delete(np.arange(len(x)), places))
        rise = max(2 * (self._optimum.value - best.value), 0.0)
        return _Refit(rise, best.converged and self._optimum.converged)

    def limits(self, name: str, se: float) -> list[float]:
        first_step = 2.2 * se or 0.05 * max(abs(self.estimate(name)), 1)
        return [self._limit_towards(name, bound, first_step) for bound in self.bounds(name)]

    def _limit_towards(self, name: str, bound: float, step: float) -> float:
        """A limit that the data do not set lies at the parameter's bound."""
        from scipy.optimize import brentq  # It is slow to import.

        def above_contour(value: float) -> float:
            return np.sqrt(self.refit({name: value}).rise) - np.sqrt(contour_height(1))

        inner = self.estimate(name)
        while inner != bound:
            outer = float(np.clip(bound, inner - step, inner + step))
            if above_contour(outer) > 0:
                return brentq(above_contour, inner, outer, xtol=step / 500)
            inner = outer
            step *= 2
        return bound


def _best_with_held(mixture: Mixture, start: Floats, free: Ints) -> Optimum:
    def whole(own: Floats) -> Floats:
        x = start.copy()
        x[free] = own
        return x

    def derivatives(own: Floats) -> Derivatives:
        value, gradient, hessian = mixture.derivatives(whole(own))
        return Derivatives(value, gradient[free], hessian[np.ix_(free, free)])

    lower, upper = mixture.bounds()
    return maximise(
        derivatives,
        lambda own: mixture.value(whole(own)),
        start[free],
        lower[free],
        upper[free],
        barrier=0.01,
        precision=1e-5,
    )
