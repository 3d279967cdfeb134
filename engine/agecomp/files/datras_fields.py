"""The fields of a DATRAS record, under any of their names."""

import re

import numpy as np
import pandas as pd

from agecomp.arrays import Floats
from agecomp.errors import InputError
from agecomp.files import cells
from agecomp.files.sheet import Sheet

# The names have changed twice.
_OTHER_NAMES = {
    "RecordType": ["RecordHeader"],
    "Ship": ["Platform"],
    "StNo": ["StationName"],
    "HaulNo": ["HaulNumber"],
    "HaulDur": ["HaulDuration"],
    "HaulVal": ["HaulValidity"],
    "LngtCode": ["LengthCode"],
    "LngtClass": ["LngtClas", "LengthClass"],
    "SubFactor": ["SubsamplingFactor"],
    "HLNoAtLngt": ["NoAtLngt", "NumberAtLength"],
    "CANoAtLngt": ["NoAtALK", "NoAtLngt", "NumberAtLength"],
    "TotalNo": ["TotalNumber"],
    "NoMeas": ["SubsampledNumber"],
    "Age": ["AgeRings", "IndividualAge"],
    "PlusGr": ["AgePlusGroup"],
    "ValidAphiaID": ["Valid_Aphia", "AphiaID", "aphia", "SpecCode", "SpeciesCode"],
    "SpecVal": ["SpeciesValidity"],
    "LenMeasType": ["LengthType"],
    "Maturity": ["IndividualMaturity"],
    "StatRec": ["StatisticalRectangle"],
    "Stratum": ["DepthStratum"],
    "Depth": ["BottomDepth"],
    "ShootLat": ["ShootLatitude"],
    "ShootLong": ["ShootLongitude"],
    "HaulLat": ["HaulLatitude"],
    "HaulLong": ["HaulLongitude"],
    "Sex": ["SpeciesSex", "IndividualSex"],
    "CatIdentifier": ["SpeciesCategory"],
}
HAUL_KEY = ["Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo"]
# What each fish is told of its haul.
HAUL_TEXTS = ("Month", "Day", "DayNight", "Stratum", "StatRec", "HaulVal", "DataType")
HAUL_NUMBERS = ("HaulDur", "Depth", "ShootLat", "ShootLong", "HaulLat", "HaulLong")
# A spreadsheet strips the zeros from 000002, and may do so in only one of the files.
_LEADING_ZEROS_OR_MISSING = re.compile(r"^0+(?=\d)|^-9(\.0*)?$|(?<=\d)\.0+$")


def field_header(sheet: Sheet, field: str, needed: bool = False) -> str | None:
    headers = {header.casefold(): header for header in sheet.headers}
    for name in (field, *_OTHER_NAMES.get(field, [])):
        if name.casefold() in headers:
            return headers[name.casefold()]
    if needed:
        raise InputError(f"{sheet.name} lacks the DATRAS column {field}.", "file")
    return None


def field_meant_by(name: str) -> str:
    """The name used here, for any of a field's names. SpecCode need not be an Aphia ID."""
    for field, others in _OTHER_NAMES.items():
        if name.casefold() in map(str.casefold, (field, *others)) and field != "ValidAphiaID":
            return field
    return name


def without_leading_zeros(text: str) -> str:
    return _LEADING_ZEROS_OR_MISSING.sub("", text)


def field_texts(sheet: Sheet, field: str) -> pd.Series:
    """Each row's text, which is "" where the cell or the whole field is missing."""
    header = field_header(sheet, field)
    if header is None:
        return pd.Series([""] * len(sheet), dtype=object)
    codes, values = sheet.distinct(header)
    texts = [without_leading_zeros(cells.text_of(value)) for value in values]
    return pd.Series(np.array(texts, object)[codes], dtype=object)


def field_numbers(sheet: Sheet, field: str, needed: bool = True) -> Floats:
    """Each row's number, with NaN for missing."""
    header = field_header(sheet, field, needed)
    return np.full(len(sheet), np.nan) if header is None else sheet.amounts(header)


def signed_numbers(sheet: Sheet, field: str) -> Floats:
    """Likewise, but it refuses nothing, and a number such as a longitude may be negative."""
    header = field_header(sheet, field)
    if header is None:
        return np.full(len(sheet), np.nan)
    numbers = pd.to_numeric(sheet.frame[header].astype(object), errors="coerce").to_numpy(float)
    is_missing = numbers == -9
    if field.endswith("Long"):  # 9° W is a real place, if the latitude is there too.
        is_missing &= np.isnan(signed_numbers(sheet, field.replace("Long", "Lat")))
    return np.where(is_missing, np.nan, numbers)


def haul_keys(sheet: Sheet) -> pd.Series:
    """Each row's haul, named by all the fields that it takes to tell hauls apart."""
    first, *rest = (field_texts(sheet, field) for field in HAUL_KEY)
    return first.str.cat(rest, sep=":")
