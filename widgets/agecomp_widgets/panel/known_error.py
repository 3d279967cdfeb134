"""The controls for a known ageing error, on the tabs that can correct for one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from agecomp.ageing_error import AgeingError, RoundedNormal, extend
from agecomp.errors import InputError
from agecomp.files.tables import read_error_matrix
from agecomp.fish import Fish
from agecomp.notes import Note
from agecomp.options import ERROR_MATRIX, READ_CV, READER_CORRELATION, SECOND_AGE, SECOND_CV
from agecomp.shell import as_flags
from agecomp_widgets.controls.fields import Field, chip, fold, select
from agecomp_widgets.panel.alerts import Alert, Remedy
from agecomp_widgets.panel.settings import Settings, control, key_of
from agecomp_widgets.panel.traits import Setting

MATRIX_DOWNLOAD = "error-matrix.csv"  # From the Ageing error tab.
ERROR_DEFAULTS = {"error": "none", "read_cv": 0.08}
CORRECTED_FOR = {
    "none": "",
    "cv": "Corrected for a known ageing error.",
    "matrix": "Corrected for the ageing error in your matrix.",
    "sent": "Corrected for the error fitted on the Ageing error tab.",
}
CV_OF_SECOND = replace(SECOND_CV, default=0.15)

REMOVE_ERROR = "remove.error"
SET_ASIDE = "error.set_aside"  # The kind of error that the last file was corrected for.
FROM_A_FILE = ("matrix", "sent")


class SentError(NamedTuple):
    """One that was fitted or given on another tab."""

    error: AgeingError
    correlation: float
    source: str  # The readings' name.

    @property
    def label(self) -> str:
        size = f" (CV {self.error.cv:.1%})" if isinstance(self.error, RoundedNormal) else ""
        return f"Ageing error from {self.source}{size}"


class ReadingCV(Setting[float | None]):
    """The trait `read_cv`: None unless the error is a constant CV, which setting it chooses."""

    def __init__(self) -> None:
        super().__init__(control(READ_CV, optional=True))

    def read(self, settings: Settings) -> float | None:
        return settings["read_cv"] if settings["error"] == "cv" else None

    def accept(self, value: Any) -> Any:
        """As on the command line, a CV of 0 is allowed, and means exact ages."""
        return value if value == 0 else super().accept(value)

    def changes(self, value: float | None) -> dict[str, Any]:
        if value is None:
            return {"error": "none"}
        return {"error": "cv", "read_cv": value}


def error_fields(settings: Settings, without: str = "None: ages are exact") -> list[Field]:
    """`without` labels the choice of no known error."""
    kinds = {"none": without, "cv": "Known, with a constant CV", "matrix": "Known, as a matrix"}
    if settings.get("sent"):
        kinds["sent"] = "As fitted on the Ageing error tab"
    fields = [select("error", "Ageing error", "The ages are corrected for it.", kinds)]
    if settings["error"] == "cv":
        fields.append(control(READ_CV))
    if settings["error"] == "matrix":
        fields.append(control(ERROR_MATRIX, key="matrix"))
    return fields


def second_method_fields(settings: Settings, controls: Callable[..., list[Field]]) -> list[Field]:
    """`controls` makes the controls of options."""
    has_column = settings[key_of(SECOND_AGE)]
    options = [SECOND_AGE, CV_OF_SECOND] if has_column else [SECOND_AGE]
    return fold(SECOND_AGE.group, *controls(*options))


def _label(settings: Settings, kind: str) -> str:
    if kind == "sent":
        return str(settings["sent"].label)
    if kind == "matrix":
        matrix = settings.get("matrix")
        return "Ageing error from " + ("a matrix" if matrix is None else matrix.name)
    return f"Ageing error with a CV of {settings['read_cv']:.1%}"


def error_chips(settings: Settings) -> list[Field]:
    """Its control is folded away, so this keeps any known error in sight."""
    kind = settings.get("error", "none")
    return [] if kind == "none" else [chip(REMOVE_ERROR, _label(settings, kind))]


def without_error(settings: Settings) -> dict[str, Any]:
    changes: dict[str, Any] = {"error": "none"}
    if settings["error"] == "sent":  # It came with its readers' correlation.
        changes[READER_CORRELATION.name] = None
    return changes


def set_aside_for_new_fish(settings: Settings) -> dict[str, Any]:
    """They may be of another species, so an error from other readings waits to be confirmed."""
    if settings.get("error") not in FROM_A_FILE:
        return {}
    return without_error(settings) | {SET_ASIDE: settings["error"]}


def question_about_error(settings: Settings) -> list[Alert]:
    kind = settings.get(SET_ASIDE)
    if not kind or settings["error"] != "none":
        return []
    applied = {"error": kind, SET_ASIDE: ""}
    if kind == "sent":
        applied[READER_CORRELATION.name] = settings["sent"].correlation or None
    remedies = [
        Remedy("fix.apply-error", "Yes, correct for it", applied),
        Remedy("fix.leave-error", "No, leave it out", {SET_ASIDE: ""}),
    ]
    text = f"{_label(settings, kind)} is not applied to this file. Is it of the same stock?"
    return [Alert(text, remedies)]


def chosen_error(settings: Settings, fish: Fish) -> tuple[AgeingError | None, list[Note]]:
    """The error, with notes on how it was stretched to the ages of these fish."""
    kind = settings["error"]
    if kind == "cv" and settings["read_cv"]:
        return RoundedNormal(settings["read_cv"]), []
    if kind == "matrix":
        if settings.get("matrix") is None:
            raise InputError("Load the matrix below.", "error")
        return read_error_matrix(settings["matrix"].open()), []
    if kind == "sent":
        return extend(settings["sent"].error, fish.age_range)
    return None, []


def error_words(settings: Settings) -> list[str]:
    """The flags that give the same error."""
    kind = settings["error"]
    if kind == "cv":
        return as_flags({READ_CV: settings["read_cv"]})
    if kind == "matrix":
        return as_flags({ERROR_MATRIX: settings["matrix"].name})
    if kind == "sent" and isinstance(settings["sent"].error, RoundedNormal):
        return as_flags({READ_CV: settings["sent"].error.cv})
    if kind == "sent":
        return as_flags({ERROR_MATRIX: MATRIX_DOWNLOAD})
    return []


def matrix_to_save_first(settings: Settings) -> str:
    """Where to get the matrix that `error_words` names, if it is no file of the user's."""
    if settings.get("error") != "sent" or isinstance(settings["sent"].error, RoundedNormal):
        return ""
    return f"First download {MATRIX_DOWNLOAD} from the Ageing error tab."
