"""The age section of a Stock Synthesis 3.30 data file."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeRange
from agecomp.arrays import Floats, shares
from agecomp.composition.result import Composition
from agecomp.errors import InputError, check_number
from agecomp.export.assessment_format import AssessmentFormat
from agecomp.export.normal_error import normal_at_age
from agecomp.export.observations import EXPORTABLE, Exportable, Observations, observations
from agecomp.export.options import ASSESSMENT_GROUP, LANDINGS_ESTIMATOR, MAX_AGE, YEAR
from agecomp.export.text import file_text, heading_lines, number_line
from agecomp.options import Option
from agecomp.units import CENTIMETRES

ALL_LENGTHS = -1
END_OF_ROWS = -9999

_option = partial(Option, kind="whole", group=ASSESSMENT_GROUP, hint="")
FLEET = _option("fleet", "Fleet number", "Fleet number (ss3).", default=1)
FLEETS = _option(
    "fleets", "Fleets in the model", "Fleets in the model (ss3).", hint="Empty if this is the last."
)
SEXES = _option("sexes", "Sexes in the model", "Sexes in the model (ss3).", default=1)
MONTH = _option(
    "month", "Month of the sample", "Month of the sample (ss3).", kind="number", default=7
)


class _AgeRow(NamedTuple):
    year: int
    fleet: int  # A negative one keeps the row out of the likelihood.
    length: float
    size: float
    at_age: Floats


def to_stock_synthesis(
    result: Exportable,
    *,
    max_age: int,
    ageing_error: AgeingError | None = None,
    year: int | None = None,
    conditional: bool = False,
    fleet: int = 1,
    fleets: int = 1,
    month: float = 7,
    sexes: int = 1,
    estimator: str = "key",
) -> str:
    """The age section of a Stock Synthesis 3.30 data file.

    Parameters
    ----------
    result : Result
        From `estimate`, `fit_readers`, `landings_at_age` or `expand_survey`.
    max_age : int
        The oldest age of the assessment model's population.
    ageing_error : AgeingError, optional
        The error for the model to apply. It is refused beside ages that are already corrected.
    year : int, optional
        The year of the sample. If the groups are years, it picks one of them.
    conditional : bool, default False
        Write ages at length, and keep the marginal rows out of the likelihood.
    fleet : int, default 1
        The number of the fleet that was sampled.
    fleets : int, default 1
        How many fleets the model has.
    month : float, default 7
        The month of the sample.
    sexes : {1, 2}, default 1
        How many sexes the model has. The sample is written as both sexes combined.
    estimator : {"key", "basic"}, default "key"
        For landings, whose numbers to write.

    Returns
    -------
    str
        The section's text, for `save`. The sample size is the effective size, or for a survey
        its input sample size.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish())
    >>> text = agecomp.to_stock_synthesis(result, max_age=20, year=2024)
    >>> text.splitlines()[1:3]
    ['# Ages are as read, and are declared exact.', '16 #_N_age_bins']
    """
    data = observations(result, ageing_error, year, estimator)
    data.check_for_model(max_age)
    check_number(fleets, "The number of fleets", "fleets", low=1, high=1000, whole=True)
    check_number(fleet, "The fleet", "fleet", low=1, high=fleets, whole=True)
    check_number(month, "The month", "month", low=1, high=12.99)
    check_number(sexes, "The number of sexes", "sexes", low=1, high=2, whole=True)

    error, error_notes = data.error_on(AgeRange(0, int(max_age)))
    comments: list[str] = [data.pairing, *error_notes]
    normal = normal_at_age(error, data.ages, int(max_age))
    if normal.largest_gap:
        comments.append(
            "A Normal approximates the fitted error. No chance differs by more than"
            f" {normal.largest_gap:.3f}."
        )

    if conditional:
        rows = _marginal_rows(data, -fleet) + _rows_at_length(result, data, fleet)
        comments.append(
            "Lengths are in cm if the file of fish named its unit, and otherwise as given."
        )
    else:
        rows = _marginal_rows(data, fleet)
    columns = len(data.ages) * int(sexes)
    lines = [
        *heading_lines(comments),
        f"{len(data.ages)} #_N_age_bins",
        number_line(data.ages.values),
        "1 #_N_ageerror_definitions",
        # Stock Synthesis cuts readings at whole ages, so unbiased is age + 0.5.
        number_line(normal.means + 0.5),
        number_line(normal.sds),
        "#_mintailcomp addtocomp combM+F CompressBins CompError ParmSelect minsamplesize",
        *("-1 0.0001 0 0 0 0 0.001" for _ in range(int(fleets))),
        "3 #_Lbin_method_for_Age_Data: lengths, which must be edges of the population's bins",
        "#_year month fleet sex partition ageerr Lbin_lo Lbin_hi Nsamp values",
        *(_line(row, month, columns) for row in rows),
        number_line([END_OF_ROWS] + [0] * (8 + columns)),
    ]
    return file_text(lines)


def _line(row: _AgeRow, month: float, columns: int) -> str:
    both_sexes = 0
    whole_catch = 0
    error_definition = 1
    sample = [row.year, month, row.fleet, both_sexes, whole_catch, error_definition]
    males = [0.0] * (columns - len(row.at_age))
    return number_line([*sample, row.length, row.length, round(row.size, 2), *row.at_age, *males])


def _marginal_rows(data: Observations, fleet: int) -> list[_AgeRow]:
    return [
        _AgeRow(year, fleet, ALL_LENGTHS, size, shares(values))
        for year, size, values in zip(data.years, data.sizes, data.values, strict=True)
    ]


def _rows_at_length(result: Exportable, data: Observations, fleet: int) -> list[_AgeRow]:
    if not isinstance(result, Composition) or result.corrected or len(result.lengths) < 2:
        raise InputError(
            "Ages at length are written as read, from an estimate with no correction.",
            "conditional",
        )
    rows = []
    for label, counts in result.aged.iterrows():
        if result.by:
            year, length = label
            worth = result.aged_worth[year]
        else:
            year = data.years[0]
            length = label
            worth = result.aged_worth[0]
        if counts.any() and year in data.years:
            centimetres = round(length * CENTIMETRES.get(result.unit, 1.0), 6)
            size = max(counts.sum() * worth, 0.01)
            rows.append(_AgeRow(year, fleet, centimetres, size, counts.to_numpy()))
    return rows


def _write(result: Exportable, fleet: int = 1, fleets: int | None = None, **options: Any) -> str:
    return to_stock_synthesis(result, fleet=fleet, fleets=fleets or fleet, **options)


MARGINAL = AssessmentFormat(
    name="ss3",
    label="Stock Synthesis 3.30",
    file_name="ages.ss",
    write=_write,
    options=(YEAR, MAX_AGE, FLEET, FLEETS, SEXES, MONTH, LANDINGS_ESTIMATOR),
    required=(MAX_AGE,),
    results=EXPORTABLE,
)
CONDITIONAL = replace(
    MARGINAL,
    name="ss3-conditional",
    label="Stock Synthesis, ages at length",
    write=partial(_write, conditional=True),
    results=(Composition,),
)
