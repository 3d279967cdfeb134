"""The options for saving a result, and those that assessment formats share."""

from agecomp.ages import AgeRange
from agecomp.errors import InputError
from agecomp.options import AGES, Option

OUTPUT = Option(
    "output", "File", "Write a .csv, .xlsx or .json file instead.", kind="file", group="Output"
)
OVERWRITE = Option(
    "overwrite", "Overwrite", "Replace that file if it exists.", kind="switch", group="Output"
)

ASSESSMENT_GROUP = "Assessment file"

AS_READ = Option(
    "as_read",
    "Ages as read, with the error",
    "Write ages as read with the ageing error, uncorrected.",
    kind="switch",
    group=ASSESSMENT_GROUP,
)
YEAR = Option(
    "year", "Year", "Not needed if the groups are years.", kind="whole", group=ASSESSMENT_GROUP
)
MAX_AGE = Option(
    "max_age",
    "Model's oldest age",
    "The assessment model's oldest age.",
    kind="whole",
    group=ASSESSMENT_GROUP,
    hint="Of the assessment, not the data.",
)
LABEL = Option("label", "Label", "Block label or title.", default="ages", group=ASSESSMENT_GROUP)
LANDINGS_ESTIMATOR = Option(
    "estimator", "Estimator", "key or basic, for landings.", default="key", group=ASSESSMENT_GROUP
)
SAMPLE_SEX = Option(
    "sample_sex",
    "Sex of these fish",
    "That of all the fish. Unasked, combined, unless their column of sexes has only one.",
    kind="choice",
    choices={"combined": "Both, combined", "female": "Female", "male": "Male"},
    group=ASSESSMENT_GROUP,
    hint="Automatic follows the groups, or a column that has only one sex.",
)
SEX_CODES = Option(
    "sex_codes",
    "Codes for female and male",
    "The codes for females and males, as 2,1, where they are not words or their initials.",
    group=ASSESSMENT_GROUP,
    hint="As 2,1. Not needed for F and M.",
)


def require(option: Option, value: int | None) -> int:
    """One of the facts about the assessment model that a format cannot do without."""
    if value is None:
        cause = f"Give the assessment {option.label.lower()}, with " + option.mention()
        raise InputError(cause + ".", option.name)
    return value


def check_model_covers(ages: AgeRange, max_age: int, setting: str = MAX_AGE.name) -> None:
    if ages.last > max_age:
        cause = f"The model's oldest age is {max_age}, and ours go on to {ages.last}. Pool the"
        advice = " older fish with " + AGES.mention(f"{min(ages.first, max_age)}:{max_age}+") + "."
        raise InputError(cause + advice, setting)
