"""Fish tallied by haul and class."""

from dataclasses import dataclass, replace

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats, Ints, crosstab, distinct_labels, distinct_rows, ratio, shares
from agecomp.bins import SLACK, bin_lengths, resolution, round_width, width_note
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.notes import Note, info, unused, warning
from agecomp.options import BIN_WIDTH
from agecomp.sample_size.options import STRATUM, VESSEL
from agecomp.sample_size.sampling_design import SamplingDesign

USUAL_BINS = 20  # As many as Candy's study has.
FEW_VESSELS = 30


@dataclass(frozen=True)
class HaulColumns:
    """The columns that say where each fish came from."""

    haul: str
    stratum: str | None = None
    vessel: str | None = None


@dataclass(frozen=True)
class TallyClasses:
    """Length bins, or ages."""

    kind: str  # "length" or "age".
    edges: Floats  # The lower ones, or the ages.
    width: float

    def index_of(self, values: Floats) -> Ints:
        """The class of each length or age. The first and last classes take the tails."""
        return np.searchsorted(self.edges, values + SLACK, "right").clip(1) - 1


@dataclass(frozen=True)
class HaulMoments:
    """By haul: the catch, the sum of its lengths (or ages), and the sum of their squares."""

    catches: Floats
    sums: Floats
    squares: Floats


@dataclass(frozen=True)
class Hauls:
    """The hauls of one year, or of one group."""

    counts: Floats  # Fish sampled: hauls × classes.
    raised: Floats  # The same, raised to each haul's catch.
    moments: HaulMoments
    design: SamplingDesign
    design_notes: tuple[Note, ...]

    @property
    def worth_if_independent(self) -> float:
        """The fish sampled, or fewer if the catches count some for more than others."""
        fish = self.counts.sum(axis=1)
        if not self.is_raised:
            return float(fish.sum())
        return float(1 / ratio(shares(self.raised.sum(axis=1)) ** 2, fish).sum())

    @property
    def is_raised(self) -> bool:
        """Whether the hauls' shares of the catch differ from their shares of the sample."""
        return not np.allclose(shares(self.raised.sum(axis=1)), shares(self.counts.sum(axis=1)))


def classify(fish: Fish, kind: str, bin_width: float | None) -> tuple[Fish, TallyClasses]:
    """Keep the fish that have a class. Their `length` becomes the value that is classed."""
    if kind == "age":
        if bin_width is not None:
            fish = fish.noting(unused(BIN_WIDTH, "the classes are ages"))
        return _classify_by_age(fish)
    return _classify_by_length(fish, bin_width)


def _classify_by_age(fish: Fish) -> tuple[Fish, TallyClasses]:
    ages = fish.age_range.values.astype(float)
    if fish.own_hauls:  # The rows of its length sample are the same fish over again.
        fish = fish.take(fish.aged)
    fish = fish.without(~fish.aged, "with no age")
    fish = replace(fish, length=fish.first_reading.astype(float), measured=fish.count, raised=None)
    return fish, TallyClasses("age", ages, 1.0)


def _classify_by_length(fish: Fish, bin_width: float | None) -> tuple[Fish, TallyClasses]:
    fish = fish.with_lengths()
    if not fish.measured.all():
        fish = fish.take(fish.measured > 0)
    if bin_width is None:
        span = float(np.ptp(fish.length))
        bin_width = max(round_width(span, USUAL_BINS), resolution(fish.length))
        fish = fish.noting(width_note(bin_width))
    _, edges = bin_lengths(fish.length, bin_width)
    return fish, TallyClasses("length", edges, bin_width)


def tally_hauls(fish: Fish, classes: TallyClasses, columns: HaulColumns) -> Hauls:
    """Count one group's fish. The same number in another stratum or vessel is another haul."""
    outer = [fish.codes(name)[0] for name in (columns.stratum, columns.vessel) if name]
    _, haul_of_row = distinct_labels(*outer, fish.hauls(columns.haul)[1])
    haul_count = int(haul_of_row.max()) + 1
    if haul_count * len(classes.edges) > limits.TABLE_CELLS:
        raise InputError("There are too many hauls and classes. Use wider bins.", "bin_width")
    shape = (haul_count, len(classes.edges))
    class_of_row = classes.index_of(fish.length)
    raised = fish.measured if fish.raised is None else fish.raised
    design, notes = _sampling_design(fish, haul_of_row, columns)
    return Hauls(
        counts=crosstab(haul_of_row, class_of_row, fish.measured, shape),
        raised=crosstab(haul_of_row, class_of_row, raised, shape),
        moments=_moments(fish.length, raised, haul_of_row),
        design=design,
        design_notes=tuple(notes),
    )


def _moments(values: Floats, raised: Floats, haul_of_row: Ints) -> HaulMoments:
    centred = values - values.mean()  # A variance from large squares would lose its digits.
    by_power = [np.bincount(haul_of_row, raised * centred**power) for power in (0, 1, 2)]
    table = np.column_stack(by_power)
    return HaulMoments(catches=table[:, 0], sums=table[:, 1], squares=table[:, 2])


def _sampling_design(
    fish: Fish, haul_of_row: Ints, columns: HaulColumns
) -> tuple[SamplingDesign, list[Note]]:
    _, first_rows = np.unique(haul_of_row, return_index=True)
    strata = np.zeros(len(first_rows), int)
    if columns.stratum:
        stratum_of_row, _ = fish.codes(columns.stratum)
        strata = stratum_of_row[first_rows]
    unit_of_haul = np.arange(len(first_rows))
    notes = []
    if columns.vessel:
        vessel_of_row, _ = fish.codes(columns.vessel)
        if np.ptp(vessel_of_row) == 0:  # One vessel is one unit, wherever it fished.
            strata = np.zeros_like(strata)
        units, unit_of_haul = distinct_rows(np.column_stack([strata, vessel_of_row[first_rows]]))
        strata, vessels = units.T
        if 1 < len(vessels) < FEW_VESSELS:
            text = f"With under {FEW_VESSELS} vessels the sizes are rough, and tend to be too high."
            notes.append(warning("few-vessels", text, VESSEL))
        if len(np.unique(vessels)) < len(vessels):
            text = (
                "A vessel counts as another in each stratum that it fished. If vessels differ in"
                " the same way everywhere, the sizes are too high."
            )
            notes.append(warning("vessels-span-strata", text, VESSEL))
    strata, joining_notes = _join_lone_strata(strata)
    return SamplingDesign(unit_of_haul, strata), notes + joining_notes


def _join_lone_strata(strata: Ints) -> tuple[Ints, list[Note]]:
    """A stratum with one unit would seem to have no variance. `strata` is by unit."""
    units_in_stratum = np.bincount(strata)
    lone = units_in_stratum == 1
    if not lone.any() or np.count_nonzero(units_in_stratum) == 1:
        return strata, []
    if lone.sum() > 1:
        # Together they make a stratum of their own.
        destination = len(units_in_stratum)
    else:
        # It joins the smallest of the others.
        destination = int(np.where(units_in_stratum > 1, units_in_stratum, np.inf).argmin())
    text = "Strata with only one haul or vessel were joined to another, to give a variance."
    note = info("strata-joined", text, STRATUM)
    if lone.sum() > len(strata) / 4:
        text += " They are many, and their real differences count as error: the sizes are too low."
        note = warning("strata-joined", text, STRATUM)
    return np.where(lone[strata], destination, strata), [note]
