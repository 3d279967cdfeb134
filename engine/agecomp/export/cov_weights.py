"""Each year's covariance of log numbers, which SAM takes as a fleet's cov-weight."""

import numpy as np

from agecomp.arrays import Floats, ratio
from agecomp.errors import InputError
from agecomp.export.text import number_line, remark
from agecomp.notes import Note

LEAST_EIGENVALUE = 0.05  # Of the correlations. At 0, SAM would take some sum of ages as exact.


def cov_weights(
    years: list[int], numbers: Floats, covariances: Floats
) -> tuple[list[str], list[Note]]:
    """The lines of an R list of matrices, one for each year. `numbers` is years × ages."""
    ages = numbers.shape[1]
    lines = []
    most_shrunk = 0.0
    for year, own, covariance in zip(years, numbers, covariances, strict=True):
        matrix, shrunk_by = _invertible(_of_logs(year, own, covariance))
        most_shrunk = max(most_shrunk, shrunk_by)
        values = number_line(matrix.ravel()).replace(" ", ", ")
        lines.append(f"matrix(c({values}), {ages}, {ages})")
    notes = []
    if most_shrunk:
        text = f"The correlations between ages were shrunk by up to {100 * most_shrunk:.2g}%,"
        notes.append(remark(text + " so that SAM can invert them."))
    return ["list(", *(line + "," for line in lines[:-1]), lines[-1], ")"], notes


def _of_logs(year: int, numbers: Floats, covariance: Floats) -> Floats:
    """By the delta method. SAM skips an age with no fish, which gets a variance of 1."""
    has_fish = numbers > 0
    of_logs = np.where(
        np.outer(has_fish, has_fish), ratio(covariance, np.outer(numbers, numbers)), 0
    )
    of_logs += np.diag(~has_fish)
    if not (np.isfinite(of_logs).all() and (of_logs.diagonal() > 0).all()):
        raise InputError(
            f"{year} has an age with no variance, so it has no weight to write.", "output"
        )
    return of_logs


def _invertible(covariance: Floats) -> tuple[Floats, float]:
    """With the same variances, and the share by which the correlations had to be shrunk.

    They are singular with fewer trips than ages, and nearly so if the total weight is known.
    """
    sds = np.sqrt(covariance.diagonal())
    least = np.linalg.eigvalsh(covariance / np.outer(sds, sds))[0]
    if least >= LEAST_EIGENVALUE:
        return covariance, 0.0
    share = float((LEAST_EIGENVALUE - least) / (1 - least))
    return (1 - share) * covariance + share * np.diag(sds**2), share
