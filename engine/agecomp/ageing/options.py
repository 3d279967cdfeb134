"""The options of `agreement` and `fit_readers`, and those that describe a `ReaderModel`."""

from collections.abc import Mapping
from typing import Any

from agecomp.ageing.catalogue import BIAS_FORMS, FAMILIES, SD_FORMS
from agecomp.options import Option

COMPLETE_ONLY = Option(
    "complete_only",
    "Only fish that all readers read",
    "Only fish that all readers read, as in FSA.",
    kind="switch",
    default=False,
)

MODEL_GROUP = "Reader model"

# None of these has a default: a fit with none of them given compares all the usual models.
MODEL = Option(
    "model",
    "Model of the error",
    "The model to fit to repeated readings.",
    kind="list",
    choices={family.name: family.label for family in FAMILIES.values()},
    group=MODEL_GROUP,
    hint="The best has the lowest AIC.",
)
FIX = Option(
    "fix",
    "Parameters to hold",
    "Hold a parameter, as alpha=0.",
    kind="pairs",
    group=MODEL_GROUP,
    example="alpha=0",
)
EXACT_TO = Option(
    "exact_to",
    "Exact up to age",
    "Oldest age read without error.",
    kind="whole",
    group=MODEL_GROUP,
    hint="Young fish that no one misreads.",
)
BY_READER = Option(
    "by_reader",
    "Each reader has their own spread",
    "Each reader has their own spread.",
    kind="switch",
    default=False,
    group=MODEL_GROUP,
    hint="",
)
SD = Option(
    "sd",
    "Form of the SD",
    "Form of the SD, for all readers or for each.",
    kind="list",
    choices={name: name for name in SD_FORMS},
    group=MODEL_GROUP,
    hint="As in the R package AgeingError.",
)
BIAS = Option(
    "bias",
    "Form of the bias",
    "Form of the bias, likewise.",
    kind="list",
    choices={name: name for name in BIAS_FORMS},
    group=MODEL_GROUP,
    hint="Relative to the first reader.",
)
KNOTS = Option(
    "knots", "Knots", "Ages for a spline or piecewise SD.", kind="list", group=MODEL_GROUP
)
# In Python, these together make a `ReaderModel`.
READER_MODEL_OPTIONS = (MODEL, FIX, EXACT_TO, BY_READER, SD, BIAS, KNOTS)

ASSIGN_AGES = Option(
    "assign_ages",
    "Fit one age to each fish",
    "Fit one age to each fish (question 2).",
    kind="switch",
    default=False,
    group=MODEL_GROUP,
    hint="Richards' question 2. Understates the error.",
)

REGION = Option(
    "region",
    "Confidence region",
    "Print the joint 95% region of two parameters, as sigma_first,sigma_last.",
    kind="list",
    group=MODEL_GROUP,
)

STABILISED = "stabilised"
LIKELIHOOD = "likelihood"
TRUE_AGES = Option(
    "method",
    "True ages by",
    "How the true ages are estimated. auto is stabilised, where that can be used.",
    kind="choice",
    default="auto",
    choices={
        "auto": "The best method on offer",
        STABILISED: "The stabilised correction",
        LIKELIHOOD: "Maximum likelihood (Richards et al.)",
    },
    group=MODEL_GROUP,
    hint="Maximum likelihood gives zigzags where ages are many.",
)

STUDY_GROUP = "Known ages, groups and marks"

KNOWN_AGE = Option(
    "known_age",
    "Known true age",
    "True ages, where known.",
    kind="column",
    group=STUDY_GROUP,
    hint="Only these fish can show a shared bias.",
    of_file=True,
)
DATA_SET = Option(
    "data_set",
    "Data sets",
    "Groups that share one error.",
    kind="column",
    group=STUDY_GROUP,
    hint="Each has its own ages, and all share the error.",
    of_file=True,
)
ERROR_BY = Option(
    "error_by",
    "Error differs by",
    "Groups that have their own error.",
    kind="column",
    group=STUDY_GROUP,
    hint="Such as hard and easy months.",
    of_file=True,
)
MARKS = Option(
    "marks",
    "Ages read at a mark",
    "Each reader's age at a mark.",
    kind="list",
    group=STUDY_GROUP,
    hint="A column for each reader, as A,B.",
    example="A,B",
    of_file=True,
)
YEARS_MARKED = Option(
    "years_marked",
    "Years since marking",
    "Years from mark to capture.",
    kind="column",
    group=STUDY_GROUP,
    hint="",
    of_file=True,
)
STUDY_OPTIONS = (KNOWN_AGE, DATA_SET, ERROR_BY, MARKS, YEARS_MARKED)


def study_columns(arguments: Mapping[str, Any]) -> list[str]:
    """The columns that the arguments of `STUDY_OPTIONS` name. None of them is a reader's."""
    single = [arguments.get(option.name) for option in STUDY_OPTIONS if option is not MARKS]
    return [*arguments.get(MARKS.name, ()), *(column for column in single if column)]
