"""The controls of the ageing error that a design must allow for."""

from agecomp.design import options
from agecomp.design.settings import SCENARIO_ERRORS
from agecomp.options import ERROR_MATRIX, READ_CV, SECOND_CV
from agecomp_widgets.controls.fields import Field, fold, select, slider, steps
from agecomp_widgets.panel.settings import Settings, control
from agecomp_widgets.tabs.design.controls.option_slider import option_slider

# Unlike the other tabs' slider, this one goes down to no error at all.
READING_CV = option_slider(READ_CV, "error.cv", steps(0, 0.25, 0.005))

ERROR_KIND = select(
    "error.model",
    "Model of the error",
    "",
    {name: kind.label for name, kind in SCENARIO_ERRORS.items()},
)
CURVATURE = slider(
    "error.alpha", "Curvature (α)", "0 is a straight rise with age.", steps(-0.5, 0.5, 0.02)
)
REREAD_FIELD = control(options.REREAD, key="design.reread")
ESTIMATED_FIELD = control(options.ESTIMATE_ERROR, key="error.estimated")
CORRELATION_FIELD = control(options.READER_CORRELATION, key="error.reader_correlation")
REREADING = (REREAD_FIELD, CORRELATION_FIELD, ESTIMATED_FIELD)
SECOND_SHARE_FIELD = control(options.SECOND_SHARE, key="design.second_share")
SECOND_CV_FIELD = control(SECOND_CV, key="error.second_cv")
SECOND_METHOD_FOLD = fold(SECOND_CV.group, SECOND_SHARE_FIELD, SECOND_CV_FIELD)
FIELDS_OF_ERROR = {
    "exact": [],
    "rounded-normal": [*REREADING],  # Its CV is among the main controls.
    "normal": [
        slider("error.sd_first", "SD at youngest age (σ₁)", "In years.", steps(0.1, 3, 0.05)),
        slider("error.sd_last", "SD at oldest age (σA)", "In years.", steps(0.1, 8, 0.1)),
        CURVATURE,
        *REREADING,
    ],
    "exponential": [
        slider(
            "error.sigma_first",
            "At youngest age (σ₁)",
            "Odds of a year too many, against the right age.",
            steps(0.01, 0.95, 0.01),
        ),
        slider("error.sigma_last", "At oldest age (σA)", "Likewise.", steps(0.01, 0.95, 0.01)),
        CURVATURE,
        slider(
            "error.beta", "Shape (β)", "Below 2, wild readings are commoner.", steps(0.5, 3, 0.05)
        ),
        *REREADING,
    ],
    "matrix": [control(ERROR_MATRIX, key="error.file"), *REREADING],
}


def error_fold(settings: Settings) -> list[Field]:
    return fold("Ageing error", ERROR_KIND, *FIELDS_OF_ERROR[settings["error.model"]])
