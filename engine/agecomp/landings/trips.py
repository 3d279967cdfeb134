"""Port samples gathered into trips. A trip here is one landing of one market category."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agecomp.arrays import Flags, Floats, Ints, distinct_labels, ratio
from agecomp.columns import BLANK, Columns
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.landings import weights
from agecomp.landings.options import LENGTH_WEIGHT
from agecomp.landings.totals import CELL_LEVELS, Place, Totals, read_places
from agecomp.landings.weights import LengthWeight
from agecomp.notes import Note, info, serious, warning
from agecomp.wording import counted, named, quoted

# How many times a trip's weight for length may differ from the median trip's.
DOUBTED_BEYOND = 2
LEFT_OUT_BEYOND = 5
VAGUE_PROBABILITY_NAMES = ("prob", "probability")  # Such a column may be about something else.


@dataclass(frozen=True)
class Trips:
    """The sampled trips. `of_fish` runs over the rows of `fish`, and the other arrays over trips.

    Weights are in the unit of the totals.
    """

    fish: Fish
    of_fish: Ints
    places: list[Place]
    names: NDArray[Any]
    landed: Floats  # The weight of the landing.
    sampled: Floats  # The weight of the fish that were measured.
    numbers: Floats  # Of fish landed.
    number_variance: Floats  # From counting boxes.
    by_boxes: Flags  # The number comes from boxes, and not from the sample's weight.
    probability: Floats | None  # That it would be sampled, if the samples say.
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self.places)

    def keeping(self, kept: Flags) -> "Trips":
        """Only these trips, and their fish."""
        if kept.all():
            return self
        rows = kept[self.of_fish]
        renumbered = np.cumsum(kept) - 1
        return replace(
            self,
            fish=self.fish.take(rows),
            of_fish=renumbered[self.of_fish[rows]],
            places=[self.places[trip] for trip in np.flatnonzero(kept)],
            names=self.names[kept],
            landed=self.landed[kept],
            sampled=self.sampled[kept],
            numbers=self.numbers[kept],
            number_variance=self.number_variance[kept],
            by_boxes=self.by_boxes[kept],
            probability=None if self.probability is None else self.probability[kept],
        )

    def with_lengths(self) -> "Trips":
        """Without the fish that have no length."""
        unmeasured = np.isnan(self.fish.length)
        of_fish = self.of_fish[~unmeasured] if unmeasured.any() else self.of_fish
        return replace(self, fish=self.fish.with_lengths(), of_fish=of_fish)

    def as_one_period(self) -> "Trips":
        merged = {place: place._replace(period="") for place in set(self.places)}
        return replace(self, places=[merged[place] for place in self.places])

    def places_of(self, flagged: Flags) -> list[Place]:
        return [self.places[trip] for trip in np.flatnonzero(flagged)]


class _Labels(NamedTuple):
    of_fish: Ints
    places: list[Place]
    names: NDArray[Any]
    notes: list[Note]


class _Faults(NamedTuple):
    """Each reason to leave a trip out, by trip."""

    out_of_line: Flags
    no_landed_weight: Flags
    no_sample_weight: Flags
    two_weights: Flags
    no_lengths: Flags


def gather_trips(fish: Fish, totals: Totals, relation: LengthWeight | None) -> Trips:
    """Find the trips and the number of fish in each, and leave out those that cannot be used."""
    sheet = fish.sheet
    of_fish, places, names, label_notes = _label_trips(sheet, totals)
    unit = totals.unit or "kg"
    landed_by_row = weights.read_weights(sheet, sheet.require("landed_weight"), unit)
    landed, two_landed_weights = weights.value_of_each(landed_by_row, of_fish)
    sample = weights.sample_weights(fish, of_fish, unit, relation)
    boxes = weights.count_by_boxes(fish, of_fish)

    # Without boxes, the sample's weight gives the number landed. With them, the reverse.
    in_sample = np.bincount(of_fish, fish.count)
    by_weight = np.isnan(boxes.numbers)
    numbers = np.where(by_weight, ratio(landed * in_sample, sample.weight, np.nan), boxes.numbers)
    sample_weight = np.where(by_weight, sample.weight, ratio(landed * in_sample, numbers))
    unmeasured = np.isnan(fish.length)
    measured = in_sample - np.bincount(of_fish[unmeasured], fish.count[unmeasured], len(places))

    probability, probability_notes = _selection_probabilities(sheet, of_fish)

    trips = Trips(
        fish=fish,
        of_fish=of_fish,
        places=places,
        names=names,
        landed=landed,
        sampled=sample_weight * (measured / in_sample),
        numbers=numbers,
        number_variance=boxes.variance,
        by_boxes=~by_weight,
        probability=probability,
        notes=(
            *label_notes,
            *_length_class_notes(fish),
            *sample.notes,
            *boxes.notes,
            *probability_notes,
        ),
    )
    mean_weights = ratio(landed, numbers, np.nan)
    times_out = weights.times_out_of_line(fish, of_fish, measured, mean_weights)
    faults = _Faults(
        out_of_line=times_out > LEFT_OUT_BEYOND,
        no_landed_weight=~(landed > 0),
        no_sample_weight=(landed > 0) & ~(numbers > 0),
        two_weights=two_landed_weights | (sample.conflicting & by_weight),
        no_lengths=measured == 0,
    )
    return _usable_trips(trips, faults, doubted=times_out > DOUBTED_BEYOND)


def gather_key_trips(fish: Fish, totals: Totals, relation: LengthWeight | None) -> Trips:
    """Other trips to make the key from. Unlike the samples, they may have been read twice."""
    if len(fish.readers) > 1:
        fish = replace(fish, readers=fish.readers[:1], readings=fish.first_reading[:, None])
        fish = fish.noting(info("key-first-reading", "Each fish has the age of its first reading."))
    return gather_trips(fish, replace(totals, gear_columns=()), relation)


def _selection_probabilities(sheet: Columns, of_fish: Ints) -> tuple[Floats | None, list[Note]]:
    header = sheet.find("probability")
    if header is None:
        return None, []
    try:
        probability = _probability_of_each(sheet, header, of_fish)
    except InputError as fault:
        is_empty = sheet.frame[header].isna().all()
        if header.casefold() not in VAGUE_PROBABILITY_NAMES and not is_empty:
            raise
        text = f'"{header}" was not taken as the trips\' chances of being sampled. {fault}'
        return None, [warning("no-probabilities", text)]
    text = f'Each trip is weighted by one over its chance of being sampled, from "{header}".'
    return probability, [info("selection-probabilities", text)]


def _probability_of_each(sheet: Columns, header: str, of_fish: Ints) -> Floats:
    by_row = sheet.amounts(header)
    cause = "a trip's chance of being sampled must be above 0, and at most 1."
    sheet.refuse((by_row == 0) | (by_row > 1), header, cause)
    probability, has_two = weights.value_of_each(by_row, of_fish)
    sheet.refuse(has_two[of_fish], header, "this trip has two different probabilities.")
    sheet.refuse(np.isnan(probability)[of_fish], header, "this trip has no probability.")
    return probability


def _label_trips(sheet: Columns, totals: Totals) -> _Labels:
    """The same name in another place or category is another trip."""
    levels = [level for level in CELL_LEVELS if sheet.find(level)]
    place_of_fish, places = read_places(sheet, levels, totals.by_year, totals.gear_columns)
    places = totals.respell(places)
    header = sheet.require("trip")
    labels = sheet.labels(header)
    sheet.refuse(np.asarray(labels == BLANK), header, "this fish has no trip.")
    kinds, of_fish = distinct_labels(place_of_fish, labels.codes)
    landed = sheet.amounts(sheet.require("landed_weight"))
    _, has_two_weights = weights.value_of_each(landed, of_fish)
    notes = []
    # A trip has one landed weight. Two suggest that the numbers restart, as for each vessel.
    if has_two_weights.any() and (outer := sheet.restarts(header).sure):
        finer = distinct_labels(place_of_fish, labels.codes, *map(sheet.codes, outer))
        if weights.value_of_each(landed, finer[1])[1].sum() < has_two_weights.sum():
            kinds, of_fish = finer
            text = (
                f"Trips with the same number and a different {quoted(outer)} are different trips."
            )
            notes.append(info("trips-nested", text))
    place_of_trip, label_of_trip = kinds.T[:2]
    return _Labels(
        of_fish=of_fish,
        places=[places[place] for place in place_of_trip],
        names=np.array(labels.categories, object)[label_of_trip],
        notes=notes,
    )


def _length_class_notes(fish: Fish) -> list[Note]:
    if fish.upper is None:
        return []
    return [info("length-class-middles", "Each length class is taken at its middle.")]


def _usable_trips(trips: Trips, faults: _Faults, doubted: Flags) -> Trips:
    """The trips with no fault, and notes on the rest."""
    notes = [*trips.notes, *_fault_notes(trips, faults)]
    usable = ~np.any(faults, axis=0)
    if not usable.any():
        raise InputError(f"{trips.fish.sheet.name} has no usable trip. " + notes[-1], "file")
    if (doubted & usable).any():
        text = (
            f"CHECK THE UNITS of {named('trip', trips.names[doubted & usable])}: for their lengths,"
            " the fish weigh over twice or under half what other trips' do."
        )
        notes.append(serious("trip-weights-doubtful", text))
    kept = trips.keeping(usable)
    notes += _heavy_sample_notes(kept)
    return replace(kept.with_lengths(), notes=tuple(notes))


def _fault_notes(trips: Trips, faults: _Faults) -> list[Note]:
    notes = []
    if faults.out_of_line.any():
        reason = "weights or counts over five times out of line with its lengths (CHECK THE UNITS)"
        text = _left_out_for(reason, trips, faults.out_of_line)
        notes.append(serious("trip-weights-out-of-line", text))
    if faults.no_landed_weight.any():
        text = _left_out_for("no landed weight", trips, faults.no_landed_weight)
        notes.append(warning("trip-no-landed-weight", text))
    if faults.no_sample_weight.any():
        reason = "no sample weight (see " + LENGTH_WEIGHT.mention() + ")"
        text = _left_out_for(reason, trips, faults.no_sample_weight)
        notes.append(warning("trip-no-sample-weight", text, LENGTH_WEIGHT))
    if faults.two_weights.any():
        reason = "two different weights (give each sample its own trip or category)"
        text = _left_out_for(reason, trips, faults.two_weights)
        notes.append(warning("trip-two-weights", text))
    if faults.no_lengths.any():
        text = _left_out_for("no lengths", trips, faults.no_lengths)
        notes.append(warning("trip-no-lengths", text))
    return notes


def _left_out_for(reason: str, trips: Trips, flagged: Flags) -> str:
    fish = np.bincount(trips.of_fish, trips.fish.count)[flagged].sum()
    share = np.nansum(trips.landed[flagged]) / max(np.nansum(trips.landed), 1e-300)
    which = (
        f"{named('trip', trips.names[flagged])}, with {counted(fish, 'fish')} and {share:.1%} of"
        " the sampled trips' known weight."
    )
    return "Left out for " + reason + ": " + which


def _heavy_sample_notes(trips: Trips) -> list[Note]:
    """One sample that outweighs its landing is a slip. Most of them are a wrong unit."""
    heavy = trips.sampled > trips.landed * (1 + 1e-9)
    if heavy.sum() > len(trips) / 2:
        raise InputError(
            f"{trips.fish.sheet.name}: most samples weigh more than their landings, as if grams"
            " were given as kilograms. Use one unit, or put it in each header, as in"
            ' "sample_weight (g)".',
            "file",
        )
    if not heavy.any():
        return []
    text = f"The sample weighs more than the landing in {named('trip', trips.names[heavy])}; kept."
    return [warning("sample-outweighs-landing", text)]
