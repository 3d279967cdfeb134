"""How a survey was expanded or replayed, for a report."""

from agecomp.citations import RICHARDS, Passage
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.expansion import Expansion, SurveyMethod
from agecomp.survey.fit import SurveyFit
from agecomp.survey.key import Key
from agecomp.survey.prepare import Prepared

_WEIGHTINGS = {
    "haul": "In the key, each haul's aged fish shared the weight of its catch.",
    "bin": "In the key, each aged fish stood for the catch of its own haul and length bin.",
    "none": "In the key, each aged fish counted once.",
}
_LINEARISED = Passage(
    "Standard errors are from the linearised variance between the hauls of each stratum, and the"
    " 95% limits from a jackknife over hauls."
)
_JACKKNIFE = Passage(
    "Standard errors and 95% limits are from a jackknife over hauls within strata."
)
_POSITION = Passage("Each logit had a thin-plate spline in longitude and latitude.")
_CORRECTED = Passage(
    "The raised numbers at age were corrected for a known ageing error by maximum likelihood"
    " (Richards et al. 1992).",
    (RICHARDS,),
)


def describe_survey(fit: SurveyFit, method: SurveyMethod) -> tuple[Passage, ...]:
    settings = fit.prepared.settings
    expansions = [group.expansion for group in fit.groups.values()]
    passages = [describe_raising(fit.prepared)]
    if settings.of_ages:
        passages.append(method.passage)
        if settings.position:
            passages.append(_POSITION)
        passages += describe_keys(fit.prepared, expansions)
    passages += [_LINEARISED if isinstance(each, ByHaul) else _JACKKNIFE for each in expansions]
    return tuple(dict.fromkeys(passages))


def describe_raising(prepared: Prepared) -> Passage:
    if not prepared.tables.has_catches:
        return Passage("Each sampled fish counted once.")
    if len(prepared.tables.strata.names) == 1:
        return Passage("Each haul's catch per unit of effort was averaged over all the hauls.")
    return Passage(
        "Each haul's catch per unit of effort was averaged within its stratum, empty hauls"
        " included, and raised by the stratum's area."
    )


def describe_keys(prepared: Prepared, expansions: list[Expansion]) -> list[Passage]:
    """And any correction of their ages."""
    passages = [
        Passage(_WEIGHTINGS[each.weighting]) for each in expansions if isinstance(each, Key)
    ]
    if prepared.settings.ageing_error is not None:
        passages.append(_CORRECTED)
    return list(dict.fromkeys(passages))
