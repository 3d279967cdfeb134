"""Which controls each page has, and in what order."""

from agecomp.design import options
from agecomp_widgets.controls.fields import (
    Field,
    button,
    check,
    chip,
    fold,
    select,
    slider,
    text,
    upload,
)
from agecomp_widgets.panel.known_error import REMOVE_ERROR
from agecomp_widgets.panel.settings import Settings, control
from agecomp_widgets.tabs.design.controls.ageing_error import (
    READING_CV,
    SECOND_METHOD_FOLD,
    error_fold,
)
from agecomp_widgets.tabs.design.controls.goal import COSTS_FOLD, TARGET, goal_fold, plan_fields
from agecomp_widgets.tabs.design.controls.option_slider import option_slider
from agecomp_widgets.tabs.design.controls.sampling import (
    AGED_FIELD,
    MEASURED_FIELD,
    READERS_FIELD,
    hauls_fold,
    subsampling_fold,
    weight_fields,
)
from agecomp_widgets.tabs.design.controls.stock import (
    catch_fold,
    growth_fields,
    growth_fold,
    own_stock_fields,
    stock_field,
)
from agecomp_widgets.tabs.design.state import SENT

REMOVE_HAULS = "remove.hauls"
REMOVE_REREAD = "remove.reread"
PAGE_TITLES = {
    "precision": "Precision",
    "plan": "Cheapest plan",
    "check": "Check by simulation",
    "compare": "Compare",
}
PAGE_FIELD = Field("tabs", "view.page", "Design pages", options=PAGE_TITLES)
AS_PUBLISHED_FIELD = control(options.AS_PUBLISHED, key="view.as_published")
CHECK_FIELDS = (
    button("do.simulate", "Simulate this design"),
    option_slider(options.REPLICATES, "check.replicates", (20, 50, 100, 200, 500, 1000)),
    *fold(
        options.GROWTH_BIAS.group,
        control(options.GROWTH_BIAS, key="check.growth_bias"),
        control(options.LENGTH_BIAS, key="check.length_bias"),
        control(options.IGNORE_ERROR, key="check.ignore_error"),
    ),
)
SHARING_FOLD = fold(
    "Save and share",
    Field("link", "link", "Link to this screen", "It holds the settings, and no fish or token."),
    button("save.scenario", "Download scenario"),
    upload("scenario.file", "Open a scenario", "A file saved here."),
    text("scenario.link", "Open a link", "Paste one from any agecomp."),
)


def design_fields(settings: Settings, ages: tuple[float, ...]) -> list[Field]:
    """The controls at the side. `ages` are the stops of the sliders that pick an age."""
    foremost = [*_page_fields(settings), *_main_fields(settings)]
    if settings["view.presenting"]:
        return [field for field in foremost if not field.group]
    return [
        *foremost,
        *goal_fold(settings),
        *growth_fold(settings),
        *catch_fold(settings, ages),
        *subsampling_fold(settings),
        *error_fold(settings),
        *SECOND_METHOD_FOLD,
        *hauls_fold(settings),
        *_charts_fold(ages),
        *SHARING_FOLD,
        button("reset", "Reset everything", "Undo brings it all back."),
    ]


def bar_fields(settings: Settings) -> list[Field]:
    """The controls above the answer."""
    fields = [PAGE_FIELD]
    if settings["view.page"] == "precision" and not settings["view.presenting"]:
        fields.append(button("draw", "Draw a sample"))
        if settings["error.model"] != "exact":
            is_grouped = settings["goal.age_groups"].strip()
            fields.append(button("group", "Single ages" if is_grouped else "Group the ages"))
    present = button("present", "Stop presenting" if settings["view.presenting"] else "Present")
    pins = len(settings["pins"])
    pin = button("pin", f"Pin ({pins})" if pins else "Pin", about="keep this design to compare")
    return [*fields, pin, button("undo", "Undo"), present]


def reported_fields(settings: Settings) -> list[Field]:
    """The controls that bear on the answer, in view or not, for a report's list of settings."""
    fields = []
    for page in dict.fromkeys(["precision", settings["view.page"]]):
        unfolded = {**settings, "view.page": page, "view.presenting": False}
        fields += design_fields(unfolded, ages=(0, 1))
    idle = _without_effect(settings)
    return [each for each in (*fields, *COSTS_FOLD) if not each.key.startswith(idle)]


def _without_effect(settings: Settings) -> tuple[str, ...]:
    """The starts of the keys that say nothing of this design, or nothing more."""
    keys = ["view.age", "view.distribution", "view.real_error", "weight.", "pin.", "error.file"]
    if not settings["view.as_published"]:
        keys.append("view.as_published")
    if settings["stock.strength"] == 1:
        keys += ["stock.strength", "stock.strong_age"]
    if not (settings["design.second_share"] or settings["goal.free_second"]):
        keys += ["design.second_share", "error.second_cv", "costs.second"]
    if settings["design.clustering"] != "hauls":
        keys.append("costs.haul")
    return tuple(keys)


def _page_fields(settings: Settings) -> list[Field]:
    page = settings["view.page"]
    if page == "plan":
        return plan_fields(settings)
    if page == "check":
        return list(CHECK_FIELDS)
    if page == "compare":
        return _pin_fields(settings)
    return []


def _main_fields(settings: Settings) -> list[Field]:
    """The five things that a room asks about: n, N, the readers, the growth and the weights."""
    is_own = settings["stock.source"] == "curves"
    fields = [stock_field(settings), *(own_stock_fields() if is_own else [])]
    fields += [AGED_FIELD, MEASURED_FIELD, READERS_FIELD]
    if settings["error.model"] == "rounded-normal":
        fields.append(READING_CV)
    if settings.get(SENT):
        fields.append(chip(REMOVE_ERROR, settings[SENT].label))
    if settings["design.readers"] > 1 and settings["design.reread"] < 1:
        fields.append(chip(REMOVE_REREAD, f"Only {settings['design.reread']:.0%} are re-read"))
    fields += _clustering_chips(settings)
    fields += [*([] if is_own else growth_fields(settings)), *weight_fields(settings)]
    if settings["view.page"] != "plan":  # There it is among the page's own controls.
        fields.append(TARGET)
    return fields


def _clustering_chips(settings: Settings) -> list[Field]:
    """Its controls are folded away, and another tab may have set them."""
    if settings["design.clustering"] == "hauls":
        label = f"{settings['design.hauls']:,} hauls, likeness {settings['design.likeness']:g}"
    elif settings["design.clustering"] == "effective":
        label = f"Lengths worth {settings['design.effective_measured']:,.0f} fish"
    else:
        return []
    return [chip(REMOVE_HAULS, label)]


def _pin_fields(settings: Settings) -> list[Field]:
    fields = [
        text("pin.name", "Name for this design", "Up to four can be pinned."),
        button("do.pin", "Pin this design"),
    ]
    for place, pin in enumerate(settings["pins"]):
        row = f"pin {place}"
        fields.append(button(f"restore.{place}", f"Go to {pin['name']}", row=row))
        fields.append(button(f"unpin.{place}", "Unpin", row=row, about=pin["name"]))
    return fields


def _charts_fold(ages: tuple[float, ...]) -> list[Field]:
    return fold(
        "Chart options",
        slider(
            "view.age", "Age to follow", "For the curves of CV against n and N.", ages, whole=True
        ),
        select(
            "view.distribution",
            options.DISTRIBUTIONS.label,
            "",
            {
                "year": "A simulated year, stabilised",
                "expected": "As expected",
                "sample": "One simulated sample, by the key",
            },
        ),
        check(
            "view.real_error",
            "Show real error",
            "Of the stabilised correction, and of ages as read.",
        ),
        AS_PUBLISHED_FIELD,
    )
