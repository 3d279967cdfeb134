"""The controls of the Effective sample size tab."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from agecomp.options import Option
from agecomp.sample_size.options import BY_YEAR, CLUSTER, NO_CLASS_FACTOR, SIZE_OPTIONS
from agecomp_widgets.controls.fields import Field, fold, round_numbers
from agecomp_widgets.panel.settings import control, key_of

NO_GROUPS = "(none)"

# These three change only what is shown.
SHOWN_GROUP = Option("group", "Group to show", "", kind="choice", of_file=True)
WHAT_IF_HAULS = Option(
    "hauls", "What if: hauls", "Moves the marker on the curves.", kind="whole", of_file=True
)
WHAT_IF_PER_HAUL = Option(
    "per_haul",
    "What if: fish per haul",
    "Try doubling this, and then the hauls.",
    kind="whole",
    of_file=True,
)

# The tab looks for these columns itself, so leaving one unset does not mean that there is none.
_WHEN_UNSET = {
    CLUSTER: {"": "Find it unaided"},
    BY_YEAR: {"": "Find the year unaided", NO_GROUPS: "No groups"},
}


def size_fields(controls: Callable[..., list[Field]], groups: Sequence[str]) -> list[Field]:
    """Everything between the upload button and the options for reading the file.

    `controls` makes the controls of options, and `groups` are those of the result on the screen.
    """
    fields = []
    if len(groups) > 1:
        choices = {"": "The last"} | {group: group for group in groups}
        fields.append(control(SHOWN_GROUP, options=choices))
    fields.append(_count_slider(WHAT_IF_HAULS, 5, 1000))
    fields.append(_count_slider(WHAT_IF_PER_HAUL, 2, 1000))
    for option in (*SIZE_OPTIONS, NO_CLASS_FACTOR):
        for field in fold(option.group, *controls(option)):
            when_unset = _WHEN_UNSET.get(option, {}) if field.key == key_of(option) else {}
            fields.append(replace(field, options={**field.options, **when_unset}))
    return fields


def _count_slider(option: Option, low: int, high: int) -> Field:
    stops = tuple(dict.fromkeys(round(stop) for stop in round_numbers(low, high)))
    return control(option, kind="slider", stops=stops, optional=False)
