"""A result written as an assessment model's file, in place of a table."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from agecomp.ageing.as_read import as_first_read, error_of_first_readings
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.readers import ReaderFit
from agecomp.ageing_error import AgeingError
from agecomp.cli.given import Given
from agecomp.cli.output import Output
from agecomp.errors import InputError, check_choice
from agecomp.export.formats import FORMAT_OPTIONS, FORMATS, TO
from agecomp.export.options import AS_READ
from agecomp.export.ss3.merge import merged_name
from agecomp.export.ss3.options import ERROR_DEFINITION, MERGE_INTO
from agecomp.export.text import remark
from agecomp.notes import unused
from agecomp.options import ERROR_MATRIX, READ_CV
from agecomp.results import Result
from agecomp.wording import alternatives

ASSESSMENT_OPTIONS = (TO, AS_READ, *FORMAT_OPTIONS)


class Assessment:
    """Make it before the work starts, so that a wrong flag is refused at once."""

    def __init__(self, given: Given) -> None:
        self.as_read: bool = given[AS_READ]
        self.values = given.keywords(FORMAT_OPTIONS)
        self.format = None
        if given[TO] is not None:
            check_choice(given[TO], FORMATS, "The assessment format")
            self.format = FORMATS[given[TO]]
        if self.as_read and (self.format is None or not self.format.holds_error):
            able = " or ".join(name for name, each in FORMATS.items() if each.holds_error)
            cause = f"{AS_READ.flag} needs a file that can hold ageing error: {TO.flag} {able}."
            raise InputError(cause)
        if self.format is not None:
            self.format.check_required(self.values)
        taken = () if self.format is None else self.format.options
        self.notes = [
            unused(option, f"it is for an assessment file that {TO.flag} does not ask for")
            for option in FORMAT_OPTIONS
            if given.has(option) and option not in taken
        ]
        self.data_file = (
            Path(given[MERGE_INTO]) if MERGE_INTO in taken and given[MERGE_INTO] else None
        )
        self.values[MERGE_INTO.name] = self.data_file

    def paired(
        self, arguments: Mapping[str, Any], error: AgeingError | ReaderModel | None
    ) -> tuple[dict[str, Any], AgeingError | None]:
        """The arguments of an analysis of `fish`, and the error for the file. Only one gets it."""
        if not self.as_read:
            return {**arguments, "ageing_error": error}, None
        return as_first_read(arguments), error_of_first_readings(arguments, error)

    def deliver(self, result: Result, error: AgeingError | None, output: Output) -> None:
        """Write the file if one was asked for, and otherwise show the result.

        `error` goes into the file only beside ages as read.
        """
        result = replace(result, notes=(*result.notes, *self.notes))
        if self.format is None:
            output.show(result)
            return
        has_its_own = isinstance(result, ReaderFit) or self.values[ERROR_DEFINITION.name]
        if self.as_read and error is None and not has_its_own:
            ways = f"{READ_CV.flag} or {ERROR_MATRIX.flag}"
            raise InputError(f"{AS_READ.flag} needs the error to write: {ways}.")
        if output.path and output.path.suffix.lower() in (".xlsx", ".json"):
            endings = alternatives(list(dict.fromkeys(each.ending for each in FORMATS.values())))
            raise InputError(f"An assessment file is plain text. End its name with {endings}.")
        written = self.format.written(result, error if self.as_read else None, self.values)
        notes = [*result.notes, *written.notes]
        if self.data_file is not None and output.path is None:
            # Through a shell, its bytes could be changed.
            output.path = self.data_file.with_name(merged_name(self.data_file.name))
            notes.append(remark(f"The merged file is {output.path}."))
        output.write(written.text, notes)
