"""A prior on growth: the table is trusted, but not fully (Morton and Bravington 2003, 2.1.4)."""

from functools import partial

import numpy as np

from agecomp.arrays import Floats
from agecomp.citations import MORTON_BRAVINGTON, Passage
from agecomp.composition.estimator import Estimator
from agecomp.composition.growth import GrowthCurves, GrowthModel
from agecomp.composition.guess import GrowthGuess
from agecomp.composition.options import (
    EFFECTIVE_SIZE,
    GROWTH,
    LENGTH_MODEL_OPTIONS,
    PRIOR_CV,
    RING_MONTHS,
)
from agecomp.composition.parametric import parametric, require_growth
from agecomp.composition.request import Request
from agecomp.likelihood.curves import Curve, Parameters, linear


def _prior_curves(guess: GrowthGuess, request: Request, parameters: Parameters) -> GrowthCurves:
    """Each mean and SD has a Normal prior about the table's, with an SD of a CV × the mean."""
    prior_sds = request.prior_cv * guess.means

    def under_prior(name: str, values: Floats, reach: float) -> Curve:
        """Each value may fall or rise by a factor of `reach`."""
        places = [
            parameters.add(f"{name}[{age}]", value, value / reach, value * reach, prior_sd)
            for age, value, prior_sd in zip(guess.ages.values, values, prior_sds, strict=True)
        ]
        return linear(places, np.eye(len(places)))

    means = under_prior("mean", guess.means, reach=10)
    sds = under_prior("sd", guess.sds, reach=3)
    return GrowthCurves(means, sds, notes=[])


GROWTH_UNDER_PRIOR = GrowthModel(_prior_curves, from_table=True, is_exact=False)

ESTIMATOR = Estimator(
    name="growth-prior",
    label="Prior on growth",
    about="Trusts a growth table, but not fully.",
    passage=Passage(
        "Proportions at age maximise the likelihood (A5) of Morton and Bravington (2003), with"
        " Normal priors on the mean and SD of length at each age, centred on a growth table.",
        (MORTON_BRAVINGTON,),
    ),
    fit=partial(parametric, GROWTH_UNDER_PRIOR),
    takes={GROWTH, PRIOR_CV, EFFECTIVE_SIZE, *LENGTH_MODEL_OPTIONS, RING_MONTHS},
    check=partial(require_growth, "growth-prior"),
    corrects_error=True,
    has_profile=True,
    fits_growth=True,
    needs_aged_fish="never",
)
