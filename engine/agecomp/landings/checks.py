"""Checks that name whatever would otherwise vanish, or bias the numbers unseen."""

from agecomp.arrays import Flags, Floats
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.file_options import WEIGHT_UNIT, WHERE
from agecomp.landings.options import SAMPLES_FOLD, WEIGHT_RATIO
from agecomp.landings.sample import PortSample
from agecomp.landings.totals import Totals, list_places
from agecomp.landings.trips import Trips
from agecomp.landings.weights import LengthWeight, fish_weights
from agecomp.notes import Note, info, serious, warning
from agecomp.units import CENTIMETRES, KILOGRAMS
from agecomp.wording import Message, counted, listing

USUAL_CONDITION = 1e-5  # Kilograms per cubic centimetre of length, for a fish of cod's shape.
LONGEST_MEAN_IN_CM = 200  # A greater mean length, in no stated unit, is taken for millimetres.
MOST_SAMPLED_OVER_LANDED = 1.2  # A little over 1 can be honest: the two tables have two sources.


def why_nothing_matches(trips: Trips, totals: Totals) -> str:
    """Why no sample has landings: a level at which the tables share no label, if there is one."""
    start = f"No sample matches a row of {totals.name}"
    for level in totals.levels:
        landed = dict.fromkeys(getattr(place, level) for place in totals.weights)
        sampled = dict.fromkeys(getattr(place, level) for place in trips.places)
        if landed.keys().isdisjoint(sampled):
            return (
                f"{start}. For the {totals.level_name(level)} it has {listing(landed)}, and the"
                f" samples have {listing(sampled)}. Spell them alike."
            )
    return f"{start} with a weight above 0. The samples are from {list_places(trips.places)}."


def coverage_notes(trips: Trips, sample: PortSample, totals: Totals) -> list[Note]:
    """How well the sampled trips and the totals fit together."""
    _refuse_more_sampled_than_landed(trips, sample, totals)
    return [
        *_unused_trip_notes(trips, sample, totals),
        *_overfull_cell_notes(trips, sample),
        *_thin_trip_notes(trips, sample, totals),
    ]


def _refuse_more_sampled_than_landed(trips: Trips, sample: PortSample, totals: Totals) -> None:
    sampled_weight = trips.landed[sample.raising.used].sum()
    if sampled_weight <= MOST_SAMPLED_OVER_LANDED * totals.whole_weight:
        return
    cause = (
        f"The sampled trips landed {sampled_weight / totals.whole_weight:,.1f} times the total in"
        f" {totals.name}. If the tables differ in unit, put each in its header, as in"
        ' "landed_weight (t)", or give the samples\' with '
    )
    # On a screen, each of the two tables has such a control.
    control = WEIGHT_UNIT.mention() + Message("", on_screen=f', under "{SAMPLES_FOLD}"')
    raise InputError(cause + control + ".", "file")


def _unused_trip_notes(trips: Trips, sample: PortSample, totals: Totals) -> list[Note]:
    unused = ~sample.raising.used
    if not unused.any():
        return []
    share = trips.landed[unused].sum() / totals.whole_weight
    text = (
        f"Samples with no landings were left out: {list_places(trips.places_of(unused))}"
        f" ({counted(unused.sum(), 'trip')}, which landed {share:.1%} of the total weight)."
    )
    return [serious("samples-without-landings", text)]


def _overfull_cell_notes(trips: Trips, sample: PortSample) -> list[Note]:
    raising = sample.raising
    overfull = raising.sum_by_cell(trips.landed) > MOST_SAMPLED_OVER_LANDED * raising.cell_weight
    if not overfull.any():
        return []
    places = list_places(trips.places_of(raising.used & overfull[raising.cell]))
    text = f"CHECK THE UNITS of {places}: the sampled trips alone landed more than the total."
    return [serious("samples-exceed-landings", text)]


def _thin_trip_notes(trips: Trips, sample: PortSample, totals: Totals) -> list[Note]:
    aged = sample.tally.aged
    if not aged.any():
        return []  # The ages all come from a key of other trips.

    def these_trips(flagged: Flags) -> str:
        share = (sample.factors * trips.landed)[flagged].sum() / totals.whole_weight
        return f"{counted(flagged.sum(), 'trip')}, standing for {share:.1%} of the landed weight,"

    notes = []
    no_ages = sample.raising.used & (aged == 0)
    if no_ages.any():
        text = f"{these_trips(no_ages)} have no ages, and serve only the key estimator's lengths."
        notes.append(info("trips-without-ages", text))
    one_age = sample.raising.used & (aged == 1)
    if one_age.any():
        text = f"{these_trips(one_age)} have one aged fish, and borrow their variance."
        notes.append(info("trips-with-one-age", text))
    return notes


def weight_ratio_notes(sample: PortSample) -> list[Note]:
    """With no ratio, nothing ties the numbers to the weight that was landed."""
    raising = sample.raising
    if raising.rules.weight_ratio != "none":
        return []
    times_landed = sample.factors @ raising.landed / raising.cluster_weight.sum()
    text = (
        f"With no weight ratio, the trips are raised to {times_landed:.2f} times the landed weight."
        " The numbers are too high if big trips were sampled more often."
    )
    return [warning("no-weight-ratio", text, WEIGHT_RATIO)]


def weight_check(
    trips: Trips, sample: PortSample, unit: str, relation: LengthWeight | None
) -> tuple[float, list[Note]]:
    """What the numbers would weigh, judged by their lengths alone, over what was landed."""
    fish = trips.fish
    stands_for = sample.factors * sample.tally.numbers / sample.tally.measured
    raised_fish = stands_for[trips.of_fish] * fish.count
    landed = sample.factors @ trips.landed
    if relation is not None:
        basis = "the length-weight relation"
        times_landed = float(raised_fish @ fish_weights(fish.middles, relation, unit) / landed)
        plausible = 0.8 < times_landed < 1.25
    else:
        basis = "the usual weight of fish of these lengths"
        lengths = fish.middles
        to_centimetres = _centimetres_per_unit(fish.unit, lengths, raised_fish)
        cubes = raised_fish @ (lengths * lengths * lengths) * to_centimetres**3
        times_landed = float(USUAL_CONDITION * cubes / KILOGRAMS[unit or "kg"] / landed)
        plausible = _suits_some_shape(times_landed)
        if not plausible and not fish.unit and to_centimetres == 1:
            # Small fish in millimetres look like large ones in centimetres.
            plausible = _suits_some_shape(times_landed / 1000)
    if plausible:
        return times_landed, []
    text = (
        f"CHECK THE UNITS: by {basis}, these numbers would weigh {times_landed:.3g} times what was"
        " landed. If grams were given as kilograms in only some columns, the numbers are wrong by"
        " as much."
    )
    return times_landed, [serious("numbers-do-not-match-weight", text)]


def _centimetres_per_unit(unit: str, lengths: Floats, raised_fish: Floats) -> float:
    if unit in CENTIMETRES:
        return CENTIMETRES[unit]
    mean_length = raised_fish @ lengths / raised_fish.sum()
    return CENTIMETRES["mm"] if mean_length > LONGEST_MEAN_IN_CM else CENTIMETRES["cm"]


def _suits_some_shape(times_landed: float) -> bool:
    """Fish of one length differ greatly in weight from species to species."""
    return 0.05 < times_landed < 20


def unmatched_filter_notes(samples: Columns, totals: Columns) -> list[Note]:
    """A filter that only one table has a column for leaves the two about different fish."""
    notes = []
    for name in samples.filters:
        if not totals.has(name):
            text = (
                f'{totals.name} has no column "{name}", so the samples that were kept are raised to'
                " all of its landings."
            )
            notes.append(warning("filter-in-one-table", text, WHERE))
        elif not samples.has(name):
            text = (
                f'{samples.name} has no column "{name}", so all its trips stand for those landings.'
            )
            notes.append(warning("filter-in-one-table", text, WHERE))
    return notes
