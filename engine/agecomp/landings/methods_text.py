"""What a report's Methods say about the landings that were estimated."""

from collections.abc import Sequence

from agecomp.ageing_error import in_words
from agecomp.citations import NORTHEAST, Passage
from agecomp.landings.sample import PortData
from agecomp.landings.settings import LandingsSettings
from agecomp.landings.tables import LandingsFit
from agecomp.landings.totals import Totals
from agecomp.landings.trips import Trips
from agecomp.wording import listing


def describe_landings(
    fit: LandingsFit, trips: Trips, bin_width: float, settings: LandingsSettings
) -> tuple[Passage, ...]:
    totals = fit.data.totals
    passages = [_raising(totals, settings), _fish_in_a_trip(trips)]
    if trips.probability is not None:
        passages.append(Passage("Each trip was weighted by one over its chance of being sampled."))
    if settings.length_weight is not None:
        coefficient, power = settings.length_weight
        text = (
            f"A fish was taken to weigh {coefficient:g} × length^{power:g} kg, for the mean weights"
            " and for any sample that was not weighed."
        )
        passages.append(Passage(text))
    passages += _pooling(totals, settings.pool)
    passages += [estimator.passage for estimator in fit.estimates]
    passages.append(_key(fit.data, bin_width))
    if any(estimates.ages.tally.by_length for estimates in fit.estimates.values()):
        text = "In the key, each aged fish stood for the measured fish of its own trip and bin."
        passages.append(Passage(text))
    if settings.ageing_error is not None:
        error = in_words(settings.ageing_error)
        passages.append(Passage(f"Ages were corrected for ageing error ({error}), taken as known."))
    method = "a jackknife over trips" if settings.variance == "jackknife" else "linearisation"
    text = (
        f"Covariances are by {method}, and the 95% limits are symmetric in logs, with Student's t"
        " on Satterthwaite's degrees of freedom."
    )
    passages.append(Passage(text))
    if settings.bootstrap != 0:
        text = (
            f"A second set of standard errors comes from {settings.bootstrap:,.0f} bootstrap"
            f" replicates (seed {settings.seed})."
        )
        passages.append(Passage(text))
    return tuple(passages)


def _raising(totals: Totals, settings: LandingsSettings) -> Passage:
    levels = [totals.level_name(level) for level in totals.levels]
    if "period" in settings.pool and "period" in levels:
        levels.remove("period")
    cells = f"each {listing(levels)}" if levels else "the whole fishery"
    by_count = f"by the numbers of trips and ports in {cells}"
    raised = {
        "cell": f"by a ratio to the landed weight of {cells}",
        "overall": by_count + ", with one ratio to the landed weight of each period",
        "none": by_count + ", with no ratio to the landed weight",
    }
    text = (
        f"Port samples were raised from fish to trips, and then {raised[settings.weight_ratio]},"
        " following a Northeast US working paper whose equations were rebuilt by standard"
        " multi-stage theory."
    )
    return Passage(text, (NORTHEAST,))


def _fish_in_a_trip(trips: Trips) -> Passage:
    by_weight = "its landed weight over its sample's mean fish weight"
    by_boxes = "its number of boxes times the mean count in those sampled"
    if trips.by_boxes.all():
        source = by_boxes
    elif trips.by_boxes.any():
        source = f"{by_boxes}, or else {by_weight}"
    else:
        source = by_weight
    return Passage(f"The number of fish in a trip was {source}.")


def _pooling(totals: Totals, pool: Sequence[str]) -> list[Passage]:
    passages = []
    if "period" in pool:
        passages.append(Passage("All periods were taken as one."))
    pooled = [level for level in ("port", "region", "category") if level in pool]
    present = [level for level in pooled if level in totals.levels]
    if totals.may_pool_gears(pool):
        present.append(totals.level_name("gear"))
    if present:
        text = f"Any cell with under two sampled trips could be pooled over {listing(present)}."
        passages.append(Passage(text))
    return passages


def _key(data: PortData, bin_width: float) -> Passage:
    keys = "One key served all periods" if data.one_key else "Each period had its own key"
    source = "the same trips" if data.for_key is data.measured else "other, independent trips"
    return Passage(f"{keys}, made from {source} with length bins {bin_width:g} wide.")
