"""The usual names of columns, and the units that headers carry."""

import re
import unicodedata
from functools import lru_cache
from itertools import chain

from agecomp.units import CENTIMETRES, KILOGRAMS

# The plain names of the columns that play each role. Earlier names win when a file has several.
_SPELLINGS = {
    "length": (
        "length len tl fl sl totallength forklength standardlength fishlength lengthclass"
        " lengthbin lngtclass lngtclas lngt lgth size upperedge loweredge longueur taille talla"
        " longitud lengde laenge lange l"
    ),
    "age": (
        "age ages fishage finalage otolithage agerings individualage readage ageclass"
        " agegroup edad idade alder alter"
    ),
    "count": "count counts freq frequency number numbers nfish numberoffish nl n",
    "unit": "unit units lengthunit lengthunits",
    "fish": "fishid fish specimenid specimen otolithid fishno otolith sampleid sample id",
    "reader": "reader readerid readername ager agereader",
    "reading": "age reading read readage value",
    "second_age": "",  # Only ever named by the user.
    "ignore": "",  # Likewise.
    "structure": "structure",
    "known_age": "trueage knownage",
    "haul": "haul haulid haulno haulnumber trawlid trawl tow towid set setid station trip",
    "year": "year yr season period",
    "stratum": "stratum strata",
    "date": "date catchdate sampledate month",
    "proportion": "proportion prop p share percent",
    "mean": "mean meanlength mu lmed length",
    "sd": "sd sdlength sigma stdv stdev std",
    "selectivity": "selectivity sel",
    "predicted": "predicted prediction expected fitted proportion",
    "class": "class bin length age",
    "catch": "catch catchnumber catchnumbers totalcatchnumbers totalcatch",
    "effort": "effort areaswept sweptarea duration hauldur haulduration towduration",
    "stratum_area": "stratumarea",
    "latitude": "latitude lat shootlat",
    "longitude": "longitude lon shootlong",
    "raising_factor": "raisingfactor subfactor subsamplingfactor expansionfactor",
    "period": "period quarter season month year",
    "trip": "trip tripid landing landingid leid",
    "region": "region",
    "port": "port harbour harbor",
    "category": "category marketcategory market",
    "gear": "gear geartype gearcode",
    "probability": (
        "selectionprobability inclusionprobability samplingprobability selectionprob inclusionprob"
        " leincprob leselprob probability prob"
    ),
    "box": "box boxid",
    "boxes": "boxes totalboxes",
    "box_count": "boxcount fishinbox",
    "trips": "trips totaltrips",
    "ports": "ports totalports",
    "landed_weight": "landedweight landings landed landedwt satotalwtlive liveweight",
    "sample_weight": "sampleweight sampledweight samplewt sasampwtlive",
    "weight": "weight fishweight indwgt wt",
    "other": "species speciescode sex area dataset vessel depth maturity total sum",
}
ROLE_NAMES = {role: names.split() for role, names in _SPELLINGS.items()}
# One letter, such as "n", is too weak a sign that a cell is a header.
KNOWN_NAMES = {name for name in chain(*ROLE_NAMES.values()) if len(name) > 1}
UNIT_WORDS = {*CENTIMETRES, *KILOGRAMS, "y", "yr", "yrs", "year", "years", "fish"}

_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+")
_BRACKETED_REMARK = re.compile(r"(?<=.)[(\[][^\d]*[)\]]")
_JOINED_UNIT = re.compile(r"(mm|cm|kg|years|yrs)$")


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """A header's words, without case or accents: "ÂgeFinal_2" gives age, final and 2."""
    letters = unicodedata.normalize("NFKD", header)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    spaced = _CAMEL_HUMP.sub(" ", unaccented)
    return tuple(_WORD.findall(spaced.casefold()))


def unit_of(header: str) -> str:
    """The unit that ends a header such as "Length (cm)", or "" if there is none."""
    parts = words(header)
    if len(parts) > 1 and parts[-1] in UNIT_WORDS:
        return parts[-1]
    return ""


@lru_cache(maxsize=4096)
def plain_name(header: str) -> str:
    """A header without case, punctuation, units or a remark in brackets."""
    parts = list(words(_BRACKETED_REMARK.sub("", header)))
    if "".join(parts) not in KNOWN_NAMES:
        while len(parts) > 1 and parts[-1] in UNIT_WORDS:
            parts.pop()
    name = "".join(parts)
    without_unit = _JOINED_UNIT.sub("", name)
    if name not in KNOWN_NAMES and without_unit in KNOWN_NAMES:
        return without_unit
    return name


def role_in_words(role: str) -> str:
    return role.replace("_", " ")
