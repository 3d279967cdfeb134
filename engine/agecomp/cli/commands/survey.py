"""agecomp survey."""

from agecomp.ageing.options import READER_MODEL_OPTIONS
from agecomp.cli.assessment import ASSESSMENT_OPTIONS, Assessment
from agecomp.cli.command import Command
from agecomp.cli.given import Given
from agecomp.cli.known_error import given_error, given_second_error
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.cli.reader_models import known_or_fitted
from agecomp.cli.survey_tables import SURVEY_ARGUMENTS, survey_tables
from agecomp.file_options import FILE_OPTIONS
from agecomp.options import KNOWN_ERROR_OPTIONS, SECOND_ERROR_OPTIONS, SEED, WORKERS
from agecomp.survey.api import expand_survey
from agecomp.survey.methods import SURVEY_METHOD
from agecomp.survey.options import (
    AGED_ALSO_IN_LENGTHS,
    CLASSES,
    EXPANSION_OPTIONS,
    SIDE_FILE_OPTIONS,
    STRATA,
    SURVEY_HAUL,
)

_ARGUMENTS = (SURVEY_METHOD, *EXPANSION_OPTIONS, SURVEY_HAUL, SEED, WORKERS)


def run(given: Given) -> None:
    output = Output(given)
    assessment = Assessment(given)
    known_error = given_error(given)
    error = known_or_fitted(given, known_error)
    needs_ages = given[CLASSES] == "age" or given[AGED_ALSO_IN_LENGTHS]
    tables = survey_tables(given, unused="" if needs_ages else "age")
    arguments = tables | given.keywords(_ARGUMENTS)
    arguments["second_error"] = given_second_error(given)
    arguments, error_to_write = assessment.paired(arguments, error)
    assessment.deliver(expand_survey(**arguments), error_to_write, output)


COMMAND = Command(
    run,
    arguments=SURVEY_ARGUMENTS,
    optional_arguments=("hauls",),
    options=(
        STRATA,
        *_ARGUMENTS,
        *KNOWN_ERROR_OPTIONS,
        *SECOND_ERROR_OPTIONS,
        *READER_MODEL_OPTIONS,
        *FILE_OPTIONS,
        *SIDE_FILE_OPTIONS,
        *OUTPUT_OPTIONS,
        *ASSESSMENT_OPTIONS,
    ),
)
