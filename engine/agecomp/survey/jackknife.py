"""The survey without each of its hauls in turn, and the covariance that this shows."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, ratio, shares
from agecomp.landings.between_trips import TripEffects, raised_covariance, share_of_cell
from agecomp.progress import report
from agecomp.survey.draws import BATCH_CELLS
from agecomp.survey.expansion import Expansion
from agecomp.survey.raising import HaulRaising
from agecomp.survey.sample import Sample


class Jackknife(NamedTuple):
    """Of the classes as counted, in the `chosen` strata."""

    expansion: Expansion
    chosen: Flags | None
    counted: Floats  # The survey itself, as 1 × classes.
    without_each: Floats  # When the rest of a haul's stratum takes its place: hauls × classes.


def leave_out_each_haul(expansion: Expansion, chosen: Flags | None = None) -> Jackknife:
    sample = expansion.sample
    counted = expansion.numbers(sample.raising.whole, chosen)
    numbers = partial(expansion.numbers, chosen=chosen)
    without_each = without_each_haul(sample, numbers, sample.key_cells)
    return Jackknife(expansion, chosen, counted, without_each)


def without_each_haul(sample: Sample, work: Callable[[Floats], Floats], cells: int) -> Floats:
    """A row for each haul, from `work`, which takes `times` and needs so many `cells` a version."""
    raising = sample.raising
    is_empty = raising.catch == 0
    is_empty[sample.otoliths.haul] = False
    # All the empty hauls of a stratum give the same answer.
    kind = np.where(is_empty, -1 - raising.stratum, np.arange(len(raising)))
    _, examples, kind_of_haul = np.unique(kind, return_index=True, return_inverse=True)
    further = ratio(1.0, 1 - share_of_cell(raising.as_trips("jackknife")))
    batches = 1 + len(examples) * max(len(raising), cells) // BATCH_CELLS
    parts = []
    for left_out in np.array_split(examples, batches):
        report()
        if len(left_out):
            parts.append(work(_times_without(raising, left_out, further)))
    return np.vstack(parts)[kind_of_haul]


def _times_without(raising: HaulRaising, left_out: Ints, further: Floats) -> Floats:
    is_same_pool = raising.pool == raising.pool[left_out, None]
    times = np.where(is_same_pool, further[left_out, None], 1.0)
    times[np.arange(len(left_out)), left_out] = 0
    return times


def changes_in_shares(versions: Floats, numbers: Floats) -> Floats:
    """Versions × classes. One with no fish left has no composition, and so nothing to compare."""
    has_fish = versions.sum(axis=1, keepdims=True) > 0
    return (shares(versions) - shares(numbers)) * has_fish


def between_hauls(raising: HaulRaising, variance: str, by_haul: Floats) -> tuple[Floats, Floats]:
    """The covariance, and the degrees of freedom of each variance.

    `by_haul` has the changes for the jackknife, and otherwise the linearised contributions.
    """
    classes = by_haul.shape[1]
    # Hauls are taken as drawn with replacement, so their spread holds that within them too.
    effects = TripEffects(by_haul, lambda _: np.zeros((classes, classes)), lambda: by_haul)
    return raised_covariance(raising.as_trips(variance), effects)


def jackknife_covariance(raising: HaulRaising, changes: Floats) -> Floats:
    return between_hauls(raising, "jackknife", changes)[0]
