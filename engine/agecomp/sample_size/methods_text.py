"""A report's account of how the effective sizes were found."""

from collections.abc import Collection

from agecomp.citations import Passage
from agecomp.sample_size.hauls import TallyClasses
from agecomp.sample_size.request import SizeRequest
from agecomp.wording import listing


def describe_sizes(
    request: SizeRequest,
    classes: TallyClasses,
    *,
    answered: Collection[str],
    raised: bool,
    assessed: bool,
) -> tuple[Passage, ...]:
    """Only the methods that `answered` are described.

    `raised` says that hauls were raised to their catches, and `assessed` that the predictions
    were an assessment's.
    """
    methods = [method for method in request.methods if method.name in answered]
    passages = [_tally_passage(request, classes)]
    passages.extend(method.passage for method in methods)
    if raised:
        passages.append(Passage("Each haul was raised to its catch."))
    by_design = [method.label for method in methods if method.from_hauls]
    if by_design and (request.columns.stratum or request.columns.vessel):
        text = f"The variance was that between {_units(request)} for: {listing(by_design)}."
        passages.append(Passage(text))
    if request.bootstrap.replicates and any(method.uses_bootstrap for method in methods):
        passages.append(_bootstrap_passage(request))
    if assessed:
        passages.append(Passage("The predicted proportions were an assessment's."))
    elif any(not method.from_hauls for method in methods):
        passages.append(Passage(f"Each {request.by} was predicted by the mean of them all."))
    return tuple(passages)


def _tally_passage(request: SizeRequest, classes: TallyClasses) -> Passage:
    text = f"Effective sample sizes were estimated from fish counted by haul and {classes.kind}"
    if classes.kind == "length":
        text += f", in bins {classes.width:g} wide"
    if request.by:
        text += f", for each {request.by}"
    return Passage(text + ".")


def _units(request: SizeRequest) -> str:
    units = "whole vessels" if request.columns.vessel else "hauls"
    return units + " within strata" if request.columns.stratum else units


def _bootstrap_passage(request: SizeRequest) -> Passage:
    redrawn = _units(request)
    bootstrap = request.bootstrap
    return Passage(
        f"The bootstrap redrew {redrawn} {bootstrap.replicates:,} times (seed {bootstrap.seed})."
    )
