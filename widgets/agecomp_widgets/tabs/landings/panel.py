"""The Landings tab."""

from dataclasses import replace
from functools import cache
from typing import Any

from agecomp import examples
from agecomp.ageing_error import AgeingError
from agecomp.errors import InputError
from agecomp.export.options import OUTPUT
from agecomp.export.save import csv_bytes
from agecomp.landings.api import landings_at_age, open_totals
from agecomp.landings.options import (
    CELLS,
    FIND_UNAIDED,
    FOLLOWS_THE_SAMPLES,
    KEY_TRIPS,
    LENGTH_WEIGHT,
    PLAIN_LANDINGS_OPTIONS,
    POOL,
    SAMPLES_FOLD,
    TOTALS_COLUMN,
    TOTALS_FOLD,
    TOTALS_SHEET,
    TOTALS_WEIGHT_UNIT,
    columns_for_cells,
    levels_to_pool,
)
from agecomp.landings.result import Landings
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.shell import as_flags
from agecomp.wording import split_names
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.data import DataPanel
from agecomp_widgets.panel.exports import EXPORT_DEFAULTS, Exports
from agecomp_widgets.panel.known_error import ERROR_DEFAULTS, ReadingCV, chosen_error, error_words
from agecomp_widgets.panel.settings import Settings, as_arguments, as_words, key_of
from agecomp_widgets.panel.slot import Slot
from agecomp_widgets.panel.traits import Setting
from agecomp_widgets.panel.view import View
from agecomp_widgets.tabs.landings.controls import (
    LANDINGS_DEFAULTS,
    PERIOD_FIELD,
    POOL_MENU,
    SAMPLE_ROLES,
    TOTALS_ROLES,
    WHAT_IF_FIELDS,
    LengthWeightSetting,
    chosen_relation,
    landings_fields,
)
from agecomp_widgets.tabs.landings.views import landings_view

_ARGUMENTS = (*PLAIN_LANDINGS_OPTIONS, KEY_TRIPS)


class LandingsPanel(DataPanel):
    """How many fish of each age were landed? The dashboard's tab for `agecomp.landings_at_age`.

    Parameters
    ----------
    samples : Fish, DataFrame or path, optional
        Port samples: a row a fish, with its trip and weights. The default is a simulated example.
    totals : DataFrame or path, optional
        The landed weights. Give both tables or neither.
    **traits
        The widget's `layout`, and a first value for any of the settings below.

    Attributes
    ----------
    result : Landings
        A read-only trait: the estimate on the screen.
    problem : str
        A read-only trait: why `result` does not answer the present settings, or "" if it does.
    bin_width, ages, age_groups, pool_key, length_weight, bootstrap
        A trait for each of these arguments of `landings_at_age`.
    weight_ratio, otoliths, variance
        Likewise.
    cells : str or None
        A trait: further columns that define cells, as "gear,area", or "none".
    pool : str
        A trait: "none", "port", "port,region", "port,region,category" or
        "port,region,category,period".
    read_cv : float or None
        A trait: the CV of a known ageing error to correct for.
    period : str or None
        A trait: the period to show, or None for the sum of them all.
    what_if_trips, what_if_lengths, what_if_ages : float
        Traits: the multiples of the sampling that the screen passes to `Landings.what_if`.

    Examples
    --------
    >>> from agecomp_widgets import LandingsPanel
    >>> panel = LandingsPanel(ages="2:5+")
    >>> panel.period = "Q2"
    >>> panel.result.annual["age"].unique().tolist()
    [2, 3, 4, '5+']
    """

    result: Landings

    _title = "Landings at age"
    _question = "How many fish of each age were landed?"
    _option_records = (POOL_MENU, CELLS, *_ARGUMENTS)
    length_weight = LengthWeightSetting()
    read_cv = ReadingCV()
    period = Setting[str | None](PERIOD_FIELD)
    what_if_trips = Setting[float](WHAT_IF_FIELDS["trips"])
    what_if_lengths = Setting[float](WHAT_IF_FIELDS["lengths"])
    what_if_ages = Setting[float](WHAT_IF_FIELDS["ages"])

    def __init__(
        self, samples: Any = None, totals: Any = None, *, _alone: bool = True, **traits: Any
    ) -> None:
        example_tables = cache(examples.port_samples)
        self._samples = Slot(
            key="samples",
            label="Your port samples",
            help="A row a fish, with its trip and weights.",
            roles=SAMPLE_ROLES,
            example=lambda: example_tables()[0],
            holds="fish",
            given=samples,
        )
        self._totals = Slot(
            key="totals",
            label="Your landed weights",
            help="By period, and any port or category.",
            roles=TOTALS_ROLES,
            example=lambda: example_tables()[1],
            open_other=open_totals,
            given=totals,
        )
        self._samples.beside = self._totals
        settings = {**LANDINGS_DEFAULTS, **ERROR_DEFAULTS, **EXPORT_DEFAULTS}
        self._exports = Exports(Landings)
        super().__init__([self._samples, self._totals], settings, _alone, **traits)

    def _fields(self) -> list[Field]:
        periods = [] if self.result is None else self.result.table["period"].unique()
        has_error = self._settings["error"] != "none"
        return [
            *self._samples.main_fields(),
            *self._totals.main_fields(),
            *landings_fields(self._settings, self._controls, map(str, periods)),
            *self._samples.option_fields(self._settings, SAMPLES_FOLD),
            *self._totals.option_fields(self._settings, TOTALS_FOLD),
            *self._exports.fields(self._settings, self.result, has_error),
        ]

    def _download_fields(self) -> list[Field]:
        return [*super()._download_fields(), button("save.at_length", "Download numbers at length")]

    def _act(self, key: str, files: list[Upload]) -> None:
        if not key.endswith(".example"):
            super()._act(key, files)
            return
        # One table of the example is no use with one of the user's.
        for slot in self._slots.values():
            self._replace_table(slot, [])

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        only_shown = (PERIOD_FIELD.key, *WHAT_IF_FIELDS)
        of_the_estimate = {
            key: value
            for key, value in settings.items()
            if key not in only_shown and not key.startswith("export.")
        }
        depends_on = (self._samples.version, self._totals.version, of_the_estimate)
        result = self._remembered("landings", depends_on, lambda: self._estimate(settings))
        multiples = {name: settings[name] for name in WHAT_IF_FIELDS}
        view = landings_view(result, settings[PERIOD_FIELD.key], multiples)
        if self._samples.given is None:
            view = replace(view, source="Example: a simulated cod fishery.")
        return result, view

    def _estimate(self, settings: Settings, correct: bool = True) -> Landings:
        self._totals.load(settings)  # For its preview, and the columns that its controls offer.
        fish = self._samples.load(settings)
        if (self._samples.given is None) != (self._totals.given is None):
            raise InputError("Now load the other table: your samples need your landed weights.")
        arguments = as_arguments(_ARGUMENTS, settings)
        if KEY_TRIPS.name in arguments:
            arguments[KEY_TRIPS.name] = self._samples.key_sample(
                arguments[KEY_TRIPS.name], settings
            )
        notes: list[Note] = []
        if correct:
            arguments["ageing_error"], notes = chosen_error(settings, fish)
        result = landings_at_age(
            fish,
            self._totals.source(),
            pool=levels_to_pool(split_names(settings[POOL.name])),
            cells=columns_for_cells(split_names(settings[key_of(CELLS)])),
            length_weight=chosen_relation(settings),
            totals_options=replace(
                self._totals.options(settings), missing=self._samples.options(settings).missing
            ),
            **arguments,
        )
        return replace(result, notes=(*notes, *result.notes))

    def _commands(self, settings: Settings) -> list[list[str]]:
        commands = []
        if self._samples.given is None:
            for slot in self._slots.values():
                commands.append(["example", slot.key, OUTPUT.flag, slot.file_name()])
        words = [
            "landings",
            self._samples.file_name(),
            self._totals.file_name(),
            *as_words(self._option_records, settings),
            *as_flags({LENGTH_WEIGHT: chosen_relation(settings)}),
            *error_words(settings),
            *self._samples.words(settings),
            *self._totals_words(settings),
        ]
        return [*commands, words]

    def _totals_words(self, settings: Settings) -> list[str]:
        """The flags that read the landed weights as the panel did."""
        samples = self._samples.options(settings)
        totals = self._totals.options(settings)
        values: dict[Option, Any] = {
            TOTALS_COLUMN: totals.columns,
            TOTALS_SHEET: totals.sheet,
            TOTALS_WEIGHT_UNIT: totals.weight_unit,
        }
        for own, of_samples in FOLLOWS_THE_SAMPLES.items():
            value = getattr(totals, of_samples.name)
            if value != getattr(samples, of_samples.name):
                values[own] = value or FIND_UNAIDED
        return as_flags(values)

    def _file(self, kind: str) -> tuple[str, bytes]:
        if kind == "at_length":
            return "landings-at-length.csv", csv_bytes(self.result.at_length)
        if kind != "assessment":
            return super()._file(kind)
        settings = self._settings

        def as_read() -> tuple[Landings, AgeingError | None]:
            error, _ = chosen_error(settings, self._samples.load(settings))
            return self._estimate(settings, correct=False), error

        return self._exports.file(settings, self.result, as_read if self.result.corrected else None)
