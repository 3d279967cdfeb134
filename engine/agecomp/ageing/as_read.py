"""Ages as they were read, for an assessment model that applies the ageing error itself."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import ERROR_BY
from agecomp.ageing.problem import has_repeats
from agecomp.ageing.readers import ReaderFit
from agecomp.ageing_error import AgeingError
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.notes import info, unused
from agecomp.options import READER_CORRELATION, SECOND_AGE, YEAR_CLASS_SD

_OF_A_CORRECTION = (
    "ageing_error",
    "second_error",
    *(option.name for option in (SECOND_AGE, ERROR_BY, READER_CORRELATION, YEAR_CLASS_SD)),
)


def as_first_read(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of an analysis of `fish`, changed so that it corrects nothing."""
    fish = _read_by_eye(arguments)
    if has_repeats(fish):
        fish = fish.noting(info("first-reading", "Each fish has its first reading."))
    if len(fish.readers) > 1:  # Or an error would be fitted to the later readings, and taken out.
        fish = replace(fish, readings=fish.first_reading[:, None], readers=fish.readers[:1])
    if column := arguments.get(SECOND_AGE.name):
        text = f'The ages in "{column}" are not used: the ages as read are those by eye.'
        fish = fish.noting(info("second-ages-unused", text, SECOND_AGE))
    if arguments.get(ERROR_BY.name):
        fish = fish.noting(unused(ERROR_BY, "an assessment file is given one error for all"))
    kept = {name: value for name, value in arguments.items() if name not in _OF_A_CORRECTION}
    return kept | {"fish": fish}


def error_of_first_readings(
    arguments: Mapping[str, Any], error: AgeingError | ReaderModel | None
) -> AgeingError | None:
    """The known one, or else one fitted to any repeated readings of that analysis's `fish`."""
    fish = _read_by_eye(arguments)
    if isinstance(error, AgeingError) or (error is None and not has_repeats(fish)):
        return error
    fit = fit_one_reading(fish, error or ReaderModel(), arguments.get(READER_CORRELATION.name))
    if not fit.converged:
        cause = "The fit of the ageing error did not converge, so it cannot be used."
        raise InputError(cause + " Try a simpler model, or give a known error.", "output")
    return fit.error


def fit_one_reading(fish: Fish, model: ReaderModel, correlation: float | None) -> ReaderFit:
    """Its `error` is that of one reading, by a reader chosen at random."""
    from agecomp.ageing.api import fit_readers

    return fit_readers(
        fish.take(fish.aged),
        model,
        method="likelihood",
        intervals="wilson",
        reader_correlation=correlation,
    )


def _read_by_eye(arguments: Mapping[str, Any]) -> Fish:
    fish: Fish = arguments["fish"]
    column = arguments.get(SECOND_AGE.name)
    return fish.without_readers([column]) if column else fish
