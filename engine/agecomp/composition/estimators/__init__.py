"""The estimators, one a file. Each file defines `ESTIMATOR`, and has one line here."""

from importlib import import_module

from agecomp.composition.estimator import Estimator
from agecomp.options import Option

_FILES = [
    "alk",
    "stabilised",
    "known_growth",
    "unknown_growth",
    "growth_prior",
    "iterated",
    "combined",
    "direct",
]

_RECORDS: list[Estimator] = [import_module(f"{__name__}.{file}").ESTIMATOR for file in _FILES]
ESTIMATORS = {record.name: record for record in _RECORDS}
METHOD = Option(
    "method",
    "Method",
    "The estimator.",
    kind="choice",
    default="alk",
    choices={record.name: record.label for record in _RECORDS},
)


def unsmoothed(method: str) -> str:
    """The method to use in its place, for a model that must get the ages as they were read."""
    return METHOD.default if method in ESTIMATORS and ESTIMATORS[method].is_smoothed else method
