"""A small panel for a lesson: a few sliders, a sentence and a chart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agecomp.errors import check_number
from agecomp_widgets.charts.plot import DARK, LOOKS, Axis, Look, Plot, Series, age_axis, nth_look
from agecomp_widgets.controls.fields import Field, button, slider
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.base import Panel
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.traits import Setting
from agecomp_widgets.panel.view import View


@dataclass(frozen=True)
class Slider:
    """One slider of an `Explorer`.

    Parameters
    ----------
    label : str
        The words above it.
    stops : sequence of float
        Where it can be dragged to. If all are `int`, so is its value.
    start : float
        Its first value.
    help : str, optional
        A line beneath it.
    percent : bool, default False
        Show this fraction in per cent.

    Examples
    --------
    >>> from agecomp_widgets import Slider
    >>> Slider("Otoliths aged (n)", stops=[100, 200, 400], start=200).start
    200
    """

    label: str
    stops: Sequence[float]
    start: float
    help: str = ""
    percent: bool = False


class Explorer(Panel):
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
        self._sliders = {name: item for name, item in sliders.items() if isinstance(item, Slider)}
        widget_traits = {name: item for name, item in sliders.items() if name not in self._sliders}
        # A slider that shares its name with a part of the widget works, but has no trait.
        traits: dict[str, Setting[Any]] = {
            field.key: Setting(field) for field in self._fields() if not hasattr(Panel, field.key)
        }
        self.add_traits(**traits)
        starts = {name: item.start for name, item in self._sliders.items()}
        super().__init__(starts, **widget_traits)
        self.add_class("ac-lesson")
        self.add_class("ac-veiled")

    def _fields(self) -> list[Field]:
        return [_slider_field(name, item) for name, item in self._sliders.items()]

    def _bar_fields(self) -> list[Field]:
        if self._veiled:
            return [button("do.show", "I have made my prediction: show the answer")]
        return []

    def _download_fields(self) -> list[Field]:
        return []

    def _act(self, key: str, files: list[Upload]) -> None:
        self._veiled = False
        self.remove_class("ac-veiled")

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        for name, item in self._sliders.items():
            scale = 100 if item.percent else 1
            low = min(item.stops) * scale
            high = max(item.stops) * scale
            check_number(settings[name] * scale, item.label, name, low=low, high=high)
        sentence, table = self._function(**settings)
        if table.index.name == "age":
            positions, x_axis = age_axis(list(table.index))
        else:
            positions = table.index
            x_axis = Axis(str(table.index.name))
        series = _series(table, positions)
        help = "Point at the chart for its values."
        plot = Plot("lesson", self._heading, help, x_axis, self._y_axis, series, "wide")
        return table, View(sentence, [plot])


def _slider_field(name: str, item: Slider) -> Field:
    whole = all(isinstance(stop, int) for stop in item.stops)
    return slider(name, item.label, item.help, tuple(item.stops), percent=item.percent, whole=whole)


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
