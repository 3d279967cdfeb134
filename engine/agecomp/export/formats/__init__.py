"""The files of assessment models, one model a file. To add one, list its record here."""

from agecomp.export.formats import casal2, lowestoft, stock_synthesis
from agecomp.export.options import ASSESSMENT_GROUP
from agecomp.options import Option

_RECORDS = [
    stock_synthesis.MARGINAL,
    stock_synthesis.CONDITIONAL,
    stock_synthesis.LENGTHS,
    casal2.CASAL2,
    casal2.LENGTHS,
    lowestoft.LOWESTOFT,
    lowestoft.WEIGHTS,
    lowestoft.SURVEY,
    lowestoft.COVARIANCE,
]

FORMATS = {record.name: record for record in _RECORDS}
FORMAT_OPTIONS = tuple(dict.fromkeys(option for record in _RECORDS for option in record.options))
TO = Option(
    "to",
    "Format",
    "Write the input of an assessment model.",
    kind="choice",
    choices={record.name: record.label for record in _RECORDS},
    group=ASSESSMENT_GROUP,
    hint="Any sample size is the effective one.",
)
