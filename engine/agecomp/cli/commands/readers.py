"""`agecomp readers`: ageing error and true-age proportions, from repeated readings."""

from dataclasses import replace

from agecomp.ageing.api import fit_readers
from agecomp.ageing.options import (
    ASSIGN_AGES,
    DATA_SET,
    READER_MODEL_OPTIONS,
    REGION,
    STUDY_OPTIONS,
    TRUE_AGES,
    study_columns,
)
from agecomp.ageing.readers import GroupedReaderFits
from agecomp.cli.assessment import ASSESSMENT_OPTIONS, Assessment
from agecomp.cli.command import DATA_FILE_HELP, Command
from agecomp.cli.given import Given
from agecomp.cli.known_error import given_error
from agecomp.cli.output import OUTPUT_OPTIONS, Output, with_table
from agecomp.cli.reader_models import given_models
from agecomp.cli.reading import open_readings
from agecomp.errors import InputError
from agecomp.file_options import FILE_OPTIONS
from agecomp.options import (
    AGE_GROUPS,
    AGES,
    BY,
    INTERVALS,
    KNOWN_ERROR_OPTIONS,
    READER_CORRELATION,
    YEAR_CLASS_SD,
)
from agecomp.results import side_by_side

PASSED_ON = (
    AGES,
    AGE_GROUPS,
    BY,
    INTERVALS,
    *STUDY_OPTIONS,
    ASSIGN_AGES,
    TRUE_AGES,
    READER_CORRELATION,
    YEAR_CLASS_SD,
)


def run(given: Given) -> None:
    output = Output(given)
    assessment = Assessment(given)
    error = given_error(given)
    models = given_models(given)
    fish = open_readings(
        given.arguments["reads"], given, study_columns(given.keywords(STUDY_OPTIONS))
    )
    if error is not None and models:
        raise InputError("Give a known ageing error or a model to fit, not both.")
    if given[BY] and assessment.format is not None:
        raise InputError(f"One file holds one error. Use {DATA_SET.flag} in place of {BY.flag}.")
    region = given[REGION]
    if region and (len(region) != 2 or given[BY] or output.table or assessment.format):
        raise InputError(
            f"{REGION.flag} takes two parameters of one fit, and prints its own table."
        )
    # With neither an error nor a model, the fit compares the usual models.
    result = fit_readers(fish, models or error, **given.keywords(PASSED_ON))
    if isinstance(result, GroupedReaderFits):
        # `--table` names one of each group's tables.
        chosen = {group: output.chosen(fit) for group, fit in result.groups.items()}
        together = side_by_side(result.by, chosen)
        output.show_as_it_is(replace(together, notes=(*together.notes, *assessment.notes)))
    elif region:
        output.show(with_table(result, result.profile_region(*region)))
    else:
        assessment.deliver(result, None, output)


COMMAND = Command(
    run,
    arguments={"reads": DATA_FILE_HELP},
    options=(
        *PASSED_ON,
        *READER_MODEL_OPTIONS,
        REGION,
        *KNOWN_ERROR_OPTIONS,
        *FILE_OPTIONS,
        *OUTPUT_OPTIONS,
        *ASSESSMENT_OPTIONS,
    ),
)
