"""The public functions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.design.check import compare
from agecomp.design.design import Design
from agecomp.design.distributions import age_distributions as age_distributions
from agecomp.design.information import PAPER_METHODS, checked_methods
from agecomp.design.plan import plan as plan
from agecomp.design.precision import precision as precision
from agecomp.design.reported_ages import reported
from agecomp.design.simulate import simulate_fish as simulate_fish
from agecomp.design.trial import Trial, error_to_fit
from agecomp.design.unused_options import unused_by_simulation
from agecomp.errors import check_number
from agecomp.replicates import replicate
from agecomp.results import Result
from agecomp.stabilised.prior import USUAL_YEAR_CLASS_SD
from agecomp.stock import Stock

SAMPLES_PER_UPDATE = 5
_ABOUT_IDLE_SETTINGS = ("option-unused", "readers-without-error", "hauls-without-likeness")


def check_design(
    stock: Stock,
    design: Design,
    ageing_error: AgeingError | None = None,
    *,
    estimate_error: bool = False,
    ages: str | None = None,
    plus_group: int | None = None,
    methods: Sequence[str] = PAPER_METHODS,
    growth_bias: float = 0.0,
    length_bias: float = 0.0,
    ignore_error: bool = False,
    min_share: float = 0.05,
    replicates: int = 200,
    seed: int = 0,
    workers: int = 1,
    on_update: Callable[[Result], None] | None = None,
    age_groups: AgeGroups = None,
    year_class_sd: float = USUAL_YEAR_CLASS_SD,
) -> Result:
    """Simulate a design, for each estimator's real CV, bias and coverage beside the formula's CV.

    Parameters
    ----------
    stock : Stock
        The catch's proportions at age, and length at age.
    design : Design
        How many fish are measured and aged, and how.
    ageing_error : AgeingError, optional
        Each reader's error, which the estimators correct for. By default ages are exact.
    estimate_error : bool, default False
        Each fit must estimate that error from its own readings. This needs a second reader.
    ages : str, optional
        The ages to report, within the stock's, as "2:12+". The first takes in any younger fish,
        and a plus group the older ones. By default, all the stock's ages.
    plus_group : int, optional
        Another way to give `ages`: 12 means from the stock's first age to "12+".
    methods : sequence of str
        Any of those of `precision`. By default, the paper's three. For "stabilised" and "as-read",
        each sample is from a year with its own year classes, and `cv` includes the bias.
    growth_bias : float, default 0
        The mean lengths that are taken as known are too large by this fraction.
    length_bias : float, default 0
        The measured lengths are too large by this fraction.
    ignore_error : bool, default False
        The fits take the first reading as true.
    min_share : float, default 0.05
        The notes judge the formula at the ages that make up this much of the catch.
    replicates : int, default 200
        The samples to simulate.
    seed : int, default 0
        The same seed gives the same samples.
    workers : int, default 1
        Processes to use. The result is the same.
    on_update : callable, optional
        It is called with the result so far, after every five samples.
    age_groups : sequence of int or str, optional
        The first age of each group of ages, as [8, 11, 14]. Younger ages stay single.
    year_class_sd : float, default 0.6
        The SD of log year-class strength, for "stabilised" and "as-read".

    Returns
    -------
    Result
        Its `table` has a row for each `method` and `age`: the true `proportion`, the `formula_cv`
        from `precision`, the simulated `cv`, the relative `bias`, the `coverage` of the 95%
        intervals, and the number of `fits` that succeeded. The first note gives the verdict.

    References
    ----------
    The formulas are from Morton and Bravington (2003), section 6.2.

    Examples
    --------
    >>> import agecomp
    >>> stock = agecomp.examples.stock("sbt-gab")
    >>> design = agecomp.Design(aged=200, measured=1000)
    >>> found = agecomp.check_design(stock, design, methods=["alk"], replicates=10)
    >>> list(found.table.columns)
    ['method', 'age', 'proportion', 'formula_cv', 'cv', 'bias', 'coverage', 'fits']
    >>> found.notes[0].code
    'too-few-simulations'
    """
    check_number(growth_bias, "The error in growth", "growth_bias", low=-0.5, high=0.5)
    check_number(length_bias, "The bias in lengths", "length_bias", low=-0.5, high=0.5)
    methods = checked_methods(methods)
    foretold = precision(
        stock,
        design,
        ageing_error,
        estimate_error=estimate_error,
        ages=ages,
        plus_group=plus_group,
        methods=methods,
        age_groups=age_groups,
        year_class_sd=year_class_sd,
    )
    trial = Trial(
        stock=stock,
        design=design,
        error=ageing_error,
        estimate_error=estimate_error,
        fitted_error=error_to_fit(design, ageing_error, estimate_error, ignore_error),
        growth_bias=growth_bias,
        length_bias=length_bias,
        ages=reported(stock, plus_group, ages, age_groups),
        methods=methods,
        year_class_sd=year_class_sd,
    )
    notes = [note for note in foretold.notes if note.code in _ABOUT_IDLE_SETTINGS]
    notes += unused_by_simulation(design, ageing_error, methods, growth_bias, ignore_error)
    draws = []
    for draw in replicate(trial, replicates, seed, workers):
        draws.append(draw)
        if on_update is not None and len(draws) % SAMPLES_PER_UPDATE == 0:
            on_update(compare(trial, foretold.table, draws, min_share))
    result = compare(trial, foretold.table, draws, min_share)
    return replace(result, notes=(*result.notes, *notes))
