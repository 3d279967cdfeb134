"""The options of landings at age."""

from dataclasses import replace

from agecomp.file_options import DECIMAL, ENCODING, SHEET, WEIGHT_UNIT
from agecomp.options import AGE_GROUPS, AGES, BIN_WIDTH, BOOTSTRAP, Option

THIN_CELLS = "Thin cells and the key"
RAISING = "Raising and variance"
SAMPLES_FOLD = "How the samples are read"
TOTALS_FOLD = "How the landed weights are read"
NO_POOLING = "none"
FIND_UNAIDED = "auto"

POOL = Option(
    "pool",
    "Pool thin cells over",
    "Pool thin cells over port, region, category, period; or none.",
    kind="list",
    default="port,region",
    group=THIN_CELLS,
    hint="Cells with one sampled trip or none.",
)
POOL_KEY = Option(
    "pool_key",
    "One key for all periods",
    "One key for all periods.",
    kind="switch",
    default=False,
    group=THIN_CELLS,
    hint="For periods with few otoliths.",
)
KEY_TRIPS = Option(
    "key",
    "A key from other trips",
    "Take the key from other trips.",
    kind="file",
    group=THIN_CELLS,
    hint="Laid out like the samples.",
)
LENGTH_WEIGHT = Option(
    "length_weight",
    "Length-weight a",
    "Kilograms = a x length^b, as A,B.",
    kind="list",
    hint="Kilograms = a × length^b, for samples not weighed.",
    example="0.00001,3",
)
CELLS = Option(
    "cells",
    "Further columns for cells",
    "Columns of both tables that also define cells, as gear,area; or none.",
    kind="list",
    group=RAISING,
    hint="Of both tables, as gear,area. Empty takes any gear; none takes none.",
    of_file=True,
)
WEIGHT_RATIO = Option(
    "weight_ratio",
    "Weight ratio",
    "Scale to the landed weight in each cell, over all of a period's cells, or not at all.",
    kind="choice",
    default="cell",
    choices={"cell": "In each cell", "overall": "One over all cells", "none": "None"},
    group=RAISING,
    hint="The last two need the number of trips that landed.",
)
OTOLITHS = Option(
    "otoliths",
    "A trip's otoliths were taken",
    "How each trip's otoliths were taken from its measured fish.",
    kind="choice",
    default="auto",
    choices={"auto": "As the data suggest", "random": "At random", "by-length": "By length"},
    group=RAISING,
    hint="",
)
VARIANCE = Option(
    "variance",
    "Variance between trips",
    "How the variance between trips is found.",
    kind="choice",
    default="jackknife",
    choices={"jackknife": "Jackknife", "linearised": "Linearised, as in the paper"},
    group=RAISING,
    hint="The jackknife is safer when a few trips are big.",
)
RAISING_CHOICES = (WEIGHT_RATIO, OTOLITHS, VARIANCE)
LANDINGS_AGES = replace(AGES, hint="As 2:10, or 2:8+ for a plus group.")
LANDINGS_BOOTSTRAP = replace(BOOTSTRAP, hint="A second opinion on the SEs. Empty for none.")

# The command and the tab pass these to `landings_at_age` as they are.
PLAIN_LANDINGS_OPTIONS = (
    BIN_WIDTH,
    LANDINGS_AGES,
    AGE_GROUPS,
    POOL_KEY,
    *RAISING_CHOICES,
    LANDINGS_BOOTSTRAP,
)

# The rest belong to the command. In Python they are `result.annual` and `totals_options`.
ANNUAL = Option("annual", "Sum the periods", "Sum the periods.", kind="switch", default=False)
TOTALS_COLUMN = Option(
    "totals_column",
    "Columns",
    "A column of the totals, as ROLE=COLUMN.",
    kind="pairs",
    group=TOTALS_FOLD,
    example="landed_weight=LiveWeightKG",
)
TOTALS_SHEET = replace(SHEET, name="totals_sheet", help="Sheet of the totals.", group=TOTALS_FOLD)
TOTALS_WEIGHT_UNIT = replace(WEIGHT_UNIT, name="totals_weight_unit", group=TOTALS_FOLD)
TOTALS_DECIMAL = replace(
    DECIMAL,
    name="totals_decimal",
    help=f"If it differs from {DECIMAL.flag}.",
    choices={**DECIMAL.choices, FIND_UNAIDED: "Find it unaided"},
    group=TOTALS_FOLD,
)
TOTALS_ENCODING = replace(
    ENCODING,
    name="totals_encoding",
    help=f"If it differs from {ENCODING.flag}. {FIND_UNAIDED} finds it unaided.",
    group=TOTALS_FOLD,
)
# Each of these follows the samples' option, unless it is given.
FOLLOWS_THE_SAMPLES = {TOTALS_DECIMAL: DECIMAL, TOTALS_ENCODING: ENCODING}
TOTALS_FILE_OPTIONS = (TOTALS_COLUMN, TOTALS_SHEET, TOTALS_WEIGHT_UNIT, *FOLLOWS_THE_SAMPLES)


def levels_to_pool(names: list[str]) -> list[str]:
    """The argument `pool`, from the names in its flag or its control."""
    return [] if names == [NO_POOLING] else names


def columns_for_cells(names: list[str] | None) -> list[str] | None:
    """Likewise the argument `cells`."""
    return levels_to_pool(names) if names else None
