"""Where a fit of growth and proportions starts from."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, shares
from agecomp.bins import nearest_aged
from agecomp.composition.binning import Bins, aged_counts, length_moments, length_weights, make_bins
from agecomp.composition.keys import worth_of_key
from agecomp.composition.length_rows import LengthClasses
from agecomp.composition.request import Request
from agecomp.fish import Fish
from agecomp.replicates import generator
from agecomp.stock import Growth

# An age's own SD counts for as many fish as it has, and the SD of all ages for this many.
WEIGHT_OF_USUAL_SD = 10
MANY_MEASURED = 30  # So many fish of one age can show its lengths, however few were aged.


@dataclass(frozen=True)
class GrowthGuess:
    """Rough length at age to start from, and how many aged fish stand behind each age."""

    ages: AgeRange
    means: Floats
    sds: Floats
    fish: Floats
    measured: Floats  # Roughly how many of the measured fish are of each age.
    longest: float
    step: float  # The lengths' resolution. An SD far below it has collapsed.

    @property
    def has_ages(self) -> bool:
        return bool(self.fish.any())

    @property
    def sd_range(self) -> tuple[float, float]:
        return max(self.step / 5, self.longest * 1e-4), self.longest


class Start(NamedTuple):
    growth: GrowthGuess
    proportions: Floats | None  # None where the plain key cannot give them.
    worth: float  # Of the aged sample, in random fish.


def start_from_key(
    fish: Fish, ages: AgeRange, classes: LengthClasses, table: Growth | None, request: Request
) -> Start:
    """A start from the plain key. Length at age comes from the growth `table`, if there is one."""
    bins = make_bins(fish, request.width)
    counts = aged_counts(fish, bins, ages)
    aged = counts.sum(axis=1)
    measured = bins.total(length_weights(fish))

    numbers = counts  # Bins × ages, in the catch as far as can be told.
    proportions = None
    if not aged.any():
        worth = request.effective_size or measured.sum()
    elif not measured.any() or request.sampling == "by-age":
        worth = aged.sum()
    else:
        carried = shares(measured) @ nearest_aged(bins.middles, aged > 0)
        numbers = shares(counts) * carried[:, None]
        worth = worth_of_key(carried, aged)
        young = _unaged_young(bins, measured, counts)
        if young.any():  # They start at the age below the youngest that was aged.
            older = (measured - young) @ nearest_aged(bins.middles, aged > 0)
            numbers = shares(counts) * older[:, None]
            numbers[:, counts.any(axis=0).argmax() - 1] = young
            numbers /= numbers.sum()
        proportions = numbers.sum(axis=0)

    if table is not None:
        row_of_age = np.clip(ages.values - table.ages.first, 0, len(table.means) - 1)
        means = table.means[row_of_age]
        sds = table.sds[row_of_age]
    elif aged.any():
        means, sds = _growth_of_aged_fish(bins, ages, counts, numbers)
    else:
        means = sds = np.ones(len(ages))  # For `blind_guesses` to replace.

    narrowest = float((classes.upper - classes.lower).min())
    guess = GrowthGuess(
        ages,
        means,
        sds,
        fish=counts.sum(axis=0),
        measured=measured.sum() * shares(numbers.sum(axis=0)),
        longest=float(max(fish.length.max(), means.max())),
        step=narrowest if np.isfinite(narrowest) else 1.0,
    )
    return Start(guess, proportions, float(worth))


def _growth_of_aged_fish(
    bins: Bins, ages: AgeRange, counts: Floats, numbers: Floats
) -> tuple[Floats, Floats]:
    """Ages with no fish take their neighbours' mean, and those with few lean on the usual SD."""
    means, sds = length_moments(bins.middles, numbers + 1e-9 * counts)
    seen = ~np.isnan(means)
    fish_at_age = counts.sum(axis=0)
    from_binning = np.diff(bins.edges).mean() ** 2 / 6
    usual_sd = np.sqrt(np.average(sds[seen] ** 2, weights=fish_at_age[seen]) + from_binning)
    squares = fish_at_age * np.nan_to_num(sds) ** 2 + WEIGHT_OF_USUAL_SD * usual_sd**2
    filled_means = np.interp(ages.values, ages.values[seen], means[seen])
    return filled_means, np.sqrt(squares / (fish_at_age + WEIGHT_OF_USUAL_SD))


def _unaged_young(bins: Bins, measured: Floats, counts: Floats) -> Floats:
    """By bin: the fish below all the aged ones, if they are many and an age is left for them."""
    is_shorter = np.cumsum(counts.sum(axis=1)) == 0
    is_an_age = not counts[:, 0].any() and measured[is_shorter].sum() >= MANY_MEASURED
    return measured * is_shorter * is_an_age


def blind_guesses(guess: GrowthGuess, fish: Fish) -> list[GrowthGuess]:
    """With no ages the likelihood has many peaks, so start from several spreads of the means."""
    ages = len(guess.ages)
    length_at = partial(
        np.quantile, fish.length, weights=length_weights(fish), method="inverted_cdf"
    )
    shortest, longest = length_at([0.02, 0.99])
    spacing = (longest - shortest) / ages
    evenly_spaced = np.linspace(shortest, longest, ages)
    equally_full = length_at((np.arange(ages) + 0.5) / ages)
    spreads = [evenly_spaced, equally_full, (evenly_spaced + equally_full) / 2]
    rng = generator(0)
    for _ in range(3):
        spreads.append(np.sort(evenly_spaced + rng.normal(0, spacing / 3, ages)))
    sds = np.full(ages, max(spacing / 2.5, guess.step))
    return [
        replace(guess, means=np.maximum(means, shortest / 2) + guess.step / 2, sds=sds)
        for means in spreads
    ]
