"""Which of a data file's rows ours replace, and what ours take over from them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agecomp.errors import InputError
from agecomp.export.observed.groups import FEMALE, MALE
from agecomp.export.ss3.data_file import DataFile, Span
from agecomp.export.ss3.options import MERGE_INTO, MONTH, PARTITION, PARTITION_CODES, Request
from agecomp.export.ss3.rows import SEX_CODES, USUAL_MONTH, Heading, Row, sexes_for
from agecomp.export.text import doubt
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.wording import listing

WHOLE_CATCH = PARTITION_CODES["whole"]
_OTHER_SEX = {FEMALE: SEX_CODES[MALE], MALE: SEX_CODES[FEMALE]}


class OldRow(NamedTuple):
    span: Span
    year: int
    month: float
    sex: int
    partition: int
    is_in_super_period: bool


def rows_of_fleet(spans: list[Span], fleet: int) -> list[OldRow]:
    """Those that are only shown count too. Those with a negative year are switched off."""
    rows = []
    is_open = False  # A negative month opens a super-period, and the next closes it.
    for span in spans:
        year, month, own_fleet, sex, partition = span.values[:5]
        if abs(own_fleet) == fleet and year >= 0:
            is_inside = bool(is_open or month < 0)
            rows.append(OldRow(span, int(year), abs(month), int(sex), int(partition), is_inside))
            is_open ^= month < 0
    return rows


def heading_among(
    old: list[OldRow], new: list[Row], file: DataFile, request: Request, is_landings: bool
) -> Heading:
    """A month or partition that was not given is the fleet's own: in these years, or its last."""
    years = {row.year for row in new}
    last_year = max((row.year for row in old), default=None)
    alike = [row for row in old if row.year in years]
    alike = alike or [row for row in old if row.year == last_year]

    def own(option: Option, value_of: Callable[[OldRow], float], usual: float) -> float:
        values = sorted({value_of(row) for row in alike})
        if len(values) > 1:
            found = listing(f"{value:g}" for value in values)
            cause = f"In {file.name}, this fleet's rows differ in their {option.name}: {found}."
            raise InputError(cause + " Give ours with " + option.mention() + ".", option.name)
        return values[0] if values else usual

    if request.partition or is_landings:
        partition = PARTITION_CODES[request.partition or "retained"]
    else:
        partition = int(own(PARTITION, lambda row: row.partition, WHOLE_CATCH))
    month = request.month or own(MONTH, lambda row: row.month, USUAL_MONTH)
    return Heading(int(request.fleet), month, partition, sexes_for(new, file.sexes))


def replaced_by(
    new: list[Row], heading: Heading, old: list[OldRow], file: DataFile
) -> list[OldRow]:
    """Those of the same fish. Another season's stay, as do the other sex's and partition's."""
    years_and_sexes = {(row.year, row.sex) for row in new}
    season = _season_of(heading.month, file)
    replaced = []
    for row in old:
        has_these_fish = any(
            row.year == year and row.sex != _OTHER_SEX.get(sex) for year, sex in years_and_sexes
        )
        partitions = {row.partition, heading.partition}
        is_of_this_part = WHOLE_CATCH in partitions or len(partitions) == 1
        if has_these_fish and is_of_this_part and _season_of(row.month, file) == season:
            replaced.append(row)
    for row in replaced:
        if row.is_in_super_period:
            cause = f"In {file.name}, this fleet's row for {row.year} is part of a super-period."
            raise InputError(cause + " Take that apart first.", MERGE_INTO.name)
    return replaced


def coverage_notes(
    new: list[Row], heading: Heading, old: list[OldRow], replaced: list[OldRow], file: DataFile
) -> list[Note]:
    """Where the old rows that go, or those that stay, may not be of the same fish as ours."""
    notes = []
    sexes_in: dict[int, set[str]] = {}
    for row in new:
        sexes_in.setdefault(row.year, set()).add(row.sex)
    of_one_sex = {year for year, sexes in sexes_in.items() if sexes in ({FEMALE}, {MALE})}
    if any(row.year in of_one_sex and row.sex not in _OTHER_SEX.values() for row in replaced):
        notes.append(doubt("Rows of both sexes were replaced by ours, which are of only one."))
    if heading.partition != WHOLE_CATCH and any(row.partition == WHOLE_CATCH for row in replaced):
        text = "Rows of the whole catch were replaced by ours, which are of only a part. If the"
        advice = " fleet discards nothing, give " + PARTITION.mention("whole") + "."
        notes.append(doubt(text + advice))
    season = _season_of(heading.month, file)
    if any(row.year in sexes_in and _season_of(row.month, file) != season for row in old):
        text = f"Ours are written for season {season + 1}, and the other seasons' rows stay. If"
        notes.append(doubt(text + " ours are of the whole year, those fish now count twice."))
    return notes


def _season_of(month: float, file: DataFile) -> int:
    """A month of 1000 and more is that month less 1000, with the fleet's own timing overridden."""
    ends = np.cumsum(file.season_months)
    return int(np.searchsorted(ends[:-1], month % 1000 - 1, "right"))
