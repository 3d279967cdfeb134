"""agecomp landings."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from agecomp.cli.assessment import ASSESSMENT_OPTIONS, Assessment
from agecomp.cli.command import DATA_FILE_HELP, Command
from agecomp.cli.given import Given, numbers
from agecomp.cli.known_error import given_error
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.cli.reading import open_fish, open_key
from agecomp.file_options import FILE_OPTIONS, MISSING, WHERE
from agecomp.files.options import FileOptions
from agecomp.landings.api import landings_at_age, open_totals
from agecomp.landings.options import (
    ANNUAL,
    CELLS,
    FIND_UNAIDED,
    FOLLOWS_THE_SAMPLES,
    KEY_TRIPS,
    LENGTH_WEIGHT,
    PLAIN_LANDINGS_OPTIONS,
    POOL,
    TOTALS_COLUMN,
    TOTALS_FILE_OPTIONS,
    TOTALS_SHEET,
    TOTALS_WEIGHT_UNIT,
    columns_for_cells,
    levels_to_pool,
)
from agecomp.options import KNOWN_ERROR_OPTIONS, SEED, WORKERS

_ARGUMENTS = (*PLAIN_LANDINGS_OPTIONS, SEED, WORKERS)


def run(given: Given) -> None:
    output = Output(given)
    assessment = Assessment(given)
    error = given_error(given)
    arguments = given.keywords(_ARGUMENTS)
    if given[LENGTH_WEIGHT]:
        arguments[LENGTH_WEIGHT.name] = tuple(numbers(given[LENGTH_WEIGHT], LENGTH_WEIGHT.flag))
    totals = Path(given.arguments["totals"])
    # A filter may name a column that only the totals have.
    beside = open_totals(totals, _totals_options(given)) if given[WHERE] else None
    result = landings_at_age(
        open_fish(given.arguments["samples"], given, beside=beside),
        totals,
        pool=levels_to_pool(given[POOL]),
        cells=columns_for_cells(given[CELLS]),
        key=open_key(given[KEY_TRIPS], given),
        ageing_error=None if assessment.as_read else error,
        totals_options=_totals_options(given),
        **arguments,
    )
    # An assessment file sums the periods of a year by itself, and keeps years apart.
    if given[ANNUAL] and assessment.format is None:
        result = replace(result, table=result.annual)
    assessment.deliver(result, error, output)


def _totals_options(given: Given) -> FileOptions:
    followed: dict[str, Any] = {}
    for own, of_samples in FOLLOWS_THE_SAMPLES.items():
        value = given[own] if given.has(own) else given[of_samples]
        if value != FIND_UNAIDED:
            followed[of_samples.name] = value
    return FileOptions(
        columns=given[TOTALS_COLUMN],
        sheet=given[TOTALS_SHEET],
        weight_unit=given[TOTALS_WEIGHT_UNIT],
        missing=given[MISSING],
        **followed,
    )


COMMAND = Command(
    run,
    arguments={
        "samples": DATA_FILE_HELP,
        "totals": "Landed weight by period, and any other levels.",
    },
    options=(
        ANNUAL,
        LENGTH_WEIGHT,
        POOL,
        KEY_TRIPS,
        CELLS,
        *_ARGUMENTS,
        *KNOWN_ERROR_OPTIONS,
        *FILE_OPTIONS,
        *TOTALS_FILE_OPTIONS,
        *OUTPUT_OPTIONS,
        *ASSESSMENT_OPTIONS,
    ),
)
