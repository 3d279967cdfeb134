"""Known growth: a table gives length at age, so the unaged fish's lengths tell of ages too."""

from functools import partial

from agecomp.citations import MORTON_BRAVINGTON, Passage
from agecomp.composition.estimator import Estimator
from agecomp.composition.growth import KNOWN_GROWTH
from agecomp.composition.options import EFFECTIVE_SIZE, GROWTH, LENGTH_MODEL_OPTIONS, RING_MONTHS
from agecomp.composition.parametric import parametric, require_growth

ESTIMATOR = Estimator(
    name="known-growth",
    label="Known growth",
    about="Uses a growth table, and so the lengths too.",
    passage=Passage(
        "Proportions at age maximise the likelihood (A5) of Morton and Bravington (2003), with"
        " Normal length at age taken as known from a growth table.",
        (MORTON_BRAVINGTON,),
    ),
    fit=partial(parametric, KNOWN_GROWTH),
    takes={GROWTH, EFFECTIVE_SIZE, *LENGTH_MODEL_OPTIONS, RING_MONTHS},
    check=partial(require_growth, "known-growth"),
    corrects_error=True,
    has_profile=True,
    fits_growth=True,
    needs_aged_fish="never",
)
