"""The age distribution as it is, as it is read, and as it is corrected; and who gets aged."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from agecomp.ageing.alike import joint_log_chances
from agecomp.ageing_error import AgeingError
from agecomp.ages import NOT_READ, AgeGroups, AgeRange, AgesUsed, age_positions, in_groups
from agecomp.arrays import Floats, Ints, crosstab, distinct_rows, shares, standard_errors
from agecomp.bins import bin_lengths, nearest_aged
from agecomp.citations import RICHARDS, Passage
from agecomp.composition.bin_keys import bin_keys
from agecomp.design.design import (
    Design,
    bin_edges,
    bin_width,
    check_kinds,
    class_breaks,
    class_edges,
    sampling_rates,
)
from agecomp.design.drawn_year import drawn_year
from agecomp.design.formulas.reading_sets import reading_sets
from agecomp.design.information import KEY_FORMULA, STABILISED_FORMULA
from agecomp.design.reported_ages import ages_to_show
from agecomp.design.simulate import reading_columns, simulate_fish
from agecomp.errors import check_choice
from agecomp.intervals import log_odds_limits
from agecomp.likelihood.simplex import mixture_proportions
from agecomp.likelihood.terms import tally
from agecomp.notes import serious
from agecomp.results import Result
from agecomp.shared_error import shared_parts
from agecomp.stabilised.prior import USUAL_YEAR_CLASS_SD, check_year_class_sd
from agecomp.stock import Stock, length_shares


def age_distributions(
    stock: Stock,
    design: Design,
    ageing_error: AgeingError | None = None,
    *,
    seed: int | None = None,
    ages: str | None = None,
    plus_group: int | None = None,
    method: str = "alk",
    age_groups: AgeGroups = None,
    year_class_sd: float = USUAL_YEAR_CLASS_SD,
) -> Result:
    """The proportions at age as they are, as they are read, and as they are corrected.

    Parameters
    ----------
    stock : Stock
        The catch's proportions at age, and length at age.
    design : Design
        How many fish are measured and aged, and how.
    ageing_error : AgeingError, optional
        Each reader's error. By default ages are exact, and there is nothing to correct.
    seed : int, optional
        Estimate from the one sample that this seed draws. By default, give what is expected.
    ages : str, optional
        The ages to report, within the stock's, as "2:12+". The first takes in any younger fish,
        and a plus group the older ones. By default, all the stock's ages.
    plus_group : int, optional
        Another way to give `ages`: 12 means from the stock's first age to "12+".
    method : {"alk", "stabilised"}, default "alk"
        The correction. "stabilised" always draws a sample, from a year with its own year classes
        and one strong one, and adds the 95% limits `lower` and `upper`.
    age_groups : sequence of int or str, optional
        The first age of each group of ages, as [8, 11, 14]. Younger ages stay single.
    year_class_sd : float, default 0.6
        The SD of log year-class strength, for "stabilised".

    Returns
    -------
    Result
        Its `table` has a row for each `age`. `true` is the stock's proportion, `as_read` the
        plain key's from the first reader's ages, and `corrected` uses every reading.

    References
    ----------
    The correction uses the likelihood of Richards et al. (1992).

    Examples
    --------
    >>> import agecomp
    >>> stock = agecomp.examples.stock("sbt-gab")
    >>> design = agecomp.Design(200, 1000)
    >>> error = agecomp.RoundedNormal(cv=0.15)
    >>> agecomp.age_distributions(stock, design, error, ages="1:4+").table.round(2)
      age  true  as_read  corrected
    0   1  0.01     0.02       0.01
    1   2  0.15     0.22       0.15
    2   3  0.62     0.50       0.62
    3  4+  0.21     0.26       0.21
    """
    check_kinds(stock, design, ageing_error)
    check_choice(method, (KEY_FORMULA.name, STABILISED_FORMULA.name), "The correction", "method")
    used = in_groups(ages_to_show(stock, plus_group, ages), age_groups)
    if method == STABILISED_FORMULA.name:
        return _in_a_drawn_year(stock, design, ageing_error, year_class_sd, seed or 0, used)
    if seed is None:
        as_read, corrected = _expected(stock, ageing_error, design.readers, design.reread)
    else:
        as_read, corrected = _from_one_sample(stock, design, ageing_error, seed)
    pooling = used.shown.pooling(np.array(stock.ages))
    columns = {
        "age": used.shown.labels,
        "true": pooling @ np.array(stock.proportions),
        "as_read": pooling @ as_read,
        "corrected": pooling @ corrected,
    }
    return Result(
        table=pd.DataFrame(columns),
        notes=tuple(used.notes),
        methods_text=(_passage(ageing_error, seed),),
    )


def _in_a_drawn_year(
    stock: Stock,
    design: Design,
    error: AgeingError | None,
    year_class_sd: float,
    seed: int,
    used: AgesUsed,
) -> Result:
    check_year_class_sd(year_class_sd)
    year = drawn_year(stock, design, error, year_class_sd, seed, used.shown.last - 1)
    pooling = used.shown.pooling(np.array(stock.ages))
    corrected = pooling @ year.correction.proportions
    se = standard_errors(pooling @ year.correction.covariance @ pooling.T)
    lower, upper = log_odds_limits(corrected, se, design.aged)
    columns = {
        "age": used.shown.labels,
        "true": pooling @ year.true,
        "as_read": pooling @ year.as_read,
        "corrected": corrected,
        "lower": lower,
        "upper": upper,
    }
    text = (
        f"The age distributions come from one simulated year (seed {seed}) with a strong year class"
        f" at age {year.strong_age}, as first read and as the stabilised correction gives it."
    )
    notes = list(used.notes)
    if not year.correction.converged:
        text = "The fit to the simulated year did not converge, so ignore its corrected ages."
        notes.append(serious("not-converged", text))
    return Result(
        table=pd.DataFrame(columns),
        notes=tuple(notes),
        parameters={"strong_age": year.strong_age},
        converged=year.correction.converged,
        methods_text=(Passage(text),),
    )


def _passage(error: AgeingError | None, seed: int | None) -> Passage:
    if seed is None:
        text = "The age distributions are those expected of a very large sample."
    else:
        text = f"The age distributions come from the key of one simulated sample (seed {seed})."
    if error is None:
        return Passage(text)
    text += (
        " Ages as read are the first reader's. The correction uses every reading, through the"
        " likelihood of Richards et al. (1992)."
    )
    return Passage(text, (RICHARDS,))


@lru_cache(maxsize=8)
def _expected(
    stock: Stock, error: AgeingError | None, readers: int, reread: float
) -> tuple[Floats, Floats]:
    """The proportions as read and as corrected, in an endless sample."""
    true = np.array(stock.proportions)
    if error is None:
        return true, true
    as_read = true @ error.matrix(stock.ages)
    chances = reading_sets(error, tuple(stock.ages), readers, reread, False).chances.T
    # Where readings can tell the ages apart the truth is the one optimum, and needs no search.
    smallest_eigenvalue = np.linalg.eigvalsh(chances.T @ chances)[0]
    if smallest_eigenvalue > 1e-14:
        return as_read, true
    return as_read, mixture_proportions(chances, chances @ true)


def _from_one_sample(
    stock: Stock, design: Design, error: AgeingError | None, seed: int
) -> tuple[Floats, Floats]:
    """The proportions as read and as corrected."""
    sample = simulate_fish(stock, design, error, seed=seed)
    ages = stock.age_range
    bins, edges = bin_lengths(sample["length"].to_numpy(), bin_width(stock, design))
    readings = sample[reading_columns(sample)].fillna(NOT_READ).to_numpy(int)
    is_aged = readings[:, 0] != NOT_READ
    readings = age_positions(readings[is_aged], ages)
    aged_bins = bins[is_aged]

    counts = crosstab(aged_bins, readings[:, 0], np.ones(len(readings)), (len(edges), len(ages)))
    # The share of the catch that each bin's key is applied to.
    raising = shares(np.bincount(bins)) @ nearest_aged(edges, counts.sum(axis=1) > 0)
    as_read = raising @ shares(counts)
    if error is None:
        return as_read, as_read
    correlation = design.reader_correlation if design.readers > 1 else 0.0
    return as_read, raising @ _corrected_key(
        aged_bins, readings, len(edges), error, ages, correlation
    )


def _corrected_key(
    bins: Ints,
    readings: Ints,
    bin_count: int,
    error: AgeingError,
    ages: AgeRange,
    correlation: float,
) -> Floats:
    """Bins × true ages, from each aged fish's bin and readings."""
    # Fish with the same bin and the same set of readings are alike, so count them.
    kinds, kind_of_fish = distinct_rows(np.column_stack([bins, np.sort(readings, axis=1)]))
    fish_of_kind = np.bincount(kind_of_fish).astype(float)
    seen = tally(kinds[:, 1:], len(ages))
    parts = shared_parts(correlation)
    log_likelihoods = joint_log_chances([error.matrix(ages.values)], [seen], correlation, parts)
    likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
    return bin_keys(likelihoods, fish_of_kind, kinds[:, 0], bin_count)


def class_names(breaks: tuple[float, ...]) -> list[str]:
    """Of the sampling classes, as "under 120" and "from 120"."""
    first = f"under {breaks[0]:g}" if breaks else "any"
    return [first, *(f"from {length:g}" for length in breaks)]


def sampling_sheet(stock: Stock, design: Design) -> pd.DataFrame:
    """The design's weights as a sampler needs them: the otoliths to take in each length class."""
    breaks = class_breaks(stock, design)
    fish, rates = _fish_and_rates(stock, design, breaks)
    return pd.DataFrame(
        {
            "length": class_names(breaks),
            "fish_expected": fish.round(),
            "otoliths": (fish * rates).round(),
            "share_aged": rates,
        }
    )


WIDEST_RATIO = 50  # Between a dragged weight and the others.
FEWEST_LEFT = 0.05  # Of the otoliths, when one class is given all that it can take.


class LengthProfile(NamedTuple):
    """The catch and its subsampling, for a chart."""

    edges: Floats  # Of the key's bins that have any fish to speak of.
    catch: Floats  # The share of the catch in each.
    aged: Floats  # The part of that which is aged.
    breaks: tuple[float, ...]
    rates: Floats  # The share aged in each sampling class.


def length_profile(stock: Stock, design: Design) -> LengthProfile:
    edges = bin_edges(stock, bin_width(stock, design))
    breaks = class_breaks(stock, design)
    _, rates = _fish_and_rates(stock, design, breaks)
    # A weight may change inside a bin.
    cuts = np.union1d(edges, np.clip(breaks, edges[0], edges[-1]))
    pieces = length_shares(stock, cuts)
    bin_of_piece = np.searchsorted(edges, cuts[:-1], "right") - 1
    catch = np.bincount(bin_of_piece, pieces)
    aged = np.bincount(bin_of_piece, pieces * rates[np.searchsorted(breaks, cuts[:-1], "right")])
    visible = np.flatnonzero(catch > 0.002 * catch.max())
    first, last = visible[0], visible[-1] + 1
    return LengthProfile(
        edges[first : last + 1], catch[first:last], aged[first:last], breaks, rates
    )


def weights_for_share(stock: Stock, design: Design, place: int, share: float) -> dict[float, float]:
    """The weights that age about this `share` of one sampling class, with the same otoliths in all.

    The other classes keep their weights relative to each other, and at least a few otoliths.
    """
    assert not isinstance(design.weights, str)
    fish, _ = _fish_and_rates(stock, design, class_breaks(stock, design))
    others = np.arange(len(fish)) != place
    weights = np.array([1.0, *design.weights.values()])
    left_over = max(design.aged - share * fish[place], FEWEST_LEFT * design.aged)
    if fish[others].sum() < 1 or design.aged >= design.measured:
        return dict(design.weights)
    own_share = max((design.aged - left_over) / max(fish[place], 1e-9), 1e-9)
    rates_left = sampling_rates(
        dict(enumerate(weights[others][1:] / weights[others][0])), fish[others], left_over
    )
    rate_per_weight = (rates_left / weights[others]).max()
    lowest, highest = weights[others].min() / WIDEST_RATIO, weights[others].max() * WIDEST_RATIO
    weights[place] = np.clip(own_share / rate_per_weight, lowest, highest)
    relative = weights[1:] / weights[0]
    return {
        length: float(f"{weight:.2g}")
        for length, weight in zip(design.weights, relative, strict=True)
    }


def _fish_and_rates(
    stock: Stock, design: Design, breaks: tuple[float, ...]
) -> tuple[Floats, Floats]:
    """The fish expected in each sampling class, and the share of them that is aged."""
    fish = design.measured * length_shares(stock, class_edges(breaks))
    return fish, sampling_rates(design.weights, fish, design.aged)
