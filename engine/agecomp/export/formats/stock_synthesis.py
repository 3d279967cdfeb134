"""The lengths and ages of a Stock Synthesis 3.30 data file. `agecomp.export.ss3` has the parts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from agecomp.ageing_error import AgeingError
from agecomp.composition.result import Composition
from agecomp.export.assessment_format import AssessmentFormat
from agecomp.export.observed import gather
from agecomp.export.observed.gather import EXPORTABLE, WITH_LENGTHS, Exportable
from agecomp.export.observed.groups import Wanted
from agecomp.export.observed.kinds import AgedAtLength
from agecomp.export.options import LANDINGS_ESTIMATOR, MAX_AGE, SAMPLE_SEX, SEX_CODES, YEAR
from agecomp.export.ss3 import options
from agecomp.export.ss3.data_file import read_data_file
from agecomp.export.ss3.merge import merge_ages, merge_lengths
from agecomp.export.ss3.options import Request
from agecomp.export.ss3.sections import age_section, length_section
from agecomp.export.text import Written
from agecomp.files.source import Source
from agecomp.survey.result import Survey


def to_stock_synthesis(
    result: Exportable,
    *,
    max_age: int | None = None,
    ageing_error: AgeingError | None = None,
    year: int | None = None,
    conditional: bool = False,
    lengths: bool = False,
    fleet: int = 1,
    fleets: int | None = None,
    month: float | None = None,
    sexes: int | None = None,
    partition: str | None = None,
    sample_sex: str | None = None,
    sex_codes: str | None = None,
    population_bins: str | Sequence[float] | None = None,
    rows_only: bool = False,
    merge_into: Source | None = None,
    error_definition: int | None = None,
    estimator: str = "key",
) -> str:
    """Ages or lengths for Stock Synthesis 3.30: a section, its rows, or your whole data file.

    Parameters
    ----------
    result : Result
        From `estimate`, `fit_readers`, `landings_at_age` or `expand_survey`. Its groups may be
        years, sexes or both.
    max_age : int, optional
        The oldest age of the model's population. A whole section of ages needs it.
    ageing_error : AgeingError, optional
        The error for the model to apply. It is refused beside ages that are corrected or smoothed.
    year : int, optional
        The year of the sample. If the groups are years, it picks one of them.
    conditional : bool, default False
        Write ages at length, and keep the marginal rows out of the likelihood.
    lengths : bool, default False
        Write the length composition. A survey of lengths always is.
    fleet : int, default 1
        The number of the fleet that was sampled.
    fleets : int, optional
        How many fleets the model has. By default this one is the last.
    month : float, optional
        The month of the sample. By default it is the fleet's own in `merge_into`, or else 7.
    sexes : {1, 2}, optional
        How many sexes the model has. By default it has 2 only if some row is of males.
    partition : {"whole", "discarded", "retained"}, optional
        By default landings are retained. Other rows follow the fleet's own in `merge_into`, or
        else are of the whole catch.
    sample_sex : {"combined", "female", "male"}, optional
        Of all the fish. By default it is combined, unless their column of sexes has only one.
    sex_codes : str, optional
        The codes for females and males, as "2,1", where they are not words or their initials.
    population_bins : str or sequence of float, optional
        For `conditional`: the model's, in cm, as "10:94:2" or their lower edges. By default they
        are taken to be 1 cm wide.
    rows_only : bool, default False
        Leave out the bins, the error and the controls.
    merge_into : path or file, optional
        A data file, which is only read. Its text is returned with this fleet's rows replaced for
        these years, and the error added. It gives the bins, ages, fleets and sexes.
    error_definition : int, optional
        With `rows_only` or `merge_into`: the number of one that the data file has already.
    estimator : {"key", "basic"}, default "key"
        For landings, whose numbers to write.

    Returns
    -------
    str
        The text, for `save`. Read its comments. The sample size is the effective size, or for a
        survey its input sample size.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish())
    >>> text = agecomp.to_stock_synthesis(result, max_age=20, year=2024)
    >>> text.splitlines()[1:3]
    ['# Ages are as read, and are declared exact.', '16 #_N_age_bins']
    """
    written = _write(
        result,
        Wanted(year, estimator, sample_sex, sex_codes),
        max_age=max_age,
        ageing_error=ageing_error,
        conditional=conditional,
        lengths=lengths,
        fleet=fleet,
        fleets=fleets,
        month=month,
        sexes=sexes,
        partition=partition,
        population_bins=population_bins,
        rows_only=rows_only,
        merge_into=merge_into,
        error_definition=error_definition,
    )
    return written.text


def _write(result: Exportable, wanted: Wanted, **asked: Any) -> Written:
    request = Request(**asked)
    file = None if request.merge_into is None else read_data_file(request.merge_into)
    if request.lengths or (gather.is_of_lengths(result) and not request.conditional):
        lengths = gather.lengths_in(result, wanted)
        if file is None:
            return length_section(lengths, request)
        return merge_lengths(file, lengths, request)

    ages = gather.ages_in(result, request.ageing_error, wanted)
    tables: list[AgedAtLength] = []
    if request.conditional:
        tables, notes = gather.aged_at_length_in(result, wanted)
        ages = replace(ages, notes=[*ages.notes, *notes])
    if file is None:
        return age_section(ages, tables, request)
    return merge_ages(file, ages, tables, request)


_OF_THE_SAMPLE = (options.FLEET, options.MONTH, options.PARTITION, SAMPLE_SEX, SEX_CODES)
_OF_ANY_ROWS = (options.ROWS_ONLY, options.FLEETS, options.SEXES, LANDINGS_ESTIMATOR)

MARGINAL = AssessmentFormat(
    name="ss3",
    label="Stock Synthesis, ages",
    file_name="ages.ss",
    write=_write,
    options=(
        options.MERGE_INTO,
        YEAR,
        MAX_AGE,
        *_OF_THE_SAMPLE,
        *_OF_ANY_ROWS,
        options.ERROR_DEFINITION,
    ),
    required=(MAX_AGE,),
    unless=(options.MERGE_INTO, options.ROWS_ONLY),
    results=EXPORTABLE,
)
CONDITIONAL = replace(
    MARGINAL,
    name="ss3-conditional",
    label="Stock Synthesis, ages at length",
    write=partial(_write, conditional=True),
    options=(*MARGINAL.options, options.POPULATION_BINS),
    results=(Composition, Survey),
)
LENGTHS = AssessmentFormat(
    name="ss3-lengths",
    label="Stock Synthesis, lengths",
    file_name="lengths.ss",
    write=partial(_write, lengths=True),
    options=(options.MERGE_INTO, YEAR, *_OF_THE_SAMPLE, *_OF_ANY_ROWS),
    results=WITH_LENGTHS,
    holds_error=False,
    of_lengths=True,
)
