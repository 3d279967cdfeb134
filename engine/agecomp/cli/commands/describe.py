"""`agecomp describe`: what a file holds."""

from agecomp.cli.command import DATA_FILE_HELP, Command
from agecomp.cli.given import Given
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.cli.reading import file_options, sources
from agecomp.file_options import FILE_OPTIONS, READER_COLUMNS
from agecomp.files.description import describe


def run(given: Given) -> None:
    output = Output(given)
    files = sources(given.arguments["file"], given)
    output.show(describe(files, file_options(given), readers=given[READER_COLUMNS]))


COMMAND = Command(run, arguments={"file": DATA_FILE_HELP}, options=(*FILE_OPTIONS, *OUTPUT_OPTIONS))
