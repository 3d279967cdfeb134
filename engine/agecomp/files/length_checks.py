"""Lengths that look mistyped, or like mixed mm and cm."""

from typing import NamedTuple

import numpy as np

from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints
from agecomp.file_options import LENGTH_UNIT
from agecomp.files.sheet import Sheet
from agecomp.findings import Finding, to_check

# A sample of about this many sets what is usual, so that a million fish take only a few passes.
_SAMPLE_FISH = 20_000


class _CheckedFish(NamedTuple):
    lengths: Floats
    ages: Ints  # NOT_READ where there is none.


def check_lengths(sheet: Sheet, header: str, lengths: Floats, ages: Ints) -> list[Finding]:
    """Refuse a mixture of units, and point to lengths that look mistyped."""
    measured = lengths > 0
    if np.count_nonzero(measured) < 4:
        return []
    sample = _even_sample(lengths, ages, measured)
    if sheet.options.length_unit is None and not sheet.find("unit"):
        _refuse_mixed_units(sheet, header, lengths, sample)
    aged = np.flatnonzero(ages != NOT_READ)
    far_out = _far_from_usual(lengths, ages, aged, sample) & measured
    return to_check(sheet, far_out, "whose length is far from the others of its age")


def _even_sample(lengths: Floats, ages: Ints, measured: Flags) -> _CheckedFish:
    if not measured.all():
        lengths = lengths[measured]
        ages = ages[measured]
    every = max(len(lengths) // _SAMPLE_FISH, 1)
    return _CheckedFish(lengths[::every], ages[::every])


def _far_from_usual(lengths: Floats, ages: Ints, aged: Ints, sample: _CheckedFish) -> Flags:
    """Each fish is held to wide limits: its own age's, or else the whole sample's.

    `aged` lists the rows that have an age.
    """
    short, long = np.quantile(sample.lengths, [0.02, 0.98], method="nearest")
    shortest = short / 5
    longest = long * 2.5
    shortest_at_age = np.full(int(ages.max()) + 1, shortest)
    longest_at_age = np.full(int(ages.max()) + 1, longest)
    # What a fish could measure if it was misread by a year, which is no typing error.
    shortest_if_misread = np.full(len(shortest_at_age) + 1, np.inf)
    longest_if_misread = np.zeros(len(longest_at_age) + 1)
    for age in np.unique(sample.ages[sample.ages > 0]):
        logs = np.log(sample.lengths[sample.ages == age])
        if len(logs) >= 5:
            middle = np.median(logs)
            spread = np.median(np.abs(logs - middle))
            reach = max(8 * spread, np.log(2))
            shortest_at_age[age] = np.exp(middle - reach)
            longest_at_age[age] = np.exp(middle + reach)
            shortest_if_misread[age + 1] = np.exp(middle - 4 * spread)
            longest_if_misread[age - 1] = np.exp(middle + 4 * spread)
    shortest_at_age = np.minimum(shortest_at_age, shortest_if_misread[:-1])
    longest_at_age = np.maximum(longest_at_age, longest_if_misread[:-1])
    far_out = (lengths < shortest) | (lengths > longest)
    too_short = lengths[aged] < shortest_at_age[ages[aged]]
    too_long = lengths[aged] > longest_at_age[ages[aged]]
    far_out[aged] = too_short | too_long
    return far_out


def _refuse_mixed_units(sheet: Sheet, header: str, lengths: Floats, sample: _CheckedFish) -> None:
    split = _tenfold_gap(sample)
    if not split:
        split = _tenfold_gap_at_age(sample)
    if not split:
        return
    if (sample.lengths > split).mean() <= 0.5:
        minority = lengths > split
    else:
        minority = (lengths > 0) & (lengths < split)
    first = minority.argmax()
    cause = (
        f"{lengths[first]:g} and others like it differ about tenfold from the rest, as if mm and "
        'cm were mixed. Use one unit, or add a column "unit". If they are all in one unit, say so '
        "with "
    )
    sheet.fail(first, header, cause + LENGTH_UNIT.mention() + ".")


def _tenfold_gap(fish: _CheckedFish) -> float | None:
    """A length that parts two clumps a factor of ten apart, unless ages explain them."""
    ordered = np.sort(fish.lengths)
    widest_gap = int((ordered[1:] / ordered[:-1]).argmax()) + 1
    small = ordered[:widest_gap]
    large = ordered[widest_gap:]
    if large[0] < 2.5 * small[-1]:
        return None
    if min(len(small), len(large)) < max(2, 0.01 * len(ordered)):
        return None  # A few strays are typing errors.
    if not 6 < np.median(large) / np.median(small) < 17:
        return None
    if _small_fish_are_the_young(fish, large[0]):
        return None
    return float(np.sqrt(small[-1] * large[0]))


def _small_fish_are_the_young(fish: _CheckedFish, first_large: float) -> bool:
    """Fish of age 0 or 1 can really be a tenth the length of the rest."""
    aged = fish.ages != NOT_READ
    ages_of_small = fish.ages[aged & (fish.lengths < first_large)]
    ages_of_large = fish.ages[aged & (fish.lengths >= first_large)]
    if not len(ages_of_small) or not len(ages_of_large):
        return False
    return bool(ages_of_small.max() <= 1 and ages_of_small.max() < ages_of_large.min())


def _tenfold_gap_at_age(fish: _CheckedFish) -> float | None:
    """Growth can fill the gap between the units, which then shows only within each age."""
    splits = []
    fish_at_split_ages = 0
    for age in np.unique(fish.ages[fish.ages > 0]):
        lengths = fish.lengths[fish.ages == age]
        if len(lengths) < 4:
            continue
        split = _tenfold_gap(_CheckedFish(lengths, np.full(len(lengths), NOT_READ)))
        if split:
            splits.append(split)
            fish_at_split_ages += len(lengths)
    if fish_at_split_ages > 0.3 * (fish.ages > 0).sum():
        return float(np.median(splits))
    return None
