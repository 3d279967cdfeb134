"""The key estimator: all the measured fish, given ages by an age-length key."""

from dataclasses import replace

import numpy as np

from agecomp.arrays import Floats
from agecomp.bins import FEW_UNAGED, MANY_UNAGED
from agecomp.citations import NORTHEAST, Passage
from agecomp.errors import InputError
from agecomp.landings.estimator import LandingsEstimator
from agecomp.landings.keyed import Keyed, PeriodEstimates
from agecomp.landings.options import OTOLITHS, POOL_KEY
from agecomp.landings.otolith_choice import suits_weights_by_length
from agecomp.landings.sample import PortData
from agecomp.landings.totals import Totals
from agecomp.notes import Note, info, prefixed, serious, warning
from agecomp.options import BIN_WIDTH
from agecomp.wording import listing


def _estimate(data: PortData) -> tuple[PeriodEstimates, list[Note]]:
    data, choice_notes = _with_otolith_weights(data)
    keyed_periods = _under_one_key(data) if data.one_key else _under_own_keys(data)
    by_period = {period: keyed for period, keyed in keyed_periods.items() if keyed.aged_trips}
    if not by_period:
        raise InputError("No period has both landings and aged fish.", "file")
    estimates = PeriodEstimates(data.measured, data.for_key, by_period, data.one_key)
    notes = [prefixed("In the key: ", note) for note in data.key_notes]
    notes += choice_notes
    notes += _bare_bin_notes(estimates, data.mean_weights)
    notes += _bare_period_notes(estimates, data.totals)
    if data.one_key:
        text = "One key serves every period, which assumes the same ages at each length throughout."
        notes.append(info("one-key-for-all-periods", text, POOL_KEY))
    return estimates, notes


def _with_otolith_weights(data: PortData) -> tuple[PortData, list[Note]]:
    """If otoliths were taken by length, each stands for the measured fish of its trip and bin."""
    tally = data.for_key.tally
    if data.otoliths == "random" or (
        data.otoliths == "auto" and not suits_weights_by_length(tally)
    ):
        return data, []
    for_key = replace(data.for_key, tally=replace(tally, by_length=True))
    measured = for_key if data.for_key is data.measured else data.measured
    text = (
        "In the key, each aged fish stands for the measured fish of its own trip and length bin, as"
        " otoliths taken by length need. The bins should be no wider than those they were taken in."
    )
    note = info("otoliths-weighted-by-length", text, OTOLITHS)
    return replace(data, measured=measured, for_key=for_key), [note]


def _under_one_key(data: PortData) -> dict[int, Keyed]:
    period_of_trip = data.measured.raising.trip_periods
    return {
        period: Keyed(data.measured, data.for_key, chosen=period_of_trip == period)
        for period in data.measured.by_period
    }


def _under_own_keys(data: PortData) -> dict[int, Keyed]:
    keyed = {}
    for period, lengths in data.measured.by_period.items():
        if period in data.for_key.by_period:
            ages = data.for_key.by_period[period]
            keyed[period] = Keyed(lengths, ages, chosen=lengths.raising.used)
    return keyed


def _bare_bin_notes(estimates: PeriodEstimates, bin_weights: Floats) -> list[Note]:
    bare_fish = np.zeros(len(bin_weights))
    fish = np.zeros(len(bin_weights))
    for keyed in estimates.by_period.values():
        raised = keyed.raised_key
        bare_fish += raised.at_length * (raised.aged_to_measured == 0)
        fish += raised.at_length
    if not bare_fish.any():
        return []
    of_weight = bare_fish @ bin_weights / (fish @ bin_weights)
    of_fish = bare_fish.sum() / fish.sum()
    text = (
        f"Length bins with no ages hold {of_weight:.1%} of the landed weight, and {of_fish:.1%} of"
        " the fish. Each takes the key of the nearest bin with ages, or the mean of two"
        " equally near."
    )
    if of_fish < FEW_UNAGED:
        return [info("landed-bins-without-ages", text, BIN_WIDTH)]
    text += " The intervals do not cover the error of doing so."
    if of_fish < MANY_UNAGED:
        return [warning("landed-bins-without-ages", text, BIN_WIDTH)]
    return [serious("landed-bins-without-ages", text, BIN_WIDTH)]


def _bare_period_notes(estimates: PeriodEstimates, totals: Totals) -> list[Note]:
    names = totals.periods
    measured = estimates.lengths.by_period
    bare = [names[period] for period in measured if period not in estimates.by_period]
    if not bare:
        return []
    bare_weight = sum(weight for place, weight in totals.weights.items() if place.period in bare)
    share = bare_weight / totals.whole_weight
    text = "No ages, so NOT in the totals (see " + POOL_KEY.mention() + "): "
    text += f"{listing(bare)}, with {share:.1%} of the landed weight."
    return [serious("periods-without-ages", text, POOL_KEY)]


def _at_length_and_age(estimates: PeriodEstimates, period: int) -> Floats:
    raised = estimates.by_period[period].raised_key
    return raised.at_length[:, None] * raised.key


KEY_ESTIMATOR = LandingsEstimator(
    name="key",
    label="Key estimator",
    needs_own_ages=False,
    estimate=_estimate,
    at_length_and_age=_at_length_and_age,
    passage=Passage(
        "The key estimator applied an age-length key to the raised numbers at length.",
        (NORTHEAST,),
    ),
)
