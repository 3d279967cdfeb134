"""Input sample sizes by the two-stage bootstrap (Stewart and Hamel 2014; Hulson et al. 2023)."""

from functools import partial

import numpy as np

from agecomp.arrays import Floats, ratio, shares
from agecomp.survey.draws import after_batches, draw_hauls, in_batches
from agecomp.survey.expansion import Expansion
from agecomp.survey.fit import GroupFit

USUAL_REPLICATES = 500


def bootstrap_numbers(fit: GroupFit, replicates: int, seed: int, workers: int) -> Floats:
    """Resample the hauls, then their fish, and expand again: replicates × reported classes."""
    task = partial(_redrawn, fit.expansion)
    counted = np.vstack(list(in_batches(task, fit.sample, replicates, seed, workers)))
    return fit.reporting.replicates(counted[:replicates], after_batches(seed))


def _redrawn(expansion: Expansion, versions: int, rng: np.random.Generator) -> Floats:
    return expansion.resampled(draw_hauls(expansion.sample, versions, rng), rng)


def sample_size(redrawn: Floats, numbers: Floats) -> tuple[float, float]:
    """The harmonic mean of Σp̂(1 − p̂)/Σ(p̂ − p)² over the replicates, and its Monte Carlo SE.

    A replicate with one class alone would have a size of 0, and so is left out, as is an empty one.
    """
    proportions = shares(redrawn)
    of_one_fish = (proportions * (1 - proportions)).sum(axis=1)
    squared_error = ((proportions - shares(numbers)) ** 2).sum(axis=1)
    has_several = of_one_fish > 1e-9
    inverses = squared_error[has_several] / of_one_fish[has_several]
    if len(inverses) < 2:
        return np.nan, np.nan
    size = float(ratio(1.0, inverses.mean(), np.nan))
    return size, float(size**2 * inverses.std(ddof=1) / np.sqrt(len(inverses)))
