"""The age-length key: ages at each length, raised by the lengths."""

from agecomp.ages import AgeRange
from agecomp.arrays import ratio, shares
from agecomp.bins import MANY_UNAGED, nearest_aged
from agecomp.citations import MORTON_BRAVINGTON, QUINN_DERISO, Passage
from agecomp.composition.binning import aged_counts, length_weights, make_bins
from agecomp.composition.corrected import corrected_key
from agecomp.composition.estimator import Estimator
from agecomp.composition.key_variance import (
    between_bins,
    haul_covariance,
    within_bins,
    within_lone_bins,
)
from agecomp.composition.keys import key_solution, worth_of_key
from agecomp.composition.options import EFFECTIVE_SIZE
from agecomp.composition.request import Request
from agecomp.composition.solution import Solution
from agecomp.composition.unaged_bins import BORROWED, unaged_bins
from agecomp.fish import Fish
from agecomp.notes import info, warning
from agecomp.options import BIN_WIDTH
from agecomp.wording import counted

_INDEPENDENT_FISH = Passage("Its covariance is that of Quinn and Deriso (1999).", (QUINN_DERISO,))


def fit(fish: Fish, ages: AgeRange, request: Request) -> Solution:
    if request.ageing_error is None:
        return forward_key(fish, ages, request)
    return corrected_key(fish, ages, request)


def forward_key(fish: Fish, ages: AgeRange, request: Request) -> Solution:
    """The key for exact ages. It reproduces the snapper of Quinn and Deriso (1999)."""
    bins = make_bins(fish, request.width)
    counts = aged_counts(fish, bins, ages)
    aged = counts.sum(axis=1)
    measured = bins.total(length_weights(fish))
    borrowed_from = nearest_aged(bins.middles, aged > 0)
    key = borrowed_from @ shares(counts)
    length_shares = shares(measured)
    # A bin's aged fish stand for its own share of the catch, and for that of its borrowers.
    carried = length_shares @ borrowed_from

    if request.hauls is None:
        size = request.effective_size or measured.sum()
        covariance = between_bins(key, length_shares) / size
        weights = ratio(carried**2, aged - 1) * (aged >= 2)
        within = within_bins(shares(counts), weights)
        methods_text = [_INDEPENDENT_FISH]
    else:
        covariance = haul_covariance(fish, ages, bins, key, ratio(carried, aged), request.hauls)
        within = 0 * covariance  # The hauls' differences include it.
        methods_text = []

    lone = (aged > 0) & (aged < 2) & (carried > 0)
    covariance += within + within_lone_bins(counts, carried**2 * lone)
    notes = []
    if lone.any():
        text = (
            f"Only one fish was aged in {counted(lone.sum(), 'length bin')}, holding"
            f" {length_shares[lone].sum():.1%} of the fish. The variance within each is borrowed"
            " from its neighbours."
        )
        if length_shares[lone].sum() < MANY_UNAGED:
            notes.append(info("bins-with-one-age", text, BIN_WIDTH))
        else:
            notes.append(warning("bins-with-one-age", text, BIN_WIDTH))
    return key_solution(
        fish,
        ages,
        bins,
        key,
        measured,
        covariance=covariance,
        worth=worth_of_key(carried, aged),
        notes=notes,
        methods_text=methods_text,
        unaged=unaged_bins(bins, measured, counts, key, BORROWED),
    )


ESTIMATOR = Estimator(
    name="alk",
    label="Age-length key",
    about="Ages at each length, raised by the lengths.",
    passage=Passage(
        "Proportions at age were estimated by the age-length key (Morton and Bravington 2003,"
        " eq. 4).",
        (MORTON_BRAVINGTON,),
    ),
    fit=fit,
    takes={EFFECTIVE_SIZE},
    corrects_error=True,
)
