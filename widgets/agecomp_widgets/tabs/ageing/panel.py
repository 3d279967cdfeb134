"""The Ageing error tab."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any

import pandas as pd

from agecomp import examples
from agecomp.ageing.agreement import Agreement
from agecomp.ageing.api import agreement, fit_readers
from agecomp.ageing.figures import data_sets
from agecomp.ageing.options import (
    ASSIGN_AGES,
    DATA_SET,
    KNOWN_AGE,
    STUDY_GROUP,
    STUDY_OPTIONS,
    TRUE_AGES,
    study_columns,
)
from agecomp.ageing.problem import has_repeats
from agecomp.ageing.readers import ReaderFit
from agecomp.export.options import OUTPUT
from agecomp.export.save import csv_bytes
from agecomp.fish import Fish
from agecomp.options import AGE_GROUPS, AGES, READER_CORRELATION, YEAR_CLASS_SD
from agecomp.shell import as_word
from agecomp_widgets.controls.fields import Field, button, fold
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.data import DataPanel
from agecomp_widgets.panel.exports import EXPORT_DEFAULTS, Exports
from agecomp_widgets.panel.known_error import MATRIX_DOWNLOAD, SentError
from agecomp_widgets.panel.preview import TabRole
from agecomp_widgets.panel.settings import Settings, as_arguments, as_words
from agecomp_widgets.panel.slot import Needs, Slot
from agecomp_widgets.panel.traits import Setting
from agecomp_widgets.panel.view import View
from agecomp_widgets.tabs.ageing import controls
from agecomp_widgets.tabs.ageing.views import ageing_view

READING_ROLES = {
    "count": "number of fish",
    "fish": "fish's number",
    "reader": "reader's name",
    "reading": "age on each row",
}
CORRECTION_OPTIONS = (TRUE_AGES, READER_CORRELATION, YEAR_CLASS_SD)
# Passed to `fit_readers` as they are.
FIT_OPTIONS = (AGES, AGE_GROUPS, *STUDY_OPTIONS, ASSIGN_AGES, *CORRECTION_OPTIONS)


class AgeingPanel(DataPanel):
    """How far do the readers disagree, and what are the true ages?

    This is the dashboard's tab for `agecomp.agreement` and `agecomp.fit_readers`.

    Parameters
    ----------
    readings : Fish, DataFrame or path, optional
        A column for each reader, or a row for each reading. The default is a simulated example.
    **traits
        The widget's `layout`, and a first value for any of the settings below.

    Attributes
    ----------
    result : ReaderFit
        A read-only trait: the fit on the screen.
    problem : str
        A read-only trait: why `result` does not answer the present settings, or "" if it does.
    model : str
        A trait: a `ReaderModel`'s name; "main" for the best of the four that need no known ages;
        "all" to try their constrained cases too; or "known" to assume `read_cv`.
    read_cv : float or None
        A trait: the CV of a known error, or None while the error is fitted.
    ages, known_age, data_set, error_by, marks, years_marked, assign_ages
        Traits for those arguments of `fit_readers`. Write `marks` as "A,B".
    method, age_groups, reader_correlation, year_class_sd
        Likewise. Write `age_groups` as "8,11,14".
    sd, bias, by_reader, exact_to
        Traits for those arguments of `ReaderModel`. Each acts while its control is on offer.
    hold_alpha, hold_beta, hold_gamma : bool
        Traits, likewise: hold α at 0, β at 1, or γ at 1.
    example_fish, example_readers, example_error
        Traits: the size of the simulated example, and its error relative to the pollock readers'.

    Examples
    --------
    >>> from agecomp_widgets import AgeingPanel
    >>> panel = AgeingPanel(model="exponential")
    >>> panel.hold_alpha = True
    >>> panel.result.model
    'exponential (alpha = 0)'
    """

    result: ReaderFit

    _title = "Ageing error"
    _question = "How far do the readers disagree, and what are the true ages?"
    _option_records = (*controls.MODEL_RECORDS, *FIT_OPTIONS)
    _column_roles = MappingProxyType(
        {KNOWN_AGE: TabRole("known age", False), DATA_SET: TabRole("data sets", True)}
    )
    read_cv = controls.AssumedCV()
    hold_alpha = Setting[bool](controls.HOLD_ALPHA.field)
    hold_beta = Setting[bool](controls.HOLD_BETA.field)
    hold_gamma = Setting[bool](controls.HOLD_GAMMA.field)
    example_fish = Setting[int](controls.EXAMPLE_FISH)
    example_readers = Setting[int](controls.EXAMPLE_READERS)
    example_error = Setting[float](controls.EXAMPLE_ERROR)

    def __init__(
        self,
        readings: Any = None,
        *,
        _send: Callable[[SentError], None] | None = None,
        **traits: Any,
    ) -> None:
        self._send_error = _send
        self._sent = False
        self._example_arguments = controls.example_arguments(controls.EXAMPLE_DEFAULTS)
        self._readings = Slot(
            key="readings",
            label="Your readings (CSV or Excel)",
            help="A column a reader, or a row a reading.",
            roles=READING_ROLES,
            example=self._example,
            holds="readings",
            needs=_needs,
            given=readings,
        )
        settings = {
            controls.DATA_SET_KEY: "",
            **controls.EXAMPLE_DEFAULTS,
            **controls.CONSTRAINT_DEFAULTS,
            **EXPORT_DEFAULTS,
        }
        self._exports = Exports(ReaderFit)
        super().__init__([self._readings], settings, alone=_send is None, **traits)

    def _example(self) -> pd.DataFrame:
        return examples.readings(**self._example_arguments)

    def _fields(self) -> list[Field]:
        fields = self._readings.main_fields()
        if self._readings.given is None:
            fields += [controls.EXAMPLE_READERS, controls.EXAMPLE_ERROR, controls.EXAMPLE_FISH]
            fields.append(button("draw", "Draw another sample"))
        fields += controls.menu_fields(self._settings)
        fields += self._controls(AGES, AGE_GROUPS)
        if self.result is not None and self.result.table.columns[0] != "age":
            fields.append(controls.data_set_field(list(data_sets(self.result))))
        return [
            *fields,
            *controls.model_option_fields(self._settings),
            *fold("The correction", *self._controls(*CORRECTION_OPTIONS)),
            *fold(STUDY_GROUP, *self._controls(*STUDY_OPTIONS)),
            *self._readings.option_fields(self._settings),
            *self._exports.fields(self._settings, self.result, has_error=False),
        ]

    def _bar_fields(self) -> list[Field]:
        if self._send_error is None:
            return []
        if self._sent:
            return [button("send", "Sent to the Design and Age composition tabs")]
        return [button("send", "Send this error to the other tabs")]

    def _download_fields(self) -> list[Field]:
        return [*super()._download_fields(), button("save.matrix", "Download error matrix")]

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        arguments = as_arguments(FIT_OPTIONS, settings)
        models = controls.chosen_models(settings)
        fish = self._load(settings)
        depends_on = (self._readings.identity(settings), models, arguments)
        fit = self._remembered("fit", depends_on, lambda: fit_readers(fish, models, **arguments))
        agreed = self._remembered("agreement", depends_on, lambda: _agreement_if_any(fish))
        true_ages = self._example()["true_age"] if self._readings.given is None else None
        return fit, ageing_view(fit, agreed, settings[controls.DATA_SET_KEY], true_ages)

    def _load(self, settings: Settings) -> Fish:
        """The readings, less any columns that the settings give another role."""
        wanted = controls.example_arguments(settings)
        if self._readings.given is None and wanted != self._example_arguments:
            self._example_arguments = wanted
            self._readings.version += 1
        others = study_columns(as_arguments(STUDY_OPTIONS, settings))
        return self._readings.load(settings).without_readers(others)

    def _commands(self, settings: Settings) -> list[list[str]]:
        file_name = self._readings.file_name()
        fit = ["readers", file_name, *controls.model_words(settings)]
        fit += as_words(FIT_OPTIONS, settings)
        fit += self._readings.words(settings)
        if self._readings.given is not None:
            return [fit]
        example = ["example", "readings"]
        for name, value in controls.example_arguments(settings).items():
            example += ["--parameter", f"{name}={as_word(value)}"]
        return [[*example, OUTPUT.flag, file_name], fit]

    def _change(self, key: str, value: Any) -> None:
        super()._change(key, value)
        self._sent = False

    def _act(self, key: str, files: list[Upload]) -> None:
        self._sent = False
        if key == "draw":
            self._settings["sample.seed"] += 1
        elif key == "send" and self._send_error is not None:
            self._require_current()
            source = self._readings.name[:60] or "the pollock example"
            self._send_error(SentError(self.result.error, self.result.reader_correlation, source))
            self._sent = True
        else:
            super()._act(key, files)

    def _file(self, kind: str) -> tuple[str, bytes]:
        if kind == "matrix":
            return MATRIX_DOWNLOAD, csv_bytes(self.result.matrix)
        if kind == "assessment":
            return self._exports.file(self._settings, self.result, as_read=None)
        return super()._file(kind)


def _needs(settings: Settings) -> Needs:
    return Needs({"other": ",".join(study_columns(as_arguments(STUDY_OPTIONS, settings)))})


def _agreement_if_any(fish: Fish) -> Agreement | None:
    return agreement(fish) if has_repeats(fish) else None
