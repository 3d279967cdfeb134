"""Predict, then look: nothing is worked out until the learner has typed a guess."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from agecomp.errors import InputError, check_number
from agecomp_widgets.charts.plot import PINK, Look, Plot, Series
from agecomp_widgets.controls.fields import Field, button, number
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.lessons.sliders import LessonPanel, Slider
from agecomp_widgets.panel.alerts import Alert
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import View

GUESS = Look("Your guess", PINK, "star")


@dataclass(frozen=True)
class Question:
    """What to guess. `at` is where the answer lies along the first chart's horizontal axis."""

    words: str
    at: float
    percent: bool = True

    def text(self, value: float) -> str:
        return f"{value:.0%}" if self.percent else f"{value:,.0f}"

    def as_typed(self, value: float) -> str:
        return f"{100 * value:.10g}%" if self.percent else f"{value:,.10g}"


class Prediction(LessonPanel):
    """`answer` gets the sliders' values, and gives the figure that was asked for and a view.

    The question is about the sliders' first values, so they appear only after the guess.
    """

    def __init__(
        self, question: Question, answer: Callable[..., tuple[float, View]], **sliders: Slider
    ) -> None:
        self._asked = question
        self._function = answer
        super().__init__(sliders, {"guess": None, "shown": False})

    def _fields(self) -> list[Field]:
        if self._settings["shown"]:
            return self._sliders_and_reset()
        percent = self._asked.percent
        stops = (0, 1) if percent else (0, 1_000_000)  # They tell "2,000" from 2.000.
        guess = number(
            "guess", "Your guess", "", percent=percent, optional=True, stops=stops, about="do.show"
        )
        return [guess, button("do.show", "Show the answer")]

    def _change(self, key: str, value: Any) -> None:
        if key == "guess" and value is not None:
            check_number(value, "Your guess", key)
        super()._change(key, value)

    def _act(self, key: str, files: list[Upload]) -> None:
        if key != "do.show":
            super()._act(key, files)
        elif self._refused:
            return  # The box already says what is wrong.
        elif self._settings["guess"] is None:
            raise InputError("Type a number first. A rough guess will do.")
        else:
            self._settings["shown"] = True

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        if not settings["shown"]:
            return None, View(self._asked.words)
        values = self._slider_values(settings)
        right, first_view = self._remembered("first", None, lambda: self._function(**self._starts))
        guess = settings["guess"]
        said = f"You guessed {self._asked.as_typed(guess)}. The answer is {self._asked.text(right)}"
        if values == self._starts:
            figure = right
            first, *others = first_view.plots
            view = replace(first_view, plots=[_with_guess(first, self._asked.at, guess), *others])
            said += "."
        else:
            figure, view = self._function(**values)
            said += ", before the sliders were moved."
        return figure, replace(view, remarks=[Alert(said, kind="remark")])


def _with_guess(plot: Plot, at: float, guess: float) -> Plot:
    upward = plot.y
    if upward.span and guess > upward.span[1]:
        upward = replace(upward, span=(upward.span[0], 1.05 * guess))
    mark = Series("points", GUESS, [at], [guess], weight=2.5)
    return replace(plot, y=upward, series=[*plot.series, mark])
