"""The cheapest design that reaches a target, or the most precise for a budget."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.design.costs import Costs
from agecomp.design.design import MOST_FISH, Design, check_kinds
from agecomp.design.design import bin_width as width_of
from agecomp.design.goals import Bound, aim_for, allowed_by
from agecomp.design.goals import parse_bound as parse_bound
from agecomp.design.goals import parse_targets as parse_targets
from agecomp.design.information import FORMULAS, information
from agecomp.design.options import COST_SECOND, METHOD, REREAD
from agecomp.design.plan_result import Plan, plan_from
from agecomp.design.reported_ages import reported
from agecomp.design.search.proving import Proven, Simulation, proven_best
from agecomp.design.search.ranking import Ranking
from agecomp.design.search.scheme import Scheme
from agecomp.design.suggest import even_breaks
from agecomp.design.unused_options import READ_ONCE, unused_by_formulas
from agecomp.errors import InputError, check_choice, check_number
from agecomp.notes import unused
from agecomp.options import SEED
from agecomp.replicates import check_replicates
from agecomp.stabilised.prior import USUAL_YEAR_CLASS_SD
from agecomp.stock import Stock

BREAK_SHARES = (0.2, 0.4, 0.6, 0.8)  # Free weights change where so much of the catch is shorter.
REREAD_SHARES = (1.0, 0.5, 0.25, 0.1)
SECOND_SHARES = (0.0, 0.5, 0.75, 0.9, 0.95)


def plan(
    stock: Stock,
    costs: Costs,
    ageing_error: AgeingError | None = None,
    *,
    method: str = "alk",
    target_cv: float | None = None,
    targets: Mapping[int, float] | None = None,
    budget: float | None = None,
    min_share: float = 0.05,
    aged: Bound = (1, 20_000),
    measured: Bound = (1, 1_000_000),
    readers: Bound = (1, limits.MOST_DESIGN_READERS),
    hauls: Bound = (1, 10_000),
    reread: float | None = 1.0,
    weights: Mapping[float, float] | str | None = None,
    likeness: float = 0.0,
    effective_share: float = 1.0,
    bin_width: float | None = None,
    estimate_error: bool = False,
    ages: str | None = None,
    plus_group: int | None = None,
    age_groups: AgeGroups = None,
    year_class_sd: float = USUAL_YEAR_CLASS_SD,
    target_mwcv: float | None = None,
    reader_correlation: float = 0.0,
    second_error: AgeingError | None = None,
    second_share: float | None = None,
    replicates: int = 400,
    seed: int = 0,
    workers: int = 1,
    on_update: Callable[[Plan], None] | None = None,
) -> Plan:
    """The cheapest design that reaches a target CV, or the most precise for a budget.

    The best design by the formula is simulated. If its real error is more than 1.15 times its
    target, the search is repeated with more care.

    Parameters
    ----------
    stock : Stock
        The catch's proportions at age, and length at age.
    costs : Costs
        Of an otolith, a reading, a length and a haul.
    ageing_error : AgeingError, optional
        One reader's error. By default ages are exact, and the fewest readers allowed will do.
    method : str, default "alk"
        The one whose CVs count, as in `precision`. With ageing error, prefer "stabilised".
    target_cv : float, optional
        The CV to reach at every age that matters, as 0.2.
    targets : mapping of int to float, optional
        Particular ages' own target CVs. These ages matter whatever their share.
    budget : float, optional
        Come as near to the targets as this much allows. With no target, make the worst CV least.
    min_share : float, default 0.05
        An age matters if it makes up this much of the catch.
    aged, measured, readers, hauls : int or (int, int)
        A number fixes that part of the design, and a pair bounds it. By default there may be up
        to 20,000 otoliths, a million lengths, 6 readers and 10,000 hauls.
    reread : float or None, default 1
        The share of the otoliths that all the readers read. None tries 1, 0.5, 0.25 and 0.1.
    weights : mapping of float to float, or str, optional
        Fixed weights, as for `Design`; `{}` keeps them equal. By default the plan chooses them,
        for up to five length classes.
    likeness : float, default 0
        The correlation between fish of one haul. Hauls are planned only if it is above 0.
    effective_share : float, default 1
        With no `likeness`, the lengths are worth this share of their number.
    bin_width : float, optional
        Of the key's length bins. By default, a round width that suits the stock.
    estimate_error : bool, default False
        The same readings must also estimate the size of the ageing error.
    ages : str, optional
        The ages to judge, within the stock's, as "2:12+". The first takes in any younger fish,
        and a plus group the older ones. By default, all the stock's ages.
    plus_group : int, optional
        Another way to give `ages`: 12 means from the stock's first age to "12+".
    age_groups : sequence of int or str, optional
        The first age of each group of ages, as [8, 11, 14]. Younger ages stay single.
    year_class_sd : float, default 0.6
        The SD of log year-class strength, for "stabilised" and "as-read".
    target_mwcv : float, optional
        The mean weighted CV to reach, alone or with the other targets.
    reader_correlation : float, default 0
        The share of their error variance that readers of one otolith have in common.
    second_error : AgeingError, optional
        The error of a second way to age, which "stabilised" may then use at `costs.second`.
    second_share : float, optional
        The share of the aged fish that it ages. By default 0, 0.5, 0.75, 0.9 and 0.95 are tried.
    replicates : int, default 400
        The most samples to simulate of a plan. It stops once the verdict is clear. 0 means none.
    seed : int, default 0
        The same seed gives the same samples.
    workers : int, default 1
        Processes for the simulation. The result is the same.
    on_update : callable, optional
        It is called with each plan that is about to be simulated.

    Returns
    -------
    Plan
        Its `table` has a row for each plan, best first: `aged`, `measured`, `readers`, `weights`,
        `cost`, and the `worst_cv` among the ages that matter. It adds `hauls` if they are planned,
        and `reread` unless that is fixed at 1. It adds `mwcv` if that has a target, and
        `second_aged` if there is a second method. If the target is out of reach, `reached` is
        False. Its `parameters` have the `bin_width` assumed, and the `simulated_worst_cv`.

    References
    ----------
    The CVs are those of `precision`, from Morton and Bravington (2003), section 6.2.

    Examples
    --------
    >>> import agecomp
    >>> stock = agecomp.examples.stock("sbt-gab")
    >>> costs = agecomp.Costs(otolith=10, read=8, length=0.5)
    >>> found = agecomp.plan(stock, costs, target_cv=0.1, measured=2000, weights={})
    >>> found.table[["aged", "measured", "cost"]]
       aged  measured    cost
    0   231      2000  5158.0
    """
    check_kinds(stock, None, ageing_error)
    check_choice(method, FORMULAS, "The method", "method")
    what = "The effective share of N"
    check_number(effective_share, what, "effective_measured", above=True, high=1)
    has_target = target_cv is not None or bool(targets) or target_mwcv is not None
    _check_aim(has_target, budget, costs)
    if replicates != 0:
        check_replicates(replicates)
    reported_ages = reported(stock, plus_group, ages, age_groups)
    aim = aim_for(reported_ages, target_cv, targets or {}, target_mwcv, min_share)

    allowed_aged = allowed_by(aged, "aged", MOST_FISH)
    allowed_measured = allowed_by(measured, "measured", MOST_FISH)
    allowed_hauls = None
    fewest_fish = allowed_aged.least
    if likeness:
        allowed_hauls = allowed_by(hauls, "hauls", MOST_FISH)
        fewest_fish = max(fewest_fish, allowed_hauls.least)
    if fewest_fish > allowed_measured.most:
        cause = "The fewest otoliths or hauls allowed is more than the most fish allowed."
        raise InputError(cause, "aged")

    subsamplings = _ways_to_subsample(stock, weights, likeness, bin_width)
    schemes = []
    error_to_correct = ageing_error if FORMULAS[method].corrects_error else None
    ways_to_read = _ways_to_read(readers, reread, error_to_correct)
    if estimate_error and error_to_correct is not None and FORMULAS[method].is_real_error:
        ways_to_read = [(count, share) for count, share in ways_to_read if count > 1 and share > 0]
        if not ways_to_read:
            raise InputError(
                "To estimate the error, some otoliths need a second reader.", "readers"
            )
    second_shares = _second_shares(method, costs, second_error, second_share)
    for (reader_count, share_reread), share_second in product(ways_to_read, second_shares):
        for subsampling in subsamplings:
            template = replace(
                subsampling.template,
                readers=reader_count,
                reread=share_reread,
                reader_correlation=reader_correlation,
                second_share=share_second,
                second_error=second_error,
            )
            scheme = Scheme(
                sums=information(stock, template, ageing_error, estimate_error, year_class_sd),
                ages=reported_ages,
                aim=aim,
                method=method,
                costs=costs,
                template=template,
                free_weights=subsampling.free_weights,
                aged=allowed_aged,
                measured=allowed_measured,
                hauls=allowed_hauls,
                effective_share=effective_share,
                fewest_otoliths=FORMULAS[method].fewest_otoliths,
            )
            schemes.append(scheme)

    def as_plan(proven: Proven) -> Plan:
        return plan_from(proven, budget, show_reread=reread != 1.0)

    def on_ranked(ranking: Ranking) -> None:
        if on_update is not None:
            on_update(as_plan(Proven(ranking, None, [])))

    simulation = Simulation(ageing_error, estimate_error, replicates, seed, workers)
    proven = proven_best(schemes, budget, simulation, on_ranked)
    best = proven.ranking.candidates[0].scheme.template
    notes = unused_by_formulas(best, ageing_error, estimate_error, [method], year_class_sd)
    if reread not in (1.0, None) and best.readers == 1:
        notes.append(unused(REREAD, READ_ONCE))
    if seed and not replicates:
        notes.append(unused(SEED, "the plan is not simulated"))
    result = as_plan(proven)
    return replace(result, notes=(*result.notes, *notes))


def _second_shares(
    method: str, costs: Costs, error: AgeingError | None, share: float | None
) -> tuple[float, ...]:
    """The shares of the aged fish to try giving to a second method."""
    if error is None:
        return (share or 0.0,)  # A design with a share and no error says what is wrong.
    if not FORMULAS[method].uses_second_method:
        cause = "Only the stabilised correction can use a second way to age. Choose it under "
        raise InputError(cause + METHOD.mention() + ".", METHOD.name)
    if costs.second == 0:
        cause = "A second way to age needs its cost. Give " + COST_SECOND.mention() + "."
        raise InputError(cause, "second")
    return SECOND_SHARES if share is None else (share,)


def _check_aim(has_target: bool, budget: float | None, costs: Costs) -> None:
    if budget is not None:
        check_number(budget, "The budget", "budget", above=True)
    elif not has_target:
        raise InputError("Give a target CV, a target MWCV or a budget.", "target_cv")
    if costs.otolith + costs.read + costs.length == 0:
        raise InputError("Otoliths, readings and lengths cannot all be free.", "otolith")


class _Subsampling(NamedTuple):
    template: Design  # Its numbers of fish and hauls only hold their places.
    free_weights: bool


def _ways_to_subsample(
    stock: Stock,
    weights: Mapping[float, float] | str | None,
    likeness: float,
    bin_width: float | None,
) -> list[_Subsampling]:
    """The weights that were given, or else both equal weights and free ones."""
    hauls = 1 if likeness else None
    fixed = Design(1, 1, weights or {}, hauls=hauls, likeness=likeness, bin_width=bin_width)
    ways = [_Subsampling(fixed, free_weights=False)]
    if weights is None:
        breaks = even_breaks(stock, width_of(stock, fixed), BREAK_SHARES)
        if breaks:
            ways.append(_Subsampling(replace(fixed, weights=breaks), free_weights=True))
    return ways


def _ways_to_read(
    readers: Bound, reread: float | None, error: AgeingError | None
) -> list[tuple[int, float]]:
    """Each number of readers to try, with the share of the otoliths that they all read."""
    fewest, most = allowed_by(readers, "readers", limits.MOST_DESIGN_READERS)
    if error is None:
        most = fewest  # More would add only cost.
    shares = REREAD_SHARES if reread is None else (reread,)
    ways = []
    for count in range(fewest, most + 1):
        if count == 1:
            ways.append((count, 1.0))
        else:
            ways += [(count, share) for share in shares]
    return ways
