"""A survey small enough to work by hand, and simulated ones with known truth."""

import pandas as pd

from agecomp.replicates import generator
from agecomp.survey.simulate import AGES, STRATA, Protocol, fish_ground, make_ground

# The hauls stand for 1,000, 1,500, 0, 200 and 400 fish.
HAULS = pd.DataFrame(
    {
        "haul": [1, 2, 3, 4, 5],
        "stratum": list("AAABB"),
        "catch": [10, 30, 0, 4, 8],
        "effort": [1, 2, 1, 1, 1],
    }
)
AREAS = pd.DataFrame({"stratum": ["A", "B"], "area": [300, 100]})
FISH = pd.DataFrame(
    {
        "haul": [1, 1, 1, 1, 2, 2, 2, 4, 4, 5, 5],
        "length": [20, 20, 20, 30, 20, 30, 30, 30, 30, 20, 30],
        "age": [1, 1, None, 2, 2, 2, None, 2, 2, 1, 2],
        "sex": list("FMFMFMFMFMF"),
    }
)


def ground(skew=1.0):
    rng = generator(1)
    return make_ground(rng, rng.lognormal(0, 0.5, len(AGES)), skew)


def simulated(on, seed=0, **protocol):
    """Its fish, hauls and strata."""
    return (*fish_ground(on, Protocol(**protocol), generator(2, seed)), STRATA)


def codes(result, *severities):
    return {note.code for note in result.notes if not severities or note.severity in severities}
