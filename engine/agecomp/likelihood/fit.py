"""Fit a mixture, and measure how sure the fit is."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, standard_errors
from agecomp.likelihood import equations
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.newton import FINE, Optimum, invert, maximise
from agecomp.notes import Note, serious


class Uncertainty(NamedTuple):
    covariance: Floats  # Of x.
    flat_directions: Floats  # x × the directions in which the data say nothing.


def asymptotic_covariance(optimum: Optimum) -> Uncertainty:
    """The inverse of minus the log-likelihood's Hessian (Richards et al. 1992, eq. 1.18).

    What lies on a bound is held there, and so has a variance of 0.
    """
    free = np.flatnonzero(~optimum.on_bound)
    inverse, flat = invert(-optimum.hessian[np.ix_(free, free)])
    covariance = np.zeros_like(optimum.hessian)
    covariance[np.ix_(free, free)] = inverse
    flat_directions = np.zeros((len(optimum.x), flat.shape[1]))
    flat_directions[free] = flat
    return Uncertainty(covariance, flat_directions)


def akaike_criterion(log_likelihood: float, parameter_count: int) -> float:
    """AIC = −2 log L + 2N (Richards et al. 1992, eq. 1.19)."""
    return 2 * parameter_count - 2 * log_likelihood


@dataclass(frozen=True)
class MixtureFit:
    """A mixture at its optimum, whose x is each group's proportions and then theta."""

    model: Mixture
    optimum: Optimum

    @property
    def proportions(self) -> Floats:
        """Groups × ages."""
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
        """Each group's proportions sum to 1, so one of them does not count."""
        return self.model.size - self.model.group_count - len(self.model.parameters.held)

    @cached_property
    def posteriors(self) -> tuple[Floats, Floats]:
        """`Mixture.posteriors`, at the optimum."""
        return self.model.posteriors(self.optimum.x)

    @property
    def age_chances(self) -> Floats:
        """Each row's chance of each true age: rows × ages."""
        return self.posteriors[0]

    @cached_property
    def log_likelihood(self) -> float:
        """Without any prior."""
        _, row_logs = self.posteriors
        return equations.log_likelihood(self.model.weights, row_logs)

    @property
    def aic(self) -> float:
        return akaike_criterion(self.log_likelihood, self.parameter_count)

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        return asymptotic_covariance(self.optimum)

    @property
    def covariance(self) -> Floats:
        """Of x."""
        return self._uncertainty.covariance

    @property
    def identified(self) -> bool:
        """Whether the data fix every proportion."""
        moves_of_proportions = self._uncertainty.flat_directions[: self.model.split]
        return bool(np.abs(moves_of_proportions).max(initial=0.0) < 0.01)

    def rescaling(self, group: int = 0) -> Floats:
        """The derivatives of a group's proportions, once rescaled to sum to 1: ages × x."""
        ages = self.model.ages
        jacobian = np.zeros((ages, self.model.size))
        jacobian[:, self.model.places_of(group)] = np.eye(ages) - self.proportions[group][:, None]
        return jacobian

    def proportion_covariance(self, group: int = 0) -> Floats:
        """Ages × ages."""
        jacobian = self.rescaling(group)
        return jacobian @ self.covariance @ jacobian.T

    def warnings(self, advice: str, proportions_matter: bool = True) -> list[Note]:
        """Reasons not to trust the fit, if any. Each ends with the `advice`."""
        notes = []
        if not self.optimum.converged:
            text = "The fit did not converge, so do not use its numbers. "
            notes.append(serious("not-converged", text + advice))
        if proportions_matter and not self.identified:
            text = (
                "The data cannot tell some ages apart: other proportions fit as well, and the "
                "standard errors are too small. "
            )
            notes.append(serious("ages-not-identified", text + advice))
        return notes


def fit_mixture(
    model: Mixture,
    proportions: Floats | None = None,
    start: Mapping[str, float] | None = None,
    barrier: float = 0.1,
    most_steps: int = 200,
    precision: float = FINE,
    rival: MixtureFit | None = None,
    by_scoring: bool = False,
) -> MixtureFit:
    """Fit from rough proportions (ages, or groups × ages), and any values that `start` names.

    `barrier`, `most_steps` and `precision` are those of `newton.maximise`. With a `rival` fit of
    the same model, this one stops short once it plainly cannot end higher. `by_scoring` is
    quicker for a smooth likelihood, as `steps.Parabolas` explains.
    """
    start = start or {}
    theta = [start.get(item.name, item.start) for item in model.parameters.items]
    guess = np.full((model.group_count, model.ages), 1 / model.ages)
    if proportions is not None:
        # Only most of the way from equal shares, so that no age starts at 0.
        guess += (1 - barrier) * (proportions - guess)
    x = np.concatenate([guess.ravel(), theta])
    lower, upper = model.bounds()
    to_beat = -np.inf
    peak = None
    if rival is not None and rival.optimum.converged:
        to_beat = _merit(rival)
        peak = rival.optimum
    derivatives = model.scored_derivatives if by_scoring else model.derivatives
    optimum = maximise(
        derivatives, model.value, x, lower, upper, barrier, most_steps, precision, to_beat, peak
    )
    return MixtureFit(model, optimum)


def refined(fit: MixtureFit) -> MixtureFit:
    """A rough fit, taken on to its peak."""
    if not fit.optimum.is_rough:
        return fit
    return fit_mixture(fit.model, fit.proportions, fit.parameters, barrier=1e-7)


def best_fit(fits: list[MixtureFit]) -> MixtureFit:
    """The highest of several starts, preferring one that converged when it is as good."""
    return max(fits, key=_merit)


def _merit(fit: MixtureFit) -> float:
    if fit.optimum.converged:
        return fit.optimum.value + 0.01
    return fit.optimum.value
