"""One regression of a smooth key: among the fish of an age or older, which are older?"""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from agecomp.arrays import Floats
from agecomp.progress import report
from agecomp.survey.surface import Surface, make_surface

# A prior SD of 100 on the intercept and the slope. It keeps them finite where length alone parts
# the ages, and otherwise moves them by about 0.01%.
LINE_PENALTY = 1e-4
COST_OF_A_PARAMETER = 1.4  # In choosing the smoothness, as the DATRAS package has it.
FEWEST_FOR_A_SURFACE = 10  # Fish on each side, and different positions.
_LOG_PENALTIES = np.arange(8.0, -13.0, -4.0)  # The first ones to try.
_STEP = 0.01  # Of a pseudo-fish. So short a step makes its log-likelihood a parabola.


class LogitFit(NamedTuple):
    coefficients: Floats
    spread: Floats  # The inverse of the penalised information: coefficients × coefficients.
    score: float  # UBRE, an estimate of the error in predicting new fish.
    converged: bool


@dataclass(frozen=True)
class Continuation:
    """The log odds of being older are b₀ + b₁ × length, plus any surface over position."""

    mean_length: float
    sd_length: float
    surface: Surface | None
    fit: LogitFit

    def line_columns(self, lengths: Floats) -> Floats:
        return _line_columns(lengths, self.mean_length, self.sd_length)

    def surface_columns(self, position: Floats) -> Floats:
        if self.surface is None:
            return np.zeros((len(position), 0))
        return self.surface.columns(position)

    def chance_older(self, lengths: Floats, position: Floats) -> Floats:
        """Places × lengths."""
        line, surface = np.split(self.fit.coefficients, [2])
        by_place = self.surface_columns(position) @ surface
        return expit(by_place[:, None] + self.line_columns(lengths) @ line)

    def influence(self, lengths: Floats, position: Floats, is_older: Floats) -> Floats:
        """How far leaving out each fitted fish would move the coefficients back: fish × them."""
        columns = np.hstack([self.line_columns(lengths), self.surface_columns(position)])
        chance = expit(columns @ self.fit.coefficients)
        pull = columns @ self.fit.spread
        leverage = (pull * columns).sum(axis=1) * chance * (1 - chance)
        return pull * ((is_older - chance) / (1 - leverage).clip(0.2))[:, None]


def fit_continuation(
    lengths: Floats, is_older: Floats, count: Floats, position: Floats | None
) -> Continuation:
    """Each array runs over the rows of aged fish. `position` is rows × 2."""
    mean = float(np.average(lengths, weights=count))
    sd = float(np.sqrt(np.average((lengths - mean) ** 2, weights=count))) or 1.0
    line = _line_columns(lengths, mean, sd)
    if position is None or not _can_have_surface(is_older, count, position):
        return Continuation(mean, sd, None, _fit_logit(line, is_older, count, 0.0))
    surface = make_surface(position)
    columns = np.hstack([line, surface.columns(position)])
    return Continuation(mean, sd, surface, _best_smoothness(columns, is_older, count))


def _line_columns(lengths: Floats, mean: float, sd: float) -> Floats:
    return np.column_stack([np.ones(len(lengths)), (lengths - mean) / sd])


def _can_have_surface(is_older: Floats, count: Floats, position: Floats) -> bool:
    places = len(np.unique(position, axis=0))
    return bool(min(count @ is_older, count @ (1 - is_older), places) >= FEWEST_FOR_A_SURFACE)


def _best_smoothness(columns: Floats, is_older: Floats, count: Floats) -> LogitFit:
    """The score can have several dips, so the search starts from the best of a grid."""
    from scipy.optimize import minimize_scalar

    usual_size = (columns[:, 2:] ** 2).mean(axis=0).max() * count.sum() / 100
    fits: list[LogitFit] = []

    def score(log_penalty: float) -> float:
        start = fits[-1].coefficients if fits else None
        penalty = usual_size * np.exp(log_penalty)
        fits.append(_fit_logit(columns, is_older, count, penalty, start))
        return fits[-1].score

    best = _LOG_PENALTIES[np.argmin([score(each) for each in _LOG_PENALTIES])]
    fits.append(min(fits, key=lambda fit: fit.score))
    minimize_scalar(score, bounds=(best - 4, best + 4), method="bounded", options={"xatol": 0.02})
    return min(fits, key=lambda fit: (not fit.converged, fit.score))


def _fit_logit(
    columns: Floats, is_older: Floats, count: Floats, penalty: float, start: Floats | None = None
) -> LogitFit:
    """`penalty` is on all but the line's two columns. A pseudo-fish for each column applies it."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    report()
    size = columns.shape[1]
    penalties = np.r_[LINE_PENALTY, LINE_PENALTY, np.full(size - 2, penalty)]
    model = GLM(
        np.r_[is_older, np.full(size, 0.5)],
        np.vstack([columns, np.diag(_STEP * np.sqrt(penalties))]),
        Binomial(),
        var_weights=np.r_[count, np.full(size, 4 / _STEP**2)],
        hasconst=True,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of ages that length parts, which is no fault.
        found = model.fit(start, tol=1e-7, scale=1.0)
        log_odds = columns @ found.params
    chance = expit(log_odds)
    information = (columns.T * (count * chance * (1 - chance))) @ columns
    spread = np.linalg.inv(information + np.diag(penalties))
    deviance = 2 * count @ (np.logaddexp(0, log_odds) - is_older * log_odds)
    cost = 2 * COST_OF_A_PARAMETER * np.trace(spread @ information)
    return LogitFit(found.params, spread, (deviance + cost) / count.sum() - 1, found.converged)
