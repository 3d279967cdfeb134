"""The ageing-error and proportions-at-age blocks of Casal2."""

import re

from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeRange
from agecomp.arrays import shares
from agecomp.errors import check_number
from agecomp.export.assessment_format import AssessmentFormat
from agecomp.export.observations import EXPORTABLE, Exportable, Observations, observations
from agecomp.export.options import ASSESSMENT_GROUP, LABEL, LANDINGS_ESTIMATOR, MAX_AGE, YEAR
from agecomp.export.text import file_text, heading_lines, number_line
from agecomp.options import Option

MIN_AGE = Option(
    "min_age",
    "Model's youngest age",
    "The assessment model's youngest age (Casal2).",
    kind="whole",
    group=ASSESSMENT_GROUP,
    hint="Likewise.",
)


def to_casal2(
    result: Exportable,
    *,
    min_age: int,
    max_age: int,
    ageing_error: AgeingError | None = None,
    year: int | None = None,
    label: str = "ages",
    estimator: str = "key",
) -> str:
    """The @ageing_error and proportions-at-age blocks of a Casal2 model.

    Parameters
    ----------
    result : Result
        From `estimate`, `fit_readers`, `landings_at_age` or `expand_survey`.
    min_age, max_age : int
        The assessment model's youngest and oldest ages, which must cover the data's.
    ageing_error : AgeingError, optional
        The error for the model to apply. It is refused beside ages that are already corrected.
    year : int, optional
        The year of the sample. If the groups are years, it picks one of them.
    label : str, default "ages"
        Names the blocks.
    estimator : {"key", "basic"}, default "key"
        For landings, whose numbers to write.

    Returns
    -------
    str
        The blocks' text, for `save`. The sample size is the effective size, or for a survey
        its input sample size.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish())
    >>> text = agecomp.to_casal2(result, min_age=1, max_age=20, year=2024)
    >>> [line for line in text.splitlines() if line.startswith("@")]
    ['@ageing_error ages_error', '@observation ages']
    """
    data = observations(result, ageing_error, year, estimator)
    data.check_for_model(max_age)
    check_number(min_age, "The model's youngest age", "min_age", high=data.ages.first, whole=True)
    model_ages = AgeRange(int(min_age), int(max_age))
    label = re.sub(r"[^A-Za-z0-9_]", "_", label) or "ages"
    error, comments = data.error_on(model_ages)
    lines = [
        *heading_lines([data.pairing, *comments]),
        *_error_block(label, error, model_ages),
        "",
        *_observation_block(label, data),
    ]
    return file_text(lines)


def _error_block(label: str, error: AgeingError | None, ages: AgeRange) -> list[str]:
    start = f"@ageing_error {label}_error"
    if error is None:
        return [start, "type none"]
    rows = [number_line(row, ".10f") for row in error.matrix(ages.values)]
    return [start, "type data", "table data", *rows, "end_table"]


def _observation_block(label: str, data: Observations) -> list[str]:
    proportions = [
        f"{year} {number_line(shares(values), '.8f')}"
        for year, values in zip(data.years, data.values, strict=True)
    ]
    sizes = [f"{year} {size:.2f}" for year, size in zip(data.years, data.sizes, strict=True)]
    return [
        "# Change the time step, categories and selectivities to those of your model.",
        f"@observation {label}",
        "type proportions_at_age",
        f"years {number_line(data.years)}",
        "time_step step1",
        "categories stock",
        "selectivities selectivity",
        f"min_age {data.ages.first}",
        f"max_age {data.ages.last}",
        "plus_group true",  # No older fish was seen, or they are in the last age.
        f"ageing_error {label}_error",
        "likelihood multinomial",
        "table obs",
        *proportions,
        "end_table",
        "table error_values",
        *sizes,
        "end_table",
    ]


CASAL2 = AssessmentFormat(
    name="casal2",
    label="Casal2",
    file_name="ages.csl2",
    write=to_casal2,
    options=(YEAR, MAX_AGE, MIN_AGE, LABEL, LANDINGS_ESTIMATOR),
    required=(MAX_AGE, MIN_AGE),
    results=EXPORTABLE,
)
