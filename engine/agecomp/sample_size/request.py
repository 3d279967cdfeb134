"""What was asked of `effective_size`, checked before any file is read."""

from collections.abc import Sequence
from dataclasses import dataclass

from agecomp.errors import InputError, check_choice
from agecomp.notes import Note, info, unused
from agecomp.options import BIN_WIDTH, SEED, refuse_both
from agecomp.replicates import check_bootstrap
from agecomp.sample_size.hauls import HaulColumns
from agecomp.sample_size.methods import PENNINGTON, SIZE_METHODS, SizeMethod
from agecomp.sample_size.options import (
    CLASSES,
    HAUL_BOOTSTRAP,
    PREDICTIONS,
    STRATUM,
    USUAL_BOOTSTRAP,
    VESSEL,
)
from agecomp.sample_size.resampling import HaulBootstrap
from agecomp.sample_size.result import SIZE_COLUMNS
from agecomp.wording import listing


@dataclass(frozen=True, kw_only=True)
class SizeRequest:
    """The arguments of `effective_size` other than its tables, with each method as its record."""

    columns: HaulColumns
    by: str | None
    classes: str
    bin_width: float | None
    catch: str | None
    methods: tuple[SizeMethod, ...]
    bootstrap: HaulBootstrap
    notes: tuple[Note, ...]


def check_classes(classes: str) -> None:
    check_choice(classes, CLASSES.choices, "The kind of class", "classes")


def check_group_column(by: str | None) -> None:
    if by in SIZE_COLUMNS:
        raise InputError(f'Rename the column "{by}": the result has one of that name.', "by")


def named_methods(names: Sequence[str] | None) -> tuple[SizeMethod, ...]:
    """The records of these methods, or of them all."""
    if names is None:
        return tuple(SIZE_METHODS.values())
    if len(names) == 0:
        names = [""]  # It is refused below, with the list of methods.
    for name in names:
        check_choice(name, SIZE_METHODS, "The method", "methods")
    return tuple(SIZE_METHODS[name] for name in dict.fromkeys(names))


def bootstrap_replicates(bootstrap: int | None, replicates: int | None) -> int:
    """The number of replicates, from either spelling."""
    refuse_both("bootstrap", bootstrap, "replicates", replicates)
    if replicates is not None:
        return replicates
    if bootstrap is None:
        return USUAL_BOOTSTRAP
    check_bootstrap(bootstrap)
    return int(bootstrap)


def possible_methods(methods: Sequence[SizeMethod], replicates: int) -> tuple[SizeMethod, ...]:
    """Without a bootstrap, leave out the methods that are nothing else."""
    if replicates != 0:
        return tuple(methods)
    possible = tuple(method for method in methods if not method.needs_bootstrap)
    if not possible:
        cause = f"The method {listing(method.name for method in methods)} needs replicates. Set "
        advice = HAUL_BOOTSTRAP.mention() + " to 2 or more, or ask for another method."
        raise InputError(cause + advice, "bootstrap")
    return possible


def notes_on_bootstrap(
    methods: Sequence[SizeMethod], bootstrap: int | None, replicates: int
) -> tuple[Note, ...]:
    """Where the bootstrap does not suit the methods. `bootstrap` is the argument as given."""
    if replicates == 0:
        return _losses_without_bootstrap(methods)
    if bootstrap and not any(method.uses_bootstrap for method in methods):
        text = "None of these methods redraws hauls, so " + HAUL_BOOTSTRAP.mention()
        return (info("bootstrap-unused", text + " has no effect.", HAUL_BOOTSTRAP),)
    return ()


def notes_on_unused(request: SizeRequest, has_predictions: bool) -> list[Note]:
    """The options that some of the methods have no use for."""
    methods = request.methods
    within_years = [method.name for method in methods if method.from_hauls]
    between_years = [method.name for method in methods if not method.from_hauls]
    notes = []
    for option, column in ((STRATUM, request.columns.stratum), (VESSEL, request.columns.vessel)):
        if column and between_years:
            text = option.mention() + f" has no effect on {listing(between_years)}, where whole"
            notes.append(info("option-unused", text + " years are compared.", option))
    if has_predictions and within_years:
        text = PREDICTIONS.mention() + f" has no effect on {listing(within_years)}, except through"
        notes.append(info("option-unused", text + " process error.", PREDICTIONS))
    if request.bin_width is not None and methods == (PENNINGTON,):
        notes.append(unused(BIN_WIDTH, "pennington uses the lengths as they are"))
    redraws = request.bootstrap.replicates and any(method.uses_bootstrap for method in methods)
    if request.bootstrap.seed != SEED.default and not redraws:
        notes.append(unused(SEED, "no hauls are redrawn"))
    return notes


def _losses_without_bootstrap(methods: Sequence[SizeMethod]) -> tuple[Note, ...]:
    because = ", since " + HAUL_BOOTSTRAP.mention() + " is 0."
    notes = []
    for method in methods:
        if method.needs_bootstrap:
            text = f"The method {method.name} was left out" + because
            notes.append(info("method-left-out", text, HAUL_BOOTSTRAP))
        elif method.uses_bootstrap:
            text = f"The method {method.name} has no limits" + because
            notes.append(info("no-bootstrap-limits", text, HAUL_BOOTSTRAP))
    return tuple(notes)
