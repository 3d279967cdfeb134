"""Inverting an information matrix that may be nearly singular."""

import numpy as np

from agecomp.arrays import Floats, is_positive_definite

RIDGE = 1e-12  # Turns "no information" into a huge variance, in place of a failure.


def invert_information(information: Floats) -> Floats:
    """Invert the last two axes. Rounding must never turn a huge variance into a negative one."""
    # Rare and common ages differ by many orders of magnitude, so scale the diagonal to 1.
    diagonal = np.diagonal(information, axis1=-2, axis2=-1)
    row_scale = 1 / np.sqrt(np.maximum(diagonal, 1e-100))
    scale = row_scale[..., :, None] * row_scale[..., None, :]
    scaled = information * scale + RIDGE * np.eye(information.shape[-1])
    if is_positive_definite(scaled):
        return np.linalg.inv(scaled) * scale
    eigenvalues, eigenvectors = np.linalg.eigh(scaled)
    eigenvalues = np.maximum(eigenvalues, RIDGE)
    return (eigenvectors / eigenvalues[..., None, :]) @ eigenvectors.mT * scale
