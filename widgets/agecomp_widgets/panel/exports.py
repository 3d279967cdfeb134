"""Controls that write a tab's result for an assessment model."""

from collections.abc import Callable
from typing import Any

from agecomp.ageing_error import AgeingError
from agecomp.export.assessment_format import AssessmentFormat
from agecomp.export.formats import FORMAT_OPTIONS, FORMATS, TO
from agecomp.export.options import AS_READ, LABEL, LANDINGS_ESTIMATOR
from agecomp.export.ss3.merge import merged_name
from agecomp.export.ss3.options import ERROR_DEFINITION, MERGE_INTO, OF_THE_MODEL, ROWS_ONLY
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.results import Result
from agecomp.wording import on_screen
from agecomp_widgets.controls.fields import Field, button, fold, select
from agecomp_widgets.panel.settings import Settings, control, default_settings

PREFIX = "export."
FORMAT_KEY = PREFIX + TO.name
PAIRING_KEY = PREFIX + "pairing"
DATA_FILE_KEY = PREFIX + MERGE_INTO.name
# A label is easily changed in the file, and the dashboard writes the key estimator's landings.
_ON_SCREEN = [option for option in FORMAT_OPTIONS if option not in (LABEL, LANDINGS_ESTIMATOR)]
_PAIRINGS = {"read": AS_READ.label, "true": "Corrected ages, declared exact"}

EXPORT_DEFAULTS = {
    FORMAT_KEY: next(iter(FORMATS)),
    PAIRING_KEY: "read",
    **{PREFIX + key: value for key, value in default_settings(_ON_SCREEN).items()},
}

AsRead = Callable[[], tuple[Result, AgeingError | None]]  # The estimate afresh, and its error.


class Exports:
    """The fold for results of one `kind`, such as `Composition`. It says what it last wrote."""

    def __init__(self, kind: type[Result]) -> None:
        self._formats = [each for each in FORMATS.values() if kind in each.results]
        self._last: tuple[Settings, Result | None, list[Note]] = ({}, None, [])

    def fields(
        self,
        settings: Settings,
        result: Result | None,
        has_error: bool,
        of_lengths: bool | None = None,
    ) -> list[Field]:
        """`of_lengths` is None where the result has both ages and lengths."""
        offered = self._offered(of_lengths)
        chosen = offered.get(settings[FORMAT_KEY]) or next(iter(offered.values()))
        labels = {name: each.label for name, each in offered.items()}
        fields = [control(TO, key=FORMAT_KEY, options=labels)]
        for option in _in_use(chosen, settings):
            fields.append(_control(option))
            if option is MERGE_INTO and settings[DATA_FILE_KEY] is not None:
                fields.append(button(f"drop.{DATA_FILE_KEY}", "Remove this file"))
        if has_error and chosen.holds_error:
            once = "Either way it is corrected only once."
            fields.append(select(PAIRING_KEY, "Ageing error", once, _PAIRINGS))
        # Under the button, which ends the column, they would be out of sight.
        fields += self._note_fields(settings, result)
        return fold(TO.group, *fields, button("save.assessment", "Download assessment file"))

    def format_for(self, settings: Settings, of_lengths: bool) -> str:
        """The name of the one chosen, unless it does not suit such a result."""
        offered = self._offered(of_lengths)
        return settings[FORMAT_KEY] if settings[FORMAT_KEY] in offered else next(iter(offered))

    def file(self, settings: Settings, result: Result, as_read: AsRead | None) -> tuple[str, bytes]:
        """The result on screen, or the ages as read with their error: never corrected twice."""
        chosen = FORMATS[settings[FORMAT_KEY]]
        values: dict[str, Any] = {
            option.name: settings[PREFIX + option.name] for option in _in_use(chosen, settings)
        }
        name = chosen.file_name
        if data_file := values.get(MERGE_INTO.name):
            name = merged_name(data_file.name)
            values[MERGE_INTO.name] = data_file.open()
        chosen.check_required(values)
        if as_read and chosen.holds_error and settings[PAIRING_KEY] == "read":
            uncorrected, error = as_read()
            written = chosen.written(uncorrected, error, values)
        else:
            written = chosen.written(result, None, values)
        self._last = (dict(settings), result, written.notes)
        return name, written.data

    def _offered(self, of_lengths: bool | None) -> dict[str, AssessmentFormat]:
        return {each.name: each for each in self._formats if of_lengths in (None, each.of_lengths)}

    def _note_fields(self, settings: Settings, result: Result | None) -> list[Field]:
        last_settings, last_result, notes = self._last
        if last_result is not result or last_settings != settings:
            return []
        fields = []
        for place, note in enumerate(notes):
            kind = "remark" if note.severity == "info" else "warning"
            fields.append(Field(kind, f"{PREFIX}note.{place}", on_screen(note)))
        return fields


def _in_use(chosen: AssessmentFormat, settings: Settings) -> list[Option]:
    """The options that have a control. The others are not passed on."""
    idle: tuple[Option, ...] = ()
    if MERGE_INTO in chosen.options and settings[DATA_FILE_KEY] is not None:
        idle = (ROWS_ONLY, *OF_THE_MODEL)
    elif ROWS_ONLY in chosen.options and settings[PREFIX + ROWS_ONLY.name]:
        idle = chosen.required
    else:
        idle = (ERROR_DEFINITION,)
    return [option for option in chosen.options if option in _ON_SCREEN and option not in idle]


def _control(option: Option) -> Field:
    choices = {"": "Automatic", **option.choices} if option.choices else {}
    return control(option, key=PREFIX + option.name, options=choices)
