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
from agecomp.errors import InputError
from agecomp.file_options import COLUMN, DECIMAL, ENCODING, FILE_OPTIONS
from agecomp.files.fish_file import read_fish
from agecomp.files.sheet import FileOptions
from agecomp.fish import Fish
from agecomp.landings.api import landings_at_age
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
from agecomp.landings.totals import CELL_LEVELS
from agecomp.options import KNOWN_ERROR_OPTIONS, SEED, WORKERS

_ARGUMENTS = (*PLAIN_LANDINGS_OPTIONS, SEED, WORKERS)
_TRIP_ROLES = {*CELL_LEVELS, "trip", "landed_weight", "sample_weight", "probability"}


def run(given: Given) -> None:
    output = Output(given)
    assessment = Assessment(given)
    error = given_error(given)
    arguments = given.keywords(_ARGUMENTS)
    if given[LENGTH_WEIGHT]:
        arguments[LENGTH_WEIGHT.name] = tuple(numbers(given[LENGTH_WEIGHT], LENGTH_WEIGHT.flag))
    result = landings_at_age(
        open_fish(given.arguments["samples"], given),
        Path(given.arguments["totals"]),
        pool=levels_to_pool(given[POOL]),
        cells=columns_for_cells(given[CELLS]),
        key=_key_trips(given),
        ageing_error=None if assessment.as_read else error,
        totals_options=_totals_options(given),
        **arguments,
    )
    # An assessment file sums the periods of a year by itself, and keeps years apart.
    if given[ANNUAL] and assessment.format is None:
        result = replace(result, table=result.annual)
    assessment.deliver(result, error, output)


def _key_trips(given: Given) -> Fish | None:
    """The key may name its trips and weights as the samples do, or in the usual way."""
    key = open_key(given[KEY_TRIPS], given)
    if key is None:
        return None
    try:
        # Reading fish does not look for these columns, so `open_key` has not missed them.
        for role in given[COLUMN].keys() & _TRIP_ROLES:
            key.sheet.find(role)
    except InputError:
        usual = FileOptions(decimal=given[DECIMAL], encoding=given[ENCODING])
        return read_fish(given[KEY_TRIPS], usual)
    return key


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
