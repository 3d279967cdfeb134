"""The tabs, and what passes between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any
from urllib.parse import parse_qs

import agecomp_widgets
from agecomp.design.plan_result import Plan
from agecomp.stock import Stock
from agecomp_widgets.assets import LESSONS
from agecomp_widgets.controls.boxes import Assembly, box, html
from agecomp_widgets.controls.fields import Field
from agecomp_widgets.controls.form import Form, Upload
from agecomp_widgets.controls.page import Page
from agecomp_widgets.panel.base import Panel
from agecomp_widgets.panel.known_error import SentError
from agecomp_widgets.panel.shelf import Shelf
from agecomp_widgets.tabs.design.panel import DesignPanel


@dataclass(frozen=True)
class Tab:
    """A tab's title, its page of the manual, and how to make its panel and join it up."""

    title: str
    page: str
    make: Callable[["Dashboard"], Panel]


# The package imports each panel when it is first named, so a tab costs nothing until it is opened.
TABS = {
    "design": Tab(
        "Design",
        "design",
        lambda board: DesignPanel(_alone=False, _to_composition=board._send_plan),
    ),
    "composition": Tab(
        "Age composition",
        "age-composition",
        lambda board: agecomp_widgets.CompositionPanel(
            _to_design=board._send_to_design, _to_survey=board._send_to_survey
        ),
    ),
    "ageing": Tab(
        "Ageing error",
        "ageing-error",
        lambda board: agecomp_widgets.AgeingPanel(_send=board._send_error),
    ),
    "sample-size": Tab(
        "Effective sample size",
        "effective-sample-size",
        lambda board: agecomp_widgets.SampleSizePanel(_to_design=board._send_to_design),
    ),
    "landings": Tab(
        "Landings", "landings", lambda board: agecomp_widgets.LandingsPanel(_alone=False)
    ),
    "survey": Tab(
        "Survey", "survey", lambda board: agecomp_widgets.SurveyPanel(_to_design=board._send_stock)
    ),
}
FIRST_TAB = "design"
HELP_PAGES = {
    "first-analysis": "A first analysis",
    "which-method": "Which method to use",
    "glossary": "Glossary",
    "index": "The whole manual",
}
TAB_FIELD = Field("tabs", "tab", "Questions", options={key: tab.title for key, tab in TABS.items()})


class Dashboard(Assembly):
    """Every tab in one widget. A tab is built when it is first opened, and `close` frees them all.

    Parameters
    ----------
    **traits
        Those of any ipywidgets box, such as `layout`.

    Examples
    --------
    >>> from agecomp_widgets import Dashboard
    >>> board = Dashboard(layout={"max_width": "1400px"})
    >>> board.layout.max_width
    '1400px'
    >>> board.close()
    """

    def __init__(self, **traits: Any) -> None:
        unknown = [name for name in traits if not self.has_trait(name)]
        if unknown:
            raise TypeError(f"Dashboard has no setting called {unknown[0]!r}.")
        self._panels: dict[str, Any] = {}
        self._tab = FIRST_TAB
        self._lesson: Any = None  # The last one opened, which keeps its sliders until the next is.
        self._tabs = Form(self._tab_chosen, _no_buttons, "bar")
        self._page = Page(self._address_opened, self._link_followed)
        self._shelf = Shelf(self._show_shelf)
        self._files = Form(_no_edits, lambda key, _: self._shelf.forget(key), "files")
        self._body = box("ac-body")
        name = html("ac-name", "<h1>agecomp</h1>")
        lessons = html("ac-menu ac-lessons", _lesson_links())
        self._help = html("ac-menu ac-help-menu")
        header = box("ac-header", name, self._tabs, self._files, lessons, self._help)
        parts = [header, self._body, box("ac-page", self._page)]
        super().__init__(parts, "ac-root ac-app", **traits)
        self._open_tab(FIRST_TAB)
        self._design.observe(lambda change: self._keep_address(), "scenario")

    @property
    def _design(self) -> DesignPanel:
        return self._panel("design")

    def _panel(self, tab: str) -> Any:
        if tab not in self._panels:
            self._panels[tab] = TABS[tab].make(self)
            self._panels[tab]._shelf = self._shelf
        return self._panels[tab]

    def _out_of_sight(self) -> Sequence[Assembly]:
        lessons = [] if self._lesson is None else [self._lesson]
        return [*self._panels.values(), *lessons]

    def _tab_chosen(self, field: Field, tab: Any) -> None:
        if not (isinstance(tab, str) and tab in TABS):  # A page can send anything.
            tab = self._tab
        self._open_tab(tab)
        self._keep_address()

    def _open_tab(self, tab: str) -> None:
        self._tab = tab
        self._tabs.show([TAB_FIELD], {TAB_FIELD.key: tab}, {})
        self._help.value = _help_links({TABS[tab].page: f"This tab: {TABS[tab].title}"})
        self._panel(tab)._show_controls()  # Files may have come since it was last open.
        self._body.children = [self._panel(tab)]

    def _link_followed(self, notebook: str) -> None:
        """A link, or the browser's Back button, names a notebook or a tab."""
        if notebook in LESSONS:
            self._open_lesson(notebook)
        else:
            self._open_tab(notebook if notebook in TABS else self._tab)
        self._keep_address()

    def _open_lesson(self, name: str) -> None:
        from agecomp_widgets.lesson_page import LessonPage

        last = self._lesson
        if last is None or last.name != name:
            self._lesson = LessonPage(name)
        self._tabs.show([TAB_FIELD], {TAB_FIELD.key: ""}, {})
        self._help.value = _help_links({})
        self._body.children = [self._lesson]
        if last is not None and last is not self._lesson:
            last.close()

    def _show_shelf(self) -> None:
        self._files.show(self._shelf.fields(), {}, {})
        self._panel(self._tab)._show_controls()
        self._page.has_files = True  # Even one that is off the list may still be in use.

    # From one tab to another.

    def _send_to_design(self, **received: Any) -> None:
        self._open_tab("design")
        self._design._receive(**received)
        self._keep_address()

    def _send_stock(self, stock: Stock) -> None:
        self._send_to_design(stock=stock)

    def _send_error(self, sent: SentError) -> None:
        self._design._receive(error=sent)
        self._panel("composition")._receive(sent)

    def _send_to_survey(self, files: list[Upload]) -> None:
        self._open_tab("survey")
        self._panel("survey")._pressed("survey-fish.file", files)
        self._keep_address()

    def _send_plan(self, plan: Plan) -> None:
        self._open_tab("composition")
        arguments = plan.estimate_arguments
        self._panel("composition")._receive_plan(arguments["method"], arguments.get("bin_width"))
        self._keep_address()

    # The address bar, which holds the scenario and the tab so that a reload restores them.

    def _address_opened(self, query: str) -> None:
        given = {name: values[0] for name, values in parse_qs(query).items()}
        if given.get("tab") in TABS:
            self._open_tab(given["tab"])
        elif given.get("tab") in LESSONS:
            self._open_lesson(given["tab"])
        if "scenario" in given:
            self._design._receive_link(given["scenario"])

    def _keep_address(self) -> None:
        query = self._design.scenario.to_link()
        if self._lesson in self._body.children:
            query += f"&tab={self._lesson.name}"
        elif self._tab != FIRST_TAB:
            query += f"&tab={self._tab}"
        self._page.query = query


def _no_buttons(key: str, files: list[Upload]) -> None:
    """The bar of tabs has nothing to press."""


def _no_edits(field: Field, value: Any) -> None:
    """The list of files has only buttons."""


def _lesson_links() -> str:
    # Under Voilà, page.js opens these within the page. In JupyterLab the same relative address
    # opens the notebook beside this one.
    return _menu("Lessons", "ol", {f"{name}.ipynb": title for name, title in LESSONS.items()})


def _help_links(first: dict[str, str]) -> str:
    """Only agecomp's own server has these pages, so the stylesheet hides the menu elsewhere."""
    pages = first | HELP_PAGES
    return _menu("Help", "ul", {f"manual/{page}.html": title for page, title in pages.items()})


def _menu(name: str, tag: str, titles: dict[str, str]) -> str:
    links = "".join(
        f'<li><a href="{address}" target="_blank">{escape(title)}</a></li>'
        for address, title in titles.items()
    )
    # Of the folds with one name, only one is open at a time.
    return f'<details name="ac-menu"><summary>{name}</summary><{tag}>{links}</{tag}></details>'
