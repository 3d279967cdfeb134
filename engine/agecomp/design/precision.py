"""The precision that a design gives at each age."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.arrays import Flags, Floats
from agecomp.design import passages
from agecomp.design.design import Design, check_kinds
from agecomp.design.formulas.published import AsPublished
from agecomp.design.information import (
    FORMULAS,
    KEY_FORMULA,
    PAPER_METHODS,
    Information,
    checked_methods,
    information,
)
from agecomp.design.options import AS_PUBLISHED
from agecomp.design.precision_notes import age_notes, design_notes
from agecomp.design.reported_ages import Reported, reported
from agecomp.design.unused_options import unused_by_formulas
from agecomp.errors import InputError
from agecomp.intervals import mean_weighted_cv
from agecomp.notes import warning
from agecomp.results import Result
from agecomp.stabilised.prior import USUAL_YEAR_CLASS_SD
from agecomp.stock import Stock

LARGEST_SURE_CV = 0.4  # Then 0 is 2.5 standard errors away.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Precision(Result):
    """What `precision` returns. It has all that a `Result` has.

    Attributes
    ----------
    table : DataFrame
        A row for each estimator and age. `precision` describes the columns.
    covariances : mapping of str to DataFrame
        Each estimator's covariance of the proportions: ages × ages. For a curve of real error, it
        is the mean squared error.
    parameters : mapping of str to float
        The `bin_width` and the `effective_measured` that were used, and each method's mean
        weighted CV, as `mwcv[alk]`.
    doubtful : mapping of str to ndarray
        For each method, the ages at which large samples cannot be assumed.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.precision(agecomp.examples.stock("sbt-gab"), agecomp.Design(200, 1000))
    >>> result.covariances["alk"].shape
    (5, 5)
    """

    covariances: Mapping[str, pd.DataFrame]
    doubtful: Mapping[str, Flags] = field(default_factory=dict)


def precision(
    stock: Stock,
    design: Design,
    ageing_error: AgeingError | None = None,
    *,
    estimate_error: bool = False,
    ages: str | None = None,
    plus_group: int | None = None,
    as_published: bool = False,
    methods: Sequence[str] = PAPER_METHODS,
    age_groups: AgeGroups = None,
    year_class_sd: float = USUAL_YEAR_CLASS_SD,
) -> Precision:
    """The CV that a design gives at each age, with each way of estimating.

    Parameters
    ----------
    stock : Stock
        The catch's proportions at age, and length at age.
    design : Design
        How many fish are measured and aged, and how.
    ageing_error : AgeingError, optional
        One reader's error, which the estimators correct for. By default ages are exact.
    estimate_error : bool, default False
        The same readings must also estimate the size of that error.
    ages : str, optional
        The ages to report, within the stock's, as "2:12+". The first takes in any younger fish,
        and a plus group the older ones. By default, all the stock's ages.
    plus_group : int, optional
        Another way to give `ages`: 12 means from the stock's first age to "12+".
    as_published : bool, default False
        Follow the conventions of the paper's Tables 2 and 4, which understate the key's precision.
        The tuna presets then match those tables, to which their growth was fitted. It needs exact
        ages, independent lengths, and fewer fish aged than measured.
    methods : sequence of str, default ("alk", "known-growth", "unknown-growth")
        The paper's three have large-sample CVs. For "stabilised" and "as-read", the CV is the
        root mean squared error over the proportion, bias included, in a typical year.
    age_groups : sequence of int or str, optional
        The first age of each group of ages, as [8, 11, 14]. Younger ages stay single.
    year_class_sd : float, default 0.6
        The SD of log year-class strength, for "stabilised" and "as-read".

    Returns
    -------
    Precision
        Its `table` has a row for each `method` and `age`, with the `proportion` of the catch and
        its `cv`. `n_equivalent` is how many random aged fish would be as precise, and `are` is
        the key's `n_equivalent` over the row's. Ages with no fish are left out.

    References
    ----------
    Morton and Bravington (2003), section 6.2. The key's covariance is their eq. A25, which is in
    `agecomp.design.formulas.key`.

    Examples
    --------
    >>> import agecomp
    >>> stock = agecomp.examples.stock("sbt-gab")
    >>> result = agecomp.precision(stock, agecomp.Design(aged=200, measured=1000), ages="1:3+")
    >>> result.table[["method", "age", "proportion", "cv"]].head(3).round(2)
      method age  proportion    cv
    0    alk   1        0.01  0.28
    1    alk   2        0.15  0.10
    2    alk  3+        0.84  0.02
    """
    check_kinds(stock, design, ageing_error)
    methods = checked_methods(methods)
    reported_ages = reported(stock, plus_group, ages, age_groups)
    sums = information(stock, design, ageing_error, estimate_error, year_class_sd)
    rates = sums.rates(design)
    needed = dict.fromkeys([*methods, KEY_FORMULA.name])  # Every ARE is against the key.
    if as_published:
        covariances = _published_covariances(sums, design, rates, needed)
        text = "As published, the key's precision is understated: see the manual."
        notes = [warning("as-published", text, AS_PUBLISHED)]
        assumptions = [passages.AS_PRINTED]
    else:
        covariances = _covariances(sums, design, rates, needed)
        notes = design_notes(design, sums, rates)
        assumptions = passages.assumptions(design, ageing_error, estimate_error)

    notes += unused_by_formulas(design, ageing_error, estimate_error, methods, year_class_sd)

    variances = {method: reported_ages.variances(covariances[method]) for method in needed}
    cvs = {method: np.sqrt(variances[method]) / reported_ages.proportions for method in methods}
    doubtful = {method: _near_the_bound(method, cvs[method], ageing_error) for method in methods}
    parameters = {"bin_width": sums.width, "effective_measured": design.effective}
    for method in methods:
        parameters[f"mwcv[{method}]"] = mean_weighted_cv(np.sqrt(variances[method]))
    formulas = [FORMULAS[method] for method in methods]
    return Precision(
        table=_table(reported_ages, variances, cvs),
        notes=(*age_notes(stock, reported_ages, cvs, doubtful), *notes),
        parameters=parameters,
        methods_text=(*passages.of_formulas(formulas, year_class_sd), *assumptions),
        covariances={method: _labelled(covariances[method], reported_ages) for method in methods},
        doubtful=doubtful,
    )


def equivalent_sample_size(p: Floats, variance: Floats) -> Floats:
    """p(1 − p)/variance: the random aged fish that would be as precise.

    This is the "neq" of Morton and Bravington (2003), from the end of section 6.2.2.
    """
    return p * (1 - p) / variance


def _covariances(
    sums: Information, design: Design, rates: Floats, methods: Iterable[str]
) -> dict[str, Floats]:
    aged_if_all = design.measured * rates
    return {method: sums.covariance(method, aged_if_all, design.effective) for method in methods}


def _published_covariances(
    sums: Information, design: Design, rates: Floats, methods: Iterable[str]
) -> dict[str, Floats]:
    """A method that the paper lacks keeps its own formula."""
    if sums.reading.error is not None or design.second_share:
        raise InputError('"As published" needs exact ages.', "as_published")
    published = AsPublished(sums.stock, design)
    covariances: dict[str, Floats] = {}
    for method in methods:
        as_published = FORMULAS[method].as_published
        if as_published is None:
            covariances |= _covariances(sums, design, rates, [method])
        else:
            covariances[method] = as_published(published)
    return covariances


def _near_the_bound(method: str, cvs: Floats, error: AgeingError | None) -> Flags:
    """The ages at which a real fit often stops at 0, or has a neighbour that mostly does."""
    is_a_count = method == KEY_FORMULA.name and error is None
    if FORMULAS[method].is_real_error or is_a_count:
        return np.zeros(len(cvs), bool)
    padded = np.pad(cvs, 1)
    of_neighbours = np.maximum(padded[:-2], padded[2:])
    return (cvs > LARGEST_SURE_CV) | ((of_neighbours > 1) & (cvs > LARGEST_SURE_CV / 2))


def _table(ages: Reported, variances: dict[str, Floats], cvs: dict[str, Floats]) -> pd.DataFrame:
    methods = list(cvs)
    equivalent = np.array(
        [equivalent_sample_size(ages.proportions, variances[each]) for each in methods]
    )
    of_the_key = equivalent_sample_size(ages.proportions, variances[KEY_FORMULA.name])
    return pd.DataFrame(
        {
            "method": np.repeat(methods, len(ages.labels)),
            "age": ages.labels * len(methods),
            "proportion": np.tile(ages.proportions, len(methods)),
            "cv": np.concatenate(list(cvs.values())),
            "n_equivalent": equivalent.ravel(),
            "are": (of_the_key / equivalent).ravel(),
        }
    )


def _labelled(covariance: Floats, ages: Reported) -> pd.DataFrame:
    labels = pd.Index(ages.labels, name="age")
    pooling = ages.pooling_for(covariance)
    return pd.DataFrame(pooling @ covariance @ pooling.T, labels, labels)
