"""What a scenario's sample should look like: its ages as read and corrected."""

from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats
from agecomp.design.api import age_distributions
from agecomp.design.appraisal import Appraisal
from agecomp.design.information import KEY_FORMULA, STABILISED_FORMULA
from agecomp.results import Result


class AgeOutlook(NamedTuple):
    """The true, as-read and corrected ages: as expected, or in the sample drawn with `seed`.

    Attributes
    ----------
    distributions
        From `age_distributions`. It has a row for every age, in the catch or not.
    seed
        None for what is expected.
    lower, upper
        One standard error of the key either side of each row's corrected proportion, or a drawn
        year's 95% limits. None for a sample by the key.
    uncorrected_bias
        The relative bias of the ages as read, at each age in the catch. None for a sample, or if
        ages are exact.
    """

    distributions: Result
    seed: int | None
    lower: Floats | None = None
    upper: Floats | None = None
    uncorrected_bias: Floats | None = None


def age_outlook(now: Appraisal) -> AgeOutlook:
    """The age distributions that the scenario's view asks for."""
    view = now.scenario.view
    seed = None if view.distribution == "expected" else view.seed
    is_a_year = view.distribution == "year"
    distributions = age_distributions(
        now.stock,
        now.design,
        now.error,
        seed=seed,
        plus_group=now.scenario.goal.plus_group,
        age_groups=now.scenario.goal.age_groups,
        method=STABILISED_FORMULA.name if is_a_year else KEY_FORMULA.name,
        year_class_sd=now.scenario.stock.year_class_sd,
    )
    if is_a_year:
        table = distributions.table
        return AgeOutlook(distributions, seed, table["lower"].to_numpy(), table["upper"].to_numpy())
    if seed is not None:
        return AgeOutlook(distributions, seed)

    true = distributions.table["true"].to_numpy()
    as_read = distributions.table["as_read"].to_numpy()
    corrected = distributions.table["corrected"].to_numpy()
    caught = true > 0
    standard_errors = np.zeros(len(true))
    standard_errors[caught] = now.column("cv", KEY_FORMULA.name) * now.proportions
    bias = None
    if now.error is not None:
        bias = as_read[caught] / true[caught] - 1
    return AgeOutlook(
        distributions,
        seed,
        lower=(corrected - standard_errors).clip(0),
        upper=corrected + standard_errors,
        uncorrected_bias=bias,
    )
