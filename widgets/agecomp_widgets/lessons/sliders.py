"""What every lesson's panel has: a few sliders, and no downloads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from agecomp.errors import check_number
from agecomp_widgets.controls.fields import Field, button, slider
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.panel.base import Panel
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.traits import Setting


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


class LessonPanel(Panel):
    """Each slider is a trait. `state` has the first values of any other settings."""

    def __init__(self, sliders: Mapping[str, Slider], state: Settings, **traits: Any) -> None:
        self._sliders = sliders
        self._starts = {name: item.start for name, item in sliders.items()}
        # A slider that shares its name with a part of the widget works, but has no trait.
        own_traits: dict[str, Setting[Any]] = {
            field.key: Setting(field)
            for field in self._slider_fields()
            if not hasattr(Panel, field.key)
        }
        self.add_traits(**own_traits)
        super().__init__({**self._starts, **state}, **traits)
        self.add_class("ac-lesson")

    def _slider_fields(self) -> list[Field]:
        return [_slider_field(name, item) for name, item in self._sliders.items()]

    def _fields(self) -> list[Field]:
        return self._slider_fields()

    def _sliders_and_reset(self) -> list[Field]:
        """Each exercise starts from the sliders' first values."""
        return [*self._slider_fields(), button("reset", "Put the sliders back")]

    def _act(self, key: str, files: list[Upload]) -> None:
        if key == "reset":
            self._apply(self._starts)

    def _download_fields(self) -> list[Field]:
        return []

    def _slider_values(self, settings: Settings) -> dict[str, Any]:
        """A lesson is made for its sliders' ranges, so a typed value must lie within them."""
        for name, item in self._sliders.items():
            scale = 100 if item.percent else 1
            low = min(item.stops) * scale
            high = max(item.stops) * scale
            check_number(settings[name] * scale, item.label, name, low=low, high=high)
        return {name: settings[name] for name in self._sliders}


def _slider_field(name: str, item: Slider) -> Field:
    whole = all(isinstance(stop, int) for stop in item.stops)
    return slider(name, item.label, item.help, tuple(item.stops), percent=item.percent, whole=whole)
