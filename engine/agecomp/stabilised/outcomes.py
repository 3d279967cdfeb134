"""What is kept of a fish's readings, and its chance at each true age.

An outcome is the sum of the readings by eye, paired with any age from a second method. Ages are
positions in the range of ages, from 0.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from agecomp.arrays import Floats
from agecomp.shared_error import given_shared_part, shared_parts

ROUNDING = 1e-14  # Below this, a chance from a Fourier transform is only its rounding.


def sum_chances(matrices: Sequence[Floats], correlation: float) -> Floats:
    """The chance of each sum of these readers' readings: sums × true ages.

    It is the convolution of their rows, averaged over any part of the error that they share.
    """
    if len(matrices) == 1:
        return matrices[0].T
    parts = shared_parts(correlation)
    by_part = _sums_given_shared_part(matrices, correlation, parts.scores)
    return by_part.T @ parts.weights


def first_and_sum_chances(first: Floats, later: Sequence[Floats], correlation: float) -> Floats:
    """Outcomes × true ages, numbered as the sum of the later readings × read ages + the first."""
    if not later:
        return first.T
    parts = shared_parts(correlation)
    of_first = given_shared_part(first, correlation, parts.scores) * parts.weights[:, None, None]
    of_later = _sums_given_shared_part(later, correlation, parts.scores)
    return np.einsum("zas,zar->sra", of_later, of_first, optimize=True).reshape(-1, len(first))


def _sums_given_shared_part(
    matrices: Sequence[Floats], correlation: float, scores: Floats
) -> Floats:
    """Shared parts × true ages × sums. Convolving rows is multiplying their Fourier transforms."""
    sums = len(matrices) * (matrices[0].shape[1] - 1) + 1
    size = next_fast_len(sums, real=True)
    product: Floats = np.ones(1)
    for _, same_reader in groupby(matrices, id):
        matrix, *again = same_reader
        transform = rfft(given_shared_part(matrix, correlation, scores), size)
        product = product * transform ** (1 + len(again))
    chances = irfft(product, size)[..., :sums]
    return np.where(chances > ROUNDING, chances, 0.0)


def paired_chances(by_eye: Floats, second: Floats) -> Floats:
    """Outcomes × true ages, for a sum by eye with an independent age from a second method.

    The outcome is numbered as sum × read ages + the second method's age.
    """
    return (by_eye[:, None, :] * second.T).reshape(-1, by_eye.shape[1])
