"""One simulated sample of a design."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, Ints
from agecomp.design.design import Design, check_kinds, class_breaks, sampling_rates
from agecomp.errors import check_number
from agecomp.replicates import draw_from_rows, generator
from agecomp.stock import Stock

SECOND_COLUMN = "second_age"
HARDLY_CAUGHT = 0.001  # A share of the catch. Rarer ages do not set how finely fish are measured.


def simulate_fish(
    stock: Stock, design: Design, ageing_error: AgeingError | None = None, *, seed: int = 0
) -> pd.DataFrame:
    """Draw one sample of a design from a stock.

    Parameters
    ----------
    stock : Stock
        The catch's proportions at age, and length at age.
    design : Design
        How many fish are measured and aged, and how.
    ageing_error : AgeingError, optional
        Each reader's error. By default ages are exact, and there is one reading.
    seed : int, default 0
        The same seed gives the same sample.

    Returns
    -------
    DataFrame
        A row for each measured fish, which `estimate` takes as it is: `length`, the reading `age`
        (or `reader1`, `reader2` and so on), which is NaN if there is none, and `true_age`. If the
        lengths are not independent, `haul` comes first. A second method's ages are in `second_age`.

    References
    ----------
    Lengths within a haul follow the Dirichlet-multinomial model of Candy (2008).

    Examples
    --------
    >>> import agecomp
    >>> sample = agecomp.simulate_fish(agecomp.examples.stock("turbot"), agecomp.Design(50, 200))
    >>> sample.count().to_dict()
    {'length': 200, 'age': 50, 'true_age': 200}
    """
    check_kinds(stock, design, ageing_error)
    return draw_sample(stock, design, ageing_error, generator(seed))


def draw_year(stock: Stock, year_class_sd: float, rng: np.random.Generator) -> Stock:
    """The stock in a year with its own log-normal year classes."""
    strengths = np.exp(rng.normal(0, year_class_sd, len(stock.ages)))
    return replace(stock, proportions=(strengths * stock.proportions).tolist())


def draw_sample(
    stock: Stock,
    design: Design,
    error: AgeingError | None,
    rng: np.random.Generator,
    bins_of: Stock | None = None,
) -> pd.DataFrame:
    """As `simulate_fish`. If the stock is one year's, the design was made for `bins_of`."""
    return pd.DataFrame(draw_columns(stock, design, error, rng, bins_of or stock))


def draw_columns(
    stock: Stock,
    design: Design,
    error: AgeingError | None,
    rng: np.random.Generator,
    bins_of: Stock,
) -> dict[str, Floats]:
    """The sample's columns. Here `true` holds each fish's place among the stock's ages."""
    check_number(design.measured, "To be simulated, N", "measured", high=limits.MOST_ROWS)
    true = rng.choice(len(stock.ages), design.measured, p=stock.proportions)
    lengths = _draw_lengths(stock, true, rng)
    columns = {}
    if design.effective < design.measured:
        hauls, source = _draw_hauls(design, rng)
        columns["haul"] = hauls
        lengths = lengths[source]
        # A fish that shares another's length still has an age of its own.
        is_copy = source != np.arange(design.measured)
        true[is_copy] = _draw_ages_given_length(stock, lengths[is_copy], rng)
    columns["length"] = lengths
    chosen = _choose_otoliths(bins_of, design, lengths, rng)
    by_eye, by_second = np.split(chosen, [len(chosen) - design.second_aged])
    columns |= _draw_readings(stock, design, error, true, by_eye, rng)
    if design.second_share and design.second_error is not None:
        chances = design.second_error.matrix(stock.ages)[true[by_second]]
        columns[SECOND_COLUMN] = np.full(design.measured, np.nan)
        columns[SECOND_COLUMN][by_second] = stock.ages[0] + draw_from_rows(chances, rng)
    columns["true_age"] = np.array(stock.ages)[true]
    return columns


def measuring_step(stock: Stock, bin_width: float) -> float:
    """A step to measure simulated fish to, or 0 for none. It splits the bins evenly.

    At a third of the least SD of length, rounding adds under 1% to a variance. At a half, it would
    raise some CVs by 4%.
    """
    is_caught = np.array(stock.proportions) >= HARDLY_CAUGHT
    least_sd = np.array(stock.sds)[is_caught].min()
    for parts in (1, 2, 4, 5, 10, 20):
        step = bin_width / parts
        if step <= least_sd / 3 and step == round(step, 3):
            return step
    return 0.0


def tallied(sample: Mapping[str, Floats], step: float) -> pd.DataFrame:
    """The lengths and readings, with a row for each aged fish and each length of the others."""
    lengths = sample["length"]
    if step:
        lengths = (np.floor(lengths / step) + 0.5) * step
    names = [*reading_columns(sample), *(name for name in sample if name == SECOND_COLUMN)]
    by_reader = np.array([sample[name] for name in names])
    is_aged = ~np.isnan(by_reader).all(axis=0)
    other_lengths, fish = np.unique(lengths[~is_aged], return_counts=True)
    readings = np.vstack([by_reader.T[is_aged], np.full((len(fish), len(names)), np.nan)])
    lengths = np.append(lengths[is_aged], other_lengths)
    counts = np.append(np.ones(is_aged.sum()), fish)
    table = np.column_stack([lengths, counts, readings])
    return pd.DataFrame(table, columns=_headers("length", "count", *names))


@cache
def _headers(*names: str) -> pd.Index:
    """Kept, since pandas takes longer over these than over the numbers."""
    return pd.Index(names)


def reading_columns(sample: Iterable[str]) -> list[str]:
    """The columns of a simulated sample that hold readings by eye, the first reader's first."""
    return [name for name in sample if name.startswith(("age", "reader"))]


def _draw_lengths(stock: Stock, true: Ints, rng: np.random.Generator) -> Floats:
    means = np.array(stock.means)[true]
    sds = np.array(stock.sds)[true]
    # A Normal with a wide spread reaches below 0, where no fish is.
    return np.maximum(rng.normal(means, sds), means / 100)


def _draw_ages_given_length(stock: Stock, lengths: Floats, rng: np.random.Generator) -> Ints:
    sds = np.array(stock.sds)
    exponents = -0.5 * ((lengths[:, None] - np.array(stock.means)) / sds) ** 2
    densities = np.exp(exponents - exponents.max(axis=1, keepdims=True)) / sds
    return draw_from_rows(densities * stock.proportions, rng)


def _draw_hauls(design: Design, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Each fish's haul from 1, and the fish whose length it has, which may be itself.

    Each fish may copy an earlier one of its haul. This Pólya urn is Candy's Dirichlet model.
    """
    if design.hauls and design.likeness:
        hauls = design.hauls
    else:  # Only the effective size is given, so any hauls that can yield it will do.
        hauls = max(round(design.effective / 2), 1)
    haul_size = design.measured / hauls
    design_effect = design.measured / design.effective
    likeness = min((design_effect - 1) / (haul_size - 1), 1.0)

    fish = np.arange(design.measured)
    haul = fish * hauls // design.measured
    earlier_in_haul = fish - np.searchsorted(haul, haul)
    # The chance of copying is earlier/(earlier + ω), where ω = 1/likeness − 1.
    is_copy = rng.random(len(fish)) * (earlier_in_haul + 1 / likeness - 1) < earlier_in_haul
    an_earlier_fish = fish - 1 - rng.integers(np.maximum(earlier_in_haul, 1))
    source = np.where(is_copy, an_earlier_fish, fish)
    while (source[source] != source).any():  # Follow copies of copies to their origin.
        source = source[source]
    return haul + 1, source


def _choose_otoliths(
    stock: Stock, design: Design, lengths: Floats, rng: np.random.Generator
) -> Ints:
    """Exactly n fish, at random within each sampling class, in random order."""
    breaks = class_breaks(stock, design)
    classes = np.searchsorted(breaks, lengths, "right")
    fish_by_class = np.bincount(classes, minlength=len(breaks) + 1).astype(float)
    rates = sampling_rates(design.weights, fish_by_class, design.aged)
    # Line the fish up by class, add up their chances, and take one at each whole number passed.
    lined_up = np.argsort(classes + rng.random(len(classes)))
    start = rng.uniform(1e-6, 1 - 1e-6)
    taken_so_far = np.floor(np.cumsum(rates[classes[lined_up]]) + start)
    is_taken = np.diff(taken_so_far, prepend=0) > 0
    return rng.permutation(lined_up[is_taken])


def _draw_readings(
    stock: Stock,
    design: Design,
    error: AgeingError | None,
    true: Ints,
    chosen: Ints,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """Each reader's column, with NaN for the fish that they did not read."""
    ages = np.array(stock.ages)

    correlation = design.reader_correlation if design.readers > 1 else 0.0
    shared_parts = rng.normal(size=len(chosen)) if correlation else np.zeros(len(chosen))

    def read(count: int) -> Floats:
        """The first so many of the chosen fish."""
        fish = chosen[:count]
        seen = true[fish]
        if error is not None and correlation:
            own_parts = rng.normal(size=count)
            scores = correlation**0.5 * shared_parts[:count] + (1 - correlation) ** 0.5 * own_parts
            below = error.matrix(ages).cumsum(axis=1)[seen, :-1] < ndtr(scores)[:, None]
            seen = below.sum(axis=1)
        elif error is not None:
            seen = draw_from_rows(error.matrix(ages)[seen], rng)
        column = np.full(design.measured, np.nan)
        column[fish] = ages[seen]
        return column

    if error is None or design.readers == 1:
        return {"age": read(len(chosen))}
    columns = {"reader1": read(len(chosen))}
    reread = round(len(chosen) * design.reread)
    for reader in range(2, design.readers + 1):
        columns[f"reader{reader}"] = read(reread)
    return columns
