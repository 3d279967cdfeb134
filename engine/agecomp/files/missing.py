"""The user's own codes for a missing value, such as 99 or "broken"."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Flags
from agecomp.file_options import MISSING
from agecomp.files import cells
from agecomp.files.glimpse import rough_number

LEAST_CODE_FOR_AN_AMOUNT = 999  # A count or a weight of 0 or 99 is real, whatever the others are.
BEYOND_THE_REST = 1.5  # Times the largest other value, or the smallest over this.


class MissingCodes(NamedTuple):
    texts: frozenset[str]  # In lower case, with those that always mean missing.
    own_texts: frozenset[str]
    numbers: tuple[float, ...]

    @classmethod
    def of(cls, codes: Sequence[object]) -> "MissingCodes":
        texts = set()
        numbers = []
        for text in map(cells.text_of, codes):
            try:
                numbers.append(float(text))
            except ValueError:
                texts.add(text.casefold())
        return cls(frozenset(cells.MISSING_TEXTS | texts), frozenset(texts), tuple(numbers))

    def among(self, distinct_cells: Sequence[object], is_age: bool) -> Flags:
        """A fish can be 99 cm long, so outside the ages a number must lie beyond the rest."""
        texts = [cells.text_of(cell) for cell in distinct_cells]
        # "0+" is an age, even if 0 is a code.
        numbers = np.array([np.nan if "+" in text else rough_number(text) for text in texts])
        is_code = np.isin(numbers, self.numbers)
        others = numbers[~is_code & (numbers > 0)]
        if not is_age and len(others):
            too_large = numbers > others.max() * BEYOND_THE_REST
            is_code &= too_large | (numbers < others.min() / BEYOND_THE_REST)
        return is_code | np.array([text.casefold() in self.own_texts for text in texts])


def advice(refused: Sequence[object], given: Sequence[object]) -> str:
    """How to say that these cells, and any codes already given, mean missing."""
    codes = [cells.text_of(cell) for cell in (*given, *refused)]
    can_be_listed = len(refused) <= 6 and not any("," in code or len(code) > 25 for code in codes)
    option = MISSING.mention(",".join(dict.fromkeys(codes)) if can_be_listed else "")
    return " If it means missing, say so with " + option + "."
