"""The places of a fishery, and the table of their landed weights."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp.arrays import Ints, distinct_labels
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.landings.further_columns import further_columns, further_header
from agecomp.notes import Note, info
from agecomp.pooling import UNLIKE, pooling_notes
from agecomp.wording import listing

WORDS_FOR_A_SUM = ("total", "totals", "sum", "all")


class Place(NamedTuple):
    """When, as what and where fish were landed, from the widest level down. "" means no label."""

    period: str = ""
    category: str = ""
    gear: str = ""  # Or the labels in whichever further columns define the cells.
    region: str = ""
    port: str = ""

    @property
    def name(self) -> str:
        """For messages, as in "Q1 large north"."""
        return " ".join(label for label in self if label) or "all"


CELL_LEVELS = ("period", "category", "region", "port")  # Each is the role of one column.


@dataclass(frozen=True)
class Totals:
    """What the whole fishery landed, place by place."""

    name: str  # The file's, for messages.
    weights: dict[Place, float]
    trips: dict[Place, float]  # How many landed. NaN where unknown.
    levels: tuple[str, ...] = ()  # Those that the samples have too.
    unit: str = ""  # Of the weights, if anything says.
    notes: tuple[Note, ...] = ()
    by_year: bool = False  # Each year has its own periods.
    gear_columns: tuple[str, ...] = ()  # The further columns that define cells, in both tables.
    cells_were_named: bool = False  # By the user. If not, thin ones may always be pooled.

    def may_pool_gears(self, pool: Sequence[str]) -> bool:
        return bool(self.gear_columns) and (bool(pool) or not self.cells_were_named)

    def level_name(self, level: str) -> str:
        """As a user knows it."""
        return " and ".join(self.gear_columns) if level == "gear" else level

    @property
    def whole_weight(self) -> float:
        return sum(self.weights.values())

    @property
    def periods(self) -> list[str]:
        return list(dict.fromkeys(place.period for place in self.weights))

    def as_one_period(self) -> "Totals":
        weights = _sum_over_periods(self.weights)
        return replace(self, weights=weights, trips=_sum_over_periods(self.trips))

    def respell(self, places: Sequence[Place]) -> list[Place]:
        """The samples' places with only the totals' levels, spelt as the totals spell them."""
        spellings = {}
        for level in self.levels:
            labels = [getattr(place, level) for place in self.weights]
            spellings[level] = {label.casefold(): label for label in labels}
        respelt = []
        for place in places:
            kept = {}
            for level, spelling in spellings.items():
                label = getattr(place, level)
                kept[level] = spelling.get(label.casefold(), label)
            respelt.append(Place(**kept))
        return respelt


def _sum_over_periods(values: dict[Place, float]) -> dict[Place, float]:
    sums: dict[Place, float] = {}
    for place, value in values.items():
        merged = place._replace(period="")
        sums[merged] = sums.get(merged, 0.0) + value
    return sums


def list_places(places: Iterable[Place]) -> str:
    """Their names for a message, each once."""
    return listing(dict.fromkeys(place.name for place in places))


def gather_totals(sheet: Columns, samples: Columns, cells: Sequence[str] | None) -> Totals:
    """Rows of the same place add. A level that the samples lack is summed over."""
    header = sheet.find("landed_weight") or sheet.find("weight") or sheet.require("landed_weight")
    row_weights = sheet.amounts(header)
    cause = "the landed weight is missing. Write 0 if nothing was landed."
    sheet.refuse(np.isnan(row_weights), header, cause)
    levels, level_notes = _shared_levels(sheet, samples)
    by_year = _spans_years(sheet, samples)
    gear_columns, gear_notes = further_columns(sheet, samples, cells)
    place_of_row, places = read_places(sheet, levels, by_year, gear_columns)

    weights = np.bincount(place_of_row, row_weights)
    trips = np.full(len(places), np.nan)
    if trips_header := sheet.find("trips"):
        trips = np.bincount(place_of_row, sheet.amounts(trips_header))
    return Totals(
        name=sheet.name,
        weights=dict(zip(places, weights.tolist(), strict=True)),
        trips=dict(zip(places, trips.tolist(), strict=True)),
        levels=(*levels, "gear") if gear_columns else levels,
        unit=sheet.weight_unit(header),
        notes=(
            *sheet.notes,
            *level_notes,
            *gear_notes,
            *pooling_notes(sheet, by=None, only=UNLIKE),
        ),
        by_year=by_year,
        gear_columns=gear_columns,
        cells_were_named=cells is not None,
    )


def _shared_levels(totals: Columns, samples: Columns) -> tuple[tuple[str, ...], list[Note]]:
    if samples.find("period"):
        totals.require("period")
    shared = tuple(level for level in CELL_LEVELS if totals.find(level) and samples.find(level))
    notes = []
    for level in CELL_LEVELS:
        if level not in shared and (totals.find(level) or samples.find(level)):
            text = f"Only one of the two tables has the {level}, so it was pooled over."
            notes.append(info("level-in-one-table", text))
    return shared, notes


def read_places(
    sheet: Columns, levels: Sequence[str], by_year: bool, gear_columns: Sequence[str]
) -> tuple[Ints, list[Place]]:
    """Each row's place, and the places. `by_year` gives each year its own periods."""
    headers = {level: sheet.require(level) for level in levels}
    if by_year and (year_header := _year_column(sheet)):
        headers["year"] = year_header
    gear_keys = [f"gear {number}" for number in range(len(gear_columns))]
    for key, name in zip(gear_keys, gear_columns, strict=True):
        headers[key] = further_header(sheet, name)
    columns = {level: sheet.labels(header) for level, header in headers.items()}
    for level, column in columns.items():
        _refuse_sums(sheet, headers[level], column)

    # A first column that never varies makes one place of a table with no levels.
    constant = np.zeros(len(sheet), bool)
    kinds, place_of_row = distinct_labels(constant, *(column.codes for column in columns.values()))
    names = {level: list(map(str, column.categories)) for level, column in columns.items()}
    places = []
    for codes in kinds[:, 1:].tolist():
        labels = {level: names[level][code] for level, code in zip(names, codes, strict=True)}
        year = labels.pop("year", "")
        labels["period"] = f"{year} {labels.get('period', '')}".strip()
        labels["gear"] = " ".join(labels.pop(key) for key in gear_keys)
        places.append(Place(**labels))
    return place_of_row, places


def _refuse_sums(sheet: Columns, header: str, column: pd.Categorical) -> None:
    is_sum = np.array([str(name).casefold() in WORDS_FOR_A_SUM for name in column.categories])
    if len(is_sum) > 1 and is_sum.any():
        cause = "this looks like a sum of other rows. Remove it."
        sheet.refuse(is_sum[column.codes], header, cause)


def _year_column(sheet: Columns) -> str | None:
    """A column of years that is not already the period."""
    for header in sheet.headers:
        if sheet.is_year(header) and header != sheet.find("period"):
            return header
    return None


def _spans_years(totals: Columns, samples: Columns) -> bool:
    """Whether the data cover several years. If so, both tables must say which."""
    years: set[str] = set()
    for sheet in (totals, samples):
        if header := _year_column(sheet):
            years.update(map(str, sheet.labels(header).categories))
    if len(years) < 2:
        return False
    for sheet in (totals, samples):
        period_is_year = sheet.is_year(sheet.find("period") or "")
        if _year_column(sheet) is None and not period_is_year:
            raise InputError(
                f"The data span the years {listing(sorted(years))}, so {sheet.name} needs a column"
                ' "year" too.',
                "file",
            )
    return True
