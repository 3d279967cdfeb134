"""The options of `effective_size`, `process_error` and `simulate_hauls`."""

from dataclasses import replace

from agecomp import options
from agecomp.options import Option

USUAL_BOOTSTRAP = 500
SURVEY_GROUP = "Strata, vessels and catches"
PROCESS_GROUP = "Process error"

CLUSTER = replace(
    options.HAUL,
    help="The haul, or several columns that name it.",
    hint="The haul, set or trip.",
    group="",
)
BY_YEAR = replace(options.BY, hint="Usually the year.")
CLASSES = Option(
    "classes",
    "Composition of",
    "What the classes are.",
    kind="choice",
    default="length",
    choices={"length": "Lengths", "age": "Ages"},
    hint="",
)
ONLY_METHODS = Option("methods", "Methods", "Only these methods.", kind="list")

STRATUM = Option(
    "stratum",
    "Stratum",
    "Hauls were drawn within these strata.",
    kind="column",
    group=SURVEY_GROUP,
    hint="Hauls were drawn within each.",
    of_file=True,
)
VESSEL = Option(
    "vessel",
    "Vessel",
    "Whole vessels were drawn.",
    kind="column",
    group=SURVEY_GROUP,
    hint="If whole vessels were drawn.",
    of_file=True,
)
CATCH = Option(
    "catch",
    "Fish caught in the haul",
    "Fish caught in each haul.",
    kind="column",
    group=SURVEY_GROUP,
    hint="Raises each haul's sample.",
    of_file=True,
)
CATCHES = Option(
    "catches",
    "Or a table of hauls",
    "A table of hauls that has that column.",
    kind="file",
    group=SURVEY_GROUP,
    hint="The haul column, and catch.",
)

PREDICTIONS = Option(
    "predictions",
    "Assessment's predictions",
    "An assessment's proportions by year and class.",
    kind="file",
    group=PROCESS_GROUP,
    hint="Year, length or age, and predicted. Otherwise the mean over years.",
)
PROCESS_ERROR = Option(
    "process_error",
    "Process error",
    "Scale the first method for process error.",
    kind="switch",
    default=False,
    group=PROCESS_GROUP,
)

NO_CLASS_FACTOR = Option(
    "no_class_factor",
    "Leave out the class factor",
    "For process error: count a misfit that is the same every year.",
    kind="switch",
    default=False,
    group=PROCESS_GROUP,
    hint="A misfit that is the same every year then counts.",
)

HAUL_BOOTSTRAP = replace(
    options.BOOTSTRAP,
    help=f"Bootstrap replicates: {USUAL_BOOTSTRAP} unless given, and 0 for none.",
)
# It is an option of its own, so that giving both spellings can be refused.
BOOTSTRAP_AS_REPLICATES = replace(
    HAUL_BOOTSTRAP, name="replicates", help=f"Another spelling of {HAUL_BOOTSTRAP.flag}."
)

# The arguments of `effective_size` that the tab and the command share.
SIZE_OPTIONS = (
    CLUSTER,
    BY_YEAR,
    CLASSES,
    options.BIN_WIDTH,
    STRATUM,
    VESSEL,
    CATCH,
    CATCHES,
    PREDICTIONS,
)

HAUL_MODEL = Option("model", "Model", "Candy's model, 1 to 5.", kind="whole", default=1)
HAUL_PARAMETER = Option("parameter", "Parameters", "As hauls=50.", kind="pairs", example="hauls=50")
SIMULATION_SEED = replace(options.SEED, group="")


def unused_column(classes: str) -> str:
    """The role whose cells cannot stop an analysis of these classes."""
    return "length" if classes == "age" else "age"
