"""The chain rule: from the terms' tables, through their curves, to the parameters.

Here "curves" are those that have parameters, each once however many terms share it. "Outcomes"
run through all the terms in order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from agecomp.arrays import Floats
from agecomp.likelihood.curves import Curve
from agecomp.likelihood.equations import curvature_if_ages_known
from agecomp.likelihood.terms import Term


class _Place(NamedTuple):
    """Where one term's table goes among those of all the terms."""

    outcomes: slice
    columns: dict[int, int]  # For each of its curves that has parameters, its place among all.
    to_all: Floats  # The same, as ones in a table of its curves × all.


class Layout:
    """What the chain rule needs to know of some terms, whatever the parameters' values."""

    def __init__(self, terms: Sequence[Term], ages: int) -> None:
        self.terms = terms
        self.ages = ages
        fitted = (term.curves[own] for term in terms for own in term.fitted_positions)
        self.curves: list[Curve] = list(dict.fromkeys(fitted))
        self.places = []
        self.outcome_count = 0
        for term in terms:
            outcomes = slice(self.outcome_count, self.outcome_count + term.seen.shape[1])
            columns = {own: self.curves.index(term.curves[own]) for own in term.fitted_positions}
            to_all = np.zeros((len(term.curves), len(self.curves)))
            to_all[list(columns), list(columns.values())] = 1
            self.places.append(_Place(outcomes, columns, to_all))
            self.outcome_count = outcomes.stop


class TermSlopes:
    """The terms and their derivatives, at one value `theta` of the parameters.

    Attributes
    ----------
    logs
        The log chances: outcomes × ages.
    jacobian
        The derivatives of the curves: ages × curves × parameters.
    """

    def __init__(self, layout: Layout, theta: Floats) -> None:
        self._layout = layout
        self._curves = {curve: curve.slopes(theta) for curve in layout.curves}
        self.jacobian = np.zeros((layout.ages, len(layout.curves), len(theta)))
        for column, (curve, slopes) in enumerate(self._curves.items()):
            self.jacobian[:, column, curve.index] = slopes.jacobian

        self._tables = []
        self._first = np.zeros((layout.outcome_count, layout.ages, len(layout.curves)))
        for term, place in zip(layout.terms, layout.places, strict=True):
            table = term.table(*(self._values(curve, theta) for curve in term.curves))
            self._tables.append(table)
            for position, column in place.columns.items():
                self._first[place.outcomes, :, column] += table.first[:, :, position]
        self.logs = np.concatenate([table.logs for table in self._tables])

    def _values(self, curve: Curve, theta: Floats) -> Floats:
        if curve in self._curves:
            return self._curves[curve].values
        return curve.values(theta)

    def of_rows(self, seen: csr_array) -> Floats:
        """The derivatives of log P(row | age) by the curves' values: rows × ages × curves."""
        # A sparse product takes only two axes.
        row_slopes = seen @ self._first.reshape(len(self._first), -1)
        return row_slopes.reshape(len(row_slopes), self._layout.ages, -1)

    def curvature_within_ages(self, same_age: Floats, expected: Floats) -> Floats:
        """All of ∂²Λ/∂θ² but the part between ages: parameters × parameters.

        `same_age` is `equations.curvature_at_same_age`, and `expected` is
        `equations.expected_numbers`, each summed over all the rows.
        """
        by_curves = same_age.copy()
        for place, table in zip(self._layout.places, self._tables, strict=True):
            if place.columns:
                second = curvature_if_ages_known(expected[place.outcomes], table.second)
                by_curves += place.to_all.T @ second @ place.to_all
        # The sum over ages of J′ H J, where J is an age's Jacobian and H its part of `by_curves`.
        stacked = self.jacobian.reshape(-1, self.jacobian.shape[-1])
        hessian = stacked.T @ (by_curves @ self.jacobian).reshape(stacked.shape)

        # A curve that is not linear in its parameters adds a curvature of its own.
        for column, (curve, slopes) in enumerate(self._curves.items()):
            if slopes.curvature is not None:
                slope_at_age = (expected * self._first[:, :, column]).sum(axis=0)
                hessian[curve.index[:, None], curve.index] += slopes.curvature(slope_at_age)
        return hessian
