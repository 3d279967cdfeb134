"""The key estimator: all the measured fish, given ages by an age-length key."""

from dataclasses import replace

from agecomp.arrays import Floats
from agecomp.citations import NORTHEAST, Passage
from agecomp.errors import InputError
from agecomp.landings.estimator import LandingsEstimator
from agecomp.landings.keyed import Keyed, PeriodEstimates
from agecomp.landings.options import OTOLITHS, POOL_KEY
from agecomp.landings.otolith_choice import suits_weights_by_length
from agecomp.landings.sample import PortData
from agecomp.landings.totals import Totals
from agecomp.landings.unaged import with_unaged_fish
from agecomp.notes import Note, info, prefixed, serious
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
    estimates, bare_bin_notes = with_unaged_fish(estimates, data)
    notes += bare_bin_notes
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
