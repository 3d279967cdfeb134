"""Estimate the age composition of a catch. Only this module of the package reads files."""

from itertools import compress

import numpy as np
import pandas as pd

from agecomp.ageing.models import ReaderModel
from agecomp.ageing_error import AgeingError
from agecomp.ages import NOT_READ, AgeGroups
from agecomp.composition.analysis import analyse
from agecomp.composition.estimators import ESTIMATORS, METHOD
from agecomp.composition.request import Request
from agecomp.composition.result import Composition
from agecomp.errors import check_choice
from agecomp.files.fish_file import as_fish
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.source import Source
from agecomp.files.tables import read_growth, read_selectivity
from agecomp.fish import Fish
from agecomp.stock import Growth, Stock


def estimate(
    fish: Fish | Source,
    method: str = "alk",
    *,
    bin_width: float | None = None,
    ages: str | None = None,
    by: str | None = None,
    haul: str | None = None,
    growth: Stock | Source | None = None,
    key: Fish | Source | None = None,
    ageing_error: AgeingError | ReaderModel | None = None,
    error_by: str | None = None,
    means: str = "auto",
    sds: str = "auto",
    sampling: str = "subsample",
    recorded: str = "nearest",
    season: str | None = None,
    selectivity: Source | None = None,
    prior_cv: float = 0.03,
    effective_size: float | None = None,
    intervals: str = "auto",
    bootstrap: int | None = None,
    seed: int = 0,
    workers: int = 1,
    age_groups: AgeGroups = None,
    reader_correlation: float | None = None,
    year_class_sd: float | None = None,
    second_age: str | None = None,
    second_error: AgeingError | None = None,
    length_shape: str = "auto",
    length_error: float | None = None,
    length_bias: float | None = None,
    mismeasured: str = "all",
    ring_months: str | None = None,
) -> Composition:
    """Proportions at age, with their covariance and 95% intervals.

    Parameters
    ----------
    fish : Fish, DataFrame, path or file
        A row for each fish: its length, and its age where one was read.
    method : str, default "alk"
        "alk" is the age-length key. "stabilised" is the one to prefer where there is ageing
        error. "known-growth", "unknown-growth" and "growth-prior" model length at age, and so
        learn from unaged fish too. "iterated" uses lengths alone, with `key` or `growth`.
        "combined" lets groups share length at age. "direct" uses the aged fish alone. An argument
        that the method cannot use is refused, or named in a note.
    bin_width : float, optional
        Of the length bins. By default a round one is chosen, and a note gives it.
    ages : str, optional
        The ages to report, as "2:17", or "2:12+" for a plus group. Pooling follows the fit.
    by : str, optional
        A column, such as the year, whose groups are estimated apart.
    haul : str, optional
        The column of hauls. The intervals then allow for the likeness of fish in a haul. A DATRAS
        file's own hauls are used unasked.
    growth : Stock, DataFrame, path or file, optional
        A table of `age`, and the `mean` and `sd` of length.
    key : Fish, DataFrame, path or file, optional
        Another sample's lengths and ages, for "iterated" or "combined".
    ageing_error : AgeingError or ReaderModel, optional
        A known error to correct for, or a model of it to fit to repeated readings. Fish that have
        several readings get `ReaderModel()` by default.
    error_by : str, optional
        A column whose groups each have their own fitted error.
    means : {"auto", "free", "increasing", "von-bertalanffy"}, default "auto"
        How mean length may change with age, for "unknown-growth". "auto" is free unless some
        ages are sparse.
    sds : {"auto", "free", "equal", "cv"}, default "auto"
        Likewise for the SD of length.
    sampling : {"subsample", "separate", "by-length", "by-age"}, default "subsample"
        The aged fish are among those measured; are a separate sample; were chosen by length,
        with no length sample; or were chosen by their age.
    recorded : {"nearest", "below"}, default "nearest"
        Lengths are to the nearest unit, or to the one below. Only growth models need this.
    season : str, optional
        A column of dates or months, to let fish grow within the season.
    selectivity : DataFrame, path or file, optional
        A table of `length` and `selectivity`, if growth is to be that of the population.
    prior_cv : float, default 0.03
        For "growth-prior": the SD of each prior, as a share of the mean length.
    effective_size : float, optional
        The number of independent fish that the lengths are worth, in place of `haul`.
    intervals : {"auto", "wilson", "profile"}, default "auto"
        "wilson" is Wilson's interval at each age's equivalent sample size. "auto" betters it near
        0 from the bootstrap or the likelihood. "profile" is refused by a method that has no
        likelihood for it, such as the key.
    bootstrap : int, optional
        The number of bootstrap replicates. By default there are 200 where a method needs them.
        0 means none: a method that has no other variance then gives NaN for SEs and limits.
    seed : int, default 0
        The same seed gives the same bootstrap.
    workers : int, default 1
        Processes for the bootstrap. The result is the same with any number.
    age_groups : sequence of int or str, optional
        The first age of each group of ages to report, as [8, 11, 14] or "8,11,14". Younger ages
        stay single, and the last group takes all older ones.
    reader_correlation : float, optional
        The share of their error variance that readers of one otolith have in common, up to 0.95.
        By default they err independently.
    year_class_sd : float, optional
        For "stabilised": the SD of log year-class strength. By default it is estimated.
    second_age : str, optional
        For "stabilised": a column of ages from a second method, such as a near-infrared scan. A
        fish may have this age, readings by eye, or both. Fractions are rounded to the nearest year.
    second_error : AgeingError, optional
        That method's known error. It is needed with `second_age`.
    length_shape : {"auto", "normal", "skewed"}, default "auto"
        Of length at age, for the methods that model it. "skewed" is a shifted lognormal with one
        fitted skewness. "auto" is Normal unless the data reject that.
    length_error, length_bias : float, optional
        For those methods: the known SD and mean of a recorded length less the true one. Growth is
        then that of the true lengths.
    mismeasured : {"all", "unaged"}, default "all"
        Which fish have that error and bias.
    ring_months : str, optional
        For those methods: the months in which the year's ring forms, as "6:8". In each, the chances
        of reading a ring too few or too many are fitted. The fish need dates or months.

    Returns
    -------
    Composition
        Its `table` has `age`, `proportion`, `se`, `lower` and `upper`. Its `parameters` include
        `mwcv`, the mean weighted CV. Read its `notes`.

    References
    ----------
    Morton and Bravington (2003), section 2.1 and the appendix. The key reproduces the snapper
    example of Quinn and Deriso (1999).

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish(), ages="2:5+")
    >>> result.table[["age", "proportion", "se"]].round(3)
      age  proportion     se
    0   2       0.044  0.006
    1   3       0.132  0.011
    2   4       0.108  0.011
    3  5+       0.715  0.012
    """
    check_choice(method, ESTIMATORS, "The method", METHOD.name)
    estimator = ESTIMATORS[method]
    sample = as_fish(fish, second_age, by, estimator.unused_column)
    request = Request(
        bin_width=bin_width,
        ages=ages,
        by=by,
        haul=haul,
        growth=None if growth is None else read_growth(growth, sample.sheet.filters),
        key=None if key is None else as_fish(key).with_lengths(),
        ageing_error=ageing_error,
        error_by=error_by,
        means=means,
        sds=sds,
        sampling=sampling,
        recorded=recorded,
        season=season,
        selectivity=None if selectivity is None else read_selectivity(selectivity),
        prior_cv=prior_cv,
        effective_size=effective_size,
        intervals=intervals,
        bootstrap=bootstrap,
        seed=seed,
        workers=workers,
        age_groups=age_groups,
        reader_correlation=reader_correlation,
        year_class_sd=year_class_sd,
        second_age=second_age,
        second_error=second_error,
        length_shape=length_shape,
        length_error=length_error,
        length_bias=length_bias,
        mismeasured=mismeasured,
        ring_months=ring_months,
    )
    return analyse(sample, estimator, request)


def read_simulated(sample: pd.DataFrame, readers: list[str]) -> Fish:
    """As `read_fish`, but with nothing to find or check: `length`, any `count`, and the readers."""
    counts = sample["count"].to_numpy(float) if "count" in sample else np.ones(len(sample))
    ages = np.empty((len(sample), len(readers)))
    for place, reader in enumerate(readers):
        ages[:, place] = sample[reader].to_numpy(float)
    has_read = ~np.asarray(np.isnan(ages).all(axis=0))
    busy_readers = tuple(compress(readers, has_read))
    return Fish(
        sheet=Sheet(
            "The table", sample, np.arange(len(sample)) + 1, FileOptions(), is_data_frame=True
        ),
        columns={"length": "length"},
        length=sample["length"].to_numpy(float),
        count=counts,
        readings=np.where(np.isnan(ages), NOT_READ, ages).astype(np.int16)[:, has_read],
        readers=busy_readers,
        measured=counts,
    )


def simulated_growth(stock: Stock) -> Growth:
    """A stock's lengths at age, read as a user's growth table would be."""
    return read_growth(stock)
