"""Plans: against an exhaustive grid, and against the advice of Morton and Bravington."""

from functools import partial
from itertools import product

from common import run_parts, seconds

import numpy as np

import agecomp
from agecomp.design.design import sampling_rates
from agecomp.design.information import information
from agecomp.design.precision import reported

JAPAN, ERROR = agecomp.examples.stock("sbt-japan"), agecomp.RoundedNormal(0.06)
COSTS, TARGET = agecomp.Costs(otolith=10, read=8, length=0.5), 0.2
WEIGHTS = [{120: a, 130: b} for a, b in product((0.5, 1, 2, 3, 5), (1, 2, 3, 5, 10, 20))]


def _grid(method: str) -> tuple[float, str]:
    """Every design, by the same cached pieces that the plan uses."""
    ages, best = reported(JAPAN, None), (np.inf, "")
    for readers in range(1, 7):
        pieces = information(JAPAN, agecomp.Design(1, 1, WEIGHTS[0], readers), ERROR, False)
        for aged, measured, weights in product(range(100, 600, 10), range(600, 3001, 100), WEIGHTS):
            rates = sampling_rates(weights, measured * pieces.class_shares, aged)
            cvs = ages.cvs(pieces.covariance(method, measured * rates, measured))
            if cvs[ages.proportions >= 0.05].max() <= TARGET:
                cost = aged * COSTS.per_otolith(readers, 1) + measured * COSTS.length
                best = min(best, (cost, f"n = {aged}, N = {measured}, J = {readers}, {weights}"))
    return best


def against_a_grid() -> None:
    """A CV of 20% on the Japanese stock with a 6% reading error. The grid has 225,000 designs."""
    for method in ("alk", "known-growth", "unknown-growth"):
        plan, found = (
            partial(agecomp.plan, JAPAN, COSTS, ERROR, method=method, target_cv=TARGET),
            [],
        )
        ours, grid = seconds(plan, 3), seconds(lambda m=method, f=found: f.append(_grid(m)), 1)
        cost = plan().table["cost"][0]
        print(
            f"{method}: cost {cost / found[0][0]:.3f} of the grid's best ({found[0][1]}), in"
            f" {ours:.2f} s against {grid:.0f} s: 1/{grid / ours:.0f}"
        )


def advice() -> None:
    """Otoliths for a 25% CV at ages with 5% of the catch: unknown growth, N = 20,000."""
    readings = [(0, 1), (0.04, 1), (0.04, 2), (0.08, 1), (0.08, 2), (0.08, 3)]
    print(f"{'CV, readers':14}", *(f"{f'{cv:.0%}, {readers}':>8}" for cv, readers in readings))
    for name in ("sbt-gab", "sbt-japan", "sbt-indonesia"):
        options = {"method": "unknown-growth", "target_cv": 0.25, "measured": 20_000, "weights": {}}
        plans = [
            agecomp.plan(
                agecomp.examples.stock(name),
                COSTS,
                agecomp.RoundedNormal(cv) if cv else None,
                readers=readers,
                **options,
            )
            for cv, readers in readings
        ]
        print(
            f"{name:14}",
            *(f"{plan.designs[0].aged if plan.reached else 'never':>8}" for plan in plans),
        )


if __name__ == "__main__":
    run_parts(against_a_grid, advice)
