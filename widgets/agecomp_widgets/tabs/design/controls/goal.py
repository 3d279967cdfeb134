"""The controls of what a design is judged by, and of the plan that is sought."""

from agecomp.design import options
from agecomp.options import AGE_GROUPS
from agecomp_widgets.controls.fields import Field, button, check, fold, round_numbers, select
from agecomp_widgets.panel.settings import Settings, control
from agecomp_widgets.tabs.design.controls.option_slider import option_slider
from agecomp_widgets.tabs.design.controls.sampling import HAULS_FIELD
from agecomp_widgets.tabs.design.estimators import METHOD_LOOKS

TARGET = control(options.TARGET_CV, key="goal.target_cv")
JUDGED_BY = control(
    options.METHOD,
    key="goal.method",
    kind="select",
    options={method: look.name for method, look in METHOD_LOOKS.items()},
)
MIN_SHARE_FIELD = control(options.MIN_SHARE, key="goal.min_share")
AGE_TARGETS_FIELD = control(options.TARGETS, key="goal.targets")
PLUS_GROUP_FIELD = control(options.PLUS_GROUP, key="goal.plus_group")
AGE_GROUPS_FIELD = control(AGE_GROUPS, key="goal.age_groups")

AIM = select(
    "goal.aim",
    "Find",
    "",
    {
        "target": "The cheapest way to the target",
        "mwcv": "The cheapest way to a mean weighted CV",
        "budget": "The best CV for a budget",
    },
)
BUDGET_FIELD = option_slider(options.BUDGET, "goal.budget", round_numbers(500, 1e6))
MWCV_FIELD = control(options.TARGET_MWCV, key="goal.target_mwcv")
FIELD_OF_AIM = {"target": TARGET, "mwcv": MWCV_FIELD, "budget": BUDGET_FIELD}
ADOPT = button("do.adopt", "Adopt this plan", row="plan")
PIN_PLAN = button("pin.plan", "Pin this plan", row="plan")
COSTS_FOLD = fold(
    options.COST_OTOLITH.group,
    option_slider(options.COST_OTOLITH, "costs.otolith", round_numbers(0.1, 500)),
    option_slider(options.COST_READ, "costs.read", round_numbers(0.1, 500)),
    option_slider(options.COST_LENGTH, "costs.length", round_numbers(0.01, 20)),
    option_slider(options.COST_HAUL, "costs.haul", round_numbers(5, 5000)),
    option_slider(options.COST_SECOND, "costs.second", round_numbers(0.1, 500)),
)


def goal_fold(settings: Settings) -> list[Field]:
    fields = [MIN_SHARE_FIELD, AGE_TARGETS_FIELD, PLUS_GROUP_FIELD, AGE_GROUPS_FIELD]
    if settings["view.page"] != "plan":  # There it is among the page's own controls.
        fields.insert(0, JUDGED_BY)
    return fold("Estimator, ages, age groups", *fields)


def plan_fields(settings: Settings) -> list[Field]:
    aimed_at = FIELD_OF_AIM[settings["goal.aim"]]
    folds = [*COSTS_FOLD, *_bounds_fold(settings), *_deck_fold(settings)]
    return [AIM, aimed_at, JUDGED_BY, ADOPT, PIN_PLAN, *folds]


def _deck_fold(settings: Settings) -> list[Field]:
    """Hauls that are alike are planned. Otherwise the user says how many there will be."""
    fields = [] if settings["design.clustering"] == "hauls" else [HAULS_FIELD]
    sheet = button(
        "save.tally", "Download tally sheet", "Otoliths a bin a haul, on a page to print."
    )
    return fold(options.FIELD_RULE.group, *fields, sheet)


def _bounds_fold(settings: Settings) -> list[Field]:
    bounds = [options.AGED_BOUND, options.MEASURED_BOUND, options.READERS_BOUND]
    if settings["design.clustering"] == "hauls":
        bounds.append(options.HAULS_BOUND)
    return fold(
        options.AGED_BOUND.group,
        *(control(bound, key=f"goal.{bound.name}_bound") for bound in bounds),
        control(options.PLAN_WEIGHTS, key="goal.free_weights", kind="check"),
        control(options.PLAN_REREAD, key="goal.free_reread", kind="check"),
        check(
            "goal.free_second",
            "Choose the share by a second method",
            "Its error is under A second way to age.",
        ),
        control(options.PLAN_REPLICATES, key="goal.simulate_plan", kind="check", whole=False),
    )
