"""agecomp ess."""

from dataclasses import replace

from agecomp.cli.command import DATA_FILE_HELP, Command
from agecomp.cli.given import Given
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.cli.reading import open_fish
from agecomp.errors import InputError
from agecomp.file_options import FILE_OPTIONS
from agecomp.options import SEED, WORKERS
from agecomp.sample_size.api import effective_size, process_error
from agecomp.sample_size.options import (
    BOOTSTRAP_AS_REPLICATES,
    CLASSES,
    CLUSTER,
    HAUL_BOOTSTRAP,
    NO_CLASS_FACTOR,
    ONLY_METHODS,
    PROCESS_ERROR,
    SIZE_OPTIONS,
    unused_column,
)

_ARGUMENTS = (*SIZE_OPTIONS, ONLY_METHODS, HAUL_BOOTSTRAP, BOOTSTRAP_AS_REPLICATES, SEED, WORKERS)


def run(given: Given) -> None:
    output = Output(given)
    arguments = given.keywords(_ARGUMENTS)
    if not given.flags[ONLY_METHODS.name]:
        del arguments[ONLY_METHODS.name]  # An empty list would ask for no method, not for all.
    if given[NO_CLASS_FACTOR] and not given[PROCESS_ERROR]:
        raise InputError(f"{NO_CLASS_FACTOR.flag} needs {PROCESS_ERROR.flag}.")
    fish = open_fish(given.arguments["fish"], given, unused=unused_column(given[CLASSES]))
    sizes = effective_size(fish, **arguments)
    if not given[PROCESS_ERROR]:
        output.show(sizes)
        return
    first_method = sizes.table["method"].iloc[0]
    scaled = process_error(sizes, first_method, class_factor=not given[NO_CLASS_FACTOR])
    output.show(replace(scaled, notes=(*sizes.notes, *scaled.notes)))


COMMAND = Command(
    run,
    arguments={"fish": DATA_FILE_HELP},
    options=(*_ARGUMENTS, PROCESS_ERROR, NO_CLASS_FACTOR, *FILE_OPTIONS, *OUTPUT_OPTIONS),
    required=(CLUSTER,),
)
