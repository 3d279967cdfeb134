"""The list of ways to a survey's ages. A new one needs its file, and a place here."""

from agecomp.options import Option
from agecomp.survey.direct import DIRECT_METHOD
from agecomp.survey.key import KEY_METHOD
from agecomp.survey.smooth_key import SMOOTH_METHOD

SURVEY_METHODS = {method.name: method for method in (KEY_METHOD, DIRECT_METHOD, SMOOTH_METHOD)}
SURVEY_METHOD = Option(
    "method",
    "Method",
    "How the catches get their ages.",
    kind="choice",
    default=KEY_METHOD.name,
    choices={name: method.label for name, method in SURVEY_METHODS.items()},
    hint="",
)
