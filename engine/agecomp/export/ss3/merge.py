"""Our rows put into a user's data file. Its bins are never changed: ours are pooled into them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.errors import InputError, check_number
from agecomp.export.observed.gather import require_as_read
from agecomp.export.observed.kinds import AgedAtLength, Ages, Lengths, smoothing_notes
from agecomp.export.options import check_model_covers
from agecomp.export.ss3 import edits
from agecomp.export.ss3.data_file import AgePart, DataFile, Rows
from agecomp.export.ss3.edits import Edit
from agecomp.export.ss3.length_bins import SAME_LENGTH, parse_population_bins
from agecomp.export.ss3.old_rows import (
    OldRow,
    coverage_notes,
    heading_among,
    replaced_by,
    rows_of_fleet,
)
from agecomp.export.ss3.options import ERROR_DEFINITION, FLEET, MERGE_INTO, Request
from agecomp.export.ss3.rows import (
    Heading,
    Row,
    conditional_rows,
    error_definition,
    length_rows,
    marginal_rows,
)
from agecomp.export.ss3.sections import whole_age_section
from agecomp.export.text import Written, doubt, number_line, one_line, remark
from agecomp.notes import Note
from agecomp.options import AGE_GROUPS, AGES
from agecomp.sample_facts import SampleFacts
from agecomp.wording import counted, named

FORECAST_YEARS = 50  # Rows beyond so many stop the run.
NEARLY_EXACT_SD = 0.15  # With this, one age in a thousand is misread.
_DEFINITION = 5  # Its place in a row of ages.


class _Swap(NamedTuple):
    """Our rows of lengths or of ages, beside the fleet's old ones."""

    heading: Heading
    new: list[Row]
    old: list[OldRow]
    replaced: list[OldRow]  # Those of the old that go.
    end: int  # The place in the text where the list of rows ends.
    notes: list[Note]


def merged_name(name: str) -> str:
    path = PurePath(name)
    return f"{path.stem}-merged{path.suffix}"


def merge_lengths(file: DataFile, data: Lengths, request: Request) -> Written:
    _check_model(file, request)
    if file.lengths is None:
        cause = f"{file.name} has no length bins. Write the whole section, and paste it in."
        raise InputError(cause, MERGE_INTO.name)
    new = length_rows(data, file.lengths.bins)
    swap = _plan_swap(file, file.lengths.observed, new, request, data.is_landings)
    return _swapped(file, swap, data.notes, [])


def merge_ages(file: DataFile, data: Ages, tables: list[AgedAtLength], request: Request) -> Written:
    _check_model(file, request)
    bins = _age_bins(file, data)
    new = marginal_rows(data, bins, are_fitted=not tables)
    if tables:
        if file.population_bins is None:
            raise InputError(f"{file.name} has no length bins of any kind.", MERGE_INTO.name)
        pooling = bins.pooling(data.sample.fitted.values)
        new += conditional_rows(tables, pooling, file.population_bins, _bound_in(file))
    if file.ages is None:
        return _with_first_ages(file, data, new, request)

    swap = _plan_swap(file, file.ages.observed, new, request, data.is_landings)
    if request.error_definition is None:
        number, changes, error_notes = _our_definition(file, file.ages, data)
        error_notes += _error_lost(file.ages, data, swap.replaced or swap.old)
    else:
        number = int(request.error_definition)
        changes = []
        error_notes = _their_definition(file.ages, data, number)
    swap = swap._replace(heading=replace(swap.heading, definition=number))
    notes = [*error_notes, *data.notes, *_other_bins(bins, data.sample)]
    return _swapped(file, swap, notes, changes)


def _plan_swap(
    file: DataFile, observed: Rows, new: list[Row], request: Request, is_landings: bool
) -> _Swap:
    old = rows_of_fleet(observed.rows, request.fleet)
    heading = heading_among(old, new, file, request, is_landings)
    replaced = replaced_by(new, heading, old, file)
    notes = [*_year_notes(file, new), *coverage_notes(new, heading, old, replaced, file)]
    return _Swap(heading, new, old, replaced, observed.end.start, notes)


def _swapped(
    file: DataFile, swap: _Swap, more_notes: list[Note], more_edits: list[Edit]
) -> Written:
    notes = [*swap.notes, *more_notes]
    changes = [*more_edits, *_row_edits(file, swap, notes)]
    news = _what_changed(file, swap.heading, swap.new, swap.replaced)
    return Written(edits.edited(file.text, changes), [news, *notes])


def _other_bins(bins: AgeRange, sample: SampleFacts) -> list[Note]:
    """The sample size is that of the ages as they were shown."""
    if np.array_equal(bins.values, sample.shown.values):
        return []
    text = f"The ages are in the file's own bins, {bins.first} to {bins.last}."
    splits_ours = (bins.values > sample.read.first) & (bins.values <= sample.read.last)
    if np.isin(bins.values[splits_ours], sample.shown.values[1:]).all():
        return [remark(text)]
    text += " The sample size is that of our coarser ones. For theirs, leave out "
    return [doubt(text + AGES.mention() + " and " + AGE_GROUPS.mention() + ".")]


def _check_model(file: DataFile, request: Request) -> None:
    fleets = len(file.fleet_names)
    check_number(request.fleet, f"In {file.name}, the fleet", FLEET.name, low=1, high=fleets)
    for name, own in {"max_age": file.max_age, "fleets": fleets, "sexes": file.sexes}.items():
        if getattr(request, name) not in (None, own):
            cause = f"{file.name} has {own} for its {name.replace('_', ' ')}. Leave yours out."
            raise InputError(cause, name)
    if request.population_bins is not None and len(request.population_bins):
        given = parse_population_bins(request.population_bins)
        if file.population_bins is None or not np.array_equal(given, file.population_bins):
            cause = f"{file.name} has other population bins than those given. Leave yours out."
            raise InputError(cause, "population_bins")


def _age_bins(file: DataFile, data: Ages) -> AgeRange:
    if file.ages is None:
        return data.sample.shown
    if (file.ages.bins % 1).any():
        raise InputError(f"The age bins of {file.name} are not whole ages.", MERGE_INTO.name)
    starts = file.ages.bins.astype(int).tolist()
    fitted = data.sample.fitted
    if fitted.plus and fitted.last < starts[-1]:
        cause = f"These fish are pooled from age {fitted.last}, and the bins of {file.name} go on"
        raise InputError(f"{cause} to {starts[-1]}. Its bins are never changed.", MERGE_INTO.name)
    return AgeRange(starts[0], starts[-1], plus=True, groups=tuple(starts))


def _bound_in(file: DataFile) -> Callable[[int], float]:
    """From the place of a population bin to how the file's rows name it."""
    assert file.population_bins is not None
    method = 3 if file.ages is None else file.ages.bound_method
    if method == 1:
        return lambda place: place + 1
    if method == 2:
        return partial(_data_bin_at, file, file.population_bins)
    return file.population_bins.item


def _data_bin_at(file: DataFile, population: Floats, place: int) -> float:
    """Even as an upper bound, a data bin stands for only the population bin at its lower edge."""
    bins = np.zeros(0) if file.lengths is None else file.lengths.bins
    found = np.flatnonzero(np.abs(bins - population[place]) < SAME_LENGTH)
    if not len(found):
        raise InputError(
            f"{file.name} bounds its ages at length by data bins (method 2), and none starts at"
            f" {population[place]:g} cm. Change it to method 3, which takes lengths.",
            MERGE_INTO.name,
        )
    return float(found[0] + 1)


def _with_first_ages(file: DataFile, data: Ages, new: list[Row], request: Request) -> Written:
    """A file with no age bins takes the whole section."""
    if file.has_sizes_at_age:
        cause = f"{file.name} has rows of mean size at age, which new age bins would break."
        raise InputError(cause, MERGE_INTO.name)
    if request.error_definition is not None:
        raise InputError(f"{file.name} has no ageing-error definition.", ERROR_DEFINITION.name)
    bins = data.sample.shown
    check_model_covers(bins, file.max_age, MERGE_INTO.name)
    heading = heading_among([], new, file, request, data.is_landings)
    definition, error_notes = error_definition(data, file.max_age)
    news = _what_changed(file, heading, new, [])
    notes = [*_year_notes(file, new), *data.pairing, *error_notes, *data.notes]
    lines = [heading.line(row) for row in new]
    section = whole_age_section(bins.values, definition, len(file.fleet_names), lines)
    _, start, end = file.age_bin_count
    change = edits.replacing(file.text, start, end, _signed(section, notes))
    return Written(edits.edited(file.text, [change]), [news, *notes])


def _our_definition(
    file: DataFile, ages: AgePart, data: Ages
) -> tuple[int, list[Edit], list[Note]]:
    """Its number. It is added unless the file has it already, as after an earlier merge."""
    definition, notes = error_definition(data, file.max_age)
    notes = [*data.pairing, *notes]
    for number, own in enumerate(ages.definitions, start=1):
        if np.allclose(own.values, definition.ravel(), rtol=1e-6, atol=0):
            return number, [], [*notes, _numbered(number)]
    number = len(ages.definitions) + 1
    lines = _signed([number_line(row) for row in definition], [f"Definition {number}."])
    _, start, end = ages.definition_count
    last = ages.definitions[-1].end if ages.definitions else end
    changes = [Edit(start, end, str(number)), edits.after(file.text, last, lines)]
    return number, changes, [*notes, _numbered(number)]


def _numbered(definition: int) -> Note:
    return remark(f"That is error definition {definition} in the merged file.")


def _their_definition(ages: AgePart, data: Ages, number: int) -> list[Note]:
    what = "The number of the error definition"
    check_number(number, what, ERROR_DEFINITION.name, low=1, high=len(ages.definitions))
    if not _is_exact(ages, number):
        require_as_read(data, ERROR_DEFINITION.name)
    notes = [remark(f"The model applies the file's own error definition {number} to these ages.")]
    if data.error is not None:
        notes.append(doubt("So the ageing error that was given or fitted here is not written."))
    return [*notes, *smoothing_notes(data.is_smoothed)]


def _is_exact(ages: AgePart, number: int) -> bool:
    means, sds = ages.definitions[number - 1].values.reshape(2, -1)
    is_unbiased = (means <= -1) | (np.abs(means - 0.5 - np.arange(len(means))) < 0.05)
    return bool((is_unbiased & (sds >= 0) & (sds <= NEARLY_EXACT_SD)).all())


def _error_lost(ages: AgePart, data: Ages, old: list[OldRow]) -> list[Note]:
    """Ages as read would otherwise go uncorrected, where the fleet's rows had an error."""
    if data.corrected or data.error is not None:
        return []
    numbers = sorted({int(row.span.values[_DEFINITION]) for row in old})
    with_error = [n for n in numbers if 0 < n <= len(ages.definitions) and not _is_exact(ages, n)]
    if not with_error:
        return []
    text = f"This fleet's rows had ageing error ({named('definition', with_error, 4)}), and ours"
    return [doubt(text + " have none. To keep it, give " + ERROR_DEFINITION.mention() + ".")]


def _year_notes(file: DataFile, new: list[Row]) -> list[Note]:
    years = sorted({row.year for row in new})
    if years[0] < file.first_year or years[-1] > file.last_year + FORECAST_YEARS:
        cause = f"{file.name} runs from {file.first_year} to {file.last_year}, and these rows are"
        raise InputError(f"{cause} for {named('year', years, 4)}.", "year")
    if years[-1] > file.last_year:
        return [doubt(f"Rows after {file.last_year} are not fitted until you move the end year.")]
    return []


def _what_changed(file: DataFile, heading: Heading, new: list[Row], replaced: list[OldRow]) -> Note:
    """It is news of this run and no fact about the file, so it is not written there."""
    years = sorted({row.year for row in new})
    return remark(
        f"Fleet {heading.fleet} ({file.fleet_names[heading.fleet - 1]}), {named('year', years, 4)}:"
        f" {counted(len(new), 'row')} in place of {len(replaced)}, with month {heading.month:g} and"
        f" partition {heading.partition}."
    )


def _row_edits(file: DataFile, swap: _Swap, notes: list[Note]) -> list[Edit]:
    """A year's rows go where its first old one was, or else at the end."""
    waiting: dict[int, list[str]] = {}
    for row in swap.new:
        waiting.setdefault(row.year, []).append(swap.heading.line(row))
    waiting = {year: _signed(lines, notes) for year, lines in waiting.items()}
    changes = [
        edits.replacing(file.text, row.span.start, row.span.end, waiting.pop(row.year, []))
        for row in swap.replaced
    ]
    if at_the_end := [line for lines in waiting.values() for line in lines]:
        changes.append(edits.before(file.text, swap.end, at_the_end))
    return changes


def _signed(lines: list[str], notes: list[Note] | list[str]) -> list[str]:
    """The comment is on the first line, so that it goes when a later merge replaces that."""
    first, *others = lines
    return [f"{first} # {one_line(' '.join(['From agecomp.', *notes]))}", *others]
