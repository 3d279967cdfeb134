"""Bootstrap versions of a survey, many at once. A drawn haul is called a unit here."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats, Ints, crosstab, ratio, shares, sum_rows
from agecomp.errors import InputError
from agecomp.replicates import check_replicates, generator, replicate
from agecomp.survey.raising import HaulRaising
from agecomp.survey.sample import HaulCounts, Otoliths, Sample

Outcome = TypeVar("Outcome")
MOST_IN_A_BATCH = 50
BATCH_CELLS = 2_000_000


class Draw(NamedTuple):
    """Several versions of a survey. Its units are the drawn hauls that have any fish."""

    times: Floats  # Versions × hauls.
    version: Ints  # By unit.
    haul: Ints  # By unit.
    share: Floats  # By unit: its part in its haul's `times`, as a haul may be drawn again.

    def part_of(self, by_haul: Floats) -> Floats:
        """Each unit's part in something that is versions × hauls and grows with `times`."""
        return by_haul[self.version, self.haul] * self.share

    def summed(self, by_unit: Floats) -> Floats:
        """From units × classes to versions × classes."""
        return sum_rows(self.version, by_unit, len(self.times))


class DrawnOtoliths(NamedTuple):
    """One entry for each otolith of each unit, in the order of the units."""

    unit: Ints
    row: Ints  # Its place among the sample's `Otoliths`.

    def take(self, kept: Ints) -> "DrawnOtoliths":
        return DrawnOtoliths(self.unit[kept], self.row[kept])


def in_batches(
    task: Callable[[int, np.random.Generator], Outcome],
    sample: Sample,
    replicates: int,
    seed: int,
    workers: int,
) -> Iterator[Outcome]:
    """`task` makes so many versions at once. There may be a few more than `replicates` in all."""
    check_replicates(replicates)
    otoliths = sample.otoliths.number.sum()
    if otoliths > limits.MOST_ROWS:
        raise InputError(f"At most {limits.MOST_ROWS:,} aged fish can be resampled.", "file")
    cells = max(sample.lengths.sampled.size, sample.key_cells, otoliths)
    most = int(np.clip(BATCH_CELLS // cells, 1, MOST_IN_A_BATCH))
    batches = max(math.ceil(replicates / most), 2)
    return replicate(partial(task, math.ceil(replicates / batches)), batches, seed, workers)


def after_batches(seed: int) -> np.random.Generator:
    """Random numbers for what is done to all the versions together, apart from any batch's."""
    return generator(seed, limits.MOST_REPLICATES + 1)


def draw_hauls(sample: Sample, versions: int, rng: np.random.Generator, share: float = 1) -> Draw:
    """Draw hauls with replacement within strata, for a survey with this `share` of the hauls.

    As in `replicates.redraw`, one draw too few makes the variance unbiased (Rao and Wu).
    """
    raising = sample.raising
    in_order = np.argsort(raising.pool, kind="stable")
    pool = raising.pool[in_order]
    hauls = np.bincount(pool)
    start = (np.cumsum(hauls) - hauls)[pool]
    drawn = in_order[start + (rng.random((versions, len(pool))) * hauls[pool]).astype(int)]
    wanted = np.floor(draws_wanted(raising, share) + rng.random((versions, len(hauls))))
    is_taken = np.arange(len(pool)) - start < np.maximum(wanted, 1)[:, pool]
    version, haul = np.nonzero(is_taken)[0], drawn[is_taken]

    counts = crosstab(version, haul, np.ones(len(haul)), drawn.shape)
    area_drawn = crosstab(version, raising.pool[haul], raising.area[haul], wanted.shape)
    times = counts * (np.bincount(raising.pool, raising.area) / area_drawn)[:, raising.pool]
    has_fish = raising.catch > 0
    has_fish[sample.otoliths.haul] = True
    version, haul = version[has_fish[haul]], haul[has_fish[haul]]
    return Draw(times, version, haul, 1 / counts[version, haul])


def draws_wanted(raising: HaulRaising, share: float) -> Floats:
    """By pool. A fraction is rounded at random, and each pool gets at least one."""
    return share * (np.bincount(raising.pool) - 1)


def otoliths_of(draw: Draw, aged: Otoliths) -> DrawnOtoliths:
    """Every otolith of each unit."""
    each_fish = np.repeat(np.arange(len(aged.number)), whole_fish(aged.number))
    each_fish = each_fish[np.argsort(aged.haul[each_fish], kind="stable")]
    in_haul = np.bincount(aged.haul[each_fish], minlength=draw.times.shape[1])
    unit = np.repeat(np.arange(len(draw.haul)), in_haul[draw.haul])
    first_of_haul = np.cumsum(in_haul) - in_haul
    return DrawnOtoliths(unit, each_fish[first_of_haul[draw.haul[unit]] + ranks_in_runs(unit)])


def resampled_otoliths(otoliths: DrawnOtoliths, rng: np.random.Generator) -> DrawnOtoliths:
    """As many again from each unit, with replacement."""
    unit = otoliths.unit
    first = np.arange(len(unit)) - ranks_in_runs(unit)
    return otoliths.take(first + (rng.random(len(unit)) * np.bincount(unit)[unit]).astype(int))


def ranks_in_runs(groups: Ints) -> Ints:
    """Each item's place within its group, from 0. The groups must be in rising order."""
    sizes = np.bincount(groups)
    return np.arange(len(groups)) - (np.cumsum(sizes) - sizes)[groups]


def whole_fish(counts: Floats) -> Ints:
    """Numbers per hour can leave a count that is not whole."""
    return np.where(counts > 0, np.maximum(np.round(counts), 1), 0).astype(np.int64)


def resampled_composition(draw: Draw, counts: HaulCounts, rng: np.random.Generator) -> Floats:
    """Each unit's shares, from as many fish again with replacement: units × classes."""
    sampled = counts.sampled[draw.haul]
    redrawn = rng.multinomial(whole_fish(sampled.sum(axis=1)), shares(sampled))
    return _composition_of(redrawn, draw, counts)


def thinned_composition(
    draw: Draw, counts: HaulCounts, most: int, rng: np.random.Generator
) -> Floats:
    """Each unit's shares, from at most so many of its fish without replacement."""
    kept = whole_fish(counts.sampled[draw.haul])
    cut = np.flatnonzero(kept.sum(axis=1) > most)
    fish = kept[cut]
    in_later_classes = fish.sum(axis=1)
    to_take = np.full(len(cut), most)
    for column in np.flatnonzero(fish.any(axis=0)):
        in_later_classes = in_later_classes - fish[:, column]
        kept[cut, column] = rng.hypergeometric(fish[:, column], in_later_classes, to_take)
        to_take = to_take - kept[cut, column]
    return _composition_of(kept, draw, counts)


def _composition_of(redrawn: Ints, draw: Draw, counts: HaulCounts) -> Floats:
    """Each fish keeps the weight that its category gave it."""
    return shares(redrawn * ratio(counts.composition, whole_fish(counts.sampled))[draw.haul])
