"""Large-sample covariances of the three estimators (Morton and Bravington, section 6.2).

Everything is summed over lengths once, so that n, N and the weights only rescale the pieces.
"""

from functools import cached_property, lru_cache

import numpy as np

from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, multinomial_covariance, ratio, shares
from agecomp.design.design import Design, bin_edges, bin_width, class_breaks, sampling_rates
from agecomp.design.reading_sets import ReadingSets, reading_sets
from agecomp.normal import interval_chances
from agecomp.stock import Stock, caught_ages, length_shares

METHODS = ("alk", "known-growth", "unknown-growth")
MOST_STEPS = 1200
RIDGE = 1e-12  # Turns "no information" into a huge variance, in place of a failure.


class Information:
    """For one stock, one way of reading, and one set of breaks between sampling classes."""

    def __init__(
        self, stock: Stock, sets: ReadingSets, width: float, breaks: tuple[float, ...]
    ) -> None:
        self.stock, self.width = stock, width
        self.p, self.means, self.sds = caught_ages(stock)
        caught = np.array(stock.proportions) > 0
        self.sets = sets.chances[caught]
        self.slopes = None if sets.slopes is None else sets.slopes[caught]
        self.ends = np.array([-np.inf, *breaks, np.inf])
        self.class_shares = length_shares(stock, self.ends)
        self._spread = multinomial_covariance(self.p)

    def rates(self, design: Design) -> Floats:
        return sampling_rates(design.weights, design.measured * self.class_shares, design.aged)

    def covariance(self, method: str, aged: Floats, effective: float) -> Floats:
        """`aged` is N × the share aged in each class."""
        if method == "alk":
            return self._key_covariance(aged, effective)
        size = len(self.p)
        lengths, readings = self._known_growth if method == "known-growth" else self._parametric
        matrix = effective * lengths + (aged @ readings.reshape(len(aged), -1)).reshape(
            lengths.shape
        )
        return self._spread @ _inverse(matrix)[:size, :size] @ self._spread

    def _products(self, q: Floats) -> Floats:
        """M = L diag(1/L′q) L′ for each row of q, skipping ages that are never confused."""
        size = len(self.p)
        one, two = np.nonzero(np.triu(self.sets @ self.sets.T > 1e-14))
        values = ratio(1.0, q @ self.sets) @ (self.sets[one] * self.sets[two]).T
        products = np.zeros((len(q), size, size))
        products[:, one, two] = products[:, two, one] = values
        return products

    def _error_information(self, q: Floats) -> tuple[Floats, Floats]:
        """One fish's information on the error's size: with each age's share, and with itself."""
        assert self.slopes is not None
        change = q @ self.slopes
        score = ratio(change, q @ self.sets)
        return score @ self.sets.T, (score * change).sum(axis=1)

    @cached_property
    def _parametric(self) -> tuple[Floats, Floats]:
        """Information on (log p, μ, σ, error's size): from a length, and from readings by class."""
        low, high = (self.means - 6 * self.sds).min(), (self.means + 6 * self.sds).max()
        step = max(min(self.sds.min() / 2, np.median(self.sds) / 6), (high - low) / MOST_STEPS)
        edges = np.arange(low, high + step, step)
        middles = (edges[:-1] + edges[1:]) / 2
        z = (middles[:, None] - self.means) / self.sds
        joint = shares(np.exp(-0.5 * z**2).T).T * self.p
        f, q = joint.sum(axis=1), np.maximum(shares(joint), 1e-30)
        scores = np.stack([np.ones_like(z), z, z**2 - 1], axis=1) * q[:, None, :]
        flat = scores.reshape(len(f), -1)
        size, whole = len(self.p), flat.shape[1]
        total = whole + (self.slopes is not None)
        lengths, readings = (
            np.zeros((total, total)),
            np.zeros((len(self.class_shares), total, total)),
        )
        lengths[:whole, :whole] = flat.T * f @ flat
        given_length = self._products(q) - 1
        # A step that straddles a break is shared, so that a break with no change changes nothing.
        overlaps = np.diff(np.clip(self.ends[:, None], edges[:-1], edges[1:]), axis=0) / step
        for piece, overlap in zip(readings, overlaps, strict=True):
            own = np.flatnonzero(overlap)
            share = f[own] * overlap[own]
            for i in range(3):
                left = (scores[own, i] * share[:, None])[:, :, None] * given_length[own]
                block = np.matmul(scores[own].transpose(2, 1, 0), left.transpose(2, 0, 1))
                piece[:whole, i * size : (i + 1) * size] = block.transpose(1, 0, 2).reshape(
                    whole, size
                )
            if self.slopes is not None:
                cross, alone = self._error_information(q[own])
                piece[whole, :whole] = piece[:whole, whole] = share @ (
                    flat[own] * np.tile(cross, 3)
                )
                piece[whole, whole] = share @ alone
        return lengths, readings

    @cached_property
    def _known_growth(self) -> tuple[Floats, Floats]:
        lengths, readings = self._parametric
        kept = np.r_[: len(self.p), 3 * len(self.p) : len(lengths)]
        return lengths[np.ix_(kept, kept)], np.ascontiguousarray(readings[:, kept][:, :, kept])

    @cached_property
    def _key(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """By bin: its share, its share in each class, its key, and one fish's covariance."""
        edges = bin_edges(self.stock, self.width)
        edges[[0, -1]] = -np.inf, np.inf
        cuts = np.union1d(edges, self.ends)
        pieces = interval_chances(cuts[:-1], cuts[1:], self.means, self.sds) * self.p
        in_bin, in_class = (np.searchsorted(e, cuts[:-1], "right") - 1 for e in (edges, self.ends))
        joint = np.zeros((len(edges) - 1, len(self.p)))
        by_class = np.zeros((len(joint), len(self.class_shares)))
        np.add.at(joint, in_bin, pieces)
        np.add.at(by_class, (in_bin, in_class), pieces.sum(axis=1))
        used = joint.sum(axis=1) > 1e-12
        f, q = joint[used].sum(axis=1), shares(shares(joint[used]) + 1e-10)
        inverse = _inverse(self._products(q))
        between = q.T * f @ q - np.outer(f @ q, f @ q)
        return f, by_class[used], q, inverse - q[:, :, None] * q[:, None, :], between

    @cached_property
    def _key_error(self) -> tuple[Floats, Floats]:
        """How the estimate moves with the error's size, and each bin's information on that."""
        f, _, q, within, _ = self._key
        cross, alone = self._error_information(q)
        shifts = np.einsum("sab,sb->sa", within, cross)
        return f @ shifts, np.maximum(alone - (shifts * cross).sum(axis=1), 0)

    def _key_covariance(self, aged: Floats, effective: float) -> Floats:
        f, by_class, _, within, between = self._key
        in_bin = by_class @ aged
        covariance = (f**2 / in_bin @ within.reshape(len(f), -1)).reshape(between.shape)
        if self.slopes is not None:
            shift, known = self._key_error
            covariance = covariance + np.outer(shift, shift) / (in_bin @ known + 1e-9)
        return covariance + between / effective


def _inverse(matrix: Floats) -> Floats:
    """Of information matrices. Rounding must never turn a huge variance into a negative one."""
    scale = 1 / np.sqrt(np.maximum(np.diagonal(matrix, axis1=-2, axis2=-1), 1e-100))
    scale = scale[..., :, None] * scale[..., None, :]
    scaled = matrix * scale + RIDGE * np.eye(matrix.shape[-1])
    try:
        np.linalg.cholesky(scaled)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(scaled)
        return (vectors / np.maximum(values, RIDGE)[..., None, :]) @ vectors.mT * scale
    return np.linalg.inv(scaled) * scale


def information(
    stock: Stock, design: Design, error: AgeingError | None, estimated: bool
) -> Information:
    readers = (design.readers, design.reread) if error else (1, 1.0)
    width, breaks = bin_width(stock, design), class_breaks(stock, design)
    return _information(stock, error, *readers, estimated, width, breaks)


@lru_cache(maxsize=8)
def _information(
    stock: Stock,
    error: AgeingError | None,
    readers: int,
    reread: float,
    estimated: bool,
    width: float,
    breaks: tuple[float, ...],
) -> Information:
    return Information(
        stock, reading_sets(error, tuple(stock.ages), readers, reread, estimated), width, breaks
    )
