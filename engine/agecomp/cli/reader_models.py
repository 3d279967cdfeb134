"""The models of ageing error to fit, from their flags."""

from agecomp.ageing.catalogue import CONSTANT_CV, NO_BIAS, ROUNDED_NORMAL
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import (
    BIAS,
    BY_READER,
    EXACT_TO,
    FIX,
    KNOTS,
    MODEL,
    READER_MODEL_OPTIONS,
    SD,
)
from agecomp.ageing_error import AgeingError
from agecomp.cli.given import Given, named_numbers, numbers
from agecomp.errors import InputError


def given_models(given: Given) -> list[ReaderModel]:
    """One for each name after `--model`, or none if no flag describes a model."""
    if not any(given.has(option) for option in READER_MODEL_OPTIONS):
        return []
    fixed = named_numbers(given[FIX], f"The values of {FIX.flag}")
    knots = numbers(given[KNOTS], "The knots")
    return [
        ReaderModel(
            name,
            fixed=fixed,
            exact_to=given[EXACT_TO],
            by_reader=given[BY_READER],
            sd=_forms(given[SD], CONSTANT_CV),
            bias=_forms(given[BIAS], NO_BIAS),
            knots=knots,
        )
        for name in given[MODEL] or [ROUNDED_NORMAL.name]
    ]


def known_or_fitted(given: Given, known: AgeingError | None) -> AgeingError | ReaderModel | None:
    """The one error that a composition is corrected for, if any is named."""
    errors = [error for error in (known, *given_models(given)) if error is not None]
    if len(errors) > 1:
        raise InputError("Give one ageing error: a known one, or one model to fit.")
    return errors[0] if errors else None


def _forms(typed: list[str], usual: str) -> str | list[str]:
    """A single form is for all readers, and several are one for each."""
    if not typed:
        return usual
    if len(typed) == 1:
        return typed[0]
    return typed
