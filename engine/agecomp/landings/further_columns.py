"""Columns such as the gear, which divide the fishery beyond its periods, categories and ports."""

from collections.abc import Sequence

from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.landings.options import CELLS
from agecomp.notes import Note, info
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

    chosen = (GEAR,) if totals.find(GEAR) and samples.find(GEAR) else ()
    taken.add(totals.find(GEAR))
    in_samples = {header.casefold() for header in samples.headers}
    names_taken = {header.casefold() for header in taken if header}
    unused = [
        f'"{header}"'
        for header in totals.headers
        if header.casefold() in in_samples - names_taken and not totals.is_year(header)
    ]
    if not unused:
        return chosen, []
    text = f"Both tables have {listing(unused)}, which was pooled over (see " + CELLS.mention()
    return chosen, [info("shared-column-pooled", text + ").", CELLS)]
