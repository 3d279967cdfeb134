"""The public functions. Only these read files."""

from dataclasses import replace

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.second_method import with_second_ages
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeGroups
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.file_options import ALSO
from agecomp.files.filters import filtered_alike
from agecomp.files.fish_file import as_fish
from agecomp.files.options import FileOptions, with_roles
from agecomp.files.sheet import Sheet
from agecomp.files.source import Source, open_sheet
from agecomp.fish import Fish
from agecomp.survey.estimate import estimate_survey
from agecomp.survey.hauls import SurveyTables
from agecomp.survey.key import KEY_METHOD
from agecomp.survey.options import KEEP, KEEP_HAULS, LENGTHS_PER_HAUL, PER_BIN, PER_HAUL, STRATA
from agecomp.survey.prepare import prepare
from agecomp.survey.replay import ready_to_replay, replay_survey
from agecomp.survey.replay_result import Replay
from agecomp.survey.result import Survey
from agecomp.survey.rules import Amounts, make_rules
from agecomp.survey.settings import SurveySettings
from agecomp.survey.subsamples import without_aged_lengths
from agecomp.survey.tables import gather_tables, tables_of_fish_alone


def expand_survey(
    fish: Fish | Source,
    hauls: Source | None = None,
    strata: Source | None = None,
    *,
    method: str = "key",
    classes: str = "age",
    sex: str | None = None,
    by: str | None = None,
    haul: str | None = None,
    bin_width: float | None = None,
    ages: str | None = None,
    age_groups: AgeGroups = None,
    otoliths: str = "auto",
    unweighted_key: bool = False,
    aged_also_in_lengths: bool = False,
    position: bool = False,
    ageing_error: AgeingError | ReaderModel | None = None,
    correction: str = "stabilised",
    year_class_sd: float | None = None,
    reader_correlation: float | None = None,
    error_by: str | None = None,
    second_age: str | None = None,
    second_error: AgeingError | None = None,
    bootstrap: int | None = None,
    seed: int = 0,
    workers: int = 1,
    hauls_options: FileOptions | None = None,
    strata_options: FileOptions | None = None,
) -> Survey:
    """Raise each haul by its catch, effort and stratum, to numbers at age or length.

    Parameters
    ----------
    fish : Fish, DataFrame, path or file
        A row for each sampled fish: its `haul`, its `length`, and its `age` where it was read. A
        DATRAS file holds the hauls too.
    hauls : DataFrame, path or file, optional
        A row for each haul, empty ones included: `haul`, `stratum`, the `catch` in fish, and the
        `effort`, such as the area swept. It may also have `longitude` and `latitude`.
    strata : DataFrame, path or file, optional
        Each `stratum` and its `area`. Without it, the numbers are a mean catch per unit of effort.
    method : {"key", "direct", "smooth-key"}, default "key"
        Apply a key to the raised lengths; share each catch among its own aged fish; or apply a key
        of continuation-ratio logits, which has no empty bins.
    classes : {"age", "length"}, default "age"
        What to estimate.
    sex : str, optional
        The fish's column of sexes, to estimate each.
    by : str, optional
        A column of the hauls, such as the year, whose groups are estimated apart.
    haul : str, optional
        The fish's column of hauls, if it is not found unaided.
    bin_width : float, optional
        Of the length bins. By default a round one is chosen, and a note gives it.
    ages : str, optional
        The ages to report, as "0:10", or "0:8+" for a plus group.
    age_groups : sequence of int or str, optional
        The first age of each group of ages to report, as [6, 8, 10]. Younger ages stay single.
    otoliths : {"auto", "random", "by-length"}, default "auto"
        How each haul's otoliths were taken. An aged fish stands for its haul's whole catch if
        "random", and for the catch in its own length bin if "by-length". "auto" judges from the
        data.
    unweighted_key : bool, default False
        Count each otolith once in the key, whatever its haul caught.
    aged_also_in_lengths : bool, default False
        The aged fish's rows repeat fish that the other rows count, as when a table of specimens was
        stacked under one of length frequencies.
    position : bool, default False
        Let the smooth key vary with the hauls' longitude and latitude.
    ageing_error : AgeingError or ReaderModel, optional
        A known error to correct for, or a model to fit to the repeated readings of all the years.
        Fish that have several readings get a fitted one by default.
    correction : {"stabilised", "likelihood"}, default "stabilised"
        How that error is taken out. Maximum likelihood smooths nothing, but gives zigzags where
        ages are many.
    year_class_sd : float, optional
        For the stabilised correction: the SD of log year-class strength. By default it is
        estimated in each group.
    reader_correlation : float, optional
        The share of their error variance that readers of one otolith have in common.
    error_by : str, optional
        A column of the fish, such as the laboratory. Each of its groups gets its own fitted error.
    second_age : str, optional
        The column of ages from a second method, such as a scan. A fish may have either age or both.
    second_error : AgeingError, optional
        That method's error. This and the two above need the stabilised correction, with "key" or
        "direct".
    bootstrap : int, optional
        Work out the input sample sizes at once, with this many replicates. Otherwise they take 500
        when first used.
    seed : int, default 0
        The same seed gives the same input sample sizes.
    workers : int, default 1
        Processes for those. The result is the same with any number.
    hauls_options, strata_options : FileOptions, optional
        How to read those tables. To say how to read `fish`, or to filter all three, pass the result
        of `read_fish`.

    Returns
    -------
    Survey
        Its `table` has any groups and `sex`, then `age` or `length`, `number`, `proportion`, and
        the proportion's `se`, `lower` and `upper`. Read its `notes`.

    References
    ----------
    "direct" equals the R packages survey and nwfscSurvey if every catch was sampled. They count a
    haul with no sample as empty. "smooth-key" (Berg and Kristensen 2012) reproduces DATRAS.

    Examples
    --------
    >>> import agecomp
    >>> fish, hauls, strata = agecomp.examples.survey(years=1)
    >>> survey = agecomp.expand_survey(fish, hauls, strata, ages="1:4+")
    >>> survey.table["age"].tolist()
    [1, 2, 3, '4+']
    """
    settings = SurveySettings(
        method=method,
        classes=classes,
        sex=sex,
        by=by,
        bin_width=bin_width,
        ages=ages,
        age_groups=age_groups,
        otoliths=otoliths,
        unweighted_key=unweighted_key,
        position=position,
        ageing_error=ageing_error,
        correction=correction,
        year_class_sd=year_class_sd,
        reader_correlation=reader_correlation,
        error_by=error_by,
        second_age=second_age,
        second_error=second_error,
        bootstrap=bootstrap,
        seed=seed,
        workers=workers,
    )
    sample = _sampled_fish(fish, settings, aged_also_in_lengths)
    tables = _with_hauls(sample, hauls, strata, haul, hauls_options, strata_options)
    if tables is None:
        cause = "A survey needs its table of hauls, with the catch and effort of each."
        if sample.own_hauls:
            cause = (
                f"{sample.sheet.name} has no valid hauls (HH). Add that file with "
                + ALSO.mention()
                + "."
            )
        raise InputError(cause, "hauls")
    return estimate_survey(tables, settings)


def replay(
    fish: Fish | Source,
    hauls: Source | None = None,
    strata: Source | None = None,
    *,
    keep: Amounts = None,
    per_bin: Amounts = None,
    per_haul: Amounts = None,
    lengths_per_haul: Amounts = None,
    keep_hauls: Amounts = None,
    by: str | None = None,
    haul: str | None = None,
    bin_width: float | None = None,
    ages: str | None = None,
    age_groups: AgeGroups = None,
    otoliths: str = "auto",
    unweighted_key: bool = False,
    aged_also_in_lengths: bool = False,
    ageing_error: AgeingError | ReaderModel | None = None,
    correction: str = "stabilised",
    year_class_sd: float | None = None,
    reader_correlation: float | None = None,
    error_by: str | None = None,
    second_age: str | None = None,
    second_error: AgeingError | None = None,
    mortality_from: int | None = None,
    replicates: int = 500,
    seed: int = 0,
    workers: int = 1,
    hauls_options: FileOptions | None = None,
    strata_options: FileOptions | None = None,
) -> Replay:
    """What would we have lost with less sampling? Replay rules for the deck on real data.

    Each value of the five rules' arguments is replayed apart. With none, it keeps all, three
    quarters, half and a quarter of the otoliths.

    Parameters
    ----------
    fish, hauls, strata
        As in `expand_survey`, whose key is replayed. Without `hauls`, each fish counts once, as in
        the key of `estimate`.
    keep : float or sequence of float, optional
        Shares of each haul's otoliths.
    per_bin : int or sequence of int, optional
        At most so many otoliths in each length bin of each haul.
    per_haul : int or sequence of int, optional
        At most so many otoliths from each haul.
    lengths_per_haul : int or sequence of int, optional
        At most so many fish measured in each haul. The otoliths stay, up to that number.
    keep_hauls : float or sequence of float, optional
        Shares of each stratum's hauls.
    by, haul, bin_width, ages, age_groups, otoliths, unweighted_key, aged_also_in_lengths
        As in `expand_survey`.
    ageing_error, correction, year_class_sd, reader_correlation, error_by, second_age, second_error
        As in `expand_survey`.
    mortality_from : int, optional
        The first age of the catch curve. By default it is the one after the commonest.
    replicates : int, default 500
        Replays of each rule.
    seed : int, default 0
        The same seed gives the same replays.
    workers : int, default 1
        Processes for them. The result is the same with any number.
    hauls_options, strata_options : FileOptions, optional
        As in `expand_survey`.

    Returns
    -------
    Replay
        Its `table` has `rule`, `aged`, `age`, `proportion` and `cv`. Its `rules` and `mean_lengths`
        give the MWCV, the sample size, and the precision of mortality and of mean length at age.

    Examples
    --------
    >>> import agecomp
    >>> fish, hauls, strata = agecomp.examples.survey(years=1)
    >>> found = agecomp.replay(fish, hauls, strata, keep=[1, 0.25], replicates=100)
    >>> everything, a_quarter = found.rules["mwcv"]
    >>> a_quarter > everything
    True
    """
    amounts = {
        KEEP: keep,
        PER_BIN: per_bin,
        PER_HAUL: per_haul,
        LENGTHS_PER_HAUL: lengths_per_haul,
        KEEP_HAULS: keep_hauls,
    }
    rules = make_rules(amounts)
    settings = SurveySettings(
        by=by,
        bin_width=bin_width,
        ages=ages,
        age_groups=age_groups,
        otoliths=otoliths,
        unweighted_key=unweighted_key,
        ageing_error=ageing_error,
        correction=correction,
        year_class_sd=year_class_sd,
        reader_correlation=reader_correlation,
        error_by=error_by,
        second_age=second_age,
        second_error=second_error,
        seed=seed,
        workers=workers,
    )
    sample = _sampled_fish(fish, settings, aged_also_in_lengths)
    tables = _with_hauls(sample, hauls, strata, haul, hauls_options, strata_options)
    if tables is None:
        tables = tables_of_fish_alone(sample.with_lengths(), haul, by)
        settings = replace(settings, unweighted_key=unweighted_key or otoliths == "auto")
    prepared = prepare(tables, settings, KEY_METHOD)
    return replay_survey(ready_to_replay(prepared, replicates, mortality_from), rules)


def _sampled_fish(fish: Fish | Source, settings: SurveySettings, are_also_lengths: bool) -> Fish:
    unused = "" if settings.of_ages or are_also_lengths else "age"
    sample = as_fish(fish, settings.second_age, unused=unused)
    if settings.second_age:
        sample = with_second_ages(sample, settings.second_age)
    return without_aged_lengths(sample) if are_also_lengths else sample


def _with_hauls(
    fish: Fish,
    hauls: Source | None,
    strata: Source | None,
    haul: str | None,
    hauls_options: FileOptions | None,
    strata_options: FileOptions | None,
) -> SurveyTables | None:
    """None if there is no table of hauls."""
    every_haul = _own_hauls(fish, hauls_options)
    if hauls is not None:
        if fish.own_hauls:
            raise InputError(
                "A DATRAS file has its own hauls, so give no other table of them.", "hauls"
            )
        every_haul = open_hauls(hauls, hauls_options)
    if every_haul is None:
        if strata is not None:
            raise InputError(
                "Strata need the table of hauls too, with the empty ones.", STRATA.name
            )
        return None
    filters = fish.sheet.filters
    kept_strata = None
    if strata is not None:
        listed = _with_decimals_of(every_haul, open_strata(strata, strata_options))
        kept_strata = filtered_alike(listed, filters, must_match=True)
    kept_hauls = filtered_alike(every_haul, filters, must_match=True)
    return gather_tables(fish, every_haul, kept_hauls, kept_strata, haul)


def _with_decimals_of(hauls: Sheet, strata: Sheet) -> Sheet:
    """So short a table may not show that 6.000 is six thousand, where the hauls have 0,05."""
    if strata.options.decimal or strata.file_mark != "?" or hauls.file_mark != ",":
        return strata
    return replace(strata, options=replace(strata.options, decimal=","))


def _own_hauls(fish: Fish, options: FileOptions | None) -> Sheet | None:
    """Those of a DATRAS file, whose stratum and effort the user may choose."""
    own = fish.sheet.survey_hauls if isinstance(fish.sheet, Sheet) else None
    if not isinstance(own, Sheet):
        return None
    chosen = {} if options is None else options.columns
    return replace(own, options=with_roles(own.options, **chosen))


def open_hauls(hauls: Source, options: FileOptions | None) -> Sheet:
    return open_sheet(hauls, options, _could_be_hauls)


def open_strata(strata: Source, options: FileOptions | None) -> Sheet:
    return open_sheet(strata, options, _could_be_strata)


def _could_be_hauls(sheet: Columns) -> bool:
    """This and the next tell the tables apart, where one workbook holds them all."""
    return bool(sheet.candidates("catch")) and not sheet.candidates("length")


def _could_be_strata(sheet: Columns) -> bool:
    return bool(sheet.candidates("stratum_area")) and not sheet.candidates("haul")
