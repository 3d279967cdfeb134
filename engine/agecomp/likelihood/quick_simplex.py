"""The proportions of `simplex.py` for a bootstrap's samples, which need fewer digits.

EM with momentum is cheap, as the samples share their chances, and it settles most of them. The
others go on to the interior-point method: first with only their likeliest ages, and then with all.
"""

import numpy as np

from agecomp.arrays import Floats, shares
from agecomp.likelihood.simplex import FULL_PRECISION, interior_point, scaled_chances

FEWEST_EM_STEPS = 25
# The more ages overlap, the slower EM is, and the dearer the other way.
EM_STEPS_FOR_EACH_AGE = 1.5
# A sample is settled once no proportions could raise its log-likelihood by this much for each fish.
FOR_INTERVALS = 1e-5
FOR_SIMULATIONS = 1e-3  # It leaves a key's proportions within a few per cent of their SEs.
MOST_FISH = 50  # More fish have smaller SEs, so they share what is allowed to this many.
FIRST_GAP = 1e-5
LIKELIEST_SHARE = 0.4  # Of the ages. A solution seldom has fish at more.
FEWEST_AGES = 8  # Below this, leaving ages out saves nothing.
NEGLIGIBLE = 1e-12  # A floor that single precision can multiply by itself.


def quick_proportions(chances: Floats, counts: Floats, shortfall: float = FOR_INTERVALS) -> Floats:
    """As `mixture_proportions`: samples × problems × ages.

    `counts` is samples × problems × outcomes. `chances` is problems × outcomes × ages, after an
    axis of samples if each has its own.
    """
    scaled = scaled_chances(chances)
    if chances.ndim == 3:
        return _solved(scaled, counts.swapaxes(0, 1), shortfall).swapaxes(0, 1)
    each_alone = counts.reshape(-1, 1, counts.shape[-1])
    found = _solved(scaled.reshape(-1, *chances.shape[2:]), each_alone, shortfall)
    return found.reshape(*counts.shape[:2], -1)


def _solved(chances: Floats, counts: Floats, shortfall: float) -> Floats:
    """`counts` is problems × samples × outcomes, and the result is problems × samples × ages."""
    weights = shares(counts)
    settled = shortfall * MOST_FISH / np.maximum(counts.sum(axis=-1), MOST_FISH)
    ages = chances.shape[-1]
    # Each age's barrier holds the log-likelihood back by its size, so they share half of that.
    precision = max(settled.min() / (2 * ages), FULL_PRECISION)
    proportions = _em_with_momentum(chances, weights)
    first_width = min(max(int(LIKELIEST_SHARE * ages), FEWEST_AGES), ages)
    for width in sorted({first_width, ages}):
        # At the optimum each age's score is 1, or less if it has no fish.
        scores = (weights / (proportions @ chances.mT + 1e-100)) @ chances
        problem, sample = np.nonzero(scores.max(axis=-1) > 1 + settled)
        if not len(problem):
            break
        likeliest = np.argsort(-scores[problem, sample])[:, :width]
        chosen = (problem[:, None], sample[:, None], likeliest)
        own_chances = chances.mT[problem[:, None], likeliest].mT
        found = interior_point(
            own_chances, weights[problem, sample], proportions[chosen], FIRST_GAP, precision
        )
        proportions[problem, sample] = 0.0
        proportions[chosen] = found
    return proportions


def _em_with_momentum(chances: Floats, weights: Floats) -> Floats:
    """A step of EM multiplies each proportion by its score. Here it keeps most of its last pace."""
    by_age = (chances + NEGLIGIBLE).astype(np.float32)
    by_outcome = np.ascontiguousarray(by_age.mT)
    fish = weights.astype(np.float32)
    ages = chances.shape[-1]
    proportions = np.full((*weights.shape[:2], ages), 1 / ages, np.float32)
    growth = np.ones_like(proportions)
    most_growth = np.full_like(proportions, 2)  # `minimum` is far slower with a lone number.
    steps = FEWEST_EM_STEPS + int(EM_STEPS_FOR_EACH_AGE * ages)
    for step in range(steps):
        scores = (fish / (proportions @ by_outcome)) @ by_age
        # Nesterov's momentum, but it falls away at the end to still what it has set swinging.
        from_an_end = min(step, steps - step)
        momentum = from_an_end / (from_an_end + 3)
        growth *= momentum
        growth += 1 - momentum
        growth *= scores
        np.minimum(growth, most_growth, out=growth)
        proportions *= growth
        proportions += NEGLIGIBLE
    return shares(np.where(proportions > 1e-7, proportions, 0.0))
