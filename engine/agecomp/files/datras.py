"""ICES DATRAS exchange files: hauls (HH), lengths (HL) and ages (CA) become one table of fish.

A function here that takes `notes` adds its own to that list.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from agecomp.arrays import Flags, Floats, ratio
from agecomp.errors import InputError
from agecomp.file_options import ALSO
from agecomp.files.cells import is_missing
from agecomp.files.datras_fields import (
    HAUL_NUMBERS,
    HAUL_TEXTS,
    field_header,
    field_numbers,
    field_texts,
    haul_keys,
)
from agecomp.files.datras_hauls import valid_hauls
from agecomp.files.datras_records import Records, chosen_records, haul_table
from agecomp.files.options import FileOptions, without_roles
from agecomp.files.sheet import Sheet
from agecomp.notes import Note, info, serious, warning
from agecomp.wording import counted, listing

# Columns of the combined table that say more than a plain table of fish can.
HAUL_COLUMN = "haul"
CLASS_WIDTH = "(class width)"
MEASURED_COLUMN = "(measured)"
RAISED_COLUMN = "(raised)"
NO_HAUL_COLUMN = "(no haul)"

# For each length code: centimetres in the unit, and the width of the class in centimetres.
_LENGTH_CODES = {
    ".": (0.1, 0.1),
    "0": (0.1, 0.5),
    "1": (1.0, 1.0),
    "2": (1.0, 2.0),
    "5": (1.0, 5.0),
}
_PLUS_LENGTH = "9"  # "+ group" in the ICES vocabulary, which gives it no unit.
_FIELDS_TO_GROUP_BY = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "Sex")
_FIELDS_OF_SOME = ("StNo", "SpecCode", "LenMeasType", "AreaCode", "Maturity", "AgeSource")
_HEADER_LINE = re.compile(rb'(?im)^"?Record(?:Type|Header)\b')


def has_header_line(data: bytes) -> bool:
    return bool(_HEADER_LINE.search(data[:2000]))


def split_blocks(data: bytes) -> list[tuple[int, bytes]]:
    """The first row and the text of each block of an exchange file. Any other file is one block."""
    if not has_header_line(data):
        return [(1, data)]
    starts = [match.start() for match in _HEADER_LINE.finditer(data)]
    if len(starts) > 100:
        raise InputError("The DATRAS file has more than 100 header lines.", "file")
    blocks = []
    for start, end in zip(starts, [*starts[1:], len(data)], strict=True):
        first_row = data.count(b"\n", 0, start) + 1
        blocks.append((first_row, data[start:end]))
    return blocks


def is_block(sheet: Sheet) -> bool:
    return all(field_header(sheet, field) for field in ("RecordType", "HaulNo"))


def combine(sheets: list[Sheet]) -> Sheet:
    """One species' lengths and ages, with a count on each row and the facts of its haul.

    The result's filters are those that no record had a field for.
    """
    name = listing(dict.fromkeys(sheet.name for sheet in sheets))
    notes = list(dict.fromkeys(note for sheet in sheets for note in sheet.notes))
    records = chosen_records(name, sheets, notes)
    hauls = haul_table(records.hauls)
    parts = [_measured_fish(sheet, records, hauls, notes) for sheet in records.lengths]
    parts += [_aged_fish(sheet, records, notes) for sheet in records.ages]
    fish = pd.concat(parts, ignore_index=True)
    if fish.empty:
        raise InputError(f"{name} has no usable fish. " + notes[-1], "file")
    fish = _with_haul_facts(_with_length_plus_group(fish, notes), hauls, records)
    notes.append(_what_was_read(records))
    rows = fish["row"].to_numpy()
    return Sheet(
        name,
        fish.drop(columns="row"),
        rows,
        _settled(sheets[0].options, records),
        tuple(notes),
        hauls=hauls.drop(columns=["hours", "per_hour"]).rename_axis(HAUL_COLUMN).reset_index(),
        survey_hauls=valid_hauls(name, records, hauls),
        unasked=records.unasked,
    )


def _settled(options: FileOptions, records: Records) -> FileOptions:
    """The format itself says where the lengths, ages and counts are."""
    options = without_roles(options, "length", "age", "count")
    return replace(options, length_unit="cm", layout="rows", where=records.pending)


def _what_was_read(records: Records) -> Note:
    if not records.lengths:
        text = (
            "These are DATRAS age records (CA) without the lengths (HL). Otoliths are taken by "
            "length class, so alone they do not give the catch's age composition: add the HL file."
        )
        return serious("datras-ages-alone", text, ALSO)
    raised = "DATRAS lengths are in cm, and were raised to the catch by"
    if not records.hauls:
        text = f"{raised} SubFactor alone, for want of HH records."
        return warning("datras-without-hauls", text, ALSO)
    return info("datras-raised", f"{raised} each haul's own rule.")


def _shared_columns(sheet: Sheet, records: Records) -> pd.DataFrame:
    """What HL and CA records both give: the haul, the species and the length class."""
    lengths = field_numbers(sheet, "LngtClass")
    codes = field_texts(sheet, "LngtCode")
    is_plus = (codes == _PLUS_LENGTH).to_numpy()
    if is_plus.any():
        codes = codes.mask(is_plus, _code_of_neighbours(sheet, codes, records))
    unknown = ~np.isnan(lengths) & ~codes.isin(_LENGTH_CODES).to_numpy()
    cause = "the length code must be ., 0, 1, 2 or 5, or 9 beside other lengths that give its unit."
    sheet.refuse(unknown, field_header(sheet, "LngtCode"), cause)
    centimetres, width = np.array([_LENGTH_CODES.get(code, (np.nan, np.nan)) for code in codes]).T
    fields = [
        *_FIELDS_TO_GROUP_BY,
        *(name for name in _FIELDS_OF_SOME if field_header(sheet, name)),
    ]
    return pd.DataFrame(
        {
            **{field: field_texts(sheet, field) for field in fields},
            HAUL_COLUMN: haul_keys(sheet),
            "species": field_texts(sheet, "ValidAphiaID"),
            "length_cm": np.round(lengths * centimetres, 6),
            CLASS_WIDTH: np.where(is_plus, np.inf, width),
            NO_HAUL_COLUMN: field_texts(sheet, "HaulNo") == "",
            "row": sheet.rows,
        }
    )


def _code_of_neighbours(sheet: Sheet, codes: pd.Series, records: Records) -> pd.Series:
    """The length code of the other rows of the same haul, or else the species' commonest."""
    known = codes.where(codes.isin(_LENGTH_CODES))
    of_haul = known.groupby(haul_keys(sheet)).transform("first")
    every = pd.concat(field_texts(block, "LngtCode") for block in records.fish)
    commonest = every[every.isin(_LENGTH_CODES)].mode()
    return of_haul.where(of_haul.notna(), commonest.iloc[0] if len(commonest) else _PLUS_LENGTH)


def _with_length_plus_group(fish: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Its fish may be of any greater length, so the key must pool all those lengths too."""
    start = fish["length_cm"][np.isinf(fish[CLASS_WIDTH])].min()
    if np.isnan(start):
        return fish
    in_group = fish["length_cm"] >= start
    fish.loc[in_group, ["length_cm", CLASS_WIDTH]] = [start, np.inf]
    text = f"LngtCode 9 marks a plus group of lengths, so all from {start:g} cm up are one class."
    notes.append(info("datras-length-plus-group", text))
    return fish


def _with_haul_facts(fish: pd.DataFrame, hauls: pd.DataFrame, records: Records) -> pd.DataFrame:
    facts = hauls.reindex(fish[HAUL_COLUMN]).reset_index(drop=True)
    for field in (*HAUL_TEXTS, *HAUL_NUMBERS):
        if field in facts:
            fish[field] = facts[field]
    is_listed = fish[HAUL_COLUMN].isin(hauls.index)
    # Otoliths whose haul is unknown get no number, or a dummy haul that is marked invalid.
    is_dummy = fish[HAUL_COLUMN].isin(records.invalid_hauls)
    fish[NO_HAUL_COLUMN] = (fish[NO_HAUL_COLUMN] & ~is_listed) | is_dummy
    if "StatRec" in fish and "AreaCode" in fish:
        is_rectangle = fish["AreaCode"].astype(str).str.fullmatch(r"\d\d?[A-M]\d")
        from_area = is_rectangle & (~is_listed | is_dummy)
        fish["StatRec"] = fish["StatRec"].mask(from_area, fish["AreaCode"])
    if "LenMeasType" in fish:  # CA records may lack it.
        of_haul = fish.groupby(HAUL_COLUMN)["LenMeasType"].transform("first")
        fish["LenMeasType"] = fish["LenMeasType"].where(fish["LenMeasType"].notna(), of_haul)
    # A haul's number alone repeats between ships, so that name also gets the whole key.
    fish["HaulNo"] = fish[HAUL_COLUMN]
    return fish


def _measured_fish(
    sheet: Sheet, records: Records, hauls: pd.DataFrame, notes: list[Note]
) -> pd.DataFrame:
    """A block of HL records, with the fish that each row measured and stands for."""
    fish = _shared_columns(sheet, records)
    hours = fish[HAUL_COLUMN].map(hauls["hours"]).to_numpy(float)
    has_haul = fish[HAUL_COLUMN].isin(hauls.index).to_numpy()
    if len(hauls) and not has_haul.all():
        text = f"{counted((~has_haul).sum(), 'HL row')} match no haul, and count as raw numbers."
        notes.append(warning("datras-unmatched-rows", text))
    number = field_numbers(sheet, "HLNoAtLngt") * np.where(has_haul, hours, 1.0)
    subsampling = np.nan_to_num(field_numbers(sheet, "SubFactor", needed=False), nan=1.0)
    measured = field_numbers(sheet, "NoMeas", needed=False)
    fish[RAISED_COLUMN] = number * subsampling
    fish["count"] = number * _share_measured(sheet, fish, number, measured)
    fish[MEASURED_COLUMN] = fish["count"]
    fish["age"] = ""
    per_hour = fish[HAUL_COLUMN].map(hauls["per_hour"]).eq(True).to_numpy()
    unknown = fish["count"][per_hour & ~(measured > 0)].sum()
    if unknown:
        text = (
            f"{counted(unknown, 'fish')} are from numbers per hour with no NoMeas, so the number"
            " measured is unknown. They count as measured, which may overstate the sample."
        )
        notes.append(warning("datras-measured-unknown", text))
    return _usable_rows(fish, ~np.isnan(number), "HL row", "count or haul duration", notes)


def _share_measured(sheet: Sheet, fish: pd.DataFrame, number: Floats, measured: Floats) -> Floats:
    """Numbers per hour are already raised. NoMeas says how many fish were really measured."""
    sample = [fish[HAUL_COLUMN], fish["species"], fish["Sex"], field_texts(sheet, "CatIdentifier")]
    sample_total = pd.Series(number).groupby(sample).transform("sum").to_numpy()
    share = np.nan_to_num(ratio(measured, sample_total), nan=1.0)
    return np.where(share > 0, np.minimum(share, 1.0), 1.0)


def _aged_fish(sheet: Sheet, records: Records, notes: list[Note]) -> pd.DataFrame:
    """A block of CA records."""
    fish = _shared_columns(sheet, records)
    field_header(sheet, "Age", needed=True)
    ages = field_texts(sheet, "Age")  # They are checked only if they are used.
    is_aged = ~ages.map(is_missing).to_numpy(bool)
    fish["count"] = field_numbers(sheet, "CANoAtLngt")
    usable = fish["count"].notna().to_numpy()
    if records.lengths:
        # These fish are among those of the HL records, and must not be measured twice.
        fish[MEASURED_COLUMN] = 0.0
        usable = usable & is_aged
    else:
        fish[MEASURED_COLUMN] = fish["count"]
    fish[RAISED_COLUMN] = fish[MEASURED_COLUMN]
    endings = np.where(field_texts(sheet, "PlusGr") == "+", "+", "")
    fish["age"] = np.where(is_aged, ages + endings, "")
    return _usable_rows(fish, usable, "CA row", "count or age", notes)


def _usable_rows(
    fish: pd.DataFrame, usable: Flags, kind: str, lacking: str, notes: list[Note]
) -> pd.DataFrame:
    if not usable.all():
        text = f"Left out {counted((~usable).sum(), kind)} with no {lacking} (-9)."
        notes.append(warning("datras-rows-left-out", text))
    return fish[usable]
