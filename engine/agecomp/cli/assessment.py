"""A result written as an assessment model's file, in place of a table."""

from dataclasses import replace

from agecomp.ageing.readers import ReaderFit
from agecomp.ageing_error import AgeingError
from agecomp.cli.given import Given
from agecomp.cli.output import Output
from agecomp.errors import InputError, check_choice
from agecomp.export.formats import FORMAT_OPTIONS, FORMATS, TO
from agecomp.export.options import AS_READ
from agecomp.export.text import comments_in
from agecomp.notes import info, unused
from agecomp.options import ERROR_MATRIX, READ_CV
from agecomp.results import Result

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

    def deliver(self, result: Result, error: AgeingError | None, output: Output) -> None:
        """Write the file if one was asked for, and otherwise show the result.

        `error` is the known ageing error. It goes into the file only beside ages as read.
        """
        result = replace(result, notes=(*result.notes, *self.notes))
        if self.format is None:
            output.show(result)
            return
        if self.as_read and error is None and not isinstance(result, ReaderFit):
            ways = f"{READ_CV.flag} or {ERROR_MATRIX.flag}"
            raise InputError(f"{AS_READ.flag} needs the error to write: {ways}.")
        if output.path and output.path.suffix.lower() in (".xlsx", ".json"):
            *others, last = dict.fromkeys(each.ending for each in FORMATS.values())
            endings = f"{', '.join(others)} or {last}"
            raise InputError(f"An assessment file is plain text. End its name with {endings}.")
        text = self.format.text(result, error if self.as_read else None, self.values)
        comments = [info("assessment-file", comment) for comment in comments_in(text)]
        output.write(text, [*result.notes, *comments])
