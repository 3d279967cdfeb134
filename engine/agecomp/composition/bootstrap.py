"""The bootstrap of any estimator: redraw the fish, and fit again."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.composition.estimator import Estimator
from agecomp.composition.request import Group, Request
from agecomp.composition.resampling import Resampler, covariance_of_draws, key_resampler
from agecomp.composition.solution import Solution
from agecomp.errors import InputError
from agecomp.notes import warning
from agecomp.options import BOOTSTRAP
from agecomp.replicates import replicate


def with_bootstrap(
    estimator: Estimator, groups: Sequence[Group], ages: AgeRange, solutions: list[Solution]
) -> list[Solution]:
    """The solutions, with a bootstrap's covariance if one was asked for or is needed."""
    request = groups[0].request
    if solutions[0].draws is not None:  # The estimator ran its own.
        return solutions
    is_needed = estimator.needs_bootstrap is not None and estimator.needs_bootstrap(groups)
    if request.bootstrap == 0 and is_needed:
        text = "These data need a bootstrap: without one the intervals are too narrow. Leave "
        note = warning("bootstrap-needed", text + BOOTSTRAP.mention() + " unset.", BOOTSTRAP)
        return [replace(solution, notes=[*solution.notes, note]) for solution in solutions]
    if not (request.bootstrap or is_needed):
        return solutions

    random_ages = not estimator.uses_lengths
    resamplers = [Resampler(group.fish, group.request, random_ages) for group in groups]
    # A refit needs only its proportions, so it runs no bootstrap of its own.
    refit_request = replace(request, bootstrap=0, hauls=None)
    task = partial(_refit, estimator, resamplers, ages, refit_request)
    draws = np.array(list(replicate(task, request.replicates, request.seed, request.workers)))
    return [_with_draws(solution, draws[:, number]) for number, solution in enumerate(solutions)]


def _refit(
    estimator: Estimator,
    resamplers: Sequence[Resampler],
    ages: AgeRange,
    request: Request,
    rng: np.random.Generator,
) -> Floats:
    """One replicate's proportions, as groups × ages, with NaN where the fit failed."""
    samples = [redraw(rng) for redraw in resamplers]
    if request.key is not None:
        request = replace(request, key=key_resampler(request)(rng))
    proportions = np.full((len(samples), len(ages)), np.nan)
    # Drawing hauls can leave a group none of its aged fish.
    lost_ages = [fish.aged.any() and not fish.count[fish.aged].any() for fish in samples]
    cannot_fit = all(lost_ages) if estimator.is_joint else any(lost_ages)
    if cannot_fit:
        return proportions
    groups = [Group(fish, request) for fish in samples]
    if estimator.refit is not None and (quick := estimator.refit(groups, ages)) is not None:
        return quick
    for number, solution in enumerate(estimator.solve(groups, ages)):
        if solution.converged is not False:
            proportions[number] = solution.proportions
    return proportions


def _with_draws(solution: Solution, draws: Floats) -> Solution:
    fitted = draws[~np.isnan(draws).any(axis=1)]
    if len(fitted) < max(len(draws) / 2, 2):
        cause = "Most bootstrap samples could not be fitted: too few aged fish."
        raise InputError(cause, BOOTSTRAP.name)
    notes = list(solution.notes)
    failures = len(draws) - len(fitted)
    if failures:
        text = f"{failures} bootstrap samples could not be fitted."
        notes.append(warning("bootstrap-failures", text))
    return replace(solution, draws=fitted, covariance=covariance_of_draws(fitted), notes=notes)
