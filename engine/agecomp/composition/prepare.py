"""Make the fish ready for an estimator, and settle what the request left open."""

from dataclasses import replace

import numpy as np

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.problem import check_repeats
from agecomp.ageing.reading_model import check_error_by, fitted_error_note, independence_notes
from agecomp.ageing.second_method import with_second_ages
from agecomp.ages import NOT_READ, AgeRange, AgesUsed, fitted_and_shown, in_groups
from agecomp.bins import width_note
from agecomp.composition.binning import choose_width, has_own_classes
from agecomp.composition.estimator import Estimator
from agecomp.composition.estimators import METHOD
from agecomp.composition.options import AGED_SAMPLING, GROWTH
from agecomp.composition.request import Request
from agecomp.errors import InputError
from agecomp.file_options import AGE, LENGTH, READER_COLUMNS
from agecomp.fish import Fish
from agecomp.notes import Note, info, warning
from agecomp.options import BIN_WIDTH, HAUL
from agecomp.wording import listing


def prepare(fish: Fish, estimator: Estimator, request: Request) -> tuple[Fish, Request]:
    """Whatever is done to the fish is noted on them."""
    if fish.own_hauls and not request.haul and not request.effective_size:
        request = replace(request, haul=fish.own_hauls, hauls_are_assumed=True)
        text = "The intervals allow for the file's own hauls."
        fish = fish.noting(info("own-hauls-used", text, HAUL))
    if request.key is not None:
        request = _settle_key(request.key.as_key_for(fish), request)
    if request.haul:
        fish, _ = fish.hauls(request.haul)
    group_count = 1
    if request.by:
        _, group_names = fish.codes(request.by)
        group_count = len(group_names)
    fish = _usable_fish(fish, estimator)
    if request.second_age:
        fish = fish.without_readers([request.second_age])
    fish, request = _settle_error(fish, estimator, request)
    fish = fish.noting(*independence_notes(fish, request.reader_correlation))
    if request.second_age:
        fish = with_second_ages(fish, request.second_age)
    fish = _settle_length_sample(fish, estimator, request)
    return _settle_width(fish, request, group_count)


def _settle_key(key: Fish, request: Request) -> Request:
    if not request.haul:
        return replace(request, key=key)
    try:
        key, hauls = key.hauls(request.haul)
    except InputError:
        text = "It has no hauls, so its fish are taken as independent."
        return replace(request, key=key.noting(warning("key-without-hauls", text, HAUL)))
    return replace(request, key=key, key_hauls=hauls)


def _usable_fish(fish: Fish, estimator: Estimator) -> Fish:
    if estimator.uses_lengths and "length" not in fish.columns and fish.aged.any():
        cause = (
            f"{fish.sheet.name} has no column for the length. Name it with "
            + LENGTH.mention()
            + ". If the aged fish are a random sample, "
            + METHOD.mention("direct")
            + " needs none."
        )
        raise InputError(cause, "file")
    if estimator.uses_lengths:
        fish = fish.with_lengths()
    else:
        fish = fish.without(~fish.aged & np.isnan(fish.length), "with no age or length")
    if estimator.uses_ages:
        return fish
    if fish.aged.any():
        text = f"The {estimator.label.lower()} uses only the lengths of these fish, not their ages."
        fish = fish.noting(info("ages-not-used", text))
    return replace(fish, readings=fish.readings[:, :0], readers=(), plus_age=None)


def _settle_error(fish: Fish, estimator: Estimator, request: Request) -> tuple[Fish, Request]:
    """Repeated readings are never ignored: with no error given, one is fitted to them."""
    if len(fish.readers) > 1 and request.ageing_error is None:
        if not estimator.corrects_error:
            cause = f"The method {estimator.name} takes one exact age. Name its column with "
            cause += AGE.mention() + f", or one of {listing(fish.readers, 4)} with "
            raise InputError(cause + READER_COLUMNS.mention() + ".", "method")
        request = replace(request, ageing_error=ReaderModel())
    if isinstance(request.ageing_error, ReaderModel):
        check_repeats(fish, request.error_by)
        fish = fish.noting(fitted_error_note(request.ageing_error))
    check_error_by(request.error_by, request.ageing_error)
    return fish, request


def _settle_length_sample(fish: Fish, estimator: Estimator, request: Request) -> Fish:
    """Only a subsample's aged fish count among the fish measured."""
    if request.sampling == "by-length":
        fish = _measuring(fish, np.zeros(len(fish.count), bool))
        fish = fish.without(~fish.aged, "with no age, since there is said to be no length sample")
    else:
        if request.sampling != "subsample":
            fish = _measuring(fish, ~fish.aged)
        if estimator.uses_lengths and not fish.measured.any():
            raise InputError(
                f"{fish.sheet.name} has no length sample beside the aged fish. If they were chosen"
                " by length, use " + AGED_SAMPLING.mention("by-length") + " with known-growth.",
                AGED_SAMPLING.name,
            )
    return fish


def _measuring(fish: Fish, in_length_sample: np.ndarray) -> Fish:
    raised = None if fish.raised is None else fish.raised * in_length_sample
    return replace(fish, measured=fish.measured * in_length_sample, raised=raised)


def _settle_width(fish: Fish, request: Request, group_count: int) -> tuple[Fish, Request]:
    if request.bin_width is not None or np.isnan(fish.length).any():
        return fish, replace(request, width=request.bin_width)
    if has_own_classes(fish) and (request.key is None or has_own_classes(request.key)):
        note = info("classes-are-bins", "The file's own length classes are the bins.", BIN_WIDTH)
        return fish.noting(note), request
    if request.key is None:
        width = choose_width(fish, group_count)
    else:
        width = choose_width(request.key)
    return fish.noting(width_note(width)), replace(request, width=width)


def settle_ages(fish: Fish, request: Request) -> AgesUsed:
    """The ages are a growth table's, or else those that were read, or else those asked for."""
    return in_groups(_single_ages(fish, request), request.age_groups)


def _single_ages(fish: Fish, request: Request) -> AgesUsed:
    if request.growth is not None:
        return _ages_of_table(fish, request.growth.ages, request)
    samples = [fish] if request.key is None else [fish, request.key]
    ranges = [sample.age_range for sample in samples if sample.aged.any()]
    if not ranges:
        if request.ages is None or request.key is not None:
            samples[-1].require_ages()
        ranges = [AgeRange.parse(str(request.ages))]
    return fitted_and_shown(AgeRange.covering(ranges), request.ages)


def _ages_of_table(fish: Fish, table: AgeRange, request: Request) -> AgesUsed:
    if request.ageing_error is None:
        _refuse_ages_beyond(fish, table)
        notes = []
    else:
        notes = _misreadings_beyond(fish, table)
    wanted = request.ages
    if wanted is None and fish.plus_age is not None and table.first < fish.plus_age <= table.last:
        wanted = f"{table.first}:{fish.plus_age}+"
    used = fitted_and_shown(table, wanted)
    return AgesUsed(table, used.shown, notes + used.notes)


def _refuse_ages_beyond(fish: Fish, table: AgeRange) -> None:
    read = fish.readings.max(axis=1, initial=NOT_READ)
    too_young = (read != NOT_READ) & (read < table.first)
    too_old = (read > table.last) & (not table.plus)
    cause = (
        f"the growth table covers only ages {table.first} to {table.last}. Add this age to it, or"
        f" write its last age as {table.last}+."
    )
    fish.sheet.refuse(too_young | too_old, fish.columns.get("age"), cause)


def _misreadings_beyond(fish: Fish, table: AgeRange) -> list[Note]:
    """A few readings past the ends are misreadings. Many mean that the table lacks real ages."""
    read = fish.first_reading
    too_young = fish.aged & (read < table.first)
    too_old = (read > table.last) & (not table.plus)
    notes = []
    for end, beyond in ((table.first, too_young), (table.last, too_old)):
        if fish.count[beyond].sum() > max(fish.count[read == end].sum() / 2, 3):
            cause = (
                f"many fish were read beyond the growth table's ages, {table.first} to"
                f" {table.last}. Add their ages to it."
            )
            fish.sheet.refuse(beyond, None, cause)
        if beyond.any():
            text = f"Readings beyond age {end} were taken as misreadings, and counted with it."
            notes.append(warning("readings-beyond-growth", text, GROWTH))
    return notes
