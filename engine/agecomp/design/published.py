"""The covariances behind Morton and Bravington's printed Tables 2 and 4.

They differ from the design that the paper describes: the key leaves the aged fish out of the
length sample, and the unaged fish are taken as a random sample whichever fish were aged.
"""

import numpy as np

from agecomp.arrays import Floats, multinomial_covariance, ratio, shares
from agecomp.design.design import Design, bin_edges, bin_width
from agecomp.errors import InputError
from agecomp.normal import interval_chances
from agecomp.stock import Stock, caught_ages, length_span

TUNA_RANGE = (30.0, 230.0)


def published_covariances(stock: Stock, design: Design) -> dict[str, Floats]:
    if design.aged >= design.measured or design.effective < design.measured:
        raise InputError('"As published" needs n below N, and independent lengths.', "as_published")
    if isinstance(design.weights, str):
        raise InputError('"As published" needs weights by length, not per bin.', "as_published")
    width = bin_width(stock, design)
    low, high = length_span(stock, 4)
    is_tuna = width == 5 and TUNA_RANGE[0] <= low and high <= TUNA_RANGE[1]
    edges = (
        np.arange(TUNA_RANGE[0], TUNA_RANGE[1] + 1, width) if is_tuna else bin_edges(stock, width)
    )
    steps = np.linspace(edges[0], edges[-1], 5 * (len(edges) - 1) + 1)
    middles = (steps[:-1] + steps[1:]) / 2
    weights = np.array([1.0, *design.weights.values()])[
        np.searchsorted(list(design.weights), middles)
    ]
    hessian = _information(stock, design, middles, weights)
    p = caught_ages(stock)[0]
    return {
        "alk": _key(stock, design, steps, weights),
        "known-growth": _proportion_covariance(hessian[: len(p), : len(p)], len(p)),
        "unknown-growth": _proportion_covariance(hessian, len(p)),
    }


def _key(stock: Stock, design: Design, steps: Floats, weights: Floats) -> Floats:
    """(A25), with N − n for N."""
    p, means, sds = caught_ages(stock)
    fine = interval_chances(steps[:-1], steps[1:], means, sds) * p
    aged = design.aged * shares((fine.sum(axis=1) * weights).reshape(-1, 5).sum(axis=1))
    joint = fine.reshape(-1, 5, len(p)).sum(axis=1)
    f, q, unaged = joint.sum(axis=1), shares(joint), design.measured - design.aged
    within = np.tensordot(ratio(f / unaged + f**2, aged), multinomial_covariance(q), 1)
    return within + (q.T * f @ q - np.outer(p, p)) / unaged


def _information(stock: Stock, design: Design, lengths: Floats, weights: Floats) -> Floats:
    """Minus the expected (A13) to (A18), with (N − n)·f(s) unaged fish at each length."""
    p, means, sds = caught_ages(stock)
    z = (lengths[:, None] - means) / sds
    joint = shares(np.exp(-0.5 * z**2).T).T * p
    f, q = joint.sum(axis=1), shares(joint)
    unaged, aged = (design.measured - design.aged) * f, design.aged * shares(f * weights)
    scores = np.stack([np.ones_like(z) / p, z / sds, (z**2 - 1) / sds], axis=1)
    pulled = (scores * q[:, None, :]).reshape(len(f), -1)
    matrix = (pulled.T * unaged @ pulled).reshape(3, len(p), 3, len(p))
    own = -np.einsum("s,sa,sia,sja->aij", unaged, q, scores, scores)
    numbers = (unaged + aged)[:, None] * q
    own[:, 0, 0] += numbers.sum(axis=0) / p**2
    own[:, 1, 1] += numbers.sum(axis=0) / sds**2
    own[:, 2, 2] += (numbers * (3 * z**2 - 1)).sum(axis=0) / sds**2
    for i, j in ((1, 2), (2, 1)):
        own[:, i, j] += (numbers * 2 * z).sum(axis=0) / sds**2
    ages = np.arange(len(p))
    matrix[:, ages, :, ages] += own
    return matrix.reshape(3 * len(p), -1)


def _proportion_covariance(information: Floats, size: int) -> Floats:
    """(A19) to (A24): the last proportion is 1 minus the rest."""
    reduce = np.delete(np.eye(len(information)), size - 1, axis=0)
    reduce[: size - 1, size - 1] = -1
    return (reduce.T @ np.linalg.solve(reduce @ information @ reduce.T, reduce))[:size, :size]
