"""Length bins: closed on the left, with edges at multiples of the width."""

import math

import numpy as np

from agecomp import limits
from agecomp.arrays import Flags, Floats, Ints, shares
from agecomp.errors import InputError, check_number
from agecomp.notes import Note, info
from agecomp.options import BIN_WIDTH

# Keeps 0.3 in the bin that starts at 3 × 0.1, which is a hair more in binary.
SLACK = 1e-9
# Shares of the catch in bins with no aged fish: enough for a warning, and enough to spoil a key.
FEW_UNAGED = 0.02
MANY_UNAGED = 0.10


def round_width(span: float, bins: int = 25) -> float:
    """The width of the form 1, 2 or 5 × 10^k that comes nearest to giving this many bins."""
    if span <= 0:
        return 1.0
    wanted = span / bins
    power = 10.0 ** math.floor(math.log10(wanted))
    widths = [step * power for step in (1, 2, 5, 10)]
    return min(widths, key=lambda width: abs(math.log(width / wanted)))


def width_note(width: float) -> Note:
    text = f"Length bins are {width:g} wide, chosen from the data (see " + BIN_WIDTH.mention()
    return info("bin-width-chosen", text + ").", BIN_WIDTH)


def resolution(lengths: Floats) -> float:
    """The step that lengths were recorded to, or 0 if they are as good as continuous."""
    distinct = np.unique(lengths)
    thousandths = (distinct - distinct[0]) * 1000
    whole = np.round(thousandths)
    if len(distinct) < 2 or np.abs(whole - thousandths).max() > 1e-4:
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 1000


def check_width(width: float, span: float) -> None:
    """Refuse a width that is no length, or that cuts the `span` of lengths into too many bins."""
    check_number(width, "The bin width", "bin_width", above=True, high=limits.LONGEST_FISH)
    if span / width > limits.MOST_BINS:
        raise InputError(
            f"A bin width of {width:g} makes more than {limits.MOST_BINS:,} bins. "
            f"Try {round_width(span):g}.",
            "bin_width",
        )


def bin_lengths(lengths: Floats, width: float) -> tuple[Ints, Floats]:
    """Each length's bin, and the lower edges of all bins from the first to the last."""
    check_width(width, float(np.ptp(lengths)))
    multiples = np.floor(lengths / width + SLACK).astype(np.int64)
    first = multiples.min()
    edges = np.arange(first, multiples.max() + 1) * width
    return multiples - first, np.round(edges, 9)


def nearest_aged(positions: Floats, has_ages: Flags) -> Floats:
    """Whose key each bin uses: its own, else the nearest bin's with ages (half each in a tie).

    The result is bins × bins, after any leading axes of `has_ages`. A row holds the shares that
    its bin takes from every bin.
    """
    if has_ages.ndim > 1:  # Most versions of a sample have ages in the same bins.
        rows = has_ages.reshape(-1, len(positions))
        is_new = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
        place = np.cumsum(is_new).reshape(has_ages.shape[:-1]) - 1
        return _nearest_aged(positions, rows[is_new])[place]
    return _nearest_aged(positions, has_ages)


def _nearest_aged(positions: Floats, has_ages: Flags) -> Floats:
    distance = np.where(has_ages[..., None, :], np.abs(positions[:, None] - positions), np.inf)
    is_nearest = distance <= distance.min(axis=-1, keepdims=True) + SLACK
    return shares(is_nearest)


def runs_holding(fish: Floats, needed: float) -> Ints:
    """Number runs of neighbouring classes that each hold enough fish. The rest joins the last."""
    runs = []
    run = 0
    held = 0.0
    for number in fish:
        runs.append(run)
        held += number
        if held >= needed:
            run += 1
            held = 0.0
    last_full_run = max(run - 1, 0)
    return np.minimum(runs, last_full_run)
