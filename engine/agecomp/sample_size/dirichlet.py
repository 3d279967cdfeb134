"""Effective size from the Dirichlet-multinomial distribution: Candy's method 1.

Each haul's proportions scatter about the catch's, p, and the concentration ω says how closely.
A small ω means that the fish of a haul are alike.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import digamma, gammaln, zeta

from agecomp.arrays import Floats, Ints, ratio, shares
from agecomp.intervals import Z
from agecomp.likelihood.newton import Derivatives, invert, maximise
from agecomp.sample_size.hauls import Hauls
from agecomp.sample_size.size import Size

LOWEST_LOG_OMEGA = -14.0  # As good as hauls of one class each.
HIGHEST_LOG_OMEGA = 16.0  # As good as independent fish.
FLAT_LOG_OMEGA = 12  # Above this, the likelihood is too flat for Newton's method.
LOG_OMEGA_GRID = np.array(
    [LOWEST_LOG_OMEGA, -4, -1.5, 0.5, 2.5, 4.5, 6.5, 9, 12, HIGHEST_LOG_OMEGA]
)


def design_effect(haul_sizes: Floats, concentration: float) -> float:
    """Variance of the pooled proportions relative to independent fish (Candy 2008, eq. 6).

    This is φ = (Σm²/Σm + ω)/(1 + ω), rearranged so that an infinite ω gives 1.
    """
    weighted_size = (haul_sizes**2).sum() / haul_sizes.sum()
    return 1 + max(float(weighted_size) - 1, 0.0) / (1 + concentration)


def independent_fish(haul_sizes: Floats, concentration: float) -> float:
    """The effective size: the fish sampled, over the design effect (Candy 2008, eqs. 2 and 8)."""
    return haul_sizes.sum() / design_effect(haul_sizes, concentration)


def independent_fish_if_raised(haul_sizes: Floats, catches: Floats, concentration: float) -> float:
    """The same where each haul counts by its catch, and not by the fish sampled from it.

    A haul of m fish has φ = (m + ω)/(1 + ω), and adds its share of the catch squared × φ/m to the
    variance. With catches in proportion to the samples, this equals `independent_fish`.
    """
    design_effects = 1 + np.maximum(haul_sizes - 1, 0) / (1 + concentration)
    return float(1 / (shares(catches) ** 2 @ ratio(design_effects, haul_sizes)))


@dataclass(frozen=True)
class DistinctCounts:
    """Hauls enter the likelihood only through how often each count occurs, which is a short list.

    An entry says that `times` hauls had `counts` fish in the class `classes`. Likewise,
    `haul_size_times` hauls had `haul_sizes` fish in all. Zeros add nothing, and are left out.
    """

    classes: Ints
    counts: Floats
    times: Ints
    haul_sizes: Floats
    haul_size_times: Ints
    pooled: Floats  # The share of all fish in each class that has any.


def distinct_counts(counts: Floats) -> DistinctCounts:
    """From the fish in a table of hauls × classes."""
    counts = counts[:, counts.sum(axis=0) > 0]
    hauls, classes = np.nonzero(counts)
    # One number holds both class and count, since sorting numbers is quicker than sorting pairs.
    span = counts.max() + 1
    packed, times = np.unique(classes * span + counts[hauls, classes], return_counts=True)
    entry_classes = (packed // span).astype(int)
    haul_sizes, haul_size_times = np.unique(counts.sum(axis=1), return_counts=True)
    return DistinctCounts(
        classes=entry_classes,
        counts=packed - entry_classes * span,
        times=times,
        haul_sizes=haul_sizes,
        haul_size_times=haul_size_times,
        pooled=shares(counts.sum(axis=0)),
    )


def haul_log_likelihood(data: DistinctCounts, alphas: Floats) -> float:
    """The log-likelihood of all hauls, given α = ωp for each class (Candy 2008, eqs. 5 and 7).

    The factorials do not depend on α, and are left out.
    """
    alpha = alphas[data.classes]
    omega = alphas.sum()
    of_classes = data.times @ (gammaln(alpha + data.counts) - gammaln(alpha))
    of_hauls = data.haul_size_times @ (gammaln(omega + data.haul_sizes) - gammaln(omega))
    return float(of_classes - of_hauls)


def haul_derivatives(data: DistinctCounts, log_alphas: Floats) -> Derivatives:
    """The log-likelihood, with its gradient and Hessian in log α."""
    alphas = np.exp(log_alphas)
    alpha = alphas[data.classes]
    omega = alphas.sum()

    entry_slopes = data.times * (digamma(alpha + data.counts) - digamma(alpha))
    shared_slope = data.haul_size_times @ (digamma(omega + data.haul_sizes) - digamma(omega))
    slopes = np.bincount(data.classes, entry_slopes) - shared_slope

    # zeta(2, x) is the derivative of digamma(x).
    entry_bends = data.times * (zeta(2, alpha + data.counts) - zeta(2, alpha))
    shared_bend = data.haul_size_times @ (zeta(2, omega) - zeta(2, omega + data.haul_sizes))
    bends = np.bincount(data.classes, entry_bends)

    hessian = np.diag(alphas * slopes + alphas**2 * bends) + shared_bend * np.outer(alphas, alphas)
    return Derivatives(haul_log_likelihood(data, alphas), alphas * slopes, hessian)


class _PooledLikelihood:
    """The same likelihood with p held at the pooled shares, in a form that is quick to search.

    Each of its terms is then weight × ln Γ(ω × share + shift).
    """

    def __init__(self, data: DistinctCounts) -> None:
        hauls_with_class = np.bincount(data.classes, data.times)
        hauls = data.haul_size_times.sum()
        # The four kinds of term are ln Γ(ωp + n), −ln Γ(ωp), −ln Γ(ω + m) and ln Γ(ω).
        self.weights = np.concatenate(
            [data.times, -hauls_with_class, -data.haul_size_times, [hauls]]
        )
        self.shares = np.concatenate(
            [data.pooled[data.classes], data.pooled, np.ones(len(data.haul_sizes)), [1.0]]
        )
        self.shifts = np.concatenate(
            [data.counts, np.zeros(len(data.pooled)), data.haul_sizes, [0.0]]
        )

    def values(self, log_omegas: Floats) -> Floats:
        return gammaln(np.exp(log_omegas)[:, None] * self.shares + self.shifts) @ self.weights

    def slope(self, log_omega: float) -> float:
        scaled = math.exp(log_omega) * self.shares
        return float((self.weights * scaled).dot(digamma(scaled + self.shifts)))


def best_log_omega(data: DistinctCounts) -> float:
    """The most likely log ω, with p held at the pooled shares. It may be infinite."""
    from scipy.optimize import brentq

    if data.haul_sizes.max() <= 1:  # Hauls of one fish say nothing about ω.
        return LOWEST_LOG_OMEGA
    likelihood = _PooledLikelihood(data)
    # Very unequal hauls can give two peaks, so look over the whole range first.
    best = int(likelihood.values(LOG_OMEGA_GRID).argmax())
    below = LOG_OMEGA_GRID[max(best - 1, 0)]
    above = LOG_OMEGA_GRID[min(best + 1, len(LOG_OMEGA_GRID) - 1)]
    if likelihood.slope(above) < 0 < likelihood.slope(below):
        return float(brentq(likelihood.slope, below, above, xtol=1e-7))
    if above == HIGHEST_LOG_OMEGA:
        return np.inf
    return float(LOG_OMEGA_GRID[best])


@dataclass(frozen=True)
class Concentration:
    """ω with its 95% limits. It is infinite where hauls vary no more than chance."""

    value: float
    lower: float
    upper: float
    converged: bool = True


def profile_fit(counts: Floats) -> Concentration:
    """Candy's approximate profile estimate of ω, from hauls × classes."""
    from scipy.optimize import brentq

    data = distinct_counts(counts)
    best = best_log_omega(data)
    centre = min(best, HIGHEST_LOG_OMEGA)
    peak = haul_log_likelihood(data, np.exp(centre) * data.pooled)

    def height_above_limit(log_omega: float) -> float:
        return haul_log_likelihood(data, np.exp(log_omega) * data.pooled) - peak + Z**2 / 2

    lower = 0.0
    if height_above_limit(LOWEST_LOG_OMEGA) < 0:
        lower = np.exp(brentq(height_above_limit, LOWEST_LOG_OMEGA, centre, xtol=1e-4))
    upper = np.inf
    if height_above_limit(HIGHEST_LOG_OMEGA) < 0:
        upper = np.exp(brentq(height_above_limit, centre, HIGHEST_LOG_OMEGA, xtol=1e-4))
    return Concentration(float(np.exp(best)), lower, upper)


def full_fit(counts: Floats) -> Concentration:
    """ω fitted together with p, from hauls × classes. It equals the R package dirmult."""
    data = distinct_counts(counts)
    log_omega = best_log_omega(data)
    if not LOWEST_LOG_OMEGA < log_omega < FLAT_LOG_OMEGA:
        return profile_fit(counts)  # At either extreme there is no inner optimum to refine.
    start = log_omega + np.log(data.pooled)
    best = maximise(
        partial(haul_derivatives, data),
        lambda log_alphas: haul_log_likelihood(data, np.exp(log_alphas)),
        start,
        np.full(len(start), 3 * LOWEST_LOG_OMEGA),
        np.full(len(start), HIGHEST_LOG_OMEGA),
        barrier=1e-4,
    )
    alphas = np.exp(best.x)
    omega = float(alphas.sum())
    # The slope of log ω in each log α is that class's proportion.
    proportions = shares(alphas)
    covariance, _ = invert(-best.hessian)
    se_of_log_omega = np.sqrt(proportions @ covariance @ proportions)
    factor = np.exp(min(Z * se_of_log_omega, 50))  # The cap keeps it finite.
    return Concentration(omega, omega / factor, omega * factor, best.converged)


def size_from_concentration(hauls: Hauls, omega: Concentration, theta_name: str) -> Size:
    """Also reports θ = 1/(1 + ω), the correlation within a haul, under the name given.

    The model knows nothing of strata or vessels. Their effect is measured from the hauls' spread,
    and has a doubt of its own that ω's limits would leave out.
    """
    haul_sizes = hauls.counts.sum(axis=1)
    size_at = partial(independent_fish, haul_sizes)
    if hauls.is_raised:
        size_at = partial(independent_fish_if_raised, haul_sizes, hauls.raised.sum(axis=1))
    size = Size(
        value=size_at(omega.value),
        lower=size_at(omega.lower),
        upper=size_at(omega.upper),
        parameters={theta_name: 1 / (1 + omega.value)},
        converged=omega.converged,
    )
    if hauls.design.is_plain:
        return size
    gain = hauls.design.gain_over_plain_hauls(hauls.raised)
    return replace(size, value=size.value * gain, lower=np.nan, upper=np.nan)
