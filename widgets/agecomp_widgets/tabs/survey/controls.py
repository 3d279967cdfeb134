"""The controls of the Survey tab."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from agecomp.ageing.options import STABILISED
from agecomp.options import (
    AGE_GROUPS,
    AGES,
    BIN_WIDTH,
    READER_CORRELATION,
    SECOND_AGE,
    YEAR_CLASS_SD,
    Option,
)
from agecomp.survey import options
from agecomp.survey.methods import SURVEY_METHOD, SURVEY_METHODS
from agecomp_widgets.controls.fields import Field, fold, number, select, slider, steps
from agecomp_widgets.panel.known_error import error_fields, second_method_fields
from agecomp_widgets.panel.settings import Settings, as_arguments, control, key_of
from agecomp_widgets.panel.slot import FISH_ROLES, NO_COLUMN

SURVEY_FISH_ROLES = {
    "haul": "haul",
    **FISH_ROLES,
    "category": "category",
    "raising_factor": "raising factor",
}
HAUL_ROLES = {
    "haul": "haul",
    "stratum": "stratum",
    "catch": "number caught",
    "effort": "effort",
    "longitude": "longitude",
    "latitude": "latitude",
}
STRATUM_ROLES = {"stratum": "stratum", "stratum_area": "area"}

GROUP_FIELD = select("of.group", "Year or group to show", "", {})
KEEP_FIELD = slider(
    options.KEEP.name,
    options.KEEP.label,
    "A share of each haul's, replayed on this survey.",
    steps(0.05, 1, 0.05),
    percent=True,
)
# The other rules, each with one value or none.
CUT_FIELDS = {
    option: number(option.name, option.label, hint, optional=True, whole=is_a_count)
    for option, hint, is_a_count in [
        (options.PER_BIN, "At most so many. Each cut adds its own curve.", True),
        (options.PER_HAUL, "At most so many.", True),
        (options.LENGTHS_PER_HAUL, "At most so many.", True),
        (options.KEEP_HAULS, "A share, such as 0.5.", False),
    ]
}
SURVEY_DEFAULTS = {
    GROUP_FIELD.key: "",
    KEEP_FIELD.key: 0.5,
    **{field.key: None for field in CUT_FIELDS.values()},
}


def of_ages(settings: Settings) -> bool:
    return settings[options.CLASSES.name] == "age"


def second_column(settings: Settings) -> str:
    """The column of a second method's ages, or "" if none is in use."""
    return settings[key_of(SECOND_AGE)] if of_ages(settings) else ""


def options_in_use(settings: Settings) -> list[Option]:
    """Those of `expand_survey` that have a control under these settings."""
    always = [options.CLASSES, options.SURVEY_BY, options.SEX, options.AGED_ALSO_IN_LENGTHS]
    if not of_ages(settings):
        return [*always, BIN_WIDTH, options.SIZE_BOOTSTRAP]
    takes = SURVEY_METHODS[settings[SURVEY_METHOD.name]].takes
    of_methods = (options.OTOLITHS, options.UNWEIGHTED_KEY, options.POSITION)
    own = [option for option in of_methods if option in takes]
    of_the_ages = [AGES, AGE_GROUPS, *own, *options.CORRECTION_OPTIONS]
    return [SURVEY_METHOD, *always, BIN_WIDTH, *of_the_ages, options.SIZE_BOOTSTRAP]


def _correction_options(settings: Settings, has_repeats: bool) -> list[Option]:
    """Those that would change the answer, and any other that has been set."""
    has_error = has_repeats or settings["error"] != "none" or bool(second_column(settings))
    has_a_use = {
        options.CORRECTION: has_error,
        YEAR_CLASS_SD: has_error and settings[options.CORRECTION.name] == STABILISED,
        READER_CORRELATION: has_repeats,
        options.SURVEY_ERROR_BY: has_repeats and settings["error"] == "none",
    }
    is_set = as_arguments(list(has_a_use), settings)
    return [
        each
        for each, used in has_a_use.items()
        if used or is_set.get(each.name, each.default) != each.default
    ]


def rules_of(settings: Settings) -> dict[Option, list[float]]:
    """The survey as it was comes first, for the others to be set against."""
    cuts = {option: settings[field.key] for option, field in CUT_FIELDS.items()}
    shares = list(dict.fromkeys([1.0, settings[KEEP_FIELD.key]]))
    return {options.KEEP: shares} | {rule: [cut] for rule, cut in cuts.items() if cut is not None}


def foremost_fields(settings: Settings, groups: Iterable[str]) -> list[Field]:
    """Those that a meeting moves. `groups` are those of the result on the screen."""
    fields = [KEEP_FIELD] if of_ages(settings) else []
    if names := list(groups):
        choices = {"": f"The last ({names[-1]})"} | {name: name for name in names}
        fields.append(replace(GROUP_FIELD, options=choices))
    return fields


def analysis_fields(
    settings: Settings,
    controls: Callable[..., list[Field]],
    haul_headers: Iterable[str],
    has_repeats: bool,
) -> list[Field]:
    """`controls` makes the controls of options."""
    in_use = options_in_use(settings)

    def offered(*wanted: Option) -> list[Field]:
        return controls(*(option for option in wanted if option in in_use))

    groups = {"": "The year, if there is one", NO_COLUMN: "None"}
    by = control(options.SURVEY_BY, options=groups | {name: name for name in haul_headers})
    of_the_key = (AGES, AGE_GROUPS, options.OTOLITHS, options.UNWEIGHTED_KEY, options.POSITION)
    fields = [
        *fold("Method, sexes and years", *offered(options.CLASSES, SURVEY_METHOD, options.SEX), by),
        *fold(options.KEY_FOLD, *offered(BIN_WIDTH, *of_the_key, options.AGED_ALSO_IN_LENGTHS)),
    ]
    if not of_ages(settings):
        return [*fields, *fold("Bootstrap", *offered(options.SIZE_BOOTSTRAP))]
    errors = error_fields(settings, "None, or fitted to repeated readings")
    errors += controls(*_correction_options(settings, has_repeats))
    return [
        *fields,
        *fold("Other cuts to replay", *CUT_FIELDS.values()),
        *fold("Ageing error and bootstrap", *errors, *offered(options.SIZE_BOOTSTRAP)),
        *second_method_fields(settings, controls),
    ]
