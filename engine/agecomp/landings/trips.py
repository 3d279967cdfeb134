"""Port samples gathered into trips, and the table of landed weights."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, distinct_labels, ratio, run_starts
from agecomp.errors import InputError
from agecomp.files.dataset import Fish
from agecomp.files.names import KILOGRAMS, plain_name, unit_of
from agecomp.files.sheet import FileOptions, Sheet
from agecomp.files.source import Source, open_sheet
from agecomp.results import counted, listing, named

LEVELS = ("period", "category", "region", "port")
Key = tuple[str, ...]  # A label for each level, or "" where there is none.
Relation = tuple[float, float]


@dataclass(frozen=True)
class Trips:
    """A trip here is one landing of one market category."""

    fish: Fish
    of_fish: Ints
    keys: list[Key]
    names: list[Any]
    landed: Floats
    numbers: Floats  # Of fish landed.
    number_variance: Floats  # From counting boxes.
    sampled: Floats  # The weight of the sample.
    notes: list[str]


@dataclass(frozen=True)
class Totals:
    name: str
    weights: dict[Key, float]
    trips: dict[Key, float]  # NaN where unknown.
    levels: tuple[str, ...]
    unit: str
    notes: list[str]
    by_year: bool = False


def describe(key: Key) -> str:
    return " ".join(filter(None, key)) or "all"


def _keys(sheet: Sheet, levels: tuple[str, ...], year: str | None) -> tuple[Ints, list[Key]]:
    """With a column of years, each year's periods are its own."""
    headers = [*(sheet.require(level) for level in levels), *filter(None, [year])]
    labels = [sheet.labels(header) for header in headers]
    kinds, index = distinct_labels(np.zeros(len(sheet), bool), *(label.codes for label in labels))
    names = [[str(name) for name in label.categories] for label in labels]
    for header, label, own in zip(headers, labels, names, strict=True):
        summed = np.array([name.casefold() in ("total", "totals", "sum", "all") for name in own])
        if len(own) > 1 and summed.any():
            sheet.refuse(
                summed[label.codes], header, "this looks like a sum of other rows. Remove it."
            )
    keys = []
    for kind in kinds[:, 1:].tolist():
        row = dict(
            zip(
                (*levels, "year"),
                (own[k] for own, k in zip(names, kind, strict=True)),
                strict=False,
            )
        )
        row["period"] = f"{row.get('year', '')} {row.get('period', '')}".strip()
        keys.append(tuple(row.get(level, "") for level in LEVELS))
    return index, keys


def _year_column(sheet: Sheet) -> str | None:
    """A column of years that is not already the period."""
    years = [
        h for h in sheet.headers if plain_name(h) in ("year", "yr") and h != sheet.find("period")
    ]
    return years[0] if years else None


def _by_year(totals: Sheet, samples: Sheet) -> bool:
    columns = [(sheet, _year_column(sheet)) for sheet in (totals, samples)]
    years = {
        str(year) for sheet, header in columns if header for year in sheet.labels(header).categories
    }
    for sheet, header in columns:
        if len(years) > 1 and header is None and plain_name(sheet.find("period") or "") != "year":
            raise InputError(
                f"The data span the years {listing(sorted(years))}, so {sheet.name} needs a column"
                ' "year" too.',
                "file",
            )
    return len(years) > 1


def _unit(sheet: Sheet, header: str) -> str:
    unit = unit_of(header)
    return unit if unit in KILOGRAMS else sheet.options.weight_unit or ""


def read_totals(source: Source, options: FileOptions | None, samples: Sheet) -> Totals:
    """Rows of the same cell add. A level that the samples lack is summed over."""
    sheet = open_sheet(source, options, lambda s: s.find("landed_weight") and not s.find("length"))
    header = sheet.find("landed_weight") or sheet.find("weight") or sheet.require("landed_weight")
    weights, notes = sheet.amounts(header), list(sheet.notes)
    sheet.refuse(
        np.isnan(weights), header, "the landed weight is missing. Write 0 if nothing was landed."
    )
    if samples.find("period"):
        sheet.require("period")
    levels = tuple(level for level in LEVELS if sheet.find(level) and samples.find(level))
    for level in LEVELS:
        if level not in levels and (sheet.find(level) or samples.find(level)):
            notes.append(f"Only one of the two tables has the {level}, so it was pooled over.")
    by_year = _by_year(sheet, samples)
    index, keys = _keys(sheet, levels, _year_column(sheet) if by_year else None)
    counter = sheet.find("trips")
    trips = np.bincount(index, sheet.amounts(counter)) if counter else np.full(len(keys), np.nan)
    by_key = (
        dict(zip(keys, values.tolist(), strict=True))
        for values in (np.bincount(index, weights), trips)
    )
    return Totals(
        sheet.name, next(by_key), next(by_key), levels, _unit(sheet, header), notes, by_year
    )


def gather_trips(fish: Fish, totals: Totals | None, relation: Relation | None) -> Trips:
    sheet = fish.sheet
    levels = tuple(level for level in LEVELS if sheet.find(level))
    places, keys = _keys(sheet, levels, _year_column(sheet) if totals and totals.by_year else None)
    labels = sheet.labels(sheet.require("trip"))
    sheet.refuse(np.asarray(labels == "(blank)"), sheet.require("trip"), "this fish has no trip.")
    kinds, of_fish = distinct_labels(places, labels.codes)
    names = np.array(labels.categories, object)[kinds[:, 1]]
    unit = (totals.unit if totals else "") or "kg"
    notes: list[str] = []
    landed, two_landed = _per_group(_weights(sheet, sheet.require("landed_weight"), unit), of_fish)
    sampled, two_sampled = _sample_weights(fish, of_fish, unit, relation, notes)
    size = np.bincount(of_fish, fish.count)
    numbers, variance = _from_boxes(fish, of_fish, notes)
    by_weight = np.isnan(numbers)
    numbers = np.where(by_weight, ratio(landed * size, sampled, np.nan), numbers)
    sampled = np.where(by_weight, sampled, ratio(landed * size, numbers))
    lacking = np.isnan(fish.length)
    measured = size - np.bincount(of_fish[lacking], fish.count[lacking], len(size))
    stoutness = _stoutness(fish, of_fish, measured, ratio(landed, numbers, np.nan))
    sampled *= measured / size  # From here on, the weight of the fish that have lengths.
    faults = {
        "weights or counts over five times out of line with its lengths (CHECK THE UNITS)": (
            stoutness > 5
        ),
        "no landed weight": ~(landed > 0),
        "no sample weight (see --length-weight)": (landed > 0) & ~(numbers > 0),
        "two different weights (give each sample its own trip or category)": (
            two_landed | (two_sampled & by_weight)
        ),
        "no lengths": measured == 0,
    }
    for fault, found in faults.items():
        if found.any():
            share = np.nansum(landed[found]) / max(np.nansum(landed), 1e-300)
            notes.append(
                f"Left out for {fault}: {named('trip', names[found])}, with"
                f" {counted(size[found].sum(), 'fish')} and {share:.1%} of the sampled trips' known"
                " weight."
            )
    bad = np.any(list(faults.values()), axis=0)
    if bad.all():
        raise InputError(f"{sheet.name} has no usable trip. {notes[-1]}", "file")
    if (odd := (stoutness > 2) & ~bad).any():
        notes.append(
            f"CHECK THE UNITS of {named('trip', names[odd])}: for their lengths, the fish weigh"
            " over twice or under half what other trips' do."
        )
    notes += _heavy_samples(
        sheet.name, names, (sampled > landed * (1 + 1e-9)) & ~bad, int((~bad).sum())
    )
    if totals is not None:
        keys = _in_terms_of(keys, totals)
    everything = Trips(
        fish,
        of_fish,
        [keys[k] for k in kinds[:, 0]],
        names.tolist(),
        landed,
        numbers,
        variance,
        sampled,
        notes,
    )
    trips = select(everything, ~bad)
    of_fish = trips.of_fish[~np.isnan(trips.fish.length)] if lacking.any() else trips.of_fish
    return replace(trips, fish=trips.fish.with_lengths(), of_fish=of_fish)


def _stoutness(fish: Fish, of_fish: Ints, measured: Floats, mean_weights: Floats) -> Floats:
    """How many times each trip's weight for length is off the usual."""
    cubes = fish.count * fish.length * fish.length * fish.length
    cubes[np.isnan(cubes)] = 0
    condition = ratio(mean_weights * measured, np.bincount(of_fish, cubes), np.nan)
    usable = condition > 0
    off = ratio(condition, np.median(condition[usable]) if usable.any() else np.nan)
    return np.where(usable, np.maximum(off, ratio(1.0, off)), 1.0)


def select(trips: Trips, kept: Flags) -> Trips:
    if kept.all():
        return trips
    rows, chosen = kept[trips.of_fish], np.flatnonzero(kept)
    return replace(
        trips,
        fish=trips.fish.take(rows),
        of_fish=(np.cumsum(kept) - 1)[trips.of_fish[rows]],
        keys=[trips.keys[trip] for trip in chosen],
        names=[trips.names[trip] for trip in chosen],
        landed=trips.landed[kept],
        numbers=trips.numbers[kept],
        number_variance=trips.number_variance[kept],
        sampled=trips.sampled[kept],
    )


def _in_terms_of(keys: list[Key], totals: Totals) -> list[Key]:
    """Keep the levels that the totals have, spelt as they spell them."""
    spelling = [{key[i].casefold(): key[i] for key in totals.weights} for i in range(len(LEVELS))]
    return [
        tuple(
            known.get(label.casefold(), label) if level in totals.levels else ""
            for level, label, known in zip(LEVELS, key, spelling, strict=True)
        )
        for key in keys
    ]


def _weights(sheet: Sheet, header: str, unit: str) -> Floats:
    own, weights = _unit(sheet, header), sheet.amounts(header)
    return weights * (KILOGRAMS[own] / KILOGRAMS[unit]) if own else weights


def _per_group(values: Floats, groups: Ints) -> tuple[Floats, Flags]:
    """Each group's value, which need be on only one of its rows, and whether it has two."""
    starts = run_starts(values, groups)
    values, groups = values[starts], groups[starts]
    given = ~np.isnan(values)
    found = np.full(groups.max() + 1, np.nan)
    found[groups[given]] = values[given]
    return found, np.bincount(groups, np.abs(values - found[groups]) > 1e-9 * values) > 0


def _boxes(fish: Fish, of_fish: Ints) -> tuple[Ints, Ints] | None:
    """The box of each fish, and the trip of each box."""
    header = fish.sheet.find("box")
    if header is None:
        return None
    kinds, index = distinct_labels(of_fish, fish.sheet.labels(header).codes)
    return index, kinds[:, 0]


def _sample_weights(
    fish: Fish, of_fish: Ints, unit: str, relation: Relation | None, notes: list[str]
) -> tuple[Floats, Flags]:
    sheet, size = fish.sheet, of_fish.max() + 1
    sampled, conflict = np.full(size, np.nan), np.zeros(size, bool)
    if header := sheet.find("sample_weight"):
        values = _weights(sheet, header, unit)
        sampled, conflict = _per_group(values, of_fish)
        if conflict.any() and (boxes := _boxes(fish, of_fish)):  # Each box was weighed.
            by_box, twice = _per_group(values, boxes[0])
            sampled = np.where(conflict, np.bincount(boxes[1], by_box), sampled)
            conflict = np.bincount(boxes[1], twice) > 0
    elif header := sheet.find("weight"):
        sampled = np.bincount(of_fish, _weights(sheet, header, unit) * fish.count)
        notes.append(f'Sample weights are the sums of column "{header}".')
    elif relation is None and not sheet.find("boxes"):
        sheet.require("sample_weight")
    lacking = ~(sampled > 0)
    if relation is not None and lacking.any():
        known = ~np.isnan(fish.length)
        total = np.bincount(
            of_fish, np.nan_to_num(fish_weights(fish.length, relation, unit)) * fish.count
        )
        mean = ratio(total, np.bincount(of_fish, known * fish.count), np.nan)
        sampled = np.where(lacking, mean * np.bincount(of_fish, fish.count), sampled)
        notes.append(
            f"The sample weight of {counted(lacking.sum(), 'trip')} comes from the length-weight"
            " relation."
        )
    return sampled, conflict


def fish_weights(lengths: Floats, relation: Relation, unit: str) -> Floats:
    """The relation gives kilograms."""
    return relation[0] * lengths ** relation[1] / KILOGRAMS[unit or "kg"]


def _from_boxes(fish: Fish, of_fish: Ints, notes: list[str]) -> tuple[Floats, Floats]:
    """The fish in each trip from its counted boxes (NaN if it has none), and the variance."""
    sheet, size = fish.sheet, of_fish.max() + 1
    boxes, header = _boxes(fish, of_fish), sheet.find("boxes")
    if boxes is None or header is None:
        notes += ['Boxes are used only with both a "box" and a "boxes" column.'] * bool(
            boxes or header
        )
        return np.full(size, np.nan), np.zeros(size)
    counts = np.bincount(boxes[0], fish.count)
    if counter := sheet.find("box_count"):
        stated = _per_group(sheet.amounts(counter), boxes[0])[0]
        counts = np.where(np.isnan(stated), counts, stated)
    landed, counted_boxes = _per_group(sheet.amounts(header), of_fish)[0], np.bincount(boxes[1])
    sheet.refuse((landed < counted_boxes)[of_fish], header, "fewer boxes were landed than sampled.")
    mean = np.bincount(boxes[1], counts) / counted_boxes
    spread = ratio(np.bincount(boxes[1], (counts - mean[boxes[1]]) ** 2), counted_boxes - 1)
    if (lone := (counted_boxes == 1) & (landed > 1)).any():
        notes.append(
            f"In {counted(lone.sum(), 'trip')} only one box was counted, so the variance of the"
            " count is left out."
        )
    return landed * mean, np.nan_to_num(landed * (landed - counted_boxes) * spread / counted_boxes)


def _heavy_samples(source: str, names: np.ndarray, heavy: Flags, trips: int) -> list[str]:
    if heavy.sum() > trips / 2:
        raise InputError(
            f"{source}: most samples weigh more than their landings, as if grams were given as "
            'kilograms. Use one unit, or put it in each header, as in "sample_weight (g)".',
            "file",
        )
    return [
        f"The sample weighs more than the landing in {named('trip', names[heavy])}; kept."
    ] * bool(heavy.any())
