"""The options that settle what a user's file leaves open.

They live outside `files/` because any method's advice may name one.
"""

from agecomp.options import Option
from agecomp.wording import Message

GROUP = "How the file is read"

LENGTH = Option("length", "Column for length", "Column of lengths.", "column", group=GROUP)
AGE = Option("age", "Column for age", "Column of ages.", "column", group=GROUP)
COUNT = Option(
    "count", "Column for number of fish", "Column that counts fish.", "column", group=GROUP
)
COLUMN = Option(
    "column",
    "Other columns",
    "Any other column, as ROLE=COLUMN.",
    kind="pairs",
    group=GROUP,
    example="trip=LEid",
)
READER_COLUMNS = Option(
    "columns", "Readers' columns", "If fish were read more than once, as A,B.", "list", group=GROUP
)
WHERE = Option(
    "where",
    "Rows to keep",
    "Keep only these rows, as COLUMN=VALUE or COLUMN=A,B, in each table that has the column.",
    kind="pairs",
    group=GROUP,
    example="year=2020",
)
ALSO = Option("also", "Other files", "Other files of one DATRAS download.", "files", group=GROUP)

DECIMAL = Option(
    "decimal",
    "Decimal mark",
    "For numbers such as 1,234.",
    kind="choice",
    choices={".": "Point", ",": "Comma"},
    group=GROUP,
)
DATES = Option(
    "dates",
    "Dates",
    "For dates such as 03/04/2024.",
    kind="choice",
    choices={"day-first": "Day first", "month-first": "Month first"},
    group=GROUP,
)
LAYOUT = Option(
    "layout",
    "Layout",
    "For columns such as age1 and age2.",
    kind="choice",
    choices={"rows": "Readings of each fish", "table": "Numbers at each age"},
    group=GROUP,
)
LENGTH_UNIT = Option(
    "length_unit",
    "Length unit",
    "Says that all lengths are in this unit.",
    kind="choice",
    choices={unit: unit for unit in ("mm", "cm", "in")},
    group=GROUP,
)
WEIGHT_UNIT = Option(
    "weight_unit",
    "Weight unit",
    "Where the headers do not say.",
    kind="choice",
    choices={unit: unit for unit in ("g", "kg", "t", "lb")},
    group=GROUP,
)
MISSING = Option(
    "missing",
    "Codes for missing",
    "More codes for a missing value, as 0,99,X.",
    kind="list",
    group=GROUP,
)
ROUND_AGES = Option(
    "round_ages",
    "Ages such as 3.7",
    "How to make them whole.",
    kind="choice",
    choices={"down": "Round down", "nearest": "Round to the nearest"},
    group=GROUP,
)
SHEET = Option("sheet", "Sheet", "Its name, in a workbook of several.", group=GROUP)
ENCODING = Option("encoding", "Encoding", "Such as cp1252, if names look wrong.", group=GROUP)
SPECIES = Option("species", "Species", "Its code, in a DATRAS file.", group=GROUP)

# Each of these is a field of `FileOptions`.
CELL_OPTIONS = (MISSING, ROUND_AGES)
TABLE_OPTIONS = (
    *CELL_OPTIONS,
    DECIMAL,
    DATES,
    LAYOUT,
    LENGTH_UNIT,
    WEIGHT_UNIT,
    SHEET,
    ENCODING,
    SPECIES,
)
FILE_OPTIONS = (LENGTH, AGE, COUNT, READER_COLUMNS, COLUMN, WHERE, ALSO, *TABLE_OPTIONS)


def mention_column(role: str) -> Message:
    """How advice says to name the column that plays a role."""
    if role in (LENGTH.name, AGE.name, COUNT.name):
        flag = f"--{role} COLUMN"
    else:
        flag = f"{COLUMN.flag} {role}=COLUMN"
    return Message(flag, on_screen=f'the controls under "{GROUP}"')


def mention_role(role: str, headers: str, on_screen: str) -> Message:
    """The exact flag that gives a role to some columns, or with "" to none."""
    return Message(COLUMN.mention(f"{role}={headers}"), on_screen=on_screen)
