"""Users' files, read as the flags say."""

import sys
from collections.abc import Sequence
from typing import Any

from agecomp.cli.given import Given
from agecomp.columns import Columns
from agecomp.file_options import (
    AGE,
    ALSO,
    COLUMN,
    COUNT,
    LENGTH,
    READER_COLUMNS,
    TABLE_OPTIONS,
    WHERE,
)
from agecomp.files import fish_file
from agecomp.files.layout import Wanted
from agecomp.files.options import FileOptions
from agecomp.fish import Fish
from agecomp.options import BY


def open_fish(
    path: str,
    given: Given,
    second_age: str | None = None,
    unused: str = "",
    beside: Columns | None = None,
) -> Fish:
    options = fish_file.with_second_age(file_options(given), second_age)
    wanted = Wanted(given[READER_COLUMNS], by=given.flags.get(BY.name), unused=unused)
    return fish_file.open_fish(sources(path, given), options, wanted, beside)


def open_readings(path: str, given: Given, others: Sequence[str] = ()) -> Fish:
    options = fish_file.with_other_columns(file_options(given), others)
    wanted = Wanted(given[READER_COLUMNS], only_readings=True, by=given.flags.get(BY.name))
    return fish_file.open_fish(sources(path, given), options, wanted)


def open_key(path: str | None, given: Given) -> Fish | None:
    if not path:
        return None
    return fish_file.open_key(_source(path), file_options(given), given[READER_COLUMNS])


def sources(path: str, given: Given) -> list[Any]:
    return [_source(path), *given[ALSO]]


def _source(path: str) -> Any:
    return sys.stdin.buffer if path == "-" else path


def file_options(given: Given) -> FileOptions:
    columns = {role.name: given[role] for role in (LENGTH, AGE, COUNT) if given.has(role)}
    return FileOptions(
        columns=columns | given[COLUMN], where=given.grouped(WHERE), **given.keywords(TABLE_OPTIONS)
    )
