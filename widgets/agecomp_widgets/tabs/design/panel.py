"""The Design tab. Its whole state is a scenario."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

from agecomp.design.api import plan
from agecomp.design.appraisal import Appraisal, appraise, check_scenario, what_is_simulated
from agecomp.design.comparison import compare_pins, is_same_setup, pinned
from agecomp.design.plan_notes import ENOUGH_HAULS
from agecomp.design.plan_result import Plan
from agecomp.design.scenario import Scenario
from agecomp.design.size_curves import size_grid
from agecomp.errors import InputError
from agecomp.export.save import csv_bytes
from agecomp.files.tables import read_error_matrix, read_stock
from agecomp.notes import Note
from agecomp.options import refuse_both
from agecomp.results import Result
from agecomp.stock import Stock
from agecomp.wording import on_screen
from agecomp_widgets.controls.fields import Field, button, steps
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.alerts import Alert, Remedy
from agecomp_widgets.panel.base import Panel
from agecomp_widgets.panel.job import show_meanwhile
from agecomp_widgets.panel.known_error import REMOVE_ERROR, SentError
from agecomp_widgets.panel.report import describe
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.traits import Setting
from agecomp_widgets.panel.view import View
from agecomp_widgets.tabs.design import changes
from agecomp_widgets.tabs.design.commands import commands_for
from agecomp_widgets.tabs.design.controls import ageing_error, arrangement, goal, sampling
from agecomp_widgets.tabs.design.controls.stock import CURVE_KEYS, YEAR_CLASS_SD_FIELD
from agecomp_widgets.tabs.design.pages.cause import GROUP_AGES, MORE_FISH
from agecomp_widgets.tabs.design.pages.check import check_view
from agecomp_widgets.tabs.design.pages.compare import compare_view
from agecomp_widgets.tabs.design.pages.plan import field_rule_of, plan_view
from agecomp_widgets.tabs.design.pages.precision import precision_view
from agecomp_widgets.tabs.design.state import (
    BEFORE_SENT,
    GHOST,
    OWN_CURVES,
    History,
    opening_scenario,
    scenario_of,
    settings_of,
)
from agecomp_widgets.tabs.design.traits import (
    ChosenSetting,
    ShownScenario,
    StockSetting,
    WeightsSetting,
)

NOT_UNDONE = {"view.page", "view.presenting", "pin.name"}
ACT_ON_THE_ANSWER = ("do.adopt", "do.analyse", "do.pin", "pin", "pin.plan", MORE_FISH)


class PageResult(NamedTuple):
    """The current design, and the result that the open page makes of it."""

    now: Appraisal
    result: Result


class WaitingPress(NamedTuple):
    """A button that was pressed before the answer to these settings had come."""

    key: str
    settings: Settings


class DesignPanel(Panel):
    """How many fish should we measure, age and re-read?

    Every attribute below is a trait, for `observe`, `ipywidgets.link` and assignment. Assigning
    one moves its control, can be undone, and brings `result` up to date before it returns.

    Parameters
    ----------
    start : Stock, str or Scenario, optional
        What to open on: your own stock, a preset's name or a scenario. The default is "sbt-japan".
    **traits
        `layout`, or the first value of any setting below, as in `aged=200`.

    Attributes
    ----------
    result : Result
        Read-only: the engine's result for the page that is open.
    problem : str
        Read-only: why `result` does not answer the present settings, or "" if it does.
    scenario : Scenario
        All the settings behind `result`. While there is a `problem`, the last that had an answer.
    page : {"precision", "plan", "check", "compare"}
        The page that is open.
    stock : str or Stock
        A preset's name, "curves", or your own. Choosing one resets the weights, the bin width, the
        plus group and the targets by age, which suited the last stock. A preset whose single ages
        cannot be told apart opens with `age_groups`.
    aged, measured, readers : int
        The otoliths aged (n), the fish measured (N), and the readers (J).
    reread, bin_width : float
        The share of otoliths that all the readers read, and the width of the key's length bins.
    weights : str
        As "120:5,130:10", or "per-bin". It also takes a mapping, such as {120: 5, 130: 10}.
    read_cv : float or None
        The CV of one reading. None for any other ageing error; assigning None makes ages exact.
    estimate_error, as_published : bool
        As in `agecomp.precision`.
    hauls, likeness, effective_measured : number or None
        As in `agecomp.Design`. None unless the lengths are clustered in that way.
    method, target_cv, min_share, plus_group, age_groups, year_class_sd
        What the design is judged by, as in `agecomp.plan`. Write `age_groups` as "8,11,14".
    reader_correlation, second_share, second_cv : float
        As in `agecomp.Design`. `second_cv` is the CV of the second method's error.
    target_mwcv : float or None
        The mean weighted CV that a plan must reach. None seeks `target_cv`.
    budget : float or None
        What a plan may cost. None seeks the cheapest plan that reaches the target.

    Examples
    --------
    >>> import ipywidgets
    >>> from agecomp_widgets import DesignPanel
    >>> panel = DesignPanel(readers=3)
    >>> slider = ipywidgets.IntSlider(200, min=20, max=1000)
    >>> link = ipywidgets.link((slider, "value"), (panel, "aged"))
    >>> panel.scenario.design.aged, panel.scenario.design.readers
    (200, 3)
    >>> panel.close()
    """

    result: Result

    _title = "Sampling design"

    scenario = ShownScenario()
    page = Setting[str](arrangement.PAGE_FIELD)
    stock = StockSetting()
    aged = Setting[int](sampling.AGED_FIELD)
    measured = Setting[int](sampling.MEASURED_FIELD)
    readers = Setting[int](sampling.READERS_FIELD)
    reread = Setting[float](ageing_error.REREAD_FIELD)
    bin_width = Setting[float | None](sampling.KEY_BIN_WIDTH)
    weights = WeightsSetting()
    read_cv = ChosenSetting(ageing_error.READING_CV, "error.model", "rounded-normal", "exact")
    estimate_error = Setting[bool](ageing_error.ESTIMATED_FIELD)
    as_published = Setting[bool](arrangement.AS_PUBLISHED_FIELD)
    hauls = ChosenSetting(sampling.HAULS_FIELD, "design.clustering", "hauls", "none")
    likeness = ChosenSetting(sampling.LIKENESS_FIELD, "design.clustering", "hauls", "none")
    effective_measured = ChosenSetting(
        sampling.EFFECTIVE_FIELD, "design.clustering", "effective", "none"
    )
    method = Setting[str](goal.JUDGED_BY)
    target_cv = Setting[float](goal.TARGET)
    min_share = Setting[float](goal.MIN_SHARE_FIELD)
    plus_group = Setting[int | None](goal.PLUS_GROUP_FIELD)
    budget = ChosenSetting(goal.BUDGET_FIELD, "goal.aim", "budget", "target")
    target_mwcv = ChosenSetting(goal.MWCV_FIELD, "goal.aim", "mwcv", "target")
    age_groups = Setting[str | None](goal.AGE_GROUPS_FIELD)
    year_class_sd = Setting[float](YEAR_CLASS_SD_FIELD)
    reader_correlation = Setting[float](ageing_error.CORRELATION_FIELD)
    second_share = Setting[float](ageing_error.SECOND_SHARE_FIELD)
    second_cv = Setting[float](ageing_error.SECOND_CV_FIELD)

    def __init__(
        self,
        start: Stock | str | Scenario | None = None,
        *,
        _alone: bool = True,
        _to_composition: Callable[[Plan], None] | None = None,
        **traits: Any,
    ) -> None:
        self._to_composition = _to_composition
        self._history = History()
        self._now: Appraisal | None = None
        self._to_simulate: dict[str, object] | None = None
        self._waiting: WaitingPress | None = None
        scenario = traits.pop("scenario", None)
        if isinstance(start, Stock | str):
            refuse_both("start", start, "stock", traits.get("stock"))
            traits["stock"] = start
        elif start is not None:
            refuse_both("start", start, "scenario", scenario)
            scenario = start
        if "stock" in traits:  # It goes first, because it resets some of the others.
            traits = {"stock": traits["stock"]} | traits
        if not isinstance(scenario, Scenario | None):
            raise InputError(f"Start from a Stock or a Scenario, not {scenario!r}.", "start")
        if scenario is None:
            ages_are_exact = "read_cv" in traits and not traits["read_cv"]
            scenario = Scenario() if ages_are_exact else opening_scenario()
        super().__init__(settings_of(scenario), _alone, **traits)
        self._history.clear()
        self.add_class("ac-design")
        if self._now is None:
            self.set_trait("scenario", scenario_of(self._settings))

    def close(self) -> None:
        if not self._closed:
            self._history.clear()
            self._waiting = None
        super().close()

    # The controls.

    def _fields(self) -> list[Field]:
        ages = self._now.stock.ages if self._now else (0, 1)
        return arrangement.design_fields(self._settings, steps(ages[0], ages[-1], 1))

    def _bar_fields(self) -> list[Field]:
        fields = arrangement.bar_fields(self._settings)
        if self._to_composition is not None and self._settings["view.page"] == "plan":
            fields.insert(1, button("do.analyse", "Analyse as planned"))
        return fields

    def _download_fields(self) -> list[Field]:
        return [*super()._download_fields(), button("save.grid", "Download grid of n and N")]

    def _values(self) -> Settings:
        values = dict(self._settings)
        for place, weight in enumerate(sampling.weights_of(self._settings).values()):
            values[f"weight.{place}"] = weight
        values["error.file"] = "A matrix is in use" if values["error.matrix"] else ""
        values["link"] = self._now.scenario.to_link() if self._now else ""
        return values

    # Changes to the settings.

    def _change(self, key: str, value: Any) -> None:
        kind, _, place = key.partition(".")
        if key == "scenario.link":
            if value.strip():
                self._open(Scenario.from_link(value))
        elif kind == "weight":
            self._update(changes.one_weight(self._settings, int(place), value), control=key)
        else:
            self._choose({key: value}, control=key)

    def _apply(self, changed: Settings) -> None:
        """A trait was set. However many settings it has, they are undone as one."""
        for key in changed:
            self._last_key = key
            self._refused.pop(key, None)
        self._choose(changed, control=self._last_key)

    def _choose(self, changed: Settings, control: str = "") -> None:
        """Like `_update`, but a change of stock brings the settings that suit it."""
        if "stock.source" in changed:
            changed = changes.chosen_stock(self._settings, changed)
        elif self._now is not None and all(key in CURVE_KEYS for key in changed):
            changed = changes.changed_curves(self._settings, changed, self._now.scenario)
        self._update(changed, control)

    def _update(self, changed: Settings, control: str = "") -> None:
        is_new = control not in NOT_UNDONE and self._history.remember(self._settings, control)
        on_screen_now = self._now.scenario if is_new and self._now else None
        self._settings.update(changes.side_effects(self._settings, changed, on_screen_now))
        self._settings.update(changed)

    def _handle_moved(self, place: int, height: float) -> None:
        if self._now is not None and not self._stale:
            self._last_key = "design.weights"
            self._update(
                changes.dragged_weight(self._now, place, height), control=f"handle {place}"
            )
            self._refresh()

    def _open(self, scenario: Scenario) -> None:
        self._history.remember(self._settings)
        self._settings = settings_of(scenario) | {OWN_CURVES: self._settings.get(OWN_CURVES, {})}
        self._refused = {}

    def _undo(self) -> None:
        if self._refused:  # What was refused never reached the settings.
            self._refused = {}
            self._history.end_drag()
        else:
            staying = {key: self._settings[key] for key in ("view.page", "view.presenting")}
            self._settings = self._history.step_back() | staying

    def _pressed(self, key: str, files: list[Upload]) -> None:
        if key in ACT_ON_THE_ANSWER and self._job is not None:
            self._waiting = WaitingPress(key, dict(self._settings))
        else:
            super()._pressed(key, files)

    def _ended(self, settings: Settings, answer: Any, error: BaseException | None) -> None:
        waiting = self._waiting
        self._waiting = None
        super()._ended(settings, answer, error)
        if waiting is not None and waiting.settings == settings:
            self._pressed(waiting.key, [])

    def _act(self, key: str, files: list[Upload]) -> None:
        settings = self._settings
        action, _, place = key.partition(".")
        if key in ACT_ON_THE_ANSWER:
            self._require_current()
        if key == "undo":
            self._undo()
        elif key == "reset":
            self._open(opening_scenario())
        elif key == "scenario.file":
            self._open(Scenario.load(files[0].open()))
        elif key == "stock.file":
            self._choose(changes.own_stock(read_stock(files[0].open())))
        elif key == "error.file":
            self._update({"error.matrix": asdict(read_error_matrix(files[0].open()))})
        elif key == "draw":
            self._update(changes.next_sample(settings))
        elif key in ("group", GROUP_AGES):
            self._update(changes.groups_switched(settings))
        elif key == "present":
            self._update({"view.presenting": not settings["view.presenting"]}, "view.presenting")
        elif key == REMOVE_ERROR:
            self._update(settings[BEFORE_SENT])
        elif key == arrangement.REMOVE_HAULS:
            self._update({"design.clustering": "none"})
        elif key == arrangement.REMOVE_REREAD:
            self._update({"design.reread": 1.0})
        elif key == MORE_FISH and self._now is not None:
            self._update(changes.more_fish(self._now))
        elif key == "do.simulate":
            self._to_simulate = what_is_simulated(scenario_of(settings))
            self._cache.pop("check", None)
        elif key == "do.adopt":
            assert isinstance(self.result, Plan)
            self._update(changes.adopted_plan(settings, self.result))
        elif key == "do.analyse" and self._to_composition is not None:
            assert isinstance(self.result, Plan)
            self._to_composition(self.result)
        elif key == "pin.plan":
            assert isinstance(self.result, Plan)
            self._update(changes.pinned_plan(settings, self.result))
        elif key in ("pin", "do.pin"):
            self._update(changes.new_pin(settings, self.scenario))
        elif action == "unpin":
            self._update(changes.without_pin(settings, int(place)))
        elif action == "restore":
            self._update(changes.restored_pin(settings, int(place)))

    # What the dashboard hands over.

    def _receive(
        self,
        stock: Stock | None = None,
        error: SentError | None = None,
        **design: Any,
    ) -> None:
        """A result from another tab. `design` has settings of the scenario's section."""
        changed = {f"design.{name}": value for name, value in design.items()}
        changed["view.as_published"] = False
        if stock is not None:
            changed |= changes.own_stock(stock)
        if error is not None:
            changed |= changes.sent_error(self._settings, error)
        self._choose(changed)
        self._refresh()

    def _receive_link(self, link: str) -> None:
        """The scenario in the address at which the page was opened."""
        try:
            self._open(Scenario.from_link(link))
        except InputError as error:
            outcome = "This is the usual starting design, not the one in the link."
            self._say(f"{on_screen(error.message)} {outcome}", stale=False, fault=True)
            return
        self._refresh()

    # The answer.

    def _answer(self, settings: Settings) -> tuple[PageResult, View]:
        now = appraise(scenario_of(settings))
        page = now.scenario.view.page
        if page == "plan":
            arguments = now.scenario.plan_arguments()
            on_update = partial(self._show_plan_so_far, now)
            found = self._remembered(
                "plan", arguments, partial(plan, **arguments, on_update=on_update)
            )
            return PageResult(now, found), plan_view(now, found)
        if page == "check":
            check = self._check(now)
            return PageResult(now, check or now.precision), check_view(now, check)
        if page == "compare":
            comparison = compare_pins(now)
            return PageResult(now, comparison), compare_view(now, comparison)
        return PageResult(now, now.precision), precision_view(now, self._ghost(settings, now))

    def _ghost(self, settings: Settings, now: Appraisal) -> Appraisal | None:
        """The design before the last change, judged by the present goal."""
        before = settings.get(GHOST)
        if before is None:
            return None
        scenario = pinned(now.scenario, before)
        depends_on = (scenario.stock, scenario.design, scenario.error, scenario.goal)
        try:
            ghost = self._remembered("ghost", depends_on, partial(appraise, scenario))
        except InputError:  # The goal may name ages that it lacks.
            return None
        return ghost if ghost.labels == now.labels and not is_same_setup(ghost, now) else None

    def _alerts(self) -> list[Alert]:
        """A line that came and went would move the charts in a drag, so most stay folded."""
        is_a_plan = isinstance(self.result, Plan)
        shown = [alert for alert in super()._alerts() if is_a_plan or alert.kind == "serious"]
        return [*changes.question_about_error(self._settings), *shown]

    def _remedies_for(self, note: Note) -> list[Remedy]:
        if note.code == "plan-few-hauls":
            return [Remedy("fix.hauls", "Plan more hauls", {"goal.hauls_bound": ENOUGH_HAULS})]
        return super()._remedies_for(note)

    def _check(self, now: Appraisal) -> Result | None:
        """It runs only when asked for, and stays while nothing that it depends on changes."""
        simulated = what_is_simulated(now.scenario)
        is_asked_for = self._to_simulate == simulated
        self._to_simulate = None
        last_simulated, _ = self._cache.get("check", (None, None))
        if not is_asked_for and last_simulated != simulated:
            return None
        on_update = partial(self._show_check_so_far, now)
        return self._remembered("check", simulated, lambda: check_scenario(now.scenario, on_update))

    def _show_plan_so_far(self, now: Appraisal, found: Plan) -> None:
        """The room can read the formula's plan while it is being simulated."""
        show_meanwhile(self._show, lambda: (PageResult(now, found), plan_view(now, found)))

    def _show_check_so_far(self, now: Appraisal, check: Result) -> None:
        show_meanwhile(self._show, lambda: (PageResult(now, check), check_view(now, check)))

    def _show(self, shown: PageResult, view: View) -> None:
        scenario = shown.now.scenario
        if scenario.view.presenting:
            self._font = 16
            self.add_class("ac-presenting")
        else:
            self._font = 13
            self.remove_class("ac-presenting")
        is_crowded = scenario.view.page == "precision"
        self._grid._dom_classes = ["ac-charts", "ac-meeting"] if is_crowded else ["ac-charts"]
        with self.hold_trait_notifications():
            super()._show(shown.result, view)
            self._now = shown.now
            self.set_trait("scenario", scenario)

    # Downloads.

    def _file(self, kind: str) -> tuple[str, bytes]:
        if kind == "scenario":
            return "scenario.json", self.scenario.to_json().encode()
        if kind == "stock.template":
            return "stock.csv", csv_bytes(self.scenario.stock.build().table)
        if kind == "tally":
            assert isinstance(self.result, Plan)
            rule = field_rule_of(self.scenario, self.result)
            return "tally-sheet.html", rule.tally_sheet().encode()
        if kind == "grid":
            return "design-grid.csv", csv_bytes(size_grid(appraise(self.scenario)))
        return super()._file(kind)

    def _described(self) -> dict[str, str]:
        return describe(arrangement.reported_fields(self._settings), self._values())

    def _commands(self, settings: Settings) -> list[list[str]]:
        return commands_for(self.scenario, self.result)
