"""Hoenig's forward and inverse key: each year has its proportions, and all share P(bin | age).

An age can have only the lengths at which it was seen in some year.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from agecomp.ages import NOT_READ, AgeRange
from agecomp.arrays import Floats, shares
from agecomp.bins import nearest_aged
from agecomp.citations import Passage
from agecomp.composition.binning import Bins, aged_counts, length_weights, shared_bins
from agecomp.composition.combined_em import proportions_by_em
from agecomp.composition.estimator import Estimator
from agecomp.composition.keys import SAME_GROWTH, age_given_length, key_solution
from agecomp.composition.options import EFFECTIVE_SIZE, KEY
from agecomp.composition.request import Group
from agecomp.composition.solution import Solution
from agecomp.composition.unaged_bins import BORROWED, unaged_bins
from agecomp.intervals import Limits
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.fit import MixtureFit, fit_mixture
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.profile import better_limits
from agecomp.likelihood.terms import exact_term, free_term, tally

FEW_AGES = 50


class _Tallies(NamedTuple):
    """Each group's fish in bins that all share. A key's fish count as one more group."""

    bins: list[Bins]
    counts: Floats  # Of aged fish: groups × bins × ages.
    measured: Floats  # Groups × bins.
    joins: Floats  # Bins × bins: where each bin's lengths go, if no group has ages in it.
    lengths: Floats  # Groups × bins: the measured fish once joined, and weighted.


def _tally(groups: Sequence[Group], ages: AgeRange) -> _Tallies:
    request = groups[0].request
    samples = [group.fish for group in groups]
    if request.key is not None:
        samples.append(request.key)
    all_bins = shared_bins(samples, request.width)
    binned = list(zip(samples, all_bins, strict=True))
    counts = np.array([aged_counts(fish, bins, ages) for fish, bins in binned])
    measured = np.array([bins.total(length_weights(fish)) for fish, bins in binned])
    joins = nearest_aged(all_bins[0].middles, counts.sum(axis=0).any(axis=1))
    lengths = measured @ joins
    if request.effective_size:
        lengths = shares(lengths) * request.effective_size
    return _Tallies(all_bins, counts, measured, joins, lengths)


def refit(groups: Sequence[Group], ages: AgeRange) -> Floats | None:
    _, counts, _, _, lengths = _tally(groups, ages)
    proportions, inverse = _start(counts, lengths)
    found = proportions_by_em(counts, lengths, proportions, inverse)
    return None if found is None else found[: len(groups)]


def fit_together(groups: Sequence[Group], ages: AgeRange) -> list[Solution]:
    request = groups[0].request
    all_bins, counts, measured, joins, lengths = _tally(groups, ages)
    pooled = counts.sum(axis=0)

    # Only the ages that some year saw can be fitted. `to_all_ages` gives the others 0.
    seen = pooled.any(axis=0)
    to_all_ages = np.eye(len(ages))[:, seen]
    fit = fit_years(counts[:, :, seen], lengths)
    inverse = np.exp(fit.model.terms[0].logs_at(fit.theta))  # P(bin | age).
    notes = [SAME_GROWTH, *fit.warnings("Use wider bins, or pool ages before the fit.")]

    solutions = []
    for year, (fish, _) in enumerate(groups):
        bins = all_bins[year]
        proportions = fit.proportions[year]
        key = joins @ age_given_length(inverse, proportions) @ to_all_ages.T
        solution = key_solution(
            fish,
            ages,
            bins,
            key,
            measured[year],
            covariance=to_all_ages @ fit.proportion_covariance(year) @ to_all_ages.T,
            worth=counts[year].sum() or pooled.sum(),
            notes=notes,
            unaged=unaged_bins(bins, measured[year], pooled, key, BORROWED),
        )
        solutions.append(
            replace(
                solution,
                proportions=to_all_ages @ proportions,
                observed=measured[year] @ joins,
                expected=inverse * proportions @ to_all_ages.T * measured[year].sum(),
                improve_limits=partial(_limits, fit, year, to_all_ages, request.intervals),
                log_likelihood=fit.log_likelihood,
                aic=fit.aic,
                converged=fit.optimum.converged,
            )
        )
    return solutions


def fit_years(counts: Floats, lengths: Floats) -> MixtureFit:
    """`counts` of aged fish are years × bins × ages, and `lengths` are years × bins."""
    _, bins, ages = counts.shape
    # One more column holds the fish known only by their length.
    unaged = lengths - counts.sum(axis=2)
    cells = np.concatenate([counts, unaged[:, :, None]], axis=2)
    year, length, column = np.nonzero(np.abs(cells) > 1e-9)
    age = np.where(column == ages, NOT_READ, column)
    start, raised = _start(counts, lengths)
    parameters = Parameters()
    terms = [free_term(tally(length, bins), raised, parameters, "logit"), exact_term(age, ages)]
    return fit_mixture(Mixture(cells[year, length, column], terms, parameters, ages, year), start)


def _start(counts: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """By the plain key of all years together: each year's proportions, and fish by bin and age."""
    raised = shares(counts.sum(axis=0)) * (lengths.sum(axis=0) + 1)[:, None]
    return shares(lengths @ shares(raised) + counts.sum(axis=1)), raised


def _limits(
    fit: MixtureFit,
    year: int,
    to_all_ages: Floats,
    intervals: str,
    pooling: Floats,
    limits: Limits,
) -> Limits:
    """An age that no year saw keeps the limits that it came with."""
    pooling = pooling @ to_all_ages
    fitted = pooling.any(axis=1)
    lower, upper = (ends.copy() for ends in limits)
    blurred = False
    lower[fitted], upper[fitted] = better_limits(
        fit, intervals, blurred, pooling[fitted], (lower[fitted], upper[fitted]), year
    )
    return lower, upper


def _needs_bootstrap(groups: Sequence[Group]) -> bool:
    """The likelihood's curvature misses hauls, and is too hopeful where lengths carry a year."""
    has_hauls = groups[0].request.hauls is not None
    return has_hauls or min(group.fish.number_aged for group in groups) < FEW_AGES


ESTIMATOR = Estimator(
    name="combined",
    label="Combined key",
    about="Years with few ages borrow from the others.",
    passage=Passage(
        "Proportions at age were estimated by Hoenig's combined forward and inverse key, in which"
        " each sample has its own proportions and all share one distribution of length at age."
    ),
    fit_together=fit_together,
    refit=refit,
    takes={KEY, EFFECTIVE_SIZE},
    has_profile=True,
    needs_aged_fish="never",
    needs_bootstrap=_needs_bootstrap,
)
