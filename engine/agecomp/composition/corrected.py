"""The key corrected for ageing error: each bin's true ages by maximum likelihood."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from agecomp.ageing.fit_checks import FittedAges, fit_checks
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.peaks import fit_model
from agecomp.ageing.plus_terms import logs_in_group
from agecomp.ageing.problem import Problem, gather, readings_likelihood, refuse_impossible
from agecomp.ageing.terms import ReaderTerms
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, distinct_rows, shares, sum_rows
from agecomp.bins import nearest_aged
from agecomp.citations import Passage
from agecomp.composition.bin_keys import bin_keys
from agecomp.composition.binning import (
    Bins,
    aged_counts,
    length_weights,
    make_bins,
)
from agecomp.composition.keys import key_solution, worth_of_key
from agecomp.composition.plus_lengths import PlusGroup, plus_group_of
from agecomp.composition.request import Request
from agecomp.composition.resampling import Resampler, covariance_of_draws
from agecomp.composition.solution import AgeChances, Solution
from agecomp.composition.unaged_bins import BORROWED, unaged_bins
from agecomp.fish import Fish
from agecomp.likelihood.fit import MixtureFit
from agecomp.likelihood.mixture import Mixture
from agecomp.likelihood.quick_simplex import FOR_INTERVALS, FOR_SIMULATIONS, quick_proportions
from agecomp.notes import warning
from agecomp.options import AGES
from agecomp.progress import report
from agecomp.replicates import check_replicates, generator

BATCH_CELLS = 4_000_000  # Bounds the memory of the replicates that are solved at once.
SMALL_BINS = warning(
    "corrected-key-biased",
    "The corrected key is biased where bins hold few aged fish or readers err much, mostly at old"
    " ages. Pool those with " + AGES.mention() + ".",
    AGES,
)
_HOW_CORRECTED = Passage(
    "The true ages in each length bin were fitted to that bin's readings by maximum likelihood."
)


@dataclass(frozen=True)
class _Cells:
    """The aged fish, gathered by length bin and pattern of readings."""

    bins: Bins
    aged_rows: Ints
    cell_of_row: Ints  # For each of `aged_rows`.
    bin_of: Ints  # For each cell.
    pattern_of: Ints  # For each cell.
    plus_by_length: Floats | float = (
        0.0  # What each cell's length adds to a plus group's log chance.
    )

    def kernel(self, mixture: Mixture, theta: Floats) -> Floats:
        """Cells × ages: the chance of the cell's readings at each true age, up to a factor."""
        logs = mixture.log_kernel(theta)[self.pattern_of]
        logs[:, -1] += self.plus_by_length
        return np.exp(logs - logs.max(axis=1, keepdims=True))


class _Error(NamedTuple):
    """The likelihood of the readings. A known error has no parameters, and needs no fit."""

    mixture: Mixture
    readers: ReaderTerms
    fit: MixtureFit | None

    @property
    def theta(self) -> Floats:
        return np.zeros(0) if self.fit is None else self.fit.theta


def corrected_key(fish: Fish, ages: AgeRange, request: Request) -> Solution:
    """Intervals are by bootstrap, since most bins have proportions on their bound of 0."""
    assert request.ageing_error is not None
    bins = make_bins(fish, request.width)
    aged_rows = np.flatnonzero(fish.aged)
    plus_group = plus_group_of(fish, ages, request)
    correlation = request.reader_correlation or 0.0
    readings = gather(
        fish.take(aged_rows),
        ages,
        error_by=request.error_by,
        correlation=correlation,
        within_plus=None if plus_group is None else plus_group.shares,
    )
    error = _error_of(readings, request.ageing_error)
    pairs, cell_of_row = distinct_rows(np.column_stack([bins.index[aged_rows], readings.index]))
    cells = _Cells(bins, aged_rows, cell_of_row, bin_of=pairs[:, 0], pattern_of=pairs[:, 1])
    if plus_group is not None:
        logs = logs_in_group(error.readers, readings.patterns, error.theta)
        cells = _with_plus_by_length(cells, plus_group, logs)

    counts = np.bincount(cell_of_row, fish.count[aged_rows])
    measured = bins.total(length_weights(fish))
    aged = np.bincount(cells.bin_of, counts, len(bins))
    borrowed_from = nearest_aged(bins.middles, aged > 0)
    kernel = cells.kernel(error.mixture, error.theta)
    own_keys = None
    draws = None
    if request.replicates:
        own_keys, draws = _bootstrap(fish, cells, counts, kernel, error, request)
    if own_keys is None or not request.is_simulated:
        own_keys = bin_keys(kernel, counts, cells.bin_of, len(bins))
    key = borrowed_from @ own_keys

    notes = [SMALL_BINS]
    if not request.is_simulated:
        by_key = FittedAges(error.theta, partial(_ages_of_patterns, cells, counts, key, kernel))
        fitted_ages = by_key if error.fit is None else FittedAges.of(error.fit)
        notes += fit_checks(readings.patterns, error.readers, fitted_ages)
    if error.fit is not None:
        notes += error.fit.warnings("Try a simpler reader model.")
    solution = key_solution(
        fish,
        ages,
        bins,
        key,
        measured,
        covariance=covariance_of_draws(draws),
        worth=worth_of_key(shares(measured) @ borrowed_from, aged),
        notes=notes,
        methods_text=[_HOW_CORRECTED],
        unaged=unaged_bins(bins, measured, aged_counts(fish, bins, ages), key, BORROWED),
    )
    return replace(
        solution,
        draws=draws,
        chances=partial(_chances, cells, key, kernel),
        parameters={} if error.fit is None else error.fit.parameters,
        converged=None if error.fit is None else error.fit.optimum.converged,
    )


def _error_of(readings: Problem, model: ReaderModel | AgeingError) -> _Error:
    if isinstance(model, ReaderModel):
        fitted = fit_model(readings, model)
        return _Error(fitted.fit.model, fitted.readers, fitted.fit)
    mixture, readers = readings_likelihood(readings, model)
    refuse_impossible(mixture, readings.fish, readings.index)
    return _Error(mixture, readers, None)


def _with_plus_by_length(cells: _Cells, plus_group: PlusGroup, logs: Floats) -> _Cells:
    """`logs` are the chances of the readings, as patterns × ages within the group."""
    in_bin = plus_group.given_length(cells.bins.middles)[cells.bin_of]
    by_length = logsumexp(logs[cells.pattern_of], axis=1, b=in_bin)
    overall = logsumexp(logs[cells.pattern_of], axis=1, b=plus_group.shares)
    return replace(cells, plus_by_length=by_length - overall)


def _chances(cells: _Cells, key: Floats, kernel: Floats) -> AgeChances:
    """An unaged fish has its bin's key. An aged one's readings then weigh each age."""
    given_readings = shares(key[cells.bin_of] * kernel)
    kind_of_row = cells.bins.index.copy()
    kind_of_row[cells.aged_rows] = len(key) + cells.cell_of_row
    return AgeChances(np.vstack([key, given_readings]), kind_of_row)


def _ages_of_patterns(
    cells: _Cells, counts: Floats, key: Floats, kernel: Floats, patterns: Ints
) -> Floats:
    """The true ages of the fish with each of these patterns of readings: those × ages."""
    fish = counts[:, None] * shares(key[cells.bin_of] * kernel)
    return shares(sum_rows(cells.pattern_of, fish, cells.pattern_of.max() + 1)[patterns])


def _bootstrap(
    fish: Fish,
    cells: _Cells,
    own_counts: Floats,
    own_kernel: Floats,
    error: _Error,
    request: Request,
) -> tuple[Floats, Floats]:
    """The sample's own keys, as roughly as a replicate's, and the replicates × ages.

    Each replicate redraws the fish, and any fitted error's parameters.
    """
    check_replicates(request.replicates)
    resampler = Resampler(fish, request)
    rng = generator(request.seed)
    all_thetas = _error_draws(error.fit, request)
    shortfall = FOR_SIMULATIONS if request.is_simulated else FOR_INTERVALS
    solve = partial(quick_proportions, shortfall=shortfall)
    cells_for_each = len(cells.bin_of) * error.mixture.ages + len(cells.bins) ** 2
    batch_size = max(BATCH_CELLS // cells_for_each, 1)
    draws = []
    for first in range(0, request.replicates, batch_size):
        report(first / request.replicates)
        thetas = all_thetas[first : first + batch_size]
        counts, lengths = resampler.tallies(cells.cell_of_row, cells.bins, len(thetas), rng)
        # The sample itself goes first, which costs far less than to solve it alone.
        counts = np.vstack([own_counts, counts])
        kernels = own_kernel
        if len(error.theta):
            redrawn = [cells.kernel(error.mixture, theta) for theta in thetas]
            kernels = np.array([own_kernel, *redrawn])
        keys = bin_keys(kernels, counts, cells.bin_of, len(cells.bins), solve)
        draws.append(_raised(keys[1:], lengths, cells.bins))
    return keys[0], np.concatenate(draws)


def _raised(keys: Floats, length_shares: Floats, bins: Bins) -> Floats:
    """The proportions at age of each replicate that has any aged fish: those × ages."""
    has_ages = keys.sum(axis=2) > 0
    borrowed_from = nearest_aged(bins.middles, has_ages)
    proportions = (length_shares[:, None] @ borrowed_from @ keys)[:, 0]
    return proportions[has_ages.any(axis=1)]


def _error_draws(error_fit: MixtureFit | None, request: Request) -> Floats:
    """A fitted error's parameters, drawn from their sampling distribution."""
    if error_fit is None or not len(error_fit.theta):
        return np.zeros((request.replicates, 0))
    first = error_fit.model.split
    covariance = error_fit.covariance[first:, first:]
    rng = generator(request.seed, 1)  # The first stream redraws the fish.
    draws = rng.multivariate_normal(
        error_fit.theta, covariance, request.replicates, check_valid="ignore"
    )
    parameters = error_fit.model.parameters
    return np.clip(draws, parameters.column("lower"), parameters.column("upper"))
