"""The year and the sex of each of a result's groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from agecomp.columns import BLANK
from agecomp.errors import InputError, check_choice, check_number
from agecomp.export.options import SAMPLE_SEX, SEX_CODES, YEAR
from agecomp.export.text import doubt
from agecomp.notes import Note
from agecomp.wording import listing, split_names

COMBINED = "combined"
FEMALE = "female"
MALE = "male"
BOTH = "both"  # Females and then males, as one composition.
_SEX_OF_WORD = {
    **dict.fromkeys(("f", "female", "females", "femelle", "hembra"), FEMALE),
    **dict.fromkeys(("m", "male", "males", "mâle", "macho"), MALE),
    **dict.fromkeys((BLANK, "u", "unknown", "unsexed", "undetermined"), COMBINED),
}


@dataclass(frozen=True)
class Wanted:
    """Which of a result to write. They are the writers' arguments with these names."""

    year: int | None = None
    estimator: str = "key"
    sample_sex: str | None = None
    sex_codes: str | None = None

    def __post_init__(self) -> None:
        if self.year is not None:
            check_number(self.year, "The year", YEAR.name, low=1, high=9998, whole=True)
        if self.sample_sex:
            SAMPLE_SEX.check_choice(self.sample_sex)
        if self.sex_codes and len(set(self._codes)) != 2:
            cause = "Write the code for females and then that for males, as in 2,1."
            raise InputError(cause, SEX_CODES.name)

    @property
    def _codes(self) -> list[str]:
        return [code.casefold() for code in split_names(str(self.sex_codes or ""))]

    def sex_of(self, label: object) -> str | None:
        """None if it is not known. A number never is, since 1 is male in some surveys only."""
        word = str(label).casefold()
        sex_of_code = dict(zip(self._codes, (FEMALE, MALE), strict=False))
        return sex_of_code.get(word, _SEX_OF_WORD.get(word))

    def sexes_of(self, labels: Sequence[object]) -> list[str] | None:
        """None if they are not known to be sexes. Beside both codes, any other is unsexed."""
        sexes = [self.sex_of(label) for label in labels]
        found = {FEMALE, MALE}.intersection(sexes)
        has_both_codes = bool(self.sex_codes) and len(found) == 2
        if None not in sexes or has_both_codes:
            return [sex or COMBINED for sex in sexes] if found else None
        if self.sex_codes:  # One of them is mistyped, and a whole sex would pass for unsexed.
            cause = f"The sexes are coded {listing(labels, 6)}, which do not include both of"
            raise InputError(f"{cause} {listing(self._codes)}.", SEX_CODES.name)
        return None


class Stamp(NamedTuple):
    year: int
    sex: str


def is_year(label: object) -> bool:
    text = str(label)
    return text.isascii() and text.isdigit() and len(text) == 4 and 1800 <= int(text) <= 2500


def stamp_groups(
    groups: Sequence[Any], wanted: Wanted, only_sex: str
) -> tuple[dict[Any, Stamp], list[Note]]:
    """Those to write. A group is a year, a sex, or both. It is None in a result with no groups."""
    parted = {group: _year_and_rest(group) for group in groups}
    sexes = _sexes_of(list(dict.fromkeys(rest for _, rest in parted.values())), groups, wanted)
    notes: list[Note] = []
    if "" in sexes:
        sexes[""], notes = _sex_of_all(only_sex, wanted)
    elif COMBINED in sexes.values():
        text = "The unsexed fish are written as if they were a random sample of both sexes."
        notes.append(doubt(text + " If they are the small ones, leave their rows out."))

    stamps = {}
    for group, (year, rest) in parted.items():
        year = year or wanted.year
        if year is None:
            cause = "An assessment file needs the year. Give it with " + YEAR.mention() + "."
            raise InputError(cause, YEAR.name)
        stamps[group] = Stamp(int(year), sexes[rest])
    if len(set(stamps.values())) < len(stamps):
        twice = f"Two of these groups have the same year and sex: {listing(groups, 6)}."
        raise InputError(twice + " Write each sex one way in the file of fish.", YEAR.name)
    if wanted.year is not None:
        years = dict.fromkeys(str(stamp.year) for stamp in stamps.values())
        check_choice(str(int(wanted.year)), years, "The year", YEAR.name)
        stamps = {group: stamp for group, stamp in stamps.items() if stamp.year == wanted.year}
    return stamps, notes


def _year_and_rest(group: object) -> tuple[int | None, str]:
    words = [] if group is None else str(group).split()
    year = next(filter(is_year, words), None)
    if year is None:
        return None, " ".join(words)
    words.remove(year)
    return int(year), " ".join(words)


def _sexes_of(labels: list[str], groups: Sequence[Any], wanted: Wanted) -> dict[str, str]:
    """`labels` are what is left of the groups' names without their years."""
    if labels == [""]:
        return {"": COMBINED}
    sexes = wanted.sexes_of(labels)
    if sexes is None:
        cause = (
            f"An assessment file needs groups that are years or sexes, not {listing(groups, 4)}."
        )
        advice = " If those are codes for the sexes, give " + SEX_CODES.mention() + "."
        raise InputError(cause + advice, YEAR.name)
    refuse_one_sex_for_all(wanted)
    return dict(zip(labels, sexes, strict=True))


def refuse_one_sex_for_all(wanted: Wanted) -> None:
    if wanted.sample_sex:
        cause = "This estimate is by sex already. Leave out " + SAMPLE_SEX.mention() + "."
        raise InputError(cause, SAMPLE_SEX.name)


def _sex_of_all(only_sex: str, wanted: Wanted) -> tuple[str, list[Note]]:
    if wanted.sample_sex or not only_sex:
        return wanted.sample_sex or COMBINED, []
    if sex := wanted.sex_of(only_sex):
        return sex, []
    text = f"Every fish has sex {only_sex}, yet they are written as both sexes combined. Say which"
    return COMBINED, [doubt(text + " they are with " + SAMPLE_SEX.mention() + ".")]
