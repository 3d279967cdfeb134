"""The result of `plan`: its table and its designs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from agecomp.composition.estimators import ESTIMATORS
from agecomp.composition.options import GROWTH
from agecomp.design import passages
from agecomp.design.design import Design, format_weights, without_idle_breaks
from agecomp.design.field_rule import FieldRule, Planned, field_rule
from agecomp.design.information import FORMULAS
from agecomp.design.plan_notes import plan_notes, search_passage
from agecomp.design.search.proving import Proven
from agecomp.design.search.ranking import Candidate, cost_frontier, shortlist
from agecomp.design.search.scheme import Scheme
from agecomp.design.simulate import SECOND_COLUMN
from agecomp.results import Result

SCHEMES_ON_THE_FRONTIER = 3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan(Result):
    """What `plan` returns. It has all that a `Result` has.

    Attributes
    ----------
    table : DataFrame
        The best plan first, then the best with other readers or with equal weights. `plan`
        describes the columns.
    designs : tuple of Design
        One for each row, ready for `precision` or `check_design`.
    reached : bool
        False if the target is out of reach. The plans are then the nearest to it.
    estimate_arguments : dict
        What to pass to `estimate`, so that the sample is analysed as the plan assumes.
    frontier : DataFrame
        The `worst_cv` that each of a range of budgets can buy, with its `cost`. It is worked out
        when first asked for.

    Examples
    --------
    >>> import agecomp
    >>> costs = agecomp.Costs(otolith=10, read=8, length=0.5)
    >>> found = agecomp.plan(agecomp.examples.stock("sbt-gab"), costs, target_cv=0.1, weights={})
    >>> found.reached, found.designs[0].readers
    (True, 1)
    >>> list(found.frontier.columns)
    ['cost', 'worst_cv']
    """

    designs: tuple[Design, ...]
    reached: bool
    estimate_arguments: Mapping[str, Any] = field(default_factory=dict)
    _schemes: tuple[Scheme, ...]
    _planned: Planned

    @cached_property
    def frontier(self) -> pd.DataFrame:
        """The `worst_cv` that each of a range of budgets can buy, with its `cost`."""
        best_cost = self._schemes[0].costs.of(self.designs[0])
        return cost_frontier(self._schemes, best_cost)

    def field_rule(self, hauls: int | None = None, per_bin: int | None = None) -> FieldRule:
        """State the best plan as so many otoliths a length bin a haul, for a deck to follow.

        The fish measured and the readers stay as planned. The rule is the least that reaches the
        target, or the most that the budget allows. It may skip hauls, if one a bin is too many.

        Parameters
        ----------
        hauls : int, optional
            The hauls that share the measured fish. It is needed unless the plan has its own.
        per_bin : int, optional
            A rule of your own, to see what it would cost and give.

        Returns
        -------
        FieldRule
            Its `instruction` is the rule in words, and its `tally_sheet` a page to print.

        Examples
        --------
        >>> import agecomp
        >>> costs = agecomp.Costs(otolith=10, read=8, length=0.5)
        >>> stock = agecomp.examples.stock("sbt-gab")
        >>> found = agecomp.plan(stock, costs, target_cv=0.1, measured=2000, replicates=0)
        >>> found.field_rule(hauls=40).instruction[:47]
        'Measure 50 fish at random from each of 40 hauls'
        """
        return field_rule(self._planned, hauls, per_bin)


def plan_from(proven: Proven, budget: float | None, show_reread: bool) -> Plan:
    ranking = proven.ranking
    kept = shortlist(ranking.candidates)
    best = kept[0]
    scheme = best.scheme
    sums = scheme.sums
    designs = []
    rows = []
    for candidate in kept:
        design = without_idle_breaks(candidate.scheme.design(candidate.sizes))
        designs.append(replace(design, bin_width=sums.width))
        rows.append(_row(candidate, design, show_reread))
    parameters = {"bin_width": sums.width, "mwcv": scheme.aim.mwcv(scheme.cvs(best.sizes))}
    if proven.proof is not None:
        parameters["simulated_worst_cv"] = scheme.aim.worst_cv(proven.proof.cvs)
        parameters["simulated_mwcv"] = scheme.aim.mwcv(proven.proof.cvs)
        parameters["replicates"] = proven.proof.samples
    return Plan(
        table=pd.DataFrame(rows),
        notes=tuple(plan_notes(proven, budget)),
        parameters=parameters,
        methods_text=(
            *passages.of_formulas([FORMULAS[scheme.method]], sums.year_class_sd),
            *passages.assumptions(designs[0], sums.reading.error, sums.reading.estimated),
            search_passage(proven, budget),
        ),
        designs=tuple(designs),
        reached=ranking.reached,
        estimate_arguments=_estimate_arguments(scheme),
        _schemes=tuple(candidate.scheme for candidate in kept[:SCHEMES_ON_THE_FRONTIER]),
        _planned=Planned(scheme, designs[0], best.strain, budget),
    )


def _row(candidate: Candidate, design: Design, show_reread: bool) -> dict[str, object]:
    scheme = candidate.scheme
    cvs = scheme.cvs(candidate.sizes)
    row = {
        "aged": design.aged,
        "measured": design.measured,
        "readers": design.readers,
        "weights": format_weights(design.weights),
        "cost": scheme.costs.of(design),
        "worst_cv": scheme.aim.worst_cv(cvs),
    }
    if design.hauls:
        row["hauls"] = design.hauls
    if show_reread:
        row["reread"] = design.reread
    if scheme.aim.target_mwcv is not None:
        row["mwcv"] = scheme.aim.mwcv(cvs)
    if design.second_error is not None:
        row["second_aged"] = design.second_aged
    return row


def _estimate_arguments(scheme: Scheme) -> dict[str, Any]:
    formula = FORMULAS[scheme.method]
    estimator = ESTIMATORS[formula.estimator]
    reading = scheme.sums.reading
    arguments: dict[str, Any] = {"method": estimator.name}
    if not estimator.fits_growth:
        arguments["bin_width"] = scheme.sums.width
    if GROWTH in estimator.takes:
        arguments["growth"] = scheme.sums.stock
    if formula.corrects_error and reading.error is not None and not reading.estimated:
        arguments["ageing_error"] = reading.error
    if formula.corrects_error and reading.correlation:
        arguments["reader_correlation"] = reading.correlation
    if reading.second_error is not None:
        arguments |= {"second_age": SECOND_COLUMN, "second_error": reading.second_error}
    return arguments
