"""Which readers share their parameters, and which have their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from agecomp.ageing.catalogue import FAMILIES, NO_BIAS
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.errors import InputError

EVERYONE = -1  # The owner of parameters that all readers share.


class OwnedForm(NamedTuple):
    """A form of SD or bias, and the reader whose parameters it uses."""

    form: str
    owner: int


UNBIASED = OwnedForm(NO_BIAS, EVERYONE)


@dataclass(frozen=True)
class Sharing:
    """How the readers of one study share the parameters of one model.

    Attributes
    ----------
    spreads, biases
        One for each reader. In a model without forms, only the spread's owner matters.
    linked
        Sets of readers whose biases can be compared, as they read some of the same fish.
    anchored
        Some true ages are known, so biases are absolute and not only relative to other readers.
    alike
        Sets of readers who share every parameter.
    """

    spreads: list[OwnedForm]
    biases: list[OwnedForm]
    linked: list[list[int]]
    anchored: bool
    alike: list[list[int]]


def share_parameters(model: ReaderModel, patterns: ReadingPatterns) -> Sharing:
    """Settle whose parameters each reader uses, and refuse a bias that cannot be estimated."""
    reader_count = len(patterns.readers)
    linked = patterns.linked_readers
    anchored = bool(patterns.age_is_known.any())
    spreads = _spreads(model, reader_count)
    references = [] if anchored else [readers[0] for readers in linked]
    biases = _biases(model, reader_count, references)
    for readers in linked:
        if not anchored and all(biases[reader] != UNBIASED for reader in readers):
            raise InputError(
                "A bias that all readers share cannot be estimated without fish of known "
                f'age. Give {patterns.readers[readers[0]]} the bias "none".',
                "model",
            )
    alike: dict[object, list[int]] = {}
    for reader in range(reader_count):
        offset_owner = reader if FAMILIES[model.name].has_offsets else EVERYONE
        alike.setdefault((spreads[reader], biases[reader], offset_owner), []).append(reader)
    return Sharing(spreads, biases, linked, anchored, list(alike.values()))


def _spreads(model: ReaderModel, reader_count: int) -> list[OwnedForm]:
    if not isinstance(model.sd, str):
        return _one_for_each(model.sd, reader_count, "SD")
    if model.by_reader:
        return [OwnedForm(model.sd, reader) for reader in range(reader_count)]
    return [OwnedForm(model.sd, EVERYONE)] * reader_count


def _biases(model: ReaderModel, reader_count: int, references: list[int]) -> list[OwnedForm]:
    """Under a single form, the `references` are unbiased and the others are measured from them."""
    if not isinstance(model.bias, str):
        return _one_for_each(model.bias, reader_count, "bias")
    biases = []
    for reader in range(reader_count):
        if model.bias == NO_BIAS or reader in references:
            biases.append(UNBIASED)
        else:
            biases.append(OwnedForm(model.bias, reader))
    return biases


def _one_for_each(forms: Sequence[str], reader_count: int, what: str) -> list[OwnedForm]:
    if len(forms) != reader_count:
        cause = f"There are {reader_count} readers, so give 1 or {reader_count} forms of {what}."
        raise InputError(cause, "model")
    owned: list[OwnedForm] = []
    for reader, form in enumerate(forms):
        if form.startswith("="):  # As in "=1", which counts the readers from 1.
            owned.append(owned[int(form[1:]) - 1])
        elif form == NO_BIAS:
            owned.append(UNBIASED)
        else:
            owned.append(OwnedForm(form, reader))
    return owned
