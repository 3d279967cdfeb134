"""The iterated key: these fish's lengths alone, with length at age from elsewhere."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from agecomp.ages import WORTH_NOTICE, AgeRange
from agecomp.arrays import Floats, ratio, shares
from agecomp.bins import nearest_aged
from agecomp.citations import KIMURA_CHIKUNI, Passage
from agecomp.composition.binning import Bins, aged_counts, length_weights, shared_bins
from agecomp.composition.estimator import Estimator
from agecomp.composition.growth import KNOWN_GROWTH
from agecomp.composition.keys import SAME_GROWTH, age_given_length, key_solution, length_given_age
from agecomp.composition.options import EFFECTIVE_SIZE, GROWTH, KEY, LENGTH_MODEL_OPTIONS
from agecomp.composition.parametric import parametric
from agecomp.composition.request import Request
from agecomp.composition.resampling import Resampler, covariance_of_draws, key_resampler
from agecomp.composition.solution import Solution
from agecomp.composition.unaged_bins import BORROWED, unaged_bins
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.notes import Note, info, serious, warning
from agecomp.options import AGES, INTERVALS
from agecomp.replicates import replicate


def fit(fish: Fish, ages: AgeRange, request: Request) -> Solution:
    if request.key is not None:
        return _from_key(fish, request.key, ages, request)
    # Iterating to the end with Normal lengths is the known-growth fit of lengths alone.
    solution = parametric(KNOWN_GROWTH, fish, ages, request)
    text = "The given growth is taken as exact; growth-prior allows for doubt about it."
    source = Passage("Length at age was taken as Normal, and known from a growth table.")
    return replace(
        solution,
        notes=[*solution.notes, SAME_GROWTH, warning("growth-taken-as-exact", text)],
        methods_text=[source, *solution.methods_text],
    )


@dataclass(frozen=True)
class _Tables:
    """Sorts the two samples, or any redrawing of them, into their shared bins."""

    bins: Bins
    key_bins: Bins
    ages: AgeRange

    def of(self, fish: Fish, key: Fish) -> tuple[Floats, Floats]:
        """P(bin | age), and the fish in each bin. Bins without ages join the nearest with some."""
        counts = aged_counts(key, self.key_bins, self.ages)
        joins = nearest_aged(self.bins.middles, counts.sum(axis=1) > 0)
        key_lengths = self.key_bins.total(length_weights(key)) @ joins
        inverse = length_given_age(shares(counts), np.maximum(key_lengths, 1e-3))
        return inverse, self.bins.total(length_weights(fish)) @ joins


def _from_key(fish: Fish, other: Fish, ages: AgeRange, request: Request) -> Solution:
    """The limit of the iterations, found directly. It equals ALKr's, once that has converged."""
    bins, key_bins = shared_bins([fish, other], request.width)
    tables = _Tables(bins, key_bins, ages)
    inverse, lengths = tables.of(fish, other)
    proportions = mixture_proportions(inverse, lengths)
    draws = _bootstrap(tables, fish, request) if request.replicates else None

    measured = bins.total(length_weights(fish))
    key_counts = aged_counts(other, key_bins, ages)
    joins = nearest_aged(bins.middles, key_counts.sum(axis=1) > 0)
    key = joins @ age_given_length(inverse, proportions)
    solution = key_solution(
        replace(fish, readers=()),
        ages,
        bins,
        key,
        measured,
        covariance=covariance_of_draws(draws),
        worth=other.number_aged,
        notes=[*_doubts(inverse, lengths, proportions), SAME_GROWTH],
        methods_text=[Passage("Length at age came from another sample's aged fish.")],
        unaged=unaged_bins(bins, measured, key_counts, key, BORROWED),
    )
    fitted_shares = inverse @ proportions
    log_likelihood = float(lengths @ np.log(np.maximum(fitted_shares, 1e-300)))
    # One more iteration would multiply each proportion by its factor here.
    factors = ratio(shares(lengths), fitted_shares) @ inverse
    return replace(
        solution,
        proportions=proportions,
        expected=inverse * proportions * lengths.sum(),
        observed=lengths,
        draws=draws,
        log_likelihood=log_likelihood,
        aic=2 * (len(ages) - 1 - log_likelihood),
        converged=bool(factors.max() < 1 + 1e-5),
    )


def _bootstrap(tables: _Tables, fish: Fish, request: Request) -> Floats:
    """Both samples are redrawn, so the variance includes the key's own."""
    task = partial(_redrawn, tables, Resampler(fish, request), key_resampler(request))
    samples = replicate(task, request.replicates, request.seed, request.workers)
    inverses, lengths = zip(*samples, strict=True)
    return mixture_proportions(np.array(inverses), np.array(lengths))


def _redrawn(
    tables: _Tables, redraw_fish: Resampler, redraw_key: Resampler, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    return tables.of(redraw_fish(rng), redraw_key(rng))


def _doubts(inverse: Floats, lengths: Floats, proportions: Floats) -> list[Note]:
    notes = []
    in_use = inverse[lengths > 0][:, proportions > 0]
    if np.linalg.matrix_rank(in_use) < in_use.shape[1]:
        advice = "Pool them with " + AGES.mention() + ", or use finer bins."
        finding = "Lengths cannot tell some ages apart. "
        notes.append(serious("ages-not-identified", finding + advice, AGES))
    if not inverse.any(axis=0).all():
        text = "An age with no fish in the key cannot be found in these lengths."
        # The key's oldest ages are often empty by chance, and hold few fish in any year.
        first_missing = inverse.any(axis=0).argmin()
        if proportions[first_missing:].sum() < WORTH_NOTICE:
            notes.append(info("age-missing-from-key", text, KEY))
        else:
            notes.append(warning("age-missing-from-key", text, KEY))
    return notes


def _check(request: Request) -> None:
    if (request.growth is None) == (request.key is None):
        cause = "iterated needs either other aged fish (" + KEY.mention()
        raise InputError(cause + ") or growth (" + GROWTH.mention() + ").", KEY.name)
    if request.key is None:
        return
    for option in LENGTH_MODEL_OPTIONS:
        if getattr(request, option.name) != option.default:
            cause = option.mention() + " needs " + GROWTH.mention() + ", not " + KEY.mention()
            raise InputError(cause + ".", KEY.name)
    if request.intervals == "profile":
        why = "A profile would take the other sample's key as exact. "
        raise InputError(why + "Use " + INTERVALS.mention("auto") + ".", INTERVALS.name)


ESTIMATOR = Estimator(
    name="iterated",
    label="Iterated key",
    about="Lengths alone, with another year's ages or growth.",
    passage=Passage(
        "Proportions at age were estimated from the lengths alone, by the iterated key of Kimura"
        " and Chikuni (1987).",
        (KIMURA_CHIKUNI,),
    ),
    fit=fit,
    takes={GROWTH, KEY, EFFECTIVE_SIZE, *LENGTH_MODEL_OPTIONS},
    check=_check,
    has_profile=True,
    uses_ages=False,
    needs_aged_fish="never",
)
