"""What all panels share: settings held apart from the widgets, and one way to answer or refuse.

An edit goes from the `Form` to `_edited`, which changes `_settings` and runs `_answer` in a `Job`.
That gives a result and a `View`, which `_show` draws. Setting a trait takes the same path.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeVar

import traitlets

from agecomp.citations import Passage
from agecomp.errors import InputError
from agecomp.export.save import csv_bytes
from agecomp.export.workbook import to_excel
from agecomp.notes import Note
from agecomp.options import Option
from agecomp.shell import scripts
from agecomp.wording import on_screen
from agecomp_widgets.charts.chart import Chart
from agecomp_widgets.controls.boxes import Assembly, box, html
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Form, Upload
from agecomp_widgets.controls.page import Page
from agecomp_widgets.panel.alerts import (
    MOST_WARNINGS,
    Alert,
    Remedy,
    alert_fields,
    pointer_to,
    warning_alerts,
)
from agecomp_widgets.panel.job import Job, kernel_loop
from agecomp_widgets.panel.report import Repeat, describe, report_html
from agecomp_widgets.panel.settings import Settings, control, default_settings
from agecomp_widgets.panel.shelf import Shelf
from agecomp_widgets.panel.terms import with_terms_explained
from agecomp_widgets.panel.traits import Setting
from agecomp_widgets.panel.view import View, notes_html, paragraph, table_html

Remembered = TypeVar("Remembered")


class Refusal(NamedTuple):
    """What was typed into a control, and why it cannot be used."""

    typed: Any
    why: str


class Fault(NamedTuple):
    """Why there is no answer, and the key of the control to say so beside."""

    key: str
    why: str


class Panel(Assembly):
    """Controls on the left, and their answer on the right.

    A subclass gives `_fields`, `_commands` and `_answer`. The last may run in a thread, and so
    touches no widget. Each of its `_option_records` gets a default setting and, unless it is a
    file, a trait of the same name.

    Attributes
    ----------
    result : Result
        A read-only trait: the engine's result for what is on the screen.
    problem : str
        A read-only trait: why `result` does not answer the present settings, or "" if it does.
    """

    result: Any = traitlets.Any(read_only=True)
    problem = traitlets.Unicode(read_only=True)

    _title: ClassVar[str] = ""
    _question: ClassVar[str] = ""
    _first_warnings: ClassVar[Sequence[str]] = ()  # The codes of those that matter most.
    _option_records: ClassVar[Sequence[Option]] = ()

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for option in cls._option_records:
            if option.kind != "file" and not hasattr(cls, option.name):
                trait: Setting[Any] = Setting(control(option))
                trait.class_init(cls, option.name)
                setattr(cls, option.name, trait)

    def __init__(self, settings: Settings, alone: bool = True, **traits: Any) -> None:
        """`alone` is false inside the dashboard, which has one `Page` for all its panels."""
        self._settings = default_settings(self._option_records) | dict(settings)
        self._shown_settings: Settings = {}
        self._view = View("")
        self._refused: dict[str, Refusal] = {}
        self._fault: Fault | None = None
        self._too_soon: dict[str, str] = {}  # Why a button cannot act until the job has ended.
        self._last_key = ""
        self._job: Job | None = None
        self._stale = False
        self._font = 14
        self._cache: dict[str, tuple[Any, Any]] = {}
        self._charts: dict[str, Chart] = {}
        self._remedies: dict[str, Remedy] = {}
        self._shelf = Shelf()  # The dashboard gives all its panels the same one.
        self._setting_traits = {
            name: trait for name, trait in self.traits().items() if isinstance(trait, Setting)
        }
        widget_traits = self._start_from(traits)
        parts = [self._lay_out()]
        if alone:
            page = Page()
            self._shelf = Shelf(partial(page.set_trait, "has_files", True))
            parts.append(box("ac-page", page))
        super().__init__(parts, "ac-root", **widget_traits)
        self._refresh(wait=True)
        for name in self._setting_traits:
            self.observe(self._trait_changed, name)

    def _start_from(self, traits: Mapping[str, Any]) -> dict[str, Any]:
        """Apply the settings among the constructor's keywords, and return the others."""
        others = {}
        for name, value in traits.items():
            if name in self._setting_traits:
                trait = self._setting_traits[name]
                self._apply(trait.changes(trait.validate(self, value)))
            elif self.has_trait(name):
                others[name] = value
            else:
                raise TypeError(f"{type(self).__name__} has no setting called {name!r}.")
        return others

    def _lay_out(self) -> Any:
        self._form = Form(self._edited, self._pressed)
        self._bar = Form(self._edited, self._pressed, "bar")
        self._downloads = Form(self._edited, self._pressed, "bar")
        self._warnings = Form(self._edited, self._pressed, "warnings")
        self._remarks = Form(self._edited, self._pressed, "remarks")
        names = ("status", "sentence", "terms", "source", "preview", "tables", "notes")
        self._text = {name: html(f"ac-{name}") for name in names}
        self._grid = box("ac-charts")
        self._answer_box = box(
            "ac-answer",
            self._warnings,
            self._text["sentence"],
            self._text["terms"],
            self._remarks,
            self._text["source"],
            self._text["preview"],
            *self._above_charts(),
            self._grid,
            self._downloads,
            self._text["tables"],
            self._text["notes"],
        )
        main = box("ac-main", self._bar, self._text["status"], self._answer_box)
        return box("ac-panel", box("ac-side", self._form), main)

    # What a tab gives, or may change.

    def _fields(self) -> list[Field]:
        """The controls on the left, for the present settings."""
        raise NotImplementedError

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        raise NotImplementedError

    def _commands(self, settings: Settings) -> list[list[str]]:
        """The words, after "agecomp", of each command that repeats the answer."""
        raise NotImplementedError

    def _before_commands(self, settings: Settings) -> list[str]:
        """Sentences on any files that the commands need, and that the user may not have."""
        return []

    def _bar_fields(self) -> list[Field]:
        return []

    def _download_fields(self) -> list[Field]:
        return [
            button("save.csv", "Download table (CSV)"),
            button("save.excel", "Download everything (Excel)"),
            button("save.report", "Download report"),
        ]

    def _values(self) -> Settings:
        """What the controls show."""
        return self._settings

    def _change(self, key: str, value: Any) -> None:
        """A control was edited, or a trait was set."""
        self._settings[key] = value

    def _act(self, key: str, files: list[Upload]) -> None:
        """A button was pressed, or files came."""

    def _preview(self) -> str:
        """HTML that shows how the user's files were read."""
        return ""

    def _above_charts(self) -> list[Any]:
        """Any widgets of its own to lay out there."""
        return []

    def _alerts(self) -> list[Alert]:
        """What to lead with, most pressing first."""
        return warning_alerts(self._view.notes, self._remedies_for, self._first_warnings)

    def _remedies_for(self, note: Note) -> list[Remedy]:
        return pointer_to(note.option, self._fields())

    def _handle_moved(self, place: int, height: float) -> None:
        """One of a chart's handles was dragged."""

    def _described(self) -> dict[str, str]:
        """The settings, as the report and the workbook list them."""
        return describe(self._fields(), self._values())

    def _remembered(self, name: str, key: Any, work: Callable[[], Remembered]) -> Remembered:
        """The last result of some slow work, while what it depends on stays the same."""
        last_key, result = self._cache.get(name, (None, None))
        if name not in self._cache or last_key != key:
            result = work()
            self._cache[name] = (key, result)
        return result

    # From a change to its answer.

    def _edited(self, field: Field, value: Any) -> None:
        if field.kind == "upload":
            with self._beside(field.key):
                self._pressed(field.key, self._shelf.get(value))
            return
        self._last_key = field.key
        try:
            accepted = field.accept(value)
            self._refused.pop(field.key, None)
            self._change(field.key, accepted)
        except InputError as error:
            self._refused[field.key] = Refusal(value, on_screen(error.message))
        self._refresh()

    def _trait_changed(self, change: Any) -> None:
        """Take up every trait that differs, as several may be set before any is announced."""
        changes = {}
        for name, trait in self._setting_traits.items():
            value = getattr(self, name)
            if value != trait.read(self._settings):
                changes.update(trait.changes(value))
        if not changes:  # The trait was only catching up with its control.
            return
        self._apply(changes)
        # The caller's next line may read `result`.
        self._refresh(wait=True)

    def _apply(self, changes: Settings) -> None:
        for key, value in changes.items():
            self._last_key = key
            self._refused.pop(key, None)
            self._change(key, value)

    def _pressed(self, key: str, files: list[Upload]) -> None:
        if key == "cancel":
            self._cancel()
            self._say("Cancelled. What is shown is out of date or unfinished.", stale=True)
            return
        with self._beside(key):
            if key.startswith("save."):
                self._save(key)
                return
            self._last_key = key
            if files:
                self._shelf.add(files)
            if key in self._remedies and self._remedies[key].changes:
                self._apply(self._remedies[key].changes)
            else:
                self._act(key, files)
            self._refresh()

    @contextmanager
    def _beside(self, key: str) -> Iterator[None]:
        """An action that fails changes nothing, and says why beside its button."""
        try:
            yield
        except Exception as error:
            errors = {key: _explain(error)}
            if self._job is not None:  # Or its next sign of progress would wipe this out.
                self._too_soon = errors
            self._show_controls(errors)

    def _cancel(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._job = None

    def _refresh(self, wait: bool = False) -> None:
        """Work out the answer to the present settings, in the background unless told to `wait`."""
        if self._closed:
            return
        self._cancel()
        if self._refused:  # A control that has gone cannot be mended.
            visible = {field.key for field in self._fields()}
            self._refused = {key: why for key, why in self._refused.items() if key in visible}
        if self._refused:
            first = next(iter(self._refused.values()))
            self._say(f"Out of date. {first.why}", stale=True, fault=True)
            return
        settings = dict(self._settings)
        work = partial(self._answer, settings)
        self._job = Job(work, partial(self._ended, settings), self._progressed)
        self._job.start(None if wait else kernel_loop())

    def _progressed(self, done: float | None) -> None:
        level = "" if done is None else f' value="{done:.2f}"'
        bar = f'<progress aria-label="Progress"{level}></progress>'
        self._text["status"].value = f'<p role="status">Working… {bar}</p>'
        self._show_controls()
        self._publish("Still working.")

    def _ended(
        self, settings: Settings, answer: tuple[Any, View] | None, error: BaseException | None
    ) -> None:
        self._job = None
        # Observers hear of the new result only when the whole screen agrees with it.
        with self.hold_trait_notifications():
            if answer is not None:
                try:
                    self._show(*answer)
                except Exception as failure:
                    error = failure
            if error is None:
                self._fault = None
                self._shown_settings = settings
                self._say("", stale=False)
            else:
                self._fault = self._placed(error)
                self._say(f"Out of date. {self._fault.why}", stale=True, fault=True)

    def _placed(self, error: BaseException) -> Fault:
        """Beside the control just touched, unless the same fault was there before."""
        why = _explain(error)
        keys = [field.key for field in self._fields()]
        if self._fault and self._fault.why == why and self._fault.key in keys:
            return self._fault
        at_fault = getattr(error, "setting", "")
        named = [key for key in keys if key.rpartition(".")[2] == at_fault]
        if named and self._last_key not in keys:
            return Fault(named[0], why)
        return Fault(self._last_key, why)

    # The screen and the traits.

    def _show(self, result: Any, view: View) -> None:
        view = with_terms_explained(view)
        for plot in view.plots:
            if plot.key in self._charts:
                self._charts[plot.key].draw(plot, self._font)
            else:
                self._charts[plot.key] = Chart(plot, self._font, self._handle_moved)
        self._grid.children = [self._charts[plot.key] for plot in view.plots]
        self._text["sentence"].value = paragraph(view.sentence, 'role="status"')
        self._text["terms"].value = paragraph(view.terms)
        self._text["source"].value = paragraph(view.source)
        self._text["tables"].value = "".join(table_html(table) for table in view.tables)
        self._text["notes"].value = notes_html(view.notes)
        self._view = view
        self.set_trait("result", result)

    def _show_draft(self, result: Any, view: View) -> None:
        """What is known so far of an answer that is still being worked out."""
        self._show(result, view)
        self._answer_box._dom_classes = ["ac-answer"]
        self._show_controls()

    def _say(self, message: str, stale: bool, fault: bool = False) -> None:
        """Put a line above the answer, which is greyed out if it is `stale`."""
        self._stale = stale
        attributes = 'class="ac-fault" role="alert"' if fault else 'role="status"'
        self._text["status"].value = paragraph(message, attributes)
        self._text["preview"].value = self._preview()
        self._answer_box._dom_classes = ["ac-answer", "ac-stale"] if stale else ["ac-answer"]
        self._show_controls()
        self._publish(message if stale else "")

    def _publish(self, problem: str) -> None:
        """Bring the traits up to date with the settings."""
        with self.hold_trait_notifications():
            self.set_trait("problem", problem)
            for name, trait in self._setting_traits.items():
                setattr(self, name, trait.read(self._settings))

    def _show_controls(self, more_errors: Mapping[str, str] | None = None) -> None:
        values = dict(self._values())
        errors = {}
        for key, refusal in self._refused.items():
            values[key] = refusal.typed
            errors[key] = refusal.why
        if self._fault is not None:
            errors[self._fault.key] = self._fault.why
        if self._job is None:
            self._too_soon = {}
        errors.update({**self._too_soon, **(more_errors or {})})
        bar = self._bar_fields()
        if self._job is not None:
            # In second place, Cancel moves no other button as it comes and goes.
            bar.insert(1, button("cancel", "Cancel"))
        self._form.show(self._shelf.offered_in(self._fields()), values, errors)
        self._bar.show(bar, values, errors)
        self._downloads.show(self._download_fields(), values, errors)
        self._show_alerts(errors)

    def _show_alerts(self, errors: Mapping[str, str]) -> None:
        warnings = self._alerts()[:MOST_WARNINGS]
        remarks = self._view.remarks
        self._remedies = {
            each.key: each for line in (*warnings, *remarks) for each in line.remedies
        }
        self._warnings.show(*alert_fields(warnings), errors)
        self._remarks.show(*alert_fields(remarks), errors)

    def _out_of_sight(self) -> Sequence[Any]:
        return list(self._charts.values())

    def close(self) -> None:
        if not self._closed:
            self._cancel()
            self._cache.clear()
            self.set_trait("problem", "The panel is closed.")
        super().close()

    # Downloads.

    def _require_current(self) -> None:
        if self._job is not None:
            raise InputError("The answer is still being worked out. Try again when it has ended.")
        if self._stale:
            raise InputError(
                "The answer is out of date. Mend the setting in red, or move a control."
            )

    def _save(self, key: str) -> None:
        if not key.endswith(("template", "scenario")):
            self._require_current()
        name, data = self._file(key.removeprefix("save."))
        for form in (self._form, self._bar, self._downloads, self._warnings):
            if form.has(key):
                form.download(name, data)
                break
        self._show_controls()

    def _file(self, kind: str) -> tuple[str, bytes]:
        """The name and content of the download whose button is "save.<kind>"."""
        stem = self._title.lower().replace(" ", "-")
        if kind == "csv":
            return f"{stem}.csv", csv_bytes(self.result.table)
        settings = self._described()
        by_shell = scripts(self._commands(self._shown_settings))
        preparation = " ".join(self._before_commands(self._shown_settings))
        if kind == "excel":
            if preparation:
                settings["before the command"] = preparation
            for shell, script in by_shell.items():
                settings[f"command ({shell})" if shell else "command"] = script
            return f"{stem}.xlsx", to_excel(self.result, settings)
        methods_text: Sequence[Passage] = self._view.methods_text or self.result.methods_text
        view = replace(self._view, question=self._view.question or self._question)
        view = replace(view, methods_text=methods_text)
        report = report_html(self._title, view, settings, Repeat(preparation, by_shell))
        return f"{stem}-report.html", report


def _explain(error: BaseException) -> str:
    if isinstance(error, InputError):
        return on_screen(error.message)
    # An exception in a widget's callback would otherwise vanish without trace.
    logging.getLogger("agecomp").error("Unexpected failure", exc_info=error)
    return (
        f"agecomp failed on these settings ({type(error).__name__}). Change the last setting back,"
        " and please report this."
    )
