"""Rules that a deck can follow to sample less, and what each leaves of a survey."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints, crosstab
from agecomp.errors import check_number
from agecomp.options import Option
from agecomp.shell import as_word
from agecomp.survey.draws import DrawnOtoliths, ranks_in_runs
from agecomp.survey.options import KEEP, KEEP_HAULS, LENGTHS_PER_HAUL, PER_BIN, PER_HAUL
from agecomp.survey.sample import Sample

Amounts = float | Sequence[float] | None
# Each option, and the field of a rule that it sets.
RULE_OPTIONS = {
    KEEP: "share_of_otoliths",
    PER_BIN: "per_bin",
    PER_HAUL: "per_haul",
    LENGTHS_PER_HAUL: "lengths_per_haul",
    KEEP_HAULS: "share_of_hauls",
}
USUAL_SHARES = (1, 0.75, 0.5, 0.25)
NO_LIMIT = 10**9


@dataclass(frozen=True)
class Rule:
    """The counts are upper limits: a rule never gives more than was sampled."""

    name: str
    share_of_otoliths: float = 1.0
    per_bin: float = NO_LIMIT
    per_haul: float = NO_LIMIT
    lengths_per_haul: float = NO_LIMIT
    share_of_hauls: float = 1.0

    @property
    def most_otoliths(self) -> float:
        """In a haul. Only a measured fish can be aged."""
        return min(self.per_haul, self.lengths_per_haul)

    @property
    def cuts_only_otoliths(self) -> bool:
        return self.lengths_per_haul == NO_LIMIT and self.share_of_hauls == 1


UNCUT = Rule("")


class Effort(NamedTuple):
    hauls: float
    measured: float
    aged: float


def make_rules(amounts: Mapping[Option, Amounts]) -> list[Rule]:
    """One for each value of each option. With none at all, four shares of the otoliths."""
    rules = []
    for option, values in amounts.items():
        for value in np.ravel([] if values is None else values).tolist():
            if option in (KEEP, KEEP_HAULS):
                check_number(
                    value, "A share to keep, such as 0.5,", option.name, above=True, high=1
                )
            else:
                what = f"The number of {option.label.lower()}"
                check_number(value, what, option.name, low=1, high=NO_LIMIT, whole=True)
            name = f"{option.flag.removeprefix('--')} {as_word(float(value))}"
            rules.append(Rule(name, **{RULE_OPTIONS[option]: value}))
    return list(dict.fromkeys(rules)) or make_rules({KEEP: USUAL_SHARES})


def effort_under(rule: Rule, sample: Sample) -> Effort:
    """What this very survey would have handled, on average."""
    aged = sample.for_key
    bins = len(sample.classes.bins.edges)
    by_bin = crosstab(aged.haul, aged.length_class % bins, aged.number, (len(sample.raising), bins))
    otoliths = np.minimum(np.minimum(by_bin, rule.per_bin).sum(axis=1), rule.most_otoliths)
    lengths = np.minimum(sample.lengths.sampled.sum(axis=1), rule.lengths_per_haul)
    return Effort(
        hauls=rule.share_of_hauls * len(sample.positions),
        measured=rule.share_of_hauls * lengths.sum(),
        aged=rule.share_of_hauls * rule.share_of_otoliths * otoliths.sum(),
    )


def thinned(
    otoliths: DrawnOtoliths, rule: Rule, sample: Sample, rng: np.random.Generator
) -> DrawnOtoliths:
    """Those that the rule keeps of each drawn haul, chosen at random."""
    unit = otoliths.unit
    if rule.per_bin < NO_LIMIT:
        bins = len(sample.classes.bins.edges)
        unit_and_bin = unit * bins + sample.for_key.length_class[otoliths.row] % bins
        return otoliths.take(_random_ranks(unit_and_bin, rng) < rule.per_bin)
    if rule.most_otoliths < NO_LIMIT:
        return otoliths.take(_random_ranks(unit, rng) < rule.most_otoliths)
    if rule.share_of_otoliths == 1:
        return otoliths
    ranks = _random_ranks(unit, rng)
    in_unit = np.bincount(unit)
    # As in taking every other otolith from a random start, so that half of 3 is 1 or 2.
    kept: Floats = np.floor(rule.share_of_otoliths * in_unit + rng.random(len(in_unit)))
    return otoliths.take(ranks < kept[unit])


def _random_ranks(groups: Ints, rng: np.random.Generator) -> Ints:
    """Each item's place, from 0, in a random order of its own group."""
    order = np.argsort(groups + rng.random(len(groups)) / 2)
    ranks = np.empty(len(groups), int)
    ranks[order] = ranks_in_runs(groups[order])
    return ranks
