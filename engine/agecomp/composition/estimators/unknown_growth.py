"""Unknown growth: length at age and the proportions are fitted together."""

from functools import partial

from agecomp.citations import MORTON_BRAVINGTON, Passage
from agecomp.composition.estimator import Estimator
from agecomp.composition.growth import GrowthCurves, GrowthModel, mean_curve, sd_curve
from agecomp.composition.guess import GrowthGuess
from agecomp.composition.options import (
    EFFECTIVE_SIZE,
    LENGTH_MODEL_OPTIONS,
    MEANS,
    RING_MONTHS,
    SDS,
)
from agecomp.composition.parametric import parametric
from agecomp.composition.request import Request
from agecomp.likelihood.curves import Parameters


def _fitted_curves(guess: GrowthGuess, request: Request, parameters: Parameters) -> GrowthCurves:
    means, mean_notes = mean_curve(request.means, guess, parameters)
    sds, sd_notes = sd_curve(request, guess, means, parameters)
    return GrowthCurves(means, sds, mean_notes + sd_notes)


UNKNOWN_GROWTH = GrowthModel(_fitted_curves, from_table=False, is_exact=False)

ESTIMATOR = Estimator(
    name="unknown-growth",
    label="Unknown growth",
    about="Fits growth and ages together.",
    passage=Passage(
        "Proportions at age and Normal length at age were fitted together, by maximising the"
        " likelihood (A5) of Morton and Bravington (2003).",
        (MORTON_BRAVINGTON,),
    ),
    fit=partial(parametric, UNKNOWN_GROWTH),
    takes={MEANS, SDS, EFFECTIVE_SIZE, *LENGTH_MODEL_OPTIONS, RING_MONTHS},
    corrects_error=True,
    has_profile=True,
    fits_growth=True,
    # Modes of length that are fitted blind in one group need not be the ages of another.
    needs_aged_fish="among groups",
)
