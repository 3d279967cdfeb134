"""What a Stock Synthesis file can be told, and the same once it is checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.errors import InputError, check_number
from agecomp.export.options import ASSESSMENT_GROUP, MAX_AGE
from agecomp.files.source import Source
from agecomp.options import Option

PARTITION_CODES = {"whole": 0, "discarded": 1, "retained": 2}
MOST_FLEETS = 1000

_option = partial(Option, kind="whole", group=ASSESSMENT_GROUP, hint="")
MERGE_INTO = _option(
    "merge_into",
    "Your data file",
    "Put the rows into a copy of this data file, in place of the fleet's for those years (ss3).",
    kind="file",
    hint="Optional. You get a copy, with this fleet's rows replaced for these years.",
)
ROWS_ONLY = _option(
    "rows_only", "Only the rows", "Write only the rows (ss3).", kind="switch", default=False
)
FLEET = _option("fleet", "Fleet number", "Fleet number (ss3).", default=1)
FLEETS = _option(
    "fleets", "Fleets in the model", "Fleets in the model (ss3).", hint="Empty if this is the last."
)
SEXES = _option(
    "sexes",
    "Sexes in the model",
    "Sexes in the model (ss3). Unasked, 2 if any row is of males.",
    hint="Empty for 1, or 2 if any row is of males.",
)
MONTH = _option(
    "month",
    "Month of the sample",
    "Month of the sample. Unasked, the fleet's own in a data file, or else 7.",
    kind="number",
    hint="Empty for the fleet's own in a data file, or else 7.",
)
PARTITION = _option(
    "partition",
    "Part of the catch",
    "The part sampled (ss3). Unasked, retained for landings, or the fleet's own in a data file.",
    kind="choice",
    choices={"whole": "The whole catch", "discarded": "Discarded", "retained": "Retained"},
    hint="Automatic is retained for landings, or else the fleet's own in a data file, or whole.",
)
POPULATION_BINS = _option(
    "population_bins",
    "Population length bins",
    "The model's population bins in cm, as FIRST:LAST:WIDTH or a list. Unasked, 1 cm (ss3).",
    kind="text",
    hint="In cm, as first:last:width, such as 10:94:2. Empty for 1 cm.",
)
ERROR_DEFINITION = _option(
    "error_definition",
    "Use your error definition",
    "The number of an ageing-error definition that your data file has already (ss3).",
    hint="Its number, for ages as read. Empty to add ours.",
)
# A data file says these for itself.
OF_THE_MODEL = (MAX_AGE, FLEETS, SEXES, POPULATION_BINS)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `to_stock_synthesis` with these names."""

    max_age: int | None = None
    ageing_error: AgeingError | None = None
    conditional: bool = False
    lengths: bool = False
    fleet: int = 1
    fleets: int | None = None
    month: float | None = None
    sexes: int | None = None
    partition: str | None = None
    population_bins: str | Sequence[float] | None = None
    rows_only: bool = False
    merge_into: Source | None = None
    error_definition: int | None = None

    def __post_init__(self) -> None:
        if self.fleets is not None:
            what = "The number of fleets"
            check_number(self.fleets, what, FLEETS.name, low=1, high=MOST_FLEETS, whole=True)
        most = self.fleets or MOST_FLEETS
        check_number(self.fleet, "The fleet", FLEET.name, low=1, high=most, whole=True)
        if self.max_age is not None:
            what = "The model's oldest age"
            check_number(self.max_age, what, MAX_AGE.name, high=limits.OLDEST_AGE, whole=True)
        if self.month is not None:
            check_month(self.month)
        if self.sexes is not None:
            check_number(self.sexes, "The number of sexes", SEXES.name, low=1, high=2, whole=True)
        if self.partition:
            PARTITION.check_choice(self.partition)
        if self.conditional and self.lengths:
            raise InputError("Write the lengths and the ages at length one at a time.", "lengths")
        if self.rows_only and self.merge_into is not None:
            cause = "Give " + ROWS_ONLY.mention() + " or " + MERGE_INTO.mention() + ", not both."
            raise InputError(cause, ROWS_ONLY.name)
        if self.error_definition is not None:
            self._check_definition(self.error_definition)

    def _check_definition(self, number: int) -> None:
        check_number(number, "The error definition", ERROR_DEFINITION.name, low=1, whole=True)
        if not self.rows_only and self.merge_into is None:
            cause = "A whole section has its own error. Yours can be used with "
            cause += ROWS_ONLY.mention() + " or " + MERGE_INTO.mention() + "."
            raise InputError(cause, ERROR_DEFINITION.name)


def check_month(month: float) -> None:
    check_number(month, "The month", MONTH.name, low=1, high=12.99)
