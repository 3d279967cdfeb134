"""The covariance of a survey's numbers and proportions, and their 95% limits."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from agecomp.arrays import Flags, Floats, ratio, shares
from agecomp.composition.doubts import Uncertain
from agecomp.intervals import Limits, log_odds_limits, proportion_limits, random_fish_worth
from agecomp.landings.raised_numbers import RaisedNumbers
from agecomp.survey.jackknife import Jackknife, between_hauls, changes_in_shares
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


def estimate_classes(jackknife: Jackknife, reporting: Reporting) -> Estimate:
    """The covariance is linearised where the method allows, as in R's survey package.

    The limits are always the jackknife's, since a few big catches make that covariance too small.
    """
    expansion, chosen, counted, without_each = jackknife
    raising = expansion.sample.raising
    numbers = reporting.numbers
    number_changes = without_each - counted
    share_changes = reporting.changes(changes_in_shares(without_each, counted))
    in_total = number_changes.sum(axis=1, keepdims=True)
    changes = np.hstack([reporting.changes(number_changes), share_changes, in_total])
    covariance, freedom = between_hauls(raising, "jackknife", changes)
    freedom = np.minimum(freedom, _equal_hauls(raising, chosen, changes))
    of_numbers, of_shares = slice(len(numbers)), slice(len(numbers), 2 * len(numbers))
    wide = covariance

    contributions = expansion.contributions(chosen)
    if contributions is not None:
        to_shares = share_contributions(contributions, counted[0])
        linear = np.hstack([reporting.changes(contributions), reporting.changes(to_shares)])
        covariance, _ = between_hauls(raising, "linearised", linear)
    number_covariance = covariance[of_numbers, of_numbers]
    share_covariance = covariance[of_shares, of_shares]
    wide_variances = wide.diagonal().clip(0)

    proportions = shares(numbers)
    hauls = int(np.count_nonzero(expansion.is_sampled))
    unsampled = reporting.unsampled
    if unsampled is None:
        sampled = _sampled_fish(expansion.sample, reporting, chosen)
        se = np.sqrt(wide_variances[of_shares])
        limits = _limits(proportions, se, freedom[of_shares], hauls, sampled)
    else:
        in_shares = ratio(unsampled, numbers.sum() ** 2)
        number_covariance = number_covariance + unsampled
        share_covariance = share_covariance + in_shares
        added = np.concatenate([unsampled.diagonal(), in_shares.diagonal(), [0]]).clip(0)
        # Satterthwaite's rule, as the added part does not rest on the hauls.
        freedom = freedom * ratio(wide_variances + added, wide_variances, 1e3).clip(1, 1e3) ** 2
        wide_variances = wide_variances + added
        se = np.sqrt(wide_variances[of_shares])
        limits = _smoothed_limits(proportions, se, freedom[of_shares], hauls)
    return Estimate(
        numbers=RaisedNumbers(numbers, number_covariance, freedom[of_numbers]),
        shares=Uncertain(proportions, share_covariance, limits),
        wide_se=np.sqrt(wide_variances[of_numbers]),
        total_se=float(np.sqrt(wide_variances[-1])),
        changes=share_changes,
    )


def share_contributions(contributions: Floats, numbers: Floats) -> Floats:
    """Each haul's linearised part in the proportions: (z − p × Σz)/total."""
    in_all = contributions.sum(axis=1, keepdims=True)
    return ratio(contributions - shares(numbers) * in_all, numbers.sum())


def _equal_hauls(raising: HaulRaising, chosen: Flags | None, changes: Floats) -> Floats:
    """How many equal hauls each variance rests on, as a few big catches can decide it.

    The catches give (Σw)²/Σw², which is too few for a class that the biggest hardly hold. Each
    class's own `changes` give Satterthwaite's (Σσ²)²/Σσ⁴, which is noisy. This is their mean.
    """
    fish = raising.fish if chosen is None else raising.fish * chosen
    by_catches = ratio(fish.sum() ** 2, fish @ fish, 1.0)
    squares = changes**2
    fourth_powers = (squares**2).sum(axis=0) / 3  # A Normal change's averages 3σ⁴.
    by_changes = ratio(squares.sum(axis=0) ** 2, fourth_powers, float(by_catches))
    return (by_catches + by_changes) / 2


def _sampled_fish(sample: Sample, reporting: Reporting, chosen: Flags | None) -> Floats:
    """In each reported class: the otoliths, or for lengths the fish measured."""
    is_chosen = np.ones(len(sample.raising)) if chosen is None else chosen
    if sample.classes.ages is None:
        return is_chosen @ sample.lengths.sampled
    return reporting.pooling @ sample.classes.as_first_read(is_chosen @ sample.ages.sampled)


def _limits(
    proportions: Floats, se: Floats, freedom: Floats, hauls: int, sampled: Floats
) -> tuple[Floats, Floats]:
    """Wilson's, with Student's t. A rare class is worth no more than the usual sample size."""
    worth = _usual_sample_size(proportions, se, hauls)
    # A class whose only fish came from small catches has a tiny SE, which says little of the big.
    least_se = np.sqrt(proportions * (1 - proportions) / worth)
    # Wilson's upper limit is about z²·se²/p, which an SE far above p would send towards 1.
    most_se = np.sqrt(proportions * se)
    # A correction for ageing error can leave a class at 0 with a large SE.
    if_empty = np.minimum(worth, ratio(1.0, se, np.inf))
    is_rare = (sampled < FEW_SAMPLED) & (proportions * worth < FEW_EFFECTIVE)
    se = np.minimum(se, most_se).clip(is_rare * least_se)
    return proportion_limits(proportions, se, if_empty, stdtrit(freedom.clip(1, 1e6), 0.975))


def _smoothed_limits(proportions: Floats, se: Floats, freedom: Floats, hauls: int) -> Limits:
    """Those of the stabilised correction, or Wilson's for an age that no reading suggests."""
    student_t = stdtrit(freedom.clip(1, 1e6), 0.975)
    worth = _usual_sample_size(proportions, se, hauls)
    lower, if_unseen = proportion_limits(0 * se, 0 * se, worth, student_t)
    upper = (proportions + student_t * se + if_unseen).clip(None, 1)
    has_fish = proportions > 0
    low, high = log_odds_limits(proportions[has_fish], se[has_fish], hauls, student_t[has_fish])
    lower[has_fish] = low
    # Where the SE is far above p, the log odds would reach to 1, which the sample rules out.
    upper[has_fish] = np.minimum(high, upper[has_fish])
    return lower, upper


def _usual_sample_size(proportions: Floats, se: Floats, hauls: int) -> float:
    return random_fish_worth(proportions, se @ se, hauls) or hauls
