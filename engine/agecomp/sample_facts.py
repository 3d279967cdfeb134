"""What a result remembers of its fish, for an assessment file."""

from typing import NamedTuple

from agecomp.ages import AgeRange
from agecomp.fish import Fish


class SampleFacts(NamedTuple):
    fitted: AgeRange  # Single ages, before any pooling.
    shown: AgeRange
    read: AgeRange  # From the youngest reading to the oldest, whatever is shown.
    only_sex: str  # As the file writes it, if every fish has the same. Otherwise "".


def facts_of(fish: Fish, fitted: AgeRange, shown: AgeRange) -> SampleFacts:
    read = fish.age_range if fish.aged.any() else fitted
    return SampleFacts(fitted, shown, read, only_sex_of(fish))


def only_sex_of(fish: Fish) -> str:
    for header in fish.sheet.headers:
        if fish.sheet.group_kind(header) == "sexes":
            codes = fish.sheet.codes(header)
            if len(codes) and codes[0] >= 0 and (codes == codes[0]).all():
                return str(fish.sheet.labels(header)[0])
    return ""
