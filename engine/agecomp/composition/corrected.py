"""The key corrected for ageing error: each bin's true ages by maximum likelihood."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import logsumexp

from agecomp.ageing.fit_checks import FittedAges, fit_checks
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.peaks import fit_model
from agecomp.ageing.plus_terms import logs_in_group
from agecomp.ageing.problem import gather
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints, distinct_rows, shares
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
from agecomp.likelihood.simplex import BOOTSTRAP_PRECISION
from agecomp.notes import warning
from agecomp.options import AGES
from agecomp.replicates import generator, replicate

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

    def tabulate(self, fish: Fish) -> tuple[Floats, Floats]:
        """The aged fish in each cell, and the fish measured in each bin."""
        counts = np.bincount(self.cell_of_row, fish.count[self.aged_rows])
        return counts, self.bins.total(length_weights(fish))

    def kernel(self, error_fit: MixtureFit, theta: Floats) -> Floats:
        """Cells × ages: the chance of the cell's readings at each true age, up to a factor."""
        logs = error_fit.model.log_kernel(theta)[self.pattern_of]
        logs[:, -1] += self.plus_by_length
        return np.exp(logs - logs.max(axis=1, keepdims=True))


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
    fitted = fit_model(readings, request.ageing_error)
    error_fit = fitted.fit
    pairs, cell_of_row = distinct_rows(np.column_stack([bins.index[aged_rows], readings.index]))
    cells = _Cells(bins, aged_rows, cell_of_row, bin_of=pairs[:, 0], pattern_of=pairs[:, 1])
    if plus_group is not None:
        logs = logs_in_group(fitted.readers, readings.patterns, error_fit.theta)
        cells = _with_plus_by_length(cells, plus_group, logs)

    counts, measured = cells.tabulate(fish)
    aged = np.bincount(cells.bin_of, counts, len(bins))
    borrowed_from = nearest_aged(bins.middles, aged > 0)
    kernel = cells.kernel(error_fit, error_fit.theta)
    key = borrowed_from @ bin_keys(kernel, counts, cells.bin_of, len(bins))
    draws = _bootstrap(fish, cells, error_fit, request) if request.replicates else None

    notes = [SMALL_BINS, *fit_checks(readings.patterns, fitted.readers, FittedAges.of(error_fit))]
    converged = None
    if isinstance(request.ageing_error, ReaderModel):
        notes += error_fit.warnings("Try a simpler reader model.")
        converged = error_fit.optimum.converged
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
        parameters=error_fit.parameters,
        converged=converged,
    )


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


def _bootstrap(fish: Fish, cells: _Cells, error_fit: MixtureFit, request: Request) -> Floats:
    """Replicates × ages. Each replicate redraws the fish, and any fitted error's parameters."""
    task = partial(_redrawn, cells, Resampler(fish, request))
    samples = list(replicate(task, request.replicates, request.seed, request.workers))
    counts, measured = (np.array(part) for part in zip(*samples, strict=True))
    thetas = _error_draws(error_fit, request)
    batch_size = max(BATCH_CELLS // (len(cells.bin_of) * error_fit.model.ages), 1)
    draws = []
    for first in range(0, len(counts), batch_size):
        batch = slice(first, first + batch_size)
        if len(error_fit.theta):
            kernels = np.array([cells.kernel(error_fit, theta) for theta in thetas[batch]])
        else:
            kernels = cells.kernel(error_fit, error_fit.theta)
        keys = bin_keys(kernels, counts[batch], cells.bin_of, len(cells.bins), BOOTSTRAP_PRECISION)
        for key, lengths in zip(keys, measured[batch], strict=True):
            if key.any():
                borrowed_from = nearest_aged(cells.bins.middles, key.any(axis=1))
                draws.append(shares(lengths) @ borrowed_from @ key)
    return np.array(draws)


def _redrawn(cells: _Cells, redraw: Resampler, rng: np.random.Generator) -> tuple[Floats, Floats]:
    return cells.tabulate(redraw(rng))


def _error_draws(error_fit: MixtureFit, request: Request) -> Floats:
    """A fitted error's parameters, drawn from their sampling distribution."""
    if not len(error_fit.theta):
        return np.zeros((request.replicates, 0))
    first = error_fit.model.split
    covariance = error_fit.covariance[first:, first:]
    # The streams before this one belong to the replicates.
    rng = generator(request.seed, request.replicates)
    draws = rng.multivariate_normal(
        error_fit.theta, covariance, request.replicates, check_valid="ignore"
    )
    parameters = error_fit.model.parameters
    return np.clip(draws, parameters.column("lower"), parameters.column("upper"))
