"""The controls of the Age composition tab, and which options each estimator gets from them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from agecomp.ageing.options import ERROR_BY, MODEL
from agecomp.composition.estimator import Estimator
from agecomp.composition.estimators import ESTIMATORS, METHOD
from agecomp.composition.options import (
    ESTIMATE_OPTIONS,
    FIELD_ERRORS_GROUP,
    GROWTH_GROUP,
    KEY,
    RECORDED,
    SEASON,
)
from agecomp.options import (
    BY,
    HAUL,
    INTERVALS,
    READ_CV,
    READER_CORRELATION,
    SECOND_AGE,
    YEAR_CLASS_SD,
    Option,
)
from agecomp_widgets.controls.fields import Field, fold, select
from agecomp_widgets.panel.known_error import error_fields, second_method_fields
from agecomp_widgets.panel.settings import Settings, control, key_of

COMPARE = Option(
    "compare", "Compare the methods", "All that these data allow, on one chart.", kind="switch"
)
# One model is fitted here, and a free matrix would need fish of known age.
ONE_MODEL = replace(
    MODEL,
    kind="choice",
    default="rounded-normal",
    choices={name: label for name, label in MODEL.choices.items() if name != "free"},
    hint="",
)
GROUP_KEY = "of.group"


def in_view(settings: Settings) -> list[Estimator]:
    """The chosen estimator, and then any that it is compared with."""
    chosen = ESTIMATORS[settings[METHOD.name]]
    if not settings[COMPARE.name]:
        return [chosen]
    return [chosen, *(other for other in ESTIMATORS.values() if other is not chosen)]


def options_for(estimator: Estimator, settings: Settings) -> list[Option]:
    """The options that are passed to this estimator, and written in its command."""
    options = [option for option in ESTIMATE_OPTIONS if estimator.can_use(option)]
    options.remove(ERROR_BY)  # It goes with the model of the error.
    if KEY in options and settings[KEY.name] is not None:
        # Another year's fish stand in for a growth table, and for what only a table can use.
        return [option for option in options if not _is_table(option)]
    return options


def _is_table(option: Option) -> bool:
    return option.kind == "file" and option is not KEY


def second_column(estimator: Estimator, settings: Settings) -> str:
    """The column of a second method's ages, or "" if this estimator is given none."""
    return settings[key_of(SECOND_AGE)] if estimator.can_use(SECOND_AGE) else ""


def has_others_to_borrow_from(settings: Settings) -> bool:
    return bool(settings[key_of(BY)]) or settings[KEY.name] is not None


def option_fields(
    settings: Settings,
    controls: Callable[..., list[Field]],
    groups: Sequence[str],
    has_repeats: bool,
    method_is_open: bool,
) -> list[Field]:
    """Everything between the upload button and the options for reading the file.

    `controls` makes the controls of options, and `groups` are those of the result on the screen.
    While `method_is_open`, naming a second method's column will choose the method that uses it.
    """
    estimators = in_view(settings)
    usable = [
        option for option in ESTIMATE_OPTIONS if any(each.can_use(option) for each in estimators)
    ]
    if SEASON not in usable:  # Without a growth model, it makes no difference.
        usable.remove(RECORDED)

    fields = [control(METHOD, help=estimators[0].about), control(COMPARE)]
    for option in usable:
        if not option.group:
            fields += controls(option)
        if option is BY and settings[key_of(BY)] and groups:
            choices = {"": "The last"} | {group: group for group in groups}
            fields.append(select(GROUP_KEY, "Group to show", "The table has them all.", choices))
    about_error = _error_fields(settings, controls, has_repeats)
    if READER_CORRELATION in usable and (has_repeats or settings[READER_CORRELATION.name]):
        about_error += controls(READER_CORRELATION)
    if YEAR_CLASS_SD in usable:
        about_error += controls(YEAR_CLASS_SD)
    fields += fold(READ_CV.group, *about_error)
    if SECOND_AGE in usable or method_is_open:
        fields += second_method_fields(settings, controls)
    for group in (GROWTH_GROUP, FIELD_ERRORS_GROUP, HAUL.group):
        for option in usable:
            if option is INTERVALS and group == option.group:
                fields += fold(group, _intervals_field(settings, estimators[0]))
            elif option.group == group:
                fields += fold(group, *controls(option))
    return fields


def _error_fields(
    settings: Settings, controls: Callable[..., list[Field]], has_repeats: bool
) -> list[Field]:
    if not has_repeats:
        return error_fields(settings)
    fields = error_fields(settings, without="Fit it to the repeated readings")
    if settings["error"] == "none":
        fields += controls(ONE_MODEL, ERROR_BY)
    return fields


def _intervals_field(settings: Settings, estimator: Estimator) -> Field:
    """A profile is not offered where it would be refused, unless it is chosen already."""
    choices = dict(INTERVALS.choices)
    if not estimator.has_profile and settings[INTERVALS.name] != "profile":
        del choices["profile"]
    return control(INTERVALS, options=choices)
