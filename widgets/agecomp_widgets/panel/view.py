"""An answer, as the page and the report both show it."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from agecomp.citations import Passage
from agecomp.notes import Note, gravest_first, warning
from agecomp.wording import counted, on_screen, short_number
from agecomp_widgets.charts.plot import Plot
from agecomp_widgets.panel.alerts import Alert

PAGE_ROWS = 300
HEADINGS = {
    "se": "SE",
    "sd": "SD",
    "cv": "CV",
    "are": "ARE",
    "aic": "AIC",
    "delta_aic": "ΔAIC",
    "ape": "APE (%)",
    "acv": "ACV (%)",
    "percent_agreement": "Agreement (%)",
    "modal_agreement": "With the modal age (%)",
    "ess": "Effective size",
    "adjusted_ess": "After process error",
    "lower": "Lower 95%",
    "upper": "Upper 95%",
    "mwcv": "MWCV",
    "second_aged": "By the second method",
    "worst_cv": "Worst CV",
    "formula_cv": "CV by formula",
    "n_equivalent": "Equivalent n",
    "bootstrap_se": "Bootstrap SE",
    "per_bin": "Otoliths a bin",
    "mortality_cv": "CV of mortality",
    "df": "df",
    "p": "p",
}
# Of the columns that have the same unit in every table.
UNITS = {
    **dict.fromkeys(("age", "bias", "years_apart", "likeliest_age"), "years"),
    **dict.fromkeys(("ess", "adjusted_ess", "effective_size", "sample_size", "number"), "fish"),
    **dict.fromkeys(("aged", "measured", "caught", "second_aged"), "fish"),
    "mortality": "per year",
    "cost": "your currency",
}


@dataclass(frozen=True)
class Table:
    """A table under a title and any caption. The columns named in `percent` hold fractions.

    `units` are by column, where they are not the usual ones.
    """

    title: str
    frame: pd.DataFrame
    percent: Sequence[str] = ()
    caption: str = ""
    units: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class View:
    """Everything that a panel shows of one answer.

    Attributes
    ----------
    sentence
        The answer in plain words.
    plots, tables, notes
        What follows it. The gravest warnings are also put above it.
    source
        Whose data these are.
    methods_text
        For the report, if more was computed than the panel's `result` tells.
    remarks
        Lines under the sentence, such as the cause of a poor answer.
    terms
        Explains the sentence's terms of art.
    question, summary
        For the report: what was asked, and what makes its one table, if not the usual ones.
    """

    sentence: str
    plots: Sequence[Plot] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[Note] = ()
    source: str = ""
    methods_text: Sequence[Passage] = ()
    remarks: Sequence[Alert] = ()
    terms: str = ""
    question: str = ""
    summary: Callable[[], Table] | None = None


def row_with_most(table: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Without turning the row's whole numbers into decimals."""
    return table.astype(object).loc[values.idxmax()]


def table_html(table: Table, most_rows: int = PAGE_ROWS) -> str:
    frame = table.frame.head(most_rows)
    heads = []
    columns = []
    for position, label in enumerate(frame.columns):
        name = str(label)
        values = frame.iloc[:, position].tolist()
        is_text = name != "age" and any(isinstance(value, str) for value in values[:3])
        style = ' class="ac-text"' if is_text else ""
        unit = "" if name in table.percent else table.units.get(name, UNITS.get(name, ""))
        heading = heading_of(name) + (f" ({unit})" if unit else "")
        heads.append(f'<th scope="col"{style}>{escape(heading)}</th>')
        cells = [_cell(value, name in table.percent) for value in values]
        columns.append([f"<td{style}>{cell}</td>" for cell in cells])
    rows = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    title = escape(table.title)
    caption = paragraph(table.caption, 'class="ac-caption"')
    text = (
        f"<h3>{title}</h3>{caption}"
        f'<div class="ac-scroll" tabindex="0" role="group" aria-label="{title}">'
        f"<table><thead><tr>{''.join(heads)}</tr></thead><tbody>{rows}</tbody></table></div>"
    )
    if len(table.frame) > most_rows:
        text += f'<p class="ac-help">The first {most_rows:,} of {len(table.frame):,} rows.</p>'
    return text


def heading_of(column: str) -> str:
    words = column.replace("_", " ")
    return HEADINGS.get(column, words[:1].upper() + words[1:])


def _cell(value: object, percent: bool) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return escape(str(value))
    if percent:
        return "over 1,000%" if value > 10 else f"{value:.1%}"
    return short_number(value)


def list_html(lines: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(on_screen(line))}</li>" for line in lines)
    return f"<ul>{items}</ul>"


def notes_html(notes: Sequence[Note]) -> str:
    """Folded away, with the doubts first."""
    if not notes:
        return ""
    ordered = list(dict.fromkeys(gravest_first(notes)))
    doubts = [note for note in ordered if note.severity != "info"]
    routine = [note for note in ordered if note.severity == "info"]
    folds = []
    for noun, own in (("warning", doubts), ("routine note", routine)):
        if own:
            folds.append(
                f"<details><summary>{counted(len(own), noun)}</summary>{list_html(own)}</details>"
            )
    return "<h3>Notes</h3>" + "".join(folds)


def paragraph(text: str, attributes: str = "") -> str:
    return f"<p {attributes}>{escape(text)}</p>" if text else ""


def not_there(kind: str, chosen: str, names: Collection[str], shown: str) -> list[Note]:
    """A warning if the group that was chosen is none of `names`. `kind` is such as "period"."""
    if not chosen or chosen in names:
        return []
    return [warning("choice-not-there", f'There is no {kind} "{chosen}", so this shows {shown}.')]
