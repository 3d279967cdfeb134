"""Whether a column holds groups that should not be pooled unawares, by its name or its values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from agecomp.columns import GroupKind
from agecomp.files import vocabulary
from agecomp.files.names import words


class _Signs(NamedTuple):
    kind: GroupKind
    header: str  # A regular expression for the header's words, joined by spaces.
    cell: str  # And one for a cell's.


_COMMON_FISH = (
    "anchovy|bass|bluegill|bream|carp|catfish|charr?|cod|crappie|dab|drum|eel|flounder|grouper"
    "|haddock|hake|halibut|herring|ling|mackerel|mullet|perch|pike|plaice|pollock|redfish|roach"
    "|rockfish|saithe|salmon|sardine|shad|snapper|sole|sprat|sucker|trout|tuna|turbot|walleye"
    "|whitefish|whiting"
)
_SIGNS = (
    _Signs(
        "kinds of length",
        r"(.* )?(len|lngt|length) ?(meas\w* ?)?(type|kind|method|measure\w*)( .*)?"
        r"|type (of )?(length|longueur)|(measure|measurement) ?type",
        r"tl|fl|sl|pafl|pcl|(total|fork|standard|pre ?anal)( length)?",
    ),
    _Signs(
        "structures",
        r"(.* )?(structures?|struct|hard ?part)( type| code| used)?|age ?(source|material)",
        "(?!)",  # `vocabulary.structure_in` judges the cells.
    ),
    _Signs(
        "species",
        r"(.* )?(species|specie|espece|especies?|taxon|taxa|aphia(id)?)( ?(code|name|id|no))?"
        r"|(sp|spp|spec|spc)( ?(code|name|id))?|art|soort|(common|scientific|latin|sci) ?name",
        rf"(\w+ )*({_COMMON_FISH})",
    ),
    _Signs(
        "years",
        r"((catch|capture|survey|sample|sampling|collection|fishing) ?)?"
        r"(year|yr|annee|ano|jahr|aar)( ?(cap\w*|caught|sampled|collected))?",
        r"(19[5-9]|20[0-4])\d",
    ),
    _Signs(
        "quarters",
        r"(\w+ )?(quarter|qtr|season|semester|trimestre|kvartal|quartal)",
        r"q[1-4]|spring|summer|autumn|fall|winter",
    ),
    _Signs(
        "gears",
        r"(\w+ ?)?(gear|metier|engin|redskap)\d?( ?(type|code|name|id))?",
        r"(\w+ )*(trawl|gill ?net|seine|long ?line|trap|fyke|electro\w*)( net)?",
    ),
    _Signs("sexes", r"(\w+ )?(sex|sexe|sexo|gender)( code)?", r"[fm]|(fe)?males?|u|unknown"),
)
# Years that are not those of the catch.
_OTHER_YEARS = re.compile(r"class|cohort|birth|brood|hatch|stocked|\b(id|no|yc)\b")
_LATIN_NAME = re.compile(
    r"[A-Z][a-z]{2,}(us|a|is|um|o|es|ys|on|x|er)[ _][a-z]{2,}(us|a|is|um|i|ae|s|o|x)"
)


def group_kind(header: str, texts: Sequence[str]) -> GroupKind | None:
    """`texts` are some of the column's distinct cells."""
    name = " ".join(words(header))
    for signs in _SIGNS:
        if re.fullmatch(signs.header, name):
            return signs.kind
    if len(texts) < 2 or vocabulary.describes_the_fish(header):
        return None
    if _most(texts, [vocabulary.structure_in(text) != "" and len(text) < 25 for text in texts]):
        return "structures"
    if vocabulary.describes_the_reading(header):
        return None  # Initials, or the year of the reading.
    if _most(texts, [bool(_LATIN_NAME.fullmatch(text)) for text in texts]):
        return "species"
    spaced = [" ".join(words(text)) for text in texts]
    for signs in _SIGNS:
        if _most(texts, [bool(re.fullmatch(signs.cell, text)) for text in spaced]):
            is_other_year = signs.kind == "years" and _is_other_year(header, name)
            return None if is_other_year else signs.kind
    return None


def _most(texts: Sequence[str], matches: list[bool]) -> bool:
    return sum(matches) >= max(2, 0.6 * len(texts))


def _is_other_year(header: str, name: str) -> bool:
    level = vocabulary.level_of(header)
    numbers_something = vocabulary.suggests_fish(header) or (level or 0) > vocabulary.Level.OCCASION
    return numbers_something or bool(_OTHER_YEARS.search(name))
