"""Each row's chance at each true age, kept in a form that cannot underflow."""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats
from agecomp.likelihood import equations
from agecomp.likelihood.blocks import Block

LOWEST_LOG = -100.0  # Smaller chances change nothing, and underflow makes arithmetic crawl.


class Chances(NamedTuple):
    """P(row | age) for one block."""

    relative: Floats  # To each row's largest: rows × ages.
    log_largest: Floats

    @classmethod
    def of(cls, block: Block, outcome_logs: Floats) -> "Chances":
        """Much of a fit's time is spent here, so one array is reused for each step."""
        logs = equations.log_chances_given_age(block.seen, outcome_logs)
        largest = logs.max(axis=1)
        logs -= largest[:, None]
        np.maximum(logs, LOWEST_LOG, out=logs)
        return cls(np.exp(logs, out=logs), largest)

    def row_logs(self, proportions: Floats) -> Floats:
        """log P(row)."""
        return self.log_largest + np.log(equations.chances_of_rows(self.relative, proportions))

    def odds(self, proportions: Floats) -> Floats:
        """P(row | age) / P(row), as rows × ages."""
        return self.relative * (1 / equations.chances_of_rows(self.relative, proportions))[:, None]
