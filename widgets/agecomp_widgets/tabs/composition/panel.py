"""The Age composition tab."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from types import MappingProxyType
from typing import Any, NamedTuple

from agecomp import examples
from agecomp.ageing.as_read import as_first_read, error_of_first_readings
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import ERROR_BY
from agecomp.ageing_error import AgeingError, RoundedNormal
from agecomp.composition.api import estimate
from agecomp.composition.estimator import Estimator
from agecomp.composition.estimators import ESTIMATORS, METHOD, unsmoothed
from agecomp.composition.options import EFFECTIVE_SIZE, ESTIMATE_OPTIONS, GROWTH, KEY
from agecomp.composition.result import Composition
from agecomp.errors import InputError
from agecomp.export.options import OUTPUT
from agecomp.export.save import csv_bytes
from agecomp.fish import Fish
from agecomp.notes import Note, info, warning
from agecomp.options import (
    BIN_WIDTH,
    BOOTSTRAP,
    BY,
    HAUL,
    INTERVALS,
    READER_CORRELATION,
    SECOND_AGE,
    SECOND_CV,
)
from agecomp.shell import as_flags
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.alerts import Remedy
from agecomp_widgets.panel.data import DataPanel
from agecomp_widgets.panel.exports import EXPORT_DEFAULTS, Exports
from agecomp_widgets.panel.job import show_meanwhile
from agecomp_widgets.panel.known_error import (
    CORRECTED_FOR,
    CV_OF_SECOND,
    ERROR_DEFAULTS,
    SET_ASIDE,
    ReadingCV,
    SentError,
    chosen_error,
    error_words,
)
from agecomp_widgets.panel.preview import TabRole
from agecomp_widgets.panel.settings import Settings, as_arguments, as_words, key_of
from agecomp_widgets.panel.slot import FISH_ROLES, Needs, Slot
from agecomp_widgets.panel.view import View
from agecomp_widgets.tabs.composition.as_design import design_of_sample, error_of_sample
from agecomp_widgets.tabs.composition.controls import (
    COMPARE,
    GROUP_KEY,
    ONE_MODEL,
    has_others_to_borrow_from,
    in_view,
    option_fields,
    options_for,
    second_column,
)
from agecomp_widgets.tabs.composition.draft import as_draft, has_slow_intervals, without_intervals
from agecomp_widgets.tabs.composition.views import composition_view

EXAMPLE_STOCK = "sbt-japan"
EXAMPLE_GROWTH = "growth.csv"
EXAMPLE_SOURCE = (
    "Example: 2,000 tuna simulated from the Japanese longline stock of Morton and Bravington"
    " (2003)."
)


class _Fits(NamedTuple):
    results: list[Composition]  # The chosen estimator's comes first.
    refusals: list[Note]


class CompositionPanel(DataPanel):
    """What ages are in this catch? The dashboard's tab for `agecomp.estimate`.

    Parameters
    ----------
    fish : Fish, DataFrame or path, optional
        Lengths, and ages where they were read. The default is a simulated example.
    **traits
        The widget's `layout`, and a first value for any of the settings below.

    Attributes
    ----------
    result : Composition
        A read-only trait: the estimate on the screen.
    problem : str
        A read-only trait: why `result` does not answer the present settings, or "" if it does.
    method, bin_width, ages, by, haul, means, sds, bootstrap, ...
        A trait for each argument of `estimate` that has a control, other than its files. Each
        acts only while its control is on offer: `season`, for one, needs a growth model.
        Until `method` is set, it is "stabilised" whenever there is ageing error, and else "alk".
    second_cv : float
        A trait: the CV of the ages in the column `second_age`.
    read_cv : float or None
        A trait: the CV of a known ageing error to correct for.
    compare : bool
        A trait: show every method that the data allow.

    Examples
    --------
    >>> from agecomp_widgets import CompositionPanel
    >>> panel = CompositionPanel(layout={"max_width": "1200px"})
    >>> panel.ages = "2:5+"
    >>> panel.result.table["age"].tolist()
    [2, 3, 4, '5+']
    """

    result: Composition

    _title = "Age composition"
    _question = "What ages are in this catch?"
    _first_warnings = ("groups-pooled", "hauls-ignored", "looks-like-a-survey")
    _option_records = (METHOD, COMPARE, ONE_MODEL, CV_OF_SECOND, *ESTIMATE_OPTIONS)
    _column_roles = MappingProxyType({HAUL: TabRole("haul", True), BY: TabRole("groups", True)})
    read_cv = ReadingCV()

    def __init__(
        self,
        fish: Any = None,
        *,
        _to_design: Callable[..., None] | None = None,
        _to_survey: Callable[[list[Upload]], None] | None = None,
        **traits: Any,
    ) -> None:
        self._to_design = _to_design
        self._to_survey = _to_survey
        self._method_was_chosen = False
        self._fish = Slot(
            key="fish",
            label="Your fish (CSV or Excel)",
            help="A row a fish: length, and age where read.",
            roles=FISH_ROLES,
            example=cache(examples.fish),
            holds="fish",
            needs=_needs,
            given=fish,
        )
        settings = {GROUP_KEY: "", **ERROR_DEFAULTS, **EXPORT_DEFAULTS}
        self._exports = Exports(Composition)
        super().__init__([self._fish], settings, alone=_to_design is None, **traits)

    def _fields(self) -> list[Field]:
        fish = self._fish.fish
        has_repeats = fish is not None and _has_several_readers(fish, self._settings)
        return [
            *self._fish.main_fields(),
            *option_fields(
                self._settings,
                self._controls,
                list(self._groups()),
                has_repeats,
                not self._method_was_chosen,
            ),
            *self._fish.option_fields(self._settings),
            *self._exports.fields(self._settings, self.result, self._was_altered()),
        ]

    def _groups(self) -> dict[str, object]:
        """The groups of the result on the screen, by their text."""
        if self.result is None or not self.result.by:
            return {}
        return {str(group): group for group in self.result.effective_size.index}

    def _bar_fields(self) -> list[Field]:
        if self._to_design is None:
            return super()._bar_fields()
        return [button("send", "Use as the Design tab's stock"), *super()._bar_fields()]

    def _remedies_for(self, note: Note) -> list[Remedy]:
        if note.code == "hauls-ignored":
            return [Remedy("fix.haul", "Allow for the hauls", {key_of(HAUL): self._hauls_column()})]
        if (
            note.code == "looks-like-a-survey"
            and self._to_survey
            and isinstance(self._fish.given, list)
        ):
            return [Remedy("to-survey", "Open it in the Survey tab")]
        if note.code == "stabilised-does-better":
            return [
                Remedy("fix.method", "Use the stabilised correction", {METHOD.name: "stabilised"})
            ]
        return super()._remedies_for(note)

    def _hauls_column(self) -> str:
        fish = self._fish.fish
        return "" if fish is None or fish.own_hauls else fish.sheet.column_of_hauls() or ""

    def _ignored_hauls(self, settings: Settings) -> list[Note]:
        is_allowed_for = settings[key_of(HAUL)] or settings[key_of(EFFECTIVE_SIZE)]
        header = self._hauls_column()
        if is_allowed_for or not header:
            return []
        text = f'The hauls ("{header}") were ignored, so the intervals are too narrow. See '
        return [warning("hauls-ignored", text + HAUL.mention() + ".", HAUL)]

    def _download_fields(self) -> list[Field]:
        chances = button("save.probabilities", "Download each fish's ages")
        return [*super()._download_fields(), chances]

    def _fits(self, settings: Settings) -> _Fits:
        of_the_fit = {
            key: value
            for key, value in settings.items()
            if key not in (GROUP_KEY, SET_ASIDE) and not key.startswith("export.")
        }
        return self._remembered(
            "fits", (self._fish.version, of_the_fit), lambda: self._fit_all(settings)
        )

    def _change(self, key: str, value: Any) -> None:
        super()._change(key, value)
        if key == METHOD.name:
            self._method_was_chosen = True

    def _with_method(self, settings: Settings) -> Settings:
        """Until the user chooses, the stabilised correction is used wherever there is error."""
        if self._method_was_chosen:
            return settings
        is_given = settings["error"] != "none" or settings[key_of(SECOND_AGE)]
        has_error = is_given or len(self._fish.load(settings).readers) > 1
        is_stabilised = has_error and not settings[BOOTSTRAP.name]
        return {**settings, METHOD.name: "stabilised" if is_stabilised else METHOD.default}

    def _show(self, result: Any, view: View) -> None:
        self._settings[METHOD.name] = result.method
        super()._show(result, view)

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        settings = self._with_method(settings)
        return self._with_view(self._fits(settings), settings)

    def _draft(self, estimator: Estimator, settings: Settings) -> tuple[Composition, View]:
        arguments, _ = self._arguments(estimator, settings)
        result, view = self._with_view(_Fits([without_intervals(arguments)], []), settings)
        return result, as_draft(view)

    def _with_view(self, fits: _Fits, settings: Settings) -> tuple[Composition, View]:
        view = composition_view(fits.results, settings[GROUP_KEY])
        source = CORRECTED_FOR[settings["error"]]
        if self._fish.given is None:
            source = f"{EXAMPLE_SOURCE} {source}".strip()
        notes = [*view.notes, *self._ignored_hauls(settings), *fits.refusals]
        return fits.results[0], replace(view, source=source, notes=notes)

    def _fit_all(self, settings: Settings) -> _Fits:
        chosen, *others = in_view(settings)
        if has_slow_intervals(chosen, self._arguments(chosen, settings)[0]):
            show_meanwhile(self._show_draft, lambda: self._draft(chosen, settings))
        fits = _Fits([self._estimate(chosen, settings)], [])
        if others and second_column(chosen, settings):
            text = "Not compared: no other method can use a second method's ages."
            return _Fits(fits.results, [info("not-compared", text)])
        for other in others:
            if other.is_joint and not has_others_to_borrow_from(settings):
                continue
            show_meanwhile(self._show_draft, lambda: self._with_view(fits, settings))
            try:
                fits.results.append(self._estimate(other, _for_comparing(other, settings)))
            except InputError as error:
                fits.refusals.append(info("not-compared", "Not compared: " + error.message))
        return fits

    def _estimate(self, estimator: Estimator, settings: Settings) -> Composition:
        arguments, notes = self._arguments(estimator, settings)
        result = estimate(**arguments)
        return replace(result, notes=(*notes, *result.notes))

    def _arguments(
        self, estimator: Estimator, settings: Settings
    ) -> tuple[dict[str, Any], list[Note]]:
        fish = self._fish.load(settings)
        arguments = as_arguments(options_for(estimator, settings), settings)
        if KEY.name in arguments:
            arguments[KEY.name] = self._fish.key_sample(arguments[KEY.name], settings)
        notes: list[Note] = []
        if self._fits_the_error(settings):
            arguments["ageing_error"] = ReaderModel(settings[ONE_MODEL.name])
            arguments |= as_arguments([ERROR_BY], settings)
        else:
            arguments["ageing_error"], notes = chosen_error(settings, fish)
        if second_column(estimator, settings):
            arguments["second_error"] = RoundedNormal(settings[CV_OF_SECOND.name])
        if self._uses_example_growth(estimator, settings):
            arguments[GROWTH.name] = examples.stock(EXAMPLE_STOCK)
            text = "The growth table is the one that the example was simulated from."
            notes.append(info("example-growth", text, GROWTH))
        return {"fish": fish, METHOD.name: estimator.name, **arguments}, notes

    def _fits_the_error(self, settings: Settings) -> bool:
        is_unknown = settings["error"] == "none"
        return is_unknown and _has_several_readers(self._fish.load(settings), settings)

    def _uses_example_growth(self, estimator: Estimator, settings: Settings) -> bool:
        has_key = KEY in estimator.takes and settings[KEY.name] is not None
        lacks_growth = GROWTH in estimator.takes and settings[GROWTH.name] is None and not has_key
        return lacks_growth and self._fish.given is None

    def _commands(self, settings: Settings) -> list[list[str]]:
        settings = self._with_method(settings)
        chosen, *others = (ESTIMATORS[fit.method] for fit in self._fits(settings).results)
        commands = []
        if self._fish.given is None:
            commands.append(["example", "fish", OUTPUT.flag, self._fish.file_name()])
        if any(self._uses_example_growth(each, settings) for each in (chosen, *others)):
            commands.append(["example", EXAMPLE_STOCK, OUTPUT.flag, EXAMPLE_GROWTH])
        commands += [self._command(other, _for_comparing(other, settings)) for other in others]
        return [*commands, self._command(chosen, settings)]

    def _command(self, estimator: Estimator, settings: Settings) -> list[str]:
        words = ["estimate", self._fish.file_name(), METHOD.flag, estimator.name]
        words += as_words(options_for(estimator, settings), settings)
        if self._uses_example_growth(estimator, settings):
            words += as_flags({GROWTH: EXAMPLE_GROWTH})
        if second_column(estimator, settings):
            words += as_flags({SECOND_CV: settings[CV_OF_SECOND.name]})
        if self._fits_the_error(settings):
            words += [ONE_MODEL.flag, settings[ONE_MODEL.name], *as_words([ERROR_BY], settings)]
        else:
            words += error_words(settings)
        return words + self._fish.words(settings)

    def _act(self, key: str, files: list[Upload]) -> None:
        if key == "send" and self._to_design is not None:
            self._require_current()
            self._to_design(**self._for_a_design())
        elif key == "to-survey" and self._to_survey is not None:
            self._to_survey(self._fish.given)
        else:
            super()._act(key, files)

    def _for_a_design(self) -> dict[str, Any]:
        """The group on the screen, as a stock and as the design that sampled it."""
        settings = self._settings
        stock = self.result.stock(self._groups().get(settings[GROUP_KEY]))
        source = self._fish.name[:60] or "the example"
        arguments, _ = self._arguments(ESTIMATORS[self.result.method], settings)
        return {
            "stock": replace(stock, name=f"Fitted to {source}"),
            "error": error_of_sample(arguments, settings, source),
            **design_of_sample(self.result, self._fish.load(settings), settings),
        }

    def _receive(self, sent: SentError) -> None:
        """Correct for the error that was fitted on the Ageing error tab."""
        self._apply(
            {"sent": sent, "error": "sent", READER_CORRELATION.name: sent.correlation or None}
        )
        self._refresh()

    def _receive_plan(self, method: str, bin_width: float | None) -> None:
        """Analyse as a plan assumes. Its width is kept for the file that is to come."""
        self._defaults[key_of(BIN_WIDTH)] = bin_width
        self._apply({METHOD.name: method, key_of(BIN_WIDTH): bin_width})
        self._refresh()

    def _file(self, kind: str) -> tuple[str, bytes]:
        if kind == "probabilities":
            return "age-probabilities.csv", csv_bytes(self.result.age_probabilities)
        if kind != "assessment":
            return super()._file(kind)
        settings = self._settings
        as_read = partial(self._as_read, settings) if self._was_altered() else None
        return self._exports.file(settings, self.result, as_read)

    def _was_altered(self) -> bool:
        """Whether the ages on the screen were read, and then corrected or smoothed."""
        if self.result is None or not self.result.aged.to_numpy().any():
            return self._settings["error"] != "none"
        return self.result.corrected or ESTIMATORS[self.result.method].is_smoothed

    def _as_read(self, settings: Settings) -> tuple[Composition, AgeingError | None]:
        arguments, _ = self._arguments(ESTIMATORS[self.result.method], settings)
        error = error_of_first_readings(arguments, arguments["ageing_error"])
        arguments[METHOD.name] = unsmoothed(arguments[METHOD.name])
        return estimate(**as_first_read(arguments)), error


def _needs(settings: Settings) -> Needs:
    unused = "" if settings[COMPARE.name] else ESTIMATORS[settings[METHOD.name]].unused_column
    return Needs({SECOND_AGE.name: _second_column(settings)}, settings[key_of(BY)], unused)


def _second_column(settings: Settings) -> str:
    return second_column(ESTIMATORS[settings[METHOD.name]], settings)


def _has_several_readers(fish: Fish, settings: Settings) -> bool:
    """A second method's column may have been taken for a reader's."""
    second = _second_column(settings)
    return len([reader for reader in fish.readers if reader != second]) > 1


def _for_comparing(estimator: Estimator, settings: Settings) -> Settings:
    """Settings that were chosen for another estimator must not handicap or shut out this one."""
    changed = dict(settings)
    if estimator.fits_growth:
        changed[key_of(BIN_WIDTH)] = None
    if not estimator.has_profile and settings[INTERVALS.name] == "profile":
        changed[INTERVALS.name] = INTERVALS.default
    return changed
