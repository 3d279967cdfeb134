"""The covariance of a survey's numbers and proportions, and their 95% limits."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from agecomp.arrays import Flags, Floats, Ints, ratio, shares, standard_errors
from agecomp.composition.doubts import Uncertain
from agecomp.intervals import proportion_limits
from agecomp.landings.between_trips import TripEffects, raised_covariance, share_of_cell
from agecomp.landings.raised_numbers import RaisedNumbers
from agecomp.progress import report
from agecomp.survey.draws import BATCH_CELLS
from agecomp.survey.expansion import Expansion
from agecomp.survey.raising import HaulRaising
from agecomp.survey.reporting import Reporting
from agecomp.survey.sample import Sample

# A class is rare if it has under so many sampled fish, and is worth under so many random ones.
FEW_SAMPLED = 30
FEW_EFFECTIVE = 5


class Estimate(NamedTuple):
    """Of the reported classes."""

    numbers: RaisedNumbers
    shares: Uncertain
    wide_se: Floats  # Of the numbers, by the jackknife. It sets their limits.
    total_se: float  # Of all the fish, whatever their classes.
    changes: Floats  # In the proportions, when each haul is left out: hauls × classes.


def estimate_classes(
    expansion: Expansion, reporting: Reporting, chosen: Flags | None = None
) -> Estimate:
    """The covariance is linearised where the method allows, as in R's survey package.

    The limits are always the jackknife's, since a few big catches make that covariance too small.
    """
    raising = expansion.sample.raising
    counted = expansion.numbers(raising.whole, chosen)
    numbers = reporting.numbers(counted)[0]
    without_each = _without_each_haul(expansion, chosen)
    # With no fish left there is no composition, and so nothing to compare.
    has_fish = without_each.sum(axis=1, keepdims=True) > 0
    share_changes = (shares(without_each) - shares(counted)) * has_fish
    number_changes = without_each - counted
    in_total = number_changes.sum(axis=1, keepdims=True)
    changes = np.hstack(
        [reporting.changes(number_changes), reporting.changes(share_changes), in_total]
    )
    covariance, freedom = _covariance(raising, "jackknife", changes)
    wide_se = standard_errors(covariance)
    freedom = np.minimum(freedom, _equal_hauls(raising, chosen))

    contributions = expansion.contributions(chosen)
    if contributions is not None:
        to_shares = share_contributions(contributions, counted[0])
        linear = np.hstack([reporting.changes(contributions), reporting.changes(to_shares)])
        covariance, _ = _covariance(raising, "linearised", linear)

    of_numbers, of_shares = slice(len(numbers)), slice(len(numbers), 2 * len(numbers))
    proportions = shares(numbers)
    hauls = int(np.count_nonzero(expansion.is_sampled))
    sampled = _sampled_fish(expansion.sample, reporting, chosen)
    limits = _limits(proportions, wide_se[of_shares], freedom[of_shares], hauls, sampled)
    return Estimate(
        numbers=RaisedNumbers(numbers, covariance[of_numbers, of_numbers], freedom[of_numbers]),
        shares=Uncertain(proportions, covariance[of_shares, of_shares], limits),
        wide_se=wide_se[of_numbers],
        total_se=float(wide_se[-1]),
        changes=changes[:, of_shares],
    )


def share_contributions(contributions: Floats, numbers: Floats) -> Floats:
    """Each haul's linearised part in the proportions: (z − p × Σz)/total."""
    in_all = contributions.sum(axis=1, keepdims=True)
    return ratio(contributions - shares(numbers) * in_all, numbers.sum())


def jackknife_se(raising: HaulRaising, changes: Floats) -> Floats:
    return standard_errors(_covariance(raising, "jackknife", changes)[0])


def _covariance(raising: HaulRaising, variance: str, by_haul: Floats) -> tuple[Floats, Floats]:
    """`by_haul` has the changes for the jackknife, and otherwise the linearised contributions."""
    classes = by_haul.shape[1]
    # Hauls are taken as drawn with replacement, so their spread holds that within them too.
    effects = TripEffects(by_haul, lambda _: np.zeros((classes, classes)), lambda: by_haul)
    return raised_covariance(raising.as_trips(variance), effects)


def _without_each_haul(expansion: Expansion, chosen: Flags | None) -> Floats:
    """The numbers when the rest of a haul's stratum takes its place: hauls × classes."""
    sample = expansion.sample
    raising = sample.raising
    is_empty = raising.catch == 0
    is_empty[sample.otoliths.haul] = False
    # All the empty hauls of a stratum give the same answer.
    kind = np.where(is_empty, -1 - raising.stratum, np.arange(len(raising)))
    _, examples, kind_of_haul = np.unique(kind, return_index=True, return_inverse=True)
    further = ratio(1.0, 1 - share_of_cell(raising.as_trips("jackknife")))
    cells = max(len(raising), sample.lengths.sampled.shape[1] ** 2)
    parts = []
    for left_out in np.array_split(examples, 1 + len(examples) * cells // BATCH_CELLS):
        report()
        if len(left_out):
            parts.append(expansion.numbers(_times_without(raising, left_out, further), chosen))
    return np.vstack(parts)[kind_of_haul]


def _times_without(raising: HaulRaising, left_out: Ints, further: Floats) -> Floats:
    is_same_pool = raising.pool == raising.pool[left_out, None]
    times = np.where(is_same_pool, further[left_out, None], 1.0)
    times[np.arange(len(left_out)), left_out] = 0
    return times


def _equal_hauls(raising: HaulRaising, chosen: Flags | None) -> float:
    """How many equal catches these are worth, (Σw)²/Σw². A few big ones decide the variance."""
    fish = raising.fish if chosen is None else raising.fish * chosen
    return float(ratio(fish.sum() ** 2, fish @ fish, 1.0))


def _sampled_fish(sample: Sample, reporting: Reporting, chosen: Flags | None) -> Floats:
    """In each reported class: the otoliths, or for lengths the fish measured."""
    hauls = slice(None) if chosen is None else chosen
    if reporting.ages is None:
        return sample.lengths.sampled[hauls].sum(axis=0)
    return reporting.pooling @ sample.ages.sampled[hauls].sum(axis=0)


def _limits(
    proportions: Floats, se: Floats, freedom: Floats, hauls: int, sampled: Floats
) -> tuple[Floats, Floats]:
    """Wilson's, with Student's t. A rare class is worth no more than the usual sample size."""
    worth = float(ratio(proportions @ (1 - proportions), se @ se, hauls)) or hauls
    # A class whose only fish came from small catches has a tiny SE, which says little of the big.
    least_se = np.sqrt(proportions * (1 - proportions) / worth)
    # Wilson's upper limit is about z²·se²/p, which an SE far above p would send towards 1.
    most_se = np.sqrt(proportions * se)
    # A correction for ageing error can leave a class at 0 with a large SE.
    if_empty = np.minimum(worth, ratio(1.0, se, np.inf))
    is_rare = (sampled < FEW_SAMPLED) & (proportions * worth < FEW_EFFECTIVE)
    se = np.minimum(se, most_se).clip(is_rare * least_se)
    return proportion_limits(proportions, se, if_empty, stdtrit(freedom.clip(1, 1e6), 0.975))
