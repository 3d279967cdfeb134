"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import ClassVar

import pandas as pd

from agecomp.citations import Passage
from agecomp.notes import (
    NOT_CONVERGED,
    Note,
    around_a_table,
    gravest_first,
    notes_by_group,
    serious,
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A table, with notes on what was done to the data and on doubts about the answer.

    Every analysis returns one, and most add tables of their own. Results can be pickled.

    Parameters
    ----------
    table : DataFrame
        The main answer. `lower` and `upper` are 95% limits.
    notes : tuple of Note
        What was left out, assumed or doubtful. Read them. The serious ones come first.
    parameters : mapping of str to float
        Fitted values, by name.
    log_likelihood : float or None
        At the fit, where there is a likelihood.
    converged : bool or None
        Whether the fit reached a maximum, where there is a fit.
    methods_text : tuple of Passage
        How this result was computed, for a report. Each has a `text` and its `references`.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish())
    >>> list(result.table.columns)
    ['age', 'proportion', 'se', 'lower', 'upper']
    >>> [note for note in result.notes if note.severity == "serious"]
    []
    """

    table: pd.DataFrame
    notes: tuple[Note, ...] = ()
    parameters: Mapping[str, float] = field(default_factory=dict)
    log_likelihood: float | None = None
    converged: bool | None = None
    methods_text: tuple[Passage, ...] = ()
    # Tables that are worked out when first used, and yet belong in its workbook.
    _deferred_tables: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        # Users may give notes of their own as plain text.
        notes = tuple(note if isinstance(note, Note) else Note(note) for note in self.notes)
        if self.converged is False and not any(note.code == NOT_CONVERGED for note in notes):
            text = "The fit did not converge, so do not use its numbers."
            notes += (serious("not-converged", text),)
        object.__setattr__(self, "notes", tuple(gravest_first(notes)))

    def __repr__(self) -> str:
        table = self.table.to_string(index=False, max_rows=120)
        above, below = ([f"Note: {note}" for note in part] for part in around_a_table(self.notes))
        return "\n".join([*above, table, *below])

    def _repr_html_(self) -> str:
        table = self.table.to_html(index=False, max_rows=120, float_format="{:.4g}".format)
        grave, others = around_a_table(self.notes)
        above = "".join(f"<p><strong>{escape(note)}</strong></p>" for note in grave)
        below = "".join(f"<li>{escape(note)}</li>" for note in others)
        return f'<div class="tex2jax_ignore mathjax_ignore">{above}{table}<ul>{below}</ul></div>'


def parameters_by_group(results: Mapping[object, Result]) -> dict[str, float]:
    """Every group's parameters, named as in "2021: cv"."""
    return {
        f"{group}: {name}": value
        for group, result in results.items()
        for name, value in result.parameters.items()
    }


def methods_of(*results: Result) -> tuple[Passage, ...]:
    """The Methods text of several results, with nothing said twice."""
    passages = (passage for result in results for passage in result.methods_text)
    return tuple(dict.fromkeys(passages))


def side_by_side(name: str, results: Mapping[object, Result]) -> Result:
    """Separate results for several groups, as one. `name` heads the column of groups."""
    tables = pd.concat({group: result.table for group, result in results.items()}, names=[name])
    parts = list(results.values())
    fits = [part.log_likelihood for part in parts if part.log_likelihood is not None]
    return Result(
        table=tables.reset_index(0, allow_duplicates=True),
        notes=tuple(notes_by_group(name, {group: part.notes for group, part in results.items()})),
        parameters=parameters_by_group(results),
        log_likelihood=sum(fits) if fits else None,
        converged=all(part.converged is not False for part in parts) if fits else None,
        methods_text=methods_of(*parts),
    )
