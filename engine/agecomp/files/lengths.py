"""A column of lengths: plain numbers or classes, in one unit or several."""

from dataclasses import dataclass, replace

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats
from agecomp.files import cells, datras
from agecomp.files.names import plain_name, unit_of
from agecomp.files.sheet import Sheet
from agecomp.notes import Note, info
from agecomp.units import CENTIMETRES


@dataclass(frozen=True)
class LengthColumn:
    """Each row's length. For a class, that is its lower edge, made finite."""

    values: Floats
    lower: Floats | None = None  # Edges, where the file gives classes. An open one is infinite.
    upper: Floats | None = None
    unit: str = ""
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class _AsWritten:
    """Each row's `cells.LengthCell`. To save memory, one NaN stands for a whole column of them."""

    low: Floats
    high: Floats
    centimetres: Floats
    unit: str  # Of the whole column, or "" if nothing says.
    notes: tuple[Note, ...] = ()


def read_lengths(sheet: Sheet, header: str) -> LengthColumn:
    if sheet.is_datras:
        lower = sheet.plain_numbers(header, limits.LONGEST_FISH)
        if lower is not None:
            widths = sheet.frame[datras.CLASS_WIDTH].to_numpy()
            return LengthColumn(lower, lower, lower + widths, "cm")
    sheet = sheet.blanking(header, sheet.coded_missing(header))
    written = _in_one_unit(sheet, header, _as_written(sheet, header))
    notes = written.notes
    if _holds_upper_edges(sheet, header, written.low):
        upper = written.low
        lower = _edges_below(upper)
        text = f'Column "{header}" was read as the upper edges of length classes.'
        notes = (*notes, info("lengths-are-upper-edges", text))
    elif not np.isnan(written.high).all():
        lower = written.low
        upper = _upper_edges(written.low, written.high)
    else:
        return LengthColumn(written.low, unit=written.unit, notes=notes)
    values = np.where(np.isneginf(lower), upper - _usual_width(lower, upper), lower)
    sheet.refuse(np.isinf(values), header, "a length class needs at least one finite edge.")
    return LengthColumn(values, lower, upper, written.unit, notes)


def _as_written(sheet: Sheet, header: str) -> _AsWritten:
    unit = sheet.options.length_unit or unit_of(header)
    if unit not in CENTIMETRES:
        unit = ""
    high = np.array([np.nan])
    centimetres = np.array([np.nan])
    low = sheet.plain_numbers(header, limits.LONGEST_FISH)
    if low is None:
        codes, meanings = sheet.meanings(header, cells.to_length)
        lows, highs, sizes = meanings.T
        low = lows[codes]
        if not (np.isnan(highs).all() and np.isnan(sizes).all()):
            high = highs[codes]
            centimetres = sizes[codes]
    if unit_header := sheet.find("unit"):
        stated = sheet.convert(unit_header, _centimetres_in)
        centimetres = np.where(np.isnan(centimetres), stated, centimetres)
    return _AsWritten(low, high, centimetres, unit)


def _centimetres_in(unit: object, mark: cells.Mark) -> float:
    return CENTIMETRES.get(cells.text_of(unit).lower(), np.nan)


def _in_one_unit(sheet: Sheet, header: str, written: _AsWritten) -> _AsWritten:
    """Rows that name one unit stay in it. Rows that name several all go into centimetres."""
    if np.isnan(written.centimetres).all():
        return written
    column_size = CENTIMETRES.get(written.unit, np.nan)
    sizes = np.where(np.isnan(written.centimetres), column_size, written.centimetres)
    present = ~np.isnan(written.low)
    sizes_used = np.unique(sizes[present & ~np.isnan(sizes)])
    if len(sizes_used) <= 1:
        names = [name for name, size in CENTIMETRES.items() if size in sizes_used]
        unit = names[0] if names else written.unit
        return _rescaled(replace(written, unit=unit), np.ones(len(sizes)))
    cause = "other lengths are in several units, and this one does not say which."
    sheet.refuse(present & np.isnan(sizes), header, cause)
    note = info("length-units-mixed", "Lengths were in several units, and are now all in cm.")
    return _rescaled(replace(written, unit="cm", notes=(note,)), sizes)


def _rescaled(written: _AsWritten, factors: Floats) -> _AsWritten:
    low = np.round(written.low * factors, 6)
    high = np.round(written.high * factors, 6)
    return replace(written, low=low, high=high)


def _holds_upper_edges(sheet: Sheet, header: str, lengths: Floats) -> bool:
    """The header may say so, or the last class may end at "inf"."""
    is_counted = sheet.find_first("count") is not None
    if plain_name(header) == "upperedge":
        return True
    open_edge = lengths == np.inf
    if not is_counted:  # Only a table of counted classes can end in an open edge.
        cause = "a length cannot be infinite. Correct it, or leave the cell empty."
        sheet.refuse(open_edge, header, cause)
    return bool(open_edge.any())


def _edges_below(upper: Floats) -> Floats:
    """Each class starts where the one below it ends. The lowest is open."""
    edges = np.unique(upper[~np.isnan(upper)])
    below = np.concatenate([[-np.inf], edges, [np.nan]])
    return np.where(np.isnan(upper), np.nan, below[np.searchsorted(edges, upper)])


def _upper_edges(low: Floats, high: Floats) -> Floats:
    """30-34 followed by 35-39 runs up to 35, and so does 30-35 followed by 35-40."""
    starts = np.unique(low[np.isfinite(low)])
    closed = np.isfinite(low) & np.isfinite(high)
    gap = _gap_between_classes(starts, np.unique(high[closed]))
    step = float(np.diff(starts).min()) if len(starts) > 1 else 1.0
    upper = np.where(closed, high + gap, high)
    upper = np.where(np.isnan(high), low + step, upper)  # A plain length among the classes.
    if len(starts):  # "≤29" before "30-34" runs up to 30.
        stops_short = np.isneginf(low) & (upper < starts[0])
        upper = np.where(stops_short, upper + gap, upper)
    upper = np.where(upper <= low, low + step, upper)
    return np.round(upper, 9)


def _gap_between_classes(starts: Floats, ends: Floats) -> float:
    """The least distance from the end of one class to the start of another, and at most 1."""
    if len(starts) * len(ends) >= 1e7:  # Too many to compare.
        return 1.0
    gaps = starts[: limits.MOST_BINS, None] - ends
    return float(gaps[gaps >= 0].min(initial=1.0))


def _usual_width(lower: Floats, upper: Floats) -> float:
    widths = (upper - lower)[np.isfinite(lower) & np.isfinite(upper)]
    return float(np.median(widths)) if len(widths) else 1.0
