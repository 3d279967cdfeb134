"""Ages raised directly: each catch shared out by its own aged fish."""

from dataclasses import dataclass

from agecomp.citations import Passage
from agecomp.notes import Note, info
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.expansion import Expansion, SurveyMethod
from agecomp.survey.key import Key
from agecomp.survey.options import OTOLITHS
from agecomp.survey.sample import Sample
from agecomp.survey.settings import SurveySettings
from agecomp.survey.weighting import has_many_without_hauls, surely_by_length


@dataclass(frozen=True)
class DirectByLength(Key):
    """Each otolith stands for its own haul and bin, and the key ages a bin that has none there.

    Those two parts add up to just what the key gives with these weights.
    """

    def notes(self) -> list[Note]:
        text = (
            "The otoliths were taken by length, so each was raised to the catch of its own haul and"
            " bin, and the key aged the rest. That equals the key method. "
        )
        text += OTOLITHS.mention("random") + " raises them alike."
        return [info("direct-by-length", text, OTOLITHS), *super().notes()]


def expand_directly(sample: Sample, settings: SurveySettings) -> Expansion:
    if not surely_by_length(sample, settings):
        return ByHaul(sample, sample.ages)
    return DirectByLength(sample, "none" if has_many_without_hauls(sample) else "bin")


DIRECT_METHOD = SurveyMethod(
    name="direct",
    label="Direct",
    passage=Passage("Each haul's catch was shared among the ages by its own aged fish."),
    expand=expand_directly,
    takes={OTOLITHS},
    needs_lengths=False,
)
