"""The one runner behind every bootstrap and simulation."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats, Ints
from agecomp.errors import check_number
from agecomp.progress import report

Outcome = TypeVar("Outcome")
Task = Callable[[np.random.Generator], Outcome]  # One replicate, from its own random stream.

_BATCH_SIZE = 5  # Replicates that go to a worker together.
_BATCHES_A_ROUND = 4  # For each worker.


def generator(seed: int, replicate: int = 0) -> np.random.Generator:
    """Each replicate has its own stream, so results do not depend on who runs it."""
    check_number(seed, "The seed", "seed", whole=True)
    return np.random.default_rng([int(seed), replicate])


def draw_from_rows(chances: Floats, rng: np.random.Generator) -> Ints:
    """One column for each row, with chances in proportion to the row."""
    totals = chances.cumsum(axis=1)
    drawn = rng.random((len(totals), 1)) * totals[:, -1:]
    return (totals < drawn).sum(axis=1)


def redraw(counts: Floats, rng: np.random.Generator) -> Floats:
    """Bootstrap counts. One draw too few, scaled up, makes the variance unbiased (Rao and Wu)."""
    return redrawing(counts)(rng)


def redraw_many(counts: Floats, replicates: int, rng: np.random.Generator) -> Floats:
    """`redraw`, as replicates × counts."""
    return redrawing(counts, replicates)(rng)


def redrawing(counts: Floats, at_once: int | None = None) -> Task[Floats]:
    """`redraw`, made ready for many replicates. Each call may give a row for several."""
    total = counts.sum()
    draws = max(round(total) - 1, 1)
    return partial(_scaled_draws, draws, counts / total, total / draws, at_once)


def _scaled_draws(
    draws: int, chances: Floats, scale: float, at_once: int | None, rng: np.random.Generator
) -> Floats:
    return rng.multinomial(draws, chances, at_once) * scale


def redraw_within(strata: Ints, rng: np.random.Generator) -> Floats:
    """The bootstrap weight of each unit, redrawn within its stratum."""
    weights = np.ones(len(strata))
    for stratum in np.unique(strata):
        own = strata == stratum
        weights[own] = redraw(weights[own], rng)
    return weights


def replicate(
    task: Task[Outcome], replicates: int, seed: int, workers: int = 1
) -> Iterator[Outcome]:
    """Yield each replicate's result in order, as it arrives.

    With more than one worker, `joblib.parallel_config` chooses where they run.
    """
    check_replicates(replicates)
    check_number(workers, "The number of workers", "workers", low=1, high=1024, whole=True)
    if workers == 1:
        results = _one_by_one(task, range(replicates), seed)
    else:
        results = _in_parallel(task, range(replicates), seed, workers)
    for done, result in enumerate(results, start=1):
        report(done / replicates)
        yield result


def check_replicates(replicates: int) -> None:
    what = "The number of replicates"
    check_number(replicates, what, "replicates", low=2, high=limits.MOST_REPLICATES, whole=True)


def check_bootstrap(bootstrap: int) -> None:
    """The argument `bootstrap`, for which 0 means none."""
    if bootstrap != 0:
        what = "Unless it is 0, for none, the number of replicates"
        check_number(bootstrap, what, "bootstrap", low=2, high=limits.MOST_REPLICATES, whole=True)


def _one_by_one(task: Task[Outcome], numbers: range, seed: int) -> Iterator[Outcome]:
    for number in numbers:
        yield task(generator(seed, number))


def _in_parallel(task: Task[Outcome], numbers: range, seed: int, workers: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    # Rounds of work, since Dask's backend cannot stream results and cancelling must be prompt.
    with Parallel(n_jobs=workers) as parallel:
        for this_round in _pieces(numbers, _BATCH_SIZE * _BATCHES_A_ROUND * workers):
            batches = _pieces(this_round, _BATCH_SIZE)
            for results in parallel(delayed(_run_batch)(task, batch, seed) for batch in batches):
                yield from results


def _pieces(numbers: range, size: int) -> list[range]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


def _run_batch(task: Task[Outcome], numbers: range, seed: int) -> list[Outcome]:
    return list(_one_by_one(task, numbers, seed))
