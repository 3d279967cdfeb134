"""The blocks of Casal2 for ageing error, and for proportions at age or length."""

import re
from typing import NamedTuple

import numpy as np

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.ages import AgeRange
from agecomp.arrays import Floats
from agecomp.errors import InputError, check_number
from agecomp.export.assessment_format import AssessmentFormat
from agecomp.export.observed import gather
from agecomp.export.observed.gather import EXPORTABLE, WITH_LENGTHS, Exportable
from agecomp.export.observed.groups import BOTH, COMBINED, FEMALE, MALE, Wanted
from agecomp.export.observed.kinds import Observed, without_the_young, young_fish_notes
from agecomp.export.options import (
    ASSESSMENT_GROUP,
    LABEL,
    LANDINGS_ESTIMATOR,
    MAX_AGE,
    SAMPLE_SEX,
    SEX_CODES,
    YEAR,
    check_model_covers,
    require,
)
from agecomp.export.text import Written, commented, doubt, number_line, remark
from agecomp.notes import Note
from agecomp.options import AGES, Option

MIN_AGE = Option(
    "min_age",
    "Model's youngest age",
    "The assessment model's youngest age (Casal2).",
    kind="whole",
    group=ASSESSMENT_GROUP,
    hint="Likewise.",
)
FISHERY = Option(
    "fishery",
    "Fishery",
    "The method of removal that caught these fish (Casal2). Landings always have one.",
    group=ASSESSMENT_GROUP,
    hint="Its method of removal in the model. Empty for a survey.",
)
# A space parts two blocks of one row, and a plus sums two categories into one block.
_CATEGORIES = {FEMALE: "female", MALE: "male", BOTH: "female male", COMBINED: "female+male"}
_TO_EDIT = remark("Change the time step, categories and other labels to those of your model.")


class _Blocks(NamedTuple):
    """What all the observation blocks share."""

    label: str
    of: str  # "age" or "length".
    fishery: str  # Empty for a sample of the population.
    classes: list[str]  # The lines that give them.


def to_casal2(
    result: Exportable,
    *,
    min_age: int | None = None,
    max_age: int | None = None,
    ageing_error: AgeingError | None = None,
    year: int | None = None,
    label: str = "ages",
    lengths: bool = False,
    fishery: str | None = None,
    sample_sex: str | None = None,
    sex_codes: str | None = None,
    estimator: str = "key",
) -> str:
    """The @ageing_error and @observation blocks of a Casal2 model.

    Parameters
    ----------
    result : Result
        From `estimate`, `fit_readers`, `landings_at_age` or `expand_survey`. Its groups may be
        years, sexes or both. Fish under its first age are left out, as Casal2 has no minus group.
    min_age, max_age : int, optional
        The assessment model's youngest and oldest ages, which must cover the data's. Only lengths
        can do without them.
    ageing_error : AgeingError, optional
        The error for the model to apply. It is refused beside ages that are corrected or smoothed.
    year : int, optional
        The year of the sample. If the groups are years, it picks one of them.
    label : str, default "ages"
        Names the blocks. Those of lengths are "lengths" by default.
    lengths : bool, default False
        Write the length composition. A survey of lengths always is.
    fishery : str, optional
        The model's method of removal that caught these fish. They are then written as removals,
        as landings always are.
    sample_sex, sex_codes : str, optional
        As in `to_stock_synthesis`.
    estimator : {"key", "basic"}, default "key"
        For landings, whose numbers to write.

    Returns
    -------
    str
        The blocks' text, for `save`. Read its comments. The sample size is the effective size, or
        for a survey its input sample size.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish())
    >>> text = agecomp.to_casal2(result, min_age=1, max_age=20, year=2024)
    >>> [line for line in text.splitlines() if line.startswith("@")]
    ['@ageing_error ages_error', '@observation ages']
    """
    wanted = Wanted(year, estimator, sample_sex, sex_codes)
    if lengths:
        return _write_lengths(result, wanted, label, fishery).text
    return _write(result, wanted, min_age, max_age, ageing_error, label, fishery).text


def _write(
    result: Exportable,
    wanted: Wanted,
    min_age: int | None = None,
    max_age: int | None = None,
    ageing_error: AgeingError | None = None,
    label: str = LABEL.default,
    fishery: str | None = None,
) -> Written:
    if gather.is_of_lengths(result):
        return _write_lengths(result, wanted, label, fishery)
    data = gather.ages_in(result, ageing_error, wanted)
    ages, pooling = without_the_young(data.sample)
    model_ages = _model_ages(min_age, max_age, ages)
    kept = np.array([(row.values @ pooling.T).sum() / row.values.sum() for row in data.rows])
    if not kept.all():
        raise InputError(f"A year has no fish of age {ages.first} or more.", "ages")
    rows = [
        row._replace(values=row.values @ pooling.T, size=row.size * share)
        for row, share in zip(data.rows, kept, strict=True)
    ]
    label = _as_label(label)
    classes = [
        f"min_age {ages.first}",
        f"max_age {ages.last}",
        "plus_group true",  # No older fish was seen, or they are in the last age.
        f"ageing_error {label}_error",
    ]
    blocks = _Blocks(label, "age", _method_of_removal(fishery, data.is_landings), classes)
    error, error_notes = data.error_on(model_ages)
    notes = [*data.pairing, *error_notes, *young_fish_notes("Casal2", ages.first, kept)]
    if ages.first == model_ages.first:
        notes += _folded_readings(error, ages.first, kept)
    lines = [*_error_block(label, error, model_ages), *_observation_blocks(blocks, rows)]
    return commented(lines, [*notes, *data.notes, _TO_EDIT])


def _write_lengths(
    result: Exportable, wanted: Wanted, label: str = LABEL.default, fishery: str | None = None
) -> Written:
    data = gather.lengths_in(result, wanted)
    label = "lengths" if label == LABEL.default else _as_label(label)
    # With no plus group, the last edge closes the last bin.
    classes = [f"length_bins {number_line(data.edges)}", "plus_group false"]
    blocks = _Blocks(label, "length", _method_of_removal(fishery, data.is_landings), classes)
    needs = remark("Each of these length bins must be among those of the model.")
    return commented(_observation_blocks(blocks, data.rows), [*data.notes, needs, _TO_EDIT])


def _model_ages(min_age: int | None, max_age: int | None, ages: AgeRange) -> AgeRange:
    last = require(MAX_AGE, max_age)
    first = require(MIN_AGE, min_age)
    what = "The model's oldest age"
    check_number(last, what, MAX_AGE.name, high=limits.OLDEST_AGE, whole=True)
    check_number(first, "The model's youngest age", MIN_AGE.name, high=last, whole=True)
    model = AgeRange(int(first), int(last))
    check_model_covers(ages, model.last)
    if ages.first < model.first:
        cause = f"The model's youngest age is {model.first}, and ours start at {ages.first}."
        wanted = f"{model.first}:{max(ages.last, model.first)}+"
        advice = " Leave out the younger fish with " + AGES.mention(wanted) + "."
        raise InputError(cause + advice, MIN_AGE.name)
    return model


def _folded_readings(error: AgeingError | None, first: int, kept: Floats) -> list[Note]:
    """For rows that start at the model's youngest age. Its table has no column for any younger."""
    if error is None or kept.min() > 1 - 1e-9:
        return []
    text = f"The model counts any reading under {first} as {first}, and these rows leave them out."
    return [doubt(text + " So it will expect too many of that age. Start the rows a year older.")]


def _as_label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]", "_", text) or LABEL.default


def _method_of_removal(fishery: str | None, is_landings: bool) -> str:
    if fishery:
        return _as_label(fishery)
    return "fishery" if is_landings else ""


def _error_block(label: str, error: AgeingError | None, ages: AgeRange) -> list[str]:
    start = f"@ageing_error {label}_error"
    if error is None:
        return [start, "type none"]
    rows = [number_line(row, ".10f") for row in error.matrix(ages.values)]
    return [start, "type data", "table data", *rows, "end_table"]


def _observation_blocks(blocks: _Blocks, rows: list[Observed]) -> list[str]:
    """Sexes that were estimated apart each sum to 1, and so need a block each."""
    sexes = list(dict.fromkeys(row.sex for row in rows))
    lines = []
    for sex in sexes:
        label = blocks.label if len(sexes) == 1 else f"{blocks.label}_{sex}"
        categories = "stock" if sexes == [COMBINED] else _CATEGORIES[sex]
        own = sorted((row for row in rows if row.sex == sex), key=lambda row: row.year)
        lines += ["", *_observation_block(blocks._replace(label=label), categories, own)]
    return lines


def _observation_block(blocks: _Blocks, categories: str, rows: list[Observed]) -> list[str]:
    if blocks.fishery:
        kind = f"process_removals_by_{blocks.of}"
        caught_by = ["mortality_process mortality", f"method_of_removal {blocks.fishery}"]
    else:
        kind = f"proportions_at_{blocks.of}"
        caught_by = ["selectivities" + " selectivity" * len(categories.split())]
    return [
        f"@observation {blocks.label}",
        f"type {kind}",
        f"years {number_line(row.year for row in rows)}",
        "time_step step1",
        f"categories {categories}",
        *caught_by,
        *blocks.classes,
        "likelihood multinomial",
        "sum_to_one true",  # Rounding alone would draw a warning for each row.
        "table obs",
        *(
            f"{row.year} {number_line(row.values.ravel() / row.values.sum(), '.8f')}"
            for row in rows
        ),
        "end_table",
        "table error_values",
        *(f"{row.year} {row.size:.2f}" for row in rows),
        "end_table",
    ]


_OF_THE_SAMPLE = (FISHERY, SAMPLE_SEX, SEX_CODES, LABEL, LANDINGS_ESTIMATOR)
CASAL2 = AssessmentFormat(
    name="casal2",
    label="Casal2, ages",
    file_name="ages.csl2",
    write=_write,
    options=(YEAR, MAX_AGE, MIN_AGE, *_OF_THE_SAMPLE),
    required=(MAX_AGE, MIN_AGE),
    results=EXPORTABLE,
)
LENGTHS = AssessmentFormat(
    name="casal2-lengths",
    label="Casal2, lengths",
    file_name="lengths.csl2",
    write=_write_lengths,
    options=(YEAR, *_OF_THE_SAMPLE),
    results=WITH_LENGTHS,
    holds_error=False,
    of_lengths=True,
)
