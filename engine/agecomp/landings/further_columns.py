"""Columns such as the gear, which divide the fishery beyond its periods, categories and ports."""

from collections.abc import Sequence

from agecomp.arrays import distinct_labels
from agecomp.columns import BLANK, Columns
from agecomp.errors import InputError
from agecomp.landings.options import CELLS
from agecomp.notes import Note, info, warning
from agecomp.wording import listing

GEAR = "gear"
_OTHER_ROLES = ("period", "category", "region", "port", "landed_weight", "weight", "trips")


def further_header(sheet: Columns, name: str) -> str:
    """The gear may go by any of its usual names."""
    return sheet.require(GEAR) if name == GEAR else sheet.column(name)


def further_columns(
    totals: Columns, samples: Columns, cells: Sequence[str] | None
) -> tuple[tuple[str, ...], list[Note]]:
    """Those named in `cells`, or else the gear. A note offers any others that both tables have."""
    taken = {totals.find(role) for role in _OTHER_ROLES}
    if cells is not None:
        for name in cells:
            further_header(samples, name)
            if further_header(totals, name) in taken:
                cause = f'The column "{name}" already has a role, so ' + CELLS.mention()
                raise InputError(cause + " need not name it.", CELLS.name)
        return tuple(dict.fromkeys(cells)), []

    chosen: tuple[str, ...] = ()
    notes = []
    if totals.find(GEAR) and samples.find(GEAR):
        if obstacle := _why_gear_cannot_define_cells(totals, samples):
            notes.append(warning("gear-pooled", f"The gear was pooled over, as {obstacle}.", CELLS))
        else:
            chosen = (GEAR,)
    taken.add(totals.find(GEAR))
    in_samples = {header.casefold() for header in samples.headers}
    names_taken = {header.casefold() for header in taken if header}
    unused = [
        f'"{header}"'
        for header in totals.headers
        if header.casefold() in in_samples - names_taken and not totals.is_year(header)
    ]
    if unused:
        text = f"Both tables have {listing(unused)}, which was pooled over (see " + CELLS.mention()
        notes.append(info("shared-column-pooled", text + ").", CELLS))
    return chosen, notes


def _why_gear_cannot_define_cells(totals: Columns, samples: Columns) -> str:
    """Or "" if it can."""
    sampled = samples.labels(samples.require(GEAR))
    landed = {str(name).casefold() for name in totals.labels(totals.require(GEAR)).categories}
    if BLANK in sampled.categories:
        return "some sampled fish have none"
    if unmatched := [name for name in sampled.categories if str(name).casefold() not in landed]:
        return f"{totals.name} lacks the samples' {listing(unmatched)}"
    of_a_trip = [samples.labels(samples.require(role)).codes for role in ("trip", "landed_weight")]
    trips, _ = distinct_labels(*of_a_trip)
    with_gears, _ = distinct_labels(*of_a_trip, sampled.codes)
    if len(with_gears) > len(trips):
        return "some trips have several"
    return ""
