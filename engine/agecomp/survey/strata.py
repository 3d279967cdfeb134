"""Each haul's stratum, and each stratum's area. A function that takes `notes` adds to that list."""

import numpy as np

from agecomp.arrays import Floats, distinct_labels, first_rows
from agecomp.columns import Columns
from agecomp.notes import Note, info, warning
from agecomp.survey.hauls import Strata
from agecomp.survey.matching import UNMATCHED, Link, cell_of, found, match, required
from agecomp.survey.options import HAULS_COLUMN, STRATA, STRATA_COLUMN
from agecomp.units import SQUARE_KILOMETRES
from agecomp.wording import listing

_STRATA_OF_DATRAS = ("StatRec", "Stratum")
_NAME_THE_STRATUM = HAULS_COLUMN.mention("stratum=COLUMN")


def one_stratum(hauls: int) -> Strata:
    return Strata(["all"], np.ones(1), np.zeros(hauls, int), False, np.zeros(1, int))


def gather_strata(
    hauls: Columns, strata: Columns | None, effort: str | None, notes: list[Note]
) -> Strata:
    """`effort` is the hauls' column of that. The hauls may give their strata's areas themselves."""
    if strata is None and not _has_own_areas(hauls):
        notes.append(_note_on_index(hauls))
        return one_stratum(len(hauls))
    listed = hauls if strata is None else strata
    how = STRATA_COLUMN.mention("stratum_area=COLUMN")
    area = required(listed, "stratum_area", "the stratum's area", how)
    name = _column_of_strata(listed, hauls, area)
    own_name = _column_of_hauls(hauls, listed, name)
    editions = _columns_of_editions(hauls, listed, name, area)
    links = [Link(hauls.column(header), header) for header in editions]
    matched = match(hauls, listed, [Link(own_name, name), *links])
    _refuse_hauls_in_no_stratum(hauls, listed, own_name, matched.of_own_row == UNMATCHED)
    listed.refuse(listed.codes(name) < 0, name, "this stratum has no name.")

    areas = listed.amounts(area)
    listed.refuse(~(areas > 0), area, "a stratum needs an area above 0.")
    first = first_rows(matched.of_listed_row)
    differs = areas != areas[first][matched.of_listed_row]
    listed.refuse(differs, area, "an earlier row gives this stratum another area.")
    scaled, gives_totals = _in_unit_of_effort(
        areas[first], listed.area_unit(area), hauls, effort, notes
    )
    names = np.asarray(listed.labels(name))[first].tolist()
    _, edition = distinct_labels(np.zeros(len(listed), int), *map(listed.codes, editions))
    return Strata(names, scaled, matched.of_own_row, gives_totals, edition[first])


def _columns_of_editions(hauls: Columns, listed: Columns, name: str, area: str) -> list[str]:
    """Those such as the year, if a stratum's area changes with them."""
    kinds, _ = distinct_labels(listed.codes(name), listed.codes(area))
    if len(kinds) == len(np.unique(kinds[:, 0])):
        return []
    shared = filter(hauls.has, listed.headers)
    return [header for header in shared if listed.group_kind(header) in ("years", "quarters")]


def _has_own_areas(hauls: Columns) -> bool:
    """Among the hauls a plain "area" names a region, so this must say whose area it is."""
    named = hauls.candidates("stratum_area")
    return any("strat" in header.casefold() for header in named)


def _note_on_index(hauls: Columns) -> Note:
    text = "The numbers are an index: the mean catch per unit of effort over all the hauls."
    header = found(hauls, "stratum", _NAME_THE_STRATUM)
    if header is None or len(hauls.values_of(header)) < 2:
        return info("survey-index", text + " For totals, give " + STRATA.mention() + ".", STRATA)
    text += f' Column "{header}" was not used, so strata with many hauls count for too much. Give'
    text += " the strata's areas with " + STRATA.mention() + "."
    return warning("strata-without-areas", text, STRATA)


def _column_of_strata(listed: Columns, hauls: Columns, area: str) -> str:
    """Whatever it is called, if it is the only one that the hauls have too."""
    shared = [header for header in listed.headers if header != area and hauls.has(header)]
    if len(shared) == 1 and not listed.candidates("stratum"):
        return shared[0]
    return required(listed, "stratum", "the stratum", STRATA_COLUMN.mention("stratum=COLUMN"))


def _column_of_hauls(hauls: Columns, listed: Columns, name: str) -> str:
    """A DATRAS file has two that could be the stratum, and the names in the list tell which."""
    header = found(hauls, "stratum", _NAME_THE_STRATUM)
    if header is not None:
        return header
    possible = [hauls.column(each) for each in (name, *_STRATA_OF_DATRAS) if hauls.has(each)]
    if not possible:
        return required(hauls, "stratum", "the stratum", _NAME_THE_STRATUM)

    def hauls_matched(header: str) -> int:
        return int((match(hauls, listed, [Link(header, name)]).of_own_row != UNMATCHED).sum())

    return max(possible, key=hauls_matched)


def _refuse_hauls_in_no_stratum(
    hauls: Columns, listed: Columns, header: str, unmatched: np.ndarray
) -> None:
    outside = unmatched | (hauls.codes(header) < 0)
    if not outside.any():
        return
    given = cell_of(hauls, header, outside.argmax())
    cause = f'this haul is in no stratum: {listed.name} has no "{given}". Hauls in none: '
    cause += (
        f"{outside.sum():,}, in {listing(np.unique(hauls.labels(header)[outside].astype(str)))}."
    )
    hauls.refuse(outside, header, cause + " Add the stratum, or leave out its hauls with a filter.")


def _in_unit_of_effort(
    areas: Floats, unit: str, hauls: Columns, effort: str | None, notes: list[Note]
) -> tuple[Floats, bool]:
    """The areas, and whether they are known to be in the unit of a swept area."""
    effort_unit = hauls.area_unit(effort) if effort else ""
    if unit and effort_unit:
        if unit != effort_unit:
            text = (
                f"The strata's areas were changed from {unit} to {effort_unit}, as the effort is."
            )
            notes.append(info("areas-converted", text))
        return areas * SQUARE_KILOMETRES[unit] / SQUARE_KILOMETRES[effort_unit], True
    text = (
        "The numbers are totals if the effort is an area swept, in the unit of the strata's areas."
        " Otherwise they are an index. The proportions are right either way."
    )
    notes.append(info("area-units-assumed", text))
    return areas, False
