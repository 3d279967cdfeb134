"""The estimate alone, to look at while its intervals are worked out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from agecomp.composition.api import estimate
from agecomp.composition.estimator import Estimator
from agecomp.composition.result import Composition
from agecomp.options import BOOTSTRAP, INTERVALS, SEED
from agecomp_widgets.panel.view import View
from agecomp_widgets.tabs.composition.views import NO_BOOTSTRAP

COMING = "Its interval has not been worked out yet."
_FOR_WANT_OF_A_BOOTSTRAP = ("no-intervals", "bootstrap-needed")


def has_slow_intervals(estimator: Estimator, arguments: Mapping[str, Any]) -> bool:
    """Whether they may take a bootstrap or a profile. `arguments` are those of `estimate`."""
    if estimator.is_smoothed:
        return False
    is_asked = arguments.get(BOOTSTRAP.name) or arguments.get(INTERVALS.name) == "profile"
    is_blurred = arguments["ageing_error"] is not None or not arguments["fish"].aged.any()
    return bool(is_asked or is_blurred or estimator.needs_bootstrap or not estimator.uses_ages)


def without_intervals(arguments: Mapping[str, Any]) -> Composition:
    """The quick intervals that it would come with are blanked: they can be far too narrow."""
    quick = {BOOTSTRAP.name: 0, INTERVALS.name: "wilson", SEED.name: SEED.default}
    result = estimate(**{**arguments, **quick})
    return replace(
        result,
        table=result.table.assign(se=np.nan, lower=np.nan, upper=np.nan),
        notes=tuple(note for note in result.notes if note.code not in _FOR_WANT_OF_A_BOOTSTRAP),
    )


def as_draft(view: View) -> View:
    ages, *others = view.plots
    plots = [replace(ages, help="Unfinished: it has no intervals yet."), *others]
    return replace(view, sentence=view.sentence.replace(NO_BOOTSTRAP, COMING), plots=plots)
