"""The tables of fish, hauls and strata, joined and checked. No catch may vanish on the way.

A function that takes `notes` adds to that list.
"""

import numpy as np

from agecomp.arrays import Floats, Ints, distinct_labels, first_rows
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.file_options import WHERE
from agecomp.fish import Fish
from agecomp.notes import Note, info, serious, warning
from agecomp.options import HAUL
from agecomp.survey.catches import Catches, catch_column, efforts, listed_catches
from agecomp.survey.hauls import NO_HAUL, SurveyTables
from agecomp.survey.matching import UNMATCHED, Link, cell_of, match, required
from agecomp.survey.options import HAULS_COLUMN
from agecomp.survey.strata import gather_strata, one_stratum
from agecomp.wording import counted, named

_OF_WHOLE_HAULS = ("years", "quarters", "gears", "species")


def gather_tables(
    fish: Fish, every_haul: Columns, hauls: Columns, strata: Columns | None, haul: str | None
) -> SurveyTables:
    """`hauls` are those of `every_haul` that the filters kept."""
    notes = [*hauls.notes, *(() if strata is None else strata.notes)]
    links = _links(fish, hauls, haul)
    if len(hauls) < len(every_haul):
        fish = _of_hauls_kept(fish, every_haul, hauls, links, notes)
    matched = match(fish.sheet, hauls, links)
    haul_of_fish, haul_of_row = matched
    _refuse_unlisted(fish, hauls, links, haul_of_fish)
    if fish.raised is None:
        catches = listed_catches(fish, hauls, links, matched, notes)
        notes += _notes_on_filters(fish.sheet, hauls)
    else:
        catches = _own_catches(fish, hauls, haul_of_fish)

    first = first_rows(haul_of_row)
    is_known = ~np.isnan(catches.by_haul)
    if not is_known.any():
        raise InputError(f"{hauls.name} has no haul whose catch is known.", "file")
    if not is_known.all():
        text = (
            f"Left out {counted((~is_known).sum(), 'haul')} whose catch is unknown ({hauls.name},"
            f" {named('row', hauls.rows[first[~is_known]])}). Any that caught none need a 0."
        )
        notes.append(warning("catch-missing", text))
    renumbered = np.append(np.where(is_known, np.cumsum(is_known) - 1, NO_HAUL), NO_HAUL)
    if len(first) < len(hauls) or not is_known.all():
        hauls = hauls.take(first[is_known])
    effort, effort_column = efforts(hauls, notes)
    found_strata = gather_strata(hauls, strata, effort_column, notes)
    return SurveyTables(
        fish=fish,
        haul_of_fish=renumbered[haul_of_fish],
        raised=catches.raised,
        sheet=hauls,
        haul_column=links[0].listed,
        catch=catches.by_haul[is_known],
        effort=effort,
        strata=found_strata,
        position=_positions(hauls, notes),
        has_catches=True,
        notes=tuple(notes),
    )


def tables_of_fish_alone(fish: Fish, haul: str | None, by: str | None) -> SurveyTables:
    """Each haul's sample stands in for its catch, so that each fish counts once."""
    column = haul or fish.own_hauls or _haul_column(fish.sheet)
    fish, haul_of_fish = fish.hauls(column)
    if by:
        _, haul_of_fish = distinct_labels(haul_of_fish, fish.codes(by)[0])
    raised = fish.measured if fish.raised is None else fish.raised
    catch = np.bincount(haul_of_fish, raised)
    text = (
        "With no table of hauls, each fish counts once, whatever its haul caught. For a survey,"
        " give its hauls and strata too."
    )
    return SurveyTables(
        fish=fish,
        haul_of_fish=haul_of_fish,
        raised=raised,
        sheet=fish.sheet.take(first_rows(haul_of_fish)),
        haul_column=fish.sheet.named(column)[-1],
        catch=catch,
        effort=np.ones(len(catch)),
        strata=one_stratum(len(catch)),
        position=np.full((len(catch), 2), np.nan),
        has_catches=False,
        notes=(info("hauls-not-raised", text),),
    )


def _haul_column(fish: Columns, hauls: Columns | None = None) -> str:
    """Whatever it is called, if it is the only one of both tables that tells the hauls apart."""
    if hauls is not None and not fish.candidates("haul"):
        shared = filter(fish.has, hauls.headers)
        naming = [header for header in shared if hauls.codes(header).max() + 1 == len(hauls)]
        if len(naming) == 1:
            return naming[0]
    return required(fish, "haul", "the haul", HAUL.mention())


def _links(fish: Fish, hauls: Columns, haul: str | None) -> list[Link]:
    """The haul's own column, and then any others that it takes to tell hauls apart."""
    sheet = fish.sheet
    if fish.own_hauls:
        return [Link(fish.own_hauls, fish.own_hauls)]
    *outer, own = sheet.named(haul or _haul_column(sheet, hauls))
    if hauls.has(own) and not hauls.is_named("haul"):
        listed = hauls.column(own)
    else:
        listed = required(hauls, "haul", "the haul", HAULS_COLUMN.mention("haul=COLUMN"))
    hauls.refuse(hauls.codes(listed) < 0, listed, "this haul has no name.")
    links = [Link(own, listed), *(Link(header, hauls.column(header)) for header in outer)]

    shared = [header for header in hauls.headers if header != listed and sheet.has(header)]
    has_repeats = hauls.codes(listed).max() + 1 < len(hauls)
    restarts = hauls.restarts(listed) if has_repeats else ([], [])
    for header in shared:
        is_needed = header in restarts[0] or header in restarts[1]
        if is_needed or hauls.group_kind(header) in _OF_WHOLE_HAULS:
            links.append(Link(sheet.column(header), header))
    return list(dict.fromkeys(links))


def _of_hauls_kept(
    fish: Fish, every_haul: Columns, hauls: Columns, links: list[Link], notes: list[Note]
) -> Fish:
    """A filter on a column of the hauls alone, such as the depth, leaves out their fish too."""
    was_listed = match(fish.sheet, every_haul, links).of_own_row != UNMATCHED
    filtered_out = was_listed & (match(fish.sheet, hauls, links).of_own_row == UNMATCHED)
    if not filtered_out.any():
        return fish
    if filtered_out.all():
        raise InputError(f"{fish.sheet.name} has no fish from the hauls that were kept.", "where")
    text = (
        f"The filter also left out those hauls' {counted(fish.count[filtered_out].sum(), 'fish')}."
    )
    notes.append(info("rows-filtered", text, WHERE))
    return fish.take(~filtered_out)


def _refuse_unlisted(fish: Fish, hauls: Columns, links: list[Link], haul_of_fish: Ints) -> None:
    unlisted = haul_of_fish == UNMATCHED
    if fish.own_hauls:  # Its otoliths are taken apart from its lengths, and may have no haul.
        unlisted &= fish.measured > 0
    if not unlisted.any():
        return
    row = unlisted.argmax()
    haul = ", ".join(f'{link.own} "{cell_of(fish.sheet, link.own, row)}"' for link in links)
    cause = (
        f"this fish's haul ({haul}) is not in {hauls.name}. Fish from hauls that are not listed:"
        f" {fish.count[unlisted].sum():,.0f}. Add their hauls, or remove them."
    )
    fish.sheet.refuse(unlisted, None, cause)


def _own_catches(fish: Fish, hauls: Columns, haul_of_fish: Ints) -> Catches:
    """A DATRAS file's lengths are raised already, and its hauls give only what they leave out."""
    assert fish.raised is not None
    is_listed = haul_of_fish != UNMATCHED
    measured = np.bincount(haul_of_fish[is_listed], fish.raised[is_listed], len(hauls))
    others = hauls.amounts(catch_column(hauls))
    return Catches(measured + np.where(measured > 0, np.nan_to_num(others), others), fish.raised)


def _notes_on_filters(fish: Columns, hauls: Columns) -> list[Note]:
    """The catches still count the fish that such a filter left out."""
    of_fish_alone = [fish.column(name) for name in fish.filters if not hauls.has(name)]
    notes = []
    for header in of_fish_alone:
        text = (
            f'Only the fish have "{header}", so those kept were raised to the whole of each catch'
        )
        if fish.group_kind(header) == "species":
            text += ", which must be of this species alone."
            notes.append(info("catches-not-filtered", text, WHERE))
        else:
            text += ", and the numbers are too high. Filter by a column of the hauls."
            notes.append(serious("catches-not-filtered", text, WHERE))
    return notes


def _positions(hauls: Columns, notes: list[Note]) -> Floats:
    """A fault here stops only a key that needs them."""
    position = np.full((len(hauls), 2), np.nan)
    for place, role in enumerate(("longitude", "latitude")):
        for header in hauls.candidates(role)[:1]:
            try:
                position[:, place] = hauls.degrees(header)
            except InputError as fault:
                text = f"The {role}s could not be read. " + fault.message
                notes.append(info("column-not-read", text))
    return position
