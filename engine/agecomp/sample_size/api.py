"""The public functions. Only these read files."""

from collections.abc import Sequence

import pandas as pd

from agecomp.errors import check_choice
from agecomp.files.fish_file import as_fish
from agecomp.files.source import Source, open_beside
from agecomp.fish import Fish
from agecomp.replicates import generator
from agecomp.sample_size.effective import size_all_groups
from agecomp.sample_size.haul_model import CANDY_MODELS, with_parameters
from agecomp.sample_size.hauls import HaulColumns
from agecomp.sample_size.options import unused_column
from agecomp.sample_size.process_error import scale_for_process_error
from agecomp.sample_size.request import (
    SizeRequest,
    bootstrap_replicates,
    check_classes,
    check_group_column,
    named_methods,
    notes_on_bootstrap,
    possible_methods,
)
from agecomp.sample_size.resampling import HaulBootstrap
from agecomp.sample_size.result import EffectiveSize, ProcessError
from agecomp.sample_size.simulate import haul_table


def effective_size(
    fish: Fish | Source,
    haul: str,
    *,
    by: str | None = None,
    classes: str = "length",
    bin_width: float | None = None,
    methods: Sequence[str] | None = None,
    stratum: str | None = None,
    vessel: str | None = None,
    catch: str | None = None,
    catches: Source | None = None,
    predictions: Source | None = None,
    replicates: int | None = None,
    seed: int = 0,
    workers: int = 1,
    bootstrap: int | None = None,
) -> EffectiveSize:
    """How many independent fish each group's hauls are worth, with 95% limits where they exist.

    Parameters
    ----------
    fish : Fish, DataFrame, path or open file
        A row for each fish, or counted rows, with its haul and its length or age.
    haul : str
        The column that names the haul, or several joined by commas.
    by : str, optional
        The column of groups to size apart, usually the year.
    classes : {"length", "age"}, default "length"
        The composition to size.
    bin_width : float, optional
        The width of the length bins. Without it, a round width gives about 20.
    methods : list of str, optional
        Any of "profile", "dirichlet-multinomial", "gamma-glm", "dunn", "bootstrap",
        "pennington", "mcallister-ianelli" and "francis". Without it, all of them.
    stratum : str, optional
        The column of strata. Only the differences within each then count as sampling error.
    vessel : str, optional
        The column of vessels, if they and not the hauls were sampled at random.
    catch : str, optional
        The column of fish caught in each haul, to which its sample is raised.
    catches : DataFrame, path or open file, optional
        A table with a row for each haul, if the catch is there and not with the fish.
    predictions : DataFrame, path or open file, optional
        An assessment's proportions: the `by` column, `length` or `age`, and `predicted`. Without
        it, each group is predicted by the mean of all groups.
    replicates : int, optional
        Another spelling of `bootstrap`. Give only one of them.
    seed : int, default 0
        The same seed gives the same bootstrap.
    workers : int, default 1
        Processes for the bootstrap. The result is the same.
    bootstrap : int, optional
        The number of bootstrap replicates, 500 unless given. With 0, the "bootstrap" method is
        left out and "pennington" has no limits.

    Returns
    -------
    EffectiveSize
        Its `table` has a row for each group and method: the `by` column if any, `method`,
        `hauls`, `fish`, the effective size `ess`, `lower` and `upper`. A method that has no
        answer gives NaN, and a note says why.

    References
    ----------
    Candy (2008), CCAMLR Science 15, for "profile", "mcallister-ianelli", "dunn" and "gamma-glm",
    which are its methods 1 to 4. Morton and Bravington (2003), CCSBT-ESC/0309/32, section 4.1.3,
    for "bootstrap". Francis (2011), Can. J. Fish. Aquat. Sci. 68, method TA1.8, for "francis".

    Examples
    --------
    >>> import agecomp
    >>> hauls = agecomp.read_fish(agecomp.examples.hauls()).where("year", 2020)
    >>> sizes = agecomp.effective_size(hauls, "haul", bin_width=100, methods=["profile", "dunn"])
    >>> sizes.table[["method", "hauls", "fish", "ess"]].round()
        method  hauls  fish     ess
    0  profile     60  7244  1933.0
    1     dunn     60  7244  1902.0
    """
    check_classes(classes)
    asked = named_methods(methods)
    check_group_column(by)
    redraws = bootstrap_replicates(bootstrap, replicates)
    request = SizeRequest(
        columns=HaulColumns(haul, stratum, vessel),
        by=by,
        classes=classes,
        bin_width=bin_width,
        catch=catch,
        methods=possible_methods(asked, redraws),
        bootstrap=HaulBootstrap(redraws, seed, workers),
        notes=notes_on_bootstrap(asked, bootstrap or replicates, redraws),
    )
    sample = as_fish(fish, by=by, unused=unused_column(classes))
    return size_all_groups(
        sample,
        request,
        catches=None if catches is None else open_beside(catches, sample.sheet),
        predictions=None if predictions is None else open_beside(predictions, sample.sheet),
    )


def process_error(
    sizes: EffectiveSize, method: str = "profile", *, class_factor: bool = True
) -> ProcessError:
    """Scale the effective sizes down for the scatter that a smooth trend does not explain.

    As Candy advises, the trend is fitted only if the years scatter significantly about their
    predictions. Sizes are scaled only by a dispersion above 1.

    Parameters
    ----------
    sizes : EffectiveSize
        From `effective_size`, with two or more years under `by`.
    method : str, default "profile"
        The method whose sizes to scale.
    class_factor : bool, default True
        Each class may lie off its prediction by the same factor in every year. Without this, such
        a steady misfit counts as process error too.

    Returns
    -------
    ProcessError
        Its `table` has a row for each year: the `by` column, `method`, `hauls`, `fish`, `ess`
        and the scaled size `adjusted_ess`. Its `cells` give the trend and the residuals.

    References
    ----------
    Candy (2008), CCAMLR Science 15, eq. 11.

    Examples
    --------
    >>> import agecomp
    >>> hauls = agecomp.examples.hauls()
    >>> sizes = agecomp.effective_size(hauls, "haul", by="year", methods=["profile"])
    >>> [note.code for note in agecomp.process_error(sizes).notes]
    ['trend-fitted', 'sizes-scaled']
    """
    return scale_for_process_error(sizes, method, class_factor)


def simulate_hauls(
    model: int = 1, classes: str = "length", *, seed: int = 0, **parameters: float
) -> pd.DataFrame:
    """Simulate years of clustered hauls, with each year's true effective size.

    Parameters
    ----------
    model : {1, 2, 3, 4, 5}, default 1
        Model 1 is steady. Model 2 gives selectivity noise, and 3 a trend. Model 4 gives
        recruitment and mortality noise, and 5 a trend.
    classes : {"length", "age"}, default "length"
        What the fish are counted by.
    seed : int, default 0
        The same seed gives the same hauls.
    **parameters : float
        Changes to the model, whose values the manual lists. A `_cv` is the noise between years.
        A `_trend` is the fraction by which a value starts below its mean and ends above it.

        - Sampling: `years`, `hauls`, `fish_per_haul`.
        - Each year's design effect φ: `overdispersion`, `overdispersion_cv`.
        - Selectivity: `peak_age`, `peak_age_cv`, `peak_age_trend`, `lower_width`, `upper_width`.
        - The stock: `oldest_age`, `mortality`, `mortality_cv`, `mortality_trend`,
          `recruitment_cv`, `recruitment_trend`.
        - Growth: `linf`, `k`, `t0`, and `length_cv` for the spread of length at age.
        - Length bins: `first_edge`, `last_edge`, `bin_width`.

    Returns
    -------
    DataFrame
        A row for each year, haul and class with fish: `year`, `haul`, `length` (the bin's lower
        edge) or `age`, `count`, and the year's `true_ess`.

    References
    ----------
    Candy (2008), CCAMLR Science 15, "The simulation model".

    Examples
    --------
    >>> import agecomp
    >>> hauls = agecomp.simulate_hauls(3, years=2, hauls=10)
    >>> list(hauls.columns)
    ['year', 'haul', 'length', 'count', 'true_ess']
    """
    check_choice(str(model), [str(number) for number in CANDY_MODELS], "The model", "model")
    check_classes(classes)
    chosen = with_parameters(CANDY_MODELS[model], parameters)
    return haul_table(chosen, classes, generator(seed))
