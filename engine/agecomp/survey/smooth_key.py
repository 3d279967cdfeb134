"""A key with no empty bins, from continuation-ratio logits (Berg and Kristensen 2012)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.arrays import Flags, Floats, Ints, crosstab, sum_rows
from agecomp.citations import BERG_KRISTENSEN, Passage
from agecomp.errors import InputError
from agecomp.notes import Note, serious, warning
from agecomp.options import BIN_WIDTH
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.continuation import Continuation, fit_continuation
from agecomp.survey.draws import (
    Draw,
    otoliths_of,
    resampled_composition,
    resampled_otoliths,
    whole_fish,
)
from agecomp.survey.expansion import SurveyMethod
from agecomp.survey.key import Key
from agecomp.survey.key_notes import borrowed_sex_notes
from agecomp.survey.options import HAULS_COLUMN, POSITION, SEX
from agecomp.survey.sample import Otoliths, Sample
from agecomp.survey.settings import SurveySettings

FEWEST_FOR_A_SEX = 20  # Aged fish. With fewer, a sex takes the key of all the sexes.
BEYOND_THE_AGED = 0.02  # Of the stock: enough fish outside the aged lengths for a warning.


class _Regression(NamedTuple):
    sex: int
    age: int  # From 0 at the first fitted age.
    rows: Ints  # Of the otoliths that it was fitted to.
    model: Continuation
    influence: Floats  # Those rows × its coefficients.


@dataclass(frozen=True)
class SmoothKey:
    """An `Expansion`. Other versions of the survey do not refit it, but move it linearly."""

    sample: Sample
    lengths: ByHaul
    position: Floats  # Places × 2: one for each haul, or a single one if the key is the same.
    older: Floats  # The chance of being older than each age, if not younger: as `key`.
    key: Floats  # Places × sexes × bins × ages.
    regressions: list[_Regression]
    has_own_key: Flags  # By sex.

    @property
    def is_sampled(self) -> Flags:
        return self.lengths.is_sampled

    def numbers(self, times: Floats, chosen: Flags | None = None) -> Floats:
        hauls = np.arange(len(self.sample.raising))
        by_haul = self._aged(self.sample.lengths.composition, hauls)
        aged = self.sample.for_key
        effects = sum_rows(aged.haul, aged.number[:, None] * self._effects(chosen), len(hauls))
        return self.lengths.carried(times, chosen) @ by_haul + (times - 1) @ effects

    def contributions(self, chosen: Flags | None = None) -> None:
        """It is left to the jackknife, as for the key."""

    def resampled(self, draw: Draw, rng: np.random.Generator) -> Floats:
        composition = resampled_composition(draw, self.sample.lengths, rng)
        numbers = draw.summed(self._aged(self.lengths.by_unit(draw, composition), draw.haul))
        aged = self.sample.for_key
        unit, row = resampled_otoliths(otoliths_of(draw, aged), rng)
        shape = (len(draw.times), len(aged.number))
        drawn = crosstab(draw.version[unit], row, draw.part_of(draw.times)[unit], shape)
        return (numbers + (drawn - whole_fish(aged.number)) @ self._effects(None)).clip(0)

    def stands_for(self, chosen: Flags | None = None) -> tuple[Otoliths, Floats]:
        """Roughly, as in a plain key that counts each otolith once."""
        return Key(self.sample, "none").stands_for(chosen)

    def notes(self) -> list[Note]:
        notes = borrowed_sex_notes(self.sample, self.has_own_key, f"under {FEWEST_FOR_A_SEX}")
        if not all(each.model.fit.converged for each in self.regressions):
            text = "The smooth key did not converge, so do not use its numbers. Try the plain key."
            notes.append(serious("not-converged", text))
        bins = len(self.sample.classes.bins.edges)
        at_length = self.lengths.numbers(self.sample.raising.whole).reshape(-1, bins).sum(axis=0)
        aged_bins = self.sample.for_key.length_class % bins
        beyond = 1 - at_length[aged_bins.min() : aged_bins.max() + 1].sum() / at_length.sum()
        if beyond >= BEYOND_THE_AGED:
            text = (
                f"{beyond:.1%} of the fish are shorter or longer than any that was aged. They may"
                " be of an age that was not seen, and the intervals ignore that."
            )
            notes.append(warning("lengths-beyond-ages", text))
        return notes

    def _aged(self, at_length: Floats, hauls: Ints) -> Floats:
        """From rows of sexes × bins, each of one of the `hauls`, to rows of sexes × ages."""
        by_sex = at_length.reshape(len(hauls), self.key.shape[1], 1, -1)
        key = self.key if len(self.key) == 1 else self.key[hauls]
        return (by_sex @ key).reshape(len(hauls), -1)

    def _effects(self, chosen: Flags | None) -> Floats:
        """What one otolith of each row adds to the numbers, through the fit: rows × classes."""
        places, sexes, _, ages = self.key.shape
        carried = self.lengths.carried(self.sample.raising.whole, chosen)[0]
        fish = carried[:, None] * self.sample.lengths.composition
        if places == 1:
            fish = fish.sum(axis=0)
        numbers = fish.reshape(places, sexes, -1, 1) * self.key
        effects = np.zeros((len(self.sample.for_key.haul), sexes, ages))
        for sex, age, rows, model, influence in self.regressions:
            slopes = _slopes_in_log_odds(numbers[:, sex], self.older[:, sex, :, age], age)
            by_line = model.line_columns(self.sample.classes.bins.means).T @ slopes.sum(axis=0)
            by_surface = model.surface_columns(self.position).T @ slopes.sum(axis=1)
            effects[rows, sex] += influence @ np.vstack([by_line, by_surface])
        return effects.reshape(len(effects), -1)


def key_from_continuations(older: Floats) -> Floats:
    """P(a) = (1 − qₐ) × the product of q over the younger ages, which are on the last axis."""
    reached = np.cumprod(older, axis=-1)
    return (1 - older) * np.concatenate([np.ones_like(older[..., :1]), reached[..., :-1]], axis=-1)


def _slopes_in_log_odds(numbers: Floats, older: Floats, age: int) -> Floats:
    """How places × bins × ages of `numbers` follow one age's log odds of being older."""
    ages = np.arange(numbers.shape[-1])
    older = older[..., None]
    return numbers * ((ages > age) * (1 - older) - (ages == age) * older)


def expand_smoothly(sample: Sample, settings: SurveySettings) -> SmoothKey:
    classes = sample.classes
    if classes.sexes.from_key:
        cause = "A smooth key by sex needs the sex of the measured fish. Use the plain key."
        raise InputError(cause, SEX.name)
    sexes, bins, ages = classes.key_shape
    aged = sample.for_key
    position = _positions(sample) if settings.position else np.zeros((1, 2))
    if len(position) * sexes * bins * ages > limits.TABLE_CELLS // 10:
        raise InputError("There are too many hauls and bins. Use wider bins.", BIN_WIDTH.name)
    place_of_row = aged.haul if settings.position else np.zeros_like(aged.haul)
    length_of_row = classes.bins.means[aged.length_class % bins]
    sex_of_row, age_of_row = np.divmod(aged.age_class, ages)
    has_own_key = np.bincount(sex_of_row, aged.number, sexes) >= FEWEST_FOR_A_SEX

    older = np.zeros((len(position), sexes, bins, ages))
    regressions = []
    for sex, age in np.ndindex(sexes, ages - 1):
        rows = np.flatnonzero(((sex_of_row == sex) | ~has_own_key[sex]) & (age_of_row >= age))
        is_older = (age_of_row[rows] > age) * 1.0
        if is_older.all() or not is_older.any():  # No fish has this age, or none is older.
            older[:, sex, :, age] = is_older.any()
            continue
        where = position[place_of_row[rows]]
        fitted_at = where if settings.position else None
        model = fit_continuation(length_of_row[rows], is_older, aged.number[rows], fitted_at)
        older[:, sex, :, age] = model.chance_older(classes.bins.means, position)
        influence = model.influence(length_of_row[rows], where, is_older)
        regressions.append(_Regression(sex, age, rows, model, influence))
    lengths = ByHaul(sample, sample.lengths)
    key = key_from_continuations(older)
    return SmoothKey(sample, lengths, position, older, key, regressions, has_own_key)


def _positions(sample: Sample) -> Floats:
    """An empty haul needs none."""
    is_needed = sample.lengths.is_sampled
    is_needed[sample.for_key.haul] = True
    lacking = is_needed & np.isnan(sample.position).any(axis=1)
    if sample.otoliths_without_haul:
        cause = "Some otoliths have no haul, and so no position. Leave out "
        raise InputError(cause + POSITION.mention() + ".", POSITION.name)
    if lacking.any():
        cause = (
            f"Hauls that have fish and no longitude or latitude: {lacking.sum():,}. Add those, or"
        )
        cause += " name their columns with " + HAULS_COLUMN.mention("longitude=COLUMN") + "."
        raise InputError(cause, POSITION.name)
    position = np.nan_to_num(sample.position)
    # A survey across the date line must not be torn in two.
    across = position[is_needed, 0]
    if np.ptp(across % 360) < np.ptp(across):
        position[:, 0] %= 360
    return position


SMOOTH_METHOD = SurveyMethod(
    name="smooth-key",
    label="Smooth key",
    passage=Passage(
        "The raised numbers at length were given ages by continuation-ratio logits on length"
        " (Berg and Kristensen 2012), in which each otolith counted once.",
        (BERG_KRISTENSEN,),
    ),
    expand=expand_smoothly,
    takes={BIN_WIDTH, POSITION},
    has_fine_bins=True,
    takes_one_reading=True,
)
