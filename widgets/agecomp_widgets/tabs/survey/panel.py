"""The Survey tab."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import pandas as pd

from agecomp.ageing.as_read import as_first_read, error_of_first_readings
from agecomp.ageing.problem import has_repeats
from agecomp.ageing.second_method import by_eye
from agecomp.ageing_error import AgeingError, RoundedNormal
from agecomp.errors import InputError
from agecomp.export.save import csv_bytes
from agecomp.notes import Note, info
from agecomp.options import SECOND_CV
from agecomp.results import methods_of
from agecomp.shell import as_flags
from agecomp.stock import Stock
from agecomp.survey.api import expand_survey
from agecomp.survey.methods import SURVEY_METHOD
from agecomp.survey.options import EXPANSION_OPTIONS, REPLAYS, SEX, SHARED_OPTIONS, SURVEY_BY
from agecomp.survey.replay import REPLAY_NOTES, prepare_to_replay, ready_to_replay, replay_survey
from agecomp.survey.replay_result import Replay
from agecomp.survey.result import Survey
from agecomp.survey.rules import Rule, make_rules
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.data import DataPanel
from agecomp_widgets.panel.exports import EXPORT_DEFAULTS, FORMAT_KEY, Exports
from agecomp_widgets.panel.job import show_meanwhile
from agecomp_widgets.panel.known_error import (
    CORRECTED_FOR,
    CV_OF_SECOND,
    ERROR_DEFAULTS,
    SET_ASIDE,
    ReadingCV,
    chosen_error,
    error_words,
)
from agecomp_widgets.panel.preview import TabRole
from agecomp_widgets.panel.settings import Settings, as_arguments, as_words, key_of
from agecomp_widgets.panel.slot import NO_COLUMN
from agecomp_widgets.panel.traits import Setting
from agecomp_widgets.panel.view import View, not_there
from agecomp_widgets.tabs.survey.controls import (
    GROUP_FIELD,
    KEEP_FIELD,
    SURVEY_DEFAULTS,
    analysis_fields,
    foremost_fields,
    of_ages,
    options_in_use,
    rules_of,
    second_column,
)
from agecomp_widgets.tabs.survey.tables import SurveySlots
from agecomp_widgets.tabs.survey.views import groups_of, survey_view

EXAMPLE_SOURCE = "Example: ten years of a simulated trawl survey."


class _Replayed(NamedTuple):
    by_rule: list[Replay]  # The survey as it was comes first.
    notes: list[Note]


class SurveyPanel(DataPanel):
    """What does the survey find at each age, and could it age fewer?

    The dashboard's tab for `agecomp.expand_survey` and `agecomp.replay`.

    Parameters
    ----------
    fish : Fish, DataFrame or path, optional
        The sampled fish with their hauls, or a DATRAS file. The default is a simulated example.
    hauls, strata : DataFrame or path, optional
        As in `expand_survey`.
    **traits
        The widget's `layout`, and a first value for any of the settings below.

    Attributes
    ----------
    result : Survey
        A read-only trait: the estimate on the screen, with every year.
    problem : str
        A read-only trait: why `result` does not answer the present settings, or "" if it does.
    method, classes, sex, bin_width, ages, age_groups, otoliths, unweighted_key, position, bootstrap
        A trait for each of these arguments of `expand_survey`. Each acts only while its control is
        on offer: `position`, for one, needs the smooth key.
    correction, year_class_sd, reader_correlation, error_by, second_age
        Likewise, for ageing error.
    second_cv : float
        A trait: the CV of the second method's ages.
    by : str or None
        A trait: the column of groups. None takes any column of years, and "(none)" pools them.
    read_cv : float or None
        A trait: the CV of a known ageing error to correct for.
    group : str or None
        A trait: the year or other group to show, or None for the last.
    keep : float
        A trait: the share of the otoliths that is replayed.

    Examples
    --------
    >>> from agecomp_widgets import SurveyPanel
    >>> panel = SurveyPanel(ages="1:4+", keep=0.25)
    >>> panel.group = "2020"
    >>> panel.result.table["age"].unique().tolist()
    [1, 2, 3, '4+']
    """

    result: Survey

    _title = "Survey"
    _question = "What does the survey find at each age, and could it age fewer?"
    _option_records = (SURVEY_METHOD, CV_OF_SECOND, *EXPANSION_OPTIONS)
    _column_roles = MappingProxyType({SEX: TabRole("sex", False)})
    read_cv = ReadingCV()
    group = Setting[str | None](GROUP_FIELD)
    keep = Setting[float](KEEP_FIELD)

    def __init__(
        self,
        fish: Any = None,
        hauls: Any = None,
        strata: Any = None,
        *,
        _to_design: Callable[[Stock], None] | None = None,
        **traits: Any,
    ) -> None:
        self._to_design = _to_design
        self._tables = SurveySlots(fish, hauls, strata)
        settings = {**SURVEY_DEFAULTS, **ERROR_DEFAULTS, **EXPORT_DEFAULTS}
        self._exports = Exports(Survey)
        super().__init__(self._tables.all, settings, alone=_to_design is None, **traits)

    def _fields(self) -> list[Field]:
        settings = self._settings
        hauls = self._tables.haul_table()
        headers = [] if hauls is None else hauls.headers
        fields = [
            *foremost_fields(settings, [] if self.result is None else groups_of(self.result)),
            *self._tables.upload_fields(),
            *analysis_fields(settings, self._controls, headers, self._is_reread()),
            *self._tables.option_fields(settings),
        ]
        is_corrected = self.result is not None and self.result.corrected
        return fields + self._exports.fields(
            settings, self.result, is_corrected, not of_ages(settings)
        )

    def _change(self, key: str, value: Any) -> None:
        super()._change(key, value)
        of_lengths = not of_ages(self._settings)
        self._settings[FORMAT_KEY] = self._exports.format_for(self._settings, of_lengths)

    def _is_reread(self) -> bool:
        if self.result is None:
            return False
        prepared = self.result._fit.prepared
        return has_repeats(by_eye(prepared.tables.fish, prepared.settings.second_error))

    def _bar_fields(self) -> list[Field]:
        if self._to_design is None or not of_ages(self._settings):
            return super()._bar_fields()
        return [button("send", "Use as the Design tab's stock"), *super()._bar_fields()]

    def _download_fields(self) -> list[Field]:
        fields = [
            *super()._download_fields(),
            button("save.by_stratum", "Download by stratum"),
            button("save.input_sizes", "Download input sample sizes"),
        ]
        if of_ages(self._settings):
            fields.append(button("save.replay", "Download the replay"))
        return fields

    def _act(self, key: str, files: list[Upload]) -> None:
        if key == "send" and self._to_design is not None:
            self._require_current()
            stock = self.result.stock(self._group(self.result, self._settings))
            source = self._tables.fish.name[:60] or "the example survey"
            self._to_design(replace(stock, name=f"Fitted to {source}"))
        elif key == f"{self._tables.fish.key}.example":
            for slot in self._tables.all:  # The example's fish are no use with the user's hauls.
                self._replace_table(slot, [])
        else:
            super()._act(key, files)

    # The answer.

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        result = self._remembered(
            "survey", self._depends_on(settings), lambda: self._estimate(settings)
        )
        return self._with_view(result, self._replayed(result, settings), settings)

    def _with_view(
        self, result: Survey, replayed: _Replayed, settings: Settings
    ) -> tuple[Survey, View]:
        group = self._group(result, settings)
        view = survey_view(result, group, replayed.by_rule)
        missing = not_there("group", settings[GROUP_FIELD.key], groups_of(result), str(group))
        source = CORRECTED_FOR[settings["error"]] if of_ages(settings) else ""
        if self._tables.is_example:
            source = f"{EXAMPLE_SOURCE} {source}".strip()
        return result, replace(
            view,
            notes=[*missing, *view.notes, *replayed.notes],
            source=source,
            methods_text=methods_of(result, *replayed.by_rule[:1]),
        )

    def _depends_on(self, settings: Settings) -> object:
        """All that bears on the estimate."""
        of_the_estimate = {
            key: value
            for key, value in settings.items()
            if key not in (*SURVEY_DEFAULTS, SET_ASIDE) and not key.startswith("export.")
        }
        return [slot.version for slot in self._tables.all], of_the_estimate

    def _group(self, result: Survey, settings: Settings) -> object:
        """The one to show, or None if there are no groups."""
        groups = groups_of(result)
        return groups.get(settings[GROUP_FIELD.key], next(reversed(groups.values()), None))

    def _with_years(self, settings: Settings) -> Settings:
        """A survey's years are kept apart, unless the user says otherwise."""
        by = settings[key_of(SURVEY_BY)]
        hauls = self._tables.haul_table()
        if not by and hauls is not None:
            by = next(filter(hauls.is_year, hauls.headers), "")
        return {**settings, key_of(SURVEY_BY): "" if by == NO_COLUMN else by}

    def _estimate(self, settings: Settings) -> Survey:
        arguments, notes = self._arguments(settings)
        result = expand_survey(**arguments)
        return replace(result, notes=(*notes, *result.notes))

    def _arguments(self, settings: Settings) -> tuple[dict[str, Any], list[Note]]:
        arguments = self._tables.load(settings)
        arguments |= as_arguments(options_in_use(settings), self._with_years(settings))
        notes: list[Note] = []
        if of_ages(settings):
            arguments["ageing_error"], notes = chosen_error(settings, arguments["fish"])
        if second_column(settings):
            arguments["second_error"] = RoundedNormal(settings[CV_OF_SECOND.name])
        return arguments, notes

    def _replayed(self, result: Survey, settings: Settings) -> _Replayed:
        """Each rule is replayed apart and kept, so a drag works out only the one that moved."""
        if not of_ages(settings):
            return _Replayed([], [])
        rules = make_rules(rules_of(settings))
        group = self._group(result, settings)
        depends_on = (self._depends_on(settings), group)

        def make_ready() -> Any:
            alone = partial(self._with_view, result, _Replayed([], []), settings)
            show_meanwhile(self._show_draft, alone)
            return ready_to_replay(prepare_to_replay(result._fit, group), REPLAYS.default)

        try:
            ready = self._remembered("ready", depends_on, make_ready)
        except InputError as error:
            return _Replayed([], [info("not-replayed", "Not replayed: " + error.message)])
        kept: dict[Rule, Replay] = self._remembered("replays", depends_on, dict)
        for rule in rules:
            if rule not in kept:
                kept[rule] = replay_survey(ready, [rule])
        replays = [kept[rule] for rule in rules]
        notes = [note for each in replays for note in each.notes if note.code in REPLAY_NOTES]
        return _Replayed(replays, notes)

    # Downloads.

    def _commands(self, settings: Settings) -> list[list[str]]:
        settings = self._with_years(settings)
        in_use = options_in_use(settings)
        words = self._tables.words(settings)
        commands = self._tables.example_commands()
        if of_ages(settings):
            words += error_words(settings)
        if second_column(settings):
            words += as_flags({SECOND_CV: settings[CV_OF_SECOND.name]})
        if self._replayed(self.result, self._shown_settings).by_rule:
            shared = as_words([option for option in SHARED_OPTIONS if option in in_use], settings)
            commands.append(["replay", *words, *shared, *as_flags(rules_of(settings))])
        return [*commands, ["survey", *words, *as_words(in_use, settings)]]

    def _file(self, kind: str) -> tuple[str, bytes]:
        settings = self._settings
        if kind in ("by_stratum", "input_sizes"):
            return f"survey-{kind.replace('_', '-')}.csv", csv_bytes(getattr(self.result, kind))
        if kind == "replay":
            replays, notes = self._replayed(self.result, settings)
            if not replays:
                raise InputError(notes[0])
            return "replay.csv", csv_bytes(pd.concat(each.table for each in replays))
        if kind != "assessment":
            return super()._file(kind)
        as_read = partial(self._as_read, settings) if self.result.corrected else None
        return self._exports.file(settings, self.result, as_read)

    def _as_read(self, settings: Settings) -> tuple[Survey, AgeingError | None]:
        arguments, _ = self._arguments(settings)
        error = error_of_first_readings(arguments, arguments["ageing_error"])
        return expand_survey(**as_first_read(arguments)), error
