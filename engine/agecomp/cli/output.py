"""Where a command's result goes."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from agecomp.cli.given import Given
from agecomp.cli.terminal import hide_progress, printable, tell
from agecomp.errors import check_choice
from agecomp.export.options import OUTPUT, OVERWRITE
from agecomp.export.save import refuse_existing, save
from agecomp.export.tables import table_named, to_aligned, to_csv, to_json
from agecomp.notes import Note, around_a_table
from agecomp.options import Option
from agecomp.results import Result
from agecomp.shell import command_line

FORMAT = Option(
    "format",
    "Format",
    "How to print the table.",
    kind="choice",
    choices={"csv": "CSV", "json": "JSON", "table": "Aligned"},
    group=OUTPUT.group,
)
TABLE = Option(
    "table", "Table", "Another of the result's tables, such as covariance.", group=OUTPUT.group
)
OUTPUT_OPTIONS = (FORMAT, TABLE, OUTPUT, OVERWRITE)


class Output:
    """Make it before the work starts, so that a wrong flag is refused at once."""

    def __init__(self, given: Given) -> None:
        self.format: str | None = given[FORMAT]
        self.table: str | None = given[TABLE]
        self.path = None if given[OUTPUT] is None else Path(given[OUTPUT])
        self.overwrite: bool = given[OVERWRITE]
        if self.format is not None:
            check_choice(self.format, FORMAT.choices, "The format")
        if self.path is not None:
            refuse_existing(self.path, self.overwrite)

    def chosen(self, result: Result) -> Result:
        """The result, with the table that was asked for as its main one."""
        if self.table is None:
            return result
        return with_table(result, table_named(result, self.table.replace("-", "_")))

    def show(self, result: Result) -> None:
        """Print or save the table that was asked for, and print the notes."""
        self.show_as_it_is(self.chosen(result))

    def show_as_it_is(self, result: Result) -> None:
        if self.path is None:
            self.write(self._as_text(result), result.notes)
            return
        settings = {"command": command_line(sys.argv[1:])}
        save(result, self.path, overwrite=self.overwrite, settings=settings)
        print_notes(result.notes)

    def write(self, text: str, notes: Iterable[Note]) -> None:
        """Print or save any text, between the serious notes and the others."""
        grave, others = around_a_table(notes)
        print_notes(grave)
        if self.path is None:
            sys.stdout.write(text)
            sys.stdout.flush()
        else:
            save(text, self.path, overwrite=self.overwrite)
        print_notes(others)

    def _as_text(self, result: Result) -> str:
        form = self.format or ("table" if sys.stdout.isatty() else "csv")
        if form == "table":
            return printable(to_aligned(result.table))
        if form == "json":
            return to_json(result)
        return to_csv(result.table)


def with_table(result: Result, table: pd.DataFrame) -> Result:
    """Another table as the main one. If it is made of refits, they too must have converged."""
    if table.columns[0] == "converged" and not table["converged"].all():
        return replace(result, table=table, converged=False)
    return replace(result, table=table)


def print_notes(notes: Iterable[Note]) -> None:
    hide_progress()
    for note in notes:
        tell(f"Note: {note}")
