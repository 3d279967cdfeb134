"""The options of a survey's expansion, and of its replay."""

from dataclasses import replace

from agecomp.ageing.options import ERROR_BY, LIKELIHOOD, STABILISED, TRUE_AGES
from agecomp.file_options import SHEET
from agecomp.landings.options import OTOLITHS as OTOLITHS_OF_A_TRIP
from agecomp.options import (
    AGE_GROUPS,
    AGES,
    BIN_WIDTH,
    BOOTSTRAP,
    BY,
    HAUL,
    READER_CORRELATION,
    SECOND_AGE,
    YEAR_CLASS_SD,
    Option,
)

KEY_FOLD = "The key and the ages"
HAULS_FOLD = "How the hauls and strata are read"
RULES = "Rules to replay"

STRATA = Option(
    "strata",
    "Your strata",
    "A table of stratum and area. Without it, the numbers are a mean catch per unit of effort.",
    kind="file",
    hint="A row a stratum, with its area. Optional.",
)
CLASSES = Option(
    "classes",
    "Composition of",
    "What the classes are.",
    kind="choice",
    default="age",
    choices={"age": "Ages", "length": "Lengths"},
    hint="",
)
SEX = Option(
    "sex",
    "Sex column",
    "Estimate each sex. The proportions of all the sexes sum to 1.",
    kind="column",
    hint="To estimate each sex.",
    of_file=True,
)
SURVEY_BY = replace(BY, hint="A column of the hauls, such as the year.")
SURVEY_HAUL = replace(HAUL, help="The column of hauls, if it is not found unaided.", group="")
OTOLITHS = replace(
    OTOLITHS_OF_A_TRIP,
    label="A haul's otoliths were taken",
    help="How each haul's otoliths were taken from its measured fish.",
    group=KEY_FOLD,
)
UNWEIGHTED_KEY = Option(
    "unweighted_key",
    "Count each otolith once in the key",
    "Count each otolith once in the key, whatever its haul caught, as surveyISS does.",
    kind="switch",
    default=False,
    group=KEY_FOLD,
    hint="Steadier, but biased if big hauls have other ages at a length.",
)
AGED_ALSO_IN_LENGTHS = Option(
    "aged_also_in_lengths",
    "The aged fish are also among the lengths",
    "The aged fish's rows repeat fish that the other rows count, as when two tables were stacked.",
    kind="switch",
    default=False,
    group=KEY_FOLD,
    hint="As when two tables were stacked.",
    of_file=True,
)
POSITION = Option(
    "position",
    "Let the key vary with position",
    "Let the smooth key vary with the hauls' longitude and latitude.",
    kind="switch",
    default=False,
    group=KEY_FOLD,
    hint="It takes a few seconds a year.",
)
CORRECTION = Option(
    "correction",
    "True ages by",
    "How any ageing error is taken out.",
    kind="choice",
    default=STABILISED,
    choices={name: TRUE_AGES.choices[name] for name in (STABILISED, LIKELIHOOD)},
    group=YEAR_CLASS_SD.group,
    hint=TRUE_AGES.hint,
)
SURVEY_ERROR_BY = replace(ERROR_BY, hint="A column of the fish, such as the laboratory.")
CORRECTION_OPTIONS = (CORRECTION, YEAR_CLASS_SD, READER_CORRELATION, SURVEY_ERROR_BY, SECOND_AGE)
SIZE_BOOTSTRAP = replace(
    BOOTSTRAP,
    help="Replicates for the input sample sizes, which are then among the parameters. Unasked,"
    " --table input_sizes and --to take 500.",
    hint="For the input sample sizes. Empty for 500.",
)
# What `expand_survey` and `replay` both take, and the command and the tab pass on as they are.
SHARED_OPTIONS = (
    SURVEY_BY,
    BIN_WIDTH,
    AGES,
    AGE_GROUPS,
    OTOLITHS,
    UNWEIGHTED_KEY,
    AGED_ALSO_IN_LENGTHS,
    *CORRECTION_OPTIONS,
)
EXPANSION_OPTIONS = (CLASSES, SEX, *SHARED_OPTIONS, POSITION, SIZE_BOOTSTRAP)

KEEP = Option("keep", "Otoliths kept", "Shares of the otoliths, as 1,0.5.", "list", group=RULES)
PER_BIN = Option(
    "per_bin",
    "Otoliths a bin a haul",
    "At most so many otoliths a length bin a haul, as 1,2.",
    kind="list",
    group=RULES,
)
PER_HAUL = Option(
    "per_haul", "Otoliths a haul", "At most so many otoliths a haul.", "list", group=RULES
)
LENGTHS_PER_HAUL = Option(
    "lengths_per_haul", "Lengths a haul", "At most so many lengths a haul.", "list", group=RULES
)
KEEP_HAULS = Option(
    "keep_hauls", "Hauls kept", "Shares of each stratum's hauls.", "list", group=RULES
)
REPLAYS = Option("replicates", "Replicates", "Replays of each rule.", "whole", default=500)
MORTALITY_FROM = Option(
    "mortality_from",
    "Catch curve from age",
    "The first age of the catch curve. Without it, the one after the commonest.",
    kind="whole",
    hint="Empty for the one after the commonest.",
    of_file=True,
)

# The rest belong to the commands. In Python they are `hauls_options` and `strata_options`.
HAULS_COLUMN = Option(
    "hauls_column",
    "Columns",
    "A column of the hauls, as ROLE=COLUMN: haul, catch, effort, stratum, longitude or latitude.",
    kind="pairs",
    group=HAULS_FOLD,
    example="effort=TowArea",
)
STRATA_COLUMN = replace(
    HAULS_COLUMN,
    name="strata_column",
    help="A column of the strata, as ROLE=COLUMN: stratum or stratum_area.",
    example="stratum_area=Size",
)
HAULS_SHEET = replace(SHEET, name="hauls_sheet", help="Sheet of the hauls.", group=HAULS_FOLD)
STRATA_SHEET = replace(SHEET, name="strata_sheet", help="Sheet of the strata.", group=HAULS_FOLD)
SIDE_FILE_OPTIONS = (HAULS_COLUMN, STRATA_COLUMN, HAULS_SHEET, STRATA_SHEET)
