"""A survey's tables, opened as the flags of `survey` and `replay` say."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from agecomp.cli.command import DATA_FILE_HELP
from agecomp.cli.given import Given
from agecomp.cli.reading import open_fish
from agecomp.file_options import ALSO, DECIMAL, ENCODING, MISSING, WHERE
from agecomp.files.options import FileOptions
from agecomp.files.source import is_datras_file
from agecomp.options import SECOND_AGE, Option
from agecomp.survey.api import open_hauls
from agecomp.survey.options import HAULS_COLUMN, HAULS_SHEET, STRATA, STRATA_COLUMN, STRATA_SHEET

SURVEY_ARGUMENTS = {
    "fish": DATA_FILE_HELP,
    "hauls": "A row a haul, empty ones too: haul, stratum, catch, effort. Not for a DATRAS file.",
}


def survey_tables(given: Given, unused: str = "") -> dict[str, Any]:
    """The arguments that `expand_survey` and `replay` take for their tables."""
    hauls = given.arguments["hauls"]
    if is_datras_file(hauls):  # As when the HL file is followed by the HH.
        given = replace(given, flags={**given.flags, ALSO.name: [hauls, *given[ALSO]]})
        hauls = ""
    hauls_options = _options(given, HAULS_COLUMN, HAULS_SHEET)
    # A filter may name a column that only the hauls have.
    beside = open_hauls(Path(hauls), hauls_options) if hauls and given[WHERE] else None
    return {
        "fish": open_fish(given.arguments["fish"], given, given[SECOND_AGE], unused, beside),
        "hauls": Path(hauls) if hauls else None,
        "strata": Path(given[STRATA]) if given[STRATA] else None,
        "hauls_options": hauls_options,
        "strata_options": _options(given, STRATA_COLUMN, STRATA_SHEET),
    }


def _options(given: Given, columns: Option, sheet: Option) -> FileOptions:
    followed = given.keywords([DECIMAL, ENCODING, MISSING])
    return FileOptions(columns=given[columns], sheet=given[sheet], **followed)
