"""Refuse a request that its estimator cannot meet. No option is ever ignored."""

from collections.abc import Callable
from functools import partial

from agecomp import limits
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.second_method import check_second_method
from agecomp.ageing_error import AgeingError
from agecomp.composition.estimator import Estimator
from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.options import (
    AGED_SAMPLING,
    EFFECTIVE_SIZE,
    ESTIMATE_OPTIONS,
    GROWTH,
    KEY,
    LENGTH_BIAS,
    LENGTH_ERROR,
    MISMEASURED,
    NOT_FOR_EVERY_ESTIMATOR,
    PRIOR_CV,
    SELECTIVITY,
)
from agecomp.composition.request import Request
from agecomp.errors import InputError, check_number
from agecomp.options import (
    BIN_WIDTH,
    BOOTSTRAP,
    INTERVALS,
    READER_CORRELATION,
)
from agecomp.replicates import check_bootstrap
from agecomp.shared_error import check_correlation
from agecomp.stabilised.prior import check_year_class_sd


def check_request(estimator: Estimator, request: Request) -> None:
    _check_values(request)
    _check_samples(request)
    _check_what_it_takes(estimator, request)
    _check_ways_of_ageing(request)
    _check_length_errors(request)
    if estimator.check is not None:
        estimator.check(request)
    if request.sampling == "by-length" and not estimator.fits_growth:
        raise InputError("Fish sampled by-length need known-growth.", AGED_SAMPLING.name)
    if request.sampling == "by-age" and not estimator.fits_growth:
        cause = "Fish sampled by-age need known-growth or unknown-growth."
        raise InputError(cause, AGED_SAMPLING.name)
    if request.haul and request.effective_size:
        raise InputError("Give the hauls or an effective size, not both.", EFFECTIVE_SIZE.name)


def _check_values(request: Request) -> None:
    for option in ESTIMATE_OPTIONS:
        if option.kind == "choice":
            option.check_choice(getattr(request, option.name))
    check_number(
        request.prior_cv, "The CV of the prior on growth", PRIOR_CV.name, low=1e-5, high=10
    )
    check_bootstrap(request.replicates)
    if not isinstance(request.ageing_error, AgeingError | ReaderModel | None):
        cause = "Give ageing error as RoundedNormal(cv), another error, or a ReaderModel."
        raise InputError(cause, "error")
    if request.bin_width is not None:
        check_number(request.bin_width, "The bin width", BIN_WIDTH.name, above=True)
    if request.effective_size is not None:
        size = request.effective_size
        check_number(size, "The effective size", EFFECTIVE_SIZE.name, low=1, high=1e12)


def _check_ways_of_ageing(request: Request) -> None:
    if request.reader_correlation is not None:
        check_correlation(request.reader_correlation)
    if request.year_class_sd is not None:
        check_year_class_sd(request.year_class_sd)
    if isinstance(request.ageing_error, ReaderModel) and request.ageing_error.fit_correlation:
        cause = "Only fish of known age show how far readers err alike. Fit that with fit_readers."
        raise InputError(cause, "error")
    check_second_method(request.second_age, request.second_error)


def _check_length_errors(request: Request) -> None:
    longest = limits.LONGEST_FISH
    if request.length_error is not None:
        check_number(request.length_error, "The error in a length", LENGTH_ERROR.name, high=longest)
    if request.length_bias is not None:
        what = "The bias in a length"
        check_number(request.length_bias, what, LENGTH_BIAS.name, low=-longest, high=longest)
    if request.mismeasured != MISMEASURED.default and not request.has_length_errors:
        cause = MISMEASURED.mention() + " needs " + LENGTH_ERROR.mention() + " or "
        raise InputError(cause + LENGTH_BIAS.mention() + ".", MISMEASURED.name)
    if request.has_length_errors and request.selectivity is not None:
        cause = "Errors in length cannot be used with " + SELECTIVITY.mention() + "."
        raise InputError(cause, SELECTIVITY.name)


def _check_samples(request: Request) -> None:
    if request.key is not None and len(request.key.readers) > 1:
        cause = f"A key takes one exact age, and {request.key.sheet.name} has several readers."
        raise InputError(cause, KEY.name)
    if request.sampling == "by-length" and (request.growth is None or request.effective_size):
        raise InputError(
            "Fish chosen by length, with no length sample, cannot tell growth from numbers. They"
            " need "
            + GROWTH.mention()
            + " with known-growth or growth-prior, and take no effective size.",
            AGED_SAMPLING.name,
        )


def _check_what_it_takes(estimator: Estimator, request: Request) -> None:
    def require(is_able: Callable[[Estimator], bool], what: str, setting: str) -> None:
        if not is_able(estimator):
            able = " or ".join(other.name for other in ESTIMATORS.values() if is_able(other))
            cause = f"The method {estimator.name} cannot use " + what + f". Use {able}."
            raise InputError(cause, setting)

    for option in NOT_FOR_EVERY_ESTIMATOR:
        if getattr(request, option.name) != option.default:
            require(partial(Estimator.can_use, option=option), option.mention(), option.name)
    if request.ageing_error is not None:
        require(lambda each: each.corrects_error, "ageing error", "error")
    for option in (BOOTSTRAP, READER_CORRELATION):
        if getattr(request, option.name):
            require(partial(Estimator.can_use, option=option), option.mention(), option.name)
    if request.intervals == "profile":
        require(lambda each: each.has_profile, INTERVALS.mention("profile"), INTERVALS.name)
