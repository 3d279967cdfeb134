"""What one cell means: missing, a number, an age, or a length or length class."""

import math
import re
from typing import Any, Literal, NamedTuple

import pandas as pd

from agecomp import limits
from agecomp.errors import is_finite
from agecomp.file_options import DECIMAL, ROUND_AGES
from agecomp.units import CENTIMETRES
from agecomp.wording import Message, on_screen

Mark = Literal[".", ",", "?"]  # The decimal mark, with "?" where it is not known.

MISSING_TEXTS = {"", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "-", "--", "–", "—", "."}
MISSING_TEXTS |= {"?", "nd", "n.d.", "missing", "<na>", "\\n", "nat"}
MISSING_CODES = (-1.0, -9.0, -99.0, -999.0, -9999.0)

DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,250
_PLAIN = re.compile(r"\d{1,15}(\.\d\d?)?", re.ASCII)  # 12.5, whichever the decimal mark
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DIGITS_AND_MARKS = re.compile(r"[+-]?[\d.,]*\d[\d.,]*\+?")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(\D|$))")  # 1 250
_THOUSANDS_COMMAS = re.compile(r"[+-]?[1-9]\d{0,2}((,\d{3})+(\.\d*)?)")  # 1,250.5
_THOUSANDS_POINTS = re.compile(r"[+-]?[1-9]\d{0,2}((\.\d{3})+(,\d*)?)")  # 1.250,5
_ZERO_WIDTH = re.compile("[\u200b\ufeff]")
_YEARS = re.compile(r"(?<=[\d+])\s*(years?|yrs?|y|ans?)$", re.IGNORECASE)
_AGE_IN_WORDS = re.compile(r"^age[ _-]?(?=\d)|(?<=\d)[ -]?gr(oup|uppe|\.)?$", re.IGNORECASE)
_PLUS_IN_WORDS = re.compile(r"(?<=\d)[ ._-]?(plus|and over|and older|or more)$", re.IGNORECASE)
_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = [tens * "X" + units or "0" for tens in range(3) for units in _UNITS]
_MEND = "Correct it, or leave the cell empty."
_WITH_UNIT = re.compile(r"(.*[\d+])\s*(mm|cm|in)")
_LENGTH_CLASS = re.compile(r"[\[(]?([\d.,]+?)\s*(?:-|–|—|to|;|,\s)\s*<?([\d.,]+)[\])]?")  # 30-34


class CellError(Exception):
    """Says what is wrong with a cell. The sheet adds where it is."""

    def __init__(self, cause: str, may_be_a_code: bool = False) -> None:
        super().__init__(cause)
        self.may_be_a_code = may_be_a_code  # For a missing value.
        self.cause = cause  # Unlike str(error), this keeps a `Message` whole.


class AgeCell(NamedTuple):
    age: float  # NaN if missing.
    plus: bool  # It is marked as a plus group.


class LengthCell(NamedTuple):
    low: float  # The length, or the lower end of a class. NaN if missing.
    high: float  # The upper end of a class. NaN for a plain length.
    centimetres: float  # The size of the cell's own unit. NaN if it names none.


def text_of(cell: object) -> str:
    """A cell as it would be typed, without stray spaces."""
    if isinstance(cell, str) and cell.isascii():
        return cell.strip()
    if isinstance(cell, str):
        return _ZERO_WIDTH.sub("", cell).replace("\u00a0", " ").strip()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return str(cell)


def is_missing(cell: object) -> bool:
    return text_of(cell).casefold() in MISSING_TEXTS


def looks_numeric(text: str) -> bool:
    return bool(_DIGITS_AND_MARKS.fullmatch(text))


def to_number(cell: Any, mark: Mark) -> float:
    """The number in a cell, or NaN if it is missing."""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell)
    if is_finite(cell) and not isinstance(cell, bool):
        return float(cell)
    if is_missing(cell):
        return math.nan
    shown = text_of(cell)
    text = _without_thousands(shown, mark).replace(",", ".")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise CellError(f'"{shown[:40]}" is not a number. {_MEND}', may_be_a_code=True)
    return float(text)


def _without_thousands(shown: str, mark: Mark) -> str:
    """A number's text with no mark but the decimal one."""
    text = shown.replace("−", "-").removeprefix("'")  # Spreadsheets mark text with an apostrophe.
    text = _THOUSANDS_SPACE.sub("", text)
    if DECIMAL_OR_THOUSANDS.fullmatch(text):
        if mark == "?":
            raise _unknown_mark(shown)
        thousands_mark = "," if mark == "." else "."
        return text.replace(thousands_mark, "")
    if _THOUSANDS_COMMAS.fullmatch(text):
        return text.replace(",", "")
    if _THOUSANDS_POINTS.fullmatch(text):
        return text.replace(".", "")
    return text


def _unknown_mark(shown: str) -> CellError:
    # A bare mark after the flag would read as the sentence's own punctuation.
    flags = f'{DECIMAL.flag} "," or {DECIMAL.flag} "."'
    advice = Message(flags, on_screen=on_screen(DECIMAL.mention()))
    doubt = f"{shown} could be a decimal or thousands."
    return CellError(doubt + " Say which mark is the decimal one, with " + advice + ".")


def to_amount(cell: object, mark: Mark) -> float:
    """A number that cannot be negative, so that codes such as -999 mean missing."""
    number = to_number(cell, mark)
    if number in MISSING_CODES:
        return math.nan
    if number < 0:
        raise CellError(f"{number:g} is negative. {_MEND}", may_be_a_code=True)
    return number


def to_predicted_age(cell: object, mark: Mark) -> float:
    """From a regression, which can put a young fish a little below 0. That counts as 0."""
    number = to_number(cell, mark)
    if -5 < number < 0 and number not in MISSING_CODES:
        return 0.0
    return to_amount(cell, mark)


def plain_amounts(cells: list[Any]) -> list[float] | None:
    """What `to_amount` would give, if every cell is empty or can be read only one way."""
    amounts = []
    for cell in cells:
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            amounts.append(float(cell))
        elif cell is None or (isinstance(cell, str) and not cell):
            amounts.append(math.nan)
        else:
            return None
    return amounts


def are_roman(distinct_cells: list[Any]) -> bool:
    """Whether a column's ages are 0, I, II and so on. A lone "X" is more likely a code."""
    texts = {text_of(cell).rstrip("+") for cell in distinct_cells[:100] if not is_missing(cell)}
    return len(texts) > 1 and texts <= set(_ROMAN)


def to_age(
    cell: object, mark: Mark, rounding: str | None = None, is_roman: bool = False
) -> AgeCell:
    """The age in a cell such as "3", "3 years", "10+", ">=10", ">9" or "YOY"."""
    text = _PLUS_IN_WORDS.sub("+", _YEARS.sub("", _AGE_IN_WORDS.sub("", text_of(cell))))
    plus = text.endswith("+") or text.startswith((">", "≥"))
    is_above = text.startswith(">") and not text.startswith(">=")
    if plus:
        text = text.rstrip("+").lstrip(">=≥").strip()
    if is_roman and text in _ROMAN:
        text = str(_ROMAN.index(text))
    age = 0.0 if text.casefold() == "yoy" else to_amount(text, mark)
    if age > limits.OLDEST_AGE:
        cause = f"{age:.12g} is not an age: the limit is {limits.OLDEST_AGE}. {_MEND}"
        raise CellError(cause, may_be_a_code=True)
    if age % 1 > 0:
        age = _made_whole(age, rounding)
    return AgeCell(age + is_above, plus and not math.isnan(age))


def _made_whole(age: float, rounding: str | None) -> float:
    if rounding is None:
        raise CellError(
            f"{age:g} is not a whole age. If it is the mean of two readings, give each reading its"
            " own column. Otherwise give "
            + ROUND_AGES.mention("down")
            + " or "
            + ROUND_AGES.mention("nearest")
            + "."
        )
    return math.floor(age + (0.5 if rounding == "nearest" else 1e-9))


def to_length(cell: object, mark: Mark) -> LengthCell:
    """The length in a cell such as "34.5" or "345 mm", or the class in "30-34", "<20" or "80+"."""
    text = text_of(cell).casefold()
    centimetres = math.nan
    if match := _WITH_UNIT.fullmatch(text):
        text, unit = match.groups()
        centimetres = CENTIMETRES[unit]
    low, high = _class_ends(text, mark)
    if limits.LONGEST_FISH < low < math.inf or limits.LONGEST_FISH < high < math.inf:
        cause = f"{text} is too long for a fish: the limit is {limits.LONGEST_FISH:,}. {_MEND}"
        raise CellError(cause, may_be_a_code=True)
    return LengthCell(low, high, centimetres)


def _class_ends(text: str, mark: Mark) -> tuple[float, float]:
    """The lower and upper end. An open end is infinite, and a plain length's upper end is NaN."""
    if text in ("inf", "infinity"):
        return math.inf, math.nan
    if match := _LENGTH_CLASS.fullmatch(text):
        low = to_amount(match[1], mark)
        high = to_amount(match[2], mark)
        if not high >= low:  # Unlike <, this catches a missing end too.
            raise CellError(f'"{text}" is not a length class such as 30-34.')
        return low, high
    if text and not text.strip("+<>=≤≥ "):
        raise CellError(f'"{text}" is not a length class such as <20 or 80+.', may_be_a_code=True)
    if text.endswith("+") or text.startswith((">", "≥")):
        return to_amount(text.strip("+>=≥"), mark), math.inf
    if text.startswith(("<", "≤")):
        return -math.inf, to_amount(text.lstrip("<=≤"), mark)
    return to_amount(text, mark), math.nan
