"""Hauls that were taken as one survey, and may not be."""

import re

import numpy as np

from agecomp.arrays import Ints
from agecomp.columns import Columns, GroupKind
from agecomp.errors import InputError
from agecomp.notes import Note, warning
from agecomp.options import BY
from agecomp.pooling import UNLIKE, pooling_notes, varies_within
from agecomp.survey.hauls import SurveyTables
from agecomp.survey.settings import SurveySettings
from agecomp.wording import listing

_A_CRUISE = re.compile(r"(?i)cruise|campa(ign|gne|ña)")
_NOT_TO_POOL: tuple[GroupKind, ...] = (*UNLIKE, "years", "quarters", "gears")


def mixture_notes(tables: SurveyTables, settings: SurveySettings) -> list[Note]:
    of_hauls = pooling_notes(tables.sheet, [settings.by], only=_NOT_TO_POOL)
    sheet = tables.fish.sheet
    by = tables.sheet.named(settings.by or "")
    if not all(map(sheet.has, by)) or not tables.has_catches:
        return of_hauls or pooling_notes(sheet, only=UNLIKE)
    # What only the fish's table names may still be mixed.
    kinds = {tables.sheet.group_kind(header) for header in tables.sheet.headers}
    others = [kind for kind in _NOT_TO_POOL if kind not in kinds]
    return of_hauls + pooling_notes(sheet, by, only=others)


def cruise_notes(hauls: Columns, group_of_haul: Ints, by: str | None) -> list[Note]:
    """Several cruises may make up one survey, or each be a survey of its own."""
    for header in filter(_A_CRUISE.search, hauls.headers):
        if varies_within(hauls.codes(header), group_of_haul):
            text = (
                f'Different cruises ("{header}": {listing(hauls.values_of(header), 4)}) were taken'
                " as one survey. If they are not, keep them apart with "
            )
            columns = f"{by},{header}" if by else header
            return [warning("groups-pooled", text + BY.mention(columns) + ".", BY)]
    return []


def refuse_strata_of_several_years(tables: SurveyTables, hauls: Ints) -> None:
    """Their areas would add up, and so would their fish."""
    strata = tables.strata
    if len(np.unique(strata.edition[strata.of_haul[hauls]])) > 1:
        cause = "The strata's areas change from one survey to another, so keep those apart with "
        raise InputError(cause + BY.mention() + ".", BY.name)
