"""What the words of a header suggest. `names.py` has the usual names, which match whole.

A header suggests a role if one of its words does, and no other word says that it is about
something else: "Fork_Len" may be the length, and "net length" may not.
"""

import re
from enum import IntEnum
from functools import lru_cache

from agecomp.files.names import KNOWN_NAMES, ROLE_NAMES, plain_name, words


def _any_of(spellings: str) -> re.Pattern[str]:
    """Matches a whole word, with any number after it. Each spelling is a regular expression."""
    return re.compile(f"(?:{'|'.join(spellings.split())})\\d*")


def _has(header: str, pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(word) for word in words(header))


_STRUCTURES = {
    "otolith": _any_of(r"oto?l?(age)? otolit\w* sagitta\w* lapill\w*"),
    "scale": _any_of("scales?(age)? scl? ecailles? escamas? schuppen? skjell"),
    "spine": _any_of("spines?(age)? spn espinas? epines?"),
    "fin ray": _any_of("fins?(age)? (fin)?rays?"),
    "vertebra": _any_of(r"vert vertebr\w*"),
    "operculum": _any_of(r"operc\w*"),
    "cleithrum": _any_of(r"cleithr\w*"),
    "illicium": _any_of(r"illici\w*"),
}
_LENGTH = _any_of(
    "(t|f|s|tot|total|fork|std|standard|fish|body)?"
    "(length|lenght|len|lgth|lngth|lngt|lgt|longueur|longitud)(cap|class?|bin|tot|total)?(mm|cm)?"
    r" (total|gesamt|gabel|gaffel|standard|fisch|fiske)?(lae?ngd?e|len?g[dt]e|langd|lengd)"
    " talla taille comprimento lunghezza pituus d[lł]ugosc ltot"
    " (tl|fl|sl|lt|lf|ls|pafl|pcl|ljfl|cfl)(mm|cm)?"
)
# Words that mean a length only in company, as in "Long. totale" or "size class".
_LENGTH_IN_TWO_WORDS = re.compile(
    r"(long|l) (tot\w*|fourche|furcal|mm|cm).*|size (class|bin|group).*"
)
_AGE = _any_of(
    "(oto|otolith|scale|spine|fin|fish|est|final|best|consensus|modal|read)?age(cap|est|final|yrs?)?"
    " ages edad idade alder aldur alter leeftijd eta ika wiek annuli rings"
)
_READING = _any_of(r"((re)?read(er|ing)?|ager?)[a-z]? r\d lect(or|eur|ura|ure) leser")
# "final_age" is no one reader's.
_SETTLED = _any_of(
    r"true known final(e|age)? [ck]onsens\w* concert modal(age)? \w*mode mean median av(era)?ge?"
    " agreed resolved reconciled majority decided adopted best(age)? accepted assigned used"
    r" retenu reference definitiv\w*"
)
# "age_method" is no age, and "length_code" no length.
_ABOUT_A_VALUE = _any_of(
    "id date code method name number quality structure type units? flag source conf(idence)? score"
    " edge margin readability comments? notes? error diff(erence)? sd se cv time initials"
    " measurer sampler observer recorder"
)
_OF_SOMETHING_ELSE = _any_of(
    "vessel boat ship net sweep warp tow haul gear mesh head gonad jaw weight mean min predicted bc"
    " back age maturity sample radius cpue per"
)
_NUMBERING = _any_of("n no nr nb num number numero nummer")
_COUNTING = _any_of(
    r"counts? freq frequen\w+ frecuencia numbers tally qty quantity antall? anzahl aantal"
    " effectifs? nombre cantidad individuals (hl|ca)no noat(lngt|alk|length) nfish"
)
_BESIDE_A_COUNT = _any_of(
    "at of de fish(es)? len length lngt ind indiv measured observed sampled poissons peces"
)
_AN_AMOUNT_CAUGHT = _any_of(
    "cpue catch caught abundance rais(ed|ing) expanded multiplier density num[a-z] total stk hour"
)
_BODY = _any_of(
    "w wt wgt weight mass poids peso gewicht vekt kg g girth width radius rad sex sexe? mat"
    " maturity stage gonad liver stomach eggs? fecundity condition reife madurez maturite modning"
)
# "birth_year" and "tag_location" tell of the fish, and not of where it was caught.
_ITS_HISTORY = _any_of(
    r"cohort birth brood yob yc hatch\w* release\w* tagg\w+ spawn\w* origin stock"
)
_FISH_ID = re.compile(
    r"(id|no|nr|num|numero|n|bv)?(unique)?"
    r"(fish|specimen|individual|indiv|ind|otolith|tag|serial|animal|poisson|pez|ejemplar|fisk|fisch)"
    r"(id|no|nr|num|number|nummer|code|key)?"
)
_BARE_AGES = ("consensus", "final", "resolved", "agreed")
_WHO_READ = re.compile(r"(age)?(reader|ager|analyst|readby|agedby|lector|lecteur|leser)\w*")
_NOT_YEARS = _any_of("mon months? mo days? weeks?")
_EFFORT = _any_of("effort swept(area)? (haul|tow)?dur(ation)? hours? minutes")
_NOT_EFFORT = _any_of("per cpue catch start end time date")
_AREA = _any_of("(stratum|strata)?area(km2?|ha|nm2?)?")
# Each unit of area, as a header may end.
_AREA_UNITS = {
    "km2": re.compile(r".* (area)?(km ?2?|sq(uare)? ?km|square kilomet\w+)"),
    "nm2": re.compile(r".* (area)?(nmi? ?2?|sq(uare)? ?nmi?|square nautical miles)"),
    "ha": re.compile(r".* (area)?(ha|hectares?)"),
    "m2": re.compile(r".* (m ?2|sq(uare)? ?m|square met\w+)"),
}
_OF_THE_READING = _any_of("read(er|ing)? ager aged ageing aging annotation")


class Level(IntEnum):
    """What a column names, from the widest unit of sampling to the narrowest."""

    SURVEY = 0  # A year, a vessel, a stratum: no haul or trip is in two.
    PLACE = 1
    OCCASION = 2  # A date or a gear.
    TRIP = 3
    STATION = 4
    HAUL = 5
    SAMPLE = 6


_LEVELS = {
    Level.SURVEY: "year yr annee ano jahr aar stratum strata vessel ship boat cruise survey",
    Level.PLACE: (
        "(sub)?area region zone (sub)?division district lake river waterbody reservoir loc location"
        " country port harbou?r rect(angle)? statrec quarter qtr season leg campaign campagne event"
    ),
    Level.OCCASION: "date datum dato fecha month week day gear",
    Level.TRIP: "trip voyage landing maree marea viaje fahrt reise",
    Level.STATION: "station stn site transect",
    Level.HAUL: "haul tow set trawl net trait lance hol",
    Level.SAMPLE: "sample batch box tray collection",
}
_LEVEL_WORDS = {
    level: _any_of(f"({'|'.join(names.split())})(id|no|nr|num|number|code|name)?")
    for level, names in _LEVELS.items()
}
_A_MEASURE_OF_IT = _any_of(
    "swept depth duration dur time speed temp lat long? size class weight wt length effort"
)


@lru_cache(maxsize=4096)
def level_of(header: str) -> Level | None:
    """The unit of sampling that it names. "trip_date" names a date, and "tow_depth" none."""
    if _has(header, _A_MEASURE_OF_IT) or _has(header, _OF_THE_READING) or _has(header, _AGE):
        return None
    if _has(header, _ITS_HISTORY):
        return None
    found = [level for level, pattern in _LEVEL_WORDS.items() if _has(header, pattern)]
    if Level.OCCASION in found:
        return Level.OCCASION
    return max(found, default=None)


@lru_cache(maxsize=4096)
def structure_in(text: str) -> str:
    """The hard part that a header or a cell names, or ""."""
    spaced = re.sub(r"\d+", " ", text)  # As in "ER1OTL".
    return next((name for name, pattern in _STRUCTURES.items() if _has(spaced, pattern)), "")


@lru_cache(maxsize=4096)
def suggests_length(header: str) -> bool:
    if plain_name(header) in ROLE_NAMES["length"]:
        return True
    if _LENGTH_IN_TWO_WORDS.fullmatch(" ".join(words(header))):
        return True
    others = (_ABOUT_A_VALUE, _OF_SOMETHING_ELSE, _NUMBERING, _COUNTING)
    is_other = any(_has(header, pattern) for pattern in others)
    return _has(header, _LENGTH) and not is_other and structure_in(header) in ("", "fin ray")


@lru_cache(maxsize=4096)
def suggests_age(header: str) -> bool:
    """A reader's, or one that was settled on, but not a known age."""
    if plain_name(header) in ROLE_NAMES["known_age"]:
        return False
    if plain_name(header) in (*ROLE_NAMES["age"], *_BARE_AGES) or is_reading(header):
        return True
    others = (_ABOUT_A_VALUE, _NUMBERING, _LENGTH)
    return _has(header, _AGE) and not any(_has(header, pattern) for pattern in others)


@lru_cache(maxsize=4096)
def is_reading(header: str) -> bool:
    """Whether a header such as "reader1", "agerA2" or "test_age" names one reader's ages."""
    if is_settled_age(header) or _has(header, _ABOUT_A_VALUE) or _has(header, _LENGTH):
        return False
    return _has(header, _READING)


def mentions_a_reading(header: str) -> bool:
    return _has(header, _READING) and len(words(header)) > 1 and not is_settled_age(header)


def is_only_a_reading(header: str) -> bool:
    """As "reader 2" or "otolith_age_B" is. A bare "Age", or "Age_used", could be something else."""
    if plain_name(header) in ("age", "read", "reading"):
        return False
    others = [word for word in words(header) if not _READING.fullmatch(word)]
    is_plain = all(len(word) < 3 or structure_in(word) for word in others)
    return header.isdigit() or (is_plain and _has(header, _READING))


def could_be_a_person(header: str) -> bool:
    is_short = len(words(header)) == 1 and len(header) <= 4 and header[0].isupper()
    return is_short and plain_name(header) not in (*ROLE_NAMES["fish"], *ROLE_NAMES["count"])


def is_settled_age(header: str) -> bool:
    return _has(header, _SETTLED)


def is_not_in_years(header: str) -> bool:
    return _has(header, _NOT_YEARS)


def _count_words(header: str) -> tuple[str, ...]:
    return words(header.replace("#", " no "))


@lru_cache(maxsize=4096)
def suggests_count(header: str) -> bool:
    """As "No_at_length" or "Anzahl" does. "fish no" numbers the fish, and "ring count" ages it."""
    parts = _count_words(header)
    if parts[1:] == ("at", "age"):
        return True
    if plain_name(header) in ROLE_NAMES["count"]:
        return not _has(header, _AGE)
    if not (_has(header, _COUNTING) or (len(parts) > 1 and _NUMBERING.fullmatch(parts[0]))):
        return False
    kinds = (_COUNTING, _NUMBERING, _BESIDE_A_COUNT)
    return all(any(kind.fullmatch(word) for kind in kinds) for word in parts)


def could_number_rows(header: str) -> bool:
    """As "Number" could, which heads counts too. "Count" and "No_at_length" could not."""
    return not {"count", "counts", "freq", "frequency", "at"}.intersection(words(header))


def is_bare_number(header: str) -> bool:
    """As "No." is, which as often heads the fish's own numbers as a count."""
    parts = _count_words(header)
    return len(parts) == 1 and bool(_NUMBERING.fullmatch(parts[0]))


@lru_cache(maxsize=4096)
def hints_at_count(header: str) -> bool:
    """As "CPUE_number_per_hour" or "catch" does: too weak a sign to act on."""
    if _has(header, _BODY) or suggests_length(header) or suggests_age(header):
        return False
    parts = _count_words(header)
    leads = bool(parts) and bool(_NUMBERING.fullmatch(parts[0]))
    is_counted = _has(header, _COUNTING) and level_of(header) is None
    return leads or is_counted or is_an_amount_caught(header)


def is_an_amount_caught(header: str) -> bool:
    """Unlike "No. of lice", which could only be a count of fish in a tally."""
    is_size = plain_name(header) == "samplesize"
    return _has(header, _AN_AMOUNT_CAUGHT) or is_bare_number(header) or is_size


@lru_cache(maxsize=4096)
def suggests_fish(header: str) -> bool:
    return bool(_FISH_ID.fullmatch("".join(words(header)))) and not suggests_count(header)


def suggests_effort(header: str) -> bool:
    return _has(header, _EFFORT) and not _has(header, _NOT_EFFORT)


def suggests_area(header: str) -> bool:
    """The size of a stratum, in a table of strata."""
    is_only_a_unit = len(words(header)) == 1 and bool(area_unit(header))
    return (_has(header, _AREA) or is_only_a_unit) and not suggests_effort(header)


def suggests_latitude(header: str) -> bool:
    return bool({"lat", "latitude"}.intersection(words(header)))


def suggests_longitude(header: str) -> bool:
    return bool({"lon", "long", "longitude"}.intersection(words(header)))


def area_unit(header: str) -> str:
    """A key of `units.SQUARE_KILOMETRES`, or "" if the header names none."""
    text = " " + " ".join(words(header))
    return next((unit for unit, ending in _AREA_UNITS.items() if ending.fullmatch(text)), "")


def suggests_reader(header: str) -> bool:
    """Who read, and not what they read."""
    return bool(_WHO_READ.fullmatch(plain_name(header))) and not re.search(r"\d", header)


@lru_cache(maxsize=4096)
def describes_the_fish(header: str) -> bool:
    """A measurement of its body, its age or its history."""
    patterns = (_BODY, _LENGTH, _ITS_HISTORY)
    is_where_tagged = words(header)[:1] == ("tag",) and not suggests_fish(header)
    return any(_has(header, each) for each in patterns) or suggests_age(header) or is_where_tagged


def describes_the_reading(header: str) -> bool:
    return _has(header, _OF_THE_READING)


@lru_cache(maxsize=4096)
def has_another_meaning(header: str) -> bool:
    """Whether the header says that its numbers are neither a reader's ages nor counts of fish."""
    if "#" in header:
        return True
    if structure_in(header) and len(words(header)) == 1:
        return False  # Where structures are compared, "otolith" holds ages.
    patterns = (_ABOUT_A_VALUE, _BODY, _LENGTH, _NUMBERING, _A_MEASURE_OF_IT, _SETTLED)
    # Two letters may be anyone's initials.
    is_initials = len(header) == 2 and header.isupper() and plain_name(header) not in KNOWN_NAMES
    if any(_has(header, pattern) for pattern in patterns) and not is_initials:
        return True
    return plain_name(header) in KNOWN_NAMES or level_of(header) is not None


def is_plain_level(header: str) -> bool:
    """As "Area" or "trip_id" is, with no other word to qualify it."""
    return any(pattern.fullmatch("".join(words(header))) for pattern in _LEVEL_WORDS.values())
