"""End in a decision: choose first, and then see what each choice would have brought."""

from collections.abc import Callable, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

import pandas as pd

from agecomp_widgets.charts.plot import BLUE, GREY, Axis, Look, Plot, Series
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.lessons.sliders import LessonPanel
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import Table, View

AS_GOOD = 1.03  # Times the best outcome. A smaller gap may be the simulation's own noise.


class Choice(NamedTuple):
    """`outcome` works out a fraction, of which less is better."""

    label: str
    outcome: Callable[[], float]


class Decision(LessonPanel):
    """`measure` names the outcomes, and `how` says how they are worked out."""

    def __init__(self, question: str, measure: str, how: str, choices: Sequence[Choice]) -> None:
        self._asked = question
        self._measure = measure
        self._how = how
        self._choices = dict(zip(ascii_uppercase, choices, strict=False))
        super().__init__({}, {"chosen": ""})

    def _fields(self) -> list[Field]:
        return [
            button(f"choose.{letter}", f"{letter}. {choice.label}")
            for letter, choice in self._choices.items()
        ]

    def _act(self, key: str, files: list[Upload]) -> None:
        self._settings["chosen"] = key.removeprefix("choose.")

    def _outcomes(self) -> pd.Series:
        return pd.Series({letter: choice.outcome() for letter, choice in self._choices.items()})

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        chosen = settings["chosen"]
        if not chosen:
            return None, View(f"{self._asked} Press your choice.")
        outcomes = self._remembered("outcomes", None, self._outcomes)
        best = outcomes.idxmin()
        sentence = f"You chose {chosen}, which gives {outcomes[chosen]:.1%}. "
        if chosen == best:
            sentence += "That is the best of these."
        elif outcomes[chosen] < AS_GOOD * outcomes[best]:
            sentence += f"That is about as good as the best, {best}, at {outcomes[best]:.1%}."
        else:
            sentence += f"The best of these is {best}, at {outcomes[best]:.1%}."
        labels = [f"{letter}. {choice.label}" for letter, choice in self._choices.items()]
        frame = pd.DataFrame({"choice": labels, self._measure: outcomes.to_numpy()})
        table = Table("Every choice", frame, [self._measure])
        return outcomes, View(sentence, [self._plot(outcomes, chosen)], [table], source=self._how)

    def _plot(self, outcomes: pd.Series, chosen: str) -> Plot:
        places = pd.Series(range(len(outcomes)), outcomes.index)
        names = dict(zip(places, places.index, strict=True))
        across = Axis("Choice", (-0.6, len(places) - 0.4), whole=True, names=names)
        series = [
            Series("bars", Look("Yours", BLUE), places[[chosen]], outcomes[[chosen]]),
            Series("bars", Look("The others", GREY), places.drop(chosen), outcomes.drop(chosen)),
        ]
        upward = Axis(self._measure, percent=True)
        return Plot(
            "decision", "What each choice brings", "Lower is better.", across, upward, series
        )
