"""A sampling design, and how it shares the otoliths among lengths."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from agecomp import limits
from agecomp.arrays import Floats, ratio
from agecomp.bins import check_width, round_width
from agecomp.errors import InputError, check_number
from agecomp.stock import Stock, length_span

PER_BIN = "per-bin"
MOST_FISH = 100_000_000


@dataclass(frozen=True)
class Design:
    """How many fish are measured (N), and how many of those are aged (n).

    `weights` maps a length to how many times likelier fish from that length are to be aged than
    the smallest; "per-bin" ages the same number in every bin. A share `reread` of the otoliths
    gets all the `readers`, and the rest one. The lengths are worth `effective_measured`
    independent fish, or as many as `hauls` and the `likeness` (correlation) within one imply.
    """

    aged: int
    measured: int
    weights: Mapping[float, float] | str = field(default_factory=dict)
    readers: int = 1
    reread: float = 1.0
    effective_measured: float | None = None
    hauls: int | None = None
    likeness: float = 0.0
    bin_width: float | None = None

    def __post_init__(self) -> None:
        whole = {"low": 1, "high": MOST_FISH, "whole": True}
        check_number(self.aged, "The otoliths aged (n)", "aged", **whole)  # type: ignore[arg-type]
        check_number(self.measured, "The fish measured (N)", "measured", **whole)  # type: ignore[arg-type]
        if self.aged > self.measured:
            raise InputError(
                f"You cannot age {self.aged:,.0f} otoliths from {self.measured:,.0f} measured fish:"
                " N includes the aged fish. Lower n or raise N.",
                "aged",
            )
        check_number(
            self.readers,
            "The number of readers",
            "readers",
            low=1,
            high=limits.DESIGN_READERS,
            whole=True,
        )
        check_number(self.reread, "The share that is re-read", "reread", high=1)
        check_number(self.likeness, "The likeness within a haul", "likeness", high=1)
        if self.hauls is not None:
            check_number(
                self.hauls, "The number of hauls", "hauls", low=1, high=self.measured, whole=True
            )
        elif self.likeness:
            raise InputError("A likeness within hauls needs the number of hauls.", "hauls")
        if self.effective_measured is not None:
            what, setting = "The effective size of N", "effective_measured"
            check_number(self.effective_measured, what, setting, low=1, high=self.measured)
            if self.likeness:
                raise InputError(
                    "Give the effective size of N or the likeness in hauls, not both.", setting
                )
        if self.bin_width is not None:
            check_number(self.bin_width, "The bin width", "bin_width", above=True)
        for name in ("aged", "measured", "readers"):
            object.__setattr__(self, name, int(getattr(self, name)))
        object.__setattr__(self, "weights", parse_weights(self.weights))

    @property
    def effective(self) -> float:
        """The number of independent fish that the lengths are worth."""
        return self.effective_measured or clustered_size(
            self.measured, self.hauls or self.measured, self.likeness
        )


def clustered_size(fish: float, hauls: float, likeness: float) -> float:
    """Candy's eq. 6 for equal hauls, where likeness is 1/(1 + ω)."""
    return fish / (1 + max(fish / hauls - 1, 0) * likeness)


def parse_weights(weights: Mapping[float, float] | str) -> dict[float, float] | str:
    if isinstance(weights, str):
        if weights.strip() == PER_BIN:
            return PER_BIN
        try:
            pairs = [
                item.split(":") for item in weights.replace(";", ",").split(",") if item.strip()
            ]
            weights = {float(length): float(weight) for length, weight in pairs}
        except ValueError:
            weights, pairs = {}, [[]]
        if len(weights) < len(pairs):
            raise InputError(
                "Write the weights as length:weight, each length once, as in 120:5,130:10.",
                "weights",
            )
    if len(weights) > 100:
        raise InputError("There can be at most 100 weights.", "weights")
    for length, weight in weights.items():
        check_number(length, "A weight's length", "weights", high=limits.LENGTH)
        check_number(weight, f"The weight from length {length:g}", "weights", low=0.001, high=1e6)
    return {float(length): float(weights[length]) for length in sorted(weights)}


def format_weights(weights: Mapping[float, float] | str) -> str:
    if isinstance(weights, str):
        return weights
    return ",".join(f"{length:.10g}:{weight:.10g}" for length, weight in weights.items())


def bin_width(stock: Stock, design: Design) -> float:
    """The design's, or else a round width: 5 cm for the tuna."""
    low, high = length_span(stock, 3)
    width = design.bin_width or round_width(high - low, 22)
    check_width(width, 4 * (high - low))
    return width


def bin_edges(stock: Stock, width: float) -> Floats:
    low, high = length_span(stock, 5.5)
    return np.arange(np.floor(low / width), np.ceil(high / width) + 1) * width


def class_breaks(stock: Stock, design: Design) -> tuple[float, ...]:
    """The lengths at which the chance of being aged may change."""
    if isinstance(design.weights, str):
        return tuple(bin_edges(stock, bin_width(stock, design))[1:-1].tolist())
    return tuple(design.weights)


def sampling_rates(weights: Mapping[float, float] | str, fish: Floats, aged: float) -> Floats:
    """The share aged in each class of `fish`. What a class cannot supply goes to the others."""
    wanted = (
        ratio(1.0, fish.clip(1e-200))
        if isinstance(weights, str)
        else np.array([1.0, *weights.values()])
    )
    # With the k keenest classes fully aged, the rest share what is left by their weights.
    order = np.argsort(-wanted, kind="stable")
    taken = np.cumsum(fish[order]) - fish[order]
    scale = ratio(aged - taken, np.cumsum((fish * wanted)[order][::-1])[::-1], np.inf)
    enough = scale * wanted[order] <= 1
    return np.minimum(scale[enough.argmax()] * wanted, 1.0) if enough.any() else np.ones(len(fish))


def without_idle_breaks(design: Design) -> Design:
    """Drop the breaks at which the weight does not change."""
    if isinstance(design.weights, str):
        return design
    before = [1.0, *design.weights.values()]
    changes = {
        at: w for (at, w), last in zip(design.weights.items(), before, strict=False) if w != last
    }
    return replace(design, weights=changes)
