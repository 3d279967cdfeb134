"""agecomp replay."""

from dataclasses import replace
from typing import Any

from agecomp.ageing.options import READER_MODEL_OPTIONS
from agecomp.cli.command import Command
from agecomp.cli.given import Given, numbers
from agecomp.cli.known_error import given_error, given_second_error
from agecomp.cli.output import OUTPUT_OPTIONS, TABLE, Output
from agecomp.cli.reader_models import known_or_fitted
from agecomp.cli.survey_tables import SURVEY_ARGUMENTS, survey_tables
from agecomp.file_options import FILE_OPTIONS
from agecomp.notes import info
from agecomp.options import KNOWN_ERROR_OPTIONS, SECOND_ERROR_OPTIONS, SEED, WORKERS
from agecomp.survey.api import replay
from agecomp.survey.options import (
    MORTALITY_FROM,
    REPLAYS,
    SHARED_OPTIONS,
    SIDE_FILE_OPTIONS,
    STRATA,
    SURVEY_HAUL,
)
from agecomp.survey.rules import RULE_OPTIONS

_ARGUMENTS = (*SHARED_OPTIONS, SURVEY_HAUL, MORTALITY_FROM, REPLAYS, SEED, WORKERS)
_OTHER_TABLES = info(
    "other-tables",
    f"{TABLE.flag} rules gives each rule's MWCV, sample size and CV of mortality, and {TABLE.flag}"
    " mean_lengths the CV of mean length at age.",
)


def run(given: Given) -> None:
    output = Output(given)
    rules = {each.name: numbers(given[each], f"The values of {each.flag}") for each in RULE_OPTIONS}
    arguments: dict[str, Any] = rules | survey_tables(given) | given.keywords(_ARGUMENTS)
    arguments["second_error"] = given_second_error(given)
    result = replay(**arguments, ageing_error=known_or_fitted(given, given_error(given)))
    if not given.has(TABLE):
        result = replace(result, notes=(*result.notes, _OTHER_TABLES))
    output.show(result)


COMMAND = Command(
    run,
    arguments=SURVEY_ARGUMENTS,
    optional_arguments=("hauls",),
    options=(
        STRATA,
        *RULE_OPTIONS,
        *_ARGUMENTS,
        *KNOWN_ERROR_OPTIONS,
        *SECOND_ERROR_OPTIONS,
        *READER_MODEL_OPTIONS,
        *FILE_OPTIONS,
        *SIDE_FILE_OPTIONS,
        *OUTPUT_OPTIONS,
    ),
)
