"""Age composition of fish catches: estimates, intervals and sampling design.

The names listed here are the public interface. Modules are loaded on first use, so that the
command line and the dashboard start quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"
_HOMES = {
    "errors": "InputError Cancelled",
    "progress": "watch",
    "results": "Result",
    "stock": "Stock",
    "ageing_error": "AgeingError RoundedNormal NormalError ExponentialError ErrorMatrix",
    "files.sheet": "FileOptions",
    "files.dataset": "Fish",
    "files.fish": "read_fish read_readings",
    "files.tables": "read_stock read_error_matrix",
    "design.design": "Design",
    "design.precision": "precision",
    "design.distributions": "age_distributions",
    "design.simulate": "simulate_fish",
    "design.check": "check_design",
    "design.costs": "Costs",
    "design.plan": "plan",
    "design.scenario": "Scenario",
    "composition.estimate": "estimate",
    "ageing.agreement": "agreement",
    "ageing.models": "ReaderModel",
    "ageing.readers": "fit_readers",
    "sample_size.effective": "effective_size",
    "sample_size.process_error": "process_error",
    "sample_size.simulate": "simulate_hauls",
    "landings.estimate": "landings_at_age",
    "export.assessment": "to_stock_synthesis to_casal2 to_lowestoft",
    "export.save": "save",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = ["examples", *_HOME_OF]


def __getattr__(name: str) -> Any:
    if name == "examples":
        return import_module("agecomp.examples")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'agecomp' has no attribute {name!r}")
    return getattr(import_module(f"agecomp.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
