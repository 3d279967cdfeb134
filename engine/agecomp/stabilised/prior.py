"""What is assumed of the log proportions η: a smooth curve, plus a deviation for each year class.

η is Normal with covariance K = 9(1 + zz′) + 9 exp(−(x − x′)² / (2 × 1.5²)) + σ²I, where z is age
standardised, x = log(age − first age + 1), and σ is the SD of log year-class strength. The first
term allows any steady mortality. The second lets the curve bend, most at young ages.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats
from agecomp.errors import check_number

CURVE_VARIANCE = 9.0
BEND_SPAN = 1.5  # In log age.
LAST_AGE_VARIANCE = 4.0  # The last age may hold all older fish, whether or not the file says so.

USUAL_YEAR_CLASS_SD = 0.6  # The median of σ's log-normal prior.
SD_OF_LOG_SD = 0.5
YEAR_CLASS_SDS = USUAL_YEAR_CLASS_SD * np.sqrt(2) ** np.arange(-4, 5)  # Those averaged over.
MOST_YEAR_CLASS_SD = 2.0


class Prior(NamedTuple):
    precision: Floats  # K⁻¹: ages × ages.
    log_determinant: float  # Of K.
    year_class_sd: float


def check_year_class_sd(year_class_sd: float) -> None:
    what = "The SD of log year-class strength"
    check_number(year_class_sd, what, "year_class_sd", high=MOST_YEAR_CLASS_SD)


@lru_cache(maxsize=16)
def smooth_covariance(age_count: int) -> Floats:
    """K without the year classes: ages × ages."""
    years = np.arange(age_count)
    z = (years - years.mean()) / max(years.std(), 1e-9)
    x = np.log(years + 1)
    bends = np.exp(-0.5 * ((x[:, None] - x) / BEND_SPAN) ** 2)
    covariance = CURVE_VARIANCE * (1 + np.outer(z, z) + bends)
    covariance[-1, -1] += LAST_AGE_VARIANCE
    return covariance


@lru_cache(maxsize=64)
def prior_for(age_count: int, year_class_sd: float) -> Prior:
    variance = max(year_class_sd, 0.01) ** 2  # With none at all, K has no inverse.
    covariance = smooth_covariance(age_count) + variance * np.eye(age_count)
    log_determinant = float(np.linalg.slogdet(covariance)[1])
    return Prior(np.linalg.inv(covariance), log_determinant, year_class_sd)


def log_prior_of_sd(year_class_sds: Floats) -> Floats:
    """Up to a constant, on a grid that is even in logs."""
    return -0.5 * (np.log(year_class_sds / USUAL_YEAR_CLASS_SD) / SD_OF_LOG_SD) ** 2
