"""A survey's three tables on the screen: which are in use, and how each is read."""

from dataclasses import replace
from functools import cache
from typing import Any

from agecomp import examples
from agecomp.columns import Columns
from agecomp.errors import InputError
from agecomp.export.options import OUTPUT
from agecomp.file_options import DECIMAL, ENCODING, MISSING, SHEET
from agecomp.files.sheet import Sheet
from agecomp.options import SECOND_AGE
from agecomp.shell import as_flags
from agecomp.survey import options
from agecomp.survey.api import open_hauls, open_strata
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.panel.settings import Settings, key_of
from agecomp_widgets.panel.slot import Needs, Slot
from agecomp_widgets.tabs.survey.controls import (
    HAUL_ROLES,
    STRATUM_ROLES,
    SURVEY_FISH_ROLES,
    of_ages,
    second_column,
)

_AS_FOR_THE_FISH = (DECIMAL, ENCODING, MISSING)  # As on the command line.


class SurveySlots:
    """The example has all three. A user's DATRAS file needs no other, and strata are optional."""

    def __init__(self, fish: Any, hauls: Any, strata: Any) -> None:
        example = cache(examples.survey)
        self.fish = Slot(
            key="survey-fish",
            label="Your fish, or a DATRAS file",
            help="A row a fish: haul, length, and age where read.",
            roles=SURVEY_FISH_ROLES,
            example=lambda: example()[0],
            holds="fish",
            needs=_needs,
            given=fish,
        )
        self.hauls = Slot(
            key="survey-hauls",
            label="Your hauls",
            help="A row a haul, empty ones too: stratum, catch, effort.",
            roles=HAUL_ROLES,
            example=lambda: example()[1],
            open_other=open_hauls,
            given=hauls,
        )
        self.strata = Slot(
            key="survey-strata",
            label=options.STRATA.label,
            help=options.STRATA.hint or "",
            roles=STRATUM_ROLES,
            example=lambda: example()[2],
            open_other=open_strata,
            given=strata,
        )
        self.all = [self.fish, self.hauls, self.strata]

    @property
    def is_example(self) -> bool:
        return all(slot.given is None for slot in self.all)

    @property
    def others_in_use(self) -> list[Slot]:
        return [slot for slot in self.all[1:] if self.is_example or slot.given is not None]

    def haul_table(self) -> Columns | None:
        """As last read. A DATRAS file has its own."""
        if self.hauls in self.others_in_use:
            return self.hauls.sheet
        own = self.fish.sheet and self.fish.sheet.survey_hauls
        return own if isinstance(own, Sheet) else None

    def load(self, settings: Settings) -> dict[str, Any]:
        """The arguments that `expand_survey` takes for its tables."""
        arguments: dict[str, Any] = {}
        for slot in self.others_in_use:
            own = _with_the_fishs_options(slot, self.fish, settings)
            slot.load(own)
            name = slot.key.removeprefix("survey-")
            arguments |= {name: slot.source(), f"{name}_options": slot.options(own)}
        if self.fish.given is None and not self.is_example:
            raise InputError("Now load your fish: the example's do not go with your tables.")
        self.fish.beside = self.hauls if "hauls" in arguments else None
        fish = self.fish.load(settings)
        if "hauls" not in arguments and not fish.own_hauls:
            raise InputError("Now load your hauls, with the catch and effort of each.")
        return {"fish": fish, **arguments}

    def upload_fields(self) -> list[Field]:
        fields = self.fish.main_fields()
        for slot in self.all[1:]:
            fields += [
                replace(field, label="Remove this file") if field.key.endswith("example") else field
                for field in slot.main_fields()
            ]
        return fields

    def option_fields(self, settings: Settings) -> list[Field]:
        fields = self.fish.option_fields(settings, "How the fish are read")
        for slot in self.others_in_use:
            title = f"How the {slot.key.removeprefix('survey-')} are read"
            offered = {f"{slot.key}.{name}" for name in ("paste", SHEET.name, *slot.roles)}
            fields += [each for each in slot.option_fields(settings, title) if each.key in offered]
        return fields

    def example_commands(self) -> list[list[str]]:
        slots = self.all if self.is_example else []
        return [["example", slot.key, OUTPUT.flag, slot.file_name()] for slot in slots]

    def words(self, settings: Settings) -> list[str]:
        """The files and flags of a command that reads the tables as the panel did."""
        words = [self.fish.file_name()]
        flags: dict[Any, Any] = {}
        if self.hauls in self.others_in_use:
            words.append(self.hauls.file_name())
            how = self.hauls.options(settings)
            flags |= {options.HAULS_COLUMN: how.columns, options.HAULS_SHEET: how.sheet}
        if self.strata in self.others_in_use:
            flags[options.STRATA] = self.strata.file_name()
            how = self.strata.options(settings)
            flags |= {options.STRATA_COLUMN: how.columns, options.STRATA_SHEET: how.sheet}
        return [*words, *as_flags(flags), *self.fish.words(settings)]


def _needs(settings: Settings) -> Needs:
    needs_ages = of_ages(settings) or settings[key_of(options.AGED_ALSO_IN_LENGTHS)]
    return Needs({SECOND_AGE.name: second_column(settings)}, unused="" if needs_ages else "age")


def _with_the_fishs_options(slot: Slot, fish: Slot, settings: Settings) -> Settings:
    shared = {
        f"{slot.key}.{option.name}": settings.get(f"{fish.key}.{option.name}")
        for option in _AS_FOR_THE_FISH
    }
    return {**settings, **shared}
