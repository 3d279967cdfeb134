"""The Effective sample size tab."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from types import MappingProxyType
from typing import Any, NamedTuple

from agecomp import examples
from agecomp.errors import InputError
from agecomp.export.options import OUTPUT
from agecomp.notes import Note, info, prefixed
from agecomp.sample_size.api import effective_size, process_error
from agecomp.sample_size.options import (
    BY_YEAR,
    CLASSES,
    CLUSTER,
    NO_CLASS_FACTOR,
    SIZE_OPTIONS,
    unused_column,
)
from agecomp.sample_size.result import EffectiveSize, ProcessError
from agecomp.sample_size.summaries import GroupSummary, group_summary
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.data import DataPanel
from agecomp_widgets.panel.preview import TabRole
from agecomp_widgets.panel.settings import Settings, as_arguments, as_words, key_of
from agecomp_widgets.panel.slot import FISH_ROLES, Needs, Slot
from agecomp_widgets.panel.view import View, not_there
from agecomp_widgets.tabs.sample_size.controls import (
    NO_GROUPS,
    SHOWN_GROUP,
    WHAT_IF_HAULS,
    WHAT_IF_PER_HAUL,
    size_fields,
)
from agecomp_widgets.tabs.sample_size.views import group_names, sample_size_view

HAULS_SOURCE = (
    "Example: toothfish hauls simulated from model 3 of Candy (2008), whose selectivity drifts."
)


class _Analysis(NamedTuple):
    sizes: EffectiveSize
    process: ProcessError | None  # None if the data do not allow it.
    process_note: Note


class SampleSizePanel(DataPanel):
    """How many independent fish are these hauls worth? The tab for `agecomp.effective_size`.

    Parameters
    ----------
    fish : Fish, DataFrame or path, optional
        A row for each fish, or counted rows, with the haul. The default is a simulated example.
    **traits
        The widget's `layout`, and a first value for any of the settings below.

    Attributes
    ----------
    result : EffectiveSize
        A read-only trait: the sizes on the screen.
    problem : str
        A read-only trait: why `result` does not answer the present settings, or "" if it does.
    haul, by : str or None
        Traits: the columns of hauls and of groups. With None, the panel looks for a haul and a
        year by their usual names. For no groups, set `by` to "(none)".
    classes, bin_width, stratum, vessel, catch
        A trait for each of these arguments of `effective_size`.
    no_class_factor : bool
        A trait: the opposite of `process_error`'s `class_factor`.
    group : str or None
        A trait: the group to show, as text. None shows the last.
    hauls, per_haul : int or None
        Traits: the hauls, and the fish per haul, to ask "what if" of. None takes the group's own.

    Examples
    --------
    >>> from agecomp_widgets import SampleSizePanel
    >>> panel = SampleSizePanel(by="(none)")
    >>> panel.bin_width = 500
    >>> panel.result.observed.columns.tolist()
    [0.0, 500.0, 1000.0, 1500.0, 2000.0]
    """

    result: EffectiveSize

    _title = "Effective sample size"
    _question = "How many independent fish are these hauls worth?"
    _option_records = (*SIZE_OPTIONS, NO_CLASS_FACTOR, SHOWN_GROUP, WHAT_IF_HAULS, WHAT_IF_PER_HAUL)
    _column_roles = MappingProxyType(
        {CLUSTER: TabRole("haul", True), BY_YEAR: TabRole("groups", True)}
    )

    def __init__(
        self, fish: Any = None, *, _to_design: Callable[..., None] | None = None, **traits: Any
    ) -> None:
        self._to_design = _to_design
        self._fish = Slot(
            key="hauls",
            label="Your hauls (CSV or Excel)",
            help="A row a fish, or counted rows, with the haul.",
            roles=FISH_ROLES,
            example=cache(examples.hauls),
            holds="fish",
            needs=lambda settings: Needs(unused=unused_column(settings[key_of(CLASSES)])),
            given=fish,
        )
        super().__init__([self._fish], {}, alone=_to_design is None, **traits)

    def _fields(self) -> list[Field]:
        groups = [] if self.result is None else group_names(self.result)
        return [
            *self._fish.main_fields(),
            *size_fields(self._controls, groups),
            *self._fish.option_fields(self._settings),
        ]

    def _bar_fields(self) -> list[Field]:
        if self._to_design is None:
            return []
        return [button("send", "Use these hauls on the Design tab")]

    def _values(self) -> Settings:
        values = dict(super()._values())
        if self.result is not None:
            hauls, per_haul = _what_if(_shown_group(self.result, self._settings), self._settings)
            values[key_of(WHAT_IF_HAULS)] = hauls
            values[key_of(WHAT_IF_PER_HAUL)] = per_haul
        return values

    def _settings_in_force(self) -> Settings:
        if self._fish.fish is None:
            return self._settings
        found = {CLUSTER: "haul", BY_YEAR: "year"}
        return self._settings | {
            key_of(option): self._settings[key_of(option)] or self._fish.find(role)
            for option, role in found.items()
        }

    def _with_columns_found(self, settings: Settings) -> Settings:
        """The settings, with the haul and the year named even if the user named neither."""
        sheet = self._fish.load(settings).sheet
        haul = settings[key_of(CLUSTER)] or sheet.find("haul")
        if haul is None:
            cause = f'{sheet.name} has no column called haul. Choose one under "{CLUSTER.label}".'
            raise InputError(cause, CLUSTER.name)
        by = settings[key_of(BY_YEAR)] or sheet.find("year")
        if by == NO_GROUPS:
            by = None
        return {**settings, key_of(CLUSTER): haul, key_of(BY_YEAR): by}

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        settings = self._with_columns_found(settings)
        fish = self._fish.load(settings)
        of_the_analysis = [settings[key_of(option)] for option in SIZE_OPTIONS]
        class_factor = not settings[key_of(NO_CLASS_FACTOR)]
        analysis = self._remembered(
            "analysis",
            (self._fish.identity(settings), of_the_analysis, class_factor),
            lambda: _analyse(
                effective_size(fish, **as_arguments(SIZE_OPTIONS, settings)), class_factor
            ),
        )
        group = _shown_group(analysis.sizes, settings)
        hauls, per_haul = _what_if(group, settings)
        view = sample_size_view(analysis.sizes, analysis.process, group, hauls, per_haul, fish.unit)
        source = HAULS_SOURCE if self._fish.given is None else ""
        names = group_names(analysis.sizes)
        missing = not_there("group", settings[key_of(SHOWN_GROUP)], names, "the last")
        notes = [*missing, *view.notes, analysis.process_note]
        return analysis.sizes, replace(view, source=source, notes=notes)

    def _act(self, key: str, files: list[Upload]) -> None:
        if key != "send" or self._to_design is None:
            super()._act(key, files)
            return
        self._require_current()
        group = _shown_group(self.result, self._settings)
        if math.isnan(group.likeness) or group.likeness < 0:
            raise InputError("These hauls give no estimate of the likeness within a haul.")
        likeness = float(f"{group.likeness:.3g}")
        self._to_design(clustering="hauls", hauls=group.hauls, likeness=likeness)

    def _commands(self, settings: Settings) -> list[list[str]]:
        commands = []
        if self._fish.given is None:
            commands.append(["example", "hauls", OUTPUT.flag, self._fish.file_name()])
        words = ["ess", self._fish.file_name()]
        words += as_words(SIZE_OPTIONS, self._with_columns_found(settings))
        return [*commands, words + self._fish.words(settings)]


def _shown_group(sizes: EffectiveSize, settings: Settings) -> GroupSummary:
    """The group that was chosen, or else the last."""
    names = group_names(sizes)
    chosen = settings[key_of(SHOWN_GROUP)]
    position = names.index(chosen) if chosen in names else len(names) - 1
    return group_summary(sizes, position)


def _what_if(group: GroupSummary, settings: Settings) -> tuple[int, int]:
    """The hauls and the fish per haul: the group's own, until the user moves them."""
    hauls = settings[key_of(WHAT_IF_HAULS)]
    if hauls is None:
        hauls = group.hauls
    per_haul = settings[key_of(WHAT_IF_PER_HAUL)]
    if per_haul is None:
        per_haul = group.fish_per_haul
    return hauls, per_haul


def _analyse(sizes: EffectiveSize, class_factor: bool) -> _Analysis:
    """Add process error where the data allow it. One note tells of it, or of why there is none."""
    try:
        process = process_error(sizes, class_factor=class_factor)
    except InputError as error:
        return _Analysis(sizes, None, info("no-process-error", error.message))
    grave = [note for note in process.notes if note.severity == "serious"]
    leading = grave[0] if grave else process.notes[0]
    joined = Note(" ".join(process.notes), leading.severity, leading.code, leading.option)
    return _Analysis(sizes, process, prefixed("Process error: ", joined))
