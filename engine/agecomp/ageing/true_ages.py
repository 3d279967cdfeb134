"""The true ages of a study of readers, by the stabilised correction."""

import numpy as np

from agecomp.ageing.problem import Problem
from agecomp.ageing.terms import ReaderTerms
from agecomp.ageing.ways import doubtful_steps, ways_of_reading
from agecomp.likelihood.fit import MixtureFit
from agecomp.stabilised.correction import Correction, correct
from agecomp.stabilised.sample import Sample


def stabilised_ages(
    problem: Problem,
    readers: ReaderTerms,
    error_fit: MixtureFit | None = None,
    year_class_sd: float | None = None,
    first_only: bool = False,
) -> list[Correction | None]:
    """For each data set, whose fish are taken as a random sample. None if their ages are known.

    `error_fit` gives the parameters of `readers`, if they have any.
    """
    patterns = problem.patterns
    theta = np.zeros(0) if error_fit is None else error_fit.theta
    corrections: list[Correction | None] = []
    steps = [] if error_fit is None else doubtful_steps(error_fit)
    for data_set in range(1 if first_only else len(problem.data_set_names)):
        rows = np.flatnonzero((problem.groups == data_set) & ~patterns.age_is_known)
        if not len(rows):
            corrections.append(None)
            continue
        one_bin = np.zeros_like(rows)
        ways = ways_of_reading(patterns, readers, rows, one_bin)
        sample = Sample(patterns.counts[rows], one_bin, ways.of_pattern, ways.outcome)
        chances = ways.chances(theta)
        doubts = ways.doubts(chances, steps)
        corrections.append(correct(sample, chances, year_class_sd, doubts, ways.older_ages))
    return corrections
