"""Ages from a second method, such as a scan or DNA, kept as the last column of readings."""

from dataclasses import replace

import numpy as np

from agecomp import limits
from agecomp.ageing.ways import SecondAges
from agecomp.ageing_error import AgeingError, in_words
from agecomp.ages import NOT_READ, AgeRange, age_positions
from agecomp.citations import Passage
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.notes import info, warning
from agecomp.options import READ_CV, SECOND_AGE, SECOND_CV

EYES_TAKEN_AS_EXACT = warning(
    "no-error-to-correct",
    "No ageing error was given, so ages by eye were taken as exact and not corrected. See "
    + READ_CV.mention()
    + ".",
    READ_CV,
)


def check_second_method(column: str | None, error: AgeingError | None) -> None:
    if column and not isinstance(error, AgeingError):
        cause = "Ages from a second method need its error. Give " + SECOND_CV.mention() + "."
        raise InputError(cause, SECOND_AGE.name)
    if error is not None and not column:
        cause = "Name the column of the second method's ages, with " + SECOND_AGE.mention() + "."
        raise InputError(cause, SECOND_AGE.name)


def with_second_ages(fish: Fish, column: str) -> Fish:
    """They become the last column of readings, even if the column had been taken for a reader's."""
    fish = fish.without_readers([column])
    header = fish.sheet.column(column)
    given = fish.sheet.predicted_ages(header)
    too_old = f"an age cannot be above {limits.OLDEST_AGE}."
    fish.sheet.refuse(given > limits.OLDEST_AGE, header, too_old)
    ages = np.nan_to_num(np.floor(given + 0.5), nan=NOT_READ).astype(fish.readings.dtype)
    if np.isnan(given).all():
        text = f'No fish has an age in "{header}", so the second method adds nothing.'
        fish = fish.noting(warning("no-second-ages", text, SECOND_AGE))
    if (given % 1 > 0).any():
        text = f'The ages in "{header}" were rounded to the nearest year.'
        fish = fish.noting(info("second-ages-rounded", text, SECOND_AGE))
    readings = np.column_stack([fish.readings, ages])
    return replace(fish, readings=readings, readers=(*fish.readers, header))


def by_eye(fish: Fish, second_error: AgeingError | None) -> Fish:
    """Without the second method's ages. The fish have those if it has an error."""
    if second_error is None:
        return fish
    return replace(fish, readings=fish.readings[:, :-1], readers=fish.readers[:-1])


def second_ages(fish: Fish, ages: AgeRange, second_error: AgeingError | None) -> SecondAges | None:
    if second_error is None:
        return None
    return SecondAges(age_positions(fish.readings[:, -1], ages), second_error)


def second_method_passage(error: AgeingError) -> Passage:
    return Passage(
        f"Ages from a second method had their own known and independent error ({in_words(error)})."
    )
