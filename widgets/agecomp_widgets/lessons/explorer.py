"""A panel for a lesson of your own: a few sliders, a sentence and a chart."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from agecomp_widgets.charts.plot import DARK, LOOKS, Axis, Look, Plot, Series, age_axis, nth_look
from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.lessons.sliders import LessonPanel, Slider
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import View


class Explorer(LessonPanel):
    """A chart redrawn from a function of its sliders, hidden until the user has made a prediction.

    Parameters
    ----------
    answer : callable
        Gets each slider's value by name, and returns a sentence and a DataFrame. The table's index
        is the horizontal axis, and each column a line. A column "true" is drawn as bars, and
        "Target" as a dashed line.
    title : str
        The chart's title.
    y_label : str
        The label of the vertical axis.
    percent : bool, default True
        The table holds fractions, to be shown in per cent.
    top : float, optional
        The top of the vertical axis.
    **sliders : Slider
        The sliders by name, each of which becomes a trait. Any other keyword, such as `layout`,
        is the widget's own.

    Attributes
    ----------
    result : DataFrame
        A read-only trait: the table that is drawn.
    problem : str
        A read-only trait: why `result` does not answer the sliders, or "" if it does.

    Examples
    --------
    >>> import pandas as pd
    >>> from agecomp_widgets import Explorer, Slider
    >>> def answer(aged):
    ...     share = pd.Index([0.1, 0.2, 0.5], name="Share of the catch")
    ...     cv = ((1 - share) / share / aged) ** 0.5
    ...     return f"With {aged} otoliths.", pd.DataFrame({"CV": cv}, index=share)
    >>> panel = Explorer(answer, "Precision", "CV", aged=Slider("Otoliths", [100, 400], 100))
    >>> panel.aged = 400
    >>> float(panel.result["CV"][0.5])
    0.05
    """

    def __init__(
        self,
        answer: Callable[..., tuple[str, pd.DataFrame]],
        title: str,
        y_label: str,
        *,
        percent: bool = True,
        top: float | None = None,
        **sliders: Any,
    ) -> None:
        self._function = answer
        self._heading = title
        self._y_axis = Axis(y_label, (0, top) if top else None, percent=percent)
        self._veiled = True
        own = {name: item for name, item in sliders.items() if isinstance(item, Slider)}
        widget_traits = {name: item for name, item in sliders.items() if name not in own}
        super().__init__(own, {}, **widget_traits)
        self.add_class("ac-veiled")

    def _bar_fields(self) -> list[Field]:
        if self._veiled:
            return [button("do.show", "I have made my prediction: show the answer")]
        return []

    def _act(self, key: str, files: list[Upload]) -> None:
        self._veiled = False
        self.remove_class("ac-veiled")

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        sentence, table = self._function(**self._slider_values(settings))
        if table.index.name == "age":
            positions, x_axis = age_axis(list(table.index))
        else:
            positions = table.index
            x_axis = Axis(str(table.index.name))
        series = _series(table, positions)
        help = "Point at the chart for its values."
        plot = Plot("lesson", self._heading, help, x_axis, self._y_axis, series, "wide")
        return table, View(sentence, [plot])


def _series(table: pd.DataFrame, positions: Any) -> list[Series]:
    first_colour = -1 if "true" in table else 0  # The bars are grey, and use up no colour.
    series = []
    for colour, name in enumerate(table.columns, start=first_colour):
        if name == "Target":
            look = Look("Target", DARK)
            series.append(Series("line", look, positions, table[name], dash="dashed", weight=0.7))
            continue
        look = LOOKS.get(str(name)) or nth_look(str(name), colour)
        kind = "bars" if name == "true" else "curve"
        series.append(Series(kind, look, positions, table[name]))
    return series
