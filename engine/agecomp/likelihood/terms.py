"""Terms of the likelihood: tables of log P(what was seen | true age), with derivatives.

A term is one thing that a fish shows, such as its length or one reader's reading. Its outcomes
are the values that this can take: the length classes, or the read ages.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from agecomp.arrays import Floats, Ints
from agecomp.likelihood.curves import Curve, Parameters, fixed, linear
from agecomp.likelihood.sightings import Sightings
from agecomp.normal import interval_derivatives, scores

IMPOSSIBLE = -1e30  # Stands for log 0. It is finite, so that 0 times it is 0.


class LogTable(NamedTuple):
    """Log chances, and their derivatives by each age's own values of the term's curves."""

    logs: Floats  # Outcomes × ages.
    first: Floats  # Outcomes × ages × curves.
    second: Floats  # Outcomes × ages × curves × curves.


@dataclass(frozen=True)
class Term:
    """One factor of each row's chance, given its true age.

    Attributes
    ----------
    seen
        How often each row of data shows each outcome: rows × outcomes.
    curves
        What the chances depend on, such as the mean and SD of length at each age.
    table
        Takes each curve's values, and gives the `LogTable`.
    logs_alone
        Gives that table's logs, if there is a quicker way than with their derivatives.
    """

    seen: csr_array
    curves: Sequence[Curve]
    table: Callable[..., LogTable]
    logs_alone: Callable[..., Floats] | None = None
    _latest: dict[bytes, Floats] = field(default_factory=dict, init=False, repr=False)

    def logs_at(self, theta: Floats) -> Floats:
        """Outcomes × ages. The latest are kept, since every summary of a fit asks for the same."""
        logs = self._latest.get(self._key(theta))
        if logs is None:
            logs = self.logs_from(*(curve.values(theta) for curve in self.curves))
            logs = self._kept(theta, logs)
        return logs

    def table_at(self, theta: Floats, values: Sequence[Floats]) -> LogTable:
        """`values` are the curves' at `theta`."""
        if not self.fitted_positions:
            return bare(self.logs_at(theta))
        table = self.table(*values)
        self._kept(theta, table.logs)
        return table

    def _key(self, theta: Floats) -> bytes:
        return theta.tobytes() if self.fitted_positions else b""

    def _kept(self, theta: Floats, logs: Floats) -> Floats:
        logs = logs.view()
        logs.flags.writeable = False
        self._latest.clear()
        self._latest[self._key(theta)] = logs
        return logs

    def logs_from(self, *values: Floats) -> Floats:
        """The same, from each curve's values."""
        if self.logs_alone is None:
            return self.table(*values).logs
        return self.logs_alone(*values)

    @cached_property
    def fitted_positions(self) -> list[int]:
        """Which of the curves have parameters. Only those need derivatives."""
        return [position for position, curve in enumerate(self.curves) if len(curve.places)]

    @cached_property
    def sightings(self) -> Sightings:
        return Sightings.of(self.seen)


def tally(outcomes: Ints, size: int) -> csr_array:
    """A term's `seen`, from each row's outcomes in one or more columns, with −1 for none."""
    outcomes = outcomes.reshape(len(outcomes), -1)
    rows, columns = np.nonzero(outcomes >= 0)
    seen = Sightings(rows, outcomes[rows, columns], np.ones(len(rows))).table(len(outcomes), size)
    if outcomes.shape[1] > 1:
        seen.sum_duplicates()
    return seen


# Tables.


def bare(logs: Floats) -> LogTable:
    """A table with derivatives by no curve."""
    return LogTable(logs, np.zeros((*logs.shape, 0)), np.zeros((*logs.shape, 0, 0)))


def normal_table(lower: Floats, upper: Floats, mean: Floats, sd: Floats) -> LogTable:
    """The outcomes are intervals of a Normal variable, and the curves are its mean and SD."""
    low = scores(lower[:, None], mean, sd)
    high = scores(upper[:, None], mean, sd)
    return LogTable(*interval_derivatives(low, high, sd))


def log_total(table: LogTable) -> LogTable:
    """The log of the chances' sum at each age, with its derivatives. It has no axis of outcomes."""
    top = table.logs.max(axis=0)
    shares = np.exp(table.logs - top)
    total = shares.sum(axis=0)
    if not table.first.size:
        return LogTable(top + np.log(total), table.first[0], table.second[0])
    shares /= total
    # With each outcome weighted by its share, the first derivative is the mean of the outcomes'
    # own. The second is the mean of theirs, plus the covariance of their first derivatives.
    first = np.einsum("oa,oak->ak", shares, table.first)
    mean_second = np.einsum("oa,oakl->akl", shares, table.second)
    deviations = (table.first - first).transpose(1, 0, 2)  # Ages × outcomes × curves.
    covariance = (deviations * shares.T[:, :, None]).mT @ deviations
    return LogTable(top + np.log(total), first, mean_second + covariance)


def divided(table: LogTable, total: LogTable) -> LogTable:
    """The chances of `table` over those of `total`."""
    return LogTable(table.logs - total.logs, table.first - total.first, table.second - total.second)


def normalised(table: LogTable) -> LogTable:
    """Rescale so that the chances at each age sum to 1."""
    return divided(table, log_total(table))


# Terms. Their tables are functions of the module, and not closures, so that they can be pickled.


def known_term(seen: csr_array, logs: Floats) -> Term:
    """A term with no parameters, from its log chances: outcomes × ages."""
    return Term(seen, [], partial(bare, np.maximum(logs, IMPOSSIBLE)))


def exact_term(ages: Ints, size: int) -> Term:
    """Ties each row to its true age, given as a position among `size` ages or −1 if unknown."""
    return known_term(tally(ages, size), IMPOSSIBLE * (1 - np.eye(size)))


def free_term(seen: csr_array, counts: Floats, parameters: Parameters, name: str) -> Term:
    """A free chance for each outcome that has been seen at an age. The others are impossible.

    `counts` is what has been seen: outcomes × ages. A parameter is the log of an outcome's chance
    over that of its age's commonest. The first curve holds this for each age's second commonest
    outcome, the next curve for its third, and so on.
    """
    outcome_count, age_count = counts.shape
    commonest_first = np.argsort(-counts, axis=0, kind="stable")
    outcomes_seen = (counts > 0).sum(axis=0)
    curve_count = max(int(outcomes_seen.max()) - 1, 1)
    sets_outcome = np.zeros((outcome_count, age_count, curve_count))
    curves = []
    for rank in range(1, curve_count + 1):
        ages = np.flatnonzero(outcomes_seen > rank)
        places = []
        for age in ages:
            outcome = commonest_first[rank, age]
            commonest = commonest_first[0, age]
            start = np.log(counts[outcome, age] / counts[commonest, age])
            places.append(parameters.add(f"{name}[{outcome},{age}]", start, -30, 30))
            sets_outcome[outcome, age, rank - 1] = 1
        if places:
            curves.append(linear(places, np.eye(age_count)[:, ages]))
        else:
            curves.append(fixed(np.zeros(age_count)))
    base_logs = np.where(counts > 0, 0.0, IMPOSSIBLE)
    return Term(seen, curves, partial(_free_table, base_logs, sets_outcome))


def _free_table(base_logs: Floats, sets_outcome: Floats, *values: Floats) -> LogTable:
    """`sets_outcome` (outcomes × ages × curves) is 1 where a curve gives that outcome's log."""
    logs = base_logs + (sets_outcome * np.stack(values, axis=1)).sum(axis=2)
    # These logs are linear in the curves, so only their total has a second derivative. Sharing it
    # among the outcomes, which `normalised` would not do, saves a large array.
    total = log_total(LogTable(logs, sets_outcome, np.zeros((*logs.shape, 1, 1))))
    second = np.broadcast_to(-total.second, (*sets_outcome.shape, len(values)))
    return LogTable(logs - total.logs, sets_outcome - total.first, second)


def pooled_from(term: Term, first: int) -> Term:
    """Make the outcome `first`, such as "10+", stand for itself and all that follow."""
    return Term(term.seen, term.curves, partial(_pooled_in_place, term, first))


def _pooled_in_place(term: Term, plus_group: int, *values: Floats) -> LogTable:
    whole = term.table(*values)
    pooled = pooled_table(whole, plus_group)
    parts = zip(pooled, whole, strict=True)
    return LogTable(*(np.concatenate([new, old[plus_group + 1 :]]) for new, old in parts))


def pooled_table(table: LogTable, last: int) -> LogTable:
    """The outcomes up to `last`, which takes in all that follow it."""
    if len(table.logs) == last + 1:
        return table
    total = log_total(LogTable(*(part[last:] for part in table)))
    parts = zip(table, total, strict=True)
    return LogTable(*(np.concatenate([part[:last], own[None]]) for part, own in parts))
