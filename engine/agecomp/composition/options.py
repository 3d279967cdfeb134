"""The options of `estimate`, besides the shared ones. The estimators' list makes `METHOD`."""

from agecomp.ageing.options import ERROR_BY
from agecomp.options import (
    AGE_GROUPS,
    AGES,
    BIN_WIDTH,
    BOOTSTRAP,
    BY,
    HAUL,
    INTERVALS,
    READER_CORRELATION,
    SECOND_AGE,
    SEED,
    YEAR_CLASS_SD,
    Option,
)

GROWTH = Option(
    "growth",
    "Growth table",
    "Table of age, mean and sd.",
    kind="file",
    hint="Columns age, mean and sd.",
)
KEY = Option(
    "key",
    "Another year's fish",
    "Another sample's fish, to take the key from.",
    kind="file",
    hint="Lengths and ages, to take the key from.",
)

GROWTH_GROUP = "Growth model"
_FREE = {"auto": "Free, unless ages are sparse", "free": "Free"}

MEANS = Option(
    "means",
    "Mean length at age",
    "How mean length may change with age.",
    kind="choice",
    default="auto",
    choices=_FREE | {"increasing": "Never falling", "von-bertalanffy": "Von Bertalanffy curve"},
    group=GROWTH_GROUP,
    hint="",
)
SDS = Option(
    "sds",
    "SD of length at age",
    "How the SD of length may change with age.",
    kind="choice",
    default="auto",
    choices=_FREE | {"equal": "Equal", "cv": "Constant CV"},
    group=GROWTH_GROUP,
    hint="",
)
LENGTH_SHAPE = Option(
    "length_shape",
    "Shape of length at age",
    "The shape of length at age. auto fits a skew if the aged fish show one.",
    kind="choice",
    default="auto",
    choices={"auto": "Normal, unless plainly skewed", "normal": "Normal", "skewed": "Skewed"},
    group=GROWTH_GROUP,
    hint="",
)
PRIOR_CV = Option(
    "prior_cv",
    "Doubt about growth",
    "Doubt about the growth table, as a share of mean length.",
    kind="number",
    default=0.03,
    group=GROWTH_GROUP,
    hint="The prior's SD, as a share of mean length.",
    slider=(0.005, 0.2, 0.005),
    percent=True,
)
RECORDED = Option(
    "recorded",
    "Lengths were recorded",
    "Lengths are to the nearest unit, or the one below.",
    kind="choice",
    default="nearest",
    choices={"nearest": "To the nearest unit", "below": "To the unit below"},
    group=GROWTH_GROUP,
    hint="",
)
SEASON = Option(
    "season",
    "Date or month column",
    "Date or month, for growth in the season.",
    kind="column",
    group=GROWTH_GROUP,
    hint="Lets fish grow within the season.",
    of_file=True,
)
SELECTIVITY = Option(
    "selectivity",
    "Known selectivity",
    "Table of length and selectivity.",
    kind="file",
    group=GROWTH_GROUP,
    hint="Columns length and selectivity.",
)

FIELD_ERRORS_GROUP = "Errors of length and date"
LENGTH_ERROR = Option(
    "length_error",
    "Error in a length (SD)",
    "The SD of the error in measuring a length, in its own unit.",
    kind="number",
    group=FIELD_ERRORS_GROUP,
    hint="In the unit of the lengths.",
    of_file=True,
)
LENGTH_BIAS = Option(
    "length_bias",
    "Bias in a length",
    "How much too long the lengths are on average; below 0 if too short.",
    kind="number",
    group=FIELD_ERRORS_GROUP,
    hint="Above 0 if fish are recorded too long.",
    of_file=True,
)
MISMEASURED = Option(
    "mismeasured",
    "Those errors are in",
    "Which fish have that error and bias.",
    kind="choice",
    default="all",
    choices={"all": "All lengths", "unaged": "The unaged fish only"},
    group=FIELD_ERRORS_GROUP,
    hint="Aged fish are often measured with more care.",
)
RING_MONTHS = Option(
    "ring_months",
    "Months when the ring forms",
    "Months in which a reading may be a ring out, as 6:8. The fish need dates.",
    group=FIELD_ERRORS_GROUP,
    hint="As 6:8. Readings may then be a ring out.",
    of_file=True,
)
# Whatever models length at age can take these.
LENGTH_MODEL_OPTIONS = (LENGTH_SHAPE, SEASON, SELECTIVITY, LENGTH_ERROR, LENGTH_BIAS, MISMEASURED)

EFFECTIVE_SIZE = Option(
    "effective_size",
    "Effective size of N",
    "Independent fish that the lengths are worth.",
    kind="number",
    group=HAUL.group,
    hint="In place of hauls.",
    of_file=True,
)
AGED_SAMPLING = Option(
    "sampling",
    "The aged fish are",
    "How the aged fish were taken.",
    kind="choice",
    default="subsample",
    choices={
        "subsample": "Among the measured fish",
        "separate": "A separate sample",
        "by-length": "Chosen by length; no length sample",
        "by-age": "Chosen by their age",
    },
    group=HAUL.group,
    hint="",
)

# Each is an argument of `estimate`, a flag of its command, and a control and trait of its panel.
ESTIMATE_OPTIONS = (
    BIN_WIDTH,
    AGES,
    AGE_GROUPS,
    BY,
    GROWTH,
    KEY,
    ERROR_BY,
    READER_CORRELATION,
    YEAR_CLASS_SD,
    SECOND_AGE,
    MEANS,
    SDS,
    LENGTH_SHAPE,
    PRIOR_CV,
    RECORDED,
    SEASON,
    SELECTIVITY,
    LENGTH_ERROR,
    LENGTH_BIAS,
    MISMEASURED,
    RING_MONTHS,
    HAUL,
    EFFECTIVE_SIZE,
    AGED_SAMPLING,
    INTERVALS,
    BOOTSTRAP,
    SEED,
)
# An estimator must say that it takes one of these. To ignore it would give a wrong number that
# looks right.
NOT_FOR_EVERY_ESTIMATOR = (
    GROWTH,
    KEY,
    MEANS,
    PRIOR_CV,
    EFFECTIVE_SIZE,
    SDS,
    *LENGTH_MODEL_OPTIONS,
    RING_MONTHS,
    YEAR_CLASS_SD,
    SECOND_AGE,
)
