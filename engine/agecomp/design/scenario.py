"""A scenario: everything on the Design tab, as a small file or a link."""

import base64
import binascii
import json
import zlib
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from agecomp.ageing_error import AgeingError, extend
from agecomp.design import settings
from agecomp.design.costs import Costs
from agecomp.design.design import Design
from agecomp.design.plan import Plan, age_targets, parse_bound, parse_targets, plan
from agecomp.design.precision import Precision, precision, reported
from agecomp.design.presets import RECOVERED
from agecomp.design.settings import Section
from agecomp.errors import InputError
from agecomp.files.source import Source, read_bytes
from agecomp.stock import Stock

FORMAT, VERSION = "agecomp-scenario", 1
MOST_BYTES = 5_000_000
MOST_PINS = 4


class Setup(Section):
    """A stock, a design and an ageing error."""

    stock: settings.StockSettings = settings.StockSettings()
    design: settings.DesignSettings = settings.DesignSettings()
    error: settings.ErrorSettings = settings.ErrorSettings()

    def build(self) -> tuple[Stock, Design, AgeingError | None]:
        """The arguments of `precision`."""
        stock, error = self.stock.build(), self.error.build()
        return stock, self.design.build(), error and extend(error, stock.age_range)[0]

    def remarks(self) -> list[str]:
        error = self.error.build()
        notes = extend(error, self.stock.base().age_range)[1] if error else []
        return notes + [RECOVERED] * self.stock.source.startswith("sbt-")


class Pin(Setup):
    name: Annotated[str, Field(max_length=80)]


class Scenario(Setup):
    """Use `load`, `from_link`, `to_json`, `to_link`, `build`, `precision` and `plan`.

    The other attributes are the sections of the file, which the manual lists.
    """

    format: Literal["agecomp-scenario"] = "agecomp-scenario"
    version: Literal[1] = 1
    goal: settings.GoalSettings = settings.GoalSettings()
    costs: settings.CostSettings = settings.CostSettings()
    check: settings.CheckSettings = settings.CheckSettings()
    view: settings.ViewSettings = settings.ViewSettings()
    pins: Annotated[tuple[Pin, ...], Field(max_length=MOST_PINS)] = ()

    @classmethod
    def load(cls, source: Source) -> "Scenario":
        name, data = read_bytes(source, MOST_BYTES)
        return cls._parse(name, data)

    @classmethod
    def from_link(cls, link: str) -> "Scenario":
        """From a whole link, or from what follows "scenario=" in it."""
        code = link.rpartition("scenario=")[2].split("&")[0].split("#")[0].strip()
        try:
            unpacker = zlib.decompressobj()
            data = unpacker.decompress(base64.urlsafe_b64decode(code + "=="), MOST_BYTES)
        except (binascii.Error, zlib.error, ValueError):
            data = b""
        if not data or not unpacker.eof:
            raise InputError("The link is damaged or was cut short. Ask for it again.", "scenario")
        return cls._parse("The link", data)

    def to_json(self) -> str:
        content = self.model_dump()
        return _readable({"format": FORMAT, "version": VERSION, **content}) + "\n"

    def to_link(self) -> str:
        """The part of a link that follows "?"."""
        packed = zlib.compress(self.model_dump_json().encode(), 9)
        return "scenario=" + base64.urlsafe_b64encode(packed).decode().rstrip("=")

    def precision(self) -> Precision:
        return precision(
            *self.build(),
            estimate_error=self.error.estimated,
            plus_group=self.goal.plus_group,
            as_published=self.view.as_published,
        )

    def plan(self) -> Plan:
        return plan(**self.plan_arguments())

    def plan_arguments(self) -> dict[str, Any]:
        (stock, design, error), goal = self.build(), self.goal
        bounds = {
            name: getattr(goal, f"{name}_bound")
            for name in ("aged", "measured", "readers", "hauls")
        }
        free_weights = goal.free_weights and not isinstance(design.weights, str)
        return {
            "stock": stock,
            "costs": Costs(**self.costs.model_dump()),
            "ageing_error": error,
            "method": goal.method,
            "target_cv": goal.target_cv,
            "targets": parse_targets(goal.targets),
            "budget": goal.budget if goal.aim == "budget" else None,
            "min_share": goal.min_share,
            "reread": None if goal.free_reread else design.reread,
            "weights": None if free_weights else design.weights,
            "likeness": design.likeness,
            "effective_share": (design.effective_measured or design.measured) / design.measured,
            "bin_width": design.bin_width,
            "estimate_error": self.error.estimated,
            "plus_group": goal.plus_group,
            **{
                name: parse_bound(text, f"{name}_bound")
                for name, text in bounds.items()
                if text.strip()
            },
        }

    @classmethod
    def _parse(cls, name: str, data: bytes) -> "Scenario":
        try:
            content = json.loads(data)
        except (ValueError, RecursionError):
            raise InputError(f"{name} is damaged: it is not complete JSON.", "scenario") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError(f"{name} is not an agecomp scenario.", "scenario")
        version = content.get("version")
        if isinstance(version, int) and version > VERSION:
            cause = f"is from a newer agecomp (format {version}; this one reads {VERSION})"
            raise InputError(f"{name} {cause}. Update agecomp.", "scenario")
        try:
            scenario = cls.model_validate(content)
            if missing := next(_missing(scenario), None):
                raise InputError(f"it is damaged, and lacks {missing}.")
            scenario._verify()
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"]))[:80]
            raise InputError(f"{name} is damaged: {place}: {fault['msg']}.", "scenario") from None
        except InputError as error:
            raise InputError(f"{name} cannot be used: {error}", "scenario") from None
        return scenario

    def _verify(self) -> None:
        """Refuse now what would fail later on the screen."""
        arguments = self.plan_arguments()
        ages = reported(arguments["stock"], self.goal.plus_group)
        age_targets(ages, self.goal.target_cv, arguments["targets"], self.goal.min_share)
        self.precision()
        for pin in self.pins:
            precision(*pin.build())


def _missing(section: object, place: str = "") -> Iterator[str]:
    """A saved scenario states every setting, so that no later default can change its meaning."""
    if isinstance(section, tuple):
        for item in section:
            yield from _missing(item, place)
    elif isinstance(section, Section):
        for name, value in section:
            if name not in section.model_fields_set:
                yield place + name
            yield from _missing(value, f"{place}{name}.")


def _readable(value: object, indent: str = "") -> str:
    """JSON with a line for each setting, and a list of numbers on one line."""
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [
            f"{inner}{json.dumps(key)}: {_readable(item, inner)}" for key, item in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, tuple) and value and isinstance(value[0], dict | tuple):
        return "[\n" + ",\n".join(inner + _readable(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
