"""One year's hauls and their fish, counted and ready for any method."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agecomp.ages import NOT_READ
from agecomp.arrays import Flags, Floats, Ints, crosstab, shares
from agecomp.survey.classes import NO_LENGTH, Classes
from agecomp.survey.hauls import NO_HAUL, SurveyTables
from agecomp.survey.raising import HaulRaising, pools_for_variance

# Otoliths with no haul are dealt into this many stand-in hauls, so that they add to the variance.
STAND_INS = 30


class HaulCounts(NamedTuple):
    """The samples of one kind of fish, as hauls × classes."""

    sampled: Floats  # The fish that were handled.
    composition: (
        Floats  # Shares of the catch. They follow `sampled`, unless categories were raised.
    )

    @property
    def is_sampled(self) -> Flags:
        return self.composition.sum(axis=1) > 0


class Otoliths(NamedTuple):
    """By row of aged fish."""

    haul: Ints
    length_class: Ints  # Its place in keys × bins, or NO_LENGTH.
    age_class: Ints  # Its place in sexes × ages, as first read.
    outcome_class: Ints  # Its place in sexes × outcomes.
    number: Floats  # Of like fish on the row.
    length: Floats
    row: Ints  # As a spreadsheet numbers it.

    def take(self, rows: Ints | Flags) -> "Otoliths":
        return Otoliths(*(column[rows] for column in self))


@dataclass(frozen=True)
class Sample:
    """Its hauls are those at `positions` in the tables, and then any stand-ins."""

    classes: Classes
    positions: Ints
    strata: Ints  # Those that have hauls, by their places in the tables.
    raising: HaulRaising
    lengths: HaulCounts  # Its classes are keys × bins.
    otoliths: Otoliths
    position: Floats  # Hauls × (longitude, latitude).

    @cached_property
    def for_key(self) -> Otoliths:
        """Those that have a length."""
        return self.otoliths.take(self.otoliths.length_class != NO_LENGTH)

    @cached_property
    def ages(self) -> HaulCounts:
        """Its classes are sexes × outcomes."""
        aged = self.otoliths
        shape = (len(self.raising), len(self.classes.sexes.names) * self.classes.outcomes)
        counts = crosstab(aged.haul, aged.outcome_class, aged.number, shape)
        return HaulCounts(counts, shares(counts))

    @property
    def key_cells(self) -> int:
        """Of the biggest table in one version's key, to judge how many can be made at once."""
        classes = self.lengths.sampled.shape[1]
        return classes * max(classes, len(self.classes.sexes.names) * self.classes.outcomes)

    @property
    def otoliths_without_haul(self) -> float:
        return float(self.otoliths.number[self.otoliths.haul >= len(self.positions)].sum())

    @property
    def has_raised_categories(self) -> bool:
        return bool(np.abs(self.lengths.composition - shares(self.lengths.sampled)).max() > 1e-6)


def make_sample(tables: SurveyTables, classes: Classes, hauls: Ints, rows: Ints) -> Sample:
    """From some of the tables' `hauls`, and the `rows` of their fish."""
    renumbered = np.full(len(tables.catch) + 1, NO_HAUL)  # The last is where NO_HAUL points.
    renumbered[hauls] = np.arange(len(hauls))
    haul = renumbered[tables.haul_of_fish[rows]]
    has_no_haul = haul == NO_HAUL
    stand_ins = min(int(has_no_haul.sum()), STAND_INS)
    haul[has_no_haul] = len(hauls) + np.arange(has_no_haul.sum()) % STAND_INS

    strata, stratum = np.unique(tables.strata.of_haul[hauls], return_inverse=True)
    area = (tables.strata.areas[strata] / np.bincount(stratum))[stratum]
    pool = pools_for_variance(stratum, tables.position[hauls])
    effort = tables.effort[hauls]

    def with_stand_ins(values: Floats, theirs: float | np.number) -> Floats:
        return np.concatenate([values, np.full((stand_ins, *values.shape[1:]), theirs)])

    raising = HaulRaising(
        stratum=with_stand_ins(stratum, 0),
        pool=with_stand_ins(pool, pool.max() + 1 if stand_ins > 1 else 0),
        area=with_stand_ins(area, np.median(area)),
        effort=with_stand_ins(effort, np.median(effort)),
        catch=with_stand_ins(tables.catch[hauls], 0.0),
    )
    length_class = classes.length_classes[rows]
    return Sample(
        classes=classes,
        positions=hauls,
        strata=strata,
        raising=raising,
        lengths=_length_counts(tables, classes, rows, haul, len(raising)),
        otoliths=_otoliths(tables, classes, rows, haul, length_class),
        position=with_stand_ins(tables.position[hauls], np.nan),
    )


def _length_counts(
    tables: SurveyTables, classes: Classes, rows: Ints, haul: Ints, hauls: int
) -> HaulCounts:
    is_measured = classes.length_classes[rows] != NO_LENGTH
    rows = rows[is_measured]
    places = (haul[is_measured], classes.length_classes[rows])
    shape = (hauls, classes.sexes.keys * len(classes.bins.edges))
    raised = crosstab(*places, tables.raised[rows], shape)
    return HaulCounts(crosstab(*places, tables.fish.measured[rows], shape), shares(raised))


def _otoliths(
    tables: SurveyTables, classes: Classes, rows: Ints, haul: Ints, length_class: Ints
) -> Otoliths:
    fish = tables.fish
    is_aged = classes.readings.outcome_of_fish[rows] != NOT_READ
    aged = rows[is_aged]
    sex = classes.sexes.of_fish[aged]
    outcome = classes.readings.outcome_of_fish[aged]
    ages = 0 if classes.ages is None else len(classes.fitted)
    return Otoliths(
        haul=haul[is_aged],
        length_class=length_class[is_aged],
        age_class=sex * ages + classes.readings.first_age[outcome],
        outcome_class=sex * classes.outcomes + outcome,
        number=fish.count[aged],
        length=classes.bins.middle_of_fish[aged],
        row=fish.sheet.rows[aged],
    )
