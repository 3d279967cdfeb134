"""The record of an option, and the options that several analyses share.

Each option is described once. Its flag, its control in the dashboard, its place in the report's
repeat command, and the words that notes use for it all come from that record. An analysis keeps
its own options in its `options.py`.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from agecomp.errors import InputError, check_choice
from agecomp.wording import Message

_NEEDS_NO_QUOTES = re.compile(r"[\w.,:+=/-]+")

Kind = Literal[
    "number",
    "whole",
    "text",
    "choice",  # One of `choices`.
    "switch",  # On or off.
    "column",  # The name of a column in the user's table.
    "file",
    "list",  # Names joined by commas, as A,B.
    "pairs",  # NAME=VALUE, and the flag may be given again.
    "files",  # Likewise, for files.
]


@dataclass(frozen=True, eq=False)
class Option:
    """One thing that a user can set.

    Attributes
    ----------
    name
        The Python argument. The flag is the same, with dashes.
    label
        The control's label in the dashboard.
    help
        One line for `--help`, which adds any choices.
    kind, default, choices
        What it takes. `choices` maps each value to its label.
    group
        Its heading in `--help`, and its fold in the dashboard.
    hint
        The line under the control, where `help` does not suit a screen.
    example
        How to write a value, as in "year=2020".
    slider
        The first stop, the last, and the step, if the control is a slider.
    percent
        The control shows this fraction in per cent.
    of_file
        It suits one file only, so the dashboard clears it when the file changes.
    old_flags
        Earlier spellings, which keep working.
    """

    name: str
    label: str
    help: str
    kind: Kind = "text"
    default: Any = None
    choices: Mapping[str, str] = field(default_factory=dict)
    group: str = ""
    hint: str | None = None
    example: str = ""
    slider: tuple[float, float, float] | None = None
    percent: bool = False
    of_file: bool = False
    old_flags: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def mention(self, value: str = "") -> Message:
        """How advice names this option: by its flag, or on a screen by its control."""
        if not value:
            return Message(self.flag, on_screen=f'"{self.label}"')
        choice = self.choices.get(value, value)
        typed = value if _NEEDS_NO_QUOTES.fullmatch(value) else f'"{value}"'
        return Message(f"{self.flag} {typed}", on_screen=f'"{choice}" under "{self.label}"')

    def check_choice(self, value: str) -> None:
        check_choice(value, self.choices, f"For {self.name},", self.name)


def values_of(options: Iterable[Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """The values of these options alone, by name, ready to pass on as arguments."""
    return {option.name: given[option.name] for option in options}


def refuse_both(name: str, value: object, old_name: str, old_value: object) -> None:
    """An argument and its older spelling must not both be given."""
    if value is not None and old_value is not None:
        raise InputError(f"Give {name} or {old_name}, not both: they set the same thing.", name)


BIN_WIDTH = Option(
    "bin_width",
    "Length bin width",
    "Width of the length bins.",
    kind="number",
    hint="Empty lets agecomp choose.",
    of_file=True,
)
AGES = Option("ages", "Ages to report", "As 2:17, or 2:12+ for a plus group.", of_file=True)
AGE_GROUPS = Option(
    "age_groups",
    "Age groups",
    "The first age of each group, as 8,11,14. Younger ages stay single.",
    hint="The first age of each, as 8,11,14.",
    of_file=True,
)
YEAR_CLASS_SD = Option(
    "year_class_sd",
    "Year-class variation (σ)",
    "The SD of log year-class strength, for the stabilised correction.",
    kind="number",
    group="Ageing error",
    hint="SD of log strength. Empty estimates it.",
)
READER_CORRELATION = Option(
    "reader_correlation",
    "Readers err alike (ρ)",
    "The share of their error variance that readers of one otolith have in common.",
    kind="number",
    group="Ageing error",
    hint="From 0 to 0.95: the share of error they have in common.",
)
BY = Option(
    "by",
    "Group by",
    "Estimate each group apart, such as each year.",
    kind="column",
    hint="Such as year, sex or area.",
    of_file=True,
)
HAUL = Option(
    "haul",
    "Haul column",
    "Widens the intervals, as fish of a haul are alike.",
    kind="column",
    group="Sampling and intervals",
    of_file=True,
)
INTERVALS = Option(
    "intervals",
    "Intervals",
    "The kind of interval. auto takes more care with proportions near 0.",
    kind="choice",
    default="auto",
    choices={"auto": "Usual", "profile": "Profile likelihood (slow)", "wilson": "Wilson's"},
    group="Sampling and intervals",
    hint="",
)
BOOTSTRAP = Option(
    "bootstrap",
    "Bootstrap replicates",
    "Bootstrap with this many replicates; 0 for none.",
    kind="whole",
    group="Sampling and intervals",
    hint="Such as 500. Empty for only where needed.",
)
SEED = Option(
    "seed",
    "Seed",
    "The same seed gives the same random draws.",
    kind="whole",
    default=0,
    group="Sampling and intervals",
)
WORKERS = Option(
    "workers",
    "Workers",
    "Processes to use. The result is the same.",
    kind="whole",
    default=1,
    group="Sampling and intervals",
)

# Three ways to give a known ageing error. In Python, each makes the argument `ageing_error`.
READ_CV = Option(
    "read_cv",
    "Reading error (CV)",
    "CV of one reading, as 0.08.",
    kind="number",
    group="Ageing error",
    hint="At 10%, a 10-year-old is read ± 1 year.",
    slider=(0.01, 0.25, 0.005),
    percent=True,
)
ERROR_MATRIX = Option(
    "error_matrix",
    "Ageing-error matrix",
    "A row for each true age, a column for each read age.",
    kind="file",
    group="Ageing error",
)
ERROR_MODEL = Option(
    "error_model",
    "Ageing-error model",
    "normal:FIRST,LAST[,ALPHA] or exponential:FIRST,LAST[,ALPHA,BETA].",
    group="Ageing error",
)
KNOWN_ERROR_OPTIONS = (READ_CV, ERROR_MATRIX, ERROR_MODEL)
SECOND_CV = Option(
    "second_cv",
    "Its error (CV)",
    "The CV of an age from a second method, such as a scan or DNA.",
    kind="number",
    group="A second way to age",
    hint="Of one age by that method.",
    slider=(0.01, 0.5, 0.01),
    percent=True,
)
SECOND_MATRIX = Option(
    "second_matrix",
    "Its error matrix",
    "Or that method's error as a matrix.",
    kind="file",
    group=SECOND_CV.group,
)
SECOND_AGE = Option(
    "second_age",
    "Column of its ages",
    "Ages from a second method, such as a scan or DNA.",
    kind="column",
    group=SECOND_CV.group,
    hint="Such as a near-infrared scan, or DNA.",
    of_file=True,
)
SECOND_ERROR_OPTIONS = (SECOND_CV, SECOND_MATRIX)
