"""Whether a column holds groups that should not be pooled unawares, by its name or its values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from agecomp.columns import GroupKind
from agecomp.files import vocabulary
from agecomp.files.cells import looks_numeric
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
_A_YEAR = re.compile(r"(19[5-9]|20[0-4])\d")
_FAO_CODES = "had|her|mac|ple|sol|whg|pok|hke|spr|ane|pil|hom|whb|nop|yft|bet|skj|alb|sbf|swo"
_SIGNS = (
    _Signs(
        "kinds of length",
        r"(.* )?(len|lngt|length) ?(meas\w* ?)?(type|kind|method)( .*)?"
        r"|(type|tipo) (of |de )?(length|longueur|talla)|(measure|measurement) ?type",
        r"tl|fl|sl|lt|lf|pafl|pcl|(total|fork|standard|pre ?anal)( length)?",
    ),
    _Signs(
        "structures",
        r"(.* )?(structures?|struct|hard ?part)( type| code| used)?|age ?(source|material)",
        r"whole|section(ed)?|(thin|cross) sections?|(break|broken) (and )?burnt?|surface|stained",
    ),
    _Signs(
        "species",
        r"(.* )?(species|specie|espece|especies?|taxon|taxa|aphia(id)?|itis|tsn|\w*spp)"
        r"( ?(code|name|id|no|fao|itis|tsn))?|(sp|spec|spc)( ?(code|name|id))?"
        r"|(fisch|fiske)?art(s?navn|name)?|soort|stock( code| id)?"
        r"|(common|scientific|latin|sci) ?name",
        rf"(\w+ )*({_COMMON_FISH})|{_FAO_CODES}",
    ),
    _Signs(
        "years",
        r"((catch|capture|survey|sample|sampling|collection|fishing) ?)?"
        r"(year|yr|yy|yyyy|annee|ano|jahr|aar)( ?(cap\w*|caught|sampled|collected|id))?",
        _A_YEAR.pattern,
    ),
    _Signs(
        "quarters",
        r"(\w+ )?(quarter|qtr|season|semester|trim(estre)?|kvartal|quartal|kwartaal)",
        r"q[1-4]|spring|summer|autumn|fall|winter",
    ),
    _Signs(
        "gears",
        r"(\w+ ?)?(gear|metier|engin|redskap|fanggerat|vistuig)\d?( ?(type|code|name|id|cat\w*))?"
        r"|arte( de pesca)?",
        r"(\w+ )*(trawl|gill ?net|seine|long ?line|trap|fyke|electro\w*)( net)?"
        r"|(otb|otm|ptb|ptm|tbb|gns|gtr|lls|lld|ssc|sdn|fpo|ps)( \w+)*",
    ),
    _Signs("sexes", r"(\w+ )?(sex|sexe|sexo|gender)( code)?", r"[fm]|(fe)?males?|u|unknown"),
)
# Columns that name fish, parts or years, but not those of the sample.
_OF_OTHER_THINGS = re.compile(
    r"\b(prey|bait|diet|stomach|predator|target|host|vessel|boat|ship|comments?|notes?|remarks?"
    r"|clip|class|cohort|birth|brood|yob|yc|hatch\w*|release\w*|stocked|spawn\w*)\b"
)
_LATIN_NAME = re.compile(
    r"[A-Z][a-z]{2,}(us|a|is|um|o|es|ys|on|x|er)[ _][a-z]{2,}(us|a|is|um|i|ae|s|o|x)"
)


def kind_by_name(header: str) -> GroupKind | None:
    name = " ".join(words(header))
    if _OF_OTHER_THINGS.search(name):
        return None
    return next((signs.kind for signs in _SIGNS if re.fullmatch(signs.header, name)), None)


def kind_by_values(header: str, texts: Sequence[str]) -> GroupKind | None:
    """`texts` are some of the column's distinct cells."""
    if len(texts) < 2 or _OF_OTHER_THINGS.search(" ".join(words(header))):
        return None
    if all(map(looks_numeric, texts)):
        return _kind_of_numbers(header, texts)
    parts = [vocabulary.structure_in(text) if len(text) < 25 else "" for text in texts]
    if _most([bool(part) for part in parts]) and len(set(parts) - {""}) > 1:
        return "structures"
    if _most([bool(_LATIN_NAME.fullmatch(text)) for text in texts]):
        return "species"
    spaced = [" ".join(words(text)) for text in texts]
    for signs in _SIGNS:
        is_a_person = signs.kind != "structures" and vocabulary.describes_the_reading(header)
        if _most([bool(re.fullmatch(signs.cell, text)) for text in spaced]) and not is_a_person:
            return signs.kind
    return None


def _kind_of_numbers(header: str, texts: Sequence[str]) -> GroupKind | None:
    if header.casefold() == "q" and set(texts) <= set("1234"):
        return "quarters"
    level = vocabulary.level_of(header)
    numbers_something = vocabulary.suggests_fish(header) or (level or 0) > vocabulary.Level.OCCASION
    is_other = vocabulary.describes_the_fish(header) or vocabulary.describes_the_reading(header)
    are_years = _most([bool(_A_YEAR.fullmatch(text)) for text in texts])
    return "years" if are_years and not numbers_something and not is_other else None


def _most(matches: list[bool]) -> bool:
    return sum(matches) >= max(2, 0.6 * len(matches))
