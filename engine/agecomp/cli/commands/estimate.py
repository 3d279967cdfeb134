"""agecomp estimate."""

from agecomp.ageing.options import READER_MODEL_OPTIONS
from agecomp.cli.assessment import ASSESSMENT_OPTIONS, Assessment
from agecomp.cli.command import DATA_FILE_HELP, Command
from agecomp.cli.given import Given
from agecomp.cli.known_error import given_error, given_second_error
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.cli.reader_models import known_or_fitted
from agecomp.cli.reading import open_fish, open_key
from agecomp.composition.api import estimate
from agecomp.composition.estimators import ESTIMATORS, METHOD, unsmoothed
from agecomp.composition.options import ESTIMATE_OPTIONS, KEY
from agecomp.file_options import FILE_OPTIONS
from agecomp.options import KNOWN_ERROR_OPTIONS, SECOND_AGE, SECOND_ERROR_OPTIONS, WORKERS

_ARGUMENTS = (METHOD, *ESTIMATE_OPTIONS, WORKERS)


def run(given: Given) -> None:
    output = Output(given)
    assessment = Assessment(given)
    known_error = given_error(given)
    unused = ESTIMATORS[given[METHOD]].unused_column if given[METHOD] in ESTIMATORS else ""
    key = open_key(given[KEY], given)
    beside = None if key is None else key.sheet  # A filter may name a column that only it has.
    fish = open_fish(given.arguments["fish"], given, given[SECOND_AGE], unused, beside)
    error = known_or_fitted(given, known_error)
    arguments = given.keywords(_ARGUMENTS)
    arguments[KEY.name] = key
    arguments["second_error"] = given_second_error(given)
    arguments, error_to_write = assessment.paired({"fish": fish, **arguments}, error)
    if assessment.as_read:
        arguments[METHOD.name] = unsmoothed(given[METHOD])
    assessment.deliver(estimate(**arguments), error_to_write, output)


COMMAND = Command(
    run,
    arguments={"fish": DATA_FILE_HELP},
    options=(
        *_ARGUMENTS,
        *KNOWN_ERROR_OPTIONS,
        *SECOND_ERROR_OPTIONS,
        *READER_MODEL_OPTIONS,
        *FILE_OPTIONS,
        *OUTPUT_OPTIONS,
        *ASSESSMENT_OPTIONS,
    ),
)
