"""The true ages in each length bin, by maximum likelihood, for many bins at once."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints, members_of
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.progress import report

SMALL_BATCH = 400_000  # Replicates × bins × cells × ages, below which a call's own cost rules.


class _Bin(NamedTuple):
    number: int
    cells: Ints
    ages: Ints  # Those that its fish could have.


def bin_keys(
    kernel: Floats,
    counts: Floats,
    bin_of: Ints,
    bins: int,
    solve: Callable[[Floats, Floats], Floats] = mixture_proportions,
) -> Floats:
    """Each bin's true-age proportions, as bins × ages.

    `kernel` is cells × ages, and `counts` and `bin_of` are for each cell. Any leading axes of
    `kernel` and `counts` are replicates.
    """
    likeliest = kernel.reshape(-1, *kernel.shape[-2:]).max(axis=0)
    key = np.zeros((*counts.shape[:-1], bins, kernel.shape[-1]))
    mixed = []
    for number, cells in members_of(bin_of).items():
        # An age this unlikely for every fish of the bin cannot be in its solution.
        [ages] = np.nonzero(likeliest[cells].max(axis=0) > 0.5 / len(cells))
        if len(ages) == 1:
            key[..., number, ages[0]] = counts[..., cells].any(axis=-1)
        else:
            mixed.append(_Bin(number, cells, ages))

    for batch in _batches(mixed, replicates=counts[..., 0].size):
        report()
        # The smaller bins are padded with cells that hold no fish, and ages that explain none.
        height, width = _room_for(batch)
        chances = np.zeros((*kernel.shape[:-2], len(batch), height, width))
        fish = np.zeros((*counts.shape[:-1], len(batch), height))
        for place, (_, cells, ages) in enumerate(batch):
            chances[..., place, : len(cells), : len(ages)] = kernel[..., cells[:, None], ages]
            fish[..., place, : len(cells)] = counts[..., cells]
        proportions = solve(chances, fish)
        for place, (number, _, ages) in enumerate(batch):
            key[..., number, ages] = proportions[..., place, : len(ages)]
    return key


def _batches(bins: list[_Bin], replicates: int) -> Iterator[list[_Bin]]:
    """Runs of bins that are of much the same size."""
    batch: list[_Bin] = []
    height = 0
    for one in sorted(bins, key=lambda one: len(one.ages)):
        height = max(height, len(one.cells))
        if batch and replicates * (len(batch) + 1) * height * len(one.ages) > SMALL_BATCH:
            yield batch
            batch = []
            height = len(one.cells)
        batch.append(one)
    if batch:
        yield batch


def _room_for(batch: list[_Bin]) -> tuple[int, int]:
    return max(len(one.cells) for one in batch), max(len(one.ages) for one in batch)
