"""The rows of lengths and of ages, and the definition of their ageing error."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.export.normal_error import normal_at_age
from agecomp.export.observed.groups import BOTH, COMBINED, FEMALE, MALE
from agecomp.export.observed.kinds import AgedAtLength, Ages, Lengths
from agecomp.export.ss3.length_bins import covering, into_data_bins, refuse_other_unit
from agecomp.export.ss3.options import SEXES
from agecomp.export.text import number_line, remark
from agecomp.notes import Note
from agecomp.options import BIN_WIDTH

SEX_CODES = {COMBINED: 0, FEMALE: 1, MALE: 2, BOTH: 3}
ALL_LENGTHS = (-1.0, -1.0)
END_OF_ROWS = -9999
USUAL_MONTH = 7
LEAST_SIZE = 0.01  # A size of 0 stops the run.
MOST_ROWS_AT_ONCE = 150  # Of one fleet at one time. More stop the run.


class Row(NamedTuple):
    year: int
    sex: str
    size: float
    values: Floats  # One block of bins, or two for `BOTH` sexes.
    bounds: tuple[float, float] | None = None  # None in a row of lengths.
    is_fitted: bool = True


@dataclass(frozen=True)
class Heading:
    """What all our rows share."""

    fleet: int
    month: float
    partition: int
    sexes: int  # Of the model.
    definition: int = 1  # Of the ageing error.

    def line(self, row: Row) -> str:
        # A negative fleet shows the fit, and keeps the row out of the likelihood.
        fleet = self.fleet if row.is_fitted else -self.fleet
        fields = [row.year, self.month, fleet, SEX_CODES[row.sex], self.partition]
        if row.bounds is not None:
            fields += [self.definition, *row.bounds]
        blocks = np.zeros((self.sexes, row.values.shape[1]))
        first_block = 1 if row.sex == MALE else 0  # Combined sexes go where the females do.
        blocks[first_block : first_block + len(row.values)] = row.values
        return number_line([*fields, max(round(row.size, 2), LEAST_SIZE), *blocks.ravel()])


def sexes_for(rows: Iterable[Row], of_the_model: int | None) -> int:
    has_males = any(row.sex in (MALE, BOTH) for row in rows)
    if has_males and of_the_model == 1:
        cause = "These rows are by sex, and the model has only one. Write the sexes combined."
        raise InputError(cause, SEXES.name)
    return int(of_the_model or (2 if has_males else 1))


def length_rows(data: Lengths, bins: Floats) -> list[Row]:
    refuse_other_unit(bins, data.edges, np.vstack([row.values for row in data.rows]).sum(axis=0))
    return [
        Row(year, sex, size, into_data_bins(bins, data.edges, values) / values.sum())
        for year, sex, values, size in data.rows
    ]


def marginal_rows(data: Ages, bins: AgeRange, are_fitted: bool) -> list[Row]:
    pooling = bins.pooling(data.sample.fitted.values)
    return [
        Row(year, sex, size, values @ pooling.T / values.sum(), ALL_LENGTHS, are_fitted)
        for year, sex, values, size in data.rows
    ]


def conditional_rows(
    tables: list[AgedAtLength], pooling: Floats, population: Floats, bound: Callable[[int], float]
) -> list[Row]:
    """A row names the first and last population bins that it covers, each by its `bound`.

    `pooling` is the file's age bins × single ages.
    """
    all_aged = np.hstack([table.counts for table in tables]).sum(axis=1)
    refuse_other_unit(population, tables[0].edges, all_aged)
    rows = []
    for table in tables:
        if not table.counts.any():
            continue
        covered = covering(population, table.edges, table.counts @ pooling.T)
        for first, last, counts in zip(*covered, strict=True):
            size = counts.sum() * table.worth
            rows.append(
                Row(table.year, table.sex, size, counts[None, :], (bound(first), bound(last)))
            )
    year, most = Counter(row.year for row in rows).most_common(1)[0]
    if most + len(SEX_CODES) > MOST_ROWS_AT_ONCE:  # The marginal rows count too.
        cause = (
            f"{year} would have {most} rows, and Stock Synthesis takes about {MOST_ROWS_AT_ONCE}."
        )
        raise InputError(cause + " Widen " + BIN_WIDTH.mention() + ".", BIN_WIDTH.name)
    return rows


def error_definition(data: Ages, max_age: int) -> tuple[Floats, list[Note]]:
    """A row of means and a row of SDs, for each true age from 0."""
    error, notes = data.error_on(AgeRange(0, max_age))
    normal = normal_at_age(error, data.own_error, max_age)
    if normal.largest_gap:
        text = "A Normal approximates the fitted error. No chance differs by more than"
        notes = [*notes, remark(f"{text} {normal.largest_gap:.3f}.")]
    # Stock Synthesis cuts readings at whole ages, so unbiased is age + 0.5.
    return np.array([normal.means + 0.5, normal.sds]), notes
