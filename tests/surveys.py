"""A survey small enough to work by hand, and simulated ones with known truth."""

import numpy as np
import pandas as pd

from agecomp.replicates import draw_from_rows, generator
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


def ground(skew=1.0, ages=AGES[-1], seed=1):
    rng = generator(seed)
    return make_ground(rng, rng.lognormal(0, 0.5, ages), skew)


def simulated(on, seed=0, **protocol):
    """Its fish, hauls and strata."""
    return (*fish_ground(on, Protocol(**protocol), generator(2, seed)), STRATA)


def misread(fish, error, seed, oldest=AGES[-1]):
    """With one reading of each aged fish in place of its true age."""
    ages = np.arange(1, oldest + 1)
    aged = fish["age"].notna()
    fish = fish.copy()
    chances = error.matrix(ages)[fish["age"][aged].to_numpy(int) - 1]
    fish.loc[aged, "age"] = ages[draw_from_rows(chances, generator(seed, 7))]
    return fish


def read_twice(fish, error, seed, oldest=AGES[-1]):
    readings = {
        f"reader{each}": misread(fish, error, 2 * seed + each, oldest)["age"] for each in (1, 2)
    }
    return fish.drop(columns="age").assign(**readings)


def scanned_too(fish, by_eye, second, seed, oldest=AGES[-1], share_by_eye=0.4):
    """A second method ages every otolith, and only some are also read."""
    is_read = generator(seed, 8).random(len(fish)) < share_by_eye
    read = misread(fish, by_eye, 2 * seed + 1, oldest)["age"].where(is_read)
    return fish.assign(age=read, scan=misread(fish, second, 2 * seed + 2, oldest)["age"])


def read_in_two_labs(fish, errors, seed, oldest=AGES[-1]):
    """The first half of the hauls go to one laboratory. Each reads its otoliths twice."""
    lab = (fish["haul"] > fish["haul"].median()).astype(int)
    parts = [
        read_twice(fish[lab == each], errors[each], 2 * seed + each, oldest) for each in (0, 1)
    ]
    return pd.concat(parts).assign(lab=lab)


def codes(result, *severities):
    return {note.code for note in result.notes if not severities or note.severity in severities}
