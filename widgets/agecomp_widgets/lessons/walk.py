"""See the mechanism: a method, one step at a time."""

from collections.abc import Callable, Mapping
from typing import Any

from agecomp_widgets.controls.fields import Field, button
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.lessons.sliders import LessonPanel, Slider
from agecomp_widgets.panel.settings import Settings
from agecomp_widgets.panel.view import View

Steps = Mapping[str, Callable[[Any], View]]


class Walk(LessonPanel):
    """`prepare` gets the sliders' values. Each of the `steps`, by its label, shows what it made."""

    def __init__(
        self,
        prepare: Callable[..., Any],
        steps: Steps,
        **sliders: Slider,
    ) -> None:
        self._prepare = prepare
        self._steps = list(steps.values())
        self._labels = {str(at): f"{at}. {label}" for at, label in enumerate(steps, start=1)}
        super().__init__(sliders, {"step": "1"})

    def _fields(self) -> list[Field]:
        is_last = int(self._settings["step"]) == len(self._steps)
        onward = button("do.next", "Back to step 1" if is_last else "Next step")
        return [onward, *self._sliders_and_reset()]

    def _bar_fields(self) -> list[Field]:
        return [Field("tabs", "step", "Steps", options=self._labels)]

    def _act(self, key: str, files: list[Upload]) -> None:
        if key == "do.next":
            self._settings["step"] = str(int(self._settings["step"]) % len(self._steps) + 1)
        else:
            super()._act(key, files)

    def _answer(self, settings: Settings) -> tuple[Any, View]:
        values = self._slider_values(settings)
        made = self._remembered("made", values, lambda: self._prepare(**values))
        show = self._steps[int(settings["step"]) - 1]
        return made, show(made)
