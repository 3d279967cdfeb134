"""A plan as a rule that a deck can follow: so many otoliths a length bin a haul."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, ratio
from agecomp.citations import Passage
from agecomp.clustering import implied_likeness
from agecomp.design.design import PER_BIN, Design, check_count
from agecomp.design.information import information
from agecomp.design.options import HAULS, RULE_PER_BIN
from agecomp.design.search.scheme import Scheme
from agecomp.design.tally_sheet import tally_sheet
from agecomp.errors import InputError
from agecomp.notes import Note, info, warning
from agecomp.results import Result
from agecomp.wording import counted

MOST_PER_BIN = 1000
# The shares of the hauls that may give otoliths, for when even one a bin from each is too many.
HAULS_AGED = {
    1 / 10: "every tenth haul",
    1 / 5: "every fifth haul",
    1 / 4: "every fourth haul",
    1 / 3: "every third haul",
    1 / 2: "every second haul",
    2 / 3: "two hauls of every three",
    3 / 4: "three hauls of every four",
}
FEWEST_HAULS_AGED = 10  # A key from fewer could not show how the hauls differ.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FieldRule(Result):
    """What `Plan.field_rule` returns. It has all that a `Result` has.

    Attributes
    ----------
    table : DataFrame
        The rule first, and then the next below and above it. Each takes `per_bin` otoliths a bin
        from a `share_of_hauls`, and gives the otoliths `aged`, `cost`, `worst_cv` and `mwcv`.
    bins : DataFrame
        Each bin's lower `length`, with its `fish_expected` and `otoliths` in all the hauls. The
        first and last bins are open-ended.
    instruction : str
        The rule in words.
    parameters : mapping of str to float
        The `hauls`, `lengths_per_haul` and `bin_width`.

    Examples
    --------
    >>> import agecomp
    >>> costs = agecomp.Costs(otolith=10, read=8, length=0.5)
    >>> stock = agecomp.examples.stock("sbt-gab")
    >>> found = agecomp.plan(stock, costs, target_cv=0.1, measured=2000, replicates=0)
    >>> rule = found.field_rule(hauls=20)
    >>> rule.table[["per_bin", "share_of_hauls"]].iloc[0].tolist()
    [2.0, 1.0]
    """

    bins: pd.DataFrame
    instruction: str

    def tally_sheet(self) -> str:
        """One page to print for the deck, with a box to tick for each otolith.

        Returns
        -------
        str
            HTML that needs no other file. Write it with `agecomp.save`.

        Examples
        --------
        >>> import agecomp
        >>> costs = agecomp.Costs(otolith=10, read=8, length=0.5)
        >>> stock = agecomp.examples.stock("sbt-gab")
        >>> found = agecomp.plan(stock, costs, budget=5000, weights={}, replicates=0)
        >>> "Otolith tally sheet" in found.field_rule(hauls=20).tally_sheet()
        True
        """
        return tally_sheet(self.instruction, self.bins, int(self.table["per_bin"].iloc[0]))


class _Rule(NamedTuple):
    per_bin: int
    share_of_hauls: float = 1.0


class _Outcome(NamedTuple):
    otoliths: Floats  # By bin.
    cost: float
    cvs: Floats
    strain: float  # The worst CV over its target.


class Planned(NamedTuple):
    """The plan that is to be restated."""

    scheme: Scheme
    design: Design
    strain: float
    budget: float | None


def field_rule(planned: Planned, hauls: int | None, per_bin: int | None) -> FieldRule:
    """The fish measured and the readers stay as planned."""
    design = planned.design
    hauls = _checked_hauls(design, hauls)
    scheme = _by_bin(planned.scheme)
    outcome = cache(lambda rule: _outcome(scheme, design, hauls, rule))
    rules = _rules_in_rising_order(hauls, design.measured / hauls)
    if per_bin is None:
        chosen = _rule_for(planned, rules, outcome)
    else:
        check_count(per_bin, "The otoliths a bin a haul", RULE_PER_BIN.name, MOST_PER_BIN)
        chosen = _Rule(int(per_bin))
    place = rules.index(chosen) if chosen in rules else len(rules)
    shown = [chosen, *rules[max(place - 1, 0) : place], *rules[place + 1 : place + 2]]

    width = scheme.sums.width
    lengths_per_haul = design.measured / hauls
    instruction = _instruction(chosen, hauls, design.measured, width)
    breaks = scheme.sums.class_edges[1:-1]
    bins = {
        "length": np.append(breaks[0] - width, breaks).round(9),
        "fish_expected": design.measured * scheme.sums.class_shares,
        "otoliths": outcome(chosen).otoliths,
    }
    return FieldRule(
        table=pd.DataFrame([_row(rule, outcome(rule), scheme) for rule in shown]),
        notes=(info("field-rule", instruction), *_notes(planned, outcome(chosen))),
        parameters={"hauls": hauls, "lengths_per_haul": lengths_per_haul, "bin_width": width},
        methods_text=(_PASSAGE,),
        bins=pd.DataFrame(bins),
        instruction=instruction,
    )


def otoliths_from_a_haul(per_bin: int, fish: float, bin_shares: Floats, likeness: float) -> Floats:
    """The expected min(k, n) in each bin, which is the sum of P(n > j) over j below k.

    A bin's n among a haul's `fish` is binomial, or beta-binomial if they are alike (Candy 2008).
    """
    from scipy.stats import betabinom, binom

    taken = np.arange(per_bin)[:, None]
    whole, fraction = divmod(fish, 1)  # Some hauls have one fish more than the rest.
    bin_shares = bin_shares.clip(1e-100, 1 - 1e-12)
    otoliths = np.zeros(len(bin_shares))
    for measured, share_of_hauls in ((whole, 1 - fraction), (whole + 1, fraction)):
        if likeness > 1e-9:
            omega = max(1 / likeness - 1, 1e-9)
            chances = betabinom.pmf(taken, measured, omega * bin_shares, omega * (1 - bin_shares))
        else:
            chances = binom.pmf(taken, measured, bin_shares)
        otoliths += share_of_hauls * (1 - chances.cumsum(axis=0)).clip(0).sum(axis=0)
    return otoliths


def _checked_hauls(design: Design, hauls: int | None) -> int:
    if design.hauls is not None:
        if hauls not in (None, design.hauls):
            own = f"This plan has {counted(design.hauls, 'haul')}. For {hauls}, plan again with "
            raise InputError(own + HAULS.mention() + " fixed.", "hauls")
        return design.hauls
    if hauls is None:
        cause = "A field rule needs the number of hauls. Give " + HAULS.mention() + "."
        raise InputError(cause, "hauls")
    what = f"For a plan that measures {design.measured:,} fish, the number of hauls"
    check_count(hauls, what, "hauls", design.measured)
    return int(hauls)


def _by_bin(scheme: Scheme) -> Scheme:
    """The same, with each length bin a sampling class of its own."""
    sums = scheme.sums
    template = replace(scheme.template, weights=PER_BIN, bin_width=sums.width)
    how = sums.reading
    by_bin = information(sums.stock, template, how.error, how.estimated, sums.year_class_sd)
    return replace(scheme, sums=by_bin, template=template)


def _rules_in_rising_order(hauls: int, lengths_per_haul: float) -> list[_Rule]:
    sparse = [_Rule(1, share) for share in HAULS_AGED if round(share * hauls) >= FEWEST_HAULS_AGED]
    most = min(int(np.ceil(lengths_per_haul)), MOST_PER_BIN)
    return [*sparse, *map(_Rule, range(1, most + 1))]


def _outcome(scheme: Scheme, design: Design, hauls: int, rule: _Rule) -> _Outcome:
    measured = design.measured
    bin_shares = scheme.sums.class_shares
    likeness = design.likeness or implied_likeness(measured, hauls, design.effective)
    from_one = otoliths_from_a_haul(rule.per_bin, measured / hauls, bin_shares, likeness)
    # Rounding can lose the chances of the rarest bins, which are never filled.
    share_aged = np.where(bin_shares < 1e-9, 1.0, ratio(hauls * from_one, measured * bin_shares))
    aged_if_all = measured * share_aged.clip(max=1) * rule.share_of_hauls
    otoliths = aged_if_all * bin_shares
    cvs = scheme.cvs_of(aged_if_all, measured, hauls)
    strain = float(scheme.aim.strains(cvs * scheme.margins).max())
    return _Outcome(otoliths, scheme.cost(otoliths.sum(), measured, hauls), cvs, strain)


def _is_too_many(planned: Planned, outcome: _Outcome) -> bool:
    is_over_budget = planned.budget is not None and outcome.cost > planned.budget
    return is_over_budget or round(outcome.otoliths.sum()) > planned.scheme.aged.most


def _rule_for(planned: Planned, rules: list[_Rule], outcome: Callable[[_Rule], _Outcome]) -> _Rule:
    """The most that the budget allows, or else the least that reaches the target."""
    allowed = bisect_left(rules, True, key=lambda rule: _is_too_many(planned, outcome(rule)))
    rules = rules[: max(allowed, 1)]
    everything = outcome(rules[-1])

    def is_enough(rule: _Rule) -> bool:
        own = outcome(rule)
        if everything.otoliths.sum() - own.otoliths.sum() < 0.5:  # No bin has more to give.
            return True
        has_the_fewest = own.otoliths.sum() >= planned.scheme.aged.least
        return planned.budget is None and has_the_fewest and own.strain <= max(planned.strain, 1)

    return rules[bisect_left(rules, True, key=is_enough)]


def _row(rule: _Rule, outcome: _Outcome, scheme: Scheme) -> dict[str, float]:
    return {
        **rule._asdict(),
        "aged": round(outcome.otoliths.sum()),
        "cost": round(outcome.cost, 2),
        "worst_cv": scheme.aim.worst_cv(outcome.cvs),
        "mwcv": scheme.aim.mwcv(outcome.cvs),
    }


def _instruction(rule: _Rule, hauls: int, measured: int, width: float) -> str:
    fewer, more = measured // hauls, -(-measured // hauls)
    each = f"{fewer:,}" if fewer == more else f"{fewer:,} or {more:,}"
    which = HAULS_AGED.get(rule.share_of_hauls, "every haul")
    first = "first fish" if rule.per_bin == 1 else f"first {rule.per_bin} fish"
    return (
        f"Measure {each} fish at random from each of {counted(hauls, 'haul')}, {measured:,} in all."
        f" In {which}, take {counted(rule.per_bin, 'otolith')} a bin: from the {first} measured in"
        f" each length bin, {width:g} wide."
    )


def _notes(planned: Planned, outcome: _Outcome) -> list[Note]:
    design = planned.design
    text = (
        f"The rule takes {outcome.otoliths.sum():,.0f} otoliths and costs {outcome.cost:,.0f},"
        f" where the plan takes {design.aged:,} and costs {planned.scheme.costs.of(design):,.0f}."
        " Its CVs are the formula's, for hauls of equal size: small catches give fewer otoliths."
        " They are taken by length, so they must be analysed with the lengths."
    )
    notes = [info("field-rule-assumes", text)]
    if _is_too_many(planned, outcome):
        text = "This rule takes more otoliths than the plan's budget or bounds allow."
        notes.append(warning("field-rule-too-dear", text))
    elif planned.budget is None and outcome.strain > 1:
        text = f"This rule misses the target: a CV is {outcome.strain:.2f} times what is asked."
        notes.append(warning("field-rule-falls-short", text))
    return notes


_PASSAGE = Passage(
    "For the field rule, the measured fish were shared equally among the hauls. The otoliths"
    " expected in each length bin then went into the same variances."
)
