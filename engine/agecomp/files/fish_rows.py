"""What was made of a table's shape, before its cells are read."""

from typing import Literal, NamedTuple

from agecomp.files.sheet import Sheet
from agecomp.findings import Finding
from agecomp.notes import Note

Shape = Literal["fish", "readings", "repeats", "age table"]


class FishRows(NamedTuple):
    """A table with a row for each fish, or for each count of identical fish."""

    sheet: Sheet
    readers: list[str]  # The headers of the age readings.
    findings: tuple[Finding, ...] = ()  # Rows that were left out on the way.
    notes: tuple[Note, ...] = ()
    shape: Shape = "fish"  # Of the table as it was written.
    roles: tuple[tuple[str, str], ...] = ()  # Each column that the reshaping used, and its role.

    def noting(self, *notes: Note) -> "FishRows":
        return self._replace(notes=(*self.notes, *notes))
