"""A sampling design, and how it shares the otoliths among lengths.

A sampling class is a range of lengths within which every fish is equally likely to be aged.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, ratio
from agecomp.bins import check_width, round_width
from agecomp.clustering import clustered_size
from agecomp.errors import InputError, check_number
from agecomp.options import SECOND_CV
from agecomp.shared_error import check_correlation
from agecomp.stock import Stock, length_span

PER_BIN = "per-bin"
MOST_FISH = 100_000_000
MOST_WEIGHTS = 100
MOST_SECOND_SHARE = 0.95  # A second method is calibrated against readers, so some must be read.


@dataclass(frozen=True)
class Design:
    """How many fish are measured, how many of those are aged, and how they are chosen and read.

    Parameters
    ----------
    aged : int
        The otoliths aged: the paper's n.
    measured : int
        The fish measured, including the aged ones: the paper's N.
    weights : mapping of float to float, or str, optional
        For each length, how many times likelier fish from that length are to be aged than the
        smallest: `{120: 5, 130: 10}`, or "120:5,130:10". "per-bin" ages the same number in every
        bin. By default all fish are equally likely.
    readers : int, default 1
        Independent readings of an otolith, up to 6.
    reread : float, default 1
        The share of the otoliths that all the readers read. The rest get one reading.
    effective_measured : float, optional
        The number of independent fish that the lengths are worth. Give this or `likeness`.
    hauls : int, optional
        The hauls that share the measured fish equally.
    likeness : float, default 0
        The correlation between fish of one haul. It needs `hauls`.
    bin_width : float, optional
        Of the key's length bins. By default, a round width that suits the stock.
    reader_correlation : float, default 0
        The share of their error variance that readers of one otolith have in common, up to 0.95.
    second_share : float, default 0
        The share of the `aged` fish that a second method ages, such as a near-infrared scan, in
        place of readers by eye. It can be up to 0.95. Only the stabilised correction uses them.
    second_error : AgeingError, optional
        That method's error. It is needed with a `second_share`.

    Attributes
    ----------
    effective : float
        The number of independent fish that the lengths are worth, however it was given.

    References
    ----------
    Morton and Bravington (2003) for n, N and the weights; Candy (2008), eq. 6, for hauls.

    Examples
    --------
    >>> import agecomp
    >>> design = agecomp.Design(200, 1000, "120:5,130:10", hauls=50, likeness=0.05)
    >>> design.weights
    {120.0: 5.0, 130.0: 10.0}
    >>> round(design.effective)
    513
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
    reader_correlation: float = 0.0
    second_share: float = 0.0
    second_error: AgeingError | None = None

    def __post_init__(self) -> None:
        self._check_numbers()
        self._check_clustering()
        self._check_ways_of_ageing()
        if self.bin_width is not None:
            check_number(self.bin_width, "The bin width", "bin_width", above=True)
        for name in ("aged", "measured", "readers"):
            object.__setattr__(self, name, int(getattr(self, name)))
        object.__setattr__(self, "weights", parse_weights(self.weights))

    def _check_numbers(self) -> None:
        check_count(self.aged, "The otoliths aged (n)", "aged", MOST_FISH)
        check_count(self.measured, "The fish measured (N)", "measured", MOST_FISH)
        if self.aged > self.measured:
            raise InputError(
                f"You cannot age {self.aged:,.0f} otoliths from {self.measured:,.0f} measured fish:"
                " N includes the aged fish. Lower n or raise N.",
                "aged",
            )
        check_count(self.readers, "The number of readers", "readers", limits.MOST_DESIGN_READERS)
        check_number(self.reread, "The share that is re-read", "reread", high=1)

    def _check_clustering(self) -> None:
        check_number(self.likeness, "The likeness within a haul", "likeness", high=1)
        if self.hauls is not None:
            check_count(self.hauls, "The number of hauls", "hauls", self.measured)
        elif self.likeness:
            raise InputError("A likeness within hauls needs the number of hauls.", "hauls")
        if self.effective_measured is None:
            return
        what = "The effective size of N"
        check_number(self.effective_measured, what, "effective_measured", low=1, high=self.measured)
        if self.likeness:
            cause = "Give the effective size of N or the likeness in hauls, not both."
            raise InputError(cause, "effective_measured")

    def _check_ways_of_ageing(self) -> None:
        check_correlation(self.reader_correlation)
        what = "The share aged by the second method"
        check_number(self.second_share, what, "second_share", high=MOST_SECOND_SHARE)
        if self.second_share and not isinstance(self.second_error, AgeingError):
            cause = "A second way to age needs its error. Give " + SECOND_CV.mention() + "."
            raise InputError(cause, "second_share")

    @property
    def second_aged(self) -> int:
        """The fish that the second method ages. At least one is left to be read by eye."""
        return min(round(self.aged * self.second_share), self.aged - 1)

    @property
    def is_reread(self) -> bool:
        """Whether any otolith gets a second reading by eye."""
        return self.readers > 1 and round((self.aged - self.second_aged) * self.reread) > 0

    @property
    def effective(self) -> float:
        """The number of independent fish that the lengths are worth."""
        if self.effective_measured is not None:
            return self.effective_measured
        hauls = self.measured if self.hauls is None else self.hauls
        return clustered_size(self.measured, hauls, self.likeness)


def resized(design: Design, aged: int, measured: int) -> Design:
    """The same design with other numbers. Hauls stay, and an effective size keeps its share."""
    effective = None
    if design.effective_measured is not None:
        effective = max(design.effective_measured * measured / design.measured, 1)
    hauls = None
    if design.hauls is not None:
        hauls = min(design.hauls, measured)
    return replace(design, aged=aged, measured=measured, effective_measured=effective, hauls=hauls)


def check_kinds(stock: object, design: object, error: object) -> None:
    """The commands take a file's name and a bare CV, so people try those in Python too."""
    if not isinstance(stock, Stock):
        raise InputError("The stock must be a Stock. For a file or table, use read_stock.", "stock")
    if not isinstance(design, Design | None):
        raise InputError("The design must be a Design, as in Design(200, 1000).", "design")
    if not isinstance(error, AgeingError | None):
        cause = "The ageing error must be an AgeingError, as in RoundedNormal(cv=0.1)."
        raise InputError(cause, "error")


def check_count(count: int, what: str, setting: str, most: int) -> None:
    check_number(count, what, setting, low=1, high=most, whole=True)


def parse_weights(weights: Mapping[float, float] | str) -> dict[float, float] | str:
    """Checked weights in order of length, or `PER_BIN`."""
    if isinstance(weights, str):
        if weights.strip() == PER_BIN:
            return PER_BIN
        weights = _weights_in(weights)
    if len(weights) > MOST_WEIGHTS:
        raise InputError(f"There can be at most {MOST_WEIGHTS} weights.", "weights")
    for length, weight in weights.items():
        check_number(length, "A weight's length", "weights", high=limits.LONGEST_FISH)
        check_number(weight, f"The weight from length {length:g}", "weights", low=0.001, high=1e6)
    return {float(length): float(weights[length]) for length in sorted(weights)}


def _weights_in(text: str) -> dict[float, float]:
    advice = "Write the weights as length:weight, each length once, as in 120:5,130:10."
    items = text.replace(";", ",").split(",")
    pairs = [item.split(":") for item in items if item.strip()]
    try:
        weights = {float(length): float(weight) for length, weight in pairs}
    except ValueError:
        raise InputError(advice, "weights") from None
    if len(weights) < len(pairs):
        raise InputError(advice, "weights")
    return weights


def format_weights(weights: Mapping[float, float] | str) -> str:
    """As `parse_weights` reads them."""
    if isinstance(weights, str):
        return weights
    return ",".join(f"{length:.10g}:{weight:.10g}" for length, weight in weights.items())


def without_idle_breaks(design: Design) -> Design:
    """Drop the breaks at which the weight does not change."""
    if isinstance(design.weights, str):
        return design
    changes = {}
    weight_before = 1.0
    for length, weight in design.weights.items():
        if weight != weight_before:
            changes[length] = weight
        weight_before = weight
    return replace(design, weights=changes)


def bin_width(stock: Stock, design: Design) -> float:
    """The design's, or else a round width: 5 cm for the tuna."""
    shortest, longest = length_span(stock, 3)
    span = longest - shortest
    width = design.bin_width or round_width(span, bins=22)
    check_width(width, 4 * span)
    return width


def bin_edges(stock: Stock, width: float, reach: float = 5.5) -> Floats:
    """The multiples of the width that take in every length within `reach` SDs of a mean."""
    shortest, longest = length_span(stock, reach)
    return np.arange(np.floor(shortest / width), np.ceil(longest / width) + 1) * width


def class_breaks(stock: Stock, design: Design) -> tuple[float, ...]:
    """The lengths at which the chance of being aged may change."""
    if isinstance(design.weights, str):
        edges = bin_edges(stock, bin_width(stock, design))
        return tuple(edges[1:-1].tolist())
    return tuple(design.weights)


def class_edges(breaks: tuple[float, ...]) -> Floats:
    """The first and the last sampling class are open-ended."""
    return np.array([-np.inf, *breaks, np.inf])


def sampling_rates(weights: Mapping[float, float] | str, fish: Floats, aged: float) -> Floats:
    """The share aged in each class of `fish`. What a class cannot supply goes to the others."""
    if isinstance(weights, str):
        class_weights = ratio(1.0, fish.clip(1e-200))  # The same number from each.
    else:
        class_weights = np.array([1.0, *weights.values()])
    # Classes run out of fish in order of weight. For each in turn, suppose that all before it are
    # fully aged, and that it and the rest share the otoliths left over by their weights.
    order = np.argsort(-class_weights, kind="stable")
    ordered_fish = fish[order]
    ordered_weights = class_weights[order]
    fish_before = np.cumsum(ordered_fish) - ordered_fish
    demand_of_the_rest = np.cumsum((ordered_fish * ordered_weights)[::-1])[::-1]
    rate_per_weight = ratio(aged - fish_before, demand_of_the_rest, np.inf)
    has_enough = rate_per_weight * ordered_weights <= 1
    if not has_enough.any():
        return np.ones(len(fish))
    first_with_enough = has_enough.argmax()
    return np.minimum(rate_per_weight[first_with_enough] * class_weights, 1.0)
