"""A field rule as one page to print: a row for each length bin, and a column for each haul."""

from html import escape
from itertools import pairwise

import numpy as np
import pandas as pd

from agecomp.errors import InputError

ROWS_ON_A_PAGE = 36
MOST_BLOCKS = 3  # Of rows, side by side.
BOXES_ACROSS = 32  # That fit beside the lengths, if there is one block.
MOST_BOXES = 20  # In a cell. A bigger quota is tallied by hand.
MOST_HAULS = 8
_RARE = 0.5  # Fish in all the hauls. Bins with fewer at either end share a row.

# A full page of rows fits both A4 and US Letter.
_STYLE = """
@page { margin: 12mm }
body { font: 10pt/1.3 Arial, sans-serif; width: 184mm; margin: 0 auto }
h1 { font-size: 15pt; margin: 0 }
p { margin: 2mm 0 }
.rule { font-size: 12pt; font-weight: bold }
.blank { display: inline-block; width: 36mm; border-bottom: 1px solid; margin-right: 4mm }
main { display: flex; gap: 3mm; align-items: flex-start }
table { border-collapse: collapse; table-layout: fixed; width: 100% }
th, td { border: 1px solid; height: 5.5mm; padding: 0 1mm; text-align: left; white-space: nowrap }
th:first-child { width: 27mm; font-size: 9pt }
thead th { height: 8mm; vertical-align: top; font-size: 9pt }
td i { display: inline-block; width: 2.8mm; height: 2.8mm; border: 1px solid; margin-right: .6mm }
td small { float: right }
"""


def tally_sheet(instruction: str, bins: pd.DataFrame, per_bin: int) -> str:
    """`bins` are those of a `FieldRule`."""
    labels = _bin_labels(bins)
    blocks = -(-len(labels) // ROWS_ON_A_PAGE)
    if blocks > MOST_BLOCKS:
        cause = f"{len(labels)} length bins will not fit on one page. Plan with wider bins."
        raise InputError(cause, "bin_width")
    boxes_across = (BOXES_ACROSS + 7) // blocks - 7  # The lengths take the room of 7.
    has_boxes = per_bin <= min(MOST_BOXES, boxes_across)
    cell = "<i></i>" * per_bin if has_boxes else f"<small>of {per_bin}</small>"
    width_of_a_haul = max(per_bin, 4) if has_boxes else 10
    hauls = int(np.clip(boxes_across // width_of_a_haul, 1, MOST_HAULS))
    tables = "".join(_table(part.tolist(), hauls, cell) for part in np.array_split(labels, blocks))
    blanks = "".join(
        f'{name} <span class="blank"></span>' for name in ("Species", "Vessel", "Date")
    )
    how = "Tick a box" if has_boxes else "Make a mark"
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f"<title>Otolith tally sheet</title><style>{_STYLE}</style></head><body>"
        f'<h1>Otolith tally sheet</h1><p class="rule">{escape(instruction)}</p><p>{blanks}</p>'
        f"<p>{how} for each otolith. When a bin is full, go on measuring its fish. Write the haul"
        f" and the length on each envelope.</p><main>{tables}</main></body></html>\n"
    )


def _bin_labels(bins: pd.DataFrame) -> list[str]:
    """The first and last rows are open-ended, so that every fish has a place."""
    fish = bins["fish_expected"].to_numpy()
    shorter = np.cumsum(fish) - fish
    is_break = (shorter >= _RARE) & (fish.sum() - shorter >= _RARE)
    breaks = bins["length"].to_numpy()[is_break]
    if not len(breaks):
        return ["any length"]
    between = [f"{low:g} to <{high:g}" for low, high in pairwise(breaks)]
    return [f"under {breaks[0]:g}", *between, f"{breaks[-1]:g} and over"]


def _table(labels: list[str], hauls: int, cell: str) -> str:
    heads = '<th scope="col">Haul</th>' * hauls
    cells = f"<td>{cell}</td>" * hauls
    rows = "".join(f'<tr><th scope="row">{escape(label)}</th>{cells}</tr>' for label in labels)
    return f"<table><thead><tr><th>Length</th>{heads}</tr></thead><tbody>{rows}</tbody></table>"
