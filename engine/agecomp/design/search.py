"""The best numbers of otoliths, lengths and hauls, for one way of reading and of subsampling.

Variances are smooth and convex in the numbers sampled, so a gradient method finds the best real
numbers. Whole numbers are then found beside them, and checked by the same formula as any design.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats
from agecomp.design.costs import Costs
from agecomp.design.design import Design, clustered_size, sampling_rates
from agecomp.design.information import Information
from agecomp.design.precision import Reported

Span = tuple[int, int]
Weights = dict[float, float] | str
LEAST_RATE = 0.05  # Of the average. The formulas fail for a class that gets almost no otoliths.


class Numbers(NamedTuple):
    aged: float
    measured: float
    hauls: float
    weights: Weights


@dataclass(frozen=True)
class Search:
    pieces: Information
    ages: Reported
    targets: Floats  # Infinite at ages that do not matter.
    method: str
    costs: Costs
    template: Design  # Gives the readers, the likeness, and the weights or their breaks.
    free_weights: bool
    aged: Span
    measured: Span
    hauls: Span | None
    worth: float  # The share of N that is effective, where hauls do not set it.

    def strains(self, by_class: Floats, measured: float, hauls: float) -> Floats:
        """CV over target at the ages that matter. `by_class` is N × each class's share aged."""
        effective = (
            clustered_size(measured, hauls, self.template.likeness)
            if self.hauls
            else max(measured * self.worth, 1)
        )
        cvs = self.ages.cvs(self.pieces.covariance(self.method, by_class, effective))
        return (cvs / self.targets)[np.isfinite(self.targets)]

    def strain(self, numbers: Numbers) -> float:
        aged, measured, hauls, weights = numbers
        rates = sampling_rates(weights, measured * self.pieces.class_shares, aged)
        return float(self.strains(measured * rates, measured, hauls).max())

    def cost(self, aged: float, measured: float, hauls: float) -> float:
        ageing = aged * self.costs.per_otolith(self.template.readers, self.template.reread)
        return (
            ageing + measured * self.costs.length + (hauls * self.costs.haul if self.hauls else 0)
        )

    def design(self, numbers: Numbers) -> Design:
        aged, measured, hauls, weights = numbers
        effective = max(measured * self.worth, 1) if self.worth < 1 and not self.hauls else None
        return replace(
            self.template,
            aged=int(aged),
            measured=int(measured),
            hauls=int(hauls) if self.hauls else None,
            weights=weights,
            effective_measured=effective,
        )

    def _unpack(self, x: Floats) -> tuple[Floats, float, float, float]:
        """x is the logs of N, the hauls, and n or each class's N × share aged."""
        measured, hauls, *rest = np.exp(x)
        shares = self.pieces.class_shares
        if self.free_weights:
            return np.array(rest), float(shares @ rest), measured, hauls
        rates = sampling_rates(self.template.weights, measured * shares, rest[0])
        return measured * rates, rest[0], measured, hauls

    def real_optimum(self, budget: float | None) -> Numbers:
        """The cheapest that meets the targets, or the nearest to them for a budget."""
        from scipy.optimize import minimize

        classes = len(self.pieces.class_shares) if self.free_weights else 1
        per_class = (
            (self.aged[0] * LEAST_RATE, self.measured[1]) if self.free_weights else self.aged
        )
        bounds = np.log([self.measured, self.hauls or (1, 1), *[per_class] * classes])

        pinned = self.free_weights and self.aged[0] == self.aged[1]

        def log_cost(x: Floats) -> float:
            return float(np.log(self.cost(*self._unpack(x[:-1])[1:])))

        def slack(x: Floats) -> Floats:
            by_class, aged, measured, hauls = self._unpack(x[:-1])
            room = [measured / hauls, measured / aged]
            if self.free_weights:
                room += [] if pinned else [aged / self.aged[0], self.aged[1] / aged]
                room += [*(measured / by_class), *(by_class / aged / LEAST_RATE)]
            room += [budget / self.cost(aged, measured, hauls)] if budget else []
            return np.append(x[-1] - np.log(self.strains(by_class, measured, hauls)), np.log(room))

        constraints: list[dict[str, object]] = [{"type": "ineq", "fun": slack}]
        if pinned:
            constraints.append(
                {"type": "eq", "fun": lambda x: np.log(self._unpack(x[:-1])[1] / self.aged[0])}
            )
        # The last variable is the log of the worst strain: held at 0 for a target.
        start = self._start(bounds, budget)
        for _ in range(3):  # Starting afresh mends a stall on a poor estimate of the curvature.
            by_class, _, measured, hauls = self._unpack(start)
            strain = np.log(self.strains(by_class, measured, hauls).max()) if budget else 0
            found = minimize(
                (lambda x: x[-1]) if budget else log_cost,
                np.append(start, strain),
                method="SLSQP",
                bounds=[*bounds, (None, None) if budget else (0, 0)],
                constraints=constraints,
                options={"ftol": 1e-7, "maxiter": 80, "eps": 1e-6},
            )
            start = np.clip(found.x[:-1], *bounds.T)
            if found.success:
                break
        by_class, aged, measured, hauls = self._unpack(start)
        return Numbers(aged, measured, hauls, self._weights(by_class))

    def _start(self, bounds: Floats, budget: float | None) -> Floats:
        """A usual design, scaled to the budget, or to the target since CVs go as 1/√size."""
        x = np.log([1000, 100, *[200] * (len(bounds) - 2)]).clip(*bounds.T)
        by_class, aged, measured, hauls = self._unpack(x)
        scale = (
            budget / self.cost(aged, measured, hauls)
            if budget
            else self.strains(by_class, measured, hauls).max() ** 2
        )
        x = x + np.log(scale)
        x[2:] += np.log(np.clip(aged * scale, *self.aged) / (aged * scale))
        x[0] = max(x[0], x[2] + np.log(2))
        return x.clip(*bounds.T)

    def _weights(self, by_class: Floats) -> Weights:
        """Rounded for use on deck, but less where there are no more otoliths to make up for it."""
        if not self.free_weights:
            return (
                self.template.weights
                if isinstance(self.template.weights, str)
                else dict(self.template.weights)
            )
        at_bound = int(self.pieces.class_shares @ by_class > 0.99 * self.aged[1])
        rounded = [float(f"{weight:.{2 + at_bound}g}") for weight in by_class[1:] / by_class[0]]
        return dict(zip(self.pieces.ends[1:-1].tolist(), rounded, strict=True))

    def whole_optimum(self, budget: float | None) -> Numbers | None:
        """None if no whole numbers within the bounds meet the targets, or fit the budget."""
        real = self.real_optimum(budget)
        hauls = _around(real.hauls, self.hauls) if self.hauls else [1]
        if budget:
            options = [
                self._spend(n, h, real.weights, budget)
                for n, h in product(_around(real.aged, self.aged), hauls)
            ]
            return min(filter(None, options), key=self.strain, default=None)
        lengths = _around(real.measured, self.measured) | _around(
            real.measured * 1.02 + 1, self.measured
        )
        options = [
            self._reach(real._replace(measured=n, hauls=h)) for n, h in product(lengths, hauls)
        ]
        # With n at its bound, the rounding of the weights must be made up by lengths alone.
        for more in (1.05, 1.2, 2, 10, np.inf):
            most = self.largest(real.weights)
            count = max(hauls) if more < 2 else min(np.ceil(real.hauls * more), most.hauls)
            wider = real._replace(
                measured=int(min(real.measured * more, most.measured)), hauls=count
            )
            options += [] if any(options) else [self._reach(wider)]
        return min(filter(None, options), key=lambda n: self.cost(*n[:3]), default=None)

    def largest(self, weights: Weights) -> Numbers:
        measured = self.measured[1]
        return Numbers(
            min(self.aged[1], measured),
            measured,
            min(self.hauls[1], measured) if self.hauls else 1,
            weights,
        )

    def _spend(self, aged: int, hauls: int, weights: Weights, budget: float) -> Numbers | None:
        left = budget - self.cost(aged, 0, hauls)
        most = self.measured[1]
        measured = min(int(left / self.costs.length + 1e-9), most) if self.costs.length else most
        fits = left >= 0 and measured >= max(aged, hauls, self.measured[0])
        return Numbers(aged, measured, hauls, weights) if fits else None

    def _reach(self, numbers: Numbers) -> Numbers | None:
        """The fewest otoliths that meet the targets with these lengths, then the fewest lengths."""
        most = int(min(self.aged[1], numbers.measured))
        if (
            numbers.hauls > numbers.measured
            or most < self.aged[0]
            or self.strain(numbers._replace(aged=most)) > 1
        ):
            return None
        aged = _least(lambda n: self.strain(numbers._replace(aged=n)) <= 1, self.aged[0], most)
        numbers = numbers._replace(aged=aged)
        fewest = int(max(self.measured[0], aged, numbers.hauls))
        measured = _least(
            lambda n: self.strain(numbers._replace(measured=n)) <= 1, fewest, int(numbers.measured)
        )
        return numbers._replace(measured=measured)


def _around(value: float, span: Span) -> set[int]:
    return {int(np.clip(np.floor(value) + step, *span)) for step in (0, 1)}


def _least(enough: Callable[[int], bool], low: int, high: int) -> int:
    """Bisect, given that `high` is enough. What it returns is always enough."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle + 1, high)
    return high
