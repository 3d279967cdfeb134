"""How a survey was expanded or replayed, for a report."""

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.reading_model import fitted_error_in_words
from agecomp.ageing.second_method import second_method_passage
from agecomp.ageing_error import in_words
from agecomp.citations import RICHARDS, Passage
from agecomp.shared_error import correlation_in_words
from agecomp.stabilised.wording import INTERVALS_TEXT, METHOD_TEXT, year_class_passage
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.expansion import Expansion, SurveyMethod
from agecomp.survey.fit import SurveyFit
from agecomp.survey.key import Key
from agecomp.survey.prepare import Prepared
from agecomp.survey.readings import Readings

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
_BY_LIKELIHOOD = Passage(
    "The raised numbers at age were corrected for it by maximum likelihood (Richards et al. 1992).",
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
    if fit.prepared.classes.readings.for_stabilising is not None:
        passages.append(INTERVALS_TEXT)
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
    return [*dict.fromkeys(passages), *_describe_correction(prepared)]


def _error_by_eye(readings: Readings, error_by: str | None) -> str:
    if readings.error is None:
        return "Any ages that were read by eye were taken as exact"
    if isinstance(readings.error, ReaderModel):
        return fitted_error_in_words(readings.error, error_by)
    if readings.parameters:
        return (
            "Ageing error was fitted to the repeated readings, and then taken as known for each"
            " first reading"
        )
    return f"Ageing error ({in_words(readings.error)}) was taken as known"


def _describe_correction(prepared: Prepared) -> list[Passage]:
    readings = prepared.classes.readings
    settings = prepared.settings
    if not readings.are_corrected:
        return []
    passages = [Passage(_error_by_eye(readings, settings.error_by) + ".")]
    if settings.second_error is not None:
        passages.append(second_method_passage(settings.second_error))
    if settings.reader_correlation:
        passages.append(Passage(correlation_in_words(settings.reader_correlation)))
    if readings.for_stabilising is None:
        return [*passages, _BY_LIKELIHOOD]
    return [
        *passages,
        Passage("True ages " + METHOD_TEXT),
        year_class_passage(settings.year_class_sd),
    ]
