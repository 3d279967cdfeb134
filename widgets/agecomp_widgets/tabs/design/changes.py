"""What each action changes. Every function returns the settings to replace, and alters nothing."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from agecomp.ageing_error import AgeingError, ErrorMatrix, RoundedNormal
from agecomp.design.appraisal import Appraisal, appraise
from agecomp.design.comparison import CURRENT_DESIGN
from agecomp.design.design import Design, format_weights
from agecomp.design.distributions import weights_for_share
from agecomp.design.plan_result import Plan
from agecomp.design.presets import STOCKS
from agecomp.design.scenario import MOST_PINS, Scenario
from agecomp.design.settings import GoalSettings
from agecomp.design.shortfall import enough_fish, find_shortfall
from agecomp.design.suggest import (
    following_the_curves,
    suggested_groups,
    suggested_settings,
    suggested_share,
)
from agecomp.errors import InputError
from agecomp.stock import Stock
from agecomp.wording import free_name
from agecomp_widgets.panel.alerts import Alert, Remedy
from agecomp_widgets.panel.known_error import SentError
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.tabs.design.controls.sampling import weights_of
from agecomp_widgets.tabs.design.controls.stock import CURVE_KEYS
from agecomp_widgets.tabs.design.state import (
    BEFORE_SENT,
    GHOST,
    OWN_CURVES,
    PINNED_SECTIONS,
    SENT,
    SET_ASIDE,
    flat_sections,
    opening_scenario,
    scenario_of,
)

Changes = dict[str, Any]

USUAL_SHARE = GoalSettings().min_share
NO_GOALS_BY_AGE = {"goal.plus_group": None, "goal.targets": "", "goal.age_groups": ""}
UNALTERED_STOCK = {
    "stock.growth": "table",
    "stock.catch": "table",
    "stock.length_scale": 1.0,
    "stock.spread_scale": 1.0,
    "stock.strength": 1.0,
}
PLANNED_NUMBERS = (
    "aged",
    "measured",
    "readers",
    "reread",
    "hauls",
    "effective_measured",
    "second_share",
)


def side_effects(settings: Settings, changed: Settings, on_screen: Scenario | None) -> Changes:
    """On the ghost, and on a sent error's chip. `on_screen` is None in the middle of a drag."""
    changes: Changes = {}
    if changed.get("stock.source", settings["stock.source"]) != settings["stock.source"]:
        changes[GHOST] = None  # Another stock's curve says nothing of this one.
    elif on_screen is not None and any(key.startswith(PINNED_SECTIONS) for key in changed):
        changes[GHOST] = on_screen
    if any(key in changed for key in ("error.model", "error.cv", "error.matrix")):
        changes[SENT] = None
    return changes


def own_stock(stock: Stock) -> Changes:
    return {"stock.source": "table", "stock.table": asdict(stock)}


def fitted_to_stock(settings: Settings) -> Changes:
    """Lengths and ages that suited the last stock mean nothing for the one just chosen."""
    stock = scenario_of(settings).stock
    suggested = suggested_settings(stock.base(), curves=not stock.from_curves)
    suggested["goal.min_share"] = suggested_share(stock.base(), settings["goal.min_share"])
    return UNALTERED_STOCK | NO_GOALS_BY_AGE | suggested


def chosen_stock(settings: Settings, chosen: Settings) -> Changes:
    """A preset brings its own curves, so "My own stock" gets back whatever was typed for it."""
    changes = dict(chosen)
    if settings.get(SENT) and SENT not in chosen:  # It may be of another species.
        changes |= {**settings[BEFORE_SENT], SET_ASIDE: settings[SENT]}
    if chosen["stock.source"] == "curves":
        changes |= settings.get(OWN_CURVES, {})
    last_stock = _stock_if_any(settings)
    if last_stock and settings["goal.min_share"] == suggested_share(last_stock, USUAL_SHARE):
        changes["goal.min_share"] = USUAL_SHARE  # It may have been lowered for the last stock.
    share = changes.get("goal.min_share", settings["goal.min_share"])
    changes |= fitted_to_stock({**settings, **changes})
    opening = opening_scenario()
    if chosen["stock.source"] == opening.stock.source:
        changes["goal.plus_group"] = opening.goal.plus_group
    if chosen["stock.source"] in STOCKS and _needs_groups({**settings, **changes}):
        changes |= groups_switched({**settings, **changes}) | {"goal.min_share": share}
    return changes


def _stock_if_any(settings: Settings) -> Stock | None:
    """None while a setting is at fault, such as an oldest age that is still to be typed."""
    try:
        return scenario_of(settings).stock.base()
    except InputError:
        return None


def _needs_groups(settings: Settings) -> bool:
    """Whether misreading keeps most single ages from the target, which makes a useless answer."""
    try:
        now = appraise(scenario_of(settings))
    except InputError:
        return False
    shortfall = find_shortfall(now)
    most_miss = now.verdict.ages_on_target < now.verdict.ages_that_matter / 2
    is_incurable = shortfall is not None and shortfall.cause == "ageing error"
    return most_miss and is_incurable and bool(suggested_groups(now.stock, now.error))


def changed_curves(settings: Settings, changed: Settings, last_answered: Scenario) -> Changes:
    """Bins, weights and the ages that matter follow one's own stock, until they are set."""
    changes = {**changed, OWN_CURVES: {**settings.get(OWN_CURVES, {}), **changed}}
    if settings["stock.source"] != "curves":
        return changes
    changes[OWN_CURVES] = {key: {**settings, **changed}[key] for key in CURVE_KEYS}
    after = _stock_if_any({**settings, **changed})
    if after is None:
        return changes
    before = _stock_if_any(settings) or last_answered.stock.base()
    changes |= following_the_curves(
        before, after, settings["design.bin_width"], weights_of(settings)
    )
    if settings["goal.min_share"] == suggested_share(before, USUAL_SHARE):
        changes["goal.min_share"] = suggested_share(after, USUAL_SHARE)
    if settings["stock.strength"] != 1:
        del changes["stock.strong_age"]
    return changes


def sent_error(settings: Settings, sent: SentError) -> Changes:
    """From another tab. What it replaces is kept, for when its chip is removed."""
    changes = _error_settings(sent.error) | {"error.reader_correlation": round(sent.correlation, 3)}
    usual = {key: value for key, value in settings.items() if key.startswith("error.")}
    return changes | {
        SENT: sent,
        SET_ASIDE: None,
        BEFORE_SENT: settings[BEFORE_SENT] if settings.get(SENT) else usual,
    }


def _error_settings(error: AgeingError) -> Changes:
    """Rounding keeps the link short."""
    if isinstance(error, RoundedNormal):
        return {"error.model": "rounded-normal", "error.cv": round(error.cv, 4)}
    if isinstance(error, ErrorMatrix):
        matrix = asdict(error)
        matrix["chances"] = [[round(chance, 6) for chance in row] for row in error.chances]
        return {"error.model": "matrix", "error.matrix": matrix}
    return {}


def question_about_error(settings: Settings) -> list[Alert]:
    sent = settings.get(SET_ASIDE)
    if not sent:
        return []
    remedies = [
        Remedy("fix.apply-error", "Yes, use it", sent_error(settings, sent)),
        Remedy("fix.leave-error", "No, leave it out", {SET_ASIDE: None}),
    ]
    return [Alert(f"{sent.label} is not applied to this stock. Is it the same one?", remedies)]


def one_weight(settings: Settings, place: int, weight: float) -> Changes:
    weights = weights_of(settings)
    length = list(weights)[place]
    return {"design.weights": format_weights(weights | {length: weight})}


def dragged_weight(now: Appraisal, place: int, share: float) -> Changes:
    return {
        "design.weights": format_weights(weights_for_share(now.stock, now.design, place, share))
    }


def more_fish(now: Appraisal) -> Changes:
    return _numbers_of(enough_fish(now))


def next_sample(settings: Settings) -> Changes:
    if settings["view.distribution"] != "expected":
        return {"view.seed": settings["view.seed"] + 1}
    return {"view.distribution": "sample"}


def groups_switched(settings: Settings) -> Changes:
    """From single ages to groups that suit the readers' error, or back."""
    if settings["goal.age_groups"].strip():
        stock = scenario_of(settings).stock.build()
        share = suggested_share(stock, settings["goal.min_share"])
        return {"goal.age_groups": "", "goal.targets": "", "goal.min_share": share}
    stock, _, error = scenario_of(settings).build()
    starts = suggested_groups(stock, error)
    if not starts:
        raise InputError("These readers tell every age apart, so no group is needed.")
    return NO_GOALS_BY_AGE | {"goal.age_groups": ",".join(map(str, starts))}


def new_pin(settings: Settings, scenario: Scenario) -> Changes:
    pins = settings["pins"]
    if len(pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} designs are pinned already. Unpin one first.")
    name = settings.get("pin.name", "").strip()[:80]
    if not name:
        design = scenario.design
        name = _free_name(
            f"n = {design.aged:,}, N = {design.measured:,}, J = {design.readers}", pins
        )
    if name == CURRENT_DESIGN or any(pin["name"] == name for pin in pins):
        raise InputError("A design already has this name. Type another.")
    pin = scenario.model_dump(include=set(PINNED_SECTIONS)) | {"name": name}
    return {"pins": (*pins, pin), "pin.name": ""}


def _free_name(name: str, pins: Sequence[Settings]) -> str:
    """Designs with the same numbers may differ in their growth, weights or error."""
    return free_name(name, [pin["name"] for pin in pins])


def pinned_plan(settings: Settings, plan: Plan) -> Changes:
    """The current design stays as it is."""
    planned = {**settings, **adopted_plan(settings, plan)}
    name = _free_name(f"Plan at {plan.table['cost'][0]:,.0f}", settings["pins"])
    return new_pin({**planned, "pin.name": name}, scenario_of(planned))


def without_pin(settings: Settings, place: int) -> Changes:
    pins = settings["pins"]
    return {"pins": (*pins[:place], *pins[place + 1 :])}


def restored_pin(settings: Settings, place: int) -> Changes:
    changes = flat_sections(settings["pins"][place], PINNED_SECTIONS)
    if changes["stock.source"] != settings["stock.source"]:
        changes |= NO_GOALS_BY_AGE
    return changes


def adopted_plan(settings: Settings, plan: Plan) -> Changes:
    design = plan.designs[0]
    changes = _numbers_of(design) | {"view.as_published": False}
    if not isinstance(design.weights, str):
        # Equal weights keep their breaks, and so their sliders.
        changes["design.weights"] = format_weights(
            design.weights or dict.fromkeys(weights_of(settings), 1)
        )
    if settings["goal.aim"] != "budget":
        # A later search by budget then starts from this plan.
        changes["goal.budget"] = float(plan.table["cost"][0])
    return changes


def _numbers_of(design: Design) -> Changes:
    numbers = {f"design.{name}": getattr(design, name) for name in PLANNED_NUMBERS}
    return {key: number for key, number in numbers.items() if number is not None}
