"""The public functions. Only these read files."""

from collections.abc import Sequence

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.file_options import AGE
from agecomp.files.filters import filtered_alike
from agecomp.files.fish_file import as_fish
from agecomp.files.options import FileOptions
from agecomp.files.sheet import Sheet
from agecomp.files.source import Source, open_sheet
from agecomp.fish import Fish
from agecomp.landings.checks import unmatched_filter_notes
from agecomp.landings.estimate import estimate_landings
from agecomp.landings.result import Landings
from agecomp.landings.settings import LandingsSettings
from agecomp.landings.totals import gather_totals
from agecomp.landings.trips import gather_key_trips, gather_trips


def landings_at_age(
    samples: Fish | Source,
    totals: Source,
    *,
    bin_width: float | None = None,
    ages: str | None = None,
    age_groups: AgeGroups = None,
    pool: Sequence[str] = ("port", "region"),
    pool_key: bool = False,
    key: Fish | Source | None = None,
    length_weight: tuple[float, float] | None = None,
    ageing_error: AgeingError | None = None,
    totals_options: FileOptions | None = None,
    bootstrap: int | None = None,
    seed: int = 0,
    workers: int = 1,
    cells: Sequence[str] | None = None,
    weight_ratio: str = "cell",
    otoliths: str = "auto",
    variance: str = "jackknife",
) -> Landings:
    """Raise port samples to the landed weights, by the basic estimator and by a key.

    Parameters
    ----------
    samples : Fish, path, file or DataFrame
        A row for each measured fish: `period`, `trip`, the trip's `landed_weight`,
        `sample_weight`, `length`, and `age` where it was read. It may also have `region`, `port`,
        `category`, `gear`, `count`, `box`, `boxes`, `box_count`, and the trip's
        `selection_probability`.
    totals : path, file or DataFrame
        A row for each cell of the fishery: `period` and `landed_weight`. It may also have
        `region`, `port`, `category`, `gear`, and the number of `trips` that landed.
    bin_width : float, optional
        The width of the key's length bins. Without it, a round width is chosen from the data.
    age_groups : sequence of int or str, optional
        The first age of each group of ages to report, as [6, 8, 10]. Younger ages stay single.
    ages : str, optional
        The ages to report, as "2:10", or "2:8+" for a plus group. Without it, they run from the
        lowest reading to the highest.
    pool : sequence of str, default ("port", "region")
        What cells with under two sampled trips may be pooled over: any of "port", "region" and
        "category". With "period", all periods become one.
    pool_key : bool, default False
        Make one key for all periods, in place of one for each.
    key : Fish, path, file or DataFrame, optional
        Other, independent trips to take the key from, laid out like `samples`.
    length_weight : (float, float), optional
        a and b in kilograms = a × length^b. It gives the weight of any sample that was not
        weighed, and the mean weights at age.
    ageing_error : AgeingError, optional
        A known ageing error. With it, the numbers are corrected to true ages.
    totals_options : FileOptions, optional
        How to read `totals`. To say how to read `samples`, pass the result of `read_fish`.
    bootstrap : int, optional
        The number of bootstrap replicates, for a second opinion on the SEs. 0 means none.
    seed : int, default 0
        The same seed gives the same bootstrap.
    workers : int, default 1
        The processes that run the bootstrap. The result is the same.
    cells : sequence of str, optional
        Further columns of both tables that define cells, as ["gear", "area"]. By default that is
        the gear, if both have it. Thin cells are pooled over them, unless they are named here and
        `pool` is empty.
    weight_ratio : {"cell", "overall", "none"}, default "cell"
        Raise each cell to its landed weight; or raise by the numbers of trips and ports, and then
        by one weight ratio for each period, or by none. The last two need `trips` in `totals`.
    otoliths : {"auto", "random", "by-length"}, default "auto"
        How each trip's otoliths were taken. In the key, an aged fish stands for its whole trip if
        "random", and for its own trip and bin if "by-length". "auto" judges from the data.
    variance : {"jackknife", "linearised"}, default "jackknife"
        Leave out each trip in turn, or use the paper's delta method. That is too narrow when a few
        of the sampled trips are much bigger than the rest.

    Returns
    -------
    Landings
        Its `table` has `period`, `estimator` ("basic" or "key"), `age`, `number`, `se`, `cv`, the
        95% limits `lower` and `upper`, `proportion`, `mean_length` and `mean_weight`. A bootstrap
        adds `bootstrap_se`. Its `annual` sums the periods.

    References
    ----------
    Working paper on model-based estimation of landings at age in the Northeast United States
    (undated), eqs. 8 to 10. Our copy lacks the equations, so they are rebuilt from its text.

    Examples
    --------
    >>> import agecomp
    >>> samples, totals = agecomp.examples.port_samples()
    >>> landings = agecomp.landings_at_age(samples, totals, ages="2:5+")
    >>> by_key = landings.annual.query("estimator == 'key'")
    >>> by_key["age"].tolist()
    [2, 3, 4, '5+']
    >>> by_key["proportion"].round(2).tolist()
    [0.04, 0.22, 0.25, 0.49]
    """
    settings = LandingsSettings(
        bin_width=bin_width,
        ages=ages,
        age_groups=age_groups,
        pool=pool,
        pool_key=pool_key,
        weight_ratio=weight_ratio,
        otoliths=otoliths,
        variance=variance,
        length_weight=length_weight,
        ageing_error=ageing_error,
        bootstrap=0 if bootstrap is None else bootstrap,
        seed=seed,
        workers=workers,
    )
    fish = as_fish(samples)
    if len(fish.readers) > 1:
        advice = "Name its column with " + AGE.mention() + "."
        raise InputError("Landings take one age a fish. " + advice, "file")
    whole_totals = open_totals(totals, totals_options)
    totals_sheet = filtered_alike(whole_totals, fish.sheet.filters, must_match=True)
    fish = fish.noting(*unmatched_filter_notes(fish.sheet, totals_sheet))
    landed = gather_totals(totals_sheet, fish.sheet, [cells] if isinstance(cells, str) else cells)
    trips = gather_trips(fish, landed, length_weight)
    key_trips = None
    if key is not None:
        key_trips = gather_key_trips(as_fish(key).as_key_for(fish), landed, length_weight)
    return estimate_landings(trips, landed, key_trips, settings)


def open_totals(totals: Source, options: FileOptions | None) -> Sheet:
    return open_sheet(totals, options, _could_be_totals)


def _could_be_totals(sheet: Columns) -> bool:
    """Tells the totals from the samples, where one workbook holds both."""
    return bool(sheet.find("landed_weight")) and not sheet.find("length")
