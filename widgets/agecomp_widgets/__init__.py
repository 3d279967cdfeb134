"""The dashboard and its panels. Each panel also works alone in JupyterLab."""

from importlib import import_module
from typing import Any

_HOMES = {
    "Dashboard": "dashboard",
    "DesignPanel": "panels.design",
    "CompositionPanel": "panels.composition",
    "AgeingPanel": "panels.ageing",
    "SampleSizePanel": "panels.sample_size",
    "LandingsPanel": "panels.landings",
    "Explorer": "lessons",
    "Slider": "lessons",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'agecomp_widgets' has no attribute {name!r}")
    return getattr(import_module(f"agecomp_widgets.{_HOMES[name]}"), name)
