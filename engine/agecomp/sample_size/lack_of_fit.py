"""Candy's model of systematic lack of fit: a Poisson regression on year and class."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from agecomp import limits
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError
from agecomp.likelihood.newton import Derivatives, Optimum, maximise

TREND_TERMS = 4
LARGEST_COEFFICIENT = 40.0  # A class with no fish would run to minus infinity.
LARGEST_LOG_COUNT = 50  # Keeps a wild trial step from overflowing.


@dataclass(frozen=True)
class Compositions:
    """What the regression is fitted to."""

    observed: Floats  # Proportions: years × classes.
    predicted: Floats  # Proportions: years × classes.
    sizes: Floats  # Each year's effective size.
    years: Floats
    classes: Floats  # The length or age of each.
    class_factor: bool = True  # Whether the regression has one.


@dataclass(frozen=True)
class LackOfFit:
    """A fitted regression."""

    deviance: float
    degrees_of_freedom: int
    trend: Floats  # In logs: years × classes.
    residuals: Floats  # Deviance residuals: years × classes.
    converged: bool

    @property
    def dispersion(self) -> float:
        """Candy's Φ, the residual mean deviance."""
        return self.deviance / self.degrees_of_freedom


def lack_of_fit_terms(data: Compositions, rows: Ints, columns: Ints, with_trend: bool) -> Floats:
    """The terms that the β multiply, as cells × terms (Candy 2008, eq. 11).

    `rows` and `columns` give each cell's year and class. The minimal model has the two factors
    alone, and the full one adds the four products of the centred year y and class a.
    """
    year_factor = np.eye(len(data.years))[rows]
    terms = [year_factor]
    if data.class_factor:
        terms.append(np.eye(len(data.classes))[columns][:, 1:])
    if with_trend:
        y = _standardised(data.years)[rows]
        a = _standardised(data.classes)[columns]
        terms += [y * a, y * a**2, y**2 * a, y**2 * a**2]
    return np.column_stack(terms)


def lack_of_fit(data: Compositions, with_trend: bool) -> LackOfFit:
    """Fit the minimal or the full model to size × proportion, offset by the prediction."""
    if data.observed.size * (len(data.years) + len(data.classes)) > limits.TABLE_CELLS:
        raise InputError("There are too many years and classes. Use wider bins.", "bin_width")
    rows, columns = np.nonzero(data.predicted > 0)
    terms = lack_of_fit_terms(data, rows, columns, with_trend)
    counts = data.observed[rows, columns] * data.sizes[rows]
    offset = np.log(data.predicted[rows, columns] * data.sizes[rows])

    best = _poisson_regression(counts, offset, terms)
    fitted = np.exp(offset + terms @ best.x)
    deviances = _poisson_deviances(counts, fitted)

    trend = np.zeros(data.observed.shape)
    if with_trend:
        trend[rows, columns] = terms[:, -TREND_TERMS:] @ best.x[-TREND_TERMS:]
    residuals = np.zeros(data.observed.shape)
    residuals[rows, columns] = np.sign(counts - fitted) * np.sqrt(deviances)
    rank = int(np.linalg.matrix_rank(terms.T @ terms, hermitian=True))
    return LackOfFit(float(deviances.sum()), len(counts) - rank, trend, residuals, best.converged)


def _standardised(values: Floats) -> Floats:
    """The paper only centres them. Scaling too changes no fitted value, and steadies the fit."""
    centred = values - values.mean()
    if values.std() == 0:
        return centred
    return centred / values.std()


def _poisson_regression(counts: Floats, offset: Floats, terms: Floats) -> Optimum:
    def log_means(beta: Floats) -> Floats:
        return np.minimum(offset + terms @ beta, LARGEST_LOG_COUNT)

    def log_likelihood(beta: Floats) -> float:
        logs = log_means(beta)
        return float(counts @ logs - np.exp(logs).sum())

    def derivatives(beta: Floats) -> Derivatives:
        means = np.exp(log_means(beta))
        gradient = (counts - means) @ terms
        hessian = -(terms.T * means) @ terms
        return Derivatives(log_likelihood(beta), gradient, hessian)

    start = np.zeros(terms.shape[1])
    bound = np.full(len(start), LARGEST_COEFFICIENT)
    return maximise(derivatives, log_likelihood, start, -bound, bound, barrier=1e-4)


def _poisson_deviances(counts: Floats, fitted: Floats) -> Floats:
    halves = xlogy(counts, counts) - counts * np.log(fitted + 1e-300) - counts + fitted
    return 2 * np.maximum(halves, 0)  # Rounding can leave one just below 0.
