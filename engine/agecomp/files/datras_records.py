"""Which records of a DATRAS file are used: the user's filters, one species, and what is valid.

All of this is settled before any number is read. A function that takes `notes` adds to that list.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from agecomp.arrays import Flags, Floats
from agecomp.errors import InputError
from agecomp.file_options import SPECIES, WHERE
from agecomp.files.datras_fields import (
    HAUL_KEY,
    HAUL_NUMBERS,
    HAUL_TEXTS,
    field_header,
    field_meant_by,
    field_numbers,
    field_texts,
    haul_keys,
    signed_numbers,
    without_leading_zeros,
)
from agecomp.files.filters import kept_notes
from agecomp.files.labels import groups_matching, wanted_texts
from agecomp.files.sheet import Sheet
from agecomp.notes import Note, warning
from agecomp.wording import counted, listing, split_names

# What is used unless a filter names other codes. By the ICES vocabulary, SpecVal 1, 2 and 10 are
# the representative lengths that go into DATRAS's own products.
USUALLY_VALID = {"HaulVal": ["V"], "SpecVal": ["1", "2", "10"]}


@dataclass(frozen=True)
class Records:
    """The blocks of each type."""

    hauls: list[Sheet]
    lengths: list[Sheet]
    ages: list[Sheet]
    invalid_hauls: frozenset[str] = frozenset()  # Those that only lend a number to otoliths.
    unused_hauls: frozenset[str] = frozenset()  # All that are not valid.
    invalid_lengths: list[Sheet] = field(default_factory=list)
    pending: Mapping[str, object] = field(default_factory=dict)  # Filters that match no field.
    unasked: Mapping[str, list[str]] = field(default_factory=dict)  # See `Sheet.unasked`.

    @property
    def fish(self) -> list[Sheet]:
        return [*self.lengths, *self.ages]

    def numbers_in(self, block: Sheet) -> Floats:
        """The fish on each row of one of its blocks, as written."""
        is_ages = any(block is other for other in self.ages)
        return signed_numbers(block, "CANoAtLngt" if is_ages else "HLNoAtLngt")

    def keeping_fish(self, rows_of: Callable[[Sheet], Flags]) -> "Records":
        return replace(self, lengths=_kept(self.lengths, rows_of), ages=_kept(self.ages, rows_of))


def _kept(blocks: list[Sheet], rows_of: Callable[[Sheet], Flags]) -> list[Sheet]:
    taken = [block.take(np.asarray(rows_of(block))) for block in blocks]
    return [block for block in taken if len(block)]


def chosen_records(name: str, sheets: list[Sheet], notes: list[Note]) -> Records:
    records = _by_record_type(sheets)
    if not records.fish:
        raise InputError(f"{name} lists hauls (HH) and no fish. Add the HL and CA records.", "file")
    options = sheets[0].options
    species = options.species
    valid = dict(USUALLY_VALID)
    pending = {}
    applied = {}
    before = sum(map(len, records.fish))
    for column, wanted in options.where.items():
        meant = field_meant_by(column)
        if meant in valid:
            valid[meant] = [code for text in wanted_texts(wanted) for code in split_names(text)]
        elif column.casefold() == "species":
            species = ",".join(wanted_texts(wanted))
        elif any(field_header(block, meant) for block in sheets) and not _is_whole_key(wanted):
            records = _filtered(name, records, meant, wanted)
            applied[column] = wanted
            notes += _notes_on_partial_filter(records, meant)
        else:
            pending[column] = wanted
    notes += kept_notes(name, sum(map(len, records.fish)), before, applied)
    unasked = {
        "HaulVal": _values(records.hauls, "HaulVal"),
        "SpecVal": _values(records.lengths, "SpecVal"),
        "species": _values(records.fish, "ValidAphiaID"),
    }
    records = _one_species(name, records, species, notes)
    records = _with_valid_hauls(records, valid["HaulVal"], notes)
    records = _with_valid_lengths(records, valid["SpecVal"], notes)
    if not records.fish:
        raise InputError(f"{name} has no fish from valid hauls. " + notes[-1], "file")
    return replace(records, pending=pending, unasked=unasked)


def _notes_on_partial_filter(records: Records, column: str) -> list[Note]:
    if not records.lengths or any(field_header(block, column) for block in records.lengths):
        return []
    if not any(field_header(block, column) for block in records.ages):
        return []
    text = (
        f"Only the age records (CA) have {column}, so their key was applied to all the lengths."
        " To choose hauls, filter by a field of theirs, such as StatRec."
    )
    return [warning("filter-in-one-table", text, WHERE)]


def _is_whole_key(wanted: object) -> bool:
    """As the combined table names a haul."""
    return any(":" in text for text in wanted_texts(wanted))


def _by_record_type(sheets: list[Sheet]) -> Records:
    blocks: dict[str, list[Sheet]] = {"HH": [], "HL": [], "CA": []}
    for sheet in sheets:
        types = field_texts(sheet, "RecordType").str.upper()
        wrong = (types != types[0]) | ~types.isin(blocks)
        cause = "each of HH, HL and CA needs its own header line above it."
        sheet.refuse(wrong.to_numpy(), None, cause)
        blocks[types[0]].append(sheet)
    return Records(hauls=blocks["HH"], lengths=blocks["HL"], ages=blocks["CA"])


def _values(blocks: list[Sheet], name: str) -> list[str]:
    return sorted({text for block in blocks for text in field_texts(block, name).unique()} - {""})


def _filtered(name: str, records: Records, column: str, wanted: object) -> Records:
    """In each block that has the field. One that only the hauls have chooses those hauls' fish."""
    values = _values([*records.hauls, *records.fish], column)
    typed = [without_leading_zeros(text) for text in wanted_texts(wanted)]
    places, unmatched = groups_matching([*values, "(blank)"], typed)
    if unmatched:
        cause = f'{name} has no "{listing(unmatched)}" in column "{column}". It has '
        raise InputError(cause + f"{listing(values)}.", "where")
    chosen = [[*values, ""][place] for place in places]

    def matches(block: Sheet) -> Flags:
        if field_header(block, column) is None:
            return np.ones(len(block), bool)
        return field_texts(block, column).isin(chosen).to_numpy()

    records = replace(records, hauls=_kept(records.hauls, matches))
    if any(field_header(block, column) for block in records.fish):
        records = records.keeping_fish(matches)
    else:
        keys = {key for block in records.hauls for key in haul_keys(block)}

        def of_those_hauls(block: Sheet) -> Flags:
            in_rectangle = field_texts(block, "AreaCode").isin(chosen) & (column == "StatRec")
            return (haul_keys(block).isin(keys) | in_rectangle).to_numpy()

        records = records.keeping_fish(of_those_hauls)
    if not records.fish:
        raise InputError(f"{name} has no fish where {column} is {listing(chosen)}.", "where")
    return records


def _one_species(name: str, records: Records, wanted: str | None, notes: list[Note]) -> Records:
    """The species wanted, or else the one with the most ages."""
    merits = []
    for block in records.fish:
        count = np.nan_to_num(records.numbers_in(block))
        is_aged = signed_numbers(block, "Age") >= 0
        # Unaged fish count for so little that they only break ties.
        merit = np.where(is_aged, count, count * 1e-9)
        merits.append(pd.Series(merit, field_texts(block, "ValidAphiaID")))
    species = list(pd.concat(merits).groupby(level=0).sum().sort_values(ascending=False).index)
    if wanted is not None and wanted not in species:
        raise InputError(f"{name} has no species {wanted}. It has {listing(species)}.", "file")
    if wanted is None and len(species) > 1:
        text = f"{name} holds {len(species)} species. Only {species[0]}, which has the most ages,"
        text += " was read: " + SPECIES.mention() + f" chooses among {listing(species)}."
        notes.append(warning("datras-species-chosen", text, SPECIES))
    chosen = wanted or species[0]
    return records.keeping_fish(
        lambda block: field_texts(block, "ValidAphiaID").eq(chosen).to_numpy()
    )


def _with_valid_hauls(records: Records, valid: list[str], notes: list[Note]) -> Records:
    """A haul with no HH record stays. So do the otoliths of a dummy haul, which has no lengths."""
    codes: dict[str, str] = {}
    for block in reversed(records.hauls):
        codes |= dict(zip(haul_keys(block), field_texts(block, "HaulVal"), strict=True))
    valid = [code.upper() for code in valid]
    invalid = {key for key, code in codes.items() if code and code.upper() not in valid}
    with_fish = _kept(records.lengths, lambda block: signed_numbers(block, "HLNoAtLngt") > 0)
    has_lengths = {key for block in with_fish for key in haul_keys(block).unique()}
    dropped = invalid & has_lengths
    if dropped:
        lost = sum(
            np.nansum(records.numbers_in(block)[haul_keys(block).isin(dropped).to_numpy()])
            for block in records.fish
        )
        others = sorted({codes[key] for key in dropped})
        # No one should want the hauls that are plainly invalid, unless there are no others.
        offered = [code for code in others if code != "I"] or others
        text = (
            f"{counted(lost, 'fish')} from hauls that are not marked valid (HaulVal"
            f" {listing(others)}) were left out. Keep those marked {listing(offered)} with "
        )
        text += WHERE.mention(f"HaulVal={','.join([*valid, *offered])}") + "."
        notes.append(warning("datras-invalid-hauls", text, WHERE))
        records = records.keeping_fish(lambda block: ~haul_keys(block).isin(dropped).to_numpy())
    dummies = frozenset(key for key in invalid - dropped if codes[key].upper() == "I")
    return replace(records, invalid_hauls=dummies, unused_hauls=frozenset(invalid))


def _with_valid_lengths(records: Records, valid: list[str], notes: list[Note]) -> Records:
    def is_valid(block: Sheet) -> Flags:
        return field_texts(block, "SpecVal").isin([*valid, ""]).to_numpy()

    invalid = _kept(records.lengths, lambda block: ~is_valid(block))
    if not invalid:
        return records
    lost = sum(np.nansum(signed_numbers(block, "HLNoAtLngt")) for block in invalid)
    kept = replace(records, lengths=_kept(records.lengths, is_valid), invalid_lengths=invalid)
    if not lost:  # Such rows often record only that the species was there.
        return kept
    others = _values(invalid, "SpecVal")
    text = (
        f"Left out {counted(sum(map(len, invalid)), 'HL row')} with {counted(lost, 'fish')}, whose"
        f" SpecVal ({listing(others)}) says that their lengths are not for use. Keep them with "
    )
    text += WHERE.mention(f"SpecVal={','.join([*valid, *others])}") + "."
    notes.append(warning("datras-invalid-lengths", text, WHERE))
    return kept


def haul_table(blocks: list[Sheet]) -> pd.DataFrame:
    """By haul: its facts, and the `hours` that turn its HL numbers into fish if `per_hour`."""
    if not blocks:
        return pd.DataFrame(columns=["per_hour", "hours"])
    tables = []
    for block in blocks:
        present = [name for name in (*HAUL_KEY, *HAUL_TEXTS) if field_header(block, name)]
        table = pd.DataFrame({name: field_texts(block, name) for name in present})
        for name in HAUL_NUMBERS:
            if field_header(block, name):
                table[name] = signed_numbers(block, name)
        table["per_hour"] = field_texts(block, "DataType") == "C"
        table["hours"] = 1.0
        if table["per_hour"].any():
            per_hour = table["per_hour"].to_numpy()
            table.loc[per_hour, "hours"] = field_numbers(block.take(per_hour), "HaulDur") / 60
        tables.append(table.set_index(haul_keys(block)))
    hauls = pd.concat(tables)
    return hauls[~hauls.index.duplicated()]
