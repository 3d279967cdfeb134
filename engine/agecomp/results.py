"""What every method returns, and the wording that its notes share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape

import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A table, with notes on what was done to the data and on doubts about the answer."""

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    parameters: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    converged: bool | None = None

    def __repr__(self) -> str:
        lines = [f"Note: {note}" for note in self.notes]
        return "\n".join([self.table.to_string(index=False, max_rows=120), *lines])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        table = self.table.to_html(index=False, max_rows=120, float_format="{:.4g}".format)
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}<ul>{notes}</ul></div>'


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items as in "2, 3 and 5", cutting a long list short."""
    names = [f"{item:.12g}" if isinstance(item, float) else str(item) for item in items]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def named(noun: str, items: Iterable[object], most: int = 8) -> str:
    """As in "age 3", or "ages 3 and 4"."""
    items = list(items)
    return f"{noun}{'' if len(items) == 1 else 's'} {listing(items, most)}"


def counted(number: float, noun: str) -> str:
    """As in "1 row", "2 rows" or "2 fish"."""
    plural = "" if round(number) == 1 or noun.endswith("fish") else "s"
    return f"{number:,.0f} {noun}{plural}"


def short_number(value: float) -> str:
    """Four figures, or the whole number from 1,000 up."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def notes_by_group(name: str, notes: Mapping[object, Iterable[str]]) -> list[str]:
    """Say once what holds for every group, and name the groups for the rest."""
    groups: dict[str, list[object]] = {}
    for group, found in notes.items():
        for note in dict.fromkeys(found):
            groups.setdefault(note, []).append(group)
    return [
        note if len(where) == len(notes) else f"{name} {listing(where)}: {note}"
        for note, where in groups.items()
    ]


def side_by_side(name: str, results: Mapping[object, Result]) -> Result:
    """Separate results for several groups, as one."""
    tables = pd.concat({group: result.table for group, result in results.items()}, names=[name])
    parts = list(results.values())
    fits = [part.log_likelihood for part in parts if part.log_likelihood is not None]
    return Result(
        table=tables.reset_index(0, allow_duplicates=True),
        notes=tuple(notes_by_group(name, {group: part.notes for group, part in results.items()})),
        parameters={
            f"{g}: {n}": v for g, part in results.items() for n, v in part.parameters.items()
        },
        log_likelihood=sum(fits) if fits else None,
        converged=all(part.converged is not False for part in parts) if fits else None,
    )
