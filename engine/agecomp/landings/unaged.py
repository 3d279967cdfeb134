"""Landed fish in length bins that have no ages: the note on them, and the doubt that they add."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from agecomp.arrays import crosstab
from agecomp.bins import FEW_UNAGED, MANY_UNAGED
from agecomp.composition.doubts import UnagedFish
from agecomp.composition.unaged_bins import BORROWED, IGNORED, WIDENED, fish_far_from_ages
from agecomp.landings.keyed import Keyed, PeriodEstimates
from agecomp.landings.sample import PortData
from agecomp.notes import Note, info, serious, warning
from agecomp.options import BIN_WIDTH
from agecomp.wording import named


def with_unaged_fish(
    estimates: PeriodEstimates, data: PortData
) -> tuple[PeriodEstimates, list[Note]]:
    """Mark the periods in which many fish are far in length from any that were aged."""
    keys = [keyed.raised_key for keyed in estimates.by_period.values()]
    fish = np.sum([key.at_length for key in keys], axis=0)
    bare = np.sum([key.at_length * (key.aged_to_measured == 0) for key in keys], axis=0)
    if not bare.any():
        return estimates, []
    of_weight = bare @ data.mean_weights / (fish @ data.mean_weights)
    text = (
        f"Length bins with no ages hold {of_weight:.1%} of the landed weight, and"
        f" {bare.sum() / fish.sum():.1%} of the fish. {BORROWED}"
    )
    far = {period: _far_fish(keyed, data) for period, keyed in estimates.by_period.items()}
    many = {
        period: far[period]
        for period, key in zip(far, keys, strict=True)
        if far[period].assigned.sum() >= MANY_UNAGED * key.at_length.sum()
    }
    if many:
        text += WIDENED
        if len(many) < len(far):
            periods = [data.totals.periods[period] for period in many]
            text += f" This concerns {named('period', periods)}."
        return replace(estimates, unaged=many), [serious("landed-bins-without-ages", text)]
    if together(far.values()).assigned.sum() < FEW_UNAGED * fish.sum():
        return estimates, [info("landed-bins-without-ages", text, BIN_WIDTH)]
    return estimates, [warning("landed-bins-without-ages", text + IGNORED, BIN_WIDTH)]


def _far_fish(keyed: Keyed, data: PortData) -> UnagedFish:
    tally = keyed.ages.tally
    raised = keyed.raised_key
    in_key = keyed.ages.raising.used[tally.trip] * tally.count
    counts = crosstab(tally.bin, tally.age, in_key, raised.key.shape)
    far = fish_far_from_ages(data.mean_lengths, raised.at_length, counts, raised.key)
    return replace(far, ceiling=np.inf)


def together(periods: Iterable[UnagedFish]) -> UnagedFish:
    """The same guess is wrong in the same way in each period, so the errors do not cancel."""
    parts = list(periods)
    assigned = np.vstack([part.assigned for part in parts])
    return UnagedFish(assigned, np.vstack([part.is_possible for part in parts]), np.inf)
