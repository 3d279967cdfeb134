"""The Methods of a report, from what was really asked and done."""

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.reading_model import fitted_error_in_words
from agecomp.ageing.second_method import second_method_passage
from agecomp.ageing_error import in_words
from agecomp.citations import RICHARDS, Passage
from agecomp.composition.estimator import Estimator
from agecomp.composition.options import AGED_SAMPLING, MEANS, PRIOR_CV, SDS
from agecomp.composition.request import Request
from agecomp.composition.solution import Solution
from agecomp.shared_error import correlation_in_words
from agecomp.stabilised.wording import INTERVALS_TEXT


def methods_text(estimator: Estimator, request: Request, solution: Solution) -> tuple[Passage, ...]:
    sentences = [
        *_classes(estimator, request),
        *_growth(estimator, request),
        *_sampling(request, solution),
    ]
    return (
        estimator.passage,
        *_ageing_error(estimator, request),
        *_ways_of_ageing(request),
        *(Passage(sentence) for sentence in sentences),
        *_intervals(estimator, request, solution),
        *solution.methods_text,
    )


def _ageing_error(estimator: Estimator, request: Request) -> list[Passage]:
    error = request.ageing_error
    if error is None:
        return [Passage("Any ages that were read by eye were taken as exact.")]
    if isinstance(error, ReaderModel):
        how = fitted_error_in_words(error, request.error_by)
    else:
        how = f"Ageing error ({in_words(error)}) was taken as known"
    if estimator.is_smoothed:
        return [Passage(f"{how}.")]
    text = f"{how}, and readings enter the likelihood as in Richards et al. (1992)."
    return [Passage(text, (RICHARDS,))]


def _ways_of_ageing(request: Request) -> list[Passage]:
    passages = []
    if request.reader_correlation:
        passages.append(Passage(correlation_in_words(request.reader_correlation)))
    if request.second_error is not None:
        passages.append(second_method_passage(request.second_error))
    return passages


def _classes(estimator: Estimator, request: Request) -> list[str]:
    sentences = []
    if estimator.uses_lengths and not estimator.fits_growth:
        if request.width is None:
            sentences.append("The length bins were the file's own classes.")
        else:
            sentences.append(f"The length bins were {request.width:g} wide.")
    if request.by:
        sentences.append(f"There is an estimate for each {request.by}.")
    if request.ages:
        sentences.append(f"The ages were reported as {request.ages}, pooled after the fit.")
    return sentences


def _growth(estimator: Estimator, request: Request) -> list[str]:
    sentences = []
    for option in (MEANS, SDS):
        if option in estimator.takes:
            choice = option.choices[getattr(request, option.name)]
            sentences.append(f"{option.label}: {choice}.")
    if PRIOR_CV in estimator.takes:
        sentences.append(f"Each prior's SD is {100 * request.prior_cv:.3g}% of the mean length.")
    if estimator.fits_growth and request.recorded == "below":
        sentences.append("Lengths were recorded to the unit below.")
    if request.season:
        sentences.append("Fish grew linearly within the season.")
    if request.has_length_errors:
        whose = "Lengths" if request.mismeasured == "all" else "The unaged fish's lengths"
        error = f"an SD of {request.length_error or 0:g} and a bias of {request.length_bias or 0:g}"
        sentences.append(f"{whose} had a known error, with {error}.")
    if request.ring_months:
        sentences.append(
            f"In months {request.ring_months}, the chances of reading a ring too few and a ring too"
            " many were fitted for each month."
        )
    if request.selectivity is not None:
        sentences.append("Selectivity at length was taken as known.")
    return sentences


def _sampling(request: Request, solution: Solution) -> list[str]:
    sentences = []
    if request.sampling != AGED_SAMPLING.default:
        how = AGED_SAMPLING.choices[request.sampling].lower()
        sentences.append(f"The aged fish were {how}.")
    if request.effective_size:
        size = request.effective_size
        sentences.append(f"The lengths were taken as worth {size:,.0f} independent fish.")
    if request.hauls is not None and solution.draws is None:
        sentences.append("The covariance comes from the differences between hauls.")
    return sentences


def _intervals(estimator: Estimator, request: Request, solution: Solution) -> list[Passage]:
    if solution.covariance is None:
        return [Passage("No bootstrap was run, so there are no standard errors or intervals.")]
    if estimator.is_smoothed and request.intervals == "auto":
        return [INTERVALS_TEXT]
    passages = []
    if solution.draws is not None:
        redrawn = "fish" if request.hauls is None else "hauls"
        text = (
            f"The covariance comes from a bootstrap of the {redrawn}, with"
            f" {request.replicates:,} replicates (seed {request.seed})."
        )
        passages.append(Passage(text))
    if request.intervals == "profile":
        return [*passages, Passage("The 95% intervals come from the profile likelihood.")]
    text = "The 95% intervals start from Wilson's, at each age's equivalent sample size."
    if request.intervals == "auto" and solution.draws is not None:
        text += " They allow for the bootstrap's bias, and for its percentiles near 0."
    return [*passages, Passage(text)]
