"""Fit a mixture, and measure how sure the fit is."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agecomp.arrays import Floats, standard_errors
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.newton import Optimum, invert, maximise


@dataclass(frozen=True)
class MixtureFit:
    model: Mixture
    optimum: Optimum

    @property
    def proportions(self) -> Floats:
        """A row for each group."""
        return self.model.proportions(self.optimum.x)

    @property
    def theta(self) -> Floats:
        return self.optimum.x[self.model.split :]

    @property
    def parameters(self) -> dict[str, float]:
        names = [item.name for item in self.model.parameters.items]
        return dict(zip(names, self.theta.tolist(), strict=True))

    @property
    def parameter_errors(self) -> dict[str, float]:
        errors = standard_errors(self.covariance)[self.model.split :]
        return dict(zip(self.parameters, errors.tolist(), strict=True))

    @property
    def parameter_count(self) -> int:
        return self.model.size - self.model.group_count - len(self.model.parameters.held)

    @cached_property
    def log_likelihood(self) -> float:
        """Without any prior."""
        return float(self.model.weights @ self.model.posteriors(self.optimum.x)[1])

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @cached_property
    def _inverse(self) -> tuple[Floats, Floats]:
        free = np.flatnonzero(~self.optimum.on_bound)
        inverse, flat = invert(-self.optimum.hessian[np.ix_(free, free)])
        covariance = np.zeros_like(self.optimum.hessian)
        covariance[np.ix_(free, free)] = inverse
        directions = np.zeros((self.model.size, flat.shape[1]))
        directions[free] = flat
        return covariance, directions

    @property
    def covariance(self) -> Floats:
        """Of x (Richards, eq. 1.18). What lies on a bound is held there."""
        return self._inverse[0]

    @property
    def identified(self) -> bool:
        """Whether the data fix every proportion."""
        return bool(np.abs(self._inverse[1][: self.model.split]).max(initial=0.0) < 0.01)

    def warnings(self, advice: str) -> list[str]:
        notes = []
        if not self.optimum.converged:
            notes.append(f"The fit did not converge, so do not use its numbers. {advice}")
        if not self.identified:
            notes.append(
                "The data cannot tell some ages apart: other proportions fit as well, and the "
                f"standard errors are too small. {advice}"
            )
        return notes

    def rescaling(self, group: int = 0) -> Floats:
        """The derivatives of a group's proportions by x."""
        ages = self.model.ages
        jacobian = np.zeros((ages, self.model.size))
        own = slice(group * ages, (group + 1) * ages)
        jacobian[:, own] = np.eye(ages) - self.proportions[group][:, None]
        return jacobian

    def proportion_covariance(self, group: int = 0) -> Floats:
        jacobian = self.rescaling(group)
        return jacobian @ self.covariance @ jacobian.T


def fit_mixture(
    model: Mixture,
    proportions: Floats | None = None,
    start: Mapping[str, float] | None = None,
    barrier: float = 0.1,
    most_steps: int = 200,
) -> MixtureFit:
    """Fit from rough proportions, and from any parameter values that `start` names."""
    theta = [(start or {}).get(item.name, item.start) for item in model.parameters.items]
    guess = np.full((model.group_count, model.ages), 1 / model.ages)
    if proportions is not None:
        guess += (1 - barrier) * (proportions - guess)
    x = np.concatenate([guess.ravel(), theta])
    optimum = maximise(model.derivatives, model.value, x, *model.bounds(), barrier, most_steps)
    return MixtureFit(model, optimum)


def best_fit(fits: list[MixtureFit]) -> MixtureFit:
    """The highest of several starts, preferring one that converged when it is as good."""
    return max(fits, key=lambda fit: fit.optimum.value + 0.01 * fit.optimum.converged)
