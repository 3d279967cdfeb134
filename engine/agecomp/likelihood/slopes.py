"""The chain rule: from the terms' tables, through their curves, to the parameters.

Here "curves" are those that have parameters, each once however many terms share it. "Outcomes"
run through all the terms in order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, Ints
from agecomp.likelihood.curves import Curve
from agecomp.likelihood.equations import curvature_if_ages_known
from agecomp.likelihood.sightings import Sightings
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
        self.slope_count = 0  # The lines of `TermSlopes.first`.
        for term in terms:
            outcomes = slice(self.outcome_count, self.outcome_count + term.seen.shape[1])
            columns = {own: self.curves.index(term.curves[own]) for own in term.fitted_positions}
            to_all = np.zeros((len(term.curves), len(self.curves)))
            to_all[list(columns), list(columns.values())] = 1
            self.places.append(_Place(outcomes, columns, to_all))
            self.outcome_count = outcomes.stop
            self.slope_count += len(columns) * term.seen.shape[1]

    def sightings(self) -> Sightings:
        """What the rows show, among the outcomes of all the terms."""
        pairs = zip(self.terms, self.places, strict=True)
        return Sightings.joined([term.sightings.after(own.outcomes.start) for term, own in pairs])

    def slope_sightings(self) -> tuple[Sightings, Ints]:
        """The same among the lines of `TermSlopes.first`, and the curve that each is a slope by."""
        parts = []
        curves = []
        first_line = 0
        for term, place in zip(self.terms, self.places, strict=True):
            for column in place.columns.values():
                parts.append(term.sightings.after(first_line))
                curves.append(column)
                first_line += term.seen.shape[1]
        curve_of = np.repeat(np.array(curves, int), [len(part.rows) for part in parts])
        return Sightings.joined(parts), curve_of


class TermSlopes:
    """The terms and their derivatives, at one value `theta` of the parameters.

    Attributes
    ----------
    logs
        The log chances: outcomes × ages.
    first
        Their derivatives, with a column for each age. There is a line for each term, each of its
        curves, and each of its outcomes, in that order.
    jacobian
        The derivatives of the curves: ages × curves × parameters.
    """

    def __init__(self, layout: Layout, theta: Floats) -> None:
        self._layout = layout
        self._curves = {curve: curve.slopes(theta) for curve in layout.curves}
        self.jacobian = np.zeros((layout.ages, len(layout.curves), len(theta)))
        for column, (curve, slopes) in enumerate(self._curves.items()):
            self.jacobian[:, column, curve.run] = slopes.jacobian

        self._tables = []
        first = []
        for term, place in zip(layout.terms, layout.places, strict=True):
            table = term.table_at(theta, [self._values(curve, theta) for curve in term.curves])
            self._tables.append(table)
            first += [table.first[:, :, position] for position in place.columns]
        self.logs = np.concatenate([table.logs for table in self._tables])
        self.first = np.concatenate(first)

    def _values(self, curve: Curve, theta: Floats) -> Floats:
        if curve in self._curves:
            return self._curves[curve].values
        return curve.values(theta)

    def gradient(self, by_curves: Floats) -> Floats:
        """By the parameters, from the gradient by each curve's value: ages × curves."""
        return by_curves.ravel() @ self.jacobian.reshape(by_curves.size, -1)

    def curvature_within_ages(
        self, by_curves: Floats, same_age: Floats, expected: Floats
    ) -> Floats:
        """All of ∂²Λ/∂θ² but the part between ages: parameters × parameters.

        `by_curves` is as for `gradient`. `same_age` is
        `equations.curvature_at_same_age`, and `expected` is `equations.expected_numbers`. Each is
        summed over all the rows.
        """
        by_pairs = same_age.copy()
        for place, table in zip(self._layout.places, self._tables, strict=True):
            if place.columns:
                second = curvature_if_ages_known(expected[place.outcomes], table.second)
                by_pairs += place.to_all.T @ second @ place.to_all
        # The sum over ages of J′ H J, where J is an age's Jacobian and H its part of `by_pairs`.
        stacked = self.jacobian.reshape(-1, self.jacobian.shape[-1])
        hessian = stacked.T @ (by_pairs @ self.jacobian).reshape(stacked.shape)

        # A curve that is not linear in its parameters adds a curvature of its own.
        for column, (curve, slopes) in enumerate(self._curves.items()):
            if slopes.curvature is not None:
                hessian[curve.square] += slopes.curvature(by_curves[:, column])
        return hessian
