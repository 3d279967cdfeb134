"""How many fish each haul stands for.

`times` says how often each haul counts in each of several versions of the survey, as versions ×
hauls. It is a row of 1s for the survey itself, and otherwise a jackknife's or a bootstrap's.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agecomp.arrays import Flags, Floats, Ints, ratio, shares, sum_rows
from agecomp.landings.raising import Raising, RaisingRules


@dataclass(frozen=True)
class HaulRaising:
    """Each array runs over the hauls, empty ones included."""

    stratum: Ints
    pool: Ints  # Its stratum for the variance, where one that has a single haul joins another.
    area: Floats  # Its stratum's area, shared equally among that stratum's hauls.
    effort: Floats
    catch: Floats

    def __len__(self) -> int:
        return len(self.catch)

    @cached_property
    def fish(self) -> Floats:
        """What each haul's catch stands for: w = (A/n) × catch/effort."""
        return self.area * self.catch / self.effort

    @cached_property
    def whole(self) -> Floats:
        """The `times` of the survey itself."""
        return np.ones((1, len(self)))

    @cached_property
    def _in_stratum(self) -> Floats:
        """Hauls × strata."""
        return np.eye(self.stratum.max() + 1)[self.stratum]

    def as_trips(self, variance: str) -> Raising:
        """For the variance of `landings`. Every factor is 1, since `fish` is already raised."""
        pools = self.pool.max() + 1
        pool_area = np.bincount(self.pool, self.area)
        return Raising(
            rules=RaisingRules(variance=variance),
            landed=self.area,
            cell=self.pool,
            probability=None,
            cell_weight=pool_area,
            trip_fraction=np.zeros(pools),
            period=np.zeros(pools, int),
            cluster=np.arange(pools),
            cluster_weight=pool_area,
            port_fraction=np.ones(pools),
        )

    def carried(self, times: Floats, is_sampled: Flags, chosen: Flags | None = None) -> Floats:
        """The fish of the `chosen` strata's hauls that each haul's sample stands for.

        A catch with no sample is shared among the sampled hauls of its stratum, and if there are
        none, among those of the whole survey. The result is versions × hauls.
        """
        by_stratum = self.fish[:, None] * self._in_stratum
        sampled_by_stratum = by_stratum * is_sampled[:, None]
        caught = times @ by_stratum
        sampled = times @ sampled_by_stratum
        is_chosen = np.ones(caught.shape[1], bool)
        if chosen is not None:
            is_chosen = chosen @ self._in_stratum > 0
        is_bare = sampled == 0
        lent = ratio((caught * is_bare) @ is_chosen, (caught * ~is_bare).sum(axis=1))
        factors = ratio(caught, sampled) * (is_chosen + lent[:, None])
        return times * (factors @ sampled_by_stratum.T)

    def contributions(self, composition: Floats, chosen: Flags | None = None) -> Floats:
        """Each haul's linearised part z in the numbers of `carried`: hauls × classes.

        `composition` has each haul's shares, or 0s if it has no sample. If every catch has one,
        z is just w × those shares.
        """
        fish = self.fish[:, None]
        sampled_fish = fish * composition.any(axis=1, keepdims=True)
        strata = self.stratum.max() + 1
        caught = sum_rows(self.stratum, fish, strata)[self.stratum]
        sampled = sum_rows(self.stratum, sampled_fish, strata)[self.stratum]
        of_stratum = shares(sum_rows(self.stratum, fish * composition, strata))[self.stratum]
        departures = ratio(caught, sampled) * sampled_fish * (composition - of_stratum)
        own = fish * of_stratum + departures

        is_bare = sampled == 0
        is_chosen = np.ones_like(is_bare) if chosen is None else chosen[:, None]
        of_survey = shares((fish * of_stratum).sum(axis=0))
        lent = ratio(fish[is_bare & is_chosen].sum(), fish[~is_bare].sum())
        from_lending = ~is_bare * lent * (own - fish * of_survey)
        return is_chosen * np.where(is_bare, fish * of_survey, own) + from_lending


def pools_for_variance(stratum: Ints, position: Floats) -> Ints:
    """Each haul's pool. A stratum with one haul joins the nearest, or else the next in the list.

    The joined hauls keep their own weights, so any real difference between their strata adds to
    the variance.
    """
    hauls = np.bincount(stratum)
    pool_of_stratum = np.arange(len(hauls))
    places = sum_rows(stratum, position, len(hauls)) / hauls[:, None]
    if np.isnan(places).any():
        places = np.arange(len(hauls), dtype=float)[:, None]
    for lone in np.flatnonzero(hauls == 1):
        if np.count_nonzero(pool_of_stratum == pool_of_stratum[lone]) == 1 and len(hauls) > 1:
            distances = np.linalg.norm(places - places[lone], axis=1)
            distances[lone] = np.inf
            pool_of_stratum[lone] = pool_of_stratum[distances.argmin()]
    return np.unique(pool_of_stratum, return_inverse=True)[1][stratum]
