"""The Dirichlet-multinomial likelihood of counts by haul (rows) and class (eq. 5)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, zeta

from agecomp.arrays import Floats, shares
from agecomp.intervals import Z
from agecomp.likelihood.newton import Derivatives, invert, maximise

LOWEST, HIGHEST = -14.0, 16.0  # Of log ω: hauls of one class each, and independent fish.
GRID = np.array([LOWEST, -4, -1.5, 0.5, 2.5, 4.5, 6.5, 9, 12, HIGHEST])


def design_effect(haul_sizes: Floats, concentration: float) -> float:
    """Variance of the pooled proportions relative to independent fish (eq. 6)."""
    weighted_size = (haul_sizes**2).sum() / haul_sizes.sum()
    return 1 + max(float(weighted_size) - 1, 0.0) / (1 + concentration)


@dataclass(frozen=True)
class Concentration:
    """ω with its 95% limits. It is infinite where hauls vary no more than chance."""

    value: float
    lower: float
    upper: float
    proportions: Floats
    log_likelihood: float


class Likelihood:
    """Hauls enter only through how often each count occurs, which is a short list."""

    def __init__(self, counts: Floats) -> None:
        self.kept = counts.sum(axis=0) > 0
        counts = counts[:, self.kept]
        self.pooled = shares(counts.sum(axis=0))
        hauls, classes = np.nonzero(counts)
        span = counts.max() + 1
        cells, self.times = np.unique(classes * span + counts[hauls, classes], return_counts=True)
        self.classes = (cells // span).astype(int)
        self.counts = cells - self.classes * span
        self.sizes, self.size_times = np.unique(counts.sum(axis=1), return_counts=True)
        # At the pooled proportions, the likelihood is one sum of weight × ln Γ(ω × share + shift).
        in_class = np.bincount(self.classes, self.times)
        self._shares = np.concatenate(
            [self.pooled[self.classes], self.pooled, np.ones(len(self.sizes) + 1)]
        )
        self._shifts = np.concatenate([self.counts, 0 * in_class, self.sizes, [0.0]])
        self._weights = np.concatenate([self.times, -in_class, -self.size_times, [len(counts)]])

    def value(self, alphas: Floats) -> float:
        own, total = alphas[self.classes], alphas.sum()
        cells = self.times @ (gammaln(own + self.counts) - gammaln(own))
        return float(cells - self.size_times @ (gammaln(total + self.sizes) - gammaln(total)))

    def slope(self, log_omega: float) -> float:
        """By log ω, with the proportions held at their pooled values."""
        scaled = math.exp(log_omega) * self._shares
        return float((self._weights * scaled).dot(digamma(scaled + self._shifts)))

    def derivatives(self, logs: Floats) -> Derivatives:
        """By the logs of α = ωp."""
        alphas = np.exp(logs)
        own, total = alphas[self.classes], alphas.sum()
        first = np.bincount(self.classes, self.times * (digamma(own + self.counts) - digamma(own)))
        first -= self.size_times @ (digamma(total + self.sizes) - digamma(total))
        second = np.bincount(self.classes, self.times * (zeta(2, own + self.counts) - zeta(2, own)))
        shared = self.size_times @ (zeta(2, total) - zeta(2, total + self.sizes))
        hessian = np.diag(alphas * first + alphas**2 * second) + shared * np.outer(alphas, alphas)
        return self.value(alphas), alphas * first, hessian

    def best_log_omega(self) -> float:
        """Method 1, the approximate profile estimate."""
        from scipy.optimize import brentq

        if self.sizes.max() <= 1:  # Hauls of one fish say nothing about ω.
            return LOWEST
        # Very unequal hauls can give two peaks, so look over the whole range first.
        values = gammaln(np.exp(GRID)[:, None] * self._shares + self._shifts) @ self._weights
        best = int(values.argmax())
        low, high = GRID[max(best - 1, 0)], GRID[min(best + 1, len(GRID) - 1)]
        if self.slope(high) < 0 < self.slope(low):
            return float(brentq(self.slope, low, high, xtol=1e-7))
        return np.inf if high == HIGHEST else float(GRID[best])

    def widen(self, proportions: Floats) -> Floats:
        result = np.zeros(len(self.kept))
        result[self.kept] = proportions
        return result


def profile_fit(counts: Floats) -> Concentration:
    from scipy.optimize import brentq

    likelihood = Likelihood(counts)
    best = likelihood.best_log_omega()
    centre = min(best, HIGHEST)
    peak = likelihood.value(np.exp(centre) * likelihood.pooled)

    def room(log_omega: float) -> float:
        return likelihood.value(np.exp(log_omega) * likelihood.pooled) - peak + Z**2 / 2

    lower = np.exp(brentq(room, LOWEST, centre, xtol=1e-4)) if room(LOWEST) < 0 else 0.0
    upper = np.exp(brentq(room, centre, HIGHEST, xtol=1e-4)) if room(HIGHEST) < 0 else np.inf
    return Concentration(
        float(np.exp(best)), lower, upper, likelihood.widen(likelihood.pooled), peak
    )


def full_fit(counts: Floats) -> Concentration:
    """ω and the proportions together. It equals the R package dirmult."""
    likelihood = Likelihood(counts)
    start = likelihood.best_log_omega()
    if not LOWEST < start < 12:
        return profile_fit(counts)  # At either extreme there is no inner optimum to refine.
    logs = start + np.log(likelihood.pooled)
    bounds = np.full(len(logs), 3 * LOWEST), np.full(len(logs), HIGHEST)
    best = maximise(
        likelihood.derivatives, lambda x: likelihood.value(np.exp(x)), logs, *bounds, 1e-4
    )
    omega, p = float(np.exp(best.x).sum()), shares(np.exp(best.x))
    reach = np.exp(min(Z * np.sqrt(p @ invert(-best.hessian)[0] @ p), 50))
    return Concentration(omega, omega / reach, omega * reach, likelihood.widen(p), best.value)
