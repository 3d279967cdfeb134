"""Warn when the fish plainly contradict the growth, since the estimate and intervals assume it."""

import numpy as np
from scipy.special import chdtrc, stdtr

from agecomp.arrays import Floats, crosstab, ratio, shares, sum_rows
from agecomp.composition.binning import Bins, length_weights
from agecomp.composition.length_rows import LikelihoodRows
from agecomp.composition.request import Request
from agecomp.composition.resampling import between_hauls
from agecomp.fish import Fish
from agecomp.likelihood.fit import MixtureFit
from agecomp.notes import Note, serious
from agecomp.options import HAUL

SIGNIFICANCE = 0.002  # For each test of residuals.
KEY_SIGNIFICANCE = 0.02  # Over all the ages.
COMMON = 0.02
UNCERTAIN_FISH = 5
LEAST_UNABSORBED = 0.25  # What is absorbed is only estimated, and can seem to be everything.


def misfit(
    fit: MixtureFit,
    rows: LikelihoodRows,
    fish: Fish,
    bins: Bins,
    expected: Floats,
    request: Request,
) -> list[Note]:
    """`expected` is the fitted number of fish in each bin."""
    observed = bins.total(length_weights(fish))
    clustering = _clustering_factor(fish, bins, request)
    full = expected >= 5
    squared_residuals = {
        "lengths": (observed - expected)[full] ** 2 / expected[full] / clustering,
        "ages at each length": _age_residuals(fit, rows, request) / clustering**0.5,
    }
    findings = [
        f"the {what} stray from it {squares.mean():.1f} times as much as chance allows"
        for what, squares in squared_residuals.items()
        if _beyond_chance(squares)
    ]
    findings += _disagreement_with_key(fit, rows, fish, bins, request)
    if not findings:
        return []
    text = f"The growth does not fit: {findings[0]}. The estimate may be biased."
    if clustering == 1:
        text = text + " If the fish came in hauls, give " + HAUL.mention() + "."
    return [serious("growth-misfit", text)]


def _beyond_chance(squares: Floats) -> bool:
    """Each has mean 1 and variance 2 if the model holds. So their sum is about a chi-squared."""
    return len(squares) >= 3 and chdtrc(len(squares), squares.sum()) < SIGNIFICANCE


def _disagreement_with_key(
    fit: MixtureFit, rows: LikelihoodRows, fish: Fish, bins: Bins, request: Request
) -> list[str]:
    """Test each common age's proportion against the key's, which assumes nothing about growth.

    The gap is what the readings add to the ages that the fit gives by length alone, raised as in a
    key. Its variance leaves out the part that the fit has absorbed.
    """
    aged = np.flatnonzero(fish.aged)
    if not request.suits_a_key or not len(aged):
        return []
    with_readings = rows.row_of_fish[aged]
    by_length = rows.class_of[with_readings]
    count = fish.count[aged]
    per_fish = ratio(shares(bins.total(length_weights(fish))), bins.total(fish.count * fish.aged))
    chances = fit.age_chances
    gaps = per_fish[bins.index[aged], None] * (chances[with_readings] - chances[by_length])

    scores = fit.model.row_scores(fit.optimum.x)
    with_scores = (gaps.T * count) @ (scores[with_readings] - scores[by_length])
    whole = count @ gaps**2
    absorbed = ((with_scores @ fit.covariance) * with_scores).sum(axis=1)
    variances = np.maximum(whole - absorbed, LEAST_UNABSORBED * whole)
    freedom = np.inf
    if request.hauls is not None:
        hauls = int(request.hauls.max()) + 1
        by_haul = sum_rows(request.hauls[aged], count[:, None] * gaps, hauls)
        variances *= ratio(between_hauls(by_haul).diagonal(), whole).clip(1)
        freedom = max(len(np.unique(request.hauls[aged])) - 1, 1)

    # An age is tested only if enough fish of uncertain age bear on it.
    uncertain_fish = count @ (chances[by_length] * (1 - chances[by_length]))
    tested = (fit.proportions[0] >= COMMON) & (uncertain_fish >= UNCERTAIN_FISH)
    t_values = np.abs(ratio(count @ gaps, np.sqrt(variances))) * tested
    worst = int(t_values.argmax())
    if not tested.any() or 2 * tested.sum() * stdtr(freedom, -t_values[worst]) > KEY_SIGNIFICANCE:
        return []
    fitted = fit.proportions[0][worst]
    by_key = max(fitted + count @ gaps[:, worst], 0)
    age = rows.patterns.ages[worst]
    return [f"it gives {fitted:.1%} at age {age}, where the aged fish give about {by_key:.1%}"]


def _clustering_factor(fish: Fish, bins: Bins, request: Request) -> float:
    """How many times the lengths vary more than those of independent fish. 1 if nothing says."""
    measured = fish.measured.sum()
    if request.hauls is None or not measured:
        return measured / request.effective_size if request.effective_size else 1.0
    shape = (request.hauls.max() + 1, len(bins))
    counts = crosstab(request.hauls, bins.index, length_weights(fish), shape)
    length_shares = shares(counts.sum(axis=0))
    among_hauls = ((counts - counts.sum(axis=1, keepdims=True) * length_shares) ** 2).sum()
    independent = measured * length_shares @ (1 - length_shares)
    return max(float(ratio(among_hauls, independent)), 1 + 1e-9)


def _age_residuals(fit: MixtureFit, rows: LikelihoodRows, request: Request) -> Floats:
    """For each age, a score test of whether its aged fish are as long as the fit makes them."""
    classes = rows.classes
    aged = slice(len(classes), None)
    class_of = rows.class_of[aged]
    if request.sampling == "by-age" or not len(class_of):
        return np.zeros(0)
    chances = fit.age_chances
    by_length = chances[class_of]  # Kinds of aged fish × ages.
    by_length_and_readings = chances[aged]
    counts = rows.patterns.counts[aged]
    lengths = np.where(np.isfinite(classes.lower), classes.lower, classes.upper)[class_of]
    variances = counts[:, None] * by_length * (1 - by_length)
    from_centre = lengths[:, None] - ratio(lengths @ variances, variances.sum(axis=0))
    scores = counts @ ((by_length_and_readings - by_length) * from_centre)
    squares = ratio(scores**2, (variances * from_centre**2).sum(axis=0))
    return squares[variances.sum(axis=0) > 3]
