"""The codes of the reader's notes, and its advice as a terminal and a screen each show it."""

import pytest

from agecomp import InputError, read_fish
from agecomp.wording import on_screen
from samples import DAT, DATRAS
from support import file

DATRAS_LINES = DATRAS.splitlines(keepends=True)
REPEATED_DAT = DAT + DAT[DAT.index("Data_set") :]
RISING_LENGTHS = "length,weight\n" + "".join(f"{length},3\n" for length in range(20, 30))


@pytest.mark.parametrize(
    ("content", "code", "severity", "option"),
    [
        ("Länge,age\n20,1\n".encode("cp1252"), "encoding-guessed", "info", "encoding"),
        ("length,1,2\n30,3,1\n35,,4\n", "read-as-age-table", "info", "layout"),
        ("length,age,reader2\n30,3,3\n", "readers-unused", "info", "columns"),
        ("reader1,reader2,reader3\n3,3,\n", "readers-idle", "info", None),
        ("length,freq\n30,3\n", "count-column-found", "info", "count"),
        ("length,count\n30,2.5\n", "counts-not-whole", "warning", None),
        (RISING_LENGTHS, "lengths-look-tallied", "warning", "count"),
        ("age\n1+\n2+\n3+\n", "plus-read-as-months", "info", None),
        ("age\n1\n2+\n3\n", "plus-group-in-file", "warning", "where"),
        ("length,count\n20,1\ninf,2\n", "lengths-are-upper-edges", "info", None),
        ("length,age\n31 cm,2\n350 mm,3\n", "length-units-mixed", "info", None),
        (REPEATED_DAT, "data-set-repeated", "info", None),
        (DATRAS, "datras-raised", "info", None),
        (DATRAS, "datras-rows-left-out", "warning", None),
        (DATRAS, "datras-invalid-hauls", "warning", "where"),
        (DATRAS.replace("HL,2020,A", "HL,2020,Z"), "datras-unmatched-rows", "warning", None),
        (DATRAS.replace("B,2,1", "B,2,7"), "datras-species-chosen", "warning", "species"),
        ("".join(DATRAS_LINES[4:]), "datras-without-hauls", "warning", "also"),
        ("".join(DATRAS_LINES[9:]), "datras-ages-alone", "serious", "also"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_notes_carry_their_code_severity_and_option(content, code, severity, option):
    notes = read_fish(file(content)).notes
    assert (code, severity, option) in [(note.code, note.severity, note.option) for note in notes]
    assert not any("--" in on_screen(note) for note in notes)


@pytest.mark.parametrize(
    ("content", "flag", "control"),
    [
        ("length;age\n1,234;1\n", '--decimal "," or --decimal "."', '"Decimal mark"'),
        ("length;age\n1,234;1\n1,235;1\n1,236;1\n", "--decimal", '"Decimal mark". 2 more rows'),
        ("length,date\n20,03/04/2024\n", "--dates day-first", '"Day first" under "Dates"'),
        ("length,age1,age2\n20,3,0\n25,1,6\n", "--layout rows", 'under "Layout"'),
        ("weight,sex\n1,F\n", "--length COLUMN", '"How the file is read"'),
        ("length,age\n31,2\n35,3\n310,2\n352,3\n40,4\n", "--length-unit", '"Length unit"'),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_advice_names_a_flag_and_on_screen_its_control(content, flag, control):
    with pytest.raises(InputError) as refusal:
        read_fish(file(content)).sheet.months("date")
    assert flag in str(refusal.value)
    assert control in on_screen(refusal.value.message)
    assert "--" not in on_screen(refusal.value.message)
