"""The steps from sampled trips and landed weights to numbers at age."""

from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeRange, fitted_and_shown, in_groups
from agecomp.arrays import Flags, Floats, Ints, ratio, shares
from agecomp.bins import bin_lengths, width_note
from agecomp.composition.binning import choose_width
from agecomp.errors import InputError
from agecomp.landings import checks
from agecomp.landings.estimator import LandingsEstimator
from agecomp.landings.estimators import LANDINGS_ESTIMATORS
from agecomp.landings.keyed import PeriodEstimates
from agecomp.landings.methods_text import describe_landings
from agecomp.landings.options import LANDINGS_BOOTSTRAP
from agecomp.landings.reported_ages import ReportedAges, error_matrix
from agecomp.landings.result import Landings
from agecomp.landings.sample import PortData, PortSample, raise_key_sample, raise_sample
from agecomp.landings.settings import LandingsSettings
from agecomp.landings.tables import ALL_PERIODS, LandingsFit, effort_table, tables_at_age
from agecomp.landings.tally import (
    TripTally,
    make_tally,
    numbers_at_length,
    numbers_at_length_and_age,
)
from agecomp.landings.totals import Totals
from agecomp.landings.trip_size import trip_size_notes
from agecomp.landings.trips import Trips
from agecomp.landings.weights import LengthWeight, fish_weights
from agecomp.notes import Note, info, prefixed, unused
from agecomp.options import SEED
from agecomp.pooling import UNLIKE, pooling_notes
from agecomp.sample_facts import SampleFacts, only_sex_of


class _LengthBins(NamedTuple):
    width: float
    edges: Floats  # The lower edge of each bin.
    of_fish: Ints  # The bin of each row of the samples.
    of_key_fish: Ints  # And of each row of the key's trips, if there are any.


class _RaisedSamples(NamedTuple):
    measured: PortSample
    aged: PortSample | None
    notes: list[Note]


def estimate_landings(
    trips: Trips, totals: Totals, key_trips: Trips | None, settings: LandingsSettings
) -> Landings:
    """Run every estimator that the data allow. `key_trips` are other trips, for the key."""
    if "period" in settings.pool:
        totals = totals.as_one_period()
        trips = trips.as_one_period()
    ages_read = _ages_seen(trips, key_trips)
    single_ages = fitted_and_shown(ages_read, settings.ages)
    fitted, shown, age_notes = in_groups(single_ages, settings.age_groups)
    bins, bin_notes = _bin_fish(trips, key_trips, settings.bin_width)
    data, sample_notes = _port_data(trips, totals, key_trips, bins, fitted, settings)
    error = settings.ageing_error
    ages = ReportedAges(
        fitted, shown, None if error is None else _error_matrix(error, fitted, data)
    )
    estimates, estimator_notes = _run_estimators(data)
    fit = LandingsFit(data, estimates, ages)

    weight_check, unit_notes = checks.weight_check(
        trips, data.measured, totals.unit, settings.length_weight
    )
    notes = (
        *unit_notes,
        *trips.fish.notes,
        *pooling_notes(trips.fish.sheet, by=None, only=UNLIKE),
        *totals.notes,
        *trips.notes,
        *age_notes,
        *bin_notes,
        *sample_notes,
        *estimator_notes,
        *_correction_notes(ages),
    )
    if settings.seed != SEED.default and not settings.bootstrap:
        notes += (unused(SEED, "no bootstrap was run"),)
    parameters = {"bin_width": bins.width, **_shares_covered(fit)}
    if settings.length_weight is not None:
        parameters["weight_check"] = weight_check

    table, covariance = tables_at_age(fit, settings)
    is_sum = (table["period"] == ALL_PERIODS).to_numpy()
    return Landings(
        table=table[~is_sum].reset_index(drop=True),
        notes=notes,
        parameters=parameters,
        methods_text=describe_landings(fit, trips, bins.width, settings),
        annual=table[is_sum].reset_index(drop=True),
        covariance=covariance,
        effort=effort_table(trips, data.measured.tally, totals),
        corrected=error is not None,
        units={"mean_length": trips.fish.unit or "as measured", "mean_weight": totals.unit or "kg"},
        _fit=fit,
        _sample=SampleFacts(fitted, shown, ages_read, only_sex_of(trips.fish)),
    )


def _error_matrix(error: AgeingError, ages: AgeRange, data: PortData) -> Floats:
    at_length = numbers_at_length(data.measured.tally, data.measured.factors)
    aged = numbers_at_length_and_age(data.for_key.tally, data.for_key.factors)
    return error_matrix(error, ages, at_length @ shares(aged))


def _ages_seen(trips: Trips, key_trips: Trips | None) -> AgeRange:
    if key_trips is None:
        return trips.fish.age_range
    ranges = [key_trips.fish.age_range]
    if trips.fish.aged.any():
        ranges.append(trips.fish.age_range)
    return AgeRange.covering(ranges)


def _bin_fish(
    trips: Trips, key_trips: Trips | None, width: float | None
) -> tuple[_LengthBins, list[Note]]:
    """The samples and the key's trips share one set of bins."""
    notes = []
    if width is None:
        aged_trips = trips if key_trips is None else key_trips
        periods = {place.period for place in trips.places}
        width = choose_width(aged_trips.fish, len(periods))
        notes.append(width_note(width))
    lengths = trips.fish.length
    if key_trips is not None:
        lengths = np.concatenate([lengths, key_trips.fish.length])
    bin_of_row, edges = bin_lengths(lengths, width)
    if len(edges) * len(trips) > limits.TABLE_CELLS:
        raise InputError("There are too many trips and bins. Use wider bins.", "bin_width")
    of_fish, of_key_fish = np.split(bin_of_row, [len(trips.fish.length)])
    return _LengthBins(width, edges, of_fish, of_key_fish), notes


def _port_data(
    trips: Trips,
    totals: Totals,
    key_trips: Trips | None,
    bins: _LengthBins,
    ages: AgeRange,
    settings: LandingsSettings,
) -> tuple[PortData, list[Note]]:
    """Count the fish and raise the trips, ready for any estimator."""
    tally = make_tally(trips, bins.of_fish, len(bins.edges), ages)
    measured, aged, notes = _raise_samples(trips, tally, totals, settings)
    for_key = measured
    one_key = settings.pool_key
    key_notes = []
    if key_trips is not None:
        key_periods = {place.period for place in key_trips.places}
        if key_periods.isdisjoint(totals.periods):
            one_key = True  # As with another year's trips, whose periods cannot be matched.
        key_tally = make_tally(key_trips, bins.of_key_fish, len(bins.edges), ages)
        for_key = raise_key_sample(key_trips, key_tally, totals.periods, one_key, settings.variance)
        key_notes = [*key_trips.fish.notes, *key_trips.notes]
    mean_lengths, mean_weights = _bin_means(trips, bins, totals.unit, settings.length_weight)
    data = PortData(
        measured=measured,
        aged=aged,
        for_key=for_key,
        key_notes=tuple(key_notes),
        one_key=one_key,
        otoliths=settings.otoliths,
        edges=bins.edges,
        mean_lengths=mean_lengths,
        mean_weights=mean_weights,
        totals=totals,
    )
    return data, notes


def _raise_samples(
    trips: Trips, tally: TripTally, totals: Totals, settings: LandingsSettings
) -> _RaisedSamples:
    """Once for the trips that have lengths, and again if only some of them have ages."""

    def raise_trips(usable: Flags) -> tuple[PortSample | None, list[Note]]:
        return raise_sample(
            trips, tally, usable, totals, settings.pool, totals.periods, settings.rules
        )

    measured, pooling_notes = raise_trips(tally.measured > 0)
    if measured is None:
        raise InputError(checks.why_nothing_matches(trips, totals), "file")
    notes = [
        *pooling_notes,
        *checks.coverage_notes(trips, measured, totals),
        *trip_size_notes(measured),
        *checks.weight_ratio_notes(measured),
    ]
    if tally.aged.all():
        return _RaisedSamples(measured, measured, notes)
    aged, aged_notes = raise_trips(tally.aged > 0)
    for note in aged_notes:
        if note not in pooling_notes:
            notes.append(prefixed("Basic estimator. ", note))
    return _RaisedSamples(measured, aged, notes)


def _bin_means(
    trips: Trips, bins: _LengthBins, unit: str, relation: LengthWeight | None
) -> tuple[Floats, Floats]:
    """Mean length and weight by bin. With no relation, weight is length³ scaled to the samples."""
    fish = trips.fish
    counts = np.bincount(bins.of_fish, fish.count, len(bins.edges))
    summed_lengths = np.bincount(bins.of_fish, fish.count * fish.middles, len(bins.edges))
    lengths = np.where(counts > 0, ratio(summed_lengths, counts), bins.edges + bins.width / 2)
    if relation is not None:
        return lengths, fish_weights(lengths, relation, unit)
    return lengths, lengths**3 * trips.sampled.sum() / (counts @ lengths**3)


def _run_estimators(
    data: PortData,
) -> tuple[dict[LandingsEstimator, PeriodEstimates], list[Note]]:
    estimates = {}
    notes = []
    for estimator in LANDINGS_ESTIMATORS.values():
        if estimator.needs_own_ages and data.aged is None:
            continue
        estimates[estimator], own_notes = estimator.estimate(data)
        notes += own_notes
    return estimates, notes


def _correction_notes(ages: ReportedAges) -> list[Note]:
    if ages.error_matrix is None:
        return []
    text = (
        "Ages are corrected for ageing error, which is taken as known. Where a number is near 0"
        " its SE is too large: compare the bootstrap."
    )
    return [info("landings-corrected", text, LANDINGS_BOOTSTRAP)]


def _shares_covered(fit: LandingsFit) -> dict[str, float]:
    """How much of the landed weight each estimator accounts for."""
    covered = {}
    for estimator, estimates in fit.estimates.items():
        share = estimates.weight_covered / fit.data.totals.whole_weight
        covered[f"{estimator.name}_share_of_landings"] = float(share)
    return covered
